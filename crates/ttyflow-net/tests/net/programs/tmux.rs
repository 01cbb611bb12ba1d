use tempfile::TempDir;
use tokio::process::Command;

use super::{run, wait_for};

/// A 90x20 terminal for a client to run in, on a tmux server of its own.
pub(super) struct Tmux(TempDir);

impl Tmux {
    /// When `command` ends, the screen shows `status=N.`
    pub(super) async fn start(command: &str) -> Self {
        let tmux = Self(tempfile::tempdir().unwrap());
        let script = format!("TERM=tmux-256color {command}; echo status=$?.; exec sleep 600");
        tmux.run(&["new-session", "-d", "-x", "90", "-y", "20", "sh", "-c", &script]).await;
        tmux
    }

    pub(super) async fn press(&self, keys: &[&str]) {
        self.run(&[&["send-keys"], keys].concat()).await;
    }

    pub(super) async fn sees(&self, wanted: &str) {
        wait_for(wanted, async || self.run(&["capture-pane", "-p", "-J"]).await).await;
    }

    pub(super) async fn sees_no(&self, unwanted: &str) {
        wait_for("gone", async || match self.run(&["capture-pane", "-p", "-J"]).await {
            screen if screen.contains(unwanted) => screen,
            _ => "gone".into(),
        })
        .await;
    }

    /// Types, resizes, and checks what the test application shows for it.
    pub(super) async fn use_the_app(&self) {
        self.sees("size=90x20 term=tmux-256color.").await;
        self.press(&["a", "é", "Up", "F5", "C-Left", "Enter", "BSpace", "M-x"]).await;
        self.sees("events=[a,é,up,f5,ctrl+left,enter,backspace,alt+x]").await;
        self.run(&["resize-window", "-x", "255", "-y", "40"]).await;
        self.sees("size=255x40 ").await;
    }

    pub(super) async fn assert_restored(&self) {
        let modes = "#{alternate_on} #{keypad_cursor_flag} #{cursor_flag}";
        assert_eq!(self.run(&["display-message", "-p", modes]).await, "0 0 1\n");
    }

    async fn run(&self, arguments: &[&str]) -> String {
        run(Command::from(self.command()).args(arguments)).await
    }

    fn command(&self) -> std::process::Command {
        let mut command = std::process::Command::new("tmux");
        command.args(["-u", "-f", "/dev/null", "-S"]).arg(self.0.path().join("socket"));
        command.env("LANG", "C.UTF-8").env_remove("LC_ALL").env_remove("TMUX");
        command
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        let _ = self.command().arg("kill-server").status();
    }
}
