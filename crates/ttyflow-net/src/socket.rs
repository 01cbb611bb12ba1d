//! The byte streams that clients arrive on, and the options that they need.

use std::any::Any;
use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::net::tcp::OwnedReadHalf;
use tracing::debug;
use ttyflow::Protocol;

/// Silence after which TCP checks that the client is still there, and the time between its checks.
/// Systems give up after about 9, so a client that has vanished keeps its place for some 3 minutes.
const KEEPALIVE: Duration = Duration::from_secs(60);
#[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd", windows))]
const KEEPALIVE_INTERVAL: Duration = Duration::from_secs(15);

/// Without this limit the kernel queues megabytes of old frames for a client that has stalled.
#[cfg(unix)]
const MAX_UNSENT: u16 = 16 * 1024;

pub(crate) type Socket = Box<dyn ByteStream>;

pub(crate) trait ByteStream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> ByteStream for T {}

/// Boxes `stream`, and first sets its options if it is a socket of a type that we know.
pub(crate) fn prepare(stream: impl ByteStream + 'static, protocol: Protocol) -> Socket {
    if let Err(error) = configure_any(&stream) {
        debug!(%error, "cannot set socket options");
    }
    let mut stream = Some(stream);
    if protocol == Protocol::Telnet
        && let Some(socket) = (&mut stream as &mut dyn Any).downcast_mut().and_then(Option::take)
    {
        let (reader, writer) = TcpStream::into_split(socket);
        return Box::new(tokio::io::join(WithUrgentData(reader), writer));
    }
    Box::new(stream.expect("it is taken only above"))
}

fn configure_any(stream: &dyn Any) -> io::Result<()> {
    #[cfg(unix)]
    if let Some(socket) = stream.downcast_ref::<tokio::net::UnixStream>() {
        return SockRef::from(socket).set_send_buffer_size(MAX_UNSENT.into());
    }
    stream.downcast_ref().map_or(Ok(()), configure)
}

pub(crate) fn configure(socket: &TcpStream) -> io::Result<()> {
    let socket = SockRef::from(socket);
    socket.set_tcp_nodelay(true)?;
    let keepalive = TcpKeepalive::new().with_time(KEEPALIVE);
    #[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd", windows))]
    let keepalive = keepalive.with_interval(KEEPALIVE_INTERVAL);
    socket.set_tcp_keepalive(&keepalive)?;
    // Telnet's Synch marks one byte of a command as urgent, which would take it out of the stream.
    socket.set_out_of_band_inline(true)?;
    #[cfg(any(target_os = "linux", target_os = "android"))]
    socket.set_tcp_notsent_lowat(MAX_UNSENT.into())?;
    Ok(())
}

/// A listener on `[::]` sees IPv4 clients as `::ffff:a.b.c.d`.
pub(crate) fn canonical(mut address: SocketAddr) -> SocketAddr {
    address.set_ip(address.ip().to_canonical());
    address
}

/// A read stops short at the mark of telnet's Synch. tokio's own `poll_read` would take that for
/// the end of what has come, and leave the keys behind the mark until more arrive.
struct WithUrgentData(OwnedReadHalf);

impl AsyncRead for WithUrgentData {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        loop {
            ready!(self.0.as_ref().poll_read_ready(cx))?;
            match self.0.try_read_buf(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome.map(drop)),
            }
        }
    }
}
