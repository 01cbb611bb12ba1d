//! A connection that the limits have let in.

use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::{Arc, OnceLock};

use tokio::time::{Instant, sleep, timeout_at};
use tokio_util::sync::CancellationToken;
use tokio_util::task::task_tracker::TaskTrackerToken;
use tracing::{Span, field, info, info_span};
use ttyflow::{LoginMethod, Peer, Protocol};

use super::server_state::{LINGER, ServerState};
use crate::access_log::AccessLog;
use crate::admission::Permit;
use crate::end_reason::EndReason;
use crate::limits::Limits;

/// A connection counts against the limits, and shutdown waits for it, until its last clone is
/// dropped.
#[derive(Clone)]
pub(crate) struct Connection(Arc<ConnectionState>);

struct ConnectionState {
    server: Arc<ServerState>,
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
        server: &Arc<ServerState>,
        protocol: Protocol,
        address: Option<SocketAddr>,
    ) -> Result<Self, EndReason> {
        // Taken before the check, so that shutdown either waits for this connection or refuses it.
        let task = server.tasks.token();
        let may_resume = server.settings.resume_time.is_some() && protocol != Protocol::Telnet;
        let permit = match server.draining.is_cancelled() {
            true => Err(EndReason::ShuttingDown),
            false => server.admission.admit(may_resume),
        };
        let permit =
            permit.inspect_err(|reason| AccessLog { address, protocol }.refused(reason))?;
        let connection = Self::with_permit(server, protocol, Arc::new(permit), task);
        if let Some(address) = address {
            connection.set_address(address)?;
        }
        Ok(connection)
    }

    fn with_permit(
        server: &Arc<ServerState>,
        protocol: Protocol,
        permit: Arc<Permit>,
        task: TaskTrackerToken,
    ) -> Self {
        Self(Arc::new(ConnectionState {
            server: server.clone(),
            protocol,
            address: OnceLock::new(),
            handshake_deadline: Instant::now() + server.settings.limits.handshake_time,
            closing: server.closing.child_token(),
            permit,
            _task: task,
        }))
    }

    /// Gives an address to a connection that was admitted with none, and applies that address's
    /// limits. A refusal is logged.
    pub(crate) fn set_address(&self, address: SocketAddr) -> Result<(), EndReason> {
        let address = self.0.address.get_or_init(|| address);
        self.check_lockout()?;
        self.0.permit.count_under(address.ip()).inspect_err(|reason| self.log().refused(reason))
    }

    /// Admits one of several sessions that share this connection. One at a time uses the
    /// connection's own permit, and each further one counts as a new connection.
    pub(crate) fn admit_session(&self) -> Result<Self, EndReason> {
        let ConnectionState { server, protocol, permit, .. } = &*self.0;
        // A session and its handler each hold the permit until they have ended.
        if Arc::strong_count(permit) > 1 {
            return Self::admit(server, *protocol, self.address());
        }
        let session = Self::with_permit(server, *protocol, permit.clone(), server.tasks.token());
        if let Some(address) = self.address() {
            session.0.address.get_or_init(|| address);
        }
        Ok(session)
    }

    /// Fails, and logs that, if the connection was let in only so that it could resume a session.
    pub(super) fn check_new_session(&self) -> Result<(), EndReason> {
        self.0.permit.check_new_session().inspect_err(|reason| self.log().refused(reason))
    }

    pub(crate) fn address(&self) -> Option<SocketAddr> {
        self.0.address.get().copied()
    }

    /// The span in which to serve the connection.
    pub(crate) fn span(&self) -> Span {
        let address = self.address().map(field::display);
        info_span!("connection", transport = self.0.protocol.name(), address)
    }

    /// A description of the client as far as the connection knows it, for the handshake to add to.
    pub(crate) fn new_peer(&self) -> Peer {
        Peer::default()
            .with_protocol(self.0.protocol)
            .with_address(self.address())
            .with_max_size(self.limits().terminal_size)
            .with_budget(self.0.server.budget.clone())
            .with_shutdown_notice(self.0.server.shutdown_notice.clone())
    }

    pub(crate) fn server(&self) -> &Arc<ServerState> {
        &self.0.server
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.0.server.settings.limits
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
        self.0.server.admission.record_failed_login(self.address().map(|address| address.ip()));
    }

    /// Fails, and logs that, if the address has had too many failed logins.
    pub(crate) fn check_lockout(&self) -> Result<(), EndReason> {
        let admission = &self.0.server.admission;
        if self.address().is_some_and(|address| admission.is_locked_out(address.ip())) {
            self.log().refused(EndReason::TooManyFailedLogins);
            return Err(EndReason::TooManyFailedLogins);
        }
        Ok(())
    }

    /// Runs one step of the handshake. All the steps share one deadline.
    pub(crate) async fn handshake<T>(&self, step: impl Future<Output = T>) -> Result<T, EndReason> {
        let step = timeout_at(self.0.handshake_deadline, step);
        match self.0.closing.run_until_cancelled(step).await {
            Some(Ok(done)) => Ok(done),
            Some(Err(_)) => Err(EndReason::HandshakeTooSlow(self.limits().handshake_time)),
            None => Err(EndReason::ShuttingDown),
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
    ) -> Result<T, EndReason> {
        let step = self.0.server.draining.run_until_cancelled(self.handshake(step));
        step.await.unwrap_or(Err(EndReason::ShuttingDown))
    }
}
