//! The task that runs a handler.

use tokio::time::{Instant, timeout_at};
use tokio_util::task::AbortOnDropHandle;
use tracing::{Instrument, error, warn};

use super::admitted::Connection;
use crate::ending::Ending;
use crate::settings::HandlerFuture;

pub(super) struct HandlerTask(AbortOnDropHandle<Result<u8, String>>);

impl HandlerTask {
    /// `start` is called inside the task, since a closure can panic before it returns its future.
    pub(super) fn spawn(start: impl FnOnce() -> HandlerFuture + Send + 'static) -> Self {
        let handler = async move { start().await };
        Self(AbortOnDropHandle::new(tokio::spawn(handler.in_current_span())))
    }

    /// Waits for the handler to end. Cancel-safe, but it must not be called again once it returns.
    pub(super) async fn ending(&mut self) -> Ending {
        match (&mut self.0).await {
            Ok(Ok(status)) => Ending::Exited(status),
            Ok(Err(error)) => {
                warn!(error, "the handler failed");
                Ending::Failed
            }
            Err(error) if error.is_panic() => {
                error!(%error, "the handler panicked");
                Ending::Panicked
            }
            Err(_) => Ending::Cancelled,
        }
    }

    /// Waits for the handler, and cancels it at `deadline`.
    pub(super) async fn finish(mut self, deadline: Instant) -> Ending {
        if let Ok(ending) = timeout_at(deadline, self.ending()).await {
            return ending;
        }
        warn!("the handler outlived its session by the close time, and is cancelled");
        self.0.abort();
        self.ending().await
    }

    /// The client need not wait for the handler, but it counts until that has ended.
    pub(super) fn finish_in_background(self, connection: &Connection, deadline: Instant) {
        let connection = connection.clone();
        let finishing = async move {
            self.finish(deadline).await;
            drop(connection);
        };
        tokio::spawn(finishing.in_current_span());
    }
}
