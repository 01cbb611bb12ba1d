//! What login callbacks are given, and what they return.

use std::any::Any;
use std::fmt;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use futures::FutureExt;
use futures::future::BoxFuture;

/// How long a client waits to learn that its password was wrong.
pub(crate) const WRONG_PASSWORD_DELAY: Duration = Duration::from_secs(1);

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
#[derive(Clone, Default)]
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
}

impl fmt::Debug for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grant").field("user", &self.user).finish_non_exhaustive()
    }
}

/// Checks a password or a public key.
pub(crate) type Callback =
    Arc<dyn Fn(Login, String) -> BoxFuture<'static, Option<Grant>> + Send + Sync>;

/// An accepted password vouches for the name that came with it, unless `check` gives another.
pub(crate) fn password_callback<F>(
    check: impl Fn(Login, String) -> F + Send + Sync + 'static,
) -> Callback
where
    F: Future<Output = Option<Grant>> + Send + 'static,
{
    Arc::new(move |login, password| {
        let user = login.user.clone();
        let checking = check(login, password);
        async move {
            let mut grant = checking.await?;
            grant.user.get_or_insert(user);
            Some(grant)
        }
        .boxed()
    })
}

/// Turns the answer of a yes-or-no callback into a grant.
pub(crate) fn grant_if(is_accepted: bool) -> Option<Grant> {
    is_accepted.then(Grant::new)
}
