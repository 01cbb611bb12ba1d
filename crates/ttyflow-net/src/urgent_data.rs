//! Reads a TCP stream that may carry urgent data.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, ReadBuf};
use tokio::net::tcp::OwnedReadHalf;

/// A read stops short at the mark of telnet's Synch. tokio's own `poll_read` would take that for
/// the end of what has come, and leave the keys behind the mark until more arrive.
pub(crate) struct WithUrgentData(pub(crate) OwnedReadHalf);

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
