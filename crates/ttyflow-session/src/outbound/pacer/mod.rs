//! A congestion controller that keeps the queue ahead of a key's echo short.
//!
//! Buffers in sshd and in sockets take megabytes, so a write that succeeds says nothing. Output is
//! therefore followed now and then by a query, whose answer acknowledges all before it. From those
//! the pacer estimates the link's rate, and works out when the link will have carried what it has
//! been given. Just before that it admits another *quantum*: what the link carries in 64 ms. An echo
//! does not wait for its turn, so only a quantum and a little more is ever ahead of it.

mod compression;
mod estimate;

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use self::compression::Compression;
use self::estimate::{Estimate, Sample};

const QUANTUM_TIME: Duration = Duration::from_millis(64);
/// The next quantum goes while this much is still queued, so that the link never runs dry.
const LOW_WATER: Duration = Duration::from_millis(20);
const SMALLEST_QUANTUM: u64 = 64;

/// So many bytes may be on their way whatever the estimate, until the link has shown a queue. A
/// lower bound from a few small frames would otherwise hold up the first large one.
const INITIAL_WINDOW: u64 = 4096;
/// No more than this is ever on its way, which bounds what an outage can leave behind.
const GREATEST_WINDOW: u64 = 4 * 1024 * 1024;

/// Until the first answer the window doubles in this time. Silence can mean a slow, distant link,
/// which must not be flooded, or a terminal that never answers, which must not be starved.
const BLIND_DOUBLING: Duration = Duration::from_millis(600);
/// After this, the terminal is taken to be one that never answers.
const BLIND_TIME: Duration = Duration::from_secs(5);
/// What an echo may take before there is an estimate.
const BLIND_ECHO: u64 = 1024;

const WIDEST_ACK_SPACING: u64 = 16 * 1024;
/// A silent terminal is still asked after so many bytes, in case it comes back.
const SILENT_ACK_SPACING: u64 = 256 * 1024;

/// How late an answer may be before we ask again. Each further wait is twice as long, so that even
/// an outage of hours leaves little in the queue.
const FIRST_TIMEOUT: Duration = Duration::from_secs(1);
const MAX_DOUBLINGS: u32 = 6;
/// A key that arrives while an answer is overdue shows that it is no outage. If the answer does not
/// follow within this time, the terminal has stopped answering.
const DEAF_TIME: Duration = Duration::from_secs(3);

/// So many unacknowledged batches are remembered one by one.
const MAX_BATCHES: usize = 16;
const MAX_REQUESTS: usize = 256;

/// The longest wait for replies that are still on their way, before a terminal is given back or
/// goes into cooked mode.
pub(super) const REPLY_PATIENCE: Duration = Duration::from_secs(2);

/// Whether output may go now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Admission {
    /// Yes, about so many bytes.
    Send(usize),
    /// Yes, and an answer is overdue, so another query should go with them.
    Retry(usize),
    /// Not until then, unless an answer comes or a key is echoed.
    Wait(Instant),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Answers {
    NotAsked,
    /// None yet, to a query that was sent at this time.
    Awaited(Instant),
    Coming,
    /// The terminal never answered, or has stopped although keys get through.
    GivenUp,
}

/// Names the place in the output at which a query was sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark(u64);

/// A batch that queries are being written into.
pub(crate) struct Wire<'a> {
    bytes: &'a mut Vec<u8>,
    pacer: &'a mut Pacer,
    now: Instant,
}

impl Wire<'_> {
    pub(crate) fn bytes(&mut self) -> &mut Vec<u8> {
        self.bytes
    }

    pub(crate) fn now(&self) -> Instant {
        self.now
    }

    /// Notes that a query ends here, so that its reply will acknowledge all before it.
    pub(crate) fn mark(&mut self) -> Mark {
        self.pacer.mark(self.bytes.len(), self.now)
    }

    /// Whether so much has been sent since the last query that another should follow.
    pub(super) fn wants_ack(&self) -> bool {
        self.pacer.wants_ack(self.bytes.len())
    }
}

/// A query that is unanswered: where in the output it was sent, and how things stood.
#[derive(Clone, Copy, Debug)]
struct Request {
    mark: Mark,
    offset: u64,
    sent_at: Instant,
    predicted_delay: Duration,
    batch_start: u64,
    batch_end: u64,
    /// What had been acknowledged, and since when the link had been busy with the rest.
    flight_start: (u64, Instant),
    /// The pacer's `overcount` and `acknowledged_overcount`.
    overcounts: (u64, u64),
}

#[derive(Debug)]
pub(crate) struct Pacer {
    answers: Answers,
    estimate: Option<Estimate>,
    /// The ratio for the batch that is being made, and the one for the next. All the counts below are
    /// of bytes on the link.
    compression: Compression,
    next_compression: Compression,
    /// How many bytes were counted that compression then saved after all: in all, and when the last
    /// query that has been answered was sent. Left in a sample, they would raise the rate for good.
    overcount: u64,
    acknowledged_overcount: u64,

    /// These three count bytes from the start: what was sent, followed by a query, and answered.
    sent: u64,
    requested: u64,
    acknowledged: u64,
    /// Where each unacknowledged batch ends, and when it was sent.
    batches: VecDeque<(u64, Instant)>,
    requests: VecDeque<Request>,
    last_mark: Mark,
    last_ack: Option<Instant>,

    /// When the link is expected to have carried all that it has been given.
    busy_until: Option<Instant>,
    /// When it would be, had it been given only echoes. This keeps a held key from flooding the link.
    echoes_until: Option<Instant>,

    /// Where the last query that measures the base ends.
    base_probe: u64,
    timeouts: u32,
    last_timeout: Option<Instant>,
    /// When the first key came since an answer has been overdue.
    key_since_timeout: Option<Instant>,
}

impl Pacer {
    pub(crate) fn new() -> Self {
        Self {
            answers: Answers::NotAsked,
            estimate: None,
            compression: Compression::default(),
            next_compression: Compression::default(),
            overcount: 0,
            acknowledged_overcount: 0,
            sent: 0,
            requested: 0,
            acknowledged: 0,
            batches: VecDeque::new(),
            requests: VecDeque::new(),
            last_mark: Mark::default(),
            last_ack: None,
            busy_until: None,
            echoes_until: None,
            base_probe: 0,
            timeouts: 0,
            last_timeout: None,
            key_since_timeout: None,
        }
    }

    pub(crate) fn is_answering(&self) -> bool {
        self.answers == Answers::Coming
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.answers == Answers::GivenUp
    }

    pub(super) fn last_mark(&self) -> Mark {
        self.last_mark
    }

    /// Whether an answer is so late that it may have been lost.
    pub(super) fn is_overdue(&self) -> bool {
        self.timeouts > 0
    }

    pub(crate) fn wire<'a>(&'a mut self, bytes: &'a mut Vec<u8>, now: Instant) -> Wire<'a> {
        Wire { bytes, pacer: self, now }
    }

    /// Until when it is worth waiting for answers, from `start`. A terminal that has never answered
    /// gets `first_patience` from its first query.
    pub(crate) fn reply_deadline(&self, start: Instant, first_patience: Duration) -> Instant {
        match self.answers {
            Answers::Coming | Answers::NotAsked => start + REPLY_PATIENCE,
            Answers::Awaited(first_query) => first_query + first_patience,
            Answers::GivenUp => start,
        }
    }

    /// Decides whether a batch may go. `can_ask` says whether an answer to it could be heard.
    pub(crate) fn admit(&mut self, now: Instant, has_echo: bool, can_ask: bool) -> Admission {
        self.compression = self.next_compression;
        self.check_silence(now);
        let has_acks = can_ask && self.answers != Answers::GivenUp;
        let quantum = self.quantum() as usize;
        let in_flight = self.sent - self.acknowledged;
        if !has_acks && !self.estimate.as_ref().is_some_and(Estimate::has_seen_queue) {
            self.write_off();
            return Admission::Send(usize::MAX);
        }
        if has_acks && in_flight < self.free_window(now) {
            return Admission::Send(quantum.max((self.free_window(now) - in_flight) as usize));
        }

        let is_window_open = !has_acks || in_flight < self.window() && !self.is_answer_late(now);
        let paced_until = self.busy_until.and_then(|time| time.checked_sub(LOW_WATER));
        let mut until = paced_until.filter(|&time| time > now);
        if !is_window_open {
            let timeout = self.timeout(now);
            if now >= timeout && self.answers == Answers::Coming {
                self.timeouts += 1;
                self.last_timeout = Some(now);
                return Admission::Retry(quantum);
            }
            until = Some(self.silence_deadline().map_or(timeout, |it| it.min(timeout)));
        }
        let Some(until) = until else { return Admission::Send(quantum) };
        let echo_time = self.echoes_until.and_then(|time| time.checked_sub(QUANTUM_TIME));
        match echo_time.filter(|&time| time > now) {
            _ if !has_echo => Admission::Wait(until),
            Some(echo_time) => Admission::Wait(until.min(echo_time)),
            None => Admission::Send(quantum),
        }
    }

    /// Whether a query should follow the `length` bytes of the batch so far.
    fn wants_ack(&self, length: usize) -> bool {
        let spacing = match self.answers {
            Answers::GivenUp => SILENT_ACK_SPACING,
            _ => (self.quantum() / 2).max(self.initial_window() / 4).min(WIDEST_ACK_SPACING),
        };
        self.sent + self.compression.carried(length) >= self.requested + spacing
    }

    /// Whether output is waiting for the acknowledgement of bytes that no query follows.
    pub(crate) fn lacks_request(&self, now: Instant) -> bool {
        let window = self.window().max(self.free_window(now));
        self.sent > self.requested && self.sent - self.acknowledged >= window
    }

    /// Whether a query should go as a batch by itself, to measure the round trip alone.
    pub(crate) fn wants_base_probe(&self, now: Instant) -> bool {
        let Some(estimate) = &self.estimate else { return false };
        let is_link_idle = self.busy_until.is_none_or(|time| time <= now + LOW_WATER);
        let is_all_acknowledged = self.sent == self.acknowledged;
        self.answers == Answers::Coming
            && self.acknowledged >= self.base_probe
            && match estimate.is_base_in_doubt() {
                true => is_all_acknowledged,
                false => is_link_idle && !estimate.is_base_exact(),
            }
    }

    /// Says that the batch which was just sent is that query.
    pub(crate) fn on_base_probe(&mut self) {
        self.base_probe = self.sent;
    }

    /// Notes a query that ends `position` bytes into the batch.
    fn mark(&mut self, position: usize, now: Instant) -> Mark {
        if self.answers == Answers::NotAsked {
            self.answers = Answers::Awaited(now);
        }
        let position = self.compression.carried(position);
        self.requested = self.sent + position;
        if self.requests.len() == MAX_REQUESTS {
            // The oldest stays, since it tells how late the answers are.
            self.requests.remove(1);
        }
        let oldest = self.batches.front().map_or(now, |&(_, sent_at)| sent_at);
        let busy_since = self.last_ack.map_or(oldest, |ack| ack.max(oldest));
        let predicted_delay = match &self.estimate {
            Some(estimate) => self.backlog(now) + estimate.time_for(position),
            None => BLIND_TIME,
        };
        self.last_mark.0 += 1;
        self.requests.push_back(Request {
            mark: self.last_mark,
            offset: self.requested,
            sent_at: now,
            predicted_delay,
            batch_start: self.sent,
            batch_end: self.requested,
            flight_start: (self.acknowledged, busy_since),
            overcounts: (self.overcount, self.acknowledged_overcount),
        });
        self.last_mark
    }

    /// Notes that the transport has compressed `written` bytes into `carried`.
    pub(crate) fn on_compressed(&mut self, written: usize, carried: usize) {
        self.overcount += self.compression.carried(written).saturating_sub(carried as u64);
        self.next_compression.note(written, carried);
    }

    /// Counts a finished batch.
    pub(crate) fn on_batch(&mut self, length: usize, is_echo: bool, now: Instant) {
        let (start, length) = (self.sent, self.compression.carried(length));
        self.sent += length;
        let in_batch = self.requests.iter_mut().rev().take_while(|it| it.batch_start == start);
        in_batch.for_each(|request| request.batch_end = self.sent);
        if self.batches.len() == MAX_BATCHES
            && let Some((_, sent_at)) = self.batches.pop_front()
        {
            self.batches[0].1 = sent_at;
        }
        self.batches.push_back((self.sent, now));

        let time = match &self.estimate {
            Some(estimate) => estimate.time_for(length),
            None => QUANTUM_TIME.mul_f64(length as f64 / BLIND_ECHO as f64),
        };
        let after = |until: Option<Instant>| Some(until.map_or(now, |it| it.max(now)) + time);
        if self.estimate.is_some() {
            self.busy_until = after(self.busy_until);
        }
        if is_echo {
            self.echoes_until = after(self.echoes_until);
        }
    }

    /// Takes back the last `count` bytes of the last batch, which will not be written after all.
    pub(crate) fn retract(&mut self, count: usize) {
        self.sent =
            self.sent.saturating_sub(self.compression.carried(count)).max(self.acknowledged);
        self.requested = self.requested.min(self.sent);
        self.base_probe = self.base_probe.min(self.sent);
        for request in &mut self.requests {
            request.offset = request.offset.min(self.sent);
            request.batch_end = request.batch_end.min(self.sent);
        }
        if let Some((end, _)) = self.batches.back_mut() {
            *end = self.sent;
        }
    }

    /// Stops counting what was sent, because no answer to it will be heard.
    pub(crate) fn write_off(&mut self) {
        self.acknowledged = self.sent;
        // A silent terminal is asked again by the bytes since the last query that was really sent.
        if self.answers != Answers::GivenUp {
            self.requested = self.sent;
        }
        self.batches.clear();
        self.requests.clear();
        self.busy_until = None;
        self.timeouts = 0;
        self.key_since_timeout = None;
    }

    pub(crate) fn on_key(&mut self, now: Instant) {
        if self.is_overdue() {
            self.key_since_timeout.get_or_insert(now);
        }
        self.check_silence(now);
    }

    /// When the terminal is taken to be one that does not answer.
    fn silence_deadline(&self) -> Option<Instant> {
        match self.answers {
            Answers::Awaited(since) => Some(since + BLIND_TIME),
            Answers::Coming => Some(self.key_since_timeout? + DEAF_TIME + 2 * self.base()),
            Answers::NotAsked | Answers::GivenUp => None,
        }
    }

    fn check_silence(&mut self, now: Instant) {
        if self.silence_deadline().is_some_and(|deadline| now >= deadline) {
            self.answers = Answers::GivenUp;
        }
    }

    /// Takes an answer. Returns whether it ends a silence, in which answers may have been lost.
    pub(crate) fn on_ack(&mut self, mark: Mark, now: Instant) -> bool {
        let was_given_up = mem::replace(&mut self.answers, Answers::Coming) == Answers::GivenUp;
        let was_overdue = mem::take(&mut self.timeouts) > 0;
        self.key_since_timeout = None;
        let request = self.requests.iter().find(|request| request.mark == mark);
        if let Some(&request) = request.filter(|request| request.offset > self.acknowledged) {
            self.measure(request, now);
        }
        self.last_ack = Some(now);
        was_given_up || was_overdue
    }

    fn measure(&mut self, request: Request, now: Instant) {
        let round_trip = now.saturating_duration_since(request.sent_at);
        let base = self.estimate.as_ref().map_or(round_trip, |it| it.base().min(round_trip));
        let oldest = self.batches.front().map_or(request.sent_at, |&(_, sent_at)| sent_at);
        let served_since = self.last_ack.map_or(oldest + base, |ack| ack.max(oldest + base));
        let (acknowledged_then, flight_since) = request.flight_start;
        let (before_batch, before_flight) = request.overcounts;
        self.acknowledged_overcount = before_batch;
        let sample = Sample {
            sent_at: request.sent_at,
            round_trip,
            predicted_delay: request.predicted_delay,
            batch: request.batch_end - request.batch_start,
            burst: (request.offset - request.batch_start)
                .saturating_sub(self.overcount - before_batch),
            flight: (
                (request.offset - acknowledged_then).saturating_sub(self.overcount - before_flight),
                now.saturating_duration_since(flight_since),
            ),
            served: (
                request.offset - self.acknowledged,
                now.saturating_duration_since(served_since),
            ),
        };
        let estimate = self.estimate.get_or_insert_with(|| Estimate::new(&sample));
        let was_alone =
            request.offset == self.base_probe && acknowledged_then == request.batch_start;
        if estimate.is_base_in_doubt() && was_alone {
            estimate.reset_base(&sample);
        }
        estimate.update(&sample, now);

        self.acknowledged = request.offset.min(self.sent);
        while self.batches.front().is_some_and(|&(end, _)| end <= self.acknowledged) {
            self.batches.pop_front();
        }
        self.requests.retain(|request| request.offset > self.acknowledged);
        if self.requests.is_empty() {
            // The first queries are many, and an idle terminal should not keep room for them.
            self.requests.shrink_to(1);
        }
        // The link was done with the acknowledged bytes one round trip ago, by the clock that
        // batches are sent by. The rest have queued behind them since.
        let mut time = now.checked_sub(estimate.base()).unwrap_or(now);
        let mut start = self.acknowledged;
        for &(end, sent_at) in &self.batches {
            time = time.max(sent_at) + estimate.time_for(end - start);
            start = end;
        }
        self.busy_until = Some(time);
        self.echoes_until = self.echoes_until.min(self.busy_until);
    }

    /// The places in the output of the last query, and of the last that was answered.
    pub(super) fn offsets(&self) -> (u64, u64) {
        (self.requested, self.acknowledged)
    }

    /// How long the reply to a query that was sent now would take, as far as is known.
    pub(super) fn round_trip(&self, now: Instant) -> Duration {
        self.backlog(now) + self.base()
    }

    /// The round trip of an idle link, or zero until it has been measured.
    fn base(&self) -> Duration {
        self.estimate.as_ref().map_or(Duration::ZERO, Estimate::base)
    }

    fn backlog(&self, now: Instant) -> Duration {
        self.busy_until.map_or(Duration::ZERO, |time| time.saturating_duration_since(now))
    }

    fn quantum(&self) -> u64 {
        let quantum = self.estimate.as_ref().map_or(BLIND_ECHO, |it| it.bytes_in(QUANTUM_TIME));
        quantum.clamp(SMALLEST_QUANTUM, GREATEST_WINDOW)
    }

    fn initial_window(&self) -> u64 {
        if self.estimate.as_ref().is_some_and(Estimate::has_seen_queue) {
            0
        } else {
            INITIAL_WINDOW
        }
    }

    /// How many bytes may be on their way with no regard to the rate.
    fn free_window(&self, now: Instant) -> u64 {
        let Answers::Awaited(since) = self.answers else { return self.initial_window() };
        let doublings = now.saturating_duration_since(since).div_duration_f64(BLIND_DOUBLING);
        (INITIAL_WINDOW as f64 * doublings.exp2()) as u64
    }

    /// How many bytes may be on their way at the estimated rate. Only an outage fills this.
    fn window(&self) -> u64 {
        match &self.estimate {
            // The link has to drain before its round trip can be measured.
            Some(estimate) if estimate.is_base_in_doubt() => 1,
            Some(estimate) => {
                let bytes = estimate.bytes_in(estimate.base() + 3 * QUANTUM_TIME);
                (bytes + 2 * SMALLEST_QUANTUM).min(GREATEST_WINDOW)
            }
            None => 0,
        }
    }

    /// Whether an answer is well behind its time. After a fast link has turned slow, this stops
    /// output long before the window is full.
    fn is_answer_late(&self, now: Instant) -> bool {
        let (Some(estimate), Some(&Request { offset: end, sent_at, .. })) =
            (&self.estimate, self.requests.front())
        else {
            return false;
        };
        let queue = estimate.time_for(end.saturating_sub(self.acknowledged));
        now > sent_at + estimate.base() + queue + 3 * QUANTUM_TIME
    }

    /// When to think again while the window is full.
    fn timeout(&self, now: Instant) -> Instant {
        if self.answers != Answers::Coming {
            return now + BLIND_DOUBLING / 16;
        }
        let last_sent = self.batches.back().map(|&(_, sent_at)| sent_at);
        // Echoes go on being sent, and must not put the first timeout off for ever.
        let expected =
            last_sent.min(self.batches.front().map(|&(_, sent_at)| sent_at + FIRST_TIMEOUT));
        let start = expected.max(self.last_ack).max(self.last_timeout).unwrap_or(now);
        start + (FIRST_TIMEOUT + 2 * self.base()) * (1 << self.timeouts.min(MAX_DOUBLINGS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ms(count: u64) -> Duration {
        Duration::from_millis(count)
    }

    /// Sends a batch that ends with a query.
    fn send(pacer: &mut Pacer, length: usize, now: Instant) -> Mark {
        let mark = pacer.mark(length, now);
        pacer.on_batch(length, false, now);
        mark
    }

    /// A pacer that has measured 10,000 bytes a second and 100 ms, and the time by then.
    fn measured() -> (Pacer, Instant) {
        let mut pacer = Pacer::new();
        let start = Instant::now();
        let lone = send(&mut pacer, 4, start);
        pacer.on_ack(lone, start + ms(100));
        let burst = send(&mut pacer, 2004, start + ms(100));
        pacer.on_ack(burst, start + ms(400));
        (pacer, start + ms(400))
    }

    #[test]
    fn the_next_quantum_waits_until_the_link_is_nearly_free_but_an_echo_does_not() {
        let (mut pacer, now) = measured();
        assert_eq!(pacer.admit(now, false, true), Admission::Send(640));
        send(&mut pacer, 640, now);
        assert_eq!(pacer.admit(now, false, true), Admission::Wait(now + ms(44)));
        assert_eq!(pacer.admit(now, true, true), Admission::Send(640));
    }

    #[test]
    fn an_outage_of_an_hour_leaves_little_in_the_queue() {
        let (mut pacer, mut now) = measured();
        let end = now + Duration::from_secs(3600);
        let mut retries = 0;
        while now < end {
            match pacer.admit(now, false, true) {
                Admission::Send(length) => _ = send(&mut pacer, length, now),
                Admission::Retry(_) => retries += 1,
                Admission::Wait(until) => now = until,
            }
        }
        assert!(pacer.sent - pacer.acknowledged < 4000 && (10..60).contains(&retries), "{retries}");
        assert!(pacer.is_answering());
    }

    #[test]
    fn keys_that_go_on_arriving_without_answers_end_the_wait() {
        let (mut pacer, now) = measured();
        send(&mut pacer, 9000, now);
        assert!(matches!(pacer.admit(now + ms(2000), false, true), Admission::Retry(_)));
        pacer.on_key(now + ms(2000));
        pacer.on_key(now + ms(2001));
        assert!(pacer.is_answering());
        pacer.on_key(now + ms(6000));
        assert_eq!(pacer.admit(now + ms(6000), false, true), Admission::Send(640));
    }
}
