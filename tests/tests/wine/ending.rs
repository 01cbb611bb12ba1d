//! Opening the console, and every way of leaving it.

use crate::wine::{Control, INTERRUPTED, Session, program};

#[test]
fn it_is_restored_however_the_program_ends_and_with_no_key_to_wake_it() {
    for (steps, status) in [("close", 0), ("flush", 0), ("leak", 0), ("restore", 0), ("exit", 7)] {
        let mut session = Session::puppet(&format!("every-mode say=ready flush log=kept {steps}"));
        session.assert_ends_with(status);
        assert_eq!(session.terminal.emulator().count("ready"), 1, "with {steps}");
        assert!(session.text().starts_with("kept\n"), "with {steps}: {}", session.text());
    }
}

#[test]
fn what_is_printed_just_before_exit_is_not_lost_in_the_capture() {
    // The pause lets the tasks come to rest.
    let mut session = Session::puppet("--capture say=ready flush block=500 print=fatal exit");
    session.assert_ends_with(7);
    assert!(session.text().starts_with("fatal\n"), "{}", session.text());
}

#[test]
fn exit_restores_it_in_the_middle_of_drawing() {
    for _ in 0..5 {
        let session = Session::puppet("every-mode exit-soon animate");
        session.wait_for(", console restored");
        let modes = alacritty_terminal::term::TermMode::ALT_SCREEN
            | alacritty_terminal::term::TermMode::MOUSE_MOTION;
        assert!(modes.iter().all(|mode| !session.terminal.emulator().has_mode(mode)));
        session.wait_for("status 7");
    }
}

#[test]
fn the_message_of_a_panic_can_be_read_afterwards() {
    let mut session = Session::puppet("every-mode say=ready flush panic");
    session.assert_ends_with(101);
    assert!(session.text().contains("\nfirst line\nsecond line\n"), "{}", session.text());

    let mut session = Session::puppet("panic-in-task say=survived key");
    session.wait_for("survived");
    assert_eq!(session.text(), "survived");
    session.send("q");
    session.assert_ends_with(0);
    assert!(session.text().contains("in a task"));
}

#[test]
fn a_panic_that_aborts_restores_it_first() {
    let session = Session::puppet("every-mode say=ready flush panic-twice");
    session.wait_for(", console restored");
    session.terminal.emulator().assert_restored();
    assert!(session.terminal.emulator().count("first panic") == 1);
}

#[test]
fn a_crash_restores_it_first() {
    // Wine's debugger would take the console over.
    let overrides = std::env::var("WINEDLLOVERRIDES").unwrap() + ";winedbg.exe=d";
    let env = [("WINEDLLOVERRIDES", &*overrides)];
    let session = Session::puppet_with(&env, "every-mode say=ready flush fault");
    session.wait_for(", console restored");
    session.terminal.emulator().assert_restored();
}

#[test]
fn what_a_child_prints_in_the_consoles_code_page_is_captured_whole() {
    let session = Session::puppet("--capture say=ready flush print=naïve run=echo.café");
    session.wait_for(", console restored");
    assert!(session.text().contains("naïve\ncafé"), "{}", session.text());
}

#[test]
fn control_events_restore_it_even_if_the_application_is_stuck() {
    for event in [Control::Interrupt, Control::Break, Control::Close] {
        let session = Session::puppet("every-mode say=ready flush key say=stuck flush block");
        session.wait_for("ready");
        session.send("x");
        session.wait_for("stuck");
        session.control(event);
        session.wait_for(", console restored");
        session.terminal.emulator().assert_restored();
        // Wine ends the process with another status than Windows does.
        assert!(
            [0, INTERRUPTED].iter().any(|it| session.text().contains(&format!("status {it:x},")))
        );
    }
}

#[test]
fn ctrl_c_is_left_to_a_handler_of_the_applications() {
    for option in ["--own-handler-first", "--own-handler-later"] {
        let steps = format!("{option} say=ready await-own-handler say=handled show-events");
        let mut session = Session::puppet(&steps);
        session.wait_for("ready");
        session.send("\x03");
        session.wait_for("ready\nhandled");
        session.send("aq");
        session.assert_ends_with(0);
    }
}

#[test]
fn the_code_pages_that_a_child_changed_are_put_back() {
    let mut session = Session::start(&[], &[&program("puppet"), "lend=chcp 866"]);
    session.assert_ends_with(0);
    session.console.wait_for("866");
}

#[test]
fn the_title_is_put_back() {
    // What the program writes passes Wine's console by, so a child has to set the title there.
    let mut session = Session::start(&[], &[&program("puppet"), "lend=title changed"]);
    session.assert_ends_with(0);
    session.console.wait_until(|emulator| emulator.count("changed") > 0);
}

#[test]
fn a_console_with_echo_but_no_line_input_opens_and_is_restored() {
    let mut session = Session::puppet_with(&[("RELAY_INPUT_MODE", "1e4")], "say=ready key");
    session.wait_for("ready");
    session.send("q");
    session.assert_ends_with(0);
}

#[test]
fn redirected_streams_do_no_harm() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("output");
    let path = crate::wine::windows_path(file.to_str().unwrap());
    let line = format!(
        "{} --capture print=data say=ready show-events <nul >{path} 2>nul",
        program("puppet")
    );
    let mut session = Session::start(&[], &["cmd", "/c", &line]);
    session.wait_for("ready");
    session.send("a");
    session.wait_for("<a>");
    session.send("q");
    session.assert_ends_with(0);
    assert_eq!(std::fs::read_to_string(file).unwrap(), "data\n");
}

#[test]
fn captured_output_is_printed_afterwards() {
    let mut session = Session::puppet("--capture print=stray say=ready key print=last");
    session.wait_for("ready");
    assert_eq!(session.text(), "ready");
    session.send("q");
    session.assert_ends_with(0);
    assert!(session.text().starts_with("stray\nlast\n"), "{}", session.text());
}

#[test]
fn what_windows_lacks_gives_a_clear_error() {
    let mut session = Session::puppet("suspend");
    session.assert_ends_with(1);
    assert!(session.text().contains("Windows has no job control"));

    let mut session = Session::puppet("open-again key");
    session.wait_for("this terminal is open already");
    session.send("q");
    session.assert_ends_with(0);

    let mut session = Session::puppet_with(&[("RELAY_LEGACY", "1")], "say=ready");
    session.assert_ends_with(1);
    assert!(session.text().contains("this console has no virtual terminal sequences"));
}
