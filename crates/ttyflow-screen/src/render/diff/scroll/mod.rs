//! Finds lines that have moved up or down, and moves them on the terminal.
//!
//! Short snippets of the wanted rows are looked up in the shown ones, and vote for distances. The
//! likeliest distances are grown into the rectangles that save most. The shown cells are moved as
//! the terminal moves them and whatever then differs is painted, so a bad guess only costs bytes.

mod grow;
mod vote;

use std::ops::Range;

use self::grow::Survey;
use super::narrow_row;
use crate::render::emit::{Emitter, Scroll};
use crate::render::wraps::Wraps;
use crate::storage::{Damage, Grid};

/// The most regions that one frame moves, which bounds its work.
const MAX_SCROLLS: usize = 8;
/// No new guess is followed up once so many rows have been compared, except as savings pay for it.
const FIRST_ALLOWANCE: isize = 40;
/// The saving that pays for comparing another row.
const BYTES_FOR_A_ROW: isize = 8;

/// The two pictures, and the exact spans in which they differ.
pub(in crate::render) struct Scroller<'a, 'e> {
    pub(in crate::render) emitter: &'a mut Emitter<'e>,
    pub(in crate::render) wanted: &'a Grid,
    pub(in crate::render) shown: &'a mut Grid,
    pub(in crate::render) changes: &'a mut Damage,
    pub(in crate::render) wraps: &'a mut Wraps,
}

impl Scroller<'_, '_> {
    /// `scratch` is only for the time of the call.
    pub(in crate::render) fn move_lines(&mut self, scratch: &mut Vec<i32>) {
        let mut allowance = FIRST_ALLOWANCE;
        for _ in 0..MAX_SCROLLS {
            let Some(scroll) = self.best_scroll(&mut allowance, scratch) else { return };
            self.emitter.scroll(&scroll);
            self.apply(&scroll);
        }
    }

    fn best_scroll(&mut self, allowance: &mut isize, scratch: &mut Vec<i32>) -> Option<Scroll> {
        if self.changes.rows().len() < 2 || *allowance <= 0 {
            return None;
        }
        let wanted = self.wanted;
        let changes = &*self.changes;
        let candidates = vote::candidates(wanted, self.shown, changes);
        // Rows that have moved whole are compared once, here. Later steps find that they are shared.
        let by = candidates.first()?.by;
        let Range { start, end } = changes.rows();
        let sources = start + by.max(0) as usize..end - (-by).max(0) as usize;
        self.shown.share_equal_rows(sources, wanted, -by);

        let shown = &*self.shown;
        let mut survey = Survey { emitter: self.emitter, wanted, shown, changes, effort: 0.into() };
        let mut best = (0, None);
        let mut best_votes = 0;
        for candidate in candidates {
            // A rival has to have as many votes, or else it can wait for the next round.
            if candidate.votes < best_votes || *allowance <= 0 {
                break;
            }
            let found = survey.best_for(&candidate, scratch);
            *allowance -= survey.effort.take() as isize;
            if let Some((saving, scroll)) = found.filter(|found| found.0 > best.0) {
                best = (saving, Some(scroll));
                best_votes = candidate.votes;
            }
        }
        *allowance += best.0 / BYTES_FOR_A_ROW;
        best.1
    }

    fn apply(&mut self, scroll: &Scroll) {
        if !self.wraps.is_empty() {
            self.wraps.scroll(scroll, self.shown.cols());
        }
        let cols = &scroll.cols;
        let copy = |row: usize| (row.wrapping_add_signed(scroll.by), row);
        let mut moves = scroll.kept().map(copy);
        while let Some((from, to)) = if scroll.by > 0 { moves.next() } else { moves.next_back() } {
            if cols.len() == self.shown.cols() {
                // What this leaves at `from` is moved on in turn, or is blanked below.
                self.shown.swap_rows(from, to);
            } else {
                self.shown.copy_row(from, to, cols.clone());
            }
        }
        let blank = self.emitter.scrolled_in(scroll.look);
        for row in scroll.exposed() {
            self.shown.fill_span(row, cols.clone(), blank);
        }
        for row in scroll.rows.clone() {
            let all = 0..self.wanted.cols();
            let span = narrow_row(self.emitter.palette(), self.wanted, self.shown, row, all);
            self.changes.replace(row, span);
        }
    }
}
