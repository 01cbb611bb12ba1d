//! Keys as text: in files as editors and shells save them, and for showing.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use russh::keys::{HashAlg, PublicKey};

const LARGEST: u64 = 16 * 1024 * 1024;

/// Reads a regular file of up to 16 MiB, and [`decode`]s it.
pub(super) fn read(path: &Path) -> io::Result<String> {
    // Opening a FIFO would wait for ever.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
    }
    let mut bytes = Vec::new();
    if File::open(path)?.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 > LARGEST {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than 16 MiB"));
    }
    Ok(decode(&bytes))
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark, as Windows PowerShell's `>` writes it. Keys
/// are ASCII, so only a comment in another encoding comes out garbled. Every line ends in LF.
pub(super) fn decode(bytes: &[u8]) -> String {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    // Files that were joined together have a mark at the start of each part.
    text.replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n")
}

/// OpenSSH's one-line form, with no comment.
pub(super) fn line(key: &PublicKey) -> String {
    PublicKey::from(key.key_data().clone()).to_string()
}

pub(super) fn fingerprint(key: &PublicKey) -> String {
    key.fingerprint(HashAlg::Sha256).to_string()
}

/// Whether `word` looks like the start of a public key in OpenSSH's one-line form.
pub(super) fn is_key_type(word: &str) -> bool {
    ["ssh-", "ecdsa-", "sk-"].iter().any(|prefix| word.starts_with(prefix))
}

pub(super) fn is_certificate_type(word: &str) -> bool {
    word.ends_with("-cert-v01@openssh.com")
}
