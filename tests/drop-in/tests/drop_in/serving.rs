//! The drop-in crates in a process that serves clients.

use crate::rig::App;

#[test]
fn a_handler_is_refused_the_servers_terminal_and_the_servers_console_is_not() {
    let mut app = App::run(env!("CARGO_BIN_EXE_server"), "");
    assert!(app.finish().success());
    let report = app.report();
    let lines: Vec<_> = report.lines().collect();
    assert_eq!([lines[0], lines[4], lines[5]], ["console: drew", "console: drew", "main: drew"]);
    assert!(lines[1..4].iter().all(|line| line.contains("`ttyflow serve -- PROGRAM`")), "{report}");
    assert_eq!((app.count("console"), app.count("handler")), (2, 0));
    app.assert_restored();
}
