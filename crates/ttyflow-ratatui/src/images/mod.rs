//! Finds the cells of a frame that are parts of images, and draws those.

mod foreign;
mod widget;

use ratatui::buffer::Cell;
use ttyflow::{Canvas, Position, Rect};

use self::foreign::Foreign;
pub use self::widget::ImageWidget;
use crate::style::style_of;

#[derive(Debug, Default)]
pub(crate) struct ImageCells {
    foreign: Foreign,
}

impl ImageCells {
    /// Says that something else is drawn in so many columns from `at`.
    #[inline]
    pub(crate) fn cover(&mut self, at: Position, cols: u16) {
        self.foreign.cover(at, cols);
    }

    /// Says that the cells in `area` have been erased or moved.
    pub(crate) fn erase(&mut self, area: Rect) {
        self.foreign.erase(area);
    }

    /// Draws `cell` if it is part of an image. Returns whether it is.
    pub(crate) fn draw(&mut self, canvas: &mut Canvas, at: Position, cell: &Cell) -> bool {
        let Some(tile) = widget::tile_in(cell) else { return self.foreign.take(canvas, at, cell) };
        canvas.put_cells(at, [tile.with_style(style_of(cell))]);
        true
    }

    /// Called after the last cell of a `draw`.
    pub(crate) fn finish(&mut self, canvas: &mut Canvas) {
        self.foreign.finish(canvas);
    }

    /// Called once ratatui has no more use for the frame's buffer.
    pub(crate) fn end_frame(&mut self) {
        widget::end_frame();
    }
}

/// Whether a symbol with no escape sequence in it may stand for a part of an image.
pub(crate) fn may_be_image(symbol: &str) -> bool {
    symbol.starts_with(ttyflow_image::kitty::PLACEHOLDER) || widget::may_be_key(symbol)
}
