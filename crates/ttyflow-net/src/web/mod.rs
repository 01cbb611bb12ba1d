//! The web transport: a page on xterm.js, and the WebSocket that it opens.
//!
//! One URL serves both, and the page's files by a query, so it works wherever it is mounted.

mod appearance;
mod authentication;
mod forwarded;
mod http;
mod origin;
mod page;
mod request;
mod response;
mod scripts;
mod service;
mod settings;
mod websocket;

use std::convert::Infallible;
use std::future::poll_fn;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use futures::FutureExt;
use futures::future::BoxFuture;
use hyper::Request;
use hyper::body::Incoming;
use hyper::header::CONNECTION;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use parking_lot::Mutex;
pub use request::WebRequest;
pub use service::WebService;
pub use settings::Web;
use tracing::{debug, info};
use ttyflow::Protocol;
use websocket::Upgrade;

use crate::connection::Connection;
use crate::end_reason::EndReason;
use crate::socket::Socket;
use crate::transport::{Driver, Transport};

const LONGEST_REQUEST_HEAD: usize = 32 * 1024;

impl Transport {
    /// HTTP, with a terminal on the page at every path. There is no TLS: put a proxy in front, or
    /// mount [`Server::web_service`](crate::Server::web_service) in a server that has it.
    pub fn web(web: Web) -> Self {
        Self::new(web)
    }
}

impl Driver for Web {
    fn protocol(&self) -> Protocol {
        Protocol::Web
    }

    fn is_forwarded_by(&self, address: IpAddr) -> bool {
        self.is_trusted_proxy(address)
    }

    fn serve(
        self: Arc<Self>,
        connection: Connection,
        socket: Socket,
        from: Option<SocketAddr>,
    ) -> BoxFuture<'static, ()> {
        Box::pin(async move {
            if let Some(upgrade) = Box::pin(answer_request(&self, &connection, socket, from)).await
            {
                websocket::serve(connection, upgrade).await;
            }
        })
    }

    fn refusal(&self, reason: &EndReason) -> Vec<u8> {
        let status = response::status_of(reason);
        let length = reason.to_string().len();
        let head = "content-type: text/plain; charset=utf-8\r\nconnection: close";
        format!("HTTP/1.1 {status}\r\n{head}\r\ncontent-length: {length}\r\n\r\n{reason}").into()
    }
}

/// Answers one request. A connection that was kept alive would count against the limits.
async fn answer_request(
    web: &Web,
    connection: &Connection,
    socket: Socket,
    from: Option<SocketAddr>,
) -> Option<Upgrade> {
    let granted = Mutex::new(None);
    let respond = |request: Request<Incoming>| {
        let (answering, granted) =
            (http::answer(web, connection, request.map(drop), from), &granted);
        let responding = async move {
            let (mut response, upgrade) = answering.await.unwrap_or_else(|it| (*it, None));
            match upgrade {
                Some(upgrade) => *granted.lock() = Some(upgrade),
                None => response::set(&mut response, CONNECTION, "close"),
            }
            Ok::<_, Infallible>(response)
        };
        responding.boxed()
    };
    let mut exchange = http1::Builder::new()
        .max_buf_size(LONGEST_REQUEST_HEAD)
        .serve_connection(TokioIo::new(socket), service_fn(respond))
        .with_upgrades();
    match connection.handshake_until_shutdown(poll_fn(|cx| exchange.poll_unpin(cx))).await {
        Ok(Ok(())) => {}
        Ok(Err(error)) => debug!(%error, "the request failed"),
        Err(reason) => {
            info!(%reason, "ended");
            let socket = exchange.into_parts()?.io.into_inner();
            connection.server().refuse(socket, &web.refusal(&reason)).await;
        }
    }
    granted.lock().take()
}
