//! A child on a pty, and the task that serves it.

mod process;
mod sys;
mod termios;

use std::convert::Infallible;
use std::future::{pending, poll_fn};
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Poll, ready};
use std::time::{Duration, Instant};

use pty_process::{Pty, ReadPty, WritePty};
use tokio::io::{AsyncReadExt, AsyncWrite};
use tokio::process::Command;
use tokio::runtime::Handle;
use tokio::task::yield_now;
use ttyflow::{ControlChars, Error, Result, Size};

use self::process::Process;
use crate::state::Shared;

/// Linux gives no more in one read.
const READ_SIZE: usize = 4096;
/// After emulating for so long, other tasks get a turn, and the runtime looks for keys.
const TURN: Duration = Duration::from_millis(1);
/// The clock is read after so many bytes, since a few of them can fill a whole screen.
const STEP: usize = 1024;
/// More than any pty holds. What comes beyond it after the child's end is from its own children.
const LAST_OUTPUT: usize = 256 * 1024;

/// Returns the child's process id.
pub(crate) fn spawn(command: Command, shared: Arc<Shared>) -> Result<u32> {
    let runtime = Handle::try_current().map_err(|_| Error::NoRuntime)?;
    let what = describe(command.as_std());
    let size = shared.lock().emulator.size();
    let chars = shared.lock().control_chars;
    let (pty, slave, process) = start(command, size, chars)
        .map_err(|error| io::Error::new(error.kind(), format!("cannot run {what}: {error}")))?;
    let id = process.id();
    runtime.spawn(ChildTerminal { pty, slave, size, shared: EndOnDrop(shared) }.serve(process));
    Ok(id)
}

/// The system gives one error for a missing program and a missing folder, so both are named.
fn describe(command: &std::process::Command) -> String {
    let folder = command.get_current_dir().map(|folder| format!(" in {folder:?}"));
    format!("{:?}{}", command.get_program(), folder.unwrap_or_default())
}

fn start(command: Command, size: Size, chars: ControlChars) -> io::Result<(Pty, OwnedFd, Process)> {
    let (pty, pts) = pty_process::open().map_err(io_error)?;
    pty.resize(window_size(size)).map_err(io_error)?;
    let slave = pts.as_fd().try_clone_to_owned()?;
    termios::prepare(&slave, chars)?;
    let child = sys::inherit_nothing(command.into()).kill_on_drop(false).spawn(pts);
    Ok((pty, slave, Process::new(child.map_err(io_error)?)))
}

/// Our side of a child's terminal.
struct ChildTerminal {
    pty: Pty,
    /// While this is open, the pty still works after a child has closed and reopened its terminal.
    slave: OwnedFd,
    /// The size that the pty was opened with.
    size: Size,
    shared: EndOnDrop,
}

/// Ends the pane if its task is dropped along with the runtime, so that nobody waits for ever.
struct EndOnDrop(Arc<Shared>);

impl Drop for EndOnDrop {
    fn drop(&mut self) {
        if self.0.lock().exit.is_none() {
            let error = io::Error::other("the runtime that served the pane's child has shut down");
            self.0.change(|state| state.end(Err(error), Vec::new()));
        }
    }
}

impl ChildTerminal {
    async fn serve(mut self, mut process: Process) {
        let shared = &*self.shared.0;
        let (reader, writer) = self.pty.split();
        let status = tokio::select! {
            status = process.wait() => Some(status),
            () = shared.wait_for(&shared.for_child, |state| state.is_hung_up.then_some(())) => None,
            never = read_output(reader, shared) => match never {},
            never = write_input(writer, &self.slave, self.size, shared) => match never {},
        };
        read_last_output(&self.pty, shared);
        let unread = if status.is_some() { termios::take_unread(&self.slave) } else { Vec::new() };
        drop((self.pty, self.slave));
        let status = match status {
            Some(status) => status,
            None => process.wait_after_hang_up().await,
        };
        shared.change(|state| state.end(status, unread));
    }
}

async fn read_output(mut pty: ReadPty<'_>, shared: &Shared) -> Infallible {
    let mut buffer = [0; READ_SIZE];
    let mut in_turn = Duration::ZERO;
    // A pty fails only once it has been revoked, and then the child's end is near.
    while let Ok(len @ 1..) = pty.read(&mut buffer).await {
        let mut unread = Unread { shared, bytes: &buffer[..len] };
        shared.wait_for(&shared.for_child, |state| (!state.is_paused).then_some(())).await;
        while let Some(step) = unread.bytes.split_off(..STEP.min(unread.bytes.len()))
            && !step.is_empty()
        {
            let start = Instant::now();
            shared.feed(step);
            in_turn += start.elapsed();
            if in_turn >= TURN {
                in_turn = Duration::ZERO;
                yield_now().await;
            }
        }
    }
    pending().await
}

/// Output that has been read and not yet emulated. If the child ends meanwhile, dropping does that.
struct Unread<'a> {
    shared: &'a Shared,
    bytes: &'a [u8],
}

impl Drop for Unread<'_> {
    fn drop(&mut self) {
        if !self.bytes.is_empty() {
            self.shared.feed(self.bytes);
        }
    }
}

/// Reads without asking the runtime, which may hear of the child's end before its last output.
fn read_last_output(pty: &Pty, shared: &Shared) {
    let mut buffer = [0; READ_SIZE];
    let mut total = 0;
    while total < LAST_OUTPUT
        && let Ok(len @ 1..) = rustix::io::read(pty, &mut buffer)
    {
        shared.feed(&buffer[..len]);
        total += len;
    }
}

/// Passes on input and changes of size.
async fn write_input(
    mut pty: WritePty<'_>,
    slave: &OwnedFd,
    mut size: Size,
    shared: &Shared,
) -> Infallible {
    loop {
        let more = shared.for_child.notified();
        let wanted = shared.lock().emulator.size();
        if wanted != size && pty.resize(window_size(wanted)).is_ok() {
            size = wanted;
        }
        let write = poll_fn(|cx| {
            let input = &mut shared.lock().input;
            if input.front().is_empty() {
                return Poll::Pending;
            }
            let written = Pin::new(&mut pty).poll_write(cx, input.front());
            if written.is_pending() {
                termios::make_way_for_interrupt(input, slave);
            }
            // What a revoked pty refuses is dropped.
            input.consume(ready!(written).unwrap_or(input.front().len()));
            Poll::Ready(())
        });
        tokio::select! {
            biased;
            () = more => {}
            () = write => shared.for_application.notify_waiters(),
        }
    }
}

fn window_size(size: Size) -> pty_process::Size {
    pty_process::Size::new(size.rows(), size.cols())
}

fn io_error(error: pty_process::Error) -> io::Error {
    match error {
        pty_process::Error::Io(error) => error,
        pty_process::Error::Rustix(errno) => errno.into(),
        other => io::Error::other(other.to_string()),
    }
}
