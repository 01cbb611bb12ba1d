//! Writes the last cell of a row, where terminals differ most.
//!
//! On some, writing there wraps or scrolls at once. And no way to send a letter with combining marks
//! there suits all: with autowrap on, pyte wraps at a mark, as do others at one that they do not know.
//! With it off, tmux, GNU Screen and libvterm misplace the mark. If it is switched in between, xterm.js
//! and WezTerm drop the mark. So such a cell is written early, and pushed home by an insertion.

use super::{Emitter, unicode};
use crate::render::capabilities::NEVER;
use crate::storage::{Glyph, PackedCell};
use crate::style::Pen;
use crate::{Features, text};

impl Emitter<'_> {
    /// Whether a character in the last column of `row` would scroll or wrap where it must not.
    pub(in crate::render) fn has_dangerous_corner(&self, row: usize) -> bool {
        self.can.quirks.wraps_at_once && (self.settings.inline || row + 1 == self.rows)
    }

    /// Whether `cell` is a letter with combining marks.
    #[inline]
    pub(in crate::render) fn ends_in_marks(&self, cell: PackedCell) -> bool {
        let Glyph::Interned(index) = cell.glyph() else { return false };
        unicode::split_last_letter(self.interner.text(index, &mut [0; 4]), cell.width()).is_some()
    }

    /// Writes the last cell of `line`, which has marks or is in a dangerous corner. Returns whether
    /// the terminal has a way to.
    pub(in crate::render) fn put_last_cell(
        &mut self,
        row: usize,
        line: &[PackedCell],
        may_insert: bool,
    ) -> bool {
        let last = start_of_cell_before(line, self.cols);
        let is_dangerous = self.has_dangerous_corner(row);
        let can_write = !is_dangerous || self.can.editing.stop_wrapping.exists();
        let wants_push = !can_write || self.ends_in_marks(line[last]) && self.can_shift(line[last]);
        if wants_push && may_insert && self.push_home(row, line, last) {
            return true;
        }
        if can_write {
            self.move_to(row, last, &[]);
            let was_wrapping = is_dangerous && self.set_autowrap(false);
            self.put(line[last], last);
            if was_wrapping {
                self.set_autowrap(true);
            }
        }
        can_write
    }

    /// Whether text that runs over the right edge is sure to go on in the next row, and that can be
    /// undone. Inline the terminal would rewrap such rows, and they could not be found again.
    pub(in crate::render) fn can_wrap(&self) -> bool {
        let (settings, quirks) = (self.settings, &self.can.quirks);
        (settings.soft_wraps && !settings.inline && settings.has(Features::ANSI))
            && (quirks.wraps && !quirks.wraps_at_once && self.can.editing.erase_right.exists())
    }

    /// Whether a line wrapped after `cell`, at the width of this terminal.
    pub(in crate::render) fn is_wrapped_after(&self, cell: PackedCell) -> bool {
        let annotation = cell.interned_index().map(|index| self.interner.annotation(index));
        annotation.and_then(|it| it.wraps_at).map(usize::from) == Some(self.cols)
    }

    /// Whether the cell at `col` can be written by itself, and is sure to take just its columns.
    pub(in crate::render) fn stands_alone(&self, line: &[PackedCell], col: usize) -> bool {
        let (cell, mut buffer) = (line[col], [0; 4]);
        let text = self.text_of(cell, &mut buffer);
        text.chars().next().is_some_and(|first| first.is_ascii() || self.is_plain_text(first))
            && self.reach(text, cell.width()).is_none()
            && !self.continues_cluster(line, col)
            && !self.continues_cluster(line, col + cell.width())
    }

    /// Writes the last cell of `row` at `col` and then the first of the next, which makes it wrap.
    pub(in crate::render) fn put_across_edge(
        &mut self,
        row: usize,
        col: usize,
        [last, first]: [PackedCell; 2],
    ) {
        self.move_to(row, col, &[]);
        self.put(last, col);
        self.put(first, 0);
        // A terminal that has just been widened has not wrapped.
        self.lose_cursor();
    }

    /// Writes the cell at `last` in its neighbour's place, and then inserts the neighbour.
    fn push_home(&mut self, row: usize, line: &[PackedCell], last: usize) -> bool {
        if last == 0 || self.can.editing.insert_cost(1) >= NEVER {
            return false;
        }
        let neighbour = start_of_cell_before(line, last);
        let is_dangerous = self.has_dangerous_corner(row);
        if self.may_overrun(line[neighbour]) || is_dangerous && self.may_overrun(line[last]) {
            return false;
        }
        self.move_to(row, neighbour, &[]);
        // Only blanks can safely be pushed off a row.
        if self.can.editing.erase_right.exists() {
            self.erase_right(Pen::PLAIN);
        }
        self.put(line[last], neighbour);
        self.move_to(row, neighbour, &[]);
        self.insert_blanks(last - neighbour, Pen::PLAIN);
        self.move_to(row, neighbour, &[]);
        self.put(line[neighbour], neighbour);
        true
    }

    /// Whether an insertion can move `cell`, which may be two narrow letters or one wide one.
    fn can_shift(&self, cell: PackedCell) -> bool {
        self.settings.has(Features::WIDE_SHIFTS)
            || self.text_of(cell, &mut [0; 4]).chars().all(|c| text::char_width(c) < 2)
    }

    /// Whether a terminal may give `cell` more columns than a window does.
    fn may_overrun(&self, cell: PackedCell) -> bool {
        #[cfg(feature = "images")]
        if cell.is_graphic() {
            return true;
        }
        let reach = self.reach(self.text_of(cell, &mut [0; 4]), cell.width());
        reach.is_some_and(|reach| reach > cell.width())
    }

    /// Writes the text of a cell at the cursor, which is at `col`.
    ///
    /// Marks get to the right edge this way only if nothing may be inserted.
    pub(super) fn write_cell(&mut self, text: &str, col: usize, width: usize) {
        let is_at_edge = col + width == self.cols && !self.can.quirks.wraps_at_once;
        let Some([before, letter, marks]) =
            is_at_edge.then(|| unicode::split_last_letter(text, width)).flatten()
        else {
            return self.push_text(text);
        };
        if !before.is_empty() {
            self.push_text(before);
            self.state.col = None;
            self.step_back_to(self.cols - 1);
        }
        let was_wrapping = self.set_autowrap(true);
        self.push_text(letter);
        // A mark that the terminal does not know is better lost than wrapped.
        self.set_autowrap(marks.chars().all(unicode::is_accent));
        self.push_text(marks);
        self.set_autowrap(was_wrapping);
    }
}

fn start_of_cell_before(line: &[PackedCell], col: usize) -> usize {
    col - 1 - usize::from(line[col - 1].is_tail())
}
