use std::collections::VecDeque;
use std::ops::Range;

use ttyflow_geometry::Size;

use super::{PackedCell, Row};
use crate::style::Pen;

/// A rectangle of cells.
///
/// Each row is kept by itself, so that scrolling moves no cells and equal rows can be shared. As
/// with a `Vec`, a row has room to spare after growing, so that growing a column at a time is linear
/// overall.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    size: Size,
    /// Each has at least one cell for each column, and at most two.
    rows: VecDeque<Row>,
}

impl Grid {
    pub(crate) fn new(size: Size) -> Self {
        Self::filled(size, PackedCell::BLANK)
    }

    /// Its rows share their cells until they are written to.
    pub(crate) fn filled(size: Size, with: PackedCell) -> Self {
        let row = Row::filled(size.cols().into(), with);
        Self { size, rows: vec![row; size.rows().into()].into() }
    }

    pub(crate) fn size(&self) -> Size {
        self.size
    }

    pub(crate) fn rows(&self) -> usize {
        self.size.rows().into()
    }

    pub(crate) fn cols(&self) -> usize {
        self.size.cols().into()
    }

    pub(crate) fn cells(&self) -> usize {
        self.rows() * self.cols()
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[PackedCell] {
        &self.rows[row].cells()[..self.cols()]
    }

    /// This copies a row that is shared, so it is only for one that will change.
    #[inline]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [PackedCell] {
        let cols = self.cols();
        &mut self.rows[row].cells_mut()[..cols]
    }

    /// Like [`row_mut`](Self::row_mut), for the cells before `end`.
    #[inline]
    pub(crate) fn row_mut_before(&mut self, row: usize, end: usize) -> &mut [PackedCell] {
        self.rows[row].cells_mut_before(end)
    }

    /// Has `write` change some cells of a row, and returns which. It may use no colours but those
    /// of `pens`, which is what makes the row cheaper to paint than after [`row_mut`](Self::row_mut).
    #[inline]
    pub(crate) fn write(
        &mut self,
        row: usize,
        pens: [Pen; 2],
        write: impl FnOnce(&mut [PackedCell]) -> Range<usize>,
    ) -> Range<usize> {
        let cols = self.cols();
        self.rows[row].write(pens, |cells| write(&mut cells[..cols]))
    }

    /// A column from which all cells of `row` are blank. It need not be the first such column.
    #[inline]
    pub(crate) fn extent(&self, row: usize) -> usize {
        self.rows[row].extent().min(self.cols())
    }

    /// Whether any of these cells insists on one of the terminal's own colours.
    #[inline]
    pub(crate) fn has_terminal_colors(&self, row: usize, cols: Range<usize>) -> bool {
        self.rows[row].has_terminal_colors(cols)
    }

    /// Whether `cols` of `row` are the same as those of a row of `other`.
    #[inline]
    pub(crate) fn has_cells_of(
        &self,
        row: usize,
        other: &Self,
        other_row: usize,
        cols: Range<usize>,
    ) -> bool {
        self.rows[row].equals(&other.rows[other_row], cols)
    }

    /// The rows of which `will_change` is true.
    pub(crate) fn rows_mut(
        &mut self,
        will_change: impl Fn(&[PackedCell]) -> bool,
    ) -> impl Iterator<Item = &mut [PackedCell]> {
        let cols = self.cols();
        let rows = self.rows.iter_mut().filter(move |row| will_change(&row.cells()[..cols]));
        rows.map(move |row| &mut row.cells_mut()[..cols])
    }

    /// Every cell that has interned parts, among others.
    pub(crate) fn interned_cells(&mut self) -> impl Iterator<Item = &mut PackedCell> {
        self.rows_mut(PackedCell::have_interner).flatten()
    }

    pub(crate) fn fill(&mut self, with: PackedCell) {
        let filled = Row::filled(self.cols(), with);
        self.rows.iter_mut().for_each(|row| row.share(&filled));
    }

    #[inline]
    pub(crate) fn fill_span(&mut self, row: usize, cols: Range<usize>, with: PackedCell) {
        let is_whole = cols.len() == self.cols();
        let row = &mut self.rows[row];
        if is_whole && row.is_shared() && (row.extent() > 0 || with != PackedCell::BLANK) {
            *row = Row::filled(cols.len(), with);
        } else {
            row.fill(cols, with);
        }
    }

    /// Makes `row` the same as a row of `source`, which is as wide, without copying it.
    #[inline]
    pub(crate) fn share_row(&mut self, row: usize, source: &Self, source_row: usize) {
        self.rows[row].share(&source.rows[source_row]);
    }

    /// Whether it has such a row, which equals a row of `source` and does not share its memory.
    #[inline]
    pub(crate) fn has_copy_of(&self, row: usize, source: &Self, source_row: usize) -> bool {
        self.cols() == source.cols()
            && self.rows.get(row).is_some_and(|it| !it.is_shared_with(&source.rows[source_row]))
            && self.has_cells_of(row, source, source_row, 0..self.cols())
    }

    /// Shares each of `rows` that equals the row `by` below it in `source`, which has the same size.
    pub(crate) fn share_equal_rows(&mut self, rows: Range<usize>, source: &Self, by: isize) {
        let cols = self.cols();
        let theirs = source.rows.range(rows.start.wrapping_add_signed(by)..);
        for (ours, theirs) in self.rows.range_mut(rows).zip(theirs) {
            if ours.equals(theirs, 0..cols) {
                ours.share(theirs);
            }
        }
    }

    /// Copies the columns `cols` of one row to the same columns of another.
    pub(crate) fn copy_row(&mut self, from: usize, to: usize, cols: Range<usize>) {
        let source = self.rows[from].clone();
        self.row_mut(to)[cols.clone()].copy_from_slice(&source.cells()[cols]);
    }

    pub(crate) fn swap_rows(&mut self, first: usize, second: usize) {
        self.rows.swap(first, second);
    }

    /// Moves the first `by` of `rows` to the end of them.
    pub(crate) fn rotate_up(&mut self, rows: Range<usize>, by: usize) {
        let down = rows.len() - by;
        // Moving one entry of the table shifts those between the range and the table's ends.
        let outside = self.rows() - rows.len();
        if by.min(down) * outside > rows.len() {
            return self.rows.make_contiguous()[rows].rotate_left(by);
        }
        let (count, from, to) = match by <= down {
            true => (by, rows.start, rows.end.saturating_sub(1)),
            false => (down, rows.end - 1, rows.start),
        };
        for _ in 0..count {
            if let Some(row) = self.rows.remove(from) {
                self.rows.insert(to, row);
            }
        }
    }

    /// Marks as unknown the whole cells that `cols` touch, and returns their columns.
    pub(crate) fn invalidate(&mut self, row: usize, mut cols: Range<usize>) -> Range<usize> {
        let cells = self.row_mut(row);
        cols.start -= usize::from(cells[cols.start].is_tail());
        cols.end += usize::from(cells[cols.end - 1].is_wide());
        cells[cols.clone()].fill(PackedCell::UNKNOWN);
        cols
    }

    /// Keeps what fits, and fills the rest with `blank`.
    pub(crate) fn resize(&mut self, size: Size, blank: PackedCell) {
        let old_cols = self.cols();
        self.size = size;
        let rows = self.rows();
        let cols = self.cols();
        self.rows.truncate(rows);
        if self.rows.capacity() > 4 * rows {
            self.rows.shrink_to_fit();
        }
        if cols != old_cols {
            let kept = cols.min(old_cols);
            for row in &mut self.rows {
                let room = row.cells().len();
                if cols > room {
                    *row = row.resized(cols.max(room + room / 4), kept);
                } else if room > 2 * cols {
                    *row = row.resized(cols, kept);
                }
                let cells = &mut row.cells_mut()[..cols];
                cells[kept..].fill(blank);
                mend_seam(cells, kept, |_| blank);
            }
        }
        if self.rows.len() < rows {
            self.rows.resize(rows, Row::filled(cols, blank));
        }
    }
}

/// Blanks any half of a wide cell that has lost its partner between `col - 1` and `col`.
///
/// Returns the column that it changed.
#[inline]
pub(crate) fn mend_seam(
    row: &mut [PackedCell],
    col: usize,
    blank: impl Fn(PackedCell) -> PackedCell,
) -> Option<usize> {
    let has_head = col > 0 && row[col - 1].is_wide();
    let has_tail = row.get(col).is_some_and(|cell| cell.is_tail());
    let orphan = match (has_head, has_tail) {
        (true, false) => col - 1,
        (false, true) => col,
        _ => return None,
    };
    row[orphan] = blank(row[orphan]);
    Some(orphan)
}

/// Copies `cells` into `row` at `col`, blanking wide cells that either end cuts, on both sides.
///
/// Returns the columns that it wrote.
pub(crate) fn paste(row: &mut [PackedCell], col: usize, cells: &[PackedCell]) -> Range<usize> {
    let mut written = col..col + cells.len();
    if cells.is_empty() {
        return written;
    }
    let target = &mut row[written.clone()];
    target.copy_from_slice(cells);
    mend_seam(target, 0, PackedCell::blanked);
    mend_seam(target, cells.len(), PackedCell::blanked);
    written.start -= usize::from(mend_seam(row, written.start, PackedCell::blanked).is_some());
    written.end += usize::from(mend_seam(row, written.end, PackedCell::blanked).is_some());
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scrolling_moves_no_cell() {
        let mut grid = Grid::new(Size::new(100, 3));
        let place = grid.row(50).as_ptr();
        grid.rotate_up(1..99, 1);
        assert_eq!(grid.row(49).as_ptr(), place);
    }

    #[test]
    fn any_resizes_and_rotations_keep_the_rows_and_bound_the_memory() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut grid = Grid::default();
        let mut model = Vec::<Vec<PackedCell>>::new();
        for _ in 0..5_000 {
            let mut near = |len: usize| (len + random.usize(..7)).saturating_sub(3).min(20);
            let rows = near(grid.rows());
            let cols = near(grid.cols());
            let blank = PackedCell::char(random.alphabetic(), false, Pen::PLAIN);
            grid.resize(Size::new(rows as u16, cols as u16), blank);
            model.resize(rows, Vec::new());
            model.iter_mut().for_each(|row| row.resize(cols, blank));

            let start = random.usize(..=rows);
            let range = start..random.usize(start..=rows);
            let by = random.usize(..=range.len());
            grid.rotate_up(range.clone(), by);
            model[range].rotate_left(by);

            assert_eq!((0..rows).map(|row| grid.row(row)).collect::<Vec<_>>(), model);
            assert!(grid.rows.iter().all(|row| row.cells().len() <= 2 * cols));
        }
    }
}
