//! The rows that have left the top of the main screen.

use std::collections::VecDeque;
use std::mem;

use crate::line::Line;
use crate::packed::{Packer, unpack};
use crate::reflow::Rewrapper;
use crate::row::Row;

/// What a row may take on average. Only rows that are full of long links come near it.
const BYTES_PER_ROW: usize = 4096;

#[derive(Debug, Default)]
pub(crate) struct History {
    /// The packed rows, oldest first. In one ring they need no allocation each.
    bytes: VecDeque<u8>,
    rows: VecDeque<Entry>,
    /// How many bytes have left the front of the ring. Like an entry's end, it may wrap around.
    dropped: usize,
    limit: usize,
    /// How many rows have ever scrolled in.
    pushed: u64,
    /// By how many rows the user has scrolled back. It grows as rows come in, so the view stays.
    offset: usize,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// Where the row's bytes end, counting those that were dropped.
    end: usize,
    is_wrapped: bool,
}

impl History {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn pushed(&self) -> u64 {
        self.pushed
    }

    pub(crate) fn offset(&self) -> usize {
        self.offset.min(self.len())
    }

    pub(crate) fn set_offset(&mut self, offset: usize) {
        self.offset = offset.min(self.len());
    }

    pub(crate) fn row(&self, index: usize) -> Row {
        let bytes = self.bytes.range(self.start_of(index)..self.start_of(index + 1));
        unpack(&bytes.copied().collect::<Vec<_>>(), self.rows[index].is_wrapped)
    }

    pub(crate) fn push(&mut self, line: &Line) {
        // Rewrapping can leave more rows than the limit. The excess goes a row at a time, so that
        // a window that is narrow for a moment loses nothing.
        let excess = (self.len() + 1).saturating_sub(self.limit).min(2);
        match line {
            Line::Packed(packer) => self.append_packed(packer),
            Line::Cells(row) => self.append(row),
        }
        (0..excess).for_each(|_| self.drop_oldest());
        self.pushed += 1;
        self.offset = self.offset.saturating_add(usize::from(self.offset > 0));
    }

    /// Adds a row that a resize has moved here.
    pub(crate) fn append(&mut self, row: &Row) {
        self.append_packed(&Packer::of(row));
    }

    pub(crate) fn pop(&mut self) -> Option<Row> {
        let last = self.len().checked_sub(1)?;
        let row = self.row(last);
        self.bytes.truncate(self.start_of(last));
        self.rows.pop_back();
        Some(row)
    }

    pub(crate) fn clear(&mut self) {
        *self = Self { pushed: self.pushed, ..Self::new(self.limit) };
    }

    /// Passes every row through `rewrapper`, which is left with the start of any unfinished line.
    pub(crate) fn rewrap(&mut self, rewrapper: &mut Rewrapper) {
        let empty = Self { pushed: self.pushed, offset: self.offset, ..Self::new(self.limit) };
        let old = mem::replace(self, empty);
        for index in 0..old.len() {
            rewrapper.feed(&old.row(index), None);
            rewrapper.take_rows().iter().for_each(|row| self.append(row));
        }
    }

    fn append_packed(&mut self, packer: &Packer) {
        let bytes = packer.bytes();
        // A ring touches all of its memory in time, so doubling would waste up to half.
        if self.bytes.capacity() - self.bytes.len() < bytes.len() {
            self.bytes.reserve_exact(bytes.len() + self.bytes.len() / 16);
        }
        self.bytes.extend(bytes);
        let end = self.dropped.wrapping_add(self.bytes.len());
        self.rows.push_back(Entry { end, is_wrapped: packer.is_wrapped });
        while self.bytes.len() + self.len() * size_of::<Entry>()
            > self.limit.saturating_mul(BYTES_PER_ROW)
        {
            self.drop_oldest();
        }
    }

    /// Where a row starts in the ring, or for the index after the last, where that ends.
    fn start_of(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.rows[before].end.wrapping_sub(self.dropped))
    }

    fn drop_oldest(&mut self) {
        if let Some(Entry { end, .. }) = self.rows.pop_front() {
            self.bytes.drain(..end.wrapping_sub(self.dropped));
            self.dropped = end;
        }
    }
}
