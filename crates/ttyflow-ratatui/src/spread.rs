//! Makes room for the letters to which ratatui gives no column.
//!
//! ratatui counts `লা` as one column, and most terminals need two. The canvas keeps ratatui's
//! columns, because its later changes refer to them. Only while a frame is shown does such a
//! syllable take more, from the blanks further along its row, so that the next border or column
//! of text stays in place. One that finds no blanks stays squeezed.

use std::collections::BTreeSet;

use ratatui::buffer::CellWidth;
use ttyflow::{Canvas, Cell, text_width};

/// Spreads the squeezed syllables in `rows`, and moves the cursor with its cell. Forgets the rows that
/// have none, and returns the others as they were.
pub(crate) fn spread(canvas: &mut Canvas, rows: &mut BTreeSet<u16>) -> Vec<(u16, Vec<Cell>)> {
    let mut originals = Vec::new();
    rows.retain(|&row| {
        let cells = canvas.cells_at((row, 0)).unwrap_or_default();
        let has_squeezed = cells.iter().any(|cell| missing_columns(cell) > 0);
        if has_squeezed {
            spread_row(canvas, row, &cells);
            originals.push((row, cells));
        }
        has_squeezed
    });
    originals
}

/// Undoes [`spread`].
pub(crate) fn restore(canvas: &mut Canvas, originals: Vec<(u16, Vec<Cell>)>) {
    for (row, cells) in originals {
        canvas.put_cells((row, 0), cells);
    }
}

fn spread_row(canvas: &mut Canvas, row: u16, cells: &[Cell]) {
    let is_border = |cell: &Cell| cell.text().starts_with(|c| matches!(c, '\u{2500}'..='\u{259f}'));
    let cursor = canvas.cursor();
    let mut col = 0;
    for text in cells.split_inclusive(is_border) {
        // The last blank before a word is not spare, or words would run together.
        let is_spare = |at: usize| {
            text[at].text() == " "
                && text[at].width() == 1
                && text.get(at + 1).is_none_or(|next| next.text() == " " || is_border(next))
        };
        let mut spare_ahead = (0..text.len()).filter(|&at| is_spare(at)).count() as u16;
        // How far the text has been pushed to the right.
        let mut shift = 0;
        for (at, cell) in text.iter().enumerate() {
            let place = (row, col + shift);
            if cursor == (row, col).into() {
                // Beyond the right edge, the cursor stays where it was.
                let _ = canvas.move_to(place);
            }
            col += cell.width();
            spare_ahead -= u16::from(is_spare(at));
            let missing = missing_columns(cell);
            if is_spare(at) && shift > 0 {
                shift -= 1;
            } else if missing > 0 && shift + missing <= spare_ahead {
                canvas.put_cells(place, [Cell::new(cell.text()).with_style(cell.style())]);
                shift += missing;
            } else if shift > 0 {
                canvas.put_cells(place, [cell]);
            }
        }
    }
}

/// Zero for a cell that is narrow because the application forced its width.
fn missing_columns(cell: &Cell) -> u16 {
    let text = cell.text();
    let missing =
        if text.is_ascii() { 0 } else { (text_width(text) as u16).saturating_sub(cell.width()) };
    if missing > 0 && text.cell_width() > cell.width() { 0 } else { missing }
}
