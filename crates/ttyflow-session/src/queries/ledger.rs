//! The queries that wait to be sent, or to be answered.
//!
//! A terminal answers in order, and ignores what it does not know. So a reply also settles every
//! earlier query: those will get none.

use std::collections::VecDeque;
use std::task::Poll;

use ttyflow_input::Reply;

use super::query::Query;
use crate::error::{Error, Result};
use crate::outbound::Mark;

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
    pub(super) mark: Mark,
    /// Set if it was the application that asked.
    pub(super) id: Option<QueryId>,
}

#[derive(Debug)]
pub(super) struct Unsent {
    pub(super) id: QueryId,
    pub(super) query: Query,
    /// The bytes of a query that [`Query::write`] does not know.
    pub(super) request: Vec<u8>,
}

/// A query that the application still waits for.
#[derive(Debug)]
struct Awaited {
    id: QueryId,
    outcome: Poll<Option<Reply>>,
    /// For a raw query, the bytes of its replies so far.
    source: Vec<u8>,
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    unsent: VecDeque<Unsent>,
    in_flight: VecDeque<InFlight>,
    /// The clipboard queries that have been sent. No other reply settles them.
    out_of_turn: VecDeque<QueryId>,
    awaited: Vec<Awaited>,
    last_id: QueryId,
    /// Counts the outcomes.
    settled: u64,
    /// Whether some were forgotten whose replies may yet come.
    has_forgotten_acks: bool,
}

impl Ledger {
    #[inline]
    pub(super) fn has_unsent(&self) -> bool {
        !self.unsent.is_empty()
    }

    #[inline]
    pub(super) fn are_in_flight(&self) -> bool {
        !self.in_flight.is_empty()
    }

    pub(super) fn is_in_flight(&self, query: Query) -> bool {
        self.in_flight.iter().any(|it| it.query == query)
    }

    /// Whether the last reply that is due, if any is, will surely come.
    pub(super) fn ends_with_ack(&self) -> bool {
        self.in_flight.back().is_none_or(|it| matches!(it.query, Query::Status | Query::Attributes))
    }

    pub(super) fn has_forgotten_acks(&self) -> bool {
        self.has_forgotten_acks
    }

    pub(super) fn will_send(&self, query: Query) -> bool {
        self.unsent.iter().any(|unsent| unsent.query == query)
    }

    /// Whether the application waits for the reply to a query that has been sent.
    pub(super) fn is_application_waiting(&self) -> bool {
        let mut ids = self.in_flight.iter().filter_map(|it| it.id);
        !self.out_of_turn.is_empty() || ids.any(|id| self.awaited.iter().any(|it| it.id == id))
    }

    /// Whether a reply is due that can be of any length.
    pub(super) fn expects_long_reply(&self) -> bool {
        !self.out_of_turn.is_empty()
            || self.in_flight.iter().any(|it| matches!(it.query, Query::Raw(_) | Query::Capability))
    }

    /// How many cursor reports are due, up to the last one that could be taken for F3.
    pub(super) fn cursor_reports_due(&self) -> usize {
        let reports = self.in_flight.iter().filter_map(|it| it.query.may_look_like_f3());
        reports.rev().skip_while(|looks_like_f3| !looks_like_f3).count()
    }

    pub(super) fn is_awaited(&self, reply: &Reply) -> bool {
        self.in_flight.iter().any(|it| it.query.is_answered_by(reply))
    }

    #[inline]
    pub(super) fn settled(&self) -> u64 {
        self.settled
    }

    pub(super) fn last_id(&self) -> QueryId {
        self.last_id
    }

    /// Takes a query of the application's. With `None` it is settled at once, with no reply.
    pub(super) fn add(&mut self, query: Option<Query>, request: &[u8]) -> Result<QueryId> {
        if self.unsent.len() == MAX_UNSENT {
            return Err(Error::buffer_full("at most 64 queries can wait to be sent"));
        }
        self.last_id.0 += 1;
        let outcome = if query.is_some() { Poll::Pending } else { Poll::Ready(None) };
        let id = self.last_id;
        self.awaited.push(Awaited { id, outcome, source: Vec::new() });
        self.unsent.extend(query.map(|query| Unsent { id, query, request: request.into() }));
        Ok(id)
    }

    /// `None` if the terminal passed over the query, or can no longer answer it.
    pub(super) fn take_outcome(&mut self, id: QueryId) -> Poll<Option<Reply>> {
        let Some(awaited) = self.awaited_mut(Some(id)) else { return Poll::Ready(None) };
        let Poll::Ready(reply) = &mut awaited.outcome else { return Poll::Pending };
        let source = std::mem::take(&mut awaited.source);
        Poll::Ready(reply.take().or((!source.is_empty()).then_some(Reply::Other(source))))
    }

    /// Says that the application no longer waits. A reply that comes later is dropped.
    pub(super) fn remove(&mut self, id: QueryId) {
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

    /// Finds the query that `reply` answers, and settles it and all before it.
    pub(super) fn answer(&mut self, reply: &Reply) -> Option<InFlight> {
        let index = self.in_flight.iter().position(|it| it.query.is_answered_by(reply))?;
        self.pass_over(index);
        let answered = self.in_flight.pop_front()?;
        self.settle(answered.id, Some(reply));
        if self.in_flight.is_empty() {
            // The first queries are many, and an idle terminal should not keep room for them.
            self.in_flight.shrink_to(1);
        }
        Some(answered)
    }

    /// Returns whether the reply belongs to a clipboard query or to a raw one. Such a reply says
    /// nothing about the other queries.
    pub(super) fn collect(&mut self, reply: &Reply, source: &[u8]) -> bool {
        if matches!(reply, Reply::Clipboard(_))
            && let Some(id) = self.out_of_turn.pop_front()
        {
            self.settle(Some(id), Some(reply));
            return true;
        }
        let could_own = |it: &&mut InFlight| {
            matches!(it.query, Query::Raw(_)) || it.query.is_answered_by(reply)
        };
        let Some(InFlight { query: Query::Raw(lookalikes), id, .. }) =
            self.in_flight.iter_mut().find(could_own)
        else {
            return false;
        };
        let id = *id;
        let is_claimed = lookalikes.claim(reply);
        if is_claimed && let Some(awaited) = self.awaited_mut(id) {
            let room = MAX_REPLY - awaited.source.len();
            awaited.source.extend_from_slice(&source[..source.len().min(room)]);
        }
        is_claimed
    }

    pub(super) fn drop_unsent(&mut self) {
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
        self.has_forgotten_acks = false;
    }

    /// Gives up on the acknowledgements, since later ones would be taken for the ones that were lost.
    pub(super) fn forget_acks(&mut self) {
        self.has_forgotten_acks |= self.are_in_flight();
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

    fn settle(&mut self, id: Option<QueryId>, reply: Option<&Reply>) {
        if let Some(awaited) = self.awaited_mut(id) {
            awaited.outcome = Poll::Ready(reply.cloned());
            self.settled += 1;
        }
    }

    fn awaited_mut(&mut self, id: Option<QueryId>) -> Option<&mut Awaited> {
        self.awaited.iter_mut().find(|it| Some(it.id) == id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::queries::query::LAST_F3_COLUMN;

    fn send_all<const N: usize>(queries: &mut Ledger, all: [Query; N]) -> [QueryId; N] {
        let ids = all.map(|query| queries.add(Some(query), b"").unwrap());
        while let Some(Unsent { id, query, .. }) = queries.next_unsent(queries.last_id()) {
            queries.sent(InFlight { query, mark: Mark::default(), id: Some(id) });
        }
        ids
    }

    #[test]
    fn a_reply_settles_its_query_and_those_before_it() {
        let mut queries = Ledger::default();
        let ids = send_all(&mut queries, [Query::Background, Query::Status, Query::Status]);
        assert!(queries.answer(&Reply::DeviceAttributes(vec![6])).is_none());
        assert!(queries.answer(&Reply::Status).is_some());
        let expected = [Poll::Ready(None), Poll::Ready(Some(Reply::Status)), Poll::Pending];
        assert_eq!(ids.map(|id| queries.take_outcome(id)), expected);
    }

    #[test]
    fn f3_is_in_doubt_only_while_a_report_that_looks_like_it_is_due() {
        let mut queries = Ledger::default();
        send_all(&mut queries, [Query::RepeatProbe(LAST_F3_COLUMN)]);
        assert_eq!(queries.cursor_reports_due(), 0);
        send_all(&mut queries, [Query::Cursor, Query::WidthProbe(LAST_F3_COLUMN)]);
        assert_eq!(queries.cursor_reports_due(), 2);
    }
}
