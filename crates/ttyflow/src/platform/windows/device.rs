//! The console as the driver sees it.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ttyflow_input::LineMode;
use ttyflow_screen::{Rect, Size};
use ttyflow_session::{LineSettings, Signal, UnreadInput};

use super::capture;
use super::reader::Records;
use super::registry::{self, Claim, Registered};
use super::sys::{self, CodePages, Handles, Title};
use super::writer::Outlet;
use crate::device::Device;
use crate::platform::console::{KeyRecord, Modes};

/// Breaks off a sequence, ends every mode that may be on, and leaves the alternate screen. The
/// cursor is saved first, so that it stays where it is if that was not in use.
const RESET_EVERYTHING: &str = "\x18\x1b[m\x1b[?2026l\x1b[?9001l\x1b[<u\x1b[?1000l\x1b[?1002l\
    \x1b[?1003l\x1b[?1006l\x1b[?1004l\x1b[?2004l\x1b[?2048l\x1b[?1l\x1b[?25h\x1b[0 q\x1b7\x1b[r\
    \x1b[?1049l\x1b8";

pub(super) struct Console {
    pub(super) handles: Arc<Handles>,
    pub(super) records: Arc<Records>,
    pub(super) outlet: Arc<Outlet>,
    pub(super) claim: Claim,
    pub(super) found: Modes,
    /// We never change them, but a child that borrows the console may.
    pub(super) found_code_pages: CodePages,
    /// `None` in passthrough, where a title stays as the application set it.
    pub(super) found_title: Option<Title>,
    pub(super) reads_input: bool,
    pub(super) adds_returns: bool,
    /// With the real crossterm, Ctrl-Break ends a program even in raw mode.
    pub(super) is_passthrough: bool,
    /// Whether the console has our modes.
    pub(super) is_taken: AtomicBool,
}

impl Registered for Console {
    fn add_key(&self, key: KeyRecord) -> bool {
        let takes_keys = self.reads_input && !self.is_passthrough;
        if takes_keys {
            self.records.add_key(key);
        }
        takes_keys
    }

    fn abandon(&self, log: &[u8]) {
        if self.is_taken.load(Ordering::Acquire) {
            // The process is ending, so there is nobody to tell of a failure.
            let text = [RESET_EVERYTHING, &String::from_utf8_lossy(log)].concat();
            let _ = self.handles.write_all(&Vec::from_iter(text.encode_utf16()));
            let _ = self.handles.set_modes(self.found);
        }
    }
}

impl Device for Arc<Console> {
    fn configure(&self, line: LineSettings) -> io::Result<Vec<u8>> {
        if line.flow_control == Some(true) {
            return Err(unsupported("the Windows console has no flow control"));
        }
        // The console acts on Ctrl-C, and on no other key, outside raw mode.
        let console_mode = if line.bound.interrupt { LineMode::Raw } else { line.mode };
        let modes = match self.reads_input {
            true => self.found.for_use(console_mode),
            false => self.found.for_output(),
        };
        let modes = if self.adds_returns { modes.adding_returns() } else { modes };
        // Noted first, since half of them may be set even if this fails.
        self.is_taken.store(true, Ordering::Release);
        self.handles.set_modes(modes)?;
        capture::set_terminal_in_use(true);
        let mut input = self.records.input();
        input.set_mode(line.mode, line.encoding);
        Ok(input.ready().drain(..).collect())
    }

    fn is_in_background(&self) -> bool {
        false
    }

    fn await_foreground(&self) {}

    fn end_loan(&self) {
        registry::note_loan_end();
    }

    fn size(&self) -> Option<Size> {
        self.handles.window().ok().map(Rect::size)
    }

    fn take_input(&self) -> Vec<u8> {
        self.records.take_all()
    }

    fn has_hung_up(&self) -> bool {
        self.handles.modes().is_err()
    }

    fn stop_capture(&self) {
        capture::set_terminal_in_use(false);
    }

    fn discard_line(&self) {
        self.records.input().discard_line();
    }

    fn raise(&self, signal: Signal) -> io::Result<()> {
        match signal {
            Signal::Interrupt => sys::send_interrupt(),
            Signal::Quit | Signal::Suspend => {
                Err(unsupported("Windows has no job control, so a process cannot be suspended"))
            }
        }
    }

    fn begin_restore(&self, line: LineSettings) {
        capture::set_terminal_in_use(false);
        // The last replies must not be kept waiting for the end of a line.
        self.records.input().set_mode(LineMode::Cbreak, line.encoding);
    }

    fn write_all(&self, bytes: &[u8]) -> io::Result<()> {
        if self.is_taken.load(Ordering::Acquire) {
            return self.outlet.write_all(bytes);
        }
        // The log is printed once the modes are back, and those may have VT off.
        let current = self.handles.modes()?;
        self.handles.set_modes(current.for_output())?;
        self.outlet.write_all(bytes).and(self.handles.set_modes(current))
    }

    fn read_byte(&self, timeout: Duration) -> Option<u8> {
        self.records.take_byte(timeout)
    }

    fn finish_restore(&self) -> io::Result<()> {
        let modes = self.handles.set_modes(self.found);
        self.is_taken.store(false, Ordering::Release);
        let is_changed = CodePages::current() != self.found_code_pages;
        let code_pages = if is_changed { self.found_code_pages.set() } else { Ok(()) };
        let title = self.found_title.as_ref().filter(|&found| *found != Title::current());
        modes.and(code_pages).and(title.map_or(Ok(()), Title::set))
    }

    fn close(&self, unread: Option<UnreadInput>) {
        self.claim.release(unread);
    }
}

fn unsupported(reason: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, reason)
}
