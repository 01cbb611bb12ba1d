//! The terminals, and how the cells of each are read.

mod alacritty;
mod library;
mod nested;
mod pane;
mod script;
mod tmux;
mod windowed;
mod xterm;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use ttyflow::{Size, Style};

pub(crate) use self::alacritty::Alacritty;
pub(crate) use self::library::Library;
pub(crate) use self::nested::{GnuScreen, Mosh, Multiplexer};
pub(crate) use self::pane::InPane;
pub(crate) use self::tmux::Tmux;
pub(crate) use self::windowed::Windowed;
pub(crate) use self::xterm::Xterm;
use crate::picture::Picture;

/// A running terminal. Dropping it ends it.
pub(crate) trait Host {
    /// Whether it can answer a query before what came earlier is in its picture.
    const LAGS: bool = false;
    /// Whether it survives a resize that cuts a wide character in half.
    const CAN_CUT_WIDE_CHARS: bool = true;

    /// The part of a style that its picture can be relied on for. `None` if that cannot be foretold.
    fn seen(&self, style: Style) -> Option<Style> {
        Some(style)
    }

    /// Whether it stores combining marks.
    fn keeps_marks(&self) -> bool {
        true
    }

    /// What the program has written so far, or nearly all of it, if the terminal keeps that.
    fn log(&self) -> Vec<u8> {
        Vec::new()
    }

    fn resize(&mut self, size: Size);

    fn picture(&mut self) -> Picture;
}

/// A terminal whose history can be read.
pub(crate) trait Transcript: Host {
    /// Whether it keeps the ends of lines when it gets narrower.
    const REFLOWS: bool = true;

    /// The plain text of the history and the screen.
    fn transcript(&mut self) -> String;
}

/// The path of something that `.ci/terminals` installs.
fn installed(name: &str) -> PathBuf {
    let default = || concat!(env!("CARGO_MANIFEST_DIR"), "/../target/terminals").into();
    let path =
        PathBuf::from(std::env::var_os("TTYFLOW_TERMINALS").unwrap_or_else(default)).join(name);
    assert!(path.exists(), "{} is missing: run .ci/terminals", path.display());
    path
}

/// A command that runs in `folder`, and inherits nothing about the terminal that runs the tests.
fn command(program: impl AsRef<OsStr>, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).env_clear().env("HOME", folder);
    command.envs([("PATH", "/usr/bin:/bin"), ("LANG", "C.UTF-8"), ("SHELL", "/bin/sh")]);
    command
}
