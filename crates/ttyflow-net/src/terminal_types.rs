//! The terminal types in use, each parsed once.

use std::num::NonZeroUsize;
use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;
use ttyflow::TerminalType;
use ttyflow::terminfo::Entry;

use crate::end_reason::EndReason;

/// How many types are kept. Clients choose the names, so there has to be a limit.
const MAX_TYPES: NonZeroUsize = NonZeroUsize::new(64).unwrap();
const LONGEST_NAME: usize = 128;

/// Locked while its type loads, so that clients who come together share one copy.
type TypeSlot = Arc<tokio::sync::Mutex<Option<LoadedType>>>;

#[derive(Clone, Debug)]
struct LoadedType {
    terminal_type: TerminalType,
    /// The search for an entry skips a file that it cannot open, as when the process is out of
    /// descriptors, and settles for a built-in entry or a relative. So only the name's own file is
    /// final. Anything else is looked for again, and is shared while the result stays the same.
    is_final: bool,
}

pub(crate) struct TerminalTypes(Mutex<LruCache<String, TypeSlot>>);

impl TerminalTypes {
    pub(crate) fn new() -> Self {
        Self(Mutex::new(LruCache::new(MAX_TYPES)))
    }

    /// The type that a client calls `name`, or the default if it gave no name. A name that looks
    /// like a path is refused.
    pub(crate) async fn get(&self, name: &str) -> Result<TerminalType, EndReason> {
        let found = match name.len() {
            0 => Some(TerminalType::default()),
            _ if name.starts_with(['/', '.']) || name.contains("..") => None,
            1..=LONGEST_NAME => self.find(&as_terminfo_name(name)).await,
            _ => None,
        };
        found.ok_or_else(|| EndReason::UnusableTerminal(name.chars().take(LONGEST_NAME).collect()))
    }

    /// Whether terminfo describes `name` or a relative of it, and such a terminal can be used.
    pub(crate) async fn is_known(&self, name: &str) -> bool {
        // The entries of last resort are `generic` and `generic-256color`.
        let is_described = |found: TerminalType| !found.entry().name().starts_with("generic");
        !name.is_empty() && self.get(name).await.is_ok_and(is_described)
    }

    async fn find(&self, name: &str) -> Option<TerminalType> {
        let slot = self.slot(name);
        let mut slot = slot.lock().await;
        if !slot.as_ref().is_some_and(|loaded| loaded.is_final) {
            let name = name.to_owned();
            let previous = slot.clone();
            *slot = tokio::task::spawn_blocking(move || load(&name, previous)).await.ok()?;
        }
        slot.as_ref().map(|loaded| loaded.terminal_type.clone())
    }

    fn slot(&self, name: &str) -> TypeSlot {
        self.0.lock().get_or_insert_ref(name, TypeSlot::default).clone()
    }
}

/// Telnet clients give names such as `Homemade 4.17` and `VT100/ANSI`, which no entry can have. With
/// hyphens in them they get a relative or the cautious default, like any unknown name.
fn as_terminfo_name(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_graphic() || "/\\:".contains(c), "-")
}

/// Returns `None` for a name that cannot be used.
fn load(name: &str, previous: Option<LoadedType>) -> Option<LoadedType> {
    if let Some(previous) = previous
        && Entry::load(name).is_ok_and(|entry| entry == *previous.terminal_type.entry())
    {
        return Some(previous);
    }
    let terminal_type = TerminalType::load(name)
        .inspect_err(|error| tracing::info!(name, ?error, "unusable terminal type"))
        .ok()?;
    let entry = terminal_type.entry();
    let is_final = entry.name() == name && Entry::builtin(name).as_ref() != Some(entry);
    Some(LoadedType { terminal_type, is_final })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_stand_in_is_replaced_once_a_better_entry_can_be_read() {
        let types = TerminalTypes::new();
        let stand_in = load("no-such-terminal", None).unwrap();
        assert!(!stand_in.is_final);
        *types.slot("vt100").lock().await = Some(stand_in);
        assert_eq!(types.get("vt100").await.unwrap().entry().name(), "vt100");
    }

    #[tokio::test]
    async fn a_name_is_known_if_it_or_a_relative_is_described() {
        let types = TerminalTypes::new();
        for (name, is_known) in [
            ("vt100", true),
            ("xterm-homemade", true),
            ("homemade", false),
            ("homemade-256color", false),
            ("dumb", false),
            ("", false),
        ] {
            assert_eq!(types.is_known(name).await, is_known, "{name}");
        }
    }

    #[test]
    fn a_type_in_use_outlasts_any_number_of_other_names() {
        let types = TerminalTypes::new();
        let xterm = types.slot("xterm");
        for n in 0..1000 {
            types.slot(&format!("made-up-{n}"));
            assert!(Arc::ptr_eq(&xterm, &types.slot("xterm")));
        }
        assert_eq!(types.0.lock().len(), MAX_TYPES.get());
    }
}
