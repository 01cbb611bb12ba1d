use ttyflow::{ControlChars, Peer, Size, TerminalType};

use super::admitted::Connection;
use crate::login::Grant;
use ttyflow::LoginMethod;

const MAX_VARIABLES: usize = 32;
/// For a user name, and for a variable's name and value together.
pub(crate) const LONGEST_TEXT: usize = 256;

/// What a handshake has learned about a client.
#[derive(Clone, Debug, Default)]
pub(crate) struct Client {
    /// Empty if the client has not said.
    pub(crate) terminal_type: String,
    pub(crate) user: Option<String>,
    pub(crate) public_key: Option<String>,
    pub(crate) control_chars: ControlChars,
    pub(crate) baud_rate: Option<u32>,
    pub(crate) details: Details,
    env: Vec<(String, String)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Details {
    pub(crate) login_method: LoginMethod,
    pub(crate) verified_user: Option<String>,
    pub(crate) login_data: Option<std::sync::Arc<dyn std::any::Any + Send + Sync>>,
    pub(crate) arguments: Vec<String>,
    pub(crate) query: String,
    pub(crate) forbids_queries: bool,
}

impl Client {
    pub(crate) fn set_login(&mut self, method: LoginMethod, grant: Grant) {
        self.details.login_method = method;
        self.details.verified_user = grant.user;
        self.details.login_data = grant.data;
    }

    /// Returns false, and keeps nothing, if the variable is too long or one too many.
    pub(crate) fn set_env(&mut self, name: &str, value: &str) -> bool {
        let others = self.env.iter().filter(|(known, _)| known != name).count();
        let fits = others < MAX_VARIABLES && name.len() + value.len() <= LONGEST_TEXT;
        if fits {
            self.env.retain(|(known, _)| known != name);
            self.env.push((name.into(), value.into()));
        }
        fits
    }

    pub(super) fn into_peer(
        self,
        terminal_type: TerminalType,
        size: Size,
        connection: &Connection,
    ) -> Peer {
        let mut peer = Peer::new(terminal_type)
            .with_size(size)
            .with_control_chars(self.control_chars)
            .with_protocol(connection.protocol())
            .with_shutdown_notice(connection.shared().shutdown_notice.clone())
            .with_login_method(self.details.login_method)
            .with_arguments(self.details.arguments)
            .with_queries(!self.details.forbids_queries)
            .with_query(self.details.query);
        if let Some(user) = self.details.verified_user {
            peer = peer.with_verified_user(user);
        }
        if let Some(data) = self.details.login_data {
            peer = peer.with_login_data(data);
        }
        if let Some(address) = connection.address() {
            peer = peer.with_address(address);
        }
        if let Some(user) = self.user {
            peer = peer.with_claimed_user(user);
        }
        if let Some(key) = self.public_key {
            peer = peer.with_public_key(key);
        }
        if let Some(rate) = self.baud_rate {
            peer = peer.with_baud_rate(rate);
        }
        self.env.into_iter().fold(peer, |peer, (name, value)| peer.with_env(name, value))
    }
}
