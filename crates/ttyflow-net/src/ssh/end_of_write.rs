//! Notices that the reader of a command's output has gone, as in `ssh host dump | head`.
//!
//! OpenSSH's client then throws the output away for ever, and says so only with the channel request
//! `eow@openssh.com`. It sends that to servers whose name starts with `OpenSSH`, and russh drops it
//! with no callback and no answer.
//!
//! But that silence gives it away. While the first and only channel of a connection runs a command,
//! OpenSSH sends nothing else that is small and gets neither a callback nor an answer, except the
//! NEWKEYS that ends a key exchange. So this sits between russh and the socket, and looks at what
//! russh does between reading one packet and the next:
//!
//! | russh | The packet was |
//! |---|---|
//! | Calls the handler | Data, or a request that it knows |
//! | Writes a little | A keep-alive |
//! | Writes much, or does nothing with a large packet | The KEXINIT that begins a key exchange |
//! | Does nothing with a small packet | The end of write |
//!
//! Output would pass for an answer, so a packet is held back until russh has none left to send. That
//! cannot be done for NEWKEYS, which sets waiting output free, so an exchange's packets are counted.
//! With a second channel there are other silent packets, and the watch ends.

use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures::FutureExt;
use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::task::coop;

use crate::connection::ClientLink;
use crate::socket::Socket;

/// It has no version, since clients work around the faults of the OpenSSH that has that version.
pub(super) const SERVER_ID: &str = "SSH-2.0-OpenSSH_compatible ttyflow";

/// russh reads a packet in two parts. The first has its length, and is at most a cipher's block.
const LONGEST_HEAD: usize = 16;

/// The end of write, a keep-alive and its answer fit in this with any cipher's padding and tag. No
/// KEXINIT does, nor a server's answer in a key exchange.
const SMALL: usize = 128;

/// The state of one connection's watch. Clones share it.
#[derive(Clone, Default)]
pub(super) struct EndOfWrite(Arc<Mutex<Watch>>);

#[derive(Default)]
struct Watch {
    command: Option<Arc<ClientLink>>,
    stage: Stage,
    /// The length of the part of a packet that russh is reading.
    part: Option<usize>,
    next: NextPacket,
}

/// Where the client is in a key exchange.
#[derive(Clone, Copy, Default)]
enum NextPacket {
    #[default]
    Ordinary,
    /// The one after KEXINIT, which is small or large as the method has it.
    KeyShare,
    /// NEWKEYS, which is small. A group exchange has a large one before it.
    NewKeys,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Idle,
    /// russh wants the rest of a packet, and may have output to send first.
    Held,
    /// It has none, and may read.
    Released,
    /// It has read a whole packet, and has done nothing since.
    Unanswered { is_small: bool },
}

impl EndOfWrite {
    pub(super) fn wrap(&self, socket: Socket) -> Socket {
        Box::new(WatchedSocket { socket, watch: self.0.clone() })
    }

    /// Starts to watch for the command on `link`, if the client that calls itself `id` is OpenSSH.
    pub(super) fn watch(&self, id: &[u8], link: Arc<ClientLink>) {
        self.0.lock().command = id.starts_with(b"SSH-2.0-OpenSSH_").then_some(link);
    }

    pub(super) fn stop_watching(&self) {
        *self.0.lock() = Watch::default();
    }

    /// Says that russh has passed the last packet to the handler.
    pub(super) fn note_callback(&self) {
        let mut watch = self.0.lock();
        (watch.stage, watch.next) = (Stage::Idle, NextPacket::Ordinary);
    }

    /// Polls russh's side of the connection. Output is given to it only by this same task, so once
    /// it waits for nothing but the held packet, it gets none before it has dealt with that.
    pub(super) fn drive<F: Future>(
        &self,
        mut protocol: Pin<&mut F>,
        cx: &mut Context<'_>,
    ) -> Poll<F::Output> {
        loop {
            let outcome = protocol.as_mut().poll(cx);
            let mut watch = self.0.lock();
            match watch.stage {
                Stage::Held if outcome.is_pending() => watch.stage = Stage::Released,
                // Output may come before the next poll, so the packet has to be held again.
                Stage::Released => {
                    watch.stage = Stage::Idle;
                    return outcome;
                }
                _ => return outcome,
            }
        }
    }
}

impl Watch {
    /// Says that russh asks for `wanted` bytes, and returns the stage that this leads to.
    fn before_read(&mut self, wanted: usize) -> Stage {
        if self.command.is_none() {
            return Stage::Idle;
        }
        self.note_answer(0);
        let part = *self.part.get_or_insert(wanted);
        if part > LONGEST_HEAD && self.stage != Stage::Released {
            self.stage = Stage::Held;
        }
        self.stage
    }

    fn after_whole_read(&mut self) {
        if let Some(part) = self.part.take().filter(|&part| part > LONGEST_HEAD) {
            self.stage = Stage::Unanswered { is_small: part <= SMALL };
        }
    }

    fn before_write(&mut self, length: usize) {
        self.note_answer(length);
        self.stage = Stage::Idle;
    }

    /// Says how many bytes russh writes for the last packet, unless that is known already.
    fn note_answer(&mut self, length: usize) {
        let (Stage::Unanswered { is_small }, Some(command)) = (self.stage, &self.command) else {
            return;
        };
        self.stage = Stage::Idle;
        self.next = match (self.next, is_small, length) {
            (NextPacket::Ordinary, true, 0) => {
                command.update(|it| it.is_output_unwanted = true);
                NextPacket::Ordinary
            }
            (NextPacket::Ordinary, _, 1..=SMALL) => NextPacket::Ordinary,
            (NextPacket::Ordinary, ..) => NextPacket::KeyShare,
            // A key share is always answered. This is the KEXINIT of an exchange that russh began.
            (NextPacket::KeyShare, _, 0) => NextPacket::KeyShare,
            (NextPacket::KeyShare, ..) | (NextPacket::NewKeys, false, _) => NextPacket::NewKeys,
            (NextPacket::NewKeys, true, _) => NextPacket::Ordinary,
        };
    }
}

struct WatchedSocket {
    socket: Socket,
    watch: Arc<Mutex<Watch>>,
}

impl AsyncRead for WatchedSocket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let stage = self.watch.lock().before_read(buffer.remaining());
        let mut read = poll_fn(|cx| Pin::new(&mut self.socket).poll_read(cx, buffer));
        ready!(match stage {
            // `drive` polls again, so no waker is needed.
            Stage::Held => Poll::Pending,
            // If this used up the task's budget, russh would yield, and be given output.
            Stage::Released => coop::unconstrained(read).poll_unpin(cx),
            _ => read.poll_unpin(cx),
        })?;
        if buffer.remaining() == 0 {
            self.watch.lock().after_whole_read();
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for WatchedSocket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.watch.lock().before_write(bytes.len());
        Pin::new(&mut self.socket).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.watch.lock().before_write(0);
        Pin::new(&mut self.socket).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(cx)
    }
}
