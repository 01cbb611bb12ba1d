//! What the connections of one server have in common.

use std::io;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::debug;
use ttyflow::ShutdownNotice;
use ttyflow::transport::Budget;

use super::registry::SessionRegistry;
use crate::admission::AdmissionControl;
use crate::memory::MemoryPlan;
use crate::server::{ServerBuilder, TerminalHandler};
use crate::socket::Socket;
use crate::terminal_types::TerminalTypes;

/// How long a client gets to read the last bytes and hang up.
pub(crate) const LINGER: Duration = Duration::from_secs(2);

/// How many refused clients at once are given time to read why.
const LINGERING_REFUSALS: usize = 16;

pub(crate) struct ServerState {
    pub(crate) handler: TerminalHandler,
    pub(crate) settings: ServerBuilder,
    pub(crate) admission: AdmissionControl,
    pub(crate) budget: Budget,
    pub(crate) terminal_types: TerminalTypes,
    pub(crate) resumable: SessionRegistry,
    pub(crate) tasks: TaskTracker,
    pub(crate) shutdown_notice: ShutdownNotice,
    /// Cancelled when no more clients are taken.
    pub(crate) draining: CancellationToken,
    /// Cancelled when those that remain have to go. That cancels `draining` too.
    pub(crate) closing: CancellationToken,
    lingering_refusals: Semaphore,
}

impl ServerState {
    pub(crate) fn new(settings: ServerBuilder, handler: TerminalHandler) -> Self {
        let closing = CancellationToken::new();
        let MemoryPlan { connections, budget } = MemoryPlan::new(&settings.limits);
        if connections < settings.limits.connections {
            tracing::warn!("the budget of memory limits the connections to {connections}");
        }
        Self {
            handler,
            admission: AdmissionControl::new(&settings.limits, connections),
            budget,
            settings,
            terminal_types: TerminalTypes::new(),
            resumable: SessionRegistry::default(),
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
            if let Ok(_permit) = self.lingering_refusals.try_acquire() {
                tokio::io::copy(&mut socket, &mut tokio::io::sink()).await?;
            }
            io::Result::Ok(())
        };
        if let Ok(Err(error)) = timeout(LINGER, goodbye).await {
            debug!(%error, "cannot send the refusal");
        }
    }
}
