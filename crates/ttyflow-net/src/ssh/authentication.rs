use std::fmt;
use std::path::Path;

use russh::{MethodKind, MethodSet};

use super::authorized_keys::AuthorizedKeys;
use crate::error::Error;
use crate::login::{self, IntoGrant, Login, LoginCallback};

/// Who may log in over SSH. There is no default: a server has to choose.
///
/// ```no_run
/// # use ttyflow_net::Authentication;
/// # async fn is_right(_: &str, _: &str) -> bool { false }
/// let staff = Authentication::authorized_keys("authorized_keys")?;
/// let members = Authentication::password(|login, password| async move {
///     is_right(login.user(), &password).await
/// });
/// let either = staff.or(members);
/// # Ok::<(), ttyflow_net::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Authentication(pub(super) Vec<LoginCheck>);

#[derive(Clone)]
pub(super) enum LoginCheck {
    Anyone,
    Listed(AuthorizedKeys),
    Key(LoginCallback),
    Password(LoginCallback),
}

impl Authentication {
    /// Lets in everyone, under any name.
    ///
    /// Alone, it asks for nothing, so the handler seldom sees a key. Combined with a way to log in
    /// by key, it lets a client try its keys first, and makes it a guest if none is accepted.
    /// Combined with [`password`](Self::password), it asks for one: an empty answer makes a guest,
    /// and a wrong one is refused. Both use SSH's keyboard-interactive method, which OpenSSH's
    /// `BatchMode` turns off.
    ///
    /// ```
    /// # use ttyflow_net::Authentication;
    /// let key_or_guest =
    ///     Authentication::public_key(|_, _| async { true }).or(Authentication::anyone());
    /// ```
    pub fn anyone() -> Self {
        Self(vec![LoginCheck::Anyone])
    }

    /// Lets in the keys that an OpenSSH `authorized_keys` file lists, each under any user name.
    ///
    /// The file is read now, and again whenever it has changed, so a key can be added or withdrawn
    /// while the server runs. It is UTF-8, or UTF-16 with a byte-order mark, of up to 16 MiB. The
    /// options that always hold here are accepted: `no-agent-forwarding`, `no-port-forwarding`,
    /// `no-user-rc`, `no-X11-forwarding`, `pty` and `restrict,pty`.
    ///
    /// A line that is malformed, or has an option that is not enforced here,
    /// such as `from` or `command`, lets nobody in and is logged with its number.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if the file cannot be read.
    pub fn authorized_keys(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(vec![LoginCheck::Listed(AuthorizedKeys::open(path.as_ref())?)]))
    }

    /// Lets in the keys that `check` [accepts](IntoGrant).
    ///
    /// `check` is called only after the client has proved that it holds the private key. It gets
    /// the public key in OpenSSH's form with no comment: `ssh-ed25519 AAAAC3…`.
    ///
    /// ```
    /// # use ttyflow_net::{Authentication, Grant};
    /// # struct Account { name: String }
    /// # async fn find_account(_: &str) -> Option<Account> { None }
    /// let members = Authentication::public_key(|_login, key| async move {
    ///     let account = find_account(&key).await?;
    ///     Some(Grant::new().with_user(&account.name).with_data(account))
    /// });
    /// ```
    pub fn public_key<F>(check: impl Fn(Login, String) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output: IntoGrant> + Send + 'static,
    {
        Self(vec![LoginCheck::Key(login::callback(check))])
    }

    /// Lets in the passwords that `check` [accepts](IntoGrant). A wrong one costs a second.
    ///
    /// Unless `check` gives another, the name that came with the password becomes the
    /// [verified user](ttyflow::Peer::verified_user), so `check` has to check both.
    ///
    /// Many people may know one password, so a session is kept for
    /// [resuming](crate::ServerBuilder::resume_time) only if `check` says whose it is, by
    /// returning a name.
    pub fn password<F>(check: impl Fn(Login, String) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output: IntoGrant> + Send + 'static,
    {
        Self(vec![LoginCheck::Password(login::callback(check))])
    }

    /// Lets in those whom either `self` or `other` lets in.
    ///
    /// The client chooses among keys, passwords and entering as a guest. Of two ways to check the
    /// same kind, `self` is asked first.
    pub fn or(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub(super) fn methods(&self) -> MethodSet {
        let mut methods = MethodSet::empty();
        for method in &self.0 {
            methods.push(match method {
                // RFC 4252 forbids listing `none`. Clients try it first anyway.
                LoginCheck::Anyone => MethodKind::KeyboardInteractive,
                LoginCheck::Listed(_) | LoginCheck::Key(_) => MethodKind::PublicKey,
                LoginCheck::Password(_) => MethodKind::Password,
            });
        }
        methods
    }

    pub(super) fn takes_keys(&self) -> bool {
        self.0.iter().any(|method| matches!(method, LoginCheck::Listed(_) | LoginCheck::Key(_)))
    }

    pub(super) fn password_checks(&self) -> impl Iterator<Item = &LoginCallback> {
        self.0.iter().filter_map(|method| match method {
            LoginCheck::Password(check) => Some(check),
            _ => None,
        })
    }

    pub(super) fn takes_passwords(&self) -> bool {
        self.password_checks().next().is_some()
    }

    pub(super) fn takes_guests(&self) -> bool {
        self.0.iter().any(|method| matches!(method, LoginCheck::Anyone))
    }
}

impl fmt::Debug for Authentication {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Authentication").field(&self.methods()).finish()
    }
}
