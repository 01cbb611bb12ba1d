//! A running server, and a client of its web transport.

use std::fs;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use futures::{SinkExt, StreamExt};
use rustix::process::{Pid, Signal, kill_process, test_kill_process};
use tempfile::TempDir;
use tokio::net::TcpStream;
use tokio::process::{Child, Command};
use tokio::time::{Instant, sleep, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{self, Message};
use ttyflow::MouseTracking;
use ttyflow_pane::Pane;

pub(crate) const TTYFLOW: &str = env!("CARGO_BIN_EXE_ttyflow");
pub(crate) const SH: [&str; 3] = ["env", "PS1=READY>", "sh"];

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) async fn soon<F: Future>(future: F) -> F::Output {
    timeout(PATIENCE, future).await.expect("it took too long")
}

/// Calls `look` until what it returns holds `wanted`, and returns that.
pub(crate) async fn look_for(wanted: &str, mut look: impl AsyncFnMut() -> String) -> String {
    let deadline = Instant::now() + PATIENCE;
    loop {
        let text = look().await;
        if text.contains(wanted) {
            return text;
        }
        assert!(Instant::now() < deadline, "no {wanted:?} in:\n{text}");
        sleep(Duration::from_millis(20)).await;
    }
}

pub(crate) async fn wait_until(mut holds: impl FnMut() -> bool) {
    look_for("true", async || holds().to_string()).await;
}

/// The word that follows `label`.
#[track_caller]
pub(crate) fn word_after<'a>(text: &'a str, label: &str) -> &'a str {
    let (_, rest) = text.rsplit_once(label).unwrap_or_else(|| panic!("no {label:?} in:\n{text}"));
    rest.trim_start().split([' ', '\n', ')']).next().unwrap()
}

pub(crate) fn is_running(pid: &str) -> bool {
    // A process whose parent has gone waits for init to reap it, which a container may not do.
    let is_zombie =
        fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|it| it.contains(") Z"));
    test_kill_process(Pid::from_raw(pid.parse().unwrap()).unwrap()).is_ok() && !is_zombie
}

/// The command, with a home and a working folder of its own.
pub(crate) fn ttyflow(folder: &TempDir) -> Command {
    let mut command = Command::new(TTYFLOW);
    command.env_clear().env("PATH", std::env::var_os("PATH").unwrap()).env("HOME", folder.path());
    command.current_dir(folder).kill_on_drop(true);
    command
}

/// `ttyflow serve`, once it has printed its addresses.
pub(crate) struct Served {
    process: Child,
    pub(crate) folder: TempDir,
    pub(crate) printed: String,
}

impl Served {
    pub(crate) async fn start(options: &str, program: &[&str]) -> Self {
        Self::start_in(TempDir::new().unwrap(), options, program).await
    }

    pub(crate) async fn start_in(folder: TempDir, options: &str, program: &[&str]) -> Self {
        let [out, log] = ["out", "log"].map(|name| folder.path().join(name));
        let mut command = ttyflow(&folder);
        command.arg("serve").args(options.split_whitespace()).arg("--").args(program);
        command.envs([("PASSWORD", "open sesame"), ("OTHER", "other")]).stdin(Stdio::null());
        command.stdout(fs::File::create(&out).unwrap()).stderr(fs::File::create(&log).unwrap());
        let mut process = command.spawn().unwrap();
        let printed = look_for("\n", async || {
            assert_eq!(process.try_wait().unwrap(), None, "{:?}", fs::read_to_string(&log));
            fs::read_to_string(&out).unwrap()
        });
        Self { printed: printed.await, process, folder }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The rest of the line that starts with `label`.
    #[track_caller]
    pub(crate) fn line(&self, label: &str) -> &str {
        let line = self.printed.lines().find_map(|line| line.strip_prefix(&format!("{label}:")));
        line.unwrap_or_else(|| panic!("no {label} in:\n{}", self.printed)).trim()
    }

    pub(crate) fn url(&self, label: &str) -> &str {
        self.line(label).split(' ').next().unwrap()
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_raw(self.process.id().unwrap() as i32).unwrap(), signal).unwrap();
    }

    pub(crate) async fn ended(&mut self) -> ExitStatus {
        soon(self.process.wait()).await.unwrap()
    }
}

pub(crate) fn address_of(url: &str) -> SocketAddr {
    url.split('/').nth(2).unwrap().parse().unwrap()
}

/// An emulator behind a WebSocket.
pub(crate) struct WebUser {
    socket: WebSocketStream<TcpStream>,
    screen: Pane,
}

impl WebUser {
    pub(crate) async fn open(url: &str) -> Self {
        Self::try_open(url, None).await.unwrap()
    }

    /// The error is the HTTP status.
    pub(crate) async fn try_open(
        url: &str,
        header: Option<(&'static str, &str)>,
    ) -> Result<Self, u16> {
        let mut request = url.replacen("http", "ws", 1).into_client_request().unwrap();
        if let Some((name, value)) = header {
            request.headers_mut().insert(name, value.parse().unwrap());
        }
        let stream = TcpStream::connect(address_of(url)).await.unwrap();
        match soon(tokio_tungstenite::client_async(request, stream)).await {
            Ok((socket, _)) => {
                let mut user = Self { socket, screen: Pane::new((24, 80)) };
                user.resize(24, 80).await;
                Ok(user)
            }
            Err(tungstenite::Error::Http(response)) => Err(response.status().as_u16()),
            Err(error) => panic!("{error}"),
        }
    }

    pub(crate) async fn resize(&mut self, rows: u16, cols: u16) {
        self.screen.resize((rows, cols));
        self.socket.send(Message::text(format!("resize {cols}x{rows}"))).await.unwrap();
    }

    pub(crate) async fn types(&mut self, text: &str) {
        self.socket.send(Message::binary(text.as_bytes().to_vec())).await.unwrap();
    }

    /// Waits until the wheel is reported, since it would otherwise send arrows.
    pub(crate) async fn turns_wheel_up(&mut self) {
        while self.screen.mouse_tracking() == MouseTracking::Off {
            assert_eq!(self.receive().await, None);
        }
        self.types("\x1b[<64;1;1M").await;
    }

    /// Returns the history and the screen.
    pub(crate) async fn sees(&mut self, wanted: &str) -> String {
        while !self.text().contains(wanted) {
            let ending = self.receive().await;
            assert_eq!(ending, None, "no {wanted:?} in:\n{}", self.text());
        }
        self.text()
    }

    /// Returns what the server gave as its reason.
    pub(crate) async fn is_closed(&mut self) -> String {
        loop {
            if let Some(reason) = self.receive().await {
                return reason;
            }
        }
    }

    pub(crate) fn text(&self) -> String {
        format!("{}\n{}", self.screen.transcript().as_str(), self.screen.text())
    }

    async fn receive(&mut self) -> Option<String> {
        let message = timeout(PATIENCE, self.socket.next()).await;
        match message.unwrap_or_else(|_| panic!("nothing more came after:\n{}", self.text())) {
            Some(Ok(Message::Binary(bytes))) => self.screen.feed(&bytes),
            Some(Ok(Message::Close(frame))) => return Some(frame.unwrap().reason.to_string()),
            Some(Ok(_)) => {}
            end => return Some(format!("{end:?}")),
        }
        let replies = self.screen.take_input();
        if !replies.is_empty() {
            // The server may have gone, which the next read shows.
            let _ = self.socket.send(Message::binary(replies)).await;
        }
        None
    }
}
