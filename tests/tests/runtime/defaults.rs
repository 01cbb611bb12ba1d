//! Under default settings no key or event is lost, and nothing is left behind.

use futures::{FutureExt, StreamExt};
use tokio::time::sleep;
use ttyflow::terminfo::Entry;
use ttyflow::{
    Color, CursorVisibility, Encoding, Event, Key, Options, Peer, ScreenMode, TerminalType, Theme,
};

use crate::rig::{Link, Rig, ms, settle};

#[tokio::test(start_paused = true)]
async fn escape_and_a_letter_in_two_reads_are_two_keys() {
    let rig = Rig::new().await;
    rig.send("\x1b").await;
    sleep(ms(60)).await;
    assert_eq!(rig.typed("j").await, "esc j");
    assert_eq!(rig.typed("\x1bj").await, "alt+j");
}

#[tokio::test(start_paused = true)]
async fn discarding_an_escape_spares_the_next_key_while_a_reply_is_due() {
    let link = Link { round_trip: ms(100), ..Link::default() };
    let rig = Rig::over(link, Options::new(), Peer::default()).await;
    sleep(ms(1000)).await;
    rig.far.send("\x1b");
    let discard = async {
        sleep(ms(60)).await;
        rig.terminal.discard_input();
    };
    let typing = async {
        sleep(ms(20)).await;
        rig.far.send("y");
    };
    tokio::join!(rig.terminal.query_cursor(ms(1000)), discard, typing).0.unwrap();
    assert_eq!(rig.events(), "y");
}

#[tokio::test(start_paused = true)]
async fn a_reader_of_keys_leaves_clicks_and_the_focus_to_a_stream_of_events() {
    let rig = Rig::new().await;
    let (mut keys, mut events) = (rig.terminal.keys(), rig.terminal.events());
    let waiting = tokio::spawn(async move { keys.next().await });
    rig.send("\x1b[<0;5;3M\x1b[I").await;
    assert!(matches!(events.next().await, Some(Event::Mouse(_))));
    assert_eq!(events.next().await, Some(Event::FocusIn));
    rig.send("a").await;
    assert_eq!(waiting.await.unwrap(), Some(Key::char('a')));
}

#[tokio::test(start_paused = true)]
async fn the_rest_of_a_paste_that_was_partly_read_as_keys_is_still_its_last_piece() {
    let rig = Rig::new().await;
    rig.send("\x1b[200~abc\x1b[201~").await;
    assert_eq!(rig.terminal.keys().next().await, Some(Key::char('a')));
    let Some(Event::Paste(rest)) = rig.terminal.events().next().await else { panic!() };
    assert_eq!((rest.as_str(), rest.is_last()), ("bc", true));
}

#[tokio::test(start_paused = true)]
async fn a_change_of_screen_is_a_resize_for_the_streams_but_ends_no_wait_for_a_key() {
    let rig = Rig::with(Options::new().inline(2), Peer::default()).await;
    rig.terminal.set_screen_mode(ScreenMode::Alternate);
    assert_eq!(rig.events(), "resize 80x24");
    rig.terminal.set_screen_mode(ScreenMode::Main);
    assert_eq!(rig.events(), "");
    rig.terminal.set_screen_mode(ScreenMode::Inline(3));
    assert_eq!(rig.terminal.keys().next().await, Some(Key::RESIZE));

    rig.terminal.set_screen_mode(ScreenMode::Alternate);
    let mut screen = rig.terminal.screen();
    assert!(screen.read_key().now_or_never().is_none());
    rig.terminal.set_screen_mode(ScreenMode::Inline(3));
    rig.resize((10, 40));
    assert_eq!(screen.read_key().await.unwrap(), Some(Key::RESIZE));
}

#[tokio::test(start_paused = true)]
async fn a_notification_just_after_opening_waits_for_the_terminal_to_say_what_it_is() {
    let link = Link { answers: false, ..Link::default() };
    let rig = Rig::over(link, Options::new(), Peer::default()).await;
    rig.terminal.notify("Build", "done").unwrap();
    settle().await;
    rig.send("\x1b[>1;11300;0c\x1b[?62c").await;
    rig.send("\x1bP>|foot(1.13.0)\x1b\\\x1b[?62c").await;
    assert_eq!(rig.far.emulator().count("\x1b]777;notify;Build;done"), 1);
}

#[tokio::test(start_paused = true)]
async fn bytes_that_are_sent_during_a_loan_go_at_once() {
    let rig = Rig::new().await;
    let _loan = rig.terminal.lend().await.unwrap();
    assert_eq!(rig.output_of(|| rig.terminal.send(b"hello").unwrap()).await, "hello");
}

#[tokio::test(start_paused = true)]
async fn showing_the_cursor_again_leaves_its_blinking_alone() {
    let rig = Rig::new().await;
    rig.output_of(|| rig.terminal.set_cursor_visibility(CursorVisibility::Hidden)).await;
    rig.terminal.close().await.unwrap();
    settle().await;
    rig.far.emulator().assert_restored();
    assert_eq!(rig.far.emulator().count("\x1b[?12"), 0);
}

#[tokio::test(start_paused = true)]
async fn the_palette_is_reset_though_the_entry_does_not_say_how() {
    let entry = Entry::builtin("rxvt-unicode-256color").unwrap();
    assert!(entry.string("oc").is_none());
    let rig = Rig::with(Options::new(), Peer::new(TerminalType::from_entry(entry).unwrap())).await;
    rig.output_of(|| rig.terminal.set_palette_color(200, Color::Rgb(1, 2, 3)).unwrap()).await;
    rig.terminal.close().await.unwrap();
    settle().await;
    assert_eq!(rig.far.emulator().count("\x1b]104;200\x07"), 1);
}

#[tokio::test(start_paused = true)]
async fn colorfgbg_gives_the_theme_only_where_the_terminal_cannot() {
    // The emulator's own background is dark.
    for (value, may_ask, expected) in [
        ("0;15", false, Some(Theme::Light)),
        ("15;default;0", false, Some(Theme::Dark)),
        ("0;default", false, None),
        ("0;15", true, Some(Theme::Dark)),
    ] {
        let peer = Peer::default().with_env("COLORFGBG", value).with_queries(may_ask);
        let rig = Rig::with(Options::new(), peer).await;
        rig.terminal.set_theme_events(true);
        settle().await;
        assert_eq!(
            rig.terminal.events().next().now_or_never().flatten(),
            expected.map(Event::Theme)
        );
        assert_eq!(rig.terminal.query_theme(ms(100)).await.ok(), expected, "{value}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_line_is_read_and_edited_in_every_encoding() {
    // The second byte of 乹 in GBK is `q`, and that of 表 in Shift JIS is a backslash.
    for (name, text) in
        [("gbk", "乹中"), ("shift-jis", "表ｱ"), ("euc-jp", "日本"), ("latin-9", "€œ")]
    {
        let encoding = Encoding::named(name).unwrap();
        for options in [Options::new(), Options::curses()] {
            let rig = Rig::with(options.encoding(encoding), Peer::default()).await;
            for character in text.chars().chain(text.chars()).chain(['\x7f', '\r']) {
                rig.send(encoding.encode(character, &mut [0; 4]).unwrap()).await;
            }
            let expected: String = text.chars().cycle().take(3).collect();
            assert_eq!(
                rig.terminal.screen().read_line(10).await.unwrap(),
                Some(expected),
                "{name}"
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_click_is_not_on_a_hidden_layer() {
    let rig = Rig::new().await;
    let mut popup = rig.terminal.layer(ttyflow::Rect::new((2, 4), (3, 10))).unwrap();
    let inner = popup.subwindow(ttyflow::Rect::new((0, 0), (1, 1))).unwrap();
    popup.refresh();
    rig.send("\x1b[<0;5;3M").await;
    let Some(Event::Mouse(click)) = rig.terminal.events().next().await else { panic!() };
    for is_hidden in [true, false] {
        popup.set_hidden(is_hidden);
        let expected = (!is_hidden).then_some((0, 0).into());
        assert_eq!([popup.locate(click), inner.locate(click)], [expected; 2]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_binding_that_is_sent_as_ctrl_s_does_not_freeze_the_screen() {
    for chord in ["ctrl+shift+s", "ctrl+alt+s"] {
        let rig = Rig::new().await;
        let mut bindings = ttyflow::bindings::Bindings::new();
        bindings.bind(chord, ()).unwrap();
        let _actions = rig.terminal.actions(bindings);
        assert_eq!(rig.typed("\x13").await, "ctrl+s", "{chord}");
    }
}
