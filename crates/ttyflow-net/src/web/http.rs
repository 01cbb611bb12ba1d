//! Decides what a request gets: the page, one of its files, a WebSocket or a refusal.

use std::net::SocketAddr;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::http::request::Parts;
use hyper::upgrade::OnUpgrade;
use hyper::{Method, Response, StatusCode, Version};
use tokio_tungstenite::tungstenite::handshake::derive_accept_key;

use super::authentication::{Refusal, check_password, log_in};
use super::body::{WebBody, refusal, set, text};
use super::forwarded;
use super::request::WebRequest;
use super::request::query_values;
use super::settings::Web;
use super::socket::Upgrade;
use crate::arguments;
use crate::connection::{Client, Connection};
use crate::ending::Ending;
use crate::login::Grant;
use ttyflow::LoginMethod;

/// The request came `from` the client, or from a trusted proxy if `connection` has no address yet.
pub(super) async fn answer(
    web: &Web,
    connection: &Connection,
    mut head: Parts,
    from: Option<SocketAddr>,
) -> (Response<WebBody>, Option<Upgrade>) {
    if let Some(proxy) = from.filter(|_| connection.address().is_none()) {
        let client = forwarded::client_address(&head.headers, proxy, |it| web.is_trusted_proxy(it));
        if let Err(reason) = connection.set_address(client) {
            return (refusal(&reason), None);
        }
        tracing::Span::current().record("address", tracing::field::display(client));
    }
    let pending = head.extensions.remove::<OnUpgrade>();
    let method = head.method.clone();
    let request = WebRequest::from_head(head, connection.address());
    let wants_socket = has_token(&request, header::UPGRADE, "websocket");
    match method {
        Method::GET if wants_socket => match open(web, connection, request, pending).await {
            Ok((response, upgrade)) => (response, Some(upgrade)),
            Err(refusal) => (*refusal, None),
        },
        Method::GET | Method::HEAD => match request.query("asset") {
            Some(asset) => (web.page.asset(&asset), None),
            // A browser asks its user for a password only when a page needs one.
            None => match check_password(web, connection, &request).await {
                Ok(_) => (web.page.html(&web.appearance), None),
                Err(refusal) => (*refusal, None),
            },
        },
        // A browser hides why a WebSocket was refused, so the page asks again in this way.
        Method::POST => match log_in(web, connection, request).await {
            Ok(_) => (text(StatusCode::NO_CONTENT, ""), None),
            Err(refusal) => (*refusal, None),
        },
        _ => {
            let mut response = text(StatusCode::METHOD_NOT_ALLOWED, "This is a terminal.");
            set(&mut response, header::ALLOW, "GET, HEAD, POST");
            (response, None)
        }
    }
}

/// The opening handshake of RFC 6455.
async fn open(
    web: &Web,
    connection: &Connection,
    request: WebRequest,
    pending: Option<OnUpgrade>,
) -> Result<(Response<WebBody>, Upgrade), Refusal> {
    let accept = accept_key(&request);
    let (Some(accept), Some(pending)) = (accept, pending) else {
        let mut response = text(StatusCode::BAD_REQUEST, "This needs WebSocket 13 on HTTP/1.1.");
        set(&mut response, header::SEC_WEBSOCKET_VERSION, "13");
        return Err(response.into());
    };
    let query = request.raw_query().to_owned();
    let (method, grant) = log_in(web, connection, request).await?;
    connection.log().accepted(method, grant.user(), None);
    let client = describe(connection, method, grant, query).map(Box::new);

    let mut response = Response::new(WebBody::default());
    *response.status_mut() = StatusCode::SWITCHING_PROTOCOLS;
    set(&mut response, header::CONNECTION, "upgrade");
    set(&mut response, header::UPGRADE, "websocket");
    response.headers_mut().insert(header::SEC_WEBSOCKET_ACCEPT, accept);
    Ok((response, Upgrade { pending, client }))
}

/// The answer to the client's key, if its handshake has all that section 4.2.1 requires.
fn accept_key(request: &WebRequest) -> Option<HeaderValue> {
    let only = |name| {
        let mut values = request.headers().get_all(name).into_iter();
        values.next().filter(|_| values.next().is_none())
    };
    let key = only(header::SEC_WEBSOCKET_KEY)?;
    let is_valid = request.version() == Version::HTTP_11
        && only(header::HOST).is_some()
        && has_token(request, header::CONNECTION, "upgrade")
        && only(header::SEC_WEBSOCKET_VERSION)? == "13"
        && BASE64_STANDARD.decode(key).is_ok_and(|nonce| nonce.len() == 16);
    HeaderValue::try_from(derive_accept_key(key.as_bytes())).ok().filter(|_| is_valid)
}

/// xterm.js is an `xterm-256color`, the default, with 24-bit colour.
fn describe(
    connection: &Connection,
    method: LoginMethod,
    grant: Grant,
    query: String,
) -> Result<Client, Ending> {
    let mut client = Client::default();
    client.user = grant.user.clone();
    client.set_login(method, grant);
    client.set_env("COLORTERM", "truecolor");
    if connection.shared().settings.takes_arguments {
        client.details.arguments = arguments::collect(query_values(&query, "arg"))?;
    }
    client.details.query = query;
    Ok(client)
}

fn has_token(request: &WebRequest, name: HeaderName, token: &str) -> bool {
    let lists = request.headers().get_all(name).into_iter().filter_map(|list| list.to_str().ok());
    lists.flat_map(|list| list.split(',')).any(|item| item.trim().eq_ignore_ascii_case(token))
}
