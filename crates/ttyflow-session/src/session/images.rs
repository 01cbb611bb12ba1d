//! Gives images their turn on the link, and knows the size of a cell.

use std::time::Instant;

use ttyflow_screen::{Graphics, ImageStatus, PixelSize, Renderer};

use super::Session;

/// What the renderer last said of its images, and which flushes they hold up.
#[derive(Debug, Default)]
pub(super) struct Images {
    status: ImageStatus,
    rounds: u64,
    /// What the renderer was last told.
    graphics: Graphics,
    /// The last flush whose images have been written too.
    flushed: u64,
    /// A flush whose text has been written, and the round in which that was.
    flushing: Option<(u64, u64)>,
}

impl Images {
    /// Says that a batch has been written, and with it the text of the flushes up to `ticket`.
    ///
    /// An animation may never be finished, so a flush also ends once every cell has had a turn.
    pub(super) fn on_written(&mut self, ticket: u64) {
        if matches!(self.status, ImageStatus::Absent | ImageStatus::Shown) {
            self.flushed = ticket;
            self.flushing = None;
        } else if let Some((done, _)) =
            self.flushing.take_if(|(_, round)| self.rounds >= *round + 2)
        {
            self.flushed = done;
        }
        if self.flushed < ticket {
            self.flushing.get_or_insert((ticket, self.rounds));
        }
    }

    /// Says that the renderer has none any more.
    pub(super) fn clear(&mut self) {
        self.status = ImageStatus::Absent;
        self.rounds = 0;
        self.flushing = None;
    }
}

impl Session {
    /// The size of a cell, if the tty, the transport or the terminal has told.
    pub fn cell_size(&self) -> Option<PixelSize> {
        self.connection.graphics().cell()
    }

    /// Says that a job from [`Outbox::take_image_job`](crate::Outbox::take_image_job) has been run.
    pub fn handle_image_job_done(&mut self) {
        if self.output.images.status == ImageStatus::Waiting {
            self.output.images.status = ImageStatus::Due;
        }
    }

    /// The last flush that has ended, with its images.
    #[inline]
    pub(super) fn last_flushed(&self) -> u64 {
        match self.output.images.status {
            ImageStatus::Absent => self.output.flushes.done(),
            _ => self.output.images.flushed,
        }
    }

    /// Whether images need a frame.
    #[inline]
    pub(super) fn are_images_due(&self) -> bool {
        match self.output.images.status {
            ImageStatus::Absent => false,
            ImageStatus::Due => true,
            _ => self.graphics() != self.output.images.graphics,
        }
    }

    pub(super) fn prepare_images(&mut self, renderer: &mut Renderer) {
        let graphics = self.graphics();
        self.output.images.graphics = graphics;
        renderer.set_graphics(graphics);
        self.output.images.status = renderer.image_status();
    }

    /// Takes note of what a frame has done.
    pub(super) fn note_images(&mut self, renderer: &Renderer, now: Instant) {
        self.output.images.status = renderer.image_status();
        self.output.images.rounds = renderer.image_rounds();
        if renderer.image_status() != ImageStatus::Absent {
            self.connection.graphics_mut().want(now);
        }
    }

    fn graphics(&self) -> Graphics {
        self.connection.graphics().graphics(self.connection.profile(), self.can_ask())
    }
}
