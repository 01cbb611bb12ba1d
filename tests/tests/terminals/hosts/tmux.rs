use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::process::Pid;
use ttyflow::Size;

use super::{Host, Transcript, command, installed};
use crate::picture::Picture;

/// A server of its own with one pane.
pub(crate) struct Tmux {
    path: PathBuf,
    folder: PathBuf,
}

impl Tmux {
    pub(crate) fn start(folder: &Path, size: Size, program: &[&str]) -> Self {
        Self::start_from("tmux".into(), folder, size, program)
    }

    /// A newer version than Debian's.
    pub(crate) fn start_recent(folder: &Path, size: Size, program: &[&str]) -> Self {
        Self::start_from(installed("multiplexers/bin/tmux"), folder, size, program)
    }

    fn start_from(path: PathBuf, folder: &Path, size: Size, program: &[&str]) -> Self {
        let tmux = Self { path, folder: folder.into() };
        let [rows, cols] = [size.rows(), size.cols()].map(|it| it.to_string());
        let session = ["new-session", "-d", "-x", &cols, "-y", &rows];
        let log = [";", "pipe-pane", "cat > log"];
        tmux.run(&[&session, program, &log].concat());
        tmux
    }

    /// The process that runs in the pane.
    pub(crate) fn program(&self) -> Pid {
        let pid = self.run(&["display-message", "-p", "#{pane_pid}"]);
        Pid::from_raw(pid.trim_end().parse().unwrap()).unwrap()
    }

    fn command(&self) -> Command {
        let mut command = command(&self.path, &self.folder);
        command.args(["-u", "-f", "/dev/null", "-S"]).arg(self.folder.join("tmux"));
        command
    }

    fn run(&self, arguments: &[&str]) -> String {
        let output = self.command().args(arguments).output().expect("tmux is installed");
        assert!(output.status.success(), "{}", output.stderr.escape_ascii());
        String::from_utf8(output.stdout).unwrap()
    }
}

impl Host for Tmux {
    fn log(&self) -> Vec<u8> {
        std::fs::read(self.folder.join("log")).unwrap_or_default()
    }

    fn resize(&mut self, size: Size) {
        let [rows, cols] = [size.rows(), size.cols()].map(|it| it.to_string());
        self.run(&["resize-window", "-x", &cols, "-y", &rows]);
    }

    fn picture(&mut self) -> Picture {
        Picture::parse(&self.run(&["capture-pane", "-peN"]))
    }
}

impl Transcript for Tmux {
    fn transcript(&mut self) -> String {
        self.run(&["capture-pane", "-p", "-S", "-"])
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        let _ = self.command().arg("kill-server").output();
    }
}
