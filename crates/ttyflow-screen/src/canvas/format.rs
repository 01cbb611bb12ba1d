use std::fmt;

use arrayvec::ArrayString;

use super::Canvas;
use crate::{DrawError, text};

/// Adding formatted text.
impl Canvas {
    /// Adds formatted text. This lets `write!` and `writeln!` work, with no trait to import.
    ///
    /// # Errors
    ///
    /// As for [`add_str`](Self::add_str), or a value failed to format.
    #[doc(alias = "printw", alias = "wprintw", alias = "mvprintw", alias = "mvwprintw")]
    #[doc(alias = "vw_printw", alias = "vwprintw")]
    pub fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) -> Result<(), DrawError> {
        let mut writer = Writer { canvas: self, pending: ArrayString::new(), added: Ok(()) };
        let formatted = fmt::write(&mut writer, arguments);
        writer.added?;
        writer.canvas.add_str(&writer.pending)?;
        formatted.map_err(|_| DrawError::Format)
    }
}

/// Gathers the formatted text, so that a cluster is added whole however the formatting splits it.
struct Writer<'a> {
    canvas: &'a mut Canvas,
    pending: ArrayString<256>,
    added: Result<(), DrawError>,
}

impl fmt::Write for Writer<'_> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        while self.added.is_ok() {
            text = text::append(&mut self.pending, text);
            if text.is_empty() {
                return Ok(());
            }
            let gathered = std::mem::take(&mut self.pending);
            let (complete, last) = text::split_last_cluster(&gathered);
            self.added = self.canvas.add_str(complete);
            self.pending.push_str(last);
        }
        Err(fmt::Error)
    }
}
