//! Stands in for `images/` without the `images` feature. It takes no memory and does nothing.

use super::emit::Emitter;
use super::graphics::{Graphics, ImageStatus};
use super::settings::Settings;
use crate::storage::{Damage, Grid, Interner, PackedCell};

/// Work on images, of which there is none in this build.
#[derive(Debug)]
pub enum ImageJob {}

impl ImageJob {
    /// Does it.
    pub fn run(self) {}
}

#[derive(Debug, Default)]
pub(super) struct ImageRenderer {}

impl ImageRenderer {
    pub(super) fn set_graphics(&mut self, _: Graphics) -> bool {
        false
    }

    pub(super) fn on_new_palette(&mut self) {}

    pub(super) fn on_new_background(&mut self) {}

    pub(super) fn set_cursor_visible(&mut self, _: bool) {}

    pub(super) fn allow(&mut self, _: usize) {}

    pub(super) fn abandon_job(&mut self) {}

    pub(super) fn finish_now(&mut self) {}

    pub(super) fn status(&self) -> ImageStatus {
        ImageStatus::Absent
    }

    pub(super) fn rounds(&self) -> u64 {
        0
    }

    pub(super) fn take_job(&mut self) -> Option<ImageJob> {
        None
    }

    pub(super) fn pins_cells(&self) -> bool {
        false
    }

    pub(super) fn outlast_erasing(&self) -> bool {
        false
    }

    pub(super) fn wipe(&mut self, _: bool, _: &mut Vec<u8>) {}

    pub(super) fn leave(&mut self, _: bool, _: &mut Vec<u8>) {}

    pub(super) fn resolve(
        &mut self,
        _: (&Grid, &Interner),
        _: &Grid,
        _: &mut Damage,
        _: &Settings,
    ) {
    }

    pub(super) fn resolved(&self) -> Option<&Grid> {
        None
    }

    pub(super) fn send(
        &mut self,
        _: &mut Emitter<'_>,
        _: (&Grid, &Interner),
        _: &mut Grid,
        _: bool,
    ) -> &'static [u8] {
        b""
    }
}

pub(super) fn draw_as_blocks(_: &mut [PackedCell], _: &Interner, _: &Settings) {}

pub(super) fn write_over_pixels(
    _: &mut Emitter<'_>,
    _: usize,
    _: &mut [PackedCell],
    _: impl Fn(usize) -> PackedCell,
) {
}
