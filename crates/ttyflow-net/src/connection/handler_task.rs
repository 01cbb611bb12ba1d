//! The task that runs a handler.

use std::time::Duration;

use tokio::time::timeout;
use tokio_util::task::AbortOnDropHandle;
use tracing::{Instrument, error, warn};

use super::admitted::Connection;
use crate::end_reason::EndReason;
use crate::server::HandlerFuture;

pub(super) struct HandlerTask(AbortOnDropHandle<Result<u8, String>>);

impl HandlerTask {
    /// `start` is called inside the task, since a closure can panic before it returns its future.
    pub(super) fn spawn(
        connection: &Connection,
        start: impl FnOnce() -> HandlerFuture + Send + 'static,
    ) -> Self {
        let budget = connection.server().budget.clone();
        let handler = async move { budget.run_fairly(start()).await };
        Self(AbortOnDropHandle::new(tokio::spawn(handler.in_current_span())))
    }

    /// Waits for the handler to end. Cancel-safe, but it must not be called again once it returns.
    pub(super) async fn ended(&mut self) -> EndReason {
        match (&mut self.0).await {
            Ok(Ok(status)) => EndReason::Exited(status),
            Ok(Err(error)) => {
                warn!(error, "the handler failed");
                EndReason::Failed
            }
            Err(error) if error.is_panic() => {
                error!(%error, "the handler panicked");
                EndReason::Panicked
            }
            Err(_) => EndReason::Cancelled,
        }
    }

    /// Waits for the handler, and cancels it after `close_time`.
    pub(super) async fn finish(mut self, close_time: Duration) -> EndReason {
        if let Ok(reason) = timeout(close_time, self.ended()).await {
            return reason;
        }
        warn!("the handler outlived its session by the close time, and is cancelled");
        self.0.abort();
        self.ended().await
    }

    /// Lets the client go at once. Its connection counts against the limits until the handler ends.
    pub(super) fn finish_in_background(self, connection: &Connection, close_time: Duration) {
        let connection = connection.clone();
        let finishing = async move {
            self.finish(close_time).await;
            drop(connection);
        };
        tokio::spawn(finishing.in_current_span());
    }
}
