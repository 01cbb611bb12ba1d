//! Breaks a frame off between two rows.

use std::ops::Range;

use super::Renderer;
use super::emit::{END_SYNCHRONIZED, Emitter};
use crate::storage::Interner;
use crate::style::Pen;

/// The places where the last frame can be cut.
#[derive(Debug, Default)]
pub(super) struct Boundaries {
    rows: Vec<Boundary>,
    /// Where the frame ended. Only distances from it count, so bytes before may come and go.
    end: usize,
    is_synchronized: bool,
}

/// The start of the bytes for one row.
#[derive(Debug)]
struct Boundary {
    offset: usize,
    cursor_row: Option<u16>,
    row: u16,
    cols: Range<u16>,
}

impl Boundaries {
    pub(super) fn new(rows: usize) -> Self {
        Self { rows: Vec::with_capacity(rows), ..Self::default() }
    }

    pub(super) fn clear(&mut self) {
        self.rows.clear();
    }

    /// Notes that the bytes from `offset` on may change `cols` of `row`.
    pub(super) fn add(
        &mut self,
        offset: usize,
        cursor_row: Option<usize>,
        row: usize,
        cols: Range<usize>,
    ) {
        let cursor_row = cursor_row.map(|row| row as u16);
        let cols = cols.start as u16..cols.end as u16;
        self.rows.push(Boundary { offset, cursor_row, row: row as u16, cols });
    }

    pub(super) fn finish(&mut self, end: usize, is_synchronized: bool) {
        self.end = end;
        self.is_synchronized = is_synchronized;
    }
}

impl Renderer {
    /// Cuts the last frame short, and has the next one send the rest. Returns whether it could.
    ///
    /// `out` must end with that frame, and its first `sent` bytes have been sent. It is cut at
    /// the first boundary between rows that is not before those, and what is left must be sent.
    pub fn break_off(&mut self, out: &mut Vec<u8>, sent: usize) -> bool {
        let Boundaries { rows, end, is_synchronized } = &mut self.boundaries;
        let unsent = out.len().saturating_sub(sent);
        let Some(first) = rows.iter().position(|it| *end - it.offset <= unsent) else {
            return false;
        };
        out.truncate(out.len() - (*end - rows[first].offset));
        self.wraps.doubt_all();
        self.state.forget_pen_and_column();
        self.state.row = rows[first].cursor_row.map(usize::from);
        for Boundary { row, cols, .. } in rows.drain(..).skip(first) {
            let cols = self.shown.invalidate(row.into(), cols.start.into()..cols.end.into());
            self.changes.damage.add(row.into(), cols);
        }

        if self.settings.inline {
            let interner = Interner::default();
            let can = &self.capabilities.sequences;
            let source = (self.shown.size(), &interner);
            let mut emitter = Emitter::new(can, &self.settings, &mut self.state, source, out);
            emitter.set_plain_pen(Pen::PLAIN);
            emitter.move_to(0, 0, &[]);
            // The end of the frame, which turned it back on, has been cut off.
            emitter.can.editing.start_wrapping.emit(emitter.out);
        }
        if *is_synchronized {
            out.extend_from_slice(END_SYNCHRONIZED);
        }
        true
    }
}
