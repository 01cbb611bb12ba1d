use std::fmt;
use std::sync::Arc;

use ttyflow_session::{Collect, Release, Signal};

use super::Terminal;
use crate::device::device_error;
use crate::shared::Shared;
use crate::{Error, Result, driver};

/// A terminal that is [lent](Terminal::lend). Dropping it takes the terminal back and repaints it.
#[doc(alias = "reset_prog_mode")]
#[must_use = "the terminal is taken back as soon as this is dropped"]
pub struct Loan {
    shared: Arc<Shared>,
}

/// Leaving the terminal to others for a while.
impl Terminal {
    /// Restores the terminal and stops reading it, so that a child process can have it.
    ///
    /// The child gets every key typed from now on, and what was typed ahead as after
    /// [`close`](Self::close). If the tty cannot take that back, it stays here to be read.
    ///
    /// Ctrl-C does not end this process. Windows can still be refreshed: that shows once the terminal
    /// is back. A byte stream is restored too, but its input still comes here, since nobody else can
    /// read it.
    ///
    /// Inline, the live rows are taken away, and come back below what the child has printed.
    ///
    /// ```no_run
    /// # async fn edit(terminal: ttyflow::Terminal) -> ttyflow::Result<()> {
    /// let loan = terminal.lend().await?;
    /// tokio::process::Command::new("vi").status().await?;
    /// drop(loan);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// The terminal is closed. [`Error::Unsupported`] if it is a [server's](crate::Peer::protocol):
    /// a child would read and write the server's own terminal, and not the client's.
    ///
    /// # Cancel safety
    ///
    /// Dropping the call takes the terminal back.
    #[doc(alias = "endwin", alias = "def_prog_mode", alias = "reset_shell_mode")]
    pub async fn lend(&self) -> Result<Loan> {
        if self.peer().protocol().is_some() {
            return Err(Error::unsupported(
                "a served terminal cannot be lent, since a child would get the server's own \
                 input and output; run the child in a pane",
            ));
        }
        let shared = self.shared();
        shared.lock().release(Release::Loan);
        let loan = Loan { shared: Arc::clone(shared) };
        driver::run_actions_async(shared).await;
        driver::flush(shared).await?;
        Ok(loan)
    }

    /// Whether the terminal is as it was found: lent, suspended or closed.
    #[doc(alias = "isendwin")]
    pub fn is_released(&self) -> bool {
        !self.shared().lock().lifecycle().is_wanted()
    }

    /// Suspends the job as Ctrl-Z does outside raw mode. The screen comes back with `fg`.
    ///
    /// What was typed ahead goes to the shell, as it does to the child in a [loan](Self::lend).
    ///
    /// # Errors
    ///
    /// This is not the process's controlling terminal, or this is Windows.
    pub fn suspend(&self) -> Result<()> {
        let reason = "only a local terminal can suspend the process";
        let device = self.shared().device().ok_or_else(|| Error::unsupported(reason))?;
        if device.is_suspended_by_us() {
            // At once, or the caller would go on to read what was typed for the shell.
            self.shared().lock().release(Release::Suspension);
            driver::run_actions(self.shared(), Collect::Everything);
        }
        device.raise(Signal::Suspend).map_err(device_error)
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        if let Some(device) = self.shared.device() {
            device.end_loan();
        }
        self.shared.lock().resume(Release::Loan);
        driver::run_actions(&self.shared, Collect::Everything);
    }
}

impl fmt::Debug for Loan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loan").finish_non_exhaustive()
    }
}
