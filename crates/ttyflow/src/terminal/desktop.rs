use std::hash::{BuildHasher, RandomState};

use super::Terminal;
use crate::{Color, Error, PointerShape, Result, TaskProgress};

/// What a terminal shows outside its cells. It is sent only to a terminal that is known to take it,
/// and is undone whenever the terminal is closed, lent or suspended.
impl Terminal {
    /// Whether [`Event::Theme`](crate::Event::Theme) is delivered. It starts off.
    ///
    /// The first event tells the present theme, and each later one a change. A terminal that does
    /// not report changes is asked again when it gains the focus, and after a loan or a suspension.
    ///
    /// ```
    /// # use futures::StreamExt;
    /// # use ttyflow::{Event, Terminal, Theme};
    /// # async fn app(terminal: Terminal) {
    /// let mut theme = Theme::Dark;
    /// terminal.set_theme_events(true);
    /// let mut events = terminal.events();
    /// while let Some(event) = events.next().await {
    ///     if let Event::Theme(new) = event {
    ///         theme = new;
    ///     }
    /// }
    /// # }
    /// ```
    pub fn set_theme_events(&self, on: bool) {
        self.change_settings(|settings| settings.theme_events = on);
    }

    /// Whether mouse events also have a [position in pixels](crate::Mouse::pixel_position), where
    /// the terminal can report that. It starts off.
    ///
    /// Their position in cells stays right. A moving mouse then sends an event for every pixel.
    ///
    /// ```
    /// # fn app(terminal: ttyflow::Terminal) {
    /// terminal.set_mouse(ttyflow::MouseTracking::Drag);
    /// terminal.set_mouse_pixels(true);
    /// # }
    /// ```
    pub fn set_mouse_pixels(&self, on: bool) {
        self.change_settings(|settings| settings.pixel_mouse = on);
    }

    /// Shows a task's progress in the terminal's tab or the task bar, or takes it away.
    ///
    /// Some terminals take it away when it has not changed for a while.
    ///
    /// ```
    /// # use ttyflow::{TaskProgress, Terminal};
    /// # fn app(terminal: Terminal) {
    /// terminal.set_progress(Some(TaskProgress::Percent(40)));
    /// # }
    /// ```
    pub fn set_progress(&self, progress: Option<TaskProgress>) {
        self.change_settings(|settings| settings.progress = progress);
    }

    /// Changes the shape of the mouse pointer.
    ///
    /// ```
    /// # use ttyflow::{PointerShape, Terminal};
    /// # fn app(terminal: Terminal, is_over_link: bool) {
    /// terminal.set_pointer_shape(if is_over_link { PointerShape::Hand } else { PointerShape::Default });
    /// # }
    /// ```
    pub fn set_pointer_shape(&self, shape: PointerShape) {
        self.change_settings(|settings| settings.pointer_shape = shape);
    }

    /// Gives the cursor a [`Color::Rgb`], or with [`Color::Default`] the terminal's own colour.
    ///
    /// # Errors
    ///
    /// The colour is of another kind.
    pub fn set_cursor_color(&self, color: Color) -> Result<()> {
        let rgb = match color {
            Color::Rgb(red, green, blue) => Some([red, green, blue]),
            Color::Default => None,
            _ => {
                return Err(Error::out_of_range("the cursor takes only `Color::Rgb` or `Default`"));
            }
        };
        self.change_settings(|settings| settings.cursor_color = rgb);
        Ok(())
    }

    /// Shows a desktop notification, with up to 240 bytes of the title and 1 KiB of the body.
    ///
    /// Control characters become spaces. Just after opening, the notification waits for the terminal
    /// to say what it is. If that turns out to show none, it rings the bell.
    ///
    /// ```
    /// # fn app(terminal: ttyflow::Terminal) {
    /// if terminal.notify("Build", "All 212 tests passed").is_err() {
    ///     terminal.beep();
    /// }
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The terminal is not known to show notifications, or as for [`send`](Self::send).
    pub fn notify(&self, title: &str, body: &str) -> Result<()> {
        // Random, so that it is also unlike the ids of programs that ran here before.
        let id = RandomState::new().hash_one(()) as u32;
        self.shared().lock().output().notify(id, title, body)
    }
}
