//! Writes chunks that have been encoded.

use ttyflow_geometry::Position;

use super::job::{Chunk, Part};
use super::layer::{CellState, ImageCells};
use super::store::Store;
use crate::render::emit::Emitter;
use crate::render::graphics::{Graphics, ImageProtocol};
use crate::storage::{Grid, PackedCell};
use crate::style::Pen;

impl ImageCells {
    /// Sends a chunk in sixel or in iTerm2's protocol, if its cells still want it.
    pub(super) fn paint(&mut self, chunk: &Chunk, emitter: &mut Emitter<'_>, shown: &mut Grid) {
        let part = &chunk.part;
        // The screen may have lost rows since the job began.
        let is_on_last_row = usize::from(part.at.row() + part.tiles.size().rows()) == emitter.rows;
        if is_on_last_row || !self.is_awaited(part) {
            return;
        }
        for (offset, &is_translucent) in part.offsets().zip(&chunk.is_translucent) {
            let (row, col) = indices(part.at.offset(offset));
            let old = shown.row(row)[col];
            if is_translucent && old.is_graphic() {
                emitter.move_to(row, col, &[]);
                emitter.put(old.blanked(), col);
            }
            self.fill(part, offset, shown, |background| {
                PackedCell::graphic(0, Position::ORIGIN, background)
            });
        }
        let (row, col) = indices(part.at);
        emitter.move_to(row, col, &[]);
        emitter.set_plain_pen(shown_background(emitter, shown.row(row)[col]));
        emitter.put_pixels(&chunk.bytes);
    }

    /// Has a terminal with kitty's protocol store a chunk, and shows it where it was meant for.
    pub(super) fn upload(
        &mut self,
        chunk: &Chunk,
        graphics: Graphics,
        store: &mut Store,
        emitter: &mut Emitter<'_>,
        shown: &mut Grid,
    ) {
        let part = &chunk.part;
        let is_in_place = self.is_awaited(part);
        let is_of_it = |cell: &CellState| cell.wanted.is_some_and(|it| it.id == part.fitted.id());
        // An image that has moved meanwhile can still use it.
        if store.is_full() || !is_in_place && !self.waiting().any(|(_, cell)| is_of_it(cell)) {
            return;
        }
        let number = store.add(chunk, graphics, emitter.out);
        self.has_new_chunks = true;
        self.has_sent_pixels = true;
        for offset in part.offsets().filter(|_| is_in_place) {
            let packed = self
                .fill(part, offset, shown, |background| store.cell_of(number, offset, background));
            if graphics.protocol != ImageProtocol::KittyPlacements {
                let (row, col) = indices(part.at.offset(offset));
                emitter.move_to(row, col, &[]);
                emitter.put(packed, col);
            }
        }
    }

    /// Whether all the cells of `part` are waiting for those tiles.
    ///
    /// They may be of a newer image by now. An animation whose frames come faster than they can be
    /// encoded would otherwise never be seen.
    fn is_awaited(&self, part: &Part) -> bool {
        part.offsets().all(|offset| {
            let cell = self.get(part.at.offset(offset));
            let wanted = cell.filter(|cell| cell.is_waiting).and_then(|cell| cell.wanted);
            wanted.is_some_and(|it| it.tile == part.tiles.position().offset(offset))
        })
    }

    /// Notes that a cell shows its pixels from `part`, and returns what it is packed as now.
    fn fill(
        &mut self,
        part: &Part,
        offset: Position,
        shown: &mut Grid,
        packed: impl FnOnce(Pen) -> PackedCell,
    ) -> PackedCell {
        let at = part.at.offset(offset);
        let round = self.round;
        let cell = self.update(at, |cell| {
            cell.last_turn = Some(round);
            cell.is_waiting = cell.wanted.is_some_and(|wanted| wanted.id != part.fitted.id());
        });
        let wanted = cell.and_then(|cell| cell.wanted);
        let packed = packed(wanted.map_or(Pen::PLAIN, |wanted| wanted.background));
        let (row, col) = indices(at);
        self.resolved.row_mut(row)[col] = packed;
        shown.row_mut(row)[col] = packed;
        self.has_sent_pixels = true;
        self.has_new_graphics = true;
        packed
    }
}

/// Writes a space over each cell of a row that has pixels and is wanted blank.
pub(in crate::render) fn write_over_pixels(
    emitter: &mut Emitter<'_>,
    row: usize,
    shown: &mut [PackedCell],
    wanted: impl Fn(usize) -> PackedCell,
) {
    for (col, cell) in shown.iter_mut().enumerate().take(emitter.cols) {
        if cell.is_graphic() && wanted(col).is_space() {
            *cell = wanted(col);
            emitter.move_to(row, col, &[]);
            emitter.put(*cell, col);
        }
    }
}

/// Some terminals give the cells under a picture the present background colour.
fn shown_background(emitter: &Emitter<'_>, cell: PackedCell) -> Pen {
    emitter.palette().reduce(cell.pen().background_only())
}

fn indices(at: Position) -> (usize, usize) {
    (at.row().into(), at.col().into())
}
