//! `ttyflow run` and `ttyflow doctor`, on a pseudo-terminal with an emulator behind it.

use std::path::Path;
use std::process::Command;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;
use ttyflow::MouseTracking;
use ttyflow_pane::{ClipboardAccess, Pane, PaneEvent, PaneOptions};

use crate::support::{SH, TTYFLOW, is_running, look_for, soon, ttyflow, word_after};

struct User {
    pane: Pane,
    folder: TempDir,
}

impl User {
    fn runs(words: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let mut command = ttyflow(&folder);
        command.args(words).env("INHERITED", "yes");
        Self { pane: Pane::spawn(command, (24, 80)).unwrap(), folder }
    }

    async fn sees(&self, wanted: &str) -> String {
        look_for(wanted, async || self.pane.text()).await
    }

    async fn status(&self) -> Option<i32> {
        soon(self.pane.wait()).await.unwrap().code()
    }
}

fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]).env("PATH", std::env::var_os("PATH").unwrap());
    command
}

/// Plays the events that have been written whole.
fn play(cast: &Path, player: &Pane) {
    let text = std::fs::read_to_string(cast).unwrap();
    for line in text.split_inclusive('\n').skip(1).filter(|line| line.ends_with('\n')) {
        let (_, _, output): (f64, String, String) = serde_json::from_str(line).unwrap();
        player.feed(output.as_bytes());
    }
}

#[tokio::test]
async fn it_ends_with_the_programs_status_and_leaves_what_was_printed() {
    let script = r"seq 100; printf '\033[?1049hhidden\033[?1049l'; echo $INHERITED; exit 7";
    let user = User::runs(&["run", "sh", "-c", script]);
    assert_eq!(user.status().await, Some(7));
    let numbers: String = (1..=100).map(|number| format!("{number}\n")).collect();
    assert_eq!(user.pane.transcript().as_str().trim_end(), numbers + "yes");

    assert_eq!(User::runs(&["run", "--", "sh", "-c", "kill -9 $$"]).status().await, Some(137));
}

#[tokio::test]
async fn its_history_can_be_scrolled_and_ctrl_c_goes_to_the_program() {
    let user = User::runs(&[&["run", "--history", "50", "--"], &SH[..]].concat());
    user.sees("READY>").await;
    user.pane.write(b"seq -f 'line %g.' 200; sh -c 'echo $((40+2)); exec sleep 600'\r").unwrap();
    assert!(!user.sees("\n42").await.contains("line 170."));
    user.pane.write(b"\x1b[5;2~").unwrap();
    user.sees("line 170.").await;
    user.pane.write(b"\x03").unwrap();
    user.sees("READY>").await;
    user.pane.write(b"exit 3\r").unwrap();
    assert_eq!(user.status().await, Some(3));
    let left = user.pane.transcript();
    assert!(left.as_str().contains("line 140.") && !left.as_str().contains("line 100."));
}

#[tokio::test]
async fn a_signal_ends_the_program_and_leaves_what_was_printed() {
    for (signal, trap, status) in [(Signal::TERM, "", 143), (Signal::INT, "trap '' HUP;", 130)] {
        let script = format!("{trap} echo pid $$ .; exec sleep 600");
        let user = User::runs(&["run", "sh", "-c", &script]);
        let shown = user.sees(" .").await;
        kill_process(Pid::from_raw(user.pane.id().unwrap() as i32).unwrap(), signal).unwrap();
        assert_eq!(user.status().await, Some(status));
        assert!(!is_running(word_after(&shown, "pid")));
        assert_eq!(user.pane.transcript().as_str().trim(), shown.trim());
    }
}

#[tokio::test]
async fn a_script_without_its_interpreter_cannot_be_run() {
    let script =
        format!("echo '#!/no/shell' >script; chmod +x script; exec {TTYFLOW} run ./script");
    let user = User::runs(&["run", "sh", "-c", &script]);
    assert_eq!(user.status().await, Some(126));
    user.sees("cannot run \"./script\": its interpreter is missing").await;
}

#[tokio::test]
async fn a_recording_replaces_a_file_only_if_it_may() {
    let folder = TempDir::new().unwrap();
    let cast = folder.path().join("a.cast");
    std::fs::write(&cast, "old".repeat(10_000)).unwrap();
    let record = ["run", "--record", cast.to_str().unwrap()];
    for (more, status, is_kept) in [
        (&["echo", "new"][..], 125, true),
        (&["--overwrite", "no-such-program"], 127, true),
        (&["--overwrite", "echo", "new"], 0, false),
    ] {
        assert_eq!(User::runs(&[&record, more].concat()).status().await, Some(status));
        let text = std::fs::read_to_string(&cast).unwrap();
        assert_eq!((text.contains("oldold"), text.contains("new")), (is_kept, !is_kept));
    }
}

#[tokio::test]
async fn the_program_sets_the_clipboard_only_if_it_may() {
    for (options, expected) in [(&["run"][..], None), (&["run", "--clipboard"], Some("hi"))] {
        let folder = TempDir::new().unwrap();
        let mut command = ttyflow(&folder);
        command.args(options).args(["sh", "-c", r"printf '\033]52;c;aGk=\007'"]);
        let options = PaneOptions::new().clipboard(ClipboardAccess::Copy);
        let pane = options.spawn(command, (24, 80)).unwrap();
        let mut copied = None;
        loop {
            match soon(pane.next_event()).await {
                PaneEvent::Copy(text) => copied = Some(text),
                PaneEvent::Exited => break,
                _ => {}
            }
        }
        assert_eq!(copied.as_deref(), expected);
    }
}

#[tokio::test]
async fn it_records() {
    let user = User::runs(&["run", "--record", "a.cast", "sh", "-c", "echo one; read _; echo two"]);
    user.sees("one").await;
    user.pane.write(b"\r").unwrap();
    assert_eq!(user.status().await, Some(0));
    let player = Pane::new((24, 80));
    play(&user.folder.path().join("a.cast"), &player);
    assert_eq!(player.text().trim_end(), "one\n\ntwo");
}

#[tokio::test]
async fn a_recording_of_a_wrapped_line_plays_in_a_wider_window() {
    let user = User::runs(&["run", "--record", "a.cast", "sh", "-c", "printf %090d. 0; read _"]);
    let player = async || {
        let pane = Pane::new((24, 100));
        play(&user.folder.path().join("a.cast"), &pane);
        pane.text()
    };
    user.sees("0.").await;
    assert_eq!(look_for("0.", player).await, format!("{}\n0000000000.", "0".repeat(80)));
}

#[tokio::test]
async fn a_recording_that_cannot_be_made_is_an_error_before_the_program_runs() {
    let user = User::runs(&["run", "--record", "no/folder", "touch", "ran"]);
    assert_eq!(user.status().await, Some(125));
    user.sees("ttyflow: cannot record in \"no/folder\": No such file").await;
    assert!(!user.folder.path().join("ran").exists());
}

#[tokio::test]
async fn the_doctor_reports() {
    let user = User::runs(&["doctor"]);
    user.sees("Pay 10000000 EUR").await;
    user.pane.write(b"x").unwrap();
    assert_eq!(user.status().await, Some(0));
    assert!(user.pane.transcript().as_str().contains("Size: 80x24"));
}

#[tokio::test]
async fn the_program_has_the_terminals_own_control_characters() {
    let script = format!("stty intr ^X erase ^H -ixon; exec {TTYFLOW} run stty -a");
    let pane = Pane::spawn(shell(&script), (24, 80)).unwrap();
    soon(pane.wait()).await.unwrap();
    let shown = pane.text();
    assert!(shown.contains("intr = ^X;") && shown.contains(" erase = ^H;"), "{shown}");
    assert!(shown.contains("-ixon"), "{shown}");
}

#[tokio::test]
async fn the_wheel_is_taken_only_if_that_is_asked_for() {
    for (options, is_tracked) in [(&["run"][..], false), (&["run", "--mouse"], true)] {
        let user = User::runs(&[options, &SH].concat());
        user.sees("READY>").await;
        // The command is on the alternate screen, where a pane adds no tracking of its own.
        assert_eq!(user.pane.mouse_tracking() != MouseTracking::Off, is_tracked);
    }
}

/// Keys are typed before the command has started, and while a program runs that reads none.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn keys_that_are_typed_ahead_reach_the_program_or_else_the_shell() {
    let folder = TempDir::new().unwrap();
    let program = r#"read a; echo "first <$a>"; until [ -e end ]; do sleep 0.05; done"#;
    let script = format!(r#"{TTYFLOW} run sh -c '{program}'; echo over; read b; echo "then <$b>""#);
    let mut command = shell(&script);
    command.current_dir(&folder);
    let user = User { pane: Pane::spawn(command, (24, 80)).unwrap(), folder };
    user.pane.write(b"one\rt").unwrap();
    user.sees("first <one>").await;
    user.pane.write(b"wo").unwrap();
    user.sees("wo").await;
    std::fs::write(user.folder.path().join("end"), "").unwrap();
    user.sees("over").await;
    user.pane.write(b"!\r").unwrap();
    let setting = std::fs::read_to_string("/proc/sys/dev/tty/legacy_tiocsti").unwrap_or_default();
    let may_put_back = setting.trim() != "0" || rustix::process::geteuid().is_root();
    user.sees(if may_put_back { "then <two!>" } else { "then <!>" }).await;
}

#[tokio::test]
async fn an_end_of_file_that_is_typed_before_the_start_reaches_the_program() {
    let pane = Pane::spawn(shell(&format!("read _; exec {TTYFLOW} run wc -c")), (24, 80)).unwrap();
    pane.write(b"\rtyped\r\x04").unwrap();
    assert!(soon(pane.wait()).await.unwrap().success());
    assert!(pane.text().ends_with('6'), "{}", pane.text());
}

#[tokio::test]
async fn a_resize_leaves_no_blank_rows_above_what_was_printed() {
    let program = "echo ready; until stty size | grep -x 20.50; do sleep 0.05; done";
    let script = format!("echo before; exec {TTYFLOW} run sh -c '{program}'");
    let pane = Pane::spawn(shell(&script), (24, 80)).unwrap();
    look_for("ready", async || pane.text()).await;
    pane.resize((20, 50));
    soon(pane.wait()).await.unwrap();
    assert_eq!(pane.transcript().as_str(), "before\nready\n20 50");
}
