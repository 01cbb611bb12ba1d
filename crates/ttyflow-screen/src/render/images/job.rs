//! Scales and encodes chunks of images, apart from the renderer and on any thread.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ttyflow_geometry::{Position, Rect, Size};
use ttyflow_image::{Bitmap, Effort, Fitted, encode_png, iterm2, sixel};

use super::backdrop::Backdrop;
use crate::render::graphics::{Graphics, ImageProtocol};

/// A packed cell has no room to number the cells of a larger chunk.
const LARGEST_CHUNK: Size = Size::new(128, 256);

/// xterm by default cuts off a sixel picture that is wider or taller than this.
const LONGEST_SIDE: u32 = 1000;

/// However fast the link, a job ends after so many pixels, so that its results stay fresh.
const MAX_PIXELS: usize = 1 << 20;

/// However slow the link, a job may make this many bytes. Fewer would be mostly headers.
const LEAST_ALLOWANCE: usize = 512;

/// A link that takes this much at a time carries bytes faster than they can be compressed well.
const FAST_ALLOWANCE: usize = 512 * 1024;

/// The bytes of a placeholder of kitty's, with its marks.
const PLACEHOLDER_LENGTH: usize = 8;

/// A rectangle of an image, and where on the screen it goes.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) fitted: Arc<Fitted>,
    pub(super) tiles: Rect,
    pub(super) at: Position,
}

impl Part {
    fn cells(&self) -> usize {
        usize::from(self.tiles.size().rows()) * usize::from(self.tiles.size().cols())
    }

    /// Each cell, row by row, counted from the corner.
    pub(super) fn offsets(&self) -> impl Iterator<Item = Position> + use<> {
        let size = self.tiles.size();
        (0..size.rows())
            .flat_map(move |row| (0..size.cols()).map(move |col| Position::new(row, col)))
    }

    fn sub_part(&self, offset: Position, size: Size) -> Self {
        let tiles = Rect::new(self.tiles.position().offset(offset), size);
        Self { fitted: Arc::clone(&self.fitted), tiles, at: self.at.offset(offset) }
    }

    /// What is left right of `corner`, which is the size of a chunk at its corner, and below it.
    fn without(&self, corner: Size) -> impl DoubleEndedIterator<Item = Self> + use<> {
        let size = self.tiles.size();
        let right = Size::new(corner.rows(), size.cols() - corner.cols());
        let below = Size::new(size.rows() - corner.rows(), size.cols());
        let right = self.sub_part(Position::new(0, corner.cols()), right);
        let below = self.sub_part(Position::new(corner.rows(), 0), below);
        [right, below].into_iter().filter(|part| part.cells() > 0)
    }
}

/// A part that has been encoded.
#[derive(Debug)]
pub(super) struct Chunk {
    pub(super) part: Part,
    /// The whole sequence, or for kitty's protocol a PNG file.
    pub(super) bytes: Vec<u8>,
    /// The bytes that it takes on the link.
    length: usize,
    /// For each cell, whether what lies beneath it shows through.
    pub(super) is_translucent: Vec<bool>,
}

impl Chunk {
    pub(super) fn cell_cost(&self) -> usize {
        self.length.div_ceil(self.part.cells())
    }
}

type Outcome = Arc<Mutex<Option<Vec<Chunk>>>>;

/// The renderer's end of a job.
#[derive(Debug)]
pub(super) struct JobHandle {
    pub(super) graphics: Graphics,
    outcome: Outcome,
}

impl JobHandle {
    pub(super) fn is_running(&self) -> bool {
        lock(&self.outcome).is_none()
    }

    pub(super) fn into_chunks(self) -> Vec<Chunk> {
        lock(&self.outcome).take().unwrap_or_default()
    }
}

/// Work on images that takes milliseconds, and so belongs on a thread that may block.
#[derive(Debug)]
pub struct ImageJob {
    graphics: Graphics,
    parts: VecDeque<Part>,
    /// Set if the protocol has no translucency.
    backdrop: Option<Backdrop>,
    allowance: usize,
    cell_cost: usize,
    outcome: Outcome,
}

impl ImageJob {
    pub(super) fn new(
        graphics: Graphics,
        parts: Vec<Part>,
        backdrop: Option<Backdrop>,
        allowance: usize,
        cell_cost: Option<usize>,
    ) -> (Self, JobHandle) {
        let outcome = Outcome::default();
        let handle = JobHandle { graphics, outcome: Arc::clone(&outcome) };
        // A photograph takes about a byte for each pixel.
        let cell_cost = cell_cost.unwrap_or(graphics.pixels_in_cell());
        let allowance = allowance.max(LEAST_ALLOWANCE);
        (Self { graphics, parts: parts.into(), backdrop, allowance, cell_cost, outcome }, handle)
    }

    /// Does it. The renderer's next frame that allows images sends the result.
    pub fn run(mut self) {
        let mut chunks: Vec<Chunk> = Vec::new();
        let mut bytes_left = self.allowance;
        let mut cells_left = MAX_PIXELS / self.graphics.pixels_in_cell();
        while let Some(part) = self.parts.pop_front() {
            if self.is_stored_by(&chunks, &part) {
                continue;
            }
            let whole = self.corner_of(&part, usize::MAX);
            let room = (bytes_left / self.cell_cost).min(cells_left);
            // The rest of an allowance is not worth cutting another chunk for.
            if !chunks.is_empty() && whole.cells() > room {
                break;
            }
            let chunk = self.encode_within(&part, room, bytes_left);
            bytes_left = bytes_left.saturating_sub(chunk.length);
            cells_left = cells_left.saturating_sub(chunk.part.cells());
            part.without(chunk.part.tiles.size())
                .rev()
                .for_each(|rest| self.parts.push_front(rest));
            chunks.push(chunk);
        }
        *lock(&self.outcome) = Some(chunks);
    }

    /// Whether the terminal will have some of `part` already, from another place on the screen.
    fn is_stored_by(&self, chunks: &[Chunk], part: &Part) -> bool {
        let overlaps = |other: &Part| {
            other.fitted == part.fitted && !other.tiles.intersection(part.tiles).size().is_empty()
        };
        !self.graphics.protocol.paints_cells() && chunks.iter().any(|chunk| overlaps(&chunk.part))
    }

    /// Encodes about so many cells from the corner of `part`, or fewer if they take too many bytes.
    fn encode_within(&mut self, part: &Part, mut cells: usize, bytes: usize) -> Chunk {
        loop {
            let chunk = self.encode(self.corner_of(part, cells));
            self.cell_cost = chunk.cell_cost();
            if chunk.length <= bytes.saturating_add(bytes / 2) || chunk.part.cells() == 1 {
                return chunk;
            }
            cells = bytes / self.cell_cost;
        }
    }

    /// Whole rows of `part` if there is room for one, and at least one cell.
    fn corner_of(&self, part: &Part, cells: usize) -> Part {
        let cell = self.graphics.cell;
        let [rows, cols] = [cell.height(), cell.width()].map(|side| (LONGEST_SIDE / side).max(1));
        let largest = LARGEST_CHUNK.limited_to(Size::new(rows as u16, cols as u16));
        let size = part.tiles.size().limited_to(largest);
        let cols = cells.clamp(1, size.cols().into());
        let rows = (cells / cols).clamp(1, size.rows().into());
        part.sub_part(Position::ORIGIN, Size::new(rows as u16, cols as u16))
    }

    fn encode(&self, part: Part) -> Chunk {
        let mut bitmap = part.fitted.scale(self.graphics.cell, part.tiles);
        if let Some(backdrop) = &self.backdrop {
            backdrop.flatten(&mut bitmap, part.at, self.graphics.cell);
        }
        let effort = if self.allowance < FAST_ALLOWANCE { Effort::Small } else { Effort::Fast };
        let bytes = match self.graphics.protocol {
            ImageProtocol::Sixel { registers } => sixel::encode(&bitmap, registers.into()),
            ImageProtocol::Iterm2 => {
                iterm2::encode(&encode_png(&bitmap, effort), part.tiles.size())
            }
            _ => encode_png(&bitmap, effort),
        };
        let is_translucent = part.offsets().map(|at| self.shows_through(&bitmap, at)).collect();
        let length = match self.graphics.protocol.paints_cells() {
            true => bytes.len(),
            false => bytes.len() * 4 / 3 + part.cells() * PLACEHOLDER_LENGTH,
        };
        Chunk { part, bytes, length, is_translucent }
    }

    fn shows_through(&self, bitmap: &Bitmap, at: Position) -> bool {
        let width = self.graphics.cell.width() as usize;
        let height = self.graphics.cell.height() as usize;
        let rows = bitmap.pixels.chunks(bitmap.width).skip(usize::from(at.row()) * height);
        let mut pixels =
            rows.take(height).flat_map(|row| &row[usize::from(at.col()) * width..][..width]);
        pixels.any(|pixel| pixel[3] < u8::MAX)
    }
}

fn lock(outcome: &Outcome) -> MutexGuard<'_, Option<Vec<Chunk>>> {
    outcome.lock().unwrap_or_else(PoisonError::into_inner)
}
