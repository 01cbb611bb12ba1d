//! Editors, suspension, panics, signals and the end.

use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use alacritty_terminal::term::TermMode;
use rustix::process::Signal;

use crate::rig::{App, LAST, RENAMED, alike};

/// Sets the terminal's mode and reads from it, as an editor does.
const EDITOR: &str =
    "sh=stty -icanon; echo editing; read line; stty icanon; echo got $line >>$REPORT";

#[test]
fn what_is_printed_after_restoring_follows_the_prompt() {
    for ending in ["restore", "leave,cooked", "leave-dyn,cooked"] {
        let text = alike(|program| {
            let steps = format!("println=before,init,scroll=a,{ending},println=after");
            let mut app = App::run(program, &steps);
            app.finish();
            app.assert_restored();
            app.text()
        });
        assert_eq!(text, "before\nafter");
    }
}

#[test]
fn an_editor_gets_the_terminal_and_gives_it_back() {
    alike(|program| {
        let steps = format!("init,draw=a,key,leave,cooked,{EDITOR},raw,enter,clear,draw=b,key");
        let mut app = App::run(program, &steps);
        app.shows("┌a").send("x").shows("editing");
        assert!(!app.has_mode(TermMode::ALT_SCREEN));
        app.send("text\r").reports("got text").shows("┌b").shows("─┘");
        app.until(|app| !app.has_mode(TermMode::SHOW_CURSOR)).picture()
    });
}

#[test]
fn a_resize_while_an_editor_runs_is_reported_afterwards() {
    let mut app = App::run(RENAMED, &format!("raw,cooked,{EDITOR},raw,read,cooked"));
    app.shows("editing").resize(10, 40).send("text\r").reports("Resize(40, 10)");
    assert!(app.send(LAST).finish().success());
}

#[test]
fn a_thread_that_waits_for_events_leaves_the_editor_its_keys() {
    let steps = format!("init,reader,draw=a,restore,{EDITOR},raw,enter,clear,draw=b,await=§");
    let mut app = App::run(RENAMED, &steps);
    app.shows("editing").send("text\r").shows("┌b").send(LAST).finish();
    assert!(app.report().starts_with("got text\n"), "{}", app.report());
}

#[test]
fn no_reply_is_left_for_whoever_reads_after_the_screen_is_left() {
    let mut app = App::run(RENAMED, "init,scroll=a,leave,say=left,stdin,cooked");
    assert!(app.reports("left").send("abc").finish().success());
    assert_eq!(app.report(), "left\nabc\n");
}

#[test]
fn an_application_can_suspend_itself() {
    let steps = "init draw=a key restore suspend raw enter clear draw=b key restore";
    alike(|program| {
        let mut app = App::shell(program, &format!("$0 {steps}; echo stopped; read _; fg >out"));
        app.shows("┌a").send("x").shows("stopped");
        assert!(!app.has_mode(TermMode::ALT_SCREEN));
        assert!(app.send("\r").shows("┌b").send("x").finish().success());
        app.assert_restored();
        app.text()
    });
}

#[test]
fn a_suspension_in_raw_mode_undoes_the_modes_and_sets_them_again() {
    let script = "$0 init modes draw=a key suspend key; echo stopped; read _; fg >out";
    let mut app = App::shell(RENAMED, script);
    let before = app.shows("┌a").shows("─┘").until(|app| !app.has_mode(TermMode::SHOW_CURSOR));
    let before = before.picture();
    app.send("x").shows("stopped").assert_restored();
    app.send("\r").until(|app| app.picture() == before);
}

#[test]
fn a_panic_hook_restores_and_prints_whenever_it_was_set() {
    for start in ["hook,raw,on-stdout,enter", "raw,on-stdout,enter,hook", "init"] {
        let text = alike(|program| {
            let mut app = App::run(program, &format!("{start},draw=a,panic=boom"));
            assert_eq!(app.finish().code(), Some(101));
            app.assert_restored();
            // The line that names the thread has its number.
            let text = app.text();
            text.lines().filter(|line| !line.contains("panicked")).collect::<Vec<_>>().join("\n")
        });
        assert!(text.contains("boom"));
    }
}

#[test]
fn a_panic_with_no_hook_is_shown_on_a_restored_terminal() {
    let mut app = App::run(RENAMED, "raw,on-stdout,enter,modes,draw=a,panic=boom");
    assert_eq!(app.finish().code(), Some(101));
    app.assert_restored();
    assert!(app.text().contains("boom"));
}

#[test]
fn a_signal_undoes_the_applications_modes() {
    for steps in ["init,modes,draw=a", "raw,modes,put=a", "raw,on-dyn,enter,modes,draw=a"] {
        let mut app = App::run(RENAMED, &format!("{steps},say=ready,key"));
        app.reports("ready").until(|app| app.has_mode(TermMode::SGR_MOUSE));
        assert_eq!(app.signal(Signal::TERM).finish().signal(), Some(Signal::TERM.as_raw()));
        app.assert_restored();
    }
}

#[test]
fn after_raw_mode_the_interrupt_key_ends_the_process() {
    let mut app = App::run(RENAMED, "init,draw=a,restore,say=ready,await=never");
    assert_eq!(app.reports("ready").send("\x03").finish().signal(), Some(Signal::INT.as_raw()));
}

#[test]
fn a_last_message_before_exit_can_be_read() {
    let mut app = App::run(RENAMED, "init,modes,styled=1,draw=a,key,fail=cannot save");
    assert_eq!(app.shows("┌a").until(App::is_asleep).send("x").finish().code(), Some(2));
    assert!(app.text().replace('\n', "").contains("cannot save"), "{}", app.text());
    assert!(app.has_mode(TermMode::SHOW_CURSOR) && !app.has_mode(TermMode::SGR_MOUSE));
}

#[test]
fn so_can_one_that_is_printed_while_the_last_frame_is_written() {
    for _ in 0..20 {
        let mut app = App::run(RENAMED, "init,draw=a,key,draw=b,fail=cannot save");
        app.shows("┌a").send("x").finish();
        assert!(app.has_mode(TermMode::ALT_SCREEN));
        assert!(app.text().replace('\n', "").contains("cannot save"), "{}", app.text());
    }
}

#[test]
fn suspending_an_editor_in_raw_mode_leaves_its_screen_alone() {
    let editor = r#"'sh=printf "\033[?25h"; kill -TSTP 0; sleep 1; echo back >>report; head -c1'"#;
    let script = format!("$0 init draw=a leave {editor} cooked; echo stopped; head -c1; fg >out");
    alike(|program| {
        let mut app = App::shell(program, &script);
        app.shows("stopped").send("\r").reports("back").drain();
        app.has_mode(TermMode::SHOW_CURSOR)
    });
}

#[test]
fn a_terminal_that_never_answers_is_not_waited_for() {
    let mut app = App::shell(RENAMED, "$0 init draw=a key say=leaving restore; head -c2 >rest");
    app.answers_queries = false;
    app.shows("┌a").send("q").reports("leaving");
    // Half a second later, a wait for answers would still be reading, and would swallow these keys.
    let later = Instant::now() + Duration::from_millis(500);
    app.until(|_| Instant::now() > later).send("x\r").finish();
    assert_eq!(app.file("rest"), "x\n");
}

#[test]
#[cfg(target_os = "linux")]
fn an_exit_with_no_message_leaves_the_screen() {
    let mut app = App::run(RENAMED, "init,modes,draw=a,key,exit");
    app.shows("┌a").until(App::is_asleep).send("x").finish();
    app.assert_restored();
}

/// Types `abc` while the application, which is leaving its screen, waits for a reply.
fn typed_while_leaving(then: &str) -> App {
    let steps = format!("init,scroll=a,say=drawn,key,scroll=b,say=leaving,leave,{then}");
    let mut app = App::run(RENAMED, &steps);
    app.reports("drawn").until(App::is_asleep).delays_replies = true;
    // What precedes the wait is a plain pen and a move to the cursor's place.
    let is_waiting = |app: &mut App| {
        let last = app.output.rsplit(|&byte| byte == b'm').next().unwrap();
        last.starts_with(b"\x1b[") && last.ends_with(b"H") && app.has_read_all()
    };
    app.send("v").reports("leaving").until(is_waiting);
    assert!(app.has_mode(TermMode::ALT_SCREEN), "no reply was due");
    app.send("abc").until(App::has_read_all).delays_replies = false;
    app
}

#[test]
fn keys_typed_while_the_screen_is_left_are_not_the_applications_commands() {
    let mut app = typed_while_leaving(&format!("cooked,{EDITOR},raw,read,cooked"));
    app.shows("editing").send("def\r").reports("def").send(LAST).finish();
    // Linux can be set to refuse keys that are put back, and then the editor misses those three.
    let report = app.report();
    assert!(report.contains("got abcdef") || report.contains("got def"), "{report}");
    assert!(!report.contains("Char('a')"), "{report}");
}

#[test]
fn those_keys_are_the_applications_if_it_reads_on() {
    let mut app = typed_while_leaving("read,cooked");
    assert!(app.reports("Char('a')").reports("Char('c')").send(LAST).finish().success());
}

#[test]
#[cfg(target_os = "linux")]
fn a_stray_line_is_not_spread_by_scrolling() {
    alike(|program| {
        let steps = "init,page=0,page=0,page=0,say=drawn,key,println=stray,page=1,page=2,page=3,say=done,key";
        let mut app = App::run(program, steps);
        app.reports("drawn")
            .shows("─┘")
            .until(App::is_asleep)
            .send("p")
            .reports("done")
            .drain()
            .text()
    });
}
