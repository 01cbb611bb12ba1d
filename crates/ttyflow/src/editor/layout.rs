//! Cuts the text into rows, only as far as they are needed, so that the time for a key does not
//! grow with the text.

use std::ops::Range;

use crate::{fit, text_width};

/// The columns that the text has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Room {
    /// On the first row, which it shares with the prompt.
    pub(super) first: usize,
    pub(super) others: usize,
}

#[derive(Clone)]
pub(super) struct Layout {
    room: Room,
    /// The bytes of the first rows, without their newlines.
    rows: Vec<Range<usize>>,
    /// Where the row after those starts, if there is one.
    next: Option<usize>,
}

impl Default for Layout {
    /// Until the text is drawn, its rows are its lines.
    fn default() -> Self {
        let room = Room { first: u16::MAX.into(), others: u16::MAX.into() };
        Self { room, rows: Vec::new(), next: Some(0) }
    }
}

impl Layout {
    pub(super) fn set_room(&mut self, room: Room) {
        if self.room != room {
            self.room = room;
            self.invalidate(0);
        }
    }

    /// Forgets the rows that a change at `at` may affect.
    pub(super) fn invalidate(&mut self, at: usize) {
        // A change can alter the cluster before it, which may then fit on the row before its own.
        let kept = self.rows.partition_point(|row| row.start <= at).saturating_sub(3);
        if let Some(first_lost) = self.rows.get(kept) {
            self.next = Some(first_lost.start);
            self.rows.truncate(kept);
        }
    }

    pub(super) fn row(&mut self, text: &str, index: usize) -> Option<Range<usize>> {
        while self.rows.len() <= index && self.add_row(text) {}
        self.rows.get(index).cloned()
    }

    /// The number of rows, or `most` if there are more.
    pub(super) fn count(&mut self, text: &str, most: usize) -> usize {
        self.row(text, most);
        self.rows.len().min(most)
    }

    /// The row and column of the byte `at`.
    pub(super) fn locate(&mut self, text: &str, at: usize) -> (usize, usize) {
        while self.next.is_some_and(|next| next <= at) && self.add_row(text) {}
        let index = self.rows.partition_point(|row| row.start <= at) - 1;
        (index, text_width(&text[self.rows[index].start..at]))
    }

    /// The byte in a row that is nearest to a column.
    pub(super) fn find(&mut self, text: &str, index: usize, col: usize) -> Option<usize> {
        let row = self.row(text, index)?;
        let part = &text[row.clone()];
        // The end of a row that wraps is the start of the next.
        let wraps = self.row(text, index + 1).is_some_and(|next| next.start == row.end);
        let last = text_width(part).saturating_sub(wraps.into());
        Some(row.start + fit(part, col.min(last)).len())
    }

    /// Returns whether there was another.
    fn add_row(&mut self, text: &str) -> bool {
        let Some(start) = self.next else { return false };
        let room = if self.rows.is_empty() { self.room.first } else { self.room.others };
        let rest = &text[start..];
        let mut part = fit(rest, room);
        part = part.split_once('\n').map_or(part, |(line, _)| line);
        let after = rest.as_bytes().get(part.len());
        // A line that fills its last row gets another, for the cursor.
        if matches!(after, None | Some(b'\n')) && text_width(part) < room {
            self.next = after.map(|_| start + part.len() + 1);
        } else {
            if part.is_empty() && room == self.room.others {
                // A cluster that fits on no row gets one to itself.
                part = ttyflow_screen::wrap(rest, room).next().unwrap_or_default();
            }
            self.next = Some(start + part.len());
        }
        self.rows.push(start..start + part.len());
        true
    }
}
