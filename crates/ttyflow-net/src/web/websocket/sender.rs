//! Sends a link's output to the client, and then the close frame.

use std::mem;
use std::sync::Arc;
use std::time::Duration;

use futures::SinkExt;
use futures::stream::SplitSink;
use tokio::time::{Instant, timeout};
use tokio_tungstenite::tungstenite::protocol::CloseFrame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::CloseCode;
use tokio_tungstenite::tungstenite::{Error, Message};

use super::WebSocket;
use super::deflate::Deflater;
use crate::connection::{ClientLink, ResumeBy};
use crate::end_reason::EndReason;

const LONGEST_CLOSE_REASON: usize = 123;
/// The least that WebSocket adds to a message.
const FRAME_HEADER: usize = 2;
/// A browser may not notice for minutes that its network is gone, so a page that has said `start`
/// expects a message this often.
const ACK_INTERVAL: Duration = Duration::from_secs(2);
/// How often a page that has said `resume` expects one.
const KEEPALIVE_INTERVAL: Duration = Duration::from_secs(4);

/// The first message, which also decides what text may follow.
pub(super) enum Greeting {
    /// The client is never sent text.
    None,
    /// `keepalive` follows whenever there is no output.
    Text(String),
    /// The answer to `start`. `session` is set, with the resume time, if the client can return.
    Started { session: Option<(ResumeBy, Duration)>, deflates: bool },
}

pub(super) struct MessageSender {
    pub(super) sink: SplitSink<WebSocket, Message>,
    link: Arc<ClientLink>,
    greeting: Greeting,
}

impl MessageSender {
    pub(super) fn new(
        sink: SplitSink<WebSocket, Message>,
        link: Arc<ClientLink>,
        greeting: Greeting,
    ) -> Self {
        Self { sink, link, greeting }
    }

    pub(super) async fn run(&mut self) -> Result<(), Error> {
        match mem::replace(&mut self.greeting, Greeting::None) {
            Greeting::None => {
                while let Some((bytes, _)) = self.link.next_output_part().await {
                    self.sink.send(Message::binary(bytes)).await?;
                }
            }
            Greeting::Text(text) => {
                self.sink.send(Message::text(text)).await?;
                self.send_with_keepalives().await?;
            }
            Greeting::Started { session, deflates } => {
                let can_resume = session.is_some();
                if let Some(text) = self.describe_start(session, deflates).await {
                    self.sink.send(Message::text(text)).await?;
                    self.send_with_acks(can_resume, deflates.then(Deflater::default)).await?;
                }
            }
        }
        self.sink.send(Message::Close(Some(close_frame(&self.link.end_reason())))).await?;
        self.link.update(|it| it.is_delivered = true);
        Ok(())
    }

    async fn send_with_keepalives(&mut self) -> Result<(), Error> {
        loop {
            let message = match timeout(KEEPALIVE_INTERVAL, self.link.next_output_part()).await {
                Ok(Some((bytes, _))) => Message::binary(bytes),
                Ok(None) => return Ok(()),
                Err(_) => Message::text("keepalive"),
            };
            self.sink.send(message).await?;
        }
    }

    /// `None` if the client was refused its session.
    ///
    /// The token is in this text, and so is never compressed together with what others can write.
    async fn describe_start(
        &self,
        session: Option<(ResumeBy, Duration)>,
        deflates: bool,
    ) -> Option<String> {
        let mut fields = Vec::from_iter(deflates.then(|| "deflate".to_owned()));
        if let Some((ResumeBy::NewToken(token) | ResumeBy::Token(token), time)) = session {
            let connection = self.link.attached().await?;
            let (seconds, keys) = (time.as_secs(), self.link.keys_read());
            fields.push(format!("token={token}&seconds={seconds}"));
            fields.push(format!("connection={connection}&keys={keys}"));
        }
        Some(format!("started {}", fields.join("&")))
    }

    async fn send_with_acks(
        &mut self,
        can_resume: bool,
        mut deflater: Option<Deflater>,
    ) -> Result<(), Error> {
        let (mut acknowledged, mut acknowledged_at) = (self.link.keys_read(), Instant::now());
        loop {
            let output = timeout(ACK_INTERVAL, self.link.next_output_part()).await;
            // The page keeps its keys until it hears of them, so steady output must not delay that.
            let keys = self.link.keys_read();
            let is_due =
                can_resume && keys > acknowledged && acknowledged_at.elapsed() >= ACK_INTERVAL;
            if output.is_err() || is_due {
                (acknowledged, acknowledged_at) = (keys, Instant::now());
                self.sink.send(Message::text(format!("ack {keys}"))).await?;
            }
            let Ok(output) = output else { continue };
            let Some((mut bytes, is_flushed)) = output else { return Ok(()) };
            if let Some(deflater) = &mut deflater {
                let written = bytes.len();
                bytes = deflater.compress(&bytes)?;
                self.link.report_compression(written, bytes.len() + FRAME_HEADER);
            }
            // The page shows whole batches only, so that a break never leaves it with half a line.
            if can_resume && !is_flushed {
                self.sink.feed(Message::text("more")).await?;
            }
            self.sink.send(Message::binary(bytes)).await?;
        }
    }
}

fn close_frame(reason: &EndReason) -> CloseFrame {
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
    let mut reason = match reason {
        EndReason::Exited(0) => "The session has ended.".to_owned(),
        _ => reason.to_string(),
    };
    while reason.len() > LONGEST_CLOSE_REASON {
        reason.pop();
    }
    CloseFrame { code, reason: reason.into() }
}
