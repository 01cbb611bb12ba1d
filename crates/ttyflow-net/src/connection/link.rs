//! What passes between a transport and a session: input, output, sizes and the reason for the end.

use std::future::poll_fn;
use std::mem;
use std::sync::Arc;

use tokio::sync::watch;
use ttyflow::{PixelSize, Size};

use super::pipe::BytePipe;
use crate::end_reason::EndReason;

/// The transport stops reading at this many bytes, which its last message may overshoot.
const INPUT_LIMIT: usize = 4 * 1024;
const OUTPUT_LIMIT: usize = 8 * 1024;

/// The transport's methods are `pub(crate)`, and the session's are `pub(super)`.
#[derive(Debug)]
pub(crate) struct ClientLink {
    pub(crate) input: BytePipe,
    pub(super) output: BytePipe,
    /// A command's standard error.
    pub(super) error_output: BytePipe,
    status: watch::Sender<LinkStatus>,
}

#[derive(Debug, Default)]
pub(crate) struct LinkStatus {
    /// As the client claims it. The terminal fills in a side of zero and cuts what is too large.
    pub(super) size: (Size, PixelSize),
    /// The rule that the client broke. Its input is no longer whole, so no more of it is taken.
    pub(crate) violation: Option<EndReason>,
    /// Set when either side closes the link.
    pub(super) end_reason: Option<EndReason>,
    /// The client ended its input itself, so none of it is missing.
    pub(super) is_input_complete: bool,
    /// The transport has handed the last output and the end reason to the socket.
    pub(crate) is_delivered: bool,
    /// The client has said that it is leaving, so its session is not kept for it.
    pub(crate) has_left: bool,
    /// The client throws a command's standard output away, since its reader has gone.
    pub(crate) is_output_unwanted: bool,
    /// Set to ask whether the client is still there. The transport clears it when that answers.
    pub(crate) awaits_ping: bool,
    pub(super) is_resumable: bool,
}

impl LinkStatus {
    /// Whether a client that can resume has been lost without a word.
    pub(super) fn is_broken(&self) -> bool {
        self.is_resumable
            && self.end_reason == Some(EndReason::HungUp)
            && !self.has_left
            && !self.is_input_complete
            && self.violation.is_none()
    }
}

#[derive(Debug)]
pub(crate) enum Outgoing {
    Bytes(Vec<u8>),
    /// The terminal has been restored, and nothing follows.
    End(EndReason),
}

impl ClientLink {
    pub(crate) fn new() -> Arc<Self> {
        Arc::new(Self {
            input: BytePipe::new(INPUT_LIMIT),
            output: BytePipe::new(OUTPUT_LIMIT),
            error_output: BytePipe::new(OUTPUT_LIMIT),
            status: watch::Sender::default(),
        })
    }

    pub(crate) fn status(&self) -> watch::Ref<'_, LinkStatus> {
        self.status.borrow()
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut LinkStatus)) {
        self.status.send_modify(change);
    }

    /// Waits until `check` gives a value. It runs after each change of the status, and whenever
    /// the input becomes full.
    pub(crate) async fn wait_for<T>(&self, check: impl Fn(&LinkStatus) -> Option<T>) -> T {
        let mut changes = self.status.subscribe();
        loop {
            if let Some(value) = check(&changes.borrow_and_update()) {
                return value;
            }
            // This fails only if the sender is gone, and `self` holds it.
            let _ = changes.changed().await;
        }
    }

    /// Waits until the client may be read from.
    pub(crate) async fn input_room(&self) {
        poll_fn(|cx| self.input.poll_room(cx)).await;
    }

    /// Input that comes after the link has closed is dropped.
    pub(crate) fn push_input(&self, bytes: &[u8]) {
        let is_wanted = !bytes.is_empty() && self.status().violation.is_none();
        if is_wanted && self.input.push(bytes).is_ok() && self.input.full_since().is_some() {
            self.update(|_| {});
        }
    }

    /// The client will send no more, but may still be reading.
    pub(crate) fn end_input(&self) {
        self.update(|it| it.is_input_complete |= it.end_reason.is_none() && it.violation.is_none());
        self.input.close();
    }

    /// A side of zero means that the client does not know it, and stays as it was.
    pub(crate) fn resize(&self, size: Size, pixels: PixelSize) {
        self.status.send_if_modified(|LinkStatus { size: known, .. }| {
            let side = |new, old| if new == 0 { old } else { new };
            let rows = side(size.rows(), known.0.rows());
            let new = (Size::new(rows, side(size.cols(), known.0.cols())), pixels);
            mem::replace(known, new) != new
        });
    }

    /// The client broke a rule, and has to be sent away.
    pub(crate) fn report_violation(&self, reason: EndReason) {
        self.update(|it| it.violation = Some(reason));
    }

    pub(crate) async fn next_output(&self) -> Outgoing {
        match poll_fn(|cx| self.output.poll_take(cx)).await {
            Some(bytes) => Outgoing::Bytes(bytes),
            None => Outgoing::End(self.status().end_reason.clone().unwrap_or(EndReason::HungUp)),
        }
    }

    /// What a command wrote to its standard error. `None` is the end.
    pub(crate) async fn next_error_output(&self) -> Option<Vec<u8>> {
        poll_fn(|cx| self.error_output.poll_take(cx)).await
    }

    /// Waits until the client has shown that it is there, or the link has closed.
    pub(super) async fn ping(&self) {
        self.update(|it| it.awaits_ping = true);
        self.wait_for(|it| (!it.awaits_ping || it.end_reason.is_some()).then_some(())).await;
    }

    /// Waits until either side has closed the link.
    pub(super) fn closed(&self) -> impl Future<Output = EndReason> {
        self.wait_for(|it| it.end_reason.clone())
    }

    /// Closes both directions. The first reason given is the one that the client hears.
    pub(super) fn close(&self, reason: EndReason) {
        self.update(|it| _ = it.end_reason.get_or_insert(reason));
        self.input.close();
        self.output.close();
        self.error_output.close();
    }
}
