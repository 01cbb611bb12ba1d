//! Diverts standard output and standard error from a terminal that is in use into its log.

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::{Arc, OnceLock, Weak};
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::Dev;
use rustix::io::retry_on_intr;
use rustix::stdio::{dup2_stderr, dup2_stdout, stderr, stdout};
use rustix::termios::isatty;

use super::line::{device_number, has_input};
use crate::shared::Shared;

/// One call empties a full pipe, but does not go on for ever behind a thread that keeps printing.
const READS_IN_A_DRAIN: usize = 32;

/// While more than this waits for the terminal, the pipe is left to fill, which slows the printer.
const MAX_BACKLOG: usize = 1024 * 1024;
/// The printer may be the very thread that would send the lines. So once none has been sent for
/// this long, the pipe is read all the same, and the lines are kept.
const LONGEST_STALL: Duration = Duration::from_millis(250);
const BACKLOG_POLL: Duration = Duration::from_millis(2);

pub(super) struct Capture {
    device: Dev,
    log: OnceLock<Weak<Shared>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// One for the application's option, and one for each panic hook that is running.
    requests: usize,
    is_terminal_in_use: bool,
    /// Made when it is first needed.
    pipe: Option<(Arc<Drain>, PipeWriter)>,
    /// The streams that are diverted, and where they led before.
    diverted: Vec<(Stream, OwnedFd)>,
}

#[derive(Clone, Copy)]
enum Stream {
    Output,
    Error,
}

/// The far end of the pipe.
struct Drain {
    pipe: PipeReader,
    /// Held from a read until it is logged, which keeps the text in order.
    turn: Mutex<()>,
    log: Weak<Shared>,
    /// The terminal, for text that comes too late for the log.
    fallback: OwnedFd,
}

impl Capture {
    pub(super) fn new(device: Dev, is_always_on: bool) -> Self {
        let state = State { requests: is_always_on.into(), ..State::default() };
        Self { device, log: OnceLock::new(), state: Mutex::new(state) }
    }

    pub(super) fn log_to(&self, shared: &Arc<Shared>) {
        self.log.get_or_init(|| Arc::downgrade(shared));
    }

    pub(super) fn begin(&self) {
        self.change(|state| state.requests += 1);
    }

    pub(super) fn end(&self) {
        self.change(|state| state.requests -= 1);
    }

    /// A terminal that is lent, suspended or closed can be printed on as usual.
    pub(super) fn set_terminal_in_use(&self, is_in_use: bool) {
        self.change(|state| state.is_terminal_in_use = is_in_use);
        if !is_in_use {
            self.drain();
        }
    }

    /// Logs what has been printed so far, without waiting for the thread to get to it.
    pub(super) fn drain(&self) {
        let drain = self.state.lock().pipe.as_ref().map(|(drain, _)| Arc::clone(drain));
        if let Some(drain) = drain {
            drain.run();
        }
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock();
        change(&mut state);
        // If either fails, the process is out of descriptors. The text then shows on the screen.
        if state.requests == 0 || !state.is_terminal_in_use {
            for (stream, before) in state.diverted.drain(..) {
                let _ = stream.lead_to(&before);
            }
        } else if state.diverted.is_empty() {
            let _ = self.divert(&mut state);
        }
    }

    fn divert(&self, state: &mut State) -> io::Result<()> {
        for stream in [Stream::Output, Stream::Error] {
            let descriptor = stream.descriptor();
            if !isatty(descriptor) || device_number(descriptor)? != self.device {
                continue;
            }
            let before = descriptor.try_clone_to_owned()?;
            let (_, pipe) = match &mut state.pipe {
                Some(pipe) => pipe,
                none => none.insert(self.start_thread(before.try_clone()?)?),
            };
            stream.lead_to(pipe)?;
            state.diverted.push((stream, before));
        }
        Ok(())
    }

    fn start_thread(&self, fallback: OwnedFd) -> io::Result<(Arc<Drain>, PipeWriter)> {
        let (pipe, writer) = io::pipe()?;
        let log = self.log.get().cloned().unwrap_or_default();
        let drain = Arc::new(Drain { pipe, turn: Mutex::new(()), log, fallback });
        let its_drain = Arc::clone(&drain);
        thread::Builder::new().name("ttyflow-capture".into()).spawn(move || its_drain.serve())?;
        Ok((drain, writer))
    }
}

impl Stream {
    fn descriptor(self) -> BorrowedFd<'static> {
        match self {
            Self::Output => stdout(),
            Self::Error => stderr(),
        }
    }

    fn lead_to(self, target: &impl std::os::fd::AsFd) -> io::Result<()> {
        Ok(retry_on_intr(|| match self {
            Self::Output => dup2_stdout(target),
            Self::Error => dup2_stderr(target),
        })?)
    }
}

impl Drain {
    /// Ends once the terminal, and any child that inherited the pipe, has let go of it.
    fn serve(&self) {
        let mut progress = (0, Instant::now());
        loop {
            self.wait_for_room(&mut progress);
            let mut descriptors = [PollFd::new(&self.pipe, PollFlags::IN)];
            if retry_on_intr(|| poll(&mut descriptors, None)).is_err() {
                return;
            }
            let has_hung_up = descriptors[0].revents().contains(PollFlags::HUP);
            if !self.run() && has_hung_up {
                return;
            }
        }
    }

    /// `progress` is how much had been sent when that last changed, and when that was.
    fn wait_for_room(&self, progress: &mut (u64, Instant)) {
        let backlog = || Some(self.log.upgrade()?.lock_in_time()?.output().backlog());
        while let Some((size, sent)) = backlog() {
            if sent != progress.0 {
                *progress = (sent, Instant::now());
            }
            if size < MAX_BACKLOG || progress.1.elapsed() >= LONGEST_STALL {
                return;
            }
            thread::sleep(BACKLOG_POLL);
        }
    }

    /// Returns whether there was anything.
    fn run(&self) -> bool {
        let _turn = self.turn.lock();
        let mut buffer = [0; 4096];
        for reads in 0..READS_IN_A_DRAIN {
            // Nobody else reads during this turn, so the read cannot block.
            let count = has_input(&self.pipe).then(|| (&self.pipe).read(&mut buffer));
            match count {
                Some(Ok(count @ 1..)) => self.log(&buffer[..count]),
                _ => return reads > 0,
            }
        }
        true
    }

    fn log(&self, text: &[u8]) {
        let shared = self.log.upgrade();
        let session = shared.as_ref().and_then(|shared| shared.lock_in_time());
        if !session.is_some_and(|mut session| session.output().log(text)) {
            // If this fails too, the terminal is gone.
            let terminal = self.fallback.try_clone().map(std::fs::File::from);
            let _ = terminal.and_then(|mut terminal| terminal.write_all(text));
        }
    }
}
