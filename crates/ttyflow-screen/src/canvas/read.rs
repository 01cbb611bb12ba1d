use std::fmt;

use ttyflow_geometry::Position;

use super::Canvas;
use crate::storage::CellBuffer;
use crate::{Cell, DrawError};

/// Reading back. Either half of a wide cell gives the whole of it.
impl Canvas {
    /// The cell at a position.
    ///
    /// # Errors
    ///
    /// The position is outside.
    #[doc(alias = "inch", alias = "winch", alias = "mvinch", alias = "mvwinch")]
    #[doc(alias = "in_wch", alias = "win_wch", alias = "mvin_wch", alias = "mvwin_wch")]
    pub fn cell_at(&self, position: impl Into<Position>) -> Result<Cell, DrawError> {
        let (row, col) = self.check_position(position.into())?;
        Ok(self.with_cell_buffer(|cell_buffer| {
            self.cells_from(cell_buffer, row, col).next().unwrap_or_default()
        }))
    }

    /// The cells from a position to the right edge, a wide one once.
    ///
    /// # Errors
    ///
    /// The position is outside.
    #[doc(alias = "inchstr", alias = "winchstr", alias = "mvinchstr", alias = "mvwinchstr")]
    #[doc(alias = "inchnstr", alias = "winchnstr", alias = "mvinchnstr", alias = "mvwinchnstr")]
    #[doc(alias = "in_wchstr", alias = "win_wchstr", alias = "mvin_wchstr", alias = "mvwin_wchstr")]
    #[doc(alias = "in_wchnstr", alias = "win_wchnstr")]
    #[doc(alias = "mvin_wchnstr", alias = "mvwin_wchnstr")]
    pub fn cells_at(&self, position: impl Into<Position>) -> Result<Vec<Cell>, DrawError> {
        let (row, col) = self.check_position(position.into())?;
        Ok(self.with_cell_buffer(|cell_buffer| self.cells_from(cell_buffer, row, col).collect()))
    }

    /// The text from a position to the right edge, with its trailing spaces.
    ///
    /// # Errors
    ///
    /// The position is outside.
    #[doc(alias = "instr", alias = "winstr", alias = "mvinstr", alias = "mvwinstr")]
    #[doc(alias = "inwstr", alias = "winwstr", alias = "mvinwstr", alias = "mvwinwstr")]
    pub fn text_at(&self, position: impl Into<Position>) -> Result<String, DrawError> {
        let (row, col) = self.check_position(position.into())?;
        let mut text = String::new();
        self.with_cell_buffer(|cell_buffer| {
            self.cells_from(cell_buffer, row, col).for_each(|c| text += c.text())
        });
        Ok(text)
    }

    fn cells_from<'a>(
        &self,
        cell_buffer: &'a CellBuffer,
        row: usize,
        col: usize,
    ) -> impl Iterator<Item = Cell> + use<'a> {
        let area = self.state.area;
        let cells = &cell_buffer.grid.row(usize::from(area.top()) + row)[..area.right().into()];
        let start = usize::from(area.left()) + col;
        let cells = cells[start - usize::from(cells[start].is_tail())..].iter();
        cells.filter(|cell| !cell.is_tail()).map(|&cell| cell_buffer.interner.unpack(cell))
    }
}

/// The text of the rows, without trailing spaces, with a newline between them.
impl fmt::Display for Canvas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.size().rows()).try_for_each(|row| {
            let text = self.text_at((row, 0)).unwrap_or_default();
            write!(f, "{}{}", if row == 0 { "" } else { "\n" }, text.trim_end_matches(' '))
        })
    }
}
