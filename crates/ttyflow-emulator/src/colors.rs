//! What the palette and the default colours look like.

use std::collections::BTreeMap;

use ttyflow_screen::{Color, Style};

/// Red, green and blue.
pub type Rgb = [u8; 3];

/// Some of a terminal's colours. Those that it lacks are not known, or not changed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Colors {
    /// The default colour of text.
    pub foreground: Option<Rgb>,
    /// The default colour behind text.
    pub background: Option<Rgb>,
    /// The cursor's colour.
    pub cursor: Option<Rgb>,
    /// Entries of the palette.
    pub palette: BTreeMap<u8, Rgb>,
}

impl Colors {
    /// The colour that the commands `OSC 10` to `OSC 12` are about.
    pub(crate) fn dynamic(&mut self, command: u16) -> Option<&mut Option<Rgb>> {
        match command {
            10 => Some(&mut self.foreground),
            11 => Some(&mut self.background),
            12 => Some(&mut self.cursor),
            _ => None,
        }
    }

    /// An entry of the palette. Terminals agree on all but the first sixteen.
    pub(crate) fn entry(&self, index: u8) -> Option<Rgb> {
        let level = |step: u8| match (index - 16) / step % 6 {
            0 => 0,
            level => 55 + 40 * level,
        };
        self.palette.get(&index).copied().or_else(|| match index {
            ..16 => None,
            16..232 => Some([36, 6, 1].map(level)),
            232.. => Some([8 + 10 * (index - 232); 3]),
        })
    }

    /// `style` with these colours in place of those that it names.
    pub(crate) fn apply(&self, mut style: Style) -> Style {
        let changed = |color, default: Option<Rgb>| {
            let [red, green, blue] = match color {
                Color::Default => default,
                Color::Indexed(index) => self.palette.get(&index).copied(),
                _ => None,
            }?;
            Some(Color::Rgb(red, green, blue))
        };
        if let Some(color) = changed(style.foreground(), self.foreground) {
            style = style.fg(color);
        }
        if let Some(color) = changed(style.background(), self.background) {
            style = style.bg(color);
        }
        changed(style.underline_color(), None).map_or(style, |it| style.with_underline_color(it))
    }
}

/// Reads a colour as X does: `rgb:f/ff/ffff`, or `#rrggbb` with one to four digits each.
pub(crate) fn parse(text: &[u8]) -> Option<Rgb> {
    let hex = |digits: &[u8]| {
        let is_valid = matches!(digits.len(), 1..=4) && digits.iter().all(u8::is_ascii_hexdigit);
        let value = u32::from_str_radix(str::from_utf8(digits).ok().filter(|_| is_valid)?, 16);
        Some((value.ok()?, 4 * digits.len()))
    };
    let levels: Option<Vec<u8>> = if let Some(parts) = text.strip_prefix(b"rgb:") {
        let scaled = |(value, bits): (u32, usize)| (value * 255 / ((1 << bits) - 1)) as u8;
        parts.split(|&byte| byte == b'/').map(|part| hex(part).map(scaled)).collect()
    } else {
        let digits = text.strip_prefix(b"#").filter(|it| !it.is_empty() && it.len() % 3 == 0)?;
        let shifted = |(value, bits): (u32, usize)| (value << 8 >> bits) as u8;
        digits.chunks(digits.len() / 3).map(|part| hex(part).map(shifted)).collect()
    };
    levels?.try_into().ok()
}

pub(crate) fn format([red, green, blue]: Rgb) -> String {
    format!("rgb:{red:02x}{red:02x}/{green:02x}{green:02x}/{blue:02x}{blue:02x}")
}
