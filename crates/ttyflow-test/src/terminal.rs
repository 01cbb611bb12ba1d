//! The user's end of a terminal: starting, watching and ending.

use std::fmt::{self, Debug};
use std::mem;
use std::panic::{Location, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::{Instant, timeout};
use ttyflow::decode::Encoder;
use ttyflow::transport::WeakTerminal;
use ttyflow::{Peer, Terminal};

use crate::emulator::Emulator;
use crate::link::{self, Message, Uplink};
use crate::{Setup, Snapshot, desktop};

/// The user's end of a terminal: a keyboard, a mouse and a screen.
///
/// `T` is what the application returns. Dropping this hangs up. See the [crate] for an example.
pub struct TestTerminal<T = ()> {
    emulator: Arc<Mutex<Emulator>>,
    /// Changes when output arrives, and closes after the last.
    output: watch::Receiver<()>,
    /// Once the link has been cut, when the application learns of that.
    cut_at: watch::Sender<Option<Instant>>,
    pub(crate) uplink: Uplink,
    pub(crate) keyboard: Encoder,
    pub(crate) terminal: WeakTerminal,
    pub(crate) app: App<T>,
    /// What the application returned, for the message of a failed wait.
    result: Arc<OnceLock<String>>,
    patience: Duration,
}

pub(crate) enum App<T> {
    Spawned(JoinHandle<T>),
    Absent(T),
    Finished,
}

impl Setup {
    /// Spawns `app` on a new terminal. [`TestTerminal::finish`] gives its result.
    ///
    /// # Panics
    ///
    /// The options are invalid.
    pub async fn start<F>(&self, app: impl FnOnce(Terminal) -> F) -> TestTerminal<F::Output>
    where
        F: Future<Output: Debug + Send> + Send + 'static,
    {
        let (mut user, terminal) = TestTerminal::connect(self).await;
        user.spawn(app(terminal));
        user
    }

    /// Returns both ends of a new terminal, so that the test can be the application too.
    ///
    /// # Panics
    ///
    /// The options are invalid.
    pub async fn attach(&self) -> (TestTerminal, Terminal) {
        let (mut user, terminal) = TestTerminal::connect(self).await;
        user.app = App::Absent(());
        (user, terminal)
    }
}

impl<T: Debug + Send + 'static> TestTerminal<T> {
    /// Spawns `app` on a new terminal with the default [`Setup`].
    pub async fn start<F>(app: impl FnOnce(Terminal) -> F) -> Self
    where
        F: Future<Output = T> + Send + 'static,
    {
        Setup::new().start(app).await
    }

    pub(crate) fn spawn(&mut self, app: impl Future<Output = T> + Send + 'static) {
        let description = Arc::clone(&self.result);
        self.app = App::Spawned(tokio::spawn(async move {
            let result = app.await;
            let _ = description.set(format!("{result:?}"));
            result
        }));
    }
}

impl<T> TestTerminal<T> {
    pub(crate) async fn connect(setup: &Setup) -> (Self, Terminal) {
        let (uplink, reader) = Uplink::new(setup.link);
        let (writer, written) = tokio::io::duplex(link::LARGEST_WRITE);
        let peer = with_emulator_features(setup.peer.clone()).with_size(setup.size);
        let terminal = setup.options.attach(reader, writer, peer).await;
        let terminal = terminal.unwrap_or_else(|error| panic!("cannot attach: {error}"));

        let emulator = Arc::new(Mutex::new(Emulator::new(setup.size, setup.theme)));
        #[cfg(feature = "images")]
        {
            lock(&emulator).images = setup.images.map(crate::images::ImageEmulator::new);
        }
        let (arrival, output) = watch::channel(());
        let screen = Arc::clone(&emulator);
        let replies = uplink.clone();
        let answers_queries = setup.answers_queries;
        let cut_at = watch::Sender::default();
        tokio::spawn(link::carry_output(setup.link, written, cut_at.subscribe(), move |bytes| {
            let answers = lock(&screen).feed(bytes);
            if answers_queries && !answers.is_empty() {
                replies.send(Message::Bytes(answers.into()));
            }
            arrival.send_replace(());
        }));
        let user = Self {
            emulator,
            output,
            cut_at,
            uplink,
            keyboard: Encoder::from_entry(terminal.peer().terminal_type().entry()),
            terminal: WeakTerminal::new(&terminal),
            app: App::Finished,
            result: Arc::default(),
            patience: setup.patience,
        };
        (user, terminal)
    }

    pub(crate) fn emulator(&self) -> MutexGuard<'_, Emulator> {
        lock(&self.emulator)
    }

    /// What is shown now. In paused time, a sleep first lets the application do all that it can.
    pub fn snapshot(&self) -> Snapshot {
        self.emulator().snapshot()
    }

    /// How many bytes have reached the terminal.
    pub fn bytes_received(&self) -> u64 {
        self.emulator().bytes_received
    }

    /// Waits until the screen [contains](Snapshot::contains) `text`.
    ///
    /// # Panics
    ///
    /// As [`wait_until`](Self::wait_until) does.
    #[track_caller]
    pub fn wait_for(&self, text: &str) -> impl Future<Output = Snapshot> {
        self.wait(format!("{text:?}"), Location::caller(), |shown| shown.contains(text))
    }

    /// Waits until what is shown passes a test, and returns that.
    ///
    /// # Panics
    ///
    /// The [patience](Setup::patience) runs out, or the terminal closes first. The message has the
    /// screen, and the application's result if it has ended.
    #[track_caller]
    pub fn wait_until(
        &self,
        is_wanted: impl FnMut(&Snapshot) -> bool,
    ) -> impl Future<Output = Snapshot> {
        self.wait("the condition".to_owned(), Location::caller(), is_wanted)
    }

    async fn wait(
        &self,
        wanted: String,
        caller: &Location<'_>,
        mut is_wanted: impl FnMut(&Snapshot) -> bool,
    ) -> Snapshot {
        let mut output = self.output.clone();
        let watch = async {
            loop {
                output.mark_unchanged();
                let shown = self.snapshot();
                if is_wanted(&shown) {
                    return Some(shown);
                }
                output.changed().await.ok()?;
            }
        };
        match timeout(self.patience, watch).await {
            Ok(Some(shown)) => shown,
            Ok(None) => self.fail(caller, &format!("the terminal closed before {wanted} was seen")),
            Err(_) => self.fail(caller, &format!("{wanted} was not seen in {:?}", self.patience)),
        }
    }

    /// Waits until the application has returned and its terminal has closed, and gives the result.
    ///
    /// A [`snapshot`](Self::snapshot) then shows what it left behind.
    ///
    /// # Panics
    ///
    /// The application panicked, the [patience](Setup::patience) runs out, or this is a second call.
    #[track_caller]
    pub fn finish(&mut self) -> impl Future<Output = T> {
        let caller = Location::caller();
        async move {
            let app = mem::replace(&mut self.app, App::Finished);
            let mut output = self.output.clone();
            let result = match app {
                App::Absent(result) => result,
                App::Spawned(task) => match timeout(self.patience, task).await {
                    Ok(Ok(result)) => result,
                    Ok(Err(error)) => resume_unwind(error.into_panic()),
                    Err(_) => self.fail(caller, "the application did not return"),
                },
                App::Finished => self.fail(caller, "the application has finished already"),
            };
            let closed = async { while output.changed().await.is_ok() {} };
            if timeout(self.patience, closed).await.is_err() {
                self.fail(caller, "the terminal was neither closed nor dropped");
            }
            result
        }
    }

    /// Cuts the link. What was typed before still arrives, and the screen stays as it is.
    pub fn hang_up(&self) {
        let arrival = self.uplink.send(Message::HangUp);
        self.cut_at.send_modify(|first| _ = first.get_or_insert(arrival));
    }

    fn fail(&self, caller: &Location<'_>, what: &str) -> ! {
        let result = self.result.get().map(|it| format!("\nThe application returned {it}"));
        panic!("{caller}: {what}\n{:?}{}", self.snapshot(), result.unwrap_or_default());
    }
}

/// A failed assertion elsewhere should not hide the screen.
fn lock(emulator: &Mutex<Emulator>) -> MutexGuard<'_, Emulator> {
    emulator.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T> Drop for TestTerminal<T> {
    fn drop(&mut self) {
        self.hang_up();
    }
}

impl<T> Debug for TestTerminal<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.snapshot().fmt(f)
    }
}

/// The emulator has more than the name `xterm` vouches for. The test's own overrides come last, and
/// so win.
fn with_emulator_features(peer: Peer) -> Peer {
    const VARIABLE: &str = "TTYFLOW_PROFILE";
    let entry = peer.terminal_type().entry();
    if !entry.name().starts_with("xterm") && !entry.name().starts_with("generic") {
        return peer;
    }
    let its_own = peer.env(VARIABLE).unwrap_or_default();
    let overrides = format!("styled-underlines=yes,{},{its_own}", desktop::FEATURES);
    peer.with_env(VARIABLE, overrides)
}
