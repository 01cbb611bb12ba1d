//! The queries that wait to be sent, or to be answered.
//!
//! A terminal answers in order, and ignores what it does not know. So a reply also settles every
//! earlier query: those will get none.

use std::collections::VecDeque;
use std::mem;
use std::task::Poll;

use ttyflow_input::Reply;

use super::pacer::Stamp;
use super::query::Query;
use super::reply;
use crate::error::{Error, Result};

/// Beyond this the oldest query in flight is forgotten.
const MAX_IN_FLIGHT: usize = 256;
const MAX_UNSENT: usize = 64;
/// The most bytes of replies that are kept for one query. That is room for 512 KiB in base64.
pub(super) const MAX_REPLY: usize = 700_000;

/// Names a query of the application's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct QueryId(u64);

#[derive(Debug)]
pub(super) struct InFlight {
    pub(super) query: Query,
    pub(super) stamp: Stamp,
    /// Set if it was the application that asked.
    pub(super) id: Option<QueryId>,
}

#[derive(Debug)]
pub(super) struct Unsent {
    pub(super) id: QueryId,
    pub(super) query: Query,
    /// The bytes of a [`Query::Raw`].
    pub(super) request: Vec<u8>,
}

/// A query that the application still waits for.
#[derive(Debug)]
struct Awaited {
    id: QueryId,
    outcome: Poll<Option<Reply>>,
    /// The bytes of its replies so far.
    source: Vec<u8>,
}

#[derive(Debug, Default)]
pub(crate) struct Queries {
    unsent: VecDeque<Unsent>,
    in_flight: VecDeque<InFlight>,
    /// The clipboard queries that have been sent. No other reply settles them.
    out_of_turn: VecDeque<QueryId>,
    awaited: Vec<Awaited>,
    last_id: QueryId,
    /// Counts the outcomes.
    settled: u64,
    /// Whether some were forgotten whose replies may yet come.
    has_strays: bool,
}

impl Queries {
    #[inline]
    pub(crate) fn has_unsent(&self) -> bool {
        !self.unsent.is_empty()
    }

    #[inline]
    pub(crate) fn are_in_flight(&self) -> bool {
        !self.in_flight.is_empty()
    }

    pub(super) fn is_in_flight(&self, query: Query) -> bool {
        self.in_flight.iter().any(|it| it.query == query)
    }

    pub(crate) fn may_be_answered(&self) -> bool {
        self.are_in_flight() || self.has_strays
    }

    pub(super) fn has_strays(&self) -> bool {
        self.has_strays
    }

    pub(crate) fn will_send(&self, query: Query) -> bool {
        self.unsent.iter().any(|unsent| unsent.query == query)
    }

    /// Whether the application waits for the reply to a query that has been sent.
    pub(crate) fn is_application_waiting(&self) -> bool {
        let mut ids = self.in_flight.iter().filter_map(|it| it.id);
        !self.out_of_turn.is_empty() || ids.any(|id| self.awaited.iter().any(|it| it.id == id))
    }

    /// Whether a reply is due that can be of any length.
    pub(crate) fn expects_long_reply(&self) -> bool {
        !self.out_of_turn.is_empty()
            || self.in_flight.iter().any(|it| matches!(it.query, Query::Raw(_)))
    }

    /// Whether the terminal has yet to answer or pass over the queries that ask what it is.
    pub(super) fn await_identity(&self) -> bool {
        let mut queries = self.in_flight.iter().map(|it| it.query);
        queries.any(|query| matches!(query, Query::SecondaryAttributes | Query::Version))
    }

    /// How many cursor reports are due, up to the last one that could be taken for F3.
    pub(crate) fn cursor_reports_due(&self) -> usize {
        let reports = self.in_flight.iter().filter_map(|it| it.query.may_look_like_f3());
        reports.rev().skip_while(|looks_like_f3| !looks_like_f3).count()
    }

    pub(crate) fn is_awaited(&self, reply: &Reply, source: &[u8]) -> bool {
        self.in_flight.iter().any(|it| it.query.is_answered_by(reply, source))
    }

    #[inline]
    pub(crate) fn settled(&self) -> u64 {
        self.settled
    }

    pub(crate) fn last_id(&self) -> QueryId {
        self.last_id
    }

    /// Takes a query of the application's. With `None` it is settled at once, with no reply.
    pub(super) fn add(&mut self, query: Option<Query>, request: &[u8]) -> Result<QueryId> {
        if self.unsent.len() == MAX_UNSENT {
            return Err(Error::Full("at most 64 queries can wait to be sent"));
        }
        self.last_id.0 += 1;
        let outcome = if query.is_some() { Poll::Pending } else { Poll::Ready(None) };
        let id = self.last_id;
        self.awaited.push(Awaited { id, outcome, source: Vec::new() });
        self.unsent.extend(query.map(|query| Unsent { id, query, request: request.into() }));
        Ok(id)
    }

    /// `None` if the terminal passed over the query, or can no longer answer it.
    pub(crate) fn outcome(&self, id: QueryId) -> Poll<Option<Reply>> {
        self.awaited
            .iter()
            .find(|it| it.id == id)
            .map_or(Poll::Ready(None), |it| it.outcome.clone())
    }

    /// Takes the bytes of the replies to a query.
    pub(crate) fn take_source(&mut self, id: QueryId) -> Vec<u8> {
        self.awaited_mut(Some(id)).map(|it| mem::take(&mut it.source)).unwrap_or_default()
    }

    /// Says that the application no longer waits. A reply that comes later is dropped.
    pub(crate) fn remove(&mut self, id: QueryId) {
        self.unsent.retain(|it| it.id != id);
        self.out_of_turn.retain(|known| *known != id);
        self.awaited.retain(|it| it.id != id);
    }

    /// Takes the next query to send, if it was added no later than `last`.
    pub(super) fn next_unsent(&mut self, last: QueryId) -> Option<Unsent> {
        self.unsent.front().filter(|it| it.id <= last)?;
        self.unsent.pop_front()
    }

    pub(super) fn sent(&mut self, query: InFlight) {
        if query.query == Query::Clipboard {
            return self.out_of_turn.extend(query.id);
        }
        if self.in_flight.len() == MAX_IN_FLIGHT {
            self.pass_over(1);
        }
        self.in_flight.push_back(query);
    }

    pub(super) fn stamps_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Stamp> {
        self.in_flight.iter_mut().map(|it| &mut it.stamp)
    }

    /// Finds the query that `reply` answers, and settles it and all before it.
    pub(super) fn answer(&mut self, reply: &Reply, source: &[u8]) -> Option<InFlight> {
        let index = self.in_flight.iter().position(|it| it.query.is_answered_by(reply, source))?;
        self.pass_over(index);
        let answered = self.in_flight.pop_front()?;
        self.keep_source(answered.id, source);
        self.settle(answered.id, Some(reply.clone()));
        Some(answered)
    }

    /// Returns whether the reply belongs to a clipboard query or to a raw one. Such a reply says
    /// nothing about the other queries.
    pub(super) fn collect(&mut self, reply: &Reply, source: &[u8]) -> bool {
        if reply::is_clipboard(source)
            && let Some(id) = self.out_of_turn.pop_front()
        {
            self.keep_source(Some(id), source);
            self.settle(Some(id), Some(reply.clone()));
            return true;
        }
        let could_own = |it: &&mut InFlight| {
            matches!(it.query, Query::Raw(_)) || it.query.is_answered_by(reply, source)
        };
        let Some(InFlight { query: Query::Raw(lookalikes), id, .. }) =
            self.in_flight.iter_mut().find(could_own)
        else {
            return false;
        };
        let id = *id;
        let is_claimed = lookalikes.claim(reply);
        if is_claimed {
            self.keep_source(id, source);
        }
        is_claimed
    }

    pub(crate) fn drop_unsent(&mut self) {
        while let Some(unsent) = self.unsent.pop_front() {
            self.settle(Some(unsent.id), None);
        }
    }

    /// Gives up on all of them.
    pub(super) fn forget(&mut self) {
        self.drop_unsent();
        self.pass_over(self.in_flight.len());
        while let Some(id) = self.out_of_turn.pop_front() {
            self.settle(Some(id), None);
        }
        self.has_strays = false;
    }

    /// Gives up on the acknowledgements, since later ones would be taken for the ones that were lost.
    pub(super) fn forget_acks(&mut self) {
        self.has_strays |= self.are_in_flight();
        // A raw query would take every later reply for its own, once its barrier is gone.
        let is_raw = |it: &InFlight| matches!(it.query, Query::Raw(_));
        self.pass_over(self.in_flight.iter().rposition(is_raw).map_or(0, |last| last + 1));
        self.in_flight.retain(|it| !matches!(it.query, Query::Status | Query::Attributes));
    }

    fn pass_over(&mut self, count: usize) {
        for _ in 0..count {
            let id = self.in_flight.pop_front().and_then(|it| it.id);
            self.settle(id, None);
        }
    }

    fn settle(&mut self, id: Option<QueryId>, reply: Option<Reply>) {
        if let Some(awaited) = self.awaited_mut(id) {
            awaited.outcome = Poll::Ready(reply);
            self.settled += 1;
        }
    }

    fn keep_source(&mut self, id: Option<QueryId>, source: &[u8]) {
        if let Some(awaited) = self.awaited_mut(id) {
            let room = MAX_REPLY - awaited.source.len();
            awaited.source.extend_from_slice(&source[..source.len().min(room)]);
        }
    }

    fn awaited_mut(&mut self, id: Option<QueryId>) -> Option<&mut Awaited> {
        self.awaited.iter_mut().find(|it| Some(it.id) == id)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;
    use crate::connection::pacer::Pacer;
    use crate::connection::query::LAST_F3_COLUMN;

    fn send_all<const N: usize>(queries: &mut Queries, all: [Query; N]) -> [QueryId; N] {
        let ids = all.map(|query| queries.add(Some(query), b"").unwrap());
        while let Some(Unsent { id, query, .. }) = queries.next_unsent(queries.last_id()) {
            let stamp = Pacer::new().stamp(0, Instant::now());
            queries.sent(InFlight { query, stamp, id: Some(id) });
        }
        ids
    }

    #[test]
    fn a_reply_settles_its_query_and_those_before_it() {
        let mut queries = Queries::default();
        let ids = send_all(&mut queries, [Query::Background, Query::Status, Query::Status]);
        assert!(queries.answer(&Reply::DeviceAttributes(Vec::new()), b"").is_none());
        assert!(queries.answer(&Reply::Status, b"").is_some());
        let expected = [Poll::Ready(None), Poll::Ready(Some(Reply::Status)), Poll::Pending];
        assert_eq!(ids.map(|id| queries.outcome(id)), expected);
    }

    #[test]
    fn f3_is_in_doubt_only_while_a_report_that_looks_like_it_is_due() {
        let mut queries = Queries::default();
        send_all(&mut queries, [Query::RepeatTrial(LAST_F3_COLUMN)]);
        assert_eq!(queries.cursor_reports_due(), 0);
        send_all(&mut queries, [Query::Cursor, Query::WidthTrial(LAST_F3_COLUMN)]);
        assert_eq!(queries.cursor_reports_due(), 2);
    }
}
