//! What a terminal is told apart from frames, and that it is all undone.

use alacritty_terminal::term::TermMode;
use tokio::time::sleep;
use ttyflow::{
    Color, ColorDepth, CursorShape, CursorVisibility, Error, InputMode, Keyboard, MouseTracking,
    Options, Peer, Style, TerminalType,
};

use crate::rig::{Link, Rig, ms, settle};

async fn of_type(name: &str) -> Rig {
    let entry = ttyflow::terminfo::Entry::builtin(name).unwrap();
    Rig::with(Options::new(), Peer::new(TerminalType::from_entry(entry).unwrap())).await
}

#[tokio::test(start_paused = true)]
async fn every_mode_is_undone_by_a_loan_and_by_closing_and_comes_back_between() {
    let rig = Rig::new().await;
    let terminal = &rig.terminal;
    terminal.set_mouse(MouseTracking::Drag);
    terminal.set_bracketed_paste(true);
    terminal.set_focus_events(true);
    terminal.set_keyboard(Keyboard::WithReleases);
    terminal.set_cursor_visibility(CursorVisibility::Hidden);
    terminal.set_cursor_shape(CursorShape::Underline);
    terminal.set_title("mine");
    terminal.set_palette_color(3, Color::Rgb(1, 128, 255)).unwrap();
    let all = TermMode::MOUSE_DRAG
        | TermMode::SGR_MOUSE
        | TermMode::BRACKETED_PASTE
        | TermMode::FOCUS_IN_OUT
        | TermMode::KITTY_KEYBOARD_PROTOCOL;
    let mut screen = terminal.screen();
    for round in 1..=2 {
        rig.text().await;
        assert!(
            rig.far.emulator().has_mode(all) && !rig.far.emulator().has_mode(TermMode::SHOW_CURSOR)
        );
        for command in ["\x1b[4 q", "\x1b]2;mine\x07", "\x1b]4;3;rgb:01/80/FF"] {
            assert_eq!(rig.far.emulator().count(command), round, "{command:?}");
        }
        let loan = terminal.lend().await.unwrap();
        screen.add_str("x").unwrap();
        screen.refresh();
        assert!(rig.text().await.is_empty() && terminal.is_released());
        rig.far.emulator().assert_restored();
        assert_eq!(rig.far.emulator().count("\x1b]104"), round);
        drop(loan);
    }
    assert_eq!(rig.text().await, "xx");
    terminal.close().await.unwrap();
    rig.far.emulator().assert_restored();
}

#[tokio::test(start_paused = true)]
async fn the_kitty_keyboard_needs_confirming_and_by_default_raw_mode() {
    let rig = Rig::new().await;
    for (mode, keyboard, is_on) in [
        (InputMode::Cbreak, Keyboard::Auto, false),
        (InputMode::Raw, Keyboard::Auto, true),
        (InputMode::Raw, Keyboard::Legacy, false),
        (InputMode::Cbreak, Keyboard::Enhanced, true),
        (InputMode::Cooked, Keyboard::Enhanced, false),
    ] {
        rig.terminal.set_mode(mode).await.unwrap();
        rig.terminal.set_keyboard(keyboard);
        rig.text().await;
        assert_eq!(rig.far.emulator().has_mode(TermMode::DISAMBIGUATE_ESC_CODES), is_on);
    }
    let link = Link { answers: false, ..Link::default() };
    let rig = Rig::over(link, Options::new().mode(InputMode::Raw), Peer::default()).await;
    assert_eq!(rig.output_of(|| rig.terminal.set_keyboard(Keyboard::Enhanced)).await, "\x1b[>4;2m");
    assert_eq!(rig.far.emulator().count("\x1b[>5u"), 0);
}

#[tokio::test(start_paused = true)]
async fn the_first_frame_does_not_wait_for_the_modes_that_need_confirming() {
    let rig =
        Rig::over(Link { answers: false, ..Link::default() }, Options::new(), Peer::default())
            .await;
    let mut screen = rig.terminal.screen();
    screen.add_str("first").unwrap();
    screen.refresh();
    settle().await;
    assert_eq!(rig.far.emulator().text(), "first");
    let confirm = || rig.far.send("\x1b[?2027;2$y\x1b[?2048;2$y\x1b[0n\x1b[?6c");
    // The status query measures the round trip.
    assert_eq!(rig.output_of(confirm).await, "\x1b[5n\x1b[?2027h\x1b[?2048h");
    rig.terminal.close().await.unwrap();
    assert_eq!(rig.far.emulator().count("\x1b[?2027l\x1b[?2048l"), 1);
}

#[tokio::test(start_paused = true)]
async fn a_title_or_clipboard_text_cannot_end_its_command() {
    let rig = Rig::new().await;
    let hostile = "a\x07\x1b\\\u{9c}\u{9b}2J\n\x18界";
    let title = rig.output_of(|| rig.terminal.set_title(hostile)).await;
    assert_eq!(title, "\x1b[22;2t\x1b]2;a\\2J界\x07");
    let long = rig.output_of(|| rig.terminal.set_title(&"界".repeat(500))).await;
    assert_eq!(long, format!("\x1b]2;{}\x07", "界".repeat(80)));
    let clipboard = rig.output_of(|| rig.terminal.set_clipboard("a\x07\x1b").unwrap()).await;
    assert_eq!(clipboard, "\x1b]52;c;YQcb\x07");

    // In UTF-8 the last byte of this letter would end the string for an 8-bit terminal.
    let rig = Rig::with(Options::new(), Peer::default().with_env("LANG", "de_DE.ISO-8859-1")).await;
    rig.output_of(|| rig.terminal.set_title("ŜÜ")).await;
    assert!(rig.far.emulator().received.ends_with(b"\x1b]2;?\xdc\x07"));
    assert_eq!(rig.typed(b"\xe9").await, "é");
}

#[tokio::test(start_paused = true)]
async fn a_terminal_gets_nothing_that_it_lacks() {
    let rig = of_type("vt100").await;
    let output = rig.output_of(|| {
        rig.terminal.set_title("t");
        rig.terminal.set_mouse(MouseTracking::Motion);
        rig.terminal.set_cursor_shape(CursorShape::Bar);
        rig.terminal.flash();
    });
    assert_eq!(output.await, "\x1b[5n\x07");
    assert!(matches!(rig.terminal.set_clipboard("c"), Err(Error::Unsupported { .. })));
    assert!(matches!(
        rig.terminal.set_palette_color(0, Color::Rgb(0, 0, 0)),
        Err(Error::Unsupported { .. })
    ));
}

#[tokio::test(start_paused = true)]
async fn a_flash_lasts_for_its_delay_and_is_ended_by_closing() {
    let rig = of_type("xterm").await;
    let ends = || rig.far.emulator().count("\x1b[?5l");
    assert_eq!(rig.output_of(|| rig.terminal.flash()).await, "\x1b[?5h");
    sleep(ms(90)).await;
    rig.terminal.flash();
    assert_eq!(ends(), 0);
    sleep(ms(20)).await;
    assert_eq!(ends(), 1);
    rig.output_of(|| rig.terminal.flash()).await;
    rig.terminal.close().await.unwrap();
    settle().await;
    assert_eq!(ends(), 2);
}

#[tokio::test(start_paused = true)]
async fn raw_bytes_are_sent_and_the_next_frame_still_lands_right() {
    let rig = Rig::new().await;
    let mut screen = rig.terminal.screen();
    let jump = || rig.terminal.send(b"\x1b[6;7H").unwrap();
    assert_eq!(rig.output_of(jump).await, "\x1b[6;7H");
    screen.add_str("home").unwrap();
    screen.refresh();
    assert_eq!(rig.text().await, "home");
}

#[tokio::test(start_paused = true)]
async fn output_that_cannot_merge_has_a_limit() {
    let rig = Rig::new().await;
    let text = "x".repeat(512 * 1024);
    assert!(matches!(
        rig.terminal.set_clipboard(&(text.clone() + "x")),
        Err(Error::OutOfRange { .. })
    ));
    let outcomes = [(); 3].map(|()| rig.terminal.set_clipboard(&text));
    assert!(matches!(outcomes, [Ok(()), Ok(()), Err(Error::BufferFull { .. })]));
    rig.terminal.flush().await.unwrap();
    rig.terminal.set_clipboard("room again").unwrap();
}

#[tokio::test(start_paused = true)]
async fn colours_follow_the_environment_unless_overridden() {
    let (peer, all) = (Peer::default, Options::new().color_depth(ColorDepth::TrueColor));
    for (options, peer, depth, sgr) in [
        (Options::new(), peer(), ColorDepth::Colors256, "38;5;"),
        (Options::new(), peer().with_env("NO_COLOR", ""), ColorDepth::Colors256, "38;5;"),
        (Options::new(), peer().with_env("COLORTERM", "24bit"), ColorDepth::TrueColor, "38;2;"),
        (Options::new(), peer().with_env("NO_COLOR", "1"), ColorDepth::Monochrome, ""),
        (all, peer().with_env("NO_COLOR", "1"), ColorDepth::TrueColor, "38;2;"),
    ] {
        // An answer would name the emulator, which has 24-bit colour.
        let link = crate::rig::Link { answers: false, ..Default::default() };
        let rig = Rig::over(link, options, peer).await;
        let mut screen = rig.terminal.screen();
        screen.add_styled("x", Style::new().fg(Color::Rgb(200, 101, 50))).unwrap();
        let output = rig.output_of(|| screen.refresh()).await;
        assert_eq!(rig.terminal.color_depth(), depth);
        assert!(output.contains(sgr) && (output == "x") == sgr.is_empty(), "{output:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_locale_chooses_the_encoding_and_the_c_locale_is_utf_8() {
    for (locale, bytes) in
        [("C", "é".as_bytes()), ("en_US.UTF-8", "é".as_bytes()), ("fr_FR.iso88591@euro", b"\xe9")]
    {
        let peer = Peer::default().with_env("LC_ALL", locale).with_env("LANG", "ru_RU.KOI8-R");
        let rig = Rig::with(Options::new(), peer).await;
        let mut screen = rig.terminal.screen();
        screen.set_leave_cursor(true);
        screen.add_str("é").unwrap();
        rig.output_of(|| screen.refresh()).await;
        assert!(rig.far.emulator().received.ends_with(bytes), "{locale}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_bell_rings_and_the_cursor_can_stand_out() {
    let rig = of_type("xterm").await;
    assert_eq!(rig.output_of(|| rig.terminal.beep()).await, "\x07");
    let output = rig.output_of(|| rig.terminal.set_cursor_visibility(CursorVisibility::Prominent));
    assert!(output.await.ends_with("\x1b[?12;25h"));
    assert_eq!(rig.terminal.cursor_visibility(), CursorVisibility::Prominent);
}

#[tokio::test(start_paused = true)]
async fn a_terminal_says_what_its_type_can_do() {
    for (name, is_modern) in [("xterm-256color", true), ("vt100", false)] {
        let rig = of_type(name).await;
        let peer = rig.terminal.peer();
        let it = peer.terminal_type();
        assert_eq!((it.name(), it.can_move_lines()), (name, true));
        assert_eq!([it.can_move_chars(), it.can_change_palette()], [is_modern; 2]);
        assert_eq!(it.attributes().contains(ttyflow::Attributes::ITALIC), is_modern);
    }
}

#[tokio::test(start_paused = true)]
async fn the_picture_moves_between_the_screens() {
    let rig = Rig::with(Options::new().inline(2), Peer::default()).await;
    let mut screen = rig.terminal.screen();
    rig.terminal.print_above("history").unwrap();
    for (mode, rows, text) in [
        (ttyflow::ScreenMode::Alternate, 24, "picture"),
        (ttyflow::ScreenMode::Inline(3), 3, "history\npicture"),
    ] {
        rig.terminal.set_screen_mode(mode);
        screen.put_str((0, 0), "picture", Default::default());
        screen.refresh();
        assert_eq!(screen.size().rows(), rows);
        assert_eq!(rig.text().await, text);
    }
}

#[tokio::test(start_paused = true)]
async fn the_user_or_the_application_can_turn_queries_off() {
    let by_user = (Options::new(), Peer::default().with_env("TTYFLOW_QUERIES", "0"));
    for (options, peer) in [by_user, (Options::new().queries(false), Peer::default())] {
        let rig = Rig::with(options.mouse(MouseTracking::Buttons), peer).await;
        let reply = rig.terminal.query_cursor(std::time::Duration::from_secs(1)).await;
        assert!(matches!(reply, Err(Error::Unsupported { .. })));
        rig.terminal.close().await.unwrap();
        let emulator = rig.far.emulator();
        assert_eq!(emulator.count("\x1b[?1000h"), 1);
        assert_eq!(emulator.count("\x1b[c") + emulator.count("n\x1b[") + emulator.count("$p"), 0);
    }
}

#[tokio::test(start_paused = true)]
async fn the_title_is_set_after_the_screen_has_changed() {
    let rig = Rig::new().await;
    rig.terminal.set_title("mine");
    for mode in [ttyflow::ScreenMode::Inline(2), ttyflow::ScreenMode::Alternate] {
        let sent = rig.output_of(|| rig.terminal.set_screen_mode(mode)).await;
        // Each switch of xterm's entry ends by pushing or popping the title.
        let (before, after) = sent.split_once(";0;0t").unwrap();
        assert!(before.contains("\x1b[23;2t"), "{sent:?}");
        assert!(after.contains("\x1b[22;2t\x1b]2;mine\x07"), "{sent:?}");
    }
}
