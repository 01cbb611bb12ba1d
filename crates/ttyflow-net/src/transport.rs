use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use futures::future::BoxFuture;
use ttyflow::Protocol;

use crate::connection::Connection;
use crate::end_reason::EndReason;
use crate::socket::Socket;

/// How clients reach a listener: by SSH, telnet or WebSocket, directly or through a proxy.
///
/// ```
/// # use ttyflow_net::Transport;
/// let direct = Transport::telnet();
/// let balanced = Transport::telnet().proxy_protocol(|proxy| proxy.is_loopback());
/// ```
#[derive(Clone)]
#[must_use]
pub struct Transport {
    pub(crate) driver: Arc<dyn Driver>,
    pub(crate) is_trusted_proxy: Option<Arc<dyn Fn(IpAddr) -> bool + Send + Sync>>,
}

impl Transport {
    pub(crate) fn new(driver: impl Driver) -> Self {
        Self { driver: Arc::new(driver), is_trusted_proxy: None }
    }

    /// Requires a PROXY protocol header, of version 1 or 2, at the start of every connection.
    /// The address in it is the one that limits count and the handler sees.
    ///
    /// Whoever may send the header can claim any address, so connections are taken only from
    /// addresses for which `is_trusted` returns true.
    pub fn proxy_protocol(
        mut self,
        is_trusted: impl Fn(IpAddr) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.is_trusted_proxy = Some(Arc::new(is_trusted));
        self
    }
}

impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transport")
            .field("protocol", &self.driver.protocol().name())
            .field("proxy_protocol", &self.is_trusted_proxy.is_some())
            .finish()
    }
}

/// What each transport provides.
pub(crate) trait Driver: Send + Sync + 'static {
    fn protocol(&self) -> Protocol;

    /// Whether a connection from `address` is a proxy's, which names its client in this protocol.
    fn is_forwarded_by(&self, _address: IpAddr) -> bool {
        false
    }

    /// Runs a connection from its first byte to its last. It comes `from` the client, or from a
    /// proxy for which `is_forwarded_by` holds, and then `connection` has no address yet.
    fn serve(
        self: Arc<Self>,
        connection: Connection,
        socket: Socket,
        from: Option<SocketAddr>,
    ) -> BoxFuture<'static, ()>;

    /// The bytes that turn a client away with no handshake, in a form that it will show.
    fn refusal(&self, reason: &EndReason) -> Vec<u8>;
}
