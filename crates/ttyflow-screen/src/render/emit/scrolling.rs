//! Moves a rectangle up or down in the cheapest way that the terminal has.

use std::ops::Range;

use super::Emitter;
use crate::Features;
use crate::render::capabilities::{CSI, NEVER, push_number};
use crate::storage::PackedCell;
use crate::style::Pen;

/// Moves the cells of a rectangle, dropping the rows that leave it and filling those exposed.
#[derive(Clone, Debug)]
pub(in crate::render) struct Scroll {
    pub(in crate::render) rows: Range<usize>,
    pub(in crate::render) cols: Range<usize>,
    /// Upwards if positive.
    pub(in crate::render) by: isize,
    pub(in crate::render) look: Pen,
}

impl Scroll {
    /// The scroll that fills the rows `kept` from `by` rows below them.
    pub(in crate::render) fn keeping(kept: Range<usize>, cols: Range<usize>, by: isize) -> Self {
        let rows = kept.start - (-by).max(0) as usize..kept.end + by.max(0) as usize;
        Self { rows, cols, by, look: Pen::PLAIN }
    }

    pub(in crate::render) fn kept(&self) -> Range<usize> {
        self.rows.start + (-self.by).max(0) as usize..self.rows.end - self.by.max(0) as usize
    }

    pub(in crate::render) fn exposed(&self) -> Range<usize> {
        let kept = self.kept();
        if self.by > 0 { kept.end..self.rows.end } else { self.rows.start..kept.start }
    }
}

#[derive(Clone, Copy)]
enum Method {
    /// Within a scrolling region.
    Region,
    /// Deletes lines at one end and inserts them at the other.
    Lines,
    /// Scrolls the whole screen, and inserts or deletes lines only at the bottom of the rectangle.
    LinesAndScreen,
}

impl Emitter<'_> {
    pub(in crate::render) fn has_margins(&self) -> bool {
        self.settings.has(Features::MARGINS) && !self.settings.inline
    }

    /// What the rows that a scroll exposes will hold.
    pub(in crate::render) fn scrolled_in(&self, look: Pen) -> PackedCell {
        if self.can.quirks.retains_lines { PackedCell::UNKNOWN } else { PackedCell::space(look) }
    }

    pub(in crate::render) fn scroll_cost(&mut self, scroll: &Scroll) -> usize {
        self.cheapest_method(scroll).0
    }

    /// Sends a scroll whose cost is less than never.
    pub(in crate::render) fn scroll(&mut self, scroll: &Scroll) {
        let (_, method) = self.cheapest_method(scroll);
        self.scroll_by(method, scroll);
    }

    /// Tries each method, and takes it back.
    fn cheapest_method(&mut self, scroll: &Scroll) -> (usize, Method) {
        let start = self.out.len();
        let state = self.state.clone();
        // Allowing margins is paid for once, not by the first scroll that needs them.
        let trial = super::State { allows_margins: true, ..state.clone() };
        let mut best = (NEVER, Method::Lines);
        for method in [Method::Region, Method::Lines, Method::LinesAndScreen] {
            if self.can_scroll_by(method, scroll) {
                self.state.clone_from(&trial);
                self.scroll_by(method, scroll);
                let onward = self.move_cost(scroll.exposed().start, scroll.cols.start, &[]);
                let cost = self.out.len() - start + onward;
                self.out.truncate(start);
                if cost < best.0 {
                    best = (cost, method);
                }
            }
        }
        *self.state = state;
        best
    }

    fn can_scroll_by(&self, method: Method, scroll: &Scroll) -> bool {
        let it = &self.can.scrolling;
        let is_inline = self.settings.inline;
        let (index, at_top, at_bottom) = match scroll.by > 0 {
            true => (&it.forward, &it.delete, &it.insert),
            false => (&it.backward, &it.insert, &it.delete),
        };
        let can_index = index.once.exists()
            || index.many.exists() && self.settings.has(Features::SCROLL_BY_COUNT);
        let has_bottom = at_bottom.exists() || !self.has_rows_below(scroll);
        let can_use_region = !is_inline && it.region.exists() && can_index;
        let deletes_lines = if scroll.by > 0 {
            matches!(method, Method::Lines)
        } else {
            self.has_rows_below(scroll)
        };
        let avoids_deleting = can_use_region && !self.settings.has(Features::EXACT_SHIFTS);
        match method {
            Method::Region => can_use_region,
            _ if avoids_deleting && deletes_lines => false,
            Method::Lines => at_top.exists() && has_bottom,
            Method::LinesAndScreen => {
                !is_inline && scroll.rows.start == 0 && can_index && has_bottom
            }
        }
    }

    fn has_rows_below(&self, scroll: &Scroll) -> bool {
        self.settings.inline || scroll.rows.end < self.rows
    }

    fn scroll_by(&mut self, method: Method, scroll: &Scroll) {
        let is_pane = scroll.cols.len() < self.cols;
        if is_pane {
            self.set_margins(&scroll.cols);
        }
        if let Method::Region = method {
            self.can.scrolling.region.emit([scroll.rows.start, scroll.rows.end - 1], self.out);
            self.lose_cursor();
            self.index(scroll, &scroll.rows, true);
            if self.settings.has(Features::EXACT_SHIFTS) {
                self.reset_region();
            } else {
                self.can.scrolling.region.emit([0, self.rows - 1], self.out);
                self.lose_cursor();
            }
        } else {
            self.shift_lines(method, scroll);
        }
        if is_pane {
            self.set_margins(&(0..self.cols));
        }
    }

    fn shift_lines(&mut self, method: Method, scroll: &Scroll) {
        let bottom = scroll.rows.end - scroll.by.unsigned_abs();
        let is_up = scroll.by > 0;
        let has_rows_below = self.has_rows_below(scroll);
        // Deleting comes first, or else lines would be pushed off the screen.
        if !is_up && has_rows_below {
            self.edit_lines(scroll, bottom, false);
        }
        match method {
            Method::LinesAndScreen => self.index(scroll, &(0..self.rows), false),
            _ => self.edit_lines(scroll, scroll.rows.start, !is_up),
        }
        if is_up && has_rows_below {
            self.edit_lines(scroll, bottom, true);
        }
    }

    fn edit_lines(&mut self, scroll: &Scroll, row: usize, inserts: bool) {
        let it = &self.can.scrolling;
        self.enter(scroll, row);
        if inserts { &it.insert } else { &it.delete }.emit(scroll.by.unsigned_abs(), self.out);
    }

    /// Scrolls all of `rows`, which are the scrolling region.
    fn index(&mut self, scroll: &Scroll, rows: &Range<usize>, is_confined: bool) {
        let it = &self.can.scrolling;
        let count = scroll.by.unsigned_abs();
        let (way, edge) =
            if scroll.by > 0 { (&it.forward, rows.end - 1) } else { (&it.backward, rows.start) };
        // The standard form works from anywhere, but the edge is where writing goes on.
        let is_there = self.state.row == Some(edge);
        let by_steps = way.once.cost().saturating_mul(count);
        let is_whole = !is_confined && scroll.cols.len() == self.cols && scroll.rows == *rows;
        let detour =
            if is_there || is_whole { 0 } else { self.move_cost(edge, scroll.cols.start, &[]) };
        let by_count = self.settings.has(Features::SCROLL_BY_COUNT);
        if by_count && way.many.is_standard() && way.many.cost([count]) <= by_steps + detour {
            self.set_blank_look(scroll.look);
            return way.many.emit([count], self.out);
        }
        self.enter(scroll, edge);
        if by_count {
            way.emit(count, self.out);
        } else {
            (0..count).for_each(|_| way.once.emit(self.out));
        }
    }

    /// Goes to the start of a row of the rectangle, with the pen for its exposed rows.
    fn enter(&mut self, scroll: &Scroll, row: usize) {
        // Between margins, only addressing means the same on every terminal.
        if scroll.cols.len() < self.cols {
            self.lose_cursor();
        }
        self.move_to(row, scroll.cols.start, &[]);
        self.set_blank_look(scroll.look);
    }

    fn set_margins(&mut self, cols: &Range<usize>) {
        if !std::mem::replace(&mut self.state.allows_margins, true) {
            self.out.extend_from_slice(b"\x1b[?69h");
        }
        self.out.extend_from_slice(CSI);
        if cols.len() < self.cols {
            push_number(self.out, cols.start + 1);
        }
        if cols.end < self.cols {
            self.out.push(b';');
            push_number(self.out, cols.end);
        }
        self.out.push(b's');
        self.lose_cursor();
    }

    /// Makes the scrolling region the whole screen.
    pub(super) fn reset_region(&mut self) {
        let region = &self.can.scrolling.region;
        if region.is_standard() {
            self.out.extend_from_slice(b"\x1b[r");
        } else {
            region.emit([0, self.rows - 1], self.out);
        }
        self.lose_cursor();
    }

    pub(super) fn lose_cursor(&mut self) {
        self.state.row = None;
        self.state.col = None;
    }
}
