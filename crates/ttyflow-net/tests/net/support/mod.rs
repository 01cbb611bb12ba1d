//! An application to serve, and clients that show it on an emulator.

mod cable;
mod client;
mod emulator;
pub(crate) mod ssh;
pub(crate) mod telnet;
pub(crate) mod web;

use std::net::SocketAddr;
use std::time::Duration;

#[allow(unused_imports, reason = "the chat example's tests break no cable")]
pub(crate) use cable::Cable;
pub(crate) use client::{Client, Kind};
use futures::StreamExt;
use tokio::io::{AsyncRead, AsyncReadExt, DuplexStream};
use ttyflow::Terminal;
use ttyflow_net::{Limits, Server, Transport};

/// How long to wait for something that should come at once.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

/// What a connection in memory holds in each direction, like a socket's buffers.
const BUFFER: usize = 16 * 1024;

pub(crate) const ADDRESS: &str = "192.0.2.1:1000";

/// Shows who the peer is and each event. `q` quits, `7` exits with 7, `?` fails and `!` panics.
pub(crate) async fn app(
    terminal: Terminal,
) -> Result<u8, Box<dyn std::error::Error + Send + Sync>> {
    let (mut screen, mut events) = (terminal.screen(), terminal.events());
    let peer = terminal.peer();
    let mut seen = Vec::new();
    loop {
        screen.erase();
        writeln!(screen, "size={} term={}.", terminal.size(), peer.terminal_type().name())?;
        writeln!(screen, "user={:?} from={:?}", peer.claimed_user(), peer.address())?;
        writeln!(screen, "lang={:?} colors={:?}", peer.env("LANG"), peer.env("COLORTERM"))?;
        writeln!(screen, "key={:?}", peer.public_key().and_then(|key| key.get(..60)))?;
        write!(screen, "events=[{}]", seen.join(","))?;
        screen.refresh();
        let Some(event) = events.next().await else { return Ok(0) };
        match event.to_string() {
            text if text == "q" => return Ok(0),
            text if text == "7" => return Ok(7),
            text if text == "?" => return Err("the database password is hunter2".into()),
            text if text == "!" => panic!("asked to"),
            text if text.starts_with("resize") || text.starts_with("focus") => {}
            text => seen.push(text),
        }
    }
}

pub(crate) fn limited(limits: Limits) -> Server {
    Server::builder().limits(limits).build(app)
}

/// The client's end of a new connection from `address`.
pub(crate) fn dial(server: &Server, transport: Transport, address: &str) -> DuplexStream {
    let (ours, theirs) = tokio::io::duplex(BUFFER);
    server.accept(theirs, address.parse::<SocketAddr>().unwrap(), transport);
    ours
}

pub(crate) async fn read_to_end(mut stream: impl AsyncRead + Unpin) -> String {
    let mut bytes = Vec::new();
    soon(stream.read_to_end(&mut bytes)).await.unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(crate) async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, future).await.expect("it should have happened by now")
}

pub(crate) async fn wait_until(mut condition: impl FnMut() -> bool) {
    soon(async {
        while !condition() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    })
    .await;
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "{wanted:?} is not in:\n{text}");
}
