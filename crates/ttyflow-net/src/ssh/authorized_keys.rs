//! OpenSSH's `authorized_keys` format, as sshd(8) describes it.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use russh::keys::{Algorithm, PublicKey};
use tracing::{Span, error};

use super::key_text;
use crate::error::Error;

/// Options that hold for every client: there is no forwarding and no rc file, and always a pty.
/// `restrict` holds too, if a later `pty` takes back its ban on terminals.
const ENFORCED: [&str; 6] = [
    "no-agent-forwarding",
    "no-port-forwarding",
    "no-user-rc",
    "no-x11-forwarding",
    "pty",
    "restrict",
];

#[derive(Clone, Debug)]
pub(super) struct AuthorizedKeys {
    path: PathBuf,
    /// What was wrong at the last reading. It is not logged again for every connection.
    problems: Arc<Mutex<Vec<String>>>,
}

impl AuthorizedKeys {
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        let text = key_text::read(path).map_err(|cause| Error::file(path, cause))?;
        // The working directory may change before the file is read again.
        let path = std::path::absolute(path).map_err(|cause| Error::file(path, cause))?;
        let file = Self { path, problems: Arc::default() };
        file.usable_keys(Ok(text));
        Ok(file)
    }

    /// The keys that the file lists now.
    pub(super) async fn current(&self) -> Vec<PublicKey> {
        let (file, span) = (self.clone(), Span::current());
        let read = move || span.in_scope(|| file.usable_keys(key_text::read(&file.path)));
        tokio::task::spawn_blocking(read).await.unwrap_or_default()
    }

    /// Also logs what is wrong with the other lines, unless that is as it was.
    fn usable_keys(&self, text: io::Result<String>) -> Vec<PublicKey> {
        let (mut keys, mut problems) = (Vec::new(), Vec::new());
        let text = text.map_err(|cause| problems.push(Error::file(&self.path, cause).to_string()));
        let lines = text.iter().flat_map(|text| text.lines()).map(str::trim).zip(1..);
        for (line, number) in lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')) {
            match parse(line) {
                Ok(key) => keys.push(key),
                Err(why) => problems.push(format!("{}, line {number}: {why}", self.path.display())),
            }
        }
        let mut logged = self.problems.lock();
        if problems != *logged {
            problems.iter().for_each(|problem| error!("skipped: {problem}"));
            *logged = problems;
        }
        keys
    }
}

/// `ssh-key` reads the key. Its parser for whole lines counts their spaces, and so refuses lines
/// that sshd takes: one with options and no comment, or with tabs.
fn parse(line: &str) -> Result<PublicKey, String> {
    if line.starts_with("----") {
        return Err("this is a private key, or a public key in another format; \
                    `ssh-keygen -y` or `ssh-keygen -i` prints the line that belongs here"
            .into());
    }
    let fields: Vec<&str> = line.split_whitespace().collect();
    let Some(start) = fields.iter().position(|field| is_key_type(field)) else {
        return Err("there is no key type, such as ssh-ed25519; is a key split over lines?".into());
    };
    check_options(&fields[..start].join(" "))?;
    let [key_type, data, ref comment @ ..] = fields[start..] else {
        return Err("there is no key after the key type".into());
    };
    if comment.iter().any(|word| word.starts_with("AAAA") && word.len() >= 68) {
        return Err("there is a second key; put each on a line of its own".into());
    }
    let key = PublicKey::from_openssh(&format!("{key_type} {data}"))
        .map_err(|error| format!("the {key_type} key is damaged or cut short ({error})"))?;
    check_usable(&key).map(|()| key)
}

/// The error says why nobody could log in with `key`, or should.
pub(super) fn check_usable(key: &PublicKey) -> Result<(), String> {
    if let Some(rsa) = key.key_data().rsa() {
        return match rsa.key_size() {
            // russh cannot check the signature of any other.
            1024..=8192 => Ok(()),
            bits => Err(format!("an RSA key must have 1024 to 8192 bits, and this has {bits}")),
        };
    }
    match key.algorithm() {
        Algorithm::Ed25519 | Algorithm::Ecdsa { .. } => Ok(()),
        // sshd requires that such a key was touched. russh neither checks nor shows that.
        Algorithm::SkEd25519 | Algorithm::SkEcdsaSha2NistP256 => {
            Err("a security key cannot be used, since its touch is not enforced here".into())
        }
        other => Err(format!("{other} keys are not supported")),
    }
}

fn is_key_type(field: &str) -> bool {
    ["ssh-", "ecdsa-", "sk-"].iter().any(|prefix| field.starts_with(prefix))
}

/// No option that is enforced takes a value, so quotes and the commas in them need no parsing.
fn check_options(options: &str) -> Result<(), String> {
    let mut bans_terminals = false;
    for option in options.split(',').filter(|_| !options.is_empty()) {
        let lowercase = option.to_ascii_lowercase();
        if !ENFORCED.contains(&lowercase.as_str()) {
            let name: String = option.chars().take_while(|&c| c != '=').take(40).collect();
            return Err(format!("the option {name:?} is not enforced here; remove it or the line"));
        }
        bans_terminals = lowercase == "restrict" || (bans_terminals && lowercase != "pty");
    }
    match bans_terminals {
        true => Err("\"restrict\" forbids a terminal; write \"restrict,pty\"".into()),
        false => Ok(()),
    }
}
