//! A one-way byte queue between two tasks, which holds no memory while it is empty.

use std::collections::VecDeque;
use std::io;
use std::task::{Context, Poll, Waker};

use parking_lot::{Mutex, MutexGuard};
use tokio::io::ReadBuf;
use tokio::time::Instant;

/// Bounded by its producer, which waits for room before it takes on more bytes. That lets a
/// transport put a whole message in without waiting in the middle of it.
#[derive(Debug)]
pub(crate) struct BytePipe {
    limit: usize,
    state: Mutex<PipeState>,
}

#[derive(Debug, Default)]
struct PipeState {
    bytes: VecDeque<u8>,
    closed: bool,
    is_unlimited: bool,
    /// When bytes were last put in or taken out, except for those put into a full pipe.
    last_used: Option<Instant>,
    producer: Option<Waker>,
    consumer: Option<Waker>,
}

impl BytePipe {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, state: Mutex::default() }
    }

    /// Adds all of `bytes`, whatever the limit.
    pub(crate) fn push(&self, bytes: &[u8]) -> io::Result<()> {
        let mut state = self.state.lock();
        if state.closed {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        if state.bytes.len() < self.limit {
            state.last_used = Some(Instant::now());
        }
        state.bytes.extend(bytes);
        wake(state.consumer.take(), state);
        Ok(())
    }

    /// Waits until the pipe holds less than its limit, and tells by how much. A closed pipe makes
    /// nobody wait.
    pub(crate) fn poll_room(&self, cx: &mut Context<'_>) -> Poll<usize> {
        let mut state = self.state.lock();
        let limit = if state.is_unlimited { usize::MAX } else { self.limit };
        let room = limit.saturating_sub(state.bytes.len());
        if room > 0 || state.closed {
            return Poll::Ready(room);
        }
        state.producer = Some(cx.waker().clone());
        Poll::Pending
    }

    /// Fills as much of `buffer` as it can. Reading no bytes means the end.
    pub(crate) fn poll_read(&self, cx: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<()> {
        self.poll_consume(cx, |bytes| {
            let (front, _) = bytes.as_slices();
            let count = front.len().min(buffer.remaining());
            buffer.put_slice(&front[..count]);
            bytes.drain(..count);
        })
    }

    /// Takes at most the pipe's limit, even if that has been lifted. `None` is the end.
    pub(crate) fn poll_take(&self, cx: &mut Context<'_>) -> Poll<Option<Vec<u8>>> {
        self.poll_consume(cx, |bytes| match bytes.len() {
            0 => None,
            length if length > self.limit => Some(bytes.drain(..self.limit).collect()),
            _ => Some(std::mem::take(bytes).into()),
        })
    }

    fn poll_consume<T>(
        &self,
        cx: &mut Context<'_>,
        consume: impl FnOnce(&mut VecDeque<u8>) -> T,
    ) -> Poll<T> {
        let mut state = self.state.lock();
        if state.bytes.is_empty() && !state.closed {
            state.consumer = Some(cx.waker().clone());
            return Poll::Pending;
        }
        let consumed = consume(&mut state.bytes);
        if state.bytes.is_empty() {
            state.bytes = VecDeque::new();
        }
        state.last_used = Some(Instant::now());
        wake(state.producer.take(), state);
        Poll::Ready(consumed)
    }

    /// Takes no more bytes. Those in the pipe can still be read.
    pub(crate) fn close(&self) {
        let mut state = self.state.lock();
        state.closed = true;
        let wakers = [state.producer.take(), state.consumer.take()];
        wake(wakers.into_iter().flatten(), state);
    }

    /// Lets the producer add any amount at once. This is for a closing terminal's last bytes, which
    /// are few and must not wait for a client that is behind.
    pub(crate) fn lift_limit(&self) {
        let mut state = self.state.lock();
        state.is_unlimited = true;
        wake(state.producer.take(), state);
    }

    pub(crate) fn len(&self) -> usize {
        self.state.lock().bytes.len()
    }

    pub(crate) fn last_used(&self) -> Option<Instant> {
        self.state.lock().last_used
    }

    /// Since when the pipe has been full and unread, if it is.
    pub(crate) fn full_since(&self) -> Option<Instant> {
        let state = self.state.lock();
        state.last_used.filter(|_| state.bytes.len() >= self.limit)
    }
}

/// Unlocks first, so that a task woken on another thread does not run into the lock.
fn wake(wakers: impl IntoIterator<Item = Waker>, state: MutexGuard<'_, PipeState>) {
    drop(state);
    wakers.into_iter().for_each(Waker::wake);
}
