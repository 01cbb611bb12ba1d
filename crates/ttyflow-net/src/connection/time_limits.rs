//! The limits that end a running session.

use std::future::pending;
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until};

use super::admitted::Connection;
use super::link::ClientLink;
use crate::end_reason::EndReason;

/// Waits until the server has to end the session, and returns why.
pub(super) async fn limit_reached(
    connection: &Connection,
    link: &ClientLink,
    last_activity: impl Fn() -> Option<Instant>,
) -> EndReason {
    let limits = connection.limits();
    tokio::select! {
        biased;
        () = connection.closing().cancelled() => EndReason::ShuttingDown,
        violation = link.wait_for(|it| it.violation.clone()) => violation,
        time = idle(limits.idle_time, last_activity) => EndReason::Idle(time),
        time = elapsed(limits.session_time) => EndReason::SessionTooLong(time),
    }
}

/// Returns `limit` once it has passed, and never if there is none.
pub(super) async fn elapsed(limit: Option<Duration>) -> Duration {
    let Some(limit) = limit else { return pending().await };
    // Boxed, so that a session with no such limit holds no room for the timer.
    Box::pin(sleep(limit)).await;
    limit
}

/// Returns `limit` once that long has passed since both this call and the last activity.
async fn idle(limit: Option<Duration>, last_activity: impl Fn() -> Option<Instant>) -> Duration {
    let Some(limit) = limit else { return pending().await };
    let mut deadline = Instant::now() + limit;
    while deadline > Instant::now() {
        sleep_until(deadline).await;
        deadline = last_activity().map_or(deadline, |last| last + limit);
    }
    limit
}

/// Waits until a terminal's input has lain unread for the stall time: a full buffer of it, or its end.
pub(super) async fn input_stalled(connection: &Connection, link: &ClientLink) -> EndReason {
    let limit = connection.limits().stall_time;
    tokio::select! {
        () = full_and_unread(link, limit) => {}
        () = end_unread(link, limit) => {}
    }
    EndReason::Stalled(limit)
}

async fn full_and_unread(link: &ClientLink, limit: Duration) {
    loop {
        let deadline = link.wait_for(|_| link.input.full_since()).await + limit;
        if deadline <= Instant::now() {
            return;
        }
        sleep_until(deadline).await;
    }
}

/// A terminal that gets to the end of its input closes first, so the end is stuck behind unread keys.
async fn end_unread(link: &ClientLink, limit: Duration) {
    link.wait_for(|it| (it.is_input_complete || it.end_reason.is_some()).then_some(())).await;
    elapsed(Some(limit)).await;
}
