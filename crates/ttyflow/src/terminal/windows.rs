use super::Terminal;
use crate::{
    Edge, LabelGroups, Layer, Mouse, Pad, Position, Rect, Result, Size, SoftLabels, Window,
};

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

    /// Which of `windows` is on top where a mouse event is: its index, and the cell of it.
    ///
    /// A layer is above ordinary windows, and among those the one that was refreshed last is on
    /// top. It is `None` if the event is on none of them, or on a layer that is not among them.
    ///
    /// ```
    /// # use ttyflow::{Layer, Mouse, Terminal, Window};
    /// # fn click(terminal: &Terminal, list: &Window, popup: &Layer, mouse: Mouse) {
    /// match terminal.window_at(mouse, &[list, popup]) {
    ///     Some((0, cell)) => println!("row {} of the list", cell.row()),
    ///     Some(_) => println!("the popup"),
    ///     None => {}
    /// }
    /// # }
    /// ```
    pub fn window_at(&self, mouse: Mouse, windows: &[&Window]) -> Option<(usize, Position)> {
        let hit = |(index, window): (usize, &&Window)| {
            Some((index, window.locate(mouse)?, window.depth_at(mouse)?))
        };
        let top = windows.iter().enumerate().filter_map(hit).max_by(|a, b| a.2.cmp(&b.2));
        top.map(|(index, cell, _)| (index, cell))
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
