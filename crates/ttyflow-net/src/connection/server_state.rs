//! What the connections of one server have in common.

use std::io;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::debug;

use super::registry::Registry;
use crate::admission::Admission;
use crate::settings::{Settings, TerminalHandler};
use crate::socket::Socket;
use crate::terminal_types::TerminalTypes;
use ttyflow::ShutdownNotice;

/// How long a client gets to read the last bytes and hang up.
pub(crate) const LINGER: Duration = Duration::from_secs(2);

/// How many refused clients at once are given time to read why.
const LINGERING_REFUSALS: usize = 16;

/// `A` is what a returning client hands to its session.
pub(crate) struct ServerState<A> {
    pub(crate) handler: TerminalHandler,
    pub(crate) settings: Settings,
    pub(crate) admission: Admission,
    pub(crate) terminal_types: TerminalTypes,
    pub(crate) resumable: Registry<A>,
    pub(crate) tasks: TaskTracker,
    pub(crate) shutdown_notice: ShutdownNotice,
    /// Cancelled when no more clients are taken.
    pub(crate) draining: CancellationToken,
    /// Cancelled when those that remain have to go. It cancels `draining` too.
    pub(crate) closing: CancellationToken,
    lingering_refusals: Semaphore,
}

impl<A> ServerState<A> {
    pub(crate) fn new(mut settings: Settings, handler: TerminalHandler) -> Self {
        // Whether a terminal can be resumed depends on its client.
        settings.options = settings.options.resumable(false);
        let closing = CancellationToken::new();
        Self {
            handler,
            admission: Admission::new(&settings.limits),
            settings,
            terminal_types: TerminalTypes::default(),
            resumable: Registry::default(),
            tasks: TaskTracker::new(),
            shutdown_notice: ShutdownNotice::default(),
            draining: closing.child_token(),
            closing,
            lingering_refusals: Semaphore::new(LINGERING_REFUSALS),
        }
    }

    /// Tells handlers that no time is left, and closes every terminal.
    pub(crate) fn close(&self) {
        self.shutdown_notice.announce(Duration::ZERO);
        self.closing.cancel();
    }

    /// Sends `refusal` as the last bytes on `socket`.
    pub(crate) async fn refuse(&self, mut socket: Socket, refusal: &[u8]) {
        let goodbye = async {
            socket.write_all(refusal).await?;
            socket.shutdown().await?;
            // Closing with input unread resets the connection, and the client may lose the message.
            if let Ok(_place) = self.lingering_refusals.try_acquire() {
                tokio::io::copy(&mut socket, &mut tokio::io::sink()).await?;
            }
            io::Result::Ok(())
        };
        if let Ok(Err(error)) = timeout(LINGER, Box::pin(goodbye)).await {
            debug!(%error, "cannot send the refusal");
        }
    }
}
