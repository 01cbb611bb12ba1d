use std::path::PathBuf;
use std::{fmt, io};

/// Why a server could not be set up.
///
/// What goes wrong on one connection is not returned: it is logged, and told to that client.
///
/// The `Debug` form is the message too, so that returning it from `main` tells the user what to do.
/// `?` turns it into an [`io::Error`] or a [`ttyflow::Error`].
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An address could not be resolved or listened on.
    #[error("cannot listen on {address}: {cause}")]
    #[non_exhaustive]
    Listen {
        /// The address, as it was given.
        address: String,
        /// What the system said.
        cause: io::Error,
    },

    /// A file could not be read or written.
    #[error("cannot use {}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },

    /// A file, or the bytes that were given, cannot serve as the host key.
    #[error("host key{}: {problem}", path_if_any(path))]
    #[non_exhaustive]
    HostKey {
        /// The file, if the key came from one.
        path: Option<PathBuf>,
        /// What is wrong, in words.
        problem: String,
    },
}

fn path_if_any(path: &Option<PathBuf>) -> String {
    path.as_ref().map(|path| format!(" {}", path.display())).unwrap_or_default()
}

impl Error {
    pub(crate) fn file(path: impl Into<PathBuf>, cause: io::Error) -> Self {
        Self::File { path: path.into(), cause }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match &error {
            Error::Listen { cause, .. } | Error::File { cause, .. } => cause.kind(),
            Error::HostKey { .. } => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

impl From<Error> for ttyflow::Error {
    fn from(error: Error) -> Self {
        io::Error::from(error).into()
    }
}
