use std::sync::Arc;

use foldhash::HashSet;
use ttyflow_geometry::Position;
use ttyflow_image::{Fitted, Image};

use crate::Color;
use crate::style::Pen;

/// So many bytes of images that are no longer shown may wait for a collection, or a quarter of
/// those that are shown if that is more.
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

/// The images in a table of interned parts, where one entry can hold megabytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct HeldImages {
    images: HashSet<Image>,
    /// An image counts once, however many areas it is in.
    bytes: usize,
    /// The bytes that the last collection kept.
    live: usize,
}

impl HeldImages {
    pub(crate) fn add(&mut self, tile: &Tile) {
        self.bytes = self.bytes_with(&tile.fitted.image);
        self.images.insert(tile.fitted.image.clone());
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.images.is_empty()
    }

    /// The bytes of their pixels, if `image` were among them.
    pub(crate) fn bytes_with(&self, image: &Image) -> usize {
        let added = if self.images.contains(image) { 0 } else { image.byte_count() };
        self.bytes.saturating_add(added)
    }

    #[inline]
    pub(crate) fn is_due_for_collection(&self) -> bool {
        self.bytes - self.live > SPARE_BYTES.max(self.live / 4)
    }

    pub(crate) fn on_collection(&mut self) {
        self.live = self.bytes;
    }
}
