//! ConnectionCounts connections, in all and by address, and each address's failed logins.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tokio::time::Instant;

use crate::end_reason::EndReason;
use crate::limits::Limits;
use crate::rate::RateCounter;

#[derive(Clone, Debug)]
pub(crate) struct AdmissionControl(Arc<Mutex<ConnectionCounts>>);

#[derive(Debug)]
struct ConnectionCounts {
    total: usize,
    most: usize,
    by_network: HashMap<IpAddr, usize>,
    most_by_network: usize,
    new_connections: RateCounter,
    failed_logins: RateCounter,
}

/// ConnectionCounts as one connection until it is dropped.
#[derive(Debug)]
pub(crate) struct Permit {
    admission: AdmissionControl,
    network: OnceLock<IpAddr>,
    /// Set by [`hand_over`](Self::hand_over), after which this permit itself no longer counts.
    successor: Mutex<Option<Arc<Permit>>>,
}

impl AdmissionControl {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self(Arc::new(Mutex::new(ConnectionCounts {
            total: 0,
            most: limits.connections,
            by_network: HashMap::new(),
            most_by_network: limits.connections_per_address,
            new_connections: RateCounter::new(limits.new_connections),
            failed_logins: RateCounter::new(limits.failed_logins),
        })))
    }

    /// A permit that counts towards the total, and under no address yet.
    pub(crate) fn admit(&self) -> Result<Permit, EndReason> {
        let mut counts = self.0.lock();
        if counts.total >= counts.most {
            return Err(EndReason::ServerFull);
        }
        counts.total += 1;
        Ok(Permit {
            admission: self.clone(),
            network: OnceLock::new(),
            successor: Mutex::new(None),
        })
    }

    pub(crate) fn total(&self) -> usize {
        self.0.lock().total
    }

    pub(crate) fn record_failed_login(&self, address: IpAddr) {
        self.0.lock().failed_logins.record(network_of(address), Instant::now());
    }

    /// Whether `address` has failed to log in too often to try again yet.
    pub(crate) fn is_locked_out(&self, address: IpAddr) -> bool {
        self.0.lock().failed_logins.is_exhausted(network_of(address), Instant::now())
    }
}

impl Permit {
    /// ConnectionCounts this permit under `address` too, if that address's limits allow it.
    pub(crate) fn count_under(&self, address: IpAddr) -> Result<(), EndReason> {
        let network = network_of(address);
        let now = Instant::now();
        let mut counts = self.admission.0.lock();
        if counts.by_network.get(&network).copied().unwrap_or(0) >= counts.most_by_network {
            return Err(EndReason::AddressFull(counts.most_by_network));
        }
        if counts.new_connections.is_exhausted(network, now) {
            return Err(EndReason::ConnectingTooOften);
        }
        if self.network.set(network).is_ok() {
            counts.new_connections.record(network, now);
            *counts.by_network.entry(network).or_default() += 1;
        }
        Ok(())
    }

    /// Stops counting, and keeps `successor` alive instead. A handler holds the permit of its
    /// first connection, and must not count twice once it is resumed on another.
    pub(crate) fn hand_over(&self, successor: Arc<Self>) {
        if self.successor.lock().replace(successor).is_none() {
            self.give_back();
        }
    }

    fn give_back(&self) {
        let mut counts = self.admission.0.lock();
        counts.total -= 1;
        if let Some(&network) = self.network.get()
            && let Entry::Occupied(mut count) = counts.by_network.entry(network)
        {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
            }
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

/// One IPv6 subscriber has a whole /64 to choose addresses from.
fn network_of(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}
