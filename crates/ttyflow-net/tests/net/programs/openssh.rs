use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;
use tokio::process::Command;
use ttyflow_net::{Authentication, HostKey, Limits, Server, Transport};

use super::tmux::Tmux;
use super::{run, wait_for};
use crate::commands::commands;
use crate::resuming::resuming;
use crate::support::{Cable, app, assert_contains, limited};

/// A server that lists one key of each type, and knows nothing of the key called `wrong`.
struct Site {
    folder: TempDir,
    port: u16,
    host_key: HostKey,
    server: Server,
}

const KEY_TYPES: [&str; 3] = ["ed25519", "ecdsa", "rsa"];

async fn make_key(folder: &TempDir, name: &str, key_type: &str, passphrase: &str) -> PathBuf {
    let path = folder.path().join(name);
    run(Command::new("ssh-keygen").args(["-t", key_type, "-N", passphrase, "-f"]).arg(&path)).await;
    path
}

impl Site {
    /// With no `host_key_type`, the server makes its own key.
    async fn start(limits: Limits, host_key_type: Option<&str>) -> Self {
        Self::serve(limited(limits), host_key_type, |listed| listed).await
    }

    async fn serve(
        server: Server,
        host_key_type: Option<&str>,
        authentication: fn(Authentication) -> Authentication,
    ) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        let mut listed = String::new();
        for key_type in KEY_TYPES {
            let key = make_key(&folder, key_type, key_type, "").await;
            listed += &fs::read_to_string(key.with_extension("pub")).unwrap();
        }
        fs::write(path("authorized_keys"), listed).unwrap();
        make_key(&folder, "wrong", "ed25519", "").await;
        if let Some(key_type) = host_key_type {
            make_key(&folder, "host_key", key_type, "").await;
        }
        let host_key = HostKey::load_or_create(path("host_key")).unwrap();
        fs::write(path("known_hosts"), format!("site {}\n", host_key.public_key())).unwrap();

        let listed = Authentication::authorized_keys(path("authorized_keys")).unwrap();
        let address = server
            .listen("127.0.0.1:0", Transport::ssh(host_key.clone(), authentication(listed)))
            .await;
        Self { folder, port: address.unwrap().port(), host_key, server }
    }

    async fn ssh(&self, key: &str, options: &str) -> Tmux {
        Tmux::start(&self.command_line(key, options)).await
    }

    fn command_line(&self, key: &str, options: &str) -> String {
        let folder = self.folder.path().display();
        let port = self.port;
        format!(
            "ssh -F none -p {port} -i {folder}/{key} -o IdentitiesOnly=yes -o IdentityAgent=none \
             -o UserKnownHostsFile={folder}/known_hosts -o HostKeyAlias=site \
             -o StrictHostKeyChecking=yes -o SendEnv=LANG ada@127.0.0.1 {options}"
        )
    }
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn ssh_types_resizes_and_reports_the_exit_status() {
    let site = Site::start(Limits::new(), None).await;
    for key_type in KEY_TYPES {
        let tmux = site.ssh(key_type, "-o RekeyLimit=256").await;
        tmux.use_the_app().await;
        tmux.sees("user=Some(\"ada\")").await;
        tmux.sees("lang=Some(\"C.UTF-8\")").await;
        let public_key = fs::read_to_string(site.folder.path().join(format!("{key_type}.pub")));
        tmux.sees(&public_key.unwrap()[..60]).await;
        tmux.press(&["7"]).await;
        tmux.sees("status=7.").await;
        tmux.assert_restored().await;
    }
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn ssh_connects_with_only_the_algorithms_of_an_older_or_a_fips_client() {
    let site = Site::start(Limits::new(), Some("ecdsa")).await;
    for option in [
        "KexAlgorithms=ecdh-sha2-nistp256",
        "KexAlgorithms=ecdh-sha2-nistp384",
        "KexAlgorithms=ecdh-sha2-nistp521",
        "KexAlgorithms=diffie-hellman-group14-sha256",
        "KexAlgorithms=diffie-hellman-group-exchange-sha256",
        "Ciphers=aes128-gcm@openssh.com",
    ] {
        site.ssh("ecdsa", &format!("-o {option}")).await.sees("user=Some(\"ada\")").await;
    }
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn ssh_shows_each_refusal() {
    let site = Site::start(Limits::new(), None).await;
    for (key, options, shown) in [
        ("wrong", "", "Permission denied (publickey)."),
        ("rsa", "-o PubkeyAcceptedAlgorithms=ssh-rsa", "Permission denied (publickey)."),
        ("ed25519", "-T", "This service needs a terminal. Run ssh from one, or add -tt."),
        ("ed25519", "ls", "This service runs no commands."),
        ("ed25519", "-s sftp", "subsystem request failed"),
        ("ed25519", &format!("-W 127.0.0.1:{}", site.port), "administratively prohibited"),
    ] {
        let tmux = site.ssh(key, options).await;
        tmux.sees(shown).await;
        tmux.sees("status=").await;
    }
    let full = Site::start(Limits::new().connections(0), None).await;
    full.ssh("ed25519", "").await.sees("The server has too many connections.").await;
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn host_keys_pass_between_us_and_ssh_keygen() {
    for key_type in [None, Some("ed25519"), Some("ecdsa"), Some("rsa")] {
        let site = Site::start(Limits::new(), key_type).await;
        site.ssh("ed25519", "").await.sees("events=[]").await;
        let path = site.folder.path().join("host_key");
        let listing = run(Command::new("ssh-keygen").arg("-lf").arg(&path)).await;
        assert_contains(&listing, &HostKey::load_or_create(&path).unwrap().fingerprint());
    }
    let folder = tempfile::tempdir().unwrap();
    let locked = make_key(&folder, "locked", "ed25519", "passphrase").await;
    assert_contains(&HostKey::load_or_create(locked).unwrap_err().to_string(), "has a passphrase");
}

#[tokio::test]
#[ignore = "needs ssh"]
async fn host_keys_in_pem_and_pkcs8_have_the_fingerprint_that_clients_know() {
    let folder = tempfile::tempdir().unwrap();
    for key_type in ["ecdsa", "rsa"] {
        let path = make_key(&folder, key_type, key_type, "").await;
        let listing = run(Command::new("ssh-keygen").arg("-lf").arg(&path)).await;
        for format in ["PEM", "PKCS8"] {
            let rewrite = async |old, new| {
                let arguments = ["-p", "-m", format, "-P", old, "-N", new, "-f"];
                run(Command::new("ssh-keygen").args(arguments).arg(&path)).await;
                HostKey::load_or_create(&path)
            };
            let locked = rewrite("", "passphrase").await.unwrap_err();
            assert_contains(&locked.to_string(), "has a passphrase");
            assert_contains(&listing, &rewrite("passphrase", "").await.unwrap().fingerprint());
        }
    }
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn ssh_arrives_with_its_key_or_else_as_a_guest_with_no_prompt() {
    let site = Site::serve(Server::new(app), None, |it| it.or(Authentication::anyone())).await;
    site.ssh("ed25519", "").await.sees("key=Some(").await;
    site.ssh("wrong", "").await.sees("key=None").await;
    site.ssh("wrong", "-o PubkeyAuthentication=no").await.sees("key=None").await;
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn ssh_runs_terminals_and_commands_on_a_shared_compressed_connection() {
    let server = Server::builder().commands(commands).build(app);
    let site = Site::serve(server, None, |listed| listed).await;
    let shared = format!("-S {}/control", site.folder.path().display());
    let master = site.ssh("ed25519", &format!("-M -C -o RekeyLimit=64K {shared}")).await;
    master.sees("events=[]").await;

    // With a key that is not listed, these can get in only through the master.
    let second = site.ssh("wrong", &shared).await;
    second.use_the_app().await;
    let ssh = site.command_line("wrong", &shared);
    let script = format!("seq 200000 | {ssh} cat | tail -n 1; {ssh} what 2>&1; echo status=$?");
    let output = run(Command::new("sh").args(["-c", &script])).await;
    for wanted in ["200000\n", "[\"what\"]\n", "no such command\n", "status=3"] {
        assert_contains(&output, wanted);
    }
    second.press(&["7"]).await;
    second.sees("status=7.").await;
    master.press(&["a"]).await;
    master.sees("events=[a]").await;
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn replies_that_the_tty_of_a_slow_second_ssh_echoed_are_painted_over() {
    let mut site = Site::start(Limits::new(), None).await;
    let path = |name| site.folder.path().join(name);
    let listed = Authentication::authorized_keys(path("authorized_keys")).unwrap();
    let (control, log, pid) = (path("control"), path("log"), path("pid"));
    let cable = Cable::default();
    let transport = Transport::ssh(site.host_key.clone(), listed);
    site.port = cable.listen(&site.server, transport).await.port();
    let master = site.ssh("ed25519", &format!("-M -S {}", control.display())).await;
    master.sees("events=[]").await;

    // It is stopped once the master has its tty, and before it has made that raw.
    cable.freeze();
    let options = format!("-S {} -vvv -E {}", control.display(), log.display());
    let ssh = site.command_line("wrong", &options);
    let second = Tmux::start(&format!("sh -c 'echo $$ >{}; exec {ssh}'", pid.display())).await;
    wait_for("session request sent", async || fs::read_to_string(&log).unwrap_or_default()).await;
    let signal = async |name| {
        let script = format!("kill -{name} $(cat {})", pid.display());
        run(Command::new("sh").args(["-c", &script])).await;
    };
    signal("STOP").await;
    cable.mend();
    second.sees("^[").await;
    second.sees("term=tmux-256color").await;

    signal("CONT").await;
    second.sees_no("^[").await;
    second.use_the_app().await;
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn ssh_resumes_with_its_own_key_whether_or_not_the_break_was_noticed() {
    let mut site = Site::serve(resuming().build(app), None, |listed| listed).await;
    let listed = Authentication::authorized_keys(site.folder.path().join("authorized_keys"));
    let transport = Transport::ssh(site.host_key.clone(), listed.unwrap());
    let cable = Cable::default();
    site.port = cable.listen(&site.server, transport).await.port();

    let first = site.ssh("ed25519", "").await;
    first.use_the_app().await;
    cable.cut();
    first.sees("status=255.").await;

    let stranger = site.ssh("ecdsa", "").await;
    stranger.sees("events=[]").await;
    let second = site.ssh("ed25519", "").await;
    second.sees("alt+x,detached,resumed]").await;
    second.sees("size=90x20 ").await;

    // Another terminal, opened on purpose, takes nothing from one that is in use.
    let extra = site.ssh("ed25519", "").await;
    extra.sees("events=[]").await;
    extra.press(&["q"]).await;
    extra.sees("status=0.").await;
    second.press(&["b"]).await;
    second.sees("resumed,b]").await;

    cable.freeze();
    let third = site.ssh("ed25519", "").await;
    third.sees("resumed,b,detached,resumed]").await;
    third.press(&["7"]).await;
    third.sees("status=7.").await;
    third.assert_restored().await;
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn ssh_asks_for_a_password_beside_anyone_and_an_empty_one_makes_a_guest() {
    let server = Server::new(async |terminal: ttyflow::Terminal| {
        let mut screen = terminal.screen();
        write!(screen, "verified={:?}", terminal.peer().verified_user())?;
        screen.read_key().await.map(drop)
    });
    let either = |_| {
        Authentication::password(|_, password| async move { password == "sesame" })
            .or(Authentication::anyone())
    };
    let site = Site::serve(server, None, either).await;
    for (password, shown) in [("sesame", "verified=Some(\"ada\")"), ("", "verified=None")] {
        let tmux = site.ssh("ed25519", "").await;
        tmux.sees("empty to enter as a guest").await;
        tmux.sees("Password:").await;
        tmux.press(&[password, "Enter"]).await;
        tmux.sees(shown).await;
    }
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn ssh_shows_the_parting_message_after_ctrl_c() {
    let server = Server::new(async |terminal: ttyflow::Terminal| {
        let _ = app(terminal.clone()).await;
        std::io::Write::write_all(&mut terminal.log_writer(), b"Thanks for playing.\n")
    });
    let site = Site::serve(server, None, |listed| listed).await;
    let tmux = site.ssh("ed25519", "").await;
    tmux.sees("events=[]").await;
    tmux.press(&["C-c"]).await;
    tmux.sees("status=130.").await;
    tmux.sees("Thanks for playing.\n").await;
    tmux.assert_restored().await;
}

#[tokio::test]
#[ignore = "needs ssh"]
async fn what_ssh_keygen_writes_beside_a_host_key_is_named_for_what_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let key = make_key(&folder, "key", "ed25519", "").await;
    let public = key.with_extension("pub");
    run(Command::new("ssh-keygen").args(["-h", "-I", "site", "-s"]).arg(&key).arg(&public)).await;
    for (path, cause) in
        [(public, "a public key"), (folder.path().join("key-cert.pub"), "a certificate")]
    {
        assert_contains(&HostKey::load_or_create(path).unwrap_err().to_string(), cause);
    }
}
