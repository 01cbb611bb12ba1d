//! Telnet, byte by byte.

use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::time::{Instant, sleep, timeout};
use ttyflow::Terminal;
use ttyflow_net::{Server, Transport};

use crate::support::telnet::*;
use crate::support::{ADDRESS, Client, Kind, app, dial, soon};

fn connect(server: &Server) -> DuplexStream {
    dial(server, Transport::telnet(), ADDRESS)
}

/// What the server sends until it falls silent.
async fn heard(stream: &mut DuplexStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Ok(Ok(1..)) = timeout(Duration::from_secs(5), stream.read_buf(&mut bytes)).await {}
    bytes
}

async fn answer_to(stream: &mut DuplexStream, bytes: &[u8]) -> Vec<u8> {
    stream.write_all(bytes).await.unwrap();
    heard(stream).await
}

#[tokio::test(start_paused = true)]
async fn a_bare_client_gets_the_defaults_and_loses_no_key() {
    let server = Server::new(app);
    let start = Instant::now();
    let mut client = bare(connect(&server));
    client.send("ab").await;
    client.sees("size=80x24 term=xterm-256color.").await;
    client.sees("events=[a,b]").await;
    assert!(start.elapsed() < Duration::from_secs(2), "{:?}", start.elapsed());
}

#[tokio::test(start_paused = true)]
async fn a_bare_clients_line_feed_is_enter_and_ends_the_wait() {
    let server = Server::new(app);
    let start = Instant::now();
    let mut client = bare(connect(&server));
    client.send("a\nb\r\n").await;
    client.sees("events=[a,enter,b,enter]").await;
    assert!(start.elapsed() < Duration::from_millis(100), "{:?}", start.elapsed());

    let mut telnet = Client::ready(&server, Kind::Telnet).await;
    telnet.send("\n").await;
    telnet.sees("events=[ctrl+j]").await;
}

#[tokio::test(start_paused = true)]
async fn types_are_asked_for_until_one_is_known_and_the_environment_is_not_waited_for() {
    let server = Server::new(app);
    for round_trip in [0, 600, 1200].map(Duration::from_millis) {
        let mut stream = connect(&server);
        let start = Instant::now();
        sleep(round_trip).await;
        stream.write_all(&[IAC, WILL, TTYPE, IAC, WILL, ENVIRON, IAC, WONT, NAWS]).await.unwrap();
        for name in ["HOMEMADE", "DUMB", "VT220"] {
            let mut heard = Vec::new();
            while !heard.ends_with(&subnegotiation(TTYPE, &[1])) {
                heard.push(soon(stream.read_u8()).await.unwrap());
            }
            sleep(round_trip).await;
            let answer = subnegotiation(TTYPE, format!("\0{name}").as_bytes());
            stream.write_all(&answer).await.unwrap();
        }
        bare(stream).sees("term=vt220.").await;
        let waited = start.elapsed() - 4 * round_trip;
        assert!(waited < round_trip + Duration::from_millis(500), "{waited:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_client_that_answers_or_refuses_everything_does_not_wait() {
    let server = Server::new(app);
    let start = Instant::now();
    Client::ready(&server, Kind::Telnet).await;
    let mut refuser = bare(connect(&server));
    refuser.send([IAC, WONT, NAWS, IAC, WONT, TTYPE, IAC, WONT, ENVIRON]).await;
    refuser.sees("size=80x24 term=xterm-256color.").await;
    assert!(start.elapsed() < Duration::from_millis(100), "{:?}", start.elapsed());
}

#[tokio::test(start_paused = true)]
async fn a_description_is_read_however_it_is_split() {
    let description = [
        &[IAC, WILL, NAWS, IAC, WILL, TTYPE, IAC, WILL, ENVIRON][..],
        &[0xff, 0xfa, 0x1f, 0x00, 0xff, 0xff, 0x00, 0x50, 0xff, 0xf0],
        &subnegotiation(TTYPE, b"\0VT100"),
        &subnegotiation(ENVIRON, b"\0\0USER\x01ada\x03UNSET\x03LANG\x01en.UTF-8"),
    ]
    .concat();
    let server = Server::new(app);
    for piece in [1, 2, 3, description.len()] {
        let mut client = bare(connect(&server));
        for bytes in description.chunks(piece) {
            client.send(bytes).await;
            sleep(Duration::from_millis(10)).await;
        }
        client.sees("size=255x80 term=vt100.").await;
        client.sees("user=Some(\"ada\")").await;
        client.sees("lang=Some(\"en.UTF-8\")").await;
    }
}

#[tokio::test(start_paused = true)]
async fn enter_is_one_key_in_each_of_its_forms() {
    let server = Server::new(app);
    let mut client = bare(connect(&server));
    client.send("a\r\0b\r\nc\r").await;
    sleep(Duration::from_secs(1)).await;
    client.send("\nd").await;
    client.sees("events=[a,enter,b,enter,c,enter,d]").await;

    let mut binary = Client::ready(&server, Kind::Telnet).await;
    binary.send("\r\0").await;
    binary.sees("events=[enter,ctrl+space]").await;
}

#[tokio::test(start_paused = true)]
async fn commands_never_become_text() {
    let server = Server::new(app);
    let mut client = bare(connect(&server));
    let (no_operation, data_mark, interrupt, erase) = (241, 242, 244, 247);
    client.send([b'a', IAC, no_operation, IAC, data_mark, IAC, erase, IAC, IAC, b'b']).await;
    client.send(subnegotiation(99, b"unknown")).await;
    client.send([IAC, SB, NAWS, 1, IAC, no_operation, b'c']).await;
    client.sees("events=[a,backspace,\u{fffd},b,c]").await;
    client.send([IAC, interrupt]).await;
    assert_eq!(client.farewell().await, "");
}

#[tokio::test(start_paused = true)]
async fn output_is_escaped() {
    let server = Server::new(|terminal: Terminal| async move {
        let mut screen = terminal.screen();
        write!(screen, "aÿb")?;
        screen.refresh();
        terminal.closed().await;
        Ok::<_, ttyflow::Error>(())
    });
    let latin1 = subnegotiation(ENVIRON, b"\0\x03LANG\x01fr_FR.ISO-8859-1");
    let wire = answer_to(&mut connect(&server), &latin1).await;
    assert!(wire.windows(4).any(|bytes| bytes == [b'a', IAC, IAC, b'b']), "{wire:?}");
}

#[tokio::test(start_paused = true)]
async fn only_a_change_is_answered() {
    let server = Server::new(app);
    let stream = &mut connect(&server);
    let opening = heard(stream).await;
    for request in
        [[WILL, ECHO], [WILL, SGA], [WILL, BINARY], [DO, BINARY], [DO, NAWS], [DO, TTYPE]]
    {
        assert!(opening.windows(2).any(|bytes| bytes == request), "{request:?}");
    }
    let unknown = 99;
    for (said, answer) in [
        ([DO, ECHO], &[][..]),
        ([DO, ECHO], &[]),
        ([DONT, ECHO], &[IAC, WONT, ECHO]),
        ([DONT, ECHO], &[]),
        ([DO, ECHO], &[IAC, WILL, ECHO]),
        ([WONT, NAWS], &[]),
        ([WILL, ECHO], &[IAC, DONT, ECHO]),
        ([DO, unknown], &[IAC, WONT, unknown]),
        ([DONT, unknown], &[]),
        ([WONT, unknown], &[]),
        ([WILL, TTYPE], &[IAC, SB, TTYPE, 1, IAC, SE]),
        ([WILL, TTYPE], &[]),
    ] {
        assert_eq!(answer_to(stream, &[IAC, said[0], said[1]]).await, answer, "{said:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_client_that_asks_again_after_each_refusal_is_not_answered_for_ever() {
    let server = Server::new(app);
    let stream = &mut connect(&server);
    heard(stream).await;
    for _ in 0..1000 {
        if answer_to(stream, &[IAC, DO, 99]).await.is_empty() {
            return;
        }
    }
    panic!("the negotiation loops");
}

#[tokio::test(start_paused = true)]
async fn only_a_client_that_negotiates_is_sent_queries() {
    let server = Server::new(app);
    for (opening, is_asked) in [(&[][..], false), (&[IAC, WONT, TTYPE], true)] {
        let stream = &mut connect(&server);
        let mut wire = answer_to(stream, opening).await;
        wire.extend(answer_to(stream, b"q").await);
        let wire = String::from_utf8_lossy(&wire);
        let has_query = ["\x1b[c", "\x1b[5n", "\x1b[6n", "$p"].iter().any(|it| wire.contains(it));
        assert_eq!(has_query, is_asked, "{wire:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_bare_client_is_sent_no_line_feed_that_its_tty_would_move_to_the_left_edge() {
    let server = Server::new(async |terminal: ttyflow::Terminal| {
        let mut screen = terminal.screen();
        for row in 0..5 {
            screen.put_str((row, 40), "#", ttyflow::Style::new());
        }
        screen.refresh();
        terminal.flush().await
    });
    let mut output = Vec::new();
    soon(connect(&server).read_to_end(&mut output)).await.unwrap();
    assert_eq!(output.iter().filter(|&&byte| byte == b'#').count(), 5);
    let is_bare = |pair: &[u8]| pair[1] == b'\n' && pair[0] != b'\r';
    assert!(!output.windows(2).any(is_bare), "{}", output.escape_ascii());
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn keys_that_come_along_with_a_synch_do_not_wait_for_more() {
    const DATA_MARK: u8 = 242;
    let server = Server::new(app);
    let address = server.listen("127.0.0.1:0", Transport::telnet()).await.unwrap();
    let socket = std::net::TcpStream::connect(address).unwrap();
    socket.set_nodelay(true).unwrap();
    socket.set_nonblocking(true).unwrap();
    let stream = tokio::net::TcpStream::from_std(socket.try_clone().unwrap()).unwrap();
    let mut client = bare(stream);
    client.send("\n").await;
    client.sees("events=[enter]").await;

    // The server shares this thread, so it finds all of this at once.
    let socket = socket2::SockRef::from(&socket);
    socket.send_out_of_band(&[b'a', IAC, DATA_MARK]).unwrap();
    socket.send(b"b").unwrap();
    client.sees("events=[enter,a,b]").await;
}

#[tokio::test(start_paused = true)]
async fn a_bare_client_has_no_variable_that_it_did_not_send() {
    let server = Server::new(async |terminal: ttyflow::Terminal| {
        let mut screen = terminal.screen();
        write!(screen, "{} variables", terminal.peer().env_vars().count())?;
        screen.refresh();
        terminal.closed().await;
        ttyflow::Result::<()>::Ok(())
    });
    crate::support::telnet::bare(connect(&server)).sees("0 variables").await;
}
