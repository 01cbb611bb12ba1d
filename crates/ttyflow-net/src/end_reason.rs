use std::time::Duration;

/// Why a connection ends. The text is written for the client's user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum EndReason {
    #[error("The application exited with status {0}.")]
    Exited(u8),
    #[error("The application was interrupted.")]
    Interrupted,
    #[error("The client stopped reading the command's output.")]
    BrokenPipe,
    #[error("The client hung up.")]
    HungUp,
    #[error("The application failed.")]
    Failed,
    #[error("The application failed.")]
    Panicked,
    #[error("The application did not finish in time after its input ended.")]
    Cancelled,
    #[error("The server is shutting down.")]
    ShuttingDown,
    #[error("The server has too many connections. Try again later.")]
    ServerFull,
    #[error("There are too many connections from your address: the limit is {0}.")]
    AddressFull(usize),
    #[error("Your address has connected too often. Try again later.")]
    ConnectingTooOften,
    #[error("There have been too many failed logins. Try again later.")]
    TooManyFailedLogins,
    #[error("Disconnected: a session may last {0:?}.")]
    SessionTooLong(Duration),
    #[error("The session was not resumed within {0:?}.")]
    NotResumed(Duration),
    #[error("The session was resumed on another connection.")]
    ResumedElsewhere,
    #[error("The session has ended, and cannot be resumed.")]
    NoSuchSession,
    #[error("Connecting took longer than {0:?}.")]
    HandshakeTooSlow(Duration),
    #[error("Disconnected after {0:?} without input.")]
    Idle(Duration),
    #[error("Disconnected: more input was sent than the application read in {0:?}.")]
    Stalled(Duration),
    #[error("Disconnected: a message was longer than {0} bytes.")]
    MessageTooLong(usize),
    #[error("Disconnected: keys must be sent in binary messages, not as text.")]
    UnknownText,
    #[error("Disconnected: a text message was not UTF-8.")]
    InvalidText,
    #[error("Disconnected: the client broke the protocol: {0}.")]
    ProtocolError(String),
    #[error("The terminal type {0:?} cannot be used. Set TERM to another, such as xterm-256color.")]
    UnusableTerminal(String),
    #[error("This service needs a terminal. Run ssh from one, or add -tt.")]
    NoTerminal,
    #[error("This service runs no commands. Connect without one.")]
    NoCommands,
    #[error("This service runs commands only without a terminal. Add -T.")]
    CommandOnTerminal,
    #[error("The arguments cannot be used: {0}.")]
    BadArguments(&'static str),
}

impl EndReason {
    /// The status that a local process would have left.
    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::Exited(status) => *status,
            Self::Interrupted => 130,
            Self::BrokenPipe => 141,
            Self::Panicked => 101,
            _ => 1,
        }
    }

    /// Whether the handler ended the session, so that its last output is worth waiting for.
    pub(crate) fn is_from_handler(&self) -> bool {
        matches!(
            self,
            Self::Exited(_) | Self::Interrupted | Self::BrokenPipe | Self::Failed | Self::Panicked
        )
    }

    /// What to tell the user, unless they left, or the application ended without a fault.
    pub(crate) fn notice(&self) -> Option<String> {
        match self {
            Self::Exited(_) | Self::Interrupted | Self::BrokenPipe | Self::HungUp => None,
            _ => Some(self.to_string()),
        }
    }
}
