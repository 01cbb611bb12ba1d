//! Passes the outbox to the terminal.

use std::future::poll_fn;
use std::io;
use std::task::{Context, Poll, ready};

use futures::FutureExt;
use tokio::task::coop::unconstrained;
use ttyflow_session::{Outbox, Transmit, stalled_output};

use crate::Result;
use crate::device::Writer;
use crate::shared::{Shared, WriteHalf, now};

/// Waits until all that has been refreshed or set so far is written.
pub(crate) async fn flush(shared: &Shared) -> Result<()> {
    let ticket = shared.lock().output().request_flush()?;
    let outcome = shared.wait_for(|session| {
        if session.output().is_flushed(ticket) {
            return Some(Ok(()));
        }
        session.lifecycle().check_writable().err().map(Err)
    });
    outcome.await
}

/// Writes and flushes the batch.
pub(super) fn poll_send(output: &mut WriteHalf, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
    // It is taken out meanwhile, so that a writer which panics is never called again.
    let Some(mut writer) = output.writer.take() else {
        return Poll::Ready(Err(io::ErrorKind::BrokenPipe.into()));
    };
    let sent = poll_send_to(&mut writer, &mut output.outbox, cx);
    output.writer = Some(writer);
    sent
}

/// Writes and flushes the batch, and fails if the writer is not ready for all of it.
pub(super) fn send_without_waiting(output: &mut WriteHalf) -> io::Result<()> {
    let sent = unconstrained(poll_fn(|cx| poll_send(output, cx))).now_or_never();
    sent.unwrap_or_else(|| Err(stalled_output()))
}

fn poll_send_to(
    writer: &mut Writer,
    outbox: &mut Outbox,
    cx: &mut Context<'_>,
) -> Poll<io::Result<()>> {
    while !outbox.unsent().is_empty() {
        match ready!(writer.as_mut().poll_write(cx, outbox.unsent()))? {
            0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
            count => outbox.advance(count),
        }
    }
    ready!(writer.as_mut().poll_flush(cx))?;
    outbox.clear();
    Poll::Ready(Ok(()))
}

/// Gives `write` each batch that the session has. After an error, the rest are dropped.
pub(super) fn send_all(
    shared: &Shared,
    output: &mut WriteHalf,
    mut write: impl FnMut(&mut WriteHalf) -> io::Result<()>,
) -> io::Result<()> {
    let mut outcome = Ok(());
    loop {
        let transmit = shared.lock().poll_transmit(now(), &mut output.outbox);
        match transmit {
            Transmit::Idle => return outcome,
            Transmit::Draw => output.outbox.draw(),
            Transmit::Write => {
                outcome = outcome.and_then(|()| write(output));
                output.outbox.clear();
            }
        }
    }
}
