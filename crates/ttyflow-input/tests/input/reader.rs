//! The stream of events, in paused time.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use futures::stream::FusedStream;
use futures::{FutureExt, StreamExt};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt, DuplexStream, ReadBuf, duplex};
use tokio::time::{Instant, sleep, timeout};
use ttyflow_input::{EscapeDelay, EventReader, Key, Keymap};

const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

fn connect() -> (DuplexStream, EventReader<DuplexStream>) {
    let (terminal, application) = duplex(4096);
    (terminal, EventReader::new(application, Keymap::default()))
}

/// Sends each piece after its pause, and gives the events of the first minute with their times.
async fn play(delay: Option<EscapeDelay>, script: &[(u64, &[u8])]) -> String {
    let (mut terminal, mut events) = connect();
    events.set_escape_delay(delay);
    let start = Instant::now();
    let send = async {
        for &(pause, bytes) in script {
            sleep(ms(pause)).await;
            terminal.write_all(bytes).await.unwrap();
        }
    };
    let receive = events
        .take_until(sleep(ms(60_000)))
        .map(|event| format!("{} at {}", event.unwrap(), start.elapsed().as_millis()))
        .collect::<Vec<_>>();
    tokio::join!(send, receive).1.join(" | ")
}

#[tokio::test(start_paused = true)]
async fn the_short_timer_settles_what_could_be_a_key() {
    let usual = Some(EscapeDelay::default());
    assert_eq!(play(usual, &[(0, b"\x1b")]).await, "esc at 25");
    assert_eq!(play(usual, &[(0, b"\x1b"), (150, b"[A")]).await, "esc at 25 | [ at 150 | A at 150");
    assert_eq!(play(usual, &[(0, b"\x1b]"), (30, b"1")]).await, "alt+] at 25 | 1 at 30");
}

#[tokio::test(start_paused = true)]
async fn each_byte_restarts_the_timer() {
    let script: &[(u64, &[u8])] = &[(0, b"\x1b"), (300, b"["), (300, b"A")];
    assert_eq!(play(Some(EscapeDelay::new(ms(400))), script).await, "up at 600");
}

#[tokio::test(start_paused = true)]
async fn the_long_timer_covers_what_is_unfinished() {
    let usual = Some(EscapeDelay::default());
    assert_eq!(play(usual, &[(0, b"\xc3"), (150, b"\xa9")]).await, "é at 150");
    assert_eq!(play(usual, &[(0, b"\x1b[1;"), (499, b"5A")]).await, "ctrl+up at 499");
    assert_eq!(play(usual, &[(0, b"\x1b[1")]).await, "alt+[ at 500 | 1 at 500");
    let mouse = play(usual, &[(0, b"\x1b[<35;50"), (200, b";20M")]).await;
    assert_eq!(mouse, "mouse move at row 19, column 49 at 200");
}

#[tokio::test(start_paused = true)]
async fn a_pause_in_the_end_marker_does_not_end_a_paste() {
    let script: &[(u64, &[u8])] = &[(0, b"\x1b[200~x\x1b"), (150, b"[20"), (1000, b"1~z")];
    let events = play(Some(EscapeDelay::default()), script).await;
    assert_eq!(events, r#"paste "x" at 1150 | z at 1150"#);
}

#[tokio::test(start_paused = true)]
async fn without_timers_a_sequence_waits_but_a_paste_ends() {
    assert_eq!(play(None, &[(0, b"\x1b")]).await, "");
    assert_eq!(play(None, &[(0, b"\x1b"), (1200, b"O"), (300, b"P")]).await, "f1 at 1500");
    assert_eq!(
        play(None, &[(0, b"\x1b[200~a"), (2000, b"b")]).await,
        r#"paste "a" at 3000 | b at 3000"#
    );
}

#[tokio::test(start_paused = true)]
async fn the_longest_delay_does_not_overflow() {
    assert_eq!(play(Some(EscapeDelay::new(Duration::MAX)), &[(0, b"\x1b")]).await, "");
}

#[tokio::test(start_paused = true)]
async fn waiting_bytes_beat_a_timer_that_has_run_out() {
    let (mut terminal, mut events) = connect();
    terminal.write_all(b"\x1b").await.unwrap();
    assert!(events.next().now_or_never().is_none());
    terminal.write_all(b"[A").await.unwrap();
    sleep(ms(1000)).await;
    // Spends the task's budget, so that the read is pending although bytes are waiting.
    while tokio::task::consume_budget().now_or_never().is_some() {}
    assert_eq!(events.next().await.unwrap().unwrap(), Key::UP.into());
}

#[tokio::test(start_paused = true)]
async fn cancelling_neither_loses_bytes_nor_restarts_the_timer() {
    let (mut terminal, mut events) = connect();
    terminal.write_all(b"\x1b").await.unwrap();
    let start = Instant::now();
    assert!(timeout(ms(10), events.next()).await.is_err());
    assert!(timeout(ms(10), events.next()).await.is_err());
    assert_eq!(events.next().await.unwrap().unwrap(), Key::ESC.into());
    assert_eq!(start.elapsed(), ms(25));
}

/// Fails with each error in turn, last first, and must not be read after that.
struct Failing(Vec<io::ErrorKind>);

impl AsyncRead for Failing {
    fn poll_read(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        _: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Poll::Ready(Err(self.0.pop().unwrap().into()))
    }
}

#[tokio::test(start_paused = true)]
async fn an_error_comes_after_what_was_pending_and_ends_the_stream() {
    let errors = Failing(vec![io::ErrorKind::BrokenPipe, io::ErrorKind::Interrupted]);
    let mut events = EventReader::new(b"\x1b[0n\x1b".chain(errors), Keymap::default());
    assert_eq!(events.next().await.unwrap().unwrap(), Key::ESC.into());
    assert!(!events.is_terminated());
    assert_eq!(events.next().await.unwrap().unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    assert!(events.is_terminated());
    assert!(events.next().await.is_none() && events.next().await.is_none());
}

#[tokio::test(start_paused = true)]
async fn a_flood_of_replies_lets_other_work_run() {
    let bytes = "\x1b[0n".repeat(50_000) + "a";
    let mut events = EventReader::new(bytes.as_bytes(), Keymap::default());
    assert!(events.next().now_or_never().is_none());
    assert_eq!(events.next().await.unwrap().unwrap(), Key::char('a').into());
}

#[tokio::test(start_paused = true)]
async fn a_million_keys_reach_a_slow_reader_in_order() {
    let (mut terminal, mut events) = connect();
    let receive = tokio::spawn(async move {
        let keys = [Key::char('a'), Key::UP, Key::char('界'), Key::alt('x')];
        for (index, key) in keys.into_iter().cycle().take(1_000_000).enumerate() {
            assert_eq!(events.next().await.unwrap().unwrap(), key.into());
            if index % 997 == 0 {
                sleep(ms(1000)).await;
            }
        }
        assert!(events.next().await.is_none());
    });
    terminal.write_all("a\x1b[A界\x1bx".repeat(250_000).as_bytes()).await.unwrap();
    drop(terminal);
    receive.await.unwrap();
}
