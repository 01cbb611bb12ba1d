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

    /// Takes the next row. If `followed` is one of its columns, returns where that has gone: the row
    /// among those not yet taken, and the column, which at the end of a line can be past the last.
    pub(crate) fn feed(&mut self, row: &Row, followed: Option<usize>) -> Option<(usize, usize)> {
        let mut found = None;
        let slots = row.content();
        // The blanks up to the cursor are part of its line, as after a prompt.
        for col in 0..slots.len().max(followed.unwrap_or(0)) {
            let slot = slots.get(col).cloned().unwrap_or(Slot::EMPTY);
            let width = usize::from(slot.width);
            if self.open.slots.len() + width > self.cols {
                self.end_row(true);
            }
            if followed == Some(col) {
                found = Some((self.done.len(), self.open.slots.len() - usize::from(width == 0)));
            }
            if width > 0 {
                self.open.push(slot);
            }
        }
        let found = followed.and(found.or(Some((self.done.len(), self.open.slots.len()))));
        if !row.is_wrapped {
            self.end_row(false);
        }
        found
    }

    /// Where a column of the next row will go. Blanks before it do not make its line any longer.
    fn locate(&self, row: &Row, col: usize) -> (usize, usize) {
        let in_text = col.min(row.content().len());
        let mut probe = Self { open: self.open.clone(), ..Self::new(self.cols) };
        let (down, across) = probe.feed(row, Some(in_text)).unwrap_or_default();
        (self.done.len() + down, across + col - in_text)
    }

    pub(crate) fn take_rows(&mut self) -> Vec<Row> {
        mem::take(&mut self.done)
    }

    fn end_row(&mut self, is_wrapped: bool) {
        self.done.push(Row { is_wrapped, ..mem::take(&mut self.open) });
    }
}

/// Rewraps `rows` and `history` from `old_cols` to `cols` columns, and makes the screen `height`
/// rows high. The cursor stays on its character, and so does a saved one while that is in view.
pub(crate) fn reflow(
    rows: &mut VecDeque<Row>,
    cursor: &mut Cursor,
    mut saved: Option<&mut Cursor>,
    history: &mut History,
    old_cols: usize,
    (height, cols): (usize, usize),
) {
    let last_shown = rows.iter().rposition(|row| !row.content().is_empty()).unwrap_or(0);
    let used = last_shown.max(cursor.row) + 1;
    let unused = rows.len() - used;
    rows.truncate(used);
    if cols != old_cols {
        rewrap(rows, cursor, saved.as_deref_mut(), history, cols);
    }

    let cursor_row = cursor.row;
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
    if let Some(saved) = saved {
        saved.row = (saved.row + cursor.row).saturating_sub(cursor_row);
    }
}

fn rewrap(
    rows: &mut VecDeque<Row>,
    cursor: &mut Cursor,
    saved: Option<&mut Cursor>,
    history: &mut History,
    cols: usize,
) {
    let mut rewrapper = Rewrapper::new(cols);
    history.rewrap(&mut rewrapper);
    if let Some(last) = rows.back_mut() {
        last.is_wrapped = false;
    }
    let (mut place, mut saved_place) = ((0, 0), None);
    for (index, row) in rows.iter().enumerate() {
        if let Some(saved) = saved.as_ref().filter(|saved| saved.row == index) {
            saved_place = Some(rewrapper.locate(row, saved.next_col()));
        }
        let followed = (index == cursor.row).then_some(cursor.next_col());
        place = rewrapper.feed(row, followed).unwrap_or(place);
    }
    let old_len = mem::replace(rows, rewrapper.take_rows().into()).len();
    if let Some(saved) = saved {
        // One that is below the text keeps its distance from it.
        let (row, col) =
            saved_place.unwrap_or_else(|| (saved.row - old_len + rows.len(), saved.col));
        saved.row = row;
        saved.advance_to(col, cols);
    }
    cursor.row = place.0;
    cursor.advance_to(place.1, cols);
}
