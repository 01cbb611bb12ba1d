//! Standard input as it is, for plain mode.

use std::io;

/// Blocks until there is input, and reads it if `may_read` says so then. No buffer is in between,
/// so what is not read is left for a child or the shell.
#[cfg(unix)]
pub(crate) fn read_standard_input(
    buffer: &mut [u8],
    may_read: impl Fn() -> bool,
) -> Option<io::Result<usize>> {
    use rustix::event::{PollFd, PollFlags, poll};

    let input = rustix::stdio::stdin();
    if !may_read() {
        return None;
    }
    match poll(&mut [PollFd::new(&input, PollFlags::IN)], None) {
        Ok(_) => may_read().then(|| Ok(rustix::io::read(input, buffer)?)),
        Err(errno) => Some(Err(errno.into())),
    }
}

/// Blocks until there is input and reads it, if `may_read` says so first.
#[cfg(windows)]
pub(crate) fn read_standard_input(
    buffer: &mut [u8],
    may_read: impl Fn() -> bool,
) -> Option<io::Result<usize>> {
    may_read().then(|| io::Read::read(&mut io::stdin(), buffer))
}

/// Keeps the terminal on standard input from showing what is typed, until it is dropped.
pub(crate) struct HiddenTyping {
    #[cfg(unix)]
    found: rustix::termios::Termios,
}

#[cfg(unix)]
impl HiddenTyping {
    pub(crate) fn begin() -> io::Result<Self> {
        use rustix::termios::{LocalModes, OptionalActions, tcgetattr, tcsetattr};

        let found = tcgetattr(io::stdin())?;
        let mut hidden = found.clone();
        hidden.local_modes -= LocalModes::ECHO;
        tcsetattr(io::stdin(), OptionalActions::Now, &hidden)?;
        Ok(Self { found })
    }
}

#[cfg(unix)]
impl Drop for HiddenTyping {
    fn drop(&mut self) {
        use rustix::termios::{OptionalActions, tcsetattr};

        // It fails only once the terminal is gone.
        let _ = tcsetattr(io::stdin(), OptionalActions::Now, &self.found);
    }
}

#[cfg(windows)]
impl HiddenTyping {
    pub(crate) fn begin() -> io::Result<Self> {
        let reason = "a password cannot be hidden in plain mode on Windows: unset `TTYFLOW_PLAIN`";
        Err(io::Error::new(io::ErrorKind::Unsupported, reason))
    }
}
