//! The terminal: it reads at once, answers status queries, and types when it hears the bell.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};
use ttyflow::Size;
use vte::{Params, Parser, Perform};

/// A job that takes longer is stopped.
const PATIENCE: Duration = Duration::from_secs(60);

/// Runs `command` on a new pty, and returns its standard error.
pub(crate) fn run(mut command: Command, size: Size, input: Vec<u8>) -> io::Result<String> {
    let (master, slave) = open_pty(size)?;
    let mut child =
        command.stdin(slave.try_clone()?).stdout(slave).stderr(Stdio::piped()).spawn()?;
    let (mut parser, mut answers) = (Parser::new(), Answers { input, unsent: Vec::new() });
    let (start, mut buffer) = (Instant::now(), vec![0; 1 << 16]);
    let tick = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };
    while child.try_wait()?.is_none() {
        if start.elapsed() > PATIENCE {
            child.kill()?;
        }
        let out = if answers.unsent.is_empty() { PollFlags::empty() } else { PollFlags::OUT };
        poll(&mut [PollFd::new(&master, PollFlags::IN | out)], Some(&tick))?;
        // Either may find that it would block, and is then tried again.
        let read = (&master).read(&mut buffer).unwrap_or(0);
        parser.advance(&mut answers, &buffer[..read]);
        let written = (&master).write(&answers.unsent).unwrap_or(0);
        answers.unsent.drain(..written);
    }
    Ok(String::from_utf8_lossy(&child.wait_with_output()?.stderr).into())
}

fn open_pty(size: Size) -> io::Result<(File, OwnedFd)> {
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    grantpt(&master).and_then(|()| unlockpt(&master))?;
    rustix::io::ioctl_fionbio(&master, true)?;
    let path = ptsname(&master, Vec::new())?;
    let slave = rustix::fs::open(path, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
    let (ws_row, ws_col) = size.into();
    tcsetwinsize(
        &slave,
        Winsize { ws_row, ws_col, ws_xpixel: ws_col * 10, ws_ypixel: ws_row * 20 },
    )?;
    Ok((master.into(), slave))
}

struct Answers {
    /// What is typed at each bell.
    input: Vec<u8>,
    unsent: Vec<u8>,
}

impl Perform for Answers {
    fn execute(&mut self, byte: u8) {
        if byte == 0x07 {
            self.unsent.extend(&self.input);
        }
    }

    fn csi_dispatch(&mut self, params: &Params, intermediates: &[u8], _: bool, action: char) {
        self.unsent.extend(match (intermediates, params.iter().next(), action) {
            ([], _, 'c') => &b"\x1b[?62;22c"[..],
            ([], Some([5]), 'n') => b"\x1b[0n",
            ([], Some([6]), 'n') => b"\x1b[1;1R",
            _ => b"",
        });
    }
}
