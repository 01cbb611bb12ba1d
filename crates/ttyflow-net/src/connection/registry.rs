//! The sessions that can be resumed, and who may resume each.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::client::Details;
use super::link::ClientLink;

/// A client that has not answered in this time is taken to be gone, once its user is back.
const PING_TIMEOUT: Duration = Duration::from_secs(2);

/// All of this has to be the same for a client to resume a session. None of it is a mere claim.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Identity {
    token: Option<String>,
    public_key: Option<String>,
    verified_user: Option<String>,
    /// Someone who asks for another room does not want the old one.
    arguments: Vec<String>,
}

impl Identity {
    /// `None` for a client that has proved nothing.
    pub(super) fn new(
        token: Option<String>,
        public_key: Option<String>,
        details: &Details,
    ) -> Option<Self> {
        let verified_user = details.verified_user.clone();
        let arguments = details.arguments.clone();
        let is_proven = token.is_some() || public_key.is_some() || verified_user.is_some();
        is_proven.then_some(Self { token, public_key, verified_user, arguments })
    }
}

/// `T` is what a returning client hands to its session.
pub(crate) struct Registry<T>(Mutex<HashMap<Identity, Vec<Entry<T>>>>);

/// One session. Those of a user are in the order in which they were last attached.
struct Entry<T> {
    /// The link that it has, or has been handed. It also tells one entry from another.
    link: Arc<ClientLink>,
    arrivals: mpsc::UnboundedSender<T>,
}

/// A session's place in the registry, which it gives up when this is dropped.
pub(super) struct Registration<'a, T> {
    registry: &'a Registry<T>,
    identity: Identity,
    arrivals: mpsc::UnboundedReceiver<T>,
}

impl<T> Default for Registry<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Registry<T> {
    pub(super) fn register(
        &self,
        identity: Identity,
        link: Arc<ClientLink>,
    ) -> Registration<'_, T> {
        // Each message is from a connection that waits for the outcome, so the limits bound them.
        let (sender, arrivals) = mpsc::unbounded_channel();
        self.entries().entry(identity.clone()).or_default().push(Entry { link, arrivals: sender });
        Registration { registry: self, identity, arrivals }
    }

    /// The links of this user's sessions, the newest last.
    pub(super) fn links(&self, identity: &Identity) -> Vec<Arc<ClientLink>> {
        self.entries().get(identity).into_iter().flatten().map(|it| it.link.clone()).collect()
    }

    /// The link of a session that this user has lost, whether or not the server has noticed.
    /// A terminal that still answers is in use, so that a user can open several.
    pub(super) async fn find_lost(&self, identity: &Identity) -> Option<Arc<ClientLink>> {
        let mut links = self.links(identity);
        if let Some(index) = links.iter().rposition(|link| link.is_broken()) {
            return Some(links.swap_remove(index));
        }
        let check = |link: Arc<ClientLink>| async move {
            let is_silent = timeout(PING_TIMEOUT, link.ping()).await.is_err();
            (is_silent || link.is_broken()).then_some(link)
        };
        let mut checks: FuturesUnordered<_> = links.into_iter().rev().map(check).collect();
        while let Some(lost) = checks.next().await {
            if lost.is_some() {
                return lost;
            }
        }
        None
    }

    /// Hands `arrival` and its link to the session that has the link `old`. If another client came
    /// first, or the session has ended, `arrival` is dropped.
    pub(super) fn hand_over(
        &self,
        identity: &Identity,
        old: &Arc<ClientLink>,
        new: Arc<ClientLink>,
        arrival: T,
    ) {
        let mut entries = self.entries();
        let Some(sessions) = entries.get_mut(identity) else { return };
        let Some(index) = sessions.iter().position(|it| Arc::ptr_eq(&it.link, old)) else { return };
        let Entry { arrivals, .. } = sessions.remove(index);
        let _ = arrivals.send(arrival);
        sessions.push(Entry { link: new, arrivals });
    }

    fn entries(&self) -> MutexGuard<'_, HashMap<Identity, Vec<Entry<T>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Registration<'_, T> {
    /// Waits for the user to return. Cancel-safe.
    pub(super) async fn next_arrival(&mut self) -> Option<T> {
        self.arrivals.recv().await
    }
}

impl<T> Drop for Registration<'_, T> {
    fn drop(&mut self) {
        let mut entries = self.registry.entries();
        self.arrivals.close();
        if let Some(sessions) = entries.get_mut(&self.identity) {
            sessions.retain(|entry| !entry.arrivals.is_closed());
            if sessions.is_empty() {
                entries.remove(&self.identity);
            }
        }
    }
}
