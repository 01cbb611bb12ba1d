//! Images on real terminals, judged by their pixels.

#![cfg(target_os = "linux")]

#[path = "../support/screenshot.rs"]
mod screenshot;
mod story;
#[path = "../../../crates/ttyflow-net/tests/net/programs/xterm_js.rs"]
mod xterm_js;
#[path = "../support/xvfb.rs"]
#[allow(dead_code, reason = "other suites use the rest")]
mod xvfb;

use std::time::Duration;

use tokio::time::{sleep, timeout};
use ttyflow::{ColorDepth, Options, TerminalType};
use ttyflow_net::{Server, Transport};

use self::xvfb::Xvfb;

const PATIENCE: Duration = Duration::from_secs(60);

/// Names the terminal's tty, and leaves it to the test.
const SHELL: [&str; 3] = ["sh", "-c", r#"ln -s "$(tty)" tty && exec sleep 600"#];

async fn in_terminal(program: &str, options: &[&str]) {
    let mut display = Xvfb::start();
    display.spawn(display.command(program).args(options).args(SHELL));
    let tty = display.folder().join("tty");
    let started = async {
        while !tty.exists() {
            sleep(Duration::from_millis(50)).await;
        }
    };
    timeout(PATIENCE, started).await.expect("the terminal starts");
    let options = Options::new()
        .terminal_type(TerminalType::load("xterm-256color").unwrap())
        .color_depth(ColorDepth::TrueColor);
    story::tell(program, &display, options.open_device(tty).await.unwrap()).await;
}

#[tokio::test]
#[ignore = "needs xterm and Xvfb"]
async fn xterm_shows_sixel() {
    in_terminal("xterm", &["-ti", "vt340", "-fn", "9x15", "-bg", "black", "-fg", "white", "-e"])
        .await;
}

#[tokio::test]
#[ignore = "needs mlterm and Xvfb"]
async fn mlterm_shows_sixel() {
    in_terminal("mlterm", &["--bg=black", "--fg=white", "--fontsize=18", "-e"]).await;
}

#[tokio::test]
#[ignore = "needs kitty and Xvfb"]
async fn kitty_shows_its_own_protocol() {
    in_terminal("kitty", &["--config=NONE", "-o", "update_check_interval=0"]).await;
}

#[tokio::test]
#[ignore = "needs Chromium, npm and Xvfb"]
async fn chromium_shows_images_in_the_page() {
    let mut display = Xvfb::start();
    let web = xterm_js::install(display.folder());

    let (sender, mut terminals) = tokio::sync::mpsc::unbounded_channel();
    let handler = move |terminal: ttyflow::Terminal| {
        sender.send(terminal.clone()).unwrap();
        async move { _ = terminal.closed().await }
    };
    let server = Server::new(handler);
    let address = server.listen("127.0.0.1:0", Transport::web(web)).await.unwrap();

    let page = format!("--app=http://{address}/");
    let mut flags = vec![
        "--user-data-dir=profile",
        "--window-position=0,0",
        "--window-size=1000,700",
        "--force-color-profile=srgb",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-first-run",
        // Or else a warning about these flags lies over the page.
        "--test-type",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        &page,
    ];
    // It will not start as root with its sandbox on.
    flags.extend(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    display.spawn(display.command("chromium").args(flags));
    let terminal = timeout(PATIENCE, terminals.recv()).await.expect("the page connects").unwrap();
    story::tell("chromium", &display, terminal).await;
}
