//! Resizing, suspending and lending.

use alacritty_terminal::term::TermMode;
use rustix::process::Signal;
use rustix::termios::LocalModes;

use crate::rig::{PUPPET, Pty};

#[test]
fn a_resize_arrives_and_the_screen_keeps_what_fits() {
    let pty = Pty::new();
    let _program = pty.puppet("say=a-rather-long-line show-events");
    pty.wait_for("a-rather-long-line");
    pty.resize((10, 16));
    pty.wait_until(|emulator| emulator.text() == "a-rather-long-li\n<resize 16x10>");
}

#[test]
fn suspending_restores_and_fg_repaints_at_the_new_size() {
    for (steps, typed) in [("", "\x1a"), ("every-mode", "\x1b[122;5u"), ("raw", "")] {
        let pty = Pty::new();
        let own = if typed.is_empty() { "flush suspend" } else { "" };
        let script = format!("$0 {steps} say=ready {own} show-events; echo stopped; read x; fg");
        let mut shell = pty.shell(&script);
        pty.wait_until(|emulator| emulator.count("ready") > 0);
        pty.send(typed);
        pty.wait_for("stopped");
        pty.assert_restored();

        pty.resize((20, 60));
        pty.send("\n");
        pty.wait_until(|it| {
            it.text() == "ready\n<resize 60x20>" && it.has_mode(TermMode::APP_CURSOR)
        });
        pty.send("aq");
        assert!(shell.wait().success(), "{steps}");
        pty.assert_restored();
    }
}

#[test]
fn a_blocked_program_can_be_suspended() {
    let pty = Pty::new();
    let mut shell =
        pty.shell("$0 say=ready flush block; echo stopped; read x; kill %1; kill -CONT %1; wait");
    pty.wait_for("ready");
    pty.send("\x1a");
    pty.wait_for("stopped");
    pty.assert_restored();
    pty.send("\n");
    shell.wait();
    pty.assert_restored();
}

#[test]
fn a_job_in_the_background_leaves_the_terminal_alone_until_fg() {
    for start in ["$0 say=ready show-events & ", "$0 say=ready flush suspend show-events; bg;"] {
        let pty = Pty::new();
        let mut shell = pty.shell(&format!("{start} sleep 0.3; echo behind; read x; fg"));
        pty.wait_for("behind");
        pty.assert_restored();
        pty.send("\n");
        pty.wait_until(|emulator| emulator.text() == "ready");
        pty.send("q");
        assert!(shell.wait().success(), "{start}");
        pty.assert_restored();
    }
}

#[test]
fn with_no_shell_to_return_to_ctrl_z_does_not_strand_the_program() {
    let pty = Pty::new();
    let _program = pty.puppet("say=ready show-events");
    pty.wait_for("ready");
    pty.send("\x1a");
    pty.wait_until(|emulator| emulator.count("ready") == 2);
    pty.send("a");
    pty.wait_for("<a>");
}

#[test]
fn the_terminal_is_set_up_again_after_sigstop() {
    let pty = Pty::new();
    let found = pty.termios();
    let program = pty.puppet("say=ready show-events");
    pty.wait_for("ready");
    pty.drain();
    program.signal(Signal::STOP);
    rustix::termios::tcsetattr(&pty.slave, rustix::termios::OptionalActions::Now, &found).unwrap();
    program.signal(Signal::CONT);
    // Counting pictures would not do: the marker of `drain` is foreign output, and is painted over.
    pty.wait_until(|emulator| emulator.count("\x1b[?1049h") == 2 && emulator.text() == "ready");
    assert!(!pty.termios().local_modes.contains(LocalModes::ICANON));
}

#[test]
fn a_child_gets_the_restored_terminal_and_every_key() {
    let pty = Pty::new();
    let child = "lend=echo child; read a; read b; echo \"got $a $b\"; read c";
    let mut program = pty.run(&[PUPPET, "every-mode", "animate", child, "say=back", "show-events"]);
    pty.wait_until(|emulator| emulator.count("\x1b[5n") > 3);
    pty.send("x");
    pty.wait_for("child");
    pty.assert_restored();
    pty.send("one\rtwo\r");
    pty.wait_for("got one two");
    pty.send("\r");
    pty.wait_until(|it| it.text().ends_with("back") && it.has_mode(TermMode::MOUSE_MOTION));
    pty.send("q");
    assert!(program.wait().success());
    pty.assert_restored();
}

#[test]
fn ctrl_c_ends_the_child_and_not_the_lender() {
    // The child's end races with the lender's own copy of the signal.
    for _ in 0..30 {
        let pty = Pty::new();
        let mut program = pty.run(&[PUPPET, "lend=echo child; read a", "say=back", "show-events"]);
        pty.wait_for("child");
        pty.send("\x03");
        pty.wait_for("back");
        pty.send("q");
        assert!(program.wait().success());
    }
}

#[test]
fn under_a_wrapper_that_stops_first_the_terminal_is_still_restored() {
    let pty = Pty::new();
    pty.answer_after(Some(20));
    let wrapped = r#"sh -c "$0 every-mode say=ready key say=asked show-events; true""#;
    let script = format!(r#"{wrapped}; read x; echo "got [$x]"; fg"#);
    let mut shell = pty.shell(&script);
    pty.wait_for("ready");
    pty.drain();
    pty.send("x");
    pty.wait_for("asked");
    pty.send("\x1a");
    pty.wait_until(|it| {
        !it.has_mode(TermMode::ALT_SCREEN) && pty.termios().local_modes.contains(LocalModes::ECHO)
    });
    pty.assert_restored();
    pty.send("\n");
    pty.wait_until(|emulator| emulator.count("got []") == 1 && emulator.text() == "ready\nasked");
    pty.send("q");
    assert!(shell.wait().success());
}

#[test]
fn ctrl_z_twice_stops_once() {
    let pty = Pty::new();
    let mut shell = pty.shell("$0 every-mode say=ready show-events; echo stopped; read x; fg");
    pty.wait_until(|emulator| emulator.has_mode(TermMode::DISAMBIGUATE_ESC_CODES));
    pty.answer_after(Some(500));
    pty.send("\x1a");
    pty.wait_until(|emulator| !emulator.has_mode(TermMode::ALT_SCREEN));
    pty.send("\x1a");
    pty.wait_for("stopped");
    pty.send("\n");
    pty.wait_for("ready");
    pty.send("q");
    assert!(shell.wait().success());
}

#[test]
fn a_loan_that_ends_in_the_background_waits_for_fg() {
    let pty = Pty::new();
    let puppet = "$0 'lend=kill -TSTP 0; sleep 0.1' say=back show-events";
    let mut shell = pty.shell(&format!("{puppet}; bg; sleep 0.6; echo behind; read x; fg"));
    pty.wait_for("behind");
    pty.assert_restored();
    pty.send("\n");
    pty.wait_until(|emulator| emulator.text() == "back");
    pty.send("q");
    assert!(shell.wait().success());
}

#[test]
fn a_progress_display_in_the_background_can_be_stopped() {
    let pty = Pty::new();
    let puppet = "$0 --output-only --inline say=working flush block";
    let stop = r#"kill -TSTP %1; until grep -q '^State:.T' /proc/$pid/status; do sleep 0.01; done"#;
    let start = r#"bg; jobs -p >"$list"; read pid <"$list"; rm "$list"; echo behind"#;
    let end = "echo stopped again; kill -KILL %1";
    let script = format!("list=$(mktemp); {puppet}; {start}; read x; {stop}; {end}");
    let mut shell = pty.shell(&script);
    pty.wait_for("working");
    pty.send("\x1a");
    pty.wait_for("behind");
    pty.send("\n");
    pty.wait_for("stopped again");
    assert!(shell.wait().success());
}
