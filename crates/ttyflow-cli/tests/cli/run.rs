//! `ttyflow run` and `ttyflow doctor`, on a pseudo-terminal with an emulator behind it.

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;
use ttyflow_pane::Pane;

use crate::support::{SH, is_running, look_for, soon, ttyflow, wait_until, word_after};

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
async fn sigterm_hangs_the_program_up() {
    let user = User::runs(&["run", "sh", "-c", "echo pid $$ .; exec sleep 600"]);
    let shown = user.sees(" .").await;
    kill_process(Pid::from_raw(user.pane.id().unwrap() as i32).unwrap(), Signal::TERM).unwrap();
    assert_eq!(user.status().await, None);
    wait_until(|| !is_running(word_after(&shown, "pid"))).await;
}

#[tokio::test]
async fn it_records() {
    let user = User::runs(&["run", "--record", "a.cast", "sh", "-c", "echo one; read _; echo two"]);
    user.sees("one").await;
    user.pane.write(b"\r").unwrap();
    assert_eq!(user.status().await, Some(0));
    let (cast, player) = (user.folder.path().join("a.cast"), Pane::new((24, 80)));
    for line in std::fs::read_to_string(cast).unwrap().lines().skip(1) {
        let (_, _, text): (f64, String, String) = serde_json::from_str(line).unwrap();
        player.feed(text.as_bytes());
    }
    assert_eq!(player.text().trim_end(), "one\n\ntwo");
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
