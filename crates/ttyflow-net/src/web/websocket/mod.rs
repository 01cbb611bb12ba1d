//! A terminal on a WebSocket. The docs of `Transport::web` specify the messages.
//!
//! Binary messages carry the terminal's bytes, both ways, and text messages everything else. The
//! client's [`Opening`] says how much of the protocol it knows, and it is sent no more than that.

mod deflate;
mod receiver;
mod sender;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use futures::StreamExt;
use hyper::upgrade::{OnUpgrade, Upgraded};
use hyper_util::rt::TokioIo;
use tokio::io::AsyncWriteExt;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Error;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};
use tracing::{debug, warn};
use ttyflow::Peer;

use self::receiver::{MessageReceiver, Opening};
use self::sender::{Greeting, MessageSender};
use crate::connection::{self, ClientLink, Connection, ResumeBy, TerminalRequest};
use crate::end_reason::EndReason;

const READ_BUFFER: usize = 1024;
/// Twice what one message of output needs. Only unread answers to pings can fill the rest.
const WRITE_BUFFER: usize = 16 * 1024;
const TOKEN_BYTES: usize = 32;

type WebSocket = WebSocketStream<TokioIo<Upgraded>>;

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
    let mut receiver = MessageReceiver::new(stream, link.clone(), message_size);

    let peer = match connection.handshake(receiver.receive_opening()).await {
        Ok(Ok(true)) => upgrade.peer,
        Ok(Ok(false) | Err(_)) => Err(link.status().violation.clone().unwrap_or(EndReason::HungUp)),
        Err(reason) => Err(reason),
    };
    let settings = &connection.server().settings;
    let resume_by = match &receiver.opening {
        Opening::Plain => None,
        Opening::Resume { token } | Opening::Start { token, .. } => match token {
            Some(token) => Some(ResumeBy::Token(token.clone())),
            None => settings.resume_time.and_then(|_| new_token()).map(ResumeBy::NewToken),
        },
    };
    let session = resume_by.clone().zip(settings.resume_time);
    let greeting = match (&receiver.opening, session) {
        (&Opening::Start { can_inflate, .. }, session) => {
            Greeting::Started { session, deflates: can_inflate && !settings.forbids_compression }
        }
        (_, Some((ResumeBy::NewToken(token), time))) => {
            Greeting::Text(format!("session {token} {}", time.as_secs()))
        }
        _ if resume_by.is_some() => Greeting::Text("keepalive".into()),
        _ => Greeting::None,
    };
    let request = peer.map(|peer| {
        // No query could tell this in time for the first frame.
        let peer = match receiver.opening {
            Opening::Start { has_our_widths: true, .. } => {
                peer.with_env("TTYFLOW_PROFILE", "matching-widths=yes")
            }
            _ => *peer,
        };
        TerminalRequest { peer, term: String::new(), resume_by }.into()
    });
    let sender = MessageSender::new(sink, link.clone(), greeting);
    connection::serve(&connection, request, &link, Box::pin(exchange(receiver, sender))).await;
}

fn new_token() -> Option<String> {
    let mut bytes = [0; TOKEN_BYTES];
    let filled = getrandom::fill(&mut bytes);
    filled
        .inspect_err(|error| warn!(%error, "no random token, so this page cannot resume"))
        .ok()?;
    Some(BASE64_URL_SAFE_NO_PAD.encode(bytes))
}

async fn exchange(mut receiver: MessageReceiver, mut sender: MessageSender) -> Result<(), Error> {
    tokio::try_join!(receiver.run(), sender.run())?;
    // Closing with input unread resets the connection, and the client may lose the reason.
    if let Ok(socket) = sender.sink.reunite(receiver.stream) {
        let mut socket = socket.into_inner();
        socket.shutdown().await?;
        tokio::io::copy(&mut socket, &mut tokio::io::sink()).await?;
    }
    Ok(())
}
