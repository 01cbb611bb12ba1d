use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use futures::FutureExt;
use futures::future::BoxFuture;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream, ToSocketAddrs};
use tracing::info;
use ttyflow::{Options, Terminal};

use crate::admission::Permit;
use crate::command::Command;
use crate::connection::ServerState;
use crate::error::Error;
use crate::exit_status::IntoExitStatus;
use crate::limits::{FOREVER, Limits};
use crate::transport::Transport;
use crate::{listener, socket};

/// Ends with an exit status, or with the text of an error.
pub(crate) type HandlerFuture = BoxFuture<'static, Result<u8, String>>;

/// The client counts against the limits for as long as the handler keeps the permit.
pub(crate) type TerminalHandler = Box<dyn Fn(Terminal, Arc<Permit>) -> HandlerFuture + Send + Sync>;

pub(crate) type CommandHandler = Arc<dyn Fn(Command) -> HandlerFuture + Send + Sync>;

/// Runs a handler for every client of any number of listeners.
///
/// The connection ends when the handler returns. If the handler fails or panics, its client's
/// terminal is restored and nobody else notices.
///
/// Clones refer to the same server. Dropping the last one stops the listeners and closes every
/// terminal in the background; [`shutdown`](Self::shutdown) also gives notice and waits.
///
/// ```
/// # use std::time::Duration;
/// # use ttyflow::Terminal;
/// # use ttyflow_net::{Server, Transport};
/// # #[tokio::main] async fn main() -> Result<(), ttyflow_net::Error> {
/// let server = Server::new(|terminal: Terminal| async move {
///     terminal.closed().await;
/// });
/// let address = server.listen("127.0.0.1:0", Transport::telnet()).await?;
/// println!("telnet {} {}", address.ip(), address.port());
/// server.shutdown(Duration::from_secs(10)).await;
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use = "a server stops when it is dropped"]
pub struct Server {
    pub(crate) state: Arc<ServerState>,
    _close_on_drop: Arc<CloseOnDrop>,
}

struct CloseOnDrop(Arc<ServerState>);

impl Drop for CloseOnDrop {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Server {
    /// A server with the default [`Limits`] and [`Options`], and no listener yet.
    pub fn new<H, F>(handler: H) -> Self
    where
        H: Fn(Terminal) -> F + Send + Sync + 'static,
        F: Future<Output: IntoExitStatus> + Send + 'static,
    {
        Self::builder().build(handler)
    }

    /// Starts a server with other limits or terminal options.
    pub fn builder() -> ServerBuilder {
        ServerBuilder::default()
    }

    /// Serves `transport` on `address` in the background, and returns the address that was bound.
    /// Port 0 picks a free port.
    ///
    /// # Errors
    ///
    /// [`Error::Listen`] if the address cannot be resolved or bound, or the server is shut down.
    pub async fn listen(
        &self,
        address: impl ToSocketAddrs + fmt::Debug,
        transport: Transport,
    ) -> Result<SocketAddr, Error> {
        let given = format!("{address:?}");
        let listening = listener::bind(address).await.and_then(|it| self.start(it, transport));
        listening.map_err(|cause| Error::Listen { address: given, cause })
    }

    /// Serves `transport` in the background on a socket that is already listening, such as one
    /// from systemd, and returns its address.
    ///
    /// ```
    /// # use ttyflow_net::{Server, Transport};
    /// # async fn app(_: ttyflow::Terminal) {}
    /// # #[tokio::main] async fn main() -> std::io::Result<()> {
    /// let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
    /// let server = Server::new(app);
    /// server.listen_on(listener, Transport::telnet())?;
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Listen`] if the socket cannot be used, or the server is shut down.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime.
    pub fn listen_on(
        &self,
        listener: std::net::TcpListener,
        transport: Transport,
    ) -> Result<SocketAddr, Error> {
        let given = listener.local_addr().map_or("the given socket".into(), |it| it.to_string());
        let listener =
            listener.set_nonblocking(true).and_then(|()| TcpListener::from_std(listener));
        let listening = listener.and_then(|listener| self.start(listener, transport));
        listening.map_err(|cause| Error::Listen { address: given, cause })
    }

    fn start(&self, listener: TcpListener, transport: Transport) -> io::Result<SocketAddr> {
        if self.state.draining.is_cancelled() {
            return Err(io::Error::other("the server is shut down"));
        }
        let address = listener.local_addr()?;
        info!(transport = transport.driver.protocol().name(), %address, "listening");
        self.state.tasks.spawn(listener::accept_all(self.state.clone(), listener, transport));
        Ok(address)
    }

    /// Serves, in the background, one connection that was accepted elsewhere: inside TLS, on a
    /// Unix socket, or in memory for a test. The limits count it under `address`, if it has one.
    /// With none, it cannot be a [trusted proxy](Transport::proxy_protocol).
    ///
    /// A `TcpStream` gets the same options as one from [`listen`](Self::listen). Before wrapping
    /// one in another type, as for TLS, call [`configure_socket`](Self::configure_socket).
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime.
    pub fn accept(
        &self,
        stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
        address: impl Into<Option<SocketAddr>>,
        transport: Transport,
    ) {
        listener::spawn(self.state.clone(), stream, address.into(), transport);
    }

    /// Sets the options that a terminal's connection needs: keys and frames are sent at once, a
    /// dead client is noticed, and on Linux few stale frames are queued for a slow one.
    ///
    /// ```no_run
    /// # use ttyflow_net::Server;
    /// # async fn run(listener: tokio::net::TcpListener) -> std::io::Result<()> {
    /// let (stream, _address) = listener.accept().await?;
    /// Server::configure_socket(&stream)?;
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// The system refuses an option.
    pub fn configure_socket(stream: &TcpStream) -> io::Result<()> {
        socket::configure(stream)
    }

    /// How many connections count against [`Limits::connections`] now.
    pub fn connections(&self) -> usize {
        self.state.admission.total()
    }

    /// Stops listening, gives clients `grace` to leave, then closes the terminals that remain.
    ///
    /// Handlers [hear of it](ttyflow::Peer::shutdown_begun) at once, so they can warn and save.
    /// A [detached](ServerBuilder::resume_time) terminal is closed at once, since nobody can
    /// return.
    ///
    /// Closing restores a client's terminal, tells it why, and ends the handler's input streams.
    /// This returns once every handler has ended: at worst the
    /// [close time](Limits::close_time) and 2 seconds after `grace`.
    ///
    /// # Cancel safety
    ///
    /// If this is cancelled, the listeners stay closed and clients stay connected. It can be
    /// called again, with a shorter time.
    pub async fn shutdown(&self, grace: Duration) {
        let state = &self.state;
        info!(connections = self.connections(), ?grace, "shutting down");
        state.draining.cancel();
        state.shutdown_notice.announce(grace);
        state.tasks.close();
        if tokio::time::timeout(grace, state.tasks.wait()).await.is_err() {
            state.close();
            state.tasks.wait().await;
        }
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("connections", &self.connections())
            .field("limits", &self.state.settings.limits)
            .finish_non_exhaustive()
    }
}

/// The settings of a [`Server`].
///
/// ```
/// # use ttyflow::{Options, Terminal};
/// # use ttyflow_net::{Limits, Server};
/// # async fn app(_: Terminal) {}
/// let server = Server::builder()
///     .limits(Limits::new().connections(10_000))
///     .options(Options::new().interrupt_as_event(true))
///     .build(app);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct ServerBuilder {
    pub(crate) limits: Limits,
    pub(crate) options: Options,
    pub(crate) takes_arguments: bool,
    pub(crate) ignores_end_of_input: bool,
    pub(crate) forbids_compression: bool,
    pub(crate) resume_time: Option<Duration>,
    pub(crate) commands: Option<CommandHandler>,
}

impl ServerBuilder {
    /// What clients may take.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// The options that every client's terminal starts with. Whether it is
    /// [resumable](Options::resumable) follows from [`resume_time`](Self::resume_time) alone.
    pub fn options(mut self, options: Options) -> Self {
        self.options = options;
        self
    }

    /// Whether a client may give its terminal [arguments](ttyflow::Peer::arguments), as in
    /// `ssh -t host room42` or `https://host/?arg=room42`.
    ///
    /// This is off by default: such an SSH client is then refused, and `arg` has no meaning.
    ///
    /// An SSH command line is split at white space. Quotes and backslashes group words as in a
    /// shell, but nothing is expanded. A client may give 256 arguments, of 8 KiB in all.
    pub fn arguments(mut self, on: bool) -> Self {
        self.takes_arguments = on;
        self
    }

    /// Whether a terminal stays open when its SSH client's input ends, as under sshd. A shell that
    /// is served then gets to run all of `ssh -tt host < script`.
    ///
    /// This is off by default, so that a handler which waits for a key learns that none will come.
    /// A [`Command`] always sees the end of its input.
    pub fn ignore_end_of_input(mut self, on: bool) -> Self {
        self.ignores_end_of_input = on;
        self
    }

    /// Runs `handler` for each SSH [`Command`] that comes with no terminal, such as
    /// `ssh host status`. Without this, commands are refused.
    ///
    /// Everyone who can log in can run commands. What `handler` returns is the exit status.
    ///
    /// The server then calls itself `OpenSSH_compatible ttyflow`, since OpenSSH tells only a server
    /// of such a name when a command's reader has gone. A handler that then fails ends quietly,
    /// with status 141.
    pub fn commands<H, F>(mut self, handler: H) -> Self
    where
        H: Fn(Command) -> F + Send + Sync + 'static,
        F: Future<Output: IntoExitStatus> + Send + 'static,
    {
        self.commands = Some(Arc::new(move |command| {
            handler(command).map(IntoExitStatus::into_exit_status).boxed()
        }));
        self
    }

    /// Whether output is compressed for the web page, and for SSH clients that ask, as `ssh -C`
    /// does. This is on by default. It saves bandwidth, and takes memory for each such connection.
    pub fn compression(mut self, on: bool) -> Self {
        self.forbids_compression = !on;
        self
    }

    /// How long a terminal whose connection has broken waits for its user to return. The default
    /// is `None`, with which a broken connection ends the session.
    ///
    /// The handler runs on, and gets [`Event::Detached`](ttyflow::Event::Detached) and
    /// [`Event::Resumed`](ttyflow::Event::Resumed). An SSH client resumes if it has the same key,
    /// [verified name](ttyflow::Peer::verified_user) and arguments. After a password, it does so
    /// only if the callback returned its user's name, since a team may share one. The web page
    /// resumes by itself. Telnet clients and SSH guests cannot. A detached terminal counts as a
    /// connection, and its user can return even while the server is full.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use ttyflow_net::Server;
    /// # async fn app(_: ttyflow::Terminal) {}
    /// let server = Server::builder().resume_time(Some(Duration::from_secs(600))).build(app);
    /// ```
    pub fn resume_time(mut self, time: Option<Duration>) -> Self {
        self.resume_time = time.map(|time| time.min(FOREVER));
        self
    }

    /// A server that runs `handler` in a task of its own for each client.
    pub fn build<H, F>(self, handler: H) -> Server
    where
        H: Fn(Terminal) -> F + Send + Sync + 'static,
        F: Future<Output: IntoExitStatus> + Send + 'static,
    {
        self.build_boxed(Box::new(move |terminal, _| {
            handler(terminal).map(IntoExitStatus::into_exit_status).boxed()
        }))
    }

    pub(crate) fn build_boxed(self, handler: TerminalHandler) -> Server {
        let state = Arc::new(ServerState::new(self, handler));
        Server { _close_on_drop: Arc::new(CloseOnDrop(state.clone())), state }
    }
}

impl fmt::Debug for ServerBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServerBuilder")
            .field("limits", &self.limits)
            .field("options", &self.options)
            .field("arguments", &self.takes_arguments)
            .field("ignore_end_of_input", &self.ignores_end_of_input)
            .field("commands", &self.commands.is_some())
            .field("compression", &!self.forbids_compression)
            .field("resume_time", &self.resume_time)
            .finish()
    }
}
