//! Writes a grapheme cluster that takes several cells.
//!
//! Most terminals put its letters in the columns that we do. One that measures by clusters, as with
//! mode 2027, gathers them in the first column or two. So the cluster is sent all at once, over
//! blanks, and the cursor is then positioned afresh.

use super::{Emitter, unicode};
use crate::storage::{Glyph, PackedCell};
use crate::{Encoding, text};

impl Emitter<'_> {
    /// Whether the terminal has been sent anything that can be part of such a cluster.
    #[inline]
    pub(in crate::render) fn may_show_clusters(&self) -> bool {
        self.state.has_sent_clusters
    }

    /// Whether the cell that starts at `col` continues the cluster of the cell before it.
    #[inline]
    pub(in crate::render) fn continues_cluster(&self, line: &[PackedCell], col: usize) -> bool {
        let may_continue = |cell: &PackedCell| cell.ascii().is_none() && !cell.is_tail();
        col > 0
            && line.get(col).is_some_and(may_continue)
            && self.joins(line[col - 1 - usize::from(line[col - 1].is_tail())], line[col])
    }

    fn joins(&self, left: PackedCell, right: PackedCell) -> bool {
        let mut buffers = [[0; 4]; 2];
        let [left_buffer, right_buffer] = &mut buffers;
        #[cfg(feature = "images")]
        if left.is_graphic() || right.is_graphic() {
            return false;
        }
        self.settings.encoding == Encoding::Utf8
            && text::joins(self.text_of(left, left_buffer), self.text_of(right, right_buffer))
    }

    /// The column after the cluster that starts at `col`.
    #[inline]
    pub(in crate::render) fn cluster_end(&self, line: &[PackedCell], col: usize) -> usize {
        let mut end = col + line[col].width();
        // The text of most rows is spared the look-up.
        let is_plain =
            matches!(line[col].glyph(), Glyph::Char(c) if text::plain_width(c).is_some());
        while !is_plain && self.continues_cluster(line, end) {
            end += line[end].width();
        }
        end
    }

    /// Writes the cells of one cluster at the cursor, which is at `col`.
    ///
    /// Returns the columns that the terminal may have used, which can be more than the cells'.
    pub(in crate::render) fn put_cluster(
        &mut self,
        row: usize,
        packed_cells: &[PackedCell],
        col: usize,
    ) -> usize {
        let cells =
            || (col..).zip(packed_cells.iter().copied()).filter(|(_, cell)| !cell.is_tail());
        let mut buffer = [0; 4];
        let mut reach = 0;
        for (_, cell) in cells() {
            let text = self.text_of(cell, &mut buffer);
            reach += unicode::disputed_reach(text, cell.width()).unwrap_or(cell.width());
        }
        self.state.has_sent_clusters = true;

        // Each cell is written by itself where it may need the care that `put` takes.
        if col + reach >= self.cols || self.settings.widens_ambiguous() {
            let mut end = col;
            for (col, cell) in cells() {
                self.move_to(row, col, &[]);
                end = end.max(col + self.put(cell, col));
                self.advance(self.cols);
            }
            return end - col;
        }

        for (_, cell) in cells() {
            self.set_look(cell);
            self.out.extend_from_slice(&b"  "[..cell.width()]);
        }
        self.state.col = Some(col + packed_cells.len());
        self.step_back_to(col);
        for (_, cell) in cells() {
            self.set_look(cell);
            self.out.extend_from_slice(self.text_of(cell, &mut buffer).as_bytes());
        }
        self.advance(self.cols);
        reach
    }
}
