//! Scales part of an image to the cells that show it.
//!
//! Each new pixel is the mean of the area that it covers. So a reduced image keeps its thin lines,
//! an enlarged one keeps its edges, and parts that are scaled separately join without a seam.

use std::ops::Range;

use ttyflow_geometry::{PixelSize, Position, Rect};

use crate::fitted::Axis;
use crate::{Fitted, Layout};

/// A half block takes at most so many samples each way, which bounds the work for a cell.
const MAX_SAMPLES: usize = 6;

/// Pixels that are ready to encode.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    /// The pixels in a row. It is not zero.
    pub width: usize,
    /// Red, green, blue and alpha, row by row.
    pub pixels: Vec<[u8; 4]>,
}

impl Bitmap {
    /// The number of rows.
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// Whether nothing shows through it.
    pub fn is_opaque(&self) -> bool {
        self.pixels.iter().all(|pixel| pixel[3] == u8::MAX)
    }
}

/// The source pixels that make up one new pixel, in one direction.
struct Taps {
    sources: Range<usize>,
    from: f64,
    to: f64,
    scale: f64,
}

impl Taps {
    fn new(axis: Axis, pixel: i64) -> Self {
        let from = axis.source_at(pixel);
        let to = axis.source_at(pixel + 1);
        let last = axis.source as usize - 1;
        let first = (from as usize).min(last);
        let end = (to.ceil() as usize).clamp(first + 1, last + 1);
        Self { sources: first..end, from, to, scale: 1.0 / (to - from) }
    }

    /// One source pixel, as it is.
    fn single(source: usize) -> Self {
        let from = source as f64;
        Self { sources: source..source + 1, from, to: from + 1.0, scale: 1.0 }
    }

    /// These source pixels, counted in a row that starts at the source pixel `first`.
    fn relative_to(&self, first: usize) -> Self {
        let sources = self.sources.start - first..self.sources.end - first;
        Self { sources, from: self.from - first as f64, to: self.to - first as f64, ..*self }
    }

    /// The weights add up to one.
    #[inline]
    fn weight(&self, source: usize) -> f64 {
        let overlap = self.to.min(source as f64 + 1.0) - self.from.max(source as f64);
        overlap * self.scale
    }

    #[inline]
    fn mean<P: Copy>(&self, row: &[P], levels: impl Fn(P) -> [f64; 4]) -> [f64; 4] {
        let mut sum = [0.0; 4];
        for (source, &pixel) in self.sources.clone().zip(&row[self.sources.clone()]) {
            add(&mut sum, levels(pixel), self.weight(source));
        }
        sum
    }
}

impl Fitted {
    /// The pixels of the cells `tiles`, of which there must be some. Beside the image they are
    /// transparent.
    pub fn scale(&self, cell: PixelSize, tiles: Rect) -> Bitmap {
        let layout = self.layout(cell);
        let (xs, ys) = layout.pixels_of(tiles);
        let width = (xs.end - xs.start) as usize;
        let mut pixels = vec![[0; 4]; width * (ys.end - ys.start) as usize];

        let covered = layout.across.clip(xs.clone());
        let mut columns: Vec<Taps> = covered.clone().map(|x| Taps::new(layout.across, x)).collect();
        let (Some(first), Some(last)) = (columns.first(), columns.last()) else {
            return Bitmap { width, pixels };
        };
        // An image that gets wider but shorter is widened last, when it has the fewest rows.
        let sources = first.sources.start..last.sources.end;
        let mut widening = Vec::new();
        if sources.len() < columns.len() && Taps::new(layout.down, ys.start).scale < 1.0 {
            widening.extend(columns.iter().map(|taps| taps.relative_to(sources.start)));
            columns = sources.map(Taps::single).collect();
        }
        // Rows are scaled across first, so the memory does not depend on the image's width. The last
        // one is kept, since the next new row may start in it.
        let mut scaled = vec![[0.0; 4]; columns.len()];
        let mut scaled_from = None;
        let mut sums = scaled.clone();
        for y in layout.down.clip(ys.clone()) {
            let rows = Taps::new(layout.down, y);
            sums.fill([0.0; 4]);
            for source in rows.sources.clone() {
                if scaled_from.replace(source) != Some(source) {
                    self.scale_row(source, &columns, &mut scaled);
                }
                let weight = rows.weight(source);
                sums.iter_mut().zip(&scaled).for_each(|(sum, &pixel)| add(sum, pixel, weight));
            }
            let start = (y - ys.start) as usize * width + (covered.start - xs.start) as usize;
            if widening.is_empty() {
                for (pixel, &sum) in pixels[start..].iter_mut().zip(&sums) {
                    *pixel = unpremultiply(sum);
                }
            }
            for (pixel, taps) in pixels[start..].iter_mut().zip(&widening) {
                *pixel = unpremultiply(taps.mean(&sums, |sum| sum));
            }
        }
        Bitmap { width, pixels }
    }

    /// The colours of the upper and the lower half of a cell.
    pub fn half_blocks(&self, layout: &Layout, tile: Position) -> [[u8; 4]; 2] {
        let (xs, ys) = layout.pixels_of(Rect::new(tile, (1, 1)));
        let middle = (ys.start + ys.end) / 2;
        [ys.start..middle, middle..ys.end].map(|ys| self.sample(layout, xs.clone(), ys))
    }

    /// Fills `scaled` with the row `y` of the image, at the new width.
    fn scale_row(&self, y: usize, columns: &[Taps], scaled: &mut [[f64; 4]]) {
        let row = self.image.row(y);
        for (sum, taps) in scaled.iter_mut().zip(columns) {
            *sum = if self.image.has_alpha() {
                taps.mean(row.as_chunks().0, premultiply)
            } else {
                let opaque =
                    |[red, green, blue]: [u8; 3]| [red, green, blue, u8::MAX].map(f64::from);
                taps.mean(row.as_chunks().0, opaque)
            };
        }
    }

    /// The mean colour of some pixels of the screen, from evenly spread samples.
    fn sample(&self, layout: &Layout, xs: Range<i64>, ys: Range<i64>) -> [u8; 4] {
        let area = (xs.end - xs.start) * (ys.end - ys.start);
        let xs = layout.across.clip(xs);
        let ys = layout.down.clip(ys);
        if xs.is_empty() || ys.is_empty() {
            return [0; 4];
        }
        let coverage = ((xs.end - xs.start) * (ys.end - ys.start)) as f64 / area as f64;
        let (columns, column_count) = sample_points(layout.across, xs);
        let (rows, row_count) = sample_points(layout.down, ys);
        let weight = coverage / (column_count * row_count) as f64;
        let mut sum = [0.0; 4];
        for &y in &rows[..row_count] {
            for &x in &columns[..column_count] {
                add(&mut sum, premultiply(self.image.pixel_at(x, y)), weight);
            }
        }
        unpremultiply(sum)
    }
}

fn sample_points(axis: Axis, pixels: Range<i64>) -> ([usize; MAX_SAMPLES], usize) {
    let from = axis.source_at(pixels.start);
    let length = axis.source_at(pixels.end) - from;
    let count = (length.ceil() as usize).clamp(1, MAX_SAMPLES);
    let point = |index: usize| {
        let point = from + length * (index as f64 + 0.5) / count as f64;
        (point as usize).min(axis.source as usize - 1)
    };
    (std::array::from_fn(point), count)
}

#[inline]
fn add(sum: &mut [f64; 4], pixel: [f64; 4], weight: f64) {
    for (sum, level) in sum.iter_mut().zip(pixel) {
        *sum += level * weight;
    }
}

/// Without this, the colour of a transparent pixel would tint its neighbours.
#[inline]
fn premultiply(pixel: [u8; 4]) -> [f64; 4] {
    let [red, green, blue, alpha] = pixel.map(f64::from);
    let opacity = alpha / 255.0;
    [red * opacity, green * opacity, blue * opacity, alpha]
}

#[inline]
fn unpremultiply([red, green, blue, alpha]: [f64; 4]) -> [u8; 4] {
    let gain = if alpha < 0.5 { 0.0 } else { 255.0 / alpha };
    [red * gain, green * gain, blue * gain, alpha].map(|level| (level + 0.5) as u8)
}
