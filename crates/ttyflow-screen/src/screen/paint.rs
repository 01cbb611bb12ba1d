//! Copies canvases on to the screen and its layers.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use ttyflow_geometry::{Position, Rect, Size};

use super::coverage::BASE;
use super::{LayerId, Placement, Requests, Screen, columns};
use crate::Canvas;
use crate::storage::{CellBuffer, PackedCell, paste};

/// When painting reaches the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timing {
    Now,
    /// At the next commit.
    Staged,
}

/// A rectangle of a cell buffer, and where it goes.
struct Transfer {
    source: Rect,
    target: Position,
    layer: Option<LayerId>,
    timing: Timing,
}

impl Transfer {
    #[inline]
    fn target_row(&self, row: usize) -> usize {
        usize::from(self.target.row()) + row - usize::from(self.source.top())
    }
}

impl Screen {
    /// Copies a canvas on to the screen, which then has its cursor too.
    ///
    /// Only what was touched since the canvas was last painted is copied, so a canvas that lies
    /// over another is not wiped out by changes elsewhere in the lower one. Whatever is
    /// [staged](Self::stage) is committed first.
    pub fn paint(&mut self, canvas: &mut Canvas, placement: Placement) {
        self.commit();
        self.transfer(canvas, placement, Timing::Now);
        self.tidy();
    }

    /// Has the next frame draw `area` even if the terminal should be showing it already.
    pub fn invalidate(&mut self, area: Rect) {
        let area = area.intersection(self.size().into());
        for row in area.top()..area.bottom() {
            self.invalid.add(row.into(), columns(area));
        }
    }

    pub(super) fn transfer(&mut self, canvas: &mut Canvas, placement: Placement, timing: Timing) {
        let layer = placement.layer;
        if layer.is_some_and(|id| self.stack.get(id).is_none()) {
            return;
        }
        let corner = placement.view.unwrap_or_default();
        let target = placement.area.position();
        let mut visible = Size::default();
        let handover = canvas.hand_over(|cell_buffer, area| {
            if let Some((id, position)) = layer.zip(placement.layer_position) {
                self.fit_layer(id, position, cell_buffer, timing);
            }
            let bounds = self.prepare_target(layer, timing);
            let room = placement.area.intersection(bounds.into()).size();
            visible = Rect::new(corner, room).intersection(area.size().into()).size();
            let source = Rect::new(area.position().offset(corner), visible);
            let transfer = Transfer { source, target, layer, timing };
            if placement.view.is_some() {
                self.copy_all(cell_buffer, &transfer);
            } else {
                self.copy_touched(cell_buffer, &transfer);
            }
        });

        let cursor = canvas.cursor().relative_to(corner);
        let cursor = cursor.filter(|&at| !placement.leaves_cursor && visible.contains(at));
        let cursor = cursor.map(|at| target.offset(at));
        let rows = handover.redraw.start.saturating_sub(corner.row())
            ..handover.redraw.end.saturating_sub(corner.row()).min(visible.rows());
        let size = Size::new(rows.len() as u16, visible.cols());
        let redraw = Rect::new(target.offset(Position::new(rows.start, 0)), size);
        let requests = Requests {
            frame: true,
            clear: handover.clear,
            no_line_moves: !placement.moves_lines,
            no_char_moves: !placement.moves_chars,
        };
        match timing {
            Timing::Now => {
                self.place_cursor(layer, cursor);
                self.invalidate_on(layer, redraw);
                self.requests.merge(requests);
            }
            Timing::Staged => {
                let draft = self.staging.draft(layer);
                draft.cursor = cursor;
                for row in redraw.top()..redraw.bottom() {
                    draft.invalid.add(row.into(), columns(redraw));
                }
                self.staging.requests.merge(requests);
            }
        }
    }

    /// Puts a layer at `position`, with the size of the canvas that `cell_buffer` was made for.
    fn fit_layer(
        &mut self,
        id: LayerId,
        position: Position,
        cell_buffer: &CellBuffer,
        timing: Timing,
    ) {
        let layer = Some(id);
        let old_size = self.prepare_target(layer, timing);
        let area = Rect::new(position, cell_buffer.root_size);
        match timing {
            Timing::Now => self.place_layer(id, area),
            Timing::Staged => self.staging.draft(layer).area = Some(area),
        }
        // Painting a subcanvas alone would leave the rest of the new cells blank.
        if self.prepare_target(layer, timing) != old_size {
            let source = cell_buffer.root_size.into();
            self.copy_all(
                cell_buffer,
                &Transfer { source, target: Position::ORIGIN, layer, timing },
            );
        }
    }

    /// Makes ready what is to be painted on, and returns its size.
    fn prepare_target(&mut self, layer: Option<LayerId>, timing: Timing) -> Size {
        let layer_size = layer.and_then(|id| self.stack.get(id)).map(|layer| layer.grid.size());
        let mut size = layer_size.unwrap_or(self.size());
        if timing == Timing::Staged {
            let draft = self.staging.draft(layer);
            size = draft.area.map_or(size, Rect::size);
            draft.fit(size);
        }
        size
    }

    pub(super) fn place_cursor(&mut self, layer: Option<LayerId>, cursor: Option<Position>) {
        self.painted_cursor = match layer {
            Some(id) => {
                self.stack.set_cursor(id, cursor);
                self.stack.shown_cursor_of(id)
            }
            None => {
                self.cursor = cursor;
                cursor
            }
        };
    }

    /// Like [`invalidate`](Self::invalidate), with an area that counts from the corner of `layer`.
    pub(super) fn invalidate_on(&mut self, layer: Option<LayerId>, area: Rect) {
        let origin = layer.and_then(|id| self.stack.get(id)).map(|layer| layer.origin);
        self.invalidate(Rect::new(origin.unwrap_or_default().offset(area.position()), area.size()));
    }

    fn copy_all(&mut self, cell_buffer: &CellBuffer, transfer: &Transfer) {
        if !transfer.source.size().is_empty() {
            for row in transfer.source.top()..transfer.source.bottom() {
                self.copy_span(cell_buffer, transfer, row.into(), columns(transfer.source));
            }
        }
    }

    fn copy_touched(&mut self, cell_buffer: &mut CellBuffer, transfer: &Transfer) {
        let source = transfer.source;
        let touched = cell_buffer.touched.rows();
        let may_share = transfer.timing == Timing::Now
            && transfer.layer.is_none()
            && self.stack.base.is_none()
            && cell_buffer.grid.cols() == self.picture.cols()
            && source.left() == transfer.target.col();
        for row in touched.start.max(source.top().into())..touched.end.min(source.bottom().into()) {
            let Some(mut cols) = cell_buffer.touched.cols(row, columns(source)) else { continue };
            cell_buffer.touched.remove(row, cols.clone());
            // Neither a touched span nor a subwindow's edge may cut a wide cell.
            let cells = cell_buffer.grid.row(row);
            let shift =
                usize::from(transfer.target.col()) + cols.start - usize::from(source.left());
            cols.start -= usize::from(cells[cols.start].is_tail() && shift > 0);
            cols.end += usize::from(cells[cols.end - 1].is_wide());
            if !(may_share
                && self.paint_by_sharing(cell_buffer, row, transfer.target_row(row), cols.clone()))
            {
                self.copy_span(cell_buffer, transfer, row, cols);
            }
        }
    }

    fn copy_span(
        &mut self,
        cell_buffer: &CellBuffer,
        transfer: &Transfer,
        row: usize,
        cols: Range<usize>,
    ) {
        let to_row = transfer.target_row(row);
        let to_col =
            usize::from(transfer.target.col()) + cols.start - usize::from(transfer.source.left());
        let cells = &cell_buffer.grid.row(row)[cols];
        if cell_buffer.interner.is_empty() {
            self.deliver(transfer, to_row, to_col, cells);
        } else {
            let mut adopted = mem::take(&mut self.adopted);
            adopted.clear();
            adopted.extend_from_slice(cells);
            Arc::make_mut(&mut self.interner).adopt_all(&mut adopted, &cell_buffer.interner);
            self.deliver(transfer, to_row, to_col, &adopted);
            self.adopted = adopted;
        }
        match transfer.timing {
            Timing::Now => self.share_copies(transfer.layer, to_row, &cell_buffer.grid, row),
            Timing::Staged => {
                let draft = &mut self.staging.draft(transfer.layer).grid;
                if draft.has_copy_of(to_row, &cell_buffer.grid, row) {
                    draft.share_row(to_row, &cell_buffer.grid, row);
                }
            }
        }
    }

    #[inline]
    fn deliver(&mut self, transfer: &Transfer, row: usize, col: usize, cells: &[PackedCell]) {
        match transfer.timing {
            Timing::Now => self.write(transfer.layer, row, col, cells),
            Timing::Staged => {
                let draft = self.staging.draft(transfer.layer);
                let target = draft.grid.row_mut(row);
                let written = paste(target, col, clip(cells, target, col));
                draft.written.add(row, written);
            }
        }
    }

    /// Puts what fits of `cells` on a layer or beneath the layers, and updates the picture.
    pub(super) fn write(
        &mut self,
        layer: Option<LayerId>,
        row: usize,
        col: usize,
        cells: &[PackedCell],
    ) {
        let (grid, origin, level) = match layer.map(|id| self.stack.get(id)) {
            Some(Some(layer)) => (&layer.grid, layer.origin, layer.level),
            Some(None) => return,
            None => (self.stack.base.as_ref().unwrap_or(&self.picture), Position::ORIGIN, BASE),
        };
        if row >= grid.rows() || col >= grid.cols() {
            return;
        }
        let cells = clip(cells, grid.row(row), col);
        let is_cut = cells.first().is_some_and(|cell| cell.is_tail())
            || cells.last().is_some_and(|cell| cell.is_wide());
        if !is_cut && PackedCell::all_equal(&grid.row(row)[col..][..cells.len()], cells) {
            return;
        }
        // Borrowed for writing only now, since that copies a picture which a frame still shares.
        let grid = match layer.and_then(|id| self.stack.get_mut(id)) {
            Some(layer) => &mut layer.grid,
            None => self.stack.base.as_mut().unwrap_or_else(|| Arc::make_mut(&mut self.picture)),
        };
        let target = grid.row_mut(row);
        let written = paste(target, col, cells);
        PackedCell::resolve_colors(&mut target[written.clone()]);
        if self.stack.base.is_none() {
            return self.damage.add(row, written);
        }

        let row = usize::from(origin.row()) + row;
        let left = usize::from(origin.col());
        let cols = left + written.start..self.picture.cols().min(left + written.end);
        let is_on_screen = row < self.picture.rows() && !cols.is_empty();
        if is_on_screen && self.stack.is_seen(level, row, cols.clone()) {
            self.recompose_span(row, cols);
        }
    }

    /// Frees interned parts that are no longer used, when there are many. It renumbers the cells.
    pub(super) fn tidy(&mut self) {
        if self.interner.is_due_for_collection(self.picture.cells() + self.stack.cells()) {
            let grids = self.stack.grids_mut().chain(self.staging.grids_mut());
            let mut grids: Vec<_> = grids.chain([Arc::make_mut(&mut self.picture)]).collect();
            let is_renumbered = Arc::make_mut(&mut self.interner).collect(&mut grids);
            self.interner_epoch += u64::from(is_renumbered);
        }
    }
}

/// As many of `cells` as fit in `row` from `col` on.
fn clip<'a>(cells: &'a [PackedCell], row: &[PackedCell], col: usize) -> &'a [PackedCell] {
    &cells[..cells.len().min(row.len() - col)]
}
