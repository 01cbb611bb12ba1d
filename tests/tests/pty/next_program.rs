//! What is typed for the shell or a child reaches it whole and in order, or not at all.

use std::thread;
use std::time::Duration;

use rustix::termios::LocalModes;

use crate::rig::{Pty, eventually};

/// Linux can be set to refuse that a program puts keys back. They are then lost, but must still not
/// reach the application.
fn can_return_keys() -> bool {
    let setting = std::fs::read_to_string("/proc/sys/dev/tty/legacy_tiocsti");
    setting.is_err()
        || setting.is_ok_and(|it| it.trim() == "1")
        || rustix::process::geteuid().is_root()
}

/// What the shell gets when `typed` comes along with the key on which a program ends.
fn left_by(ending: &str, typed: &[u8]) -> Vec<u8> {
    let pty = Pty::new();
    let mut program = pty.puppet(&format!("raw say=ready flush key {ending}"));
    pty.wait_for("ready");
    pty.send([b"q", typed].concat());
    assert!(program.wait().code().is_some());
    pty.leftover_bytes()
}

#[track_caller]
fn assert_returned(left: &[u8], wanted: &[u8]) {
    let wanted = if can_return_keys() { wanted } else { b"" };
    assert_eq!(left.escape_ascii().to_string(), wanted.escape_ascii().to_string());
}

#[test]
fn with_no_reply_due_quitting_reads_nothing() {
    let pty = Pty::new();
    let mut program = pty.puppet("raw say=ready key");
    pty.wait_until(|emulator| emulator.count("\x1b[>5u") > 0);
    pty.drain();
    pty.answer_after(Some(200));
    pty.send("q");
    assert!(program.wait().success());
    pty.assert_restored();
    let received = String::from_utf8_lossy(&pty.emulator().received).into_owned();
    let (_, after_leaving) = received.rsplit_once("\x1b[?1049l").unwrap();
    assert!(
        !after_leaving.contains("\x1b[c") && !after_leaving.contains("\x1b[5n"),
        "{after_leaving:?}"
    );
}

#[test]
fn keys_typed_while_the_last_reply_is_awaited_are_the_next_programs() {
    let pty = Pty::new();
    pty.answer_after(Some(1000));
    let lend = "lend=head${IFS}-n1|tr${IFS}a-z${IFS}A-Z>&2;read${IFS}x";
    let mut program = pty.puppet(&format!("flush {lend} say=back show-events"));
    pty.wait_until(|emulator| emulator.count("\x1b[?1049l") > 0);
    pty.send("echo é");
    eventually(|| {
        pty.termios().local_modes.contains(LocalModes::ECHO).then_some(()).ok_or("no loan".into())
    });
    pty.send(" hello\r");
    pty.wait_for(if can_return_keys() { "ECHO é HELLO" } else { " HELLO" });
    assert!(!pty.emulator().text().contains("echo"), "they were echoed");
    pty.send("\r");
    pty.wait_for("back");
    pty.send("x");
    pty.wait_for("<x>");
    assert_eq!(pty.emulator().text(), "back\n<x>");
    pty.send("q");
    assert!(program.wait().success());
}

#[test]
fn keys_that_were_never_read_are_left_as_a_terminal_in_none_of_our_modes_sends_them() {
    assert_returned(&left_by("", "ls -L é\r".as_bytes()), "ls -L é\n".as_bytes());
    assert_returned(&left_by("exit", b"a\x17b\x03\x1b[127;2u"), b"a\x17b\x03\x7f");
    // Home in tmux, Ctrl-Left in rxvt, a byte that is no UTF-8, the keypad, and Caps Lock in kitty.
    let typed = b"\x1b[1~\x1bOd\xe9 \x1bOM\x1b[1;65A";
    assert_returned(&left_by("", typed), b"\x1b[1~\x1bOd\xe9 \n\x1b[A");
    // Other systems' ttys hold only 1,023 bytes.
    let lines = b"ls\n".repeat(if cfg!(target_os = "linux") { 650 } else { 300 });
    assert_returned(&left_by("", &lines), &lines);
}

#[test]
fn an_unread_paste_keeps_its_place_and_is_marked_if_a_shell_would_run_it() {
    assert_returned(&left_by("", b"rm dir/\x1b[200~file\x1b[201~ #"), b"rm dir/file #");
    assert_returned(&left_by("", b"\x1b[200~ls\r\x1b[201~"), b"\x1b[200~ls\n\x1b[201~");
}

#[test]
fn the_rest_of_a_paste_that_the_application_has_begun_is_not_left() {
    assert_returned(&left_by("key", b"\x1b[200~ab\x1b[201~c"), b"");
}

#[test]
fn a_paste_among_the_keys_that_come_with_the_last_reply_keeps_its_place() {
    let pty = Pty::new();
    pty.answer_after(Some(1000));
    let mut program = pty.puppet("every-mode flush");
    pty.wait_until(|emulator| emulator.count("\x1b[?1049l") > 0);
    pty.send("rm dir/\x1b[200~file\x1b[201~ #");
    assert!(program.wait().success());
    assert_returned(&pty.leftover_bytes(), b"rm dir/file #");
}

#[test]
fn of_more_than_a_tty_holds_no_tail_is_left() {
    let pty = Pty::new();
    let mut program = pty.puppet("raw say=ready flush key block=100");
    pty.wait_for("ready");
    pty.send(format!("q{}", "echo run\r".repeat(600)));
    // The rest of it is still coming when the program begins to close.
    for _ in 0..30 {
        pty.send("echo run\r");
        thread::sleep(Duration::from_millis(10));
    }
    assert!(program.wait().success());
    assert_eq!(pty.leftovers(), "");
}

#[test]
fn keys_that_come_while_others_are_put_back_stay_behind_them() {
    let pty = Pty::new();
    let mut program = pty.puppet("raw say=ready flush key");
    pty.wait_for("ready");
    pty.drain();
    let (first, then) = ("0123456789".repeat(90), "abcdefghijklmnopqrstuvwxyz");
    pty.send(format!("q{first}"));
    for letter in then.bytes() {
        pty.send([letter]);
        thread::sleep(Duration::from_micros(500));
    }
    assert!(program.wait().success());
    let (left, typed) = (pty.leftovers(), first + then);
    assert!(if can_return_keys() { left == typed } else { typed.ends_with(&left) }, "{left}");
}

#[test]
fn what_is_unread_at_a_suspension_is_the_shells() {
    let pty = Pty::new();
    let puppet = "$0 raw say=ready flush key suspend show-events";
    let _shell = pty.shell(&format!("{puppet}; echo stopped; read x; echo \"got <$x>\"; read x"));
    pty.wait_for("ready");
    pty.send("qls");
    pty.wait_for("stopped");
    pty.send("\n");
    pty.wait_for(if can_return_keys() { "got <ls>" } else { "got <>" });
}
