//! The shortest sequence that turns one pen into another.

use crate::render::capabilities::{CSI, MODES, SGR_ORDER, Standard, Strings, push_number};
use crate::style::Pen;
use crate::{Attributes, Color, Underline};

const FOREGROUND: usize = 30;
const BACKGROUND: usize = 40;

/// Appends one sequence: the differences, or a reset and all of `to`, whichever is shorter.
pub(super) fn standard(sgr_style: Standard, from: Pen, to: Pen, out: &mut Vec<u8>) {
    out.extend_from_slice(CSI);
    if to == Pen::PLAIN {
        return out.push(b'm');
    }
    let start = out.len();
    let ended = from.attributes() - to.attributes();
    let lost = |is_same: fn(Pen, Pen) -> bool| is_same(to, Pen::PLAIN) && !is_same(from, to);
    let loses_color = lost(Pen::has_foreground_of) || lost(Pen::has_background_of);
    if !loses_color && to.has_attributes_of(from) && to.resolved() != from.resolved() {
        // Most changes only replace a colour.
        push_colors(from, to, out);
        out.pop();
        return out.push(b'm');
    }
    let must_reset =
        !sgr_style.endable.contains(ended) || loses_color && !sgr_style.has_default_colors;
    if !must_reset {
        push_differences(from, to, out);
    }
    // If all that changes is added or replaced, a reset cannot be shorter.
    if loses_color || !ended.is_empty() {
        let middle = out.len();
        // The zero is written out, since JediTerm drops a parameter that is empty.
        out.extend_from_slice(b"0;");
        push_differences(Pen::PLAIN, to, out);
        if must_reset || out.len() - middle < middle - start {
            out.drain(start..middle);
        } else {
            out.truncate(middle);
        }
    }
    let is_reset = out.get(start) == Some(&b'0');
    if out.len() == start {
        out.truncate(start - CSI.len());
    } else {
        out.pop();
        out.push(b'm');
    }
    if to.underline() != Underline::Single && (is_reset || to.underline() != from.underline()) {
        out.extend_from_slice(b"\x1b[4:");
        out.extend_from_slice(&[b'1' + to.underline() as u8, b'm']);
    }
}

/// Appends the codes, each with a semicolon after it.
#[inline]
fn push_differences(from: Pen, to: Pen, out: &mut Vec<u8>) {
    if !to.has_attributes_of(from) {
        push_attributes(from, to, out);
    }
    push_colors(from, to, out);
}

#[inline(always)]
fn push_colors(from: Pen, to: Pen, out: &mut Vec<u8>) {
    match (to.foreground(), to.has_exact_foreground()) {
        _ if to.has_foreground_of(from) => {}
        (Color::Indexed(index), true) => {
            out.extend_from_slice(&[b'3', b'8', b';', b'5', b';', b'0' + index, b';'])
        }
        (color, _) => push_color(FOREGROUND, color, out),
    }
    if !to.has_background_of(from) {
        push_color(BACKGROUND, to.background(), out);
    }
}

fn push_attributes(from: Pen, to: Pen, out: &mut Vec<u8>) {
    let mut kept = from.attributes();
    for (attribute, _, _, end) in MODES {
        if (kept - to.attributes()).contains(attribute) {
            push_code(end.into(), out);
            // Bold and dim share the code that ends them.
            kept = MODES.iter().filter(|mode| mode.3 == end).fold(kept, |kept, mode| kept - mode.0);
        }
    }
    if from.underline() != to.underline() && to.underline() == Underline::Single {
        kept = kept - Attributes::UNDERLINE;
    }
    for (attribute, _, start, _) in MODES {
        if (to.attributes() - kept).contains(attribute) {
            push_code(start.into(), out);
        }
    }
}

#[inline(always)]
fn push_color(base: usize, color: Color, out: &mut Vec<u8>) {
    let tens = b'0' + (base / 10) as u8;
    match color {
        Color::Default => push_code(base + 9, out),
        Color::Indexed(index @ 0..8) => push_code(base + usize::from(index), out),
        Color::Indexed(index @ 8..16) => push_code(base + 52 + usize::from(index), out),
        Color::Indexed(index) => {
            out.extend_from_slice(&[tens, b'8', b';', b'5', b';']);
            push_code(index.into(), out);
        }
        Color::Rgb(red, green, blue) => {
            out.extend_from_slice(&[tens, b'8', b';', b'2', b';']);
            [red, green, blue].into_iter().for_each(|level| push_code(level.into(), out));
        }
    }
}

#[inline]
fn push_code(code: usize, out: &mut Vec<u8>) {
    push_number(out, code);
    out.push(b';');
}

/// With colons, so that a terminal that does not know the code skips its parameters too.
pub(super) fn underline_color(color: Color, out: &mut Vec<u8>) {
    let (start, levels): (&[u8], &[u8]) = match color {
        Color::Default => (b"\x1b[59", &[]),
        Color::Indexed(index) => (b"\x1b[58:5", &[index]),
        Color::Rgb(red, green, blue) => (b"\x1b[58:2:", &[red, green, blue]),
    };
    out.extend_from_slice(start);
    for &level in levels {
        out.push(b':');
        push_number(out, level.into());
    }
    out.push(b'm');
}

/// Changes the pen with an entry's own strings. Nothing is assumed of what else each of them changes.
pub(super) fn other(strings: &Strings, reset: &[u8], from: Pen, to: Pen, out: &mut Vec<u8>) {
    let colors = |pen: Pen| [pen.foreground(), pen.background()];
    let mut known = colors(from);
    let loses_color =
        known.iter().zip(colors(to)).any(|(&old, new)| old != new && new == Color::Default);
    if loses_color || from.attributes() != to.attributes() {
        if known != [Color::Default; 2] {
            strings.default_colors.emit(out);
            known = [Color::Default; 2];
        }
        if !(from.attributes() & (Attributes::ITALIC | Attributes::STRIKETHROUGH)).is_empty() {
            strings.end_others.emit(out);
        }
        let mut missing = to.attributes();
        if strings.set_all.exists() && !missing.is_empty() {
            strings.set_all.emit(SGR_ORDER.map(|one| missing.contains(one).into()), out);
            missing = SGR_ORDER.iter().fold(missing, |missing, &one| missing - one);
        } else {
            out.extend_from_slice(reset);
        }
        let modes = MODES.iter().zip(&strings.start);
        modes.filter(|(mode, _)| missing.contains(mode.0)).for_each(|(_, start)| start.emit(out));
    }
    let setters = [&strings.foreground, &strings.background];
    for ((old, new), setter) in known.into_iter().zip(colors(to)).zip(setters) {
        if let Color::Indexed(index) = new
            && old != new
        {
            let swapped = index & !0b101 | index >> 2 & 1 | (index & 1) << 2;
            setter.emit([if strings.is_blue_first { swapped } else { index }.into()], out);
        }
    }
}
