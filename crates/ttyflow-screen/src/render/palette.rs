//! Reduces styles to what a terminal can show.

use crate::render::capabilities::{Rendition, SgrStyle};
use crate::storage::PackedCell;
use crate::style::Pen;
use crate::{Attributes, Color, ColorDepth, Features, Underline};

/// The first sixteen colours as xterm shows them.
const BASIC: [[u8; 3]; 16] = [
    [0, 0, 0],
    [205, 0, 0],
    [0, 205, 0],
    [205, 205, 0],
    [0, 0, 238],
    [205, 0, 205],
    [0, 205, 205],
    [229, 229, 229],
    [127, 127, 127],
    [255, 0, 0],
    [0, 255, 0],
    [255, 255, 0],
    [92, 92, 255],
    [255, 0, 255],
    [0, 255, 255],
    [255, 255, 255],
];
const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
const CUBE_START: u8 = 16;
const GREYS_START: u8 = 232;

/// The styles that one terminal shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::render) struct Palette {
    depth: ColorDepth,
    attributes: Attributes,
    colorless: Attributes,
    has_styled_underlines: bool,
    /// A pen with none of these bits is shown as it is.
    suspect: u64,
}

impl Palette {
    pub(in crate::render) fn new(
        rendition: &Rendition,
        depth: ColorDepth,
        features: Features,
    ) -> Self {
        let (depth, has_styled_underlines) = match rendition.sgr_style {
            SgrStyle::Standard(_) => (depth, features.contains(Features::STYLED_UNDERLINES)),
            // What the entry's own strings make of a direct colour is anyone's guess.
            SgrStyle::Other(_) if rendition.depth == ColorDepth::TrueColor => {
                (depth.min(ColorDepth::Colors8), false)
            }
            SgrStyle::Other(_) => (depth.min(rendition.depth), false),
        };
        let widest = match depth {
            ColorDepth::Monochrome => Color::Default,
            ColorDepth::Colors8 => Color::Indexed(7),
            ColorDepth::Colors16 => Color::Indexed(15),
            ColorDepth::Colors256 => Color::Indexed(255),
            ColorDepth::TrueColor => Color::Rgb(255, 255, 255),
        };
        let Rendition { mut attributes, colorless, .. } = *rendition;
        if !features.contains(Features::ITALICS) {
            attributes = attributes - Attributes::ITALIC;
        } else if matches!(rendition.sgr_style, SgrStyle::Standard(_)) {
            attributes |= Attributes::ITALIC;
        }
        let safe = Pen::PLAIN.with_foreground(widest).with_background(widest);
        let safe = safe.with_attributes(attributes - colorless - Attributes::STANDOUT);
        Self { depth, attributes, colorless, has_styled_underlines, suspect: !safe.0 }
    }

    /// The pen that the terminal is sent for `pen`.
    #[inline]
    pub(in crate::render) fn reduce(&self, pen: Pen) -> Pen {
        if pen.0 & self.suspect == 0 { pen } else { self.reduce_slowly(pen) }
    }

    /// What can be seen of a space in `pen`.
    #[inline]
    pub(in crate::render) fn blank_look(&self, pen: Pen) -> Pen {
        self.reduce(pen).on_blank()
    }

    /// Whether two cells cannot be told apart on the terminal.
    #[inline]
    pub(in crate::render) fn look_alike(&self, a: PackedCell, b: PackedCell) -> bool {
        a.has_glyph_of(b) && (a.pen() == b.pen() || self.pens_look_alike(a, b))
    }

    fn pens_look_alike(&self, a: PackedCell, b: PackedCell) -> bool {
        if a.is_space() {
            self.blank_look(a.pen()) == self.blank_look(b.pen())
        } else {
            self.reduce(a.pen()) == self.reduce(b.pen())
        }
    }

    pub(super) fn underline_color(&self, color: Color) -> Color {
        if self.has_styled_underlines { self.color(color) } else { Color::Default }
    }

    fn reduce_slowly(&self, pen: Pen) -> Pen {
        let mut colors = self.colors(pen.foreground(), pen.background());
        let highlights = Attributes::REVERSE | Attributes::STANDOUT;
        let mut attributes = pen.attributes() - highlights;
        if attributes != pen.attributes() {
            let can_reverse = self.attributes.contains(Attributes::REVERSE);
            attributes |= if can_reverse { Attributes::REVERSE } else { Attributes::STANDOUT };
        }
        attributes = attributes & self.attributes;
        if colors != [Color::Default; 2] {
            if !(attributes & highlights & self.colorless).is_empty() {
                colors = [colors[1].or(Color::BLACK), colors[0].or(Color::WHITE)];
            }
            attributes = attributes - self.colorless;
        }
        let has_shape = self.has_styled_underlines && attributes.contains(Attributes::UNDERLINE);
        let reduced = Pen::PLAIN.with_foreground(colors[0]).with_background(colors[1]);
        let shape = if has_shape { pen.underline() } else { Underline::Single };
        let is_exact = pen.has_exact_foreground() && self.depth >= ColorDepth::Colors256;
        let reduced = if is_exact { reduced.with_exact_foreground() } else { reduced };
        reduced.with_underline(shape).with_attributes(attributes)
    }

    /// Reduces a pair of colours, and keeps text from vanishing because the two have become one.
    fn colors(&self, foreground: Color, background: Color) -> [Color; 2] {
        let text = self.color(foreground);
        let behind = self.color(background);
        if self.depth > ColorDepth::Colors16 || foreground == background {
            return [text, behind];
        }
        let text = match (text, behind) {
            (Color::Indexed(text), Color::Indexed(behind)) if text == behind => {
                let [red, green, _] = rgb_of(behind).map(u16::from);
                if red + 2 * green > 384 { Color::BLACK } else { Color::WHITE }
            }
            // The terminal's own background is often black.
            (Color::BLACK, Color::Default) if !is_black(foreground) => match self.depth {
                ColorDepth::Colors16 => Color::BRIGHT_BLACK,
                _ => Color::Default,
            },
            _ => text,
        };
        [text, behind]
    }

    pub(in crate::render) fn color(&self, color: Color) -> Color {
        let rgb = match (self.depth, color) {
            (ColorDepth::Monochrome, _) | (_, Color::Default) => return Color::Default,
            (ColorDepth::TrueColor, _)
            | (ColorDepth::Colors256, Color::Indexed(_))
            | (ColorDepth::Colors16, Color::Indexed(0..16)) => return color,
            (ColorDepth::Colors8, Color::Indexed(index @ 0..16)) => {
                return Color::Indexed(index % 8);
            }
            (_, Color::Indexed(index)) => rgb_of(index),
            (_, Color::Rgb(red, green, blue)) => [red, green, blue],
        };
        Color::Indexed(match self.depth {
            ColorDepth::Colors256 => nearest_of_256(rgb),
            ColorDepth::Colors16 => nearest_basic(rgb, 16),
            _ => nearest_basic(rgb, 8),
        })
    }
}

fn is_black(color: Color) -> bool {
    matches!(color, Color::Indexed(0 | CUBE_START) | Color::Rgb(0, 0, 0))
}

pub(super) fn rgb_of(index: u8) -> [u8; 3] {
    match index {
        0..CUBE_START => BASIC[usize::from(index)],
        CUBE_START..GREYS_START => {
            [36, 6, 1].map(|place| CUBE_LEVELS[usize::from((index - CUBE_START) / place % 6)])
        }
        GREYS_START.. => [8 + 10 * (index - GREYS_START); 3],
    }
}

/// Greys stay grey and hues keep a hue, although by distance alone a middle grey is nearest yellow.
fn nearest_basic(rgb: [u8; 3], count: u8) -> u8 {
    let is_grey =
        |[red, green, blue]: [u8; 3]| red.max(green).max(blue) - red.min(green).min(blue) < 64;
    nearest(rgb, (0..count).filter(|&index| is_grey(rgb_of(index)) == is_grey(rgb)))
}

/// Users change the first sixteen colours, so only the cube and the greys are considered.
fn nearest_of_256(rgb: [u8; 3]) -> u8 {
    let [red, green, blue] = rgb.map(|level| match level {
        0..48 => 0,
        48..115 => 1,
        115.. => (level - 35) / 40,
    });
    let mean = (rgb.map(u16::from).iter().sum::<u16>() / 3) as u8;
    let grey = GREYS_START + (mean.saturating_sub(3) / 10).min(23);
    nearest(rgb, [CUBE_START + 36 * red + 6 * green + blue, grey])
}

fn nearest(rgb: [u8; 3], candidates: impl IntoIterator<Item = u8>) -> u8 {
    let distance = |&index: &u8| -> u32 {
        rgb_of(index).iter().zip(rgb).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    candidates.into_iter().min_by_key(distance).unwrap_or(0)
}
