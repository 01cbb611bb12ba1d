//! Whether the terminal is ours, and the steps by which it is given back.
//!
//! ```text
//!            no reason to release it
//! Released ──────────────────────────► Active
//!  │    ▲                                │ a loan, a suspension, an exit, or closing
//!  │    └─ Collecting ◄─ Writing ◄─ Restoring
//!  ▼ closing
//! Closed
//! ```
//!
//! Every way out takes these steps, whether a task, a signal, a crash or a drop drives it.
//!
//! A byte stream that breaks cannot be restored, so it goes from any of these to `Detached`. From
//! there a new connection leads to `Released`, and closing leads to `Closed`.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::error::{CloseCause, Error, Result};
use crate::settings::LineSettings;

/// The longest that closing a byte stream takes.
const CLOSE_DEADLINE: Duration = Duration::from_secs(3);

/// The next step that only the driver can take. It stays the answer until it is reported done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Give the device these settings, and call [`handle_acquired`](crate::Session::handle_acquired).
    Acquire(LineSettings),
    /// Make the device, which has these settings, ready for the restore sequence and the last
    /// replies. Then call [`begin_restore`](crate::Session::begin_restore).
    BeginRestore(LineSettings),
    /// Put back the settings that the device was found with, and call
    /// [`handle_restored`](crate::Session::handle_restored).
    FinishRestore,
    /// Let go of the terminal for good, and call [`handle_closed`](crate::Session::handle_closed).
    Close {
        /// Whether there is no time left to wait for a writer to shut down.
        is_overdue: bool,
    },
}

/// A reason to leave an open terminal to others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Release {
    /// It is lent to a child. Loans are counted.
    Loan,
    /// The job is stopped, or in the background.
    Suspension,
    /// The process is about to end. Unlike closing, this does not end the streams, since the
    /// application might then return from `main` before the signal can end it.
    Exit,
}

/// What is read from the terminal after the restore sequence, so that the shell does not get it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collect {
    /// Nothing.
    Nothing,
    /// Replies that are on their way. If there are none, nothing is waited for.
    Replies,
    /// Replies, and reports from the mouse and the like.
    Everything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// The terminal is as it was found.
    Released,
    Active,
    /// The restore sequence has yet to be put in the outbox.
    Restoring(Collect),
    /// It is being written.
    Writing(Collect),
    /// It has been written, and the last replies are awaited.
    Collecting {
        since: Instant,
    },
    /// All that is left is to give the device its settings back.
    Restored,
    /// The connection has broken, and another may take its place.
    Detached,
    Closed,
}

/// What has happened to the terminal.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Acquired,
    RestoreBegun(Collect),
    RestoreQueued,
    RestoreWritten(Instant),
    /// The last reply is in, or is given up on.
    Collected,
    SettingsRestored,
    Disconnected,
    Connected,
    Closed,
}

/// Whether the terminal is ours, and why it closed, from [`Session::lifecycle`](crate::Session::lifecycle).
#[derive(Debug)]
pub struct Lifecycle {
    phase: Phase,
    has_device: bool,

    loans: usize,
    is_suspended: bool,
    is_exiting: bool,
    closing_since: Option<Instant>,

    /// Why input ended. The first cause stands.
    cause: Option<CloseCause>,
    /// Why the terminal could not be restored.
    close_error: Option<Arc<io::Error>>,
    has_output_failed: bool,
    is_close_overdue: bool,
}

impl Lifecycle {
    /// Whether the terminal has been acquired, and has not begun to be restored.
    #[inline]
    pub fn is_active(&self) -> bool {
        self.phase == Phase::Active
    }

    /// Whether the restore sequence has been written, and the last replies are awaited.
    pub fn is_collecting(&self) -> bool {
        matches!(self.phase, Phase::Collecting { .. })
    }

    /// Whether the terminal should be ours. The phase may not have caught up with that.
    #[inline]
    pub fn is_wanted(&self) -> bool {
        self.loans == 0 && !self.is_suspended && !self.is_ending()
    }

    /// Whether there is this reason to leave the terminal to others.
    pub fn is_released_for(&self, reason: Release) -> bool {
        match reason {
            Release::Loan => self.loans > 0,
            Release::Suspension => self.is_suspended,
            Release::Exit => self.is_exiting,
        }
    }

    /// Whether the connection has broken, and no other has taken its place.
    #[inline]
    pub fn is_detached(&self) -> bool {
        self.phase == Phase::Detached
    }

    /// Whether closing has begun. It may be over.
    #[inline]
    pub fn is_closing(&self) -> bool {
        self.closing_since.is_some()
    }

    /// Whether closing is over.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.phase == Phase::Closed
    }

    /// Why input has ended, if it has.
    #[inline]
    pub fn cause(&self) -> Option<&CloseCause> {
        self.cause.as_ref()
    }

    /// How closing went, once it is over.
    pub fn close_outcome(&self) -> Option<io::Result<()>> {
        let copy = |error: &Arc<io::Error>| io::Error::new(error.kind(), Arc::clone(error));
        self.is_closed().then(|| self.close_error.as_ref().map(copy).map_or(Ok(()), Err))
    }

    /// Checks that more can be written.
    ///
    /// # Errors
    ///
    /// The terminal is closed, or writing to it has failed.
    pub fn check_writable(&self) -> Result<()> {
        self.is_writable().then_some(()).ok_or_else(|| Error::closed(self.cause.clone()))
    }
}

impl Lifecycle {
    pub(crate) fn new(has_device: bool) -> Self {
        Self {
            phase: Phase::Released,
            has_device,
            loans: 0,
            is_suspended: false,
            is_exiting: false,
            closing_since: None,
            cause: None,
            close_error: None,
            has_output_failed: false,
            is_close_overdue: false,
        }
    }

    #[inline]
    pub(crate) fn phase(&self) -> Phase {
        self.phase
    }

    /// The only place where the phase changes. A step that does not fit the phase is ignored, so a
    /// failure can report the remaining steps done without asking which have been.
    pub(crate) fn advance(&mut self, step: Step) {
        self.phase = match (self.phase, step) {
            (Phase::Released, Step::Acquired) => Phase::Active,
            (Phase::Active, Step::RestoreBegun(collect)) => Phase::Restoring(collect),
            (Phase::Restoring(collect), Step::RestoreQueued) => Phase::Writing(collect),
            (Phase::Writing(Collect::Nothing), Step::RestoreWritten(_)) => Phase::Restored,
            (Phase::Writing(_), Step::RestoreWritten(since)) => Phase::Collecting { since },
            (Phase::Collecting { .. }, Step::Collected) => Phase::Restored,
            (Phase::Restored, Step::SettingsRestored) => Phase::Released,
            (Phase::Closed, _) | (_, Step::Closed) => Phase::Closed,
            (_, Step::Disconnected) => Phase::Detached,
            (Phase::Detached, Step::Connected) => Phase::Released,
            (phase, _) => phase,
        };
    }

    pub(crate) fn release(&mut self, reason: Release) {
        match reason {
            Release::Loan => self.loans += 1,
            Release::Suspension => self.is_suspended = true,
            Release::Exit => self.is_exiting = true,
        }
    }

    pub(crate) fn resume(&mut self, reason: Release) {
        match reason {
            Release::Loan => self.loans = self.loans.saturating_sub(1),
            Release::Suspension => self.is_suspended = false,
            Release::Exit => self.is_exiting = false,
        }
    }

    pub(crate) fn close(&mut self, cause: CloseCause, now: Instant) {
        self.closing_since.get_or_insert(now);
        self.note_cause(cause);
    }

    pub(crate) fn note_cause(&mut self, cause: CloseCause) {
        self.cause.get_or_insert(cause);
    }

    pub(crate) fn fail_output(&mut self, error: io::Error) {
        let cause = CloseCause::from_io(error);
        if let CloseCause::Io(error) = &cause {
            self.close_error.get_or_insert_with(|| Arc::clone(error));
        }
        self.note_cause(cause);
        self.has_output_failed = true;
    }

    /// The driver's next step. `has_output` says whether anything has yet to be written.
    #[inline]
    pub(crate) fn action(
        &self,
        line: LineSettings,
        is_reply_due: bool,
        has_output: impl Fn() -> bool,
    ) -> Option<Action> {
        match self.phase {
            Phase::Active if !self.is_wanted() => Some(Action::BeginRestore(line)),
            Phase::Collecting { .. } if !is_reply_due => Some(Action::FinishRestore),
            Phase::Restored => Some(Action::FinishRestore),
            Phase::Released if self.is_wanted() && !self.has_output_failed => {
                Some(Action::Acquire(line))
            }
            Phase::Released | Phase::Detached if self.is_closing() && !has_output() => {
                Some(Action::Close { is_overdue: self.is_close_overdue || self.is_detached() })
            }
            _ => None,
        }
    }

    pub(crate) fn begin_restore(&mut self, collect: Collect) {
        // Nobody else reads a byte stream while it is lent, so its replies still come here.
        let is_kept = !self.has_device && !self.is_ending();
        self.advance(Step::RestoreBegun(if is_kept { Collect::Nothing } else { collect }));
    }

    pub(crate) fn finish_restore(&mut self, outcome: io::Result<()>) {
        self.advance(Step::Collected);
        self.advance(Step::SettingsRestored);
        if let Err(CloseCause::Io(error)) = outcome.map_err(CloseCause::from_io) {
            self.close_error = Some(error);
        }
    }

    /// When a byte stream that has not finished closing is given up. A device is left by blocking
    /// calls, each of which has a limit of its own.
    #[inline]
    pub(crate) fn deadline(&self) -> Option<Instant> {
        let since = self.closing_since?;
        let is_over = self.is_close_overdue || self.is_closed();
        (!self.has_device && !is_over).then(|| since + CLOSE_DEADLINE)
    }

    /// Returns whether closing has just become overdue.
    pub(crate) fn handle_timeout(&mut self, now: Instant) -> bool {
        let is_due = self.deadline().is_some_and(|deadline| now >= deadline);
        self.is_close_overdue |= is_due;
        is_due
    }

    pub(crate) fn check_detachable(&self) -> Result<()> {
        match &self.cause {
            Some(cause) => Err(Error::Closed(cause.clone())),
            None if self.has_device => {
                Err(Error::unsupported("only a terminal on a byte stream can be resumed"))
            }
            None => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn has_device(&self) -> bool {
        self.has_device
    }

    /// Whether closing has yet to restore the terminal, and is in no hurry to.
    #[inline]
    pub(crate) fn may_delay_closing(&self) -> bool {
        self.is_closing() && self.is_active() && !self.is_exiting && !self.is_close_overdue
    }

    /// Whether the terminal is being left for good.
    #[inline]
    pub(crate) fn is_ending(&self) -> bool {
        self.is_exiting || self.is_closing()
    }

    #[inline]
    pub(crate) fn has_output_failed(&self) -> bool {
        self.has_output_failed
    }

    #[inline]
    pub(crate) fn is_writable(&self) -> bool {
        !self.is_closing() && !self.has_output_failed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_terminal_is_wanted_only_when_every_reason_has_ended() {
        let mut lifecycle = Lifecycle::new(true);
        let reasons = [Release::Loan, Release::Suspension, Release::Loan];
        reasons.into_iter().for_each(|reason| lifecycle.release(reason));
        let wanted = reasons.map(|reason| {
            lifecycle.resume(reason);
            lifecycle.is_wanted()
        });
        assert_eq!(wanted, [false, false, true]);
    }

    #[test]
    fn only_a_byte_stream_is_given_up_and_only_once() {
        let start = Instant::now();
        let [mut stream, mut device] = [false, true].map(Lifecycle::new);
        stream.close(CloseCause::Interrupted, start);
        stream.close(CloseCause::Closed, start + CLOSE_DEADLINE / 2);
        device.close(CloseCause::Closed, start);
        assert_eq!((stream.deadline(), device.deadline()), (Some(start + CLOSE_DEADLINE), None));
        let times = [CLOSE_DEADLINE / 2, CLOSE_DEADLINE, 2 * CLOSE_DEADLINE];
        assert_eq!(times.map(|time| stream.handle_timeout(start + time)), [false, true, false]);
        assert!(matches!(stream.cause(), Some(CloseCause::Interrupted)));
    }

    #[test]
    fn no_step_can_be_skipped() {
        let now = Instant::now();
        let mut lifecycle = Lifecycle::new(true);
        lifecycle.advance(Step::Acquired);
        lifecycle.advance(Step::RestoreBegun(Collect::Replies));
        for early in [Step::SettingsRestored, Step::Acquired, Step::RestoreWritten(now)] {
            lifecycle.advance(early);
        }
        assert_eq!(lifecycle.phase(), Phase::Restoring(Collect::Replies));
        lifecycle.advance(Step::RestoreQueued);
        lifecycle.advance(Step::RestoreWritten(now));
        assert_eq!(lifecycle.phase(), Phase::Collecting { since: now });
    }
}
