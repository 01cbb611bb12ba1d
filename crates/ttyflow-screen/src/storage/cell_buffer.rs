use std::ops::Range;

use ttyflow_geometry::Size;

use super::{Damage, Grid, Interner, PackedCell};

/// The cells behind a canvas and the subcanvases that share them.
#[derive(Clone, Debug, Default)]
pub(crate) struct CellBuffer {
    pub(crate) grid: Grid,
    pub(crate) interner: Interner,
    /// What has changed since it was last painted on a screen.
    pub(crate) touched: Damage,
    /// The size of the outermost canvas. The grid may be larger, for the sake of a subcanvas.
    pub(crate) root_size: Size,
}

impl CellBuffer {
    pub(crate) fn new(size: Size) -> Self {
        let grid = Grid::new(size);
        let touched = Damage::everywhere(grid.rows(), grid.cols());
        Self { grid, interner: Interner::default(), touched, root_size: size }
    }

    /// Keeps what fits, fills the rest with `blank`, and touches it all.
    pub(crate) fn resize(&mut self, size: Size, blank: PackedCell) {
        if usize::from(size.cols()) < self.grid.cols() {
            // Damage beyond the last column could never be taken away.
            self.touched.clear();
        }
        self.grid.resize(size, blank);
        self.touched.set_rows(self.grid.rows());
        self.touched.add_block(0..self.grid.rows(), 0..self.grid.cols());
    }

    /// Columns that the caller must fill with whole cells. A wide cell that they cut gets `blank`.
    #[inline]
    pub(crate) fn overwrite(
        &mut self,
        row: usize,
        cols: Range<usize>,
        blank: PackedCell,
    ) -> &mut [PackedCell] {
        self.prepare_to_overwrite(row, &cols, blank);
        &mut self.grid.row_mut_before(row, cols.end)[cols.start..]
    }

    /// Like [`overwrite`](Self::overwrite), with `cell` in every column.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        row: usize,
        cols: Range<usize>,
        cell: PackedCell,
        blank: PackedCell,
    ) {
        self.prepare_to_overwrite(row, &cols, blank);
        self.grid.fill_span(row, cols, cell);
    }

    /// Fills whole rows with `cell`.
    pub(crate) fn fill_rows(&mut self, rows: Range<usize>, cell: PackedCell) {
        let cols = 0..self.grid.cols();
        self.touched.add_block(rows.clone(), cols.clone());
        rows.for_each(|row| self.grid.fill_span(row, cols.clone(), cell));
    }

    #[inline]
    fn prepare_to_overwrite(&mut self, row: usize, cols: &Range<usize>, blank: PackedCell) {
        let cells = self.grid.row(row);
        if [cols.start, cols.end].iter().any(|&col| cells.get(col).is_some_and(|it| it.is_tail())) {
            self.cut(row, cols.start, blank);
            self.cut(row, cols.end, blank);
        }
        self.touched.add(row, cols.clone());
    }

    /// Replaces a wide cell that lies across the left edge of `col` with two of `blank`.
    pub(crate) fn cut(&mut self, row: usize, col: usize, blank: PackedCell) {
        if self.grid.row(row).get(col).is_some_and(|cell| cell.is_tail()) {
            self.grid.row_mut(row)[col - 1..=col].fill(blank);
            self.touched.add(row, col - 1..col + 1);
        }
    }

    /// Frees interned parts that are no longer used, when there are many. It renumbers the cells.
    #[inline]
    pub(crate) fn tidy(&mut self) {
        if self.interner.is_due_for_collection(self.grid.cells()) {
            self.collect();
        }
    }

    /// Frees every interned part that is no longer used. It renumbers the cells.
    #[cold]
    pub(crate) fn collect(&mut self) {
        self.interner.collect(&mut [&mut self.grid]);
    }
}
