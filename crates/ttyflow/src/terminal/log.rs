use std::sync::Arc;
use std::{fmt, io};

use super::Terminal;
use crate::shared::Shared;

/// A writer for log lines that does not disturb the screen, from [`Terminal::log_writer`].
///
/// On an [inline](crate::ScreenMode::Inline) terminal, its lines appear above the live rows.
/// Otherwise they are kept, and printed when the terminal closes. Colours and links are kept, and
/// other escape sequences are left out. Writing never waits for the terminal. If a local terminal
/// was opened inline with standard error redirected, the lines go there as plain text.
///
/// Once a local terminal has closed, the text goes to standard error as it is. A server's client
/// gets it until the handler has returned. On any other byte stream that has closed, writing is an
/// error. The writer does not keep the terminal open.
///
/// A line that is rewritten with CR or an erase shows its last text, and one that is longer than 64
/// KiB is broken.
///
/// ```
/// use std::io::Write;
///
/// # fn app(terminal: ttyflow::Terminal) -> std::io::Result<()> {
/// let mut log = terminal.log_writer();
/// writeln!(log, "connected")?;
/// // For `tracing`: `tracing_subscriber::fmt().with_writer(move || log.clone()).init()`.
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct LogWriter {
    shared: Arc<Shared>,
}

impl Terminal {
    /// A cloneable writer for `tracing`, `log` and the like.
    pub fn log_writer(&self) -> LogWriter {
        LogWriter { shared: Arc::clone(self.shared()) }
    }
}

impl io::Write for LogWriter {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        if let Some(redirect) = self.shared.redirect() {
            let is_closing = self.shared.lock().lifecycle().is_closing();
            return if is_closing {
                io::stderr().write(text)
            } else {
                redirect.log(text).map(|()| text.len())
            };
        }
        let is_logged = self.shared.lock().output().log(text);
        if is_logged {
            Ok(text.len())
        } else if self.shared.device().is_some() {
            io::stderr().write(text)
        } else if self.shared.transport.log_late(&self.shared, text) {
            Ok(text.len())
        } else {
            Err(io::Error::new(io::ErrorKind::BrokenPipe, "the terminal is closed"))
        }
    }

    /// Writes the whole text at once, so that lines from several threads are not mixed.
    fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> io::Result<()> {
        self.write_all(text.to_string().as_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for LogWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LogWriter").finish_non_exhaustive()
    }
}
