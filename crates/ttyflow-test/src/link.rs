//! The simulated link between an application and its terminal.

use std::collections::VecDeque;
use std::io;
use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use futures::future::{Either, join, select};
use futures::stream::{self, Stream, StreamExt};
use tokio::io::{AsyncRead, AsyncReadExt, DuplexStream};
use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, sleep_until};
use tokio_util::io::StreamReader;
use ttyflow::Size;
use ttyflow::transport::WeakTerminal;

/// Like sshd and its sockets, the link swallows megabytes before a write has to wait.
const BUFFERED_WRITES: usize = 1024;
pub(crate) const LARGEST_WRITE: usize = 4096;

/// A slow link delivers this often.
const PIECES_A_SECOND: u32 = 200;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SimulatedLink {
    pub(crate) bytes_a_second: Option<u32>,
    pub(crate) round_trip: Duration,
}

/// One direction of a link.
struct Lane {
    link: SimulatedLink,
    free_at: Instant,
}

impl Lane {
    fn new(link: SimulatedLink) -> Self {
        Self { link, free_at: Instant::now() }
    }

    /// When the last of `len` bytes that were sent at `sent` arrives.
    fn book(&mut self, sent: Instant, len: usize) -> Instant {
        let seconds = self.link.bytes_a_second.map_or(0.0, |rate| len as f64 / f64::from(rate));
        self.free_at = self.free_at.max(sent) + Duration::from_secs_f64(seconds);
        self.free_at + self.link.round_trip / 2
    }

    fn cut(&mut self, sent: Instant, bytes: &[u8]) -> Vec<(Instant, Vec<u8>)> {
        let len = self.link.bytes_a_second.map(|rate| rate.div_ceil(PIECES_A_SECOND) as usize);
        let chunks = bytes.chunks(len.unwrap_or(usize::MAX));
        chunks.map(|chunk| (self.book(sent, chunk.len()), chunk.to_vec())).collect()
    }
}

/// A timer would round an instant that has come up to the next millisecond.
async fn reach(instant: Instant) {
    if instant > Instant::now() {
        sleep_until(instant).await;
    }
}

/// Hands the application's output to `deliver` as it arrives, until the application shuts it.
///
/// Once `cut_at` is set nothing more arrives, but writes fail only from that time on. An earlier
/// failure would end the application's input while keys are still on their way.
pub(crate) async fn carry_output(
    link: SimulatedLink,
    mut output: DuplexStream,
    mut cut_at: watch::Receiver<Option<Instant>>,
    mut deliver: impl FnMut(&[u8]),
) {
    let (buffer, mut buffered) = mpsc::channel(BUFFERED_WRITES);
    let take = async {
        let buffer = buffer;
        let mut space = vec![0; LARGEST_WRITE];
        while let Ok(len @ 1..) = output.read(&mut space).await {
            let _ = buffer.send((Instant::now(), space[..len].to_vec())).await;
        }
    };
    let give = async {
        let mut lane = Lane::new(link);
        while let Some((sent, bytes)) = buffered.recv().await {
            for (arrival, chunk) in lane.cut(sent, &bytes) {
                reach(arrival).await;
                deliver(&chunk);
            }
        }
    };
    let cut = async { *cut_at.wait_for(Option::is_some).await.ok()? };
    let cut_at = match select(pin!(cut), pin!(join(take, give))).await {
        Either::Left((cut_at, _)) => cut_at,
        Either::Right(_) => None,
    };
    if let Some(cut_at) = cut_at {
        let mut nowhere = tokio::io::sink();
        select(pin!(reach(cut_at)), pin!(tokio::io::copy(&mut output, &mut nowhere))).await;
    }
}

/// What a terminal sends.
pub(crate) enum Message {
    Bytes(Vec<u8>),
    Resize(WeakTerminal, Size),
    /// Nothing is sent for so long.
    Silence(Duration),
    HangUp,
}

#[derive(Clone)]
pub(crate) struct Uplink {
    lane: Arc<Mutex<Lane>>,
    /// Each message, with the time at which it arrives.
    sender: mpsc::UnboundedSender<(Instant, Message)>,
}

impl Uplink {
    /// Also returns the application's end. That passes each resize on as it reads up to it.
    pub(crate) fn new(link: SimulatedLink) -> (Self, impl AsyncRead + Send + 'static) {
        let (sender, mut receiver) = mpsc::unbounded_channel();
        let messages = stream::poll_fn(move |cx| receiver.poll_recv(cx));
        let lane = Arc::new(Mutex::new(Lane::new(link)));
        (Self { lane, sender }, StreamReader::new(arrivals(messages)))
    }

    /// Returns when all that has been sent will have arrived.
    pub(crate) fn send(&self, message: Message) -> Instant {
        let now = Instant::now();
        let mut lane = self.lane.lock().unwrap_or_else(PoisonError::into_inner);
        // What is sent to an application that has gone is lost, as on a real link.
        let pass_on = |arrival, message| _ = self.sender.send((arrival, message));
        match message {
            Message::Bytes(bytes) => {
                for (arrival, chunk) in lane.cut(now, &bytes) {
                    pass_on(arrival, Message::Bytes(chunk));
                }
            }
            Message::Silence(time) => lane.free_at = lane.free_at.max(now) + time,
            Message::Resize(..) | Message::HangUp => pass_on(lane.book(now, 0), message),
        }
        lane.book(now, 0)
    }
}

fn arrivals(
    timed: impl Stream<Item = (Instant, Message)>,
) -> impl Stream<Item = io::Result<VecDeque<u8>>> {
    let arrived = timed.then(|(arrival, message)| async move {
        reach(arrival).await;
        message
    });
    let open =
        arrived.take_while(|message| std::future::ready(!matches!(message, Message::HangUp)));
    open.filter_map(|message| async move {
        match message {
            Message::Bytes(bytes) => return Some(Ok(bytes.into())),
            Message::Resize(terminal, size) => terminal.report_size(size, None),
            Message::Silence(_) | Message::HangUp => {}
        }
        None
    })
}
