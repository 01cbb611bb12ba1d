//! Whether the cursor can be trusted once it is back from the alternate screen, or from a child
//! that may have used that screen.
//!
//! Some terminals put it back where it was, although a resize has moved the text meanwhile. Drawing
//! there would erase printed lines. The notice of a resize comes late, but ahead of the answer to
//! any later query. So nothing is drawn until a query that follows the return has been answered.

use std::time::{Duration, Instant};

use super::live_rows::NOTICE_DELAY;

#[derive(Debug, Default)]
pub(super) struct Absence {
    since: Option<Instant>,
    /// Where in the output the query ends, and until when its answer is waited for.
    query: Option<(u64, Instant)>,
    last_notice: Option<Instant>,
}

impl Absence {
    /// Says that the cursor is away, or is still.
    pub(super) fn begin(&mut self, now: Instant) {
        self.since.get_or_insert(now);
        self.query = None;
    }

    pub(super) fn on_resize(&mut self, now: Instant) {
        self.last_notice = Some(now);
    }

    /// Whether the cursor has been away, and the terminal has not been asked since.
    pub(super) fn lacks_query(&self) -> bool {
        self.since.is_some() && self.query.is_none()
    }

    pub(super) fn await_ack(&mut self, offset: u64, round_trip: Duration, now: Instant) {
        self.query = Some((offset, now + 2 * round_trip + NOTICE_DELAY));
    }

    pub(super) fn on_ack(&mut self, acknowledged: u64, now: Instant) {
        if let Some((_, until)) = self.query.as_mut().filter(|it| it.0 <= acknowledged) {
            *until = now.min(*until);
        }
    }

    /// Until when output should wait for the answer.
    pub(super) fn hold(&self, now: Instant) -> Option<Instant> {
        self.query.map(|(_, until)| until).filter(|&until| now < until)
    }

    /// Returns whether the cursor has been away through a resize. A notice from just before counts,
    /// since tmux keeps the next one back for a while.
    pub(super) fn end(&mut self) -> bool {
        self.query = None;
        let times = self.since.take().zip(self.last_notice);
        times.is_some_and(|(since, notice)| notice + NOTICE_DELAY > since)
    }
}
