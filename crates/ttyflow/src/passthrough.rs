//! Shares a terminal with code that writes to it and sets its modes by itself.
//!
//! This is how `ttyflow-as-crossterm` works. Open the terminal with [`Policy::Passthrough`]. It then
//! sets no mode and draws nothing until [`Control::set_drawing`], and is read only while an
//! [`EventSource`] asks for that or a reply is due. It is still restored on every way out.
//!
//! ```no_run
//! use ttyflow::passthrough::{Control, Policy};
//!
//! # async fn run() -> ttyflow::Result<()> {
//! let terminal = ttyflow::Options::new().policy(Policy::Passthrough).open().await?;
//! print!("\x1b[?1049h");
//! let control = Control::new(&terminal);
//! control.set_application_modes(b"\x1b[?1049h".into(), b"\x1b[?1049l".into());
//! control.set_drawing(true);
//! # Ok(()) }
//! ```

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

use tokio::sync::futures::OwnedNotified;
pub use ttyflow_session::Policy;
use ttyflow_session::{Query, ReadOptions};

use crate::shared::{Shared, now};
use crate::{Error, Event, Result, Terminal, driver};

/// Tells a passthrough terminal what the application has done to it, and when it may draw.
#[derive(Clone, Copy, Debug)]
pub struct Control<'a>(&'a Terminal);

impl<'a> Control<'a> {
    /// The controls of `terminal`. Under [`Policy::Managed`] the setters have no effect.
    pub fn new(terminal: &'a Terminal) -> Self {
        Self(terminal)
    }

    /// Starts or stops sending frames. The first frame clears the screen.
    pub fn set_drawing(self, on: bool) {
        self.0.shared().lock().output().set_drawing(on);
    }

    /// Once drawing has stopped, waits up to 2 s for the replies that are still on their way, so
    /// that whoever reads the terminal next does not get them.
    pub async fn await_replies(self) {
        let shared = self.0.shared();
        let deadline = shared.lock().output().reply_deadline(now());
        let replies = shared.wait_for(|session| (!session.must_collect()).then_some(()));
        if tokio::time::timeout_at(deadline.into(), replies).await.is_err() {
            shared.lock().give_up_replies();
        }
    }

    /// Gives the sequences that set and undo the application's modes. They are sent whenever the
    /// terminal is taken back and restored.
    pub fn set_application_modes(self, set: Vec<u8>, reset: Vec<u8>) {
        self.0.shared().lock().output().set_application_modes(set, reset);
    }

    /// Lets what a panic hook prints reach the terminal, and not the log.
    pub fn stop_capture(self) {
        if let Some(device) = self.0.shared().device() {
            device.stop_capture();
        }
    }

    /// Asks whether the terminal has the kitty keyboard protocol.
    ///
    /// # Errors
    ///
    /// As for [`Terminal::query_cursor`].
    pub async fn query_kitty_keyboard(self, timeout: Duration) -> Result<bool> {
        Ok(self.0.query(Query::Keyboard, timeout).await?.is_some())
    }
}

/// The input of a passthrough terminal. It needs no runtime, and does not keep the terminal open.
pub struct EventSource {
    shared: Arc<Shared>,
    arrival: Pin<Box<Option<OwnedNotified>>>,
}

impl EventSource {
    /// The input of `terminal`.
    pub fn new(terminal: &Terminal) -> Self {
        Self { shared: Arc::clone(terminal.shared()), arrival: Box::pin(None) }
    }

    /// Takes an event that has been read, and puts the bytes of a key in `source`.
    ///
    /// # Errors
    ///
    /// Input has ended.
    pub fn poll(&mut self, waker: &Waker, source: &mut Vec<u8>) -> Poll<Result<Event>> {
        let options = ReadOptions::default();
        loop {
            let mut session = self.shared.lock();
            session.input().next_source().clone_into(source);
            if let Poll::Ready(event) = session.input().poll_event(options) {
                let closed = || Error::closed(session.lifecycle().cause().cloned());
                return Poll::Ready(event.ok_or_else(closed));
            }
            self.arrival.set(Some(session.park_reader(false)));
            drop(session);
            if let Some(arrival) = self.arrival.as_mut().as_pin_mut() {
                ready!(arrival.poll(&mut Context::from_waker(waker)));
            }
        }
    }

    /// Says whether the input task is to read, whenever no event is waiting.
    pub fn set_reading(&self, on: bool) {
        self.shared.lock().input().set_wanted(on);
    }

    /// Reads what has reached the device, on this thread.
    pub fn read_available(&self) {
        driver::read_available(&self.shared);
    }

    /// Whether a paste has begun and not ended.
    pub fn is_pasting(&self) -> bool {
        self.shared.lock().input().awaits_end_of_paste()
    }
}

impl fmt::Debug for EventSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventSource").finish_non_exhaustive()
    }
}
