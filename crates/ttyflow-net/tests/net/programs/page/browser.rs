//! One tab of a headless browser. Chromium is driven by the DevTools protocol, and Firefox by
//! WebDriver BiDi. Neither can look up a name, so nothing leaves the machine.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::net::TcpStream;
use tokio::process::{Child, Command};
use tokio::time::{sleep, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;

use crate::programs::wait_for;
use crate::support::soon;

/// Firefox needs much processor time to start, which a busy machine is slow to give it.
const START_TIME: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Engine {
    Chromium,
    Firefox,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Device {
    Desktop,
    Phone,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finger {
    Down,
    Move,
    Up,
}

const CHROMIUM_FLAGS: [&str; 10] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP terminal.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-port=0",
];

const FIREFOX_SETTINGS: &str = r#"
    user_pref("network.dns.disabled", true);
    user_pref("network.proxy.type", 0);
    user_pref("network.trr.mode", 5);
    user_pref("network.captive-portal-service.enabled", false);
    user_pref("network.connectivity-service.enabled", false);
"#;

const FIREFOX_AS_PHONE: &str = r#"
    user_pref("dom.w3c_touch_events.enabled", 1);
    user_pref("ui.primaryPointerCapabilities", 1);
"#;

/// Each key's name, its legacy code, and WebDriver's character for it.
const NAMED_KEYS: [(&str, u8, char); 13] = [
    ("Alt", 18, '\u{e00a}'),
    ("Control", 17, '\u{e009}'),
    ("Shift", 16, '\u{e008}'),
    ("Enter", 13, '\u{e006}'),
    ("Tab", 9, '\u{e004}'),
    ("Backspace", 8, '\u{e003}'),
    ("Escape", 27, '\u{e00c}'),
    ("ArrowUp", 38, '\u{e013}'),
    ("PageUp", 33, '\u{e00e}'),
    ("Insert", 45, '\u{e016}'),
    ("F1", 112, '\u{e031}'),
    ("F3", 114, '\u{e033}'),
    ("F5", 116, '\u{e035}'),
];

pub(super) struct Browser {
    engine: Engine,
    socket: WebSocketStream<TcpStream>,
    /// Chromium's session, or Firefox's browsing context.
    pub(super) tab: Option<Value>,
    device: Device,
    last_id: u64,
    /// Whether the browser has asked if the user wants to leave the page.
    is_asking: bool,
    is_starting: bool,
    process: Child,
    _profile: TempDir,
}

impl Browser {
    pub(super) async fn start(engine: Engine, device: Device) -> Self {
        timeout(START_TIME, Self::launch(engine, device)).await.expect("the browser should start")
    }

    async fn launch(engine: Engine, device: Device) -> Self {
        let profile = tempfile::tempdir().unwrap();
        let folder = profile.path();
        let (mut command, announcement) = match engine {
            Engine::Chromium => {
                let mut command = Command::new("chromium");
                command.args(CHROMIUM_FLAGS).arg(format!("--user-data-dir={}", folder.display()));
                // It will not start as root with its sandbox on.
                command.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
                (command, "DevToolsActivePort")
            }
            Engine::Firefox => {
                let phone = if device == Device::Phone { FIREFOX_AS_PHONE } else { "" };
                fs::write(folder.join("user.js"), [FIREFOX_SETTINGS, phone].concat()).unwrap();
                let mut command = Command::new("firefox-esr");
                command.args(["--headless", "--no-remote", "--remote-debugging-port=0"]);
                command.arg("--profile").arg(folder).env("HOME", folder);
                (command, "WebDriverBiDiServer.json")
            }
        };
        command.arg("about:blank").stdout(Stdio::null()).stderr(Stdio::null()).kill_on_drop(true);
        let process = command.spawn().unwrap_or_else(|it| panic!("cannot run {engine:?}: {it}"));

        let endpoint = || {
            let text = fs::read_to_string(folder.join(announcement)).ok()?;
            match engine {
                Engine::Chromium => {
                    text.split_once("\n/").map(|(port, path)| (port.into(), path.into()))
                }
                Engine::Firefox => {
                    let port = serde_json::from_str::<Value>(&text).ok()?["ws_port"].to_string();
                    Some((port, "session".to_owned()))
                }
            }
        };
        while endpoint().is_none() {
            sleep(Duration::from_millis(10)).await;
        }
        let (port, path) = endpoint().unwrap();
        let stream = TcpStream::connect(format!("127.0.0.1:{port}")).await.unwrap();
        stream.set_nodelay(true).unwrap();
        let url = format!("ws://127.0.0.1:{port}/{path}");
        let (socket, _) = tokio_tungstenite::client_async(url, stream).await.unwrap();
        let (tab, last_id, is_asking, is_starting, _profile) = (None, 0, false, true, profile);
        let mut browser = Self {
            engine,
            socket,
            tab,
            device,
            last_id,
            is_asking,
            is_starting,
            process,
            _profile,
        };
        browser.open_tab().await;
        let (width, height) = if device == Device::Phone { (390, 700) } else { (900, 500) };
        browser.set_size(width, height).await;
        browser.is_starting = false;
        browser
    }

    async fn open_tab(&mut self) {
        if self.engine == Engine::Firefox {
            let asks = json!({"unhandledPromptBehavior": {"beforeUnload": "ignore"}});
            self.call("session.new", json!({"capabilities": {"alwaysMatch": asks}})).await;
            let events = json!({"events": ["browsingContext.userPromptOpened"]});
            self.call("session.subscribe", events).await;
            let mut tab = self.call("browsingContext.create", json!({"type": "tab"})).await;
            self.tab = Some(tab["context"].take());
            return;
        }
        let target = self.call("Target.createTarget", json!({"url": "about:blank"})).await;
        let target = json!({"targetId": target["targetId"], "flatten": true});
        self.tab = Some(self.call("Target.attachToTarget", target).await["sessionId"].take());
        self.call("Page.enable", json!({})).await;
        self.call("Emulation.setFocusEmulationEnabled", json!({"enabled": true})).await;
        let touch = json!({"enabled": self.device == Device::Phone});
        self.call("Emulation.setTouchEmulationEnabled", touch).await;
    }

    pub(super) async fn call(&mut self, method: &str, parameters: Value) -> Value {
        let mut reply = self.try_call(method, parameters).await;
        assert!(reply["error"].is_null(), "{method}: {reply}");
        reply["result"].take()
    }

    async fn try_call(&mut self, method: &str, parameters: Value) -> Value {
        self.send(method, parameters).await;
        loop {
            let reply = self.receive().await;
            if reply["id"] == self.last_id {
                return reply;
            }
        }
    }

    async fn send(&mut self, method: &str, parameters: Value) {
        self.last_id += 1;
        let mut request = json!({"id": self.last_id, "method": method, "params": parameters});
        match (&self.tab, self.engine) {
            (None, _) => {}
            (Some(tab), Engine::Chromium) => request["sessionId"] = tab.clone(),
            (Some(tab), Engine::Firefox) => request["params"]["context"] = tab.clone(),
        }
        self.socket.send(Message::text(request.to_string())).await.unwrap();
    }

    async fn receive(&mut self) -> Value {
        let next = self.socket.next();
        let message = if self.is_starting { next.await } else { soon(next).await };
        let message = message.unwrap().unwrap();
        let message: Value = serde_json::from_slice(&message.into_data()).unwrap();
        self.is_asking |= message["params"]["type"] == "beforeunload";
        message
    }

    pub(super) async fn go_to(&mut self, url: &str) {
        match self.engine {
            Engine::Chromium => self.call("Page.navigate", json!({"url": url})).await,
            Engine::Firefox => {
                self.call("browsingContext.navigate", json!({"url": url, "wait": "complete"})).await
            }
        };
    }

    /// Runs a script that leaves the page, and does not wait for that.
    pub(super) async fn leave_by(&mut self, script: &str) {
        self.evaluate(&format!("window.isOld = true; setTimeout(() => {{ {script} }}, 50)")).await;
    }

    /// Waits until the page that ran [`leave_by`](Self::leave_by) has been replaced.
    pub(super) async fn has_left(&mut self) {
        self.until("!window.isOld && document.readyState === 'complete'").await;
    }

    /// Waits for the question whether to leave the page, and answers it.
    pub(super) async fn answer(&mut self, accept: bool) {
        while !std::mem::take(&mut self.is_asking) {
            self.receive().await;
        }
        let method = match self.engine {
            Engine::Chromium => "Page.handleJavaScriptDialog",
            Engine::Firefox => "browsingContext.handleUserPrompt",
        };
        self.call(method, json!({"accept": accept})).await;
    }

    /// A script's value as text, or else what went wrong, as it may while the page changes.
    pub(super) async fn evaluate(&mut self, script: &str) -> String {
        let mut parameters = json!({"expression": script, "awaitPromise": true});
        let method = match self.engine {
            Engine::Chromium => "Runtime.evaluate",
            Engine::Firefox => {
                parameters["target"] = json!({"context": self.tab});
                "script.evaluate"
            }
        };
        let reply = self.try_call(method, parameters).await;
        match &reply["result"]["result"]["value"] {
            Value::String(text) => text.clone(),
            Value::Null => reply.to_string().replace("true", ""),
            value => value.to_string(),
        }
    }

    pub(super) async fn number(&mut self, script: &str) -> f64 {
        let value = self.evaluate(script).await;
        value.parse().unwrap_or_else(|_| panic!("{script} is {value}"))
    }

    pub(super) async fn until(&mut self, condition: &str) {
        let script = format!("({condition}) ? 'it holds' : {}", json!(condition));
        wait_for("it holds", async || self.evaluate(&script).await).await;
    }

    /// Waits until the page shows `wanted`.
    pub(super) async fn sees(&mut self, wanted: &str) {
        let script = "document.body.innerText.replaceAll('\u{a0}', ' ')";
        wait_for(wanted, async || self.evaluate(script).await).await;
    }

    /// The terminal's history and screen, with wrapped rows joined.
    pub(super) async fn lines(&mut self) -> String {
        let script = "Array.from({length: terminal.buffer.active.length}, (_, row) => { \
            const line = terminal.buffer.active.getLine(row); \
            return (line.isWrapped ? '' : '\\n') + line.translateToString(true); }).join('')";
        let text = self.evaluate(script).await;
        text.trim().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
    }

    /// Waits until the terminal's history and screen are just `wanted`.
    pub(super) async fn has_lines(&mut self, wanted: &str) {
        wait_for(&format!("[{wanted}]"), async || format!("[{}]", self.lines().await)).await;
    }

    pub(super) async fn set_size(&mut self, width: u32, height: u32) {
        let mut size = json!({"width": width, "height": height});
        if self.engine == Engine::Firefox {
            self.call("browsingContext.setViewport", json!({"viewport": size})).await;
        } else {
            size["deviceScaleFactor"] = json!(1);
            size["mobile"] = json!(self.device == Device::Phone);
            self.call("Emulation.setDeviceMetricsOverride", size).await;
        }
    }

    /// Presses and releases a chord such as `Control+Shift+C`.
    pub(super) async fn press(&mut self, chord: &str) {
        let keys: Vec<_> = chord.split('+').collect();
        let downs = keys.iter().map(|key| ("keyDown", *key));
        let steps = downs.chain(keys.iter().rev().map(|key| ("keyUp", *key)));
        let (mut modifiers, mut actions) = (0, Vec::new());
        for (kind, key) in steps {
            let named = NAMED_KEYS.iter().find(|(name, ..)| *name == key);
            if self.engine == Engine::Firefox {
                let value = named.map_or(key.into(), |(.., value)| value.to_string());
                actions.push(json!({"type": kind, "value": value}));
                continue;
            }
            let modifier = ["Alt", "Control", "Meta", "Shift"].iter().position(|it| *it == key);
            modifiers ^= modifier.map_or(0, |bit| 1 << bit);
            let letter = key.to_ascii_uppercase();
            let (code, legacy_code) = match named {
                Some(&(_, number, _)) if modifier.is_some() => (format!("{key}Left"), number),
                Some(&(_, number, _)) => (key.into(), number),
                None if key == " " => ("Space".into(), b' '),
                None => (format!("Key{letter}"), letter.as_bytes()[0]),
            };
            let mut event = json!({"type": kind, "key": key, "code": code, "modifiers": modifiers});
            event["windowsVirtualKeyCode"] = json!(legacy_code);
            if kind == "keyDown" && modifiers & 3 == 0 && (named.is_none() || key == "Enter") {
                event["text"] = json!(if named.is_some() { "\r" } else { key });
            }
            self.call("Input.dispatchKeyEvent", event).await;
        }
        if self.engine == Engine::Firefox {
            self.perform(json!({"type": "key", "id": "keys", "actions": actions})).await;
        }
    }

    pub(super) async fn type_text(&mut self, text: &str) {
        for character in text.chars() {
            self.press(&character.to_string()).await;
        }
    }

    /// Gives the terminal the event that a paste would.
    pub(super) async fn paste(&mut self, text: &str) {
        let script = format!(
            "{{ const event = new Event('paste', {{bubbles: true}}); \
             event.clipboardData = {{getData: () => {}}}; terminal.textarea.dispatchEvent(event); }}",
            json!(text)
        );
        assert_eq!(self.evaluate(&script).await, "true");
    }

    pub(super) async fn click(&mut self, (x, y): (u32, u32), count: usize) {
        if self.engine == Engine::Firefox {
            let mut actions = vec![json!({"type": "pointerMove", "x": x, "y": y})];
            let kinds = ["pointerDown", "pointerUp"].repeat(count);
            actions.extend(kinds.iter().map(|kind| json!({"type": kind, "button": 0})));
            return self
                .perform(json!({"type": "pointer", "id": "mouse", "actions": actions}))
                .await;
        }
        self.call("Input.dispatchMouseEvent", json!({"type": "mouseMoved", "x": x, "y": y})).await;
        for count in 1..=count {
            for kind in ["mousePressed", "mouseReleased"] {
                let event =
                    json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": count});
                self.call("Input.dispatchMouseEvent", event).await;
            }
        }
    }

    /// Turns the wheel up over the terminal.
    pub(super) async fn turn_wheel(&mut self, with_ctrl: bool) {
        let mut wheel = json!({"x": 100, "y": 100, "deltaX": 0, "deltaY": -120});
        if self.engine == Engine::Chromium {
            (wheel["type"], wheel["modifiers"]) =
                (json!("mouseWheel"), json!(2 * u8::from(with_ctrl)));
            self.call("Input.dispatchMouseEvent", wheel).await;
            return;
        }
        wheel["type"] = json!("scroll");
        let ctrl = |kind| json!({"type": "key", "id": "keys", "actions": [{"type": kind, "value": "\u{e009}"}]});
        if with_ctrl {
            self.perform(ctrl("keyDown")).await;
        }
        self.perform(json!({"type": "wheel", "id": "wheel", "actions": [wheel]})).await;
        self.perform(ctrl("keyUp")).await;
    }

    /// The steps are sent together, since a delay between them would make a long press.
    pub(super) async fn touch(&mut self, steps: &[(Finger, (u32, u32))]) {
        let mut actions = Vec::new();
        for (&(finger, (x, y)), number) in steps.iter().zip(1..) {
            if self.engine == Engine::Chromium {
                let kind = ["touchStart", "touchMove", "touchEnd"][finger as usize];
                let point = (finger != Finger::Up).then(|| json!({"x": x, "y": y}));
                let event = json!({"type": kind, "touchPoints": Vec::from_iter(point)});
                match number == steps.len() {
                    true => drop(self.call("Input.dispatchTouchEvent", event).await),
                    false => self.send("Input.dispatchTouchEvent", event).await,
                }
                continue;
            }
            let place = json!({"type": "pointerMove", "x": x, "y": y});
            match finger {
                Finger::Down => {
                    actions.extend([place, json!({"type": "pointerDown", "button": 0})])
                }
                Finger::Move => actions.push(place),
                Finger::Up => actions.push(json!({"type": "pointerUp", "button": 0})),
            }
        }
        if self.engine == Engine::Firefox {
            let touch = json!({"pointerType": "touch"});
            let source =
                json!({"type": "pointer", "id": "finger", "parameters": touch, "actions": actions});
            self.perform(source).await;
        }
    }

    pub(super) async fn tap(&mut self, place: (u32, u32)) {
        self.touch(&[(Finger::Down, place), (Finger::Up, place)]).await;
    }

    /// Taps or clicks the button that shows `label`.
    pub(super) async fn push_button(&mut self, label: &str) {
        let button = format!(
            "[...document.querySelectorAll('button')].find((it) => it.innerText === '{label}')"
        );
        self.until(&format!("{button}?.offsetWidth > 0")).await;
        let x = self.number(&format!("{button}.getBoundingClientRect().left + 10")).await as u32;
        let y = self.number(&format!("{button}.getBoundingClientRect().top + 10")).await as u32;
        if self.device == Device::Desktop {
            return self.click((x, y), 1).await;
        }
        self.tap((x, y)).await;
    }

    async fn perform(&mut self, source: Value) {
        self.call("input.performActions", json!({"actions": [source]})).await;
    }

    /// Saves a picture of the page in the folder that `TTYFLOW_SCREENSHOTS` names, if it is set.
    pub(super) async fn screenshot(&mut self, name: &str) {
        use base64::Engine as _;

        let Some(folder) = std::env::var_os("TTYFLOW_SCREENSHOTS") else { return };
        let method = match self.engine {
            Engine::Chromium => "Page.captureScreenshot",
            Engine::Firefox => "browsingContext.captureScreenshot",
        };
        let picture = self.call(method, json!({})).await;
        let bytes = base64::prelude::BASE64_STANDARD.decode(picture["data"].as_str().unwrap());
        let path = std::path::Path::new(&folder).join(format!("{name}-{:?}.png", self.engine));
        fs::write(path, bytes.unwrap()).unwrap();
    }

    pub(super) async fn quit(mut self) {
        self.tab = None;
        let method =
            if self.engine == Engine::Chromium { "Browser.close" } else { "browser.close" };
        self.call(method, json!({})).await;
        soon(self.process.wait()).await.unwrap();
    }
}
