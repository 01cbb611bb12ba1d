//! A pseudo-terminal with an emulator at its far end, and programs that run on it.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{grantpt, ptsname, unlockpt};
use rustix::termios::{Termios, Winsize, tcgetattr, tcsetwinsize};
use ttyflow::{Options, Size, Terminal, TerminalType};

use crate::emulator::Emulator;

pub(crate) const PUPPET: &str = env!("CARGO_BIN_EXE_puppet");
const SIZE: Size = Size::new(24, 80);

/// Only a failing test waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

#[track_caller]
pub(crate) fn eventually<T>(mut check: impl FnMut() -> Result<T, String>) -> T {
    let start = Instant::now();
    loop {
        match check() {
            Ok(value) => return value,
            Err(state) => assert!(start.elapsed() < PATIENCE, "{state}"),
        }
        std::thread::sleep(Duration::from_millis(3));
    }
}

pub(crate) struct Pty {
    pub(crate) path: String,
    pub(crate) slave: OwnedFd,
    master: Option<Arc<File>>,
    far_end: Arc<FarEnd>,
    thread: Option<JoinHandle<()>>,
    found: String,
}

struct FarEnd {
    emulator: Mutex<Emulator>,
    /// How long a reply takes, if there is one.
    latency: Mutex<Option<Duration>>,
    replies: Mutex<VecDeque<(Instant, Vec<u8>)>>,
    is_gone: AtomicBool,
}

impl Pty {
    pub(crate) fn new() -> Self {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        #[cfg(not(target_os = "freebsd"))]
        let master = rustix::fs::open("/dev/ptmx", flags, Mode::empty()).unwrap();
        #[cfg(target_os = "freebsd")]
        let master =
            rustix::pty::openpt(rustix::pty::OpenptFlags::from_bits_retain(flags.bits())).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let path = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        let slave = rustix::fs::open(&path, flags, Mode::empty()).unwrap();
        let master = Arc::new(File::from(master));
        let far_end = Arc::new(FarEnd {
            emulator: Mutex::new(Emulator::new(SIZE)),
            latency: Some(Duration::ZERO).into(),
            replies: Mutex::default(),
            is_gone: false.into(),
        });
        let thread = std::thread::spawn({
            let (master, far_end) = (Arc::clone(&master), Arc::clone(&far_end));
            move || far_end.serve(&master)
        });
        let found = settings(tcgetattr(&slave).unwrap());
        let pty = Self { path, slave, master: Some(master), far_end, thread: Some(thread), found };
        pty.resize(SIZE);
        pty
    }

    /// Opens it in this process.
    pub(crate) async fn open(&self, options: Options) -> Terminal {
        let options = options.terminal_type(TerminalType::default());
        let terminal = options.open_device(&self.path).await.unwrap();
        terminal.flush().await.unwrap();
        terminal
    }

    /// A command with this for its standard streams.
    pub(crate) fn command(&self, program: &str) -> Command {
        let copy = || self.slave.try_clone().unwrap();
        let mut command = Command::new(program);
        command.env_clear().env("TERM", "xterm-256color").env("PATH", "/usr/bin:/bin");
        command.stdin(copy()).stdout(copy()).stderr(copy()).current_dir(std::env::temp_dir());
        command
    }

    /// Runs a command with this for its controlling terminal too.
    pub(crate) fn run(&self, words: &[&str]) -> Program {
        Program::start(self.command(env!("CARGO_BIN_EXE_login")).args(words))
    }

    pub(crate) fn puppet(&self, steps: &str) -> Program {
        self.run(&[PUPPET].into_iter().chain(steps.split(' ')).collect::<Vec<_>>())
    }

    /// Runs a script with job control, in which `$0` is the puppet.
    pub(crate) fn shell(&self, script: &str) -> Program {
        self.run(&["sh", "-c", &format!("ulimit -c 0; set -m; {script}"), PUPPET])
    }

    pub(crate) fn send(&self, bytes: impl AsRef<[u8]>) {
        self.master.as_deref().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub(crate) fn resize(&self, size: impl Into<Size>) {
        let size = size.into();
        if !size.is_empty() {
            self.emulator().resize(size);
        }
        let size = Winsize { ws_row: size.rows(), ws_col: size.cols(), ws_xpixel: 0, ws_ypixel: 0 };
        tcsetwinsize(&self.slave, size).unwrap();
    }

    pub(crate) fn answer_after(&self, milliseconds: Option<u64>) {
        *self.far_end.latency.lock().unwrap() = milliseconds.map(Duration::from_millis);
    }

    pub(crate) fn hang_up(&mut self) {
        self.far_end.is_gone.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
        self.master = None;
    }

    pub(crate) fn emulator(&self) -> MutexGuard<'_, Emulator> {
        self.far_end.emulator.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    pub(crate) fn termios(&self) -> Termios {
        tcgetattr(&self.slave).unwrap()
    }

    #[track_caller]
    pub(crate) fn wait_until(&self, holds: impl Fn(&Emulator) -> bool) {
        eventually(|| {
            let emulator = self.emulator();
            holds(&emulator).then_some(()).ok_or_else(|| format!("it shows:\n{}", emulator.text()))
        });
    }

    #[track_caller]
    pub(crate) fn wait_for(&self, text: &str) {
        self.wait_until(|emulator| emulator.text().contains(text));
    }

    /// Waits until the emulator has seen all that was written, and answered it.
    #[track_caller]
    pub(crate) fn drain(&self) {
        let seen = self.emulator().count("\0\0\0");
        rustix::io::write(&self.slave, b"\0\0\0\x7f").unwrap();
        self.wait_until(|emulator| emulator.count("\0\0\0") > seen);
        self.wait_until(|_| self.far_end.replies.lock().unwrap().is_empty());
    }

    #[track_caller]
    pub(crate) fn assert_restored(&self) {
        self.drain();
        self.emulator().assert_restored();
        assert_eq!(settings(self.termios()), self.found);
    }

    pub(crate) fn leftovers(&self) -> String {
        String::from_utf8_lossy(&self.leftover_bytes()).into()
    }

    /// What the next program would read, up to a line that is typed now.
    pub(crate) fn leftover_bytes(&self) -> Vec<u8> {
        self.drain();
        self.send("$\n");
        let (mut slave, mut text) = (File::from(self.slave.try_clone().unwrap()), Vec::new());
        while !text.ends_with(b"$\n") {
            let mut byte = [0];
            slave.read_exact(&mut byte).unwrap();
            text.extend(byte);
        }
        text[..text.len() - 2].into()
    }
}

/// macOS sets `PENDIN` by itself, on a return to cooked mode.
fn settings(mut termios: Termios) -> String {
    termios.local_modes -= rustix::termios::LocalModes::PENDIN;
    format!("{termios:?}")
}

impl Drop for Pty {
    fn drop(&mut self) {
        self.far_end.is_gone.store(true, Ordering::Relaxed);
    }
}

impl FarEnd {
    fn serve(&self, mut master: &File) {
        let (mut buffer, pause) = ([0; 4096], Timespec { tv_sec: 0, tv_nsec: 5_000_000 });
        while !self.is_gone.load(Ordering::Relaxed) {
            if poll(&mut [PollFd::new(master, PollFlags::IN)], Some(&pause)) == Ok(1) {
                let Ok(count) = master.read(&mut buffer) else { return };
                let Ok(mut emulator) = self.emulator.lock() else { return };
                let replies = emulator.feed(&buffer[..count]);
                if let Some(latency) = *self.latency.lock().unwrap() {
                    self.replies.lock().unwrap().push_back((Instant::now() + latency, replies));
                }
            }
            let mut replies = self.replies.lock().unwrap();
            while let Some((_, reply)) = replies.pop_front_if(|it| it.0 <= Instant::now()) {
                let _ = master.write_all(&reply);
            }
        }
    }
}

/// A child that does not outlive its test.
pub(crate) struct Program(Child);

impl Program {
    pub(crate) fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap())
    }

    pub(crate) fn id(&self) -> u32 {
        self.0.id()
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    #[track_caller]
    pub(crate) fn wait(&mut self) -> ExitStatus {
        eventually(|| self.0.try_wait().unwrap().ok_or("the program is still running".into()))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
