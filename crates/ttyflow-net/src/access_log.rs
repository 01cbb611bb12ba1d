//! The log events that tools such as fail2ban follow. The manual gives their form.

use std::fmt::Display;
use std::net::SocketAddr;

use tracing::{field, info};
use ttyflow::{LoginMethod, Protocol};

/// Whom an event is about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AccessLog {
    pub(crate) address: Option<SocketAddr>,
    pub(crate) protocol: Protocol,
}

impl AccessLog {
    pub(crate) fn accepted(self, method: LoginMethod, user: Option<&str>, key: Option<&str>) {
        self.write("login accepted", Some(method), user, key, None);
    }

    pub(crate) fn failed(self, method: LoginMethod, user: Option<&str>) {
        self.write("login failed", Some(method), user, None, None);
    }

    pub(crate) fn refused(self, reason: impl Display) {
        self.write("connection refused", None, None, None, Some(&reason.to_string()));
    }

    /// The event belongs to no span, and the address is its first field, so that nothing which a
    /// client chose can come before it on the line. A field that is `None` is left out.
    fn write(
        self,
        event: &str,
        method: Option<LoginMethod>,
        user: Option<&str>,
        key: Option<&str>,
        reason: Option<&str>,
    ) {
        const TARGET: &str = "ttyflow_net::access";
        let ip = self.address.map_or_else(|| "-".to_owned(), |address| address.ip().to_string());
        let (transport, method) = (self.protocol.name(), method.map(field::debug));
        info!(target: TARGET, parent: None, %ip, transport, method, user, key, reason, "{event}");
    }
}
