//! Notices the output of others by the cursor, where the device cannot tell of it.
//!
//! The terminal is asked where its cursor is at the end of one batch and at the start of the next.
//! Nothing of ours lies between those two, so if they differ, somebody else has written.

use std::mem;

use ttyflow_screen::Position;

#[derive(Debug, Default)]
pub(super) struct CursorWatch {
    /// Whether the last batch ended with a query.
    is_marked: bool,
    /// The answer to that.
    mark: Option<Position>,
    has_moved: bool,
}

impl CursorWatch {
    pub(super) fn on_mark_sent(&mut self) {
        self.is_marked = true;
    }

    /// Says that a batch begins. Returns whether there is a mark to check the cursor against.
    pub(super) fn take_mark(&mut self) -> bool {
        mem::take(&mut self.is_marked)
    }

    pub(super) fn on_mark(&mut self, cursor: Position) {
        self.mark = Some(cursor);
    }

    pub(super) fn on_check(&mut self, cursor: Position) {
        self.has_moved |= self.mark.take().is_some_and(|mark| mark != cursor);
    }

    pub(super) fn take_movement(&mut self) -> bool {
        mem::take(&mut self.has_moved)
    }
}
