//! Shares a terminal with code that writes to it and sets its modes by itself.
//!
//! This is how `ttyflow-as-crossterm` works. Open the terminal with [`Policy::Passthrough`]. It then
//! sets no mode and draws nothing until [`Control::set_drawing`], and is read only while an
//! [`EventSource`] asks for that or a reply is due. It is still restored on every way out.
//!
//! ```no_run
//! use ttyflow::passthrough::{ApplicationModes, Control, Policy};
//!
//! # async fn run() -> ttyflow::Result<()> {
//! let terminal = ttyflow::Options::new().policy(Policy::Passthrough).open().await?;
//! print!("\x1b[?1049h");
//! let control = Control::new(&terminal);
//! let (set, reset) = (b"\x1b[?1049h".into(), b"\x1b[?1049l".into());
//! control.set_application_modes(ApplicationModes { set, reset, ..Default::default() });
//! control.set_drawing(true);
//! # Ok(()) }
//! ```

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

use tokio::sync::futures::OwnedNotified;
pub use ttyflow_session::{ApplicationModes, Policy};
use ttyflow_session::{ForeignOutput, Query, ReadOptions, Session};

pub use crate::serving::check_not_in_handler;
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

    /// Says that the application is about to leave the terminal to another program. Keys that are
    /// read from now on go back to the tty on closing, unless an [`EventSource`] reads first.
    pub fn hold_keys(self) {
        self.0.shared().lock().input().hold_late_input();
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
    pub fn set_application_modes(self, modes: ApplicationModes) {
        self.0.shared().lock().output().set_application_modes(modes);
    }

    /// Whether anybody but ttyflow has written to the terminal since the last call. `None` means
    /// that the system cannot tell.
    pub fn take_foreign_output(self) -> Option<bool> {
        take_foreign_output(self.0.shared())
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

fn take_foreign_output(shared: &Shared) -> Option<bool> {
    let device = shared.device()?;
    let mut session = shared.lock_in_time()?;
    // The device cannot tell a batch of ours from the output of others. With the lock held none begins.
    if device.has_foreign_output()? && !session.output().is_writing() {
        device.mark_output();
        session.handle_foreign_output(ForeignOutput::Certain, now());
    }
    Some(session.output().take_foreign_output())
}

/// Called as the process exits. An error that it has just printed on the alternate screen would
/// vanish with that screen, so the screen is left only if nothing has been printed.
#[cfg(unix)]
pub(crate) fn keep_last_message(shared: &Shared) {
    let may_have_printed = take_foreign_output(shared) != Some(false);
    let Some(mut session) = shared.lock_in_time() else { return };
    let mut output = session.output();
    // The device cannot tell a message from a frame that is written at the same moment, as any since
    // the application's last event may have been, or from the batch that holds up a frame. But a
    // panic's message is safe in the log.
    let (logged, _) = output.backlog();
    let has_drawn = output.has_frame_due() || output.is_writing() || output.take_written_frame();
    let may_be_hidden = logged == 0 && has_drawn;
    if may_have_printed || may_be_hidden {
        output.keep_screen();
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

    /// Takes an event that has been read. A key may come as an [`Event::Keystroke`].
    ///
    /// # Errors
    ///
    /// Input has ended.
    pub fn poll(&mut self, waker: &Waker) -> Poll<Result<Event>> {
        let options = ReadOptions { keystrokes: true, ..ReadOptions::default() };
        loop {
            let mut session = self.shared.lock();
            if let Poll::Ready(event) = session.input().poll_event(options) {
                // Whatever the application prints about this event follows those frames.
                session.output().take_written_frame();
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
        let mut session = self.shared.lock();
        if on {
            reclaim_late_input(&mut session);
        }
        session.input().set_wanted(on);
    }

    /// Reads what has reached the device, on this thread.
    pub fn read_available(&self) {
        reclaim_late_input(&mut self.shared.lock());
        driver::read_available(&self.shared);
    }
}

/// Gives the application what was held for another program, which has not come.
fn reclaim_late_input(session: &mut Session) {
    if session.lifecycle().is_active() {
        session.input().reclaim_late_input();
    }
}

impl fmt::Debug for EventSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventSource").finish_non_exhaustive()
    }
}
