//! Knows whether the terminal's mouse reports count cells or pixels.
//!
//! The two look alike, and some are on their way whenever the mode changes. So each change is
//! followed by a query for the mode, whose reply marks the place in the input where it took effect.

use std::time::Instant;

use ttyflow_input::{ModeState, Mouse, Reply};
use ttyflow_screen::{Features, Size};

use super::Connection;
use super::modes::PIXEL_MOUSE;
use super::query::Query;

#[derive(Debug, Default)]
pub(super) struct PixelMouse {
    /// What the mode was when it was last asked for.
    was_on: bool,
    /// Whether the reports that arrive now count pixels.
    counts_pixels: bool,
    /// The terminal's size when its cells were last measured. Another may mean another font.
    measured_at: Option<Size>,
}

impl PixelMouse {
    pub(super) fn note(&mut self, reply: &Reply) {
        if let Reply::Mode { mode: PIXEL_MOUSE, state, .. } = *reply {
            self.counts_pixels = state == ModeState::Set && self.measured_at.is_some();
        }
    }
}

impl Connection {
    /// Whether the size of a cell has to be asked for, if pixels are wanted.
    #[inline]
    pub(crate) fn needs_cell_size(&self) -> bool {
        let is_measured = self.pixel_mouse.measured_at == Some(self.graphics.size());
        self.profile.has(Features::PIXEL_MOUSE) && !is_measured
    }

    pub(crate) fn ask_cell_size(&mut self, now: Instant, out: &mut Vec<u8>) {
        self.pixel_mouse.measured_at = Some(self.graphics.size());
        self.send(Query::CellSize, None, now, out);
        self.send(Query::WindowSize, None, now, out);
        self.barrier(now, out);
    }

    /// Called right after the modes have been written.
    pub(crate) fn mark_mouse_units(&mut self, can_ask: bool, now: Instant, out: &mut Vec<u8>) {
        let is_on = self.modes.sent().is_some_and(|it| it.has_pixel_mouse());
        if std::mem::replace(&mut self.pixel_mouse.was_on, is_on) == is_on {
            return;
        }
        if can_ask {
            self.send(Query::MouseUnits, None, now, out);
        } else {
            self.pixel_mouse.counts_pixels = is_on;
        }
    }

    /// Gives a report in pixels its cell. A pixel in the margin belongs to the last one.
    pub(crate) fn locate(&self, mouse: Mouse) -> Mouse {
        let Some(cell) = self.graphics.cell().filter(|_| self.pixel_mouse.counts_pixels) else {
            return mouse;
        };
        let index = |pixels: u16, step: u32, count: u16| {
            let index = (u32::from(pixels) / step) as u16;
            index.min(count.saturating_sub(1))
        };
        let size = self.graphics.size();
        let pixel = mouse.position();
        let row = index(pixel.row(), cell.height(), size.rows());
        let col = index(pixel.col(), cell.width(), size.cols());
        Mouse::new(mouse.kind(), (row, col), mouse.modifiers()).with_pixel_position(pixel)
    }
}
