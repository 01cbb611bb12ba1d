//! The signals that tell the command to end.

use std::io;

/// Waits for SIGTERM or SIGINT, and gives its number. It starts to listen at once, and not when it
/// is first polled.
#[cfg(unix)]
pub(crate) fn signal() -> io::Result<impl Future<Output = u8>> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        let kind = tokio::select! {
            _ = terminate.recv() => SignalKind::terminate(),
            _ = interrupt.recv() => SignalKind::interrupt(),
        };
        kind.as_raw_value() as u8
    })
}

#[cfg(windows)]
pub(crate) fn signal() -> io::Result<impl Future<Output = u8>> {
    const SIGINT: u8 = 2;
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
        SIGINT
    })
}
