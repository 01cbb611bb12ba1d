//! Writes the lines of an inline program to a standard stream, as plain text, where the user has
//! redirected its output or there is nowhere to draw.
//!
//! Standard output may carry the program's data, as in `tool > data.json`. So printed lines stay on
//! the terminal while either stream leads to it, and otherwise go where status messages do.

use std::io::{self, IsTerminal, Write};

use parking_lot::Mutex;
use ttyflow_screen::{AnsiParser, Text};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stream {
    Output,
    Error,
}

/// The log always goes to standard error.
pub(crate) struct Redirect {
    /// `None` if printed lines stay on the terminal.
    printed: Option<Stream>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    log: AnsiParser,
    /// Whether a streamed line has been begun and not ended.
    is_line_open: bool,
}

impl Redirect {
    /// For a terminal that is drawn on. `None` if all lines belong on it.
    pub(crate) fn beside_terminal() -> Option<Self> {
        let printed = (!io::stdout().is_terminal()).then_some(Stream::Error);
        (!io::stderr().is_terminal()).then(|| Self { printed, state: Mutex::default() })
    }

    pub(crate) fn in_place_of_terminal() -> Self {
        let only_output_is_seen = io::stdout().is_terminal() && !io::stderr().is_terminal();
        let printed = Some(if only_output_is_seen { Stream::Output } else { Stream::Error });
        Self { printed, state: Mutex::default() }
    }

    pub(crate) fn takes_printed_lines(&self) -> bool {
        self.printed.is_some()
    }

    /// Writes whole lines. The last needs no newline.
    pub(crate) fn print(&self, lines: &str) -> io::Result<()> {
        self.print_on(self.printed.unwrap_or(Stream::Error), lines, &mut self.state.lock())
    }

    /// Writes text that may leave its line open.
    pub(crate) fn write(&self, text: &str) -> io::Result<()> {
        let mut state = self.state.lock();
        if !text.is_empty() {
            state.is_line_open = !text.ends_with('\n');
        }
        self.printed.unwrap_or(Stream::Error).write(&without_controls(text))
    }

    /// Says that the terminal has ended the open line, by echoing the user's Enter.
    pub(crate) fn on_echoed_newline(&self) {
        self.state.lock().is_line_open = false;
    }

    /// Writes the lines that `output` ends, without their escape sequences.
    pub(crate) fn log(&self, output: &[u8]) -> io::Result<()> {
        let (mut state, mut lines) = (self.state.lock(), Text::new());
        state.log.feed(output, &mut lines);
        if lines.is_empty() {
            Ok(())
        } else {
            self.print_on(Stream::Error, lines.as_str(), &mut state)
        }
    }

    /// Ends the streamed line, if one is open.
    pub(crate) fn end_line(&self) -> io::Result<()> {
        let is_open = self.state.lock().is_line_open;
        if is_open { self.write("\n") } else { Ok(()) }
    }

    /// Ends the open lines, for closing. If that fails, there is nowhere to say so.
    pub(crate) fn finish(&self) {
        let _ = self.end_line();
        if self.state.lock().log.has_unfinished() {
            let _ = self.log(b"\n");
        }
    }

    fn print_on(&self, stream: Stream, lines: &str, state: &mut State) -> io::Result<()> {
        let mut text = without_controls(lines);
        if !text.ends_with('\n') {
            text.push('\n');
        }
        if self.printed == Some(stream) && std::mem::take(&mut state.is_line_open) {
            text.insert(0, '\n');
        }
        stream.write(&text)
    }
}

impl Stream {
    fn write(self, text: &str) -> io::Result<()> {
        match self {
            Self::Output => io::stdout().write_all(text.as_bytes()).and(io::stdout().flush()),
            Self::Error => io::stderr().write_all(text.as_bytes()),
        }
    }
}

/// The stream may yet lead to a terminal, as a file does when it is shown with `cat`.
fn without_controls(text: &str) -> String {
    let mut plain = String::with_capacity(text.len() + 1);
    for character in text.replace("\r\n", "\n").chars() {
        match character {
            '\n' | '\t' => plain.push(character),
            '\0'..='\x1f' | '\x7f' => plain.extend(['^', char::from(character as u8 ^ 0x40)]),
            '\u{80}'..='\u{9f}' => plain.extend(['~', char::from(character as u8 - 0x40)]),
            _ => plain.push(character),
        }
    }
    plain
}
