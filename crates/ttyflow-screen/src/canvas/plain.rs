//! The fast path for text: common characters, in a style that needs no interned parts, within one row.

use super::{Arrival, Canvas, State};
use crate::storage::PackedCell;
use crate::style::Pen;
use crate::{Color, Style, text};

impl Canvas {
    /// Adds the plain start of `text` short of the last column, and returns the rest.
    #[inline]
    pub(super) fn add_plain<'t>(&mut self, text: &'t str, style: Style) -> &'t str {
        let State { row, col, arrival, ends_open, .. } = self.state;
        let may_join = arrival != Arrival::Moved && (ends_open || !text::starts_afresh(text));
        if may_join || self.size().is_empty() {
            return text;
        }
        let room = usize::from(self.size().cols()) - 1 - col;
        let (taken, rest) = self.store_plain((row, col), room, text, style);
        if taken > 0 {
            let state = &mut self.state;
            state.col = col + taken;
            state.arrival = Arrival::Advanced;
            state.ends_open = false;
        }
        rest
    }

    /// Stores the plain start of `text` in at most `room` columns. Returns those taken, and the rest.
    #[inline]
    pub(super) fn store_plain<'t>(
        &mut self,
        (row, col): (usize, usize),
        room: usize,
        text: &'t str,
        style: Style,
    ) -> (usize, &'t str) {
        let (Some(under), Color::Default) = (self.state.plain_pen, style.underline_color) else {
            return (0, text);
        };
        let pen = if under == Pen::PLAIN { style.pen } else { style.pen.over(under) };
        let (mut taken, mut rest) = (0, text);
        self.with_cell_buffer_mut(|cell_buffer, state| {
            let row = usize::from(state.area.top()) + row;
            let start = usize::from(state.area.left()) + col;
            let blank = PackedCell::space(state.background.style.pen);
            let written = cell_buffer.grid.write(row, [pen, blank.pen()], |cells| {
                let cuts_left = cells[start].is_tail();
                (taken, rest) = lay_out(text, pen, &mut cells[start..][..room]);
                let mut written = start..start + taken;
                if taken > 0 && cuts_left {
                    written.start -= 1;
                    cells[written.start] = blank;
                }
                if taken > 0 && cells.get(written.end).is_some_and(|cell| cell.is_tail()) {
                    cells[written.end] = blank;
                    written.end += 1;
                }
                written
            });
            cell_buffer.touched.add(row, written);
        });
        if taken == 0
            || rest.chars().next().is_none_or(|c| c.is_ascii() || text::base_width(c).is_some())
        {
            return (taken, rest);
        }
        // What follows may belong to the last character, which is therefore left to be stored again.
        let stored = &text[..text.len() - rest.len()];
        let (start, last) = stored.char_indices().next_back().unwrap_or_default();
        (taken - text::char_width(last), &text[start..])
    }
}

impl State {
    #[inline]
    pub(super) fn has_plain_background(&self) -> bool {
        let background = &self.background;
        matches!(background.text().as_bytes(), b" ")
            && background.link.is_none()
            && matches!(background.style.underline_color, Color::Default)
    }

    /// Every change to the style, the link or the background goes through here.
    #[inline]
    pub(super) fn restyle(&mut self, change: impl FnOnce(&mut Self)) {
        change(self);
        let is_plain = self.style.underline_color == Color::Default
            && self.link.is_none()
            && self.has_plain_background();
        self.plain_pen = is_plain.then(|| self.style.pen.over(self.background.style.pen));
    }
}

/// Fills `cells` from `text` while it is plain. Returns how many it filled, and the rest.
#[inline(always)]
fn lay_out<'t>(text: &'t str, pen: Pen, cells: &mut [PackedCell]) -> (usize, &'t str) {
    const BLOCK: usize = 8;
    let mut col = 0;
    let blocks = cells.as_chunks_mut::<BLOCK>().0.iter_mut().zip(text.as_bytes().as_chunks().0);
    for (cells, bytes) in blocks.take_while(|(_, bytes)| text::are_printable(bytes)) {
        for (cell, &byte) in cells.iter_mut().zip(bytes) {
            *cell = PackedCell::char(byte.into(), false, pen);
        }
        col += BLOCK;
    }
    for (cell, &byte) in cells[col..].iter_mut().zip(&text.as_bytes()[col..]) {
        if !matches!(byte, b' '..=b'~') {
            return lay_out_mixed(&text[col..], pen, cells, col);
        }
        *cell = PackedCell::char(byte.into(), false, pen);
        col += 1;
    }
    (col, &text[col..])
}

/// Goes on with [`lay_out`] at `col`, once the text is not ASCII.
#[inline(never)]
fn lay_out_mixed<'t>(
    text: &'t str,
    pen: Pen,
    cells: &mut [PackedCell],
    mut col: usize,
) -> (usize, &'t str) {
    let mut bytes = text.as_bytes();
    loop {
        // Decoded here, since that is faster than `Chars` and gives the length too.
        let (code, length) = match *bytes {
            [a @ 0xe0..0xf0, b, c, ..] => (decode_three([a, b, c]), 3),
            [a @ ..0x80, ..] => (a.into(), 1),
            [a @ ..0xe0, b, ..] => (low(a) << 6 | low(b), 2),
            [a, b, c, d, ..] => (u32::from(a & 7) << 18 | low(b) << 12 | low(c) << 6 | low(d), 4),
            _ => break,
        };
        let Some(c) = char::from_u32(code) else { break };
        let Some(is_wide) = text::base_width(c) else { break };
        let cell = PackedCell::char(c, is_wide, pen);
        let last = col + usize::from(is_wide);
        let mut rest = &bytes[length..];
        // A variation selector can make it narrow, and the next cell must then be left alone.
        if last >= cells.len() || is_wide && matches!(rest, [0xef, 0xb8, 0x80..=0x8f, ..]) {
            break;
        }
        // In this order, a narrow cell needs no branch: it replaces the tail.
        cells[last] = cell.tail();
        cells[col] = cell;
        col = last + 1;
        if length == 3 {
            let count = match is_wide {
                true => lay_out_ideographs(rest, pen, &mut cells[col..]),
                false => repeat(bytes, cell, &mut cells[col..]),
            };
            col += count * cell.width();
            rest = &rest[3 * count..];
        }
        bytes = rest;
    }
    (col, &text[text.len() - bytes.len()..])
}

/// Fills `cells` with the ideographs that start `bytes`, and returns how many it took. They are
/// most of Chinese and much of Japanese, and are always wide.
#[inline(always)]
fn lay_out_ideographs(bytes: &[u8], pen: Pen, cells: &mut [PackedCell]) -> usize {
    let mut count = 0;
    for (pair, &next) in cells.as_chunks_mut().0.iter_mut().zip(bytes.as_chunks().0) {
        let code = Some(decode_three(next)).filter(|code| text::IDEOGRAPHS.contains(code));
        let Some(c) = code.and_then(char::from_u32) else { break };
        let cell = PackedCell::char(c, true, pen);
        *pair = [cell, cell.tail()];
        count += 1;
    }
    count
}

/// Fills `cells` with `cell` for as long as `bytes` repeat their first three, as in a border or a
/// bar. Returns how many it filled.
#[inline(always)]
fn repeat(bytes: &[u8], cell: PackedCell, cells: &mut [PackedCell]) -> usize {
    // A run equals itself one character further on, which can be compared a word at a time.
    let (this, next) = (bytes, &bytes[3..bytes.len().min(3 + 3 * cells.len())]);
    if this.first_chunk::<3>() != next.first_chunk() {
        return 0;
    }
    let words = this.as_chunks::<8>().0.iter().zip(next.as_chunks::<8>().0);
    let mut same = 8 * words.take_while(|(a, b)| a == b).count();
    same += this[same..].iter().zip(&next[same..]).take_while(|(a, b)| a == b).count();
    cells[..same / 3].fill(cell);
    same / 3
}

/// The code of a character of three bytes. Bytes that start with any other give more than 0xffff.
#[inline(always)]
fn decode_three([a, b, c]: [u8; 3]) -> u32 {
    u32::from(a ^ 0xe0) << 12 | low(b) << 6 | low(c)
}

/// The six bits that a continuation byte carries.
#[inline(always)]
fn low(byte: u8) -> u32 {
    u32::from(byte & 0x3f)
}
