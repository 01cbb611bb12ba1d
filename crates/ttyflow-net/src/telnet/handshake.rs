//! Decides how long to wait for a telnet client to describe itself, and which type it has.

use std::time::Duration;

use tokio::time::Instant;

/// A client that has not negotiated in this time is taken to be a bare TCP client.
const WAIT_FOR_NEGOTIATION: Duration = Duration::from_millis(1500);
/// A client that negotiates has this long to name its terminal type.
const WAIT_FOR_TYPE: Duration = Duration::from_secs(3);
/// The size, the environment and further types are waited for one round trip and this long.
const WAIT_FOR_EXTRAS: Duration = Duration::from_millis(400);

/// A list of terminal types is not followed further than this.
const MAX_TYPES: usize = 8;

#[derive(Debug)]
pub(super) struct NegotiationTimer {
    start: Instant,
    /// Known once the client has answered the greeting.
    round_trip: Option<Duration>,
    last_answer: Instant,
}

impl NegotiationTimer {
    pub(super) fn new(now: Instant) -> Self {
        Self { start: now, round_trip: None, last_answer: now }
    }

    /// The client has sent something other than keys.
    pub(super) fn note_answer(&mut self, now: Instant) {
        self.round_trip.get_or_insert(now - self.start);
        self.last_answer = now;
    }

    /// When to start the session with what is known.
    pub(super) fn deadline(&self, awaits_first_type: bool) -> Instant {
        match self.round_trip {
            None => self.start + WAIT_FOR_NEGOTIATION,
            Some(round_trip) if awaits_first_type => self.start + round_trip + WAIT_FOR_TYPE,
            Some(round_trip) => self.last_answer + round_trip + WAIT_FOR_EXTRAS,
        }
    }
}

/// The terminal types that a client has named, one for each request (RFC 1091).
#[derive(Debug, Default)]
pub(super) struct TypeList {
    names: Vec<String>,
    known: Option<String>,
    has_ended: bool,
}

impl TypeList {
    pub(super) fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Adds a name, and returns whether to ask for another. A repeated name ends the list.
    pub(super) fn push(&mut self, name: String, is_known: bool) -> bool {
        if self.known.is_some() || self.has_ended || self.names.len() == MAX_TYPES {
            return false;
        }
        if self.names.contains(&name) {
            self.has_ended = true;
            // A client emulates the type that it named last. One more request takes it to its
            // first.
            return self.names[0] != name && self.names[0] != "unknown";
        }
        self.known = is_known.then(|| name.clone());
        self.names.push(name);
        !is_known && self.names.len() < MAX_TYPES
    }

    /// The first known type, or else the first that was named. Empty if there is none.
    pub(super) fn choose(self) -> String {
        let first = self.names.into_iter().find(|name| name != "unknown");
        self.known.or(first).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_ends_at_a_known_name_a_repeat_or_the_limit() {
        let mut list = TypeList::default();
        assert!(list.push("homemade".into(), false));
        assert!(!list.push("vt220".into(), true));
        assert_eq!(list.choose(), "vt220");

        let mut list = TypeList::default();
        assert!(list.push("unknown".into(), false));
        assert!(list.push("homemade".into(), false));
        assert!(!list.push("homemade".into(), false));
        assert_eq!(list.choose(), "homemade");

        let mut list = TypeList::default();
        let asks = ["first", "last", "last", "first"].map(|name| list.push(name.into(), false));
        assert_eq!(asks, [true, true, true, false]);
        assert_eq!(list.choose(), "first");

        let mut list = TypeList::default();
        let asked = (0..100).take_while(|number| list.push(format!("t{number}"), false)).count();
        assert_eq!(asked, MAX_TYPES - 1);
    }
}
