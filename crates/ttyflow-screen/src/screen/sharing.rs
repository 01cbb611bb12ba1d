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
        let new = cell_buffer.grid.row(row);
        let old = self.picture.row(to_row);
        let Range { start, end } = cols;
        // The cell buffer numbers its interned parts in its own way.
        if !cell_buffer.interner.is_empty() && PackedCell::have_interner(&new[start..end])
            || start > 0 && !PackedCell::all_equal(&new[..start], &old[..start])
            || end < new.len() && !PackedCell::all_equal(&new[end..], &old[end..])
        {
            return false;
        }
        if PackedCell::all_equal(&new[start..end], &old[start..end]) {
            // This way round, since the renderer shares the picture's row too.
            cell_buffer.grid.share_row(row, &self.picture, to_row);
        } else if PackedCell::have_terminal_colors(&new[start..end]) {
            return false;
        } else {
            Arc::make_mut(&mut self.picture).share_row(to_row, &cell_buffer.grid, row);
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
