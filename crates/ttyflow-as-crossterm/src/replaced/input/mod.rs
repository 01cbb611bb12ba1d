//! `read`, `poll` and `EventStream`, which share one queue.
//!
//! As with crossterm, the terminal is read only while one of them waits, so that a child process or
//! another library can read it at other times.

#[cfg_attr(windows, path = "cooked_windows.rs")]
mod cooked;
mod events;
mod waiter;

use std::pin::Pin;
use std::sync::Mutex;
use std::task::{Context, Poll, Waker, ready};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossterm::event::Event;
use futures::{Stream, StreamExt};
use ttyflow::{blocking, passthrough};

use self::cooked::{Cooked, Device};
use self::events::ReadyEvents;
use self::waiter::Waiter;
use super::{environment, lock};

/// Keeps the watcher from spinning on input that is being left for a child.
const WATCHER_PAUSE: Duration = Duration::from_millis(10);

static QUEUE: Mutex<EventQueue> = Mutex::new(EventQueue {
    events: ReadyEvents::new(),
    terminal: None,
    cooked: None,
    has_left_raw_mode: false,
    has_watcher: false,
});

struct EventQueue {
    events: ReadyEvents,
    /// Set while raw mode is on.
    terminal: Option<passthrough::EventSource>,
    /// Opened by the first read while raw mode is off.
    cooked: Option<Cooked>,
    has_left_raw_mode: bool,
    has_watcher: bool,
}

/// Waits for the next event.
///
/// # Errors
///
/// There is no terminal, or it has hung up.
pub fn read() -> io::Result<Event> {
    if environment::is_off() {
        return crossterm::event::read();
    }
    loop {
        if let Some(event) = wait(None, ReadyEvents::pop)?.flatten() {
            return Ok(event);
        }
    }
}

/// Waits up to `timeout` for an event, and says whether [`read`] would return at once.
///
/// # Errors
///
/// There is no terminal, or it has hung up.
pub fn poll(timeout: Duration) -> io::Result<bool> {
    if environment::is_off() {
        return crossterm::event::poll(timeout);
    }
    Ok(wait(Instant::now().checked_add(timeout), |_| ())?.is_some())
}

/// The events as a stream, for any executor.
///
/// If the terminal hangs up, it gives one error and then ends.
#[derive(Debug)]
pub struct EventStream {
    reader: Reader,
    has_ended: bool,
    /// Set if everything is left to the real crate.
    real: Option<crossterm::event::EventStream>,
}

impl EventStream {
    /// A stream that takes from the same queue as [`read`].
    pub fn new() -> Self {
        let real = environment::is_off().then(crossterm::event::EventStream::new);
        Self { reader: Reader(Waiter::new()), has_ended: false, real }
    }
}

impl Default for EventStream {
    fn default() -> Self {
        Self::new()
    }
}

impl Stream for EventStream {
    type Item = io::Result<Event>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if let Some(real) = &mut self.real {
            return real.poll_next_unpin(cx);
        }
        if self.has_ended {
            return Poll::Ready(None);
        }
        let event = ready!(self.reader.poll(cx.waker(), ReadyEvents::pop));
        self.has_ended = event.is_err();
        Poll::Ready(event.transpose())
    }
}

/// Opens the terminal with `open`, and reads from it from now on.
pub(super) fn attach(
    open: impl FnOnce() -> ttyflow::Result<blocking::Terminal>,
) -> ttyflow::Result<blocking::Terminal> {
    let mut input = lock(&QUEUE);
    let terminal = open()?;
    input.terminal = Some(passthrough::EventSource::new(&terminal));
    input.cooked = None;
    input.events.catch_up_with(terminal.size());
    drop(input);
    waiter::ALL.wake_by_ref();
    Ok(terminal)
}

/// Stops reading from the terminal, and closes it with `close`.
pub(super) fn detach<T>(close: impl FnOnce() -> T) -> T {
    // Held while it closes, so that no reader takes the replies which it is waiting for.
    let mut input = lock(&QUEUE);
    while let Poll::Ready(Ok(())) = input.take_from_terminal() {}
    input.events.end_paste();
    let outcome = close();
    input.terminal = None;
    input.has_left_raw_mode = true;
    drop(input);
    waiter::ALL.wake_by_ref();
    outcome
}

/// Blocks until there is an event, and gives what `take` makes of the queue then.
fn wait<T>(deadline: Option<Instant>, take: fn(&mut ReadyEvents) -> T) -> io::Result<Option<T>> {
    let mut reader = Reader(Waiter::new());
    let (parker, unparker) = parking::pair();
    let waker = Waker::from(unparker);
    loop {
        let time_left = deadline.map(|it| it.saturating_duration_since(Instant::now()));
        if time_left == Some(Duration::ZERO) {
            let mut input = lock(&QUEUE);
            return Ok(input.fill_now()?.then(|| take(&mut input.events)));
        }
        if let Poll::Ready(taken) = reader.poll(&waker, take) {
            return taken.map(Some);
        }
        match time_left {
            Some(time) => _ = parker.park_timeout(time),
            None => parker.park(),
        }
    }
}

/// Keeps the terminal being read while it waits.
#[derive(Debug)]
struct Reader(Waiter);

impl Reader {
    fn poll<T>(&mut self, waker: &Waker, take: fn(&mut ReadyEvents) -> T) -> Poll<io::Result<T>> {
        // Before looking, so that an event which comes just afterwards wakes it.
        self.0.begin(waker);
        let mut input = lock(&QUEUE);
        let outcome = match input.fill() {
            Ok(true) => Ok(take(&mut input.events)),
            Ok(false) => match input.start_reading() {
                Ok(()) => return Poll::Pending,
                Err(error) => Err(error),
            },
            Err(error) => Err(error),
        };
        drop(input);
        self.stop();
        Poll::Ready(outcome)
    }

    fn stop(&mut self) {
        if !self.0.end() {
            return;
        }
        let input = lock(&QUEUE);
        if let Some(terminal) = input.terminal.as_ref().filter(|_| !waiter::is_anyone_waiting()) {
            terminal.set_reading(false);
        }
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.stop();
    }
}

impl EventQueue {
    /// Returns whether an event is ready.
    ///
    /// It takes no more from ttyflow than that, which skips frames while it has input waiting.
    fn fill(&mut self) -> io::Result<bool> {
        if self.terminal.is_none() && self.events.is_empty() {
            let cooked = match &mut self.cooked {
                Some(cooked) => cooked,
                none => none.insert(Cooked::open()?),
            };
            cooked.read(&mut self.events, self.has_left_raw_mode)?;
        }
        while self.events.is_empty() {
            match self.take_from_terminal() {
                Poll::Ready(outcome) => outcome?,
                Poll::Pending => break,
            }
        }
        Ok(!self.events.is_empty())
    }

    /// Does [`fill`](Self::fill), counting input that has reached the device but has not been read.
    fn fill_now(&mut self) -> io::Result<bool> {
        if self.fill()? {
            return Ok(true);
        }
        let Some(terminal) = &self.terminal else { return Ok(false) };
        terminal.read_available();
        self.fill()
    }

    fn take_from_terminal(&mut self) -> Poll<io::Result<()>> {
        let Some(terminal) = &mut self.terminal else { return Poll::Pending };
        self.events.push(ready!(terminal.poll(&waiter::ALL))?);
        Poll::Ready(Ok(()))
    }

    /// Sees to it that the waiters are woken when there is input.
    fn start_reading(&mut self) -> io::Result<()> {
        if let Some(terminal) = &self.terminal {
            terminal.set_reading(true);
        } else if !self.has_watcher {
            thread::Builder::new().name("ttyflow-cooked".into()).spawn(watch)?;
            self.has_watcher = true;
        }
        Ok(())
    }

    fn device_to_watch(&mut self) -> Option<Device> {
        let cooked = self.cooked.as_ref().filter(|_| waiter::is_anyone_waiting());
        self.has_watcher = cooked.is_some();
        cooked.map(Cooked::device)
    }
}

/// Wakes the waiters while raw mode is off. It reads nothing itself.
fn watch() {
    let next_device = || lock(&QUEUE).device_to_watch();
    while let Some(device) = next_device() {
        let has_input = device.wait();
        waiter::ALL.wake_by_ref();
        if has_input {
            thread::sleep(WATCHER_PAUSE);
        }
    }
}
