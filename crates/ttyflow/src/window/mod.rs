//! Canvases that belong to a terminal.

mod labels;
mod layer;
mod line;
mod pad;
mod read;
mod surface;

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use ttyflow_screen::observe;
use ttyflow_session::{Geometry, ReadOptions, Session};

pub use self::labels::{Alignment, LabelGroups, SoftLabels};
pub use self::layer::Layer;
use self::line::Draft;
pub use self::pad::Pad;
use self::surface::{Anchor, Extent, Surface};
use crate::shared::Shared;
use crate::{Blend, Canvas, DrawError, Edge, Error, Mouse, Position, Rect, Result, Size};

/// A [`Canvas`] with a place on a terminal's screen.
///
/// It is owned and `Send`, so each task can have its own, and drawing on it takes no lock. All the
/// methods of a canvas work on it. Nothing shows until [`refresh`](Self::refresh), and what it
/// showed stays when it is dropped. `clone` is the canvas's too: see [`duplicate`](Self::duplicate).
///
/// ```
/// # use ttyflow::{Color, Rect, Style, Terminal};
/// # fn draw(terminal: &Terminal) -> ttyflow::Result<()> {
/// let mut status = terminal.window(Rect::new((0, 0), (1, 40)))?;
/// status.add_styled("saved", Style::new().fg(Color::GREEN))?;
/// write!(status, " {} lines", 120)?;
/// status.refresh();
/// # Ok(()) }
/// ```
#[doc(alias = "WINDOW", alias = "delwin")]
pub struct Window {
    canvas: Canvas,
    surface: Surface,
    extent: Extent,
    /// The terminal's layout that the canvas was last fitted to.
    geometry: Geometry,
    refreshes_on_change: bool,
    /// Where the cursor was at the last refresh.
    shown_cursor: Position,
    read_options: ReadOptions,
    timeout: Option<Duration>,
    draft: Draft,
}

impl Window {
    fn new(canvas: Canvas, surface: Surface) -> Self {
        Self {
            canvas,
            geometry: surface.shared.geometry(),
            surface,
            extent: Extent::Own,
            refreshes_on_change: false,
            shown_cursor: Position::ORIGIN,
            read_options: ReadOptions::default(),
            timeout: None,
            draft: Draft::default(),
        }
    }

    fn following(surface: Surface, extent: Extent) -> Self {
        let mut window = Self::new(Canvas::default(), surface);
        window.extent = extent;
        window.fit_canvas();
        window
    }

    pub(crate) fn screen(shared: &Arc<Shared>) -> Self {
        Self::following(Surface::new(shared, Anchor::root(Position::ORIGIN)), Extent::Screen)
    }

    pub(crate) fn at(shared: &Arc<Shared>, area: Rect) -> Result<Self> {
        Ok(Self::new(
            Canvas::new(area.size())?,
            Surface::new(shared, Anchor::root(area.position())),
        ))
    }

    pub(crate) fn reserved(shared: &Arc<Shared>, edge: Edge) -> Result<Self> {
        let layer = shared.lock().scene().reserve_row(edge)?;
        Ok(Self::following(Surface::new(shared, Anchor::reserved(layer)), Extent::Row))
    }

    /// Hands what has changed to the render task, and returns at once.
    ///
    /// Refreshes that come faster than the terminal takes them merge into one frame. Whatever
    /// was [staged](Self::stage) on the terminal is shown too.
    #[doc(alias = "wrefresh", alias = "echochar", alias = "wechochar")]
    pub fn refresh(&mut self) {
        self.follow();
        self.shown_cursor = self.canvas.cursor();
        self.surface.paint(&mut self.surface.shared.lock(), &mut self.canvas);
    }

    /// Takes what has changed, as a refresh does, but holds it back from the terminal.
    ///
    /// All that is staged appears in one frame, at [`Terminal::refresh_staged`] or at the next
    /// refresh of any window, such as the one that a read makes of a window that has changed. The
    /// window that was staged last gets the cursor. The window can be drawn on or dropped in the
    /// meantime, though a dropped [`Layer`] takes what it staged with it.
    ///
    /// ```
    /// # use ttyflow::{Style, Terminal, Window};
    /// fn draw_clock(window: &mut Window) {
    ///     window.put_str((0, 0), "12:00", Style::new());
    ///     window.stage();
    /// }
    /// # fn draw(terminal: &Terminal, clock: &mut Window, list: &mut Window) {
    /// draw_clock(clock);
    /// list.stage();
    /// terminal.refresh_staged();
    /// # }
    /// ```
    ///
    /// [`Terminal::refresh_staged`]: crate::Terminal::refresh_staged
    #[doc(alias = "wnoutrefresh", alias = "pnoutrefresh")]
    pub fn stage(&mut self) {
        self.follow();
        self.shown_cursor = self.canvas.cursor();
        self.surface.stage(&mut self.canvas);
    }

    pub(crate) fn refresh_together(shared: &Arc<Shared>, windows: &mut [&mut Self]) {
        let is_ours = |window: &Self| Arc::ptr_eq(&window.surface.shared, shared);
        windows.iter_mut().filter(|window| !is_ours(window)).for_each(|window| window.refresh());
        let mut session = shared.lock();
        session.scene().keep_together();
        session.scene().commit(|_| {});
        for window in windows.iter_mut().filter(|window| is_ours(window)) {
            window.paint(&mut session);
        }
    }

    fn paint(&mut self, session: &mut Session) {
        self.follow();
        self.shown_cursor = self.canvas.cursor();
        self.surface.paint(session, &mut self.canvas);
    }

    /// The rows and columns. Those of [the screen's window](crate::Terminal::screen) change with
    /// the terminal, until it is given a size of its own. Its cells follow, keeping what fits, when
    /// it is next drawn on or refreshed.
    #[doc(alias = "getmaxyx")]
    pub fn size(&self) -> Size {
        self.extent().size_in(self.surface.shared.geometry()).unwrap_or(self.canvas.size())
    }

    /// Moves the cursor, and returns the window so that a call can follow.
    ///
    /// # Errors
    ///
    /// The position is outside. The cursor stays where it was.
    #[doc(alias = "wmove", alias = "mvgetch", alias = "mvget_wch", alias = "mvwget_wch")]
    #[inline]
    pub fn move_to(&mut self, position: impl Into<Position>) -> Result<&mut Self, DrawError> {
        Canvas::move_to(self, position)?;
        Ok(self)
    }

    /// Where its top left corner is on the screen. A pad or a reserved row says `(0, 0)`.
    #[doc(alias = "getbegyx")]
    pub fn position(&self) -> Position {
        self.surface.anchor.position()
    }

    /// Which of its cells a mouse event is on, if any, whether or not another window covers that.
    ///
    /// This allows for reserved rows and for a pad's view. It is `None` on a layer that is hidden.
    /// Inline, it takes a terminal that says where its cursor is.
    /// See also [`Terminal::window_at`](crate::Terminal::window_at).
    #[doc(alias = "wenclose", alias = "wmouse_trafo", alias = "mouse_trafo")]
    pub fn locate(&self, mouse: Mouse) -> Option<Position> {
        self.surface.locate(mouse.position()).filter(|&cell| self.size().contains(cell))
    }

    /// Orders the windows that a mouse event is on. The greatest is on top, and a subwindow counts
    /// as above the window that it is part of.
    pub(crate) fn depth_at(&self, mouse: Mouse) -> Option<impl Ord + use<>> {
        let cells = u32::from(self.size().rows()) * u32::from(self.size().cols());
        Some((self.surface.shown_at(mouse.position())?, std::cmp::Reverse(cells)))
    }

    /// Moves it, with its subwindows, from the next refresh on. Only a [`Layer`] uncovers what it
    /// was lying on.
    ///
    /// # Errors
    ///
    /// It is a subwindow, a pad or a reserved row, which have no place of their own.
    #[doc(alias = "mvwin", alias = "move_panel")]
    pub fn set_position(&mut self, position: impl Into<Position>) -> Result<()> {
        if !self.surface.anchor.move_to(position.into()) {
            let reason = "a subwindow, a pad or a reserved row cannot be moved";
            return Err(Error::unsupported(reason));
        }
        self.touch(..);
        Ok(())
    }

    /// A window on part of this one's cells, so that a change to either shows in both.
    ///
    /// The area counts from this window's corner.
    ///
    /// # Errors
    ///
    /// The area reaches outside.
    #[doc(alias = "subwin", alias = "derwin")]
    pub fn subwindow(&mut self, area: Rect) -> Result<Self> {
        Ok(Self::new(self.subcanvas(area)?, self.surface.part(area.position())))
    }

    /// An ordinary window in the same place, with its own copy of the cells and options.
    #[doc(alias = "dupwin")]
    pub fn duplicate(&self) -> Self {
        let mut copy = Self::new(self.canvas.clone(), self.surface.duplicate());
        copy.read_options = self.read_options;
        copy.timeout = self.timeout;
        copy.set_refresh_on_change(self.refreshes_on_change);
        copy
    }

    /// Copies the cells of `source` that lie over this window on the screen.
    #[doc(alias = "overlay", alias = "overwrite")]
    pub fn copy_overlap(&mut self, source: &Self, blend: Blend) {
        let area = |window: &Self| Rect::new(window.position(), window.size());
        let overlap = area(self).intersection(area(source));
        let corner = |window: &Self| overlap.position().relative_to(window.position());
        if let Some((from, to)) = corner(source).zip(corner(self)) {
            self.copy_from(source, Rect::new(from, overlap.size()), to, blend);
        }
    }

    /// Whether the frames that show it may move lines, which saves bytes when text scrolls.
    #[doc(alias = "idlok")]
    pub fn set_move_lines(&mut self, on: bool) {
        self.change_surface(|surface| surface.moves_lines = on);
    }

    /// Whether the frames that show it may insert and delete characters. They may by default.
    #[doc(alias = "idcok")]
    pub fn set_move_chars(&mut self, on: bool) {
        self.change_surface(|surface| surface.moves_chars = on);
    }

    /// Whether the terminal's cursor stays wherever drawing leaves it. That does not hide it.
    #[doc(alias = "leaveok")]
    pub fn set_leave_cursor(&mut self, on: bool) {
        self.change_surface(|surface| surface.leaves_cursor = on);
    }

    /// Whether every change to its cells refreshes it.
    #[doc(alias = "immedok")]
    pub fn set_refresh_on_change(&mut self, on: bool) {
        self.refreshes_on_change = on;
        let surface = on.then(|| self.surface.clone());
        observe(
            &mut self.canvas,
            surface.map(|it| Box::new(move |c: &mut _| it.paint(&mut it.shared.lock(), c)) as _),
        );
    }

    fn change_surface(&mut self, change: impl FnOnce(&mut Surface)) {
        change(&mut self.surface);
        self.set_refresh_on_change(self.refreshes_on_change);
    }

    /// Catches up with the terminal's layout.
    #[inline]
    fn follow(&mut self) {
        let geometry = self.surface.shared.geometry();
        if geometry != self.geometry {
            self.extent = self.extent();
            self.geometry = geometry;
            self.fit_canvas();
        }
    }

    /// A window that was resized by hand follows the terminal no more.
    fn extent(&self) -> Extent {
        let follows = self.extent.size_in(self.geometry) == Some(self.canvas.size());
        if follows { self.extent } else { Extent::Own }
    }

    #[cold]
    fn fit_canvas(&mut self) {
        if let Some(size) = self.extent.size_in(self.geometry) {
            // No screen has more cells than a canvas may.
            let _ = self.canvas.resize(size);
        }
        // Cells that were beyond the screen may be on it now.
        self.canvas.touch(..);
    }
}

impl Deref for Window {
    type Target = Canvas;

    #[inline]
    fn deref(&self) -> &Canvas {
        &self.canvas
    }
}

impl DerefMut for Window {
    #[inline]
    fn deref_mut(&mut self) -> &mut Canvas {
        self.follow();
        &mut self.canvas
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        if let Some(layer) = self.surface.anchor.own_layer() {
            self.surface.shared.lock().scene().remove_layer(layer);
        }
    }
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Window")
            .field("position", &self.position())
            .field("size", &self.size())
            .field("cursor", &self.cursor())
            .finish_non_exhaustive()
    }
}
