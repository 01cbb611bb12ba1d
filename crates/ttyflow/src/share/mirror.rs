//! Copies what one terminal shows to another, whose own renderer and pacer do the rest.

use std::sync::Arc;

use ttyflow_screen::{Picture, Placement};
use ttyflow_session::{Session, Settings, SharedModes, Update, ViewerId};

use super::viewport::Viewport;
use crate::shared::Shared;
use crate::{CursorVisibility, Mouse, Position, Result, ScreenMode, Size};

/// One viewer's place at the shared terminal, which is called the source.
pub(super) struct Mirror {
    source: Arc<Shared>,
    id: ViewerId,
    /// The source's revision that is shown. `None` if it has to be shown again.
    shown: Option<u64>,
    viewport: Viewport,
    has_more_lines: bool,
    has_seen_closing: bool,
}

/// What is taken from the source under its lock, and shown with that lock released.
pub(super) struct Taken {
    pub(super) update: Update,
    /// The size of the whole source.
    pub(super) size: Size,
    /// Whether the source has closed, and this is all that is left of it.
    pub(super) is_last: bool,
}

impl Mirror {
    pub(super) fn new(source: &Arc<Shared>) -> Self {
        Self {
            id: source.lock().share().add_viewer(),
            source: Arc::clone(source),
            shown: None,
            viewport: Viewport::default(),
            has_more_lines: false,
            has_seen_closing: false,
        }
    }

    pub(super) fn source(&self) -> &Shared {
        &self.source
    }

    pub(super) fn has_more_lines(&self) -> bool {
        self.has_more_lines
    }

    /// Takes no lines that are printed from now on.
    pub(super) fn end_lines(&self) {
        self.source.lock().share().end_lines(self.id);
    }

    /// Has the picture shown again, as after the viewer's size has changed.
    pub(super) fn invalidate(&mut self) {
        self.shown = None;
    }

    pub(super) fn pan(&mut self, rows: i16, cols: i16) {
        self.viewport.pan(rows, cols);
        self.invalidate();
    }

    /// Whether the source has changed since it was shown, or has closed and there is more to do for that.
    pub(super) fn has_news(&self, source: &mut Session) -> bool {
        let only_lines_are_left = self.has_seen_closing && self.has_more_lines;
        let is_over = source.lifecycle().is_closing() && !only_lines_are_left;
        source.share().revision().is_some_and(|it| is_over || Some(it) != self.shown)
    }

    /// Takes what is new, with as many lines as `viewer` has room for.
    pub(super) fn take(&mut self, viewer: &Shared) -> Option<Taken> {
        let takes_lines = takes_lines(&mut viewer.lock());
        let mut source = self.source.lock();
        if !(self.has_news(&mut source) || self.has_more_lines && takes_lines) {
            return None;
        }
        let mut update = source.share().take_update(self.id, takes_lines)?;
        self.shown = Some(update.revision);
        self.has_more_lines = update.happenings.has_more();
        let is_closing = source.lifecycle().is_closing();
        self.has_seen_closing = is_closing;
        // Lines that were kept are printed on closing, and only an inline viewer takes any number.
        if is_closing && self.has_more_lines && !update.screen_mode.is_inline() {
            update.screen_mode = ScreenMode::Inline(0);
        }
        let size = source.layout().terminal_size();
        Some(Taken { update, size, is_last: is_closing && !self.has_more_lines })
    }

    /// Gives `viewer` the lines, the picture and the modes of output, all for one frame.
    pub(super) fn show(&mut self, update: Update, viewer: &Shared) -> Result<()> {
        let Update { picture, screen_mode, modes, happenings, .. } = update;
        let SharedModes { settings, mut title_and_palette, .. } = modes;
        if !viewer.peer().terminal_type().can_change_palette() {
            title_and_palette = title_and_palette.without_palette();
        }
        let mut session = viewer.lock();
        let screen_mode = match screen_mode {
            ScreenMode::Inline(rows) => {
                let rows = rows.min(picture.size().rows());
                ScreenMode::Inline(rows.saturating_add(session.layout().reserved_rows()))
            }
            mode => mode,
        };
        session.set_screen_mode(screen_mode);
        session.scene().set_title_and_palette(title_and_palette);
        let is_cursor_in_sight = self.paint(picture, &settings, &mut session)?;
        session.change_settings(|own| {
            copy_output_settings(&settings, own);
            if !is_cursor_in_sight {
                own.cursor_visibility = CursorVisibility::Hidden;
            }
        });
        // A viewer that refuses lines has closed, which its owner is about to find.
        let _ = happenings.replay(&mut session.output());
        Ok(())
    }

    /// Returns whether the cursor is in sight, or has no place.
    fn paint(&mut self, picture: Picture, source: &Settings, viewer: &mut Session) -> Result<bool> {
        let (cursor, size, room) = (picture.cursor(), picture.size(), viewer.layout().area());
        let is_shown = source.cursor_visibility != CursorVisibility::Hidden;
        self.viewport.fit(size, room.size(), cursor.filter(|_| is_shown));
        let corner = self.viewport.corner();

        // Blanks cover what a larger picture may have left.
        let mut canvas = picture.into_canvas();
        canvas
            .resize((size.rows().max(room.size().rows()), size.cols().max(room.size().cols())))?;
        let placement = Placement::new(room).view_from(corner).leave_cursor(cursor.is_none());
        // Moving cells relies on where the edges are, and a player's window is often larger.
        let may_move = !viewer.settings().is_recording;
        let placement = placement.move_lines(may_move).move_chars(may_move);
        viewer.scene().commit(|screen| screen.paint(&mut canvas, placement));
        Ok(cursor
            .is_none_or(|at| at.relative_to(corner).is_some_and(|at| room.size().contains(at))))
    }

    /// The same event at its place on the source, or at the nearest if it is beside the picture.
    pub(super) fn translate(&self, mouse: Mouse, viewer: &Shared) -> Option<Mouse> {
        let viewer = viewer.lock();
        let origin = Position::new(viewer.top_row()?, 0).offset(viewer.layout().area().position());
        drop(viewer);
        let in_picture = mouse.position().relative_to(origin)?.offset(self.viewport.corner());
        let source = self.source.lock();
        let place = Position::new(source.top_row()?, 0).offset(in_picture);
        let size = source.layout().terminal_size();
        let row = place.row().min(size.rows().saturating_sub(1));
        let col = place.col().min(size.cols().saturating_sub(1));
        Some(Mouse::new(mouse.kind(), (row, col), mouse.modifiers()))
    }
}

impl Drop for Mirror {
    fn drop(&mut self) {
        self.source.lock().share().remove_viewer(self.id);
    }
}

/// Whether `viewer` has room for a whole update's lines. One that only keeps its lines for later
/// has "room above" until it is full, and would then refuse the rest of an update.
pub(super) fn takes_lines(viewer: &mut Session) -> bool {
    const MAX_BACKLOG: usize = 64 * 1024;
    viewer.output().backlog().0 < MAX_BACKLOG
}

pub(super) fn copy_output_settings(from: &Settings, to: &mut Settings) {
    to.cursor_visibility = from.cursor_visibility;
    to.cursor_shape = from.cursor_shape;
    to.cursor_color = from.cursor_color;
    to.progress = from.progress;
}
