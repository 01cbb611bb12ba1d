//! Standard input as it is, for plain mode.

use std::io;

/// Blocks until there is input, and reads at most a line of it if `may_read` says so then. No buffer
/// is in between, so what is not read is left for a child or the shell.
#[cfg(unix)]
pub(crate) fn read_standard_input(
    buffer: &mut [u8],
    may_read: impl Fn() -> bool,
) -> Option<io::Result<usize>> {
    use rustix::event::{PollFd, PollFlags, poll};

    if !may_read() {
        return None;
    }
    match poll(&mut [PollFd::new(&rustix::stdio::stdin(), PollFlags::IN)], None) {
        Ok(_) => may_read().then(|| read_waiting_line(buffer)),
        Err(errno) => Some(Err(errno.into())),
    }
}

/// A pipe cannot be looked into, so it is read a byte at a time, as a shell's `read` does.
#[cfg(unix)]
fn read_waiting_line(buffer: &mut [u8]) -> io::Result<usize> {
    let input = rustix::stdio::stdin();
    if rustix::termios::isatty(input) {
        return Ok(rustix::io::read(input, buffer)?);
    }
    let waiting = rustix::io::ioctl_fionread(input).map_or(1, |count| count as usize);
    let mut length = 0;
    for byte in buffer.iter_mut().take(waiting.max(1)) {
        match rustix::io::read(input, std::slice::from_mut(byte)) {
            Ok(1..) => length += 1,
            Err(errno) if length == 0 => return Err(errno.into()),
            // The next read meets the end or the error again.
            _ => break,
        }
        if *byte == b'\n' {
            break;
        }
    }
    Ok(length)
}

/// Blocks until there is input and reads at most a line of it, if `may_read` says so first. The
/// rest stays in the buffer of [`io::stdin`].
#[cfg(windows)]
pub(crate) fn read_standard_input(
    buffer: &mut [u8],
    may_read: impl Fn() -> bool,
) -> Option<io::Result<usize>> {
    use std::io::{BufRead, Read};

    may_read().then(|| {
        let mut input = io::stdin().lock();
        let waiting = input.fill_buf()?;
        let line = waiting.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let length = line.len().min(buffer.len());
        // An empty read would wait for input again.
        if length == 0 { Ok(0) } else { input.read(&mut buffer[..length]) }
    })
}
