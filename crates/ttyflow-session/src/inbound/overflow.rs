//! A compact store for the input behind a full queue.
//!
//! A decoded key takes some 40 bytes. Here it is only the bytes that the terminal sent for it,
//! which are decoded again when their turn comes. An empty store holds no memory.

use std::collections::VecDeque;

use ttyflow_input::Event;

/// So many bytes are decoded at a time.
const CHUNK_SIZE: usize = 2048;

#[derive(Debug)]
pub(super) enum Chunk {
    /// Whole sequences, which mean the same when they are decoded again by themselves.
    Bytes(Vec<u8>),
    /// An event that has no bytes, such as a paste.
    Event(Event),
}

#[derive(Debug, Default)]
pub(super) struct Overflow {
    chunks: VecDeque<Chunk>,
    /// Whether more bytes may join the last chunk.
    is_open: bool,
    /// The bytes of the chunks' contents.
    length: usize,
}

impl Overflow {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.chunks.is_empty()
    }

    /// About how much memory it takes.
    pub(super) fn size(&self) -> usize {
        self.length + self.chunks.len() * size_of::<Chunk>()
    }

    #[inline]
    pub(super) fn push_bytes(&mut self, source: &[u8]) {
        self.length += source.len();
        match self.chunks.back_mut() {
            Some(Chunk::Bytes(bytes))
                if self.is_open && bytes.len() + source.len() <= CHUNK_SIZE =>
            {
                bytes.extend_from_slice(source);
            }
            _ => self.chunks.push_back(Chunk::Bytes(source.into())),
        }
        self.is_open = true;
    }

    pub(super) fn push_event(&mut self, event: Event) {
        let chunk = Chunk::Event(event);
        self.length += chunk.len();
        self.chunks.push_back(chunk);
    }

    /// Keeps the bytes so far from joining the next, as an ESC would.
    pub(super) fn end_burst(&mut self) {
        self.is_open = false;
    }

    pub(super) fn pop(&mut self) -> Option<Chunk> {
        let chunk = self.chunks.pop_front()?;
        self.length -= chunk.len();
        if self.chunks.is_empty() {
            *self = Self::default();
        }
        Some(chunk)
    }
}

impl Chunk {
    fn len(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Event(Event::Paste(text)) => text.len(),
            Self::Event(_) => 0,
        }
    }
}
