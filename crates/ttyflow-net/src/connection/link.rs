//! What passes between a transport and a session: input, output, sizes and the reason for the end.

use std::future::poll_fn;
use std::mem;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};

use parking_lot::Mutex;
use tokio::io::ReadBuf;
use tokio::sync::watch;
use tokio::time::Instant;
use ttyflow::transport::WeakTerminal;
use ttyflow::{PixelSize, Size};

use super::key_count::KeyCount;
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
    keys: Mutex<KeyCount>,
    /// The terminal that writes to the link, once there is one.
    pub(super) terminal: OnceLock<WeakTerminal>,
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
    /// When the client said that it was going and might return, as a page does when its tab is closed.
    pub(crate) unloaded_at: Option<Instant>,
    /// The client throws a command's standard output away, since its reader has gone.
    pub(crate) is_output_unwanted: bool,
    /// Set to ask whether the client is still there. The transport clears it when that answers.
    pub(crate) awaits_ping: bool,
    /// Set when the client's tty may have echoed input onto the screen. The session clears it.
    pub(crate) needs_repaint: bool,
    pub(super) is_resumable: bool,
    /// Which of a resumable session's connections this is, once the session has taken it.
    pub(super) number: Option<u64>,
    /// How much output a client that returns says its terminal has had.
    pub(crate) received: Option<OutputPosition>,
}

/// A place in the output of a resumable session.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OutputPosition {
    /// The number of the connection.
    pub(crate) connection: u64,
    pub(crate) bytes: u64,
}

impl LinkStatus {
    pub(super) fn has_input_ended(&self) -> bool {
        self.is_input_complete || self.end_reason.is_some()
    }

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
            keys: Mutex::default(),
            terminal: OnceLock::new(),
            status: watch::Sender::default(),
        })
    }

    pub(crate) fn status(&self) -> watch::Ref<'_, LinkStatus> {
        self.status.borrow()
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut LinkStatus)) {
        self.status.send_modify(change);
    }

    /// Tells of each change of the status, and whenever the input becomes full.
    pub(super) fn changes(&self) -> watch::Receiver<LinkStatus> {
        self.status.subscribe()
    }

    /// Waits until `check` gives a value. It runs after each of the [`changes`](Self::changes).
    pub(crate) async fn wait_for<T>(&self, check: impl Fn(&LinkStatus) -> Option<T>) -> T {
        let mut changes = self.changes();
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

    /// Adds input from a client that counts its messages of keys. Such a client uses only this.
    pub(crate) fn push_message(&self, bytes: &[u8], is_keys: bool) {
        if !bytes.is_empty() && !self.input.is_closed() {
            // First, so that the bytes are never read without it.
            self.keys.lock().on_push(bytes.len(), is_keys);
            self.push_input(bytes);
        }
    }

    /// How many messages of keys the terminal has read, on this link and those before it.
    pub(crate) fn keys_read(&self) -> u64 {
        self.keys.lock().read
    }

    /// Waits until a resumable session has taken the link, and returns the link's number. `None`
    /// if it closes first.
    pub(crate) async fn attached(&self) -> Option<u64> {
        self.wait_for(|it| (it.number.is_some() || it.end_reason.is_some()).then_some(it.number))
            .await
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
            None => Outgoing::End(self.end_reason()),
        }
    }

    /// The next output, and whether a batch of the terminal's ends with it. `None` is the end.
    pub(crate) async fn next_output_part(&self) -> Option<(Vec<u8>, bool)> {
        poll_fn(|cx| self.output.poll_take_part(cx)).await
    }

    pub(crate) fn report_compression(&self, written: usize, carried: usize) {
        if let Some(terminal) = self.terminal.get() {
            terminal.report_compression(written, carried);
        }
    }

    /// What to tell the client once its output has ended.
    pub(crate) fn end_reason(&self) -> EndReason {
        self.status().end_reason.clone().unwrap_or(EndReason::HungUp)
    }

    /// What a command wrote to its standard error. `None` is the end.
    pub(crate) async fn next_error_output(&self) -> Option<Vec<u8>> {
        poll_fn(|cx| self.error_output.poll_take(cx)).await
    }

    /// Reads input. Reading no bytes means the end.
    pub(super) fn poll_read(&self, cx: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<()> {
        let mut keys = self.keys.lock();
        self.input.poll_read(cx, buffer, keys.read_limit()).map(|length| keys.on_read(length))
    }

    /// Goes on counting from `old`, which the terminal no longer reads.
    pub(super) fn succeed(&self, old: &Self) {
        let (keys, number) = (old.keys_read(), old.status().number);
        self.keys.lock().read += keys;
        self.update(|it| it.number = number.map(|number| number + 1));
    }

    /// How many bytes of `old`'s output the client has had, if it has said.
    pub(super) fn received_of(&self, old: &Self) -> Option<u64> {
        let OutputPosition { connection, bytes } = self.status().received?;
        // It names an earlier connection if `old` broke before anything got through.
        Some(if old.status().number == Some(connection) { bytes } else { 0 })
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
