//! The terminals that a Unix kernel manages.

mod capture;
mod find;
mod hooks;
mod inherited;
mod job_control;
mod line;
mod output_mark;
mod put_back;
mod registry;
mod reopened;
mod signal_thread;
#[allow(unsafe_code)]
mod sys;
mod termios;
mod tty;

use std::path::Path;
use std::sync::Arc;

use futures::StreamExt;
use signal_hook_tokio::Signals;

pub(crate) use self::hooks::restore_all;
pub(crate) use self::line::has_input;
use self::registry::{Claim, Registered};
use self::tty::{Handle, Tty};
use super::peer::local_peer;
use crate::device::Endpoint;
use crate::driver;
use crate::options::Options;
use crate::shared::{Shared, current_runtime};
use crate::terminal_type::TerminalType;
use crate::{Error, Result};

pub(crate) async fn open(options: &Options, path: Option<&Path>) -> Result<Arc<Shared>> {
    let runtime = current_runtime()?;
    let line = find::find(path).map_err(Error::NoTerminal)?;
    let terminal_type = options.chosen_type().cloned().map_or_else(type_from_env, Ok)?;
    hooks::install()?;
    for terminal in registry::open_terminals() {
        terminal.shared.finish_closing().await;
    }
    let claim = Claim::new(&line)?;
    if options.reads_input() {
        // Until then, the settings are those of the shell's line editor.
        while line.is_in_background() {
            if sys::is_orphaned() {
                let reason = "it belongs to another job, and no shell can give it to this one";
                return Err(Error::NoTerminal(std::io::Error::other(reason)));
            }
            job_control::stop_in_background();
            tokio::time::sleep(job_control::FOREGROUND_POLL).await;
        }
    }

    // Before the size is read, so that no change is missed.
    let resizes = Signals::new([libc::SIGWINCH])?;
    let (tty, reader, writer) = Tty::open(line, options)?;
    let peer = tty.describe(local_peer(terminal_type));
    let mut config = options.config(&peer, Some(tty.config()));
    if let Some(codeset) = sys::codeset() {
        config.profile.set_system_codeset(&codeset);
    }

    let claim = Arc::new(claim);
    let device = Box::new(Handle::new(Arc::clone(&tty), Arc::clone(&claim)));
    let shared = Shared::new(&config, peer, Endpoint { reader, writer, device: Some(device) })?;
    tty.capture().log_to(&shared);
    claim.register(&shared, tty.clone());
    if let Some(unread) = options.reads_input().then(|| claim.take_unread_input()).flatten() {
        shared.lock().input().put_unread(unread);
    }

    driver::start_device(&shared)?;
    runtime.spawn(follow_resizes(Arc::clone(&shared), resizes));
    Ok(shared)
}

fn type_from_env() -> Result<TerminalType> {
    TerminalType::load(&std::env::var_os("TERM").unwrap_or_default().to_string_lossy())
}

async fn follow_resizes(shared: Arc<Shared>, resizes: Signals) {
    let closed = shared.until_closed();
    resizes.take_until(closed).for_each(async |_| driver::follow_size(&shared)).await;
}
