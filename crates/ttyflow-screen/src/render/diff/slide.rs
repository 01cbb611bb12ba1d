//! Finds text that has moved along its row, and moves it by inserting and deleting characters.

use std::ops::Range;

use super::span::{equal_prefix, equal_suffix, narrow};
use super::{Row, estimate};
use crate::Features;
use crate::render::capabilities::NEVER;
use crate::storage::PackedCell;
use crate::style::Pen;

/// So many cells must match for text to be taken as moved.
const ANCHOR: usize = 4;
/// Writing fewer columns than this again is never dearer than moving them.
const SHORTEST_SPAN: usize = 7;
/// How far text is looked for, which bounds the work for each row.
const FARTHEST: usize = 80;
/// After so many rows in which nothing had moved, only one in so many is searched.
const PATIENCE: usize = 4;

/// What the rows of one frame share in their search for moved text.
pub(in crate::render) struct Search<'a> {
    scratch: &'a mut Vec<PackedCell>,
    /// The rows since text was last found to have moved.
    misses: usize,
}

impl<'a> Search<'a> {
    pub(in crate::render) fn new(scratch: &'a mut Vec<PackedCell>) -> Self {
        Self { scratch, misses: 0 }
    }
}

/// Moves the cells of `cols` sideways, dropping those that leave and opening a gap behind.
#[derive(Clone)]
struct Slide {
    cols: Range<usize>,
    /// To the right if positive.
    by: isize,
    look: Pen,
}

impl Slide {
    fn count(&self) -> usize {
        self.by.unsigned_abs()
    }

    /// Where characters are deleted, and where others are then inserted.
    fn points(&self) -> (usize, usize) {
        let left = self.cols.start;
        let right = self.cols.end - self.count();
        if self.by > 0 { (right, left) } else { (left, right) }
    }

    fn splits_a_cell(&self, shown: &[PackedCell]) -> bool {
        let deleted = self.points().0;
        let seams = [self.cols.start, self.cols.end, deleted, deleted + self.count()];
        seams.iter().any(|&col| shown.get(col).is_some_and(|cell| cell.may_be_tail()))
    }

    fn apply(&self, row: &mut [PackedCell]) {
        let cells = &mut row[self.cols.clone()];
        let count = self.count();
        let kept = cells.len() - count;
        let (from, to, gap) = if self.by > 0 { (0, count, 0) } else { (count, 0, kept) };
        cells.copy_within(from..from + kept, to);
        cells[gap..gap + count].fill(PackedCell::space(self.look));
    }
}

impl Row<'_, '_> {
    /// Moves what can be reused of `span`, then paints. Returns the columns that may have changed.
    pub(in crate::render) fn update(
        &mut self,
        mut span: Range<usize>,
        search: &mut Search<'_>,
    ) -> Range<usize> {
        // Inserting or deleting could cut a cluster that takes several cells.
        if self.emitter.may_show_clusters() && self.invalidate_changed_clusters(&mut span) {
            return self.paint(span);
        }
        let Some(slide) = self.best_slide(&span, search) else { return self.paint(span) };
        search.misses = 0;
        // What lies before is painted first, since the cursor passes it on the way.
        let start = slide.cols.start;
        if span.start < start && !self.wanted[start].is_tail() {
            self.paint(span.start..start);
        }
        if self.is_harmless(&slide) {
            self.send(&slide);
            slide.apply(self.shown);
        }
        let all = span.start..self.wanted.len();
        if let Some(rest) = narrow(self.emitter.palette(), self.wanted, self.shown, all.clone()) {
            self.paint(rest);
        }
        all
    }

    fn best_slide(&self, span: &Range<usize>, search: &mut Search<'_>) -> Option<Slide> {
        if !self.may_move_chars || span.len() < SHORTEST_SPAN {
            return None;
        }
        let Search { scratch, misses } = search;
        *misses += 1;
        if *misses > 2 * PATIENCE && !misses.is_multiple_of(PATIENCE) {
            return None;
        }
        let anchors = [span.len() / 2, span.len() / 5, span.len() * 4 / 5];
        let moved = anchors.iter().filter_map(|offset| self.moved_text(span, span.start + offset));
        let (matched, by) = moved.max_by_key(|(matched, _)| matched.len())?;
        let cols = self.wanted.len();
        let count = by.unsigned_abs();
        let (start, end) = match by > 0 {
            true => (matched.start - count, matched.end),
            false => (matched.start, matched.end + count),
        };

        let from = span.start;
        let unmoved = estimate::over(&self.wanted[span.clone()], &self.shown[span.clone()]);
        let mut best = (unmoved, None);
        // Either the rest of the row goes along, or it is kept still by a second operation.
        for end in [cols, end.max(span.end).min(cols), end] {
            let gap = if by > 0 { start } else { end - 1 };
            let look = self.emitter.fill_look(self.wanted[gap], Features::SHIFT_IN_COLOR);
            let slide = Slide { cols: start..end, by, look };
            let cost = self.cost_of(&slide);
            if cost < best.0 && self.is_harmless(&slide) {
                scratch.clear();
                scratch.extend_from_slice(self.shown);
                slide.apply(scratch);
                let cost = cost + estimate::over(&self.wanted[from..], &scratch[from..]);
                if cost < best.0 {
                    best = (cost, Some(slide));
                }
            }
        }
        best.1
    }

    /// The wanted columns around `near` whose text is shown elsewhere in `span`, and how far off.
    fn moved_text(&self, span: &Range<usize>, near: usize) -> Option<(Range<usize>, isize)> {
        let wanted = &self.wanted[span.start..];
        let shown = &self.shown[span.start..];
        let is_telling = |&at: &usize| !wanted[at].is_space() && wanted[at] != wanted[at + 1];
        let last = span.len().min(wanted.len() + 1 - ANCHOR);
        let at = (near - span.start..last).find(is_telling)?;
        let anchor = &wanted[at..at + ANCHOR];

        if shown[at..at + ANCHOR] == *anchor {
            return None;
        }
        let is_anchor = |here: &[PackedCell]| {
            here[0].has_glyph_of(anchor[0]) && here[1].has_glyph_of(anchor[1]) && here == anchor
        };
        let windows =
            |places: Range<usize>| shown[places.start..places.end + ANCHOR - 1].windows(ANCHOR);
        let before = windows(at.saturating_sub(FARTHEST)..at).rev().position(is_anchor);
        // Of two places, the nearer wins.
        let end = last.min(at + before.map_or(FARTHEST, |between| between + 1));
        let after = windows(at..end).position(is_anchor);
        let place = after.map(|after| at + after).or(before.map(|between| at - 1 - between))?;
        let start = at - equal_suffix(&wanted[..at], &shown[..place]);
        let end = at + equal_prefix(&wanted[at..], &shown[place..]);
        let mut text = wanted[start..end].iter().filter(|&&cell| cell != PackedCell::BLANK);
        text.nth(ANCHOR)?;
        Some((span.start + start..span.start + end, at as isize - place as isize))
    }

    fn cost_of(&self, slide: &Slide) -> isize {
        let (_, insert_at) = slide.points();
        let insert = self.emitter.insert_cost(insert_at, slide.count());
        let delete = self.emitter.can.editing.delete.cost(slide.count());
        // A gap is usually filled next, with the cursor already there.
        let (cost, motions) = match (!self.is_paired(slide), slide.by > 0) {
            (true, true) => (insert, 0),
            (true, false) => (delete, 1),
            (false, _) => (insert + delete, 1),
        };
        cost.min(NEVER) as isize + motions * estimate::MOTION
    }

    /// Whether every wide character of the row comes through `slide` whole.
    fn is_harmless(&self, slide: &Slide) -> bool {
        if self.emitter.settings.has(Features::WIDE_SHIFTS) {
            !slide.splits_a_cell(self.shown)
        } else {
            !self.shown[slide.cols.start..].iter().any(|cell| cell.may_be_tail())
        }
    }

    /// Whether it takes both a deletion and an insertion. That keeps the rest of the row still, or
    /// clears the end of the row where that cannot safely be pushed off.
    fn is_paired(&self, slide: &Slide) -> bool {
        slide.cols.end < self.wanted.len()
            || slide.by > 0 && !self.can_push_off(&self.shown[slide.points().0..])
    }

    fn can_push_off(&self, cells: &[PackedCell]) -> bool {
        if !self.emitter.settings.has(Features::EXACT_SHIFTS) {
            return cells.iter().all(|&cell| cell == PackedCell::BLANK);
        }
        // In insert mode, Alacritty brings the row's last cell round to the cursor and writes over
        // it. If that is the right half of a wide character, it blanks the cell before the cursor.
        self.emitter.can.editing.insert.exists() || !cells.iter().any(|cell| cell.may_be_tail())
    }

    fn send(&mut self, slide: &Slide) {
        let ((delete_at, insert_at), count) = (slide.points(), slide.count());
        let is_paired = self.is_paired(slide);
        if is_paired || slide.by < 0 {
            self.emitter.move_to(self.index, delete_at, &[]);
            self.emitter.delete(count, slide.look);
        }
        if is_paired || slide.by > 0 {
            self.emitter.move_to(self.index, insert_at, &[]);
            self.emitter.insert_blanks(count, slide.look);
        }
    }
}
