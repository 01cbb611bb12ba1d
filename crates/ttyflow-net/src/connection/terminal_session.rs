//! Runs a terminal and its handler, and decides when and why they end.

use std::mem;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{Instant, sleep};
use tracing::{debug, info};
use ttyflow::{CloseCause, Options, Peer, PixelSize, Size, Terminal};

use super::admitted::Connection;
use super::client::Client;
use super::handler_task::HandlerTask;
use super::link::ClientLink;
use super::streams;
use super::time_limits::{end_unread, limit_reached};
use crate::ending::Ending;

/// A resize costs a whole redraw, and a client can ask for one in nine bytes.
const TIME_BETWEEN_RESIZES: Duration = Duration::from_millis(25);

/// What has brought a session to its end.
pub(super) enum Stop {
    /// The handler has ended.
    Returned(Ending),
    /// The handler has closed the terminal, or the client has left.
    InputEnded,
    /// The server ends it.
    Imposed(Ending),
}

pub(super) async fn run(
    connection: &Connection,
    client: Box<Client>,
    link: &Arc<ClientLink>,
) -> Ending {
    // The start and the end are boxed, so that a running session holds no room for them.
    let start = Box::pin(async {
        let peer = describe(connection, *client, link).await?;
        attach(connection, &connection.shared().settings.options, peer, link).await
    });
    let terminal = match start.await {
        Ok(terminal) => terminal,
        Err(ending) => return ending,
    };
    let mut handler = spawn_handler(connection, terminal.clone());
    let stop = tokio::select! {
        biased;
        ending = handler.ending() => Stop::Returned(ending),
        _ = terminal.closed() => Stop::InputEnded,
        ending = limit_reached(connection, link) => Stop::Imposed(ending),
        ending = end_unread(connection, link) => Stop::Imposed(ending),
        () = follow_sizes(&terminal, link.sizes()) => Stop::InputEnded,
    };
    Box::pin(conclude(connection, link, &terminal, handler, stop)).await
}

/// Lets the handler finish, restores the terminal, and returns what to tell the client.
pub(super) async fn conclude(
    connection: &Connection,
    link: &ClientLink,
    terminal: &Terminal,
    handler: HandlerTask,
    stop: Stop,
) -> Ending {
    // An interrupt ends the handler's input too, so the handler may have returned first.
    let was_interrupted = matches!(terminal.close_cause(), Some(CloseCause::Interrupted));
    if matches!(terminal.close_cause(), Some(CloseCause::Closed | CloseCause::Interrupted)) {
        link.lift_output_limit();
    }
    let deadline = Instant::now() + connection.limits().close_time;
    let ending = match stop {
        Stop::Returned(_) if was_interrupted => Ending::Interrupted,
        Stop::Returned(ending) => ending,
        Stop::InputEnded if was_interrupted => {
            handler.finish_in_background(connection, deadline);
            Ending::Interrupted
        }
        // The handler still has its status to give.
        Stop::InputEnded => handler.finish(deadline).await,
        Stop::Imposed(ending) => {
            handler.finish_in_background(connection, deadline);
            ending
        }
    };
    restore(terminal, link).await;
    ending
}

pub(super) async fn describe(
    connection: &Connection,
    client: Client,
    link: &ClientLink,
) -> Result<Peer, Ending> {
    let name = &client.terminal_type;
    let terminal_type =
        connection.handshake(connection.shared().terminal_types.get(name)).await??;
    let (size, pixels) = link.size();
    info!(user = ?client.user, term = ?name, %size, "started");
    let max_size = connection.shared().settings.limits.terminal_size;
    let peer = client.into_peer(terminal_type, size, connection);
    Ok(peer.with_pixel_size(pixels).with_max_size(max_size))
}

pub(super) async fn attach(
    connection: &Connection,
    options: &Options,
    peer: Peer,
    link: &Arc<ClientLink>,
) -> Result<Terminal, Ending> {
    let (reader, writer) = streams::for_terminal(link);
    let attached = connection.handshake(options.attach(reader, writer, peer)).await?;
    attached.map_err(|error| {
        debug!(%error, "cannot attach the terminal");
        Ending::Failed
    })
}

pub(super) fn spawn_handler(connection: &Connection, terminal: Terminal) -> HandlerTask {
    let shared = connection.shared().clone();
    let permit = connection.permit();
    HandlerTask::spawn(move || (shared.handler)(terminal, permit))
}

pub(super) async fn follow_sizes(
    terminal: &Terminal,
    mut sizes: watch::Receiver<(Size, PixelSize)>,
) {
    // The client may have been resized since it was described, though it seldom has.
    sizes.mark_changed();
    let mut is_first = true;
    while sizes.changed().await.is_ok() {
        let (size, pixels) = *sizes.borrow_and_update();
        let before = terminal.size();
        ttyflow::transport::WeakTerminal::new(terminal).report_size(size, pixels);
        if !mem::take(&mut is_first) || terminal.size() != before {
            sleep(TIME_BETWEEN_RESIZES).await;
        }
    }
}

async fn restore(terminal: &Terminal, link: &ClientLink) {
    // In this order, so that no further frame gets through.
    let (closed, ()) = tokio::join!(biased; terminal.close(), async { link.lift_output_limit() });
    if let Err(error) = closed {
        debug!(%error, "cannot restore the terminal");
    }
}
