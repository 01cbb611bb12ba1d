use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};
use tokio::io::{AsyncRead, ReadBuf};
use tokio::time::{Instant, Sleep, sleep};

use crate::{Decoder, EscapeDelay, Event, Keymap, Sink, Token, Wait};

/// The most bytes in one read. It reads only when no event waits, so this bounds the queue too.
const READ_SIZE: usize = 1024;
/// How many reads may give no event before other tasks get a turn.
const READS_PER_POLL: usize = 64;

/// A stream of the [`Event`]s in any [`AsyncRead`]. Needs the feature `tokio`.
///
/// It sets no modes and writes nothing, and it passes over replies. When the input ends or fails,
/// what was pending is delivered, then the error if there was one, and then the stream ends.
///
/// ```
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> std::io::Result<()> {
/// use futures::StreamExt;
/// use ttyflow_input::{Event, EventReader, Key, Keymap};
///
/// let mut events = EventReader::new(&b"\x1b[A"[..], Keymap::default());
/// assert_eq!(events.next().await.transpose()?, Some(Event::Key(Key::UP)));
/// assert!(events.next().await.is_none());
/// # Ok(())
/// # }
/// ```
///
/// # Cancel safety
///
/// Dropping the future of `next()` loses nothing, and does not restart a timer.
///
/// # Panics
///
/// Polling it panics if a timer is needed outside a tokio runtime that has time enabled.
#[derive(Debug)]
#[must_use = "streams do nothing unless polled"]
pub struct EventReader<R> {
    reader: R,
    decoder: Decoder,
    delay: Option<EscapeDelay>,
    events: VecDeque<Event>,
    last_read: Instant,
    timer: Option<Pin<Box<Sleep>>>,
    error: Option<io::Error>,
    has_ended: bool,
}

impl<R> EventReader<R> {
    /// Decodes `reader` with the keys of `keymap` and the default [`EscapeDelay`].
    pub fn new(reader: R, keymap: Keymap) -> Self {
        Self {
            reader,
            decoder: Decoder::new(keymap),
            delay: Some(EscapeDelay::default()),
            events: VecDeque::new(),
            last_read: Instant::now(),
            timer: None,
            error: None,
            has_ended: false,
        }
    }

    /// Sets the escape timers. With `None` a begun sequence waits for ever, though a paste that
    /// lacks its end marker still ends.
    #[doc(alias = "set_escdelay", alias = "notimeout")]
    pub fn set_escape_delay(&mut self, delay: Option<EscapeDelay>) {
        self.delay = delay;
        self.timer = None;
    }

    /// The decoder, to change its keys or its encoding.
    pub fn decoder_mut(&mut self) -> &mut Decoder {
        &mut self.decoder
    }

    /// The source of the bytes.
    pub fn get_ref(&self) -> &R {
        &self.reader
    }

    /// The source of the bytes, for example to write to it.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    /// Gives the source back. What was read from it and not yet delivered is lost.
    pub fn into_inner(self) -> R {
        self.reader
    }

    fn poll_timer(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let duration = match (self.decoder.pending(), self.delay) {
            (Some(wait), Some(delay)) => delay.for_wait(wait),
            (Some(Wait::Paste), None) => EscapeDelay::default().for_wait(Wait::Paste),
            _ => return Poll::Pending,
        };
        let left = || Box::pin(sleep(duration.saturating_sub(self.last_read.elapsed())));
        // The clock is not consulted instead: when the task's budget is spent, the read is pending
        // with bytes still waiting, and the timer is then rightly pending too.
        ready!(self.timer.get_or_insert_with(left).as_mut().poll(cx));
        self.timer = None;
        Poll::Ready(())
    }

    fn end(&mut self, error: Option<io::Error>) {
        self.decoder.expire(|token, source| KeepEvents(&mut self.events).token(token, source));
        self.error = error;
        self.timer = None;
        self.has_ended = true;
    }
}

impl<R: AsyncRead + Unpin> EventReader<R> {
    /// Reads once, or else runs the timer. Bytes that are waiting beat a timer that has run out.
    fn poll_input(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let mut bytes = [0; READ_SIZE];
        let mut buffer = ReadBuf::new(&mut bytes);
        match Pin::new(&mut self.reader).poll_read(cx, &mut buffer) {
            Poll::Ready(Ok(())) if buffer.filled().is_empty() => self.end(None),
            Poll::Ready(Ok(())) => {
                if self.last_read.elapsed() >= EscapeDelay::PASTE_PAUSE {
                    self.decoder.note_pause();
                }
                if self.decoder.feed_to(buffer.filled(), &mut KeepEvents(&mut self.events)) {
                    self.last_read = Instant::now();
                    self.timer = None;
                }
                // A full buffer may have cut a key in two.
                if self.delay.is_some() && buffer.remaining() > 0 {
                    self.decoder.end_burst();
                }
            }
            Poll::Ready(Err(error)) if error.kind() == io::ErrorKind::Interrupted => {}
            Poll::Ready(Err(error)) => self.end(Some(error)),
            Poll::Pending => {
                ready!(self.poll_timer(cx));
                self.decoder
                    .expire(|token, source| KeepEvents(&mut self.events).token(token, source));
            }
        }
        Poll::Ready(())
    }
}

struct KeepEvents<'a>(&'a mut VecDeque<Event>);

impl Sink for KeepEvents<'_> {
    fn token(&mut self, token: Token, _: &[u8]) {
        if let Token::Event(event) = token {
            self.0.push_back(event);
        }
    }
}

impl<R: AsyncRead + Unpin> Stream for EventReader<R> {
    type Item = io::Result<Event>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        for _ in 0..READS_PER_POLL {
            if let Some(event) = self.events.pop_front() {
                return Poll::Ready(Some(Ok(event)));
            }
            if self.has_ended {
                return Poll::Ready(self.error.take().map(Err));
            }
            ready!(self.poll_input(cx));
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    }
}

impl<R: AsyncRead + Unpin> FusedStream for EventReader<R> {
    fn is_terminated(&self) -> bool {
        self.has_ended && self.events.is_empty() && self.error.is_none()
    }
}
