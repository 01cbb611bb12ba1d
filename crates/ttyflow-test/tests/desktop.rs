//! The theme, progress, notifications, the pointer and the clipboard, as a test sees them.

use std::time::Duration;

use futures::StreamExt;
use tokio::time::{sleep, timeout};
use ttyflow::{Color, Error, Event, PointerShape, TaskProgress, Theme};
use ttyflow_test::{Modes, Setup};

const SECOND: Duration = Duration::from_secs(1);

#[tokio::test(start_paused = true)]
async fn the_theme_is_told_at_once_and_then_at_each_change() {
    let (user, terminal) = Setup::new().theme(Theme::Light).attach().await;
    assert_eq!(terminal.query_theme(SECOND).await.unwrap(), Theme::Light);
    assert_eq!(terminal.query_foreground(SECOND).await.unwrap(), Color::Rgb(0, 0, 0));
    terminal.set_theme_events(true);
    let mut events = terminal.events();
    assert_eq!(events.next().await, Some(Event::Theme(Theme::Light)));

    // A change of palette is reported too, though the theme is the same.
    user.set_theme(Theme::Light);
    assert!(timeout(SECOND, events.next()).await.is_err());
    user.set_theme(Theme::Dark);
    assert_eq!(events.next().await, Some(Event::Theme(Theme::Dark)));

    let loan = terminal.lend().await.unwrap();
    sleep(SECOND).await;
    assert_eq!(user.snapshot().modes(), Modes::default());
    user.set_theme(Theme::Light);
    drop(loan);
    assert_eq!(events.next().await, Some(Event::Theme(Theme::Light)));
}

#[tokio::test(start_paused = true)]
async fn a_terminal_without_reports_is_asked_for_its_background_when_the_user_returns() {
    let peer = ttyflow::Peer::default().with_env("TTYFLOW_PROFILE", "theme-reports=no");
    let (user, terminal) = Setup::new().peer(peer).attach().await;
    terminal.set_theme_events(true);
    let mut events = terminal.events();
    assert_eq!(events.next().await, Some(Event::Theme(Theme::Dark)));
    user.set_focus(false);
    user.set_theme(Theme::Light);
    user.set_focus(true);
    assert_eq!(events.next().await, Some(Event::Theme(Theme::Light)));
}

#[tokio::test(start_paused = true)]
async fn changes_that_are_not_read_are_one_event_which_discarding_keeps() {
    let (user, terminal) = Setup::new().attach().await;
    terminal.set_theme_events(true);
    for theme in [Theme::Light, Theme::Dark, Theme::Light] {
        sleep(SECOND).await;
        user.set_theme(theme);
    }
    sleep(SECOND).await;
    terminal.discard_input();
    let mut events = terminal.events();
    assert_eq!(events.next().await, Some(Event::Theme(Theme::Light)));
    assert!(timeout(SECOND, events.next()).await.is_err());
}

#[tokio::test(start_paused = true)]
async fn what_lasts_is_undone_for_a_loan_and_at_the_end() {
    let (user, terminal) = Setup::new().attach().await;
    let shown = async || {
        sleep(SECOND).await;
        let shown = user.snapshot();
        (shown.progress(), shown.pointer_shape(), shown.cursor_color())
    };
    let as_found = shown().await;
    let wanted = (Some(TaskProgress::Failed(100)), PointerShape::Hand, Color::Rgb(1, 2, 255));
    terminal.set_progress(Some(TaskProgress::Failed(200)));
    terminal.set_pointer_shape(wanted.1);
    terminal.set_cursor_color(wanted.2).unwrap();
    assert_eq!(shown().await, wanted);

    let loan = terminal.lend().await.unwrap();
    assert_eq!(shown().await, as_found);
    drop(loan);
    assert_eq!(shown().await, wanted);
    terminal.close().await.unwrap();
    assert_eq!(shown().await, (None, PointerShape::Default, Color::Default));
}

#[tokio::test(start_paused = true)]
async fn text_in_a_notification_stays_text() {
    let (user, terminal) = Setup::new().attach().await;
    terminal.notify("a;b\x07", &format!("\x1b]2;x\u{9c}{}", "é".repeat(600))).unwrap();
    let shown = user.wait_until(|shown| !shown.notifications().is_empty()).await;
    let [notification] = shown.notifications() else { panic!("{:?}", shown.notifications()) };
    assert_eq!(notification.title(), "a,b ");
    assert_eq!(notification.body(), format!(" ]2,x {}", "é".repeat(509)));
    assert_eq!((shown.title(), shown.bells(), shown.text().as_str()), (None, 0, ""));
}

#[tokio::test(start_paused = true)]
async fn the_clipboard_is_read_whole_up_to_its_limit_and_never_becomes_keys() {
    let (user, terminal) = Setup::new().attach().await;
    for text in [String::new(), "a\x1b\r\nü".into(), "x".repeat(512 * 1024)] {
        user.set_clipboard(&text);
        assert_eq!(terminal.query_clipboard(SECOND).await.unwrap(), text);
    }
    user.set_clipboard(&"x".repeat(600 * 1024));
    assert!(matches!(terminal.query_clipboard(SECOND).await, Err(Error::BufferFull { .. })));
    user.send("k");
    assert_eq!(terminal.keys().next().await.unwrap(), 'k');
}

#[tokio::test(start_paused = true)]
async fn the_palette_is_read_with_its_changes() {
    let (_user, terminal) = Setup::new().attach().await;
    assert_eq!(terminal.query_palette_color(208, SECOND).await.unwrap(), Color::Rgb(255, 135, 0));
    terminal.set_palette_color(208, Color::Rgb(9, 8, 7)).unwrap();
    assert_eq!(terminal.query_palette_color(208, SECOND).await.unwrap(), Color::Rgb(9, 8, 7));
}

#[tokio::test(start_paused = true)]
async fn raw_queries_get_their_own_replies_even_when_those_look_like_ours() {
    let (user, terminal) = Setup::new().round_trip(SECOND / 10).attach().await;
    let raw = async |request: &str| {
        String::from_utf8(terminal.query_raw(request.as_bytes(), SECOND).await.unwrap()).unwrap()
    };
    let (size, ignored, background, lookalikes) = tokio::join!(
        raw("\x1b[18t"),
        raw("\x1b[?9999n"),
        terminal.query_background(SECOND),
        raw("\x1b[c\x1b[5n\x1b[c"),
    );
    assert_eq!((size.as_str(), ignored.as_str()), ("\x1b[8;24;80t", ""));
    assert_eq!(background.unwrap(), Color::Rgb(0, 0, 0));
    assert_eq!(lookalikes, "\x1b[?62;22c\x1b[0n\x1b[?62;22c");
    user.send("k");
    assert_eq!(terminal.keys().next().await.unwrap(), 'k');
}
