//! The web page, in real browsers.

/// Makes a test for each browser of an `async fn(Engine)`.
macro_rules! in_each_browser {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            #[tokio::test]
            #[ignore = "needs chromium and npm"]
            async fn chromium() {
                super::$name(super::Engine::Chromium).await;
            }

            #[tokio::test]
            #[ignore = "needs firefox-esr and npm"]
            async fn firefox() {
                super::$name(super::Engine::Firefox).await;
            }
        }
    )*};
}

mod breaks;
mod browser;
mod chromium;
mod desktop;
mod phone;

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, LazyLock, Mutex};

use futures::StreamExt;
use ttyflow::{Event, Key, Options, ScreenMode, Terminal};
use ttyflow_net::{Server, ServerBuilder, Transport, Web};

use self::browser::{Browser, Device, Engine};
use super::{wait_for, xterm_js};
use crate::support::{Cable, PATIENCE, wait_until};

/// Settings that serve xterm.js from here.
fn web() -> Web {
    static WEB: LazyLock<Web> =
        LazyLock::new(|| xterm_js::install(tempfile::tempdir().unwrap().path()));
    WEB.clone()
}

fn inline(rows: u16) -> Options {
    Options::new().screen_mode(ScreenMode::Inline(rows))
}

/// A browser that shows a served application. The application only notes its events, and F1 ends
/// it. The test draws on its terminal.
struct Visit {
    browser: Browser,
    server: Server,
    cable: Cable,
    seen: Arc<Mutex<Seen>>,
}

#[derive(Default)]
struct Seen {
    /// One for each session that has started.
    terminals: Vec<Terminal>,
    events: Vec<Event>,
}

impl Visit {
    async fn start(engine: Engine, device: Device, builder: ServerBuilder) -> Self {
        let seen = Arc::new(Mutex::new(Seen::default()));
        let shared = seen.clone();
        let server = builder.build(move |terminal: Terminal| {
            let seen = shared.clone();
            async move {
                terminal.set_bracketed_paste(true);
                let mut events = terminal.events();
                seen.lock().unwrap().terminals.push(terminal.clone());
                while let Some(event) = events.next().await {
                    if event.to_string() == "f1" {
                        break;
                    }
                    seen.lock().unwrap().events.push(event);
                }
            }
        });
        let cable = Cable::default();
        let address = cable.listen(&server, Transport::web(web())).await;
        let mut browser = Browser::start(engine, device).await;
        browser.go_to(&format!("http://{address}/")).await;
        let mut visit = Self { browser, server, cable, seen };
        wait_until(|| visit.sessions() == 1).await;
        visit.settle().await;
        visit
    }

    fn sessions(&self) -> usize {
        self.seen.lock().unwrap().terminals.len()
    }

    fn terminal(&self) -> Terminal {
        self.seen.lock().unwrap().terminals.last().unwrap().clone()
    }

    /// Waits until the page has read all output so far, and what its answers have led to.
    async fn settle(&mut self) {
        for _ in 0..3 {
            wait_for("Ok", async || format!("{:?}", self.terminal().query_cursor(PATIENCE).await))
                .await;
        }
    }

    /// Draws `text` on the screen, or in the live rows.
    async fn show(&mut self, text: &str) {
        let mut screen = self.terminal().screen();
        screen.erase();
        screen.add_str(text).unwrap();
        screen.refresh();
        self.settle().await;
    }

    /// What the user has typed and pasted, with other keys as `<name>`.
    fn typed(&self) -> String {
        let seen = self.seen.lock().unwrap();
        let describe = |event: &Event| match event {
            Event::Paste(text) => text.to_string(),
            Event::Key(key) if *key == Key::from(' ') || key.to_string().chars().count() == 1 => {
                String::from_iter(key.as_char())
            }
            Event::Detached | Event::Resumed | Event::Resize(_) => String::new(),
            other => format!("<{other}>"),
        };
        seen.events.iter().map(describe).collect()
    }

    fn count(&self, wanted: &Event) -> usize {
        self.seen.lock().unwrap().events.iter().filter(|event| *event == wanted).count()
    }

    /// Waits until just `wanted` has been typed, and starts a new record.
    async fn gets(&self, wanted: &str) {
        wait_for(&format!("[{wanted}]"), async || format!("[{}]", self.typed())).await;
        self.seen.lock().unwrap().events.clear();
    }
}

impl Deref for Visit {
    type Target = Browser;

    fn deref(&self) -> &Browser {
        &self.browser
    }
}

impl DerefMut for Visit {
    fn deref_mut(&mut self) -> &mut Browser {
        &mut self.browser
    }
}
