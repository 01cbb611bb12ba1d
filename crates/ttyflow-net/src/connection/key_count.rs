//! Counts the messages of keys that a terminal has read, so that a client which returns after a
//! break can send just the others again.
//!
//! A message counts only once it has been read, since what is still in a link is lost with it.

use std::collections::VecDeque;

#[derive(Debug, Default)]
pub(super) struct KeyCount {
    /// The messages in the link's input, the oldest first.
    unread: VecDeque<Unread>,
    /// Over all of the session's connections.
    pub(super) read: u64,
}

#[derive(Debug)]
struct Unread {
    length: usize,
    /// False for what belongs to one connection, such as the reply to a query.
    is_keys: bool,
}

impl KeyCount {
    pub(super) fn on_push(&mut self, length: usize, is_keys: bool) {
        self.unread.push_back(Unread { length, is_keys });
    }

    /// The most that the next read may take. It stops at the end of a message, so that a break
    /// never leaves the terminal with half a key.
    pub(super) fn read_limit(&self) -> usize {
        self.unread.front().map_or(usize::MAX, |message| message.length)
    }

    pub(super) fn on_read(&mut self, length: usize) {
        let Some(message) = self.unread.front_mut() else { return };
        message.length -= length;
        if message.length == 0 {
            self.read += u64::from(message.is_keys);
            self.unread.pop_front();
        }
        if self.unread.is_empty() {
            self.unread = VecDeque::new();
        }
    }
}
