//! Reads Select Graphic Rendition, the sequence that sets colours and attributes.

use crate::{Attributes, Color, Style, Underline};

/// The style that a sequence with `params` makes of `style`.
pub fn apply_sgr(mut style: Style, params: &vte::Params) -> Style {
    let mut params = params.iter();
    while let Some(param) = params.next() {
        let indexed = |base: u16| Color::Indexed((param[0] - base) as u8);
        style = match *param {
            [0] => Style::new(),
            [1] => style.bold(),
            [2] => style.dim(),
            [3] => style.italic(),
            [4] => style.with_underline_shape(Underline::Single),
            [4, 0] | [24] => style.without(Attributes::UNDERLINE),
            [4, shape @ 1..=5] => style.with_underline_shape(Underline::unpack(shape as u8 - 1)),
            [5 | 6] => style.with(Attributes::BLINK),
            [7] => style.reverse(),
            [8] => style.with(Attributes::HIDDEN),
            [9] => style.strikethrough(),
            [21] => style.with_underline_shape(Underline::Double),
            [22] => style.without(Attributes::BOLD | Attributes::DIM),
            [23] => style.without(Attributes::ITALIC),
            [25] => style.without(Attributes::BLINK),
            [27] => style.without(Attributes::REVERSE),
            [28] => style.without(Attributes::HIDDEN),
            [29] => style.without(Attributes::STRIKETHROUGH),
            [30..=37] => style.fg(indexed(30)),
            [40..=47] => style.bg(indexed(40)),
            [90..=97] => style.fg(indexed(90 - 8)),
            [100..=107] => style.bg(indexed(100 - 8)),
            [39] => style.fg(Color::Default),
            [49] => style.bg(Color::Default),
            [59] => style.with_underline_color(Color::Default),
            [target @ (38 | 48 | 58), ref parts @ ..] => {
                let color = match *parts {
                    [] => color(params.by_ref().map(|param| param[0])),
                    // With colons, the identifier of a colour space may come before the levels.
                    [2, _, red, green, blue, ..] => color([2, red, green, blue].into_iter()),
                    _ => color(parts.iter().copied()),
                };
                match (target, color) {
                    (_, None) => style,
                    (38, Some(color)) => style.exact_fg(color),
                    (48, Some(color)) => style.bg(color),
                    (_, Some(color)) => style.with_underline_color(color),
                }
            }
            _ => style,
        };
    }
    style
}

/// Takes a kind of colour and all of its values, even if one of them is out of range.
fn color(mut values: impl Iterator<Item = u16>) -> Option<Color> {
    let mut next = || values.next().and_then(|value| u8::try_from(value).ok());
    match next()? {
        5 => next().map(Color::Indexed),
        2 => {
            let [red, green, blue] = [next(), next(), next()];
            Some(Color::Rgb(red?, green?, blue?))
        }
        _ => None,
    }
}
