use super::Terminal;
use crate::{Edge, LabelGroups, Layer, Pad, Rect, Result, Size, SoftLabels, Window};

/// Windows. Each is blank at first, and shows once it is refreshed.
impl Terminal {
    /// A window on the whole screen, which follows the terminal's size.
    ///
    /// Each call makes a new one, so keep it.
    #[doc(alias = "stdscr")]
    pub fn screen(&self) -> Window {
        Window::screen(self.shared())
    }

    /// A window on part of the screen. What lies beyond the screen is not shown.
    ///
    /// Where windows overlap, the cells that were refreshed last are seen.
    ///
    /// # Errors
    ///
    /// The size is [too large](crate::Canvas::MAX_CELLS).
    #[doc(alias = "newwin")]
    pub fn window(&self, area: Rect) -> Result<Window> {
        Window::at(self.shared(), area)
    }

    /// A window that stays above all others, such as a popup.
    ///
    /// # Errors
    ///
    /// The size is [too large](crate::Canvas::MAX_CELLS).
    #[doc(alias = "new_panel")]
    pub fn layer(&self, area: Rect) -> Result<Layer> {
        Layer::new(self.shared(), area)
    }

    /// A window of any size, of which a part is shown.
    ///
    /// # Errors
    ///
    /// The size is [too large](crate::Canvas::MAX_CELLS).
    #[doc(alias = "newpad")]
    pub fn pad(&self, size: impl Into<Size>) -> Result<Pad> {
        Pad::new(self.shared(), size.into())
    }

    /// Takes a row from the screen for a window of its own, until that is dropped.
    ///
    /// The window stays at its edge and follows the terminal's width. It starts with
    /// [`set_leave_cursor`](Window::set_leave_cursor) on: turn that off while it shows a prompt.
    ///
    /// # Errors
    ///
    /// 64 rows are reserved already.
    #[doc(alias = "ripoffline")]
    pub fn reserve_row(&self, edge: Edge) -> Result<Window> {
        Window::reserved(self.shared(), edge)
    }

    /// Reserves the bottom row for the labels of function keys.
    ///
    /// # Errors
    ///
    /// 64 rows are reserved already.
    #[doc(alias = "slk_init")]
    pub fn soft_labels(&self, groups: LabelGroups) -> Result<SoftLabels> {
        Ok(SoftLabels::new(self.reserve_row(Edge::Bottom)?, groups))
    }

    /// Refreshes several windows so that no frame shows some of them without the others.
    ///
    /// The last one gets the cursor. A window of another terminal is refreshed by itself.
    /// For windows that are not all at hand in one place, use [`Window::stage`].
    ///
    /// ```
    /// # use ttyflow::{Rect, Terminal};
    /// # fn draw(terminal: &Terminal) -> ttyflow::Result<()> {
    /// let mut list = terminal.window(Rect::new((0, 0), (20, 30)))?;
    /// let mut detail = terminal.window(Rect::new((0, 30), (20, 50)))?;
    /// terminal.refresh_together(&mut [&mut list, &mut detail]);
    /// # Ok(()) }
    /// ```
    #[doc(alias = "update_panels")]
    pub fn refresh_together(&self, windows: &mut [&mut Window]) {
        Window::refresh_together(self.shared(), windows);
    }

    /// Shows all that was [staged](Window::stage) in one frame, and returns at once.
    ///
    /// ```
    /// # use ttyflow::{Terminal, Window};
    /// # fn draw(terminal: &Terminal, list: &mut Window, detail: &mut Window) {
    /// list.stage();
    /// detail.stage();
    /// terminal.refresh_staged();
    /// # }
    /// ```
    #[doc(alias = "doupdate")]
    pub fn refresh_staged(&self) {
        self.shared().lock().scene().commit(|_| {});
    }
}
