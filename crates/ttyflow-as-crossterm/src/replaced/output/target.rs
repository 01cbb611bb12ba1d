//! Works out where a writer's bytes go.
//!
//! crossterm and ratatui accept any `Write`, which need not be `'static` nor have a descriptor. So
//! the name of its type is all there is to go by. A name that is not recognised is [`Unknown`],
//! which is always safe: the bytes still go through the writer, and ttyflow does not draw.
//!
//! [`Unknown`]: Target::Unknown

use std::any::type_name;
use std::collections::VecDeque;
use std::io::{BufWriter, Cursor, LineWriter, Sink, Stderr, StderrLock, Stdout, StdoutLock};
use std::net::TcpStream;

use crate::replaced::environment;

/// Where a type of writer leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// To standard output.
    Stdout,
    /// To standard error.
    Stderr,
    /// To the terminal, by the word of the feature `trust-writer`.
    Trusted,
    /// Perhaps to the terminal, as a `File` or a `dyn Write` may.
    Unknown,
    /// Somewhere that is of no concern here.
    Elsewhere,
}

impl Target {
    /// Looks through references, boxes and buffers.
    pub fn of<W: ?Sized>() -> Self {
        if environment::is_off() {
            return Self::Elsewhere;
        }
        let mut name = type_name::<W>();
        loop {
            name = name.trim_start_matches("&mut ").trim_start_matches('&');
            let outer = path(name);
            let is_one_of = |names: &[&str]| names.iter().any(|name| path(name) == outer);
            if is_one_of(&[type_name::<Stdout>(), type_name::<StdoutLock<'_>>()]) {
                return Self::Stdout;
            }
            if is_one_of(&[type_name::<Stderr>(), type_name::<StderrLock<'_>>()]) {
                return Self::Stderr;
            }
            let wrappers = [
                type_name::<BufWriter<Sink>>(),
                type_name::<LineWriter<Sink>>(),
                type_name::<Box<Sink>>(),
            ];
            if let Some((_, inner)) = name.split_once('<').filter(|_| is_one_of(&wrappers)) {
                name = inner;
                continue;
            }
            let others = [
                type_name::<Vec<u8>>(),
                type_name::<VecDeque<u8>>(),
                type_name::<[u8]>(),
                type_name::<Cursor<()>>(),
                type_name::<Sink>(),
                type_name::<TcpStream>(),
            ];
            // The ratatui backend reports what is written to it, which must not count twice.
            let is_backend = outer.starts_with("ttyflow_as_ratatui::");
            if is_backend || is_one_of(&others) {
                return Self::Elsewhere;
            }
            return if environment::trusts_writer() { Self::Trusted } else { Self::Unknown };
        }
    }

    /// Whether it is the terminal, unless a standard stream has been redirected.
    pub fn is_terminal(self) -> bool {
        matches!(self, Self::Stdout | Self::Stderr | Self::Trusted)
    }

    /// Asks the system where a standard stream leads. It stays one only if that is our terminal.
    #[cfg(windows)]
    pub(super) fn checked(self) -> Self {
        use std::io::{IsTerminal, stderr, stdout};

        // A process has only one console.
        match self {
            Self::Stdout if !stdout().is_terminal() => Self::Elsewhere,
            Self::Stderr if !stderr().is_terminal() => Self::Elsewhere,
            _ => self,
        }
    }

    /// Asks the system where a standard stream leads. It stays one only if that is our terminal.
    #[cfg(unix)]
    pub(super) fn checked(self) -> Self {
        use rustix::stdio::{stderr, stdin, stdout};
        use rustix::termios::isatty;

        let stream = match self {
            Self::Stdout => stdout(),
            Self::Stderr => stderr(),
            _ => return self,
        };
        if !isatty(stream) {
            return Self::Elsewhere;
        }
        // ttyflow opens the first of these that is a terminal.
        let ours = [stdin(), stdout(), stderr()].into_iter().find(|&it| isatty(it));
        if ours.is_some_and(|ours| is_same_terminal(ours, stream)) { self } else { Self::Unknown }
    }
}

/// The name of a type, without its parameters or what follows it.
fn path(name: &str) -> &str {
    name.split(['<', '>', ',']).next().unwrap_or(name)
}

#[cfg(unix)]
fn is_same_terminal(one: std::os::fd::BorrowedFd<'_>, other: std::os::fd::BorrowedFd<'_>) -> bool {
    use rustix::fs::fstat;
    use rustix::termios::tcgetsid;

    let device = |descriptor| fstat(descriptor).map(|status| status.st_rdev).ok();
    // `/dev/tty` has a device number of its own, but the same session.
    device(one) == device(other) || tcgetsid(one).is_ok_and(|it| tcgetsid(other) == Ok(it))
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::io::Write;

    use super::*;

    #[test]
    fn standard_streams_are_found_behind_references_and_buffers() {
        assert_eq!(Target::of::<Stdout>(), Target::Stdout);
        assert_eq!(Target::of::<&mut BufWriter<StdoutLock<'_>>>(), Target::Stdout);
        assert_eq!(Target::of::<Box<LineWriter<&Stderr>>>(), Target::Stderr);
    }

    #[test]
    fn memory_is_elsewhere() {
        assert_eq!(Target::of::<&mut Vec<u8>>(), Target::Elsewhere);
        assert_eq!(Target::of::<BufWriter<Cursor<&mut [u8]>>>(), Target::Elsewhere);
    }

    #[test]
    fn a_wrapper_of_the_applications_may_do_anything() {
        struct Tee<W>(W);
        let unknown =
            if cfg!(feature = "trust-writer") { Target::Trusted } else { Target::Unknown };
        assert_eq!(Target::of::<Tee<Stdout>>(), unknown);
        assert_eq!(Target::of::<Box<dyn Write>>(), unknown);
        assert_eq!(Target::of::<File>(), unknown);
    }
}
