//! Applies an `Authentication` to the login attempts of one connection.

use russh::MethodSet;
use russh::keys::PublicKey;
use tracing::debug;
use ttyflow::{LoginMethod, Peer};

use super::authentication::{Authentication, LoginCheck};
use super::key_text::{self, fingerprint};
use crate::connection::{Connection, check_login};
use crate::end_reason::EndReason;
use crate::limits::LONGEST_TEXT;
use crate::login::{Grant, Login};

const MAX_WRONG_PASSWORDS: usize = 10;

#[derive(Clone, Copy)]
pub(super) enum Credential<'a> {
    None,
    /// A keyboard-interactive login, in which nothing is asked.
    Interactive,
    /// A key whose signature has been verified.
    Key(&'a PublicKey),
    Password(&'a str),
}

/// A client that has logged in.
#[derive(Default)]
pub(super) struct Identity {
    pub(super) peer: Peer,
    /// Whether the login tells one person from another, as resuming needs. A key does, and so does
    /// a name that a callback gave. A password alone may be known to a whole team.
    pub(super) is_personal: bool,
}

pub(super) struct Authenticator {
    authentication: Authentication,
    connection: Connection,
    wrong_passwords: usize,
    has_tried_none: bool,
    /// The user whose key was last refused, until somebody logs in.
    refused_key_user: Option<String>,
}

impl Authenticator {
    pub(super) fn new(authentication: Authentication, connection: Connection) -> Self {
        Self {
            authentication,
            connection,
            wrong_passwords: 0,
            has_tried_none: false,
            refused_key_user: None,
        }
    }

    pub(super) fn methods(&self) -> MethodSet {
        self.authentication.methods()
    }

    /// Whether a keyboard-interactive login has to offer the choice of a password or being a guest.
    pub(super) fn asks_guests_for_password(&self) -> bool {
        self.authentication.takes_guests() && self.authentication.takes_passwords()
    }

    /// Whether it is worth the client's while to sign with `key`.
    pub(super) async fn may_accept(&self, key: &PublicKey) -> bool {
        for method in &self.authentication.0 {
            match method {
                LoginCheck::Key(_) => return true,
                LoginCheck::Listed(file) if file.lists(key).await => return true,
                _ => {}
            }
        }
        self.lets_in_guest(Credential::Key(key))
    }

    pub(super) fn note_refused_key(&mut self, user: &str, key: &PublicKey) {
        debug!(key = %fingerprint(key), "key refused");
        self.refused_key_user = Some(user.chars().take(LONGEST_TEXT).collect());
    }

    /// Returns the client if it is now logged in, and an error if it may not try again.
    pub(super) async fn log_in(
        &mut self,
        user: &str,
        credential: Credential<'_>,
    ) -> Result<Option<Identity>, EndReason> {
        self.check_limits()?;
        if user.len() > LONGEST_TEXT {
            debug!(length = user.len(), "user name refused");
            return Ok(None);
        }
        let checked = match credential {
            Credential::None | Credential::Interactive => None,
            Credential::Password("") if self.authentication.takes_guests() => None,
            Credential::Key(key) => {
                self.check_key(user, key).await.map(|grant| (LoginMethod::PublicKey, grant))
            }
            Credential::Password(password) => {
                self.check_password(user, password).await?.map(|it| (LoginMethod::Password, it))
            }
        };
        let guest = self.lets_in_guest(credential).then(|| (LoginMethod::Anonymous, Grant::new()));
        self.has_tried_none |= matches!(credential, Credential::None);
        let Some((method, grant)) = checked.or(guest) else {
            match credential {
                Credential::Key(key) => self.note_refused_key(user, key),
                // The user should not be asked for a password that would not be looked at.
                Credential::Password(_) => self.check_limits()?,
                Credential::None | Credential::Interactive => {}
            }
            return Ok(None);
        };
        // Guesses on other connections may have reached the limit during the check.
        self.connection.check_lockout()?;
        self.refused_key_user = None;

        let is_personal = method == LoginMethod::PublicKey || grant.user().is_some();
        let grant = if method == LoginMethod::Password { grant.or_user(user) } else { grant };
        let key = if let Credential::Key(key) = credential { Some(key) } else { None };
        let name = grant.user().unwrap_or(user);
        self.connection.log().accepted(method, Some(name), key.map(fingerprint).as_deref());
        let mut peer = self.connection.new_peer().with_claimed_user(user);
        if let Some(key) = key {
            peer = peer.with_public_key(key_text::line(key));
        }
        Ok(Some(Identity { peer: grant.apply(method, peer), is_personal }))
    }

    fn check_limits(&self) -> Result<(), EndReason> {
        if self.wrong_passwords >= MAX_WRONG_PASSWORDS {
            return Err(EndReason::TooManyFailedLogins);
        }
        self.connection.check_lockout()
    }

    /// A guest is let in only after the client has had the chance to prove who it is. Clients start
    /// with `none`, offer their keys, and fall back to the other methods when those fail.
    fn lets_in_guest(&self, credential: Credential<'_>) -> bool {
        let authentication = &self.authentication;
        let has_only_guests = !authentication.takes_keys() && !authentication.takes_passwords();
        let has_had_chance = match credential {
            Credential::None => self.has_tried_none,
            Credential::Key(_) => false,
            Credential::Interactive => true,
            // A member who has mistyped should get another try, and not a guest's session.
            Credential::Password(it) => it.is_empty() || !authentication.takes_passwords(),
        };
        authentication.takes_guests() && (has_had_chance || has_only_guests)
    }

    async fn check_key(&self, user: &str, key: &PublicKey) -> Option<Grant> {
        // In the order given, so that a callback which comes first can add its data.
        for method in &self.authentication.0 {
            let grant = match method {
                LoginCheck::Listed(file) => file.lists(key).await.then(Grant::new),
                LoginCheck::Key(check) => check(self.login(user), key_text::line(key)).await,
                _ => None,
            };
            if grant.is_some() {
                return grant;
            }
        }
        None
    }

    async fn check_password(
        &mut self,
        user: &str,
        password: &str,
    ) -> Result<Option<Grant>, EndReason> {
        let checks: Vec<_> = self.authentication.password_checks().cloned().collect();
        if checks.is_empty() {
            return Ok(None);
        }
        let (login, password) = (self.login(user), password.to_owned());
        let check = async move {
            for check in checks {
                if let Some(grant) = check(login.clone(), password.clone()).await {
                    return Some(grant);
                }
            }
            None
        };
        let grant = check_login(&self.connection, LoginMethod::Password, Some(user), check).await?;
        self.wrong_passwords += usize::from(grant.is_none());
        Ok(grant)
    }

    fn login(&self, user: &str) -> Login {
        Login::new(user, self.connection.address())
    }
}

/// An agent offers every key that it has, so refused keys make one failure, and only if the client
/// leaves without logging in.
impl Drop for Authenticator {
    fn drop(&mut self) {
        if let Some(user) = &self.refused_key_user
            && self.wrong_passwords == 0
        {
            self.connection.record_failed_login(LoginMethod::PublicKey, Some(user));
        }
    }
}
