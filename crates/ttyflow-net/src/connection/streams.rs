//! A link as the byte streams that a terminal or a command uses.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::task::coop;

use super::link::ClientLink;

pub(super) enum LinkStream {
    /// Both directions of a terminal.
    Terminal(Arc<ClientLink>),
    /// A command's standard input and output.
    Command(Arc<ClientLink>),
    StandardError(Arc<ClientLink>),
}

impl LinkStream {
    fn link(&self) -> &ClientLink {
        let (Self::Terminal(link) | Self::Command(link) | Self::StandardError(link)) = self;
        link
    }
}

impl AsyncRead for LinkStream {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        // A flood that another thread keeps up must not hold this one.
        let budget = ready!(coop::poll_proceed(cx));
        let room = buffer.remaining();
        ready!(self.link().poll_read(cx, buffer));
        budget.made_progress();
        let is_end = room > 0 && buffer.remaining() == room;
        Poll::Ready(match &*self {
            // An error detaches a resumable terminal, where the ordinary end would close it.
            Self::Terminal(link) if is_end && link.status().is_broken() => {
                Err(io::ErrorKind::ConnectionReset.into())
            }
            Self::Command(link) if is_end && !link.status().is_input_complete => {
                let message = "the session ended before the client's input did";
                Err(io::Error::new(io::ErrorKind::ConnectionAborted, message))
            }
            _ => Ok(()),
        })
    }
}

impl AsyncWrite for LinkStream {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let pipe = match &*self {
            Self::Command(link) if link.status().is_output_unwanted => {
                return Poll::Ready(Err(io::ErrorKind::BrokenPipe.into()));
            }
            Self::Terminal(link) | Self::Command(link) => &link.output,
            Self::StandardError(link) => &link.error_output,
        };
        let budget = ready!(coop::poll_proceed(cx));
        let count = ready!(pipe.poll_room(cx)).min(bytes.len());
        budget.made_progress();
        // A terminal offers all that is left of its batch. Not waiting for its flush saves a message.
        let pushed = pipe.push_part(&bytes[..count], count == bytes.len());
        Poll::Ready(pushed.map(|()| count).or_else(|error| {
            // An error would detach a terminal whose client has left for good. The end of
            // input closes that terminal instead.
            let status = self.link().status();
            if status.is_resumable && !status.is_broken() { Ok(bytes.len()) } else { Err(error) }
        }))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.link().output.flush();
        Poll::Ready(Ok(()))
    }

    /// The transport stays open, since it has yet to tell the client why the session ended.
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
