//! The one error type, which `ttyflow` exports again.

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use ttyflow_input::DefineKeyError;
use ttyflow_screen::DrawError;

/// The result of most things that a terminal does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a terminal could not be opened, or could not do what was asked.
///
/// Its `Debug` form is the message too, so that returning it from `main` tells the user what to do.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The process has no terminal, or the given device is not one.
    #[error(
        "there is no terminal to open ({0}): run this program in one, as with `ssh -t` or \
         `docker run -it`"
    )]
    NoTerminal(io::Error),
    /// The terminal's type is not given, is no valid name, or cannot show a screen.
    #[error("{reason}")]
    #[non_exhaustive]
    TerminalType {
        /// What is wrong, and what to do about it.
        reason: String,
    },
    /// This process has the device open already.
    #[error("this terminal is open already: clone that `Terminal`, or close it first")]
    AlreadyOpen,
    /// The call was made outside a tokio runtime.
    #[error("a terminal needs a tokio runtime: open it under `#[tokio::main]`")]
    NoRuntime,
    /// An image could not be made or drawn.
    #[cfg(feature = "images")]
    #[error(transparent)]
    Image(#[from] ttyflow_screen::ImageError),
    /// The terminal is closed or gone.
    #[error("{0}")]
    Closed(CloseCause),
    /// The terminal, or its present state, does not allow this.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsupported {
        /// What stands in the way.
        reason: String,
    },
    /// The terminal did not answer a query in time.
    #[error("the terminal did not answer within {0:?}")]
    NoAnswer(Duration),
    /// A buffer is at its limit. Nothing was added to it.
    #[error("{reason}")]
    #[non_exhaustive]
    BufferFull {
        /// Which buffer, and its limit.
        reason: String,
    },
    /// An argument is outside its range. Nothing was changed.
    #[error("{reason}")]
    #[non_exhaustive]
    OutOfRange {
        /// Which argument, and its range.
        reason: String,
    },
    /// A key's sequence was refused.
    #[error(transparent)]
    DefineKey(#[from] DefineKeyError),
    /// A drawing operation stopped or did nothing.
    #[error(transparent)]
    Draw(#[from] DrawError),
    /// The operating system reported an error.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// For adapters, which report their own failures in the same way.
impl Error {
    /// An [`Error::TerminalType`].
    pub fn terminal_type(reason: impl Into<String>) -> Self {
        Self::TerminalType { reason: reason.into() }
    }

    /// An [`Error::Unsupported`].
    pub fn unsupported(reason: impl Into<String>) -> Self {
        Self::Unsupported { reason: reason.into() }
    }

    /// An [`Error::BufferFull`].
    pub fn buffer_full(reason: impl Into<String>) -> Self {
        Self::BufferFull { reason: reason.into() }
    }

    /// An [`Error::OutOfRange`].
    pub fn out_of_range(reason: impl Into<String>) -> Self {
        Self::OutOfRange { reason: reason.into() }
    }

    /// An [`Error::Closed`], for a read that has found input at its end.
    pub fn closed(cause: Option<CloseCause>) -> Self {
        Self::Closed(cause.unwrap_or(CloseCause::Closed))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Io(error) => return error,
            Error::Closed(_) => io::ErrorKind::BrokenPipe,
            Error::Unsupported { .. } => io::ErrorKind::Unsupported,
            Error::NoAnswer(_) => io::ErrorKind::TimedOut,
            Error::OutOfRange { .. } | Error::DefineKey(_) => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}

/// Why a terminal's input ended.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CloseCause {
    /// The application closed or dropped the terminal, or its runtime shut down.
    #[error("the terminal was closed")]
    Closed,
    /// The other end went away.
    #[error("the terminal hung up")]
    HangUp,
    /// The interrupt or quit character was typed on a byte stream.
    #[error("the user interrupted the session")]
    Interrupted,
    /// Reading or writing failed.
    #[error("the terminal failed: {0}")]
    Io(Arc<io::Error>),
}

impl CloseCause {
    pub(crate) fn from_io(error: io::Error) -> Self {
        use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
        match error.kind() {
            BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof => Self::HangUp,
            _ => Self::Io(Arc::new(error)),
        }
    }
}

/// The error for a terminal that takes nothing more while it is being restored.
pub fn stalled_output() -> io::Error {
    let reason = "the terminal stopped taking output, and could not be restored";
    io::Error::new(io::ErrorKind::TimedOut, reason)
}
