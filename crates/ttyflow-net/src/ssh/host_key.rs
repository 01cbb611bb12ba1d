use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use russh::keys::ssh_key::LineEnding;
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::{Algorithm, PrivateKey, decode_secret_key};
use tempfile::NamedTempFile;

use super::key_text;
use crate::error::Error;

/// The key by which SSH clients recognise a server.
///
/// ```
/// # use ttyflow_net::HostKey;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("host_key");
/// let key = HostKey::load_or_create(&path)?;
/// assert_eq!(key.fingerprint(), HostKey::load_or_create(&path)?.fingerprint());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct HostKey(Arc<PrivateKey>);

impl HostKey {
    /// Reads the private key at `path`, in OpenSSH's format, PEM or PKCS#8. If there is no such
    /// file, first saves a new Ed25519 key there, with mode 0600.
    ///
    /// A file is never replaced, and servers that start together end up with the same key.
    ///
    /// # Errors
    ///
    /// [`Error::File`] if the file cannot be read or made. [`Error::HostKey`] if it is not an
    /// Ed25519, ECDSA or RSA private key, has a passphrase, or is open to other users. Its group
    /// may read it, but not write to it. A file that root owns may be readable by all, as a mounted
    /// secret is, if it is read-only or this process is not root's.
    pub fn load_or_create(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let text = match key_text::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                create(path).and_then(|()| key_text::read(path))
            }
            result => result,
        };
        let text = text.map_err(|cause| Error::file(path, cause))?;
        let key = parse(&text).and_then(|key| check_mode(path).map(|()| key));
        let path = Some(path.into());
        key.map(Arc::new).map(Self).map_err(|problem| Error::HostKey { path, problem })
    }

    /// Reads a private key from what its file would hold, as for a key kept in a variable.
    ///
    /// ```no_run
    /// # use ttyflow_net::HostKey;
    /// let key = HostKey::from_bytes(std::env::var("HOST_KEY")?)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::HostKey`] if it is not an Ed25519, ECDSA or RSA private key, or has a
    /// passphrase.
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        let key = parse(&key_text::decode(bytes.as_ref()));
        key.map(Arc::new).map(Self).map_err(|problem| Error::HostKey { path: None, problem })
    }

    /// A new Ed25519 key that is saved nowhere, for a test or a demonstration. A client that has
    /// met an earlier key at the same address will warn its user.
    ///
    /// # Errors
    ///
    /// The system has no random numbers to give.
    pub fn temporary() -> io::Result<Self> {
        generate().map(Arc::new).map(Self)
    }

    /// What a client shows on its first visit: `SHA256:…`.
    pub fn fingerprint(&self) -> String {
        key_text::fingerprint(self.0.public_key())
    }

    /// The public key as it follows the host in a `known_hosts` file: `ssh-ed25519 AAAAC3…`.
    pub fn public_key(&self) -> String {
        key_text::line(self.0.public_key())
    }

    pub(super) fn private_key(&self) -> PrivateKey {
        PrivateKey::clone(&self.0)
    }
}

impl fmt::Debug for HostKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("HostKey").field(&self.fingerprint()).finish()
    }
}

fn generate() -> io::Result<PrivateKey> {
    let mut seed = [0; 32];
    getrandom::fill(&mut seed)?;
    Ok(Ed25519Keypair::from_seed(&seed).into())
}

/// The key gets its name only when it is whole, so a crash cannot leave half of one.
fn create(path: &Path) -> io::Result<()> {
    let text = generate()?.to_openssh(LineEnding::LF).map_err(io::Error::other)?;

    let path = std::path::absolute(path)?;
    // A temporary file has mode 0600 from the start.
    let mut file = NamedTempFile::new_in(path.parent().unwrap_or(&path))
        .map_err(|error| io::Error::from(error.kind()))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    match file.persist_noclobber(&path) {
        Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => Err(failure.error),
        _ => Ok(()),
    }
}

fn parse(text: &str) -> Result<PrivateKey, String> {
    // A key that was pasted into a configuration file is often indented.
    let text = text.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n");
    // PEM says so in a header, and PKCS#8 in its label.
    let is_encrypted = text.contains("Proc-Type: 4,ENCRYPTED")
        || text.contains("-----BEGIN ENCRYPTED")
        || PrivateKey::from_openssh(&text).is_ok_and(|key| key.is_encrypted());
    if is_encrypted {
        return Err("it has a passphrase; remove that with `ssh-keygen -p`".into());
    }
    let key = decode_secret_key(&text, None).map_err(|error| match likely_mistake(&text) {
        Some(mistake) => mistake.to_owned(),
        None => format!("not a private key in OpenSSH's format, PEM or PKCS#8 ({error})"),
    })?;
    match key.algorithm() {
        Algorithm::Ed25519 | Algorithm::Ecdsa { .. } | Algorithm::Rsa { .. } => Ok(key),
        other => Err(format!("{other} keys are not supported")),
    }
}

/// What `text` is instead of a private key, if it is one of the things that are often given.
fn likely_mistake(text: &str) -> Option<&'static str> {
    let Some(first_line) = text.lines().next() else { return Some("it is empty") };
    // A line of `known_hosts` or `ssh-keyscan` has the host before the key.
    let key_type = first_line.split_whitespace().take(2).find(|word| key_text::is_key_type(word));
    let is_private = text.contains("PRIVATE KEY-----");
    Some(if is_private && text.contains("\\n") {
        "its line breaks are written out as \\n; give it real ones, as `HOST_KEY=\"$(cat host_key)\"` \
         does in a shell"
    } else if is_private && first_line.contains("-----END") {
        "its line breaks have been lost; put the variable in double quotes wherever it is passed on"
    } else if is_private && text.starts_with(['"', '\'']) {
        "it is in quotes; remove them"
    } else if key_type.is_some_and(key_text::is_certificate_type)
        || first_line.contains("BEGIN CERTIFICATE")
    {
        "this is a certificate; give the private key that it certifies"
    } else if key_type.is_some() || first_line.contains("PUBLIC KEY") {
        "this is a public key; give the private one, whose file has the same name without .pub"
    } else {
        return None;
    })
}

#[cfg(unix)]
fn check_mode(path: &Path) -> Result<(), String> {
    use std::os::unix::fs::MetadataExt;

    let metadata = std::fs::metadata(path).map_err(|error| error.to_string())?;
    let mode = metadata.mode() & 0o777;
    if is_safe(mode, metadata.uid(), rustix::process::geteuid().as_raw()) {
        return Ok(());
    }
    Err(format!("its mode {mode:04o} lets other users at it; run `chmod 600` on it"))
}

/// Containers are handed their secrets as files that a group may read, or as root's read-only
/// files that everyone may read. The process cannot change the mode of those.
#[cfg(unix)]
fn is_safe(mode: u32, owner: u32, own_user: u32) -> bool {
    const ROOT: u32 = 0;
    let is_mounted_secret = owner == ROOT && (own_user != ROOT || mode & 0o200 == 0);
    let forbidden = if is_mounted_secret { 0o022 } else { 0o027 };
    mode & forbidden == 0
}

#[cfg(not(unix))]
fn check_mode(_: &Path) -> Result<(), String> {
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_a_mounted_secret_may_be_readable_by_all() {
        for (mode, owner, own_user, wanted) in [
            (0o600, 1000, 1000, true),
            (0o440, 0, 1000, true),
            (0o444, 0, 1000, true),
            (0o644, 0, 1000, true),
            (0o444, 0, 0, true),
            (0o644, 0, 0, false),
            (0o446, 0, 1000, false),
            (0o660, 0, 1000, false),
            (0o444, 1000, 1000, false),
            (0o444, 1001, 1000, false),
        ] {
            assert_eq!(
                is_safe(mode, owner, own_user),
                wanted,
                "{mode:o} of {owner} for {own_user}"
            );
        }
    }
}
