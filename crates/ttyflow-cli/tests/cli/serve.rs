//! `ttyflow serve`, through its web transport.

use base64::prelude::{BASE64_STANDARD, Engine};
use rustix::process::Signal;
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::{SH, Served, WebUser, address_of, is_running, soon, wait_until, word_after};

async fn at_prompt(url: &str) -> WebUser {
    let mut user = WebUser::open(url).await;
    user.sees("READY>").await;
    user
}

async fn shell_pid(user: &mut WebUser) -> String {
    user.types("echo pid $$ $((40+2)).\r").await;
    word_after(&user.sees(" 42.").await, "pid").into()
}

async fn with_password(url: &str, password: &str) -> Result<WebUser, u16> {
    let login = format!("Basic {}", BASE64_STANDARD.encode(format!("me:{password}")));
    WebUser::try_open(url, Some(("authorization", &login))).await
}

#[tokio::test]
async fn by_default_it_is_on_loopback_behind_a_new_secret_with_a_process_for_each() {
    let (served, other) = (Served::start("", &SH).await, Served::start("", &SH).await);
    let url = served.url("Web");
    let (base, secret) = url.split_once("?secret=").unwrap();
    assert!(address_of(url).ip().is_loopback() && served.line("SSH").contains(" 127.0.0.1 "));
    assert!(secret.len() == 32 && !other.printed.contains(secret));
    for query in
        ["", "?secret=", &format!("?secret={}", &secret[1..]), &format!("?secret={secret}0")]
    {
        assert_eq!(WebUser::try_open(&format!("{base}{query}"), None).await.err(), Some(403));
    }
    let from_elsewhere = WebUser::try_open(url, Some(("origin", "https://example.com"))).await;
    assert_eq!(from_elsewhere.err(), Some(403));

    let (mut first, mut second) = (at_prompt(url).await, at_prompt(url).await);
    let pid = shell_pid(&mut first).await;
    assert_ne!(pid, shell_pid(&mut second).await);
    drop(first);
    wait_until(|| !is_running(&pid)).await;
    second.types("echo last$((1+1)); exit 9\r").await;
    assert!(second.is_closed().await.contains("status 9"));
    assert!(second.text().contains("last2"));
    assert!(!std::fs::read_to_string(served.path("log")).unwrap().contains(secret));
    // Only what the test made, so no host key.
    assert_eq!(std::fs::read_dir(&served.folder).unwrap().count(), 2);
}

#[tokio::test]
async fn the_program_gets_no_word_of_a_clients_and_few_variables() {
    let script = "echo \"$#|$1|$PASSWORD|$OTHER|$GIVEN|$LANG|$TERM|${HOME:+home}|\"; read _";
    let program = ["sh", "-c", script, "sh", "a; b $(c)"];
    let served = Served::start("--env OTHER --env GIVEN=a=b", &program).await;
    let mut user = WebUser::open(&format!("{}&arg=;id&GIVEN=x", served.url("Web"))).await;
    user.sees("1|a; b $(c)||other|a=b|C.UTF-8|xterm-256color|home|").await;
}

#[tokio::test]
async fn a_password_comes_from_a_file_or_a_variable_and_is_never_printed() {
    for option in ["--password-file password", "--password-env PASSWORD"] {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("password"), "open sesame\r\nignored").unwrap();
        let served = Served::start_in(folder, &format!("--web 0 {option}"), &SH).await;
        assert!(!served.printed.contains("sesame") && !served.printed.contains("SSH"));
        let url = served.url("Web");
        assert_eq!(WebUser::try_open(url, None).await.err(), Some(401));
        assert_eq!(with_password(url, "").await.err(), Some(401));
        with_password(url, "open sesame").await.unwrap().sees("READY>").await;
    }
}

#[tokio::test]
async fn a_shared_program_is_one_for_all_and_a_watcher_changes_nothing() {
    let mut served = Served::start("--shared --record all.cast", &SH).await;
    let mut first = at_prompt(served.url("Web")).await;
    let mut second = at_prompt(served.url("Web")).await;
    let mut watcher = at_prompt(served.url("Web, to watch")).await;
    first.resize(20, 70).await;
    first.types("word=shared; echo $word$((1+1))\r").await;
    second.sees("shared2").await;

    // It has left, so all that it sent before has been read.
    watcher.resize(10, 30).await;
    watcher.types("word=spoilt; touch spoilt\r\x04").await;
    watcher.sees("shared2").await;
    watcher.types("\x03").await;
    watcher.is_closed().await;
    first.types("echo $word $(stty size).\r").await;
    second.sees("shared 20 70.").await;
    assert!(!served.path("spoilt").exists());

    let mut watcher = at_prompt(served.url("Web, to watch")).await;
    second.types("echo last$((1+1)); exit 5\r").await;
    for user in [&mut first, &mut second, &mut watcher] {
        assert!(user.is_closed().await.contains("status 5"));
        assert!(user.text().contains("last2"), "{}", user.text());
    }
    assert_eq!(served.ended().await.code(), Some(5));
    assert!(std::fs::read_to_string(served.path("all.cast")).unwrap().contains("last2"));
}

#[tokio::test]
async fn strangers_get_only_what_a_flag_gives_them() {
    let served = Served::start("--shared --anyone-may-watch", &SH).await;
    let base = served.url("Web, to watch");
    assert_eq!(WebUser::try_open(&format!("{base}?secret=guess"), None).await.err(), Some(403));
    let mut stranger = at_prompt(base).await;
    stranger.types("touch spoilt\r\x03").await;
    stranger.is_closed().await;
    shell_pid(&mut at_prompt(served.url("Web")).await).await;
    assert!(!served.path("spoilt").exists());

    let served = Served::start("--anyone-may-enter", &SH).await;
    assert!(!served.printed.contains("secret"));
    shell_pid(&mut at_prompt(served.url("Web")).await).await;
}

#[tokio::test]
async fn read_only_lets_nobody_type() {
    let script = "trap 'stty size' WINCH; echo pid $$ .; while :; do sleep 0.1; done & \
                  until read _; do :; done; touch spoilt";
    for options in ["--read-only", "--read-only --shared"] {
        let served = Served::start(options, &["sh", "-c", script]).await;
        assert!(!served.printed.contains("Web:"));
        let mut user = WebUser::open(served.url("Web, to watch")).await;
        let shown = user.sees(" .").await;
        user.types("typed\r").await;
        if options == "--read-only" {
            user.resize(30, 90).await;
            user.sees("30 90").await;
        }
        user.types("\x03").await;
        user.is_closed().await;
        assert!(!user.text().contains("typed") && !served.path("spoilt").exists());
        assert_eq!(is_running(word_after(&shown, "pid")), options.contains("--shared"));
    }
}

#[tokio::test]
async fn a_signal_ends_every_session_and_leaves_no_child() {
    let stubborn = "trap '' HUP TERM INT; sleep 600 & echo pids $$,$! .; wait";
    for (options, signal) in [("", Signal::TERM), ("--shared", Signal::TERM), ("", Signal::INT)] {
        let mut served = Served::start(options, &["sh", "-c", stubborn]).await;
        let (mut users, mut pids) = (Vec::new(), Vec::new());
        for _ in 0..3 {
            let mut user = WebUser::open(served.url("Web")).await;
            pids.extend(word_after(&user.sees(" .").await, "pids").split(',').map(String::from));
            users.push(user);
        }
        served.signal(signal);
        for user in &mut users {
            user.is_closed().await;
            assert!(user.text().contains("pids "), "{options}: {}", user.text());
        }
        assert_eq!(served.ended().await.code(), Some(0));
        wait_until(|| !pids.iter().any(|pid| is_running(pid))).await;
    }
}

#[tokio::test]
async fn the_limits_hold() {
    let served = Served::start("--max-connections 1 --max-size 40x10", &SH).await;
    let mut user = at_prompt(served.url("Web")).await;
    user.types("stty size\r").await;
    user.sees("10 40").await;
    // The terminal's edge is not the screen's, so nothing may run over that.
    user.types("printf '%050d.\\n' 0\r").await;
    user.sees(&format!("\n{}\n0000000000.", "0".repeat(40))).await;
    let said = WebUser::open(served.url("Web")).await.is_closed().await;
    assert!(said.contains("too many connections"), "{said}");

    let served = Served::start("--max-connections-per-address 2", &SH).await;
    let _users = [at_prompt(served.url("Web")).await, at_prompt(served.url("Web")).await];
    let said = WebUser::open(served.url("Web")).await.is_closed().await;
    assert!(said.contains("from your address: the limit is 2"), "{said}");

    for (option, reason) in
        [("--idle-time 1s", "1s without input"), ("--session-time 1s", "may last 1s")]
    {
        let served = Served::start(option, &SH).await;
        let said = WebUser::open(served.url("Web")).await.is_closed().await;
        assert!(said.contains(reason), "{said}");
    }

    let served = Served::start("--max-failed-logins 2", &SH).await;
    for _ in 0..2 {
        assert!(WebUser::try_open(&format!("{}0", served.url("Web")), None).await.is_err());
    }
    assert_eq!(WebUser::try_open(served.url("Web"), None).await.err(), Some(429));
}

#[tokio::test]
async fn a_client_that_is_sent_away_keeps_the_end_of_what_was_printed() {
    let script = "seq -f '%0200g' 3000; echo last line; exec sleep 600";
    let served = Served::start("--history 10000", &["sh", "-c", script]).await;
    let mut user = WebUser::open(served.url("Web")).await;
    user.sees("last line").await;
    served.signal(Signal::TERM);
    user.is_closed().await;
    assert!(user.text().contains("03000\nlast line"));
}

#[tokio::test]
async fn little_memory_lets_fewer_in_and_the_log_says_so() {
    let served = Served::start("--quiet --max-memory 2MiB", &SH).await;
    let log = std::fs::read_to_string(served.path("log")).unwrap();
    assert!(log.contains("memory limits the connections to 1"), "{log}");
    let _first = at_prompt(served.url("Web")).await;
    let said = WebUser::open(served.url("Web")).await.is_closed().await;
    assert!(said.contains("too many connections"), "{said}");
}

#[tokio::test]
async fn only_a_trusted_proxy_gives_each_client_limits_of_its_own() {
    for (proxy, refusal) in [("127.0.0.1", None), ("127.0.0.2", Some(429))] {
        let options = format!("--max-failed-logins 1 --trusted-proxy {proxy}");
        let served = Served::start(&options, &SH).await;
        let (right, wrong) = (served.url("Web"), format!("{}0", served.url("Web")));
        let from = async |url, client| {
            WebUser::try_open(url, Some(("x-forwarded-for", client))).await.err()
        };
        assert_eq!(from(&wrong, "192.0.2.1").await, Some(403));
        assert_eq!(from(right, "192.0.2.1").await, Some(429));
        assert_eq!(from(right, "192.0.2.2").await, refusal);
    }
}

#[tokio::test]
async fn a_chosen_ssh_port_keeps_its_host_key() {
    let mut first = Served::start("--ssh 0", &SH).await;
    first.signal(Signal::TERM);
    first.ended().await;
    assert!(first.path(".local/share/ttyflow/host_key").exists());
    let fingerprint = first.line("Host key").to_owned();
    assert_eq!(Served::start_in(first.folder, "--ssh 0", &SH).await.line("Host key"), fingerprint);
}

#[tokio::test]
async fn only_with_the_cdn_is_a_browser_elsewhere_sent_there() {
    for (option, is_sent) in [("", false), ("--cdn", true)] {
        let served = Served::start(&format!("--trusted-proxy 127.0.0.1 {option}"), &SH).await;
        let (url, mut page) = (served.url("Web"), Vec::new());
        let query = url.split_once("/?").unwrap().1;
        let request = format!(
            "GET /?{query} HTTP/1.1\r\nHost: 192.0.2.9\r\nX-Forwarded-For: 192.0.2.1\r\n\
             Connection: close\r\n\r\n"
        );
        let mut stream = TcpStream::connect(address_of(url)).await.unwrap();
        stream.write_all(request.as_bytes()).await.unwrap();
        soon(stream.read_to_end(&mut page)).await.unwrap();
        let page = String::from_utf8_lossy(&page);
        assert_eq!(page.contains("https://cdn.jsdelivr.net/"), is_sent, "{page}");
    }
}

#[tokio::test]
async fn on_the_page_the_wheel_scrolls_the_history() {
    for options in ["", "--shared"] {
        let served = Served::start(options, &["sh", "-c", "seq 100; echo last; cat"]).await;
        let mut user = WebUser::open(served.url("Web")).await;
        user.sees("last").await;
        user.turns_wheel_up().await;
        user.sees("[3/78]").await;
    }
}
