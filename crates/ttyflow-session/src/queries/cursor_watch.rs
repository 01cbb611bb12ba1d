//! Notices the output of others by the cursor, where the device cannot tell of it.
//!
//! The terminal is asked where its cursor is at the end of one batch and at the start of the next.
//! Nothing of ours lies between those two, so if they differ, somebody else has written. Text
//! that leaves the cursor where it was is missed.

use ttyflow_screen::Position;

#[derive(Debug, Default)]
pub(super) struct CursorWatch {
    /// The column of the cursor, if the last batch ended with a query.
    marked_col: Option<u16>,
    /// The answer to that.
    mark: Option<Position>,
}

impl CursorWatch {
    pub(super) fn on_mark_sent(&mut self, col: u16) {
        self.marked_col = Some(col);
    }

    /// Says that a batch begins. Returns the column of a mark to check the cursor against.
    pub(super) fn take_mark(&mut self) -> Option<u16> {
        self.marked_col.take()
    }

    pub(super) fn on_mark(&mut self, cursor: Position) {
        self.mark = Some(cursor);
    }

    /// Takes the answer at the start of a batch, and returns whether it differs from the mark.
    pub(super) fn has_moved(&mut self, cursor: Position) -> bool {
        self.mark.take().is_some_and(|mark| mark != cursor)
    }
}
