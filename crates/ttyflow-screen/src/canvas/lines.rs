use super::Canvas;
use super::editor::Editor;
use crate::storage::PackedCell;
use crate::{Border, Cell, symbols};

/// Drawing lines. These clip, and the cursor stays where it is.
impl Canvas {
    /// Draws a frame on the outermost cells.
    #[doc(alias = "border", alias = "wborder", alias = "box", alias = "border_set")]
    #[doc(alias = "wborder_set", alias = "box_set")]
    pub fn draw_border(&mut self, border: Border) {
        self.edit(|editor| {
            let mut cells = |chars: [char; 4], plain: [char; 4]| -> [PackedCell; 4] {
                std::array::from_fn(|n| {
                    editor.pack_line(Cell::from(chars[n]).with_style(border.style), plain[n])
                })
            };
            let [left, right, top, bottom] = cells(border.sides, Border::PLAIN.sides);
            let corners = cells(border.corners, Border::PLAIN.corners);
            let last_row = editor.rows - 1;
            let last_col = editor.cols - 1;
            editor.fill(0, 0..editor.cols, top);
            editor.fill(last_row, 0..editor.cols, bottom);
            for row in 0..editor.rows {
                editor.store(row, 0, left);
                editor.store(row, last_col, right);
            }
            let places = [(0, 0), (0, last_col), (last_row, 0), (last_row, last_col)];
            for ((row, col), corner) in places.into_iter().zip(corners) {
                editor.store(row, col, corner);
            }
        });
    }

    /// Repeats a character rightwards from the cursor, `len` times.
    ///
    /// One that is not a single column is drawn as [`symbols::HORIZONTAL`].
    #[doc(alias = "hline", alias = "whline", alias = "mvhline", alias = "mvwhline")]
    #[doc(alias = "hline_set", alias = "whline_set", alias = "mvhline_set", alias = "mvwhline_set")]
    pub fn draw_horizontal_line(&mut self, cell: impl Into<Cell>, len: u16) {
        let cell = cell.into();
        self.edit(|editor| {
            let packed = editor.pack_line(cell, symbols::HORIZONTAL);
            let col = editor.state.col;
            editor.fill(editor.state.row, col..editor.cols.min(col + usize::from(len)), packed);
        });
    }

    /// Repeats a character downwards from the cursor, `len` times.
    ///
    /// One that is not a single column is drawn as [`symbols::VERTICAL`].
    #[doc(alias = "vline", alias = "wvline", alias = "mvvline", alias = "mvwvline")]
    #[doc(alias = "vline_set", alias = "wvline_set", alias = "mvvline_set", alias = "mvwvline_set")]
    pub fn draw_vertical_line(&mut self, cell: impl Into<Cell>, len: u16) {
        let cell = cell.into();
        self.edit(|editor| {
            let packed = editor.pack_line(cell, symbols::VERTICAL);
            for row in (editor.state.row..editor.rows).take(len.into()) {
                editor.store(row, editor.state.col, packed);
            }
        });
    }
}

impl Editor<'_> {
    fn pack_line(&mut self, cell: Cell, fallback: char) -> PackedCell {
        let cell = cell.narrow_or(fallback);
        self.pack_cluster(cell.text(), false, &self.text_style(cell.style, cell.link()))
    }
}
