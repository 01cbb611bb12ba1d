use std::process::ExitStatus;
use std::sync::Arc;

use tokio::process::Command;
use ttyflow::{ControlChars, Result, Size, Terminal};
use ttyflow_emulator::Emulator;

use crate::state::{Shared, State};
use crate::{HostInfo, Pane, child, environment};

/// What a child may do with the user's clipboard (OSC 52).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClipboardAccess {
    /// Nothing.
    #[default]
    Denied,
    /// It may put text there.
    Copy,
    /// It may also read it, and so may any file that it shows.
    CopyAndPaste,
}

/// How a [`Pane`] starts.
///
/// ```no_run
/// # use ttyflow_pane::{ClipboardAccess, PaneOptions};
/// # fn start() -> ttyflow::Result<()> {
/// let options = PaneOptions::new().history(10_000).inherit_env(true).clipboard(ClipboardAccess::Copy);
/// let shell = options.spawn(std::process::Command::new("bash"), (24, 80))?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PaneOptions {
    history: usize,
    inherits_env: Option<bool>,
    clipboard: ClipboardAccess,
    control_chars: Option<ControlChars>,
    host: HostInfo,
}

impl Default for PaneOptions {
    fn default() -> Self {
        Self {
            history: 2000,
            inherits_env: None,
            clipboard: ClipboardAccess::default(),
            control_chars: None,
            host: HostInfo::default(),
        }
    }
}

impl PaneOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how many rows are kept after they leave the screen. The default is 2,000.
    ///
    /// A row takes about as much memory as its text. Fewer are kept if they average over 4 KiB.
    pub fn history(self, rows: usize) -> Self {
        Self { history: rows, ..self }
    }

    /// Whether the child gets this process's variables, but for those that describe its terminal.
    ///
    /// By default it does only in [`run`](Self::run) on a [local](Terminal::is_local) terminal, so a
    /// server's secrets do not reach its clients. Every child gets `TERM`, `COLORTERM`, and what is
    /// set on its command.
    pub fn inherit_env(self, on: bool) -> Self {
        Self { inherits_env: Some(on), ..self }
    }

    /// Sets what the child may do with the clipboard. By default that is nothing.
    pub fn clipboard(self, clipboard: ClipboardAccess) -> Self {
        Self { clipboard, ..self }
    }

    /// Sets the characters for erase, interrupt and the like that the child's pty starts with, as
    /// `stty` would. By default they are the usual ones, or in [`run`](Self::run) the
    /// [terminal's own](ttyflow::Peer::control_chars).
    pub fn control_chars(self, chars: ControlChars) -> Self {
        Self { control_chars: Some(chars), ..self }
    }

    /// Tells the pane about the terminal that will show it.
    pub fn host(self, host: HostInfo) -> Self {
        Self { host, ..self }
    }

    /// Starts a child on a new pty, as the leader of a new session. The command is std's or tokio's.
    ///
    /// The pty is the child's three standard streams, and it inherits no other descriptor. The
    /// program is looked for in the child's `PATH`, or in `/bin` and `/usr/bin` if it has none.
    ///
    /// # Errors
    ///
    /// The program cannot be started, which is an [`Error::Io`](ttyflow::Error::Io) of the system's
    /// kind; there is no tokio runtime; or this is not Unix.
    pub fn spawn(&self, command: impl Into<Command>, size: impl Into<Size>) -> Result<Pane> {
        let (mut command, shared) = (command.into(), self.share(size.into()));
        environment::prepare(&mut command, self.inherits_env == Some(true));
        let id = child::spawn(command, Arc::clone(&shared))?;
        Ok(Pane::from_parts(shared, Some(id)))
    }

    /// A pane with no child, which is [fed](Pane::feed).
    pub fn without_child(&self, size: impl Into<Size>) -> Pane {
        Pane::from_parts(self.share(size.into()), None)
    }

    /// Does [`run`](crate::run) with these options.
    ///
    /// # Errors
    ///
    /// As for [`run`](crate::run).
    pub async fn run(
        &self,
        terminal: &Terminal,
        command: impl Into<Command>,
    ) -> Result<ExitStatus> {
        let mut options = self.clone();
        options.inherits_env.get_or_insert(terminal.is_local());
        options.control_chars.get_or_insert(terminal.peer().control_chars());
        // Inline, the terminal's size is that of the live rows, and the child will have them all.
        let is_inline = terminal.screen_mode().is_inline();
        let size = if is_inline { terminal.full_size() } else { terminal.size() };
        options.spawn(command, size)?.run(terminal).await
    }

    fn share(&self, size: Size) -> Arc<Shared> {
        let emulator = Emulator::new(size, self.history, self.host.0.clone());
        let state = State::new(emulator, self.clipboard, self.control_chars.unwrap_or_default());
        Arc::new(Shared::new(state))
    }
}
