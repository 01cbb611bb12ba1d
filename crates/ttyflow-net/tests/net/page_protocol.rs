//! What a page gets that opens with `start`: compression, acknowledgements and exact resuming.

use std::io::Write;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use flate2::write::DeflateDecoder;
use futures::{SinkExt, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::time::{Instant, sleep, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::CloseFrame;
use ttyflow::{Options, ScreenMode, Terminal};
use ttyflow_net::{Limits, Server, Transport, Web};

use crate::resuming::resuming;
use crate::support::{ADDRESS, app, dial, soon, wait_until};

const SECOND: Duration = Duration::from_secs(1);

struct Page {
    socket: WebSocketStream<DuplexStream>,
    /// The fields of `started`.
    started: String,
    inflater: Option<DeflateDecoder<Vec<u8>>>,
    output: Vec<u8>,
    wire_bytes: usize,
    texts: Vec<String>,
}

impl Page {
    async fn open(server: &Server, fields: &str) -> Self {
        Self::over(dial(server, Transport::web(Web::new()), ADDRESS), fields).await
    }

    async fn over(stream: DuplexStream, fields: &str) -> Self {
        let (mut socket, _) =
            tokio_tungstenite::client_async("ws://localhost/", stream).await.unwrap();
        for text in [format!("start {fields}"), "resize 80x24".into()] {
            socket.send(Message::text(text)).await.unwrap();
        }
        let greeting = soon(socket.next()).await.unwrap().unwrap().into_text().unwrap();
        let started = greeting.strip_prefix("started ").unwrap().to_owned();
        let inflater = started.contains("deflate").then(|| DeflateDecoder::new(Vec::new()));
        Self { socket, started, inflater, output: Vec::new(), wire_bytes: 0, texts: Vec::new() }
    }

    fn field(&self, name: &str) -> &str {
        self.started.split('&').find_map(|it| it.strip_prefix(name)?.strip_prefix('=')).unwrap()
    }

    async fn type_key(&mut self, bytes: &str) {
        self.socket.send(Message::binary(bytes.as_bytes().to_vec())).await.unwrap();
    }

    /// Takes a message, and answers the queries that acknowledge output.
    async fn receive(&mut self) {
        let mut bytes = match self.socket.next().await.unwrap().unwrap() {
            Message::Binary(bytes) => bytes.to_vec(),
            text => return self.texts.push(text.to_string()),
        };
        self.wire_bytes += bytes.len();
        if let Some(inflater) = &mut self.inflater {
            inflater.write_all(&[&bytes[..], &[0, 0, 0xff, 0xff]].concat()).unwrap();
            inflater.flush().unwrap();
            bytes = std::mem::take(inflater.get_mut());
        }
        self.output.extend(&bytes);
        for sequence in bytes.split(|&byte| byte == 0x1b) {
            let reply = match sequence {
                [b'[', b'5', b'n', ..] => "once \x1b[0n",
                [b'[', b'c', ..] => "once \x1b[?62;22c",
                _ => continue,
            };
            self.socket.send(Message::text(reply)).await.unwrap();
        }
    }

    fn has(&self, wanted: &str) -> bool {
        String::from_utf8_lossy(&self.output).contains(wanted)
    }

    async fn sees(&mut self, wanted: &str) {
        soon(async {
            while !self.has(wanted) {
                self.receive().await
            }
        })
        .await;
    }

    async fn watch(&mut self, time: Duration) {
        let _ = timeout(time, async {
            loop {
                self.receive().await
            }
        })
        .await;
    }
}

#[tokio::test(start_paused = true)]
async fn output_is_compressed_if_both_sides_want_that_and_the_token_stays_out_of_it() {
    for (is_allowed, fields) in [(true, "deflate"), (true, ""), (false, "deflate")] {
        let server = resuming().compression(is_allowed).build(async |terminal: Terminal| {
            let mut screen = terminal.screen();
            write!(screen, "{}the end", "again and ".repeat(150)).unwrap();
            screen.refresh();
            terminal.closed().await;
        });
        let mut page = Page::open(&server, fields).await;
        page.sees("the end").await;
        let is_compressed = is_allowed && !fields.is_empty();
        assert_eq!(page.wire_bytes < page.output.len() / 4, is_compressed, "{fields}");
        assert!(page.field("token").len() == 43 && !page.has(page.field("token")));
    }
}

#[tokio::test(start_paused = true)]
async fn a_quiet_server_speaks_every_two_seconds_with_or_without_resuming() {
    for builder in [Server::builder(), resuming()] {
        let server = builder.build(app);
        let mut page = Page::open(&server, "").await;
        page.type_key("a").await;
        page.type_key("\x1b[A").await;
        page.watch(7 * SECOND).await;
        assert_eq!(page.texts, ["ack 2"; 3], "replies do not count");
    }
}

#[tokio::test(start_paused = true)]
async fn keys_that_a_busy_handler_had_not_read_are_not_counted() {
    const KEYS: usize = 6000;
    let read = Arc::new(Mutex::new(String::new()));
    let shared = read.clone();
    let server = resuming().build(move |terminal: Terminal| {
        let read = shared.clone();
        async move {
            sleep(10 * SECOND).await;
            let mut keys = terminal.keys();
            while let Some(key) = keys.next().await {
                read.lock().unwrap().extend(key.as_char());
            }
        }
    });
    let keys: Vec<_> = ('一'..).take(KEYS).map(String::from).collect();
    let mut first = Page::open(&server, "").await;
    let typing = async {
        for key in &keys {
            first.type_key(key).await;
        }
    };
    let _ = timeout(SECOND, typing).await;

    let mut second = Page::open(&server, &format!("token={}", first.field("token"))).await;
    let count: usize = second.field("keys").parse().unwrap();
    assert!(0 < count && count < KEYS, "{count}");
    for key in &keys[count..] {
        second.type_key(key).await;
    }
    wait_until(|| read.lock().unwrap().ends_with(&keys[KEYS - 1])).await;
    assert!(*read.lock().unwrap() == keys.concat());
}

#[tokio::test(start_paused = true)]
async fn only_a_normal_close_ends_the_session() {
    for (code, sessions) in [(1000, 0), (1001, 1), (4000, 1)] {
        let server = resuming().build(app);
        let mut page = Page::open(&server, "").await;
        page.sees("events=[]").await;
        page.socket.close(Some(CloseFrame { code: code.into(), reason: "".into() })).await.unwrap();
        sleep(20 * SECOND).await;
        assert_eq!(server.connections(), sessions, "{code}");
    }
}

#[tokio::test(start_paused = true)]
async fn closed_tabs_make_room_for_a_new_one_but_a_broken_connection_keeps_its_place() {
    for limits in [Limits::new().connections(3), Limits::new().connections_per_address(3)] {
        let server = resuming().limits(limits).build(app);
        let mut tokens = Vec::new();
        for is_closed in [false, true, true, true, true] {
            let mut page = Page::open(&server, "").await;
            page.sees("events=[]").await;
            tokens.push(page.field("token").to_owned());
            if is_closed {
                let frame = CloseFrame { code: 1001.into(), reason: "".into() };
                page.socket.close(Some(frame)).await.unwrap();
            }
            drop(page);
            sleep(3 * SECOND).await;
        }
        assert_eq!(server.connections(), 3);
        for kept in [0, 3, 4] {
            Page::open(&server, &format!("token={}", tokens[kept])).await.sees("resumed").await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_batch_of_several_messages_says_so_and_its_lines_come_again_unless_all_arrived() {
    let inline = Options::new().screen_mode(ScreenMode::Inline(1));
    let server = resuming().options(inline).build(async |terminal: Terminal| {
        terminal.print_above(&format!("first{}last", "-".repeat(20_000))).unwrap();
        terminal.closed().await;
    });
    // It answers nothing, so only its count can tell.
    let mut page = Page::open(&server, "").await;
    let mut is_whole = true;
    while !page.has("last") || !is_whole {
        is_whole = true;
        let mut message = soon(page.socket.next()).await.unwrap().unwrap();
        if message == Message::text("more") {
            is_whole = false;
            message = soon(page.socket.next()).await.unwrap().unwrap();
        }
        page.output.extend(message.into_data());
        assert!(!is_whole || page.has("first") == page.has("last"));
    }
    let token = page.field("token").to_owned();
    let mut second = Page::open(&server, &format!("token={token}&connection=0&received=0")).await;
    while let Ok(message) = timeout(SECOND, second.socket.next()).await {
        let message = message.unwrap().unwrap();
        second.output.extend(
            Some(message).filter(Message::is_binary).into_iter().flat_map(Message::into_data),
        );
    }
    assert!(second.has("last"));
    let position = format!("connection=1&received={}", second.output.len());
    let mut third = Page::open(&server, &format!("token={token}&{position}")).await;
    third.watch(SECOND).await;
    assert!(third.field("connection") == "2" && !third.has("last"));
}

/// A link that takes any amount from the server at once, as a proxy would, and passes on 10 kB/s.
fn slow_link(server: &Server) -> DuplexStream {
    let (client, near) = tokio::io::duplex(1024);
    let (far, served) = tokio::io::duplex(16 << 20);
    server.accept(served, None, Transport::web(Web::new()));
    let ((mut from_client, mut to_client), (mut from_server, mut to_server)) =
        (tokio::io::split(near), tokio::io::split(far));
    tokio::spawn(async move { tokio::io::copy(&mut from_client, &mut to_server).await });
    tokio::spawn(async move {
        let mut packet = [0; 100];
        while let Ok(length @ 1..) = from_server.read(&mut packet).await {
            sleep(Duration::from_micros(100) * length as u32).await;
            let _ = to_client.write_all(&packet[..length]).await;
        }
    });
    client
}

#[tokio::test(start_paused = true)]
async fn a_key_is_echoed_promptly_on_a_slow_link_however_well_the_frames_compress() {
    async fn animate(terminal: Terminal) -> ttyflow::Result<()> {
        let (mut screen, mut keys) = (terminal.screen(), terminal.keys());
        let (mut seed, mut echo) = (1_u32, ' ');
        for frame in 0..2000 {
            screen.erase();
            writeln!(screen, "{echo}")?;
            for col in 0..1500 {
                // For five seconds the frames repeat themselves, and for the next five they do not.
                seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                let letter = if frame / 250 % 2 == 0 { frame + col } else { seed >> 16 };
                write!(screen, "{}", char::from(b'a' + (letter % 26) as u8))?;
            }
            screen.refresh();
            if let Ok(key) = timeout(SECOND / 50, keys.next()).await {
                echo = key.and_then(|key| key.as_char()).unwrap_or(' ');
            }
        }
        Ok(())
    }
    let server = Server::new(animate);
    let mut worst = Vec::new();
    for fields in ["", "deflate"] {
        let mut page = Page::over(slow_link(&server), fields).await;
        let mut waits = Vec::new();
        for key in ('а'..='я').map(String::from) {
            page.watch(SECOND / 2).await;
            page.output.clear();
            let start = Instant::now();
            page.type_key(&key).await;
            page.sees(&key).await;
            waits.push(start.elapsed());
        }
        worst.push(waits.into_iter().max().unwrap());
    }
    assert!(worst.iter().all(|&wait| wait < SECOND / 2), "{worst:?}");
}
