//! The ways to get a terminal.

use tokio::io::{AsyncRead, AsyncWrite};

use crate::device::Endpoint;
use crate::driver;
use crate::options::Options;
use crate::peer::Peer;
use crate::plain::{PlainInput, Silence};
use crate::redirect::Redirect;
use crate::shared::Shared;
use crate::terminal::Terminal;
use crate::{Error, Result, TerminalType};

/// Opening.
impl Terminal {
    /// Takes over the process's terminal, with the default [`Options`].
    ///
    /// It uses the first of standard input, output and error that is a terminal, or else the
    /// controlling terminal. It is restored on close, drop, `exit`, `abort`, a crash, SIGINT,
    /// SIGTERM, SIGQUIT and SIGHUP, and while the process is suspended. A signal that the
    /// application handles or ignores is left to the application. The message of a panic goes to
    /// the [log](crate::LogWriter), and so can be read afterwards.
    ///
    /// A job in the background stops here, until it is brought to the foreground.
    ///
    /// On Windows it is the process's console, wherever the standard streams lead, and `TERM` is
    /// not read. It is restored on close, drop, `exit`, a panic, Ctrl-C, Ctrl-Break and the closing
    /// of its window, and on a crash, but not on `abort`.
    ///
    /// With all three standard streams redirected, it is the controlling terminal. A stopped job
    /// that gets a SIGTERM which it handles runs on in the background, so that it can save. Under a
    /// wrapper such as git or make, the shell takes the terminal as soon as the wrapper stops. So
    /// there the input task reads Ctrl-Z itself, restores the terminal, and only then stops the
    /// job.
    ///
    /// # Errors
    ///
    /// There is no terminal, it is open already, `TERM` does not name one that can show a screen,
    /// the console has no virtual terminal sequences, or there is no tokio runtime.
    ///
    /// # Panics
    ///
    /// The runtime was built without I/O or time.
    #[cfg(any(unix, windows))]
    #[doc(alias = "initscr")]
    pub async fn open() -> Result<Self> {
        Options::new().open().await
    }

    /// Runs a terminal on a byte stream, with the default [`Options`].
    ///
    /// The bytes must pass unchanged. Line editing, flow control and the interrupt character work
    /// as on a local terminal. The writer is shut down on closing.
    ///
    /// # Errors
    ///
    /// There is no tokio runtime.
    ///
    /// # Panics
    ///
    /// The terminal's tasks do, which closes it, if the runtime was built without time.
    #[doc(alias = "newterm")]
    pub async fn attach(
        reader: impl AsyncRead + Send + 'static,
        writer: impl AsyncWrite + Send + 'static,
        peer: Peer,
    ) -> Result<Self> {
        Options::new().attach(reader, writer, peer).await
    }
}

/// Opening.
impl Options {
    /// Takes over the process's terminal. See [`Terminal::open`].
    ///
    /// An [inline](Self::inline) program runs without one too, in [plain mode](Terminal::is_plain).
    ///
    /// # Errors
    ///
    /// Those of [`Terminal::open`], or the mode's half-delay is out of range.
    #[cfg(any(unix, windows))]
    pub async fn open(&self) -> Result<Terminal> {
        if !self.is_inline_program() {
            return crate::platform::open(self, None).await.map(Terminal::new);
        }
        // Before `capture_output` replaces the standard streams.
        let redirect = Redirect::beside_terminal();
        let is_asked_for = self.is_plain
            || std::env::var_os("TTYFLOW_PLAIN").is_some_and(|it| !it.is_empty() && it != "0");
        // Its lines may reach the terminal all the same, as through `tee`, and land on live rows.
        let is_redirected = redirect.as_ref().is_some_and(Redirect::takes_printed_lines);
        if is_asked_for || is_redirected && (!self.reads_input() || is_piped()) {
            return self.open_plain().await;
        }
        match crate::platform::open(self, None).await {
            Err(Error::NoTerminal(_) | Error::TerminalType { .. }) => self.open_plain().await,
            opened => {
                let shared = opened?;
                redirect.into_iter().for_each(|redirect| shared.set_redirect(redirect));
                Ok(Terminal::new(shared))
            }
        }
    }

    #[cfg(any(unix, windows))]
    async fn open_plain(&self) -> Result<Terminal> {
        let peer = crate::platform::local_peer(TerminalType::default());
        let options = self.clone().queries(false).resumable(false);
        let terminal = options.attach(Silence, tokio::io::sink(), peer).await?;
        let shared = terminal.shared();
        shared.set_redirect(Redirect::in_place_of_terminal());
        shared.set_plain_input(PlainInput::start(shared)?);
        Ok(terminal)
    }

    /// Takes over the terminal at `path`, such as a serial line or the slave of a pty.
    ///
    /// Any number can be open at once. Unless it is the controlling terminal, its signals do not
    /// come to this process: read Ctrl-C in raw mode, and [report its size](crate::transport) yourself.
    ///
    /// # Errors
    ///
    /// Those of [`open`](Self::open), or this is Windows, which has no such devices.
    #[cfg(any(unix, windows))]
    #[doc(alias = "newterm")]
    pub async fn open_device(&self, path: impl AsRef<std::path::Path>) -> Result<Terminal> {
        let path = path.as_ref().to_owned();
        crate::platform::open(self, Some(&path)).await.map(Terminal::new)
    }

    /// Runs a terminal on a byte stream. See [`Terminal::attach`].
    ///
    /// # Errors
    ///
    /// There is no tokio runtime, or the mode's half-delay is out of range.
    pub async fn attach(
        &self,
        reader: impl AsyncRead + Send + 'static,
        writer: impl AsyncWrite + Send + 'static,
        peer: Peer,
    ) -> Result<Terminal> {
        let peer = self.with_chosen_type(peer);
        if peer.protocol().is_some() {
            crate::serving::note_client();
        }
        let endpoint =
            Endpoint { reader: Box::pin(reader), writer: Box::pin(writer), device: None };
        let shared = Shared::new(&self.config(&peer, None), peer, endpoint)?;
        shared.set_resumable(self.is_resumable());
        shared.lock().handle_acquired();
        driver::start(&shared);
        Ok(Terminal::new(shared))
    }
}

/// Whether another program reads standard error.
#[cfg(any(unix, windows))]
fn is_piped() -> bool {
    #[cfg(unix)]
    return rustix::fs::fstat(std::io::stderr()).is_ok_and(|it| {
        use rustix::fs::FileType;
        matches!(FileType::from_raw_mode(it.st_mode), FileType::Fifo | FileType::Socket)
    });
    #[cfg(windows)]
    false
}

/// Restores every local terminal at once, for a process that is about to end.
///
/// Call it from a panic hook of your own, before that prints. Nothing more is read or drawn, and
/// the terminals are not taken back. It blocks until their last replies are in.
///
/// ```no_run
/// std::panic::set_hook(Box::new(|panic| {
///     ttyflow::restore();
///     eprintln!("sorry, this is a bug: {panic}");
///     std::process::exit(70);
/// }));
/// ```
pub fn restore() {
    #[cfg(any(unix, windows))]
    crate::platform::restore_all();
}
