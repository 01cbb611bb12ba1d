//! The handle that applications hold.

mod bindings;
mod desktop;
mod hand_over;
mod history;
mod input;
mod log;
mod output;
mod pixels;
mod query;
mod resume;
mod saved;
mod windows;

use std::fmt;
use std::sync::Arc;

use ttyflow_session::Settings;

pub use self::hand_over::Loan;
pub use self::log::LogWriter;
pub use self::saved::SavedSettings;
use crate::redirect::Redirect;
use crate::shared::{Shared, now};
use crate::{CloseCause, Peer, Profile, Result, Size, driver};

/// One terminal, local or at the far end of a byte stream.
///
/// Two tasks serve it: one reads and decodes, and one renders. So nothing here blocks, and an idle
/// terminal costs no wake-up. Clones are cheap and share the terminal. Dropping the last clone
/// closes it, whatever windows and streams are left. The screen is restored before the drop returns,
/// and a reply that is still on its way is collected in the background. [`close`](Self::close) waits
/// for that too, so await it before you start a child that reads the terminal.
///
/// ```
/// use futures::StreamExt;
/// use ttyflow::{Peer, Terminal};
/// # use tokio::io::AsyncWriteExt;
///
/// async fn app(terminal: Terminal) -> ttyflow::Result<()> {
///     let mut screen = terminal.screen();
///     screen.add_str("Press a key")?;
///     screen.refresh();
///     terminal.keys().next().await;
///     terminal.close().await
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> ttyflow::Result<()> {
/// # let (socket, mut client) = tokio::io::duplex(4096);
/// # client.write_all(b"x").await?;
/// let (reader, writer) = tokio::io::split(socket);
/// app(Terminal::attach(reader, writer, Peer::default()).await?).await
/// # }
/// ```
#[doc(alias = "SCREEN", alias = "set_term")]
#[derive(Clone)]
pub struct Terminal {
    pub(crate) owner: Arc<Owner>,
}

/// Closes the terminal when the last clone is dropped.
pub(crate) struct Owner {
    shared: Arc<Shared>,
}

impl Terminal {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        Self { owner: Arc::new(Owner { shared }) }
    }

    pub(crate) fn shared(&self) -> &Arc<Shared> {
        &self.owner.shared
    }

    fn change_settings(&self, change: impl FnOnce(&mut Settings)) {
        self.shared().lock().change_settings(change);
    }

    /// Who and what is at the other end. After [resuming](crate::Options::reattach) that is the
    /// new connection, which may have another address and type of terminal.
    pub fn peer(&self) -> Arc<Peer> {
        self.shared().peer()
    }

    /// What is known of the terminal so far. Its answers add to that soon after opening.
    pub fn profile(&self) -> Profile {
        Profile(self.shared().lock().profile().clone())
    }

    /// The rows and columns that windows can use: not reserved rows, and inline only the live ones.
    #[doc(alias = "LINES", alias = "COLS")]
    pub fn size(&self) -> Size {
        self.shared().geometry().size()
    }

    /// The rows and columns of the whole terminal. Inline, that is how far the live rows can grow.
    pub fn full_size(&self) -> Size {
        self.shared().lock().layout().terminal_size()
    }

    /// Waits until the [whole terminal](Self::full_size) has another size than at this call.
    ///
    /// It takes no event, so a task can keep a status row up to date while a prompt has the input.
    ///
    /// ```
    /// # async fn app(terminal: ttyflow::Terminal, draw_status: impl Fn()) {
    /// loop {
    ///     let resized = terminal.resized();
    ///     draw_status();
    ///     if resized.await.is_none() {
    ///         break; // the terminal has closed
    ///     }
    /// }
    /// # }
    /// ```
    pub fn resized(&self) -> impl Future<Output = Option<Size>> {
        let before = self.full_size();
        self.shared().wait_for(move |session| match session.layout().terminal_size() {
            _ if session.lifecycle().is_closing() => Some(None),
            size => (size != before).then_some(Some(size)),
        })
    }

    /// Restores the terminal and ends its streams, for every clone.
    ///
    /// Replies that are on their way are collected first, so that none reaches the shell. A
    /// terminal that neither reads nor answers delays this by a few seconds at most.
    ///
    /// Keys and pastes that were never read are for the next program, as are those that come before
    /// the last reply. They are put back into the tty, all or none. It holds 4,095 bytes on Linux and
    /// 1,023 elsewhere. Windows takes none, nor does Linux with `dev.tty.legacy_tiocsti=0`. What is
    /// not put back goes to the next terminal that this process opens. The rest of a paste that is
    /// too long is read to its end, for up to 2 s, so that the shell does not run it.
    ///
    /// # Errors
    ///
    /// The terminal is still there but could not be restored. A hang-up is no error.
    ///
    /// # Cancel safety
    ///
    /// Once polled, closing goes on by itself.
    #[doc(alias = "endwin", alias = "delscreen")]
    pub async fn close(&self) -> Result<()> {
        let shared = self.shared();
        shared.lock().close(CloseCause::Closed, now());
        shared.redirect().into_iter().for_each(Redirect::finish);
        driver::run_actions_async(shared).await;
        Ok(shared.wait_for(|session| session.lifecycle().close_outcome()).await?)
    }

    /// Why input has ended, if it has. Input that came before a hang-up can still be read.
    pub fn close_cause(&self) -> Option<CloseCause> {
        self.shared().lock().lifecycle().cause().cloned()
    }

    /// Waits until there is a [`close_cause`](Self::close_cause). It is cancel-safe.
    pub async fn closed(&self) -> CloseCause {
        let cause = self.shared().wait_for(|session| session.lifecycle().cause().cloned()).await;
        self.shared().lock().input().note_end_delivered();
        cause
    }

    /// Whether the user may go without typing for any length of time, as one who watches a
    /// dashboard does. By default a server disconnects such a user after its idle time, which
    /// starts again when this is turned off. It means nothing on a local terminal.
    ///
    /// ```
    /// # async fn show_match(_: &ttyflow::Terminal) {}
    /// # async fn app(terminal: ttyflow::Terminal) {
    /// terminal.set_idle_allowed(true);
    /// show_match(&terminal).await;
    /// terminal.set_idle_allowed(false);
    /// # }
    /// ```
    pub fn set_idle_allowed(&self, on: bool) {
        self.shared().transport.idling.set_allowed(on);
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.shared.lock().close(CloseCause::Closed, now());
        self.shared.redirect().into_iter().for_each(Redirect::finish);
        driver::close_dropped(&self.shared);
    }
}

impl fmt::Debug for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Terminal")
            .field("peer", &self.peer())
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}
