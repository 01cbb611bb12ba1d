//! Turns the difference between two pictures into the fewest bytes.

mod ambiguous;
mod capabilities;
mod changes;
mod cut;
mod diff;
mod emit;
mod frame;
mod graphics;
#[cfg_attr(not(feature = "images"), path = "no_images.rs")]
mod images;
mod inline;
mod palette;
mod print;
mod rewrap;
mod seam;
mod settings;
mod wraps;

use std::fmt;

pub use self::capabilities::{Capabilities, MissingCapability};
use self::changes::Changes;
use self::cut::Boundaries;
use self::emit::{END_SYNCHRONIZED, Emitter, State};
pub use self::graphics::{Graphics, ImageProtocol, ImageStatus};
pub use self::images::ImageJob;
use self::images::ImageRenderer;
use self::inline::Inline;
pub use self::print::Printer;
pub use self::seam::Seam;
use self::settings::Settings;
use self::wraps::Wraps;
use crate::storage::{Grid, Interner};
use crate::{Features, Profile, Screen, Size};

/// If one of these turns out to be missing, what was drawn with it may be wrong.
const DRAWN_WITH: Features =
    Features::SHORTCUTS.union(Features::STYLED_UNDERLINES).union(Features::LONG_STRINGS);

/// Knows what one terminal shows, and writes the bytes that make it show a [`Screen`].
///
/// The terminal must get every byte, in order, with no translation of newlines. A renderer serves
/// one screen for life.
///
/// ```
/// # use ttyflow_screen::{Canvas, Capabilities, Placement, Renderer, Screen};
/// # use ttyflow_terminfo::Entry;
/// let xterm = Capabilities::new(&Entry::builtin("xterm").unwrap())?;
/// let profile = xterm.profile("xterm", |_| None, Default::default());
/// let mut renderer = Renderer::new(xterm, &profile);
/// let (mut screen, mut canvas) = (Screen::new((24, 80).into()), Canvas::new((24, 80))?);
/// let whole = Placement::new(screen.size().into());
/// let mut out = Vec::new();
/// renderer.render(&mut screen, &mut out);
///
/// canvas.move_to((9, 0))?.add_str("hello")?;
/// screen.paint(&mut canvas, whole);
/// out.clear();
/// renderer.render(&mut screen, &mut out);
/// assert_eq!(out, b"\x1b[9Bhello");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "curscr")]
pub struct Renderer {
    capabilities: Capabilities,
    settings: Settings,
    state: State,
    shown: Grid,
    /// The picture as it is sent to a terminal on which ambiguous characters are wide.
    widened: Grid,
    /// Whether the terminal shows `shown`.
    is_started: bool,
    /// Whether the last frame started afresh.
    was_stale: bool,
    fresh_starts: u64,
    changes: Changes,
    /// Where the last frame stopped, if it left rows for the next.
    next_row: Option<usize>,
    interner_epoch: u64,
    boundaries: Boundaries,
    images: ImageRenderer,
    inline: Inline,
    wraps: Wraps,
}

impl Renderer {
    /// A renderer that assumes nothing of the terminal, so that its first frame clears it.
    pub fn new(capabilities: Capabilities, profile: &Profile) -> Self {
        Self {
            settings: Settings::new(&capabilities, profile),
            capabilities,
            state: State::default(),
            shown: Grid::default(),
            widened: Grid::default(),
            is_started: false,
            was_stale: false,
            fresh_starts: 0,
            changes: Changes::default(),
            next_row: None,
            interner_epoch: 0,
            boundaries: Boundaries::default(),
            images: ImageRenderer::default(),
            inline: Inline::default(),
            wraps: Wraps::default(),
        }
    }

    /// Follows a change of the profile. The next frame draws again the cells that it affects.
    pub fn set_profile(&mut self, profile: &Profile) {
        let Settings { newline_moves, soft_wraps, inline, .. } = self.settings;
        let new = Settings::new(&self.capabilities, profile);
        let new = Settings { newline_moves, soft_wraps, inline, ..new };
        let old = std::mem::replace(&mut self.settings, new);
        if !self.is_started {
            return;
        }
        let new = &self.settings;
        if old.background != new.background {
            self.images.on_new_background();
        }
        if (old.features - new.features).intersects(DRAWN_WITH)
            || old.widens_ambiguous() != new.widens_ambiguous()
            || old.uses_alternate_set() != new.uses_alternate_set()
            || old.encoding != new.encoding
        {
            self.changes.requests.clear = true;
        } else if old.palette != new.palette {
            self.images.on_new_palette();
            self.changes.invalid.set_rows(self.shown.rows());
            for row in 0..self.shown.rows() {
                for (col, cell) in self.shown.row(row).iter().enumerate() {
                    // The colour of an underline is among the interned parts.
                    if cell.interned_index().is_some()
                        || old.palette.reduce(cell.pen()) != new.palette.reduce(cell.pen())
                    {
                        self.changes.invalid.add(row, col..col + 1);
                    }
                }
            }
        }
    }

    /// Pads sequences as the entry asks for a line of this speed. The default, 0, pads none.
    pub fn set_baud_rate(&mut self, baud: u32) {
        self.capabilities.set_baud_rate(baud);
    }

    /// Whether a line feed may be used to move the cursor. It may by default.
    ///
    /// Inline it always is, but only where a CR with it would make no difference.
    pub fn set_newline_moves(&mut self, on: bool) {
        self.settings.newline_moves = on;
    }

    /// Whether a [wrapped row](crate::emulation::mark_wrap) may run over the terminal's right edge. It
    /// may by default, which is wrong for a terminal that is wider than the screen.
    pub fn set_soft_wraps(&mut self, on: bool) {
        self.settings.soft_wraps = on;
    }

    /// Makes the screen a few live rows that start on the cursor's line, not the whole terminal.
    ///
    /// The screen must be as wide as the terminal, and no taller.
    pub fn set_inline(&mut self, on: bool) {
        if std::mem::replace(&mut self.settings.inline, on) != on {
            self.forget();
        }
    }

    /// Appends the bytes that bring the terminal up to date with `screen`, if there are any.
    ///
    /// This is for a last frame, so it encodes any images itself. Those for which the terminal has
    /// yet to answer are drawn in half blocks.
    #[doc(alias = "doupdate")]
    pub fn render(&mut self, screen: &mut Screen, out: &mut Vec<u8>) {
        /// Two turns encode and send a million pixels.
        const MAX_TURNS: usize = 64;
        self.images.abandon_job();
        for _ in 0..MAX_TURNS {
            self.take_changes(screen);
            self.images.allow(usize::MAX);
            self.draw(usize::MAX, out);
            self.images.take_job().into_iter().for_each(ImageJob::run);
            match self.images.status() {
                ImageStatus::Absent | ImageStatus::Shown => return,
                ImageStatus::Waiting => break,
                ImageStatus::Due => {}
            }
        }
        self.take_changes(screen);
        self.images.finish_now();
        self.draw(usize::MAX, out);
    }

    /// Takes what has changed on `screen` for [`draw`](Self::draw). It copies no cell.
    pub fn take_changes(&mut self, screen: &mut Screen) {
        self.changes.take_from(screen);
    }

    /// Appends a frame for the changes that were taken, of about `limit` bytes at most.
    ///
    /// If they do not fit, the echo of a key goes first. The other rows take turns from frame to
    /// frame, so each is brought up to date however often the others change. Returns how many rows
    /// had their turn.
    pub fn draw(&mut self, limit: usize, out: &mut Vec<u8>) -> usize {
        self.boundaries.clear();
        let Some(snapshot) = self.changes.snapshot.take() else { return 0 };
        let size = snapshot.picture.size();
        if !size.is_empty() {
            return self.render_frame(&snapshot, limit, out);
        }
        let has_open_rows = self.settings.inline && self.inline.has_open_rows();
        if self.is_started || has_open_rows || self.inline.shows_open_rows() {
            self.start_blank_line(size, out);
        }
        if has_open_rows {
            let (can, source) = (&self.capabilities.sequences, (size, &*snapshot.interner));
            let mut emitter = Emitter::new(can, &self.settings, &mut self.state, source, out);
            self.inline.write_open_rows(&mut emitter);
        }
        self.images.leave(false, out);
        self.is_started = false;
        self.changes = Changes::default();
        0
    }

    /// Whether a frame is needed even if the screen has not changed since the last.
    pub fn is_behind(&self) -> bool {
        let Changes { damage, invalid, requests, .. } = &self.changes;
        requests.clear || !damage.is_empty() || !invalid.is_empty()
    }

    /// Counts the frames that have started afresh. Inline, only those move the live rows.
    pub fn fresh_starts(&self) -> u64 {
        self.fresh_starts
    }

    /// The row of the screen that the terminal's cursor is on, if that is known.
    pub fn cursor_row(&self) -> Option<u16> {
        self.state.row.filter(|_| self.is_started).map(|row| row as u16)
    }

    /// The column of that cursor, if it is known.
    pub fn cursor_col(&self) -> Option<u16> {
        self.state.col.filter(|_| self.is_started).map(|col| col as u16)
    }

    /// Whether any row that was drawn is on the terminal.
    pub fn shows_rows(&self) -> bool {
        self.is_started || self.inline.shows_open_rows()
    }

    /// Has the next frame start afresh, because the terminal was used by others or lost output.
    ///
    /// Inline, the live rows start again on the cursor's line, or below it if that has text.
    pub fn forget(&mut self) {
        self.state = State::default();
        self.inline.forget();
        self.is_started = false;
        self.boundaries.clear();
    }

    /// Says that the cursor and the pen have been changed by others, but no cell has.
    ///
    /// Inline, the cursor must still be on the same line.
    pub fn forget_cursor(&mut self) {
        self.state.row = self.state.row.filter(|_| self.settings.inline);
        self.state.forget_pen_and_column();
        self.boundaries.clear();
    }

    /// Appends the bytes that give text from anybody else the default colours, if any are needed.
    pub fn reset_pen(&mut self, out: &mut Vec<u8>) {
        let interner = Interner::default();
        let source = (self.shown.size(), &interner);
        let can = &self.capabilities.sequences;
        Emitter::new(can, &self.settings, &mut self.state, source, out).set_default_pen();
    }

    /// Appends the bytes that leave the terminal fit for another program.
    ///
    /// The cursor goes to the bottom left, or inline to a new line below the live rows. Except
    /// inline, the bytes are right after any part of a frame. Call [`forget`](Self::forget) before
    /// rendering again.
    pub fn leave(&self, out: &mut Vec<u8>) {
        if self.settings.has(Features::SYNCHRONIZED_OUTPUT) {
            out.extend_from_slice(END_SYNCHRONIZED);
        }
        let mut state = self.state.clone();
        let interner = Interner::default();
        let can = &self.capabilities.sequences;
        let source = (self.shown.size(), &interner);
        let mut emitter = Emitter::new(can, &self.settings, &mut state, source, out);
        emitter.neutralize();
        let Some(bottom) = emitter.rows.checked_sub(1) else { return };
        if !self.settings.inline {
            emitter.move_to(bottom, 0, &[]);
        } else if self.is_started {
            emitter.move_to(bottom, 0, &[]);
            inline::next_line(&mut emitter);
        }
    }

    /// Puts the cursor on a line that the caller may write on, because the next frame starts afresh.
    ///
    /// Inline, it takes the live rows away, and the cursor is where they started. What a [`Printer`]
    /// encodes can then be written, and the live rows come back below that. `size` is the screen's.
    pub fn start_blank_line(&mut self, size: Size, out: &mut Vec<u8>) {
        self.boundaries.clear();
        self.changes.requests.clear = true;
        let is_there_already =
            !self.is_started && self.state.row.is_some() && !self.inline.shows_open_rows();
        if self.settings.inline && size.cols() > 0 && !is_there_already {
            self.images.wipe(true, out);
            let interner = Interner::default();
            let can = &self.capabilities.sequences;
            let mut emitter =
                Emitter::new(can, &self.settings, &mut self.state, (size, &interner), out);
            self.inline.start_line(&mut emitter, self.is_started.then_some(&self.shown));
            self.is_started = false;
        }
    }
}

/// Images.
impl Renderer {
    /// Says how the terminal shows images. The default is in half blocks.
    pub fn set_graphics(&mut self, graphics: Graphics) {
        self.changes.requests.clear |= self.images.set_graphics(graphics);
    }

    /// Says whether the cursor is visible. If so, it is hidden while an image is sent.
    pub fn set_cursor_visible(&mut self, is_visible: bool) {
        self.images.set_cursor_visible(is_visible);
    }

    /// Lets the next frame send about so many bytes of images after its text, or start a job.
    pub fn allow_images(&mut self, bytes: usize) {
        self.images.allow(bytes);
    }

    /// The job that the last frame started. No more of any image is sent until it has been run.
    pub fn take_image_job(&mut self) -> Option<ImageJob> {
        self.images.take_job()
    }

    /// How far the images of the last frame have got.
    pub fn image_status(&self) -> ImageStatus {
        self.images.status()
    }

    /// Counts the times that every cell which waited for pixels had been given a turn.
    pub fn image_rounds(&self) -> u64 {
        self.images.rounds()
    }

    /// Appends the bytes that free the terminal's images, before [`leave`](Self::leave). Those that
    /// can be seen are kept if the picture stays.
    pub fn leave_images(&mut self, picture_stays: bool, out: &mut Vec<u8>) {
        self.images.leave(picture_stays, out);
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer")
            .field("capabilities", &self.capabilities)
            .field("size", &self.shown.size())
            .finish_non_exhaustive()
    }
}
