//! Gathers the cells that wait for pixels into rectangles.

use std::sync::Arc;

use foldhash::HashSet;
use ttyflow_geometry::{Position, Rect, Size};

use super::job::Part;
use super::layer::{CellState, ImageCells};
use crate::storage::{Grid, Interner};

/// A job is offered no more rectangles than this.
const MAX_PARTS: usize = 256;

impl CellState {
    fn has_turn(&self, round: u32) -> bool {
        self.is_waiting && self.last_turn != Some(round)
    }

    /// Whether `other`, which lies `offset` from this cell, shows the tile that lies so from its own.
    fn is_continued_by(&self, other: &Self, offset: Position) -> bool {
        let Some((own, other)) = self.wanted.zip(other.wanted) else { return false };
        own.id == other.id && own.tile.offset(offset) == other.tile
    }
}

impl ImageCells {
    /// Gives every cell another turn, if all that wait have had one. Returns whether it did.
    pub(super) fn start_round_if_due(&mut self) -> bool {
        let is_due = !self.waiting().any(|(_, cell)| cell.has_turn(self.round));
        self.round = self.round.wrapping_add(is_due.into());
        is_due
    }

    /// The rectangles whose turn it is, from the top.
    pub(super) fn plan(&self, (picture, interner): (&Grid, &Interner)) -> Vec<Part> {
        let mut taken = HashSet::default();
        let mut parts = Vec::new();
        for (at, corner) in self.waiting() {
            let free = |at: Position| {
                self.get(at).filter(|cell| cell.has_turn(self.round) && !taken.contains(&at))
            };
            let fitted = interner.fitted(picture.row(at.row().into())[usize::from(at.col())]);
            let Some((fitted, wanted)) = fitted.zip(free(at).and(corner.wanted)) else { continue };
            let run_below = |down: u16| {
                let continues = |&offset: &Position| {
                    free(at.offset(offset)).is_some_and(|it| corner.is_continued_by(it, offset))
                };
                (0..).map(|right| Position::new(down, right)).take_while(continues).count()
            };
            let width = run_below(0);
            // A row that has more to send makes a rectangle of its own, so that rows go in order.
            let is_alike = |&down: &u16| {
                let first = at.offset(Position::new(down, 0));
                let left = first.relative_to(Position::new(0, 1)).and_then(free);
                let goes_on_left = left
                    .zip(self.get(first))
                    .is_some_and(|(left, first)| left.is_continued_by(first, Position::new(0, 1)));
                run_below(down) == width && !goes_on_left
            };
            let height = 1 + (1..).take_while(is_alike).count();
            let tiles = Rect::new(wanted.tile, Size::new(height as u16, width as u16));
            let part = Part { fitted: Arc::clone(fitted), tiles, at };
            taken.extend(part.offsets().map(|offset| at.offset(offset)));
            parts.push(part);
            if parts.len() == MAX_PARTS {
                break;
            }
        }
        parts
    }
}
