//! Where an inline program's lines go: all of them to a terminal, and as plain text elsewhere.

use std::io::Write;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::rig::Pty;

const SCRIBE: &str = env!("CARGO_BIN_EXE_scribe");
const STEPS: &str = "print=one log=two data=three write=fo write=ur";

/// Runs a script in which `$0` is the scribe and `$1` a file. Returns the screen and that file.
fn run(script: &str) -> (String, String) {
    let (pty, file) = (Pty::new(), tempfile::NamedTempFile::new().unwrap());
    let words = ["sh", "-c", script, SCRIBE, file.path().to_str().unwrap()];
    assert!(pty.run(&words).wait().success(), "{}", pty.emulator().text());
    pty.assert_restored();
    let shown = pty.emulator().text();
    (shown, std::fs::read_to_string(file).unwrap())
}

#[test]
fn no_line_of_a_flood_is_lost_and_none_is_an_error() {
    for (step, count) in [("print-many", 30_000), ("println-many", 300_000)] {
        let pty = Pty::new();
        assert!(pty.run(&[SCRIBE, "--capture", &format!("{step}={count}")]).wait().success());
        pty.drain();
        let received = String::from_utf8_lossy(&pty.emulator().received).into_owned();
        let numbers =
            received.split('<').filter_map(|it| it.split_once('>')?.0.parse::<u32>().ok());
        assert!(numbers.eq(0..count), "{step}");
    }
}

#[test]
fn a_suspension_takes_the_live_rows_and_the_open_line_away_until_fg() {
    for (step, typed) in [("", "\x1a"), ("suspend", "")] {
        let pty = Pty::new();
        let scribe = format!("{SCRIBE} print=whole write=open flush {step} keys=1");
        let mut shell = pty.shell(&format!("{scribe}; echo stopped; read x; fg >/dev/null"));
        pty.wait_until(|emulator| emulator.count("LIVE") > 0 && emulator.count("open") > 0);
        pty.send(typed);
        pty.wait_for("stopped");
        let stopped = pty.emulator().text();
        assert!(stopped.starts_with("whole\n"), "{stopped}");
        assert!(!stopped.contains("open") && !stopped.contains("LIVE"), "{stopped}");
        pty.send("\n");
        pty.wait_until(|emulator| emulator.text() == format!("{stopped}\n\nopen\nLIVE"));
        pty.send("q");
        assert!(shell.wait().success());
    }
}

#[test]
fn what_the_shell_prints_after_sigstop_is_not_erased_for_the_live_rows() {
    let pty = Pty::new();
    // SIGSTOP cannot be caught, so a reply that was on its way would be echoed among these lines.
    let scribe = format!("TTYFLOW_QUERIES=0 sh -c 'echo $$; exec {SCRIBE} write=open keys=1'");
    let between = "stty sane; echo; echo one; echo two";
    let mut shell = pty.shell(&format!("{scribe}; {between}; fg >/dev/null"));
    pty.wait_for("open\nLIVE");
    let pid = pty.emulator().text().lines().next().unwrap().parse().unwrap();
    kill_process(Pid::from_raw(pid).unwrap(), Signal::STOP).unwrap();
    pty.wait_for("one\ntwo\nopen\nLIVE");
    pty.send("q");
    assert!(shell.wait().success());
}

#[test]
fn lines_follow_a_redirection_and_leave_standard_output_to_data() {
    for (command, shown, saved) in [
        ("> $1 2>&1", "LIVE", "one\ntwo\nthree\nfour\n"),
        ("--output-only > $1 2>&1", "", "one\ntwo\nthree\nfour\n"),
        ("--output-only 2>&1 | tee $1", "one\ntwo\nthree\nfour", "one\ntwo\nthree\nfour\n"),
        ("2>&1 | tee $1", "one\ntwo\nthree\nfour", "one\ntwo\nthree\nfour\n"),
        ("> $1", "one\ntwo\nfour\nLIVE", "three\n"),
        ("--capture 2> $1", "one\nthree\nfour\nLIVE", "two\n"),
    ] {
        assert_eq!(
            run(&format!("$0 {STEPS} {command}")),
            (shown.into(), saved.into()),
            "{command}"
        );
    }
}

#[test]
fn a_dumb_terminal_and_the_users_choice_give_plain_text() {
    for setting in ["TERM=dumb", "TERM=", "TTYFLOW_PLAIN=1"] {
        let pty = Pty::new();
        let words = ["env", setting, SCRIBE, "is-plain", "log=logged", "print=a\x1b[2J", "keys=3"];
        let mut program = pty.run(&words);
        pty.wait_for("a^[[2J");
        pty.send("ok\n");
        assert!(program.wait().success());
        pty.assert_restored();
        assert_eq!(pty.emulator().text(), "plain: true\nlogged\na^[[2J\nok\nkeys: o k enter");
        assert_eq!(pty.emulator().count("\x1b"), 0);
    }
    assert_eq!(run("TTYFLOW_PLAIN=0 $0 is-plain").0, "plain: false\nLIVE");
    assert_eq!(run("echo a | $0 --plain keys=9").0, "keys: a enter");
}

#[test]
fn with_no_terminal_standard_input_is_read_a_line_at_a_time_and_only_for_keys() {
    for (step, printed, left) in [
        ("print=x", "x\n", "a\r\nb"),
        ("keys=2", "keys: a enter\n", "b"),
        ("line=Name:", "Name:\n1 long\n", "b"),
        ("keys=9", "keys: a enter b\n", ""),
    ] {
        let mut command = Command::new("setsid");
        command.args(["-w", "sh", "-c", &format!("$0 {step}; cat"), SCRIBE]).env("TERM", "xterm");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(b"a\r\nb").unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((&output.stderr[..], &output.stdout[..]), (printed.as_bytes(), left.as_bytes()));
    }
}

#[test]
fn a_plain_prompt_is_printed_once_reads_standard_input_and_hides_a_password() {
    let script = "(printf ab; sleep 0.2; echo c) | TERM=dumb $0 line=Piped:";
    assert_eq!(run(script).0, "Piped:\n3 long");

    let pty = Pty::new();
    let mut program = pty.run(&["env", "TERM=dumb", SCRIBE, "line=Name:", "line=Password:"]);
    for (prompt, typed) in [("Name:", "me\n"), ("Password:", "secret\n")] {
        pty.wait_for(prompt);
        pty.send(typed);
    }
    assert!(program.wait().success());
    pty.assert_restored();
    assert_eq!(pty.emulator().text(), "Name:me\n2 long\nPassword:\n6 long");
}

#[test]
fn a_plain_password_stays_hidden_after_a_suspension_and_echo_returns_after_ctrl_c() {
    let pty = Pty::new();
    let echoes = |pty: &Pty| pty.termios().local_modes.contains(rustix::termios::LocalModes::ECHO);
    let script = format!("TERM=dumb {SCRIBE} line=Password:; echo stopped; read x; fg >/dev/null");
    let mut shell = pty.shell(&script);
    pty.wait_for("Password:");
    pty.send("\x1a");
    pty.wait_for("stopped");
    pty.assert_restored();
    pty.send("\n");
    pty.wait_until(|_| !echoes(&pty));
    pty.send("secret\n");
    assert!(shell.wait().success());
    pty.wait_for("6 long");
    let shown = pty.emulator().text();
    assert!(!shown.contains("secret"), "{shown}");

    let pty = Pty::new();
    let mut program = pty.run(&["env", "TERM=dumb", SCRIBE, "line=Password:"]);
    pty.wait_for("Password:");
    pty.send("sec\x03");
    assert!(!program.wait().success());
    pty.assert_restored();
}
