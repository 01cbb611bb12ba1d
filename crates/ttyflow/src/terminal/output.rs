use super::Terminal;
use crate::{
    Canvas, Color, ColorDepth, CursorShape, CursorVisibility, Error, Position, Result, ScreenMode,
    driver,
};

/// Output. What lasts is undone whenever the terminal is closed, lent or suspended.
impl Terminal {
    /// Waits until all that has been refreshed or set so far is written.
    ///
    /// Waiting input does not hold it up. A slow link does, so a loop that draws and flushes runs
    /// at the link's pace. While the terminal is lent or suspended it returns at once.
    ///
    /// # Errors
    ///
    /// The terminal is closed, or can no longer be written.
    ///
    /// # Cancel safety
    ///
    /// Dropping the call only ends the wait.
    pub async fn flush(&self) -> Result<()> {
        driver::flush(self.shared()).await
    }

    /// Clears the terminal and draws the whole screen again, as after noise on the line.
    #[doc(alias = "curscr")]
    pub fn repaint(&self) {
        self.shared().lock().scene().screen().repaint();
    }

    /// A copy of the screen as all refreshes so far have made it, with its layers and its cursor.
    ///
    /// The terminal is not asked, and need not have been sent it yet. Inline, it is the live rows.
    ///
    /// ```
    /// # fn save(terminal: &ttyflow::Terminal) -> std::io::Result<()> {
    /// std::fs::write("screen.txt", terminal.read_screen().to_string())
    /// # }
    /// ```
    #[doc(alias = "newscr", alias = "scr_dump", alias = "screenshot")]
    pub fn read_screen(&self) -> Canvas {
        let picture = self.shared().lock().scene().picture();
        picture.into_canvas()
    }

    /// Whether the next refresh of any window [repaints](Self::repaint) the screen.
    #[doc(alias = "clearok")]
    pub fn set_clear_on_refresh(&self, on: bool) {
        self.shared().lock().scene().set_repaint_on_commit(on);
    }

    /// How much the cursor stands out.
    pub fn cursor_visibility(&self) -> CursorVisibility {
        self.shared().lock().settings().cursor_visibility
    }

    /// Hides or shows the cursor.
    #[doc(alias = "curs_set")]
    pub fn set_cursor_visibility(&self, visibility: CursorVisibility) {
        self.change_settings(|settings| settings.cursor_visibility = visibility);
    }

    /// Changes the cursor's shape, on a terminal that can.
    ///
    /// The shape and the blinking come back as they were found if the terminal tells them, and
    /// otherwise as its default.
    pub fn set_cursor_shape(&self, shape: CursorShape) {
        self.change_settings(|settings| settings.cursor_shape = shape);
    }

    /// Puts the cursor at a place on the screen, until a window is next refreshed.
    ///
    /// # Errors
    ///
    /// The position is outside the screen.
    #[doc(alias = "mvcur", alias = "setsyx")]
    pub fn move_cursor(&self, position: impl Into<Position>) -> Result<()> {
        let position = position.into();
        let mut session = self.shared().lock();
        let area = session.layout().area();
        if !area.size().contains(position) {
            return Err(Error::out_of_range("the cursor must stay on the screen"));
        }
        session.scene().screen().set_cursor(Some(area.position().offset(position)));
        Ok(())
    }

    /// Sets the title of the terminal's window, without control characters and up to 240 bytes.
    ///
    /// The old title comes back on a terminal that keeps a stack of titles. GNU Screen does not.
    pub fn set_title(&self, title: &str) {
        self.shared().lock().scene().set_title(title);
    }

    /// Puts text on the user's clipboard. A terminal may ignore that without saying so.
    ///
    /// # Errors
    ///
    /// The type of terminal has no clipboard, the text is longer than 512 KiB, or as for
    /// [`send`](Self::send).
    pub fn set_clipboard(&self, text: &str) -> Result<()> {
        self.shared().lock().output().set_clipboard(text)
    }

    /// How many colours are shown. One that is lacking becomes the nearest.
    ///
    /// This can rise soon after opening, when the terminal has said what it is.
    #[doc(alias = "has_colors", alias = "COLORS", alias = "start_color")]
    pub fn color_depth(&self) -> ColorDepth {
        self.shared().lock().profile().color_depth()
    }

    /// Changes an entry of the palette to a [`Color::Rgb`].
    ///
    /// # Errors
    ///
    /// The terminal [cannot](crate::TerminalType::can_change_palette), or has no such entry, or
    /// the colour is of another kind.
    #[doc(alias = "init_color")]
    pub fn set_palette_color(&self, index: u8, color: Color) -> Result<()> {
        let Color::Rgb(red, green, blue) = color else {
            return Err(Error::out_of_range("a palette takes only `Color::Rgb`"));
        };
        let terminal_type = self.peer().terminal_type().clone();
        if !terminal_type.can_change_palette() {
            return Err(Error::unsupported("this type of terminal has fixed colours"));
        } else if Some(index.into()) >= terminal_type.entry().number("colors") {
            return Err(Error::out_of_range("the terminal's palette has no such entry"));
        }
        self.shared().lock().scene().set_palette_color(index, [red, green, blue]);
        Ok(())
    }

    /// Rings the bell, or flashes if the terminal has none.
    pub fn beep(&self) {
        self.shared().lock().output().alert(false);
    }

    /// Flashes the screen, or rings the bell if the terminal cannot.
    pub fn flash(&self) {
        self.shared().lock().output().alert(true);
    }

    /// Sends bytes as they are, ahead of the next frame. Never pass it a user's text.
    ///
    /// They may change attributes and move the cursor, though inline only along its line. If they
    /// change cells, [`repaint`](Self::repaint) afterwards. They are sent during a loan too.
    ///
    /// ```
    /// use ttyflow::terminfo::{Padding, Template};
    ///
    /// # fn print(terminal: &ttyflow::Terminal) -> Result<(), Box<dyn std::error::Error>> {
    /// let peer = terminal.peer();
    /// let (entry, mut bytes) = (peer.terminal_type().entry(), Vec::new());
    /// let print_screen = Template::compile(entry.string("mc0").ok_or("no printer")?)?;
    /// let padding = Padding::new(entry, peer.baud_rate().unwrap_or(0));
    /// print_screen.expand(&[], padding, &mut bytes);
    /// terminal.send(&bytes)?;
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// The terminal is closed, or 1 MiB of such output is waiting for a [`flush`](Self::flush).
    #[doc(alias = "putp", alias = "tputs")]
    pub fn send(&self, bytes: &[u8]) -> Result<()> {
        self.shared().lock().output().send(bytes)
    }

    /// Makes all that `change` does to the terminal one update: lines that it prints, a new number
    /// of live rows and its refreshes. No frame starts meanwhile, so none shows only a part.
    ///
    /// Frames from other tasks wait too, so `change` should be quick. It must not block on the
    /// terminal, as a blocking `flush` would.
    ///
    /// ```
    /// # use ttyflow::{ScreenMode, Terminal, Window};
    /// # fn submit(terminal: &Terminal, prompt: &mut Window) -> ttyflow::Result<()> {
    /// terminal.update(|| {
    ///     terminal.set_screen_mode(ScreenMode::Inline(1));
    ///     prompt.erase();
    ///     prompt.refresh();
    ///     terminal.print_above("> what was typed")
    /// })
    /// # }
    /// ```
    pub fn update<T>(&self, change: impl FnOnce() -> T) -> T {
        /// Ends the update even if `change` panics.
        struct Update<'a>(&'a Terminal);
        impl Drop for Update<'_> {
            fn drop(&mut self) {
                self.0.shared().lock().scene().end_update();
            }
        }
        self.shared().lock().scene().begin_update();
        let _update = Update(self);
        change()
    }

    /// Where on the terminal the picture is shown.
    pub fn screen_mode(&self) -> ScreenMode {
        self.shared().lock().layout().mode()
    }

    /// Moves the picture to the alternate screen, the main screen or live rows.
    ///
    /// The [size](Self::size) changes at once, and the streams give a resize if it differs.
    /// A window's own reads pass over that one, since their caller knows of it.
    ///
    /// ```
    /// # use ttyflow::{ScreenMode, Terminal};
    /// # fn app(terminal: &Terminal) {
    /// terminal.set_screen_mode(ScreenMode::Alternate); // Show a full-screen pager,
    /// terminal.set_screen_mode(ScreenMode::Inline(2)); // and go back to the prompt.
    /// # }
    /// ```
    pub fn set_screen_mode(&self, mode: ScreenMode) {
        self.shared().lock().set_screen_mode(mode);
    }
}
