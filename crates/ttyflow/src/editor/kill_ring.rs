//! Text that was cut, and can be yanked back.

use std::collections::VecDeque;

/// As many cuts as readline keeps.
const MAX_CUTS: usize = 10;

#[derive(Clone, Default)]
pub(super) struct KillRing {
    /// The newest is at the front.
    cuts: VecDeque<String>,
    /// The one that a yank takes.
    current: usize,
}

impl KillRing {
    pub(super) fn push(&mut self, cut: &str) {
        self.cuts.truncate(MAX_CUTS - 1);
        self.cuts.push_front(cut.to_owned());
        self.current = 0;
    }

    /// Adds to the newest cut, on the side where the text was.
    pub(super) fn extend(&mut self, cut: &str, is_before: bool) {
        if let Some(newest) = self.cuts.front_mut() {
            newest.insert_str(if is_before { 0 } else { newest.len() }, cut);
        }
    }

    pub(super) fn current(&self) -> Option<&str> {
        self.cuts.get(self.current).map(String::as_str)
    }

    /// Makes the next older cut the current one, going round.
    pub(super) fn rotate(&mut self) {
        self.current = (self.current + 1) % self.cuts.len().max(1);
    }
}
