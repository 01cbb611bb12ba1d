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
///
/// | Name | Synonyms | Name | Synonyms |
/// |---|---|---|---|
/// | `ctrl` | `control` | `insert`, `delete` | `ins`, `del` |
/// | `alt` | `option`, `opt` | `pageup` | `pgup` |
/// | `super` | `command`, `cmd`, `windows`, `win` | `pagedown` | `pgdn`, `pgdown` |
/// | `enter` | `return` | `up` and the other arrows | `arrowup`, `uparrow` and so on |
/// | `esc` | `escape` | `print` | `printscreen` |
/// | `shift+tab` | `backtab` | `space`, `+`, `-` | `spacebar`, `plus`, `minus` |
///
/// What Emacs calls Meta is `alt`. `meta` is a separate key that few keyboards have. Blanks around
/// `+`, `-` or the whole are ignored, as is a byte-order mark.
///
/// # Other programs' names
///
/// | Program | Examples |
/// |---|---|
/// | Emacs | `C-x` `M-x` `C-M-z` `s-a` (super) `H-a` (hyper) `RET` `SPC` `M-DEL` `C-<down>` `<prior>` `<kp-add>` |
/// | Helix | `C-s` `A-ret` `S-tab` `A-minus` `lt` `playpause` |
/// | Vim and Yazi | `<Esc>` `<CR>` `<BS>` `<C-Left>` `<M-d>` `<D-s>` (super) `<Bar>` `<kEnter>` `<Char-0x61>` |
/// | lazygit | `<ctrl+c>` `<c+s+up>` `<pgdown>` `<meta+enter>` (super) |
/// | micro | `CtrlShiftUp` `CtrlG` `AltG` `CtrlLeftSq` `OldBackspace` |
/// | Zellij | `Ctrl g` `Alt +` `Ctrl Shift Left` |
/// | Many | `^C` `^?`, and signs by name: `ctrl+backslash` `ctrl+comma` `ctrl+slash` |
///
/// A key of the keypad is the key that it stands for. Mouse buttons and Vim's `<Leader>` are not
/// keys.
///
/// A few spellings mean different keys in different programs. They are refused, with an error that
/// says how to write each reading:
///
/// | Spelling | Could be | Or |
/// |---|---|---|
/// | `C-X`, `<C-X>` | `ctrl+x` in Vim and Emacs | `ctrl+shift+x` in Helix and Yazi |
/// | `s-up`, `c-s-a` | `super+up`, `ctrl+super+a` in Emacs | `shift+up`, `ctrl+shift+a` in lazygit |
/// | `<DEL>` | `delete` in Vim | `backspace` in Emacs |
///
/// Some others always have one meaning here, although one program has another:
///
/// | Spelling | Is | For the other meaning, write |
/// |---|---|---|
/// | `DEL` | `delete` | `backspace` (Emacs) |
/// | `next` | `next` | `<next>` or `pagedown` (Emacs) |
/// | `Meta-x` | `meta+x` | `alt+x` (Emacs), `super+x` (Helix) |
/// | `<s-up>` | `shift+up` | `s-<up>` (Emacs) |
/// | `<m-x>` | `alt+x` | `<m+x>` (lazygit) |
/// | `M-Z` | `alt+shift+z` | `M-z` (Emacs, which falls back on the small letter) |
///
/// # Caps Lock and other layouts
///
/// With the kitty keyboard protocol or modifyOtherKeys, a shortcut has the same name whether Caps
/// Lock is on or off, so Ctrl-C always interrupts. A shortcut is a key with any modifier other than
/// Shift.
///
/// | Pressed | Arrives as | Why |
/// |---|---|---|
/// | Ctrl-C or Alt-F with Caps Lock | `ctrl+c`, `alt+f` | Caps Lock changes only text |
/// | Ctrl and `ö`, in a German layout | `ctrl+ö` | A Latin letter is itself |
/// | Alt and `а`, in a Russian layout | `alt+f` | In other scripts, a shortcut goes by the key's place on a US keyboard. Only the kitty protocol reports that place |
///
/// In these cases the terminal does not say enough:
///
/// - With neither protocol, Alt-F with Caps Lock is `alt+shift+f`.
/// - Under modifyOtherKeys, a capital without the Shift bit is taken for Caps Lock. Ctrl, Shift and
///   `ö` with Caps Lock is `ctrl+ö`, because some layouts give a small accented letter with Shift
///   alone.
/// - Under modifyOtherKeys, xterm 379 sends nothing for Ctrl or Alt with a Cyrillic letter.
/// - A key that gives an ASCII sign is that sign in every layout: the Greek key at the place of Q
///   is `;`.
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
