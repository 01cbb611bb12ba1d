//! Runs the sessions of one connection, and decides when the connection ends.

use std::future::pending;

use futures::StreamExt;
use futures::channel::mpsc;
use futures::stream::FuturesUnordered;
use russh::server::Handle;
use russh::{Disconnect, Error};
use tokio::time::{Instant, sleep_until, timeout};
use tracing::{debug, info};

use super::handler::HandlerEvent;
use crate::connection::{Connection, LINGER, SessionRequest};
use crate::end_reason::EndReason;
use crate::limits::FOREVER;

#[derive(Clone, Copy)]
struct LastSession {
    at: Instant,
    /// Whether this or any earlier session was a command.
    has_run_command: bool,
}

/// `protocol` is russh's side of the connection, which does nothing unless it is polled.
pub(super) async fn run(
    connection: &Connection,
    handle: Handle,
    mut protocol: impl Future<Output = Result<(), Error>> + Unpin,
    mut events: mpsc::UnboundedReceiver<HandlerEvent>,
) {
    let handle = &handle;
    let mut sessions = FuturesUnordered::new();
    let (mut last, mut has_run_command) = (None, false);
    let reason = loop {
        tokio::select! {
            result = &mut protocol => {
                debug!(?result, "the connection has closed");
                break None;
            }
            Some(event) = events.next() => match event {
                HandlerEvent::Start(channel, request) => {
                    has_run_command |= matches!(request, Ok(SessionRequest::Command(..)));
                    // Boxed, since the set also keeps an empty place of its futures' size.
                    sessions.push(Box::pin(channel.serve(handle, request)));
                }
                HandlerEvent::Disconnect(reason) => break Some(reason),
            },
            Some(()) = sessions.next() => {
                last = Some(LastSession { at: Instant::now(), has_run_command });
            }
            reason = unused_for_too_long(connection, last), if sessions.is_empty() => break reason,
        }
    };
    match reason {
        Some(reason) => Box::pin(disconnect(handle, protocol, reason)).await,
        None => drop(protocol),
    }
    // Their channels are closed now, and their handlers have the close time to finish.
    while sessions.next().await.is_some() {}
}

/// Waits as long as a connection may stay with no session. Returns what to tell the client.
async fn unused_for_too_long(
    connection: &Connection,
    last: Option<LastSession>,
) -> Option<EndReason> {
    let Some(last) = last else {
        return Box::pin(connection.handshake(pending::<()>())).await.err();
    };
    sleep_until(last.at + LINGER).await;
    // Scripts run one command after another on a connection. And OpenSSH may still hold megabytes
    // for a pager, which it throws away if the connection closes.
    if last.has_run_command {
        let next_command = sleep_until(last.at + connection.limits().idle_time.unwrap_or(FOREVER));
        Box::pin(connection.server().draining.run_until_cancelled(next_command)).await;
    }
    None
}

async fn disconnect(handle: &Handle, protocol: impl Future, reason: EndReason) {
    info!(%reason, "ended");
    let message = handle.disconnect(disconnect_code(&reason), reason.to_string(), String::new());
    if timeout(LINGER, async { tokio::join!(message, protocol) }).await.is_err() {
        debug!("the client did not hang up in time");
    }
}

pub(super) fn disconnect_code(reason: &EndReason) -> Disconnect {
    match reason {
        EndReason::ServerFull | EndReason::AddressFull(_) | EndReason::ConnectingTooOften => {
            Disconnect::TooManyConnections
        }
        EndReason::TooManyFailedLogins => Disconnect::NoMoreAuthMethodsAvailable,
        _ => Disconnect::ByApplication,
    }
}
