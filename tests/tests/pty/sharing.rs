//! Others use the tty too: code that prints by itself, and code that reads after a drop.

use std::time::Duration;

use futures::StreamExt;
use rustix::termios::{InputModes, LocalModes, OutputModes, SpecialCodeIndex};
use ttyflow::{Encoding, InputMode, Options, Style};

use crate::rig::{PATIENCE, Pty, eventually};

#[tokio::test(flavor = "multi_thread")]
async fn a_stray_line_that_scrolls_the_screen_is_painted_over() {
    let pty = Pty::new();
    let terminal = pty.open(Options::new()).await;
    let mut screen = terminal.screen();
    for count in 1..=3 {
        screen.move_to((22, 0)).unwrap().add_str(&format!("count {count}")).unwrap();
        screen.refresh();
        let picture = format!("{}count {count}", "\n".repeat(22));
        pty.wait_until(|emulator| emulator.text() == picture);
        terminal.query_cursor(PATIENCE).await.unwrap();
        terminal.flush().await.unwrap();
        rustix::io::write(&pty.slave, b"warning: one\nwarning: two\n").unwrap();
        pty.wait_for("warning: two");
    }
}

/// The time of `/dev/tty` is shared by every terminal, and so tells nothing, as on other systems.
#[test]
fn where_the_tty_tells_nothing_the_cursor_shows_a_stray_line() {
    let pty = Pty::new();
    let mut program = pty.shell("$0 animate </dev/tty >/dev/tty 2>/dev/tty");
    let clears = || pty.emulator().count("\x1b[2J");
    pty.wait_until(|emulator| emulator.count("\x1b[6n") > 40);
    let before = clears();
    assert!(before <= 2, "only the first replies may have the screen drawn afresh");
    // The cursor is not watched while a busy machine makes the round trip long.
    eventually(|| {
        rustix::io::write(&pty.slave, b"warning\n").unwrap();
        if clears() > before { Ok(()) } else { Err("no repaint".into()) }
    });
    pty.send("x");
    assert!(program.wait().success());
}

#[test]
fn those_reports_of_the_cursor_take_no_key_for_their_own() {
    let pty = Pty::new();
    let _program = pty.shell("$0 show-events </dev/tty >/dev/tty 2>/dev/tty");
    eventually(|| {
        pty.send("a");
        if pty.emulator().count("\x1b[6n") > 10 { Ok(()) } else { Err("not watched".into()) }
    });
    pty.answer_after(None);
    pty.send("b");
    pty.wait_for("<b>");
    pty.send("\x1b[1;2R");
    pty.wait_for("shift+f3");
}

#[tokio::test(flavor = "multi_thread")]
async fn lines_that_are_printed_between_prompts_look_as_at_a_shell() {
    let pty = Pty::new();
    let terminal = pty.open(Options::new().inline(0)).await;
    let mut editor = ttyflow::editor::Editor::new("> ");
    pty.send("one\rtwo\r");
    for _ in 0..2 {
        terminal.prompt(&mut editor).await.unwrap();
        rustix::io::write(&pty.slave, b"first\nsecond\n").unwrap();
    }
    terminal.close().await.unwrap();
    pty.wait_until(|it| it.text().ends_with("> one\nfirst\nsecond\n> two\nfirst\nsecond"));
}

#[tokio::test(flavor = "multi_thread")]
async fn our_own_output_is_never_taken_for_a_strangers() {
    let pty = Pty::new();
    let terminal = pty.open(Options::new().queries(false)).await;
    let mut screen = terminal.screen();
    for count in 0..200 {
        screen.put_str((0, 0), &format!("count {count}"), Style::new());
        screen.refresh();
        terminal.flush().await.unwrap();
    }
    pty.wait_for("count 199");
    assert_eq!(pty.emulator().count("\x1b[2J"), 1);
}

#[test]
fn inline_a_stray_line_stays_and_the_live_rows_go_on_below_it() {
    let pty = Pty::new();
    let mut program =
        pty.puppet("--inline say=one flush key flush stray=warning say=two flush key");
    pty.wait_for("one");
    pty.send("x");
    pty.wait_until(|emulator| {
        emulator.text().split_whitespace().eq(["one", "warning", "one", "two"])
    });
    pty.send("x");
    assert!(program.wait().success());
}

#[test]
fn a_bound_control_character_reaches_its_binding_and_then_acts_again() {
    for (key, byte) in [("ctrl+s", "\x13"), ("ctrl+c", "\x03"), ("ctrl+z", "\x1a")] {
        let pty = Pty::new();
        let mut program = pty.puppet(&format!("bind={key} key"));
        pty.wait_for("bound");
        pty.send(byte);
        pty.wait_for("fired");
        assert!(pty.termios().input_modes.contains(InputModes::IXON));
        assert_eq!(pty.termios().special_codes[SpecialCodeIndex::VINTR], 3);
        pty.send("q");
        assert!(program.wait().success());
    }
}

#[tokio::test]
async fn a_drop_does_not_hold_up_the_runtime_for_a_slow_reply() {
    let pty = Pty::new();
    pty.answer_after(Some(1500));
    drop(pty.open(Options::new()).await);
    // The replies have yet to come, but a program can print as usual.
    assert!(!pty.termios().local_modes.contains(LocalModes::ECHO));
    assert!(pty.termios().output_modes.contains(OutputModes::OPOST));
    pty.answer_after(Some(0));
    pty.open(Options::new()).await.close().await.unwrap();
    pty.assert_restored();
    assert_eq!(pty.leftovers(), "");
}

#[tokio::test(flavor = "multi_thread")]
async fn erase_in_cooked_mode_takes_a_whole_character_in_every_encoding() {
    for (name, kept, erased) in
        [("euc-jp", '日', 'ｱ'), ("gbk", '中', '亍'), ("koi8-r", 'я', 'ё'), ("utf-8", 'é', '界')]
    {
        let (pty, encoding) = (Pty::new(), Encoding::named(name).unwrap());
        let terminal = pty.open(Options::new().encoding(encoding).mode(InputMode::Cooked)).await;
        for character in [kept, erased, '\x7f', '!'] {
            pty.send(encoding.encode(character, &mut [0; 4]).unwrap());
        }
        let early = tokio::time::timeout(Duration::from_millis(50), terminal.keys().next()).await;
        assert!(early.is_err(), "{early:?} came before the end of the line in {name}");
        pty.send("\r");
        let keys = terminal.keys().take(3).map(|key| key.to_string()).collect::<Vec<_>>();
        let keys = tokio::time::timeout(PATIENCE, keys).await.unwrap();
        assert_eq!(keys.join(" "), format!("{kept} ! enter"), "{name}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_inline_image_that_is_dropped_at_once_stays_in_pixels() {
    let pty = Pty::new();
    pty.answer_after(None);
    let terminal = pty.open(Options::new().inline(3)).await;
    let mut screen = terminal.screen();
    let image = ttyflow::Image::from_rgb(1, 1, [9; 3]).unwrap();
    screen.put_image(ttyflow::Rect::new((0, 0), (1, 2)), &image).unwrap();
    screen.refresh();
    let dropping = tokio::task::spawn_blocking(|| drop(terminal));
    // It says that it has sixel, and then how large its cells are.
    pty.send("\x1b[?62;4c");
    pty.wait_until(|emulator| emulator.count("\x1b[16t") > 0);
    pty.send("\x1b[6;20;10t\x1b[?62;4c");
    dropping.await.unwrap();
    pty.wait_until(|emulator| emulator.count("\x1bP") == 1);
}

#[test]
fn a_read_of_standard_input_after_a_drop_gets_no_reply() {
    let pty = Pty::new();
    pty.answer_after(Some(500));
    let mut program = pty.puppet("flush drop-and-read");
    pty.wait_for("name?");
    let is_restored = || pty.termios().local_modes.contains(LocalModes::ECHO);
    eventually(|| is_restored().then_some(()).ok_or("it still waits for replies".into()));
    pty.send("Ada\r");
    pty.wait_for(r#"read "Ada\n""#);
    assert!(program.wait().success());
}

#[test]
fn ctrl_c_interrupts_unless_it_completes_a_chord() {
    use std::os::unix::process::ExitStatusExt;
    for (typed, signal) in [("\x18\x03", None), ("\x03", Some(2))] {
        let pty = Pty::new();
        let mut program = pty.run(&[crate::rig::PUPPET, "bind=ctrl+x ctrl+c"]);
        pty.wait_for("bound");
        pty.send(typed);
        assert_eq!(program.wait().signal(), signal);
        pty.assert_restored();
    }
}

#[test]
fn a_job_that_can_never_get_the_terminal_fails_and_does_not_wait() {
    let pty = Pty::new();
    // It starts in the shell's own group, and opens the terminal once `cat` has that as a job.
    let orphan = "(exec 3>fifo; read go <go; $0 say=opened 2>&3 </dev/tty) &";
    let folder = tempfile::tempdir().unwrap();
    let script = format!(
        "cd {:?}; mkfifo fifo go; set +m; {orphan} set -m; sh -c 'echo >go; cat' <fifo",
        folder.path()
    );
    assert!(pty.shell(&script).wait().success());
    pty.wait_until(|emulator| emulator.text().replace('\n', "").contains("no shell can give it"));
}
