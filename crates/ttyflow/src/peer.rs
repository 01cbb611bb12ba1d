use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::net::SocketAddr;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use ttyflow_screen::{Overrides, Profile};

use crate::{ControlChars, PixelSize, Size, TerminalType};

/// Who and what is at the other end of a terminal.
///
/// The default is an anonymous `xterm-256color` of 24 rows and 80 columns.
///
/// ```
/// # use ttyflow::{Peer, TerminalType};
/// let peer = Peer::new(TerminalType::load("vt220")?).with_size((25, 132)).with_user("guest");
/// assert_eq!(peer.user(), Some("guest"));
/// # Ok::<(), ttyflow::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Peer {
    terminal_type: TerminalType,
    size: Size,
    pixel_size: PixelSize,
    address: Option<SocketAddr>,
    user: Option<String>,
    public_key: Option<String>,
    env: BTreeMap<String, String>,
    control_chars: ControlChars,
    baud_rate: Option<u32>,
    max_size: Option<Size>,
    forbids_queries: bool,
    extensions: Vec<Extension>,
}

/// The wrapper keeps `Peer` unwind safe, whatever it carries.
struct Extension(AssertUnwindSafe<Arc<dyn Any + Send + Sync>>);

impl Extension {
    fn get<T: Any>(&self) -> Option<&T> {
        self.0.downcast_ref()
    }
}

impl Clone for Extension {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl Peer {
    /// An anonymous peer with this type of terminal.
    pub fn new(terminal_type: TerminalType) -> Self {
        Self { terminal_type, ..Self::default() }
    }

    /// Sets the size that the terminal starts with. A side of zero gets the type's usual length.
    #[must_use]
    pub fn with_size(self, size: impl Into<Size>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// Sets how many pixels the cells of that size have in all, as
    /// [`report_size`](crate::transport::WeakTerminal::report_size) does later.
    #[must_use]
    pub fn with_pixel_size(self, pixel_size: PixelSize) -> Self {
        Self { pixel_size, ..self }
    }

    pub(crate) fn pixel_size(&self) -> PixelSize {
        self.pixel_size
    }

    /// Sets the network address.
    #[must_use]
    pub fn with_address(self, address: SocketAddr) -> Self {
        Self { address: Some(address), ..self }
    }

    /// Sets the user's name.
    #[must_use]
    pub fn with_user(self, user: impl Into<String>) -> Self {
        Self { user: Some(user.into()), ..self }
    }

    /// Sets the public key that the user proved to hold, in OpenSSH's one-line form.
    #[must_use]
    pub fn with_public_key(self, key: impl Into<String>) -> Self {
        Self { public_key: Some(key.into()), ..self }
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

    /// Limits the size that the terminal can claim, and so the memory that it costs.
    ///
    /// The default is 512 rows of 1,024 columns, and the most is 2,048 rows of 4,096 columns.
    #[must_use]
    pub fn with_max_size(self, size: impl Into<Size>) -> Self {
        Self { max_size: Some(size.into()), ..self }
    }

    /// Says whether the terminal may be asked anything, as it may by default. Turn that off for a
    /// client that would echo the replies or hold them back, such as `nc`.
    #[must_use]
    pub fn with_queries(self, on: bool) -> Self {
        Self { forbids_queries: !on, ..self }
    }

    /// Attaches a value for the application to read, in place of any other of its type. This is how
    /// a transport tells more about a peer. Clones share the value.
    ///
    /// ```
    /// # use ttyflow::Peer;
    /// struct SerialPort(u8);
    ///
    /// let peer = Peer::default().with_extension(SerialPort(1)).with_extension(SerialPort(2));
    /// assert_eq!(peer.extension::<SerialPort>().map(|port| port.0), Some(2));
    /// assert!(peer.extension::<String>().is_none());
    /// ```
    #[must_use]
    pub fn with_extension<T: Any + Send + Sync>(mut self, value: T) -> Self {
        self.extensions.retain(|extension| extension.get::<T>().is_none());
        self.extensions.push(Extension(AssertUnwindSafe(Arc::new(value))));
        self
    }

    /// The value of type `T` that was [attached](Self::with_extension).
    pub fn extension<T: Any>(&self) -> Option<&T> {
        self.extensions.iter().find_map(Extension::get)
    }

    /// The type of the terminal.
    pub fn terminal_type(&self) -> &TerminalType {
        &self.terminal_type
    }

    /// The network address. A local terminal has none.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }

    /// The user's name, if the transport has one. It may be a mere claim: `ttyflow-net` has
    /// `PeerExt::verified_user` for a name that the login checked.
    pub fn user(&self) -> Option<&str> {
        self.user.as_deref()
    }

    /// The public key that the user proved to hold, in OpenSSH's one-line form.
    pub fn public_key(&self) -> Option<&str> {
        self.public_key.as_deref()
    }

    /// A variable of the peer's environment, which for a local terminal is the process's own.
    pub fn env(&self, name: &str) -> Option<&str> {
        self.env.get(name).map(String::as_str)
    }

    /// The characters for erase, interrupt and the like.
    #[doc(alias = "erasechar", alias = "killchar", alias = "erasewchar", alias = "killwchar")]
    pub fn control_chars(&self) -> ControlChars {
        self.control_chars
    }

    /// The line's speed in bits a second, if it has one.
    #[doc(alias = "baudrate")]
    pub fn baud_rate(&self) -> Option<u32> {
        self.baud_rate
    }
}

/// What follows for a terminal.
impl Peer {
    pub(crate) fn with_terminal_type(self, terminal_type: TerminalType) -> Self {
        Self { terminal_type, ..self }
    }

    pub(crate) fn max_size(&self) -> Option<Size> {
        self.max_size
    }

    /// Whether neither the transport nor the user has ruled queries out.
    pub(crate) fn allows_queries(&self) -> bool {
        !self.forbids_queries && self.env("TTYFLOW_QUERIES").map(str::trim) != Some("0")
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

/// The environment is left out, since it may hold secrets.
impl fmt::Debug for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Peer")
            .field("terminal_type", &self.terminal_type)
            .field("address", &self.address)
            .field("user", &self.user)
            .finish_non_exhaustive()
    }
}
