//! Decides what a request gets: the page, one of its files, a WebSocket or a refusal.

use std::net::SocketAddr;

use hyper::header::{self, HeaderName};
use hyper::upgrade::OnUpgrade;
use hyper::{Method, Request, StatusCode, Version};
use tokio_tungstenite::tungstenite::handshake::server::create_response_with_body;
use ttyflow::Peer;

use super::authentication::{check_password, log_in};
use super::request::{WebRequest, query_values};
use super::response::{HttpResponse, Refusal, refuse, set, text};
use super::settings::Web;
use super::websocket::Upgrade;
use super::{forwarded, page};
use crate::arguments;
use crate::connection::Connection;
use crate::end_reason::EndReason;

/// The request came `from` the client, or from a trusted proxy if `connection` has no address yet.
pub(super) async fn answer(
    web: &Web,
    connection: &Connection,
    mut head: Request<()>,
    from: Option<SocketAddr>,
) -> Result<(HttpResponse, Option<Upgrade>), Refusal> {
    if let Some(proxy) = from.filter(|_| connection.address().is_none()) {
        let client =
            forwarded::client_address(head.headers(), proxy, |it| web.is_trusted_proxy(it));
        connection.set_address(client).map_err(refuse)?;
        tracing::Span::current().record("address", tracing::field::display(client));
    }
    // RFC 9112, section 3.2. HTTP/1.0 needs no host, and HTTP/2 has it in the URI.
    if head.version() == Version::HTTP_11 && !has_one(&head, header::HOST) {
        return Err(text(StatusCode::BAD_REQUEST, "A request needs one Host header.").into());
    }
    let pending = head.extensions_mut().remove::<OnUpgrade>();
    let request = WebRequest::new(head, connection.address());
    let protocol = request.header("upgrade").unwrap_or_default();
    let response = match *request.head.method() {
        Method::GET if protocol.eq_ignore_ascii_case("websocket") => {
            return open(web, connection, request, pending).await;
        }
        Method::GET | Method::HEAD => match request.query("asset") {
            Some(asset) => page::asset(web, &asset),
            None => {
                // A browser asks its user for a password only when a page needs one.
                check_password(web, connection, &request).await?;
                page::html(web, &request)
            }
        },
        // A browser hides why a WebSocket was refused, so the page asks again in this way.
        Method::POST => {
            let _grant = log_in(web, connection, request).await?;
            text(StatusCode::NO_CONTENT, "")
        }
        _ => {
            let mut response = text(StatusCode::METHOD_NOT_ALLOWED, "This is a terminal.");
            set(&mut response, header::ALLOW, "GET, HEAD, POST");
            response
        }
    };
    Ok((response, None))
}

/// The opening handshake of RFC 6455.
async fn open(
    web: &Web,
    connection: &Connection,
    request: WebRequest,
    pending: Option<OnUpgrade>,
) -> Result<(HttpResponse, Option<Upgrade>), Refusal> {
    let accepted = create_response_with_body(&request.head, Default::default).ok();
    // tungstenite looks only at the first of a repeated header.
    let single = [header::SEC_WEBSOCKET_KEY, header::SEC_WEBSOCKET_VERSION];
    let accepted = accepted.filter(|_| single.into_iter().all(|it| has_one(&request.head, it)));
    let Some((response, pending)) = accepted.zip(pending) else {
        let mut response = text(StatusCode::BAD_REQUEST, "This needs WebSocket 13 on HTTP/1.1.");
        set(&mut response, header::SEC_WEBSOCKET_VERSION, "13");
        return Err(response.into());
    };
    let query = request.raw_query().to_owned();
    let (method, grant) = log_in(web, connection, request).await?;
    connection.log().accepted(method, grant.user(), None);
    let peer = describe(connection, query).map(|peer| Box::new(grant.apply(method, peer)));
    Ok((response, Some(Upgrade { pending, peer })))
}

/// xterm.js is an `xterm-256color`, the default, with 24-bit colour.
fn describe(connection: &Connection, query: String) -> Result<Peer, EndReason> {
    let mut peer = connection.new_peer().with_env("COLORTERM", "truecolor");
    if connection.server().settings.takes_arguments {
        peer = peer.with_arguments(arguments::collect(query_values(&query, "arg"))?);
    }
    Ok(peer.with_query(query))
}

fn has_one(head: &Request<()>, name: HeaderName) -> bool {
    head.headers().get_all(name).iter().count() == 1
}
