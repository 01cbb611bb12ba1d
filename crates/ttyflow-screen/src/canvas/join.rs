//! Text that belongs to a cell that is there already.

use super::Arrival;
use super::editor::{Editor, TextStyle};
use crate::text::{self, Cells, Cluster, Segment, Segments};
use crate::{Cell, DrawError};

impl Editor<'_> {
    /// Joins marks to the cell before the cursor. With no such cell they are dropped.
    pub(super) fn add_marks(&mut self, marks: &str) {
        if let Some((row, col)) = self.previous() {
            self.add_marks_at(row, col, marks);
        }
    }

    /// Joins marks to the cell left of `col`. With no such cell they are dropped.
    pub(super) fn add_marks_before(&mut self, row: usize, col: usize, marks: &str) {
        if let Some(col) = col.checked_sub(1) {
            self.add_marks_at(row, col, marks);
        }
    }

    /// Joins the start of `text` to the cluster that was added last, if it continues that.
    ///
    /// Returns the rest of the text.
    pub(super) fn continue_cluster<'t>(&mut self, text: &'t str) -> Result<&'t str, DrawError> {
        let Some((row, col)) = self.previous() else { return Ok(text) };
        let Some(head) = self.head(row, col) else { return Ok(text) };
        let last = self.cell_buffer.interner.unpack(self.packed_at(row, head));
        let (start, mut cluster) = self.cluster_ending_with(row, head, &last);
        let rest = text::continue_cluster(&mut cluster, text);
        let added = &text[..text.len() - rest.len()];
        if added.is_empty() {
            return Ok(text);
        }
        let segment = text::classify(&cluster);
        if segment.width(0) == head - start + usize::from(last.width()) || self.cols < 2 {
            self.add_marks_at(row, head, added);
            return Ok(rest);
        }
        // Its width has changed, so it is added afresh, which may take it to the next row.
        self.erase(row, start..col + 1);
        self.state.place_cursor(row, start);
        self.add_segment(segment, &TextStyle::of(&last)).map(|()| rest)
    }

    /// The first column and the text of the cluster whose last cell is `last`, at `col`.
    fn cluster_ending_with(&self, row: usize, mut col: usize, last: &Cell) -> (usize, Cluster) {
        let mut cluster = last.text;
        while let Some(head) = col.checked_sub(1).and_then(|col| self.head(row, col)) {
            let before = self.cell_buffer.interner.unpack(self.packed_at(row, head));
            let mut longer = before.text;
            let is_same_cluster = before.style == last.style
                && before.link == last.link
                && longer.try_push_str(&cluster).is_ok()
                && is_split_after(&longer, &before);
            if !is_same_cluster {
                break;
            }
            cluster = longer;
            col = head;
        }
        (col, cluster)
    }

    /// Where the cell that covers `col` starts, unless that is outside the canvas.
    fn head(&self, row: usize, col: usize) -> Option<usize> {
        col.checked_sub(self.packed_at(row, col).is_tail().into())
    }

    /// The last column before the cursor, which may be at the end of another row.
    fn previous(&self) -> Option<(usize, usize)> {
        let row = self.state.row;
        let col = self.state.col;
        match self.state.arrival {
            Arrival::Stuck => Some((row, col)),
            Arrival::Wrapped { from } => Some((from?.into(), self.cols - 1)),
            _ if col == 0 => Some((row.checked_sub(1)?, self.cols - 1)),
            _ => Some((row, col - 1)),
        }
    }

    fn add_marks_at(&mut self, row: usize, col: usize, marks: &str) {
        self.update(row, col, |cell| _ = text::append(&mut cell.text, marks));
    }
}

/// Whether `text` is one cluster that is stored in several cells, of which `first` is the first.
fn is_split_after(text: &str, first: &Cell) -> bool {
    if !matches!(Segments(text).next(), Some(Segment::Split(cluster, _)) if cluster == text) {
        return false;
    }
    let mut cells = Cells(text);
    let width = cells.next().map(|cell| cell.width(0));
    width == Some(first.width().into()) && first.text().len() + cells.0.len() == text.len()
}
