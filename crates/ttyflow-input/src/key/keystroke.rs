//! What a terminal can say about a key beyond its name.
//!
//! This is not part of [`Key`], because a pattern such as `Key::UP` compares every field, and must
//! still match while Num Lock is on.

use std::fmt;

use super::{Key, KeyCode, Modifiers};

/// The digits and signs of a US keyboard, and what Shift makes of each.
const PLAIN: &str = r"`1234567890-=[]\;',./";
const SHIFTED: &str = r#"~!@#$%^&*()_+{}|:"<>?"#;

/// A [`Key`], and all else that the terminal said about the press.
///
/// The kitty protocol and win32-input-mode say most. Other terminals tell only the keypad apart,
/// and only in application mode.
///
/// ```
/// # use ttyflow_input::{Decoder, Event, Key, Token};
/// let mut decoder = Decoder::default();
/// decoder.set_keystrokes(true);
/// // Shift and the key at the place of J, in a Russian layout, with Num Lock on.
/// decoder.feed(b"\x1b[1086:1054:106;130;1054u", |token, _| {
///     let Token::Event(Event::Keystroke(stroke)) = token else { panic!() };
///     assert_eq!((stroke.key(), stroke.text()), (Key::char('О'), Some('О')));
///     assert_eq!((stroke.unshifted(), stroke.us_layout()), (Some('о'), Some('j')));
///     assert!(stroke.has_num_lock());
/// });
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Keystroke {
    pub(crate) key: Key,
    pub(crate) held: Modifiers,
    pub(crate) flags: Flags,
    /// An ASCII character, or zero.
    pub(crate) us_layout: u8,
    pub(crate) unshifted: PackedChar,
    pub(crate) shifted: PackedChar,
    /// Set only if the terminal sent the text apart from the key.
    pub(crate) text: PackedChar,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    pub(crate) struct Flags: u8 {
        const KEYPAD = 1;
        /// It came as `CSI … u`, which names the key and not the byte that the key would send.
        const CSI_U = 2;
        /// Its bytes are no character, and U+FFFD stands in for them.
        const MALFORMED = 4;
        // These two have the values that they have among kitty's modifiers.
        const CAPS_LOCK = 64;
        const NUM_LOCK = 128;
    }
}

/// An `Option<char>` in three bytes, so that a keystroke does not make an event any larger.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct PackedChar([u8; 3]);

impl PackedChar {
    pub(crate) fn new(c: Option<char>) -> Self {
        let [bytes @ .., _] = c.map_or(0, u32::from).to_le_bytes();
        Self(bytes)
    }

    pub(crate) fn get(self) -> Option<char> {
        let [low, middle, high] = self.0;
        char::from_u32(u32::from_le_bytes([low, middle, high, 0])).filter(|&c| c != '\0')
    }
}

impl Keystroke {
    /// The key, as it is compared and bound.
    #[inline]
    pub const fn key(self) -> Key {
        self.key
    }

    /// The character that the press typed. One that types several comes as several keystrokes.
    pub fn text(self) -> Option<char> {
        self.text.get().or(self.key.as_char()).filter(|_| !self.flags.contains(Flags::MALFORMED))
    }

    /// The character that the key gives by itself in the user's layout, if the terminal said.
    pub fn unshifted(self) -> Option<char> {
        self.unshifted.get()
    }

    /// The character that the key gives with Shift, if the terminal said.
    pub fn shifted(self) -> Option<char> {
        self.shifted.get()
    }

    /// The character at the key's place on a US keyboard, if the terminal said. kitty says so only
    /// where the user's layout has another.
    #[doc(alias = "base_layout")]
    pub fn us_layout(self) -> Option<char> {
        (self.us_layout != 0).then_some(self.us_layout.into())
    }

    /// The modifiers that the terminal reported. Unlike the key's, they keep a Shift that the
    /// character shows already.
    pub const fn held(self) -> Modifiers {
        self.held
    }

    /// Whether the terminal said that the key is on the keypad.
    pub const fn is_keypad(self) -> bool {
        self.flags.contains(Flags::KEYPAD)
    }

    /// Whether the terminal said that Caps Lock is on.
    pub const fn has_caps_lock(self) -> bool {
        self.flags.contains(Flags::CAPS_LOCK)
    }

    /// Whether the terminal said that Num Lock is on.
    pub const fn has_num_lock(self) -> bool {
        self.flags.contains(Flags::NUM_LOCK)
    }

    /// This keystroke on the keypad, for an [`Encoder`](crate::Encoder).
    #[must_use]
    pub const fn on_keypad(self) -> Self {
        self.with_flags(Flags::KEYPAD)
    }

    pub(crate) const fn with_flags(self, flags: Flags) -> Self {
        Self { flags: self.flags.union(flags), ..self }
    }

    pub(crate) fn with_us_layout(self, c: Option<char>) -> Self {
        Self { us_layout: c.filter(char::is_ascii_graphic).map_or(0, |c| c as u8), ..self }
    }

    pub(crate) fn adding(self, modifiers: Modifiers) -> Self {
        Self { key: self.key.adding(modifiers), held: self.held | modifiers, ..self }
    }

    /// The key that the same press is on a US keyboard, if it typed a letter that is not Latin.
    pub(crate) fn in_us_layout(self) -> Option<Key> {
        let place = self.us_layout()?;
        let KeyCode::Char(c) = self.key.code else { return None };
        let c = match c {
            _ if is_latin(c) => return None,
            _ if c.is_uppercase() => with_shift_in_us_layout(place)?,
            _ => place,
        };
        Some(Key { code: KeyCode::Char(c), ..self.key })
    }
}

/// A keystroke of which nothing more is known.
impl From<Key> for Keystroke {
    #[inline]
    fn from(key: Key) -> Self {
        let none = PackedChar::default();
        Self {
            key,
            held: key.modifiers,
            flags: Flags::empty(),
            us_layout: 0,
            unshifted: none,
            shifted: none,
            text: none,
        }
    }
}

impl fmt::Debug for Keystroke {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keystroke")
            .field("key", &self.key)
            .field("text", &self.text())
            .field("unshifted", &self.unshifted())
            .field("shifted", &self.shifted())
            .field("us_layout", &self.us_layout())
            .field("held", &self.held)
            .field("is_keypad", &self.is_keypad())
            .field("has_caps_lock", &self.has_caps_lock())
            .field("has_num_lock", &self.has_num_lock())
            .finish()
    }
}

/// What Shift gives with a letter, a digit or a sign of a US keyboard.
pub(crate) fn with_shift_in_us_layout(c: char) -> Option<char> {
    let letter = c.is_ascii_lowercase().then(|| c.to_ascii_uppercase());
    letter.or_else(|| PLAIN.find(c).map(|index| SHIFTED.as_bytes()[index].into()))
}

/// The digit or sign of a US keyboard that gives the sign `c` with Shift.
pub(crate) fn sign_without_shift(c: char) -> Option<char> {
    SHIFTED.find(c).map(|index| PLAIN.as_bytes()[index].into())
}

/// Whether `c` is in a Unicode block of Latin letters, or of the accents and signs used with them.
pub(crate) fn is_latin(c: char) -> bool {
    matches!(
        c,
        '\0'..='\u{36f}' // From Basic Latin to Combining Diacritical Marks
        | '\u{1e00}'..='\u{1eff}' // Latin Extended Additional
        | '\u{2000}'..='\u{20cf}' // From General Punctuation to Currency Symbols
        | '\u{2c60}'..='\u{2c7f}' // Latin Extended-C
        | '\u{a720}'..='\u{a7ff}' // Latin Extended-D
    )
}
