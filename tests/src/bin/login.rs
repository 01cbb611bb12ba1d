//! Runs a command in a new session, whose controlling terminal is standard input if that is one.

use std::io;

#[cfg(not(unix))]
fn main() -> io::Result<()> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "only Unix has controlling terminals"))
}

#[cfg(unix)]
fn main() -> io::Result<()> {
    use std::io::IsTerminal;
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    // A job that a shell starts in the background ignores some signals, and passes that on. Giving
    // them handlers undoes it, since `exec` turns each handler into the default action.
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU};
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU] {
        signal_hook::flag::register(signal, std::sync::Arc::default())?;
    }
    rustix::process::setsid()?;
    if io::stdin().is_terminal() {
        rustix::process::ioctl_tiocsctty(io::stdin())?;
    }
    let mut words = std::env::args_os().skip(1);
    let program = words.next().ok_or_else(|| io::Error::other("usage: login COMMAND…"))?;
    Err(Command::new(program).args(words).exec())
}
