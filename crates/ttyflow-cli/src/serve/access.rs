//! Who may enter, and whether they may type.

use std::future::ready;
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use subtle::ConstantTimeEq;
use ttyflow::{LoginMethod, Peer};
use ttyflow_net::{Authentication, Grant, Login, Web};

#[derive(Debug, clap::Args)]
#[group(id = "access")]
pub(super) struct Arguments {
    /// Accepts the SSH keys in FILE, in place of a generated secret
    ///
    /// The format is OpenSSH's. The file is read again whenever it changes. The web still takes the
    /// secret.
    #[arg(long, value_name = "FILE")]
    authorized_keys: Option<PathBuf>,

    /// Asks for the password in the first line of FILE, in place of a generated secret
    ///
    /// Any user name goes with it. There is no option for the password itself, since other users of
    /// this machine could read that in the list of processes.
    #[arg(long, value_name = "FILE")]
    password_file: Option<PathBuf>,

    /// Asks for the password in the variable NAME, in place of a generated secret
    #[arg(long, value_name = "NAME", conflicts_with = "password_file")]
    password_env: Option<String>,

    /// Lets nobody type, whoever they are
    #[arg(long)]
    read_only: bool,

    /// Lets strangers watch a shared program, with no secret
    ///
    /// Where a password is asked for, they leave it empty.
    #[arg(long, requires = "shared")]
    anyone_may_watch: bool,

    /// Lets strangers in with no secret, to do all that the program allows
    ///
    /// The program runs as you. With a shell or an editor, whoever can reach the port has your account.
    #[arg(long, conflicts_with_all = ["authorized_keys", "password_file", "password_env", "anyone_may_watch"])]
    anyone_may_enter: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Typist,
    Watcher,
}

/// What a client has to show for one role.
pub(super) enum Credential {
    Nothing,
    /// It is made at the start, and printed.
    Secret(String),
    /// The operator's own, which is never printed.
    Password(String),
}

pub(super) struct Access {
    /// The main way in, which is for typing unless nobody may.
    main: Credential,
    /// The way in for watchers, where that is another.
    watchers: Option<Credential>,
    keys: Option<Authentication>,
    is_read_only: bool,
}

impl Access {
    pub(super) fn new(arguments: &Arguments, is_shared: bool) -> Result<Self> {
        let main = match read_password(arguments)? {
            Some(password) => Credential::Password(password),
            None if arguments.anyone_may_enter => Credential::Nothing,
            None => new_secret()?,
        };
        let watchers = match arguments.anyone_may_watch {
            true => Some(Credential::Nothing),
            false if is_shared && !(arguments.read_only || arguments.anyone_may_enter) => {
                Some(new_secret()?)
            }
            false => None,
        };
        let keys = arguments.authorized_keys.as_ref().map(Authentication::authorized_keys);
        Ok(Self { main, watchers, keys: keys.transpose()?, is_read_only: arguments.read_only })
    }

    pub(super) fn is_read_only(&self) -> bool {
        self.is_read_only
    }

    pub(super) fn takes_keys(&self) -> bool {
        self.keys.is_some()
    }

    /// Each way in, with the role that it gives. The main one is first.
    pub(super) fn ways_in(&self) -> impl Iterator<Item = (Role, &Credential)> {
        let watchers = self.watchers.as_ref().map(|credential| (Role::Watcher, credential));
        [(self.main_role(), &self.main)].into_iter().chain(watchers)
    }

    /// Whether the browser prompts for a password, where it would pass on a secret from its address.
    pub(super) fn web_prompts(&self) -> bool {
        matches!(self.main, Credential::Password(_))
    }

    pub(super) fn role_of(&self, peer: &Peer) -> Role {
        match (peer.login_data(), peer.login_method()) {
            (Some(&role), _) => role,
            (None, LoginMethod::PublicKey) => self.main_role(),
            (None, _) => self.role_for("").unwrap_or(Role::Watcher),
        }
    }

    pub(super) fn guard_web(self: &Arc<Self>, web: Web) -> Web {
        let access = Arc::clone(self);
        if self.web_prompts() {
            return web.password(move |_, password| ready(access.role_for(&password).map(grant)));
        }
        web.authenticate(move |request| {
            let role = access.role_for(&request.query("secret").unwrap_or_default());
            ready(role.map(grant))
        })
    }

    pub(super) fn ssh_authentication(self: &Arc<Self>) -> Authentication {
        // Keys take the place of a generated secret, which is then only for the web.
        let is_replaced = self.takes_keys() && matches!(self.main, Credential::Secret(_));
        let (access, skipped) = (Arc::clone(self), usize::from(is_replaced));
        let by_password = Authentication::password(move |login, password| {
            let role = find_role(access.ways_in().skip(skipped), &password);
            ready(role.map(|role| grant(role).with_user(session_owner(role, &login))))
        });
        let is_open =
            |(_, credential): (Role, &Credential)| matches!(credential, Credential::Nothing);
        let takes_passwords = self.ways_in().skip(skipped).any(|way| !is_open(way));
        let choices = [
            self.keys.clone(),
            takes_passwords.then_some(by_password.clone()),
            self.ways_in().any(is_open).then(Authentication::anyone),
        ];
        choices.into_iter().flatten().reduce(Authentication::or).unwrap_or(by_password)
    }

    fn main_role(&self) -> Role {
        if self.is_read_only { Role::Watcher } else { Role::Typist }
    }

    fn role_for(&self, given: &str) -> Option<Role> {
        find_role(self.ways_in(), given)
    }
}

/// A wrong secret is refused even where none is needed, so that every guess counts as a failure.
fn find_role<'a>(
    mut ways: impl Iterator<Item = (Role, &'a Credential)>,
    given: &str,
) -> Option<Role> {
    let fits = |credential: &Credential| match credential {
        Credential::Nothing => given.is_empty(),
        Credential::Secret(text) | Credential::Password(text) => {
            text.as_bytes().ct_eq(given.as_bytes()).into()
        }
    };
    ways.find(|(_, credential)| fits(credential)).map(|(role, _)| role)
}

fn grant(role: Role) -> Grant {
    Grant::new().with_data(role)
}

/// The name under which an SSH session is resumed. Several people may know one password, and anybody
/// can claim a user name, so it has the address too. The role keeps a watcher from a typist's session.
fn session_owner(role: Role, login: &Login) -> String {
    format!("{role:?} {}@{}", login.user(), login.address().ip())
}

fn new_secret() -> Result<Credential> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).context("cannot make a secret")?;
    Ok(Credential::Secret(format!("{:032x}", u128::from_ne_bytes(bytes))))
}

fn read_password(arguments: &Arguments) -> Result<Option<String>> {
    let (text, source) = match (&arguments.password_file, &arguments.password_env) {
        (Some(path), _) => {
            (fs::read_to_string(path).map_err(anyhow::Error::from), format!("{path:?}"))
        }
        // Its own error would quote a value that is not UTF-8.
        (_, Some(name)) => (
            env::var(name).ok().context("it is not set, or is not UTF-8"),
            format!("the variable {name}"),
        ),
        _ => return Ok(None),
    };
    let text = text.with_context(|| format!("cannot read the password from {source}"))?;
    let password = text.trim_start_matches('\u{feff}').lines().next().unwrap_or_default();
    ensure!(
        !password.is_empty(),
        "the password in {source} is empty; to need none, pass --anyone-may-enter"
    );
    Ok(Some(password.into()))
}

#[test]
fn a_password_resumes_only_with_the_same_role_name_and_host() {
    let owner = |role, user, from: &str| session_owner(role, &Login::new(user, from.parse().ok()));
    let first = owner(Role::Typist, "ada", "127.0.0.1:1");
    assert_eq!(first, owner(Role::Typist, "ada", "127.0.0.1:2"));
    assert_ne!(first, owner(Role::Typist, "ada", "127.0.0.2:1"));
    assert_ne!(first, owner(Role::Typist, "eve", "127.0.0.1:1"));
    assert_ne!(first, owner(Role::Watcher, "ada", "127.0.0.1:1"));
}
