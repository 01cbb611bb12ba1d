//! Grows a guess at a distance into the rectangle whose scrolling saves most.

use std::cell::Cell;
use std::ops::Range;

use super::vote::Candidate;
use crate::Features;
use crate::render::diff::estimate;
use crate::render::diff::span::unequal_part;
use crate::render::emit::{Emitter, Scroll};
use crate::storage::{Damage, Grid, PackedCell};
use crate::style::Pen;

/// Growth stops once it has lost so many bytes: a second scroll would be cheaper than going on.
const GREATEST_LOSS: isize = 48;
/// Once a region has saved so many bytes, it is sure to be moved.
const CERTAIN_SAVING: isize = 4 * GREATEST_LOSS;
/// Setting and resetting margins takes about so many bytes.
const LEAST_PANE_SAVING: isize = 16;
/// A narrower pane is hardly dearer to paint than to move.
const NARROWEST_PANE: usize = 8;
/// How far a margin may be moved so as not to cut a wide cell.
const MARGIN_PLAY: usize = 8;

pub(super) struct Survey<'a, 'e> {
    pub(super) emitter: &'a mut Emitter<'e>,
    pub(super) wanted: &'a Grid,
    pub(super) shown: &'a Grid,
    pub(super) changes: &'a Damage,
    /// How many rows have been compared cell by cell.
    pub(super) effort: Cell<usize>,
}

/// What moving some rows would do, in bytes of repainting.
#[derive(Clone, Copy, Default)]
struct Effect {
    saved: isize,
    left: isize,
}

impl Survey<'_, '_> {
    /// The best scroll by a candidate's distance, and the bytes that it saves.
    pub(super) fn best_for(
        &mut self,
        guess: &Candidate,
        gains: &mut Vec<i32>,
    ) -> Option<(isize, Scroll)> {
        let by = guess.by;
        let all = 0..self.wanted.cols();
        let moved_whole = |&row: &u16| {
            let row = usize::from(row);
            self.wanted.has_cells_of(row, self.shown, row.wrapping_add_signed(by), all.clone())
        };
        let may_be_pane = self.emitter.has_margins()
            && guess.voters.len() > 1
            && !guess.voters.iter().all(moved_whole);
        let pane = if may_be_pane { self.best_pane(guess, gains) } else { None };
        if let Some(pane) = pane.as_ref().filter(|pane| self.has_still_neighbour(&pane.1)) {
            return Some(pane.clone());
        }
        // A snippet or two may match by chance, in rows that have little else in common.
        let own = self.effect(guess.seed(), by, &all);
        if guess.voters.len() <= 2 && 2 * own.saved <= own.left {
            return pane;
        }
        let (kept, effect) = self.grow(guess.seed(), by, &all);
        let whole = self.settle(kept, all, by, effect.saved);
        pane.into_iter().chain(whole).max_by_key(|it| it.0)
    }

    /// The voters give a rough width, that gives the rows, and those give the true width.
    fn best_pane(&mut self, guess: &Candidate, gains: &mut Vec<i32>) -> Option<(isize, Scroll)> {
        let by = guess.by;
        let voters = guess.voters.iter().map(|&row| usize::from(row));
        let rough = self.best_columns(voters, 0..0, by, gains);
        if rough.len() < NARROWEST_PANE || rough.len() == self.wanted.cols() {
            return None;
        }
        let (kept, Effect { mut saved, left }) = self.grow(guess.seed(), by, &rough);
        if saved < LEAST_PANE_SAVING {
            return None;
        }
        let mut pane = Scroll::keeping(kept.clone(), rough.clone(), by);
        if left > 0 {
            pane.cols = self.best_columns(kept.clone(), pane.exposed(), by, gains);
        }
        if !self.spare_wide_cells(&mut pane) {
            return None;
        }
        if pane.cols != rough {
            saved = kept.clone().map(|row| self.effect(row, by, &pane.cols).saved).sum();
        }
        self.settle(kept, pane.cols, by, saved)
    }

    /// Whether moving what lies beside a pane along with it would plainly cost more than margins.
    fn has_still_neighbour(&self, pane: &Scroll) -> bool {
        let sides = [0..pane.cols.start, pane.cols.end..self.wanted.cols()];
        let mut saved = 0;
        pane.kept().any(|row| {
            saved += sides.iter().map(|cols| self.effect(row, pane.by, cols).saved).sum::<isize>();
            saved < -GREATEST_LOSS
        })
    }

    /// The rows around `seed` that gain most by being filled from `by` rows below.
    fn grow(&self, seed: usize, by: isize, cols: &Range<usize>) -> (Range<usize>, Effect) {
        let changed = self.changes.rows();
        let top = changed.start + (-by).max(0) as usize;
        let bottom = changed.end - by.max(0) as usize;
        let (above, up) = self.extend((top..seed).rev(), by, cols);
        let (below, down) = self.extend(seed + 1..bottom, by, cols);
        let own = self.effect(seed, by, cols);
        let effect = Effect {
            saved: own.saved + up.saved + down.saved,
            left: own.left + up.left + down.left,
        };
        (seed - above..seed + 1 + below, effect)
    }

    /// How many of `rows` are best taken in, and their effect.
    fn extend(
        &self,
        rows: impl Iterator<Item = usize>,
        by: isize,
        cols: &Range<usize>,
    ) -> (usize, Effect) {
        let mut best = (0, Effect::default());
        let mut sum = Effect::default();
        for (count, row) in (1..).zip(rows) {
            let rough = (sum.saved > CERTAIN_SAVING).then(|| self.exact_move(row, by, cols));
            let Effect { saved, left } =
                rough.flatten().unwrap_or_else(|| self.effect(row, by, cols));
            sum = Effect { saved: sum.saved + saved, left: sum.left + left };
            if sum.saved >= best.1.saved {
                best = (count, sum);
            } else if sum.saved < best.1.saved - GREATEST_LOSS {
                break;
            }
        }
        best
    }

    /// If moving makes all of `row` right, guesses the effect from the length of its changes alone.
    #[inline]
    fn exact_move(&self, row: usize, by: isize, cols: &Range<usize>) -> Option<Effect> {
        let source = row.wrapping_add_signed(by);
        let is_exact = cols.len() == self.wanted.cols()
            && self.wanted.has_cells_of(row, self.shown, source, cols.clone());
        let changed = self.changes.cols(row, cols.clone()).map_or(0, |span| span.len());
        is_exact.then_some(Effect { saved: changed as isize / 2, left: 0 })
    }

    fn effect(&self, row: usize, by: isize, cols: &Range<usize>) -> Effect {
        let source = row.wrapping_add_signed(by);
        let mut left = 0;
        if !self.wanted.has_cells_of(row, self.shown, source, cols.clone()) {
            let used =
                cols.start..cols.end.min(self.wanted.extent(row).max(self.shown.extent(source)));
            left =
                estimate::over(&self.wanted.row(row)[used.clone()], &self.shown.row(source)[used]);
        }
        self.effort.update(|effort| effort + usize::from(left > 0));
        let Some((wanted, shown)) = self.differing(row, cols) else {
            return Effect { saved: -left, left };
        };
        // Where moving wins by far, it does not matter by how much.
        let rough = estimate::over_unrelated(wanted, shown).filter(|&cost| cost > 2 * left);
        Effect { saved: rough.unwrap_or_else(|| estimate::over(wanted, shown)) - left, left }
    }

    /// The wanted and the shown cells of the part of `cols` in which they may differ.
    fn differing(&self, row: usize, cols: &Range<usize>) -> Option<(&[PackedCell], &[PackedCell])> {
        let span = self.changes.cols(row, cols.clone())?;
        Some((&self.wanted.row(row)[span.clone()], &self.shown.row(row)[span]))
    }

    /// What is saved by painting `row` on nothing but `blank`, which is mostly less than nothing.
    fn exposure(&self, row: usize, cols: &Range<usize>, blank: PackedCell) -> isize {
        self.effort.update(|effort| effort + 1);
        let unmoved = self.differing(row, cols).map_or(0, |(a, b)| estimate::over(a, b));
        unmoved - estimate::over_blank(&self.wanted.row(row)[cols.clone()], blank)
    }

    /// Adds the costs of the rows that are exposed and of the scroll itself. The latter is less at
    /// an edge of the screen, so a region that nearly reaches one is tried with the rest too.
    fn settle(
        &mut self,
        kept: Range<usize>,
        cols: Range<usize>,
        by: isize,
        saved: isize,
    ) -> Option<(isize, Scroll)> {
        if saved <= 2 * by.abs() {
            return None;
        }
        let top = (-by).max(0) as usize;
        let bottom = self.wanted.rows() - by.max(0) as usize;
        let reach =
            |rows| if by.unsigned_abs() <= kept.len() { self.reach(rows, by, &cols) } else { None };
        let above = reach(top..kept.start).map(|more| (top, more));
        let below = reach(kept.end..bottom).map(|more| (bottom, more));

        let mut best = (isize::MIN, Scroll::keeping(kept.clone(), cols.clone(), by));
        for (start, more_above) in [(kept.start, 0)].into_iter().chain(above) {
            for (end, more_below) in [(kept.end, 0)].into_iter().chain(below) {
                let mut scroll = Scroll::keeping(start..end, cols.clone(), by);
                scroll.look = self.look_for(&scroll);
                let blank = self.emitter.scrolled_in(scroll.look);
                let mut saved = saved + more_above + more_below;
                for row in scroll.exposed() {
                    if saved <= -GREATEST_LOSS / 2 {
                        break;
                    }
                    saved += self.exposure(row, &cols, blank);
                }
                if saved <= best.0.max(0) || self.cuts_a_cell(&scroll) {
                    continue;
                }
                let saved = saved - self.emitter.scroll_cost(&scroll) as isize;
                if saved > best.0 {
                    best = (saved, scroll);
                }
            }
        }
        Some(best).filter(|best| best.0 > 0)
    }

    /// What taking in all of a few `rows` saves, unless there are none or that is hopeless.
    fn reach(&self, rows: Range<usize>, by: isize, cols: &Range<usize>) -> Option<isize> {
        const MAX_ROWS: usize = 3;
        let is_near = (1..=MAX_ROWS).contains(&rows.len());
        let saved = is_near.then(|| rows.map(|row| self.effect(row, by, cols).saved).sum());
        saved.filter(|&saved| saved > -GREATEST_LOSS / 2)
    }

    /// The colour in which the exposed rows are best filled.
    fn look_for(&self, scroll: &Scroll) -> Pen {
        let row = self.wanted.row(scroll.exposed().start);
        self.emitter
            .fill_look(row[scroll.cols.end - 1 - scroll.cols.len() / 8], Features::SCROLL_IN_COLOR)
    }

    /// The run of columns in which moving `kept` and blanking `exposed` puts most cells right.
    fn best_columns(
        &self,
        kept: impl Iterator<Item = usize>,
        exposed: Range<usize>,
        by: isize,
        gains: &mut Vec<i32>,
    ) -> Range<usize> {
        gains.clear();
        gains.resize(self.wanted.cols(), 0);
        for row in kept {
            self.effort.update(|effort| effort + 1);
            let source = row.wrapping_add_signed(by);
            let (here, there) = (self.shown.row(row), self.shown.row(source));
            // Moving changes nothing where the two are the same.
            let used = 0..self.shown.extent(row).max(self.shown.extent(source));
            let cols = unequal_part(here, there, used);
            let shown = here[cols.clone()].iter().zip(&there[cols.clone()]);
            let wanted = &self.wanted.row(row)[cols.clone()];
            for ((gain, wanted), (here, there)) in gains[cols].iter_mut().zip(wanted).zip(shown) {
                *gain += i32::from(wanted == there) - i32::from(wanted == here);
            }
        }
        for row in exposed {
            for ((gain, wanted), here) in
                gains.iter_mut().zip(self.wanted.row(row)).zip(self.shown.row(row))
            {
                *gain += i32::from(wanted.is_space()) - i32::from(wanted == here);
            }
        }
        let mut best = (0, 0..gains.len());
        let mut start = 0;
        let mut sum = 0;
        for (col, gain) in gains.iter().enumerate() {
            sum += gain;
            if sum < 0 {
                start = col + 1;
                sum = 0;
            } else if sum >= best.0 {
                best = (sum, start..col + 1);
            }
        }
        best.1
    }

    /// Widens a pane until its margins cut no cell. Returns whether that could be done.
    fn spare_wide_cells(&self, pane: &mut Scroll) -> bool {
        let is_clean = |col: &usize| !self.is_cut_at(*col);
        let left = (0..=pane.cols.start).rev().take(MARGIN_PLAY).find(is_clean);
        let right = (pane.cols.end..=self.shown.cols()).take(MARGIN_PLAY).find(is_clean);
        let (Some(left), Some(right)) = (left, right) else { return false };
        pane.cols = left..right;
        // Margins that enclose a single column are ignored.
        pane.cols.len() > 1 && pane.cols.len() < self.shown.cols()
    }

    fn cuts_a_cell(&self, scroll: &Scroll) -> bool {
        [scroll.cols.start, scroll.cols.end].iter().any(|&col| self.is_cut_at(col))
    }

    /// Whether a margin at `col` would cut a cell in any row, even one that is not to move.
    ///
    /// Deleting and inserting lines moves the rows below and then moves them back, and xterm 379
    /// blanks a wide character on a margin above the scrolling region too.
    fn is_cut_at(&self, col: usize) -> bool {
        let is_inside = (1..self.shown.cols()).contains(&col);
        let is_cut = |line: &[PackedCell]| {
            line[col].may_be_tail()
                || self.emitter.may_show_clusters() && self.emitter.continues_cluster(line, col)
        };
        is_inside && (0..self.shown.rows()).any(|row| is_cut(self.shown.row(row)))
    }
}
