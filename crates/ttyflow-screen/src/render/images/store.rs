//! The chunks that a terminal with kitty's protocol holds, and where they are placed.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::mem;

use foldhash::HashMap;
use ttyflow_geometry::{Position, Rect};
use ttyflow_image::kitty::Writer;
use ttyflow_image::{FittedId, WeakImage};

use super::job::Chunk;
use super::layer::ImageCells;
use crate::Color;
use crate::render::emit::Emitter;
use crate::render::graphics::{Graphics, ImageProtocol};
use crate::storage::{Grid, PackedCell};
use crate::style::Pen;

/// Chunks are numbered from 1 to below this, as a cell has room for.
const NUMBERS: u16 = (1 << 13) - 1;

/// Beyond either of these, further cells are drawn as half blocks. kitty itself holds 320 MB.
const MAX_CHUNKS: usize = 8000;
const MAX_BYTES: usize = 256 << 20;

/// So much is kept of what is not on the screen, in case it comes back.
const MAX_HIDDEN_CHUNKS: usize = 1000;
const MAX_HIDDEN_BYTES: usize = 32 << 20;

#[derive(Debug)]
struct Stored {
    id: FittedId,
    image: WeakImage,
    tiles: Rect,
    /// What the terminal needs for its pixels.
    bytes: usize,
    last_seen: u64,
}

/// Cells of a chunk, and where on the screen they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct KittyPlacement {
    number: u16,
    part: Rect,
    at: Position,
}

#[derive(Debug)]
pub(super) struct Store {
    /// What the chunks were sent for.
    graphics: Graphics,
    /// The high bits of every id. They are random, since other programs share the terminal's ids.
    id_prefix: u32,
    last_number: u16,
    chunks: BTreeMap<u16, Stored>,
    by_image: HashMap<FittedId, Vec<(Rect, u16)>>,
    bytes: usize,
    /// Each with its id.
    placed: Vec<(KittyPlacement, u32)>,
    last_placement: u32,
    /// Counts the times that the screen was searched for chunks.
    survey: u64,
    /// Whether the next frame must search it even if no image has moved.
    needs_survey: bool,
    /// The chunks that the last search did not find.
    hidden: Vec<u16>,
}

impl Default for Store {
    fn default() -> Self {
        Self {
            graphics: Graphics::default(),
            id_prefix: RandomState::new().hash_one(()) as u32 & 0xff_e000,
            last_number: 0,
            chunks: BTreeMap::new(),
            by_image: HashMap::default(),
            bytes: 0,
            placed: Vec::new(),
            last_placement: 0,
            survey: 0,
            needs_survey: false,
            hidden: Vec::new(),
        }
    }
}

impl Store {
    pub(super) fn is_empty(&self) -> bool {
        self.chunks.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.chunks.len() >= MAX_CHUNKS || self.bytes >= MAX_BYTES
    }

    pub(super) fn is_for(&self, graphics: Graphics) -> bool {
        self.graphics.has_same_pixels_as(graphics)
    }

    /// The cell that shows a tile, if a chunk has it.
    pub(super) fn find(&self, id: FittedId, tile: Position, background: Pen) -> Option<PackedCell> {
        let (tiles, number) =
            self.by_image.get(&id)?.iter().find(|(tiles, _)| tiles.contains(tile))?;
        Some(self.cell_of(*number, tile.relative_to(tiles.position())?, background))
    }

    pub(super) fn cell_of(&self, number: u16, offset: Position, background: Pen) -> PackedCell {
        let [_, red, green, blue] = self.id(number).to_be_bytes();
        let pen = match self.graphics.protocol {
            ImageProtocol::KittyPlacements => background,
            _ => background.with_foreground(Color::Rgb(red, green, blue)),
        };
        PackedCell::graphic(number, offset, pen)
    }

    /// Sends a chunk, and returns its number. The store must not be full.
    pub(super) fn add(&mut self, chunk: &Chunk, graphics: Graphics, out: &mut Vec<u8>) -> u16 {
        self.graphics = graphics;
        let mut numbers = (self.last_number + 1..NUMBERS).chain(1..=self.last_number);
        let number = numbers.find(|number| !self.chunks.contains_key(number)).unwrap_or(1);
        self.last_number = number;
        self.needs_survey = true;

        let fitted = &chunk.part.fitted;
        let tiles = chunk.part.tiles;
        let cells = (graphics.protocol != ImageProtocol::KittyPlacements).then_some(tiles.size());
        self.writer(out).transmit(self.id(number), &chunk.bytes, cells);
        let bytes = 4 * graphics.pixels_in_cell() * chunk.is_translucent.len();
        self.bytes += bytes;
        self.by_image.entry(fitted.id()).or_default().push((tiles, number));
        let image = WeakImage::new(&fitted.image);
        self.chunks.insert(number, Stored { id: fitted.id(), image, tiles, bytes, last_seen: 0 });
        number
    }

    /// Moves the placements to where `layer` has them, and frees what is no longer needed. The chunks
    /// of an `unfinished` screen are still needed.
    pub(super) fn update(
        &mut self,
        emitter: &mut Emitter<'_>,
        mut layer: Option<&mut ImageCells>,
        unfinished: Option<&Grid>,
    ) {
        let has_moved = layer.as_mut().is_some_and(|it| mem::take(&mut it.has_new_graphics));
        if self.is_empty() {
            return;
        }
        if has_moved || self.needs_survey {
            let wanted = layer.map(|it| placements_in(&it.resolved, it.rows())).unwrap_or_default();
            let old = unfinished.map(|it| placements_in(it, 0..it.rows())).unwrap_or_default();
            self.note_seen(wanted.iter().chain(&old));
            self.needs_survey = unfinished.is_some();
            if self.graphics.protocol == ImageProtocol::KittyPlacements {
                self.place(wanted, emitter);
            }
        }
        self.evict(emitter.out);
    }

    /// Notes which chunks are on the screen, and lists the others, the last to be seen first.
    fn note_seen<'a>(&mut self, placements: impl Iterator<Item = &'a KittyPlacement>) {
        self.survey += 1;
        for placement in placements {
            if let Some(chunk) = self.chunks.get_mut(&placement.number) {
                chunk.last_seen = self.survey;
            }
        }
        let hidden = self.chunks.iter().filter(|(_, chunk)| chunk.last_seen != self.survey);
        self.hidden = hidden.map(|(&number, _)| number).collect();
        self.hidden.sort_by_cached_key(|number| std::cmp::Reverse(self.chunks[number].last_seen));
    }

    pub(super) fn remove_placements(&mut self, out: &mut Vec<u8>) {
        self.needs_survey = true;
        for (placement, id) in mem::take(&mut self.placed) {
            self.writer(out).remove(self.id(placement.number), id);
        }
    }

    /// Leaves to the terminal the chunks that `layer` shows, which scroll away with its text.
    pub(super) fn disown(&mut self, layer: &ImageCells) {
        let placements = placements_in(&layer.resolved, layer.rows());
        placements.iter().for_each(|placement| self.forget(placement.number));
    }

    pub(super) fn delete_all(&mut self, out: &mut Vec<u8>) {
        while let Some((&number, _)) = self.chunks.first_key_value() {
            self.delete(number, out);
        }
        self.placed.clear();
        self.hidden.clear();
    }

    /// New placements go before old ones are removed, so that nothing blinks.
    fn place(&mut self, placements: Vec<KittyPlacement>, emitter: &mut Emitter<'_>) {
        let mut old: HashMap<KittyPlacement, u32> = self.placed.iter().copied().collect();
        let before = mem::take(&mut self.placed);
        for placement in placements {
            let id = old.remove(&placement).unwrap_or_else(|| {
                self.last_placement = self.last_placement.checked_add(1).unwrap_or(1);
                emitter.move_to(placement.at.row().into(), placement.at.col().into(), &[]);
                let image = self.id(placement.number);
                let cell = self.graphics.cell;
                self.writer(emitter.out).place(image, self.last_placement, placement.part, cell);
                self.last_placement
            });
            self.placed.push((placement, id));
        }
        for (placement, id) in before.iter().filter(|(it, _)| old.contains_key(it)) {
            self.writer(emitter.out).remove(self.id(placement.number), *id);
        }
    }

    /// Deletes the hidden chunks of images that are gone, and the oldest beyond the limits.
    fn evict(&mut self, out: &mut Vec<u8>) {
        let mut count = 0;
        let mut bytes = 0;
        let mut is_unwanted = |chunk: &Stored| {
            if !chunk.image.is_alive() {
                return true;
            }
            count += 1;
            bytes += chunk.bytes;
            count > MAX_HIDDEN_CHUNKS || bytes > MAX_HIDDEN_BYTES
        };
        let unwanted = self.hidden.extract_if(.., |number| is_unwanted(&self.chunks[number]));
        let unwanted: Vec<u16> = unwanted.collect();
        unwanted.into_iter().for_each(|number| self.delete(number, out));
    }

    fn delete(&mut self, number: u16, out: &mut Vec<u8>) {
        self.writer(out).delete(self.id(number));
        self.forget(number);
    }

    fn forget(&mut self, number: u16) {
        let Some(chunk) = self.chunks.remove(&number) else { return };
        self.bytes -= chunk.bytes;
        let siblings = self.by_image.entry(chunk.id).or_default();
        siblings.retain(|&sibling| sibling != (chunk.tiles, number));
        if siblings.is_empty() {
            self.by_image.remove(&chunk.id);
        }
    }

    fn id(&self, number: u16) -> u32 {
        self.id_prefix | u32::from(number)
    }

    fn writer<'a>(&self, out: &'a mut Vec<u8>) -> Writer<'a> {
        let through_tmux = ImageProtocol::KittyPlaceholders { is_through_tmux: true };
        Writer { out, is_through_tmux: self.graphics.protocol == through_tmux }
    }
}

/// The rectangles of chunks in some rows of a grid, which must be given from the top.
fn placements_in(grid: &Grid, rows: impl Iterator<Item = usize>) -> Vec<KittyPlacement> {
    let mut placements: Vec<KittyPlacement> = Vec::new();
    // For each column, the last placement that starts in it.
    let mut last_in_col = vec![None; grid.cols()];
    let is_next = |left: &PackedCell, right: &PackedCell| {
        let next = left.as_graphic().map(|(number, at)| (number, at.offset(Position::new(0, 1))));
        next == right.as_graphic()
    };
    for row in rows {
        let mut at = Position::new(row as u16, 0);
        for run in grid.row(row).chunk_by(is_next) {
            let cols = run.len() as u16;
            if let Some((number, offset)) = run[0].as_graphic() {
                let continues = |&index: &usize| {
                    let it = placements[index];
                    (it.number, it.part.size().cols()) == (number, cols)
                        && it.at.row() + it.part.size().rows() == at.row()
                        && offset == Position::new(it.part.bottom(), it.part.left())
                };
                let above = &mut last_in_col[usize::from(at.col())];
                let index = above.filter(continues).unwrap_or_else(|| {
                    let part = Rect::new(offset, (0, cols));
                    placements.push(KittyPlacement { number, part, at });
                    placements.len() - 1
                });
                let part = &mut placements[index].part;
                *part = Rect::new(part.position(), (part.size().rows() + 1, cols));
                *above = Some(index);
            }
            at = at.offset(Position::new(0, cols));
        }
    }
    placements
}
