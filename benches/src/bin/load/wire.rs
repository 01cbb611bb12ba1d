//! A client's connection, as an `xterm-256color` of 80 columns and 24 rows.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::sync::Arc;

use flate2::write::DeflateDecoder;
use futures::{SinkExt, StreamExt};
use russh::client::{Config, Handler, Msg};
use russh::keys::PublicKeyOrCertificate;
use russh::{Channel, ChannelWriteHalf, compression};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, DuplexStream};
use tokio::net::{TcpSocket, TcpStream};
use tokio_tungstenite::tungstenite::{self, Message};

/// Small, so that a client that stops reading soon holds the server up.
pub(crate) const RECEIVE_BUFFER: u32 = 8 * 1024;

/// Agrees to all that the server asks but the environment, and tells the size and the type.
const TELNET_OPENING: &[u8] = b"\xff\xfd\x00\xff\xfd\x01\xff\xfd\x03\
    \xff\xfb\x00\xff\xfb\x03\xff\xfb\x18\xff\xfb\x1f\xff\xfc\x27\
    \xff\xfa\x1f\x00\x50\x00\x18\xff\xf0\xff\xfa\x18\x00XTERM-256COLOR\xff\xf0";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Protocol {
    Telnet,
    Ssh,
    Web,
}

pub(crate) trait Wire: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Wire for T {}

pub(crate) async fn connect(protocol: Protocol, address: SocketAddr) -> io::Result<Box<dyn Wire>> {
    open(protocol, dial(address).await?).await
}

/// Does the handshake of `protocol`.
pub(crate) async fn open(
    protocol: Protocol,
    mut stream: impl Wire + 'static,
) -> io::Result<Box<dyn Wire>> {
    match protocol {
        Protocol::Telnet => stream.write_all(TELNET_OPENING).await.map(|()| Box::new(stream) as _),
        Protocol::Ssh => {
            let channel = open_shell(stream, Config::default()).await.map_err(io::Error::other)?;
            Ok(Box::new(channel.into_stream()))
        }
        Protocol::Web => {
            let (ours, theirs) = tokio::io::duplex(RECEIVE_BUFFER as usize);
            // The client notices a failure as the end of its stream.
            tokio::spawn(act_as_page(stream, theirs));
            Ok(Box::new(ours))
        }
    }
}

/// Carries a client's bytes on a compressed WebSocket.
async fn act_as_page(stream: impl Wire, mut client: DuplexStream) -> tungstenite::Result<()> {
    let (mut socket, _) = tokio_tungstenite::client_async("ws://localhost/", stream).await?;
    socket.send(Message::text("start deflate")).await?;
    socket.send(Message::text("resize 80x24")).await?;
    let (mut inflater, mut keys) = (DeflateDecoder::new(Vec::new()), [0; 256]);
    loop {
        tokio::select! {
            count = client.read(&mut keys) => match count? {
                0 => return Ok(()),
                count => socket.send(Message::binary(keys[..count].to_vec())).await?,
            },
            message = socket.next() => match message.transpose()? {
                Some(Message::Binary(bytes)) => {
                    inflater.write_all(&[&bytes[..], &[0, 0, 0xff, 0xff]].concat())?;
                    inflater.flush()?;
                    client.write_all(&std::mem::take(inflater.get_mut())).await?;
                }
                Some(_) => {}
                None => return Ok(()),
            },
        }
    }
}

/// A terminal as `ssh -C` opens it. What it is sent is thrown away.
pub(crate) async fn compressed_shell(address: SocketAddr) -> io::Result<ChannelWriteHalf<Msg>> {
    let mut config = Config::default();
    config.preferred.compression = vec![compression::ZLIB_LEGACY].into();
    let channel = open_shell(dial(address).await?, config).await.map_err(io::Error::other)?;
    Ok(channel.split().1)
}

async fn dial(address: SocketAddr) -> io::Result<TcpStream> {
    let socket = TcpSocket::new_v4()?;
    socket.set_recv_buffer_size(RECEIVE_BUFFER)?;
    let stream = socket.connect(address).await?;
    stream.set_nodelay(true)?;
    // An orderly close would hold a port for a minute, and there are too few for that.
    stream.set_zero_linger()?;
    Ok(stream)
}

async fn open_shell(
    stream: impl Wire + 'static,
    config: Config,
) -> Result<Channel<Msg>, russh::Error> {
    let mut session = russh::client::connect_stream(Arc::new(config), stream, OwnServer).await?;
    session.authenticate_none("load").await?;
    let channel = session.channel_open_session().await?;
    channel.request_pty(false, "xterm-256color", 80, 24, 0, 0, &[]).await?;
    channel.request_shell(false).await?;
    Ok(channel)
}

/// Takes any host key, since the server is this process's child.
struct OwnServer;

impl Handler for OwnServer {
    type Error = russh::Error;

    async fn check_server_key(&mut self, _: &PublicKeyOrCertificate) -> Result<bool, Self::Error> {
        Ok(true)
    }
}
