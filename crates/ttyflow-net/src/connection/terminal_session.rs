//! Runs a terminal and its handler, and decides when and why they end.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{sleep, timeout};
use tracing::{debug, info};
use ttyflow::transport::WeakTerminal;
use ttyflow::{CloseCause, Peer, Terminal};

use super::admitted::Connection;
use super::handler_task::HandlerTask;
use super::link::ClientLink;
use super::streams::LinkStream;
use super::time_limits::limit_reached;
use crate::end_reason::EndReason;

/// A resize costs a whole redraw, and a client can ask for one in nine bytes.
const TIME_BETWEEN_RESIZES: Duration = Duration::from_millis(25);

/// How long a handler has to notice that its terminal has closed. One that has not, such as an
/// animation that reads no input, is not waited for: its user wants the prompt back.
const TIME_TO_NOTICE: Duration = Duration::from_millis(250);

pub(crate) struct TerminalRequest {
    pub(crate) peer: Peer,
    /// The name of the terminal's type, or empty if the client has not said.
    pub(crate) term: String,
    pub(crate) resume_by: Option<ResumeBy>,
}

/// How a client that is able to resume is recognised.
#[derive(Clone)]
pub(crate) enum ResumeBy {
    /// By its key or verified name. The client resumes a session that it has lost, or starts one.
    Login,
    /// The client starts a session, and is given this token for it.
    NewToken(String),
    /// The client asks for the session that has this token, and for no other.
    Token(String),
}

impl TerminalRequest {
    /// Loads the terminal's type, and adds that and the size to the peer.
    pub(super) async fn into_peer(
        self,
        connection: &Connection,
        link: &ClientLink,
    ) -> Result<Peer, EndReason> {
        let Self { peer, term, .. } = self;
        let loaded = connection.handshake(connection.server().terminal_types.get(&term)).await??;
        let (size, pixels) = link.status().size;
        info!(user = ?peer.claimed_user(), ?term, %size, "started");
        Ok(peer.with_terminal_type(loaded).with_size(size).with_pixel_size(pixels))
    }
}

/// Runs a session that ends with its connection.
pub(super) async fn run(
    connection: &Connection,
    request: Box<TerminalRequest>,
    link: &Arc<ClientLink>,
) -> EndReason {
    // The start and the end are boxed, so that a running session holds no room for them.
    let start = Box::pin(async {
        let peer = request.into_peer(connection, link).await?;
        TerminalSession::start(connection.clone(), link.clone(), peer).await
    });
    let mut session = match start.await {
        Ok(session) => session,
        Err(reason) => return reason,
    };
    let stop = session.stopped(true).await;
    Box::pin(session.conclude(stop)).await
}

pub(super) struct TerminalSession {
    terminal: Terminal,
    handler: HandlerTask,
    /// The latest connection. The session counts as that in the limits, even once it has broken.
    pub(super) connection: Connection,
    pub(super) link: Arc<ClientLink>,
}

/// What has brought a session to its end.
pub(super) enum SessionStop {
    HandlerReturned(EndReason),
    /// The handler has closed the terminal, or the client has left.
    InputEnded,
    ByServer(EndReason),
}

impl TerminalSession {
    pub(super) async fn start(
        connection: Connection,
        link: Arc<ClientLink>,
        peer: Peer,
    ) -> Result<Self, EndReason> {
        connection.check_new_session()?;
        let server = connection.server().clone();
        let options = server.settings.options.clone().resumable(link.status().is_resumable);
        let stream = || LinkStream::Terminal(link.clone());
        let attached = connection.handshake(options.attach(stream(), stream(), peer)).await?;
        let terminal = attached.map_err(|error| {
            debug!(%error, "cannot attach the terminal");
            EndReason::Failed
        })?;
        WeakTerminal::new(&terminal).keep_late_log();
        link.terminal.get_or_init(|| WeakTerminal::new(&terminal));
        let (handlers_clone, permit) = (terminal.clone(), connection.permit());
        let handler =
            HandlerTask::spawn(&connection, move || (server.handler)(handlers_clone, permit));
        Ok(Self { terminal, handler, connection, link })
    }

    /// Moves the terminal to another connection. It fails if the terminal has closed.
    pub(super) fn reattach(
        &mut self,
        connection: Connection,
        link: Arc<ClientLink>,
        peer: Peer,
    ) -> ttyflow::Result<()> {
        // So that an old client which is behind still gets its terminal restored.
        self.link.output.lift_limit();
        if let Some(bytes) = link.received_of(&self.link) {
            WeakTerminal::new(&self.terminal).report_received(bytes);
        }
        let stream = || LinkStream::Terminal(link.clone());
        connection.server().settings.options.reattach(&self.terminal, stream(), stream(), peer)?;
        link.terminal.get_or_init(|| WeakTerminal::new(&self.terminal));
        link.succeed(&self.link);
        let term = self.terminal.peer().terminal_type().clone();
        info!(from = ?connection.address(), term = ?term.name(), "resumed");
        (self.connection, self.link) = (connection, link);
        Ok(())
    }

    /// Passes resizes on until the session has to end. The limits apply only while it is attached.
    pub(super) async fn stopped(&mut self, is_attached: bool) -> SessionStop {
        let Self { terminal, handler, connection, link } = self;
        let weak = WeakTerminal::new(terminal);
        let (stall_time, last_activity) = (connection.limits().stall_time, || weak.last_activity());
        tokio::select! {
            biased;
            reason = handler.ended() => SessionStop::HandlerReturned(reason),
            _ = weak.closed() => SessionStop::InputEnded,
            reason = limit_reached(connection, link, Some(stall_time), last_activity), if is_attached => {
                SessionStop::ByServer(reason)
            }
            never = follow_client(terminal, link), if is_attached => match never {},
        }
    }

    /// Lets the handler finish, restores the terminal, and returns what to tell the client.
    pub(super) async fn conclude(self, stop: SessionStop) -> EndReason {
        let Self { terminal, handler, connection, link } = self;
        let cause = terminal.close_cause();
        if matches!(cause, Some(CloseCause::Closed | CloseCause::Interrupted)) {
            link.output.lift_limit();
        }
        // An interrupt ends the handler's input too, so the handler may have returned first.
        let was_interrupted = matches!(cause, Some(CloseCause::Interrupted));
        let (reason, running) = match stop {
            SessionStop::HandlerReturned(_) if was_interrupted => (EndReason::Interrupted, None),
            SessionStop::HandlerReturned(reason) => (reason, None),
            SessionStop::InputEnded if was_interrupted => (EndReason::Interrupted, Some(handler)),
            // The handler still has its exit status to give.
            SessionStop::InputEnded => (handler.finish(connection.limits().close_time).await, None),
            SessionStop::ByServer(reason) => (reason, Some(handler)),
        };
        let weak = WeakTerminal::new(&terminal);
        // Closing begins before the limit is lifted, so that no further frame gets through.
        let lift = async {
            link.output.lift_limit();
            // No more of its input is taken, so the terminal would wait for replies in vain.
            if link.status().violation.is_some() {
                link.end_input();
            }
        };
        let parting = async {
            if let Some(handler) = running {
                wait_for_parting(handler, &weak, &connection).await;
            }
        };
        if let (Err(error), (), ()) = tokio::join!(biased; terminal.close(), lift, parting) {
            debug!(%error, "cannot restore the terminal");
        }
        // This fails if the client has gone.
        let _ = link.output.push(&weak.take_late_log());
        reason
    }
}

/// Gives a handler whose terminal is closing the time to leave a parting message.
async fn wait_for_parting(
    mut handler: HandlerTask,
    terminal: &WeakTerminal,
    connection: &Connection,
) {
    let close_time = connection.limits().close_time;
    let time_to_notice = TIME_TO_NOTICE.min(close_time);
    if timeout(time_to_notice, handler.ended()).await.is_ok() {
        return;
    }
    let time_left = close_time - time_to_notice;
    match terminal.is_end_seen() {
        true => drop(handler.finish(time_left).await),
        false => handler.finish_in_background(connection, time_left),
    }
}

/// Passes on the client's sizes, and its transport's requests for a repaint.
async fn follow_client(terminal: &Terminal, link: &ClientLink) -> Infallible {
    let report = |(size, pixels)| WeakTerminal::new(terminal).report_size(size, pixels);
    // The client may have been resized since it was described, though it seldom has.
    let mut size = link.status().size;
    report(size);
    loop {
        let needs_repaint;
        (size, needs_repaint) = link
            .wait_for(move |it| {
                (it.size != size || it.needs_repaint).then_some((it.size, it.needs_repaint))
            })
            .await;
        report(size);
        if needs_repaint {
            link.update(|it| it.needs_repaint = false);
            terminal.repaint();
        }
        sleep(TIME_BETWEEN_RESIZES).await;
    }
}
