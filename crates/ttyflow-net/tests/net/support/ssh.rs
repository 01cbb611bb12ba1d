use std::sync::{Arc, LazyLock};

use russh::client::{Config, DisconnectReason, Handle, Handler, Msg};
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::{PrivateKey, PublicKeyOrCertificate};
use russh::{Channel, Pty};
use tokio::sync::watch;
use ttyflow_net::{Authentication, HostKey, Transport};

use super::client::{self, Client, Stream};

pub(crate) type Session = Handle<Observer>;

pub(crate) struct Wire {
    pub(super) session: Arc<Session>,
    pub(super) channel: Channel<Msg>,
}

pub(crate) static HOST_KEY: LazyLock<HostKey> = LazyLock::new(|| HostKey::temporary().unwrap());

pub(crate) fn transport(authentication: Authentication) -> Transport {
    Transport::ssh(HOST_KEY.clone(), authentication)
}

pub(crate) fn user_key(seed: u8) -> PrivateKey {
    Ed25519Keypair::from_seed(&[seed; 32]).into()
}

/// Checks the host key, and notes why the server disconnected.
pub(crate) struct Observer(watch::Sender<String>);

impl Handler for Observer {
    type Error = russh::Error;

    async fn check_server_key(
        &mut self,
        key: &PublicKeyOrCertificate,
    ) -> Result<bool, Self::Error> {
        let PublicKeyOrCertificate::PublicKey { key, .. } = key else { return Ok(false) };
        Ok(key.to_string().trim_end() == HOST_KEY.public_key())
    }

    async fn disconnected(
        &mut self,
        why: DisconnectReason<Self::Error>,
    ) -> Result<(), Self::Error> {
        self.0.send_replace(format!("{why:?}"));
        Ok(())
    }
}

/// Exchanges keys. The receiver learns why the server disconnected.
pub(crate) async fn connect(stream: impl Stream) -> (Session, watch::Receiver<String>) {
    // Small, so that a client that does not read soon stops taking output.
    let mut config = Config::default();
    (config.window_size, config.channel_buffer_size) = (64 * 1024, 4);
    connect_with(stream, config).await.unwrap()
}

pub(crate) async fn connect_with(
    stream: impl Stream,
    config: Config,
) -> Result<(Session, watch::Receiver<String>), russh::Error> {
    let (sender, reason) = watch::channel(String::new());
    let session = russh::client::connect_stream(Arc::new(config), stream, Observer(sender));
    Ok((session.await?, reason))
}

pub(crate) async fn log_in(stream: impl Stream) -> Session {
    let (mut session, _) = connect(stream).await;
    assert!(session.authenticate_none("ada").await.unwrap().success());
    session
}

pub(crate) async fn shell(
    session: impl Into<Arc<Session>>,
    terminal_type: &str,
    modes: &[(Pty, u32)],
) -> Client {
    let session = session.into();
    let channel = session.channel_open_session().await.unwrap();
    channel.request_pty(false, terminal_type, 80, 24, 0, 0, modes).await.unwrap();
    channel.request_shell(false).await.unwrap();
    on_channel(session, channel)
}

pub(crate) fn on_channel(session: impl Into<Arc<Session>>, channel: Channel<Msg>) -> Client {
    Client::new(client::Wire::Ssh(Wire { session: session.into(), channel }))
}
