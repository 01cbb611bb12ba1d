//! Writes to the console. That blocks while the user selects text or the terminal is behind, so a
//! thread does it for the render task.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker, ready};
use std::{io, thread};

use parking_lot::{Condvar, Mutex, MutexGuard};
use tokio::io::AsyncWrite;
use ttyflow_screen::Encoding;

use super::sys::{self, Handles};
use crate::platform::console::Widener;

/// The most bytes that the render task hands over at once.
const MAX_CHUNK: usize = 16 * 1024;

pub(super) struct Outlet {
    handles: Arc<Handles>,
    encoding: Encoding,
    queue: Mutex<Queue>,
    has_work: Condvar,
    /// Held during a write, which keeps the text in order.
    turn: Mutex<()>,
}

#[derive(Default)]
struct Queue {
    /// They stay here until they are written, in case the thread is ended first.
    units: Vec<u16>,
    widener: Widener,
    error: Option<io::Error>,
    task: Option<Waker>,
    is_closed: bool,
}

impl Outlet {
    pub(super) fn new(handles: Arc<Handles>, encoding: Encoding) -> Self {
        let (queue, has_work, turn) = Default::default();
        Self { handles, encoding, queue, has_work, turn }
    }

    /// Writes on this thread, after what the render task has handed over.
    pub(super) fn write_all(&self, bytes: &[u8]) -> io::Result<()> {
        if sys::is_exiting() {
            return self.write_all_alone(bytes);
        }
        let _turn = self.turn.lock();
        let mut queue = self.queue.lock();
        self.add(&mut queue, bytes);
        let units = queue.units.clone();
        let outcome = MutexGuard::unlocked(&mut queue, || self.handles.write_all(&units));
        queue.units.drain(..units.len());
        // The task must not be told that all is well, if this was its text.
        if let Err(error) = &outcome {
            queue.error = Some(io::Error::new(error.kind(), error.to_string()));
        }
        let task = queue.task.take();
        drop(queue);
        task.into_iter().for_each(Waker::wake);
        outcome
    }

    /// At the end of the process, any lock may be held by a thread that is gone, and so may the
    /// runtime's. So this waits for none, and wakes nobody.
    fn write_all_alone(&self, bytes: &[u8]) -> io::Result<()> {
        let mut guard = self.queue.try_lock();
        let mut spare = Queue::default();
        let queue = guard.as_deref_mut().unwrap_or(&mut spare);
        self.add(queue, bytes);
        self.handles.write_all(&std::mem::take(&mut queue.units))
    }

    fn add(&self, queue: &mut Queue, bytes: &[u8]) {
        queue.widener.push(bytes, self.encoding, &mut queue.units);
    }

    fn serve(&self) {
        loop {
            let mut queue = self.queue.lock();
            self.has_work.wait_while(&mut queue, |it| it.units.is_empty() && !it.is_closed);
            if queue.is_closed {
                return;
            }
            drop(queue);
            // An error is kept for the task.
            let _ = self.write_all(&[]);
        }
    }

    fn poll_empty(&self, cx: &mut Context<'_>) -> Poll<io::Result<MutexGuard<'_, Queue>>> {
        let mut queue = self.queue.lock();
        if let Some(error) = queue.error.take() {
            return Poll::Ready(Err(error));
        } else if queue.units.is_empty() {
            return Poll::Ready(Ok(queue));
        }
        queue.task = Some(cx.waker().clone());
        Poll::Pending
    }
}

pub(super) struct Writer(Arc<Outlet>);

impl Writer {
    pub(super) fn start(outlet: Arc<Outlet>) -> io::Result<Self> {
        let its_outlet = Arc::clone(&outlet);
        thread::Builder::new().name("ttyflow-output".into()).spawn(move || its_outlet.serve())?;
        Ok(Self(outlet))
    }
}

impl AsyncWrite for Writer {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let chunk = &bytes[..bytes.len().min(MAX_CHUNK)];
        self.0.add(&mut *ready!(self.0.poll_empty(cx))?, chunk);
        self.0.has_work.notify_one();
        Poll::Ready(Ok(chunk.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.poll_empty(cx).map_ok(drop)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(cx)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if sys::is_exiting() {
            return;
        }
        self.0.queue.lock().is_closed = true;
        self.0.has_work.notify_one();
    }
}
