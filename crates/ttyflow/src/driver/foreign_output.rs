//! Notices a stray `println!`, or a word from a child, which moves the cursor and spoils cells.

use std::io;
use std::task::{Context, Poll, ready};

use ttyflow_session::ForeignOutput;

use super::write::poll_send;
use crate::shared::{Shared, WriteHalf, now};

#[derive(Default)]
pub(super) struct Watch {
    /// While a batch is being written, the device cannot tell that from the output of others.
    is_writing: bool,
}

impl Watch {
    /// Tells the session what may have been written since the last batch.
    pub(super) fn check(&self, shared: &Shared) {
        let Some(device) = shared.device().filter(|_| !self.is_writing) else { return };
        let certainty = match device.has_foreign_output() {
            Some(false) => return,
            Some(true) => ForeignOutput::Certain,
            // Starting each frame from an absolute position costs a few bytes.
            None => ForeignOutput::Possible,
        };
        // In this order, a thread that is exiting learns of it from the one or the other.
        shared.lock().handle_foreign_output(certainty, now());
        if certainty == ForeignOutput::Certain {
            device.mark_output();
        }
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
