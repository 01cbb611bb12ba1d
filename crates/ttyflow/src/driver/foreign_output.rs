//! Notices a stray `println!`, or a word from a child, which moves the cursor and spoils cells.

use std::io;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use ttyflow_session::ForeignOutput;

use super::write::poll_send;
use crate::shared::{Shared, WriteHalf, now};

/// On a device that cannot tell, a frame starts from an absolute position this often at most. That
/// puts it in its place whatever has been written, and costs a few bytes.
const DISTRUST_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Watch {
    /// While a batch is being written, the device cannot tell that from the output of others.
    is_writing: bool,
    distrusted_at: Option<Instant>,
}

impl Watch {
    /// Tells the session what may have been written since the last batch.
    pub(super) fn check(&mut self, shared: &Shared) {
        let Some(device) = shared.device().filter(|_| !self.is_writing) else { return };
        let certainty = match device.has_foreign_output() {
            Some(false) => return,
            Some(true) => ForeignOutput::Certain,
            None if self.distrusted_at.is_some_and(|it| now() < it + DISTRUST_INTERVAL) => return,
            None => ForeignOutput::Possible,
        };
        self.distrusted_at = Some(now());
        if certainty == ForeignOutput::Certain {
            device.mark_output();
        }
        shared.lock().handle_foreign_output(certainty, now());
    }

    /// Writes the batch, which is not foreign.
    pub(super) fn poll_send(
        &mut self,
        shared: &Shared,
        output: &mut WriteHalf,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        self.is_writing = true;
        ready!(poll_send(output, cx))?;
        self.is_writing = false;
        if let Some(device) = shared.device() {
            device.mark_output();
        }
        Poll::Ready(Ok(()))
    }
}
