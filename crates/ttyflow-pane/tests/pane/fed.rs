//! A pane with no child: what it draws, sends and tells.

use std::time::Duration;

use futures::FutureExt;
use ratatui::buffer::Buffer;
use ratatui::widgets::Widget;
use tokio::time::{Instant, sleep, timeout};
use ttyflow::{
    Color, Error, Event, Key, Modifiers, Mouse, MouseButton, MouseKind, Paste, Position, Rect,
    Style, Theme, Underline,
};
use ttyflow_pane::{HostInfo, Pane, PaneEvent};
use ttyflow_test::Setup;

fn fed(output: &str) -> Pane {
    let pane = Pane::new((4, 20));
    pane.feed(output.as_bytes());
    pane
}

fn key(name: &str) -> Event {
    Event::Key(name.parse().unwrap())
}

fn events(pane: &Pane) -> Vec<PaneEvent> {
    std::iter::from_fn(|| pane.next_event().now_or_never()).collect()
}

#[test]
fn input_is_sent_as_the_child_asked() {
    let mouse = |kind, at| Event::Mouse(Mouse::new(kind, at, Modifiers::NONE));
    let left = MouseButton::Left;
    for (modes, event, wanted) in [
        ("", key("up"), "\x1b[A"),
        ("\x1b[?1h", key("up"), "\x1bOA"),
        ("", key("shift+enter"), "\r"),
        ("\x1b[20h", key("enter"), "\r\n"),
        ("\x1b[>1u", key("shift+enter"), "\x1b[13;2u"),
        ("\x1b[>4;2m", key("shift+enter"), "\x1b[27;2;13~"),
        ("", Event::Interrupt, "\x03"),
        ("", Event::Paste("a\nb".into()), "a\rb"),
        ("\x1b[?2004h", Event::Paste("a\nb".into()), "\x1b[200~a\rb\x1b[201~"),
        ("", Event::FocusIn, ""),
        ("\x1b[?1004h", Event::FocusOut, "\x1b[O"),
        ("", mouse(MouseKind::Press(left), (1, 2)), ""),
        ("\x1b[?1000h", mouse(MouseKind::Press(left), (1, 2)), "\x1b[M #\""),
        ("\x1b[?1000h", mouse(MouseKind::Release(left), (1, 2)), "\x1b[M##\""),
        ("\x1b[?1000;1006h", mouse(MouseKind::Release(left), (1, 2)), "\x1b[<0;3;2m"),
        ("\x1b[?1000;1006h", mouse(MouseKind::Drag(left), (1, 2)), ""),
        ("\x1b[?1002;1006h", mouse(MouseKind::Drag(left), (50, 50)), "\x1b[<32;20;4M"),
        ("\x1b[?1003;1006h", mouse(MouseKind::Move, (0, 0)), "\x1b[<35;1;1M"),
        ("\x1b[?1049h", mouse(MouseKind::ScrollDown, (0, 0)), "\x1b[B\x1b[B\x1b[B"),
        ("\x1b[?1049h\x1b[?1007l", mouse(MouseKind::ScrollDown, (0, 0)), ""),
    ] {
        let pane = fed(modes);
        pane.send(&event).unwrap();
        assert_eq!(String::from_utf8(pane.take_input()).unwrap(), wanted, "{modes:?}, {event}");
    }
}

#[test]
fn the_chunks_of_a_paste_are_one_paste_that_cannot_end_early() {
    let pane = fed("\x1b[?2004h");
    for (text, is_last) in [("a\r", false), ("\nb\x1b[20", false), ("1~~c", true)] {
        pane.send(&Event::Paste(Paste::new(text, is_last))).unwrap();
    }
    assert_eq!(pane.take_input(), b"\x1b[200~a\rb\x1b[201c\x1b[201~");
}

#[test]
fn waiting_input_is_bounded_and_unread_answers_leave_room_for_keys() {
    let pane = fed(&"\x1b[c".repeat(200_000));
    pane.send(&Key::ENTER.into()).unwrap();
    assert!(matches!(pane.write(&[0; 200_000]), Err(Error::BufferFull { .. })));
    let input = pane.take_input();
    assert!(input.len() <= 1 << 20 && input.ends_with(b"c\r"));
}

#[test]
fn the_history_is_scrolled_and_read() {
    let pane =
        fed("\x1b[1mone\x1b[m\r\na line that is longer than a row\r\n3\r\n4\r\n5\x1b[?1049hx");
    assert_eq!(pane.transcript().as_str(), "one\na line that is longer than a row\n3\n4\n5");
    assert_eq!(pane.transcript().spans().next().unwrap().style(), Style::new().bold());
    assert_eq!(pane.history_len(), 0);
    pane.feed(b"\x1b[?1049l");
    pane.scroll(isize::MAX);
    assert_eq!((pane.scroll_offset(), pane.cursor()), (2, None));
    assert_eq!(pane.text(), "one\na line that is longe\nr than a row\n3");
    pane.send(&key("x")).unwrap();
    assert_eq!((pane.scroll_offset(), pane.cursor()), (0, Some(Position::new(3, 1))));
}

#[test]
fn a_new_theme_is_told_to_a_child_that_asked() {
    let pane = fed("\x1b[?2031h");
    pane.set_host(HostInfo::default().with_theme(Theme::Light));
    assert_eq!(pane.take_input(), b"\x1b[?997;2n");
}

#[tokio::test(start_paused = true)]
async fn it_draws_in_a_window_a_layer_and_a_pad() {
    let pane =
        fed("\x1b[38;2;1;2;3;4:3m界\x1b[m \x1b]8;;https://example.com\x07link\x1b]8;;\x07\r\n$ ");
    let peer = ttyflow::Peer::default().with_env("COLORTERM", "truecolor");
    let (user, terminal) = Setup::new().peer(peer).attach().await;
    let mut window = terminal.window(Rect::new((0, 0), (4, 20))).unwrap();
    let mut layer = terminal.layer(Rect::new((5, 10), (1, 5))).unwrap();
    let mut pad = terminal.pad((4, 20)).unwrap();
    layer.set_background(Style::new().bg(Color::BLUE));
    layer.set_leave_cursor(true);
    pane.draw(&mut pad);
    pad.set_view((0, 3), Rect::new((8, 0), (1, 10)));
    pad.refresh();
    pane.draw(&mut layer);
    layer.refresh();
    pane.draw(&mut window);
    window.refresh();

    let shown = user.wait_until(|it| it.row(1) == "$").await;
    assert_eq!([0, 5, 8].map(|row| shown.row(row).trim()), ["界 link", "界 li", "link"]);
    let curly = Style::new().fg(Color::Rgb(1, 2, 3)).with_underline_shape(Underline::Curly);
    assert_eq!([(0, 0), (5, 10)].map(|at| shown.cell(at).style()), [curly, curly.bg(Color::BLUE)]);
    assert_eq!(shown.cell((0, 3)).link().unwrap().target(), "https://example.com");
    assert_eq!(shown.cursor(), Position::new(1, 2));
}

#[test]
fn it_is_a_ratatui_widget() {
    use ratatui::style::{Color, Modifier};

    let mut buffer = Buffer::with_lines(["......"; 3]);
    fed("\x1b[1;31ma\x1b[m界界\r\nb").render(ratatui::layout::Rect::new(1, 1, 4, 9), &mut buffer);
    let mut wanted = Buffer::with_lines(["......", ".a界 .", ".b   ."]);
    wanted[(1, 1)].set_fg(Color::Indexed(1)).modifier = Modifier::BOLD;
    assert_eq!(buffer, wanted);
}

#[tokio::test(start_paused = true)]
async fn none_of_the_childs_bytes_reach_the_terminal() {
    let pane = fed(
        "\x1b]2;t\x07\x1b]52;c;eA==\x07\x1b[?1003h\x07\u{9b}2J\x1b]8;;\u{9c}\x1b\\x\x1b]12;#fff\x07",
    );
    let (user, terminal) = Setup::new().attach().await;
    sleep(Duration::from_secs(1)).await;
    let (before, mut screen) = (user.snapshot(), terminal.screen());
    pane.draw(&mut screen);
    screen.refresh();
    let shown = user.wait_for("2Jx").await;
    assert_eq!((shown.title(), shown.clipboard(), shown.bells()), (None, None, 0));
    assert_eq!((shown.modes(), shown.cursor_color()), (before.modes(), Color::Default));
}

#[tokio::test(start_paused = true)]
async fn events_of_one_kind_merge() {
    let pane = fed("\x07\x1b]2;a\x07\x07\x1b]2;b\x07\x1b]52;c;eA==\x07");
    assert_eq!(events(&pane), [PaneEvent::Title("b".into()), PaneEvent::Bell, PaneEvent::Changed]);
    assert_eq!(pane.title(), "b");
}

#[tokio::test(start_paused = true)]
async fn a_flood_is_told_sixty_times_a_second_and_an_echo_at_once() {
    let (pane, start) = (fed(""), Instant::now());
    for _ in 0..64 {
        pane.feed(b"x");
        assert_eq!(pane.next_event().await, PaneEvent::Changed);
    }
    assert!((900..1100).contains(&start.elapsed().as_millis()), "{:?}", start.elapsed());
    pane.send(&key("y")).unwrap();
    pane.feed(b"y");
    assert_eq!(events(&pane), [PaneEvent::Changed]);
}

#[tokio::test(start_paused = true)]
async fn a_synchronized_update_that_never_ends_is_shown_after_a_second() {
    let (pane, start) = (fed("old\x1b[?2026h\rnew"), Instant::now());
    while pane.text() == "old" {
        timeout(Duration::from_secs(5), pane.next_event()).await.unwrap();
    }
    assert_eq!((pane.text(), start.elapsed()), ("new".into(), Duration::from_secs(1)));
}

#[test]
fn no_pane_is_larger_than_a_terminal_can_be() {
    assert_eq!(Pane::new((u16::MAX, u16::MAX)).size(), (2048, 4096).into());
}
