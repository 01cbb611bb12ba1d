//! The telnet transport.

mod handshake;
mod protocol;

use std::future::poll_fn;
use std::io::{self, ErrorKind::UnexpectedEof};
use std::mem::MaybeUninit;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};

use futures::future::BoxFuture;
use handshake::{NegotiationTimer, TypeList};
use protocol::{Received, Telnet};
use tokio::io::{AsyncRead, AsyncWriteExt, ReadBuf, ReadHalf, WriteHalf};
use tokio::sync::Mutex;
use tokio::time::{Instant, timeout_at};
use ttyflow::{Peer, PixelSize, Protocol};

use crate::connection::{self, ClientLink, Connection, Outgoing, SessionRequest, TerminalRequest};
use crate::end_reason::EndReason;
use crate::limits::{LONGEST_TEXT, set_env};
use crate::socket::Socket;
use crate::transport::{Driver, Transport};

const READ_SIZE: usize = 512;

impl Transport {
    /// Telnet, which neither encrypts nor authenticates. The peer's claimed user is the `USER`
    /// variable, if the client sends one.
    ///
    /// The server asks once for ECHO, SGA, BINARY, NAWS, TTYPE and NEW-ENVIRON, refuses every other
    /// option, and answers only a change, as RFC 1143 has it. After 256 answers with no key between
    /// them it stops answering until the next key, so that no client can keep it in a loop.
    /// Go-ahead is never sent, even to a client that refuses SGA.
    ///
    /// A client that negotiates has 3 s to name its terminal type. If that type is unknown, the
    /// server asks for the next, up to 8, and settles for a cautious default. It waits for the rest
    /// of the description for one round trip and 400 ms.
    ///
    /// A client that has not negotiated after 1.5 s, or that sends a line feed first, is a bare TCP
    /// client such as `nc`. It is taken for an 80x24 `xterm-256color`, is sent no queries, and its
    /// line feed is Enter.
    ///
    /// | The client sends | The application gets |
    /// |---|---|
    /// | CR LF or CR NUL, outside binary mode | One Enter |
    /// | IP or BRK | Ctrl-C |
    /// | EC, EL | Backspace, Ctrl-U |
    /// | AYT | Nothing. It is answered with NOP, since text would land on the screen |
    /// | AO, Synch | Nothing. Input is never discarded, and stale output is not queued |
    pub fn telnet() -> Self {
        Self::new(TelnetDriver)
    }
}

struct TelnetDriver;

impl Driver for TelnetDriver {
    fn protocol(&self) -> Protocol {
        Protocol::Telnet
    }

    fn serve(
        self: Arc<Self>,
        connection: Connection,
        socket: Socket,
        _: Option<SocketAddr>,
    ) -> BoxFuture<'static, ()> {
        Box::pin(serve(connection, socket))
    }

    fn refusal(&self, reason: &EndReason) -> Vec<u8> {
        format!("{reason}\r\n").into_bytes()
    }
}

async fn serve(connection: Connection, socket: Socket) {
    let link = ClientLink::new();
    let (reader, writer) = tokio::io::split(socket);
    let message_size = connection.limits().message_size;
    let (telnet, greeting) = Telnet::new(message_size);
    let sender = TelnetWriter {
        writer: Mutex::new(writer),
        binary: AtomicBool::new(false),
        has_negotiated: AtomicBool::new(false),
    };
    let mut receiver = TelnetReader { reader, telnet, message_size, sender: &sender, link: &link };

    let request = Box::pin(connection.handshake(receiver.negotiate(greeting, &connection))).await;
    let request = request.and_then(|request| request.map_err(|_| EndReason::HungUp));
    let transport =
        Box::pin(async { tokio::try_join!(receiver.run(), sender.run(&link)).map(drop) });
    connection::serve(&connection, request, &link, transport).await;
}

struct TelnetReader<'a> {
    reader: ReadHalf<Socket>,
    telnet: Telnet,
    message_size: usize,
    sender: &'a TelnetWriter,
    link: &'a ClientLink,
}

impl TelnetReader<'_> {
    async fn negotiate(
        &mut self,
        greeting: Vec<u8>,
        connection: &Connection,
    ) -> io::Result<SessionRequest> {
        self.sender.write(&greeting).await?;
        let mut timer = NegotiationTimer::new(Instant::now());
        let mut types = TypeList::default();
        let mut peer = connection.new_peer();
        while !(self.telnet.is_settled()
            || self.telnet.is_bare_client()
            || self.link.input.full_since().is_some())
        {
            let deadline = timer.deadline(types.is_empty() && self.telnet.awaits_terminal_type());
            let Ok(read) = timeout_at(deadline, self.read()).await else { break };
            let mut received = match read? {
                Some(received) => received,
                // A health check, which is no reason to start the application.
                None if self.link.input.len() == 0 => return Err(UnexpectedEof.into()),
                None => break,
            };
            if let Some(name) = received.terminal_type.take() {
                let is_known = connection.server().terminal_types.is_known(&name).await;
                if types.push(name, is_known) {
                    self.telnet.request_terminal_type(&mut received);
                }
            }
            if received.has_commands && self.telnet.has_negotiated() {
                timer.note_answer(Instant::now());
            }
            self.sender.write(&received.answers).await?;
            peer = with_environment(peer, received.environment.unwrap_or_default());
        }
        // The tty of a client such as `nc` would echo replies, and hold them until the next Enter.
        let peer = peer.with_queries(self.telnet.has_negotiated());
        Ok(TerminalRequest { peer, term: types.choose(), resume_by: None }.into())
    }

    async fn run(&mut self) -> io::Result<()> {
        while let Some(Received { answers, .. }) = self.read().await? {
            self.sender.write(&answers).await?;
        }
        self.link.end_input();
        Ok(())
    }

    /// Reads once and passes data and sizes on. `None` is the end. Cancel-safe.
    async fn read(&mut self) -> io::Result<Option<Received>> {
        self.link.input_room().await;
        poll_fn(|cx| self.poll_read(cx)).await
    }

    /// The buffer is on the stack, so that a client that is waited for holds none.
    fn poll_read(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<Option<Received>>> {
        let mut space = [MaybeUninit::uninit(); READ_SIZE];
        let mut buffer = ReadBuf::uninit(&mut space);
        ready!(Pin::new(&mut self.reader).poll_read(cx, &mut buffer))?;
        let mut received = Received::default();
        self.telnet.receive(buffer.filled(), &mut received);
        self.sender.binary.store(self.telnet.sends_binary(), Ordering::Relaxed);
        self.sender.has_negotiated.store(self.telnet.has_negotiated(), Ordering::Relaxed);
        if let Some(size) = received.size {
            self.link.resize(size, PixelSize::default());
        }
        if received.too_long {
            self.link.report_violation(EndReason::MessageTooLong(self.message_size));
        }
        self.link.push_input(&received.data);
        Poll::Ready(Ok((!buffer.filled().is_empty()).then_some(received)))
    }
}

fn with_environment(mut peer: Peer, variables: Vec<(String, String)>) -> Peer {
    for (name, value) in variables {
        set_env(&mut peer, &name, &value);
        if name == "USER" && (1..=LONGEST_TEXT).contains(&value.len()) {
            peer = peer.with_claimed_user(value);
        }
    }
    peer
}

/// A client such as `nc` leaves its tty cooked, which adds a CR to each LF. IND goes straight down.
fn without_bare_line_feeds(data: &[u8]) -> Vec<u8> {
    let mut output = Vec::with_capacity(data.len());
    for &byte in data {
        match byte {
            b'\n' if output.last() != Some(&b'\r') => output.extend_from_slice(b"\x1bD"),
            _ => output.push(byte),
        }
    }
    output
}

/// Shared by the terminal's output and the receiver's answers.
struct TelnetWriter {
    writer: Mutex<WriteHalf<Socket>>,
    binary: AtomicBool,
    has_negotiated: AtomicBool,
}

impl TelnetWriter {
    async fn run(&self, link: &ClientLink) -> io::Result<()> {
        let reason = loop {
            match link.next_output().await {
                Outgoing::Bytes(mut data) => {
                    if !self.has_negotiated.load(Ordering::Relaxed) {
                        data = without_bare_line_feeds(&data);
                    }
                    let binary = self.binary.load(Ordering::Relaxed);
                    self.write(&protocol::encode(data, binary)).await?;
                }
                Outgoing::End(reason) => break reason,
            }
        };
        if let Some(notice) = reason.notice() {
            self.write(format!("{notice}\r\n").as_bytes()).await?;
        }
        link.update(|it| it.is_delivered = true);
        self.writer.lock().await.shutdown().await
    }

    async fn write(&self, wire: &[u8]) -> io::Result<()> {
        if wire.is_empty() {
            return Ok(());
        }
        let mut writer = self.writer.lock().await;
        writer.write_all(wire).await?;
        writer.flush().await
    }
}
