//! Reads and writes a tty that cannot be reopened, as after `su`.
//!
//! Its descriptors must stay blocking, because the shell shares their flags. So a thread waits for
//! input and reads only what is there, and a write is only as long as the tty has room for.

use std::collections::VecDeque;
use std::io;
use std::os::fd::AsRawFd;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use mio::unix::SourceFd;
use mio::{Events, Interest, Token};
use parking_lot::{Condvar, Mutex, MutexGuard};
use rustix::event::PollFlags;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::line::{Line, to_io_error, wait_until};

/// A tty that says it can be written takes this much without blocking.
pub(super) const SAFE_WRITE: usize = 256;
const READ_SIZE: usize = 4096;

/// A read blocks only if another process took the input first. It is not waited for any longer.
const LONGEST_READ: Duration = Duration::from_millis(100);

pub(super) fn split(line: &Arc<Line>) -> io::Result<(Reader, Writer, Arc<Inbox>)> {
    let poll = mio::Poll::new()?;
    let descriptor = line.input.as_raw_fd();
    poll.registry().register(&mut SourceFd(&descriptor), Token(0), Interest::READABLE)?;
    let inbox = Arc::new(Inbox {
        state: Mutex::default(),
        read_ended: Condvar::new(),
        thread: mio::Waker::new(poll.registry(), Token(1))?,
    });
    let its_inbox = Arc::clone(&inbox);
    let its_line = Arc::clone(line);
    std::thread::Builder::new().name("ttyflow-input".into()).spawn(move || {
        let end = its_inbox.fill(&its_line, poll);
        its_inbox.change(|state| state.end = Some(end));
    })?;
    Ok((Reader(Arc::clone(&inbox)), Writer(Arc::clone(line)), inbox))
}

/// Holds one read's worth of input at most.
pub(super) struct Inbox {
    state: Mutex<ReadState>,
    read_ended: Condvar,
    thread: mio::Waker,
}

#[derive(Default)]
struct ReadState {
    bytes: VecDeque<u8>,
    end: Option<io::Result<()>>,
    /// The task that waits for input. The thread reads only for such a task.
    reader: Option<Waker>,
    may_read: bool,
    is_reading: bool,
    is_closed: bool,
}

impl Inbox {
    pub(super) fn resume(&self) {
        self.lock().may_read = true;
        self.wake_thread();
    }

    /// Once this returns, the thread takes no more input. Returns whether it did until now.
    pub(super) fn pause(&self) -> bool {
        let mut state = self.lock();
        let was_running = std::mem::take(&mut state.may_read);
        self.read_ended.wait_while_for(&mut state, |state| state.is_reading, LONGEST_READ);
        was_running
    }

    pub(super) fn take_byte(&self) -> Option<u8> {
        self.lock().bytes.pop_front()
    }

    pub(super) fn take_all(&self) -> Vec<u8> {
        std::mem::take(&mut self.lock().bytes).into()
    }

    fn fill(&self, line: &Line, mut poll: mio::Poll) -> io::Result<()> {
        let mut events = Events::with_capacity(2);
        let mut buffer = [0; READ_SIZE];
        loop {
            let mut state = self.lock();
            if state.is_closed {
                return Ok(());
            }
            // Events come only on a change, so the tty itself is asked whether it is drained.
            state.is_reading = state.may_read
                && state.reader.is_some()
                && wait_until(&line.input, PollFlags::IN, Duration::ZERO)?;
            let is_reading = state.is_reading;
            drop(state);
            let outcome = match is_reading {
                true => line.read(&mut buffer).map(Some),
                false => poll.poll(&mut events, None).map(|()| None),
            };
            match outcome {
                Ok(Some(0)) => return Ok(()),
                Ok(Some(count)) => self.change(|state| state.bytes.extend(&buffer[..count])),
                Err(error) if !is_passing(&error) => return Err(error),
                _ => {}
            }
        }
    }

    /// Ends a read, and wakes those who wait for that.
    fn change(&self, change: impl FnOnce(&mut ReadState)) {
        let mut state = self.lock();
        change(&mut state);
        state.is_reading = false;
        let reader = state.reader.take();
        drop(state);
        self.read_ended.notify_all();
        reader.into_iter().for_each(Waker::wake);
    }

    fn wake_thread(&self) {
        // It fails only if the thread has ended, and then there is nobody to wake.
        let _ = self.thread.wake();
    }

    fn lock(&self) -> MutexGuard<'_, ReadState> {
        self.state.lock()
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock)
}

pub(super) struct Reader(Arc<Inbox>);

impl AsyncRead for Reader {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let mut state = self.0.lock();
        if !state.bytes.is_empty() {
            let count = state.bytes.len().min(buffer.remaining());
            buffer.put_slice(&state.bytes.make_contiguous()[..count]);
            state.bytes.drain(..count);
            return Poll::Ready(Ok(()));
        } else if let Some(end) = &mut state.end {
            return Poll::Ready(std::mem::replace(end, Ok(())));
        }
        if state.reader.replace(cx.waker().clone()).is_none() {
            self.0.wake_thread();
        }
        Poll::Pending
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.0.lock().is_closed = true;
        self.0.wake_thread();
    }
}

pub(super) struct Writer(Arc<Line>);

/// With no room it says `WouldBlock`, and the render task tries again shortly.
impl AsyncWrite for Writer {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let output = self.0.output();
        let chunk = &bytes[..bytes.len().min(SAFE_WRITE)];
        Poll::Ready(match wait_until(output, PollFlags::OUT, Duration::ZERO)? {
            true => rustix::io::write(output, chunk).map_err(to_io_error),
            false => Err(io::ErrorKind::WouldBlock.into()),
        })
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
