//! Gathers the cells that wait for pixels into rectangles.

use std::sync::Arc;

use ttyflow_geometry::{Position, Rect, Size};

use super::job::Part;
use super::layer::{CellState, ImageCells};
use crate::storage::{Grid, Interner};

/// A job is offered no more rectangles than this.
const MAX_PARTS: usize = 256;

impl CellState {
    fn has_turn(&self) -> bool {
        self.is_waiting && !self.had_turn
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
        let is_due = !self.cells.iter().any(CellState::has_turn);
        if is_due {
            self.cells.iter_mut().for_each(|cell| cell.had_turn = false);
        }
        is_due
    }

    /// The rectangles whose turn it is, from the top.
    pub(super) fn plan(&self, (picture, interner): (&Grid, &Interner)) -> Vec<Part> {
        let cols = picture.cols();
        let mut is_free: Vec<bool> = self.cells.iter().map(CellState::has_turn).collect();
        let mut parts = Vec::new();
        for (index, corner) in self.cells.iter().enumerate() {
            let row = index / cols;
            let col = index % cols;
            let fitted = interner.fitted(picture.row(row)[col]);
            let Some((fitted, wanted)) = fitted.zip(corner.wanted).filter(|_| is_free[index])
            else {
                continue;
            };
            let run_below = |down: usize| {
                let start = index + down * cols;
                let continues = |&right: &usize| {
                    let offset = Position::new(down as u16, right as u16);
                    is_free[start + right]
                        && corner.is_continued_by(&self.cells[start + right], offset)
                };
                (0..cols - col).take_while(continues).count()
            };
            let width = run_below(0);
            // A row that has more to send makes a rectangle of its own, so that rows go in order.
            let is_alike = |&down: &usize| {
                let start = index + down * cols;
                let goes_on_left = col > 0
                    && is_free[start - 1]
                    && self.cells[start - 1]
                        .is_continued_by(&self.cells[start], Position::new(0, 1));
                run_below(down) == width && !goes_on_left
            };
            let height = 1 + (1..picture.rows() - row).take_while(is_alike).count();
            (0..height).for_each(|down| is_free[index + down * cols..][..width].fill(false));
            parts.push(Part {
                fitted: Arc::clone(fitted),
                tiles: Rect::new(wanted.tile, Size::new(height as u16, width as u16)),
                at: Position::new(row as u16, col as u16),
            });
            if parts.len() == MAX_PARTS {
                break;
            }
        }
        parts
    }
}
