//! Reads the terminal while raw mode is off, and so while no ttyflow terminal is open.
//!
//! Its settings are left alone, so input usually comes a line at a time.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags, open};
use rustix::io::Errno;
use rustix::process::{WaitId, WaitIdOptions, waitid};
use rustix::termios::{LocalModes, tcgetattr, tcgetwinsize, ttyname};
use ttyflow::decode::{Decoder, Token, Wait};
use ttyflow::{Key, Size};

use super::events::ReadyEvents;

/// How often a waiting reader looks for a new size, since no signal handler is installed.
const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };

/// How long a child process has to take a line, before it is taken to be meant for us.
const CHILD_FIRST: Duration = Duration::from_millis(250);

#[derive(Debug)]
pub(super) struct Cooked {
    device: Device,
    decoder: Decoder,
    /// Since when input has been left for a child.
    left_since: Option<Instant>,
}

/// The terminal, opened afresh so that not blocking affects nobody else.
#[derive(Clone, Debug)]
pub(super) struct Device(Arc<OwnedFd>);

impl Cooked {
    pub(super) fn open() -> io::Result<Self> {
        let flags = OFlags::RDONLY | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let by_name =
            ttyname(io::stdin(), Vec::new()).and_then(|it| open(it, flags, Mode::empty()));
        let device = Device(by_name.or_else(|_| open("/dev/tty", flags, Mode::empty()))?.into());
        let mut decoder = Decoder::default();
        decoder.set_keystrokes(true);
        Ok(Self { device, decoder, left_since: None })
    }

    pub(super) fn device(&self) -> Device {
        self.device.clone()
    }

    /// Adds what can be read without waiting. With `yields_to_child`, a child process goes first.
    pub(super) fn read(
        &mut self,
        events: &mut ReadyEvents,
        yields_to_child: bool,
    ) -> io::Result<()> {
        let readiness = self.device.readiness(&Timespec::default());
        if readiness.intersects(PollFlags::HUP | PollFlags::ERR) {
            return Err(io::Error::new(io::ErrorKind::BrokenPipe, "the terminal has hung up"));
        }
        if let Some(size) = self.device.size() {
            events.catch_up_with(size);
        }
        if !readiness.contains(PollFlags::IN) {
            self.left_since = None;
            return Ok(());
        }
        if yields_to_child && self.may_be_for_child() {
            return Ok(());
        }
        self.left_since = None;

        let mut buffer = [0; 4096];
        let count = match rustix::io::read(&self.device.0, &mut buffer) {
            Err(Errno::AGAIN | Errno::INTR) => 0,
            count => count?,
        };
        let mut sink = |token, _: &[u8]| match token {
            // The tty has turned Return into LF.
            Token::Event(event) if event == Key::char('\n').into() => {
                events.push(Key::ENTER.into())
            }
            Token::Event(event) => events.push(event),
            _ => {}
        };
        self.decoder.feed(&buffer[..count], &mut sink);
        if self.decoder.pending() == Some(Wait::Short) {
            self.decoder.expire(sink);
        }
        Ok(())
    }

    /// An application that runs an editor often leaves a thread waiting for events meanwhile.
    fn may_be_for_child(&mut self) -> bool {
        let only_look = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        if waitid(WaitId::All, only_look).is_err() {
            return false;
        }
        let is_line_mode =
            tcgetattr(&self.device.0).is_ok_and(|it| it.local_modes.contains(LocalModes::ICANON));
        !is_line_mode || self.left_since.get_or_insert_with(Instant::now).elapsed() < CHILD_FIRST
    }
}

impl Device {
    /// Waits until it is worth reading again. Returns whether that is because of input or a hang-up.
    pub(super) fn wait(&self) -> bool {
        !self.readiness(&TICK).is_empty()
    }

    fn readiness(&self, timeout: &Timespec) -> PollFlags {
        let mut descriptors = [PollFd::new(&self.0, PollFlags::IN)];
        // An interrupted wait is one that found nothing.
        let _ = poll(&mut descriptors, Some(timeout));
        match descriptors[0].revents() {
            // macOS cannot wait on a terminal this way, so a read has to find out.
            PollFlags::NVAL => PollFlags::IN,
            readiness => readiness,
        }
    }

    fn size(&self) -> Option<Size> {
        tcgetwinsize(&self.0).ok().map(|size| Size::new(size.ws_row, size.ws_col))
    }
}
