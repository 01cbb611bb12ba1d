//! Moves the cursor by the cheapest route.

use super::Emitter;
use crate::render::capabilities::NEVER;
use crate::storage::{Glyph, PackedCell};
use crate::style::Pen;

#[derive(Clone, Copy)]
enum Vertical {
    Stay,
    Absolute,
    Up(usize),
    Down(usize),
    Newlines(usize),
}

#[derive(Clone, Copy)]
enum Horizontal {
    Stay,
    Absolute,
    Left(usize),
    Right(usize),
    /// Writes again what is already there, from this column on.
    Retype(usize),
}

#[derive(Clone, Copy)]
enum Route {
    Address,
    Home,
    /// From the start of the line if the flag is set.
    Steps(bool, Vertical, Horizontal),
}

fn cheaper<T>(a: (usize, T), b: (usize, T)) -> (usize, T) {
    if b.0 < a.0 { b } else { a }
}

impl Emitter<'_> {
    /// Moves the cursor. `line` is what the row shows left of `col`, or empty if that is not known.
    #[inline]
    pub(in crate::render) fn move_to(&mut self, row: usize, col: usize, line: &[PackedCell]) {
        if (self.state.row, self.state.col) != (Some(row), Some(col)) {
            self.travel(row, col, line);
        }
    }

    /// What [`move_to`](Self::move_to) would send, in bytes.
    pub(in crate::render) fn move_cost(
        &self,
        row: usize,
        col: usize,
        line: &[PackedCell],
    ) -> usize {
        self.route((self.state.row, self.state.col), (row, col), line).0
    }

    /// Goes down by a line feed, from the start of a row that is not the last.
    pub(in crate::render) fn line_feed(&mut self) {
        self.out.push(b'\n');
        self.state.row = self.state.row.map(|row| row + 1);
    }

    /// Moves left within the row, keeping the pen whether or not the entry calls that safe.
    pub(super) fn step_back_to(&mut self, col: usize) {
        if let Some(row) = self.state.row {
            let (_, route) = self.route((Some(row), self.state.col), (row, col), &[]);
            self.follow(route, row, col, &[]);
        }
    }

    fn travel(&mut self, row: usize, col: usize, line: &[PackedCell]) {
        if !self.can.quirks.moves_with_attributes {
            self.set_plain_pen(Pen::PLAIN);
        }
        let (_, route) = self.route((self.state.row, self.state.col), (row, col), line);
        self.follow(route, row, col, line);
    }

    fn route(
        &self,
        from: (Option<usize>, Option<usize>),
        (row, col): (usize, usize),
        line: &[PackedCell],
    ) -> (usize, Route) {
        let motion = &self.can.motion;
        let mut best = (NEVER * 4, Route::Steps(true, Vertical::Stay, Horizontal::Stay));
        if !self.settings.inline {
            best = (motion.address.cost([row, col]), Route::Address);
            if (row, col) == (0, 0) {
                best = cheaper(best, (motion.home.cost(), Route::Home));
            }
        }
        let Some(from_row) = from.0 else { return best };
        let (climb, vertical) = self.vertical(from_row, row);
        if climb >= best.0 {
            return best;
        }
        // With the column unknown a wrap may be pending, and a move that keeps the column is unsafe.
        let (cost, horizontal) = match from.1 {
            Some(from_col) => self.horizontal(from_col, col, line),
            None => (motion.to_col.cost([col]), Horizontal::Absolute),
        };
        // Inline, a tty may add CR to each LF. That does no harm from the first column.
        let may_lose_column = self.settings.inline && matches!(vertical, Vertical::Newlines(_));
        if !may_lose_column || from.1 == Some(0) {
            best = cheaper(best, (climb + cost, Route::Steps(false, vertical, horizontal)));
        }
        let restart = climb + motion.line_start.cost();
        if restart < best.0 {
            let (cost, horizontal) = self.horizontal(0, col, line);
            best = cheaper(best, (restart + cost, Route::Steps(true, vertical, horizontal)));
        }
        best
    }

    fn vertical(&self, from: usize, to: usize) -> (usize, Vertical) {
        let motion = &self.can.motion;
        let count = from.abs_diff(to);
        let mut best = match to.cmp(&from) {
            std::cmp::Ordering::Equal => return (0, Vertical::Stay),
            std::cmp::Ordering::Less => (motion.up.cost(count), Vertical::Up(count)),
            std::cmp::Ordering::Greater => (motion.down.cost(count), Vertical::Down(count)),
        };
        let may_feed = self.settings.newline_moves && !self.state.shows_wraps;
        if to > from && (may_feed || self.settings.inline) {
            let newlines = (motion.newline.cost().saturating_mul(count), Vertical::Newlines(count));
            // A terminal that has just become shorter may have dropped the rows below the cursor.
            // Any other move would stop at the bottom, and the way back would end in printed lines.
            let must_scroll = self.settings.inline && motion.newline.cost() < NEVER;
            best = if must_scroll { newlines } else { cheaper(best, newlines) };
        }
        if self.settings.inline {
            best
        } else {
            cheaper(best, (motion.to_row.cost([to]), Vertical::Absolute))
        }
    }

    fn horizontal(&self, from: usize, to: usize, line: &[PackedCell]) -> (usize, Horizontal) {
        let motion = &self.can.motion;
        let count = from.abs_diff(to);
        let step = match to.cmp(&from) {
            std::cmp::Ordering::Equal => return (0, Horizontal::Stay),
            std::cmp::Ordering::Less => (motion.left.cost(count), Horizontal::Left(count)),
            std::cmp::Ordering::Greater => (motion.right.cost(count), Horizontal::Right(count)),
        };
        let best = cheaper(step, (motion.to_col.cost([to]), Horizontal::Absolute));
        match line.get(from..to) {
            Some(cells) if count < best.0 => {
                cheaper(best, (self.retyping_cost(cells), Horizontal::Retype(from)))
            }
            _ => best,
        }
    }

    fn retyping_cost(&self, cells: &[PackedCell]) -> usize {
        if cells[0].is_tail() || cells[cells.len() - 1].is_wide() {
            return NEVER;
        }
        let cost = |cell: &PackedCell| match cell.glyph() {
            Glyph::Tail => Some(0),
            // This cell stands for pixels.
            Glyph::Char(' ') if !cell.is_space() => None,
            Glyph::Char(c) if c.is_ascii() || self.is_plain_text(c) => {
                self.is_ready_for(*cell).then(|| c.len_utf8())
            }
            _ => None,
        };
        cells.iter().map(cost).sum::<Option<usize>>().unwrap_or(NEVER)
    }

    fn follow(&mut self, route: Route, row: usize, col: usize, line: &[PackedCell]) {
        let motion = &self.can.motion;
        match route {
            Route::Address => motion.address.emit([row, col], self.out),
            Route::Home => motion.home.emit(self.out),
            Route::Steps(restarts, vertical @ Vertical::Newlines(_), Horizontal::Absolute)
                if self.settings.inline =>
            {
                if restarts {
                    motion.line_start.emit(self.out);
                }
                self.climb(vertical, row);
                motion.to_col.emit([col], self.out);
            }
            // The column is settled first where it can be, which also cancels a pending wrap.
            Route::Steps(_, vertical, Horizontal::Absolute) => {
                motion.to_col.emit([col], self.out);
                self.climb(vertical, row);
            }
            Route::Steps(restarts, vertical, horizontal) => {
                if restarts {
                    motion.line_start.emit(self.out);
                }
                self.climb(vertical, row);
                match horizontal {
                    Horizontal::Stay | Horizontal::Absolute => {}
                    Horizontal::Left(count) => motion.left.emit(count, self.out),
                    Horizontal::Right(count) => motion.right.emit(count, self.out),
                    Horizontal::Retype(from) => {
                        for cell in &line[from..col] {
                            if let Glyph::Char(c) = cell.glyph() {
                                self.out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
                            }
                        }
                    }
                }
            }
        }
        self.state.row = Some(row);
        self.state.col = Some(col);
    }

    fn climb(&mut self, vertical: Vertical, row: usize) {
        let motion = &self.can.motion;
        match vertical {
            Vertical::Stay => {}
            Vertical::Absolute => motion.to_row.emit([row], self.out),
            Vertical::Up(count) => motion.up.emit(count, self.out),
            Vertical::Down(count) => motion.down.emit(count, self.out),
            Vertical::Newlines(count) => (0..count).for_each(|_| motion.newline.emit(self.out)),
        }
    }
}
