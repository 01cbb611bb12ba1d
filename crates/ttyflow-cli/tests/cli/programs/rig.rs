//! A terminal, a link that can be cut, and an sshd.

use std::net::SocketAddr;
use std::os::fd::OwnedFd;
use std::process::Stdio;
use std::sync::{Arc, Mutex};

use tempfile::TempDir;
use tokio::io::copy_bidirectional;
use tokio::net::{TcpListener, TcpStream};
use tokio::process::Command;
use tokio::task::JoinSet;

use crate::support::look_for;

/// Runs a program that has to succeed, and returns its output.
pub(super) async fn run(command: &mut Command) -> String {
    let output = command.stdin(Stdio::null()).kill_on_drop(true).output().await;
    let output = output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Returns the private key's path.
pub(super) async fn make_key(folder: &TempDir, name: &str) -> String {
    let path = folder.path().join(name).display().to_string();
    run(Command::new("ssh-keygen").args(["-q", "-t", "ed25519", "-N", "", "-f", &path])).await;
    path
}

/// A command line that uses none of the user's own settings or keys.
pub(super) fn ssh(port: u16, options: &str) -> String {
    let keys =
        if options.contains("-i ") { "IdentitiesOnly=yes" } else { "PubkeyAuthentication=no" };
    format!(
        "ssh -F none -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null \
         -o IdentityAgent=none -o {keys} -p {port} {options} 127.0.0.1"
    )
}

/// Serves one connection for the holder of `key`, and returns the port.
pub(super) async fn start_sshd(key: &str) -> u16 {
    if rustix::process::geteuid().is_root() {
        // As root, sshd needs this folder, which is otherwise made when its service starts.
        std::fs::create_dir_all("/run/sshd").unwrap();
    }
    let mut sshd = Command::new("/usr/sbin/sshd");
    sshd.args([
        "-i",
        "-f",
        "/dev/null",
        "-h",
        key,
        "-oStrictModes=no",
        "-oPasswordAuthentication=no",
    ]);
    sshd.arg(format!("-oAuthorizedKeysFile={key}.pub")).kill_on_drop(true);
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = listener.local_addr().unwrap().port();
    tokio::spawn(async move {
        let socket = OwnedFd::from(listener.accept().await.unwrap().0.into_std().unwrap());
        let process = sshd.stdin(socket.try_clone().unwrap()).stdout(socket).spawn();
        drop(sshd);
        process.expect("cannot run sshd").wait().await
    });
    port
}

/// Carries connections to a server.
pub(super) struct Cable {
    port: u16,
    connections: Arc<Mutex<JoinSet<()>>>,
}

impl Cable {
    pub(super) async fn to(server: SocketAddr) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let cable =
            Self { port: listener.local_addr().unwrap().port(), connections: Arc::default() };
        let connections = Arc::clone(&cable.connections);
        tokio::spawn(async move {
            while let Ok((mut client, _)) = listener.accept().await {
                let mut server = TcpStream::connect(server).await.unwrap();
                let carry = async move { _ = copy_bidirectional(&mut client, &mut server).await };
                connections.lock().unwrap().spawn(carry);
            }
        });
        cable
    }

    pub(super) fn port(&self) -> u16 {
        self.port
    }

    /// Closes the connections so far.
    pub(super) fn cut(&self) {
        *self.connections.lock().unwrap() = JoinSet::new();
    }

    pub(super) fn connections_since_cut(&self) -> usize {
        self.connections.lock().unwrap().len()
    }
}

/// An 80x24 terminal, on a tmux server of its own.
pub(super) struct Tmux(TempDir);

impl Tmux {
    /// When `command` ends, the screen shows `status=N.`
    pub(super) async fn start(command: &str) -> Self {
        let tmux = Self(TempDir::new().unwrap());
        let script = format!("TERM=tmux-256color {command}; echo status=$?.; exec sleep 600");
        tmux.run(&["new-session", "-d", "-x", "80", "-y", "24", "sh", "-c", &script]).await;
        tmux
    }

    pub(super) async fn presses(&self, keys: &[&str]) {
        self.run(&[&["send-keys"], keys].concat()).await;
    }

    pub(super) async fn enters(&self, line: &str) {
        self.presses(&["-l", &format!("{line}\r")]).await;
    }

    /// Returns the screen.
    pub(super) async fn sees(&self, wanted: &str) -> String {
        look_for(wanted, async || self.run(&["capture-pane", "-p"]).await).await
    }

    /// Waits until the user would get `wanted` by copying, in which wrapped rows are one line.
    pub(super) async fn can_copy(&self, wanted: &str) {
        let lines = async || self.run(&["capture-pane", "-pJ"]).await;
        let trimmed =
            async || lines().await.lines().map(|it| format!("{}\n", it.trim_end())).collect();
        look_for(wanted, trimmed).await;
    }

    pub(super) async fn history(&self) -> String {
        self.run(&["capture-pane", "-p", "-S", "-"]).await
    }

    pub(super) async fn assert_restored(&self) {
        let modes = "#{alternate_on} #{keypad_cursor_flag} #{mouse_any_flag} #{cursor_flag}";
        assert_eq!(self.run(&["display-message", "-p", modes]).await, "0 0 0 1\n");
    }

    async fn run(&self, arguments: &[&str]) -> String {
        run(Command::from(self.command()).args(arguments)).await
    }

    fn command(&self) -> std::process::Command {
        let mut command = std::process::Command::new("tmux");
        command.args(["-u", "-f", "/dev/null", "-S"]).arg(self.0.path().join("socket"));
        command.env_clear().env("PATH", std::env::var_os("PATH").unwrap());
        command.env("LANG", "C.UTF-8").env("HOME", self.0.path());
        command
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        let _ = self.command().arg("kill-server").status();
    }
}
