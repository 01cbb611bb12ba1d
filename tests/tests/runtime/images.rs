//! What is sent around an image.

use std::time::Duration;

use ttyflow::{CursorVisibility, Image, Options, Peer, PixelSize, Rect};

use crate::rig::{Link, Rig, ms};

/// What a terminal with sixel is sent before a small image, and after it.
async fn around_an_image(cursor: CursorVisibility) -> (String, String) {
    let peer = Peer::default().with_pixel_size(PixelSize::new(800, 480));
    let rig = Rig::with(Options::new(), peer.with_env("TTYFLOW_PROFILE", "sixel=yes")).await;
    rig.terminal.set_cursor_visibility(cursor);
    rig.text().await;
    let start = rig.far.received();

    let mut screen = rig.terminal.screen();
    screen.put_image(Rect::new((2, 2), (1, 2)), &Image::from_rgb(1, 1, [9; 3]).unwrap()).unwrap();
    screen.refresh();
    rig.text().await;
    tokio::time::sleep(Duration::from_secs(1)).await;
    let sent = String::from_utf8_lossy(&rig.far.emulator().received[start..]).into_owned();
    let (before, after) = sent.split_once("\x1bP").expect("an image is sent");
    (before.into(), after.into())
}

#[tokio::test(start_paused = true)]
async fn a_visible_cursor_is_hidden_while_an_image_is_sent() {
    let (before, after) = around_an_image(CursorVisibility::Normal).await;
    assert!(before.contains("\x1b[?25l") && !before.contains("\x1b[?25h"), "{before:?}");
    assert!(after.contains("\x1b[?25h"), "{after:?}");
}

#[tokio::test(start_paused = true)]
async fn a_hidden_cursor_stays_hidden() {
    let (_, after) = around_an_image(CursorVisibility::Hidden).await;
    assert!(!after.contains("\x1b[?25h"), "{after:?}");
}

#[tokio::test(start_paused = true)]
async fn an_inline_image_that_is_closed_at_once_has_pixels_whether_or_not_the_terminal_answers() {
    for answers in [true, false] {
        let link = Link { round_trip: ms(100), answers, ..Link::default() };
        let peer = Peer::default().with_pixel_size(PixelSize::new(800, 480));
        let peer = peer.with_env("TTYFLOW_PROFILE", "sixel=yes");
        let rig = Rig::over(link, Options::new().inline(3), peer).await;
        let mut screen = rig.terminal.screen();
        screen
            .put_image(Rect::new((0, 0), (1, 2)), &Image::from_rgb(1, 1, [9; 3]).unwrap())
            .unwrap();
        screen.refresh();
        rig.terminal.close().await.unwrap();
        tokio::time::sleep(ms(100)).await;
        assert_eq!(rig.far.emulator().count("\x1bP"), 1, "answers: {answers}");
    }
}
