//! The description of a terminal's other end, which a transport writes and an application reads.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::future::pending;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::Instant;
use ttyflow_screen::{Overrides, Profile};

use crate::transport::Budget;
use crate::{ControlChars, PixelSize, Size, TerminalType};

/// Who and what is at the other end of a terminal.
///
/// A transport describes its client with the `with_` methods, and a test can do the same. The
/// default is an anonymous `xterm-256color` of 24 rows and 80 columns.
///
/// ```
/// # use ttyflow::{LoginMethod, Peer};
/// fn greeting(peer: &Peer) -> String {
///     format!("Hello, {}", peer.verified_user().unwrap_or("guest"))
/// }
///
/// let ada = Peer::default().with_login_method(LoginMethod::Password).with_verified_user("ada");
/// assert_eq!(greeting(&ada), "Hello, ada");
/// assert_eq!(greeting(&Peer::default().with_claimed_user("ada")), "Hello, guest");
/// ```
#[derive(Clone, Default)]
pub struct Peer {
    terminal_type: TerminalType,
    size: Size,
    pixel_size: PixelSize,
    max_size: Option<Size>,
    budget: Option<Budget>,
    env: BTreeMap<String, String>,
    control_chars: ControlChars,
    baud_rate: Option<u32>,
    forbids_queries: bool,
    protocol: Option<Protocol>,
    address: Option<SocketAddr>,
    login_method: LoginMethod,
    claimed_user: Option<String>,
    verified_user: Option<String>,
    public_key: Option<String>,
    login_data: Option<Arc<dyn Any + Send + Sync>>,
    arguments: Vec<String>,
    /// Kept encoded, since a map of many short parameters would take far more memory.
    query: String,
    shutdown: Option<ShutdownNotice>,
}

/// The protocol by which a client is connected to a server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// SSH.
    Ssh,
    /// Telnet, or a bare TCP client on a telnet listener.
    Telnet,
    /// A WebSocket.
    Web,
}

impl Protocol {
    /// The name in a server's log: `ssh`, `telnet` or `web`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ssh => "ssh",
            Self::Telnet => "telnet",
            Self::Web => "web",
        }
    }
}

/// How a client logged in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LoginMethod {
    /// Nothing was checked.
    #[default]
    Anonymous,
    /// A password was accepted, over SSH or by HTTP's basic authentication.
    Password,
    /// The client proved that it holds an accepted key, which [`Peer::public_key`] returns.
    PublicKey,
    /// The web transport's authentication hook accepted the request.
    Hook,
}

/// Tells every [`Peer`] that has a clone of it when their server is shutting down.
///
/// ```
/// # use std::time::Duration;
/// # use ttyflow::{Peer, ShutdownNotice};
/// let notice = ShutdownNotice::default();
/// let peer = Peer::default().with_shutdown_notice(notice.clone());
/// assert_eq!(peer.shutdown_time_left(), None);
/// notice.announce(Duration::from_secs(10));
/// assert!(peer.shutdown_time_left().is_some());
/// ```
#[derive(Clone, Debug, Default)]
pub struct ShutdownNotice(watch::Sender<Option<(Instant, Duration)>>);

impl ShutdownNotice {
    /// Says that terminals will be closed `grace` from now. Closing them is left to the caller.
    pub fn announce(&self, grace: Duration) {
        self.0.send_replace(Some((Instant::now(), grace)));
    }

    fn time_left(&self) -> Option<Duration> {
        self.0.borrow().map(|(announced, grace)| grace.saturating_sub(announced.elapsed()))
    }
}

/// Reading a description.
impl Peer {
    /// The type of the terminal.
    pub fn terminal_type(&self) -> &TerminalType {
        &self.terminal_type
    }

    /// A variable of the peer's environment, which for a local terminal is the process's own.
    pub fn env(&self, name: &str) -> Option<&str> {
        self.env.get(name).map(String::as_str)
    }

    /// The name and value of every variable in the peer's environment.
    pub fn env_vars(&self) -> impl Iterator<Item = (&str, &str)> {
        self.env.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The characters for erase, interrupt and the like. After `stty -ixon`, none stops or starts output.
    #[doc(alias = "erasechar", alias = "killchar", alias = "erasewchar", alias = "killwchar")]
    pub fn control_chars(&self) -> ControlChars {
        self.control_chars
    }

    /// The line's speed in bits a second, if it has one.
    #[doc(alias = "baudrate")]
    pub fn baud_rate(&self) -> Option<u32> {
        self.baud_rate
    }

    /// The protocol by which the client is connected. A local terminal has none.
    pub fn protocol(&self) -> Option<Protocol> {
        self.protocol
    }

    /// The network address. A local terminal has none.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }

    /// How the client logged in.
    pub fn login_method(&self) -> LoginMethod {
        self.login_method
    }

    /// The name that the client gave, which can be any text. Base decisions on
    /// [`verified_user`](Self::verified_user) or [`public_key`](Self::public_key).
    #[doc(alias = "user")]
    pub fn claimed_user(&self) -> Option<&str> {
        self.claimed_user.as_deref()
    }

    /// The name whose password was accepted, or the name that a login callback gave.
    pub fn verified_user(&self) -> Option<&str> {
        self.verified_user.as_deref()
    }

    /// The public key that the user proved to hold, in OpenSSH's one-line form.
    pub fn public_key(&self) -> Option<&str> {
        self.public_key.as_deref()
    }

    /// The value that the login callback passed on, if it is a `T`.
    pub fn login_data<T: Any>(&self) -> Option<&T> {
        self.login_data.as_deref()?.downcast_ref()
    }

    /// The words after the host in `ssh host WORDS`, or the `arg` parameters of a web page's query.
    /// A terminal has them only if its server takes arguments.
    pub fn arguments(&self) -> &[String] {
        &self.arguments
    }

    /// The first parameter called `name` in the query of the web page's URL, decoded.
    pub fn query(&self, name: &str) -> Option<String> {
        let decode = |text: &str| {
            let text = text.replace('+', " ");
            percent_encoding::percent_decode_str(&text).decode_utf8_lossy().into_owned()
        };
        let parameters = self.query.split('&').filter(|it| !it.is_empty());
        let mut parameters = parameters.map(|it| it.split_once('=').unwrap_or((it, "")));
        parameters.find(|(found, _)| decode(found) == name).map(|(_, value)| decode(value))
    }

    /// Waits until the server has begun to shut down, and returns the time left before it closes
    /// the terminal. With no server, this never returns. It is cancel safe.
    pub fn shutdown_begun(&self) -> impl Future<Output = Duration> + Send + use<> {
        let notice = self.shutdown.clone();
        async move {
            let Some(notice) = notice else { return pending().await };
            // Waiting fails only if every sender is gone, and `notice` is one.
            let _ = notice.0.subscribe().wait_for(Option::is_some).await;
            notice.time_left().unwrap_or_default()
        }
    }

    /// The time left before the server closes the terminal, if it has begun to shut down.
    pub fn shutdown_time_left(&self) -> Option<Duration> {
        self.shutdown.as_ref()?.time_left()
    }
}

/// Writing a description.
impl Peer {
    /// An anonymous peer with this type of terminal.
    pub fn new(terminal_type: TerminalType) -> Self {
        Self::default().with_terminal_type(terminal_type)
    }

    /// Sets the type of the terminal.
    #[must_use]
    pub fn with_terminal_type(self, terminal_type: TerminalType) -> Self {
        Self { terminal_type, ..self }
    }

    /// Sets the size that the terminal starts with. A side of zero gets the type's usual length.
    #[must_use]
    pub fn with_size(self, size: impl Into<Size>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// Sets the size in pixels that the terminal starts with.
    #[must_use]
    pub fn with_pixel_size(self, pixel_size: PixelSize) -> Self {
        Self { pixel_size, ..self }
    }

    /// Limits the size that the terminal can claim, and so the memory that it costs.
    ///
    /// The default is 512 rows of 1,024 columns, and the most is 2,048 rows of 4,096 columns.
    #[must_use]
    pub fn with_max_size(self, size: impl Into<Size>) -> Self {
        Self { max_size: Some(size.into()), ..self }
    }

    /// Has the terminal share a limit on memory with the others that are given this budget.
    #[must_use]
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// Sets one variable of the peer's environment.
    ///
    /// The terminal heeds `NO_COLOR`, `COLORTERM`, `ESCDELAY`, `TTYFLOW_PROFILE`, `TTYFLOW_QUERIES`
    /// and the character set in `LC_ALL`, `LC_CTYPE` or `LANG`.
    #[must_use]
    pub fn with_env(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.env.insert(name.into(), value.into());
        self
    }

    /// Sets the characters for erase, interrupt and the like.
    #[must_use]
    pub fn with_control_chars(self, control_chars: ControlChars) -> Self {
        Self { control_chars, ..self }
    }

    /// Sets the line's speed, by which sequences are padded where the type asks for that.
    #[must_use]
    pub fn with_baud_rate(self, rate: u32) -> Self {
        Self { baud_rate: Some(rate), ..self }
    }

    /// Sets whether the terminal can be sent queries, as it can by default. One whose tty is in
    /// line mode cannot: it would echo its replies, and hold them back until the next Enter.
    #[must_use]
    pub fn with_queries(self, on: bool) -> Self {
        Self { forbids_queries: !on, ..self }
    }

    /// Sets the protocol, which marks the terminal as one of many on a server. Its input streams
    /// then let other tasks run after every 8 events, and it cannot be [lent](crate::Terminal::lend).
    #[must_use]
    pub fn with_protocol(self, protocol: Protocol) -> Self {
        Self { protocol: Some(protocol), ..self }
    }

    /// Sets the network address.
    #[must_use]
    pub fn with_address(self, address: impl Into<Option<SocketAddr>>) -> Self {
        Self { address: address.into(), ..self }
    }

    /// Sets how the client logged in.
    #[must_use]
    pub fn with_login_method(self, login_method: LoginMethod) -> Self {
        Self { login_method, ..self }
    }

    /// Sets the name that the client gave.
    #[must_use]
    pub fn with_claimed_user(self, user: impl Into<String>) -> Self {
        Self { claimed_user: Some(user.into()), ..self }
    }

    /// Sets the name that the login checked. It is also the claimed name, unless there is another.
    #[must_use]
    pub fn with_verified_user(mut self, user: impl Into<String>) -> Self {
        let user = self.verified_user.insert(user.into());
        self.claimed_user.get_or_insert_with(|| user.clone());
        self
    }

    /// Sets the public key that the user proved to hold, in OpenSSH's one-line form.
    #[must_use]
    pub fn with_public_key(self, key: impl Into<String>) -> Self {
        Self { public_key: Some(key.into()), ..self }
    }

    /// Sets the value that [`login_data`](Self::login_data) returns.
    #[must_use]
    pub fn with_login_data(self, data: Arc<dyn Any + Send + Sync>) -> Self {
        Self { login_data: Some(data), ..self }
    }

    /// Sets the arguments.
    #[must_use]
    pub fn with_arguments(self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the web page's query, as it stands in the URL after the `?`.
    #[must_use]
    pub fn with_query(self, query: impl Into<String>) -> Self {
        Self { query: query.into(), ..self }
    }

    /// Sets the notice that [`shutdown_begun`](Self::shutdown_begun) waits for.
    #[must_use]
    pub fn with_shutdown_notice(self, notice: ShutdownNotice) -> Self {
        Self { shutdown: Some(notice), ..self }
    }
}

/// The settings that a terminal derives from its peer.
impl Peer {
    /// Whether neither the transport nor the user has ruled queries out.
    pub(crate) fn allows_queries(&self) -> bool {
        !self.forbids_queries && self.env("TTYFLOW_QUERIES").map(str::trim) != Some("0")
    }

    pub(crate) fn pixel_size(&self) -> PixelSize {
        self.pixel_size
    }

    pub(crate) fn max_size(&self) -> Option<Size> {
        self.max_size
    }

    pub(crate) fn budget(&self) -> Option<&Budget> {
        self.budget.as_ref()
    }

    pub(crate) fn initial_size(&self) -> Size {
        self.complete_size(self.size)
    }

    /// Fills in a side of zero from `LINES` or `COLUMNS`, or else from the entry.
    pub(crate) fn complete_size(&self, size: Size) -> Size {
        let side = |given: u16, variable, capability, usual| {
            let from_env = self.env(variable).and_then(|it| it.trim().parse().ok());
            let from_entry = self.terminal_type.entry().number(capability);
            let choices = [Some(given), from_env, from_entry.and_then(|it| it.try_into().ok())];
            choices.into_iter().flatten().find(|&length| length > 0).unwrap_or(usual)
        };
        Size::new(side(size.rows(), "LINES", "lines", 24), side(size.cols(), "COLUMNS", "cols", 80))
    }

    pub(crate) fn is_set(&self, variable: &str) -> bool {
        self.env(variable).is_some_and(|value| !value.is_empty())
    }

    pub(crate) fn escape_delay(&self) -> Option<Duration> {
        let milliseconds: u32 = self.env("ESCDELAY")?.trim().parse().ok()?;
        Some(Duration::from_millis(milliseconds.into()))
    }

    pub(crate) fn profile(&self, application: &Overrides) -> Profile {
        let term = self.terminal_type.name();
        let capabilities = &self.terminal_type.capabilities;
        capabilities.profile(term, |name| self.env(name), application.clone())
    }
}

/// Leaves out the environment, the arguments and the query, which may hold secrets.
impl fmt::Debug for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Peer")
            .field("terminal_type", &self.terminal_type)
            .field("address", &self.address)
            .field("claimed_user", &self.claimed_user)
            .field("verified_user", &self.verified_user)
            .finish_non_exhaustive()
    }
}
