//! What a renderer has taken from its screen, and has yet to draw.

use std::mem;
use std::sync::Arc;

use super::ambiguous;
use crate::screen::{EchoRow, Requests};
use crate::storage::{Damage, Grid, Interner};
use crate::{Encoding, Position, Screen};

/// The screen at one moment. It shares the screen's cells, which the screen copies only if it is
/// painted before the frame is done. So painting never has to wait for a frame.
#[derive(Debug)]
pub(super) struct Snapshot {
    pub(super) picture: Arc<Grid>,
    pub(super) interner: Arc<Interner>,
    pub(super) interner_epoch: u64,
    pub(super) cursor: Option<Position>,
}

#[derive(Debug, Default)]
pub(super) struct Changes {
    /// Held only from taking the changes until the frame is drawn.
    pub(super) snapshot: Option<Snapshot>,
    /// Where the picture may differ from what is shown. An unfinished frame leaves some.
    pub(super) damage: Damage,
    /// Where the terminal is not to be trusted to show what it was sent.
    pub(super) invalid: Damage,
    pub(super) requests: Requests,
    pub(super) echo: Vec<EchoRow>,
}

impl Changes {
    pub(super) fn take_from(&mut self, screen: &mut Screen) {
        let requests = mem::take(&mut screen.requests);
        // What was left of an unfinished frame keeps the restrictions that it was painted with.
        if self.damage.is_empty() {
            self.requests = Requests { clear: self.requests.clear, ..Requests::default() };
        }
        self.requests.merge(requests);
        let pairs =
            [(&mut self.damage, &mut screen.damage), (&mut self.invalid, &mut screen.invalid)];
        for (ours, theirs) in pairs {
            // A resize asks for a clear, and damage from before it may lie outside the new size.
            if requests.clear {
                ours.clear();
            }
            ours.set_rows(screen.picture.rows());
            ours.merge(theirs);
            theirs.clear();
        }
        screen.take_echo(&mut self.echo);
        self.snapshot = Some(Snapshot {
            picture: Arc::clone(&screen.picture),
            interner: Arc::clone(&screen.interner),
            interner_epoch: screen.interner_epoch,
            cursor: screen.cursor(),
        });
    }

    /// Brings the widened copy of the picture up to date. Returns where the cursor is in it.
    pub(super) fn widen(
        &mut self,
        snapshot: &Snapshot,
        widened: &mut Grid,
        encoding: Encoding,
        is_all_new: bool,
    ) -> Option<Position> {
        if widened.size() != snapshot.picture.size() {
            *widened = Grid::new(snapshot.picture.size());
        }
        let mut cursor = snapshot.cursor;
        for row in 0..widened.rows() {
            let cursor_here = cursor.filter(|at| usize::from(at.row()) == row);
            if is_all_new || self.damage.has(row) || self.invalid.has(row) || cursor_here.is_some()
            {
                let source = snapshot.picture.row(row);
                let col = cursor_here.map_or(0, |at| at.col().into());
                let col = ambiguous::widen_row(
                    source,
                    widened.row_mut(row),
                    &snapshot.interner,
                    encoding,
                    col,
                );
                cursor = cursor_here.map(|at| Position::new(at.row(), col as u16)).or(cursor);
                // A change can move all that follows it in the row.
                self.damage.add(row, 0..source.len());
                if self.invalid.has(row) {
                    self.invalid.add(row, 0..source.len());
                }
            }
        }
        cursor
    }
}
