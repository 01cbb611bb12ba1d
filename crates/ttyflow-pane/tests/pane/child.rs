//! A child on its pty.

use std::io::ErrorKind;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::process::{Pid, test_kill_process};
use ttyflow::{Error, Event, Key};
use ttyflow_pane::{Pane, PaneEvent, PaneOptions};

use crate::{sh, wait_for};

fn spawn(script: &str) -> Pane {
    Pane::spawn(sh(script), (24, 80)).unwrap()
}

/// A process that has not been reaped can still be signalled.
fn await_reaping(id: u32) {
    let (pid, start) = (Pid::from_raw(id as i32).unwrap(), Instant::now());
    while test_kill_process(pid).is_ok() {
        assert!(start.elapsed() < Duration::from_secs(60), "the child is still there");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[tokio::test]
async fn all_output_is_there_when_the_exit_is_told() {
    for _ in 0..20 {
        let pane = spawn("seq 1500; exit 7");
        while pane.next_event().await != PaneEvent::Exited {}
        assert_eq!(pane.transcript().as_str().lines().count(), 1500);
        assert_eq!((pane.exit_status().unwrap().code(), pane.id()), (Some(7), None));
    }
}

#[tokio::test]
async fn the_end_is_told_though_a_grandchild_holds_the_pty() {
    let pane = spawn("trap '' HUP; yes & exit 0");
    assert!(pane.wait().await.unwrap().success());
}

#[tokio::test]
async fn a_child_may_close_its_terminal_and_open_it_again() {
    wait_for(&spawn("exec <&- >&- 2>&-; sleep 0.1; echo back >/dev/tty; sleep 60"), "back").await;
}

#[tokio::test]
async fn a_child_that_stops_is_continued_with_its_group() {
    let pane = spawn("kill -STOP $$; sh -c 'kill -STOP 0; echo continued'; exit 7");
    wait_for(&pane, "continued").await;
    assert_eq!(pane.wait().await.unwrap().code(), Some(7));
}

#[tokio::test]
async fn a_resize_is_signalled() {
    let pane = spawn("trap 'stty size' WINCH; stty size; while sleep 0.05; do :; done");
    wait_for(&pane, "24 80").await;
    pane.resize((10, 33));
    wait_for(&pane, "10 33").await;
}

#[tokio::test]
async fn erase_takes_a_whole_character() {
    let pane = spawn("head -n 1 | wc -c | sed 's/ *\\(.*\\)/<\\1>/'");
    pane.write("aé\x7f\r".as_bytes()).unwrap();
    wait_for(&pane, "<2>").await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn dropping_hangs_up_and_reaps() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = sh("trap 'echo > saved; exit' HUP; echo ready; while sleep 0.05; do :; done");
    command.current_dir(&folder);
    let pane = Pane::spawn(command, (24, 80)).unwrap();
    wait_for(&pane, "ready").await;
    let id = pane.id().unwrap();
    drop(pane);
    await_reaping(id);
    assert!(folder.path().join("saved").exists());
}

#[tokio::test]
async fn a_child_that_ignores_the_hang_up_is_killed() {
    let pane = spawn("trap '' HUP; echo ready; exec sleep 60");
    wait_for(&pane, "ready").await;
    assert_eq!(pane.close().await.unwrap().signal(), Some(9));
}

#[test]
fn the_child_is_reaped_even_if_the_runtime_goes_first() {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let pane = runtime.block_on(async { spawn("trap '' HUP; echo ready; exec sleep 60") });
    runtime.block_on(wait_for(&pane, "ready"));
    let id = pane.id().unwrap();
    drop(runtime);
    await_reaping(id);
    let error = futures::FutureExt::now_or_never(pane.wait()).unwrap().unwrap_err();
    assert!(error.to_string().contains("shut down"), "{error}");
}

#[tokio::test]
async fn no_descriptor_is_inherited() {
    let _other_pane = spawn("exec sleep 60");
    // Unlike std's files, this does not close on `exec`.
    let _leaky = rustix::io::dup(std::io::stderr()).unwrap();
    let pane = spawn("for n in $(seq 0 200); do test -e /dev/fd/$n && printf '%s ' $n; done");
    pane.wait().await.unwrap();
    assert_eq!(pane.text(), "0 1 2");
}

/// Runs again under `nohup`, where SIGHUP is ignored and there is a variable of tmux.
#[tokio::test]
async fn neither_ignored_signals_nor_the_outer_terminal_are_inherited() {
    const NAME: &str = "child::neither_ignored_signals_nor_the_outer_terminal_are_inherited";
    if std::env::var_os("PANE_TEST").is_none() {
        let mut again = Command::new("nohup");
        again.arg(std::env::current_exe().unwrap()).args(["--exact", NAME]);
        let output = again.envs([("PANE_TEST", "kept"), ("TMUX", "outer")]).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(report.contains(" 1 passed"), "{report}");
    }
    let mut command = sh("echo $PANE_TEST,$TMUX,$TERM,$COLORTERM.; exec sleep 60");
    command.env_remove("COLORTERM");
    let pane = PaneOptions::new().inherit_env(true).spawn(command, (24, 80)).unwrap();
    wait_for(&pane, "kept,,xterm-256color,.").await;
    assert_eq!(pane.close().await.unwrap().signal(), Some(1));
}

#[tokio::test]
async fn a_flood_starves_neither_keys_nor_another_pane_on_one_thread() {
    let (flood, quiet) = (spawn("exec yes flood"), spawn("read line; echo \"<$line>\""));
    wait_for(&flood, "flood").await;
    quiet.write(b"key\r").unwrap();
    wait_for(&quiet, "<key>").await;
    flood.send(&Key::ctrl('c').into()).unwrap();
    assert_eq!(flood.wait().await.unwrap().signal(), Some(2));
}

#[tokio::test]
async fn ctrl_c_passes_input_that_the_child_does_not_read() {
    let pane = spawn("echo ready; exec sleep 600");
    wait_for(&pane, "ready").await;
    pane.send(&Event::Paste("line\n".repeat(100_000).into())).unwrap();
    wait_for(&pane, "line").await;
    pane.send(&Key::ctrl('c').into()).unwrap();
    let status = tokio::time::timeout(Duration::from_secs(60), pane.wait()).await.unwrap();
    assert_eq!(status.unwrap().signal(), Some(2));
}

#[tokio::test]
async fn errors_name_their_cause() {
    let error = Pane::spawn(Command::new("no-such-program"), (24, 80)).unwrap_err();
    assert!(matches!(&error, Error::Io(error) if error.kind() == ErrorKind::NotFound));
    assert!(error.to_string().starts_with("cannot run \"no-such-program\": No such"), "{error}");
    assert!(Pane::new((1, 2)).wait().await.unwrap_err().to_string().contains("no child"));
    let outside = std::thread::spawn(|| Pane::spawn(sh(""), (24, 80))).join().unwrap();
    assert!(matches!(outside, Err(Error::NoRuntime)));
}
