//! The SSH transport, on russh.

mod authentication;
mod authenticator;
mod authorized_keys;
mod channel;
mod end_of_write;
mod handler;
mod host_key;
mod key_text;
mod modes;
mod sessions;
mod window;

use std::borrow::Cow;
use std::collections::HashMap;
use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

pub use authentication::Authentication;
use end_of_write::EndOfWrite;
use futures::channel::mpsc;
use futures::future::BoxFuture;
use handler::Handler;
pub use host_key::HostKey;
use parking_lot::Mutex;
use russh::keys::Algorithm;
use russh::server::Config;
use russh::{Preferred, SshId, cipher, compression, kex};
use sessions::disconnect_code;
use tracing::info;
use ttyflow::Protocol;

use crate::connection::Connection;
use crate::end_reason::EndReason;
use crate::limits::FOREVER;
use crate::server::ServerBuilder;
use crate::socket::Socket;
use crate::transport::{Driver, Transport};

const SERVER_ID: &str = "SSH-2.0-ttyflow";

/// RFC 4253 promises that every implementation takes a payload of this size.
const LARGEST_PACKET: usize = 32 * 1024;

/// Refused logins of any kind on one connection. An agent offers every key that it has before the
/// password is asked for, so this is generous. Wrong passwords have a lower limit of their own.
const MAX_REJECTIONS: usize = 64;

/// The wait before a refusal. Keys cannot be guessed, so it is short. A wrong
/// password has a longer delay of its own.
const REJECTION_TIME: Duration = Duration::from_millis(20);

impl Transport {
    /// SSH. Subsystems and every kind of forwarding are refused, and so are commands unless the
    /// server [has a handler for them](crate::ServerBuilder::commands). A client with no terminal
    /// is told to use `-tt`. The end of a terminal's input is a hang-up. A packet that inflates to
    /// more than 256 KiB ends the connection.
    ///
    /// russh departs from the RFCs in small ways. A message of an unknown type gets no answer, nor
    /// does a request for a channel before the login. A channel of an unknown type is refused twice.
    ///
    /// ```no_run
    /// # use ttyflow_net::{Authentication, HostKey, Transport};
    /// let ssh = Transport::ssh(HostKey::load_or_create("host_key")?, Authentication::anyone());
    /// # Ok::<(), ttyflow_net::Error>(())
    /// ```
    pub fn ssh(host_key: HostKey, authentication: Authentication) -> Self {
        Self::new(Ssh { host_key, authentication, configs: Mutex::default() })
    }
}

struct Ssh {
    host_key: HostKey,
    authentication: Authentication,
    /// Connections share these. There can be several, since any number of servers can use a transport.
    configs: Mutex<HashMap<Offer, Arc<Config>>>,
}

/// What russh's configuration takes from a server's settings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Offer {
    has_commands: bool,
    has_compression: bool,
    packet_size: usize,
}

impl Driver for Ssh {
    fn protocol(&self) -> Protocol {
        Protocol::Ssh
    }

    fn serve(
        self: Arc<Self>,
        connection: Connection,
        socket: Socket,
        _: Option<SocketAddr>,
    ) -> BoxFuture<'static, ()> {
        Box::pin(async move { self.run(connection, socket).await })
    }

    /// A disconnect message may come before any key exchange, so refusing costs no cryptography.
    fn refusal(&self, reason: &EndReason) -> Vec<u8> {
        const DISCONNECT: u8 = 1;
        let length = |bytes: usize| (bytes as u32).to_be_bytes();
        let text = reason.to_string();
        let code = (disconnect_code(reason) as u32).to_be_bytes();
        let no_language = length(0);
        let payload =
            [&[DISCONNECT][..], &code, &length(text.len()), text.as_bytes(), &no_language].concat();
        // With its five bytes of header a packet fills blocks of 8, and has at least 4 of padding.
        let padding = vec![0; (5 + payload.len() + 4).next_multiple_of(8) - 5 - payload.len()];
        let header = [&length(1 + payload.len() + padding.len())[..], &[padding.len() as u8]];
        [SERVER_ID.as_bytes(), b"\r\n", &header.concat(), &payload, &padding].concat()
    }
}

impl Ssh {
    async fn run(&self, connection: Connection, socket: Socket) {
        let settings = &connection.server().settings;
        let end_of_write = settings.commands.is_some().then(EndOfWrite::default);
        let socket = match &end_of_write {
            Some(end_of_write) => end_of_write.wrap(socket),
            None => socket,
        };
        let (event_sender, events) = mpsc::unbounded();
        let handler = Handler::new(
            connection.clone(),
            self.authentication.clone(),
            end_of_write.clone(),
            event_sender,
        );
        let config = self.config(settings);

        // russh's future is large, and each async function that it moves through would keep a copy.
        let start = Box::pin(async {
            let (handle, session) = russh::server::start_stream(config, socket, handler).await?;
            Ok::<_, russh::Error>((handle, Box::pin(session)))
        });
        let (handle, mut protocol) = match connection.handshake(start).await {
            Ok(Ok(started)) => started,
            Ok(Err(error)) => return info!(%error, "not an SSH client"),
            Err(reason) => return info!(%reason, "ended"),
        };
        let protocol = poll_fn(move |cx| match &end_of_write {
            Some(end_of_write) => end_of_write.drive(protocol.as_mut(), cx),
            None => protocol.as_mut().poll(cx),
        });
        let work = pin!(sessions::run(&connection, handle, protocol, events));
        connection.run_until_cut_off(work).await;
    }

    fn config(&self, settings: &ServerBuilder) -> Arc<Config> {
        let offer = Offer {
            has_commands: settings.commands.is_some(),
            has_compression: !settings.forbids_compression,
            packet_size: settings.limits.message_size.min(LARGEST_PACKET),
        };
        self.configs.lock().entry(offer).or_insert_with(|| self.new_config(offer).into()).clone()
    }

    fn new_config(&self, offer: Offer) -> Config {
        let mut config = Config::default();
        let id = if offer.has_commands { end_of_write::SERVER_ID } else { SERVER_ID };
        config.server_id = SshId::Standard(Cow::Borrowed(id));
        config.keys = vec![self.host_key.private_key()];
        config.preferred = algorithms(offer.has_compression);
        config.methods = self.authentication.methods();
        config.auth_rejection_time = REJECTION_TIME;
        config.auth_rejection_time_initial = Some(Duration::ZERO);
        config.max_auth_attempts = MAX_REJECTIONS;
        config.window_size = window::SIZE;
        config.maximum_packet_size = offer.packet_size as u32;
        // This bounds the output that is queued while the socket is full.
        config.event_buffer_size = 1;
        config.channel_buffer_size = window::QUEUE_LENGTH;
        // As with sshd, keys are renewed by the amount of data alone. `end_of_write` relies on that.
        config.limits.rekey_time_limit = FOREVER;
        config.inactivity_timeout = None;
        config
    }
}

fn algorithms(has_compression: bool) -> Preferred {
    let default = Preferred::DEFAULT;
    // `zlib@openssh.com` starts after the login. Plain `zlib` would start before it.
    let compression: &[_] = match has_compression {
        true => &[compression::NONE, compression::ZLIB_LEGACY],
        false => &[compression::NONE],
    };
    let with_sha1 = Algorithm::Rsa { hash: None };
    // A client that follows FIPS 140 may have no other way to exchange keys.
    let nist_curves = [kex::ECDH_SHA2_NISTP256, kex::ECDH_SHA2_NISTP384, kex::ECDH_SHA2_NISTP521];
    Preferred {
        kex: default.kex.iter().copied().chain(nist_curves).collect(),
        key: default.key.iter().filter(|&key| *key != with_sha1).cloned().collect(),
        cipher: default.cipher.iter().copied().chain([cipher::AES_128_GCM]).collect(),
        compression: Cow::Borrowed(compression),
        ..default
    }
}
