//! The program that is run or served.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::pin::pin;
use std::process::{Command, ExitStatus};
use std::time::Duration;
use std::{error, fmt, io};

use tokio::time::timeout;
use ttyflow::{MouseTracking, Protocol, Terminal};
use ttyflow_pane::{ClipboardAccess, Pane, PaneOptions};

/// How long a program that is stopped has to end, and the terminal to take what it printed.
const STOP_TIME: Duration = Duration::from_secs(5);

/// What `run` and `serve` both take.
#[derive(Debug, clap::Args)]
pub(crate) struct Program {
    /// Keeps so many rows of history
    #[arg(long, value_name = "ROWS", default_value_t = 2000)]
    history: usize,

    /// Lets the program put text on the user's clipboard
    ///
    /// It can never read the clipboard. This is off by default, since any file that the program
    /// prints could then change what the user next pastes.
    #[arg(long)]
    clipboard: bool,

    /// Lets the wheel scroll the history
    ///
    /// Most terminals then select text only while Shift is held. On the web page the wheel always
    /// scrolls. A program that asks for the mouse gets it either way.
    #[arg(long)]
    mouse: bool,

    /// The program and its arguments, which no shell looks at
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true)]
    words: Vec<OsString>,
}

impl Program {
    /// A server would otherwise start well, and fail for each client.
    pub(crate) fn check(&self) -> Result<(), CannotRun> {
        let name = Path::new(&self.words[0]);
        if which::which(name).is_ok() {
            return Ok(());
        }
        let is_path = name.components().count() > 1;
        let reason = match name.metadata() {
            Ok(found) if is_path && found.is_dir() => Reason::Folder,
            Ok(_) if is_path => Reason::NotExecutable,
            Ok(found) if found.is_file() => Reason::NotInPath,
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Reason::NotExecutable,
            _ if name.to_string_lossy().contains(' ') => Reason::SeveralWords,
            _ => Reason::NotFound,
        };
        Err(CannotRun { name: name.into(), reason })
    }

    /// Says why a program that has passed the [check](Self::check) did not start.
    pub(crate) fn explain(&self, error: ttyflow::Error) -> anyhow::Error {
        match error {
            ttyflow::Error::Io(error) if error.kind() == io::ErrorKind::NotFound => {
                let name = self.words[0].clone().into();
                CannotRun { name, reason: Reason::NoInterpreter }.into()
            }
            error => error.into(),
        }
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        command
    }

    pub(crate) fn pane_options(&self) -> PaneOptions {
        let access = if self.clipboard { ClipboardAccess::Copy } else { ClipboardAccess::Denied };
        PaneOptions::new().history(self.history).clipboard(access)
    }

    /// What `terminal` is to report while the program has not asked for the mouse.
    pub(crate) fn mouse_tracking(&self, terminal: &Terminal) -> MouseTracking {
        let is_web = terminal.peer().protocol() == Some(Protocol::Web);
        if self.mouse || is_web { MouseTracking::Buttons } else { MouseTracking::Off }
    }

    /// The program's name, without its folder.
    pub(crate) fn name(&self) -> String {
        let path = Path::new(&self.words[0]);
        path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
    }
}

/// Gives `terminal` to the program, and returns its status. If `stop` gives a status first, the
/// program is hung up, and what it printed still stays on the terminal.
pub(crate) async fn run_until(
    pane: &Pane,
    terminal: &Terminal,
    stop: impl Future<Output = u8>,
) -> ttyflow::Result<u8> {
    let mut run = pin!(pane.run(terminal));
    let status = tokio::select! {
        ended = &mut run => return ended.map(status_number),
        status = stop => status,
    };
    pane.hang_up();
    timeout(STOP_TIME, run).await.ok().transpose()?;
    Ok(status)
}

/// The status that a shell would report: the exit code, or 128 and the signal's number.
pub(crate) fn status_number(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 | signal as u8;
    }
    // Windows has larger codes, whose low byte may be zero.
    status.code().and_then(|code| code.try_into().ok()).unwrap_or(u8::MAX)
}

#[derive(Debug)]
pub(crate) struct CannotRun {
    name: PathBuf,
    reason: Reason,
}

#[derive(Debug)]
enum Reason {
    NotFound,
    NotInPath,
    SeveralWords,
    NotExecutable,
    Folder,
    NoInterpreter,
}

impl CannotRun {
    /// The statuses are those of a shell.
    pub(crate) fn status(&self) -> u8 {
        match self.reason {
            Reason::NotFound | Reason::NotInPath | Reason::SeveralWords => 127,
            Reason::NotExecutable | Reason::Folder | Reason::NoInterpreter => 126,
        }
    }
}

impl fmt::Display for CannotRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot run {:?}: ", self.name)?;
        match self.reason {
            Reason::NotFound => f.write_str("there is no such program"),
            Reason::NotInPath => {
                write!(f, "it is not in PATH; did you mean {:?}?", Path::new(".").join(&self.name))
            }
            Reason::SeveralWords => f.write_str(
                "there is no such program; give its words without quotes, or use `sh -c '…'`",
            ),
            Reason::NotExecutable => f.write_str("there is no permission to execute it"),
            Reason::Folder => f.write_str("it is a folder"),
            Reason::NoInterpreter => {
                f.write_str("its interpreter is missing; in a script, see the #! line")
            }
        }
    }
}

impl error::Error for CannotRun {}
