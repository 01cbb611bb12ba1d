//! Finding the terminal, and leaving the shell's descriptors alone.

use std::process::{Command, Stdio};

use rustix::fs::{Mode, fchmod, fcntl_getfl};
use rustix::process::geteuid;

use crate::rig::{PUPPET, Program, Pty, eventually};

fn converse(pty: &Pty, mut program: Program) {
    let flags = fcntl_getfl(&pty.slave).unwrap();
    pty.wait_for("ready");
    pty.send("\x1bOAé");
    pty.wait_for("<up>\n<é>");
    assert_eq!(fcntl_getfl(&pty.slave).unwrap(), flags);
    assert!(!flags.contains(rustix::fs::OFlags::NONBLOCK));
    pty.send("q");
    assert!(program.wait().success());
    pty.assert_restored();
}

#[test]
fn any_standard_streams_may_be_redirected() {
    for redirection in ["", "</dev/null", "| cat", "</dev/null >/dev/null 2>&1", "</dev/tty"] {
        let pty = Pty::new();
        converse(&pty, pty.shell(&format!("$0 say=ready show-events {redirection}")));
    }
}

/// Runs the puppet with no controlling terminal, and no right to open its own.
fn without_reopening(pty: &Pty, folder: &tempfile::TempDir, steps: &[&str]) -> Program {
    use std::os::unix::process::CommandExt;

    fchmod(&pty.slave, Mode::empty()).unwrap();
    if !geteuid().is_root() {
        return Program::start(pty.command(PUPPET).args(steps));
    }
    // Root may open anything, and another user may not be able to reach the build.
    let copy = folder.path().join("puppet");
    assert!(Command::new("cp").arg(PUPPET).arg(&copy).status().unwrap().success());
    rustix::fs::chmod(folder.path(), Mode::from_raw_mode(0o755)).unwrap();
    Program::start(pty.command(copy.to_str().unwrap()).args(steps).uid(65534))
}

#[test]
fn a_terminal_that_cannot_be_reopened_works() {
    let (pty, folder) = (Pty::new(), tempfile::tempdir().unwrap());
    let program = without_reopening(&pty, &folder, &["say=ready", "show-events"]);
    pty.wait_for("ready");
    if cfg!(target_os = "linux") {
        // A thread names itself once it runs.
        eventually(|| {
            let threads = std::fs::read_dir(format!("/proc/{}/task", program.id())).unwrap();
            let mut names =
                threads.flatten().flat_map(|it| std::fs::read_to_string(it.path().join("comm")));
            names
                .any(|name| name == "ttyflow-input\n")
                .then_some(())
                .ok_or("no thread reads".into())
        });
    }
    converse(&pty, program);
}

#[test]
fn such_a_terminal_takes_bursts_and_can_be_lent() {
    let (pty, folder) = (Pty::new(), tempfile::tempdir().unwrap());
    let steps = [
        "say=ready",
        "show-events",
        "lend=echo child; read a; echo got $a; read a",
        "say=back",
        "key",
    ];
    let mut program = without_reopening(&pty, &folder, &steps);
    pty.wait_for("ready");
    pty.send("a".repeat(20_000) + "z");
    pty.wait_for("<a>\n<z>");
    pty.send("q");
    pty.wait_for("child");
    pty.send("all of it\r");
    pty.wait_for("got all of it");
    pty.send("\r");
    pty.wait_for("back");
    pty.send("x");
    assert!(program.wait().success());
    pty.assert_restored();
}

#[test]
fn such_a_terminal_notices_a_hang_up() {
    let (mut pty, folder) = (Pty::new(), tempfile::tempdir().unwrap());
    let mut program = without_reopening(&pty, &folder, &["say=ready", "show-events"]);
    pty.wait_for("ready");
    pty.hang_up();
    assert!(program.wait().success());
}

#[test]
fn with_no_terminal_the_error_says_what_to_do() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_login"));
    let output = command.arg(PUPPET).stdin(Stdio::null()).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains("there is no terminal") && message.contains("ssh -t"), "{message}");
}

#[test]
fn an_unusable_type_is_refused_with_advice_and_an_unknown_one_works() {
    for term in ["TERM=dumb", "TERM=", "TERM=../x"] {
        let pty = Pty::new();
        assert!(!pty.shell(&format!("{term} $0 say=ready")).wait().success());
        pty.assert_restored();
        assert!(pty.emulator().text().replace('\n', "").contains("TERM"), "{term}");
    }
    let pty = Pty::new();
    converse(&pty, pty.shell("TERM=xterm-unheard-of $0 say=ready show-events"));
}

#[test]
fn a_terminal_is_opened_once() {
    let pty = Pty::new();
    let _program = pty.puppet("open-again key");
    pty.wait_for("open already");
}

#[test]
fn lines_and_columns_stand_in_for_a_missing_size() {
    let pty = Pty::new();
    pty.resize((0, 0));
    let _shell = pty.shell("LINES=5 COLUMNS=4 exec $0 say=abcdef key");
    pty.wait_until(|emulator| emulator.text() == "abcd\nef");
}

#[tokio::test(flavor = "multi_thread")]
async fn several_terminals_are_open_at_once_and_a_file_is_none() {
    let ptys = [Pty::new(), Pty::new()];
    let mut terminals = Vec::new();
    for pty in &ptys {
        let terminal = pty.open(ttyflow::Options::new()).await;
        let mut screen = terminal.screen();
        screen.add_str(&pty.path).unwrap();
        screen.refresh();
        terminals.push(terminal);
    }
    ptys.iter().for_each(|pty| pty.wait_until(|emulator| emulator.text() == pty.path));
    drop(terminals);
    ptys.iter().for_each(Pty::assert_restored);

    let error = ttyflow::Options::new().open_device("/dev/null").await.unwrap_err();
    assert!(error.to_string().contains("\"/dev/null\": it is not a terminal"), "{error}");
}
