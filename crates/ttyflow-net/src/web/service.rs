use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::extract::ConnectInfo;
use futures::future::BoxFuture;
use hyper::{Request, StatusCode};
use tracing::{Instrument, error};
use ttyflow::Protocol;

use super::response::{HttpResponse, Refusal, refuse, text};
use super::settings::Web;
use super::{http, websocket};
use crate::connection::Connection;
use crate::server::Server;
use crate::socket::canonical;

const NO_ADDRESS: &str = "The terminal's service is not told its clients' addresses, which its \
    limits need. Serve the router with `into_make_service_with_connect_info::<SocketAddr>()`, or \
    put a `SocketAddr` among each request's extensions.";

/// The web transport as a tower `Service`, to mount in a router of your own.
///
/// The service learns a client's address from a `SocketAddr` among the request's extensions, or
/// else from axum 0.8's `ConnectInfo<SocketAddr>`. The limits depend on it, so a request with neither
/// gets status 500. Behind a proxy on a Unix socket, add an address to stand for the proxy, with
/// `axum::Extension`, and [trust it](Web::trust_forwarded_for). WebSockets need HTTP/1.1.
/// An HTTP/1.1 request without exactly one `Host` header gets status 400.
///
/// The traits are those of `tower-service` 0.3, `http` 1 and `http-body` 1. A service keeps its
/// [`Server`] alive, as a clone of that would.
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
#[derive(Clone, Debug)]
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

impl<B> tower_service::Service<Request<B>> for WebService {
    type Response = HttpResponse;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let (service, head) = (self.clone(), request.map(drop));
        Box::pin(async { Ok(service.answer(head).await.unwrap_or_else(|refusal| *refusal)) })
    }
}

impl WebService {
    async fn answer(self, head: Request<()>) -> Result<HttpResponse, Refusal> {
        let from_axum = || head.extensions().get().map(|&ConnectInfo(address)| address);
        let Some(from) = head.extensions().get().copied().or_else(from_axum).map(canonical) else {
            error!("{NO_ADDRESS}");
            return Err(text(StatusCode::INTERNAL_SERVER_ERROR, NO_ADDRESS).into());
        };
        // The client behind a trusted proxy is not known until its headers are read.
        let address = Some(from).filter(|from| !self.web.is_trusted_proxy(from.ip()));
        let connection =
            Connection::admit(&self.server.state, Protocol::Web, address).map_err(refuse)?;
        let span = connection.span();
        let answering = http::answer(&self.web, &connection, head, Some(from));
        let (response, upgrade) = answering.instrument(span.clone()).await?;
        if let Some(upgrade) = upgrade {
            tokio::spawn(websocket::serve(connection, upgrade).instrument(span));
        }
        Ok(response)
    }
}
