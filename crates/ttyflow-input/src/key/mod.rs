//! Keys, and their names.

pub(crate) mod case;
mod code;
pub(crate) mod error;
pub(crate) mod keystroke;
mod modifiers;
mod notation;
#[cfg(feature = "serde")]
mod serde;
mod synonyms;
mod text;
pub(crate) mod words;

use std::fmt;

pub use code::KeyCode;
pub use error::ParseKeyError;
pub use keystroke::Keystroke;
pub use modifiers::Modifiers;

/// One press: a character or a function key, and the modifiers held with it.
///
/// Each press has one value, so keys can be compared, hashed and matched:
///
/// ```
/// # use ttyflow_input::Key;
/// const SAVE: Key = Key::ctrl('s');
///
/// let key: Key = "Ctrl+s".parse()?;
/// let action = match key {
///     SAVE => "save",
///     Key::UP => "go up",
///     _ if key == 'q' => "quit",
///     _ => "nothing",
/// };
/// assert_eq!(action, "save");
/// assert_eq!(key.to_string(), "ctrl+s");
/// # Ok::<(), ttyflow_input::ParseKeyError>(())
/// ```
///
/// # Names
///
/// `Display` and `FromStr` use a form that is safe to store: modifiers in the order
/// `ctrl+alt+shift+super+hyper+meta+`, then the character or the name of the [`KeyCode`].
/// A key that is not a press starts with `repeat` or `release` and a space.
///
/// Parsing ignores the case of names and the order of modifiers. `Ctrl+S` is Ctrl and the S key, as
/// in a menu, so Shift has to be written: `ctrl+shift+s`. Only the exact spelling `ctrl+S`, which
/// is also a stored form, has Shift in its capital. Parsing takes the usual other spellings, such
/// as `Control-PgUp`, `Cmd + Return` and `page_down`, and those of other programs, such as `C-x`,
/// `<Esc>`, `^C`, `Ctrl g` and `CtrlShiftUp`. One that means different keys in different programs is
/// refused.
#[doc(alias = "keyname", alias = "key_name")]
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    code: KeyCode,
    modifiers: Modifiers,
    kind: KeyKind,
}

/// What happened to a key. Terminals report only presses unless they are asked for more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum KeyKind {
    /// It went down, or it repeated and the terminal does not tell the two apart.
    #[default]
    Press,
    /// It is being held.
    Repeat,
    /// It came up.
    Release,
}

impl Key {
    /// Enter or Return.
    pub const ENTER: Self = Self::plain(KeyCode::Enter);
    /// Escape.
    pub const ESC: Self = Self::plain(KeyCode::Esc);
    /// Tab.
    pub const TAB: Self = Self::plain(KeyCode::Tab);
    /// Backspace.
    pub const BACKSPACE: Self = Self::plain(KeyCode::Backspace);
    /// The up arrow.
    pub const UP: Self = Self::plain(KeyCode::Up);
    /// The down arrow.
    pub const DOWN: Self = Self::plain(KeyCode::Down);
    /// The left arrow.
    pub const LEFT: Self = Self::plain(KeyCode::Left);
    /// The right arrow.
    pub const RIGHT: Self = Self::plain(KeyCode::Right);
    /// Home.
    pub const HOME: Self = Self::plain(KeyCode::Home);
    /// End.
    pub const END: Self = Self::plain(KeyCode::End);
    /// Page Up.
    pub const PAGE_UP: Self = Self::plain(KeyCode::PageUp);
    /// Page Down.
    pub const PAGE_DOWN: Self = Self::plain(KeyCode::PageDown);
    /// Insert.
    pub const INSERT: Self = Self::plain(KeyCode::Insert);
    /// Delete.
    pub const DELETE: Self = Self::plain(KeyCode::Delete);
    /// The terminal changed size.
    pub const RESIZE: Self = Self::plain(KeyCode::Resize);

    /// A press of `code` with `modifiers`.
    ///
    /// An ASCII control character becomes the key that sends it, as in [`Key::char`]. Shift with an
    /// ASCII letter becomes the capital, with no shift.
    #[inline]
    pub const fn new(code: KeyCode, modifiers: Modifiers) -> Self {
        let with_ctrl = modifiers.union(Modifiers::CTRL);
        let (code, modifiers) = match code {
            KeyCode::Char('\r') => (KeyCode::Enter, modifiers),
            KeyCode::Char('\t') => (KeyCode::Tab, modifiers),
            KeyCode::Char('\x1b') => (KeyCode::Esc, modifiers),
            KeyCode::Char('\x7f') => (KeyCode::Backspace, modifiers),
            KeyCode::Char('\0') => (KeyCode::Char(' '), with_ctrl),
            KeyCode::Char(c @ '\x01'..='\x1f') => {
                (KeyCode::Char((c as u8 + b'@').to_ascii_lowercase() as char), with_ctrl)
            }
            _ => (code, modifiers),
        };
        let (code, modifiers) = match code {
            KeyCode::Char(c) if c.is_ascii_alphabetic() && modifiers.contains(Modifiers::SHIFT) => {
                (KeyCode::Char(c.to_ascii_uppercase()), modifiers.difference(Modifiers::SHIFT))
            }
            _ => (code, modifiers),
        };
        Self { code, modifiers, kind: KeyKind::Press }
    }

    /// The key that sends `c`.
    ///
    /// CR is enter, HT is tab, ESC is esc and DEL is backspace. The other ASCII controls are their
    /// ctrl keys: LF is `ctrl+j` and NUL is `ctrl+space`.
    #[inline]
    pub const fn char(c: char) -> Self {
        Self::new(KeyCode::Char(c), Modifiers::NONE)
    }

    /// Ctrl and `c`. Give a small letter, since a capital means that shift is held too.
    pub const fn ctrl(c: char) -> Self {
        Self::new(KeyCode::Char(c), Modifiers::CTRL)
    }

    /// Alt and `c`.
    pub const fn alt(c: char) -> Self {
        Self::new(KeyCode::Char(c), Modifiers::ALT)
    }

    /// For a code that needs no normalising.
    #[inline]
    pub(crate) const fn plain(code: KeyCode) -> Self {
        Self { code, modifiers: Modifiers::NONE, kind: KeyKind::Press }
    }

    /// This key as a press, a repeat or a release. Keys of different kinds are not equal.
    #[must_use]
    #[inline]
    pub const fn with_kind(self, kind: KeyKind) -> Self {
        Self { kind, ..self }
    }

    /// A number that no other key has, which is much quicker to compare than the key.
    #[inline]
    pub(crate) const fn packed(self) -> u32 {
        // Characters are by far the most common, and are spared the jump on the kind of code.
        let code = if let KeyCode::Char(c) = self.code { c as u32 } else { self.code.number() };
        code << 8 | (self.modifiers.bits() as u32) << 2 | self.kind as u32
    }

    #[inline]
    pub(crate) const fn adding(self, modifiers: Modifiers) -> Self {
        Self::new(self.code, self.modifiers.union(modifiers)).with_kind(self.kind)
    }

    /// Which key it is.
    #[inline]
    pub const fn code(self) -> KeyCode {
        self.code
    }

    /// The modifiers held. Shift is not among them when the character already shows it.
    #[inline]
    pub const fn modifiers(self) -> Modifiers {
        self.modifiers
    }

    /// Whether it is a press, a repeat or a release.
    #[inline]
    pub const fn kind(self) -> KeyKind {
        self.kind
    }

    /// The printable character that this key types.
    ///
    /// A function key, a release, and a key with any modifier but shift type none.
    #[inline]
    pub const fn as_char(self) -> Option<char> {
        match (self.code, self.kind) {
            (KeyCode::Char('\u{80}'..='\u{9f}'), _) | (_, KeyKind::Release) => None,
            (KeyCode::Char(c), _) if Modifiers::SHIFT.contains(self.modifiers) => Some(c),
            _ => None,
        }
    }
}

impl From<char> for Key {
    #[inline]
    fn from(c: char) -> Self {
        Self::char(c)
    }
}

impl From<KeyCode> for Key {
    #[inline]
    fn from(code: KeyCode) -> Self {
        Self::new(code, Modifiers::NONE)
    }
}

/// Whether this is a press of the key that sends the character.
impl PartialEq<char> for Key {
    #[inline]
    fn eq(&self, c: &char) -> bool {
        *self == Self::from(*c)
    }
}

/// Whether this is a press of that key with no modifier.
impl PartialEq<KeyCode> for Key {
    #[inline]
    fn eq(&self, code: &KeyCode) -> bool {
        *self == Self::from(*code)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Key").field(&self.to_string()).finish()
    }
}
