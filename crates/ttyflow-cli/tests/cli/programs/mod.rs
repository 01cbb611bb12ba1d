//! Real OpenSSH, Chromium, tmux and asciinema, on loopback.

#[path = "../../../../ttyflow-net/tests/net/programs/page/browser.rs"]
#[allow(dead_code, reason = "the page's own tests use the rest")]
mod browser;
mod rig;

use std::fs;

use tempfile::TempDir;
use tokio::process::Command;
use ttyflow_net::Web;

use self::browser::{Browser, Device, Engine};
use self::rig::{Cable, Tmux, make_key, run, ssh, start_sshd};
use crate::support::{
    Served, TTYFLOW, address_of, is_running, look_for, soon, wait_until, word_after,
};

const BASH: [&str; 6] = ["env", "PS1=READY>", "HISTFILE=", "bash", "--norc", "--noprofile"];

async fn wait_for(wanted: &str, look: impl AsyncFnMut() -> String) {
    look_for(wanted, look).await;
}

/// A server that needs no CDN.
async fn serve(options: &str, program: &[&str]) -> Served {
    let folder = TempDir::new().unwrap();
    let mut npm = Command::new("npm");
    npm.args(Web::INSTALL_COMMAND.split(' ').skip(1));
    run(npm.args(["--no-audit", "--no-fund", "--ignore-scripts", "--prefix"]).arg(folder.path()))
        .await;
    Served::start_in(folder, &format!("--node-modules node_modules {options}"), program).await
}

async fn cable_to_ssh(served: &Served, label: &str) -> Cable {
    Cable::to(format!("127.0.0.1:{}", word_after(served.line(label), "-p")).parse().unwrap()).await
}

async fn log_in(cable: &Cable, password: &str) -> Tmux {
    let user = Tmux::start(&ssh(cable.port(), "")).await;
    user.sees("assword").await;
    user.enters(password).await;
    user
}

async fn enter(browser: &mut Browser, line: &str) {
    browser.call("Input.insertText", serde_json::json!({"text": line})).await;
    browser.press("Enter").await;
}

#[tokio::test]
#[ignore = "needs ssh, tmux, chromium and npm"]
async fn openssh_and_chromium_each_get_a_bash_and_resume_it_after_a_cut() {
    let served = serve("", &BASH).await;
    let secret = word_after(served.line("SSH"), "password");
    let cable = cable_to_ssh(&served, "SSH").await;
    let stranger = log_in(&cable, "wrong").await;
    assert!(!stranger.sees("Permission denied").await.contains("READY>"));
    drop(stranger);

    let user = log_in(&cable, secret).await;
    user.sees("READY>").await;
    user.enters("word=ssh; echo $word$((1+1))").await;
    user.sees("ssh2").await;
    cable.cut();
    user.sees("status=255.").await;

    let web = Cable::to(address_of(served.url("Web"))).await;
    let page = format!("http://127.0.0.1:{}/?secret=", web.port());
    let mut browser = Browser::start(Engine::Chromium, Device::Desktop).await;
    browser.go_to(&format!("{page}wrong")).await;
    browser.sees("Access denied.").await;
    browser.go_to(&format!("{page}{secret}")).await;
    browser.sees("READY>").await;
    enter(&mut browser, "echo [$word]; word=web").await;
    browser.sees("[]").await;
    web.cut();
    enter(&mut browser, "echo $word$((1+2))").await;
    browser.sees("web3").await;
    assert!(web.connections_since_cut() > 0);
    browser.quit().await;

    let user = log_in(&cable, secret).await;
    user.sees("ssh2").await;
    user.enters("echo $word$((1+3)); exit 4").await;
    assert!(user.sees("status=4.").await.contains("ssh4"));
    user.assert_restored().await;
}

#[tokio::test]
#[ignore = "needs ssh, tmux, chromium and npm"]
async fn the_keys_of_watchers_in_openssh_and_chromium_do_nothing() {
    let served = serve("--shared", &BASH).await;
    let [typing, watching] =
        ["SSH", "SSH, to watch"].map(|it| word_after(served.line(it), "password"));
    let cable = cable_to_ssh(&served, "SSH").await;
    let typist = log_in(&cable, typing).await;
    typist.sees("READY>").await;
    typist.enters("word=kept; echo $word$((1+1))").await;
    typist.sees("kept2").await;
    // The watcher has the same user name, and must not get the session that this leaves.
    cable.cut();
    typist.sees("status=255.").await;

    let watcher = log_in(&cable, watching).await;
    watcher.sees("kept2").await;
    watcher.enters("word=spoilt").await;
    watcher.presses(&["C-d", "C-c"]).await;
    watcher.sees("status=0.").await;

    let mut browser = Browser::start(Engine::Chromium, Device::Desktop).await;
    browser.go_to(served.url("Web, to watch")).await;
    browser.sees("kept2").await;
    enter(&mut browser, "word=spoilt").await;
    browser.press("Control+c").await;
    browser.sees("The session has ended.").await;
    browser.quit().await;

    let typist = log_in(&cable, typing).await;
    typist.sees("kept2").await;
    typist.enters("echo $word$((1+2))").await;
    assert!(!typist.sees("kept3").await.contains("spoilt"));
}

#[tokio::test]
#[ignore = "needs ssh, tmux, chromium and npm"]
async fn a_wrapped_line_is_copied_whole_for_as_long_as_it_wraps() {
    // The line is scrolled up and down. Then the same cells are drawn as lines of their own.
    let script = r#"line=$(seq -s '' 150); cols=$(stty size | cut -d ' ' -f 2)
        seq 100; printf '%s\nfirst\n' $line; read _
        seq 3; echo second; read _
        printf '\033[H\033[3L\033[Hthird'; read _
        printf '\033[2J\033[H%s\nfourth' $line; read _
        printf '\033[2J\033[H'; echo $line | fold -w $cols; echo "cols $cols ."; read _"#;
    let served = serve("", &["sh", "-c", script]).await;
    let cable = cable_to_ssh(&served, "SSH").await;
    let user = log_in(&cable, word_after(served.line("SSH"), "password")).await;
    let mut browser = Browser::start(Engine::Chromium, Device::Desktop).await;
    browser.go_to(served.url("Web")).await;
    let line: String = (1..=150).map(|number| number.to_string()).collect();
    for (step, wanted) in [
        ("first", format!("\n100\n{line}\nfirst")),
        ("second", format!("\n100\n{line}\nfirst\n\n1\n2\n3\nsecond")),
        ("third", format!("\n100\n{line}\nfirst")),
        ("fourth", format!("{line}\nfourth")),
    ] {
        user.sees(step).await;
        user.can_copy(&wanted).await;
        user.enters("").await;
        browser.sees(step).await;
        look_for(&wanted, async || browser.lines().await).await;
        browser.press("Enter").await;
    }
    let folded = |shown: &str| {
        let rows = line.as_bytes().chunks(word_after(shown, "cols").parse().unwrap());
        String::from_utf8(rows.collect::<Vec<_>>().join(&b'\n')).unwrap()
    };
    user.can_copy(&folded(&user.sees(" .").await)).await;
    let shown = look_for(" .", async || browser.lines().await).await;
    look_for(&folded(&shown), async || browser.lines().await).await;
    browser.quit().await;
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn listed_keys_enter_and_resume_and_a_command_is_refused() {
    let folder = TempDir::new().unwrap();
    let (listed, other) = (make_key(&folder, "listed").await, make_key(&folder, "other").await);
    let served =
        Served::start_in(folder, "--authorized-keys listed.pub --resume-time never", &BASH).await;
    let cable = cable_to_ssh(&served, "SSH").await;
    let with_key =
        |key: &str, words| format!("{} {words}", ssh(cable.port(), &format!("-t -i {key}")));
    Tmux::start(&with_key(&other, "")).await.sees("Permission denied (publickey)").await;
    let shown = Tmux::start(&with_key(&listed, "touch spoilt")).await.sees("status=").await;
    assert!(!shown.contains("status=0") && !served.path("spoilt").exists());

    let user = Tmux::start(&with_key(&listed, "")).await;
    user.sees("READY>").await;
    user.enters("echo key$((1+1))").await;
    user.sees("key2").await;
    cable.cut();
    Tmux::start(&with_key(&listed, "")).await.sees("key2").await;
}

#[tokio::test]
#[ignore = "needs ssh"]
async fn a_shell_runs_all_that_is_piped_to_ssh() {
    for options in ["", "--shared"] {
        let folder = TempDir::new().unwrap();
        let key = make_key(&folder, "key").await;
        let options = format!("--authorized-keys key.pub {options}");
        let served = Served::start_in(folder, &options, &BASH).await;
        let port = word_after(served.line("SSH"), "-p").parse().unwrap();
        let ssh = ssh(port, &format!("-tt -i {key}"));
        let input = r"sleep 1\necho piped$((1+1))\nexit 4\n";
        let script = format!("printf '{input}' | TERM=xterm {ssh}; echo status=$?");
        let output = soon(Command::new("sh").args(["-c", &script]).output()).await.unwrap();
        let shown = String::from_utf8_lossy(&output.stdout);
        assert!(shown.contains("piped2") && shown.contains("status=4"), "{options}: {shown:?}");
        // The replies would be left for the user's shell.
        assert!(!shown.contains("\x1b[c") && !shown.contains("\x1b[5n"), "{options}: {shown:?}");
    }
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn a_program_that_ends_during_a_break_keeps_its_output_and_status_for_the_user() {
    let folder = TempDir::new().unwrap();
    let go = folder.path().join("go");
    let script = "echo pid $$ .; until [ -e \"$0\" ]; do sleep 0.05; done; echo result $$; exit 4";
    let served = Served::start("", &["sh", "-c", script, go.to_str().unwrap()]).await;
    let cable = cable_to_ssh(&served, "SSH").await;
    let password = word_after(served.line("SSH"), "password");
    let user = log_in(&cable, password).await;
    let pid = word_after(&user.sees(" .").await, "pid").to_owned();
    cable.cut();
    wait_until(|| std::fs::read_to_string(served.path("log")).unwrap().contains("detached")).await;
    std::fs::write(go, "").unwrap();
    wait_until(|| !is_running(&pid)).await;
    // A server that did not wait would have ended the session by now.
    tokio::time::sleep(std::time::Duration::from_millis(500)).await;

    let user = log_in(&cable, password).await;
    let shown = user.sees("status=4.").await;
    assert_eq!(shown.matches(&format!("result {pid}")).count(), 1, "{shown}");
    user.assert_restored().await;
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn a_program_ends_once_its_resume_time_is_over() {
    for time in ["0", "1s"] {
        let served = Served::start(&format!("--resume-time {time}"), &BASH).await;
        let cable = cable_to_ssh(&served, "SSH").await;
        let user = log_in(&cable, word_after(served.line("SSH"), "password")).await;
        user.sees("READY>").await;
        user.enters("echo pid $$ $((40+2)).").await;
        let shown = user.sees(" 42.").await;
        cable.cut();
        wait_until(|| !is_running(word_after(&shown, "pid"))).await;
        let log = std::fs::read_to_string(served.path("log")).unwrap();
        assert_eq!(log.contains("detached"), time != "0", "{log}");
    }
}

#[tokio::test]
#[ignore = "needs ssh and tmux"]
async fn over_ssh_a_stranger_with_an_empty_password_only_watches() {
    let served = Served::start("--shared --anyone-may-watch --password-env PASSWORD", &BASH).await;
    let cable = cable_to_ssh(&served, "SSH").await;
    let stranger = log_in(&cable, "").await;
    stranger.sees("READY>").await;
    stranger.enters("word=spoilt").await;
    stranger.presses(&["C-c"]).await;
    stranger.sees("status=0.").await;
    let owner = log_in(&cable, "open sesame").await;
    owner.sees("READY>").await;
    owner.enters("echo [$word]").await;
    owner.sees("[]").await;
}

#[tokio::test]
#[ignore = "needs sshd, ssh, tmux, less and asciinema"]
async fn bash_runs_through_sshd_and_asciinema_plays_its_recording() {
    let folder = TempDir::new().unwrap();
    let (key, cast) = (make_key(&folder, "key").await, folder.path().join("bash.cast"));
    let remote =
        format!("env LANG=C.UTF-8 {TTYFLOW} run --record {} -- {}", cast.display(), BASH.join(" "));
    let ssh = ssh(start_sshd(&key).await, &format!("-t -i {key}"));
    let user = Tmux::start(&format!("{ssh} \"{}\"", remote.replace('>', "\\>"))).await;
    user.sees("READY>").await;
    user.enters("yes flood").await;
    user.sees("flood\nflood\nflood").await;
    user.presses(&["C-c"]).await;
    user.sees("READY>").await;
    user.enters("clear; seq -f 'page %g.' 500 | less").await;
    user.sees("page 1.").await;
    user.presses(&["G"]).await;
    user.sees("page 500.").await;
    // A recording has 60 pictures a second at most, so it can miss one that goes at once.
    wait_until(|| fs::read_to_string(&cast).unwrap().contains("(END)")).await;
    user.presses(&["q"]).await;
    user.sees("READY>").await;
    user.enters("seq -f 'line %g.' 100; echo 界$((1+1))").await;
    assert!(!user.sees("界2").await.contains("line 70."));
    user.presses(&["S-PPage"]).await;
    user.sees("line 70.").await;
    user.enters("exit 6").await;
    user.sees("status=6.").await;
    user.assert_restored().await;
    let history = user.history().await;
    assert!(history.contains("line 1.\nline 2.") && !history.contains("page 500."), "{history}");

    let played = Tmux::start(&format!("asciinema play -i 0.05 {}", cast.display())).await;
    played.sees("status=0.").await;
    played.assert_restored().await;
    let part =
        |text: &str| text[text.find("line 1.").unwrap()..text.find("exit 6").unwrap()].to_owned();
    assert_eq!(part(&played.history().await), part(&history));

    // Cut short, it still plays, and stops on the picture of that moment.
    let whole = fs::read_to_string(&cast).unwrap();
    let end = whole.find("(END)").and_then(|at| Some(at + whole[at..].find('\n')?)).unwrap();
    fs::write(&cast, &whole[..=end]).unwrap();
    let played = Tmux::start(&format!("asciinema play -i 0.05 {}", cast.display())).await;
    assert!(played.sees("status=0.").await.contains("page 499.\npage 500.\n(END)"));
}
