use std::fmt::Display;

/// What a handler may return. It becomes the exit status that an SSH client reports.
///
/// | Value | Status |
/// |---|---|
/// | `()` | 0 |
/// | a `u8` | that number |
/// | `Ok(value)` | that of `value` |
/// | `Err(error)` | 1. The error is logged, and the client is told only that there was one. |
///
/// ```
/// # use ttyflow::Terminal;
/// async fn members_only(terminal: Terminal) -> u8 {
///     if terminal.peer().public_key().is_some() { 0 } else { 77 }
/// }
/// let server = ttyflow_net::Server::new(members_only);
/// ```
pub trait IntoExitStatus {
    /// The exit status, or the text of the error.
    fn into_exit_status(self) -> Result<u8, String>;
}

impl IntoExitStatus for () {
    fn into_exit_status(self) -> Result<u8, String> {
        Ok(0)
    }
}

impl IntoExitStatus for u8 {
    fn into_exit_status(self) -> Result<u8, String> {
        Ok(self)
    }
}

impl<T: IntoExitStatus, E: Display> IntoExitStatus for Result<T, E> {
    fn into_exit_status(self) -> Result<u8, String> {
        self.map_err(|error| format!("{error:#}"))?.into_exit_status()
    }
}
