use std::fmt;
use std::ops::Deref;

use crate::{Key, Keystroke, Mouse, Size, Theme};

/// Something that the user did.
///
/// ```
/// # use ttyflow_input::{Event, Key, Size};
/// assert_eq!(Event::Key(Key::UP).to_string(), "up");
/// assert_eq!(Event::Paste("a\tb".into()).to_string(), r#"paste "a\tb""#);
/// assert_eq!(Event::Resize(Size::new(24, 80)).to_string(), "resize 80x24");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// A key.
    Key(Key),
    /// A key about which the terminal said more, in place of [`Key`](Self::Key). Only a reader that
    /// has [asked for keystrokes](crate::Decoder::set_keystrokes) gets this.
    Keystroke(Keystroke),
    /// Pasted text, as the terminal sent it: lines usually end in CR, and any control character
    /// may be in it. A long paste comes in pieces of at most 64 KiB.
    Paste(Paste),
    /// A click, a movement or a turn of the wheel.
    Mouse(Mouse),
    /// The terminal gained the keyboard focus.
    FocusIn,
    /// The terminal lost the keyboard focus.
    FocusOut,
    /// The terminal now has this size.
    Resize(Size),
    /// The interrupt character was typed, and the application has asked to hear of it. A
    /// [`Decoder`](crate::Decoder) never gives this: to it that character is a key.
    Interrupt,
    /// The connection has broken, and the terminal waits for its user to return. Only a terminal
    /// that can be resumed gives this.
    Detached,
    /// The user is back, on a new connection. The screen is repainted with no help from the
    /// application, and a resize follows if the size is not the same.
    Resumed,
    /// The terminal has this theme, and the application has asked to hear of that. A
    /// [`Decoder`](crate::Decoder) never gives this: to it the terminal's report is a reply.
    Theme(Theme),
}

impl Event {
    /// The key, if this is one or a keystroke.
    #[inline]
    pub fn key(&self) -> Option<Key> {
        match *self {
            Self::Key(key) | Self::Keystroke(Keystroke { key, .. }) => Some(key),
            _ => None,
        }
    }

    /// All that is known of the key, if this is one or a keystroke.
    #[inline]
    pub fn keystroke(&self) -> Option<Keystroke> {
        match *self {
            Self::Keystroke(stroke) => Some(stroke),
            _ => self.key().map(Keystroke::from),
        }
    }

    /// This event as a reader gets it who has not asked for keystrokes.
    #[inline]
    #[must_use]
    pub fn without_keystroke(self) -> Self {
        match self {
            Self::Keystroke(stroke) => Self::Key(stroke.key()),
            event => event,
        }
    }
}

impl From<Key> for Event {
    #[inline]
    fn from(key: Key) -> Self {
        Self::Key(key)
    }
}

impl From<Mouse> for Event {
    #[inline]
    fn from(mouse: Mouse) -> Self {
        Self::Mouse(mouse)
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => key.fmt(f),
            Self::Keystroke(stroke) => stroke.key().fmt(f),
            Self::Paste(text) => write!(f, "paste {text:?}"),
            Self::Mouse(mouse) => write!(f, "mouse {mouse}"),
            Self::FocusIn => f.pad("focus in"),
            Self::FocusOut => f.pad("focus out"),
            Self::Resize(size) => write!(f, "resize {size}"),
            Self::Interrupt => f.pad("interrupt"),
            Self::Theme(theme) => write!(f, "theme {theme}"),
            Self::Detached => f.pad("detached"),
            Self::Resumed => f.pad("resumed"),
        }
    }
}

/// Pasted text, or one piece of a long paste. It dereferences to `str`.
///
/// ```
/// # use ttyflow_input::Paste;
/// fn join(whole: &mut String, piece: Paste) -> Option<String> {
///     whole.push_str(&piece);
///     piece.is_last().then(|| std::mem::take(whole))
/// }
/// # assert_eq!(join(&mut "a".into(), "b".into()).unwrap(), "ab");
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
// Boxed, so that a paste does not make every event larger.
pub struct Paste(Box<PasteChunk>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct PasteChunk {
    text: String,
    is_last: bool,
}

impl Paste {
    /// The most bytes that a decoder puts in one piece.
    pub const MAX_LEN: usize = 64 * 1024;

    /// A piece, which may be the last of its paste.
    pub fn new(text: impl Into<String>, is_last: bool) -> Self {
        Self(Box::new(PasteChunk { text: text.into(), is_last }))
    }

    /// Whether the paste ends with this piece. A short paste is only one.
    pub const fn is_last(&self) -> bool {
        self.0.is_last
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0.text
    }
}

impl Deref for Paste {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0.text
    }
}

/// A whole paste.
impl From<&str> for Paste {
    fn from(text: &str) -> Self {
        Self::new(text, true)
    }
}

/// A whole paste.
impl From<String> for Paste {
    fn from(text: String) -> Self {
        Self::new(text, true)
    }
}

impl From<Paste> for String {
    fn from(paste: Paste) -> Self {
        paste.0.text
    }
}

impl PartialEq<&str> for Paste {
    fn eq(&self, text: &&str) -> bool {
        self.0.text == *text
    }
}

impl fmt::Display for Paste {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

/// The text in quotes, and `…` if more follows.
impl fmt::Debug for Paste {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}{}", self.0.text, if self.0.is_last { "" } else { "…" })
    }
}
