//! The test terminal, used as a user would.

use std::time::Duration;

use futures::StreamExt;
use tokio::time::{Instant, sleep};
use ttyflow::{
    CloseCause, Color, CursorVisibility, Event, Keyboard, Link, ModeState, Modifiers, Mouse,
    MouseButton, MouseKind, MouseTracking, Options, Peer, Position, Style, Terminal, TerminalType,
};
use ttyflow_test::{Modes, Setup, TestTerminal};

const SECOND: Duration = Duration::from_secs(1);

fn show(terminal: &Terminal, text: &str) {
    let mut screen = terminal.screen();
    screen.add_str(text).unwrap();
    screen.refresh();
}

async fn next_events(terminal: &Terminal) -> Vec<String> {
    terminal.events().take_until(sleep(5 * SECOND)).map(|it| it.to_string()).collect().await
}

#[tokio::test(start_paused = true)]
async fn a_key_that_every_terminal_has_arrives_as_named() {
    let names = "a A 界 space enter tab shift+tab backspace esc q alt+x alt+[ A alt+shift+o P ctrl+a \
                 ctrl+space up shift+left ctrl+alt+end pageup delete f1 f5 shift+f3 f12 f20 esc esc up";
    for name in ["xterm-256color", "vt100", "linux", "tmux-256color", "rxvt-unicode"] {
        for keyboard in [Keyboard::Legacy, Keyboard::WithReleases] {
            let peer = Peer::new(TerminalType::load(name).unwrap());
            let (user, terminal) = Setup::new().peer(peer).attach().await;
            terminal.set_keyboard(keyboard);
            sleep(SECOND).await;
            user.press(names);
            assert_eq!(next_events(&terminal).await.join(" "), names, "{name}, {keyboard:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn other_keys_arrive_only_with_the_keyboard_that_has_them() {
    let names = "shift+enter ctrl+shift+a ctrl+i super+k release a repeat up";
    for (keyboard, arrive) in [
        (Keyboard::Legacy, "enter ctrl+a tab k up"),
        (Keyboard::Enhanced, "shift+enter ctrl+shift+a ctrl+i super+k up"),
        (Keyboard::WithReleases, names),
    ] {
        let (user, terminal) = Setup::new().attach().await;
        terminal.set_keyboard(keyboard);
        sleep(SECOND).await;
        user.press(names);
        assert_eq!(next_events(&terminal).await.join(" "), arrive);
    }
}

#[tokio::test(start_paused = true)]
async fn keys_send_what_the_type_and_the_modes_say() {
    for (name, keypad, sent) in [
        ("xterm", false, "esc [ A esc [ 1 ; 5 D"),
        ("xterm", true, "esc O A esc [ 1 ; 5 D"),
        ("linux", true, "esc [ A esc [ 1 ; 5 D"),
    ] {
        let peer = Peer::new(TerminalType::load(name).unwrap());
        let (user, terminal) = Setup::new().peer(peer).attach().await;
        terminal.set_keypad(keypad);
        sleep(SECOND).await;
        user.press("up ctrl+left");
        terminal.set_keypad(false);
        assert_eq!(next_events(&terminal).await.join(" "), sent);
    }
}

#[tokio::test(start_paused = true)]
async fn pastes_clicks_focus_and_resizes_arrive_in_order() {
    let (user, terminal) = Setup::new().round_trip(SECOND).attach().await;
    terminal.set_mouse(MouseTracking::Drag);
    terminal.set_bracketed_paste(true);
    terminal.set_focus_events(true);
    user.wait_until(|shown| shown.modes().focus_events).await;
    user.type_text("a\n");
    user.resize((10, 30));
    user.paste("b\nc");
    user.click((2, 3));
    user.mouse(Mouse::new(MouseKind::Move, (1, 1), Modifiers::NONE));
    user.mouse(Mouse::new(MouseKind::Drag(MouseButton::Right), (1, 1), Modifiers::CTRL));
    user.set_focus(false);
    user.send(b"\x1b[B");
    let wanted = [
        "a",
        "enter",
        "resize 30x10",
        r#"paste "b\rc""#,
        "mouse press left at row 2, column 3",
        "mouse release left at row 2, column 3",
        "mouse ctrl+drag right at row 1, column 1",
        "focus out",
        "down",
    ];
    assert_eq!(next_events(&terminal).await, wanted);
    assert_eq!(user.snapshot().size(), terminal.size());
}

#[tokio::test(start_paused = true)]
async fn a_snapshot_holds_all_that_is_shown() {
    let (mut user, terminal) = Setup::new().attach().await;
    let (style, link) = (Style::new().fg(Color::RED).bold(), Link::new("file:///a").unwrap());
    terminal.set_title("title");
    terminal.set_clipboard("copied").unwrap();
    terminal.set_cursor_visibility(CursorVisibility::Hidden);
    terminal.beep();
    let mut screen = terminal.screen();
    screen.add_str("界e\u{301} ").unwrap();
    screen.set_link(Some(link.clone()));
    screen.add_styled("red", style).unwrap();
    screen.refresh();
    sleep(SECOND).await;

    let shown = user.snapshot();
    assert_eq!(shown.to_string(), "界e\u{301} red");
    assert_eq!(shown.find("red "), Some(Position::new(0, 4)));
    assert_eq!((shown.cell((0, 1)).text(), shown.cell((0, 1)).width()), ("界", 2));
    assert_eq!((shown.style_of("red"), shown.cell((0, 4)).link()), (style, Some(&link)));
    assert_eq!((shown.title(), shown.clipboard()), (Some("title"), Some("copied")));
    assert_eq!(shown.bells(), 1);
    let modes = shown.modes();
    assert!(modes.alternate_screen && modes.keypad && modes.cursor_hidden);

    drop(terminal);
    user.finish().await;
    assert_eq!((user.snapshot().modes(), user.snapshot().title()), (Modes::default(), None));
}

#[tokio::test(start_paused = true)]
async fn lines_scroll_into_the_scrollback() {
    let (user, terminal) =
        Setup::new().size((3, 20)).options(Options::new().inline(1)).attach().await;
    terminal.print_above("1\n2\n3\n4").unwrap();
    show(&terminal, "live");
    let shown = user.wait_for("3\n4\nlive").await;
    assert_eq!(shown.scrollback(), ["1", "2"]);
    assert_eq!(shown.cursor(), Position::new(2, 4));
}

#[tokio::test(start_paused = true)]
async fn queries_are_answered_after_one_round_trip() {
    let (_user, terminal) = Setup::new().round_trip(SECOND).attach().await;
    show(&terminal, "abc");
    sleep(3 * SECOND).await;
    let start = Instant::now();
    assert_eq!(terminal.query_cursor(2 * SECOND).await.unwrap(), Position::new(0, 3));
    assert_eq!(start.elapsed(), SECOND);
    assert_eq!(terminal.query_background(2 * SECOND).await.unwrap(), Color::Rgb(0, 0, 0));
    assert_eq!(terminal.query_private_mode(2004, 2 * SECOND).await.unwrap(), ModeState::Reset);

    let (_user, terminal) = Setup::new().answers_queries(false).attach().await;
    assert!(terminal.query_cursor(SECOND).await.is_err());
}

#[tokio::test(start_paused = true)]
async fn a_slow_link_keeps_to_its_rate() {
    let (user, terminal) = Setup::new().rate(500).attach().await;
    show(&terminal, &(0..400).map(|n| format!("{n} ")).collect::<String>());
    sleep(2 * SECOND).await;
    assert!((990..=1000).contains(&user.bytes_received()), "{}", user.bytes_received());
    user.wait_for("399").await;
}

#[tokio::test(start_paused = true)]
async fn what_was_typed_before_a_hang_up_arrives() {
    let mut user = TestTerminal::start(async |terminal: Terminal| {
        (terminal.events().collect::<Vec<_>>().await, terminal.close_cause())
    })
    .await;
    user.press("x");
    user.hang_up();
    let (events, cause) = user.finish().await;
    assert_eq!(events, [Event::Key('x'.into())]);
    assert!(matches!(cause, Some(CloseCause::HangUp)), "{cause:?}");
}

#[tokio::test(start_paused = true)]
async fn it_arrives_over_a_slow_link_too_though_the_application_draws_meanwhile() {
    let app = async |terminal: Terminal| {
        sleep(SECOND / 10).await;
        show(&terminal, "too late");
        terminal.events().collect::<Vec<_>>().await
    };
    let mut user = Setup::new().round_trip(SECOND).start(app).await;
    user.press("x");
    user.hang_up();
    assert_eq!(user.finish().await, [Event::Key('x'.into())]);
    assert_eq!(user.snapshot().text(), "");
}

#[tokio::test(flavor = "multi_thread")]
async fn it_works_in_real_time_on_several_threads() {
    let mut user = TestTerminal::start(async |terminal: Terminal| {
        show(&terminal, "ready");
        terminal.keys().next().await
    })
    .await;
    user.wait_for("ready").await;
    user.press("f2");
    assert_eq!(user.finish().await, "f2".parse().ok());
}

#[tokio::test(start_paused = true)]
#[should_panic(expected = "\"bye\" was not seen in 30s\n┌───────┐\n│hello  │\n└───────┘")]
async fn a_failed_wait_prints_the_screen() {
    let (user, terminal) = Setup::new().size((1, 7)).attach().await;
    show(&terminal, "hello");
    user.wait_for("bye").await;
}

#[tokio::test(start_paused = true)]
#[should_panic(expected = "The application returned Err(\"no config\")")]
async fn a_failed_wait_prints_the_result() {
    TestTerminal::start(async |_| Err::<(), _>("no config")).await.wait_for("ready").await;
}

#[tokio::test(start_paused = true)]
#[should_panic(expected = "broken")]
async fn a_panic_reaches_the_test() {
    TestTerminal::<()>::start(async |_| panic!("broken")).await.finish().await;
}

#[tokio::test(start_paused = true)]
#[should_panic(expected = "cannot press \"dwon\"")]
async fn a_wrong_name_is_refused() {
    Setup::new().attach().await.0.press("up dwon");
}

#[tokio::test(start_paused = true)]
#[should_panic(expected = "has not turned the mouse on")]
async fn a_click_that_nobody_would_hear_is_refused() {
    Setup::new().attach().await.0.click((0, 0));
}
