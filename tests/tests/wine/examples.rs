//! The examples, as a user builds them.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::rig::{Program, Pty, eventually};
use crate::wine::{Session, program, relay};
use crate::xvfb::Xvfb;

/// An xterm in an X server of its own, which shows a Windows program.
struct Xterm {
    server: Xvfb,
    _relay: Program,
    _console: Pty,
}

impl Xterm {
    fn start(words: &[&str]) -> Self {
        let mut server = Xvfb::start();
        server.xdotool("mousemove 30 30");
        let mut xterm = server.command("xterm");
        xterm.args(["-xrm", "*printerCommand: cat > part && mv part printed"]);
        xterm.args(["-xrm", "*printAttributes: 0", "-xrm", "*metaSendsEscape: true"]);
        xterm.args(["-u8", "-e", "sh", "-c"]);
        xterm.arg(r#"stty raw -echo && echo before && ln -s "$(tty)" tty && exec sleep 600"#);
        server.spawn(&mut xterm);

        let link = server.folder().join("tty");
        let tty = eventually(|| fs::read_link(&link).map_err(|it| it.to_string()));
        server.xdotool("search --sync --onlyvisible --name .");
        let console = Pty::new();
        let relay = Program::start(&mut relay(&console, tty.to_str().unwrap(), words));
        Self { server, _relay: relay, _console: console }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.server.folder().join(name)
    }

    #[track_caller]
    fn xdotool(&self, line: &str) {
        self.server.xdotool(line);
    }

    /// The text on the screen, which xterm is asked to print.
    fn text(&self) -> String {
        let mut tty = File::options().write(true).open(self.path("tty")).unwrap();
        let mut last_request: Option<Instant> = None;
        let text = eventually(|| {
            // The program writes to the same tty, and a request amid its output can be lost.
            if last_request.is_none_or(|time| time.elapsed() > Duration::from_secs(2)) {
                tty.write_all(b"\x1b[i").unwrap();
                last_request = Some(Instant::now());
            }
            fs::read_to_string(self.path("printed")).map_err(|it| it.to_string())
        });
        fs::remove_file(self.path("printed")).unwrap();
        text.replace('\r', "")
    }

    /// Waits for `text`, and returns its row and its column.
    #[track_caller]
    fn find(&self, text: &str) -> (usize, usize) {
        eventually(|| {
            let screen = self.text();
            let (before, _) = screen.split_once(text).ok_or(format!("it shows:\n{screen}"))?;
            let line = before.rsplit('\n').next().unwrap();
            Ok((before.matches('\n').count(), line.chars().count()))
        })
    }

    #[track_caller]
    fn quit(&self) {
        self.xdotool("key q");
        self.find("status 0, console restored, unread []");
        assert_eq!(self.find("before"), (0, 0));
    }
}

#[test]
fn keys_in_xterm() {
    let xterm = Xterm::start(&[&program("examples/keys")]);
    xterm.find("Press keys to see their names.");
    xterm.xdotool("key x shift+x ctrl+Up F5 alt+x BackSpace Return Escape");
    xterm.find("\nx\nX\nctrl+up\nf5\nalt+x\nbackspace\nenter\nesc\n");
    xterm.quit();
}

#[test]
fn dashboard_in_xterm() {
    let xterm = Xterm::start(&[&program("examples/dashboard")]);
    let popup = || xterm.find("Three tasks draw beneath this.");
    assert_eq!(popup(), (9, 25));
    assert_eq!(xterm.find("╭─ Traffic ─"), (0, 0));
    xterm.xdotool("key Up Up Up Right");
    eventually(|| (popup() == (6, 27)).then_some(()).ok_or_else(|| xterm.text()));
    xterm.xdotool("click 1");
    eventually(|| (popup() == (3, 7)).then_some(()).ok_or_else(|| xterm.text()));
    xterm.quit();
}

#[test]
fn events_in_xterm() {
    let xterm = Xterm::start(&[&program("examples/events")]);
    xterm.find("q quits.");
    xterm.xdotool("click 1 click 4");
    xterm.find("mouse press left at row 2, column 4\nmouse release left at row 2, column 4");
    xterm.find("mouse scroll up at row 2, column 4");
    xterm.quit();
}

#[test]
fn the_other_local_examples_start_and_quit() {
    for (name, shown, quit) in [
        ("chords", "ormal", "ZZ"),
        ("editor", "semicolons", "q"),
        ("pager", "A pager", "q"),
        ("progress", "", ""),
        ("ratatui", "Planets", "q"),
        ("select", "s left", "\x1b"),
    ] {
        let mut session = Session::start(&[], &[&program(&format!("examples/{name}"))]);
        session.wait_for(shown);
        session.send(quit);
        session.assert_ends_with(0);
    }
}

#[test]
fn the_doctor_draws_and_reports() {
    let mut session = Session::start(&[], &[&program("ttyflow"), "doctor"]);
    session.wait_for("Press a key");
    session.send("q");
    session.assert_ends_with(0);
}

#[test]
fn the_editor_example_runs_its_editor_through_cmd() {
    let mut session =
        Session::start(&[("EDITOR", "echo And braces.>>")], &[&program("examples/editor")]);
    session.wait_for("semicolons");
    session.send("e");
    session.wait_for("semicolons.\nAnd braces.");
    session.send("q");
    session.assert_ends_with(0);
}
