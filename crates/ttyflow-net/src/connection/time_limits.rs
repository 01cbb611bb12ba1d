//! The limits that end a running session.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::admitted::Connection;
use super::link::ClientLink;
use crate::end_reason::EndReason;
use crate::limits::FOREVER;

/// Waits until the server has to end the session, and returns why.
///
/// With a `stall_time`, input may lie unread for only that long: a full buffer of it, or its end. A
/// terminal that gets to the end of its input closes, so until then the end is behind unread keys.
///
/// The limits share one timer, since every session holds this future for as long as it runs.
pub(super) async fn limit_reached(
    connection: &Connection,
    link: &ClientLink,
    stall_time: Option<Duration>,
    last_activity: impl Fn() -> Option<Instant>,
) -> EndReason {
    let (limits, start) = (connection.limits(), Instant::now());
    let mut input_ended = None;
    let mut changes = link.changes();
    while !connection.closing().is_cancelled() {
        if let Some(violation) = changes.borrow_and_update().violation.clone() {
            return violation;
        }
        if link.status().has_input_ended() {
            input_ended.get_or_insert_with(Instant::now);
        }
        let active = last_activity().map_or(start, |last| last.max(start));
        let unread_since = link.input.full_since().into_iter().chain(input_ended).min();
        let deadlines = [
            limits.idle_time.map(|time| (active + time, EndReason::Idle(time))),
            limits.session_time.map(|time| (start + time, EndReason::SessionTooLong(time))),
            unread_since.zip(stall_time).map(|(at, time)| (at + time, EndReason::Stalled(time))),
        ];
        let deadline = match deadlines.into_iter().flatten().min_by_key(|&(at, _)| at) {
            Some((at, reason)) if at <= Instant::now() => return reason,
            Some((at, _)) => at,
            None => Instant::now() + FOREVER,
        };
        // Activity and reading only put deadlines off, so they need not wake this.
        tokio::select! {
            () = connection.closing().cancelled() => {}
            _ = changes.changed() => {}
            () = sleep_until(deadline) => {}
        }
    }
    EndReason::ShuttingDown
}
