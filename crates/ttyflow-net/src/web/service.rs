use std::convert::Infallible;
use std::fmt;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::extract::ConnectInfo;
use hyper::http::request::Parts;
use hyper::{Request, Response};
use tracing::{Instrument, info_span};

use super::body::{WebBody, refusal};
use super::settings::Web;
use super::{http, socket};
use crate::connection::Connection;
use crate::server::Server;
use crate::socket::canonical;
use ttyflow::Protocol;

/// The web transport as a tower `Service`, to mount in a router of your own.
///
/// It learns a client's address from a `SocketAddr` among the request's extensions, or else from
/// axum 0.8's `ConnectInfo<SocketAddr>`. With neither, the handler sees no address, and there is no
/// limit for each address. WebSockets need HTTP/1.1.
///
/// Its traits are those of `tower-service` 0.3, `http` 1 and `http-body` 1.
///
/// It keeps its [`Server`] alive, as a clone would.
///
/// ```no_run
/// # use std::net::SocketAddr;
/// # use ttyflow_net::{Server, Web};
/// # async fn app(_: ttyflow::Terminal) {}
/// # async fn run() -> std::io::Result<()> {
/// let server = Server::new(app);
/// let router = axum::Router::new().route_service("/terminal", server.web_service(Web::new()));
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:8080").await?;
/// axum::serve(listener, router.into_make_service_with_connect_info::<SocketAddr>()).await
/// # }
/// ```
#[derive(Clone)]
pub struct WebService {
    server: Server,
    web: Arc<Web>,
}

impl Server {
    /// The web transport for a router of your own. Its terminals share this server's handler,
    /// limits and shutdown.
    #[must_use]
    pub fn web_service(&self, web: Web) -> WebService {
        WebService { server: self.clone(), web: Arc::new(web) }
    }
}

impl WebService {
    /// The client behind a trusted proxy is not known until its headers are read.
    fn client_address(&self, from: Option<SocketAddr>) -> Option<SocketAddr> {
        from.filter(|from| !self.web.is_trusted_proxy(from.ip()))
    }

    async fn answer(self, head: Parts, from: Option<SocketAddr>) -> Response<WebBody> {
        let address = self.client_address(from);
        let connection = match Connection::admit(&self.server.shared, Protocol::Web, address) {
            Ok(connection) => connection,
            Err(reason) => return refusal(&reason),
        };
        let (response, upgrade) = http::answer(&self.web, &connection, head, from).await;
        if let Some(upgrade) = upgrade {
            tokio::spawn(socket::serve(connection, upgrade).in_current_span());
        }
        response
    }
}

impl<B> tower_service::Service<Request<B>> for WebService {
    type Response = Response<WebBody>;
    type Error = Infallible;
    type Future = Pin<Box<dyn Future<Output = Result<Self::Response, Infallible>> + Send>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let (head, _) = request.into_parts();
        let from_axum = || head.extensions.get().map(|&ConnectInfo(address)| address);
        let from = head.extensions.get().copied().or_else(from_axum).map(canonical);
        let span = info_span!(
            "connection",
            transport = "web",
            address = self.client_address(from).map(tracing::field::display)
        );
        let answer = self.clone().answer(head, from).instrument(span);
        Box::pin(async { Ok(answer.await) })
    }
}

impl fmt::Debug for WebService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WebService").field("server", &self.server).field("web", &self.web).finish()
    }
}
