//! What each cell of an image on the screen is to show, and whether it does yet.
//!
//! Nothing is kept for the other cells, and a frame looks only at rows that have changed or wait for
//! pixels. So an icon costs the same on any screen.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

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

#[derive(Clone, Copy, Debug)]
pub(super) struct CellState {
    pub(super) col: u16,
    /// `None` if it is to be resolved anew.
    pub(super) wanted: Option<Wanted>,
    /// Whether the terminal has yet to be sent its pixels.
    pub(super) is_waiting: bool,
    /// The last round in which it was sent some. Cells take turns, so that an image which keeps
    /// changing is not only ever sent its first rows, and does not starve another.
    pub(super) last_turn: Option<u32>,
}

#[derive(Debug, Default)]
pub(super) struct ImageCells {
    /// It shares the picture's rows that have no image.
    pub(super) resolved: Grid,
    /// The cells of images in each row that has any, from the left.
    rows: BTreeMap<usize, Vec<CellState>>,
    /// No other row has a cell that waits.
    waiting_rows: BTreeSet<usize>,
    pub(super) round: u32,
    pub(super) has_sent_pixels: bool,
    /// Whether a chunk has been stored that a waiting cell elsewhere may be able to use.
    pub(super) has_new_chunks: bool,
    /// Whether a graphic cell of `resolved` has come, gone or changed since this was last reset.
    pub(super) has_new_graphics: bool,
}

pub(super) struct Context<'a> {
    pub(super) graphics: Graphics,
    pub(super) settings: &'a Settings,
    pub(super) interner: &'a Interner,
    pub(super) store: Option<&'a Store>,
    pub(super) is_last_frame: bool,
}

impl ImageCells {
    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The rows that have cells of images, from the top.
    pub(super) fn rows(&self) -> impl Iterator<Item = usize> {
        self.rows.keys().copied()
    }

    pub(super) fn get(&self, at: Position) -> Option<&CellState> {
        let cells = self.rows.get(&at.row().into())?;
        Some(&cells[cells.binary_search_by_key(&at.col(), |cell| cell.col).ok()?])
    }

    /// Changes the state of a cell, and returns it.
    pub(super) fn update(
        &mut self,
        at: Position,
        change: impl FnOnce(&mut CellState),
    ) -> Option<CellState> {
        let cells = self.rows.get_mut(&at.row().into())?;
        let index = cells.binary_search_by_key(&at.col(), |cell| cell.col).ok()?;
        change(&mut cells[index]);
        if cells[index].is_waiting {
            self.waiting_rows.insert(at.row().into());
        }
        Some(cells[index])
    }

    /// The cells that wait for pixels, row by row.
    pub(super) fn waiting(&self) -> impl Iterator<Item = (Position, &CellState)> {
        self.waiting_rows.iter().flat_map(|&row| {
            let cells = self.rows[&row].iter().filter(|cell| cell.is_waiting);
            cells.map(move |cell| (Position::new(row as u16, cell.col), cell))
        })
    }

    pub(super) fn has_waiting_cells(&self) -> bool {
        self.waiting().next().is_some()
    }

    /// Has every cell resolved anew, with nothing kept of what it showed.
    pub(super) fn invalidate(&mut self) {
        self.resolved.fill(PackedCell::UNKNOWN);
        self.has_new_graphics = true;
        self.resend();
    }

    /// Has every cell sent again. Its old pixels stay until then.
    pub(super) fn resend(&mut self) {
        self.forget_where(|_| true);
    }

    /// Has the cells that are drawn as characters resolved anew.
    pub(super) fn invalidate_blocks(&mut self) {
        self.forget_where(|packed| !packed.is_graphic());
    }

    fn forget_where(&mut self, is_affected: impl Fn(PackedCell) -> bool) {
        for (&row, cells) in &mut self.rows {
            let resolved = self.resolved.row(row);
            for cell in cells.iter_mut().filter(|it| is_affected(resolved[usize::from(it.col)])) {
                cell.wanted = None;
                cell.is_waiting = true;
            }
            self.waiting_rows.insert(row);
        }
    }

    /// Says that the pixels of a cell have been written over with a space.
    pub(super) fn lose(&mut self, at: Position, shown: &mut Grid) {
        let row = usize::from(at.row());
        let col = usize::from(at.col());
        let blank = self.resolved.row(row)[col].blanked();
        self.resolved.row_mut(row)[col] = blank;
        shown.row_mut(row)[col] = blank;
        self.update(at, |cell| cell.is_waiting = true);
    }

    pub(super) fn resolve(
        &mut self,
        context: &Context<'_>,
        picture: &Grid,
        shown: &Grid,
        damage: &mut Damage,
    ) {
        if self.resolved.size() != picture.size() {
            self.resolved = picture.clone();
            self.rows.clear();
            self.waiting_rows.clear();
            self.has_new_graphics = true;
        }
        for row in 0..picture.rows() {
            if damage.has(row) || self.waiting_rows.contains(&row) {
                self.resolve_row(context, picture, row, shown.row(row), damage);
            }
            if !self.rows.contains_key(&row) {
                self.resolved.share_row(row, picture, row);
            }
        }
        self.has_new_chunks = false;
        if self.waiting_rows.is_empty() {
            self.round = self.round.wrapping_add(1);
        }
    }

    fn resolve_row(
        &mut self,
        context: &Context<'_>,
        picture: &Grid,
        row: usize,
        shown: &[PackedCell],
        damage: &mut Damage,
    ) {
        let before = self.rows.remove(&row).unwrap_or_default();
        self.waiting_rows.remove(&row);
        let is_tile = |&packed: &PackedCell| context.interner.fitted(packed).is_some();
        if !picture.row(row).iter().any(is_tile) {
            self.has_new_graphics |= !before.is_empty();
            return;
        }

        let paints_cells = context.graphics.protocol.paints_cells();
        let is_last_row = row + 1 == picture.rows();
        let may_change = self.has_new_chunks || context.draws_blocks(is_last_row);
        let mut layouts = LayoutCache(None);
        let mut cells = Vec::with_capacity(before.len());
        let mut before = before.into_iter().peekable();
        let resolved = self.resolved.row_mut(row);
        for (col, (&packed, resolved)) in picture.row(row).iter().zip(resolved).enumerate() {
            let known = before.next_if(|cell| usize::from(cell.col) == col);
            let Some(fitted) = context.interner.fitted(packed) else {
                // The picture's own damage covers this.
                self.has_new_graphics |= mem::replace(resolved, packed).is_graphic();
                continue;
            };
            let new =
                CellState { col: col as u16, wanted: None, is_waiting: false, last_turn: None };
            let mut cell = known.unwrap_or(new);
            let old = *resolved;
            let background = packed.pen().background_only();
            let wanted = Wanted { id: fitted.id(), tile: Tile::position(packed.pen()), background };
            let is_lost = paints_cells && old.is_graphic() && shown[col] != old;
            let is_same = cell.wanted.replace(wanted) == Some(wanted) && !is_lost;
            if !is_same || cell.is_waiting && may_change {
                let layout = layouts.get(fitted, context.graphics);
                let ready = context.ready_cell(fitted, &layout, wanted, is_last_row);
                cell.is_waiting = ready.is_none();
                // The old pixels stay until the new ones come, so that an animation does not blink.
                let keeps_old =
                    old.is_graphic() && old.pen().background_only() == background && !is_lost;
                *resolved =
                    ready.unwrap_or(if keeps_old { old } else { PackedCell::space(background) });
                self.has_new_graphics |= *resolved != old;
                damage.add(row, col..col + 1);
            }
            cells.push(cell);
        }
        if cells.iter().any(|cell| cell.is_waiting) {
            self.waiting_rows.insert(row);
        }
        self.rows.insert(row, cells);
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
