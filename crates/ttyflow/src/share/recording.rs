//! Writes an asciicast: a header and then one event on each line, all in JSON.
//!
//! The recorder is a viewer of a plain type, whose output is the events. So a recording holds no
//! query, and nothing that only the user's own terminal would understand.

use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::{Duration, SystemTime};
use std::{fmt, io, mem};

use futures::future::select;
use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep_until};

use super::mirror::{Mirror, Taken, takes_lines};
use crate::plain::Silence;
use crate::shared::Shared;
use crate::transport::WeakTerminal;
use crate::{ColorDepth, Options, Peer, Size, Terminal};

/// No player shows more than 60 frames a second, so those in between are merged.
const FRAME_TIME: Duration = Duration::from_micros(1_000_000 / 60);

/// A recording that is under way, from [`Share::record`](super::Share::record).
///
/// It ends when the terminal closes, and when this is finished or dropped. Each event is flushed as
/// it is written, so the file can be played at any time. A slow writer gets fewer frames.
#[must_use = "dropping it ends the recording"]
pub struct Recording<W> {
    task: JoinHandle<io::Result<W>>,
    /// The task ends when this is dropped.
    stop: oneshot::Receiver<()>,
}

impl<W: AsyncWrite + Send + Unpin + 'static> Recording<W> {
    pub(super) fn start(source: &Arc<Shared>, writer: W) -> Self {
        let mirror = Mirror::new(source);
        let cast = Cast { writer, start: Instant::now() };
        let (stopped, stop) = oneshot::channel();
        Self { task: source.runtime().spawn(record(mirror, cast, stopped)), stop }
    }

    /// Records what has yet to be, ends the recording, and returns the writer.
    ///
    /// # Errors
    ///
    /// Writing failed, which ended the recording at that point.
    pub async fn finish(self) -> io::Result<W> {
        drop(self.stop);
        self.task.await?
    }
}

async fn record<W: AsyncWrite + Unpin>(
    mut mirror: Mirror,
    mut cast: Cast<W>,
    mut stop: oneshot::Sender<()>,
) -> io::Result<W> {
    let recorder = Recorder::open(mirror.source()).await?;
    cast.write_header(&recorder.terminal).await?;
    loop {
        let is_stopping = stop.is_closed();
        if is_stopping {
            mirror.end_lines();
        }
        let time = Instant::now();
        if let Some(taken) = mirror.take(recorder.terminal.shared()) {
            let is_last = taken.is_last;
            recorder.record(taken, time, &mut mirror, &mut cast).await?;
            if is_last {
                break;
            }
        }
        let can_print = takes_lines(&mut recorder.terminal.shared().lock());
        let is_closing = mirror.source().lock().lifecycle().is_closing();
        if mirror.has_more_lines() && (can_print || is_closing) {
            tokio::task::yield_now().await;
            continue;
        } else if is_stopping {
            break;
        }
        sleep_until(time + FRAME_TIME).await;
        let news = mirror.source().wait_for(|source| {
            (mirror.has_news(source) || source.lifecycle().is_closing()).then_some(())
        });
        select(pin!(stop.closed()), pin!(news)).await;
    }
    recorder.terminal.close().await.map_err(io::Error::other)?;
    cast.write_output(Instant::now(), &recorder.output).await?;
    Ok(cast.writer)
}

/// The terminal that the recording is of.
struct Recorder {
    terminal: Terminal,
    output: SharedBuffer,
}

impl Recorder {
    async fn open(source: &Shared) -> io::Result<Self> {
        let (size, mode) = {
            let source = source.lock();
            (source.layout().terminal_size(), source.layout().mode())
        };
        let peer = Peer::default().with_size(size).with_max_size(Size::new(u16::MAX, u16::MAX));
        let options = Options::new().screen_mode(mode).queries(false);
        let options = options.color_depth(ColorDepth::TrueColor);
        let output = SharedBuffer::default();
        let terminal = options.attach(Silence, output.clone(), peer).await;
        let terminal = terminal.map_err(io::Error::other)?;
        terminal.shared().lock().change_settings(|settings| settings.is_recording = true);
        Ok(Self { terminal, output })
    }

    async fn record<W: AsyncWrite + Unpin>(
        &self,
        taken: Taken,
        time: Instant,
        mirror: &mut Mirror,
        cast: &mut Cast<W>,
    ) -> io::Result<()> {
        let Taken { update, size, .. } = taken;
        let is_resized = size != self.terminal.full_size();
        WeakTerminal::new(&self.terminal).report_size(size, None);
        mirror.show(update, self.terminal.shared()).map_err(io::Error::other)?;
        if is_resized {
            cast.write_event(time, "r", &format!("{}x{}", size.cols(), size.rows())).await?;
        }
        self.terminal.flush().await.map_err(io::Error::other)?;
        cast.write_output(time, &self.output).await
    }
}

/// The file.
struct Cast<W> {
    writer: W,
    start: Instant,
}

impl<W: AsyncWrite + Unpin> Cast<W> {
    async fn write_header(&mut self, terminal: &Terminal) -> io::Result<()> {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let header = json!({
            "version": 2,
            "width": terminal.full_size().cols(),
            "height": terminal.full_size().rows(),
            "timestamp": since_1970.as_secs(),
            "env": { "TERM": terminal.peer().terminal_type().name() },
        });
        self.write_line(&header).await
    }

    async fn write_output(&mut self, time: Instant, output: &SharedBuffer) -> io::Result<()> {
        // The output takes each batch whole, so no character is ever cut in two.
        let bytes = mem::take(&mut *output.0.lock());
        if bytes.is_empty() {
            return Ok(());
        }
        self.write_event(time, "o", &String::from_utf8_lossy(&bytes)).await
    }

    async fn write_event(&mut self, time: Instant, code: &str, data: &str) -> io::Result<()> {
        let seconds = (time - self.start).as_micros() as f64 / 1e6;
        self.write_line(&json!([seconds, code, data])).await
    }

    async fn write_line(&mut self, value: &Value) -> io::Result<()> {
        self.writer.write_all(format!("{value}\n").as_bytes()).await?;
        self.writer.flush().await
    }
}

/// What the recorder has drawn since the last event. It is emptied after each update.
#[derive(Clone, Default)]
struct SharedBuffer(Arc<Mutex<Vec<u8>>>);

impl AsyncWrite for SharedBuffer {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.0.lock().extend_from_slice(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

impl<W> fmt::Debug for Recording<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording").field("has_ended", &self.task.is_finished()).finish()
    }
}
