use std::mem;
use std::time::Duration;

use ttyflow::{Peer, Size};

/// Longer times are cut to this, so that adding one to an instant cannot overflow.
pub(crate) const FOREVER: Duration = Duration::from_secs(30 * 365 * 24 * 60 * 60);

/// The most bytes in a user name, and in a variable's name and value together.
pub(crate) const LONGEST_TEXT: usize = 256;
const MAX_VARIABLES: usize = 32;

/// Adds a variable that a client sent. Returns false if it is too long or one too many.
pub(crate) fn set_env(peer: &mut Peer, name: &str, value: &str) -> bool {
    let others = peer.env_vars().filter(|&(known, _)| known != name).count();
    let fits = others < MAX_VARIABLES && name.len() + value.len() <= LONGEST_TEXT;
    if fits {
        *peer = mem::take(peer).with_env(name, value);
    }
    fits
}

/// At most `count` events in each `period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rate {
    pub(crate) count: usize,
    pub(crate) period: Duration,
}

/// What clients may take from a [`Server`](crate::Server), over all its transports together.
///
/// A client that meets a limit is told which.
///
/// ```
/// # use std::time::Duration;
/// # use ttyflow_net::Limits;
/// let limits = Limits::new()
///     .connections(10_000)
///     .failed_logins_per_address(10, Duration::from_secs(10 * 60))
///     .idle_time(Some(Duration::from_secs(15 * 60)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    pub(crate) connections: usize,
    pub(crate) connections_per_address: usize,
    /// `None` follows from `connections_per_address`.
    new_connections: Option<Rate>,
    pub(crate) failed_logins: Rate,
    /// `None` follows from `connections`.
    pub(crate) memory: Option<usize>,
    pub(crate) session_time: Option<Duration>,
    pub(crate) handshake_time: Duration,
    pub(crate) idle_time: Option<Duration>,
    pub(crate) stall_time: Duration,
    pub(crate) close_time: Duration,
    pub(crate) message_size: usize,
    pub(crate) terminal_size: Size,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: 1000,
            connections_per_address: 32,
            new_connections: None,
            failed_logins: Rate { count: 30, period: Duration::from_secs(5 * 60) },
            memory: None,
            session_time: None,
            handshake_time: Duration::from_secs(60),
            idle_time: Some(Duration::from_secs(60 * 60)),
            stall_time: Duration::from_secs(60),
            close_time: Duration::from_secs(5),
            message_size: 32 * 1024,
            terminal_size: Size::new(200, 500),
        }
    }
}

impl Limits {
    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most connections at once, counting those that have not logged in yet. The default is
    /// 1,000. Each takes one file descriptor.
    ///
    /// When terminals or commands share an SSH connection, each counts as a connection.
    pub fn connections(mut self, count: usize) -> Self {
        self.connections = count;
        self
    }

    /// The most connections from one IPv4 address or one IPv6 /64 network. The default is 32.
    pub fn connections_per_address(mut self, count: usize) -> Self {
        self.connections_per_address = count;
        self
    }

    /// The most connections that one address may open in `period`, which begins with the first of
    /// them. More are refused until it ends. Each HTTP request counts. `usize::MAX` is no limit.
    ///
    /// The default is 20 times [`connections_per_address`](Self::connections_per_address) in 10
    /// seconds, so 640. That is enough for all of an address's users to load the page together.
    pub fn new_connections_per_address(mut self, count: usize, period: Duration) -> Self {
        self.new_connections = Some(Rate { count, period: period.min(FOREVER) });
        self
    }

    /// The most failed logins from one address in `period`, which begins with the first of them.
    /// The address is then refused until it ends, though its running sessions go on. The default
    /// is 30 in 5 minutes. The least `count` is 1, and `usize::MAX` is no limit.
    ///
    /// A failure is a wrong password, a request that the web's hook refuses, or an SSH connection
    /// that offers keys and never logs in. It counts whether or not the client waits for the
    /// answer, and no more than `count` wrong guesses are looked at, however many come at once.
    ///
    /// Connections with no address share one count, which stops only their passwords and the hook.
    /// This limit and that on new connections each remember the last 65,536 addresses.
    pub fn failed_logins_per_address(mut self, count: usize, period: Duration) -> Self {
        self.failed_logins = Rate { count: count.max(1), period: period.min(FOREVER) };
        self
    }

    /// The most bytes that all clients together can make the server hold, whatever they send and
    /// whatever size they claim. What handlers keep themselves, such as pads, further layers,
    /// images and lines that wait to be printed, comes on top.
    ///
    /// The default is 2 MiB for each of the [`connections`](Self::connections), and at least
    /// 2,000 MiB. Everything is counted at its worst, so real clients take far less.
    ///
    /// Each connection counts as 1.25 MiB, and is sure of 80x24 cells at 96 bytes each. If that
    /// does not fit, there are fewer connections. Half of the rest is kept for each connection
    /// alike, and half goes to large screens as they come. A terminal that wants more than is left
    /// is drawn on as if it were smaller: by default, at worst, as one of 5,000 cells.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// How long a terminal or a command may run, however active it is. The default is `None`, which
    /// is no limit.
    pub fn session_time(mut self, time: Option<Duration>) -> Self {
        self.session_time = time.map(|time| time.min(FOREVER));
        self
    }

    /// How long a client has to negotiate, log in and ask for a terminal. The default is a
    /// minute, which leaves time to type a password.
    pub fn handshake_time(mut self, time: Duration) -> Self {
        self.handshake_time = time.min(FOREVER);
        self
    }

    /// How long a client may go without a key, a paste or a mouse event. The default is an hour,
    /// and `None` is no limit.
    ///
    /// Output, keep-alives and the terminal's automatic replies do not count as activity. A
    /// [command](crate::Command) is idle while it neither reads nor writes. A handler whose user
    /// only watches calls [`Terminal::set_idle_allowed`](ttyflow::Terminal::set_idle_allowed).
    pub fn idle_time(mut self, time: Option<Duration>) -> Self {
        self.idle_time = time.map(|time| time.min(FOREVER));
        self
    }

    /// How long a terminal's input buffers may stay full while the handler reads nothing. The
    /// default is a minute.
    ///
    /// Input is never dropped, so a resize or a hang-up waits behind it for up to this time. A
    /// terminal that is behind also has this long to read the application's last output. A command
    /// is part of a pipeline, where such waits are usual, so only the idle time applies to it.
    /// A client that the server is sending away has 2 seconds.
    pub fn stall_time(mut self, time: Duration) -> Self {
        self.stall_time = time.min(FOREVER);
        self
    }

    /// How long a handler may run on after its terminal has closed, before it is cancelled. The
    /// default is 5 seconds.
    pub fn close_time(mut self, time: Duration) -> Self {
        self.close_time = time.min(FOREVER);
        self
    }

    /// The most bytes in one WebSocket message, telnet subnegotiation or SSH data packet. The
    /// default is 32 KiB, and the least is 1 KiB. A longer paste arrives in several messages.
    pub fn message_size(mut self, bytes: usize) -> Self {
        self.message_size = bytes.max(1024);
        self
    }

    /// The largest terminal, however the client tells its size. A larger one is drawn on as if it
    /// had this size. The default is 200 rows of 500 columns.
    pub fn terminal_size(mut self, size: impl Into<Size>) -> Self {
        let size = size.into();
        self.terminal_size = Size::new(size.rows().max(1), size.cols().max(1));
        self
    }

    pub(crate) fn new_connections(&self) -> Rate {
        let count = self.connections_per_address.saturating_mul(20);
        self.new_connections.unwrap_or(Rate { count, period: Duration::from_secs(10) })
    }
}
