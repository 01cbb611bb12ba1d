//! The screen while ttyflow draws it. It belongs to the terminal, and outlives any one backend.

use ratatui::backend::Backend;
use ttyflow::{Position, Terminal};
use ttyflow_as_crossterm::frames::Picture;
use ttyflow_ratatui::TtyflowBackend;

pub(super) struct Screen {
    pub(super) backend: TtyflowBackend,
    /// Whether the cursor has been shown or hidden since another program may have had the terminal.
    pub(super) knows_visibility: bool,
    /// From `draw` until `flush`.
    pub(super) is_in_frame: bool,
}

impl Picture for Screen {
    fn new(terminal: &Terminal) -> Self {
        Self { backend: TtyflowBackend::new(terminal), knows_visibility: false, is_in_frame: false }
    }

    fn move_cursor(&mut self, position: Position) {
        // Only a window for the new size of the terminal could fail, and the next frame reports that.
        let _ = self.backend.set_cursor_position((position.col(), position.row()));
    }

    fn show(&mut self) -> Position {
        // Neither call touches the terminal, so neither can fail.
        let _ = self.backend.flush();
        let cursor = self.backend.get_cursor_position().unwrap_or_default();
        Position::new(cursor.y, cursor.x)
    }
}
