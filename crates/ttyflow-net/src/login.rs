//! What login callbacks are given, and what they return.

use std::any::Any;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use futures::FutureExt;
use futures::future::BoxFuture;
use ttyflow::{LoginMethod, Peer};

/// Who is trying to log in, as a password or key callback sees it.
///
/// ```
/// # use ttyflow_net::Login;
/// fn is_local_admin(login: &Login) -> bool {
///     login.user() == "admin" && login.address().ip().is_loopback()
/// }
///
/// assert!(is_local_admin(&Login::new("admin", Some("127.0.0.1:1000".parse()?))));
/// assert!(!is_local_admin(&Login::new("admin", None)));
/// # Ok::<(), std::net::AddrParseError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Login {
    user: String,
    address: Option<SocketAddr>,
}

impl Login {
    /// An attempt to log in, for testing a callback.
    pub fn new(user: impl Into<String>, address: impl Into<Option<SocketAddr>>) -> Self {
        Self { user: user.into(), address: address.into() }
    }

    /// The name that the client chose: any text of up to 256 bytes.
    pub fn user(&self) -> &str {
        &self.user
    }

    /// The client's address. It is `0.0.0.0:0` on a connection that has none, such as a Unix
    /// socket.
    pub fn address(&self) -> SocketAddr {
        self.address.unwrap_or((Ipv4Addr::UNSPECIFIED, 0).into())
    }
}

/// A login callback's permission to enter, with what the handler should know about the user.
///
/// ```
/// # use ttyflow_net::Grant;
/// struct Account {
///     credit: u32,
/// }
///
/// let grant = Grant::new().with_user("ada").with_data(Account { credit: 12 });
/// assert_eq!(grant.user(), Some("ada"));
/// assert_eq!(grant.data::<Account>().map(|account| account.credit), Some(12));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Grant {
    pub(crate) user: Option<String>,
    pub(crate) data: Option<Arc<dyn Any + Send + Sync>>,
}

impl Grant {
    /// Lets the client in, and says nothing more about it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Vouches for the user's name, which becomes the peer's
    /// [`verified_user`](ttyflow::Peer::verified_user).
    pub fn with_user(mut self, user: impl Into<String>) -> Self {
        self.user = Some(user.into());
        self
    }

    /// Passes one value to the handler, as the peer's [`login_data`](ttyflow::Peer::login_data).
    pub fn with_data(mut self, data: impl Any + Send + Sync) -> Self {
        self.data = Some(Arc::new(data));
        self
    }

    /// The name given to [`with_user`](Self::with_user).
    pub fn user(&self) -> Option<&str> {
        self.user.as_deref()
    }

    /// The value given to [`with_data`](Self::with_data), if it is a `T`.
    pub fn data<T: Any>(&self) -> Option<&T> {
        self.data.as_deref()?.downcast_ref()
    }

    /// An accepted password vouches for the name that came with it, unless the callback gave another.
    pub(crate) fn or_user(mut self, user: &str) -> Self {
        self.user.get_or_insert_with(|| user.to_owned());
        self
    }

    /// Adds what the login proved to `peer`.
    pub(crate) fn apply(self, method: LoginMethod, mut peer: Peer) -> Peer {
        if let Some(user) = self.user {
            peer = peer.with_verified_user(user);
        }
        if let Some(data) = self.data {
            peer = peer.with_login_data(data);
        }
        peer.with_login_method(method)
    }
}

/// What a login callback may return. `false` and `None` refuse the client.
///
/// | Value | Lets the client in |
/// |---|---|
/// | `true` | And says nothing more |
/// | `Some(name)`, with a `String` | As this [verified user](Peer::verified_user) |
/// | `Some(grant)` | With the name and the data of this [`Grant`] |
pub trait IntoGrant {
    /// The permission to enter, or `None` to refuse.
    fn into_grant(self) -> Option<Grant>;
}

impl IntoGrant for bool {
    fn into_grant(self) -> Option<Grant> {
        self.then(Grant::new)
    }
}

impl IntoGrant for Option<String> {
    fn into_grant(self) -> Option<Grant> {
        Some(Grant::new().with_user(self?))
    }
}

impl IntoGrant for Option<Grant> {
    fn into_grant(self) -> Option<Grant> {
        self
    }
}

/// Checks a password or a public key.
pub(crate) type LoginCallback =
    Arc<dyn Fn(Login, String) -> BoxFuture<'static, Option<Grant>> + Send + Sync>;

pub(crate) fn callback<F>(
    check: impl Fn(Login, String) -> F + Send + Sync + 'static,
) -> LoginCallback
where
    F: Future<Output: IntoGrant> + Send + 'static,
{
    Arc::new(move |login, secret| check(login, secret).map(IntoGrant::into_grant).boxed())
}
