//! Draws the cells of an image as characters.

use ttyflow_geometry::Position;
use ttyflow_image::{Fitted, Layout};

use super::backdrop::{background_of, blend};
use crate::render::graphics::Graphics;
use crate::render::settings::Settings;
use crate::storage::{Interner, PackedCell};
use crate::style::Pen;
use crate::tile::Tile;
use crate::{Color, Encoding};

/// From dark to bright, for a terminal with no colours.
const SHADES: &[u8] = b" .:-=+*#%@";

/// Replaces the cells of images in a row that is printed once, and never drawn again.
pub(in crate::render) fn draw_as_blocks(
    row: &mut [PackedCell],
    interner: &Interner,
    settings: &Settings,
) {
    for cell in row {
        if let Some(fitted) = interner.fitted(*cell) {
            let layout = fitted.layout(Graphics::default().cell);
            let tile = Tile::position(cell.pen());
            *cell = block(fitted, &layout, tile, cell.pen().background_only(), settings);
        }
    }
}

pub(super) fn block(
    fitted: &Fitted,
    layout: &Layout,
    tile: Position,
    background: Pen,
    settings: &Settings,
) -> PackedCell {
    let halves = fitted.half_blocks(layout, tile);
    let color = |pixel| color_over(pixel, background, settings);
    let mean = mean(halves);
    if settings.palette.color(Color::WHITE) == Color::Default {
        return PackedCell::char(shade(mean), false, background);
    }
    let has_blocks = settings.encoding == Encoding::Utf8 && !settings.widens_ambiguous();
    match if has_blocks { halves.map(color) } else { [color(mean); 2] } {
        [None, None] => PackedCell::space(background),
        [Some(upper), None] => PackedCell::char('▀', false, background.with_foreground(upper)),
        [None, Some(lower)] => PackedCell::char('▄', false, background.with_foreground(lower)),
        [Some(upper), Some(lower)] if upper == lower => {
            PackedCell::space(background.with_background(lower))
        }
        [Some(upper), Some(lower)] => {
            PackedCell::char('▀', false, background.with_foreground(upper).with_background(lower))
        }
    }
}

/// Each colour counts by its opacity, or a transparent half would darken the other.
fn mean(halves: [[u8; 4]; 2]) -> [u8; 4] {
    let [upper, lower] = halves.map(|half| half.map(u32::from));
    let alpha = upper[3] + lower[3];
    let level = |at: usize| (upper[at] * upper[3] + lower[at] * lower[3]) / alpha.max(1);
    [level(0), level(1), level(2), alpha / 2].map(|level| level as u8)
}

/// The terminal's colour for a pixel on a background. `None` if the background is to show instead.
fn color_over(pixel: [u8; 4], background: Pen, settings: &Settings) -> Option<Color> {
    // Reduced here, or the palette would take two halves that become one colour for hidden text.
    let reduced =
        |[red, green, blue]: [u8; 3]| settings.palette.color(Color::Rgb(red, green, blue));
    let under = background_of(background, settings);
    let color = reduced(blend(pixel, under));
    // The background itself is a better match than the terminal's nearest colour to it.
    (pixel[3] == u8::MAX || color != reduced(under)).then_some(color)
}

fn shade(pixel: [u8; 4]) -> char {
    let [red, green, blue, alpha] = pixel.map(usize::from);
    let brightness = (2 * red + 5 * green + blue) / 8 * alpha / 255;
    SHADES[brightness * SHADES.len() / 256].into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_edge_of_a_white_image_on_white_is_white() {
        assert_eq!(blend(mean([[255; 4], [0; 4]]), [255; 3]), [255; 3]);
        assert_eq!(mean([[200, 0, 0, 255], [0, 100, 0, 255]]), [100, 50, 0, 255]);
    }
}
