//! Real emulators in a real X server, with real key presses.

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use crate::rig::{PUPPET, Program, eventually};
use crate::xvfb::Xvfb;

struct Desktop(Xvfb);

impl Desktop {
    fn start() -> Self {
        Self(Xvfb::start())
    }

    fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = self.0.command(words.next().unwrap());
        command.args(words);
        command
    }

    #[track_caller]
    fn xdotool(&self, line: &str) {
        self.0.xdotool(line);
    }

    fn log(&self) -> PathBuf {
        self.0.folder().join("log")
    }

    #[track_caller]
    fn wait_for_last_line(&self, start: &str) {
        eventually(|| {
            let log = std::fs::read_to_string(self.log()).unwrap_or_default();
            let last =
                log.lines().rfind(|line| !line.starts_with("focus") && !line.contains("move"));
            if last.is_some_and(|line| line.starts_with(start)) {
                Ok(())
            } else {
                Err(format!("no `{start}` in:\n{log}"))
            }
        });
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        // After a failure these would outlive their window. Their sockets are in our folder.
        for line in ["tmux kill-server", "screen -X quit"] {
            let _ = self.command(line).status();
        }
    }
}

fn converse(emulator: &str, has_mouse: bool) {
    let desktop = Desktop::start();
    desktop.xdotool("mousemove 30 30");
    let log = format!("log-events={}", desktop.log().display());
    let steps = [PUPPET, if has_mouse { "every-mode" } else { "raw" }, "say=one", "say=two", &log];
    let mut emulator = Program::start(desktop.command(emulator).args(steps));
    desktop.wait_for_last_line("row 2");
    desktop.xdotool("search --sync --onlyvisible --name .");

    for (key, name) in [
        ("x", "x"),
        ("shift+x", "X"),
        ("Up", "up"),
        ("Escape", "esc"),
        ("F1", "f1"),
        ("F10", "f10"),
        ("Home", "home"),
        ("End", "end"),
        ("Next", "pagedown"),
        ("Delete", "delete"),
        ("BackSpace", "backspace"),
        ("Return", "enter"),
        ("shift+Tab", "shift+tab"),
        ("ctrl+Right", "ctrl+right"),
        ("ctrl+e", "ctrl+e"),
        ("alt+x", "alt+x"),
    ] {
        desktop.xdotool(&format!("key {key}"));
        desktop.wait_for_last_line(name);
    }
    if has_mouse {
        desktop.xdotool("click 1");
        desktop.wait_for_last_line("mouse release");
    }
    desktop.xdotool("search --onlyvisible --name . windowsize 400 200");
    desktop.wait_for_last_line("resize");
    desktop.xdotool("key q");
    assert!(emulator.wait().success());
}

#[test]
#[ignore = "needs xterm, Xvfb and xdotool"]
fn xterm() {
    converse("xterm -e", true);
}

#[test]
#[ignore = "needs rxvt-unicode, Xvfb and xdotool"]
fn rxvt_unicode() {
    converse("urxvt -e", true);
}

#[test]
#[ignore = "needs tmux, xterm, Xvfb and xdotool"]
fn tmux_in_xterm() {
    converse("xterm -xrm *metaSendsEscape:true -e tmux -f /dev/null new-session", true);
}

#[test]
#[ignore = "needs screen, xterm, Xvfb and xdotool"]
fn gnu_screen_in_xterm() {
    // While the mouse is on, Screen keeps ESC to itself until another key comes.
    converse("xterm -xrm *metaSendsEscape:true -e screen -c /dev/null", false);
}

fn answers_of(emulator: &str) -> String {
    let desktop = Desktop::start();
    let log = format!("log-answers={}", desktop.log().display());
    let mut emulator = Program::start(desktop.command(emulator).args([PUPPET, &log]));
    desktop.wait_for_last_line("done");
    assert!(emulator.wait().success());
    std::fs::read_to_string(desktop.log()).unwrap().replace('\n', " ")
}

#[test]
#[ignore = "needs xterm and Xvfb"]
fn xterm_answers_every_query() {
    assert_eq!(
        answers_of(
            "xterm -bg #fdf6e3 -fg #102030 -xrm *allowWindowOps:true -xrm *allowTcapOps:true -e"
        ),
        r#"XTerm light Rgb(16, 32, 48) Rgb(255, 135, 0) Some("256") None \x1b[0n clipboard true done"#
    );
}

#[test]
#[ignore = "needs kitty and Xvfb"]
fn kitty_answers_every_query() {
    let config = "foreground #e0d0c0\nclipboard_control write-clipboard read-clipboard";
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(config.as_bytes()).unwrap();
    assert_eq!(
        answers_of(&format!("kitty --config {}", file.path().display())),
        r#"kitty dark Rgb(224, 208, 192) Rgb(255, 135, 0) Some("256") None \x1b[0n clipboard true done"#
    );
}

#[test]
#[ignore = "needs xterm, kitty, Xvfb and xdotool"]
fn a_click_is_reported_in_pixels() {
    for emulator in ["xterm -geometry +0+0 -e", "kitty --config NONE"] {
        let desktop = Desktop::start();
        let log = format!("log-pixel={}", desktop.log().display());
        let _emulator = Program::start(desktop.command(emulator).args([PUPPET, &log]));
        desktop.wait_for_last_line("ready");
        desktop
            .xdotool("search --sync --onlyvisible --name . mousemove --window %1 200 100 click 1");
        desktop.wait_for_last_line("pressed [100, 200] true");
    }
}

#[test]
#[ignore = "needs xterm and Xvfb"]
fn xterms_cursor_comes_back_as_it_was() {
    for setup in ["", r"\033[3 q", r"\033[6 q", r"\033[?12h"] {
        let desktop = Desktop::start();
        let look = format!("{PUPPET} cursor-style={}", desktop.log().display());
        let script = format!("printf '{setup}'; {look}; {PUPPET} restyle-cursor; {look}");
        let mut xterm = Program::start(desktop.command("xterm -e sh -c").arg(script));
        assert!(xterm.wait().success());
        let log = std::fs::read_to_string(desktop.log()).unwrap();
        let [before, after] = log.lines().collect::<Vec<_>>()[..] else { panic!("{log}") };
        assert!(before.contains(" q") && before.contains("$y"), "{before}");
        assert_eq!(after, before, "after {setup}");
    }
}
