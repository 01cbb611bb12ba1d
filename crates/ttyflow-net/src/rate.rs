//! Counts what each address does over time.

use std::net::IpAddr;
use std::num::NonZeroUsize;

use lru::LruCache;
use tokio::time::Instant;

use crate::limits::Rate;

/// Past this many addresses, the one whose period began first is forgotten.
const MAX_ADDRESSES: NonZeroUsize = NonZeroUsize::new(65_536).unwrap();

/// An address's period begins with its first event, and its count is forgotten when that ends.
#[derive(Debug)]
pub(crate) struct RateCounter {
    rate: Rate,
    /// The end of each period, and its count. An entry is only peeked at, and periods are equally
    /// long, so the least recent entry is the first to end.
    periods: LruCache<IpAddr, (Instant, usize)>,
}

impl RateCounter {
    pub(crate) fn new(rate: Rate) -> Self {
        Self { rate, periods: LruCache::sparse(MAX_ADDRESSES) }
    }

    /// How many more events the period of `address` allows.
    pub(crate) fn remaining(&mut self, address: IpAddr, now: Instant) -> usize {
        let count = self.count(address, now).map_or(0, |count| *count);
        self.rate.count.saturating_sub(count)
    }

    pub(crate) fn is_exhausted(&mut self, address: IpAddr, now: Instant) -> bool {
        self.remaining(address, now) == 0
    }

    pub(crate) fn record(&mut self, address: IpAddr, now: Instant) {
        if let Some(count) = self.count(address, now) {
            *count += 1;
        } else {
            self.periods.put(address, (now + self.rate.period, 1));
        }
    }

    fn count(&mut self, address: IpAddr, now: Instant) -> Option<&mut usize> {
        while self.periods.peek_lru().is_some_and(|(_, &(end, _))| end <= now) {
            self.periods.pop_lru();
        }
        self.periods.peek_mut(&address).map(|(_, count)| count)
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;
    use std::time::Duration;

    use super::*;

    const PERIOD: Duration = Duration::from_secs(60);

    fn address(number: usize) -> IpAddr {
        Ipv4Addr::from_bits(number as u32).into()
    }

    #[test]
    fn a_period_begins_with_the_first_event_of_each_address() {
        let mut counter = RateCounter::new(Rate { count: 2, period: PERIOD });
        let start = Instant::now();
        counter.record(address(1), start);
        assert!(!counter.is_exhausted(address(1), start));
        for number in [1, 2, 2] {
            counter.record(address(number), start + PERIOD / 2);
        }
        assert!(counter.is_exhausted(address(1), start + PERIOD / 2));
        assert!(!counter.is_exhausted(address(1), start + PERIOD));
        assert!(counter.is_exhausted(address(2), start + PERIOD));
    }

    #[test]
    fn the_table_is_bounded() {
        let mut counter = RateCounter::new(Rate { count: 1, period: PERIOD });
        let now = Instant::now();
        for number in 0..=MAX_ADDRESSES.get() {
            counter.record(address(number), now);
        }
        assert_eq!(counter.periods.len(), MAX_ADDRESSES.get());
        assert!(!counter.is_exhausted(address(0), now));
        assert!(counter.is_exhausted(address(MAX_ADDRESSES.get()), now));
    }
}
