//! What each cell of the screen is to show of an image, and whether it does yet.

use ttyflow_geometry::Position;
use ttyflow_image::{Fitted, FittedId, Layout};

use super::blocks::block;
use super::store::Store;
use crate::render::graphics::{Graphics, ImageProtocol};
use crate::render::settings::Settings;
use crate::storage::{Damage, Grid, Interner, PackedCell};
use crate::style::Pen;
use crate::tile::Tile;

/// What a cell is to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Wanted {
    pub(super) id: FittedId,
    pub(super) tile: Position,
    pub(super) background: Pen,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CellState {
    /// `None` for text.
    pub(super) wanted: Option<Wanted>,
    /// Whether the terminal has yet to be sent its pixels.
    pub(super) is_waiting: bool,
    /// Whether it was sent some in this round. Cells take turns, so that an image which keeps
    /// changing is not only ever sent its first rows, and does not starve another.
    pub(super) had_turn: bool,
}

#[derive(Debug, Default)]
pub(super) struct ImageCells {
    pub(super) resolved: Grid,
    /// Row by row.
    pub(super) cells: Vec<CellState>,
    pub(super) has_tiles: bool,
    pub(super) has_sent_pixels: bool,
    /// Whether a chunk has been stored that a waiting cell elsewhere may be able to use.
    pub(super) has_new_chunks: bool,
}

pub(super) struct Context<'a> {
    pub(super) graphics: Graphics,
    pub(super) settings: &'a Settings,
    pub(super) interner: &'a Interner,
    pub(super) store: Option<&'a Store>,
    pub(super) is_last_frame: bool,
}

impl ImageCells {
    pub(super) fn has_waiting_cells(&self) -> bool {
        self.cells.iter().any(|cell| cell.is_waiting)
    }

    pub(super) fn index(&self, at: Position) -> usize {
        usize::from(at.row()) * self.resolved.cols() + usize::from(at.col())
    }

    /// Has every cell resolved anew, with nothing kept of what it showed.
    pub(super) fn invalidate(&mut self) {
        self.resolved.fill(PackedCell::UNKNOWN);
        self.resend();
    }

    /// Has every cell sent again. Its old pixels stay until then.
    pub(super) fn resend(&mut self) {
        for cell in &mut self.cells {
            cell.is_waiting = cell.wanted.take().is_some();
        }
    }

    /// Has the cells that are drawn as characters resolved anew.
    pub(super) fn invalidate_blocks(&mut self) {
        let cells = (0..self.resolved.rows()).flat_map(|row| self.resolved.row(row));
        for (cell, _) in self.cells.iter_mut().zip(cells).filter(|(_, packed)| !packed.is_graphic())
        {
            cell.is_waiting = cell.wanted.take().is_some();
        }
    }

    /// Says that the pixels of a cell have been written over with a space.
    pub(super) fn lose(&mut self, at: Position, shown: &mut Grid) {
        let row = usize::from(at.row());
        let col = usize::from(at.col());
        let blank = self.resolved.row(row)[col].blanked();
        self.resolved.row_mut(row)[col] = blank;
        shown.row_mut(row)[col] = blank;
        let index = self.index(at);
        self.cells[index].is_waiting = true;
    }

    pub(super) fn resolve(
        &mut self,
        context: &Context<'_>,
        picture: &Grid,
        shown: &Grid,
        damage: &mut Damage,
    ) {
        if self.resolved.size() != picture.size() {
            self.resolved = Grid::new(picture.size());
            self.cells = vec![CellState::default(); picture.cells()];
        }
        let may_find_chunk = std::mem::take(&mut self.has_new_chunks);
        let paints_cells = context.graphics.protocol.paints_cells();
        let mut layouts = LayoutCache(None);
        self.has_tiles = false;
        for (row, cells) in self.cells.chunks_mut(picture.cols()).enumerate() {
            let resolved = self.resolved.row_mut(row);
            let is_last_row = row + 1 == picture.rows();
            for (col, (&packed, cell)) in picture.row(row).iter().zip(cells).enumerate() {
                let Some(fitted) = context.interner.fitted(packed) else {
                    // The picture's own damage covers this.
                    *cell = CellState::default();
                    resolved[col] = packed;
                    continue;
                };
                self.has_tiles = true;
                let old = resolved[col];
                let background = packed.pen().background_only();
                let wanted =
                    Wanted { id: fitted.id(), tile: Tile::position(packed.pen()), background };
                let is_lost = paints_cells && old.is_graphic() && shown.row(row)[col] != old;
                let is_same = cell.wanted.replace(wanted) == Some(wanted) && !is_lost;
                let may_change = may_find_chunk || context.draws_blocks(is_last_row);
                if is_same && !(cell.is_waiting && may_change) {
                    continue;
                }
                let layout = layouts.get(fitted, context.graphics);
                let ready = context.ready_cell(fitted, &layout, wanted, is_last_row);
                cell.is_waiting = ready.is_none();
                // The old pixels stay until the new ones come, so that an animation does not blink.
                let keeps_old =
                    old.is_graphic() && old.pen().background_only() == background && !is_lost;
                resolved[col] =
                    ready.unwrap_or(if keeps_old { old } else { PackedCell::space(background) });
                damage.add(row, col..col + 1);
            }
        }
        if !self.has_waiting_cells() {
            self.cells.iter_mut().for_each(|cell| cell.had_turn = false);
        }
    }
}

impl Context<'_> {
    fn draws_blocks(&self, is_last_row: bool) -> bool {
        let Graphics { protocol, is_provisional, .. } = self.graphics;
        // After pixels the cursor may go to the next row, which at the bottom would scroll.
        let would_scroll = is_last_row && protocol.paints_cells();
        let is_store_full = self.store.is_some_and(Store::is_full);
        self.is_last_frame
            || !is_provisional
                && (protocol == ImageProtocol::HalfBlocks || would_scroll || is_store_full)
    }

    /// What the cell can be painted as, unless it has to wait for pixels.
    fn ready_cell(
        &self,
        fitted: &Fitted,
        layout: &Layout,
        wanted: Wanted,
        is_last_row: bool,
    ) -> Option<PackedCell> {
        if !layout.touches(wanted.tile) {
            return Some(PackedCell::space(wanted.background));
        }
        let stored =
            self.store.and_then(|store| store.find(wanted.id, wanted.tile, wanted.background));
        let as_block = || block(fitted, layout, wanted.tile, wanted.background, self.settings);
        stored.or_else(|| self.draws_blocks(is_last_row).then(as_block))
    }
}

/// The layout of the last image, which is nearly always that of the next cell.
struct LayoutCache(Option<(FittedId, Layout)>);

impl LayoutCache {
    fn get(&mut self, fitted: &Fitted, graphics: Graphics) -> Layout {
        self.0.take_if(|(id, _)| *id != fitted.id());
        self.0.get_or_insert_with(|| (fitted.id(), fitted.layout(graphics.cell))).1
    }
}
