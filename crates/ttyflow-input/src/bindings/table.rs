use std::fmt;
use std::time::Duration;

use super::chord::Chord;
use super::equivalents;
use super::error::{BindError, Fault};
use super::limits::{MAX_ENTRIES, MAX_MODES};
use super::trie::{Leaf, NodeId, Trie};
use crate::Key;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(1);

/// A table from [`Chord`]s to actions of your type `A`, in modes of your type `M`.
///
/// A binding is either global or belongs to a mode. A [`Matcher`](super::Matcher) has a stack of
/// modes, and the global bindings lie beneath them all.
///
/// ```
/// # use ttyflow_input::Key;
/// # use ttyflow_input::bindings::Bindings;
/// #[derive(PartialEq)]
/// enum Mode { Normal, Insert }
/// enum Action { Quit, Top, Leave }
///
/// let mut bindings = Bindings::with_modes();
/// bindings.bind("ctrl+q", Action::Quit)?;
/// bindings.bind_in(Mode::Normal, "g g", Action::Top)?;
/// bindings.bind_in(Mode::Insert, Key::ESC, Action::Leave)?;
/// # Ok::<(), ttyflow_input::bindings::BindError>(())
/// ```
///
/// A table holds at most 65,536 entries in 256 modes.
///
/// # Config files
///
/// With the feature `serde`, a table is read from TOML, JSON or any other format that describes
/// itself. Every part is optional, and the format is stable.
///
/// ```toml
/// version = 1
/// timeout_ms = 500          # or false, to wait for ever
///
/// [keys]                    # the global bindings
/// "Ctrl+S" = "save"
/// "ctrl+q" = false          # unbinds it, as does null
///
/// [modes.normal]
/// "g g" = "top"
/// "ctrl+d" = { scroll = 10 }
/// ```
///
/// Actions and modes are whatever `A` and `M` deserialize from, and the variants of an enum may be
/// in any letter case. An unknown key, action, mode or setting is an error that names the entry, and
/// so are two spellings of one chord with different actions. Lay the result over your defaults with
/// [`merge`](Self::merge).
#[derive(Clone)]
pub struct Bindings<A, M = ()> {
    /// In the order in which they were first made. None is ever removed, so an index stays valid.
    pub(super) entries: Vec<Entry<A>>,
    pub(super) trie: Trie,
    pub(super) global: NodeId,
    /// In the order in which they were made, which is also that of their roots.
    modes: Vec<Mode<M>>,
    /// `None` until it is set, so that a merge can tell.
    timeout: Option<Option<Duration>>,
}

#[derive(Clone)]
pub(super) struct Entry<A> {
    /// Where the chords of its mode start.
    pub(super) root: NodeId,
    pub(super) chord: Chord,
    /// `None` unbinds the chord.
    pub(super) action: Option<A>,
}

#[derive(Clone)]
struct Mode<M> {
    name: M,
    root: NodeId,
    /// `None` until it is set, so that a merge can tell.
    falls_through: Option<bool>,
}

impl<A> Bindings<A> {
    /// An empty table for an application that has no modes.
    pub fn new() -> Self {
        Self::with_modes()
    }
}

impl<A, M> Bindings<A, M> {
    /// An empty table for an application that has modes.
    pub fn with_modes() -> Self {
        let mut trie = Trie::default();
        let global = trie.add_root();
        Self { entries: Vec::new(), trie, global, modes: Vec::new(), timeout: None }
    }

    /// Binds `keys` globally, in place of any action that they had. They are a [`Chord`], its text,
    /// a [`Key`](crate::Key) or a slice of keys.
    ///
    /// ```
    /// # use ttyflow_input::Key;
    /// # let mut bindings = ttyflow_input::bindings::Bindings::new();
    /// bindings.bind("ctrl+x ctrl+s", "save")?;
    /// bindings.bind(Key::PAGE_DOWN, "scroll")?;
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The keys are not a chord, or the table is full.
    pub fn bind<K>(&mut self, keys: K, action: A) -> Result<(), BindError>
    where
        K: TryInto<Chord, Error: Into<BindError>>,
    {
        self.insert(self.global, keys.try_into().map_err(Into::into)?, Some(action))
    }

    /// Takes away the global binding of `keys`, also in a table that this one is merged into.
    /// Longer chords that start with them stay.
    ///
    /// ```
    /// # let mut bindings = ttyflow_input::bindings::Bindings::new();
    /// bindings.bind("q", "quit")?;
    /// bindings.unbind("q")?;
    /// assert_eq!(bindings.iter().count(), 0);
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The keys are not a chord, or the table is full.
    pub fn unbind<K>(&mut self, keys: K) -> Result<(), BindError>
    where
        K: TryInto<Chord, Error: Into<BindError>>,
    {
        self.insert(self.global, keys.try_into().map_err(Into::into)?, None)
    }

    /// How long a chord waits for its next key. The default is one second.
    pub fn timeout(&self) -> Option<Duration> {
        self.timeout.unwrap_or(Some(DEFAULT_TIMEOUT))
    }

    /// Sets how long a chord waits for its next key. With `None` it waits for ever.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # let mut bindings = ttyflow_input::bindings::Bindings::<()>::new();
    /// bindings.set_timeout(Some(Duration::from_millis(300)));
    /// assert_eq!(bindings.timeout(), Some(Duration::from_millis(300)));
    /// ```
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = Some(timeout);
    }

    /// Every binding with its mode, which is `None` for a global one, in the order they were made.
    ///
    /// ```
    /// # let mut bindings = ttyflow_input::bindings::Bindings::with_modes();
    /// bindings.bind_in("normal", "g g", "top")?;
    /// for (mode, chord, action) in bindings.iter() {
    ///     println!("{:8}{chord:16}{action}", mode.unwrap_or(&"all"));
    /// }
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    pub fn iter(&self) -> impl Iterator<Item = (Option<&M>, &Chord, &A)> {
        self.entries
            .iter()
            .filter_map(|entry| Some((self.mode_of(entry), &entry.chord, entry.action.as_ref()?)))
    }

    /// Whether `key` is part of any chord that has an action, in any mode.
    pub fn uses(&self, key: Key) -> bool {
        let mut is_used = false;
        equivalents::for_each(key, |name| is_used |= self.iter().any(|it| it.1.contains(&name)));
        is_used
    }

    pub(super) fn mode_of(&self, entry: &Entry<A>) -> Option<&M> {
        let index = self.modes.binary_search_by_key(&entry.root, |mode| mode.root).ok()?;
        Some(&self.modes[index].name)
    }

    pub(super) fn insert(
        &mut self,
        root: NodeId,
        chord: Chord,
        action: Option<A>,
    ) -> Result<(), BindError> {
        let index = self.trie.get(root, &chord).map_or(self.entries.len(), |leaf| leaf.entry);
        if index == MAX_ENTRIES {
            return Err(BindError(Fault::Entries));
        }
        self.trie.insert(root, &chord, Leaf { entry: index, is_bound: action.is_some() });
        match self.entries.get_mut(index) {
            Some(entry) => entry.action = action,
            None => self.entries.push(Entry { root, chord, action }),
        }
        Ok(())
    }
}

impl<A, M: PartialEq> Bindings<A, M> {
    /// As [`bind`](Self::bind), in one mode. The [type's example](Self) shows it.
    ///
    /// # Errors
    ///
    /// The keys are not a chord, or the table is full.
    pub fn bind_in<K>(&mut self, mode: M, keys: K, action: A) -> Result<(), BindError>
    where
        K: TryInto<Chord, Error: Into<BindError>>,
    {
        let chord = keys.try_into().map_err(Into::into)?;
        let root = self.root_or_insert(mode)?;
        self.insert(root, chord, Some(action))
    }

    /// Makes `keys` unbound in one mode, even if a mode beneath it binds them.
    ///
    /// ```
    /// # let mut bindings = ttyflow_input::bindings::Bindings::with_modes();
    /// bindings.bind("q", "quit")?;
    /// bindings.unbind_in("search", "q")?;
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The keys are not a chord, or the table is full.
    pub fn unbind_in<K>(&mut self, mode: M, keys: K) -> Result<(), BindError>
    where
        K: TryInto<Chord, Error: Into<BindError>>,
    {
        let chord = keys.try_into().map_err(Into::into)?;
        let root = self.root_or_insert(mode)?;
        self.insert(root, chord, None)
    }

    /// Whether keys that `mode` does not bind are looked up beneath it, as they are by default. If
    /// not, it hides the modes beneath it and the global bindings.
    ///
    /// ```
    /// # let mut bindings = ttyflow_input::bindings::Bindings::with_modes();
    /// bindings.bind_in("confirm", "y", "yes")?;
    /// bindings.set_fall_through("confirm", false)?;
    /// # Ok::<(), ttyflow_input::bindings::BindError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The mode is new, and the table has no room for another.
    pub fn set_fall_through(&mut self, mode: M, on: bool) -> Result<(), BindError> {
        self.mode_or_insert(mode)?.falls_through = Some(on);
        Ok(())
    }

    /// Lays `other` over this table. What it binds, unbinds or sets wins, and the rest stays.
    ///
    /// ```
    /// # use ttyflow_input::bindings::Bindings;
    /// let mut bindings = Bindings::new();
    /// bindings.bind("q", "quit".to_owned())?;
    /// bindings.merge(toml::from_str(r#"keys = { q = false, "Ctrl+Q" = "quit" }"#)?)?;
    ///
    /// let chords: Vec<String> = bindings.iter().map(|(_, chord, _)| chord.to_string()).collect();
    /// assert_eq!(chords, ["ctrl+q"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The two do not fit in one table. This one is then unchanged.
    pub fn merge(&mut self, other: Self) -> Result<(), BindError> {
        self.check_room_for(&other)?;
        let mut roots = vec![(other.global, self.global)];
        for theirs in other.modes {
            let ours = self.mode_or_insert(theirs.name)?;
            ours.falls_through = theirs.falls_through.or(ours.falls_through);
            roots.push((theirs.root, ours.root));
        }
        for entry in other.entries {
            if let Ok(index) = roots.binary_search_by_key(&entry.root, |&(theirs, _)| theirs) {
                self.insert(roots[index].1, entry.chord, entry.action)?;
            }
        }
        self.timeout = other.timeout.or(self.timeout);
        Ok(())
    }

    fn check_room_for(&self, other: &Self) -> Result<(), BindError> {
        let is_new = |entry: &&Entry<A>| {
            let root = match other.mode_of(entry) {
                Some(name) => self.mode(name).map(|mode| mode.root),
                None => Some(self.global),
            };
            root.and_then(|root| self.trie.get(root, &entry.chord)).is_none()
        };
        let new_modes = other.modes.iter().filter(|mode| self.mode(&mode.name).is_none());
        if self.modes.len() + new_modes.count() > MAX_MODES {
            return Err(BindError(Fault::Modes));
        }
        if self.entries.len() + other.entries.iter().filter(is_new).count() > MAX_ENTRIES {
            return Err(BindError(Fault::Entries));
        }
        Ok(())
    }

    /// Where to look keys up while the modes of `stack` are in force, from the top down.
    pub(super) fn roots<'a>(&self, stack: impl DoubleEndedIterator<Item = &'a M>) -> Vec<NodeId>
    where
        M: 'a,
    {
        let mut roots = Vec::new();
        for mode in stack.rev().filter_map(|name| self.mode(name)) {
            if !roots.contains(&mode.root) {
                roots.push(mode.root);
            }
            if mode.falls_through == Some(false) {
                return roots;
            }
        }
        roots.push(self.global);
        roots
    }

    pub(super) fn root_or_insert(&mut self, name: M) -> Result<NodeId, BindError> {
        Ok(self.mode_or_insert(name)?.root)
    }

    fn mode(&self, name: &M) -> Option<&Mode<M>> {
        self.modes.iter().find(|mode| mode.name == *name)
    }

    fn mode_or_insert(&mut self, name: M) -> Result<&mut Mode<M>, BindError> {
        let known = self.modes.iter().position(|mode| mode.name == name);
        let index = known.unwrap_or(self.modes.len());
        if index == MAX_MODES {
            return Err(BindError(Fault::Modes));
        }
        if known.is_none() {
            self.modes.push(Mode { name, root: self.trie.add_root(), falls_through: None });
        }
        Ok(&mut self.modes[index])
    }
}

impl<A, M> Default for Bindings<A, M> {
    fn default() -> Self {
        Self::with_modes()
    }
}

impl<A: fmt::Debug, M: fmt::Debug> fmt::Debug for Bindings<A, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.entries.iter().map(|it| (self.mode_of(it), &it.chord, &it.action));
        f.debug_struct("Bindings")
            .field("entries", &entries.collect::<Vec<_>>())
            .field("timeout", &self.timeout())
            .finish_non_exhaustive()
    }
}
