//! The queue, and the streams that take from it.

use futures::stream::FusedStream;
use futures::{FutureExt, StreamExt};
use tokio::time::{sleep, timeout};
use ttyflow::{
    CloseCause, Error, Events, Key, KeyCode, Keyboard, Keys, Layer, Loan, Options, Pad, Peer,
    SoftLabels, Terminal, Window,
};

use crate::rig::{Rig, ms, settle};

#[test]
fn handles_and_futures_can_move_between_threads() {
    fn is_handle<T: Send + Sync + Unpin + 'static>() {}
    is_handle::<(Terminal, Keys, Events, Window, Layer, Pad, SoftLabels, Loan, Error)>();
    fn is_send(_: impl Send) {}
    let _ = |terminal: Terminal, mut window: Window| {
        is_send((terminal.flush(), terminal.close(), terminal.closed(), terminal.lend()));
        is_send((terminal.set_mode(Default::default()), terminal.query_cursor(ms(1))));
        is_send(window.read_key());
        is_send(window.read_line(1));
    };
    let attached = Terminal::attach(tokio::io::empty(), tokio::io::sink(), Peer::default());
    assert!(matches!(attached.now_or_never(), Some(Err(Error::NoRuntime))));
}

#[tokio::test(start_paused = true)]
async fn keys_spell_out_a_paste_and_pass_over_the_mouse_and_focus() {
    let rig = Rig::new().await;
    rig.send("\x1b[<0;1;1M\x1b[I\x1b[200~é\r\x1b[201~").await;
    rig.resize((10, 10));
    rig.send("z").await;
    let keys: Vec<_> = rig.terminal.keys().take(4).map(|key| key.to_string()).collect().await;
    assert_eq!(keys, ["é", "enter", "resize", "z"]);
}

#[tokio::test(start_paused = true)]
async fn events_get_the_rest_of_a_paste_that_keys_began() {
    let rig = Rig::new().await;
    rig.send("\x1b[200~éabc\x1b[201~").await;
    assert_eq!(rig.terminal.keys().next().await, Some('é'.into()));
    assert_eq!(rig.events(), "paste \"abc\"");
}

#[tokio::test(start_paused = true)]
async fn resizes_merge_into_the_newest_and_keep_their_place() {
    let rig = Rig::with(Options::new(), Peer::default().with_max_size((100, 200))).await;
    assert_eq!(rig.typed("a\x1b[48;30;90;0;0tb").await, "a resize 90x30 b");
    (1..50).for_each(|rows| rig.report_size((rows, 7)));
    assert_eq!(rig.events(), "resize 7x49");
    rig.report_size((49, 7));
    assert_eq!(rig.events(), "");
    rig.report_size((u16::MAX, u16::MAX));
    assert_eq!(rig.events(), "resize 200x100");
    rig.report_size((0, 0));
    assert_eq!(rig.events(), "resize 80x24");
}

#[tokio::test(start_paused = true)]
async fn keys_pushed_back_come_first_in_reverse_and_wake_a_reader() {
    let rig = Rig::new().await;
    rig.send("a").await;
    rig.terminal.unread('b').unwrap();
    rig.terminal.unread(Key::UP).unwrap();
    assert_eq!(rig.events(), "up b a");

    let mut keys = rig.terminal.keys();
    let reader = tokio::spawn(async move { keys.next().await });
    settle().await;
    rig.terminal.unread('c').unwrap();
    assert_eq!(reader.await.unwrap(), Some('c'.into()));

    (0..256).for_each(|_| rig.terminal.unread('d').unwrap());
    assert!(matches!(rig.terminal.unread('e'), Err(Error::BufferFull { .. })));
    assert_eq!(rig.events(), ["d"; 256].join(" "));
}

#[tokio::test(start_paused = true)]
async fn discarding_spares_news_of_a_resize() {
    let rig = Rig::new().await;
    rig.send("ab\x1b").await;
    rig.terminal.unread('c').unwrap();
    rig.resize((5, 6));
    rig.terminal.discard_input();
    assert_eq!(rig.typed("d").await, "resize 6x5 d");
}

#[tokio::test(start_paused = true)]
async fn discarding_in_the_middle_of_a_key_leaves_no_part_of_it() {
    let rig = Rig::new().await;
    let keys = ["\x1b[1;5C", "\x1bOA", "界", "\x1b[<0;3;4M", "\x1b[200~pasted\x1b[201~"];
    for key in keys.map(str::as_bytes) {
        for cut in 1..key.len() {
            rig.send(&key[..cut]).await;
            rig.terminal.discard_input();
            let rest = [&key[cut..], b"n"].concat();
            assert_eq!(rig.typed(rest).await, "n", "{}", key[..cut].escape_ascii());
        }
    }

    // The rest never comes.
    rig.send("\x1b[1;").await;
    rig.terminal.discard_input();
    sleep(ms(5000)).await;
    assert_eq!(rig.typed("y").await, "y");
    rig.terminal.set_escape_timer(false);
    rig.send("\x1b").await;
    rig.terminal.discard_input();
    assert_eq!(rig.typed("Oy").await, "O y");
}

#[tokio::test(start_paused = true)]
async fn key_definitions_apply_to_input_that_is_waiting() {
    let rig = Rig::new().await;
    let help = Key::from(KeyCode::Help);
    rig.send("ajkb\x1bOA").await;
    assert!(rig.terminal.has_key(Key::UP) && !rig.terminal.has_key(help));
    rig.terminal.define_key(b"jk", help).unwrap();
    rig.terminal.set_key_enabled(Key::UP, false);
    assert!(!rig.terminal.has_key(Key::UP) && rig.terminal.has_key(help));
    assert_eq!(rig.events(), "a help b esc O A");

    rig.send("jk").await;
    rig.terminal.undefine_key(b"jk");
    assert_eq!(rig.events(), "j k");
    assert!(matches!(rig.terminal.define_key(b"", help), Err(Error::DefineKey(_))));
}

#[tokio::test(start_paused = true)]
async fn keys_that_the_timer_parted_are_not_joined_later() {
    let rig = Rig::new().await;
    rig.send("\x1b").await;
    sleep(ms(200)).await;
    rig.send("OA").await;
    rig.terminal.set_key_enabled(Key::DOWN, false);
    assert_eq!(rig.events(), "esc O A");
}

#[tokio::test(start_paused = true)]
async fn seven_bits_apply_to_input_that_is_waiting() {
    let rig = Rig::new().await;
    rig.send("é").await;
    rig.terminal.set_eight_bit_input(false).unwrap();
    assert_eq!(rig.typed(b"\xe1").await, "C ) a");
}

#[tokio::test(start_paused = true)]
async fn repeats_and_releases_are_opt_in() {
    let (rig, typed) = (Rig::new().await, "\x1b[97;1:1u\x1b[97;1:2u\x1b[97;1:3u");
    assert_eq!(rig.typed(typed).await, "a a");
    rig.terminal.set_keyboard(Keyboard::WithReleases);
    rig.send(typed).await;
    let kinds: Vec<_> =
        rig.terminal.keys().take(3).map(|key| format!("{:?}", key.kind())).collect().await;
    assert_eq!(kinds, ["Press", "Repeat", "Release"]);
}

#[tokio::test(start_paused = true)]
async fn a_read_that_loses_a_select_loses_no_key() {
    let rig = Rig::new().await;
    let (mut keys, mut got) = (rig.terminal.keys(), String::new());
    for byte in "a界\x1b[Ab".bytes() {
        rig.far.send([byte]);
        while let Ok(key) = timeout(ms(5), keys.next()).await {
            got += &key.unwrap().to_string();
        }
    }
    assert_eq!(got, "a界upb");
}

#[tokio::test(start_paused = true)]
async fn the_streams_end_for_good_and_the_cause_can_be_read() {
    let rig = Rig::new().await;
    let mut keys = rig.terminal.keys();
    assert!(rig.terminal.close_cause().is_none());
    rig.far.hang_up();
    assert_eq!(keys.next().await, None);
    assert!(matches!(rig.terminal.closed().await, CloseCause::HangUp));
    rig.terminal.unread('a').unwrap();
    assert!(keys.is_terminated() && keys.next().await.is_none());
    rig.terminal.close().await.unwrap();
    assert!(matches!(rig.terminal.flush().await, Err(Error::Closed(CloseCause::HangUp))));
}

#[tokio::test(start_paused = true)]
async fn dropping_the_last_clone_restores_and_ends_the_streams() {
    let Rig { terminal, far } = Rig::new().await;
    let (clone, mut events) = (terminal.clone(), terminal.events());
    drop(terminal);
    assert!(timeout(ms(10), events.next()).await.is_err());
    drop(clone);
    assert_eq!(events.next().await, None);
    settle().await;
    far.emulator().assert_restored();
    assert_eq!(tokio::runtime::Handle::current().metrics().num_alive_tasks(), 1, "the far end");
}

#[tokio::test(start_paused = true)]
async fn a_full_queue_stops_the_reading() {
    let rig = Rig::new().await;
    rig.send("a".repeat(200_000)).await;
    assert!(rig.far.is_sending());
    assert_eq!(rig.terminal.keys().take(200_000).count().await, 200_000);
}
