//! Help, and the errors for bad arguments.

use std::fs;

use tempfile::TempDir;

use crate::support::{soon, ttyflow};

/// Returns the status, the output and the errors.
async fn run(folder: &TempDir, words: &[&str]) -> (i32, String, String) {
    let output = soon(ttyflow(folder).args(words).output()).await.unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), out, errors)
}

#[tokio::test]
async fn the_manual_names_every_option() {
    let (folder, manual) = (TempDir::new().unwrap(), include_str!("../../../../docs/command.md"));
    for command in ["run", "serve"] {
        let (status, help, _) = run(&folder, &[command, "--help"]).await;
        assert!(status == 0 && help.contains("Examples:") && help.contains("Exit status:"));
        let words = help.split(|c: char| !(c.is_ascii_lowercase() || c == '-'));
        for option in words.filter(|word| word.starts_with("--") && word.len() > 2) {
            assert!(manual.contains(option), "{option}");
        }
    }
}

#[tokio::test]
async fn each_mistake_is_named_and_leaves_nothing() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("notes"), "kept").unwrap();
    fs::write(folder.path().join("empty"), "\n").unwrap();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = format!("serve --shared --web {} touch ran", taken.local_addr().unwrap());
    for (words, status, message) in [
        ("", 2, "Usage: ttyflow"),
        ("sevre", 2, "'serve'"),
        ("run", 2, "<PROGRAM>"),
        ("run --recrod x sh", 2, "'--record'"),
        ("run no-such-program", 127, "cannot run \"no-such-program\": there is no such program"),
        ("serve ls~-l", 127, "give its words without quotes"),
        ("serve notes", 127, "did you mean \"./notes\"?"),
        ("serve ./notes", 126, "no permission to execute it"),
        ("serve /usr/bin", 126, "it is a folder"),
        ("run --record new.cast touch ran", 125, "standard input is not a terminal"),
        ("serve --web 99999 sh", 2, "write a port up to 65535"),
        ("serve --web :80 sh", 2, "such as 0.0.0.0:8080"),
        ("serve --idle-time 10 sh", 2, "a number and a unit"),
        ("serve --idle-time 0s sh", 2, "write never"),
        ("serve --max-size 80 sh", 2, "such as 200x60"),
        ("serve --max-memory 500 sh", 2, "such as 500MiB"),
        ("serve --max-connections 0 sh", 2, "--max-connections"),
        ("serve --origin example.com sh", 2, "a scheme and a host"),
        ("serve --origin https://example.com sh", 125, "pass --cdn"),
        ("serve --env UNSET sh", 2, "write UNSET=VALUE"),
        ("serve --record new.cast sh", 2, "--shared"),
        ("serve --anyone-may-watch sh", 2, "--shared"),
        ("serve --anyone-may-enter --password-env HOME sh", 2, "cannot be used with"),
        ("serve --password-file missing sh", 125, "password from \"missing\": No such file"),
        ("serve --password-file empty sh", 125, "is empty"),
        ("serve --password-env UNSET sh", 125, "the variable UNSET: it is not set"),
        ("serve --authorized-keys missing sh", 125, "missing"),
        ("serve --web 0 --authorized-keys empty sh", 125, "add --ssh PORT"),
        ("serve --web 0 --host-key new sh", 125, "--host-key is for SSH"),
        ("serve --ssh 0 --trusted-proxy 127.0.0.1 sh", 125, "--trusted-proxy is for the web"),
        ("serve --ssh 0 --cdn sh", 125, "add --web PORT"),
        ("serve --trusted-proxy proxy sh", 2, "invalid IP address"),
        ("serve --resume-time 5 sh", 2, "a number and a unit"),
        ("run --overwrite sh", 2, "--record"),
        ("serve --node-modules missing sh", 125, "npm install"),
        ("serve --host-key notes sh", 125, "notes"),
        ("serve --shared --record notes touch ran", 125, "pass --overwrite"),
        (&taken, 125, "in use"),
    ] {
        let split: Vec<_> = words.split_whitespace().map(|word| word.replace('~', " ")).collect();
        let found = run(&folder, &Vec::from_iter(split.iter().map(String::as_str))).await;
        assert!(
            found.0 == status && found.1.is_empty() && found.2.contains(message),
            "{words}: {found:?}"
        );
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    assert_eq!(fs::read_to_string(folder.path().join("notes")).unwrap(), "kept");
}
