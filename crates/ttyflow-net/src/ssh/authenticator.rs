//! Applies an `Authentication` to the login attempts of one connection.

use russh::MethodSet;
use russh::keys::PublicKey;
use tokio::time::{Instant, sleep_until};
use tracing::debug;
use ttyflow::{LoginMethod, Peer};

use super::authentication::{Authentication, LoginCheck};
use super::key_text::{self, fingerprint};
use crate::connection::Connection;
use crate::end_reason::EndReason;
use crate::limits::LONGEST_TEXT;
use crate::login::{Grant, Login, LoginCallback, WRONG_PASSWORD_DELAY};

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

pub(super) struct Authenticator {
    authentication: Authentication,
    connection: Connection,
    /// Each listed key, with the index of its file among the methods. Read on the first offer, so
    /// that further ones cost no I/O, and dropped after the login.
    listed: Option<Vec<(usize, PublicKey)>>,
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
            listed: None,
            wrong_passwords: 0,
            has_tried_none: false,
            refused_key_user: None,
        }
    }

    pub(super) fn methods(&self) -> MethodSet {
        self.authentication.methods()
    }

    /// Whether it is worth the client's while to sign with `key`.
    pub(super) async fn may_accept(&mut self, key: &PublicKey) -> bool {
        let has_callback = self.authentication.0.iter().any(|it| matches!(it, LoginCheck::Key(_)));
        has_callback
            || self.lets_in_guest(Credential::Key(key))
            || self.listed_by(key).await.is_some()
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
    ) -> Result<Option<Peer>, EndReason> {
        self.check_limits()?;
        if user.len() > LONGEST_TEXT {
            debug!(length = user.len(), "user name refused");
            return Ok(None);
        }
        let checked = match credential {
            Credential::None | Credential::Interactive => None,
            Credential::Key(key) => {
                self.check_key(user, key).await.map(|grant| (LoginMethod::PublicKey, grant))
            }
            Credential::Password(password) => {
                self.check_password(user, password).await.map(|it| (LoginMethod::Password, it))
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
        self.listed = None;
        self.refused_key_user = None;

        let key = if let Credential::Key(key) = credential { Some(key) } else { None };
        let name = grant.user().unwrap_or(user);
        self.connection.log().accepted(method, Some(name), key.map(fingerprint).as_deref());
        let mut peer = self.connection.new_peer().with_claimed_user(user);
        if let Some(key) = key {
            peer = peer.with_public_key(key_text::line(key));
        }
        Ok(Some(grant.apply(method, peer)))
    }

    fn check_limits(&self) -> Result<(), EndReason> {
        if self.wrong_passwords >= MAX_WRONG_PASSWORDS {
            return Err(EndReason::TooManyFailedLogins);
        }
        self.connection.check_lockout()
    }

    /// Where keys count, a guest is let in only after the client has had the chance to offer its
    /// keys. Clients start with `none`, and fall back to the other methods when their keys fail.
    fn lets_in_guest(&self, credential: Credential<'_>) -> bool {
        let comes_after_keys = match credential {
            Credential::None => self.has_tried_none,
            Credential::Key(_) => false,
            Credential::Interactive | Credential::Password(_) => true,
        };
        self.authentication.takes_guests()
            && (comes_after_keys || !self.authentication.takes_keys())
    }

    async fn check_key(&mut self, user: &str, key: &PublicKey) -> Option<Grant> {
        let listed_by = self.listed_by(key).await;
        // In the order given, so that a callback which comes first can add its data.
        for (index, method) in self.authentication.0.iter().enumerate() {
            let grant = match method {
                LoginCheck::Listed(_) if listed_by == Some(index) => Some(Grant::new()),
                LoginCheck::Key(check) => self.ask(check, user, key_text::line(key)).await,
                _ => None,
            };
            if grant.is_some() {
                return grant;
            }
        }
        None
    }

    async fn check_password(&mut self, user: &str, password: &str) -> Option<Grant> {
        let start = Instant::now();
        let mut is_wrong = false;
        for method in &self.authentication.0 {
            if let LoginCheck::Password(check) = method {
                match self.ask(check, user, password.to_owned()).await {
                    Some(grant) => return Some(grant),
                    None => is_wrong = true,
                }
            }
        }
        if is_wrong {
            self.wrong_passwords += 1;
            self.connection.record_failed_login(LoginMethod::Password, Some(user));
            sleep_until(start + WRONG_PASSWORD_DELAY).await;
        }
        None
    }

    async fn ask(&self, check: &LoginCallback, user: &str, secret: String) -> Option<Grant> {
        check(Login::new(user, self.connection.address()), secret).await
    }

    /// The index of the first method whose file lists `key`.
    async fn listed_by(&mut self, key: &PublicKey) -> Option<usize> {
        if self.listed.is_none() {
            let mut keys = Vec::new();
            for (index, method) in self.authentication.0.iter().enumerate() {
                if let LoginCheck::Listed(file) = method {
                    keys.extend(file.current().await.into_iter().map(|key| (index, key)));
                }
            }
            self.listed = Some(keys);
        }
        let mut listed = self.listed.iter().flatten();
        listed.find(|(_, listed)| listed.key_data() == key.key_data()).map(|&(index, _)| index)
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
