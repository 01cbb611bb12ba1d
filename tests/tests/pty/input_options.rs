//! Each input option, seen in the tty's settings and in what is read.

use std::sync::Arc;
use std::time::Duration;

use alacritty_terminal::term::TermMode;
use futures::StreamExt;
use rustix::termios::{InputModes, LocalModes, OptionalActions, SpecialCodeIndex, tcsetattr};
use tokio::time::timeout;
use ttyflow::{ControlChar, Error, InputMode, Options, Terminal, Typeahead};

use crate::rig::{PATIENCE, Pty};

async fn opened(options: Options) -> (Pty, Terminal) {
    let pty = Pty::new();
    let terminal = pty.open(options).await;
    pty.drain();
    (pty, terminal)
}

async fn expect(terminal: &Terminal, names: &str) {
    let keys = terminal.keys().take(names.split(' ').count()).map(|key| key.to_string());
    assert_eq!(timeout(PATIENCE, keys.collect::<Vec<_>>()).await.unwrap().join(" "), names);
}

async fn expect_nothing(terminal: &Terminal) {
    let key = timeout(Duration::from_millis(150), terminal.keys().next()).await;
    assert!(key.is_err(), "{key:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn each_mode_sets_the_tty_and_closing_puts_it_back() {
    let (pty, terminal) = opened(Options::new()).await;
    let half_delay = InputMode::HalfDelay(Duration::from_millis(100));
    for (mode, is_canonical, has_signals) in [
        (InputMode::Cbreak, false, true),
        (InputMode::Raw, false, false),
        (InputMode::Cooked, true, true),
        (half_delay, false, true),
        (InputMode::Raw, false, false),
        (InputMode::Cbreak, false, true),
    ] {
        terminal.set_mode(mode).await.unwrap();
        let (local, input) = (pty.termios().local_modes, pty.termios().input_modes);
        assert_eq!(local.contains(LocalModes::ICANON), is_canonical, "{mode:?}");
        assert_eq!(local.contains(LocalModes::ISIG), has_signals, "{mode:?}");
        assert_eq!(input.contains(InputModes::IXON), has_signals, "{mode:?}");
        assert!(!local.contains(LocalModes::ECHO));
        assert_eq!(terminal.mode(), mode);
    }
    terminal.close().await.unwrap();
    pty.assert_restored();
}

#[tokio::test(flavor = "multi_thread")]
async fn cooked_mode_edits_a_line_before_delivering_it() {
    let (pty, terminal) = opened(Options::new().mode(InputMode::Cooked)).await;
    pty.send("no\x15ab界\x7fc");
    expect_nothing(&terminal).await;
    pty.send("\r");
    expect(&terminal, "a b c enter").await;
    pty.send("d\x04\x04e\r");
    expect(&terminal, "d ctrl+d e enter").await;
    assert_eq!(pty.emulator().count("\x1b[c"), 0, "a reply would land in the line");
}

#[tokio::test(flavor = "multi_thread")]
async fn switching_modes_loses_no_input() {
    let (pty, terminal) = opened(Options::new()).await;
    pty.send("a");
    terminal.set_mode(InputMode::Cooked).await.unwrap();
    pty.send("bc");
    terminal.set_mode(InputMode::Raw).await.unwrap();
    pty.send("d");
    expect(&terminal, "a b c d").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn cbreak_has_no_editing_and_raw_no_special_characters() {
    let (pty, terminal) = opened(Options::new()).await;
    pty.send("a\x7f\x15\x16\x13\x11b");
    expect(&terminal, "a backspace ctrl+u ctrl+v b").await;
    terminal.set_mode(InputMode::Raw).await.unwrap();
    terminal.set_newline_translation(true);
    pty.send("\x03\x1c\x1a\x13\x11\r\n");
    expect(&terminal, "ctrl+c ctrl+\\ ctrl+z ctrl+s ctrl+q enter ctrl+j").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn return_and_line_feed_differ_unless_translated() {
    let (pty, terminal) = opened(Options::new()).await;
    pty.send("\r\n\r\n");
    expect(&terminal, "enter ctrl+j").await;
    terminal.set_newline_translation(true);
    expect(&terminal, "enter enter").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_gives_up_by_half_delay_or_timeout() {
    let (pty, terminal) = opened(Options::new()).await;
    let mut window = terminal.screen();
    window.set_timeout(Some(Duration::ZERO));
    assert_eq!(window.read_key().await.unwrap(), None);
    window.set_timeout(None);
    terminal.set_mode(InputMode::HalfDelay(Duration::from_millis(100))).await.unwrap();
    assert_eq!(window.read_key().await.unwrap(), None);
    terminal.set_mode(InputMode::Cbreak).await.unwrap();
    pty.send("a");
    assert_eq!(window.read_key().await.unwrap(), Some('a'.into()));
    terminal.close().await.unwrap();
    assert!(matches!(window.read_key().await, Err(Error::Closed(_))));
}

#[tokio::test]
async fn a_loop_of_reads_that_do_not_wait_still_gets_input() {
    let (pty, terminal) = opened(Options::new()).await;
    let mut window = terminal.screen();
    window.set_timeout(Some(Duration::ZERO));
    pty.send("a");
    let polling = async {
        loop {
            if let Some(key) = window.read_key().await.unwrap() {
                return key;
            }
        }
    };
    assert_eq!(timeout(PATIENCE, polling).await.unwrap(), 'a');
}

#[tokio::test(flavor = "multi_thread")]
async fn the_keypad_switches_the_terminal_and_the_decoding() {
    let (pty, terminal) = opened(Options::new()).await;
    assert!(pty.emulator().has_mode(TermMode::APP_CURSOR));
    pty.send("\x1bOA\x1bOA");
    expect(&terminal, "up").await;
    terminal.set_keypad(false);
    expect(&terminal, "esc O A").await;
    pty.wait_until(|emulator| !emulator.has_mode(TermMode::APP_CURSOR));
}

#[tokio::test(flavor = "multi_thread")]
async fn escape_is_a_key_in_time_unless_the_timer_is_off() {
    let (pty, terminal) = opened(Options::new()).await;
    // A reply would end the lone ESC, and the first ones lead to a second round of queries.
    for _ in 0..2 {
        terminal.query_cursor(PATIENCE).await.unwrap();
    }
    pty.drain();
    pty.send("\x1b");
    expect(&terminal, "esc").await;
    terminal.set_escape_timer(false);
    pty.send("\x1b");
    expect_nothing(&terminal).await;
    pty.send("OP");
    expect(&terminal, "f1").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_curses_preset_echoes_a_line_as_it_is_edited() {
    let (pty, terminal) = opened(Options::curses()).await;
    let mut screen = terminal.screen();
    screen.add_str("name: ").unwrap();
    let reading = tokio::spawn(async move { screen.read_line(10).await });
    pty.wait_for("name:");
    pty.send("Adx");
    pty.wait_for("name: Adx");
    pty.send("\x7fa\r");
    assert_eq!(reading.await.unwrap().unwrap().as_deref(), Some("Ada"));
    pty.wait_for("name: Ada");
    assert!(pty.termios().local_modes.contains(LocalModes::ICANON));
}

#[tokio::test(flavor = "multi_thread")]
async fn meta_chooses_seven_or_eight_bits() {
    let (pty, terminal) = opened(Options::new()).await;
    terminal.set_eight_bit_input(false).unwrap();
    pty.wait_until(|emulator| emulator.count("\x1b[?1034l") == 1);
    pty.send(b"\xe1");
    expect(&terminal, "a").await;
    terminal.set_eight_bit_input(true).unwrap();
    pty.wait_until(|emulator| emulator.count("\x1b[?1034h") == 1);
    pty.send("é");
    expect(&terminal, "é").await;
    terminal.close().await.unwrap();
    pty.assert_restored();
}

#[tokio::test(flavor = "multi_thread")]
async fn flushing_on_interrupt_is_inherited_until_it_is_set() {
    let pty = Pty::new();
    let mut found = pty.termios();
    found.local_modes |= LocalModes::NOFLSH;
    found.special_codes[SpecialCodeIndex::VERASE] = 8;
    tcsetattr(&pty.slave, OptionalActions::Now, &found).unwrap();
    let terminal = pty.open(Options::new().mode(InputMode::Cooked)).await;
    assert_eq!(terminal.peer().control_chars().get(ControlChar::Erase), Some(8));
    assert_eq!(terminal.peer().baud_rate(), Some(found.output_speed()));

    pty.send("a\x03b\r");
    expect(&terminal, "a b enter").await;
    terminal.set_flush_on_interrupt(true).unwrap();
    pty.send("a\x03b\r");
    expect(&terminal, "b enter").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn discarding_input_reaches_the_line_in_the_tty() {
    let (pty, terminal) = opened(Options::new().mode(InputMode::Cooked)).await;
    pty.send("ab\rcd");
    expect(&terminal, "a").await;
    terminal.discard_input();
    pty.send("e\r");
    expect(&terminal, "e enter").await;
}

#[tokio::test(start_paused = true)]
async fn input_on_another_descriptor_postpones_a_frame() {
    let (far, near) = tokio::io::duplex(4096);
    let (reader, writer) = tokio::io::split(near);
    let terminal = Terminal::attach(reader, writer, Default::default()).await.unwrap();
    let (waiting, mut typist) = std::io::pipe().unwrap();
    terminal.set_typeahead(Typeahead::Descriptor(Arc::new(waiting.into())));
    std::io::Write::write_all(&mut typist, b"x").unwrap();

    let (start, mut far) = (tokio::time::Instant::now(), far);
    tokio::io::AsyncReadExt::read_u8(&mut far).await.unwrap();
    assert_eq!(start.elapsed(), Duration::from_millis(50));
}
