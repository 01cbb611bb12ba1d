//! Blends translucent pixels with what lies under them, for sixel and half blocks, which cannot.

use ttyflow_geometry::{PixelSize, Position};
use ttyflow_image::Bitmap;

use crate::Color;
use crate::render::palette::rgb_of;
use crate::render::settings::Settings;
use crate::storage::Grid;
use crate::style::Pen;

/// The background of each cell of the screen.
#[derive(Debug)]
pub(super) struct Backdrop {
    cols: usize,
    colors: Vec<[u8; 3]>,
}

impl Backdrop {
    pub(super) fn of(picture: &Grid, settings: &Settings) -> Self {
        let cells = (0..picture.rows()).flat_map(|row| picture.row(row));
        let colors = cells.map(|cell| background_of(cell.pen(), settings)).collect();
        Self { cols: picture.cols(), colors }
    }

    /// Makes each pixel that can be seen opaque. The bitmap's corner is in the cell `at`.
    pub(super) fn flatten(&self, bitmap: &mut Bitmap, at: Position, cell: PixelSize) {
        for (y, pixels) in bitmap.pixels.chunks_mut(bitmap.width).enumerate() {
            let row = usize::from(at.row()) + y / cell.height() as usize;
            let colors = &self.colors[row * self.cols + usize::from(at.col())..];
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
