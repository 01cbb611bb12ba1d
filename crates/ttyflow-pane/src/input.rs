//! The bytes that wait for a child to read them.

use std::collections::VecDeque;

use tokio::time::Instant;
use ttyflow::decode::Encoder;
use ttyflow::{Error, Paste, Result};

const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

#[derive(Debug, Default)]
pub(crate) struct InputQueue {
    bytes: VecDeque<u8>,
    /// How many bytes are ahead of the last interrupt character, if that is still here.
    before_interrupt: Option<usize>,
    /// Since when the child has left the first byte unread.
    waiting_since: Option<Instant>,
    /// A paste of which more chunks are to come.
    open_paste: Option<OpenPaste>,
}

#[derive(Clone, Copy, Debug)]
struct OpenPaste {
    is_marked: bool,
    /// The last bytes that were sent of it.
    tail: [u8; PASTE_END.len() - 1],
    ends_in_return: bool,
}

impl InputQueue {
    const LIMIT: usize = 1 << 20;
    /// What [`has_room`](Self::has_room) keeps free, which is ample for any one event.
    const RESERVE: usize = 2 * Paste::MAX_LEN;

    pub(crate) fn has_room(&self) -> bool {
        self.bytes.len() + Self::RESERVE <= Self::LIMIT
    }

    /// Adds all of `bytes`, or none.
    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<()> {
        if self.bytes.len() + bytes.len() > Self::LIMIT {
            return Err(Error::buffer_full("at most 1 MiB of input can wait for a pane's child"));
        }
        self.append(bytes);
        Ok(())
    }

    /// Notes that the last byte is the interrupt character, which may pass those ahead of it.
    pub(crate) fn mark_interrupt(&mut self) {
        self.before_interrupt = self.bytes.len().checked_sub(1);
    }

    fn append(&mut self, bytes: &[u8]) {
        if self.bytes.is_empty() {
            self.waiting_since = Some(Instant::now());
        }
        self.bytes.extend(bytes);
    }

    /// Since when the child has read nothing, if there is no room.
    pub(crate) fn full_since(&self) -> Option<Instant> {
        self.waiting_since.filter(|_| !self.has_room())
    }

    /// Adds the answer to a query. Answers that a child never reads leave the reserve to the user.
    pub(crate) fn push_reply(&mut self, reply: &str) {
        if self.bytes.len() + reply.len() + Self::RESERVE <= Self::LIMIT {
            self.append(reply.as_bytes());
        }
    }

    /// Adds a chunk of a paste. The child gets all the chunks as one paste.
    pub(crate) fn push_paste(&mut self, chunk: &Paste, mut encoder: Encoder) -> Result<()> {
        let is_marked = std::mem::take(&mut encoder.bracketed_paste);
        let fresh = OpenPaste { is_marked, tail: Default::default(), ends_in_return: false };
        let mut paste = self.open_paste.unwrap_or(fresh);
        let text = chunk.strip_prefix('\n').filter(|_| paste.ends_in_return).unwrap_or(chunk);
        paste.ends_in_return = chunk.ends_with('\r');

        let mut bytes = Vec::new();
        if paste.is_marked && self.open_paste.is_none() {
            bytes.extend(PASTE_START);
        }
        for byte in encoder.paste(text) {
            // An end marker in the text would turn the rest into keys, even one that lies across chunks.
            if !paste.is_marked || PASTE_END.split_last() != Some((&byte, &paste.tail)) {
                bytes.push(byte);
                paste.tail.rotate_left(1);
                paste.tail[paste.tail.len() - 1] = byte;
            }
        }
        if paste.is_marked && chunk.is_last() {
            bytes.extend(PASTE_END);
        }
        self.push(&bytes)?;
        self.open_paste = (!chunk.is_last()).then_some(paste);
        Ok(())
    }

    pub(crate) fn take(&mut self) -> Vec<u8> {
        self.before_interrupt = None;
        std::mem::take(&mut self.bytes).into()
    }
}

/// For writing to a pty.
impl InputQueue {
    /// The first bytes. There are none only if nothing waits.
    pub(crate) fn front(&self) -> &[u8] {
        self.bytes.as_slices().0
    }

    pub(crate) fn consume(&mut self, len: usize) {
        self.bytes.drain(..len);
        self.waiting_since = Some(Instant::now());
        self.before_interrupt = self.before_interrupt.and_then(|before| before.checked_sub(len));
        if self.bytes.is_empty() {
            self.bytes.shrink_to(1024);
        }
    }

    /// A waiting interrupt character, and how many bytes are ahead of it. It tells of each only once.
    pub(crate) fn take_interrupt(&mut self) -> Option<(u8, usize)> {
        self.before_interrupt.take().map(|ahead| (self.bytes[ahead], ahead))
    }
}
