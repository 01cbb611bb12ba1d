//! Where an image lies in an area of cells.

use std::ops::Range;

use ttyflow_geometry::{PixelSize, Position, Rect, Size};

use crate::Image;

/// How an image is scaled to its area. It is always centred there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fit {
    /// As large as fits, with its proportions kept. The background shows beside it.
    #[default]
    Contain,
    /// Like `Contain`, but never larger than one pixel of the screen for each of its own.
    ScaleDown,
    /// It fills the area with its proportions kept, and what sticks out is cut off.
    Cover,
    /// It fills the area, and loses its proportions.
    Stretch,
}

/// An image in an area of cells. Its size in pixels depends on the terminal that shows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fitted {
    /// The pixels.
    pub image: Image,
    /// The rows and columns of the area.
    pub size: Size,
    /// How the one is scaled to the other.
    pub fit: Fit,
}

/// Names a [`Fitted`] without keeping its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FittedId {
    image: u64,
    size: Size,
    fit: Fit,
}

/// Where the whole of an image lies, in pixels from the corner of its area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(crate) across: Axis,
    pub(crate) down: Axis,
}

/// One direction of a [`Layout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Axis {
    /// Negative if the image is cut off.
    pub(crate) start: i64,
    pub(crate) length: i64,
    /// The length of the image in its own pixels.
    pub(crate) source: i64,
    pub(crate) cell: i64,
}

impl Fitted {
    /// Its name.
    pub fn id(&self) -> FittedId {
        FittedId { image: self.image.id(), size: self.size, fit: self.fit }
    }

    /// Where the image lies on a terminal with cells of this size, which must not be empty.
    pub fn layout(&self, cell: PixelSize) -> Layout {
        let width = i64::from(self.image.size().width());
        let height = i64::from(self.image.size().height());
        let room_across = i64::from(self.size.cols()) * i64::from(cell.width());
        let room_down = i64::from(self.size.rows()) * i64::from(cell.height());

        let full_width = (room_across, (height * room_across + width / 2) / width);
        let full_height = ((width * room_down + height / 2) / height, room_down);
        let is_wider = width * room_down > height * room_across;
        let (across, down) = match self.fit {
            Fit::Stretch => (room_across, room_down),
            Fit::ScaleDown if width <= room_across && height <= room_down => (width, height),
            Fit::Contain | Fit::ScaleDown if is_wider => full_width,
            Fit::Cover if !is_wider => full_width,
            Fit::Contain | Fit::ScaleDown | Fit::Cover => full_height,
        };
        let centred = |length: i64, room: i64, source, cell: u32| {
            let length = length.max(1);
            Axis { start: (room - length) / 2, length, source, cell: cell.into() }
        };
        Layout {
            across: centred(across, room_across, width, cell.width()),
            down: centred(down, room_down, height, cell.height()),
        }
    }
}

impl Layout {
    /// Whether any of the image is in the cell at `tile`, counted from the area's corner.
    pub fn touches(&self, tile: Position) -> bool {
        let (xs, ys) = self.pixels_of(Rect::new(tile, (1, 1)));
        !self.across.clip(xs).is_empty() && !self.down.clip(ys).is_empty()
    }

    pub(crate) fn pixels_of(&self, tiles: Rect) -> (Range<i64>, Range<i64>) {
        let pixels = |axis: Axis, first: u16, count: u16| {
            i64::from(first) * axis.cell..(i64::from(first) + i64::from(count)) * axis.cell
        };
        let xs = pixels(self.across, tiles.left(), tiles.size().cols());
        let ys = pixels(self.down, tiles.top(), tiles.size().rows());
        (xs, ys)
    }
}

impl Axis {
    /// The part of `pixels` that the image covers.
    pub(crate) fn clip(self, pixels: Range<i64>) -> Range<i64> {
        pixels.start.max(self.start)..pixels.end.min(self.start + self.length)
    }

    /// Where the edge before a pixel of the screen is, in the image's own pixels.
    pub(crate) fn source_at(self, pixel: i64) -> f64 {
        (pixel - self.start) as f64 * self.source as f64 / self.length as f64
    }
}
