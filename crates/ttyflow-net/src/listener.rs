//! Takes a connection from the listening socket as far as its transport.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket, ToSocketAddrs};
use tokio::time::sleep;
use tracing::{Instrument, debug, error, warn};

use crate::access_log::AccessLog;
use crate::connection::{Connection, ServerState};
use crate::end_reason::EndReason;
use crate::proxy;
use crate::socket::{self, ByteStream, Socket, canonical};
use crate::transport::Transport;

/// Room for a crowd that reconnects at once. The system may allow less.
const BACKLOG: u32 = 4096;

/// Out of descriptors, `accept` fails at once for as long as a client waits.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

/// Listens on the first of the addresses that `address` resolves to that can be bound.
pub(crate) async fn bind(address: impl ToSocketAddrs) -> io::Result<TcpListener> {
    let mut result = Err(io::Error::new(io::ErrorKind::InvalidInput, "the name has no address"));
    for address in tokio::net::lookup_host(address).await? {
        result = result.or_else(|_| {
            let socket =
                if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
            socket.set_reuseaddr(cfg!(unix))?;
            socket.bind(address)?;
            socket.listen(BACKLOG)
        });
    }
    result
}

pub(crate) async fn accept_all(
    server: Arc<ServerState>,
    listener: TcpListener,
    transport: Transport,
) {
    while let Some(accepted) = server.draining.run_until_cancelled(listener.accept()).await {
        match accepted {
            Ok((stream, from)) => spawn(server.clone(), stream, Some(from), transport.clone()),
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
            Err(error) => {
                error!(%error, "cannot accept a connection");
                sleep(PAUSE_AFTER_ERROR).await;
            }
        }
    }
}

pub(crate) fn spawn(
    server: Arc<ServerState>,
    stream: impl ByteStream + 'static,
    from: Option<SocketAddr>,
    transport: Transport,
) {
    let mut socket = socket::prepare(stream, transport.driver.protocol());
    let tasks = server.tasks.clone();
    // Boxed, so that a running connection holds no room for it.
    let start = Box::pin(async move {
        match admit(&server, &mut socket, from.map(canonical), &transport).await {
            Ok(Some((connection, from))) => {
                let span = connection.span();
                return Some(transport.driver.serve(connection, socket, from).instrument(span));
            }
            Ok(None) => {}
            Err(reason) => server.refuse(socket, &transport.driver.refusal(&reason)).await,
        }
        None
    });
    tasks.spawn(async {
        let Some(serving) = start.await else { return };
        serving.await;
    });
}

/// Applies the limits, and reads the PROXY header if the transport wants one. Returns the
/// connection and where it comes from, or `None` if it is to be dropped without a word.
async fn admit(
    server: &Arc<ServerState>,
    socket: &mut Socket,
    from: Option<SocketAddr>,
    Transport { driver, is_trusted_proxy }: &Transport,
) -> Result<Option<(Connection, Option<SocketAddr>)>, EndReason> {
    let protocol = driver.protocol();
    let is_client = |from: &SocketAddr| !driver.is_forwarded_by(from.ip());
    let Some(is_trusted) = is_trusted_proxy else {
        return Ok(Some((Connection::admit(server, protocol, from.filter(is_client))?, from)));
    };
    let Some(proxy) = from.filter(|proxy| is_trusted(proxy.ip())) else {
        AccessLog { address: from, protocol }.refused("The address is not a trusted proxy.");
        return Ok(None);
    };
    // Until the header names the client, the connection counts against the total only. A refusal
    // is logged with no address, since a ban must not hit the proxy.
    let connection = Connection::admit(server, protocol, None)?;
    match connection.handshake(proxy::read_source(socket)).await {
        Ok(Ok(source)) => {
            let from = source.map_or(proxy, canonical);
            if is_client(&from) {
                connection.set_address(from)?;
            }
            return Ok(Some((connection, Some(from))));
        }
        Ok(Err(error)) if error.kind() == io::ErrorKind::InvalidData => {
            warn!(%proxy, %error, "refused: the PROXY header is missing or malformed");
        }
        // This is what a balancer's plain TCP health check looks like.
        Ok(Err(error)) => debug!(%proxy, %error, "no PROXY header"),
        Err(EndReason::ShuttingDown) => {}
        Err(_) => warn!(%proxy, "refused: no PROXY header within the handshake time"),
    }
    Ok(None)
}
