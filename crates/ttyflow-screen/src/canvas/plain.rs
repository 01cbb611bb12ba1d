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
        if ends_open && arrival != Arrival::Moved || self.size().is_empty() {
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
        let Some(pen) = self.state.plain_pen(style) else { return (0, text) };
        self.with_cell_buffer_mut(|cell_buffer, state| {
            let row = usize::from(state.area.top()) + row;
            let start = usize::from(state.area.left()) + col;
            let cells = cell_buffer.grid.row_mut(row);
            let cuts_left = cells[start].is_tail();
            let (taken, rest) = lay_out(text, pen, &mut cells[start..start + room]);
            if taken > 0 {
                let end = start + taken;
                let blank = PackedCell::space(state.background.style.pen);
                let cuts_right = cells.get(end).is_some_and(|cell| cell.is_tail());
                if cuts_left {
                    cells[start - 1] = blank;
                }
                if cuts_right {
                    cells[end] = blank;
                }
                let cols = start - usize::from(cuts_left)..end + usize::from(cuts_right);
                cell_buffer.touched.add(row, cols);
            }
            (taken, rest)
        })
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

    /// The pen for text in the style `own`, if such text needs nothing more.
    #[inline]
    fn plain_pen(&self, own: Style) -> Option<Pen> {
        let colors = (own.underline_color, self.style.underline_color);
        let is_plain = matches!(colors, (Color::Default, Color::Default)) && self.link.is_none();
        let under = self.style.pen.0 | self.background.style.pen.0;
        (is_plain && self.has_plain_background()).then(|| match under {
            0 => own.pen,
            _ => own.pen.over(self.style.pen).over(self.background.style.pen),
        })
    }
}

/// Fills `cells` from `text` while it is plain. Returns how many it filled, and the rest.
#[inline]
fn lay_out<'t>(text: &'t str, pen: Pen, cells: &mut [PackedCell]) -> (usize, &'t str) {
    let ascii = text::printable_prefix(&text.as_bytes()[..text.len().min(cells.len())]);
    // What follows the last of them may belong to it.
    let sure = if ascii == text.len() { ascii } else { ascii.saturating_sub(1) };
    for (cell, &byte) in cells.iter_mut().zip(&text.as_bytes()[..sure]) {
        *cell = PackedCell::char(byte.into(), false, pen);
    }
    if sure == text.len() {
        return (sure, "");
    }
    let (taken, rest) = lay_out_mixed(&text[sure..], pen, &mut cells[sure..]);
    (sure + taken, rest)
}

fn lay_out_mixed<'t>(mut text: &'t str, pen: Pen, cells: &mut [PackedCell]) -> (usize, &'t str) {
    let cell_for = |c: char| Some(PackedCell::char(c, text::plain_width(c)?, pen));
    let mut chars = text.chars();
    let mut col = 0;
    let mut pending = chars.next().and_then(cell_for);
    while let Some(cell) = pending {
        let rest = chars.as_str();
        let next = chars.next();
        pending = next.and_then(cell_for);
        let may_be_continued = pending.is_none() && next.is_some_and(|c| !c.is_ascii());
        if may_be_continued || col + cell.width() > cells.len() {
            break;
        }
        // In this order, a narrow cell needs no branch: it replaces the tail.
        cells[col + cell.width() - 1] = cell.tail();
        cells[col] = cell;
        col += cell.width();
        text = rest;
    }
    (col, text)
}
