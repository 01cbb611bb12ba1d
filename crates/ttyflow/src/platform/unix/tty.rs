//! A tty as the driver sees it.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rustix::event::PollFlags;
use rustix::io::{Errno, retry_on_intr};
use rustix::termios::{
    InputModes, LocalModes, OptionalActions, QueueSelector, Termios, tcflush, tcgetattr,
    tcgetwinsize, tcsetattr,
};
use ttyflow_screen::{PixelSize, Size};
use ttyflow_session::{DeviceConfig, LineSettings, Signal, UnreadInput, stalled_output};

use super::capture::Capture;
use super::inherited::{self, Inbox};
use super::line::{Line, has_input, to_io_error, wait_until};
use super::output_mark::OutputMark;
use super::put_back::put_back;
use super::registry::{Claim, Registered};
use super::termios::{self, Purpose, undo_return_translation};
use super::{job_control, reopened, sys};
use crate::device::{Device, Reader, Writer};
use crate::options::Options;
use crate::peer::Peer;

/// How long a terminal may take no output before restoring its screen is given up.
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);

/// The most that is read at once outside the input task. It is more than a tty holds.
const MAX_WAITING_INPUT: usize = 128 * 1024;

pub(super) struct Tty {
    /// Dropped on closing, however long the terminal's windows and streams live.
    line: Mutex<Option<Arc<Line>>>,
    settings: Mutex<Settings>,
    purpose: Purpose,
    /// Set for an inline program, among whose lines those of others should look as usual.
    adds_returns: bool,
    /// Set if a thread reads the terminal.
    inbox: Option<Arc<Inbox>>,
    capture: Capture,
    output_mark: Mutex<OutputMark>,
}

struct Settings {
    found: Termios,
    last_set: Option<Termios>,
    /// Set once the application has dropped the terminal and gone on.
    is_output_released: bool,
}

impl Tty {
    /// Changes nothing yet.
    pub(super) fn open(line: Line, options: &Options) -> io::Result<(Arc<Self>, Reader, Writer)> {
        let found = tcgetattr(&line.input)?;
        let purpose = if options.reads_input() {
            Purpose::Interactive { intercepts_suspend: job_control::must_intercept_suspend(&line) }
        } else if options.is_passthrough() {
            Purpose::HiddenTyping
        } else {
            Purpose::OutputOnly
        };
        let capture = Capture::new(line.device_number()?, options.captures_output());
        let output_mark = Mutex::new(OutputMark::new(line.output()));
        let line = Arc::new(line);
        let (reader, writer, inbox): (Reader, Writer, _) = if line.inherited_output.is_some() {
            let (reader, writer, inbox) = inherited::split(&line)?;
            (Box::pin(reader), Box::pin(writer), Some(inbox))
        } else {
            let (reader, writer) = reopened::split(&line)?;
            (Box::pin(reader), Box::pin(writer), None)
        };
        let settings = Mutex::new(Settings { found, last_set: None, is_output_released: false });
        let adds_returns = options.is_inline_program();
        let tty = Self {
            line: Mutex::new(Some(line)),
            settings,
            purpose,
            adds_returns,
            inbox,
            capture,
            output_mark,
        };
        Ok((Arc::new(tty), reader, writer))
    }

    /// Adds to `peer` what the tty says of itself.
    pub(super) fn describe(&self, peer: Peer) -> Peer {
        let found = self.found();
        let peer = peer
            .with_control_chars(termios::control_chars(&found))
            .with_size(self.size().unwrap_or_default());
        match found.output_speed() {
            0 => peer,
            speed => peer.with_baud_rate(speed),
        }
    }

    pub(super) fn config(&self) -> DeviceConfig {
        DeviceConfig {
            flushes_on_signal: !self.found().local_modes.contains(LocalModes::NOFLSH),
            intercepts_suspend: self.purpose == Purpose::Interactive { intercepts_suspend: true },
            adds_returns: self.adds_returns,
        }
    }

    /// Whether a program that was started after the terminal was dropped has set it up for itself.
    fn is_taken_over(&self) -> bool {
        let is_output_released = self.settings.lock().is_output_released;
        is_output_released && !self.has_our_settings()
    }

    fn found(&self) -> Termios {
        self.settings.lock().found.clone()
    }

    fn line(&self) -> io::Result<Arc<Line>> {
        self.line.lock().clone().ok_or_else(|| io::ErrorKind::BrokenPipe.into())
    }

    fn size(&self) -> Option<Size> {
        let size = tcgetwinsize(&self.line().ok()?.input).ok()?;
        Some(Size::new(size.ws_row, size.ws_col))
    }

    fn set(&self, termios: Termios) -> io::Result<()> {
        let line = self.line()?;
        // Another job's settings are left alone.
        if line.is_in_background() && !self.has_our_settings() || self.is_taken_over() {
            return Ok(());
        }
        let set = || tcsetattr(&line.input, OptionalActions::Now, &termios);
        sys::without_job_control(|| retry_on_intr(set)).map_err(to_io_error)?;
        self.settings.lock().last_set = Some(termios);
        Ok(())
    }

    /// Returns whether there is one that was running.
    fn pause_thread(&self) -> bool {
        self.inbox.as_ref().is_some_and(|inbox| inbox.pause())
    }

    fn resume_thread(&self) {
        self.inbox.iter().for_each(|inbox| inbox.resume());
    }

    /// The thread, if there is one, must be paused.
    fn read_waiting(&self) -> Vec<u8> {
        let mut waiting = self.inbox.as_ref().map(|inbox| inbox.take_all()).unwrap_or_default();
        let Ok(line) = self.line() else { return waiting };
        let mut buffer = [0; 4096];
        while waiting.len() < MAX_WAITING_INPUT && has_input(&line.input) {
            match sys::without_job_control(|| line.read(&mut buffer)) {
                Ok(count @ 1..) => waiting.extend_from_slice(&buffer[..count]),
                // The input task will find that too, and report it.
                Ok(0) | Err(_) => break,
            }
        }
        waiting
    }
}

impl Registered for Tty {
    fn is_own(&self) -> bool {
        self.line().is_ok_and(|line| line.is_own())
    }

    fn is_in_background(&self) -> bool {
        self.line().is_ok_and(|line| line.is_in_background())
    }

    fn reads_input(&self) -> bool {
        matches!(self.purpose, Purpose::Interactive { .. })
    }

    fn has_our_settings(&self) -> bool {
        let current = self.line().ok().and_then(|line| tcgetattr(&line.input).ok());
        let ours = self.settings.lock().last_set.clone();
        ours.zip(current).is_some_and(|(ours, current)| termios::same_modes(&ours, &current))
    }

    fn capture(&self) -> &Capture {
        &self.capture
    }
}

/// A tty, and the right to it.
pub(super) struct Handle {
    tty: Arc<Tty>,
    claim: Arc<Claim>,
}

impl Handle {
    pub(super) fn new(tty: Arc<Tty>, claim: Arc<Claim>) -> Self {
        Self { tty, claim }
    }
}

impl Device for Handle {
    fn configure(&self, settings: LineSettings) -> io::Result<Vec<u8>> {
        let tty = &self.tty;
        let before = tcgetattr(&tty.line()?.input).map_err(to_io_error)?;
        let mut known = tty.settings.lock();
        if known.last_set.is_none() {
            // If it was opened in the background, it had the settings of a line editor then.
            known.found = before.clone();
        }
        drop(known);
        let after = termios::for_use(&tty.found(), settings, tty.purpose, tty.adds_returns);
        let translates_return = |termios: &Termios| termios.input_modes.contains(InputModes::ICRNL);
        let stops_translating = translates_return(&before) && !translates_return(&after);

        tty.pause_thread();
        let read_waiting = || if stops_translating { tty.read_waiting() } else { Vec::new() };
        // Whole lines are read first, since Linux turns a waiting Ctrl-D into NUL as the mode changes.
        let lines = read_waiting();
        let outcome = tty.set(after).map(|()| {
            tty.capture.set_terminal_in_use(true);
            lines.into_iter().chain(read_waiting()).map(undo_return_translation).collect()
        });
        tty.resume_thread();
        outcome
    }

    fn is_own(&self) -> bool {
        self.tty.is_own()
    }

    fn is_in_background(&self) -> bool {
        self.tty.is_in_background()
    }

    fn await_foreground(&self) {
        sys::notify(sys::Message::AwaitForeground);
    }

    fn end_loan(&self) {
        if let Some(line) = self.tty.line().ok().filter(|line| line.is_own()) {
            job_control::end_loan(&line);
        }
    }

    fn size(&self) -> Option<Size> {
        self.tty.size()
    }

    fn pixel_size(&self) -> PixelSize {
        let size = self.tty.line().ok().and_then(|line| tcgetwinsize(&line.input).ok());
        size.map(|it| PixelSize::new(it.ws_xpixel.into(), it.ws_ypixel.into())).unwrap_or_default()
    }

    fn take_input(&self) -> Vec<u8> {
        let was_running = self.tty.pause_thread();
        let waiting = self.tty.read_waiting();
        if was_running {
            self.tty.resume_thread();
        }
        waiting
    }

    fn has_hung_up(&self) -> bool {
        self.tty.line().is_ok_and(|line| tcgetattr(&line.input).is_err())
    }

    fn stop_capture(&self) {
        self.tty.capture.set_terminal_in_use(false);
    }

    fn discard_line(&self) {
        if let Ok(line) = self.tty.line() {
            // It fails only once the terminal is gone, with its input.
            let _ = tcflush(&line.input, QueueSelector::IFlush);
        }
    }

    fn raise(&self, signal: Signal) -> io::Result<()> {
        job_control::raise(&*self.tty.line()?, signal)
    }

    fn is_suspended_by_us(&self) -> bool {
        self.tty.line().is_ok_and(|line| job_control::is_suspended_by_us(&line))
    }

    fn begin_restore(&self, settings: LineSettings) {
        let tty = &self.tty;
        tty.pause_thread();
        tty.capture.set_terminal_in_use(false);
        // If this fails, so does what follows, which reports it.
        let _ =
            tty.set(termios::for_restoring(&tty.found(), settings, tty.purpose, tty.adds_returns));
    }

    fn write_all(&self, mut bytes: &[u8]) -> io::Result<()> {
        let line = self.tty.line()?;
        while !bytes.is_empty() {
            if !wait_until(line.output(), PollFlags::OUT, WRITE_TIMEOUT)? {
                return Err(stalled_output());
            }
            let chunk = &bytes[..bytes.len().min(inherited::SAFE_WRITE)];
            match sys::without_job_control(|| rustix::io::write(line.output(), chunk)) {
                Ok(count) => bytes = &bytes[count..],
                Err(Errno::AGAIN | Errno::INTR) => {}
                Err(errno) => return Err(to_io_error(errno)),
            }
        }
        Ok(())
    }

    fn read_byte(&self, timeout: Duration) -> Option<u8> {
        let tty = &self.tty;
        if let Some(byte) = tty.inbox.as_ref().and_then(|inbox| inbox.take_byte()) {
            return Some(byte);
        }
        let line = tty.line().ok().filter(|line| !line.is_in_background())?;
        let is_ready = wait_until(&line.input, PollFlags::IN, timeout).ok()?;
        (is_ready && !tty.is_taken_over()).then_some(())?;
        let mut byte = [0];
        let count = sys::without_job_control(|| rustix::io::read(&line.input, &mut byte));
        let translates_return = tty.found().input_modes.contains(InputModes::ICRNL);
        let byte = if translates_return { undo_return_translation(byte[0]) } else { byte[0] };
        (count == Ok(1)).then_some(byte)
    }

    fn release_output(&self) {
        let tty = &self.tty;
        let last_set = tty.settings.lock().last_set.clone();
        if let Some(mut termios) = last_set {
            termios.output_modes = tty.found().output_modes;
            // If this fails, so does what follows, which reports it.
            let _ = tty.set(termios);
        }
        tty.settings.lock().is_output_released = true;
    }

    fn return_input(&self, bytes: &[u8]) -> bool {
        let is_ours = |line: &Arc<Line>| line.foreground().is_some() && !line.is_in_background();
        let line = self.tty.line().ok().filter(is_ours);
        line.is_some_and(|line| put_back(&line, bytes.into(), || self.tty.read_waiting()))
    }

    fn mark_output(&self) {
        if let Some(line) = &*self.tty.line.lock() {
            self.tty.output_mark.lock().renew(line.output());
        }
    }

    fn has_foreign_output(&self) -> Option<bool> {
        let line = self.tty.line.lock();
        self.tty.output_mark.lock().is_disturbed(line.as_ref()?.output())
    }

    fn finish_restore(&self) -> io::Result<()> {
        self.tty.set(self.tty.found())
    }

    fn close(&self, unread: Option<UnreadInput>) {
        // The number of any other tty may go to a stranger's next.
        let unread = unread.filter(|_| self.tty.is_own());
        *self.tty.line.lock() = None;
        self.claim.release(unread);
    }
}
