//! Stands in for `images/` without the `images` feature. It finds no image in any cell.

use ratatui::buffer::Cell;
use ttyflow::{Canvas, Position, Rect};

#[derive(Debug, Default)]
pub(crate) struct ImageCells {}

impl ImageCells {
    #[inline]
    pub(crate) fn cover(&mut self, _: Position, _: u16) {}

    pub(crate) fn erase(&mut self, _: Rect) {}

    pub(crate) fn draw(&mut self, _: &mut Canvas, _: Position, _: &Cell) -> bool {
        false
    }

    pub(crate) fn finish(&mut self, _: &mut Canvas) {}

    pub(crate) fn end_frame(&mut self) {}
}

pub(crate) fn may_be_image(_: &str) -> bool {
    false
}
