//! The log events that tools such as fail2ban follow. The manual gives their form.
//!
//! They belong to no span, and the address is their first field, so that nothing which a client
//! chose can come before it on the line.

use std::fmt::Display;
use std::net::SocketAddr;

use tracing::field::display;
use tracing::info;

use ttyflow::{LoginMethod, Protocol};

const TARGET: &str = "ttyflow_net::access";

/// Whom an event is about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AccessLog {
    pub(crate) address: Option<SocketAddr>,
    pub(crate) protocol: Protocol,
}

impl AccessLog {
    pub(crate) fn accepted(self, method: LoginMethod, user: Option<&str>, key: Option<&str>) {
        let transport = self.protocol.name();
        info!(
            target: TARGET,
            parent: None,
            ip = self.ip(),
            transport,
            ?method,
            user,
            key,
            "login accepted"
        );
    }

    pub(crate) fn failed(self, method: LoginMethod, user: Option<&str>) {
        let transport = self.protocol.name();
        info!(
            target: TARGET,
            parent: None,
            ip = self.ip(),
            transport,
            ?method,
            user,
            "login failed"
        );
    }

    pub(crate) fn refused(self, reason: impl Display) {
        let transport = self.protocol.name();
        let reason = reason.to_string();
        info!(
            target: TARGET,
            parent: None,
            ip = self.ip(),
            transport,
            reason,
            "connection refused"
        );
    }

    fn ip(self) -> impl tracing::Value {
        display(self.address.map_or_else(|| "-".to_owned(), |address| address.ip().to_string()))
    }
}
