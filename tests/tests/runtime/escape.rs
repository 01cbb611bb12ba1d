//! The escape timers.

use futures::StreamExt;
use tokio::time::{Instant, advance, sleep};
use ttyflow::{Options, Peer};

use crate::rig::{Rig, ms, settle};

/// The first key that `bytes` give, and after how many milliseconds.
async fn first_key(rig: &Rig, bytes: &[u8]) -> (String, u128) {
    let start = Instant::now();
    rig.far.send(bytes);
    let key = rig.terminal.keys().next().await.unwrap();
    rig.events();
    (key.to_string(), start.elapsed().as_millis())
}

#[tokio::test(start_paused = true)]
async fn what_could_be_a_key_waits_briefly_and_what_is_unfinished_waits_longer() {
    let rig = Rig::new().await;
    for (bytes, key, wait) in [
        (&b"a"[..], "a", 0),
        (b"\x1b[A", "up", 0),
        (b"\x1b", "esc", 100),
        (b"\x1bO", "alt+shift+o", 100),
        (b"\x1b[", "alt+[", 100),
        (b"\x1b[1;", "alt+[", 500),
        (b"\xe7\x95", "\u{fffd}", 500),
        (b"\x1b[200~never ends", "n", 3000),
    ] {
        assert_eq!(first_key(&rig, bytes).await, (key.into(), wait));
    }
}

#[tokio::test(start_paused = true)]
async fn the_delay_comes_from_escdelay_or_a_setter() {
    let rig = Rig::with(Options::new(), Peer::default().with_env("ESCDELAY", "7")).await;
    assert_eq!(first_key(&rig, b"\x1b").await.1, 7);
    rig.terminal.set_escape_delay(ms(900));
    assert_eq!(first_key(&rig, b"\x1b").await.1, 900);
    assert_eq!(first_key(&rig, b"\x1b[1;").await.1, 900);
    rig.terminal.set_escape_delay(std::time::Duration::MAX);
    assert_eq!(rig.typed("\x1b").await, "");
    rig.terminal.set_escape_delay(ms(0));
    settle().await;
    assert_eq!(rig.events(), "esc");
}

#[tokio::test(start_paused = true)]
async fn each_byte_starts_the_timer_again() {
    let rig = Rig::new().await;
    for byte in b"\x1b[1;5" {
        rig.far.send([*byte]);
        sleep(ms(90)).await;
    }
    assert_eq!(rig.typed("C").await, "ctrl+right");
}

#[tokio::test(start_paused = true)]
async fn presses_of_escape_that_arrive_together_are_no_alt_for_the_next_key() {
    let rig = Rig::new().await;
    rig.far.send(b"\x1b\x1bj\x1b\x1b\x1bk\x1bl\x1b\x1b[A");
    let keys: Vec<_> = rig.terminal.keys().take(9).map(|key| key.to_string()).collect().await;
    assert_eq!(keys.join(" "), "esc esc j esc esc esc k alt+l alt+up");
}

#[tokio::test(start_paused = true)]
async fn with_no_timer_a_sequence_waits_for_ever() {
    let rig = Rig::new().await;
    rig.terminal.set_escape_timer(false);
    for part in ["\x1b", "[1;"] {
        rig.far.send(part);
        sleep(ms(3_600_000)).await;
    }
    assert_eq!(rig.typed("5C\x1b").await, "ctrl+right");
    sleep(ms(1000)).await;
    rig.terminal.set_escape_timer(true);
    settle().await;
    assert_eq!(rig.events(), "esc");
}

#[tokio::test(start_paused = true)]
async fn a_window_can_turn_the_timer_off_for_its_own_reads() {
    let rig = Rig::new().await;
    let mut window = rig.terminal.screen();
    window.set_escape_timer(false);
    window.set_timeout(Some(ms(5000)));
    rig.far.send("\x1b");
    assert_eq!(window.read_key().await.unwrap(), None);
    assert_eq!(rig.terminal.keys().next().await.unwrap().to_string(), "esc");
}

#[tokio::test(start_paused = true)]
async fn bytes_that_are_waiting_beat_an_expired_timer() {
    let (mut far, near) = tokio::io::duplex(4096);
    let (reader, writer) = tokio::io::split(near);
    let terminal = Options::new().attach(reader, writer, Peer::default()).await.unwrap();
    tokio::io::AsyncWriteExt::write_all(&mut far, b"\x1b").await.unwrap();
    settle().await;
    tokio::io::AsyncWriteExt::write_all(&mut far, b"[A").await.unwrap();
    advance(ms(10_000)).await;
    assert_eq!(terminal.keys().next().await.unwrap().to_string(), "up");
}

#[tokio::test(start_paused = true)]
async fn a_sequence_that_straddles_a_full_queue_stays_whole() {
    let rig = Rig::new().await;
    rig.far.send("a".repeat(8191 - 4000) + &"\x1b[A".repeat(9000));
    let mut keys = rig.terminal.keys().map(|key| key.to_string());
    for count in 0..4191 + 9000 {
        if count % 1000 == 0 {
            sleep(ms(2000)).await;
        }
        assert_eq!(keys.next().await.unwrap(), if count < 4191 { "a" } else { "up" });
    }
}

#[tokio::test(start_paused = true)]
async fn a_hang_up_delivers_what_was_unfinished() {
    let rig = Rig::new().await;
    rig.send("a\x1b").await;
    rig.far.hang_up();
    let keys: Vec<_> = rig.terminal.keys().map(|key| key.to_string()).collect().await;
    assert_eq!(keys, ["a", "esc"]);
}
