use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use super::error::{BindError, Fault};
use super::limits::MAX_KEYS;
use crate::key::case::{apply_shift, spell_shift};
use crate::key::words::is_blank;
use crate::{Key, KeyCode};

/// One to eight keys that are pressed one after another. It dereferences to a slice of them.
///
/// ```
/// # use ttyflow_input::Key;
/// # use ttyflow_input::bindings::Chord;
/// let chord: Chord = "Ctrl+X Ctrl+Shift+F".parse()?;
/// assert_eq!(*chord, [Key::ctrl('x'), Key::ctrl('F')]);
/// assert_eq!(chord.to_string(), "ctrl+x ctrl+shift+f");
/// assert_eq!("<C-w>h".parse::<Chord>()?, "C-w h".parse()?);
/// # Ok::<(), ttyflow_input::bindings::BindError>(())
/// ```
///
/// # Names
///
/// A chord is written as the [names of its keys](Key#names), with blanks between them. A letter alone is
/// itself, so `G` is `shift+g`. After a modifier its case never counts, even in `ctrl+S`.
///
/// `Display` writes a form that reads back as the same chord, and serde stores that form.
///
/// | Written | Means |
/// |---|---|
/// | `Ctrl+S`, `ctrl+s`, `CTRL + S`, `Ctrl S` | Ctrl and S |
/// | `Ctrl+Shift+S` | Ctrl, Shift and S |
/// | `Alt+F`, `Alt-F` | Alt and F. micro means Shift too by the second, so add it when you copy from there |
/// | `G`, `shift+g` | Shift and G, since a letter alone is the character that is typed |
/// | `A-J`, `M-J`, `<M-J>`, `AltJ` | Alt, Shift and J, as in Helix, Vim and micro |
/// | `gg` | An error: write `g g` |
#[derive(Clone)]
pub struct Chord {
    /// Those from `len` on mean nothing.
    keys: [Key; MAX_KEYS],
    len: u8,
}

impl Chord {
    /// Only for building one: no chord that is handed out is empty.
    pub(super) const EMPTY: Self = Self { keys: [Key::ESC; MAX_KEYS], len: 0 };

    /// Adds a key exactly as it was pressed. The caller knows that there is room.
    #[inline]
    pub(super) fn push(&mut self, key: Key) {
        self.keys[usize::from(self.len)] = key;
        self.len += 1;
    }

    /// Adds a key that is to be bound, in the form in which terminals send it.
    pub(super) fn try_push(&mut self, key: Key) -> Result<(), BindError> {
        if self.len() == MAX_KEYS {
            return Err(BindError(Fault::Length));
        }
        self.push(apply_shift(key));
        Ok(())
    }

    #[inline]
    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len().min(len) as u8;
    }
}

impl PartialEq for Chord {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Chord {}

impl Hash for Chord {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl Deref for Chord {
    type Target = [Key];

    #[inline]
    fn deref(&self) -> &[Key] {
        &self.keys[..self.len.into()]
    }
}

impl From<Key> for Chord {
    fn from(key: Key) -> Self {
        let mut chord = Self::EMPTY;
        chord.push(apply_shift(key));
        chord
    }
}

impl TryFrom<&[Key]> for Chord {
    type Error = BindError;

    fn try_from(keys: &[Key]) -> Result<Self, BindError> {
        let mut chord = Self::EMPTY;
        keys.iter().try_for_each(|&key| chord.try_push(key))?;
        if chord.is_empty() { Err(BindError(Fault::Length)) } else { Ok(chord) }
    }
}

impl fmt::Display for Chord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.iter().map(|&key| name_in_chord(key)).collect();
        f.pad(&names.join(" "))
    }
}

/// A key's name, in brackets where the usual one would be misread among other keys.
fn name_in_chord(key: Key) -> String {
    let name = spell_shift(key).to_string();
    match key.code() {
        // It would be taken for the gap between two keys.
        KeyCode::Char(c) if is_blank(c) && name.ends_with(c) => {
            name.replace(c, &format!("<char-{:#x}>", u32::from(c)))
        }
        // It would be taken for a modifier of the next key.
        KeyCode::Command => name.replace("command", "<command>"),
        _ => name,
    }
}

impl fmt::Debug for Chord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Chord").field(&self.to_string()).finish()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Chord {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Chord {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
