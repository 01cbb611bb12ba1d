//! What is set up once for the process: the signal thread, the panic hook and the hook for `exit`.

use std::{io, panic, thread};

use parking_lot::Mutex;
use ttyflow_session::{Collect, Release};

use super::registry::{open_terminals, release_all};
use super::{signal_thread, sys};
use crate::passthrough::keep_last_message;

pub(super) fn install() -> io::Result<()> {
    static IS_INSTALLED: Mutex<bool> = Mutex::new(false);
    let mut is_installed = IS_INSTALLED.lock();
    if *is_installed {
        return Ok(());
    }
    signal_thread::start()?;
    sys::at_exit(|| {
        open_terminals().iter().for_each(|terminal| keep_last_message(&terminal.shared));
        restore_all();
    });
    // The hook cannot be changed during a panic.
    if !thread::panicking() {
        keep_panic_messages();
    }
    *is_installed = true;
    Ok(())
}

/// Restores every terminal, for a process that is about to end.
pub(crate) fn restore_all() {
    release_all(Release::Exit, Collect::Everything);
}

/// A panic may well be survived, so it leaves the terminal alone. Only its message is diverted to
/// the log. If the process does end, that prints the log, whether by a drop, `exit` or `abort`.
fn keep_panic_messages() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let terminals = open_terminals();
        terminals.iter().for_each(|terminal| terminal.tty.capture().begin());
        previous(panic);
        terminals.iter().for_each(|terminal| terminal.tty.capture().end());
    }));
}
