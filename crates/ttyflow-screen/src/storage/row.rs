//! The cells of one row, which any number of grids can share.
//!
//! Between frames a window, the wanted screen and the shown screen mostly hold the same cells. They
//! keep one copy of each such row, and whoever writes to it first takes a copy of its own.

use std::cell::RefCell;
use std::ops::Range;

use triomphe::Arc;

use super::PackedCell;
use crate::style::Pen;

/// The most bytes of unused rows that a thread keeps. It is enough for 200 rows of 400 columns.
const MAX_SPARE_BYTES: usize = 1024 * 1024;

thread_local! {
    /// Each frame takes about as many rows as the last gave up, so these save allocating them.
    /// They belong to the thread and not to a grid, or every idle terminal would hold some.
    static SPARE: RefCell<Spare> = const { RefCell::new(Spare { rows: Vec::new(), bytes: 0 }) };
}

/// Nobody else holds any of its rows.
struct Spare {
    rows: Vec<Row>,
    bytes: usize,
}

/// Cloning shares the cells. This `Arc` has no weak count, so checking that a row is not shared is
/// a plain load.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    cells: Arc<[PackedCell]>,
    /// The cells from here on are known to be blank, so they need not be compared or erased.
    extent: u32,
    /// If not, no cell insists on one of the terminal's own colours.
    may_have_terminal_colors: bool,
}

impl Row {
    #[inline]
    pub(crate) fn filled(length: usize, with: PackedCell) -> Self {
        let mut row = Self::unshared(length);
        row.fill(0..length, with);
        row
    }

    /// The caller must set every cell, since they may still hold another terminal's text.
    #[inline]
    fn unshared(length: usize) -> Self {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().take(length)).ok().flatten();
        spare.unwrap_or_else(|| Self {
            cells: std::iter::repeat_n(PackedCell::BLANK, length).collect(),
            extent: 0,
            may_have_terminal_colors: false,
        })
    }

    #[inline]
    pub(crate) fn cells(&self) -> &[PackedCell] {
        &self.cells
    }

    /// A column from which all cells are blank. It need not be the first such column.
    #[inline]
    pub(crate) fn extent(&self) -> usize {
        self.extent as usize
    }

    #[inline]
    pub(crate) fn has_terminal_colors(&self, cols: Range<usize>) -> bool {
        self.may_have_terminal_colors && PackedCell::have_terminal_colors(&self.cells[cols])
    }

    #[inline]
    pub(crate) fn cells_mut(&mut self) -> &mut [PackedCell] {
        self.cells_mut_before(self.cells.len())
    }

    /// The cells before `end`.
    #[inline]
    pub(crate) fn cells_mut_before(&mut self, end: usize) -> &mut [PackedCell] {
        self.extent = self.extent.max(end as u32);
        self.may_have_terminal_colors = true;
        &mut self.own_cells()[..end]
    }

    /// Has `write` change some cells, and returns which. It may use no colours but those of `pens`.
    #[inline]
    pub(crate) fn write(
        &mut self,
        pens: [Pen; 2],
        write: impl FnOnce(&mut [PackedCell]) -> Range<usize>,
    ) -> Range<usize> {
        let written = write(self.own_cells());
        self.extent = self.extent.max(written.end as u32);
        self.may_have_terminal_colors |= Pen(pens[0].0 | pens[1].0).has_terminal_colors();
        written
    }

    #[inline]
    pub(crate) fn fill(&mut self, cols: Range<usize>, with: PackedCell) {
        if with != PackedCell::BLANK {
            self.write([with.pen(); 2], |cells| {
                cells[cols.clone()].fill(with);
                cols
            });
        } else if cols.start < self.extent() {
            let used = cols.start..cols.end.min(self.extent());
            bytemuck::fill_zeroes(&mut self.own_cells()[used]);
            if cols.end >= self.extent() {
                self.extent = cols.start as u32;
                self.may_have_terminal_colors &= cols.start > 0;
            }
        }
    }

    #[inline]
    pub(crate) fn is_shared(&self) -> bool {
        !self.cells.is_unique()
    }

    #[inline]
    pub(crate) fn is_shared_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.cells, &other.cells)
    }

    /// Whether the two have the same cells in `cols`.
    #[inline]
    pub(crate) fn equals(&self, other: &Self, cols: Range<usize>) -> bool {
        let used = cols.start..cols.end.min(self.extent().max(other.extent()));
        self.is_shared_with(other)
            || used.is_empty()
            || PackedCell::all_equal(&self.cells[used.clone()], &other.cells[used])
    }

    /// Shares the cells of `other` from now on. Its own are used again if nobody else holds them.
    #[inline]
    pub(crate) fn share(&mut self, other: &Self) {
        if self.is_shared_with(other) {
            return;
        }
        let old = std::mem::replace(self, other.clone());
        if !old.is_shared() {
            // It fails only while the thread ends, and the row is then freed.
            let _ = SPARE.try_with(|spare| spare.borrow_mut().keep(old));
        }
    }

    /// A row of another length that starts with the first `kept` of these cells.
    pub(crate) fn resized(&self, length: usize, kept: usize) -> Self {
        let used = kept.min(self.extent());
        let mut row = Self::unshared(length);
        row.cells_mut_before(used).copy_from_slice(&self.cells[..used]);
        row.fill(used..length, PackedCell::BLANK);
        Self { may_have_terminal_colors: self.may_have_terminal_colors, ..row }
    }

    #[inline]
    fn own_cells(&mut self) -> &mut [PackedCell] {
        if self.is_shared() {
            self.unshare();
        }
        Arc::get_mut(&mut self.cells).expect("the row has just been made its own")
    }

    #[inline(never)]
    fn unshare(&mut self) {
        self.cells = self.resized(self.cells.len(), self.cells.len()).cells;
    }
}

impl Spare {
    /// A row of another length is freed, so that those of a terminal that has gone do not stay.
    #[inline]
    fn take(&mut self, length: usize) -> Option<Row> {
        let row = self.rows.pop()?;
        self.bytes -= size_of_val(row.cells());
        (row.cells.len() == length).then_some(row)
    }

    #[inline]
    fn keep(&mut self, row: Row) {
        let bytes = self.bytes + size_of_val(row.cells());
        if bytes <= MAX_SPARE_BYTES && !row.cells.is_empty() {
            self.bytes = bytes;
            self.rows.push(row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const X: PackedCell = PackedCell::char('x', false, Pen::PLAIN);

    #[test]
    fn writing_leaves_those_who_share_a_row_alone() {
        let first = Row::filled(3, X);
        let mut second = first.clone();
        second.cells_mut()[1] = PackedCell::BLANK;
        assert_eq!(first.cells(), [X; 3]);
        assert_eq!(second.cells(), [X, PackedCell::BLANK, X]);
    }

    #[test]
    fn what_a_row_knows_of_its_cells_stays_true() {
        let mut random = fastrand::Rng::with_seed(1);
        let kinds =
            [PackedCell::BLANK, X, PackedCell::space(Pen::PLAIN.with_terminal_background())];
        let mut rows = vec![Row::filled(6, X); 3];
        let mut models = [[X; 6]; 3];
        for _ in 0..20_000 {
            let (this, other, cell) =
                (random.usize(..3), random.usize(..3), kinds[random.usize(..3)]);
            let start = random.usize(..=6);
            let mut cols = start..random.usize(start..=6);
            let source = rows[other].clone();
            match random.u8(..6) {
                0 => rows[this].cells_mut_before(cols.end)[start..].fill(cell),
                1 => {
                    rows[this].write([cell.pen(); 2], |cells| {
                        cells[cols.clone()].fill(cell);
                        cols.clone()
                    });
                }
                2 => {
                    rows[this].share(&source);
                    (models[this], cols) = (models[other], 0..0);
                }
                3 => (rows[this], cols) = (Row::filled(6, cell), 0..6),
                _ => rows[this].fill(cols.clone(), cell),
            }
            models[this][cols].fill(cell);

            let (row, model) = (&rows[this], models[this]);
            assert_eq!(row.cells(), model);
            assert_eq!(row.has_terminal_colors(0..6), model.contains(&kinds[2]));
            assert_eq!(
                row.equals(&rows[other], start..6),
                model[start..] == models[other][start..]
            );
        }
    }

    #[test]
    fn spare_rows_are_bounded_and_show_nothing_of_their_past() {
        let blank = Row::filled(100, PackedCell::BLANK);
        let mut rows: Vec<_> = (0..2000).map(|_| Row::filled(100, X)).collect();
        rows.iter_mut().for_each(|row| row.share(&blank));
        let kept = SPARE.with_borrow(|spare| spare.rows.len());
        assert_eq!(kept, MAX_SPARE_BYTES / size_of::<[PackedCell; 100]>());
        assert_eq!(blank.resized(100, 1).cells(), blank.cells());
    }
}
