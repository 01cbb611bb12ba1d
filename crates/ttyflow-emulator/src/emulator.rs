use std::{fmt, mem};

use data_encoding::BASE64;
use ttyflow_screen::{Position, Size, Style, Text};

use crate::control::{Desktop, Host, Interpreter, Output, theme_report};
use crate::history::History;
use crate::modes::Modes;
use crate::row::Slot;
use crate::screen::Screen;
use crate::view::View;

/// A longer control string is ignored. This has room for 512 KiB for the clipboard.
const MAX_STRING: usize = 768 * 1024;
/// The parser gets this much at a time. After each invalid byte it searches the rest again.
const CHUNK: usize = 1024;

/// A terminal's screen, history and modes, as a program's output leaves them.
pub struct Emulator {
    parser: vte::Parser,
    /// About how many bytes of an unfinished control string the parser holds.
    string_len: usize,
    state: Interpreter,
}

impl Emulator {
    /// A blank screen that keeps so many rows of history. It has from 1 to 2,048 rows, and from 2
    /// to 4,096 columns.
    pub fn new(size: Size, history: usize, host: Host) -> Self {
        let screen = Screen::new(dimensions(size), History::new(history));
        Self { parser: vte::Parser::new(), string_len: 0, state: Interpreter::new(screen, host) }
    }

    /// Takes a program's output, which may be cut anywhere. Returns what it asked for, in order.
    pub fn feed(&mut self, mut bytes: &[u8]) -> impl Iterator<Item = Output> + use<'_> {
        while let Some(first) = bytes.first() {
            // `vte` can skip a character that arrives along with the last byte of another.
            let len = if matches!(first, 0x80..=0xbf) { 1 } else { bytes.len().min(CHUNK) };
            let chunk;
            (chunk, bytes) = bytes.split_at(len);
            self.parser.advance(&mut self.state, chunk);
            self.state.flush();
            self.limit_string(len);
        }
        self.state.outputs.drain(..)
    }

    /// `vte` would keep all of an endless command, so that is swapped for one that means nothing.
    fn limit_string(&mut self, fed: usize) {
        let has_left = mem::take(&mut self.state.has_left_string);
        self.string_len = if has_left { 0 } else { self.string_len + fed };
        if self.string_len > MAX_STRING {
            self.string_len = 0;
            self.parser = vte::Parser::new();
            self.parser.advance(&mut self.state, b"\x1b]?");
        }
    }

    /// The rows and columns.
    pub fn size(&self) -> Size {
        Size::new(self.state.screen.height() as u16, self.state.screen.cols() as u16)
    }

    /// Changes the size. The main screen and the history are rewrapped.
    pub fn resize(&mut self, size: Size) {
        if dimensions(size) != dimensions(self.size()) {
            self.end_update();
            self.state.screen.resize(dimensions(size));
        }
    }

    /// What the user is to see. During a synchronized update that is the screen from before it.
    pub fn view(&self) -> View<'_> {
        View::shown(&self.state)
    }

    /// The main screen as it is now, even if it is not shown.
    pub fn main_view(&self) -> View<'_> {
        View::main(&self.state)
    }

    /// The main screen's [transcript](View::transcript), with a newline after each line and the
    /// blank lines above the cursor. Printing it leaves a terminal as the program would have.
    pub fn printout(&self) -> Text {
        self.main_view().printout()
    }

    /// Scrolls so many rows back from the screen, or as far as the history goes.
    pub fn set_scroll_offset(&mut self, rows: usize) {
        if !self.is_alternate() {
            self.state.screen.history.set_offset(rows);
        }
    }

    /// Whether the program is on the alternate screen.
    pub fn is_alternate(&self) -> bool {
        self.state.screen.is_alternate()
    }

    /// The modes that the program has set.
    pub fn modes(&self) -> Modes {
        self.state.modes
    }

    /// What the program shows outside the cells.
    pub fn desktop(&self) -> &Desktop {
        &self.state.desktop
    }

    /// The number of the synchronized update that has begun and not ended, if there is one.
    pub fn open_update(&self) -> Option<u64> {
        self.state.held.as_ref().map(|_| self.state.updates)
    }

    /// Stops waiting for the end of a synchronized update.
    pub fn end_update(&mut self) {
        self.state.held = None;
    }

    /// What is true of whatever shows this.
    pub fn host(&self) -> &Host {
        &self.state.host
    }

    /// Changes the host. Returns the report of a new theme if the program asked for one.
    pub fn set_host(&mut self, host: Host) -> &'static str {
        let is_reported = self.state.modes.theme_reports && host.theme != self.state.host.theme;
        if host.joins_clusters != self.state.host.joins_clusters {
            self.state.screen.joins_clusters = host.joins_clusters;
        }
        self.state.host = host;
        self.state.host.theme.filter(|_| is_reported).map_or("", theme_report)
    }

    /// The answer to [`Output::PasteRequest`].
    pub fn clipboard_reply(text: &str) -> String {
        format!("\x1b]52;c;{}\x1b\\", BASE64.encode(text.as_bytes()))
    }

    /// Where the program's next character goes, even during a synchronized update.
    pub fn cursor(&self) -> Position {
        self.state.screen.cursor.position()
    }

    /// Writes a narrow character in a cell, if there is one. It keeps its background colour.
    pub fn stamp(&mut self, at: Position, c: char, style: Style) {
        let (is_inside, col) = (self.size().contains(at), usize::from(at.col()));
        if let Some(row) = self.state.screen.row_mut(at.row().into()).filter(|_| is_inside) {
            let under = row.slots.get(col).map(|slot| slot.style.background()).unwrap_or_default();
            row.put(col, Slot { base: c, ..Slot::blank(style.bg(under)) });
        }
    }
}

impl fmt::Debug for Emulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Emulator").field("size", &self.size()).finish_non_exhaustive()
    }
}

/// There must be room for a wide character, and a program can fill every cell with a few bytes.
fn dimensions(size: Size) -> (usize, usize) {
    let size = size.limited_to(ttyflow_screen::Screen::MAX_SIZE);
    (size.rows().max(1).into(), size.cols().max(2).into())
}
