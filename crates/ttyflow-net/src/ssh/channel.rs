//! One session channel, from the request that starts it to its close.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use russh::server::{Handle, Msg};
use russh::{ChannelWriteHalf, Error};
use tokio::sync::oneshot;
use tokio::time::{sleep, timeout};

use super::window::ReceiveWindow;
use crate::connection::{self, ClientLink, Connection, LINGER, Outgoing, SessionRequest};
use crate::end_reason::EndReason;

const STANDARD_ERROR: u32 = 1;

pub(super) struct SessionChannel {
    /// Counts this channel in the limits.
    pub(super) connection: Connection,
    pub(super) link: Arc<ClientLink>,
    /// Waits for the client's window. russh's `Handle` would queue instead, and hold up every other
    /// channel until that queue had gone.
    pub(super) writer: ChannelWriteHalf<Msg>,
    /// Resolves when the client closes the channel or the connection ends.
    pub(super) closed: oneshot::Receiver<()>,
    pub(super) window: Arc<ReceiveWindow>,
}

impl SessionChannel {
    pub(super) async fn serve(
        mut self,
        handle: &Handle,
        request: Result<SessionRequest, EndReason>,
    ) {
        let mut is_closed = false;
        let transport = Box::pin(async {
            let result = tokio::select! {
                // In this order, so that the end of the connection is not taken for an answer.
                biased;
                _ = &mut self.closed => Ok(()),
                never = send_pings(handle, &self.link) => match never {},
                never = self.window.follow(&self.link) => match never {},
                sent = send(&self.writer, &self.link) => sent,
            };
            is_closed = true;
            result
        });
        connection::serve(&self.connection, request, &self.link, transport).await;
        if !is_closed {
            // The client has stopped reading this channel, but may still use the others.
            let close = Box::pin(timeout(LINGER, self.writer.close()));
            self.connection.closing().run_until_cancelled(close).await;
        }
    }
}

impl Drop for SessionChannel {
    fn drop(&mut self) {
        self.window.abandon();
    }
}

/// Finds out whether the client is there, whenever its user opens another terminal.
async fn send_pings(handle: &Handle, link: &ClientLink) -> Infallible {
    loop {
        link.wait_for(|it| it.awaits_ping.then_some(())).await;
        // A client has to answer any global request (RFC 4254, section 4), if only to refuse it.
        // russh's handle has no keep-alive, and this request is harmless: nothing is forwarded.
        let _ = Box::pin(handle.cancel_forward_tcpip(String::new(), 0)).await;
        link.update(|it| it.awaits_ping = false);
    }
}

/// Sends the session's output, then its exit status. It fails only if the connection is over.
async fn send(writer: &ChannelWriteHalf<Msg>, link: &ClientLink) -> Result<(), Error> {
    let reason = loop {
        tokio::select! {
            output = link.next_output() => match output {
                Outgoing::Bytes(data) => {
                    unless_unwanted(link, Duration::ZERO, writer.data_bytes(data)).await?;
                }
                Outgoing::End(reason) => break reason,
            },
            Some(data) = link.next_error_output() => send_error(writer, link, data).await?,
        }
    };
    Box::pin(send_end(writer, link, reason)).await
}

async fn send_end(
    writer: &ChannelWriteHalf<Msg>,
    link: &ClientLink,
    reason: EndReason,
) -> Result<(), Error> {
    while let Some(data) = link.next_error_output().await {
        send_error(writer, link, data).await?;
    }
    if let Some(notice) = reason.notice() {
        send_error(writer, link, format!("{notice}\r\n").into()).await?;
    }
    writer.exit_status(reason.exit_status().into()).await?;
    writer.eof().await?;
    writer.close().await?;
    link.update(|it| it.is_delivered = true);
    Ok(())
}

fn send_error(
    writer: &ChannelWriteHalf<Msg>,
    link: &ClientLink,
    data: Vec<u8>,
) -> impl Future<Output = Result<(), Error>> {
    unless_unwanted(link, LINGER, writer.extended_data_bytes(STANDARD_ERROR, data))
}

/// Gives `write` up once it has waited for `patience` for a client whose reader has gone. OpenSSH
/// then throws away the output that it holds, and never reopens its window for that.
///
/// It is boxed, so that an idle channel holds no room for a write.
fn unless_unwanted(
    link: &ClientLink,
    patience: Duration,
    write: impl Future<Output = Result<(), Error>>,
) -> impl Future<Output = Result<(), Error>> {
    let unwanted = async move {
        link.wait_for(|it| it.is_output_unwanted.then_some(())).await;
        sleep(patience).await;
    };
    Box::pin(async {
        tokio::select! {
            biased;
            written = write => written,
            () = unwanted => Ok(()),
        }
    })
}
