//! A terminal on a WebSocket.
//!
//! Binary messages carry the terminal's bytes, both ways. The client's text message
//! `resize COLSxROWS` gives its size, which `WIDTHxHEIGHT` in pixels may follow. Other text is not
//! input. The client's first message starts the session, and the close frame says why that ended.
//!
//! A client that can resume says `resume` before that, or `resume TOKEN` when it returns. Only such
//! a client is ever sent text: `session TOKEN SECONDS`, and `keepalive` when there is no output.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use futures::stream::{SplitSink, SplitStream};
use futures::{SinkExt, StreamExt};
use hyper::upgrade::{OnUpgrade, Upgraded};
use hyper_util::rt::TokioIo;
use tokio::io::AsyncWriteExt;
use tokio::time::timeout;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::error::ProtocolError;
use tokio_tungstenite::tungstenite::protocol::frame::coding::CloseCode;
use tokio_tungstenite::tungstenite::protocol::{CloseFrame, Role, WebSocketConfig};
use tokio_tungstenite::tungstenite::{Error, Message};
use tracing::{debug, warn};
use ttyflow::{Peer, PixelSize, Size};

use crate::connection::{self, ClientLink, Connection, Outgoing, ResumeBy, TerminalRequest};
use crate::end_reason::EndReason;

const READ_BUFFER: usize = 1024;
/// Twice what one message of output needs. Only unread answers to pings can fill the rest.
const WRITE_BUFFER: usize = 16 * 1024;
const LONGEST_CLOSE_REASON: usize = 123;
/// A browser may not notice for minutes that its network is gone, so the page expects a message
/// this often.
const KEEPALIVE_INTERVAL: Duration = Duration::from_secs(4);
const TOKEN_BYTES: usize = 32;

type WebSocket = WebSocketStream<TokioIo<Upgraded>>;
type MessageSink = SplitSink<WebSocket, Message>;

/// A request that has been granted a WebSocket.
pub(super) struct Upgrade {
    pub(super) pending: OnUpgrade,
    pub(super) peer: Result<Box<Peer>, EndReason>,
}

pub(super) async fn serve(connection: Connection, upgrade: Upgrade) {
    let Ok(Ok(upgraded)) = connection.handshake(upgrade.pending).await else {
        return debug!("the upgrade was not completed");
    };
    let message_size = connection.limits().message_size;
    let config = WebSocketConfig::default()
        .read_buffer_size(READ_BUFFER)
        .write_buffer_size(0)
        .max_write_buffer_size(WRITE_BUFFER)
        .max_frame_size(Some(message_size))
        .max_message_size(Some(message_size));
    let socket = WebSocket::from_raw_socket(TokioIo::new(upgraded), Role::Server, Some(config));
    let (sink, stream) = socket.await.split();
    let link = ClientLink::new();
    let mut receiver =
        MessageReader { stream, link: link.clone(), message_size, is_opening: true, token: None };

    let peer = match connection.handshake(receiver.receive_opening()).await {
        Ok(Ok(true)) => upgrade.peer,
        Ok(Ok(false) | Err(_)) => Err(link.status().violation.clone().unwrap_or(EndReason::HungUp)),
        Err(reason) => Err(reason),
    };
    let resume_time = connection.server().settings.resume_time;
    let resume_by = match receiver.token.take() {
        Some(token) if !token.is_empty() => Some(ResumeBy::Token(token)),
        Some(_) if resume_time.is_some() => new_token().map(ResumeBy::NewToken),
        _ => None,
    };
    let greeting = match (&resume_by, resume_time) {
        (Some(ResumeBy::NewToken(token)), Some(time)) => {
            Some(format!("session {token} {}", time.as_secs()))
        }
        (Some(_), _) => Some("keepalive".into()),
        (None, _) => None,
    };
    let request =
        peer.map(|peer| TerminalRequest { peer: *peer, term: String::new(), resume_by }.into());
    connection::serve(&connection, request, &link, exchange(receiver, sink, greeting)).await;
}

fn new_token() -> Option<String> {
    let mut bytes = [0; TOKEN_BYTES];
    let filled = getrandom::fill(&mut bytes);
    filled
        .inspect_err(|error| warn!(%error, "no random token, so this page cannot resume"))
        .ok()?;
    Some(BASE64_URL_SAFE_NO_PAD.encode(bytes))
}

async fn exchange(
    mut receiver: MessageReader,
    mut sink: MessageSink,
    greeting: Option<String>,
) -> Result<(), Error> {
    let link = receiver.link.clone();
    tokio::try_join!(receiver.run(), send(&mut sink, &link, greeting))?;
    // Closing with input unread resets the connection, and the client may lose the reason.
    if let Ok(socket) = sink.reunite(receiver.stream) {
        let mut socket = socket.into_inner();
        socket.shutdown().await?;
        tokio::io::copy(&mut socket, &mut tokio::io::sink()).await?;
    }
    Ok(())
}

struct MessageReader {
    stream: SplitStream<WebSocket>,
    link: Arc<ClientLink>,
    message_size: usize,
    /// Whether the next message is the first.
    is_opening: bool,
    /// The text after `resume`, if that was the first message.
    token: Option<String>,
}

impl MessageReader {
    /// Receives up to the message that starts the session, and tells whether it came.
    async fn receive_opening(&mut self) -> Result<bool, Error> {
        let is_open = self.receive().await?;
        self.is_opening = false;
        if is_open && self.token.is_some() { self.receive().await } else { Ok(is_open) }
    }

    async fn run(&mut self) -> Result<(), Error> {
        while self.receive().await? {}
        Ok(())
    }

    /// Passes the next message on, and any control frames before it. Returns false if the socket
    /// has closed or the client has broken a rule. Cancel-safe.
    async fn receive(&mut self) -> Result<bool, Error> {
        let violation = loop {
            self.link.input_room().await;
            match self.stream.next().await {
                Some(Ok(Message::Binary(data))) => {
                    self.link.push_input(&data);
                    return Ok(true);
                }
                Some(Ok(Message::Text(text))) if self.obey(&text) => return Ok(true),
                Some(Ok(Message::Text(_))) => break EndReason::UnknownText,
                Some(Ok(Message::Close(_))) => self.link.update(|it| it.has_left = true),
                Some(Ok(_)) => {}
                Some(Err(Error::Capacity(_))) => {
                    break EndReason::MessageTooLong(self.message_size);
                }
                Some(Err(Error::Utf8(_))) => break EndReason::InvalidText,
                Some(Err(Error::Protocol(error)))
                    if error != ProtocolError::ResetWithoutClosingHandshake =>
                {
                    break EndReason::ProtocolError(error.to_string());
                }
                Some(Err(error)) => return Err(error),
                None => {
                    self.link.end_input();
                    return Ok(false);
                }
            }
        };
        self.link.report_violation(violation);
        Ok(false)
    }

    /// Acts on a text message. Returns false if it has no meaning.
    fn obey(&mut self, text: &str) -> bool {
        let mut words = text.split_whitespace();
        match words.next() {
            Some("keepalive") => {}
            Some("resume") if self.is_opening => {
                self.token = Some(words.next().unwrap_or_default().into());
            }
            Some("resize") => {
                // A page that is not laid out yet may give a size that is no number.
                let (size, pixels) = parse_resize(text).unwrap_or_default();
                self.link.resize(size, pixels);
            }
            _ => return text.is_empty(),
        }
        true
    }
}

fn parse_resize(text: &str) -> Option<(Size, PixelSize)> {
    let count = |text: &str| Some(text.parse::<u64>().ok()?.try_into().unwrap_or(u16::MAX));
    let mut pairs = text.split_whitespace().skip(1).map(|pair| {
        let (across, down) = pair.split_once('x')?;
        count(across).zip(count(down))
    });
    let (cols, rows) = pairs.next()??;
    let (width, height) = pairs.next().flatten().unwrap_or_default();
    Some((Size::new(rows, cols), PixelSize::new(width.into(), height.into())))
}

/// Sends the output, and then the close frame. Only a client that gets a `greeting` is sent text.
async fn send(
    sink: &mut MessageSink,
    link: &ClientLink,
    greeting: Option<String>,
) -> Result<(), Error> {
    let takes_text = greeting.is_some();
    if let Some(greeting) = greeting {
        sink.send(Message::text(greeting)).await?;
    }
    let reason = loop {
        let output = match takes_text {
            true => timeout(KEEPALIVE_INTERVAL, link.next_output()).await.ok(),
            false => Some(link.next_output().await),
        };
        match output {
            None => sink.send(Message::text("keepalive")).await?,
            Some(Outgoing::Bytes(data)) => sink.send(Message::binary(data)).await?,
            Some(Outgoing::End(reason)) => break reason,
        }
    };
    let code = match reason {
        EndReason::Exited(_) | EndReason::Interrupted | EndReason::HungUp => CloseCode::Normal,
        EndReason::ShuttingDown => CloseCode::Away,
        EndReason::MessageTooLong(_) => CloseCode::Size,
        EndReason::UnknownText => CloseCode::Unsupported,
        EndReason::InvalidText => CloseCode::Invalid,
        EndReason::ProtocolError(_) => CloseCode::Protocol,
        EndReason::Failed | EndReason::Panicked => CloseCode::Error,
        _ => CloseCode::Policy,
    };
    let mut reason = reason.to_string();
    while reason.len() > LONGEST_CLOSE_REASON {
        reason.pop();
    }
    sink.send(Message::Close(Some(CloseFrame { code, reason: reason.into() }))).await?;
    link.update(|it| it.is_delivered = true);
    Ok(())
}
