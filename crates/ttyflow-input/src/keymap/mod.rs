//! The sequences that one type of terminal sends for its keys.

mod capabilities;
mod trie;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use ttyflow_terminfo::Entry;

pub(crate) use self::capabilities::entry_keys;
pub(crate) use self::trie::Trie;
use crate::{Key, syntax};

const MAX_SEQUENCE: usize = 64;

/// The key that each byte sequence stands for.
///
/// A [`Decoder`](crate::Decoder) tries these first, and then the xterm, rxvt and kitty forms that
/// it understands on any terminal. The default keymap is empty, and so leaves all to those forms.
/// Clones share their tables until one is changed.
///
/// ```
/// # use ttyflow_input::{Key, KeyCode, Keymap};
/// # use ttyflow_terminfo::Entry;
/// let mut keymap = Keymap::from_entry(&Entry::builtin("vt100").unwrap());
/// assert!(keymap.contains(Key::UP));
/// assert!(!keymap.contains(KeyCode::Help.into()));
/// keymap.define(b"\x1b[28~", KeyCode::Help.into())?;
/// assert!(keymap.contains(KeyCode::Help.into()));
/// # Ok::<(), ttyflow_input::DefineKeyError>(())
/// ```
#[derive(Clone)]
pub struct Keymap(Arc<Tables>);

#[derive(Clone)]
struct Tables {
    bindings: BTreeMap<Box<[u8]>, Binding>,
    disabled: BTreeSet<Key>,
    trie: Trie,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    Key(Key),
    /// The characters arrive one by one, even if they are one of the common forms.
    Characters,
}

/// A sequence that is empty or longer than 64 bytes cannot be a key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a key's sequence must have 1 to {MAX_SEQUENCE} bytes, and this one has {length}")]
pub struct DefineKeyError {
    length: usize,
}

impl Keymap {
    /// The keys of a terminfo entry, standard and extended.
    ///
    /// Where an entry gives one sequence several names, the everyday key wins. Where it calls a
    /// modified key of xterm `kf13` to `kf63`, the modifier is reported: `shift+f1`.
    pub fn from_entry(entry: &Entry) -> Self {
        let mut bindings = BTreeMap::new();
        for (sequence, key) in entry_keys(entry) {
            if check(&sequence).is_ok() {
                bindings.entry(sequence).or_insert(Binding::Key(key));
            }
        }
        Self::new(bindings)
    }

    fn new(bindings: BTreeMap<Box<[u8]>, Binding>) -> Self {
        let disabled = BTreeSet::new();
        Self(Arc::new(Tables { trie: compile(&bindings, &disabled), bindings, disabled }))
    }

    /// Makes `sequence` stand for `key`, in place of whatever it stood for.
    ///
    /// # Errors
    ///
    /// The sequence is empty or longer than 64 bytes.
    #[doc(alias = "define_key")]
    pub fn define(&mut self, sequence: &[u8], key: Key) -> Result<(), DefineKeyError> {
        check(sequence)?;
        self.change(|tables| _ = tables.bindings.insert(sequence.into(), Binding::Key(key)));
        Ok(())
    }

    /// Makes `sequence` stand for no key, so that its characters arrive one by one.
    #[doc(alias = "define_key")]
    pub fn undefine(&mut self, sequence: &[u8]) {
        if check(sequence).is_ok() && syntax::common_key(sequence).is_some() {
            self.change(|tables| _ = tables.bindings.insert(sequence.into(), Binding::Characters));
        } else if self.0.bindings.contains_key(sequence) {
            self.change(|tables| _ = tables.bindings.remove(sequence));
        }
    }

    /// Turns every sequence for `key` off or on. While off, its characters arrive one by one.
    #[doc(alias = "keyok")]
    pub fn set_enabled(&mut self, key: Key, enabled: bool) {
        match (self.is_enabled(key), enabled) {
            (false, true) => self.change(|tables| _ = tables.disabled.remove(&key)),
            (true, false) => self.change(|tables| _ = tables.disabled.insert(key)),
            _ => {}
        }
    }

    /// Whether the entry or [`define`](Self::define) gave `key` a sequence, and it is enabled.
    #[doc(alias = "has_key")]
    pub fn contains(&self, key: Key) -> bool {
        self.is_enabled(key) && self.0.bindings.values().any(|&bound| bound == Binding::Key(key))
    }

    /// The keymap `to`, with the changes that made this one out of `from`. This carries an
    /// application's own keys over to another type of terminal.
    #[must_use]
    pub fn rebased(&self, from: &Self, to: &Self) -> Self {
        let mut keymap = to.clone();
        if Arc::ptr_eq(&self.0, &from.0) {
            return keymap;
        }
        let ours = &self.0.bindings;
        let original = &from.0.bindings;
        keymap.change(|tables| {
            for removed in original.keys().filter(|&sequence| !ours.contains_key(sequence)) {
                tables.bindings.remove(removed);
            }
            for (sequence, binding) in ours {
                if original.get(sequence) != Some(binding) {
                    tables.bindings.insert(sequence.clone(), *binding);
                }
            }
            tables.disabled.clone_from(&self.0.disabled);
        });
        keymap
    }

    pub(crate) fn is_enabled(&self, key: Key) -> bool {
        !self.0.disabled.contains(&key)
    }

    #[inline]
    pub(crate) fn trie(&self) -> &Trie {
        &self.0.trie
    }

    fn change(&mut self, change: impl FnOnce(&mut Tables)) {
        let tables = Arc::make_mut(&mut self.0);
        change(tables);
        tables.trie = compile(&tables.bindings, &tables.disabled);
    }
}

fn check(sequence: &[u8]) -> Result<(), DefineKeyError> {
    match sequence.len() {
        1..=MAX_SEQUENCE => Ok(()),
        length => Err(DefineKeyError { length }),
    }
}

fn compile(bindings: &BTreeMap<Box<[u8]>, Binding>, disabled: &BTreeSet<Key>) -> Trie {
    // The common form of a key on the keypad gives the same key, and also says where it is.
    let is_common_keypad_key = |sequence: &[u8], binding| {
        let common = syntax::common_key(sequence).filter(|it| it.is_keypad());
        sequence[0] == syntax::ESC && common.is_some_and(|it| binding == Binding::Key(it.key()))
    };
    let needed = bindings.iter().filter(|&(bytes, &binding)| !is_common_keypad_key(bytes, binding));
    let in_force = needed.map(|(sequence, &binding)| match binding {
        Binding::Key(key) if disabled.contains(&key) => (&**sequence, Binding::Characters),
        _ => (&**sequence, binding),
    });
    Trie::new(&in_force.collect::<Vec<_>>())
}

impl Default for Keymap {
    fn default() -> Self {
        Self::new(BTreeMap::new())
    }
}

impl fmt::Debug for Keymap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keymap")
            .field("sequences", &self.0.bindings.len())
            .field("disabled", &self.0.disabled)
            .finish()
    }
}
