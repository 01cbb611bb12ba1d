//! Knows whether the terminal's mouse reports count cells or pixels.
//!
//! The two look alike, and some are on their way whenever the mode changes. So each change is
//! followed by a query for the mode, whose reply marks the place in the input where it took effect.

use std::mem;

use ttyflow_input::{ModeState, Mouse, Reply};
use ttyflow_screen::{PixelSize, Size};

use super::PIXEL_MOUSE;

#[derive(Debug, Default)]
pub(super) struct PixelMouse {
    /// How the mode was last set.
    is_on: bool,
    /// Whether the reports that arrive now count pixels.
    counts_pixels: bool,
    /// The terminal's size when its cells were last measured. Another may mean another font.
    measured_at: Option<Size>,
}

impl PixelMouse {
    pub(super) fn note(&mut self, reply: &Reply) {
        if let Reply::Mode { mode: PIXEL_MOUSE, state, .. } = reply {
            self.counts_pixels = *state == ModeState::Set && self.measured_at.is_some();
        }
    }

    #[inline]
    pub(super) fn is_measured(&self, size: Size) -> bool {
        self.measured_at == Some(size)
    }

    pub(super) fn on_measured(&mut self, size: Size) {
        self.measured_at = Some(size);
    }

    /// Returns whether the mode has changed, and is to be asked for.
    pub(super) fn on_mode_sent(&mut self, is_on: bool, can_ask: bool) -> bool {
        let is_changed = mem::replace(&mut self.is_on, is_on) != is_on;
        if is_changed && !can_ask {
            self.counts_pixels = is_on;
        }
        is_changed && can_ask
    }

    /// Gives a report in pixels its cell. A pixel in the margin belongs to the last one.
    pub(super) fn locate(&self, mouse: Mouse, cell: Option<PixelSize>, size: Size) -> Mouse {
        let Some(cell) = cell.filter(|_| self.counts_pixels) else { return mouse };
        let index = |pixels: u16, step: u32, count: u16| {
            ((u32::from(pixels) / step) as u16).min(count.saturating_sub(1))
        };
        let pixel = mouse.position();
        let row = index(pixel.row(), cell.height(), size.rows());
        let col = index(pixel.col(), cell.width(), size.cols());
        Mouse::new(mouse.kind(), (row, col), mouse.modifiers()).with_pixel_position(pixel)
    }
}
