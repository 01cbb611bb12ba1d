//! Writes sequences, and keeps track of the cursor and the pen that they leave.

mod cluster;
mod edge;
mod editing;
mod glyph;
#[cfg(feature = "images")]
mod graphic;
mod legacy;
mod motion;
mod pen;
mod scrolling;
mod sgr;
mod text;
mod unicode;

use ttyflow_geometry::Size;

pub(super) use self::scrolling::Scroll;
use super::capabilities::Sequences;
use super::palette::Palette;
use super::settings::Settings;
use crate::storage::Interner;
use crate::style::Pen;
use crate::{Color, Features, Link};

pub(super) const START_SYNCHRONIZED: &[u8] = b"\x1b[?2026h";
pub(super) const END_SYNCHRONIZED: &[u8] = b"\x1b[?2026l";
pub(super) const END_LINK: &[u8] = b"\x1b]8;;\x1b\\";

/// What is known of the terminal, apart from its cells. By default, nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub(super) row: Option<usize>,
    pub(super) col: Option<usize>,
    pen: Option<Pen>,
    underline_color: Color,
    link: Option<Link>,
    is_alternate: bool,
    is_autowrap_off: bool,
    /// Whether the mode that allows left and right margins has been set.
    allows_margins: bool,
    /// Whether any text has been sent that could join the cell beside it.
    has_sent_clusters: bool,
    /// Whether any rows may be joined by a soft wrap, which a line feed could undo.
    pub(super) shows_wraps: bool,
    /// The graphic cells that this frame has written spaces for.
    #[cfg(feature = "images")]
    pub(super) overwritten_graphics: Vec<crate::Position>,
}

impl State {
    /// At the start of a row, with a plain pen and nothing else in force.
    pub(super) fn at_line_start() -> Self {
        Self { row: Some(0), col: Some(0), pen: Some(Pen::PLAIN), ..Self::default() }
    }

    /// The cursor's row and column. One that is not known counts as the first.
    pub(super) fn place(&self) -> (usize, usize) {
        (self.row.unwrap_or(0), self.col.unwrap_or(0))
    }

    pub(super) fn forget_pen_and_column(&mut self) {
        self.pen = None;
        self.col = None;
    }
}

pub(super) struct Emitter<'a> {
    pub(super) out: &'a mut Vec<u8>,
    pub(super) can: &'a Sequences,
    pub(super) settings: &'a Settings,
    pub(super) state: &'a mut State,
    pub(super) rows: usize,
    pub(super) cols: usize,
    interner: &'a Interner,
    /// A pen of the picture in which plain text can be written with no more ado.
    ready: Option<Pen>,
}

impl<'a> Emitter<'a> {
    pub(super) fn new(
        can: &'a Sequences,
        settings: &'a Settings,
        state: &'a mut State,
        (size, interner): (Size, &'a Interner),
        out: &'a mut Vec<u8>,
    ) -> Self {
        let rows = size.rows().into();
        let cols = size.cols().into();
        Self { out, can, settings, state, rows, cols, interner, ready: None }
    }

    pub(super) fn palette(&self) -> &'a Palette {
        &self.settings.palette
    }

    /// Undoes all that a frame may leave behind, without knowing which of it was done.
    pub(super) fn neutralize(&mut self) {
        if self.settings.longest_link() > 0 {
            self.out.extend_from_slice(END_LINK);
        }
        self.reset_pen();
        self.can.editing.insert_mode[1].emit(self.out);
        self.can.editing.start_wrapping.emit(self.out);
        self.state.is_autowrap_off = false;
        if !self.settings.inline && self.rows > 0 {
            if self.settings.has(Features::MARGINS) || self.state.allows_margins {
                self.out.extend_from_slice(b"\x1b[?69l");
            }
            self.state.allows_margins = false;
            self.reset_region();
        }
    }
}
