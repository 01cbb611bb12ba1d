use std::sync::Arc;

use ttyflow_geometry::Position;
use ttyflow_image::Fitted;

use crate::Color;
use crate::style::Pen;

/// So many bytes of images that are no longer shown may wait for a collection.
const SPARE_BYTES: usize = 8 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tile {
    pub(crate) fitted: Arc<Fitted>,
    /// Counted from the corner of the image's area.
    pub(crate) at: Position,
}

impl Tile {
    /// The most rows or columns in an area, since each has half of a colour's bits.
    pub(crate) const MAX_SIDE: u16 = 1 << 12;

    /// The tile as it is interned, and the pen that holds the rest.
    pub(crate) fn pack(&self, pen: Pen) -> (Self, Pen) {
        (Self { fitted: Arc::clone(&self.fitted), at: Position::ORIGIN }, Self::pen(self.at, pen))
    }

    /// Undoes [`pack`](Self::pack).
    pub(crate) fn unpack(&self, pen: Pen) -> (Self, Pen) {
        (Self { fitted: Arc::clone(&self.fitted), at: Self::position(pen) }, pen.background_only())
    }

    /// The pen of the tile at `at`, with the background of `under`.
    pub(crate) fn pen(at: Position, under: Pen) -> Pen {
        let [_, red, green, blue] = (u32::from(at.row()) << 12 | u32::from(at.col())).to_be_bytes();
        under.background_only().with_foreground(Color::Rgb(red, green, blue))
    }

    pub(crate) fn position(pen: Pen) -> Position {
        let bits = pen.foreground().pack();
        Position::new((bits >> 12) as u16 % Self::MAX_SIDE, bits as u16 % Self::MAX_SIDE)
    }
}

/// The bytes of the images in a table of interned parts, where one entry can hold megabytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ImageBytes {
    all: usize,
    /// Those that the last collection kept.
    live: usize,
}

impl ImageBytes {
    pub(crate) fn add(&mut self, tile: &Tile) {
        self.all = self.all.saturating_add(tile.fitted.image.byte_count());
    }

    /// An image that is in several areas counts for each.
    pub(crate) fn total(self) -> usize {
        self.all
    }

    #[inline]
    pub(crate) fn is_due_for_collection(self) -> bool {
        self.all - self.live > SPARE_BYTES
    }

    pub(crate) fn on_collection(&mut self) {
        self.live = self.all;
    }
}
