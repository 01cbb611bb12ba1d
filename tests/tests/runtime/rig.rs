//! A terminal whose far end is an emulator behind a simulated link.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use futures::{FutureExt, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::sync::Notify;
use tokio::time::{Instant, sleep, sleep_until};
use ttyflow::{Options, Peer, Size, Style, Terminal, Window};

use crate::emulator::Emulator;

pub(crate) const SIZE: Size = Size::new(24, 80);

pub(crate) fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// In paused time, this returns once every task has done all that it can.
pub(crate) async fn settle() {
    sleep(ms(1)).await;
}

/// Fills a window with text that differs everywhere from that of any other `seed`.
pub(crate) fn draw_noise(window: &mut Window, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    for row in 0..window.size().rows() {
        let text: String = (0..window.size().cols()).map(|_| random.alphabetic()).collect();
        window.put_str((row, 0), &text, Style::new());
    }
}

pub(crate) struct Rig {
    pub(crate) terminal: Terminal,
    pub(crate) far: FarEnd,
}

impl Rig {
    pub(crate) async fn new() -> Self {
        Self::with(Options::new(), Peer::default()).await
    }

    pub(crate) async fn with(options: Options, peer: Peer) -> Self {
        let rig = Self::over(Link::default(), options, peer).await;
        settle().await;
        rig
    }

    pub(crate) async fn over(link: Link, options: Options, peer: Peer) -> Self {
        let (far, near) = FarEnd::new(link);
        let (reader, writer) = tokio::io::split(near);
        Self { terminal: options.attach(reader, writer, peer).await.unwrap(), far }
    }

    pub(crate) async fn send(&self, bytes: impl AsRef<[u8]>) {
        self.far.send(bytes);
        settle().await;
    }

    /// The events that are waiting.
    pub(crate) fn events(&self) -> String {
        let mut events = self.terminal.events();
        let next = || tokio::task::coop::unconstrained(events.next()).now_or_never().flatten();
        std::iter::from_fn(next).map(|event| event.to_string()).collect::<Vec<_>>().join(" ")
    }

    pub(crate) async fn typed(&self, bytes: impl AsRef<[u8]>) -> String {
        self.send(bytes).await;
        self.events()
    }

    /// The screen, once all is written.
    pub(crate) async fn text(&self) -> String {
        self.terminal.flush().await.unwrap();
        settle().await;
        self.far.emulator().text()
    }

    /// What the terminal is sent because of `action`.
    pub(crate) async fn output_of(&self, action: impl FnOnce()) -> String {
        self.text().await;
        let start = self.far.received();
        action();
        self.text().await;
        String::from_utf8_lossy(&self.far.emulator().received[start..]).into()
    }

    pub(crate) fn resize(&self, size: impl Into<Size>) {
        let size = size.into();
        self.far.emulator().resize(size);
        self.report_size(size);
    }

    /// Tells the session of a size, and leaves the emulator as it is.
    pub(crate) fn report_size(&self, size: impl Into<ttyflow::Size>) {
        ttyflow::transport::WeakTerminal::new(&self.terminal).report_size(size, None);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Link {
    /// Bytes a second. The link takes all that is written at once, as sshd does.
    pub(crate) rate: Option<u32>,
    pub(crate) round_trip: Duration,
    /// What the writer can get rid of while the far end is stalled.
    pub(crate) buffer: usize,
    pub(crate) answers: bool,
    pub(crate) is_stalled: bool,
}

impl Default for Link {
    fn default() -> Self {
        Self { rate: None, round_trip: ms(0), buffer: 1 << 16, answers: true, is_stalled: false }
    }
}

#[derive(Clone)]
pub(crate) struct FarEnd(Arc<Shared>);

struct Shared {
    emulator: Mutex<Emulator>,
    link: Mutex<Link>,
    up: Mutex<VecDeque<(Instant, Vec<u8>)>>,
    changed: Notify,
    task: Mutex<Option<tokio::task::AbortHandle>>,
}

impl FarEnd {
    pub(crate) fn new(link: Link) -> (Self, DuplexStream) {
        let (far, near) = tokio::io::duplex(link.buffer);
        let this = Self(Arc::new(Shared {
            emulator: Emulator::new(SIZE).into(),
            link: link.into(),
            up: Mutex::default(),
            changed: Notify::new(),
            task: Mutex::default(),
        }));
        *this.0.task.lock().unwrap() = Some(tokio::spawn(this.clone().serve(far)).abort_handle());
        (this, near)
    }

    pub(crate) fn emulator(&self) -> MutexGuard<'_, Emulator> {
        self.0.emulator.lock().unwrap()
    }

    pub(crate) fn received(&self) -> usize {
        self.emulator().received.len()
    }

    pub(crate) fn change_link(&self, change: impl FnOnce(&mut Link)) {
        change(&mut self.0.link.lock().unwrap());
        self.0.changed.notify_one();
    }

    pub(crate) fn send(&self, bytes: impl AsRef<[u8]>) {
        if !bytes.as_ref().is_empty() {
            let due = Instant::now() + self.link().round_trip / 2;
            self.0.up.lock().unwrap().push_back((due, bytes.as_ref().into()));
            self.0.changed.notify_one();
        }
    }

    /// Whether anything that it has sent has yet to arrive.
    pub(crate) fn is_sending(&self) -> bool {
        !self.0.up.lock().unwrap().is_empty()
    }

    pub(crate) fn hang_up(&self) {
        self.0.task.lock().unwrap().take().unwrap().abort();
    }

    fn link(&self) -> Link {
        *self.0.link.lock().unwrap()
    }

    async fn serve(self, stream: DuplexStream) {
        let (mut reader, mut writer) = tokio::io::split(stream);
        let mut down = VecDeque::<(Instant, Vec<u8>)>::new();
        let (mut busy_until, mut is_open, mut buffer) = (Instant::now(), true, [0; 256]);
        let wait = async |due: Option<Instant>| match due {
            Some(due) if due > Instant::now() => sleep_until(due).await,
            Some(_) => {}
            None => std::future::pending().await,
        };
        loop {
            let next_up = self.0.up.lock().unwrap().front().cloned();
            let upward = async {
                wait(next_up.as_ref().map(|it| it.0)).await;
                writer.write(&next_up.as_ref().unwrap().1).await
            };
            tokio::select! {
                biased;
                () = self.0.changed.notified() => {}
                sent = upward => {
                    let mut up = self.0.up.lock().unwrap();
                    up[0].1.drain(..sent.unwrap_or(next_up.unwrap().1.len()));
                    up.pop_front_if(|it| it.1.is_empty());
                }
                () = wait(down.front().map(|it| it.0)) => {
                    let replies = self.emulator().feed(&down.pop_front().unwrap().1);
                    self.send(if self.link().answers { &replies[..] } else { &[] });
                }
                Ok(count) = reader.read(&mut buffer), if is_open && !self.link().is_stalled => {
                    let Link { rate, round_trip, .. } = self.link();
                    let sending = rate.map(|rate| Duration::from_secs(count as u64) / rate);
                    busy_until = busy_until.max(Instant::now()) + sending.unwrap_or_default();
                    down.push_back((busy_until + round_trip / 2, buffer[..count].into()));
                    is_open = count > 0;
                }
            }
        }
    }
}
