//! The rows that have left the top of the main screen.

mod packed;

use std::collections::VecDeque;
use std::mem;

use self::packed::PackedRow;
use crate::reflow::Rewrapper;
use crate::row::Row;

/// What a row may take on average. Only rows that are full of long links come near it.
const BYTES_PER_ROW: usize = 4096;

#[derive(Debug, Default)]
pub(crate) struct History {
    /// Oldest first.
    rows: VecDeque<PackedRow>,
    limit: usize,
    bytes: usize,
    /// How many rows have ever come in.
    pushed: u64,
    /// By how many rows the user has scrolled back. It grows as rows come in, so the view stays.
    offset: usize,
    scratch: Vec<u8>,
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
        self.rows[index].unpack()
    }

    pub(crate) fn push(&mut self, row: &Row) {
        // Rewrapping can leave more rows than the limit. The excess goes a row at a time, so that
        // a window that is narrow for a moment loses nothing.
        let excess = (self.len() + 1).saturating_sub(self.limit).min(2);
        self.append(row);
        (0..excess).for_each(|_| self.drop_oldest());
        self.pushed += 1;
        self.offset = self.offset.saturating_add(usize::from(self.offset > 0));
    }

    /// Adds a row that a resize has moved here.
    pub(crate) fn append(&mut self, row: &Row) {
        let packed = PackedRow::new(row, &mut self.scratch);
        self.bytes += packed.size();
        self.rows.push_back(packed);
        while self.bytes > self.limit.saturating_mul(BYTES_PER_ROW) {
            self.drop_oldest();
        }
    }

    pub(crate) fn pop(&mut self) -> Option<Row> {
        let packed = self.rows.pop_back()?;
        self.bytes -= packed.size();
        Some(packed.unpack())
    }

    pub(crate) fn clear(&mut self) {
        *self = Self { pushed: self.pushed, ..Self::new(self.limit) };
    }

    /// Passes every row through `rewrapper`, which is left with the start of any unfinished line.
    pub(crate) fn rewrap(&mut self, rewrapper: &mut Rewrapper) {
        self.bytes = 0;
        for packed in mem::take(&mut self.rows) {
            rewrapper.feed(&packed.unpack(), None);
            rewrapper.take_rows().iter().for_each(|row| self.append(row));
        }
    }

    fn drop_oldest(&mut self) {
        self.bytes -= self.rows.pop_front().map_or(0, |packed| packed.size());
    }
}
