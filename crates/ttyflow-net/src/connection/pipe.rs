//! A one-way byte queue between two tasks, which holds no memory while it is empty.

use std::collections::VecDeque;
use std::task::{Context, Poll, Waker};
use std::{io, mem};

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
    /// How many of the bytes came before the last flush, until those have been taken as a part.
    flushed: Option<usize>,
    /// Whether bytes have been put in since the last flush.
    needs_flush: bool,
    closed: bool,
    is_unlimited: bool,
    /// When bytes were last put in or taken out, except for those put into a full pipe.
    last_used: Option<Instant>,
    producer: Option<Waker>,
    consumer: Option<Waker>,
}

impl PipeState {
    fn take(&mut self, most: usize) -> Vec<u8> {
        if self.bytes.len() > most {
            self.bytes.drain(..most).collect()
        } else {
            mem::take(&mut self.bytes).into()
        }
    }
}

impl BytePipe {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, state: Mutex::default() }
    }

    /// Adds all of `bytes`, whatever the limit.
    pub(crate) fn push(&self, bytes: &[u8]) -> io::Result<()> {
        self.push_part(bytes, true)
    }

    /// Adds all of `bytes`. With `flushes`, they end a batch: something that belongs together.
    pub(crate) fn push_part(&self, bytes: &[u8], flushes: bool) -> io::Result<()> {
        let mut state = self.state.lock();
        if state.closed {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        if state.bytes.len() < self.limit {
            state.last_used = Some(Instant::now());
        }
        state.bytes.extend(bytes);
        state.needs_flush = !flushes;
        if flushes {
            state.flushed = Some(state.bytes.len());
        }
        wake(state.consumer.take(), state);
        Ok(())
    }

    /// Ends a batch whose last push did not, as when a frame is broken off.
    pub(crate) fn flush(&self) {
        let mut state = self.state.lock();
        if mem::take(&mut state.needs_flush) {
            state.flushed = Some(state.bytes.len());
            wake(state.consumer.take(), state);
        }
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

    /// Fills `buffer` with up to `most` bytes, and tells how many. Reading none means the end.
    pub(crate) fn poll_read(
        &self,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
        most: usize,
    ) -> Poll<usize> {
        self.poll_consume(cx, false, |state| {
            let bytes = state.bytes.make_contiguous();
            let count = bytes.len().min(buffer.remaining()).min(most);
            buffer.put_slice(&bytes[..count]);
            state.bytes.drain(..count);
            count
        })
    }

    /// Takes at most the pipe's limit, even if that has been lifted. `None` is the end.
    pub(crate) fn poll_take(&self, cx: &mut Context<'_>) -> Poll<Option<Vec<u8>>> {
        self.poll_consume(cx, false, |state| {
            (!state.bytes.is_empty()).then(|| state.take(self.limit))
        })
    }

    /// Takes as [`poll_take`](Self::poll_take) does, but not past the last flush, and tells whether
    /// that was reached. The part is empty if its batch had been taken before it was flushed.
    pub(crate) fn poll_take_part(&self, cx: &mut Context<'_>) -> Poll<Option<(Vec<u8>, bool)>> {
        self.poll_consume(cx, true, |state| {
            let flushed = state.flushed.or((!state.bytes.is_empty()).then_some(usize::MAX))?;
            let part = state.take(flushed.min(self.limit));
            state.flushed = state.flushed.map(|it| it - part.len()).filter(|&rest| rest > 0);
            let is_flushed = part.len() == flushed;
            Some((part, is_flushed))
        })
    }

    fn poll_consume<T>(
        &self,
        cx: &mut Context<'_>,
        wants_flushes: bool,
        consume: impl FnOnce(&mut PipeState) -> T,
    ) -> Poll<T> {
        let mut state = self.state.lock();
        let has_flush = wants_flushes && state.flushed.is_some();
        if state.bytes.is_empty() && !state.closed && !has_flush {
            state.consumer = Some(cx.waker().clone());
            return Poll::Pending;
        }
        let consumed = consume(&mut state);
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

    pub(crate) fn is_closed(&self) -> bool {
        self.state.lock().closed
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
