//! Estimates a link's rate and its round trip from acknowledgements.
//!
//! The rate is the best lower bound that the samples prove, so jitter, which only ever adds delay,
//! cannot raise it. It comes down only when several samples in a row are late, and then to what the
//! link has just been seen to carry.

use std::time::{Duration, Instant};

/// Delays shorter than this cannot be told from noise.
const RESOLUTION: Duration = Duration::from_millis(8);
/// The least time that a flight is taken to have lasted, for clocks that stand still.
const SHORTEST_FLIGHT: Duration = Duration::from_micros(100);

/// A sample that takes this much longer than was predicted is late.
const TOLERANCE: Duration = Duration::from_millis(40);
/// The rate is cut after so many late samples in a row, if they span so much time.
const LATE_SAMPLES: u32 = 2;
const LATE_SPAN: Duration = Duration::from_millis(100);

/// A delay of this length shows that the link has a limit which we can reach.
const PLAIN_QUEUE: Duration = Duration::from_millis(128);

/// A batch this short takes next to no time on any link.
const NEXT_TO_NOTHING: u64 = 16;

/// In bytes a second. The least is that of a line at 1,200 baud.
const LEAST_RATE: f64 = 120.0;
const GREATEST_RATE: f64 = 1e9;

/// What one acknowledgement shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) sent_at: Instant,
    pub(super) round_trip: Duration,
    /// The delay that was expected, from the queue ahead of the query.
    pub(super) predicted_delay: Duration,
    /// The length of the batch that held the query.
    pub(super) batch: u64,
    /// The part of that batch up to the query.
    pub(super) burst: u64,
    /// The bytes that were acknowledged while the query was on its way, and in what time.
    pub(super) flight: (u64, Duration),
    /// The bytes since the last acknowledgement, and the longest that the link can have spent on them.
    pub(super) served: (u64, Duration),
}

#[derive(Debug)]
pub(super) struct Estimate {
    rate: f64,
    /// The shortest round trip.
    base: Duration,
    /// The length of the batch that measured it. The time for so many bytes may be part of it,
    /// since ssh delivers a packet only when all of it has arrived.
    base_batch: u64,
    /// The longest burst, and its round trip, from when `base_batch` was too long to judge it by.
    early_burst: Option<(u64, Duration)>,
    /// The run of late samples: how many, and the sum of what they served.
    late: (u32, u64, Duration),
    last_cut: Option<Instant>,
    /// How many cuts in a row have not ended the delay.
    ineffective_cuts: u32,
    has_seen_queue: bool,
}

impl Estimate {
    pub(super) fn new(first: &Sample) -> Self {
        Self {
            rate: LEAST_RATE,
            base: first.round_trip,
            base_batch: first.batch,
            early_burst: None,
            late: Default::default(),
            last_cut: None,
            ineffective_cuts: 0,
            has_seen_queue: false,
        }
    }

    /// The round trip of an idle link.
    pub(super) fn base(&self) -> Duration {
        self.base
    }

    pub(super) fn bytes_in(&self, time: Duration) -> u64 {
        (self.rate * time.as_secs_f64()) as u64
    }

    pub(super) fn time_for(&self, bytes: u64) -> Duration {
        Duration::from_secs_f64(bytes as f64 / self.rate)
    }

    /// Whether the link has ever been seen to hold output up.
    pub(super) fn has_seen_queue(&self) -> bool {
        self.has_seen_queue
    }

    /// Whether the base has been measured by a batch that was too short to add to it.
    pub(super) fn is_base_exact(&self) -> bool {
        self.base_batch <= NEXT_TO_NOTHING
    }

    /// Whether delay has outlasted cuts of the rate, so that the path itself may have grown longer.
    pub(super) fn is_base_in_doubt(&self) -> bool {
        self.ineffective_cuts >= 1
    }

    /// Takes a sample from an idle link as the new base.
    pub(super) fn reset_base(&mut self, sample: &Sample) {
        self.base = sample.round_trip;
        self.base_batch = sample.batch;
        self.ineffective_cuts = 0;
        self.last_cut = None;
    }

    pub(super) fn update(&mut self, sample: &Sample, now: Instant) {
        self.update_base(sample);
        let delay = sample.round_trip - self.base;
        self.has_seen_queue |= delay > PLAIN_QUEUE;
        if delay > sample.predicted_delay + TOLERANCE {
            self.note_late(sample, now);
        } else {
            self.late = Default::default();
            self.last_cut = None;
            self.ineffective_cuts = 0;
            let (bytes, time) = sample.flight;
            self.raise_to(bytes, time.max(SHORTEST_FLIGHT));
        }

        let burst = (sample.burst, sample.round_trip);
        if !self.is_base_exact() {
            self.early_burst = self.early_burst.max(Some(burst));
        } else if let Some(early) = self.early_burst.take() {
            self.judge_burst(early);
        }
        self.judge_burst(burst);
    }

    fn update_base(&mut self, sample: &Sample) {
        if sample.round_trip + RESOLUTION < self.base {
            self.base_batch = sample.batch;
        } else if sample.round_trip <= self.base + RESOLUTION {
            self.base_batch = self.base_batch.min(sample.batch);
        }
        self.base = self.base.min(sample.round_trip);
    }

    /// Bytes that were written at once crossed the link within the delay of the last of them. This
    /// finds a rate far above the one that we send at, without building a queue.
    fn judge_burst(&mut self, (bytes, round_trip): (u64, Duration)) {
        let delay = round_trip.saturating_sub(self.base);
        self.raise_to(bytes.saturating_sub(self.base_batch), delay.max(RESOLUTION));
    }

    fn raise_to(&mut self, bytes: u64, time: Duration) {
        self.rate = self.rate.max(bytes as f64 / time.as_secs_f64()).min(GREATEST_RATE);
    }

    fn note_late(&mut self, sample: &Sample, now: Instant) {
        let (count, bytes, time) = self.late;
        self.late = (count + 1, bytes + sample.served.0, time + sample.served.1);
        let (count, bytes, time) = self.late;
        if count < LATE_SAMPLES || time < LATE_SPAN {
            return;
        }
        self.late = Default::default();
        self.rate = self.rate.min(bytes as f64 / time.as_secs_f64()).max(LEAST_RATE);
        // What was sent before a cut says nothing of whether it helped.
        match self.last_cut {
            Some(cut) if sample.sent_at < cut => return,
            Some(_) => self.ineffective_cuts += 1,
            None => {}
        }
        self.last_cut = Some(now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ms(count: u64) -> Duration {
        Duration::from_millis(count)
    }

    /// A batch that was alone on a link whose base is 100 ms, and was expected to meet no delay.
    fn sample(bytes: u64, delay: u64) -> Sample {
        Sample {
            sent_at: Instant::now(),
            round_trip: ms(100 + delay),
            predicted_delay: Duration::ZERO,
            batch: bytes,
            burst: bytes,
            flight: (bytes, ms(100 + delay)),
            served: (bytes, ms(delay)),
        }
    }

    fn after(samples: &[(u64, u64)]) -> Estimate {
        let mut estimate = Estimate::new(&sample(samples[0].0, samples[0].1));
        for &(bytes, delay) in samples {
            estimate.update(&sample(bytes, delay), Instant::now());
        }
        estimate
    }

    fn rate_after(samples: &[(u64, u64)]) -> u64 {
        after(samples).bytes_in(ms(1000))
    }

    #[test]
    fn the_delay_of_a_burst_gives_the_rate() {
        assert_eq!(rate_after(&[(4, 0), (4004, 32)]), 125_000);
    }

    #[test]
    fn a_burst_proves_nothing_until_the_base_is_known_to_be_without_it() {
        assert_eq!(rate_after(&[(4004, 900)]), 4004);
        assert_eq!(rate_after(&[(4004, 900), (4, 0)]), 4444);
        assert_eq!(rate_after(&[(4004, 0), (4, 0)]), 500_000);
    }

    #[test]
    fn one_late_sample_is_jitter_and_two_are_a_slower_link() {
        let fast = [(4, 0), (8004, 0)];
        assert_eq!(
            rate_after(&[&fast[..], &[(500, 250), (500, 0), (500, 250)]].concat()),
            1_000_000
        );
        assert_eq!(rate_after(&[&fast[..], &[(500, 250), (500, 250)]].concat()), 2000);
    }

    #[test]
    fn delay_that_outlasts_a_cut_puts_the_base_in_doubt() {
        let late = (500, 250);
        assert!(!after(&[(4, 0), late, late]).is_base_in_doubt());
        assert!(after(&[(4, 0), late, late, late, late]).is_base_in_doubt());
    }
}
