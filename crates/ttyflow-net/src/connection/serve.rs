//! Runs a session beside its transport, and gives the client time to receive the last output.

use std::fmt::Display;
use std::pin::{Pin, pin};
use std::sync::Arc;

use futures::FutureExt;
use futures::future::FusedFuture;
use tokio::time::{Instant, timeout};
use tracing::{debug, info};
use ttyflow::Peer;

use super::admitted::Connection;
use super::handler_task::HandlerTask;
use super::link::ClientLink;
use super::registry::SessionOwner;
use super::server_state::LINGER;
use super::streams::LinkStream;
use super::terminal_session::{ResumeBy, TerminalRequest};
use super::time_limits::limit_reached;
use super::{resumable_session, terminal_session};
use crate::command::Command;
use crate::end_reason::EndReason;
use crate::limits::FOREVER;
use crate::server::CommandHandler;

/// What a client wants started. The payloads are boxed, so that they are freed once it has been.
pub(crate) enum SessionRequest {
    Terminal(Box<TerminalRequest>),
    Command(Box<Peer>, CommandHandler),
}

impl From<TerminalRequest> for SessionRequest {
    fn from(request: TerminalRequest) -> Self {
        Self::Terminal(Box::new(request))
    }
}

/// Runs the session that was requested, or tells the client why there is none, while `transport`
/// moves the bytes. `transport` is to return when it has sent the end reason or lost the client.
/// It is boxed, since each async function that a future is moved through keeps room for a copy.
pub(crate) async fn serve<E: Display>(
    connection: &Connection,
    request: Result<SessionRequest, EndReason>,
    link: &Arc<ClientLink>,
    transport: Pin<Box<impl Future<Output = Result<(), E>>>>,
) {
    let transport = pin!(transport.map(|result| {
        if let Err(error) = result {
            debug!(%error, "the transport failed");
        }
        link.close(EndReason::HungUp);
    }));
    let work = pin!(run_to_the_end(connection, request, link, transport));
    connection.run_until_cut_off(work).await;
}

async fn run_to_the_end(
    connection: &Connection,
    request: Result<SessionRequest, EndReason>,
    link: &Arc<ClientLink>,
    mut transport: impl FusedFuture<Output = ()> + Unpin,
) {
    let limits = connection.limits();
    let time_to_read = match request {
        // Its reader may be a person who is paging through the output.
        Ok(SessionRequest::Command(..)) => limits.idle_time.unwrap_or(FOREVER),
        _ => limits.stall_time,
    };
    let reason = match request {
        Err(refusal) => refusal,
        Ok(request) => {
            let mut session = pin!(run_session(connection, request, link));
            tokio::select! {
                reason = &mut session => reason,
                () = &mut transport => session.await,
            }
        }
    };
    info!(%reason, "ended");
    let time_to_read = reason.is_from_handler().then_some(time_to_read);
    let deadline = Instant::now() + time_to_read.unwrap_or_default();
    link.close(reason);
    while !transport.is_terminated() {
        // A client that is behind still needs its terminal restored, and its exit status.
        let is_behind = !link.status().is_delivered && Instant::now() < deadline;
        let has_left = timeout(LINGER, &mut transport).await.is_ok();
        if !has_left && (!is_behind || connection.closing().is_cancelled()) {
            return debug!("the client did not hang up in time");
        }
    }
}

/// The less common sessions are boxed, so that an ordinary one holds no room for them.
async fn run_session(
    connection: &Connection,
    request: SessionRequest,
    link: &Arc<ClientLink>,
) -> EndReason {
    let boxed = match request {
        SessionRequest::Command(peer, handler) => {
            run_command(connection, peer, handler, link).boxed()
        }
        SessionRequest::Terminal(request) => {
            let resume_time = connection.server().settings.resume_time;
            if let Some((owner, time)) = SessionOwner::of(&request).zip(resume_time) {
                resumable_session::run(connection, request, link, owner, time).boxed()
            } else if let Some(ResumeBy::Token(_)) = request.resume_by {
                return EndReason::NoSuchSession;
            } else {
                return terminal_session::run(connection, request, link).await;
            }
        }
    };
    boxed.await
}

async fn run_command(
    connection: &Connection,
    peer: Box<Peer>,
    handler: CommandHandler,
    link: &Arc<ClientLink>,
) -> EndReason {
    if let Err(reason) = connection.check_new_session() {
        return reason;
    }
    // The other arguments may hold secrets.
    info!(user = ?peer.claimed_user(), command = ?peer.arguments().first(), "started");
    let stream = || LinkStream::Command(link.clone());
    let command = Command::new(*peer, stream(), stream(), LinkStream::StandardError(link.clone()));
    let idling = command.idling.clone();
    let mut task = HandlerTask::spawn(connection, move || handler(command));
    // A command that streams its output is not idle, unlike a screen that moves by itself.
    let pipes = [&link.input, &link.output, &link.error_output];
    let last_activity = || {
        let last_used = pipes.iter().filter_map(|pipe| pipe.last_used()).max();
        last_used.max(idling.allowed_until())
    };
    let reason = tokio::select! {
        biased;
        reason = task.ended() => return match reason {
            // As with SIGPIPE, failing to write what nobody wants is no fault to report.
            EndReason::Failed if link.status().is_output_unwanted => EndReason::BrokenPipe,
            reason => reason,
        },
        reason = link.closed() => reason,
        reason = limit_reached(connection, link, None, last_activity) => reason,
    };
    task.finish_in_background(connection, connection.limits().close_time);
    reason
}
