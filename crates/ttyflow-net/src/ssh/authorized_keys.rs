//! OpenSSH's `authorized_keys` format, as sshd(8) describes it.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use russh::keys::{Algorithm, HashAlg, PublicKey};
use tokio::sync::Mutex;
use tracing::{Span, error};

use super::key_text;
use crate::error::Error;

/// The coarsest clock of a file system. A file that changed within this time could change again and
/// keep its stamp.
const TIME_RESOLUTION: Duration = Duration::from_secs(2);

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

/// One reading of a file, which all connections share. They wait their turn for the lock without
/// a thread each, so a crowd that arrives after a change has it parsed once.
#[derive(Clone, Debug)]
pub(super) struct AuthorizedKeys(Arc<Mutex<KeyFile>>);

#[derive(Debug)]
struct KeyFile {
    path: PathBuf,
    /// `None` if the file has to be read again whether or not it seems to have changed.
    stamp: Option<FileStamp>,
    /// The SHA-256 of each key, which is far smaller than the key.
    keys: HashSet<[u8; 32]>,
    /// What was wrong at the last reading. It is logged again only if it changes.
    problems: Vec<String>,
}

/// What changes whenever a file is written or replaced.
#[derive(Debug, PartialEq, Eq)]
struct FileStamp {
    changed: SystemTime,
    length: u64,
    inode: u64,
}

impl AuthorizedKeys {
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        // The working directory may change before the file is read again.
        let absolute = std::path::absolute(path).map_err(|cause| Error::file(path, cause))?;
        let mut file =
            KeyFile { path: absolute, stamp: None, keys: HashSet::new(), problems: Vec::new() };
        file.read_if_changed().map_err(|cause| Error::file(path, cause))?;
        Ok(Self(Arc::new(Mutex::new(file))))
    }

    /// Whether the file lists `key` now. A file that cannot be read lists none.
    pub(super) async fn lists(&self, key: &PublicKey) -> bool {
        let (digest, span) = (digest(key), Span::current());
        let mut file = self.0.clone().lock_owned().await;
        let look = move || {
            if let Err(cause) = file.read_if_changed() {
                let problem = Error::file(&file.path, cause).to_string();
                file.stamp = None;
                file.replace(HashSet::new(), vec![problem]);
            }
            digest.is_some_and(|digest| file.keys.contains(&digest))
        };
        tokio::task::spawn_blocking(move || span.in_scope(look)).await.unwrap_or(false)
    }
}

impl KeyFile {
    fn read_if_changed(&mut self) -> io::Result<()> {
        // Taken first, so that a change during the reading shows next time.
        let (now, stamp) = (SystemTime::now(), FileStamp::of(&fs::metadata(&self.path)?)?);
        if self.stamp.as_ref() == Some(&stamp) {
            return Ok(());
        }
        let text = key_text::read(&self.path)?;
        let (mut keys, mut problems) = (HashSet::new(), Vec::new());
        let lines = text.lines().map(str::trim).zip(1..);
        for (line, number) in lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')) {
            match parse(line) {
                Ok(key) => keys.extend(digest(&key)),
                Err(why) => problems.push(format!("{}, line {number}: {why}", self.path.display())),
            }
        }
        let age = now.duration_since(stamp.changed).unwrap_or_else(|ahead| ahead.duration());
        self.stamp = (age > TIME_RESOLUTION).then_some(stamp);
        self.replace(keys, problems);
        Ok(())
    }

    fn replace(&mut self, keys: HashSet<[u8; 32]>, problems: Vec<String>) {
        if problems != self.problems {
            problems.iter().for_each(|problem| error!("skipped: {problem}"));
        }
        (self.keys, self.problems) = (keys, problems);
    }
}

impl FileStamp {
    /// Goes by the inode's time of change, since `cp -p` and `rsync` set that of modification back.
    #[cfg(unix)]
    fn of(file: &Metadata) -> io::Result<Self> {
        use std::os::unix::fs::MetadataExt;

        let age = Duration::new(file.ctime().unsigned_abs(), file.ctime_nsec() as u32);
        let changed =
            SystemTime::UNIX_EPOCH.checked_add(age).map_or_else(|| file.modified(), Ok)?;
        Ok(Self { changed, length: file.len(), inode: file.ino() })
    }

    #[cfg(not(unix))]
    fn of(file: &Metadata) -> io::Result<Self> {
        Ok(Self { changed: file.modified()?, length: file.len(), inode: 0 })
    }
}

fn digest(key: &PublicKey) -> Option<[u8; 32]> {
    key.fingerprint(HashAlg::Sha256).sha256()
}

/// `ssh-key` reads the key. Its parser for whole lines splits them by counting spaces, and so
/// refuses lines that sshd takes: one with options and no comment, or with tabs.
fn parse(line: &str) -> Result<PublicKey, String> {
    if line.starts_with("----") {
        return Err("this is a private key, or a public key in another format; \
                    `ssh-keygen -y` or `ssh-keygen -i` prints the line that belongs here"
            .into());
    }
    let fields: Vec<&str> = line.split_whitespace().collect();
    let Some(start) = fields.iter().position(|field| key_text::is_key_type(field)) else {
        return Err("there is no key type, such as ssh-ed25519; is a key split over lines?".into());
    };
    check_options(&fields[..start].join(" "))?;
    let [key_type, data, ref comment @ ..] = fields[start..] else {
        return Err("there is no key after the key type".into());
    };
    if key_text::is_certificate_type(key_type) {
        return Err("this is a certificate, and those are not supported; list the key that it \
                    certifies, from the .pub file without \"-cert\" in its name"
            .into());
    }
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

#[cfg(test)]
mod tests {
    use russh::keys::PrivateKey;
    use russh::keys::ssh_key::private::Ed25519Keypair;

    use super::*;

    fn key(seed: u8) -> PublicKey {
        PrivateKey::from(Ed25519Keypair::from_seed(&[seed; 32])).public_key().clone()
    }

    #[tokio::test]
    async fn connections_share_one_reading_until_the_file_changes() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, key_text::line(&key(1))).unwrap();
        let written = fs::metadata(&file).unwrap().modified().unwrap();
        let listed = AuthorizedKeys::open(file.path()).unwrap();
        tokio::time::sleep(TIME_RESOLUTION + Duration::from_millis(100)).await;
        assert!(listed.lists(&key(1)).await);

        // Another reading would lose this key.
        listed.0.lock().await.keys.extend(digest(&key(2)));
        assert!(listed.clone().lists(&key(2)).await);

        fs::write(&file, key_text::line(&key(3))).unwrap();
        if cfg!(unix) {
            file.as_file().set_modified(written).unwrap();
        }
        for (seed, is_listed) in [(1, false), (2, false), (3, true)] {
            assert_eq!(listed.lists(&key(seed)).await, is_listed);
        }
    }
}
