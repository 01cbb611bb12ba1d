//! One terminal shown on others, and read back.

use std::time::Duration;

use futures::{FutureExt, StreamExt};
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep};
use ttyflow::share::Ending;
use ttyflow::{
    Color, Event, Fit, Image, InputMode, Key, Link, MouseTracking, Options, Peer, Rect, ScreenMode,
    Size, Style, TaskProgress, Terminal, TerminalType,
};
use ttyflow_test::{ImageProtocol, Setup, TestTerminal};

use crate::rig::{draw_noise, ms};

struct Viewer {
    user: TestTerminal,
    terminal: Terminal,
    task: JoinHandle<Ending>,
}

async fn view(source: &Terminal, setup: Setup, types: bool) -> Viewer {
    let (user, terminal) = setup.attach().await;
    let (share, viewer) = (source.share(), terminal.clone());
    let task = tokio::spawn(async move {
        if types { share.join(&viewer).await } else { share.watch(&viewer).await }.unwrap()
    });
    settle().await;
    Viewer { user, terminal, task }
}

async fn watch(source: &Terminal, setup: Setup) -> Viewer {
    view(source, setup, false).await
}

async fn join(source: &Terminal, setup: Setup) -> Viewer {
    view(source, setup, true).await
}

async fn settle() {
    sleep(Duration::from_secs(1)).await;
}

async fn take_events(terminal: &Terminal) -> String {
    let (mut events, mut names) = (terminal.events(), Vec::new());
    while let Ok(Some(event)) = tokio::time::timeout(ms(500), events.next()).await {
        names.push(event.to_string());
    }
    names.join(", ")
}

#[tokio::test(start_paused = true)]
async fn the_screen_is_read_back_with_its_layers_and_its_cursor() {
    let (_user, terminal) = Setup::new().size((3, 12)).attach().await;
    let (mut screen, link) = (terminal.screen(), Link::new("https://example.com").unwrap());
    screen.set_link(Some(link.clone()));
    screen.add_styled("e\u{301}界 under", Style::new().bold()).unwrap();
    screen.refresh();
    let mut popup = terminal.layer(Rect::new((0, 5), (2, 3))).unwrap();
    popup.add_str("TOPx").unwrap();
    popup.refresh();
    screen.put_str((2, 0), "not refreshed", Style::new());

    let mut copy = terminal.read_screen();
    assert_eq!(copy.to_string().trim_end(), "e\u{301}界 uTOPr\n     x");
    assert_eq!(copy.cursor(), (1, 6).into());
    let cell = copy.cell_at((0, 1)).unwrap();
    assert_eq!((cell.style(), cell.link()), (Style::new().bold(), Some(&link)));
    copy.erase();
    assert!(terminal.read_screen().to_string().contains("TOP"));
}

#[tokio::test(start_paused = true)]
async fn each_viewer_gets_the_picture_in_its_own_type_and_size() {
    let (_user, source) = Setup::new().size((4, 20)).attach().await;
    let (mut screen, style) = (source.screen(), Style::new().fg(Color::Rgb(255, 1, 1)));
    screen.put_str((0, 0), "first 界", style);
    screen.move_to((3, 0)).unwrap().add_str("a long last line").unwrap();
    screen.refresh();
    source.set_title("shared");

    let colorful = Peer::default().with_env("COLORTERM", "truecolor");
    let large = watch(&source, Setup::new().peer(colorful).size((10, 40))).await;
    let vt100 = Peer::new(TerminalType::load("vt100").unwrap());
    let plain = watch(&source, Setup::new().peer(vt100).answers_queries(false)).await;
    let small = watch(&source, Setup::new().size((2, 8))).await;
    source.beep();
    settle().await;
    let seen = large.user.snapshot();
    assert_eq!(seen.text(), "first 界\n\n\na long last line");
    assert_eq!((seen.style_of("first"), seen.cursor()), (style, (3, 16).into()));
    assert_eq!((seen.title(), seen.bells()), (Some("shared"), 1));
    assert_eq!(plain.user.snapshot().style_of("first"), Style::new());
    assert_eq!(source.size(), Size::new(4, 20));

    // The small one shows the cursor, until its user looks elsewhere.
    assert_eq!(small.user.snapshot().text(), "\nst line");
    small.user.press("up left left");
    settle().await;
    assert_eq!(small.user.snapshot().text(), "first 界");
    assert!(small.user.snapshot().modes().cursor_hidden);
    screen.add_str("!").unwrap();
    screen.refresh();
    small.user.wait_for("t line!").await;
    small.user.resize((5, 30));
    small.user.wait_for("a long last line!").await;
}

#[tokio::test(start_paused = true)]
async fn a_picture_that_shrinks_leaves_nothing_behind_and_reserved_rows_stay() {
    let (user, source) = Setup::new().size((3, 6)).attach().await;
    let viewer = watch(&source, Setup::new().size((5, 10))).await;
    let mut banner = viewer.terminal.reserve_row(ttyflow::Edge::Top).unwrap();
    banner.add_str("watching").unwrap();
    banner.refresh();
    let mut screen = source.screen();
    (0..3).for_each(|row| _ = screen.put_str((row, 0), "abcdef", Style::new()));
    screen.refresh();
    settle().await;
    user.resize((2, 3));
    settle().await;
    assert_eq!(viewer.user.snapshot().text(), "watching\nabc\nabc");
}

#[tokio::test(start_paused = true)]
async fn nothing_that_a_watcher_does_reaches_the_application() {
    let options = Options::new().mode(InputMode::Raw).mouse(MouseTracking::Buttons);
    let (_user, source) = Setup::new().options(options.bracketed_paste(true)).attach().await;
    let viewer = watch(&source, Setup::new()).await;
    viewer.user.press("a enter up ctrl+d");
    viewer.user.send("\x1b[200~rm\x1b[201~\x1b[<0;1;1M\x1b[I");
    viewer.user.resize((5, 5));
    assert_eq!(take_events(&source).await, "");
    viewer.user.press("ctrl+c");
    assert_eq!(viewer.task.await.unwrap(), Ending::Left);
    assert_eq!(take_events(&source).await, "");
    assert!(source.close_cause().is_none() && viewer.terminal.close_cause().is_none());
}

#[tokio::test(start_paused = true)]
async fn one_who_joins_types_pastes_and_clicks_and_gets_its_modes_back() {
    let options = Options::new().mode(InputMode::Raw).mouse(MouseTracking::Buttons);
    let (user, source) = Setup::new().options(options.bracketed_paste(true)).attach().await;
    source.move_cursor((23, 79)).unwrap();
    source.set_title("shared");
    let viewer = join(&source, Setup::new().size((4, 10))).await;
    user.press("o");
    settle().await;
    viewer.user.press("ctrl+up ctrl+c");
    viewer.user.paste("text");
    viewer.user.click((1, 2));
    settle().await;
    // Keys that wait are decoded again for this, and those of a viewer have no bytes.
    source.define_key(b"\x1b[99~", Key::UP).unwrap();
    let click = ttyflow::Position::new(21, 72);
    let expected = format!(
        "o, ctrl+up, ctrl+c, paste \"text\", mouse press left at {click}, mouse release left at {click}"
    );
    assert_eq!(take_events(&source).await, expected);

    viewer.task.abort();
    settle().await;
    let (_, fresh) = Setup::new().attach().await;
    let seen = viewer.user.snapshot();
    assert_eq!((seen.modes().mouse, seen.title()), (MouseTracking::Off, None));
    assert_eq!(viewer.terminal.mode(), fresh.mode());
}

#[tokio::test(start_paused = true)]
async fn a_viewers_ctrl_c_never_ends_the_source() {
    let (_user, source) = Setup::new().attach().await;
    let viewer = join(&source, Setup::new()).await;
    viewer.user.press("ctrl+c");
    assert_eq!(viewer.task.await.unwrap(), Ending::Left);
    assert!(source.close_cause().is_none());

    let (_user, source) =
        Setup::new().options(Options::new().interrupt_as_event(true)).attach().await;
    let viewer = join(&source, Setup::new()).await;
    viewer.user.press("ctrl+c");
    assert_eq!(source.events().next().await, Some(Event::Interrupt));
}

#[tokio::test(start_paused = true)]
async fn a_viewer_edits_its_own_line_in_cooked_mode() {
    let (_user, source) =
        Setup::new().options(Options::new().mode(InputMode::Cooked)).attach().await;
    let viewer = join(&source, Setup::new()).await;
    viewer.user.press("a b backspace c");
    assert_eq!(take_events(&source).await, "");
    viewer.user.press("enter");
    assert_eq!(take_events(&source).await, "a, c, enter");
}

#[tokio::test(start_paused = true)]
async fn a_flood_of_keys_arrives_whole_and_does_not_shut_out_the_owner() {
    let (user, source) = Setup::new().attach().await;
    let viewer = join(&source, Setup::new()).await;
    let typed: String = ('a'..='z').cycle().take(20_000).collect();
    viewer.user.send(&typed);
    settle().await;
    user.press("0");
    settle().await;
    viewer.user.hang_up();
    let keys: String = source.keys().take(20_001).map(|key| key.to_string()).collect().await;
    assert!(keys.find('0').unwrap() <= 256);
    assert_eq!(keys.replace('0', ""), typed);
    assert_eq!(viewer.task.await.unwrap(), Ending::Left);
}

#[tokio::test(start_paused = true)]
async fn a_paste_whose_viewer_goes_is_ended() {
    let (_user, source) = Setup::new().options(Options::new().bracketed_paste(true)).attach().await;
    let viewer = join(&source, Setup::new()).await;
    viewer.user.paste(&"x".repeat(200_000));
    settle().await;
    viewer.task.abort();
    settle().await;
    let mut events = source.events();
    let mut ends = || match events.next().now_or_never()?? {
        Event::Paste(piece) => Some(piece.is_last()),
        _ => None,
    };
    assert_eq!([ends(), ends(), ends()], [Some(false), Some(true), None]);
}

#[tokio::test(start_paused = true)]
async fn a_slow_viewer_delays_nobody_and_skips_to_the_present() {
    let (user, source) = Setup::new().attach().await;
    let fast = watch(&source, Setup::new()).await;
    let slow = watch(&source, Setup::new().rate(2000).round_trip(ms(200))).await;
    // This one never reads.
    let (near, _far) = tokio::io::duplex(64);
    let (reader, writer) = tokio::io::split(near);
    let (stuck, share) = (Terminal::attach(reader, writer, Peer::default()).await, source.share());
    tokio::spawn(async move { share.watch(&stuck.unwrap()).await });

    let (mut screen, start) = (source.screen(), Instant::now());
    for frame in 0..100 {
        draw_noise(&mut screen, frame);
        screen.refresh();
        source.flush().await.unwrap();
        sleep(ms(20)).await;
        assert_eq!(fast.user.snapshot().text(), user.snapshot().text());
    }
    assert!(start.elapsed() < ms(2200));
    sleep(Duration::from_secs(4)).await;
    assert_eq!(slow.user.snapshot().text(), user.snapshot().text());
    assert!(slow.user.bytes_received() < fast.user.bytes_received() / 10);
}

#[tokio::test(start_paused = true)]
async fn printed_lines_reach_every_viewer_in_order_even_at_the_close() {
    let (_user, source) = Setup::new().options(Options::new().inline(1)).attach().await;
    let viewers = [Setup::new().size((5, 30)), Setup::new().rate(50_000)];
    let viewers = futures::future::join_all(viewers.map(|setup| watch(&source, setup))).await;
    let mut expected = String::new();
    for number in 0..3000 {
        let line = format!("line {number}\n");
        match number % 3 {
            0 => source.print_above(&line).unwrap(),
            1 => source.write_above(&line.as_str().into()).unwrap(),
            _ => std::io::Write::write_all(&mut source.log_writer(), line.as_bytes()).unwrap(),
        }
        expected += &line;
    }
    let mut screen = source.screen();
    screen.add_str("done").unwrap();
    screen.refresh();
    drop(source);
    for viewer in viewers {
        assert_eq!(viewer.task.await.unwrap(), Ending::Closed);
        assert_eq!(viewer.terminal.screen_mode(), ScreenMode::Inline(1));
        viewer.terminal.close().await.unwrap();
        settle().await;
        assert_eq!(viewer.user.snapshot().transcript().as_str().trim(), format!("{expected}done"));
    }
}

#[tokio::test(start_paused = true)]
async fn the_clipboard_raw_bytes_and_a_hidden_log_stay_with_the_owner() {
    let (_user, source) = Setup::new().attach().await;
    let viewer = join(&source, Setup::new()).await;
    source.set_clipboard("secret").unwrap();
    source.send(b"secret").unwrap();
    std::io::Write::write_all(&mut source.log_writer(), b"secret\n").unwrap();
    source.close().await.unwrap();
    viewer.task.await.unwrap();
    viewer.terminal.close().await.unwrap();
    settle().await;
    let seen = viewer.user.snapshot();
    assert_eq!((seen.clipboard(), seen.transcript().as_str().trim()), (None, ""));
}

#[tokio::test(start_paused = true)]
async fn an_unattended_terminal_has_the_size_of_whoever_last_typed() {
    let source = Options::new().open_unattended((10, 30)).await.unwrap();
    let watcher = watch(&source, Setup::new().size((5, 5))).await;
    assert_eq!(source.size(), Size::new(10, 30));
    let first = join(&source, Setup::new().size((20, 60))).await;
    assert_eq!(source.size(), Size::new(20, 60));
    let second = join(&source, Setup::new().size((40, 100))).await;
    assert_eq!(source.size(), Size::new(40, 100));
    first.user.press("a");
    watcher.user.press("b");
    settle().await;
    assert_eq!(take_events(&source).await, "resize 60x20, a");
    // Both viewers follow a change of screen, which is no resize by their users.
    source.set_screen_mode(ScreenMode::Inline(2));
    settle().await;
    assert_eq!(source.full_size(), Size::new(20, 60));
    second.user.resize((30, 90));
    settle().await;
    assert_eq!(source.full_size(), Size::new(30, 90));
}

#[tokio::test(start_paused = true)]
async fn a_terminal_cannot_view_itself_and_a_closed_one_shows_its_last_picture() {
    let (_user, source) = Setup::new().attach().await;
    let error = source.share().watch(&source).await.unwrap_err();
    assert_eq!(error.to_string(), "a terminal cannot be a viewer of itself");
    let mut screen = source.screen();
    screen.add_str("last").unwrap();
    screen.refresh();
    source.close().await.unwrap();
    let late = watch(&source, Setup::new()).await;
    assert_eq!(late.task.await.unwrap(), Ending::Closed);
    assert_eq!(late.user.snapshot().text(), "last");
}

#[tokio::test(start_paused = true)]
async fn lines_that_the_alternate_screen_kept_all_arrive_at_the_close() {
    let (_user, source) = Setup::new().attach().await;
    let viewer = watch(&source, Setup::new()).await;
    let lines = Vec::from_iter((0..700).map(|number| format!("{number:01000}")));
    lines.iter().for_each(|line| source.print_above(line).unwrap());
    settle().await;
    drop(source);
    assert_eq!(viewer.task.await.unwrap(), Ending::Closed);
    viewer.terminal.close().await.unwrap();
    settle().await;
    assert!(viewer.user.snapshot().transcript().as_str().trim() == lines.join("\n"));
}

#[tokio::test(start_paused = true)]
async fn a_click_finds_the_live_rows_of_an_unattended_terminal() {
    let options = Options::new().inline(2).mouse(MouseTracking::Buttons);
    let source = options.open_unattended((24, 80)).await.unwrap();
    let viewer = join(&source, Setup::new()).await;
    let mut screen = source.screen();
    source.print_above("one\ntwo\nthree").unwrap();
    screen.put_str((1, 4), "button", Style::new());
    screen.refresh();
    settle().await;
    assert_eq!(viewer.user.snapshot().find("button"), Some((4, 4).into()));
    viewer.user.click((4, 4));
    let Some(Event::Mouse(click)) = source.events().next().await else { panic!("no click") };
    assert_eq!(screen.locate(click), Some((1, 4).into()));
}

#[tokio::test(start_paused = true)]
async fn links_and_images_reach_each_viewer_in_the_form_that_it_has() {
    let (_user, source) = Setup::new().attach().await;
    let colorful = Setup::new().peer(Peer::default().with_env("COLORTERM", "truecolor"));
    let pixels = watch(&source, colorful.clone().images(ImageProtocol::KittyPlaceholders)).await;
    let blocks = watch(&source, colorful).await;
    let (mut screen, link) = (source.screen(), Link::new("https://example.com").unwrap());
    let (image, area) =
        (Image::from_rgb(1, 1, vec![9, 99, 199]).unwrap(), Rect::new((2, 2), (2, 4)));
    screen.put_image_with(area, &image, Fit::Stretch).unwrap();
    screen.set_link(Some(link.clone()));
    screen.add_str("link").unwrap();
    screen.refresh();
    settle().await;
    assert_eq!(pixels.user.snapshot().images(), [area]);
    let seen = blocks.user.snapshot();
    assert_eq!((seen.images(), seen.cell((0, 0)).link()), (vec![], Some(&link)));
    assert_eq!(seen.cell((3, 3)).style().background(), Color::Rgb(9, 99, 199));
}

#[tokio::test(start_paused = true)]
async fn the_palette_and_the_progress_reach_a_viewer_until_it_leaves() {
    let (_user, source) = Setup::new().attach().await;
    let viewer = watch(&source, Setup::new()).await;
    let entry = async || viewer.terminal.query_palette_color(200, ms(500)).await.unwrap();
    let found = entry().await;
    source.set_palette_color(200, Color::Rgb(1, 2, 3)).unwrap();
    source.set_progress(Some(TaskProgress::Percent(40)));
    settle().await;
    assert_eq!(entry().await, Color::Rgb(1, 2, 3));
    assert_eq!(viewer.user.snapshot().progress(), Some(TaskProgress::Percent(40)));
    viewer.task.abort();
    settle().await;
    assert_eq!((entry().await, viewer.user.snapshot().progress()), (found, None));
}
