//! Runs a terminal and its handler in a task of their own, so that they outlive a connection.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures::StreamExt;
use tokio::sync::oneshot;
use tokio::time::sleep;
use tracing::{Instrument, debug, info};

use super::admitted::Connection;
use super::link::ClientLink;
use super::registry::{Attachment, SessionOwner};
use super::terminal_session::{ResumeBy, SessionStop, TerminalRequest, TerminalSession};
use crate::end_reason::EndReason;
use crate::limits::FOREVER;

/// Attaches the client to its session, new or old, and returns when the two part.
pub(super) async fn run(
    connection: &Connection,
    request: Box<TerminalRequest>,
    link: &Arc<ClientLink>,
    owner: SessionOwner,
    resume_time: Duration,
) -> EndReason {
    link.update(|it| it.is_resumable = true);
    let resume_by = request.resume_by.clone();
    // First, so that a client whose terminal cannot be used takes no session away.
    let peer = match Box::pin(request.into_peer(connection, link)).await {
        Ok(peer) => Box::new(peer),
        Err(reason) => return reason,
    };
    let registry = &connection.server().resumable;
    let attachment = |peer| {
        let (released, reason) = oneshot::channel();
        (Attachment { connection: connection.clone(), link: link.clone(), peer, released }, reason)
    };
    loop {
        let lost = match resume_by {
            Some(ResumeBy::Token(_)) => match registry.links(&owner).pop() {
                None => return EndReason::NoSuchSession,
                found => found,
            },
            Some(ResumeBy::Login) => tokio::select! {
                biased;
                reason = link.closed() => return reason,
                lost = registry.find_lost(&owner) => lost,
            },
            _ => None,
        };
        let Some(old_link) = lost else { break };
        let (attachment, reason) = attachment(peer.clone());
        registry.hand_over(&owner, &old_link, attachment);
        drop(old_link);
        // Without a reason, that session has ended or been taken, and there may be another.
        if let Ok(reason) = reason.await {
            return reason;
        }
    }
    if connection.permit().check_new_session().is_err() {
        registry.evict_for(connection.permit());
    }
    let (attachment, reason) = attachment(peer);
    tokio::spawn(run_session(attachment, owner, resume_time).in_current_span());
    reason.await.unwrap_or(EndReason::Failed)
}

/// Starts a session, and takes it from one connection to the next until it has to stop.
async fn run_session(first: Attachment, owner: SessionOwner, resume_time: Duration) {
    let Attachment { connection, link, peer, released } = first;
    link.update(|it| it.number = Some(0));
    let (server, handlers_permit) = (connection.server().clone(), connection.permit());
    let mut session = match Box::pin(TerminalSession::start(connection, link, *peer)).await {
        Ok(session) => session,
        Err(reason) => return drop(released.send(reason)),
    };
    let mut registration =
        server.resumable.register(owner, session.link.clone(), session.connection.permit());
    let session_time = server.settings.limits.session_time.unwrap_or(FOREVER);
    let mut too_long = pin!(sleep(session_time));
    // `None` while the session is detached.
    let mut released = Some(released);
    let stop = loop {
        let (link, is_attached) = (session.link.clone(), released.is_some());
        tokio::select! {
            biased;
            stop = session.stopped(is_attached) => break stop,
            () = &mut too_long => break SessionStop::ByServer(EndReason::SessionTooLong(session_time)),
            next = registration.attachments.next() => {
                let Some(next) = next else { break SessionStop::ByServer(EndReason::ServerFull) };
                if let Err(error) = session.reattach(next.connection, next.link, *next.peer) {
                    debug!(%error, "cannot resume the terminal");
                    break SessionStop::InputEnded;
                }
                release(released.replace(next.released), EndReason::ResumedElsewhere);
                handlers_permit.hand_over(session.connection.permit());
            }
            reason = link.closed(), if is_attached => {
                if !link.status().is_broken() {
                    break SessionStop::InputEnded;
                }
                info!("detached");
                release(released.take(), reason);
            }
            // Nobody can return to a server that takes no more clients.
            () = server.draining.cancelled(), if !is_attached => {
                break SessionStop::ByServer(EndReason::ShuttingDown);
            }
            () = sleep(resume_time), if !is_attached => {
                break SessionStop::ByServer(EndReason::NotResumed(resume_time));
            }
        }
    };
    drop((registration, handlers_permit));
    let reason = Box::pin(session.conclude(stop)).await;
    if released.is_none() {
        info!(%reason, "ended while detached");
    }
    release(released, reason);
}

fn release(connection: Option<oneshot::Sender<EndReason>>, reason: EndReason) {
    if let Some(connection) = connection {
        let _ = connection.send(reason);
    }
}
