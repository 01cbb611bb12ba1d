//! Blends translucent pixels with what lies under them, for sixel and half blocks, which cannot.

use std::collections::BTreeMap;

use ttyflow_geometry::{PixelSize, Position};
use ttyflow_image::Bitmap;

use super::job::Part;
use crate::Color;
use crate::render::palette::rgb_of;
use crate::render::settings::Settings;
use crate::storage::Grid;
use crate::style::Pen;

/// The background of each cell in the rows of the screen that some parts are on.
#[derive(Debug)]
pub(super) struct Backdrop {
    rows: BTreeMap<usize, Vec<[u8; 3]>>,
}

impl Backdrop {
    pub(super) fn of(parts: &[Part], picture: &Grid, settings: &Settings) -> Self {
        let mut rows = BTreeMap::new();
        let rows_of = |part: &Part| part.at.row()..part.at.row() + part.tiles.size().rows();
        for row in parts.iter().flat_map(rows_of).map(usize::from) {
            let colors = picture.row(row).iter().map(|cell| background_of(cell.pen(), settings));
            rows.entry(row).or_insert_with(|| colors.collect());
        }
        Self { rows }
    }

    /// Makes each pixel that can be seen opaque. The bitmap's corner is in the cell `at`.
    pub(super) fn flatten(&self, bitmap: &mut Bitmap, at: Position, cell: PixelSize) {
        for (y, pixels) in bitmap.pixels.chunks_mut(bitmap.width).enumerate() {
            let row = usize::from(at.row()) + y / cell.height() as usize;
            let colors = &self.rows[&row][usize::from(at.col())..];
            for (pixels, &under) in pixels.chunks_mut(cell.width() as usize).zip(colors) {
                for pixel in pixels.iter_mut().filter(|pixel| (1..u8::MAX).contains(&pixel[3])) {
                    let [red, green, blue] = blend(*pixel, under);
                    *pixel = [red, green, blue, u8::MAX];
                }
            }
        }
    }
}

/// The colour of a cell with this pen. A colour of the palette is taken to be xterm's.
pub(super) fn background_of(pen: Pen, settings: &Settings) -> [u8; 3] {
    match pen.background() {
        Color::Default => settings.background,
        Color::Indexed(index) => rgb_of(index),
        Color::Rgb(red, green, blue) => [red, green, blue],
    }
}

pub(super) fn blend(pixel: [u8; 4], under: [u8; 3]) -> [u8; 3] {
    let alpha = u32::from(pixel[3]);
    let mix = |own: u8, under: u8| u32::from(own) * alpha + u32::from(under) * (255 - alpha);
    [0, 1, 2].map(|channel| ((mix(pixel[channel], under[channel]) + 127) / 255) as u8)
}
