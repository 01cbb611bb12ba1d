//! Reading through a window.

use tokio::time::{Instant, timeout};
use ttyflow::{InputMode, Key, Options, Peer, Rect, Window};

use crate::rig::{Rig, ms, settle};

async fn time_to_give_up(window: &mut Window) -> u128 {
    let start = Instant::now();
    assert_eq!(window.read_key().await.unwrap(), None);
    start.elapsed().as_millis()
}

#[tokio::test(start_paused = true)]
async fn each_window_has_its_timeout_and_a_half_delay_overrides_it() {
    let rig = Rig::new().await;
    let (mut hasty, mut patient) = (rig.terminal.screen(), rig.terminal.screen());
    hasty.set_timeout(Some(ms(0)));
    patient.set_timeout(Some(ms(70)));
    assert_eq!((time_to_give_up(&mut hasty).await, time_to_give_up(&mut patient).await), (0, 70));
    rig.terminal.set_mode(InputMode::HalfDelay(ms(300))).await.unwrap();
    assert_eq!(time_to_give_up(&mut hasty).await, 300);
    rig.terminal.set_mode(InputMode::Cooked).await.unwrap();
    assert_eq!(time_to_give_up(&mut patient).await, 70);
}

#[tokio::test(start_paused = true)]
async fn a_read_that_gives_up_keeps_half_a_sequence() {
    let rig = Rig::new().await;
    let mut window = rig.terminal.screen();
    window.set_timeout(Some(ms(50)));
    rig.far.send("\x1b[1;");
    assert_eq!(window.read_key().await.unwrap(), None);
    rig.far.send("1A");
    assert_eq!(window.read_key().await.unwrap(), Some(Key::UP));
}

#[tokio::test(start_paused = true)]
async fn each_window_has_its_keypad_which_is_switched_before_reading() {
    let rig = Rig::with(Options::curses().mode(InputMode::Cbreak), Peer::default()).await;
    let (mut on, mut off) = (rig.terminal.screen(), rig.terminal.screen());
    on.set_keypad(true);
    assert!(timeout(ms(10), on.read_key()).await.is_err());
    assert_eq!(rig.far.emulator().count("\x1b[?1h"), 1);
    rig.send("\x1bOA\x1bOB").await;
    assert_eq!(on.read_key().await.unwrap(), Some(Key::UP));
    assert_eq!(off.read_key().await.unwrap(), Some(Key::ESC));
    assert_eq!(rig.events(), "O B");
    settle().await;
    assert_eq!(rig.far.emulator().count("\x1b[?1l"), 1);
}

#[tokio::test(start_paused = true)]
async fn a_read_refreshes_a_changed_or_moved_window_but_not_a_pad() {
    let rig = Rig::new().await;
    let (mut window, mut pad) = (rig.terminal.screen(), rig.terminal.pad((5, 5)).unwrap());
    rig.send("abc").await;
    window.add_str("shown").unwrap();
    window.read_key().await.unwrap();
    pad.set_view((0, 0), Rect::new((0, 0), (5, 5)));
    pad.add_str("not").unwrap();
    pad.read_key().await.unwrap();
    assert_eq!(rig.text().await, "shown");

    assert!(window.move_to((99, 0)).is_err());
    assert_eq!(window.move_to((3, 4)).unwrap().read_key().await.unwrap(), Some('c'.into()));
    rig.text().await;
    assert_eq!(rig.far.emulator().cursor(), (3, 4));
}

#[tokio::test(start_paused = true)]
async fn echo_shows_visible_characters_as_they_are_read() {
    let rig = Rig::new().await;
    let mut window = rig.terminal.window(Rect::new((1, 2), (1, 10))).unwrap();
    rig.send("ab\x01\x1b[A界").await;
    window.read_key().await.unwrap();
    rig.terminal.set_echo(true);
    assert_eq!(rig.text().await, "");
    for _ in 0..4 {
        window.read_key().await.unwrap();
    }
    assert_eq!(rig.text().await, "\n  b界");
}

#[tokio::test(start_paused = true)]
async fn a_line_is_edited_by_cluster_word_and_whole() {
    for (typed, line, shown) in [
        ("ab\x7f\x7f\x7fc\r", "c", "> c"),
        ("a界\x08e\u{301}\x1b[Db\n", "ab", "> ab"),
        ("one two \x17x\r", "one x", "> one x"),
        ("wrapping line\x15ok\r", "ok", "> ok"),
        ("12345界\x7f6\r", "123456", "> 123456"),
        ("a\x1b[A\x01b\r", "ab", "> ab"),
    ] {
        let rig = Rig::new().await;
        rig.terminal.set_echo(true);
        let mut window = rig.terminal.window(Rect::new((0, 0), (3, 8))).unwrap();
        window.add_str("> ").unwrap();
        rig.far.send(typed);
        assert_eq!(window.read_line(20).await.unwrap().as_deref(), Some(line));
        assert_eq!(rig.text().await, shown);
    }
}

#[tokio::test(start_paused = true)]
async fn a_line_has_a_limit_and_is_not_shown_without_echo() {
    let rig = Rig::new().await;
    rig.far.send("pass界word\r");
    assert_eq!(rig.terminal.screen().read_line(5).await.unwrap().as_deref(), Some("pass界"));
    assert_eq!(rig.text().await, "");
    assert_eq!(rig.far.emulator().count("\x07"), 4);
}

#[tokio::test(start_paused = true)]
async fn a_line_survives_a_timeout_and_cancellation() {
    let rig = Rig::with(Options::curses(), Peer::default()).await;
    let mut window = rig.terminal.screen();
    rig.far.send("ab");
    assert!(timeout(ms(100), window.read_line(9)).await.is_err());
    assert_eq!(rig.terminal.mode(), InputMode::Cooked);
    window.set_timeout(Some(ms(100)));
    rig.far.send("c");
    assert_eq!(window.read_line(9).await.unwrap(), None);
    rig.far.send("\rnext\r");
    assert_eq!(window.read_line(9).await.unwrap().as_deref(), Some("abc"));
    assert_eq!(window.read_line(9).await.unwrap().as_deref(), Some("next"));
}

#[tokio::test(start_paused = true)]
async fn a_line_too_long_for_its_window_shows_its_end_and_keeps_news_of_a_resize() {
    let rig = Rig::new().await;
    rig.terminal.set_echo(true);
    let mut window = rig.terminal.window(Rect::new((0, 0), (1, 5))).unwrap();
    rig.resize((10, 10));
    rig.far.send("abc界defg\r");
    assert_eq!(window.read_line(20).await.unwrap().as_deref(), Some("abc界defg"));
    assert_eq!((rig.text().await, rig.events()), ("defg".into(), "resize 10x10".into()));
}

#[tokio::test(start_paused = true)]
async fn a_line_is_shown_right_after_every_key() {
    for (scrolls, typed, shown) in [
        (false, "a\tb", "x\n> a\nb"),
        (false, "a\tb\x7f\x7fc", "x\n> ac"),
        (false, "0123456789abcdefgh", "x\n> 56789a\nbcdefgh"),
        (false, "0123456789abcdefgh\x7f\x7f\x7f\x7f\x7f\x7f", "x\n> 012345\n6789ab"),
        (true, "0123456789abcdefgh", "> 012345\n6789abcd\nefgh"),
    ] {
        let rig = Rig::new().await;
        rig.terminal.set_echo(true);
        let mut window = rig.terminal.window(Rect::new((0, 0), (3, 8))).unwrap();
        window.set_scrolling(scrolls);
        window.add_str("x\n> ").unwrap();
        tokio::spawn(async move { window.read_line(99).await });
        for byte in typed.bytes() {
            rig.send([byte]).await;
        }
        assert_eq!(rig.text().await, shown);
    }
}

#[tokio::test(start_paused = true)]
async fn a_line_is_laid_out_again_after_a_resize_and_keeps_the_cursor() {
    let rig = Rig::new().await;
    rig.terminal.set_echo(true);
    rig.resize((5, 8));
    let mut screen = rig.terminal.screen();
    screen.add_str("> ").unwrap();
    let reading = tokio::spawn(async move { screen.read_line(99).await });
    rig.send("0123456789").await;
    for (cols, shown) in [(20, "> 012345678"), (4, "> 01\n2345\n67")] {
        rig.resize((5, cols));
        rig.send("\x7f").await;
        assert_eq!(rig.text().await, shown);
    }
    let mut spinner = rig.terminal.layer(Rect::new((4, 0), (1, 3))).unwrap();
    spinner.refresh();
    rig.text().await;
    assert_eq!(rig.far.emulator().cursor(), (2, 2));
    rig.send("\r").await;
    assert_eq!(reading.await.unwrap().unwrap().as_deref(), Some("01234567"));
    rig.text().await;
    assert_eq!(rig.far.emulator().cursor(), (4, 0));
}

#[tokio::test(start_paused = true)]
async fn a_paste_neither_ends_a_line_nor_edits_it_and_ctrl_d_ends_an_empty_one() {
    let rig = Rig::new().await;
    let mut screen = rig.terminal.screen();
    rig.far.send("\x1b[200~first\r\nyes\x15\t\r\x1b[201~");
    assert!(timeout(ms(100), screen.read_line(99)).await.is_err());
    assert_eq!(rig.far.emulator().count("\x1b[?2004h"), 1);
    rig.far.send("\x04\r\x04");
    assert_eq!(screen.read_line(99).await.unwrap().as_deref(), Some("first yes\t"));
    assert_eq!(screen.read_line(99).await.unwrap(), None);
}
