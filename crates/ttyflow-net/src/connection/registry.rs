//! The sessions that can be resumed, and who may resume each.

use std::collections::HashMap;
use std::future::ready;
use std::sync::Arc;
use std::time::Duration;

use futures::StreamExt;
use futures::channel::mpsc;
use futures::stream::FuturesUnordered;
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::time::timeout;
use ttyflow::Peer;

use super::admitted::Connection;
use super::link::ClientLink;
use super::terminal_session::{ResumeBy, TerminalRequest};
use crate::admission::Permit;
use crate::end_reason::EndReason;

/// A client that has not answered in this time is taken to be gone, once its user is back.
const PING_TIMEOUT: Duration = Duration::from_secs(2);

/// All of this has to be the same for a client to resume a session. None of it is a mere claim.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SessionOwner {
    token: Option<String>,
    public_key: Option<String>,
    verified_user: Option<String>,
    /// Someone who asks for another room does not want the old one.
    arguments: Vec<String>,
}

impl SessionOwner {
    /// `None` for a client that cannot resume, or has proved nothing.
    pub(super) fn of(TerminalRequest { peer, resume_by, .. }: &TerminalRequest) -> Option<Self> {
        let token = match resume_by.as_ref()? {
            ResumeBy::Login => None,
            ResumeBy::NewToken(token) | ResumeBy::Token(token) => Some(token.clone()),
        };
        let public_key = peer.public_key().map(String::from);
        let verified_user = peer.verified_user().map(String::from);
        let is_proven = token.is_some() || public_key.is_some() || verified_user.is_some();
        let arguments = peer.arguments().to_vec();
        is_proven.then_some(Self { token, public_key, verified_user, arguments })
    }
}

/// What a connection gives to a session that can be resumed.
pub(super) struct Attachment {
    pub(super) connection: Connection,
    pub(super) link: Arc<ClientLink>,
    /// Boxed, so that a running session holds no room for it.
    pub(super) peer: Box<Peer>,
    /// Tells the connection why the session no longer needs it. Dropped if it was never used.
    pub(super) released: oneshot::Sender<EndReason>,
}

/// An owner's sessions are in the order in which they were last attached.
#[derive(Default)]
pub(crate) struct SessionRegistry(Mutex<HashMap<SessionOwner, Vec<ListedSession>>>);

struct ListedSession {
    /// The link that the session has, or has been handed. It also tells one session from another.
    link: Arc<ClientLink>,
    /// That of the link's connection.
    permit: Arc<Permit>,
    /// The session ends if this is dropped.
    attachments: mpsc::UnboundedSender<Attachment>,
}

/// Keeps a session in the registry until it is dropped.
pub(super) struct SessionRegistration<'a> {
    registry: &'a SessionRegistry,
    owner: SessionOwner,
    /// Each comes from a connection that waits for the outcome, so the limits bound their number.
    pub(super) attachments: mpsc::UnboundedReceiver<Attachment>,
}

impl SessionRegistry {
    pub(super) fn register(
        &self,
        owner: SessionOwner,
        link: Arc<ClientLink>,
        permit: Arc<Permit>,
    ) -> SessionRegistration<'_> {
        let (attachments, receiver) = mpsc::unbounded();
        self.0.lock().entry(owner.clone()).or_default().push(ListedSession {
            link,
            permit,
            attachments,
        });
        SessionRegistration { registry: self, owner, attachments: receiver }
    }

    /// The links of the owner's sessions, the newest last.
    pub(super) fn links(&self, owner: &SessionOwner) -> Vec<Arc<ClientLink>> {
        self.0.lock().get(owner).into_iter().flatten().map(|it| it.link.clone()).collect()
    }

    /// The link of a session that the owner has lost, whether or not the server has noticed.
    /// A terminal that still answers is in use, so that a user can open several.
    pub(super) async fn find_lost(&self, owner: &SessionOwner) -> Option<Arc<ClientLink>> {
        let mut links = self.links(owner);
        if let Some(index) = links.iter().rposition(|link| link.status().is_broken()) {
            return Some(links.swap_remove(index));
        }
        let check = |link: Arc<ClientLink>| async move {
            let is_silent = timeout(PING_TIMEOUT, link.ping()).await.is_err();
            (is_silent || link.status().is_broken()).then_some(link)
        };
        let checks: FuturesUnordered<_> = links.into_iter().rev().map(check).collect();
        checks.filter_map(ready).next().await
    }

    /// Hands `attachment` to the session that has the link `old`. If another client came first, or
    /// the session has ended, `attachment` is dropped.
    pub(super) fn hand_over(
        &self,
        owner: &SessionOwner,
        old: &Arc<ClientLink>,
        attachment: Attachment,
    ) {
        let mut owners = self.0.lock();
        let Some(sessions) = owners.get_mut(owner) else { return };
        let Some(index) = sessions.iter().position(|it| Arc::ptr_eq(&it.link, old)) else { return };
        let (link, permit) = (attachment.link.clone(), attachment.connection.permit());
        let session = ListedSession { link, permit, ..sessions.remove(index) };
        let _ = session.attachments.unbounded_send(attachment);
        sessions.push(session);
    }

    /// Ends the session whose tab was closed longest ago at the address of `permit`, and gives that
    /// its place. Such sessions would otherwise fill the address's places, and lock their user out.
    pub(super) fn evict_for(&self, permit: Arc<Permit>) {
        let mut owners = self.0.lock();
        let closed_at = |session: &ListedSession| {
            session.link.status().unloaded_at.filter(|_| session.permit.has_address_of(&permit))
        };
        let candidates = owners.values_mut().filter_map(|sessions| {
            let times =
                sessions.iter().enumerate().filter_map(|(at, it)| Some((closed_at(it)?, at)));
            Some((times.min()?, sessions))
        });
        if let Some(((_, index), sessions)) = candidates.min_by_key(|&(oldest, _)| oldest) {
            sessions.remove(index).permit.hand_over(permit);
        }
    }
}

impl Drop for SessionRegistration<'_> {
    fn drop(&mut self) {
        let mut owners = self.registry.0.lock();
        self.attachments.close();
        if let Some(sessions) = owners.get_mut(&self.owner) {
            sessions.retain(|session| !session.attachments.is_closed());
            if sessions.is_empty() {
                owners.remove(&self.owner);
            }
        }
    }
}
