use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio::process::{Child, Command};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use ttyflow::{MouseTracking, Terminal};
use ttyflow_net::{Server, Transport, Web};

use super::wait_for;
use super::xterm_js::{self, PACKAGES};
use crate::resuming::resuming;
use crate::support::web::fetch;
use crate::support::{ADDRESS, Cable, app, assert_contains, dial, soon, wait_until};

const FLAGS: [&str; 9] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--remote-debugging-port=0",
];

/// One tab, driven by the DevTools protocol.
struct Browser {
    socket: WebSocketStream<TcpStream>,
    tab: Option<Value>,
    process: Child,
}

impl Browser {
    async fn start(profile: &Path) -> Self {
        let mut command = Command::new("chromium");
        command.args(FLAGS).arg(format!("--user-data-dir={}", profile.display()));
        // It will not start as root with its sandbox on.
        command.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
        command.arg("about:blank").stderr(Stdio::null()).kill_on_drop(true);
        let process = command.spawn().expect("cannot run chromium");

        let endpoint =
            || fs::read_to_string(profile.join("DevToolsActivePort")).unwrap_or_default();
        wait_until(|| endpoint().contains("/devtools/")).await;
        let endpoint = endpoint();
        let (port, path) = endpoint.split_once('\n').unwrap();
        let stream = TcpStream::connect(format!("127.0.0.1:{port}")).await.unwrap();
        let url = format!("ws://127.0.0.1:{port}{path}");
        let (socket, _) = tokio_tungstenite::client_async(url, stream).await.unwrap();

        let mut browser = Self { socket, tab: None, process };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"})).await;
        let target = json!({"targetId": target["targetId"], "flatten": true});
        browser.tab = Some(browser.call("Target.attachToTarget", target).await["sessionId"].take());
        browser
    }

    async fn call(&mut self, method: &str, parameters: Value) -> Value {
        let mut request = json!({"id": 1, "method": method, "params": parameters});
        if let Some(tab) = &self.tab {
            request["sessionId"] = tab.clone();
        }
        self.socket.send(Message::text(request.to_string())).await.unwrap();
        loop {
            let message = soon(self.socket.next()).await.unwrap().unwrap();
            let mut reply: Value = serde_json::from_slice(&message.into_data()).unwrap();
            if reply["id"] == 1 {
                assert!(reply["error"].is_null(), "{method}: {reply}");
                return reply["result"].take();
            }
        }
    }

    async fn evaluate(&mut self, script: &str) -> String {
        let result = self.call("Runtime.evaluate", json!({"expression": script})).await;
        result["result"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// Waits until the page shows `wanted`.
    async fn sees(&mut self, wanted: &str) {
        let script = "document.body.innerText.replaceAll('\u{a0}', ' ')";
        wait_for(wanted, async || self.evaluate(script).await).await;
    }

    /// Resizes the window, and returns the size of the terminal in it.
    async fn resize(&mut self, width: u32, height: u32) -> String {
        const SIZE: &str = "`size=${terminal.cols}x${terminal.rows} `";
        let old = self.evaluate(SIZE).await;
        let metrics =
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics).await;
        wait_for("true", async || (self.evaluate(SIZE).await != old).to_string()).await;
        self.evaluate(SIZE).await
    }

    async fn press(&mut self, key: &str, code: u8) {
        for kind in ["keyDown", "keyUp"] {
            let event = json!({"type": kind, "key": key, "windowsVirtualKeyCode": code});
            self.call("Input.dispatchKeyEvent", event).await;
        }
    }

    async fn paste(&mut self, text: &str) {
        let script = format!(
            "{{ const clipboardData = new DataTransfer(); clipboardData.setData('text/plain', {}); \
             terminal.textarea.dispatchEvent(new ClipboardEvent('paste', {{clipboardData}})); }}",
            json!(text)
        );
        self.evaluate(&script).await;
    }

    async fn quit(mut self) {
        self.tab = None;
        self.call("Browser.close", json!({})).await;
        soon(self.process.wait()).await.unwrap();
    }
}

#[tokio::test]
#[ignore = "needs chromium and npm"]
async fn chromium_logs_in_with_a_password_shows_the_theme_and_takes_the_clipboard() {
    let folder = tempfile::tempdir().unwrap();
    let web = xterm_js::install(folder.path())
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

    let mut browser = Browser::start(&folder.path().join("profile")).await;
    let tab = browser.tab.take();
    let permissions = json!({"permissions": ["clipboardReadWrite", "clipboardSanitizedWrite"]});
    browser.call("Browser.grantPermissions", permissions).await;
    browser.tab = tab;
    browser.call("Emulation.setFocusEmulationEnabled", json!({"enabled": true})).await;
    browser.call("Page.navigate", json!({"url": format!("http://ada:sesame@{address}/")})).await;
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
async fn chromium_types_pastes_clicks_and_resizes() {
    let folder = tempfile::tempdir().unwrap();
    let web = xterm_js::install(folder.path());
    let web = web.authenticate(|request| async move { request.query("name") });
    let server = Server::new(|terminal: Terminal| {
        terminal.set_bracketed_paste(true);
        terminal.set_mouse(MouseTracking::Buttons);
        app(terminal)
    });
    let address = server.listen("127.0.0.1:0", Transport::web(web)).await.unwrap();

    let mut browser = Browser::start(&folder.path().join("profile")).await;
    browser.call("Page.navigate", json!({"url": format!("http://{address}/")})).await;
    browser.sees("Access denied.").await;
    browser.call("Page.navigate", json!({"url": format!("http://{address}/?name=ada")})).await;
    browser.sees("user=Some(\"ada\")").await;
    for (width, height) in [(600, 300), (1500, 700)] {
        let size = browser.resize(width, height).await;
        browser.sees(&size).await;
    }

    browser.press("a", b'A').await;
    browser.press("ArrowUp", 38).await;
    browser.press("Enter", 13).await;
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
        assert!(PACKAGES.iter().any(|package| line.contains(package)), "{line}");
        let script = format!(
            "fetch('?asset={file}', {{integrity: '{integrity}'}}).then(() => 'same', String)"
        );
        let check = json!({"expression": script, "awaitPromise": true});
        assert_contains(&browser.call("Runtime.evaluate", check).await.to_string(), "same");
    }

    browser.press("7", b'7').await;
    browser.sees("The application exited with status 7.").await;
    assert_eq!(browser.evaluate("terminal.buffer.active.type").await, "normal");
    browser.quit().await;
}

#[tokio::test]
#[ignore = "needs chromium and npm"]
async fn chromium_resumes_by_itself_but_only_with_its_token_and_its_login() {
    let folder = tempfile::tempdir().unwrap();
    let is_welcome = Arc::new(AtomicBool::new(true));
    let welcome = is_welcome.clone();
    let web = xterm_js::install(folder.path()).authenticate(move |_| {
        std::future::ready(welcome.load(Ordering::Relaxed).then(|| "ada".to_owned()))
    });
    let server = resuming().build(|terminal: Terminal| {
        terminal.set_bracketed_paste(true);
        app(terminal)
    });
    let cable = Cable::default();
    let page =
        json!({"url": format!("http://{}/", cable.listen(&server, Transport::web(web)).await)});

    let mut browser = Browser::start(&folder.path().join("profile")).await;
    browser.call("Page.navigate", page.clone()).await;
    browser.sees("events=[]").await;
    browser.press("a", b'A').await;
    browser.sees("events=[a]").await;
    cable.cut();
    browser.sees("events=[a,detached,resumed]").await;

    // Nothing tells the browser of this break, and the new size cannot get through.
    cable.freeze();
    let size = browser.resize(1200, 400).await;
    browser.sees("events=[a,detached,resumed,detached,resumed]").await;
    browser.sees(&size).await;
    browser.paste("p").await;
    browser.sees("resumed,paste \"p\"]").await;
    assert_eq!(browser.evaluate("document.getElementById('status').textContent").await, "");

    let spoil_token = "{ const send = WebSocket.prototype.send; \
        WebSocket.prototype.send = function (data) { \
            send.call(this, data.startsWith?.('resume ') ? data + 'x' : data); }; }";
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
async fn chromium_says_so_if_the_pages_script_does_not_arrive() {
    const NOTICE: &str = "The page has not finished loading.";
    let folder = tempfile::tempdir().unwrap();
    let server = Server::new(app);
    let transport = Transport::web(xterm_js::install(folder.path()));
    let address = server.listen("127.0.0.1:0", transport).await.unwrap();
    let page = json!({"url": format!("http://{address}/")});

    let mut browser = Browser::start(&folder.path().join("profile")).await;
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
