//! Shows the cells of images, by the means that the terminal has.
//!
//! Before a frame, each such cell is *resolved* to one that the rest of the renderer can paint: a
//! half block, a *graphic* cell that stands for pixels which the terminal has, or a blank while it
//! waits for them. After the frame's text, waiting cells are gathered into rectangles, which a job
//! encodes on another thread. Each result is a *chunk*: a whole small image, sized to the link, so
//! that text can always go between two of them.

mod backdrop;
mod blocks;
mod job;
mod layer;
mod plan;
mod send;
mod store;

use std::mem;

use self::backdrop::Backdrop;
pub(super) use self::blocks::draw_as_blocks;
pub use self::job::ImageJob;
use self::job::JobHandle;
use self::layer::{Context, ImageCells};
pub(super) use self::send::write_over_pixels;
use self::store::Store;
use super::emit::Emitter;
use super::graphics::{Graphics, ImageProtocol, ImageStatus};
use super::settings::Settings;
use crate::storage::{Damage, Grid, Interner};

#[derive(Debug, Default)]
pub(super) struct ImageRenderer {
    graphics: Graphics,
    /// It exists only while the screen has images, or had them in the last frame.
    layer: Option<Box<ImageCells>>,
    /// It exists from the first chunk that a terminal with kitty's protocol is sent.
    store: Option<Box<Store>>,
    /// The job that has been started, until its result has been used.
    encoding: Option<JobHandle>,
    job: Option<Box<ImageJob>>,
    /// The bytes that the next frame may spend on images.
    allowance: Option<usize>,
    /// Whether the next frame is the last, so that no cell can wait.
    is_last_frame: bool,
    /// Whether the layer has been invalidated since the last frame.
    is_stale: bool,
    /// The bytes that a cell took in the last chunk.
    cell_cost: Option<usize>,
    rounds: u64,
    is_cursor_visible: bool,
}

/// Every terminal with a protocol for images has these, and they leave the cursor's shape alone.
const HIDE_CURSOR: &[u8] = b"\x1b[?25l";
const SHOW_CURSOR: &[u8] = b"\x1b[?25h";

impl ImageProtocol {
    /// Whether pixels take the place of text, and are lost when their cell is written on.
    fn paints_cells(self) -> bool {
        matches!(self, Self::Sixel { .. } | Self::Iterm2)
    }

    /// Whether a pixel is either painted or not, so that a translucent one has to be blended here.
    fn is_opaque(self) -> bool {
        matches!(self, Self::Sixel { .. })
    }
}

impl Graphics {
    fn pixels_in_cell(self) -> usize {
        self.cell.width() as usize * self.cell.height() as usize
    }

    /// Whether what was encoded for one will do for the other.
    fn has_same_pixels_as(self, other: Self) -> bool {
        (self.protocol, self.cell) == (other.protocol, other.cell)
    }
}

impl ImageRenderer {
    /// Returns whether the terminal has to be cleared.
    pub(super) fn set_graphics(&mut self, graphics: Graphics) -> bool {
        let old = mem::replace(&mut self.graphics, graphics);
        if old.has_same_pixels_as(graphics) {
            return false;
        }
        self.cell_cost = None;
        self.is_stale = true;
        if let Some(layer) = &mut self.layer {
            layer.invalidate();
        }
        let has_pixels = self.layer.as_ref().is_some_and(|layer| layer.has_sent_pixels);
        has_pixels || self.store.as_ref().is_some_and(|store| !store.is_empty())
    }

    /// Has half blocks drawn again, since their colours were chosen for the old palette.
    pub(super) fn on_new_palette(&mut self) {
        if let Some(layer) = &mut self.layer {
            layer.invalidate_blocks();
            self.is_stale = true;
        }
    }

    /// Has the images drawn again that were blended with the terminal's old background.
    pub(super) fn on_new_background(&mut self) {
        match &mut self.layer {
            Some(layer) if self.graphics.protocol.is_opaque() => {
                layer.resend();
                self.abandon_job();
                self.is_stale = true;
            }
            _ => self.on_new_palette(),
        }
    }

    pub(super) fn set_cursor_visible(&mut self, is_visible: bool) {
        self.is_cursor_visible = is_visible;
    }

    pub(super) fn allow(&mut self, bytes: usize) {
        self.allowance = Some(bytes);
    }

    /// Stops waiting for the job that was started. Its cells are planned again.
    pub(super) fn abandon_job(&mut self) {
        self.encoding = None;
        self.job = None;
    }

    pub(super) fn finish_now(&mut self) {
        self.is_last_frame = true;
    }

    pub(super) fn status(&self) -> ImageStatus {
        let Some(layer) = &self.layer else { return ImageStatus::Absent };
        if self.is_stale {
            ImageStatus::Due
        } else if !layer.has_waiting_cells() {
            ImageStatus::Shown
        } else if self.graphics.is_provisional
            || self.encoding.as_ref().is_some_and(JobHandle::is_running)
        {
            ImageStatus::Waiting
        } else {
            ImageStatus::Due
        }
    }

    pub(super) fn rounds(&self) -> u64 {
        self.rounds
    }

    pub(super) fn take_job(&mut self) -> Option<ImageJob> {
        self.job.take().map(|job| *job)
    }

    /// Whether lines and characters must not be moved. Terminals disagree on what pixels then do.
    pub(super) fn pins_cells(&self) -> bool {
        let is_text = matches!(self.graphics.protocol, ImageProtocol::KittyPlaceholders { .. });
        !is_text && self.layer.as_ref().is_some_and(|layer| layer.has_sent_pixels)
    }

    /// Whether the screen has pixels that must be written over. xterm only hides those in cells that
    /// are erased, and shows them again when it next redraws its window.
    pub(super) fn outlast_erasing(&self) -> bool {
        matches!(self.graphics.protocol, ImageProtocol::Sixel { .. }) && self.pins_cells()
    }

    /// Takes all images off the screen, which is about to be cleared, or else erased inline.
    pub(super) fn wipe(&mut self, is_inline: bool, out: &mut Vec<u8>) {
        if let Some(layer) = &mut self.layer {
            layer.invalidate();
            layer.has_sent_pixels = false;
        }
        match &mut self.store {
            Some(store) if is_inline && store.is_for(self.graphics) => store.remove_placements(out),
            // Clearing the screen frees them on some terminals, and not on others.
            Some(store) => store.delete_all(out),
            None => {}
        }
    }

    /// Frees the terminal's memory, but for what can be seen in a picture that stays.
    pub(super) fn leave(&mut self, picture_stays: bool, out: &mut Vec<u8>) {
        let layer = self.layer.take();
        // The last frame may have been broken off among its chunks.
        if self.is_cursor_visible && layer.as_ref().is_some_and(|layer| layer.has_sent_pixels) {
            out.extend_from_slice(SHOW_CURSOR);
        }
        if let Some(store) = &mut self.store {
            if let Some(layer) = layer.filter(|_| picture_stays) {
                store.disown(&layer);
            }
            store.delete_all(out);
        }
    }

    /// Works out what the cells of images are painted as, and damages those that have changed.
    pub(super) fn resolve(
        &mut self,
        (wanted, interner): (&Grid, &Interner),
        shown: &Grid,
        damage: &mut Damage,
        settings: &Settings,
    ) {
        let is_last_frame = mem::take(&mut self.is_last_frame);
        self.is_stale = false;
        if self.layer.is_none() && !has_new_tiles(wanted, interner, damage) {
            return;
        }
        let context = Context {
            graphics: self.graphics,
            settings,
            interner,
            store: self.store.as_deref(),
            is_last_frame,
        };
        self.layer.get_or_insert_default().resolve(&context, wanted, shown, damage);
    }

    /// The picture with its images resolved, if it has any.
    pub(super) fn resolved(&self) -> Option<&Grid> {
        self.layer.as_ref().map(|layer| &layer.resolved)
    }

    /// Adds what follows the text of a frame. Chunks go only once no text is left to send.
    ///
    /// Returns what to send once the cursor is back in its place.
    pub(super) fn send(
        &mut self,
        emitter: &mut Emitter<'_>,
        picture: (&Grid, &Interner),
        shown: &mut Grid,
        is_text_finished: bool,
    ) -> &'static [u8] {
        let allowance = self.allowance.take().filter(|_| is_text_finished);
        let overwritten = mem::take(&mut emitter.state.overwritten_graphics);
        if let Some(layer) = self.layer.as_mut().filter(|_| self.graphics.protocol.paints_cells()) {
            overwritten.into_iter().for_each(|at| layer.lose(at, shown));
        }
        let start = emitter.out.len();
        if let Some(allowance) = allowance.filter(|_| !self.graphics.is_provisional) {
            self.take_turn(allowance, emitter, picture, shown);
        }
        // xterm blanks the cell of an image in which it has drawn the cursor.
        let hides_cursor = self.is_cursor_visible && emitter.out.len() > start;
        if hides_cursor {
            emitter.out.splice(start..start, HIDE_CURSOR.iter().copied());
        }
        if let Some(store) = &mut self.store {
            // A frame that was cut short leaves placeholders that are no longer wanted.
            let unfinished = (!is_text_finished).then_some(&*shown);
            store.update(emitter, self.layer.as_deref_mut(), unfinished);
        }
        if is_text_finished {
            self.layer.take_if(|layer| layer.is_empty());
        }
        if hides_cursor { SHOW_CURSOR } else { b"" }
    }

    /// Sends what a job has encoded, or else starts one.
    ///
    /// A job starts only when the link has room, so it encodes whichever image is the newest then.
    fn take_turn(
        &mut self,
        allowance: usize,
        emitter: &mut Emitter<'_>,
        picture: (&Grid, &Interner),
        shown: &mut Grid,
    ) {
        if self.encoding.as_ref().is_some_and(JobHandle::is_running) {
            return;
        }
        let finished = self.encoding.take().filter(|it| it.graphics == self.graphics);
        let chunks = finished.map(JobHandle::into_chunks).unwrap_or_default();
        let Some(layer) = &mut self.layer else { return };
        let start = emitter.out.len();
        for chunk in chunks {
            self.cell_cost = Some(chunk.cell_cost());
            if self.graphics.protocol.paints_cells() {
                layer.paint(&chunk, emitter, shown);
            } else {
                layer.upload(
                    &chunk,
                    self.graphics,
                    self.store.get_or_insert_default(),
                    emitter,
                    shown,
                );
            }
        }
        if emitter.out.len() > start {
            return;
        }
        self.rounds += u64::from(layer.start_round_if_due());
        let parts = layer.plan(picture);
        if !parts.is_empty() {
            let backdrop = self
                .graphics
                .protocol
                .is_opaque()
                .then(|| Backdrop::of(&parts, picture.0, emitter.settings));
            let (job, encoding) =
                ImageJob::new(self.graphics, parts, backdrop, allowance, self.cell_cost);
            self.job = Some(Box::new(job));
            self.encoding = Some(encoding);
        }
    }
}

fn has_new_tiles(wanted: &Grid, interner: &Interner, damage: &Damage) -> bool {
    let has_tiles = |row| {
        let cols = damage.cols(row, 0..wanted.cols()).unwrap_or_default();
        wanted.row(row)[cols].iter().any(|&cell| interner.fitted(cell).is_some())
    };
    !interner.images().is_empty() && damage.rows().any(has_tiles)
}
