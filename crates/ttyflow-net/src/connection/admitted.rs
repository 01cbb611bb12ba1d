//! A connection that the limits have let in.

use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::{Arc, OnceLock};

use tokio::sync::oneshot;
use tokio::time::{Instant, sleep, timeout_at};
use tokio_util::sync::CancellationToken;
use tokio_util::task::task_tracker::TaskTrackerToken;
use tracing::info;
use ttyflow::Peer;

use super::link::ClientLink;
use super::server_state::{LINGER, ServerState};
use crate::access_log::AccessLog;
use crate::admission::Permit;
use crate::ending::Ending;
use crate::limits::Limits;
use ttyflow::{LoginMethod, Protocol};

pub(crate) type Shared = ServerState<ResumeRequest>;

/// What a connection gives to a session that can be resumed.
pub(super) struct Attachment {
    pub(super) connection: Connection,
    pub(super) link: Arc<ClientLink>,
    /// Tells the connection why it is no longer needed. It is dropped if it was never used.
    pub(super) ending: oneshot::Sender<Ending>,
}

/// A user who is back.
pub(crate) struct ResumeRequest(pub(super) Attachment, pub(super) Peer);

/// It counts against the limits, and shutdown waits for it, until the last clone is dropped.
#[derive(Clone)]
pub(crate) struct Connection(Arc<Inner>);

struct Inner {
    shared: Arc<Shared>,
    protocol: Protocol,
    address: OnceLock<SocketAddr>,
    handshake_deadline: Instant,
    /// A token of its own, so that polling it takes no lock that other connections take.
    closing: CancellationToken,
    permit: Arc<Permit>,
    _task: TaskTrackerToken,
}

impl Connection {
    /// Applies the limits to a new connection. A refusal is logged.
    pub(crate) fn admit(
        shared: &Arc<Shared>,
        protocol: Protocol,
        address: Option<SocketAddr>,
    ) -> Result<Self, Ending> {
        Self::admit_since(Instant::now(), shared, protocol, address)
    }

    /// The same for one that was accepted at `start`, from which its handshake time counts.
    pub(crate) fn admit_since(
        start: Instant,
        shared: &Arc<Shared>,
        protocol: Protocol,
        address: Option<SocketAddr>,
    ) -> Result<Self, Ending> {
        // Taken before the check, so that shutdown either waits for this connection or refuses it.
        let task = shared.tasks.token();
        let permit = match shared.draining.is_cancelled() {
            true => Err(Ending::ShuttingDown),
            false => shared.admission.admit(),
        };
        let permit =
            permit.inspect_err(|reason| AccessLog { address, protocol }.refused(reason))?;
        let connection = Self::with_permit(start, shared, protocol, Arc::new(permit), task);
        if let Some(address) = address {
            connection.set_address(address)?;
        }
        Ok(connection)
    }

    fn with_permit(
        start: Instant,
        shared: &Arc<Shared>,
        protocol: Protocol,
        permit: Arc<Permit>,
        task: TaskTrackerToken,
    ) -> Self {
        Self(Arc::new(Inner {
            shared: shared.clone(),
            protocol,
            address: OnceLock::new(),
            handshake_deadline: start + shared.settings.limits.handshake_time,
            closing: shared.closing.child_token(),
            permit,
            _task: task,
        }))
    }

    /// Gives an address to a connection that was admitted with none, and applies that address's
    /// limits. A refusal is logged.
    pub(crate) fn set_address(&self, address: SocketAddr) -> Result<(), Ending> {
        let address = self.0.address.get_or_init(|| address);
        self.check_lockout()?;
        self.0.permit.count_under(address.ip()).inspect_err(|reason| self.log().refused(reason))
    }

    /// Admits one of several sessions that share this connection. One at a time uses the
    /// connection's own place, and each further one counts as a new connection.
    pub(crate) fn admit_session(&self) -> Result<Self, Ending> {
        let Inner { shared, protocol, permit, .. } = &*self.0;
        // A session and its handler each hold the permit until they have ended.
        if Arc::strong_count(permit) > 1 {
            return Self::admit(shared, *protocol, self.address());
        }
        let session = Self::with_permit(
            Instant::now(),
            shared,
            *protocol,
            permit.clone(),
            shared.tasks.token(),
        );
        if let Some(address) = self.address() {
            session.0.address.get_or_init(|| address);
        }
        Ok(session)
    }

    pub(crate) fn address(&self) -> Option<SocketAddr> {
        self.0.address.get().copied()
    }

    pub(crate) fn protocol(&self) -> Protocol {
        self.0.protocol
    }

    pub(crate) fn shared(&self) -> &Arc<Shared> {
        &self.0.shared
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.0.shared.settings.limits
    }

    pub(crate) fn permit(&self) -> Arc<Permit> {
        self.0.permit.clone()
    }

    /// Cancelled when the server closes the sessions that remain.
    pub(crate) fn closing(&self) -> &CancellationToken {
        &self.0.closing
    }

    pub(crate) fn log(&self) -> AccessLog {
        AccessLog { address: self.address(), protocol: self.0.protocol }
    }

    /// Logs a failed login, and counts it against the address.
    pub(crate) fn record_failed_login(&self, method: LoginMethod, user: Option<&str>) {
        self.log().failed(method, user);
        if let Some(address) = self.address() {
            self.0.shared.admission.record_failed_login(address.ip());
        }
    }

    /// Fails, and logs that, if the address has had too many failed logins.
    pub(crate) fn check_lockout(&self) -> Result<(), Ending> {
        let admission = &self.0.shared.admission;
        if self.address().is_some_and(|address| admission.is_locked_out(address.ip())) {
            self.log().refused(Ending::TooManyFailedLogins);
            return Err(Ending::TooManyFailedLogins);
        }
        Ok(())
    }

    /// Runs one step of the handshake. All the steps share one deadline.
    pub(crate) async fn handshake<T>(&self, step: impl Future<Output = T>) -> Result<T, Ending> {
        let step = timeout_at(self.0.handshake_deadline, step);
        match self.0.closing.run_until_cancelled(step).await {
            Some(Ok(done)) => Ok(done),
            Some(Err(_)) => Err(Ending::HandshakeTooSlow(self.limits().handshake_time)),
            None => Err(Ending::ShuttingDown),
        }
    }

    /// Runs `work`, but not for longer than a shutdown allows.
    pub(crate) async fn run_until_cut_off(&self, work: Pin<&mut impl Future<Output = ()>>) {
        let overdue = async {
            self.closing().cancelled().await;
            Box::pin(sleep(self.limits().close_time + LINGER)).await;
        };
        tokio::select! {
            biased;
            () = work => {}
            () = overdue => info!("cut off by shutdown"),
        }
    }

    /// A step of the handshake that is not worth finishing once the server takes no more clients.
    pub(crate) async fn handshake_until_shutdown<T>(
        &self,
        step: impl Future<Output = T>,
    ) -> Result<T, Ending> {
        let step = self.0.shared.draining.run_until_cancelled(self.handshake(step));
        step.await.unwrap_or(Err(Ending::ShuttingDown))
    }
}
