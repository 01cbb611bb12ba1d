//! Repaints the parts of one row that differ.

use std::ops::Range;

use super::span::equal_prefix;
use crate::Features;
use crate::render::emit::Emitter;
use crate::render::palette::Palette;
use crate::storage::PackedCell;
use crate::style::Pen;

/// One row on its way from what is shown to what is wanted.
pub(in crate::render) struct Row<'a, 'e> {
    pub(in crate::render) emitter: &'a mut Emitter<'e>,
    pub(in crate::render) index: usize,
    pub(in crate::render) wanted: &'a [PackedCell],
    pub(in crate::render) shown: &'a mut [PackedCell],
    pub(in crate::render) may_move_chars: bool,
}

impl Row<'_, '_> {
    /// Repaints what differs in `span`. Returns the columns that it may have changed.
    pub(in crate::render) fn paint(&mut self, mut span: Range<usize>) -> Range<usize> {
        let cols = self.wanted.len();
        let has_corner = self.emitter.has_dangerous_corner(self.index);
        let corner = cols - 1 - usize::from(self.wanted[cols - 1].is_tail());
        let is_last_apart = has_corner || self.emitter.ends_in_marks(self.wanted[corner]);
        let limit = if is_last_apart { corner } else { cols };
        let (tail, look) = self.blank_tail(&span);
        if !self.emitter.settings.has(Features::WIDE_OVERWRITES) {
            // A wide character that starts among the last blanks leaves nothing that could be lost.
            self.erase_cut_wide_chars(span.start..span.end.min(tail + 1));
        }

        let mut col = self.write(span.start, tail.min(limit), &mut span.end);
        if (tail..span.end).contains(&col) && self.erase_tail(col..span.end, look, has_corner) {
            col = cols;
        }
        col = self.write(col, limit, &mut span.end);
        let is_stuck = self.next_difference(col..span.end).is_some()
            && !self.emitter.put_last_cell(self.index, self.wanted, self.may_move_chars);
        self.emitter.end_row();

        self.shown[span.clone()].copy_from_slice(&self.wanted[span.clone()]);
        if is_stuck {
            self.shown[corner..].fill(PackedCell::UNKNOWN);
        }
        span
    }

    /// Where the blanks start that erasing to the end of the row would give, and their look.
    fn blank_tail(&self, span: &Range<usize>) -> (usize, Pen) {
        let cols = self.wanted.len();
        let last = self.wanted[self.wanted.len() - 1];
        // Inline, even a cluster that ran over the end of the span must leave no spaces behind.
        let matters = self.wanted[span.end - 1].is_space() || self.emitter.settings.inline;
        let Some(look) = self.emitter.erasable_look(last).filter(|_| matters) else {
            return (cols, Pen::PLAIN);
        };
        let palette = self.emitter.palette();
        let is_text = |&cell: &PackedCell| cell != last && !palette.look_alike(cell, last);
        let text = self.wanted[span.start..].iter().rposition(is_text);
        (span.start + text.map_or(0, |at| at + 1), look)
    }

    pub(super) fn next_difference(&self, mut cols: Range<usize>) -> Option<usize> {
        let palette = self.emitter.palette();
        cols.start += equal_prefix(self.wanted.get(cols.clone())?, &self.shown[cols.clone()]);
        let col = cols.find(|&col| !palette.look_alike(self.wanted[col], self.shown[col]))?;
        Some(col - usize::from(self.wanted[col].is_tail()))
    }

    /// Erases to the end of the row if that beats writing spaces. Returns whether all is done.
    fn erase_tail(&mut self, cols: Range<usize>, look: Pen, has_corner: bool) -> bool {
        let Some(first) = self.next_difference(cols.clone()) else { return true };
        let erase = &self.emitter.can.editing.erase_right;
        // Spaces would count as text when an inline row is rewrapped.
        let must = self.emitter.settings.inline || has_corner && cols.end == self.wanted.len();
        let cost = |col: usize| self.emitter.move_cost(self.index, col, &self.wanted[..col]);
        let early = cost(cols.start);
        let late = if first == cols.start { early } else { cost(first) };
        if !erase.exists() || !must && late + (cols.end - first) < early.min(late) + erase.cost() {
            return false;
        }
        let col = if early <= late { cols.start } else { first };
        self.emitter.move_to(self.index, col, &self.wanted[..col]);
        self.emitter.erase_right(look);
        true
    }

    /// Writes the cells that differ from `col` up to `limit` or `end`. Returns where it stopped.
    ///
    /// `end` grows if a cluster may have run over cells that were right.
    fn write(&mut self, mut col: usize, limit: usize, end: &mut usize) -> usize {
        let wanted = self.wanted;
        let palette = self.emitter.palette();
        while col < limit.min(*end) {
            let cell = wanted[col];
            let is_right = |col: usize| palette.look_alike(wanted[col], self.shown[col]);
            if is_right(col) && (!cell.is_wide() || is_right(col + 1)) {
                col += cell.width();
                let stop = limit.min(*end).max(col);
                col += equal_prefix(&wanted[col..stop], &self.shown[col..stop]);
                col -= usize::from(wanted.get(col).is_some_and(|cell| cell.is_tail()));
                continue;
            }
            if cell.ascii().is_some() && starts_run(&wanted[col..]) {
                col = self.paint_run(col, limit.min(*end));
                continue;
            }
            self.emitter.move_to(self.index, col, &wanted[..col]);
            if cell.is_space() {
                self.emitter.prepare_for_space(&wanted[col..*end]);
            }
            let stop = limit.min(*end);
            if cell.ascii().is_some() {
                let len = stretch(palette, &wanted[col..stop], &self.shown[col..stop]);
                self.emitter.put_ascii(&wanted[col..col + len], col);
                col += len;
                continue;
            }
            let cells = &wanted[col..self.emitter.cluster_end(&wanted[..limit], col)];
            let used = if cells.len() > cell.width() {
                self.emitter.put_cluster(self.index, cells, col)
            } else {
                self.emitter.put(cell, col)
            };
            let reach = col + used;
            col += cells.len();
            *end = col.max(*end);
            if reach > col {
                let reach = reach + usize::from(wanted[reach - 1].is_wide());
                self.shown[col..reach].fill(PackedCell::UNKNOWN);
                *end = reach.max(*end);
            }
        }
        col
    }
}

/// How many cells can go out with the first, which is ASCII, with no decision between them.
#[inline]
fn stretch(palette: &Palette, wanted: &[PackedCell], shown: &[PackedCell]) -> usize {
    let pen = wanted[0].pen();
    let shown = &shown[..wanted.len()];
    let old = shown[0].pen();
    let restyles = old != pen && palette.reduce(old) != palette.reduce(pen);
    let is_alike = |col: usize| wanted[col].ascii().is_some() && wanted[col].pen() == pen;
    let is_new = |col: usize| {
        !wanted[col].has_glyph_of(shown[col])
            || restyles && shown[col].pen() == old && !wanted[col].is_space()
    };
    let mut col = 1;
    while col < wanted.len() && is_alike(col) {
        // Writing one cell that is right already is never dearer than moving over it.
        let is_due = is_new(col) || col + 1 < wanted.len() && is_alike(col + 1) && is_new(col + 1);
        if !is_due || starts_run(&wanted[col..]) {
            break;
        }
        col += 1;
    }
    col
}

/// A shorter run is always cheapest written out.
const SHORTEST_RUN: usize = 4;

#[inline]
fn starts_run(cells: &[PackedCell]) -> bool {
    let is_even = |run: &[PackedCell; SHORTEST_RUN]| run.iter().all(|it| it.has_glyph_of(run[0]));
    cells.first_chunk().is_some_and(is_even)
}
