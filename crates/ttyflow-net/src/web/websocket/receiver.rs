//! Passes the client's messages to its link.

use std::sync::Arc;

use futures::StreamExt;
use futures::stream::SplitStream;
use tokio_tungstenite::tungstenite::error::ProtocolError;
use tokio_tungstenite::tungstenite::protocol::CloseFrame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::CloseCode;
use tokio_tungstenite::tungstenite::{Error, Message};
use ttyflow::{PixelSize, Size};

use super::WebSocket;
use crate::connection::{ClientLink, OutputPosition};
use crate::end_reason::EndReason;
use crate::web::request::query_values;

/// What the client's first message was. A token names the session that it returns to.
pub(super) enum Opening {
    /// Keys or a size. The client knows only binary messages.
    Plain,
    /// `resume`: the client can return after a break.
    Resume { token: Option<String> },
    /// `start`: it also counts what it sends and receives, so that a break loses nothing.
    Start { token: Option<String>, can_inflate: bool, has_our_widths: bool },
}

pub(super) struct MessageReceiver {
    pub(super) stream: SplitStream<WebSocket>,
    pub(super) opening: Opening,
    link: Arc<ClientLink>,
    message_size: usize,
    /// Whether the next message is the first.
    is_opening: bool,
}

impl MessageReceiver {
    pub(super) fn new(
        stream: SplitStream<WebSocket>,
        link: Arc<ClientLink>,
        message_size: usize,
    ) -> Self {
        Self { stream, opening: Opening::Plain, link, message_size, is_opening: true }
    }

    /// Receives up to the message that starts the session, and tells whether it came.
    pub(super) async fn receive_opening(&mut self) -> Result<bool, Error> {
        let is_open = self.receive().await?;
        self.is_opening = false;
        let needs_more = is_open && !matches!(self.opening, Opening::Plain);
        if needs_more { self.receive().await } else { Ok(is_open) }
    }

    pub(super) async fn run(&mut self) -> Result<(), Error> {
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
                    match self.opening {
                        Opening::Start { .. } => self.link.push_message(&data, true),
                        _ => self.link.push_input(&data),
                    }
                    return Ok(true);
                }
                Some(Ok(Message::Text(text))) if self.obey(&text) => return Ok(true),
                Some(Ok(Message::Text(_))) => break EndReason::UnknownText,
                // To the session, this is a break like any other.
                Some(Ok(Message::Close(frame))) if self.may_return(frame.as_ref()) => {
                    self.link.update(|it| it.unloaded_at = Some(tokio::time::Instant::now()));
                    return Err(Error::ConnectionClosed);
                }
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

    /// A browser sends a close frame for a page that is reloaded, too.
    fn may_return(&self, frame: Option<&CloseFrame>) -> bool {
        matches!(self.opening, Opening::Start { .. })
            && frame.is_some_and(|frame| frame.code != CloseCode::Normal)
    }

    /// Acts on a text message. Returns false if it has no meaning.
    fn obey(&mut self, text: &str) -> bool {
        if let (Opening::Start { .. }, Some(bytes)) = (&self.opening, text.strip_prefix("once ")) {
            self.link.push_message(bytes.as_bytes(), false);
            return true;
        }
        let mut words = text.split_whitespace();
        match words.next() {
            Some("keepalive") => {}
            Some("resume") if self.is_opening => {
                self.opening = Opening::Resume { token: words.next().map(String::from) };
            }
            Some("start") if self.is_opening => self.start(words.next().unwrap_or_default()),
            Some("resize") => {
                // A page that is not laid out yet may give a size that is no number.
                let (size, pixels) = parse_resize(text).unwrap_or_default();
                self.link.resize(size, pixels);
            }
            _ => return text.is_empty(),
        }
        true
    }

    fn start(&mut self, fields: &str) {
        let field = |name| query_values(fields, name).next();
        let number = |name| field(name)?.parse().ok();
        let received = number("connection").zip(number("received"));
        let received = received.map(|(connection, bytes)| OutputPosition { connection, bytes });
        self.link.update(|it| it.received = received);
        let [can_inflate, has_our_widths] = ["deflate", "widths"].map(|it| field(it).is_some());
        self.opening = Opening::Start { token: field("token"), can_inflate, has_our_widths };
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
