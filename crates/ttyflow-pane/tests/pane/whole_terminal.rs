//! The call that gives a whole terminal to a child.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use futures::StreamExt;
use tokio::task::JoinHandle;
use ttyflow::{
    Color, ControlChar, ControlChars, Event, InputMode, Modifiers, Mouse, MouseKind, MouseTracking,
    Options, Peer, ScreenMode, Size, Style, Terminal, Theme,
};
use ttyflow_pane::{ClipboardAccess, Pane, PaneEvent, PaneOptions};
use ttyflow_test::{Setup, TestTerminal};

use crate::sh;

fn start(terminal: &Terminal, options: PaneOptions, script: &str) -> JoinHandle<ExitStatus> {
    let (terminal, command) = (terminal.clone(), sh(script));
    tokio::spawn(async move { options.run(&terminal, command).await.unwrap() })
}

async fn run(setup: Setup, script: &str) -> (TestTerminal, Terminal, JoinHandle<ExitStatus>) {
    let (user, terminal) = setup.attach().await;
    let child = start(&terminal, PaneOptions::new(), script);
    (user, terminal, child)
}

fn inline() -> Setup {
    Setup::new().options(Options::new().inline(0))
}

/// Waits on the paused clock, and then lets that run.
async fn let_queries_finish() {
    tokio::time::sleep(Duration::from_secs(1)).await;
    tokio::time::resume();
}

fn with_mouse() -> Setup {
    Setup::new().options(Options::new().mouse(MouseTracking::Buttons))
}

#[tokio::test]
async fn it_gives_the_status_and_leaves_what_was_printed() {
    let script = r"seq 100; printf '\033[31m%0100d\033[m\n\033[?1049hgone\033[?1049l' 7; exit 3";
    let (user, _terminal, child) = run(inline(), script).await;
    assert_eq!(child.await.unwrap().code(), Some(3));

    let long = format!("{:0100}", 7);
    let numbers: String = (1..=100).map(|number| format!("{number}\n")).collect();
    let shown = user.wait_until(|it| it.transcript().as_str() == numbers.clone() + &long).await;
    assert_eq!(shown.style_of("000"), Style::new().fg(Color::RED));
    assert!(!shown.modes().alternate_screen);
}

#[tokio::test]
async fn a_history_larger_than_a_stream_keeps_is_printed_whole() {
    let (mut user, terminal) = Setup::new().size((24, 500)).attach().await;
    let options = PaneOptions::new().history(4000);
    start(&terminal, options, "seq -f %0490.0f 3000").await.unwrap();
    terminal.close().await.unwrap();
    user.finish().await;
    assert_eq!(user.snapshot().transcript().as_str().lines().count(), 3000);
}

#[tokio::test]
async fn the_application_gets_its_screen_and_settings_back() {
    let (user, terminal) = Setup::new().attach().await;
    let mut screen = terminal.screen();
    screen.put_str((3, 3), "the application", Style::new());
    screen.refresh();
    terminal.set_title("mine");
    terminal.set_mouse(MouseTracking::Drag);
    let before = user
        .wait_until(|it| {
            it.contains("the app")
                && it.title() == Some("mine")
                && it.modes().mouse == MouseTracking::Drag
        })
        .await;

    let script = r"printf '\033[?1049h\033[?1003;1004h\033[?25l\033]12;#102030\007\033]2;its\007\007child'; read x";
    let child = start(&terminal, PaneOptions::new(), script);
    user.wait_until(|it| {
        let modes = it.modes();
        (it.text(), it.title(), it.bells()) == ("child".into(), Some("its"), 1)
            && (modes.mouse, modes.focus_events, modes.cursor_hidden)
                == (MouseTracking::Motion, true, true)
    })
    .await;
    user.wait_until(|it| it.cursor_color() == Color::Rgb(16, 32, 48)).await;
    user.press("enter");
    child.await.unwrap();

    user.wait_until(|it| {
        (it.text(), it.modes(), it.title()) == (before.text(), before.modes(), Some("mine"))
    })
    .await;
    assert_eq!(
        (terminal.mode(), terminal.screen_mode()),
        (InputMode::Cbreak, ScreenMode::Alternate)
    );
    user.press("x");
    assert_eq!(terminal.keys().next().await.unwrap(), 'x');
}

#[tokio::test]
async fn the_child_and_then_the_application_hear_of_a_resize() {
    let script = r"printf '\033[?1049h'; stty size; read x; stty size; read x";
    let (user, terminal, child) = run(Setup::new(), script).await;
    user.wait_for("24 80").await;
    user.resize((10, 40));
    user.press("enter");
    user.wait_for("10 40").await;
    user.press("enter");
    child.await.unwrap();
    user.press("x");
    assert_eq!(terminal.events().next().await, Some(Event::Resize(Size::new(10, 40))));
}

#[tokio::test]
async fn ctrl_c_is_the_childs() {
    let (user, terminal, child) = run(Setup::new(), "echo ready; exec sleep 60").await;
    user.wait_for("ready").await;
    user.press("ctrl+c");
    assert_eq!(child.await.unwrap().signal(), Some(2));
    assert!(terminal.close_cause().is_none());
}

#[tokio::test]
async fn the_wheel_and_shifted_page_keys_scroll_the_history() {
    let (user, _terminal, _child) = run(with_mouse(), "seq 100; cat").await;
    user.wait_until(|it| it.row(0) == "78" && it.modes().mouse == MouseTracking::Buttons).await;
    user.mouse(Mouse::new(MouseKind::ScrollUp, (0, 0), Modifiers::NONE));
    user.wait_until(|it| it.row(0).starts_with("75 ") && it.row(0).ends_with("[3/77]")).await;
    user.press("shift+pageup shift+pageup shift+pagedown");
    user.wait_until(|it| it.row(1) == "53").await;
    user.press("x");
    user.wait_until(|it| it.row(0) == "78" && it.row(23) == "x").await;
}

#[tokio::test]
async fn scrolling_types_nothing_while_the_history_is_empty() {
    let script = r"echo main; read line; printf '\033[?1049h\033[Hfull\n'; cat";
    let (user, _terminal, _child) = run(with_mouse(), script).await;
    // A terminal that does not report the wheel sends arrows for it.
    user.wait_until(|it| it.row(0) == "main" && it.modes().mouse == MouseTracking::Buttons).await;
    user.mouse(Mouse::new(MouseKind::ScrollUp, (0, 0), Modifiers::NONE));
    user.press("shift+pageup shift+pagedown x");
    user.wait_until(|it| it.row(1) == "x").await;

    user.press("enter");
    user.wait_until(|it| it.row(0) == "full" && it.modes().mouse == MouseTracking::Off).await;
    user.press("shift+pageup");
    user.wait_for("^[[5;2~").await;
}

#[tokio::test]
async fn a_hang_up_reaches_the_child_even_while_it_reads_no_input() {
    let (user, terminal, child) =
        run(Setup::new(), "stty raw -echo; echo ready; exec sleep 60").await;
    user.wait_for("ready").await;
    user.paste(&"x".repeat(2 << 20));
    user.hang_up();
    drop(terminal);
    assert_eq!(child.await.unwrap().signal(), Some(1));
}

#[tokio::test]
async fn a_paste_of_several_megabytes_arrives_whole() {
    let script = "stty raw -echo; echo ready; head -c 3000000 | wc -c; cat";
    let (user, _terminal, _child) = run(Setup::new(), script).await;
    user.wait_for("ready").await;
    user.paste(&"x".repeat(3_000_000));
    user.wait_for("3000000").await;
}

#[tokio::test]
async fn the_first_query_for_the_background_gets_the_terminals_own() {
    let script = r"stty raw -echo; printf '\033]11;?\007'; head -c 24 | tr -d '\033\007'; cat";
    // The terminal has only a moment to answer, which a busy machine must not use up.
    tokio::time::pause();
    let (user, _terminal, _child) = run(Setup::new().theme(Theme::Light), script).await;
    let_queries_finish().await;
    user.wait_for("]11;rgb:ffff/ffff/ffff").await;
}

#[tokio::test]
async fn the_clipboard_is_the_applications_to_allow() {
    let script = r"stty raw -echo; printf '\033]52;c;bmV3\007\033]52;c;?\007done'; cat -v";
    for (access, clipboard) in [(ClipboardAccess::Denied, "old"), (ClipboardAccess::Copy, "new")] {
        let (user, terminal) = Setup::new().attach().await;
        user.set_clipboard("old");
        let _child = start(&terminal, PaneOptions::new().clipboard(access), script);
        user.wait_for("done").await;
        user.press("x");
        assert_eq!(user.wait_for("donex").await.clipboard(), Some(clipboard));
    }
    let (user, terminal) = Setup::new().attach().await;
    let _child =
        start(&terminal, PaneOptions::new().clipboard(ClipboardAccess::CopyAndPaste), script);
    user.wait_for("done^[]52;c;bmV3^[\\").await;
}

#[tokio::test]
async fn a_served_child_inherits_no_variable() {
    assert!(std::env::var_os("CARGO_MANIFEST_DIR").is_some());
    let (user, terminal) = inline().attach().await;
    ttyflow_pane::run(&terminal, std::process::Command::new("/usr/bin/env")).await.unwrap();
    user.wait_until(|it| it.text() == "COLORTERM=truecolor\nTERM=xterm-256color").await;
}

#[tokio::test]
async fn cancelling_gives_the_terminal_back() {
    let (user, terminal, child) = run(inline(), "echo ready; exec sleep 60").await;
    user.wait_for("ready").await;
    child.abort();
    user.wait_until(|it| !it.modes().alternate_screen && !it.modes().bracketed_paste).await;
    assert_eq!(terminal.mode(), InputMode::Cbreak);
}

#[tokio::test]
async fn a_child_that_has_ended_already_is_no_reason_to_wait() {
    let (user, terminal) = inline().attach().await;
    let pane = Pane::spawn(sh("echo early; exit 4"), (24, 80)).unwrap();
    while pane.next_event().await != PaneEvent::Exited {}
    assert_eq!(pane.run(&terminal).await.unwrap().code(), Some(4));
    user.wait_for("early").await;
}

#[tokio::test]
async fn a_pane_can_be_given_the_terminal_for_a_while_and_go_on() {
    let (user, terminal) = inline().attach().await;
    let pane =
        Pane::spawn(sh(r"printf '\033]2;its\007'; read x; stty size; cat"), (5, 20)).unwrap();
    while pane.next_event().await != PaneEvent::Title("its".into()) {}
    tokio::select! {
        status = pane.run(&terminal) => panic!("it ended with {status:?}"),
        _ = user.wait_until(|it| it.title() == Some("its")) => {}
    }
    pane.write(b"\r").unwrap();
    crate::wait_for(&pane, "24 80").await;
}

#[tokio::test]
async fn the_mouse_is_left_to_select_until_the_child_asks_for_it() {
    let script = r"echo main; read x; printf '\033[?1000h'; cat";
    let (user, _terminal, _child) = run(Setup::new(), script).await;
    assert_eq!(user.wait_for("main").await.modes().mouse, MouseTracking::Off);
    user.press("enter");
    user.wait_until(|it| it.modes().mouse == MouseTracking::Buttons).await;
}

#[tokio::test]
async fn the_child_has_the_terminals_own_erase_and_interrupt() {
    let chars = ControlChars::default().with(ControlChar::Erase, Some(0x08));
    let peer = Peer::default().with_control_chars(chars.with(ControlChar::Interrupt, Some(0x18)));
    let script = r#"echo ready; read line; echo "<$line>"; exec sleep 600"#;
    let (user, _terminal, child) = run(Setup::new().peer(peer), script).await;
    user.wait_for("ready").await;
    user.press("a b ctrl+h c backspace d ctrl+c ctrl+h enter");
    user.wait_for("<ad>").await;
    // It passes input that the child does not read, as Ctrl-C would.
    user.paste(&"line\n".repeat(100_000));
    user.wait_for("line\nline").await;
    user.press("ctrl+x");
    assert_eq!(child.await.unwrap().signal(), Some(2));
}

#[tokio::test]
async fn blank_lines_at_the_end_of_the_output_are_kept() {
    for (script, wanted) in [
        (r"printf 'a\n\n\n'", "a\n\n\nnext"),
        ("printf a", "a\nnext"),
        ("echo", "\nnext"),
        ("true", "next"),
        (r"printf 'a\n\n\033[?1049h\033[9H'", "a\n\nnext"),
        ("echo a; yes '' | head -n 40", &format!("a{}next", "\n".repeat(41))),
    ] {
        let (user, terminal, child) = run(inline(), script).await;
        child.await.unwrap();
        terminal.print_above("next").unwrap();
        assert_eq!(user.wait_for("next").await.transcript().as_str(), wanted, "{script}");
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn the_users_keys_that_the_child_leaves_are_the_applications_and_nothing_else_is() {
    use std::future::ready;

    let wait = "until [ -e end ]; do sleep 0.05; done";
    for (before, wanted) in [("read line", "l s enter é"), (r"read line; printf '\033[5n'", "")] {
        let folder = tempfile::tempdir().unwrap();
        let script = format!("cd {:?}; echo ready; {before}; echo taken; {wait}", folder.path());
        let (user, terminal, child) = run(Setup::new(), &script).await;
        user.wait_for("ready").await;
        user.press("x enter");
        user.wait_for("taken").await;
        user.press("l z backspace s enter é");
        user.wait_for("é").await;
        std::fs::write(folder.path().join("end"), "").unwrap();
        child.await.unwrap();
        user.press("q");
        let keys = terminal.keys().take_while(|&key| ready(key != 'q'));
        let keys = keys.filter(|&key| ready(key != ttyflow::Key::RESIZE));
        assert_eq!(keys.map(|key| key.to_string()).collect::<Vec<_>>().await.join(" "), wanted);
    }
}

#[tokio::test]
async fn joined_emoji_leave_no_gap_on_a_terminal_that_joins_them() {
    let family = "👩\u{200d}👩\u{200d}👧";
    for (profile, col) in [("grapheme-widths=yes", 2), ("grapheme-widths=no", 6)] {
        tokio::time::pause();
        let setup = Setup::new().peer(Peer::default().with_env("TTYFLOW_PROFILE", profile));
        let (user, _terminal, _child) = run(setup, &format!("echo {family}x; cat")).await;
        let_queries_finish().await;
        assert_eq!(user.wait_for("x").await.cell((0, col)).text(), "x", "{profile}");
    }
}
