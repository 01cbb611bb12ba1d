use ratatui::buffer::Cell;
use ratatui::style::{self, Modifier};
use ttyflow::{Attributes, Color, Style};

const ATTRIBUTES: [(Modifier, Attributes); 9] = [
    (Modifier::BOLD, Attributes::BOLD),
    (Modifier::DIM, Attributes::DIM),
    (Modifier::ITALIC, Attributes::ITALIC),
    (Modifier::UNDERLINED, Attributes::UNDERLINE),
    (Modifier::SLOW_BLINK, Attributes::BLINK),
    (Modifier::RAPID_BLINK, Attributes::BLINK),
    (Modifier::REVERSED, Attributes::REVERSE),
    (Modifier::HIDDEN, Attributes::HIDDEN),
    (Modifier::CROSSED_OUT, Attributes::STRIKETHROUGH),
];

/// Whether [`style_of`] gives the same for both.
#[inline(always)]
pub(crate) fn look_alike(a: &Cell, b: &Cell) -> bool {
    a.modifier == b.modifier
        && a.fg == b.fg
        && a.bg == b.bg
        && (!a.modifier.contains(Modifier::UNDERLINED) || underline_color(a) == underline_color(b))
}

pub(crate) fn style_of(cell: &Cell) -> Style {
    let style = Style::new().fg(color(cell.fg)).bg(color(cell.bg));
    if cell.modifier.is_empty() {
        return style;
    }
    // crossterm names every colour by its number, so bold black stays black.
    let style =
        if cell.modifier.contains(Modifier::BOLD) { style.exact_fg(color(cell.fg)) } else { style };
    let held = ATTRIBUTES.iter().filter(|(modifier, _)| cell.modifier.contains(*modifier));
    let style = held.fold(style, |style, &(_, attribute)| style.with(attribute));
    if cell.modifier.contains(Modifier::UNDERLINED) {
        style.with_underline_color(color(underline_color(cell)))
    } else {
        style
    }
}

#[cfg(feature = "underline-color")]
fn underline_color(cell: &Cell) -> style::Color {
    cell.underline_color
}

#[cfg(not(feature = "underline-color"))]
fn underline_color(_: &Cell) -> style::Color {
    style::Color::Reset
}

fn color(color: style::Color) -> Color {
    use style::Color::*;
    Color::Indexed(match color {
        Reset => return Color::Default,
        Rgb(red, green, blue) => return Color::Rgb(red, green, blue),
        Indexed(index) => index,
        Black => 0,
        Red => 1,
        Green => 2,
        Yellow => 3,
        Blue => 4,
        Magenta => 5,
        Cyan => 6,
        Gray => 7,
        DarkGray => 8,
        LightRed => 9,
        LightGreen => 10,
        LightYellow => 11,
        LightBlue => 12,
        LightMagenta => 13,
        LightCyan => 14,
        White => 15,
    })
}
