//! The web transport: a page on xterm.js, and the WebSocket that it opens.
//!
//! One URL serves both, and the page's files by a query, so it works wherever it is mounted.

mod appearance;
mod authentication;
mod body;
mod forwarded;
mod http;
mod origin;
mod page;
mod request;
mod service;
mod settings;
mod socket;

use std::convert::Infallible;
use std::future::poll_fn;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

pub use body::WebBody;
use futures::FutureExt;
use futures::future::BoxFuture;
use hyper::body::Incoming;
use hyper::header::CONNECTION;
use hyper::server::conn::http1;
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;
pub use request::WebRequest;
pub use service::WebService;
pub use settings::Web;
use socket::Upgrade;
use tokio::sync::mpsc;
use tracing::{debug, info};

use crate::connection::Connection;
use crate::ending::Ending;
use crate::socket::Socket;
use crate::transport::{Driver, Transport};
use ttyflow::Protocol;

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
            if let Some(upgrade) = Box::pin(answer_request(self, &connection, socket, from)).await {
                socket::serve(connection, upgrade).await;
            }
        })
    }

    fn refusal(&self, reason: &Ending) -> Vec<u8> {
        let status = body::status_of(reason);
        let length = reason.to_string().len();
        let head = "content-type: text/plain; charset=utf-8\r\nconnection: close";
        format!("HTTP/1.1 {status}\r\n{head}\r\ncontent-length: {length}\r\n\r\n{reason}").into()
    }
}

/// Answers one request. A connection that was kept alive would hold a terminal's place.
async fn answer_request(
    web: Arc<Web>,
    connection: &Connection,
    socket: Socket,
    from: Option<SocketAddr>,
) -> Option<Upgrade> {
    let (grant, mut granted) = mpsc::channel(1);
    let responder = Responder { web: web.clone(), connection: connection.clone(), from, grant };
    let mut exchange = Exchange(
        http1::Builder::new()
            .max_buf_size(LONGEST_REQUEST_HEAD)
            .serve_connection(TokioIo::new(socket), responder)
            .with_upgrades(),
    );
    match connection.handshake_until_shutdown(poll_fn(|cx| exchange.0.poll_unpin(cx))).await {
        Ok(Ok(())) => {}
        Ok(Err(error)) => debug!(%error, "the request failed"),
        Err(reason) => {
            info!(%reason, "ended");
            let socket = exchange.0.into_parts()?.io.into_inner();
            connection.shared().refuse(socket, &web.refusal(&reason)).await;
        }
    }
    granted.try_recv().ok()
}

/// Without a name of its own for this type, rustc cannot prove that a future holding it is `Send`.
struct Exchange(http1::UpgradeableConnection<TokioIo<Socket>, Responder>);

#[derive(Clone)]
struct Responder {
    web: Arc<Web>,
    connection: Connection,
    from: Option<SocketAddr>,
    grant: mpsc::Sender<Upgrade>,
}

impl hyper::service::Service<Request<Incoming>> for Responder {
    type Response = Response<WebBody>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn call(&self, request: Request<Incoming>) -> Self::Future {
        let Self { web, connection, from, grant } = self.clone();
        let (head, _) = request.into_parts();
        Box::pin(async move {
            let (mut response, upgrade) = http::answer(&web, &connection, head, from).await;
            if upgrade.is_none_or(|upgrade| grant.try_send(upgrade).is_err()) {
                body::set(&mut response, CONNECTION, "close");
            }
            Ok(response)
        })
    }
}
