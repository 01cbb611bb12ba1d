use super::editor::Editor;
use super::{Arrival, Canvas};

/// Erasing, which fills cells with the [background](Self::set_background).
impl Canvas {
    /// Erases everything, and moves the cursor to the top left.
    ///
    /// Only differences reach the terminal, so erasing and drawing all again costs no output.
    #[doc(alias = "werase")]
    pub fn erase(&mut self) {
        self.state.place_cursor(0, 0);
        self.edit(|editor| editor.erase_rows(0..editor.rows));
    }

    /// Like [`erase`](Self::erase), and the next refresh also clears and repaints the terminal.
    #[doc(alias = "wclear")]
    pub fn clear(&mut self) {
        self.set_clear_on_refresh(true);
        self.erase();
    }

    /// Erases from the cursor to the right edge.
    ///
    /// A character just added in the bottom right cell stays, although the cursor is on it.
    #[doc(alias = "clrtoeol", alias = "wclrtoeol")]
    pub fn erase_to_end_of_row(&mut self) {
        self.edit(|editor| editor.erase_to_end_of_row());
    }

    /// Erases from the cursor to the right edge, and all rows below.
    #[doc(alias = "clrtobot", alias = "wclrtobot")]
    pub fn erase_to_bottom(&mut self) {
        self.edit(|editor| {
            editor.erase(editor.state.row, editor.state.col..editor.cols);
            editor.erase_rows(editor.state.row + 1..editor.rows);
        });
    }
}

impl Editor<'_> {
    pub(super) fn erase_to_end_of_row(&mut self) {
        if !self.is_stuck_in_corner() {
            self.erase(self.state.row, self.state.col..self.cols);
        }
    }

    /// Whether the cursor is on the character just added in the bottom right cell.
    pub(super) fn is_stuck_in_corner(&self) -> bool {
        self.state.arrival == Arrival::Stuck && self.state.row + 1 == self.rows
    }
}
