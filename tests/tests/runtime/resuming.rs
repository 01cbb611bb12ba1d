//! A terminal whose byte stream breaks, and is replaced.

use std::io::{self, Write};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, ReadBuf};
use ttyflow::{CloseCause, Options, Peer, PixelSize, TerminalType};

use crate::rig::{FarEnd, Link, Rig, draw_noise, ms, settle};

/// Reports the end of a stream as a socket reports a reset.
struct Reset<R>(R);

impl<R: AsyncRead + Unpin> AsyncRead for Reset<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        ready!(Pin::new(&mut self.0).poll_read(cx, buffer))?;
        let has_ended = buffer.filled().is_empty();
        Poll::Ready(if has_ended { Err(io::ErrorKind::ConnectionReset.into()) } else { Ok(()) })
    }
}

fn options() -> Options {
    Options::new().resumable(true)
}

async fn breakable(link: Link) -> Rig {
    let (far, near) = FarEnd::new(link);
    let (reader, writer) = tokio::io::split(near);
    let terminal = options().attach(Reset(reader), writer, Peer::default()).await.unwrap();
    settle().await;
    Rig { terminal, far }
}

fn come_back(rig: &mut Rig, peer: Peer) -> ttyflow::Result<()> {
    let (far, near) = FarEnd::new(Link::default());
    let (reader, writer) = tokio::io::split(near);
    rig.far = far;
    options().reattach(&rig.terminal, Reset(reader), writer, peer)
}

#[tokio::test(start_paused = true)]
async fn the_application_runs_on_while_detached_and_its_picture_comes_back() {
    let mut rig = breakable(Link::default()).await;
    let mut screen = rig.terminal.screen();
    screen.add_str("before").unwrap();
    screen.refresh();
    rig.send("a").await;
    rig.far.hang_up();
    settle().await;
    assert!(rig.terminal.is_detached() && rig.terminal.close_cause().is_none());

    screen.add_str(" meanwhile").unwrap();
    screen.refresh();
    for _ in 0..3 {
        rig.terminal.flush().await.unwrap();
    }
    drop(rig.terminal.lend().await.unwrap());
    let refusal = rig.terminal.query_cursor(ms(1000)).await.unwrap_err();
    assert!(refusal.to_string().contains("detached"), "{refusal}");

    come_back(&mut rig, Peer::new(TerminalType::load("vt100").unwrap())).unwrap();
    assert_eq!(rig.typed("b").await, "a detached resumed b");
    assert_eq!(rig.text().await.trim(), "before meanwhile");
    assert_eq!(rig.terminal.peer().terminal_type().name(), "vt100");
    assert_eq!(rig.terminal.query_cursor(ms(1000)).await.unwrap(), (0, 16).into());
}

#[tokio::test(start_paused = true)]
async fn a_stream_that_is_stuck_in_a_frame_can_be_replaced() {
    let mut rig = breakable(Link { buffer: 64, is_stalled: true, ..Link::default() }).await;
    let mut screen = rig.terminal.screen();
    draw_noise(&mut screen, 1);
    screen.refresh();
    let terminal = rig.terminal.clone();
    let waiting =
        tokio::spawn(
            async move { tokio::join!(terminal.flush(), terminal.query_cursor(ms(60_000))) },
        );
    settle().await;
    come_back(&mut rig, Peer::default()).unwrap();
    settle().await;
    assert!(waiting.is_finished());
    assert_eq!(rig.text().await.trim(), screen.to_string());
}

#[tokio::test(start_paused = true)]
async fn a_write_that_fails_detaches_too() {
    let (reader, _keyboard) = tokio::io::duplex(64);
    let (writer, _) = tokio::io::duplex(64);
    let terminal = options().attach(reader, writer, Peer::default()).await.unwrap();
    settle().await;
    assert!(terminal.is_detached());
    terminal.close().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_stream_that_ends_is_still_a_hang_up() {
    let mut rig = Rig::with(options(), Peer::default()).await;
    rig.far.hang_up();
    assert!(matches!(rig.terminal.closed().await, CloseCause::HangUp));
    assert!(come_back(&mut rig, Peer::default()).is_err());
}

#[tokio::test(start_paused = true)]
async fn the_new_size_in_pixels_is_known_as_soon_as_the_terminal_resumes() {
    let mut rig = breakable(Link::default()).await;
    rig.far.hang_up();
    settle().await;
    come_back(&mut rig, Peer::default().with_pixel_size(PixelSize::new(800, 480))).unwrap();
    assert_eq!(rig.terminal.pixel_size(), Some(PixelSize::new(800, 480)));
}

#[tokio::test(start_paused = true)]
async fn a_side_of_zero_is_that_of_the_new_terminal() {
    let mut rig = breakable(Link::default()).await;
    let peer = Peer::default().with_env("LINES", "50").with_env("COLUMNS", "100");
    come_back(&mut rig, peer).unwrap();
    ttyflow::transport::WeakTerminal::new(&rig.terminal)
        .report_size((0, 0), PixelSize::new(1000, 1000));
    assert_eq!(rig.terminal.cell_size(), Some(PixelSize::new(10, 20)));
}

#[tokio::test(start_paused = true)]
async fn what_the_application_chose_at_first_still_holds_after_resuming() {
    let received = |rig: &Rig| String::from_utf8_lossy(&rig.far.emulator().received).into_owned();

    let mut rig = Rig::with(options().output_only(true), Peer::default()).await;
    come_back(&mut rig, Peer::default()).unwrap();
    rig.text().await;
    assert!(!received(&rig).contains("\x1b[c"), "{:?}", received(&rig));

    let mut rig = Rig::with(Options::curses().resumable(true), Peer::default()).await;
    rig.terminal.set_keypad(true);
    come_back(&mut rig, Peer::default()).unwrap();
    rig.text().await;
    assert!(received(&rig).contains("\x1b="), "{:?}", received(&rig));
}

#[tokio::test(start_paused = true)]
async fn logging_is_an_error_once_a_detached_terminal_has_closed() {
    let rig = breakable(Link::default()).await;
    let mut log = rig.terminal.log_writer();
    writeln!(log, "before").unwrap();
    rig.far.hang_up();
    settle().await;
    rig.terminal.close().await.unwrap();
    assert_eq!(writeln!(log, "after").unwrap_err().kind(), io::ErrorKind::BrokenPipe);
}
