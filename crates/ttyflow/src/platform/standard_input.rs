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
