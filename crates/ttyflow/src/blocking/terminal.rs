//! The handle that blocking applications hold.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use futures::StreamExt;
use tokio::runtime::Handle;

use super::runtime::RuntimeThread;
use super::wait::{wait, wait_forever};
use super::{Events, Keys};
use crate::transport::WeakTerminal;
use crate::{CloseCause, Error, Event, InputMode, Key, Loan, Result, Window};

/// One terminal, with calls that block.
///
/// It has a blocking form of each async method of [`ttyflow::Terminal`](crate::Terminal), and
/// dereferences to that for all the others. Clones are cheap and share the terminal, so one thread
/// can read while another draws. Dropping the last clone closes it, and ends its thread.
///
/// ```
/// use std::time::Duration;
///
/// use ttyflow::Style;
/// use ttyflow::blocking::Terminal;
///
/// fn stopwatch(terminal: Terminal) -> ttyflow::Result<()> {
///     let mut screen = terminal.screen();
///     let mut seconds = 0;
///     while terminal.read_timeout(Duration::from_secs(1))?.is_none() {
///         seconds += 1;
///         screen.put_str((0, 0), &format!("{seconds} s"), Style::new());
///         screen.refresh();
///     }
///     terminal.close()
/// }
/// ```
#[derive(Clone)]
pub struct Terminal {
    // Dropped before `tasks`, so that the terminal closes while its runtime still runs.
    inner: crate::Terminal,
    tasks: Arc<Tasks>,
}

/// Where a terminal's tasks run.
struct Tasks {
    runtime: Handle,
    /// `None` if the runtime is the application's.
    thread: Option<RuntimeThread>,
    terminal: WeakTerminal,
}

impl Terminal {
    pub(super) fn new(
        inner: crate::Terminal,
        runtime: Handle,
        thread: Option<RuntimeThread>,
    ) -> Self {
        let tasks = Arc::new(Tasks { runtime, thread, terminal: WeakTerminal::new(&inner) });
        Self { inner, tasks }
    }

    /// The same terminal, with its async methods.
    ///
    /// Its streams can be polled by any executor, and share one queue with the blocking reads. A
    /// clone of it keeps the terminal open, and its thread running, as a clone of this handle does.
    pub fn as_async(&self) -> &crate::Terminal {
        &self.inner
    }

    /// An iterator of the keys.
    pub fn keys(&self) -> Keys {
        Keys(self.inner.keys())
    }

    /// An iterator of the keys, pastes, mouse events, focus changes and resizes.
    pub fn events(&self) -> Events {
        Events(self.inner.events())
    }

    /// Waits for the next event.
    ///
    /// # Errors
    ///
    /// Input has ended, because the terminal closed or hung up.
    pub fn read(&self) -> Result<Event> {
        self.events().next().ok_or_else(|| self.closed_error())
    }

    /// Waits for the next event, or gives `None` after `timeout`. With zero it does not wait.
    ///
    /// No key is lost when the time runs out, nor part of one.
    ///
    /// # Errors
    ///
    /// Input has ended, because the terminal closed or hung up.
    #[doc(alias = "poll")]
    pub fn read_timeout(&self, timeout: Duration) -> Result<Option<Event>> {
        match wait(self.inner.events().next(), None, Some(timeout)) {
            Some(Some(event)) => Ok(Some(event)),
            Some(None) => Err(self.closed_error()),
            None => Ok(None),
        }
    }

    /// Does [`Window::read_key`] for `window`, which has to be one of this terminal's.
    ///
    /// # Errors
    ///
    /// Input has ended.
    #[doc(alias = "getch", alias = "wgetch")]
    pub fn read_key(&self, window: &mut Window) -> Result<Option<Key>> {
        self.block_on(window.read_key())
    }

    /// Does [`Window::read_line`] for `window`, which has to be one of this terminal's.
    ///
    /// # Errors
    ///
    /// Input has ended.
    #[doc(alias = "getstr", alias = "wgetnstr")]
    pub fn read_line(&self, window: &mut Window, limit: usize) -> Result<Option<String>> {
        self.block_on(window.read_line(limit))
    }

    /// [Changes the input mode](crate::Terminal::set_mode). No input is lost.
    ///
    /// # Errors
    ///
    /// The half-delay is out of range, or the device refused.
    pub fn set_mode(&self, mode: InputMode) -> Result<()> {
        self.block_on(self.inner.set_mode(mode))
    }

    /// [Waits](crate::Terminal::flush) until all that has been refreshed or set so far is written.
    ///
    /// # Errors
    ///
    /// The terminal is closed, or can no longer be written.
    pub fn flush(&self) -> Result<()> {
        self.block_on(self.inner.flush())
    }

    /// [Waits](crate::Terminal::room_above) until few printed lines are waiting.
    ///
    /// # Errors
    ///
    /// The terminal is closed, or can no longer be written.
    pub fn room_above(&self) -> Result<()> {
        self.block_on(self.inner.room_above())
    }

    /// [Restores the terminal](crate::Terminal::lend) and stops reading it, until the loan is
    /// dropped. A thread that is waiting for input takes none of a child's keys.
    ///
    /// ```no_run
    /// # let terminal = ttyflow::blocking::Terminal::open()?;
    /// let loan = terminal.lend()?;
    /// std::process::Command::new("vi").status()?;
    /// drop(loan);
    /// # Ok::<(), ttyflow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The terminal is closed.
    pub fn lend(&self) -> Result<Loan> {
        self.block_on(self.inner.lend())
    }

    /// [Restores the terminal](crate::Terminal::close), ends every read, and ends its thread.
    ///
    /// # Errors
    ///
    /// The terminal is still there but could not be restored. A hang-up is no error.
    pub fn close(&self) -> Result<()> {
        let outcome = self.block_on(self.inner.close());
        if let Some(thread) = &self.tasks.thread {
            thread.stop();
        }
        outcome
    }

    /// Waits until there is a [`close_cause`](crate::Terminal::close_cause).
    pub fn closed(&self) -> CloseCause {
        self.block_on(self.inner.closed())
    }

    /// Waits for a future on this thread. Its timers run on the terminal's own runtime.
    pub fn block_on<F: Future<Output: Send> + Send>(&self, future: F) -> F::Output {
        wait_forever(future, Some(&self.tasks.runtime))
    }

    fn closed_error(&self) -> Error {
        Error::closed(self.close_cause())
    }
}

impl Deref for Terminal {
    type Target = crate::Terminal;

    fn deref(&self) -> &crate::Terminal {
        &self.inner
    }
}

impl fmt::Debug for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

impl Drop for Tasks {
    fn drop(&mut self) {
        // An async clone, such as the one in a ratatui backend, still needs the tasks.
        if let Some(thread) = &mut self.thread
            && self.terminal.upgrade().is_some()
        {
            thread.detach();
        }
    }
}
