//! Soft wraps: has the terminal join two rows into one line, so that its user can copy that whole.
//!
//! A terminal joins rows only when text runs over its right edge. So once two such rows are
//! painted, the last cell of one and the first of the next are written again, with no motion between.
//!
//! What undoes a join varies. tmux and xterm note it on the upper row, and forget it when that is
//! erased. xterm.js notes it on the lower row, and forgets it when that is erased or a line feed
//! enters it. Alacritty notes it in the last cell. So a join is made again after anything that may
//! have undone it, and one that must go gets both an erasure and a line feed.

use super::emit::{Emitter, Scroll};
use super::images::write_over_pixels;
use crate::Encoding;
use crate::storage::{Damage, Grid, PackedCell};
use crate::style::Pen;

/// The ideographic space.
const WIDE_BLANK: PackedCell = PackedCell::char('\u{3000}', true, Pen::PLAIN);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Join {
    Absent,
    Unsure,
    Made,
}

/// What the terminal has joined.
#[derive(Debug, Default)]
pub(super) struct Wraps {
    /// Whether each row is joined to the next. It is empty while there is no join to keep track of.
    joins: Vec<Join>,
    /// Whether the top row may have a note of a join to a row that has scrolled away.
    is_top_joined: bool,
}

impl Wraps {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.joins.is_empty()
    }

    /// For a screen that has been cleared.
    pub(super) fn clear(&mut self) {
        self.joins.clear();
        self.is_top_joined = false;
    }

    /// For a frame of which only a part was sent.
    pub(super) fn doubt_all(&mut self) {
        (0..self.joins.len()).for_each(|row| self.doubt(row));
    }

    /// Moves the joins with their rows. At each edge of the move two rows meet, and the terminal may
    /// have a note of a join on either.
    #[cold]
    pub(super) fn scroll(&mut self, scroll: &Scroll, cols: usize) {
        let (old, kept) = (self.joins.clone(), scroll.kept());
        // Between side margins the notes may stay behind, and tmux loses one as rows move down.
        let is_full_width = scroll.cols.len() == cols;
        let keeps_joins = is_full_width && scroll.by > 0;
        let was_top_joined = self.is_top_joined;
        let went_on = |row: usize| old[row] != Join::Absent;
        let was_continued = |row: usize| row.checked_sub(1).map_or(was_top_joined, went_on);
        let source = |row: usize| match kept.contains(&row) {
            true => Some(row.wrapping_add_signed(scroll.by)),
            false => (!scroll.rows.contains(&row)).then_some(row),
        };
        self.is_top_joined =
            source(0).is_some_and(was_continued) || !is_full_width && was_top_joined;
        for row in scroll.rows.start.saturating_sub(1)..scroll.rows.end {
            let (upper, lower) = (source(row), source(row + 1));
            let may_be_joined = upper.is_some_and(went_on)
                || lower.is_some_and(was_continued)
                || !is_full_width && went_on(row);
            self.joins[row] = match upper {
                Some(upper) if Some(upper + 1) == lower && keeps_joins => old[upper],
                _ if may_be_joined => Join::Unsure,
                _ => Join::Absent,
            };
        }
    }

    /// Undoes the joins that are not wanted, before the rows are painted. That erases rows.
    #[cold]
    pub(super) fn separate(
        &mut self,
        emitter: &mut Emitter<'_>,
        wanted: &Grid,
        shown: &mut Grid,
        changes: &mut Damage,
    ) {
        let cols = 0..wanted.cols();
        for row in 0..self.joins.len() {
            if self.joins[row] != Join::Absent && last_cell_to_join(emitter, wanted, row).is_none()
            {
                write_over_pixels(emitter, row, shown.row_mut(row), |_| PackedCell::BLANK);
                emitter.move_to(row, 0, &[]);
                emitter.erase_right(Pen::PLAIN);
                if row + 1 < wanted.rows() {
                    emitter.line_feed();
                }
                shown.fill_span(row, cols.clone(), PackedCell::BLANK);
                changes.add(row, cols.clone());
                self.joins[row] = Join::Absent;
            }
            if let Some(span) = changes.cols(row, cols.clone()) {
                self.doubt(row);
                // Painting can erase from the first column only if that changes or is blank.
                if row > 0 && (span.start == 0 || wanted.row(row)[0].is_space()) {
                    self.doubt(row - 1);
                }
            }
        }
    }

    /// Makes the joins that are wanted, once the terminal shows all of `wanted`.
    ///
    /// Only cells of a sure width can be relied on to wrap. Blanks stand in for the others, which
    /// are added to `changes`.
    #[cold]
    pub(super) fn join(
        &mut self,
        emitter: &mut Emitter<'_>,
        wanted: &Grid,
        shown: &mut Grid,
        changes: &mut Damage,
    ) {
        self.joins.resize(wanted.rows(), Join::Absent);
        for (row, join) in self.joins.iter_mut().enumerate().filter(|it| *it.1 != Join::Made) {
            let Some(col) = last_cell_to_join(emitter, wanted, row) else { continue };
            let cells = [(row, col), (row + 1, 0)].map(|(row, col)| {
                let cell = wanted.row(row)[col];
                if emitter.stands_alone(wanted.row(row), col) {
                    return cell;
                }
                changes.add(row, shown.invalidate(row, col..col + 1));
                if cell.is_wide() { WIDE_BLANK } else { PackedCell::BLANK }
            });
            emitter.state.shows_wraps = true;
            emitter.put_across_edge(row, col, cells);
            *join = Join::Made;
        }
        emitter.state.shows_wraps = self.joins.contains(&Join::Made);
        if !(emitter.state.shows_wraps || self.is_top_joined) {
            self.clear();
        }
    }

    fn doubt(&mut self, row: usize) {
        if self.joins[row] == Join::Made {
            self.joins[row] = Join::Unsure;
        }
    }
}

/// The column of the last cell of `row`, if that row is to be joined to the next and can be.
fn last_cell_to_join(emitter: &Emitter<'_>, wanted: &Grid, row: usize) -> Option<usize> {
    if row + 1 == wanted.rows() || wanted.cols() < 2 || !emitter.can_wrap() {
        return None;
    }
    let (upper, lower) = (wanted.row(row), wanted.row(row + 1));
    // A wide character that did not fit has left the last column empty.
    let has_gap = lower[0].is_wide() && upper[upper.len() - 1].is_space();
    let end = upper.len() - usize::from(has_gap);
    let col = end - 1 - usize::from(upper[end - 1].is_tail());
    let can_write = |cell: PackedCell| {
        #[cfg(feature = "images")]
        if cell.is_graphic() {
            return false;
        }
        // In another character set, a wide cell may be sent as two narrow ones.
        !cell.is_wide() || emitter.settings.encoding == Encoding::Utf8
    };
    (emitter.is_wrapped_after(upper[col]) && can_write(upper[col]) && can_write(lower[0]))
        .then_some(col)
}
