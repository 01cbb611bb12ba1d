//! Counts connections, in all and by address, and each address's failed logins.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tokio::sync::Notify;
use tokio::time::Instant;

use crate::end_reason::EndReason;
use crate::limits::Limits;
use crate::rate::RateCounter;

/// A detached session keeps its place, so its user would be locked out of a full server. This many
/// connections are let in beyond each limit, and can resume a session but not start one.
const PLACES_FOR_RESUMING: usize = 8;

/// Where the failed logins of connections with no address are counted.
const NO_ADDRESS: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

#[derive(Clone, Debug)]
pub(crate) struct AdmissionControl {
    counts: Arc<Mutex<ConnectionCounts>>,
    login_ended: Arc<Notify>,
}

#[derive(Debug)]
struct ConnectionCounts {
    total: usize,
    most: usize,
    by_network: HashMap<IpAddr, usize>,
    most_by_network: usize,
    new_connections: RateCounter,
    failed_logins: RateCounter,
    /// The logins that are being checked, and so may yet fail.
    open_logins: HashMap<IpAddr, usize>,
}

/// Counts as one connection until it is dropped.
#[derive(Debug)]
pub(crate) struct Permit {
    counts: Arc<Mutex<ConnectionCounts>>,
    network: OnceLock<IpAddr>,
    may_resume: bool,
    /// Whether it has one of the [`PLACES_FOR_RESUMING`].
    is_beyond_limit: AtomicBool,
    /// Set by [`hand_over`](Self::hand_over), after which this permit itself no longer counts.
    successor: Mutex<Option<Arc<Permit>>>,
}

/// One of an address's remaining tries at a login. A failure is recorded before this is dropped.
pub(crate) struct LoginTurn<'a> {
    admission: &'a AdmissionControl,
    network: IpAddr,
}

impl AdmissionControl {
    /// `most` is the limit on connections in all.
    pub(crate) fn new(limits: &Limits, most: usize) -> Self {
        let counts = ConnectionCounts {
            total: 0,
            most,
            by_network: HashMap::new(),
            most_by_network: limits.connections_per_address,
            new_connections: RateCounter::new(limits.new_connections()),
            failed_logins: RateCounter::new(limits.failed_logins),
            open_logins: HashMap::new(),
        };
        Self { counts: Arc::new(Mutex::new(counts)), login_ended: Arc::default() }
    }

    /// A permit that counts towards the total, and under no address yet.
    pub(crate) fn admit(&self, may_resume: bool) -> Result<Permit, EndReason> {
        let mut counts = self.counts.lock();
        if !has_place(counts.total, counts.most, may_resume) {
            return Err(EndReason::ServerFull);
        }
        counts.total += 1;
        Ok(Permit {
            counts: self.counts.clone(),
            network: OnceLock::new(),
            may_resume,
            is_beyond_limit: (counts.total > counts.most).into(),
            successor: Mutex::new(None),
        })
    }

    pub(crate) fn total(&self) -> usize {
        self.counts.lock().total
    }

    /// Waits until `address` would stay within its limit even if this login and all its others
    /// that are being checked were to fail. Right ones that come together only take turns.
    pub(crate) async fn begin_login(
        &self,
        address: Option<IpAddr>,
    ) -> Result<LoginTurn<'_>, EndReason> {
        let network = address.map_or(NO_ADDRESS, network_of);
        loop {
            let ended = self.login_ended.notified();
            {
                let mut counts = self.counts.lock();
                let remaining = counts.failed_logins.remaining(network, Instant::now());
                if remaining == 0 {
                    return Err(EndReason::TooManyFailedLogins);
                }
                let open = counts.open_logins.entry(network).or_default();
                if *open < remaining {
                    *open += 1;
                    return Ok(LoginTurn { admission: self, network });
                }
            }
            ended.await;
        }
    }

    pub(crate) fn record_failed_login(&self, address: Option<IpAddr>) {
        let network = address.map_or(NO_ADDRESS, network_of);
        self.counts.lock().failed_logins.record(network, Instant::now());
    }

    /// Whether `address` has failed to log in too often to try again yet.
    pub(crate) fn is_locked_out(&self, address: IpAddr) -> bool {
        self.counts.lock().failed_logins.is_exhausted(network_of(address), Instant::now())
    }
}

impl Drop for LoginTurn<'_> {
    fn drop(&mut self) {
        count_down(&mut self.admission.counts.lock().open_logins, self.network);
        self.admission.login_ended.notify_waiters();
    }
}

impl Permit {
    /// Counts this permit under `address` too, if that address's limits allow it.
    pub(crate) fn count_under(&self, address: IpAddr) -> Result<(), EndReason> {
        let network = network_of(address);
        let now = Instant::now();
        let mut counts = self.counts.lock();
        let others = counts.by_network.get(&network).copied().unwrap_or(0);
        if !has_place(others, counts.most_by_network, self.may_resume) {
            return Err(EndReason::AddressFull(counts.most_by_network));
        }
        if counts.new_connections.is_exhausted(network, now) {
            return Err(EndReason::ConnectingTooOften);
        }
        if self.network.set(network).is_ok() {
            counts.new_connections.record(network, now);
            counts.by_network.insert(network, others + 1);
            self.is_beyond_limit.fetch_or(others >= counts.most_by_network, Ordering::Relaxed);
        }
        Ok(())
    }

    /// Fails if this permit was given only for resuming, and no place has come free since.
    pub(crate) fn check_new_session(&self) -> Result<(), EndReason> {
        let counts = self.counts.lock();
        let in_network = self.network.get().and_then(|network| counts.by_network.get(network));
        if !self.is_beyond_limit.load(Ordering::Relaxed) {
            Ok(())
        } else if counts.total > counts.most {
            Err(EndReason::ServerFull)
        } else if in_network.is_some_and(|&count| count > counts.most_by_network) {
            Err(EndReason::AddressFull(counts.most_by_network))
        } else {
            Ok(())
        }
    }

    /// Whether the two count against the same address, or both against none.
    pub(crate) fn has_address_of(&self, other: &Self) -> bool {
        self.network.get() == other.network.get()
    }

    /// Stops counting, and keeps `successor` alive instead. A handler holds the permit of its
    /// first connection, and must not count twice once it is resumed on another.
    pub(crate) fn hand_over(&self, successor: Arc<Self>) {
        if self.successor.lock().replace(successor).is_none() {
            self.give_back();
        }
    }

    fn give_back(&self) {
        let mut counts = self.counts.lock();
        counts.total -= 1;
        if let Some(&network) = self.network.get() {
            count_down(&mut counts.by_network, network);
        }
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        if self.successor.lock().is_none() {
            self.give_back();
        }
    }
}

fn has_place(taken: usize, most: usize, may_resume: bool) -> bool {
    taken < most.saturating_add(if may_resume { PLACES_FOR_RESUMING } else { 0 })
}

fn count_down(counts: &mut HashMap<IpAddr, usize>, network: IpAddr) {
    if let Entry::Occupied(mut count) = counts.entry(network) {
        *count.get_mut() -= 1;
        if *count.get() == 0 {
            count.remove();
        }
    }
}

/// One IPv6 subscriber has a whole /64 to choose addresses from.
fn network_of(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}
