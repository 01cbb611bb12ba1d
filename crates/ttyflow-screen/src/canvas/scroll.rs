use std::ops::{Bound, Range, RangeBounds};

use super::Canvas;
use super::editor::Editor;
use crate::DrawError;

/// Moving rows. The cursor stays where it is, and rows that open up are erased.
impl Canvas {
    /// Whether text that passes the end of the scrolling region scrolls it. Off by default.
    #[doc(alias = "scrollok")]
    pub fn set_scrolling(&mut self, on: bool) {
        self.state.scrolls = on;
    }

    /// Whether [scrolling](Self::set_scrolling) is on.
    #[doc(alias = "is_scrollok")]
    pub fn is_scrolling(&self) -> bool {
        self.state.scrolls
    }

    /// Sets the rows that scroll, such as `1..=10`, or `..` for all. The others stay put.
    ///
    /// # Errors
    ///
    /// The range is empty or reaches outside the window.
    #[doc(alias = "setscrreg", alias = "wsetscrreg")]
    pub fn set_scroll_region(&mut self, rows: impl RangeBounds<u16>) -> Result<(), DrawError> {
        let height = self.size().rows();
        let region = resolve(&rows, height);
        if region.is_empty() || region.end > height.into() {
            return Err(DrawError::BadRegion { rows: height });
        }
        self.state.region = region;
        Ok(())
    }

    /// The rows that scroll.
    #[doc(alias = "wgetscrreg")]
    pub fn scroll_region(&self) -> Range<u16> {
        self.state.region.start as u16..self.state.region.end as u16
    }

    /// Moves the text of the scrolling region up by `rows`, or down if that is negative.
    ///
    /// # Errors
    ///
    /// [Scrolling](Self::set_scrolling) is off.
    #[doc(alias = "scrl", alias = "wscrl")]
    pub fn scroll(&mut self, rows: i32) -> Result<(), DrawError> {
        if !self.state.scrolls {
            return Err(DrawError::ScrollingOff);
        }
        self.edit(|editor| editor.scroll(editor.state.region.clone(), rows));
        Ok(())
    }

    /// Inserts blank rows above the cursor's. Those pushed past the bottom are lost.
    #[doc(alias = "insertln", alias = "winsertln", alias = "insdelln", alias = "winsdelln")]
    pub fn insert_rows(&mut self, count: u16) {
        self.edit(|editor| editor.scroll(editor.state.row..editor.rows, -i32::from(count)));
    }

    /// Deletes rows from the cursor's down, and pulls up those below.
    #[doc(alias = "deleteln", alias = "wdeleteln")]
    pub fn delete_rows(&mut self, count: u16) {
        self.edit(|editor| editor.scroll(editor.state.row..editor.rows, count.into()));
    }
}

impl Editor<'_> {
    pub(super) fn scroll(&mut self, rows: Range<usize>, up: i32) {
        let by = (up.unsigned_abs() as usize).min(rows.len());
        let opened = match up {
            0 => return,
            1.. => rows.end - by..rows.end,
            _ => rows.start..rows.start + by,
        };
        if self.cols == self.cell_buffer.grid.cols() {
            self.rotate_up(rows.clone(), if up > 0 { by } else { rows.len() - by });
        } else if up > 0 {
            (rows.start..rows.end - by).for_each(|row| self.copy_row(row + by, row));
        } else {
            (rows.start + by..rows.end).rev().for_each(|row| self.copy_row(row - by, row));
        }
        opened.for_each(|row| self.erase(row, 0..self.cols));
    }

    /// Reorders whole rows of the cell buffer, which costs the same however many cells they hold.
    fn rotate_up(&mut self, rows: Range<usize>, by: usize) {
        let top = usize::from(self.state.area.top());
        let rows = top + rows.start..top + rows.end;
        self.cell_buffer.grid.rotate_up(rows.clone(), by);
        self.cell_buffer.touched.add_block(rows, 0..self.cols);
    }
}

/// A range of rows with its open ends filled in. It is not checked against `height`.
pub(super) fn resolve(rows: &impl RangeBounds<u16>, height: u16) -> Range<usize> {
    let start = match rows.start_bound() {
        Bound::Included(&row) => row.into(),
        Bound::Excluded(&row) => usize::from(row) + 1,
        Bound::Unbounded => 0,
    };
    let end = match rows.end_bound() {
        Bound::Included(&row) => usize::from(row) + 1,
        Bound::Excluded(&row) => row.into(),
        Bound::Unbounded => height.into(),
    };
    start..end
}
