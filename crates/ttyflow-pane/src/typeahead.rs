//! The keys that a child leaves unread when it ends, which were typed for whatever comes next.
//!
//! What is left in its pty cannot simply be handed on, since the child can put anything there. So
//! that only says how many of the user's own keys to hand on.

use std::collections::VecDeque;

use ttyflow::{Key, KeyKind};

/// As many as [`Terminal::unread`](ttyflow::Terminal::unread) takes.
const MAX_KEYS: usize = 256;

/// The last keys that were sent, oldest first.
#[derive(Debug, Default)]
pub(crate) struct Typeahead(VecDeque<Key>);

impl Typeahead {
    pub(crate) fn push(&mut self, key: Key) {
        if key.kind() != KeyKind::Release {
            if self.0.len() == MAX_KEYS {
                self.0.pop_front();
            }
            self.0.push_back(key.with_kind(KeyKind::Press));
        }
    }

    /// Keeps the last keys if `unread` is just their bytes. Otherwise it keeps none, since half a
    /// command could do harm.
    pub(crate) fn keep_unread(&mut self, mut unread: &[u8], encode: impl Fn(Key) -> Vec<u8>) {
        let (mut kept, mut erased) = (VecDeque::new(), 0);
        while !unread.is_empty() {
            let Some(key) = self.0.pop_back() else { return };
            // In line mode the tty has turned Enter into a newline, and has acted on Backspace.
            let as_newline = unread.strip_suffix(b"\n").filter(|_| key == Key::ENTER);
            match unread.strip_suffix(&*encode(key)).or(as_newline) {
                None if key == Key::BACKSPACE => erased += 1,
                _ if erased > 0 && key != Key::ENTER => erased -= 1,
                Some(rest) => {
                    (unread, erased) = (rest, 0);
                    kept.push_front(key);
                }
                None => return self.0.clear(),
            }
        }
        self.0 = kept;
    }

    pub(crate) fn take(&mut self) -> VecDeque<Key> {
        std::mem::take(&mut self.0)
    }
}
