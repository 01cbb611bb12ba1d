use super::Terminal;
use crate::redirect::Redirect;
use crate::{Canvas, Result, Text};

/// Printing above the live rows of an [inline](crate::Options::inline) terminal.
///
/// These calls return at once, and the lines are sent as fast as the terminal takes them, behind
/// any frame. While the terminal is lent or on another screen they are kept: until it is inline
/// again, or closes. If neither standard output nor standard error leads to a local terminal, they
/// are written to standard error as plain text.
impl Terminal {
    /// Writes lines above the live rows, where they scroll into the terminal's history. A long
    /// line wraps, and can still be copied whole.
    ///
    /// # Errors
    ///
    /// The terminal is closed, or the stream that the lines are redirected to has failed. On a byte
    /// stream, also if 1 MiB of lines is waiting: see [`room_above`](Self::room_above).
    pub fn print_above(&self, text: &str) -> Result<()> {
        // As in a window, these move the cursor, and the start of an escape sequence is shown.
        let text = match text.contains(['\r', '\x08']) {
            true => Text::from_ansi(text.replace('\x1b', "^[")),
            false => Text::from(text),
        };
        self.print_text_above(&text)
    }

    /// Does [`print_above`](Self::print_above) for text with styles and links.
    ///
    /// # Errors
    ///
    /// As for [`print_above`](Self::print_above).
    pub fn print_text_above(&self, text: &Text) -> Result<()> {
        match self.redirect()? {
            Some(redirect) => Ok(redirect.print(text.as_str())?),
            None => self.shared().lock().output().print_above(text),
        }
    }

    /// Does [`print_above`](Self::print_above) for the rows of a canvas, which are clipped.
    ///
    /// Its images are printed in half blocks.
    ///
    /// # Errors
    ///
    /// As for [`print_above`](Self::print_above).
    pub fn print_canvas_above(&self, rows: &Canvas) -> Result<()> {
        if rows.size().rows() == 0 {
            return Ok(());
        }
        let plain = format!("{rows}\n");
        match self.redirect()? {
            Some(redirect) => Ok(redirect.print(&plain)?),
            None => self.shared().lock().output().print_rows_above(rows, &plain.into()),
        }
    }

    /// Streams text above the live rows. No newline is added, and a line is seen before it ends.
    ///
    /// Whole lines that are printed meanwhile go above the open one's last row. Closing ends it.
    ///
    /// Each row enters the history when it is full, and the line still reflows and copies as one.
    /// After whole lines, a loan or a change of width, the rest is a line of its own, which starts
    /// with the word that the last full row cut.
    ///
    /// ```
    /// # fn stream(terminal: &ttyflow::Terminal) -> ttyflow::Result<()> {
    /// for word in ["one ", "word ", "at a time\n"] {
    ///     terminal.write_above(&word.into())?;
    /// }
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`print_above`](Self::print_above).
    pub fn write_above(&self, text: &Text) -> Result<()> {
        match self.redirect()? {
            Some(redirect) => Ok(redirect.write(text.as_str())?),
            None => self.shared().lock().output().write_above(text),
        }
    }

    /// Erases the terminal's whole history, and [streams](Self::write_above) `text` in its place.
    /// It is for text that the application wraps itself, and has wrapped again after a resize.
    ///
    /// A terminal cannot erase only a part, so what the shell printed earlier goes too. Redirected
    /// lines cannot be taken back, and there this does nothing.
    ///
    /// The start of an open line goes as well. To keep it, end `text` with it and no newline.
    ///
    /// # Errors
    ///
    /// The terminal is closed.
    pub fn replace_history(&self, text: &Text) -> Result<()> {
        match self.redirect()? {
            Some(_) => Ok(()),
            None => self.shared().lock().output().replace_history(text),
        }
    }

    /// Waits until less than 64 KiB of lines are waiting, so that a loop which prints runs at the
    /// terminal's pace.
    ///
    /// While lines are only kept, as during a loan, it waits only if printing would fail.
    ///
    /// # Errors
    ///
    /// The terminal is closed, or can no longer be written.
    ///
    /// # Cancel safety
    ///
    /// Dropping the call only ends the wait.
    pub async fn room_above(&self) -> Result<()> {
        let room = self.shared().wait_for(|session| match session.lifecycle().check_writable() {
            Ok(()) => session.output().has_room_above().then_some(Ok(())),
            closed => Some(closed),
        });
        room.await
    }

    /// Where printed lines go in place of the terminal, if anywhere.
    fn redirect(&self) -> Result<Option<&Redirect>> {
        let redirect = self.shared().redirect().filter(|it| it.takes_printed_lines());
        if redirect.is_some() {
            self.shared().lock().lifecycle().check_writable()?;
        }
        Ok(redirect)
    }
}
