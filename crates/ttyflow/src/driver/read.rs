//! Passes what the terminal sends to the session.

use std::future::poll_fn;
use std::io;
use std::mem::MaybeUninit;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use futures::FutureExt;
use tokio::io::ReadBuf;
use tokio::task::coop::unconstrained;
use ttyflow_input::LineMode;
use ttyflow_session::{InputInterest, Session, Signal};

use crate::device::{Device, Reader};
use crate::shared::{Shared, now};

const READ_SIZE: usize = 4096;

/// Emptying a stream gives up after so many reads, since a peer may never stop sending.
const MAX_DRAINING_READS: usize = 256;

/// The longest search for replies among input that keeps coming.
pub(super) const LONGEST_COLLECTION: Duration = Duration::from_secs(2);

/// What a read did, when it was not pending.
pub(super) enum Read {
    Done,
    /// There was nothing, and the reader will not say when there is.
    WouldBlock,
}

pub(super) fn poll_read(shared: &Shared, reader: &mut Reader, cx: &mut Context<'_>) -> Poll<Read> {
    let mut space = [MaybeUninit::uninit(); READ_SIZE];
    let mut buffer = ReadBuf::uninit(&mut space);
    match ready!(reader.as_mut().poll_read(cx, &mut buffer)) {
        Ok(()) if buffer.filled().is_empty() => shared.lock().handle_input_end(None, now()),
        Ok(()) => receive(shared, buffer.filled()),
        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
            return Poll::Ready(Read::WouldBlock);
        }
        Err(error) => {
            let mut session = shared.lock();
            let is_detached = shared.is_resumable() && session.disconnect(now()).is_ok();
            if !is_detached {
                session.handle_input_end(Some(error), now());
            }
        }
    }
    Poll::Ready(Read::Done)
}

pub(super) fn receive(shared: &Shared, bytes: &[u8]) {
    if bytes.is_empty() {
        return;
    }
    let mut session = shared.lock();
    session.handle_input(bytes, now());
    let signal = session.input().take_signal();
    drop(session);
    raise(shared, signal);
}

/// Raises a signal that was typed in a form which the tty did not act on.
pub(crate) fn raise(shared: &Shared, signal: Option<Signal>) {
    if let Some((signal, device)) = signal.zip(shared.device()) {
        // As with the tty's own, a signal that has nobody to go to is lost.
        let _ = device.raise(signal);
    }
}

/// Reads what a device has, or learns that it has hung up, without the input task.
pub(crate) fn read_available(shared: &Shared) {
    let Some(device) = shared.device() else { return };
    shared.with_reader(|_| {
        if !shared.lock().lifecycle().is_active() {
            return;
        }
        let bytes = device.take_input();
        if bytes.is_empty() && device.has_hung_up() {
            shared.lock().handle_input_end(None, now());
        }
        receive(shared, &bytes);
    });
}

/// Reads byte by byte, so that what is typed after the last reply is left for the next program.
/// A paste that is under way is read to its end.
pub(super) fn collect_replies(
    shared: &Shared,
    device: &dyn Device,
    patience: Option<Duration>,
    timeout: impl Fn(&mut Session) -> Option<Duration>,
) {
    let start = Instant::now();
    while let Some(time_left) = patience.unwrap_or(LONGEST_COLLECTION).checked_sub(start.elapsed())
    {
        let mut session = shared.lock();
        let timeout = timeout(&mut session).max(session.input().wait_for_end_of_paste(now()));
        drop(session);
        let Some(timeout) = timeout else { return };
        let Some(byte) = device.read_byte(timeout.min(time_left)) else { return };
        receive(shared, &[byte]);
        if shared.lock().input().wait_for_end_of_paste(now()).is_some() {
            receive(shared, &device.take_input());
        }
    }
}

/// Throws away all that has been typed, including what the input task has yet to read.
///
/// Waiting input is read and decoded first. Flushing it unseen could lose a reply, or cut one in two.
pub(crate) fn discard_input(shared: &Shared) {
    shared.with_reader(|reader| {
        let mut session = shared.lock();
        session.input().discard();
        let is_cooked = session.input().line().mode == LineMode::Cooked;
        let is_readable = session.input_interest() == InputInterest::Read;
        drop(session);
        match (shared.device(), reader) {
            _ if !is_readable => {}
            (Some(device), _) => {
                receive(shared, &device.take_input());
                if is_cooked {
                    device.discard_line();
                }
            }
            (None, Some(reader)) => drain(shared, reader, |session| session.input().discard()),
            (None, None) => {}
        }
        shared.lock().input().discard();
    });
}

/// Reads what has arrived on a byte stream that is about to be dropped.
pub(super) fn read_what_is_left(shared: &Shared, reader: &mut Option<Reader>) {
    let is_readable = shared.lock().input_interest() == InputInterest::Read;
    if let Some(reader) = reader.as_mut().filter(|_| is_readable) {
        drain(shared, reader, |_| {});
    }
}

fn drain(shared: &Shared, reader: &mut Reader, after_each_read: impl Fn(&mut Session)) {
    // The caller may be outside the runtime, or a task that has spent its budget.
    let _runtime = shared.runtime().enter();
    for _ in 0..MAX_DRAINING_READS {
        let read = unconstrained(poll_fn(|cx| poll_read(shared, reader, cx))).now_or_never();
        let mut session = shared.lock();
        after_each_read(&mut session);
        if !matches!(read, Some(Read::Done)) || session.input_interest() != InputInterest::Read {
            return;
        }
    }
}
