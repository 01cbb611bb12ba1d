//! Commands in the pipelines of a shell. Each script also runs against sshd, as the control.

use std::fs;
use std::io;
use std::time::Duration;

use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio::time::{sleep, timeout};
use ttyflow_net::{Authentication, Command, HostKey, Server, Transport};

use super::run;
use crate::support::{PATIENCE, app};

/// What [`commands`] does, for the shell that sshd starts.
const SHELL_COMMANDS: &str = r#"case $SSH_ORIGINAL_COMMAND in
    flood) yes line ;;
    follow) while echo line; do sleep 0.01; done ;;
    slow) for _ in 1 2 3 4 5 6 7 8; do sleep 0.4; echo line; done ;;
    deaf) echo ready; while echo line >&2; do sleep 0.1; done ;;
    cat) cat ;;
esac"#;

async fn commands(mut command: Command) -> io::Result<()> {
    let name = command.arguments()[0].clone();
    let (stdin, stdout, stderr) = command.streams();
    let pause = |milliseconds| sleep(Duration::from_millis(milliseconds));
    match name.as_str() {
        "flood" => loop {
            stdout.write_all("line\n".repeat(1000).as_bytes()).await?;
        },
        "follow" => loop {
            stdout.write_all(b"line\n").await?;
            pause(10).await;
        },
        "slow" => {
            for _ in 0..8 {
                pause(400).await;
                stdout.write_all(b"line\n").await?;
            }
        }
        "deaf" => {
            stdout.write_all(b"ready\n").await?;
            loop {
                stderr.write_all(b"line\n").await?;
                pause(100).await;
            }
        }
        _ => drop(tokio::io::copy(stdin, stdout).await?),
    }
    Ok(())
}

/// A folder with an `ssh_config` that has two hosts, `ttyflow` and `sshd`, with the same commands.
/// sshd listens nowhere: `ssh` starts one on a pipe for each connection.
struct Hosts {
    folder: TempDir,
    _server: Server,
}

impl Hosts {
    async fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        for key in ["host_key", "user_key"] {
            let mut keygen = tokio::process::Command::new("ssh-keygen");
            run(keygen.args(["-t", "ed25519", "-N", "", "-f"]).arg(path(key))).await;
        }
        let host_key = HostKey::load_or_create(path("host_key")).unwrap();
        fs::write(path("known_hosts"), format!("site {}\n", host_key.public_key())).unwrap();
        let listed = Authentication::authorized_keys(path("user_key.pub")).unwrap();
        let server = Server::builder().commands(commands).build(app);
        let address = server.listen("127.0.0.1:0", Transport::ssh(host_key, listed)).await;

        let (here, port) = (folder.path().display(), address.unwrap().port());
        // With another home, the shell reads none of the user's files, which may be slow or print.
        let sshd_config = format!(
            "HostKey {here}/host_key\nAuthorizedKeysFile {here}/user_key.pub\nStrictModes no\n\
             PasswordAuthentication no\nPermitUserRC no\nForceCommand sh {here}/commands\n\
             SetEnv HOME={here}\n"
        );
        let ssh_config = format!(
            "IdentityFile {here}/user_key\nIdentitiesOnly yes\nIdentityAgent none\nBatchMode yes\n\
             UserKnownHostsFile {here}/known_hosts\nHostKeyAlias site\nUpdateHostKeys no\n\
             Hostname 127.0.0.1\n\
             Host ttyflow\nPort {port}\n\
             Host sshd\nProxyCommand /usr/sbin/sshd -i -q -f {here}/sshd_config\n"
        );
        fs::write(path("commands"), SHELL_COMMANDS).unwrap();
        fs::write(path("sshd_config"), sshd_config).unwrap();
        fs::write(path("ssh_config"), ssh_config).unwrap();
        Self { folder, _server: server }
    }

    /// Runs `script` with `$ssh` for each host. Nothing may appear on standard error.
    async fn assert_both_print(&self, script: &str, wanted: &str) {
        let on = async |host| {
            let mut shell = tokio::process::Command::new("sh");
            shell.args(["-c", &format!("exec 2>&1; {script}")]).current_dir(&self.folder);
            shell.env("ssh", format!("ssh -F ssh_config {host}")).env("host", host);
            // Some scripts exchange keys dozens of times, which is slow in a debug build.
            let output = timeout(5 * PATIENCE, run(&mut shell)).await;
            assert_eq!(output.as_deref(), Ok(wanted), "on {host}: {script}");
        };
        tokio::join!(on("sshd"), on("ttyflow"));
    }
}

/// One for each way in which packets are framed, and compression.
const FRAMINGS: [&str; 5] = [
    "-c chacha20-poly1305@openssh.com",
    "-c aes128-gcm@openssh.com",
    "-c aes128-ctr -m hmac-sha2-512",
    "-c aes256-ctr -m hmac-sha2-512-etm@openssh.com",
    "-C",
];

#[tokio::test]
#[ignore = "needs ssh and sshd"]
async fn a_command_ends_when_its_reader_does() {
    let hosts = Hosts::start().await;
    for framing in FRAMINGS {
        for command in ["flood", "follow"] {
            let script = format!("$ssh {framing} {command} </dev/null | head -n 1");
            hosts.assert_both_print(&script, "line\n").await;
        }
    }
    for script in [
        // A pager reads a little, waits for its user, and quits. Input stays open, as a tty does.
        "mkfifo $host; $ssh flood <>$host | { head -n 1; sleep 1; }",
        "$ssh -o RekeyLimit=64K flood | head -n 200000 | tail -n 1",
        "yes line | $ssh cat | head -n 1",
    ] {
        hosts.assert_both_print(script, "line\n").await;
    }
}

#[tokio::test]
#[ignore = "needs ssh and sshd"]
async fn a_reader_that_goes_while_keys_are_exchanged_is_noticed() {
    let hosts = Hosts::start().await;
    // Each packet of output starts an exchange. The client's part in it is small, or else large.
    for (exchange, tries) in [("curve25519-sha256", 8), ("diffie-hellman-group14-sha256", 2)] {
        let options = format!("-o KexAlgorithms={exchange} -o RekeyLimit=4K");
        let script = format!("$ssh {options} flood </dev/null | head -n 1");
        for _ in 0..tries {
            hosts.assert_both_print(&script, "line\n").await;
        }
    }
}

#[tokio::test]
#[ignore = "needs ssh and sshd"]
async fn neither_keep_alives_nor_new_keys_pass_for_a_reader_that_has_gone() {
    let hosts = Hosts::start().await;
    // This exchange has two more packets, one of them small. It is slow, so it is tried only once.
    let by_group =
        "$ssh -o KexAlgorithms=diffie-hellman-group-exchange-sha256 -o 'RekeyLimit=1G 2' slow";
    hosts.assert_both_print(by_group, &"line\n".repeat(8)).await;
    for framing in FRAMINGS {
        let ssh = format!("$ssh {framing} -o ServerAliveInterval=1 -o ServerAliveCountMax=60");
        let quiet = format!("{{ sleep 3; seq 3; }} | {ssh} cat");
        // On a busy machine a second is up just after the login, which russh cannot take with `-C`.
        let renewal = if framing == "-C" { "" } else { "-o 'RekeyLimit=1G 1'" };
        let slow = format!("{ssh} {renewal} slow | uniq -c | tr -d ' '");
        let busy = format!("seq 40000 | {ssh} -o RekeyLimit=64K cat | tail -n 1");
        tokio::join!(
            hosts.assert_both_print(&quiet, "1\n2\n3\n"),
            hosts.assert_both_print(&slow, "8line\n"),
            hosts.assert_both_print(&busy, "40000\n"),
        );
    }
}

#[tokio::test]
#[ignore = "needs ssh and sshd"]
async fn a_command_that_does_not_read_its_input_starves_no_other_on_its_connection() {
    let script = "yes | $ssh -M -S $host.socket deaf >$host.out 2>/dev/null & master=$!
        until [ -s $host.out ]; do sleep 0.1; done; sleep 0.5
        seq 1000000 | $ssh -S $host.socket -o ProxyCommand=false cat | tail -n 1
        $ssh -S $host.socket -o ProxyCommand=false follow </dev/null | head -n 1
        kill $master";
    Hosts::start().await.assert_both_print(script, "1000000\nline\n").await;
}
