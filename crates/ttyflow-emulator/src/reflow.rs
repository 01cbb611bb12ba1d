//! Fitting the main screen and its history to another size.

use std::collections::VecDeque;
use std::mem;

use crate::history::History;
use crate::row::{Row, Slot};
use crate::screen::Cursor;

/// Cuts lines into rows of another width.
pub(crate) struct Rewrapper {
    cols: usize,
    done: Vec<Row>,
    open: Row,
}

impl Rewrapper {
    fn new(cols: usize) -> Self {
        Self { cols, done: Vec::new(), open: Row::default() }
    }

    /// Takes the next row. If `mark` is one of its columns, returns where that has gone: the row
    /// among those not yet taken, and the column, which at the end of a line can be past the last.
    pub(crate) fn feed(&mut self, row: &Row, mark: Option<usize>) -> Option<(usize, usize)> {
        let mut found = None;
        let slots = row.content();
        // The blanks up to the cursor are part of its line, as after a prompt.
        for col in 0..slots.len().max(mark.unwrap_or(0)) {
            let slot = slots.get(col).cloned().unwrap_or(Slot::EMPTY);
            let width = usize::from(slot.width);
            if self.open.slots.len() + width > self.cols {
                self.end_row(true);
            }
            if mark == Some(col) {
                found = Some((self.done.len(), self.open.slots.len() - usize::from(width == 0)));
            }
            if width > 0 {
                self.open.push(slot);
            }
        }
        let found = mark.and(found.or(Some((self.done.len(), self.open.slots.len()))));
        if !row.is_wrapped {
            self.end_row(false);
        }
        found
    }

    pub(crate) fn take_rows(&mut self) -> Vec<Row> {
        mem::take(&mut self.done)
    }

    fn end_row(&mut self, is_wrapped: bool) {
        self.done.push(Row { is_wrapped, ..mem::take(&mut self.open) });
    }
}

/// Rewraps `rows` and `history` from `old_cols` to `cols` columns, and makes the screen `height`
/// rows high. The cursor stays on its character.
pub(crate) fn reflow(
    rows: &mut VecDeque<Row>,
    cursor: &mut Cursor,
    history: &mut History,
    old_cols: usize,
    (height, cols): (usize, usize),
) {
    let last_shown = rows.iter().rposition(|row| !row.content().is_empty()).unwrap_or(0);
    let used = last_shown.max(cursor.row) + 1;
    let unused = rows.len() - used;
    rows.truncate(used);
    if cols != old_cols {
        rewrap(rows, cursor, history, cols);
    }

    // The unused rows are the first to go, then those at the top, and last those below the cursor.
    let above = rows.len().saturating_sub(height).min(cursor.row);
    rows.drain(..above).for_each(|row| history.append(&row));
    cursor.row -= above;
    // Only new room brings rows back, so a screen that was cleared stays clear.
    while rows.len() + unused < height
        && let Some(row) = history.pop()
    {
        rows.push_front(row);
        cursor.row += 1;
    }
    rows.resize_with(height, Row::default);
}

fn rewrap(rows: &mut VecDeque<Row>, cursor: &mut Cursor, history: &mut History, cols: usize) {
    let mut rewrapper = Rewrapper::new(cols);
    history.rewrap(&mut rewrapper);
    if let Some(last) = rows.back_mut() {
        last.is_wrapped = false;
    }
    let mut place = (0, 0);
    for (index, row) in rows.iter().enumerate() {
        let mark = (index == cursor.row).then_some(cursor.next_col());
        place = rewrapper.feed(row, mark).unwrap_or(place);
    }
    *rows = rewrapper.take_rows().into();
    cursor.row = place.0;
    cursor.advance_to(place.1, cols);
}
