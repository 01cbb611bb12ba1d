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
    ///
    /// # A page of your own
    ///
    /// Binary messages carry the terminal's bytes both ways. The client's first message starts the
    /// session, and the close frame says why it ended. Its reason is a sentence for the user, which
    /// the page shows.
    ///
    /// | The client sends | The result |
    /// |---|---|
    /// | The text `resize COLSxROWS` | The terminal gets this size. A space and `WIDTHxHEIGHT` may follow, for its size in pixels. A size that cannot be read changes nothing. |
    /// | The text `keepalive`, or empty text | Nothing. It keeps proxies from dropping a quiet connection. |
    /// | The text `resume`, first of all | The next message starts the session. After that, a server that has a resume time sends `session TOKEN SECONDS`. |
    /// | The text `resume TOKEN`, first of all | The next message resumes that session. If there is none, the socket is closed with code 1008, as is a socket whose session is resumed elsewhere. |
    /// | The text `start`, first of all | See below. |
    /// | Any other text, such as keys | The socket is closed with code 1003. |
    /// | Text that is not UTF-8 | Code 1007 |
    /// | A message longer than [`message_size`](crate::Limits::message_size) | Code 1009 |
    /// | Anything else that breaks RFC 6455 | Code 1002, or status 400 for a handshake |
    ///
    /// After `resume`, a page that has sent a token is sent the text `keepalive` at once, and any
    /// page with a token whenever 4 s pass with no output. A page that opens with neither `resume`
    /// nor `start` is never sent text. A close frame ends the session, so a page that wants to
    /// resume must not send one.
    ///
    /// ## Losing nothing in a break
    ///
    /// The built-in page opens with `start FIELDS` in place of `resume`. Its next message starts
    /// the session, and it sends no keys until it is answered with `started FIELDS`. Fields are
    /// written as in a URL's query.
    ///
    /// | Field | In `start` | In `started` |
    /// |---|---|---|
    /// | `deflate` | The page can inflate | Binary messages are one raw deflate stream. Add the bytes `00 00 ff ff` to each. |
    /// | `widths` | The page gives text the columns that `text_width` does | |
    /// | `token` | The session to resume | The session's token. It and the fields below come only if the server has a resume time. |
    /// | `seconds` | | The resume time |
    /// | `keys` | | How many of the page's binary messages the session has read, on all its connections. Send the rest again. |
    /// | `connection` | That of the last `started` | This connection's number |
    /// | `received` | How many bytes of that connection's output the page's terminal has had, after inflating | |
    ///
    /// | Text | From | Meaning |
    /// |---|---|---|
    /// | `once BYTES` | The page | Input that is not counted, and is never sent again: the terminal's replies, and mouse motion |
    /// | `ack KEYS` | The server | The same count as `keys`. It comes after 2 s with no output, and as often while the count grows. |
    /// | `more` | The server | The next binary message is not the last of its batch. Give the terminal whole batches only. |
    ///
    /// Each binary message from the page has to hold whole keys. The server ends a paste at a
    /// break, so to go on with one, send `once` with the sequence that starts a paste. Only a close
    /// frame with code 1000, or with none, ends the session.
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
