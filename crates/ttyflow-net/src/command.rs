use std::fmt;
use std::sync::Arc;

use tokio::io::{AsyncRead, AsyncWrite};
use ttyflow::Peer;
use ttyflow::transport::Idling;

type CommandInput = dyn AsyncRead + Send + Unpin;
type CommandOutput = dyn AsyncWrite + Send + Unpin;

/// A command that an SSH client runs with no terminal, as in `ssh host status`.
///
/// Bytes pass unchanged in both directions. No shell is involved, and nothing is executed: the
/// handler given to [`ServerBuilder::commands`](crate::ServerBuilder::commands) decides what the
/// words mean.
///
/// ```
/// use tokio::io::{AsyncWriteExt, empty, sink};
/// use ttyflow::Peer;
/// use ttyflow_net::Command;
///
/// async fn run(mut command: Command) -> std::io::Result<u8> {
///     if command.arguments() == ["status"] {
///         command.stdout().write_all(b"running\n").await?;
///         return Ok(0);
///     }
///     command.stderr().write_all(b"usage: status\n").await?;
///     Ok(2)
/// }
///
/// # #[tokio::main] async fn main() -> std::io::Result<()> {
/// let peer = Peer::default().with_arguments(["restart"]);
/// assert_eq!(run(Command::new(peer, empty(), sink(), sink())).await?, 2);
/// # Ok(()) }
/// ```
pub struct Command {
    peer: Peer,
    stdin: Box<CommandInput>,
    stdout: Box<CommandOutput>,
    stderr: Box<CommandOutput>,
    pub(crate) idling: Arc<Idling>,
}

impl Command {
    /// A command on streams of your own, for testing a handler. Its arguments are the peer's.
    pub fn new(
        peer: Peer,
        stdin: impl AsyncRead + Send + Unpin + 'static,
        stdout: impl AsyncWrite + Send + Unpin + 'static,
        stderr: impl AsyncWrite + Send + Unpin + 'static,
    ) -> Self {
        Self {
            peer,
            stdin: Box::new(stdin),
            stdout: Box::new(stdout),
            stderr: Box::new(stderr),
            idling: Arc::default(),
        }
    }

    /// Who runs the command. Its terminal type and size mean nothing.
    pub fn peer(&self) -> &Peer {
        &self.peer
    }

    /// The command's words, starting with its name. There may be none.
    pub fn arguments(&self) -> &[String] {
        self.peer.arguments()
    }

    /// The client's input. If the connection ends before the input does, reading fails, so half of
    /// an upload is never taken for all of it.
    pub fn stdin(&mut self) -> &mut CommandInput {
        &mut *self.stdin
    }

    /// The client's standard output. Writing waits while the client is behind, and fails with
    /// `BrokenPipe` once it or its reader has gone, as in `ssh host dump | head`.
    pub fn stdout(&mut self) -> &mut CommandOutput {
        &mut *self.stdout
    }

    /// The client's standard error.
    pub fn stderr(&mut self) -> &mut CommandOutput {
        &mut *self.stderr
    }

    /// Whether the command may neither read nor write for any length of time, as one that follows
    /// a quiet log does. By default it is ended after the [idle time](crate::Limits::idle_time),
    /// which starts again when this is turned off.
    pub fn set_idle_allowed(&self, on: bool) {
        self.idling.set_allowed(on);
    }

    /// Standard input, output and error together, to use at the same time.
    pub fn streams(&mut self) -> (&mut CommandInput, &mut CommandOutput, &mut CommandOutput) {
        (&mut *self.stdin, &mut *self.stdout, &mut *self.stderr)
    }
}

impl fmt::Debug for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Command").field("peer", &self.peer).finish_non_exhaustive()
    }
}
