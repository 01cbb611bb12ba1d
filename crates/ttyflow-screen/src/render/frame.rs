//! Renders one frame.

use std::cell::Cell;

use super::changes::Snapshot;
use super::cut::Boundaries;
use super::diff::{Row, Scroller, Search, narrow_row};
use super::emit::{END_SYNCHRONIZED, Emitter, START_SYNCHRONIZED};
use super::images::write_over_pixels;
use super::inline::Inline;
use super::{Renderer, inline};
use crate::Features;
use crate::screen::EchoRow;
use crate::storage::{Damage, Grid, PackedCell};
use crate::style::Pen;

/// A shorter frame reaches the terminal in one read, and so cannot tear.
const SHORTEST_SYNCHRONIZED: usize = 1000;

thread_local! {
    /// These save a frame from allocating. They belong to the thread and not to a renderer, or every
    /// idle terminal would hold them.
    static SCRATCH: Cell<Scratch> = const { Cell::new(Scratch { row: Vec::new(), gains: Vec::new() }) };
}

/// Buffers of at most one row each.
#[derive(Default)]
struct Scratch {
    row: Vec<PackedCell>,
    gains: Vec<i32>,
}

impl Scratch {
    /// A thread that is ending has lost its own, and gets new ones.
    fn take(cols: usize) -> Self {
        let Self { mut row, mut gains } = SCRATCH.try_with(Cell::take).unwrap_or_default();
        row.reserve(cols.saturating_sub(row.len()));
        gains.reserve(cols.saturating_sub(gains.len()));
        Self { row, gains }
    }

    fn put_back(self) {
        let _ = SCRATCH.try_with(|kept| kept.set(self));
    }
}

struct Frame<'a> {
    emitter: Emitter<'a>,
    wanted: &'a Grid,
    shown: &'a mut Grid,
    /// Where the two may differ.
    changes: &'a mut Damage,
    boundaries: &'a mut Boundaries,
    may_move_chars: bool,
    /// Whether there are pixels that erasing would not remove.
    must_write_over_pixels: bool,
    /// No row is begun once the output is this long.
    end: usize,
}

impl Renderer {
    /// Returns how many rows were gone through in turn, which is all of them if none is left.
    pub(super) fn render_frame(
        &mut self,
        snapshot: &Snapshot,
        limit: usize,
        out: &mut Vec<u8>,
    ) -> usize {
        let size = snapshot.picture.size();
        let start = out.len();
        let requests = self.changes.requests;
        let is_stale = requests.clear || size != self.shown.size() || !self.is_started;
        // A program that clears for every frame would only ever get its first rows shown.
        let was_stale = std::mem::replace(&mut self.was_stale, is_stale);
        let limit = if is_stale && was_stale { usize::MAX } else { limit };
        let is_renumbered = self.interner_epoch != snapshot.interner_epoch;
        let (wanted, cursor) = if self.settings.widens_ambiguous() {
            let is_all_new = is_stale || is_renumbered;
            let cursor =
                self.changes.widen(snapshot, &mut self.widened, self.settings.encoding, is_all_new);
            (&self.widened, cursor)
        } else {
            (&*snapshot.picture, snapshot.cursor)
        };
        let can = &self.capabilities.sequences;
        let source = (size, &*snapshot.interner);
        let mut frame = Frame {
            emitter: Emitter::new(can, &self.settings, &mut self.state, source, out),
            wanted,
            shown: &mut self.shown,
            changes: &mut self.changes.damage,
            boundaries: &mut self.boundaries,
            may_move_chars: !requests.no_char_moves,
            must_write_over_pixels: false,
            end: start.saturating_add(limit),
        };

        if is_stale {
            self.images.wipe(self.settings.inline, frame.emitter.out);
            frame.start_afresh(self.is_started, &mut self.inline);
            self.wraps.clear();
            frame.emitter.state.shows_wraps = false;
            self.fresh_starts += 1;
            *frame.boundaries = Boundaries::new(size.rows().into());
            self.next_row = Some(0);
        } else {
            frame.invalidate(&self.changes.invalid, is_renumbered);
            if self.settings.inline {
                self.inline.update_last_open_row(&mut frame.emitter);
            }
        }
        self.is_started = true;
        self.interner_epoch = snapshot.interner_epoch;
        self.changes.invalid.clear();
        self.changes.requests.clear = false;

        let picture = (wanted, &*snapshot.interner);
        self.images.resolve(picture, frame.shown, frame.changes, &self.settings);
        frame.wanted = self.images.resolved().unwrap_or(wanted);
        let is_pinned = self.images.pins_cells();
        frame.may_move_chars &= !is_pinned;
        frame.must_write_over_pixels = self.images.outlast_erasing();

        let mut scratch = Scratch::take(wanted.cols());
        frame.narrow_changes();
        if self.settings.inline && !frame.changes.is_empty() {
            frame.emitter.clip_live_rows();
        }
        if !is_stale && !requests.no_line_moves && !is_pinned {
            let Frame { emitter, wanted, shown, changes, .. } = &mut frame;
            let wraps = &mut self.wraps;
            Scroller { emitter, wanted, shown, changes, wraps }.move_lines(&mut scratch.gains);
        }
        if !self.wraps.is_empty() {
            self.wraps.separate(&mut frame.emitter, frame.wanted, frame.shown, frame.changes);
        }
        frame.erase_bottom();

        let mut search = Search::new(&mut scratch.row);
        if frame.may_not_fit() {
            frame.paint_echo(&mut self.changes.echo, &mut search);
        }
        let first = self.next_row.unwrap_or_else(|| frame.nearest_row());
        let rows_done = frame.paint_in_turn(first, &mut search);
        let is_finished = frame.changes.is_empty();
        self.next_row = (!is_finished).then(|| (first + rows_done) % wanted.rows());
        if is_finished && (snapshot.interner.has_wraps() || !self.wraps.is_empty()) {
            self.wraps.join(&mut frame.emitter, frame.wanted, frame.shown, frame.changes);
            frame.changes.rows().for_each(|row| _ = frame.paint_row(row, &mut search));
        }
        scratch.put_back();

        let text_end = out.len();
        let mut emitter = Emitter::new(can, &self.settings, &mut self.state, source, out);
        let after_images = self.images.send(&mut emitter, picture, &mut self.shown, is_finished);
        if emitter.out.len() > text_end {
            // What was sent of images could not be taken back.
            self.boundaries.clear();
        }

        if self.settings.inline {
            emitter.set_plain_pen(Pen::PLAIN);
            emitter.set_autowrap(true);
        }
        // Inline, the top left is the one place that a terminal's rewrapping leaves alone.
        if let Some(at) = cursor.or(self.settings.inline.then(Default::default)) {
            let row = at.row().into();
            emitter.move_to(row, at.col().into(), self.shown.row(row));
        }
        if self.settings.inline {
            self.inline.on_frame(&self.shown, &emitter, is_stale);
        }

        out.extend_from_slice(after_images);
        self.shown.share_equal_rows(0..wanted.rows(), wanted, 0);

        let is_synchronized = self.settings.has(Features::SYNCHRONIZED_OUTPUT)
            && out.len() - start >= SHORTEST_SYNCHRONIZED;
        if is_synchronized {
            out.extend_from_slice(END_SYNCHRONIZED);
        }
        self.boundaries.finish(out.len(), is_synchronized);
        if is_synchronized {
            out.extend_from_slice(START_SYNCHRONIZED);
            out[start..].rotate_right(START_SYNCHRONIZED.len());
        }
        rows_done
    }
}

impl Frame<'_> {
    /// Wipes the terminal, or the live rows, and makes the shown cells say so.
    fn start_afresh(&mut self, is_started: bool, drawn: &mut Inline) {
        let rows = self.wanted.rows();
        let cols = self.wanted.cols();
        let mut look = Pen::PLAIN;
        if self.emitter.settings.inline {
            drawn.start_line(&mut self.emitter, is_started.then_some(self.shown));
            drawn.write_open_rows(&mut self.emitter);
            inline::make_room(&mut self.emitter);
        } else {
            self.emitter.neutralize();
            look = self.emitter.clearable_look(self.wanted.row(rows / 2)[cols - 1]).unwrap_or(look);
            self.emitter.clear(look);
        }
        if self.shown.size() != self.wanted.size() {
            *self.shown = Grid::new(self.wanted.size());
        }
        self.shown.fill(PackedCell::space(look));
        (0..rows).for_each(|row| self.changes.add(row, 0..cols));
    }

    /// Forgets the shown cells that are invalid, and those whose interned parts have been renumbered.
    fn invalidate(&mut self, invalid: &Damage, is_renumbered: bool) {
        let cols = self.shown.cols();
        for row in invalid.rows() {
            if let Some(span) = invalid.cols(row, 0..cols) {
                self.changes.add(row, self.shown.invalidate(row, span));
            }
        }
        for row in 0..if is_renumbered { self.shown.rows() } else { 0 } {
            for col in 0..cols {
                if self.shown.row(row)[col].interned_index().is_some() {
                    self.changes.add(row, self.shown.invalidate(row, col..col + 1));
                }
            }
        }
    }

    fn narrow_changes(&mut self) {
        for row in self.changes.rows() {
            if let Some(within) = self.changes.cols(row, 0..self.shown.cols()) {
                let span = narrow_row(self.emitter.palette(), self.wanted, self.shown, row, within);
                self.changes.replace(row, span);
            }
        }
    }

    /// Erases the bottom of the screen at one stroke, if several rows there have become blank.
    fn erase_bottom(&mut self) {
        let rows = self.wanted.rows();
        let cols = self.wanted.cols();
        let palette = self.emitter.palette();
        let blank = self.wanted.row(rows - 1)[cols - 1];
        let Some(look) = self.emitter.clearable_look(blank) else { return };
        let is_blank =
            |row: &usize| self.wanted.row(*row).iter().all(|&it| palette.look_alike(it, blank));
        // Not from the very first cell, which tmux takes as a reason to add to its history.
        let changed = self.changes.rows().rev().filter(|&row| row > 0 && self.changes.has(row));
        if !self.emitter.can.editing.erase_below.exists()
            || self.must_write_over_pixels
            || changed.clone().take(2).filter(is_blank).count() < 2
        {
            return;
        }
        let blank_rows = (self.changes.rows().start..rows).rev().take_while(is_blank).count();
        let erased = changed.take_while(|&row| row >= rows - blank_rows);
        let Some(top) = erased.skip(1).last() else { return };
        self.emitter.move_to(top, 0, &[]);
        self.emitter.erase_below(look);
        for row in top..self.changes.rows().end {
            self.shown.share_row(row, self.wanted, row);
            self.changes.replace(row, None);
        }
    }

    /// Whether the changes may take more bytes than this frame is allowed.
    fn may_not_fit(&self) -> bool {
        /// Few screens take more, with their colours.
        const BYTES_A_CELL: usize = 6;
        let spans = self.changes.rows().filter_map(|row| self.changes.cols(row, 0..usize::MAX));
        let cells: usize = spans.map(|span| span.len()).sum();
        self.emitter.out.len() + cells * BYTES_A_CELL > self.end
    }

    /// Paints the rows that answer a key ahead of their turn, the likeliest and shortest first.
    fn paint_echo(&mut self, echo: &mut [EchoRow], search: &mut Search<'_>) {
        let cols = 0..self.shown.cols();
        let length = |row: u16| self.changes.cols(row.into(), cols.clone()).map(|span| span.len());
        echo.sort_unstable_by_key(|it| (it.refresh, length(it.row), it.row));
        for it in echo {
            if self.emitter.out.len() >= self.end {
                return;
            }
            self.paint_row(it.row.into(), search);
        }
    }

    /// If a block of changed rows starts at the cursor, starting there saves a motion.
    fn nearest_row(&self) -> usize {
        let rows = self.changes.rows();
        let starts_block = |&row: &usize| {
            rows.contains(&row) && self.changes.has(row) && !(row > 0 && self.changes.has(row - 1))
        };
        self.emitter.state.row.filter(starts_block).unwrap_or(rows.start)
    }

    /// Paints the rows from `first` on, and round again from the top, until the frame is full.
    /// Returns how many it went through. One row is always painted, so that none can starve.
    fn paint_in_turn(&mut self, first: usize, search: &mut Search<'_>) -> usize {
        let rows = self.wanted.rows();
        for (count, row) in (1..).zip((first..rows).chain(0..first)) {
            if self.changes.is_empty() {
                break;
            }
            let is_painted = self.paint_row(row, search);
            if is_painted && self.emitter.out.len() >= self.end && !self.changes.is_empty() {
                return count;
            }
        }
        rows
    }

    /// Returns whether the row had changed.
    fn paint_row(&mut self, index: usize, search: &mut Search<'_>) -> bool {
        let Some(span) = self.changes.cols(index, 0..self.shown.cols()) else { return false };
        let offset = self.emitter.out.len();
        let cursor_row = self.emitter.state.row;
        if self.must_write_over_pixels {
            let wanted = self.wanted.row(index);
            write_over_pixels(&mut self.emitter, index, self.shown.row_mut(index), |col| {
                wanted[col]
            });
        }
        let mut row = Row {
            emitter: &mut self.emitter,
            index,
            wanted: self.wanted.row(index),
            shown: self.shown.row_mut(index),
            may_move_chars: self.may_move_chars,
        };
        let painted = row.update(span, search);
        self.boundaries.add(offset, cursor_row, index, painted);
        self.changes.replace(index, None);
        true
    }
}
