//! Logins, settings and scripts that do not load, for which the DevTools protocol is needed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use ttyflow::{MouseTracking, Terminal};
use ttyflow_net::{Server, Transport, Web};

use super::browser::{Browser, Device, Engine};
use super::web;
use crate::programs::wait_for;
use crate::resuming::resuming;
use crate::support::web::fetch;
use crate::support::{ADDRESS, Cable, app, assert_contains, dial};

/// Resizes the window, and returns the size of the terminal in it.
async fn resize(browser: &mut Browser, width: u32, height: u32) -> String {
    const SIZE: &str = "`size=${terminal.cols}x${terminal.rows} `";
    let old = browser.evaluate(SIZE).await;
    browser.set_size(width, height).await;
    browser.until(&format!("{SIZE} !== '{old}'")).await;
    browser.evaluate(SIZE).await
}

#[tokio::test]
#[ignore = "needs chromium and npm"]
async fn logs_in_with_a_password_shows_the_theme_and_takes_the_clipboard() {
    let web = web()
        .password(|_, password| async move { password == "sesame" })
        .title("Tea & <biscuits>")
        .font("\"No Such Font\", monospace", 20)
        .colors((1, 2, 3), (250, 251, 252))
        .palette(std::array::from_fn(|index| (index as u8, 0, 0)));
    let server = Server::new(async |terminal: Terminal| {
        terminal.set_clipboard("copied 世界")?;
        app(terminal).await
    });
    let address = server.listen("127.0.0.1:0", Transport::web(web)).await.unwrap();

    let mut browser = Browser::start(Engine::Chromium, Device::Desktop).await;
    let tab = browser.tab.take();
    let permissions = json!({"permissions": ["clipboardReadWrite", "clipboardSanitizedWrite"]});
    browser.call("Browser.grantPermissions", permissions).await;
    browser.tab = tab;
    browser.go_to(&format!("http://ada:sesame@{address}/")).await;
    browser.sees("user=Some(\"ada\")").await;

    let look = "[document.title, document.body.style.background, terminal.options.fontFamily, \
        terminal.options.fontSize, terminal.options.theme.foreground, \
        terminal.options.theme.brightWhite].join('|')";
    assert_eq!(
        browser.evaluate(look).await,
        "Tea & <biscuits>|rgb(250, 251, 252)|\"No Such Font\", monospace|20|#010203|#0f0000"
    );
    let read = json!({"expression": "navigator.clipboard.readText()", "awaitPromise": true});
    let clipboard = async || browser.call("Runtime.evaluate", read.clone()).await.to_string();
    wait_for("copied 世界", clipboard).await;
    browser.quit().await;
}

#[tokio::test]
#[ignore = "needs chromium and npm"]
async fn types_pastes_clicks_and_resizes() {
    let web = web().authenticate(|request| async move { request.query("name") });
    let server = Server::new(|terminal: Terminal| {
        terminal.set_bracketed_paste(true);
        terminal.set_mouse(MouseTracking::Buttons);
        app(terminal)
    });
    let address = server.listen("127.0.0.1:0", Transport::web(web)).await.unwrap();

    let mut browser = Browser::start(Engine::Chromium, Device::Desktop).await;
    browser.go_to(&format!("http://{address}/")).await;
    browser.sees("Access denied.").await;
    browser.go_to(&format!("http://{address}/?name=ada")).await;
    browser.sees("user=Some(\"ada\")").await;
    for (width, height) in [(600, 300), (1500, 700)] {
        let size = resize(&mut browser, width, height).await;
        browser.sees(&size).await;
    }

    browser.press("a").await;
    browser.press("ArrowUp").await;
    browser.press("Enter").await;
    browser.paste("q 世界").await;
    browser.sees("events=[a,up,enter,paste \"q 世界\"]").await;
    let click = json!({"type": "mousePressed", "x": 2, "y": 2, "button": "left", "clickCount": 1});
    browser.call("Input.dispatchMouseEvent", click).await;
    browser.sees(",mouse ").await;
    browser.paste(&format!("{}the end", "long ".repeat(500))).await;
    browser.sees("the end\"]").await;

    // The default page pins the very files that have just worked.
    let page = fetch(dial(&server, Transport::web(Web::new()), ADDRESS), "GET /", "").await;
    for file in ["css/xterm.css", "lib/xterm.js", "lib/addon-fit.js", "lib/addon-image.js"] {
        let line = page.lines().find(|line| line.contains(&format!("{file}\" integrity"))).unwrap();
        let integrity = line.split('"').find(|part| part.starts_with("sha384-")).unwrap();
        let script = format!(
            "fetch('?asset={file}', {{integrity: '{integrity}'}}).then(() => 'same', String)"
        );
        let check = json!({"expression": script, "awaitPromise": true});
        assert_contains(&browser.call("Runtime.evaluate", check).await.to_string(), "same");
    }

    browser.press("7").await;
    browser.sees("The application exited with status 7.").await;
    assert_eq!(browser.evaluate("terminal.buffer.active.type").await, "normal");
    browser.quit().await;
}

#[tokio::test]
#[ignore = "needs chromium and npm"]
async fn resumes_by_itself_but_only_with_its_token_and_its_login() {
    let is_welcome = Arc::new(AtomicBool::new(true));
    let welcome = is_welcome.clone();
    let web = web().authenticate(move |_| {
        std::future::ready(welcome.load(Ordering::Relaxed).then(|| "ada".to_owned()))
    });
    let server = resuming().build(|terminal: Terminal| {
        terminal.set_bracketed_paste(true);
        app(terminal)
    });
    let cable = Cable::default();
    let page =
        json!({"url": format!("http://{}/", cable.listen(&server, Transport::web(web)).await)});

    let mut browser = Browser::start(Engine::Chromium, Device::Desktop).await;
    browser.call("Page.navigate", page.clone()).await;
    browser.sees("events=[]").await;
    browser.press("a").await;
    browser.sees("events=[a]").await;
    cable.cut();
    browser.sees("events=[a,detached,resumed]").await;

    // Nothing tells the browser of this break, and the new size cannot get through.
    cable.freeze();
    let size = resize(&mut browser, 1200, 400).await;
    browser.sees("events=[a,detached,resumed,detached,resumed]").await;
    browser.sees(&size).await;
    browser.paste("p").await;
    browser.sees("resumed,paste \"p\"]").await;
    assert_eq!(browser.evaluate("document.getElementById('status').textContent").await, "");

    let spoil_token = "{ const send = WebSocket.prototype.send; \
        WebSocket.prototype.send = function (data) { \
            send.call(this, data.replace?.('token=', 'token=x') ?? data); }; }";
    browser.evaluate(spoil_token).await;
    cable.cut();
    browser.sees("The session has ended, and cannot be resumed.").await;

    browser.call("Page.navigate", page).await;
    browser.sees("events=[]").await;
    is_welcome.store(false, Ordering::Relaxed);
    cable.cut();
    browser.sees("Access denied.").await;
    browser.quit().await;
}

#[tokio::test]
#[ignore = "needs chromium and npm"]
async fn says_so_if_the_pages_script_does_not_arrive() {
    const NOTICE: &str = "The page has not finished loading.";
    let server = Server::new(app);
    let transport = Transport::web(web());
    let address = server.listen("127.0.0.1:0", transport).await.unwrap();
    let page = json!({"url": format!("http://{address}/")});

    let mut browser = Browser::start(Engine::Chromium, Device::Desktop).await;
    browser.call("Network.enable", json!({})).await;
    browser.call("Network.setBlockedURLs", json!({"urls": ["*page.js"]})).await;
    browser.call("Page.navigate", page.clone()).await;
    browser.sees(NOTICE).await;

    browser.call("Network.setBlockedURLs", json!({"urls": []})).await;
    browser.call("Page.navigate", page).await;
    browser.sees("events=[]").await;
    assert!(!browser.evaluate("document.body.textContent").await.contains(NOTICE));
    browser.quit().await;
}

#[tokio::test]
#[ignore = "needs chromium and npm"]
async fn says_what_to_do_if_xterm_js_cannot_or_may_not_be_fetched() {
    let server = Server::new(app);
    let address = server.listen("127.0.0.1:0", Transport::web(Web::new())).await.unwrap();
    let mut browser = Browser::start(Engine::Chromium, Device::Desktop).await;
    browser.call("Network.enable", json!({})).await;
    browser.call("Network.setBlockedURLs", json!({"urls": ["*jsdelivr*"]})).await;
    browser.go_to(&format!("http://{address}/")).await;
    browser.sees("scripts could not be loaded. Check your connection").await;
    browser.sees(Web::INSTALL_COMMAND).await;
    browser.screenshot("unloaded").await;

    // A proxy that puts the server's own address in `Host`, as nginx does by default.
    let proxy = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    browser
        .leave_by(&format!(
            "location = 'http://terminal.test:{}/'",
            proxy.local_addr().unwrap().port()
        ))
        .await;
    tokio::spawn(async move {
        while let Ok((client, _)) = proxy.accept().await {
            let upstream = dial(&server, Transport::web(Web::new()), ADDRESS);
            tokio::spawn(async move {
                let (mut client, mut head) = (BufReader::new(client), String::new());
                while !head.ends_with("\r\n\r\n") && client.read_line(&mut head).await? > 0 {}
                let request = head.split(" HTTP/").next().unwrap();
                client.write_all(fetch(upstream, request, "").await.as_bytes()).await
            });
        }
    });
    browser.sees("not set up for visitors from other machines").await;
    let fetched = "document.head.querySelectorAll(':is(script, link[rel=stylesheet])').length";
    assert_eq!(browser.number(fetched).await, 0.0);
    browser.quit().await;
}
