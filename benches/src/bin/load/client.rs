//! One terminal: it types keys, answers queries, and notes when each key is shown.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout, timeout_at};
use vte::{Params, Parser, Perform};

use crate::app::PROMPT;
use crate::wire::{self, Protocol, Wire};

/// Each key is another letter, so that its echo cannot be mistaken.
pub(crate) const KEYS: &str = "абвгдежзийклмнопрстуфхцчшщъыьэ";

/// What has not come by then is lost.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Client {
    wire: Box<dyn Wire>,
    parser: Parser,
    watcher: Watcher,
}

#[derive(Default)]
struct Watcher {
    has_prompt: bool,
    /// The keys that have not been shown yet, and when each was typed.
    awaited: Vec<(char, Instant)>,
    echoes: Vec<Duration>,
    replies: Vec<u8>,
}

impl Client {
    pub(crate) async fn connect(protocol: Protocol, address: SocketAddr) -> io::Result<Self> {
        Self::start(timeout(PATIENCE, wire::connect(protocol, address)).await??).await
    }

    /// Returns once the first frame has come.
    pub(crate) async fn start(wire: Box<dyn Wire>) -> io::Result<Self> {
        let mut client = Self { wire, parser: Parser::new(), watcher: Watcher::default() };
        client.read_while(|watcher| !watcher.has_prompt).await?;
        Ok(client)
    }

    pub(crate) async fn send(&mut self, key: char) -> io::Result<()> {
        self.wire.write_all(key.encode_utf8(&mut [0; 4]).as_bytes()).await
    }

    /// Sends a key whose echo is to be timed.
    pub(crate) async fn press(&mut self, key: char) -> io::Result<()> {
        self.watcher.awaited.push((key, Instant::now()));
        self.send(key).await
    }

    pub(crate) async fn read_until(&mut self, time: Instant) -> io::Result<()> {
        while self.read(time).await? {}
        Ok(())
    }

    /// Reads until every key that was pressed has been shown.
    pub(crate) async fn catch_up(&mut self) -> io::Result<()> {
        self.read_while(|watcher| !watcher.awaited.is_empty()).await
    }

    pub(crate) async fn read_to_end(&mut self) -> io::Result<()> {
        match self.read_while(|_| true).await {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(()),
            result => result,
        }
    }

    /// How long each key that has been shown took.
    pub(crate) fn echoes(&self) -> &[Duration] {
        &self.watcher.echoes
    }

    async fn read_while(&mut self, condition: impl Fn(&Watcher) -> bool) -> io::Result<()> {
        let deadline = Instant::now() + PATIENCE;
        while condition(&self.watcher) {
            if !self.read(deadline).await? {
                return Err(io::ErrorKind::TimedOut.into());
            }
        }
        Ok(())
    }

    /// Returns false if `deadline` comes first.
    async fn read(&mut self, deadline: Instant) -> io::Result<bool> {
        let mut buffer = [0; 2048];
        let Ok(count) = timeout_at(deadline, self.wire.read(&mut buffer)).await else {
            return Ok(false);
        };
        match count? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => self.parser.advance(&mut self.watcher, &buffer[..count]),
        }
        self.wire.write_all(&std::mem::take(&mut self.watcher.replies)).await?;
        Ok(true)
    }
}

/// Telnet's commands are not UTF-8 and come only at the start, so they pass for stray text.
impl Perform for Watcher {
    fn print(&mut self, shown: char) {
        self.has_prompt |= shown == PROMPT;
        if self.awaited.first().is_some_and(|&(key, _)| key == shown) {
            self.echoes.push(self.awaited.remove(0).1.elapsed());
        }
    }

    fn csi_dispatch(&mut self, parameters: &Params, marks: &[u8], _: bool, action: char) {
        let reply: &[u8] = match (marks, parameters.iter().next(), action) {
            ([], Some([5]), 'n') => b"\x1b[0n",
            ([], _, 'c') => b"\x1b[?62;22c",
            _ => return,
        };
        self.replies.extend(reply);
    }
}
