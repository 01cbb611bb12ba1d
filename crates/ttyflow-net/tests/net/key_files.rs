//! Host keys and `authorized_keys`, as they are found on disk.

use std::fs;
use std::io::Write;

use russh::keys::ssh_key::Mpint;
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::ssh_key::public::{KeyData, RsaPublicKey, SkEd25519};
use russh::keys::{PrivateKey, PublicKey};
use tempfile::NamedTempFile;
use ttyflow_net::{Authentication, Error, HostKey};

use crate::authentication::{admits, line};
use crate::log;
use crate::support::assert_contains;

/// A key in the form that version 0.1.0 saves. Every later version has to open it.
const SAVED_HOST_KEY: &str = include_str!("../fixtures/test_only_host_key");
/// Its private half, in place of random bytes.
const SAVED_SEED: &[u8; 32] = b"ttyflow test key, not a secret!!";

/// It has mode 0600.
fn file_of(contents: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(contents.as_ref()).unwrap();
    file
}

#[test]
fn a_saved_host_key_opens() {
    let wanted = PrivateKey::from(Ed25519Keypair::from_seed(SAVED_SEED));
    let from_windows = format!("\u{feff}{}\r\n", SAVED_HOST_KEY.replace('\n', "\r\n"));
    let from_powershell: Vec<u8> = from_windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [SAVED_HOST_KEY.as_bytes(), from_windows.as_bytes(), &from_powershell] {
        let key = HostKey::load_or_create(file_of(bytes)).unwrap();
        assert_eq!(key.public_key(), wanted.public_key().to_string().trim_end());
    }
}

#[test]
fn servers_that_start_together_make_one_key() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("host_key");
    let start = || HostKey::load_or_create(&path).unwrap().fingerprint();
    let fingerprints = std::thread::scope(|scope| {
        [(); 8].map(|()| scope.spawn(start)).map(|thread| thread.join().unwrap())
    });
    assert_eq!(fingerprints, [(); 8].map(|()| start()));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert!(fs::read_to_string(&path).unwrap().starts_with("-----BEGIN OPENSSH PRIVATE KEY-----"));
    assert_ne!(start(), HostKey::load_or_create(folder.path().join("2")).unwrap().fingerprint());
}

#[cfg(unix)]
#[test]
fn a_host_key_is_kept_from_other_users() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("host_key");
    HostKey::load_or_create(&path).unwrap();
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
    fs::set_permissions(&path, fs::Permissions::from_mode(0o644)).unwrap();
    assert_contains(&HostKey::load_or_create(&path).unwrap_err().to_string(), "chmod 600");
}

#[test]
fn a_file_that_is_no_host_key_is_reported_and_left_alone() {
    for text in ["hello", &SAVED_HOST_KEY[..200]] {
        let file = file_of(text);
        let error = HostKey::load_or_create(&file).unwrap_err();
        assert_contains(&error.to_string(), "not a private key in OpenSSH's format");
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path(), &folder.path().join("missing/host_key")] {
        let error = HostKey::load_or_create(path).unwrap_err();
        assert!(matches!(error, Error::File { path: named, .. } if named == path));
    }
}

#[tokio::test(start_paused = true)]
async fn authorized_keys_is_read_as_people_save_it() {
    let (first, second) = (line(1), line(2).replace(' ', "\t"));
    let text = format!("{first} Zoë's laptop\n\n  # {}\n \t{second}  ", line(3));
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let saved: [Vec<u8>; _] = [
        text.clone().into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|c| c as u8).collect(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!("\u{feff}{first}\r\n\u{feff}{second}\r\n").into(),
        format!("no-X11-forwarding,no-port-forwarding {first}\nrestrict,pty {second}").into(),
    ];
    for (bytes, number) in saved.iter().zip(0..) {
        let file = file_of(bytes);
        let listed = Authentication::authorized_keys(&file).unwrap();
        for (seed, is_listed) in [(1, true), (2, true), (3, false)] {
            assert_eq!(admits(&listed, seed).await, is_listed, "key {seed} of file {number}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_line_that_cannot_be_honoured_in_full_is_logged_by_number_and_lets_nobody_in() {
    log::start();
    let key = line(1);
    let on_token = SkEd25519::new(Ed25519Keypair::from_seed(SAVED_SEED).public, "ssh:");
    let on_token = PublicKey::from(KeyData::SkEd25519(on_token)).to_string();
    let number = |bytes: &[u8]| Mpint::from_bytes(bytes).unwrap();
    let huge = RsaPublicKey::new(number(&[1, 0, 1]), number(&[0x7f; 2048])).unwrap();
    let huge = PublicKey::from(KeyData::Rsa(huge)).to_string();
    for (bad, problem) in [
        (huge, "1024 to 8192 bits, and this has 16384"),
        (format!("from=\"192.0.2.1\" {key}"), "\"from\" is not enforced"),
        (format!("no-port-forwarding,command=\"a, b\" {key}"), "\"command\" is not enforced"),
        (format!("command=\"echo {key} \" {}", line(2)), "\"command\" is not enforced"),
        (format!("cert-authority {key}"), "\"cert-authority\" is not enforced"),
        (format!("no-pty {key}"), "\"no-pty\" is not enforced"),
        (on_token, "its touch is not enforced"),
        (format!("restrict {key}"), "forbids a terminal"),
        (format!("pty,restrict {key}"), "forbids a terminal"),
        (format!("{key} laptop{}", line(2)), "second key"),
        (key.replace("ssh-ed25519", "ssh-ed25519-cert-v01@openssh.com"), "this is a certificate"),
        (key[..40].to_owned(), "damaged or cut short"),
        (key[40..].to_owned(), "no key type"),
        ("ssh-ed25519".to_owned(), "no key after"),
        (SAVED_HOST_KEY.to_owned(), "private key"),
    ] {
        let file = file_of(format!("# staff\r\n{}\r\n{bad}\r\n{}", line(3), line(4)));
        let listed = Authentication::authorized_keys(&file).unwrap();
        for (seed, is_listed) in [(1, false), (2, false), (3, true), (4, true)] {
            assert_eq!(admits(&listed, seed).await, is_listed, "key {seed} beside {bad}");
        }
        let logged = log::lines_with(&format!("{}, line 3: ", file.path().display()));
        assert_eq!(logged.len(), 1, "{logged:?}");
        assert_contains(&logged[0], problem);
    }
}

#[test]
fn a_host_key_loads_from_bytes_also_as_pkcs8() {
    let key = PrivateKey::from(Ed25519Keypair::from_seed(SAVED_SEED));
    let mut pkcs8 = Vec::new();
    russh::keys::encode_pkcs8_pem(&key, &mut pkcs8).unwrap();
    let indented = SAVED_HOST_KEY.replace('\n', "\r\n  ");
    for bytes in [SAVED_HOST_KEY.as_bytes(), indented.as_bytes(), &pkcs8] {
        let loaded = HostKey::from_bytes(bytes).unwrap();
        assert_eq!(loaded.public_key(), key.public_key().to_string().trim_end());
    }
    for length in 0..pkcs8.len() / 2 {
        let error = HostKey::from_bytes(&pkcs8[..length]).unwrap_err();
        assert!(matches!(error, Error::HostKey { path: None, .. }), "{error}");
    }
}

#[test]
fn a_host_key_that_was_spoiled_on_its_way_gets_an_error_that_names_how() {
    let certificate = line(1).replace("ssh-ed25519", "ssh-ed25519-cert-v01@openssh.com");
    for (text, cause) in [
        (String::new(), "it is empty"),
        (" \r\n".into(), "it is empty"),
        (SAVED_HOST_KEY.replace('\n', "\\n"), "written out as \\n"),
        (SAVED_HOST_KEY.replace('\n', "\\r\\n"), "written out as \\n"),
        (SAVED_HOST_KEY.replace('\n', " "), "line breaks have been lost"),
        (format!("\"{SAVED_HOST_KEY}\""), "in quotes"),
        (format!("{} root@host\n", line(1)), "this is a public key"),
        (format!("example.com {}", line(1)), "this is a public key"),
        ("-----BEGIN PUBLIC KEY-----\nAAAA\n".into(), "this is a public key"),
        (certificate, "this is a certificate"),
        ("-----BEGIN CERTIFICATE-----\nAAAA\n".into(), "this is a certificate"),
    ] {
        assert_contains(&HostKey::from_bytes(&text).unwrap_err().to_string(), cause);
        assert_contains(&HostKey::load_or_create(file_of(&text)).unwrap_err().to_string(), cause);
    }
}
