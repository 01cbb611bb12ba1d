//! Has the picture share the rows of a canvas that is as wide as it is, in place of copying them.

use std::ops::Range;
use std::sync::Arc;

use super::{LayerId, Screen};
use crate::storage::{CellBuffer, Grid, PackedCell};

impl Screen {
    /// Paints `cols` of a row of `cell_buffer` at the same columns, if the two rows are then the same.
    /// Returns whether it did. There must be no layers.
    #[inline]
    pub(super) fn paint_by_sharing(
        &mut self,
        cell_buffer: &mut CellBuffer,
        row: usize,
        to_row: usize,
        cols: Range<usize>,
    ) -> bool {
        let new = &cell_buffer.grid;
        let is_same = |cols| new.has_cells_of(row, &self.picture, to_row, cols);
        // The cell buffer numbers its interned parts in its own way.
        if !cell_buffer.interner.is_empty()
            && PackedCell::have_interner(&new.row(row)[cols.clone()])
            || cols.len() < new.cols() && !(is_same(0..cols.start) && is_same(cols.end..new.cols()))
        {
            return false;
        }
        if is_same(cols.clone()) {
            // This way round, since the renderer shares the picture's row too.
            cell_buffer.grid.share_row(row, &self.picture, to_row);
        } else if new.has_terminal_colors(row, cols.clone()) {
            return false;
        } else {
            Arc::make_mut(&mut self.picture).share_row(to_row, new, row);
            self.damage.add(to_row, cols);
        }
        true
    }

    /// Gives up the copies of a row of `source` that painting it at `to_row` has made.
    pub(super) fn share_copies(
        &mut self,
        layer: Option<LayerId>,
        to_row: usize,
        source: &Grid,
        row: usize,
    ) {
        let (grid, top) = match layer.and_then(|id| self.stack.get_mut(id)) {
            Some(layer) => (Some(&mut layer.grid), layer.origin.row().into()),
            None => (self.stack.base.as_mut(), 0),
        };
        if let Some(grid) = grid.filter(|grid| grid.has_copy_of(to_row, source, row)) {
            grid.share_row(to_row, source, row);
        }
        if self.picture.has_copy_of(top + to_row, source, row) {
            Arc::make_mut(&mut self.picture).share_row(top + to_row, source, row);
        }
    }
}
