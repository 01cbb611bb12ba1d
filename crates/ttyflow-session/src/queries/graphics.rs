//! Finds out how large a terminal's cells are, and how it can be sent images.
//!
//! Nothing is asked until an image is on the screen, or the application asks for the size.

use std::time::{Duration, Instant};

use ttyflow_input::Reply;
use ttyflow_screen::{Encoding, Features, Graphics, ImageProtocol, PixelSize, Profile, Size};

use super::query::Query;

/// Images wait this long for answers. Then they are shown by what is known, until more is.
const PATIENCE: Duration = Duration::from_secs(1);

/// A size of a cell outside these is a mistake, or a peer's attempt to make us work.
const SMALLEST_CELL: PixelSize = PixelSize::new(2, 4);
const LARGEST_CELL: PixelSize = PixelSize::new(128, 256);

/// A screen with more pixels than this, which is a little more than 8K, gets half blocks.
const MAX_PIXELS: u64 = 1 << 25;

/// Nearly every terminal with sixel that does not tell has at least this many.
const USUAL_REGISTERS: u16 = 256;

#[derive(Debug, Default)]
pub(super) struct GraphicsTracker {
    /// The size of a cell, by what the tty or the transport says of the screen.
    reported_cell: Option<PixelSize>,
    /// The size of a cell, by the answers to `CSI 16 t` and `CSI 14 t`.
    answered_cell: Option<PixelSize>,
    cell_by_window: Option<PixelSize>,
    /// The rows and columns that those answers are for.
    size: Size,
    registers: Option<u16>,
    stage: Stage,
    /// Until when images wait for answers.
    deadline: Option<Instant>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Stage {
    /// No image has been drawn.
    #[default]
    Unwanted,
    Wanted,
    Asked,
    /// The terminal has been resized since, which may have been a change of its font.
    Outdated,
}

impl GraphicsTracker {
    /// The size of a cell. A terminal's own answer beats a screen's size, which may include margins.
    pub(super) fn cell(&self) -> Option<PixelSize> {
        match (self.answered_cell, self.cell_by_window) {
            // xterm.js rounds a fraction up, and an image must never reach into the next cell.
            (Some(one), Some(other)) if one.width() <= other.width() + 1 => Some(PixelSize::new(
                one.width().min(other.width()),
                one.height().min(other.height()),
            )),
            (answered, by_window) => answered.or(self.reported_cell).or(by_window),
        }
    }

    /// The rows and columns of the whole terminal.
    #[inline]
    pub(super) fn size(&self) -> Size {
        self.size
    }

    /// Takes the size of the whole screen. An empty `pixels` says nothing.
    pub(super) fn report(&mut self, size: Size, pixels: PixelSize) {
        let cell = cell_of(size, pixels).or(self.reported_cell);
        let has_new_font = std::mem::replace(&mut self.reported_cell, cell) != cell;
        if has_new_font {
            self.answered_cell = None;
            self.cell_by_window = None;
        }
        let is_resized = std::mem::replace(&mut self.size, size) != size;
        if (has_new_font || is_resized) && self.stage == Stage::Asked {
            self.stage = Stage::Outdated;
        }
    }

    /// Takes the reply to one of our queries, or of the application's.
    pub(super) fn note(&mut self, reply: &Reply) {
        match *reply {
            Reply::CellPixels(cell) => self.answered_cell = plausible(cell),
            Reply::WindowPixels(pixels) => self.cell_by_window = cell_of(self.size, pixels),
            Reply::ColorRegisters(Some(count @ 2..)) => {
                self.registers = Some(count.min(USUAL_REGISTERS.into()) as u16);
            }
            _ => {}
        }
    }

    /// Says that there is an image on the screen.
    pub(super) fn want(&mut self, now: Instant) {
        if self.stage == Stage::Unwanted {
            self.stage = Stage::Wanted;
            self.deadline = Some(now + PATIENCE);
        }
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.stage != Stage::Unwanted
    }

    #[inline]
    pub(super) fn has_queries(&self) -> bool {
        matches!(self.stage, Stage::Wanted | Stage::Outdated)
    }

    /// Takes the queries that are due. Each is harmless on a terminal that has answered so far.
    pub(super) fn take_queries(&mut self, profile: &Profile, now: Instant) -> Vec<Query> {
        let is_first = std::mem::replace(&mut self.stage, Stage::Asked) == Stage::Wanted;
        let may_ask = is_first && profile.may_query_graphics();
        let has_sixel = profile.has(Features::SIXEL);
        let may_have_pixels = may_ask || profile.features().intersects(Features::IMAGES);
        let queries = [
            // What is translucent is blended with it.
            (Query::Background, is_first),
            (Query::KittyGraphics, may_ask),
            // For our own web page. Other terminals may report focus events by the same letter.
            (
                Query::Iterm2Features,
                may_ask && has_sixel && profile.answered_product() == Some("xterm.js"),
            ),
            (Query::ColorRegisters, is_first && has_sixel),
            (Query::CellSize, may_have_pixels),
            (Query::WindowSize, may_have_pixels),
        ];
        let due =
            queries.into_iter().filter(|&(query, is_due)| is_due && profile.has(query.needs()));
        let due: Vec<Query> = due.map(|(query, _)| query).collect();
        // Half blocks need not wait for the background, since they are cheap to draw again.
        self.deadline = due.iter().any(|&query| query != Query::Background).then(|| now + PATIENCE);
        due
    }

    #[inline]
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Stops images from waiting for answers.
    pub(super) fn stop_waiting(&mut self) {
        self.deadline = None;
    }

    /// Says that the terminal owes no answer.
    pub(super) fn on_all_answered(&mut self) {
        if self.stage == Stage::Asked {
            self.stop_waiting();
        }
    }

    /// How images are to be sent. `can_ask` says whether waiting could bring any answer.
    pub(super) fn graphics(&self, profile: &Profile, can_ask: bool) -> Graphics {
        let has_pixels = profile.features().intersects(Features::IMAGES);
        let will_ask = self.stage == Stage::Unwanted || self.stage == Stage::Outdated && has_pixels;
        let is_provisional = can_ask && (will_ask || self.deadline.is_some());
        let cells = u64::from(self.size.rows()) * u64::from(self.size.cols());
        let fits = |cell: &PixelSize| cells * u64::from(cell.width() * cell.height()) <= MAX_PIXELS;
        match self.cell().filter(fits) {
            Some(cell) => Graphics { protocol: self.protocol(profile), cell, is_provisional },
            None => Graphics { is_provisional, ..Graphics::default() },
        }
    }

    fn protocol(&self, profile: &Profile) -> ImageProtocol {
        // A placeholder is of ambiguous width.
        let has_characters =
            profile.encoding() == Encoding::Utf8 && !profile.has(Features::WIDE_AMBIGUOUS);
        if has_characters && profile.has(Features::KITTY_GRAPHICS | Features::KITTY_PLACEHOLDERS) {
            let is_through_tmux = profile.answered_product() == Some("tmux");
            ImageProtocol::KittyPlaceholders { is_through_tmux }
        } else if profile.has(Features::ITERM2_IMAGES) {
            ImageProtocol::Iterm2
        } else if profile.has(Features::KITTY_GRAPHICS) {
            ImageProtocol::KittyPlacements
        } else if profile.has(Features::SIXEL) {
            ImageProtocol::Sixel { registers: self.registers.unwrap_or(USUAL_REGISTERS) }
        } else {
            ImageProtocol::HalfBlocks
        }
    }
}

fn cell_of(size: Size, pixels: PixelSize) -> Option<PixelSize> {
    let width = pixels.width().checked_div(size.cols().into())?;
    let height = pixels.height().checked_div(size.rows().into())?;
    plausible(PixelSize::new(width, height))
}

fn plausible(cell: PixelSize) -> Option<PixelSize> {
    let is_plausible = (SMALLEST_CELL.width()..=LARGEST_CELL.width()).contains(&cell.width())
        && (SMALLEST_CELL.height()..=LARGEST_CELL.height()).contains(&cell.height());
    is_plausible.then_some(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_beats_a_report_until_the_font_changes() {
        let mut tracker = GraphicsTracker::default();
        let size = Size::new(10, 20);
        tracker.report(size, PixelSize::new(220, 220));
        assert_eq!(tracker.cell(), Some(PixelSize::new(11, 22)));
        tracker.note(&Reply::CellPixels(PixelSize::new(10, 20)));
        assert_eq!(tracker.cell(), Some(PixelSize::new(10, 20)));
        tracker.note(&Reply::WindowPixels(PixelSize::new(195, 200)));
        assert_eq!(tracker.cell(), Some(PixelSize::new(9, 20)));
        tracker.report(size, PixelSize::new(400, 400));
        assert_eq!(tracker.cell(), Some(PixelSize::new(20, 40)));
    }

    #[test]
    fn a_size_that_cannot_be_true_is_unknown() {
        let mut tracker = GraphicsTracker::default();
        tracker.report(Size::new(1, 1), PixelSize::new(u32::MAX, u32::MAX));
        tracker.note(&Reply::CellPixels(PixelSize::new(0, u32::MAX)));
        assert_eq!(tracker.cell(), None);
    }
}
