//! Diverts standard output and standard error from a console that is in use into the terminal's log.
//!
//! The standard library asks for a stream's handle at each write, so `SetStdHandle` diverts it.

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, Weak};
use std::thread;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::sys::{self, CodePages, Handles, Stream};
use crate::shared::Shared;

/// This is sent through the pipe to learn when all before it has been logged.
/// It is never a part of UTF-8.
const MARKER: u8 = 0xff;

/// The longest wait for a marker.
const PATIENCE: Duration = Duration::from_secs(1);

/// Keeps the thread from spinning if it is woken with nothing to read.
const IDLE_PAUSE: Duration = Duration::from_millis(10);

/// They empty a full pipe, but do not go on for ever behind a child that keeps printing.
const READS_AT_EXIT: usize = 32;

static STATE: Mutex<State> = Mutex::new(State {
    log: Weak::new(),
    is_always_on: false,
    panics: 0,
    is_terminal_in_use: false,
    diverted: Vec::new(),
});

/// Whether the last text that was logged ended inside a character of UTF-8.
static IS_MID_CHARACTER: AtomicBool = AtomicBool::new(false);

/// Made when it is first needed. Another thread may still have its handle, so it is never closed.
static PIPE: OnceLock<Option<Pipe>> = OnceLock::new();

struct State {
    log: Weak<Shared>,
    is_always_on: bool,
    /// How many panic hooks are running.
    panics: usize,
    is_terminal_in_use: bool,
    diverted: Vec<Stream>,
}

struct Pipe {
    reader: PipeReader,
    writer: PipeWriter,
    markers: Mutex<Markers>,
    marker_seen: Condvar,
}

#[derive(Default)]
struct Markers {
    sent: u64,
    seen: u64,
}

pub(super) fn log_to(shared: &Arc<Shared>, is_always_on: bool) {
    change(|state| {
        state.log = Arc::downgrade(shared);
        state.is_always_on = is_always_on;
    });
}

pub(super) fn begin() {
    change(|state| state.panics += 1);
}

pub(super) fn end() {
    change(|state| state.panics -= 1);
    // The process may end next, and the thread with it.
    drain();
}

/// A console that is lent or closed can be printed on as usual.
pub(super) fn set_terminal_in_use(is_in_use: bool) {
    change(|state| state.is_terminal_in_use = is_in_use);
    if !is_in_use {
        drain();
    }
}

/// Waits until what has been printed so far is in the log.
pub(super) fn drain() {
    let Some(Some(pipe)) = PIPE.get() else { return };
    if sys::is_exiting() {
        return pipe.drain_alone();
    }
    let mut markers = pipe.markers.lock();
    markers.sent += 1;
    let ours = markers.sent;
    drop(markers);
    if (&pipe.writer).write_all(&[MARKER]).is_ok() {
        pipe.marker_seen.wait_while_for(&mut pipe.markers.lock(), |it| it.seen < ours, PATIENCE);
    }
}

/// The start of what has not been logged, ready to print. It is for `exit`, if the log is locked.
pub(super) fn unlogged() -> Vec<u8> {
    let Some(Some(pipe)) = PIPE.get() else { return Vec::new() };
    let mut text = vec![0; 4096];
    let count = sys::peek(&pipe.reader, &mut text).unwrap_or(0);
    text.truncate(count);
    text.retain(|&byte| byte != MARKER);
    String::from_utf8_lossy(&text).replace('\n', "\r\n").into_bytes()
}

fn change(change: impl FnOnce(&mut State)) {
    let mut state = STATE.lock();
    change(&mut state);
    // If any of this fails, the text shows on the screen.
    if !(state.is_terminal_in_use && (state.is_always_on || state.panics > 0)) {
        state.diverted.drain(..).for_each(|stream| _ = stream.lead_back());
    } else if state.diverted.is_empty()
        && let Some(pipe) = PIPE.get_or_init(|| Pipe::start().ok())
    {
        let on_console = Stream::output_and_error().into_iter().filter(sys::is_console);
        state.diverted = on_console.filter(|it| it.lead_to(&pipe.writer).is_ok()).collect();
    }
}

impl Pipe {
    fn start() -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        let serve = || {
            let Some(pipe) = PIPE.wait() else { return };
            while pipe.wait_and_pass_on().is_ok() {}
        };
        thread::Builder::new().name("ttyflow-capture".into()).spawn(serve)?;
        Ok(Self { reader, writer, markers: Mutex::default(), marker_seen: Condvar::new() })
    }

    /// Does the work of the thread, which is gone.
    fn drain_alone(&self) {
        for _ in 0..READS_AT_EXIT {
            if !self.pass_on().is_ok_and(|count| count > 0) {
                return;
            }
        }
    }

    fn wait_and_pass_on(&self) -> io::Result<()> {
        // A read of no bytes returns when there are some, and takes none.
        (&self.reader).read(&mut []).map(drop)?;
        if self.pass_on()? == 0 {
            thread::sleep(IDLE_PAUSE);
        }
        Ok(())
    }

    /// Logs some of the text that is waiting, and returns its length. It stays in the pipe until
    /// then, because `exit` can end this thread at any moment.
    fn pass_on(&self) -> io::Result<usize> {
        let mut buffer = [0; 4096];
        let count = sys::peek(&self.reader, &mut buffer)?;
        for chunk in buffer[..count].split_inclusive(|&byte| byte == MARKER) {
            let text = chunk.strip_suffix(&[MARKER]);
            log(text.unwrap_or(chunk));
            if text.is_some() {
                let mut markers = self.markers.lock();
                // A child that writes in another encoding may send the same byte.
                markers.seen = markers.sent.min(markers.seen + 1);
                self.marker_seen.notify_all();
            }
        }
        (&self.reader).read_exact(&mut buffer[..count])?;
        Ok(count)
    }
}

fn log(text: &[u8]) {
    if text.is_empty() {
        return;
    }
    // Rust prints UTF-8, in which a read may cut a character at either end. Other programs, such as
    // `cmd`, print in the console's code page.
    let start = text.iter().take(3).take_while(|&&byte| matches!(byte, 0x80..=0xbf)).count();
    let is_utf8 = |text| str::from_utf8(text).err().is_none_or(|error| error.error_len().is_none());
    let was_cut = IS_MID_CHARACTER.load(Ordering::Relaxed);
    let whole = &text[if was_cut { start } else { 0 }..];
    IS_MID_CHARACTER.store(is_utf8(whole) && str::from_utf8(whole).is_err(), Ordering::Relaxed);
    let converted = (!is_utf8(whole)).then(|| CodePages::current().decode(text));
    let text = converted.as_ref().map_or(text, String::as_bytes);

    let shared = STATE.lock().log.upgrade();
    let session = shared.as_ref().and_then(|shared| shared.lock_in_time());
    if !session.is_some_and(|mut session| session.output().log(text)) {
        // It is too late for the log. If this fails too, the console is gone.
        let units: Vec<_> = String::from_utf8_lossy(text).encode_utf16().collect();
        let _ = Handles::open().and_then(|console| console.write_all(&units));
    }
}
