//! Tells a server's handlers from the code that may use the server's own terminal.
//!
//! A handler can pass its work to any task or thread, and nothing marks those as its own. So it is
//! the others that are known: `main`, and whoever had the terminal before there were clients.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};

use parking_lot::Mutex;
use tokio::task;

use crate::{Error, Result};

static HAS_SERVED: AtomicBool = AtomicBool::new(false);
static CONSOLE_USER: Mutex<Option<Caller>> = Mutex::new(None);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Caller {
    Task(task::Id),
    Thread(ThreadId),
}

pub(crate) fn note_client() {
    HAS_SERVED.store(true, Ordering::Relaxed);
}

/// Checks that the caller, which is about to use the process's own terminal, is no handler of a
/// server. It would draw on the server's terminal, and leave its client blank.
///
/// Until the process has a client, every caller passes. From then on, only `main` does, and the task
/// or thread that last passed.
///
/// ```
/// ttyflow::passthrough::check_not_in_handler()?;
/// # Ok::<(), ttyflow::Error>(())
/// ```
///
/// # Errors
///
/// The caller is another. The message says how to serve such code.
pub fn check_not_in_handler() -> Result<()> {
    let (task, thread) = (task::try_id(), thread::current());
    let caller = task.map_or(Caller::Thread(thread.id()), Caller::Task);
    let mut user = CONSOLE_USER.lock();
    if !HAS_SERVED.load(Ordering::Relaxed) {
        *user = Some(caller);
    }
    if *user == Some(caller) || task.is_none() && thread.name() == Some("main") {
        return Ok(());
    }
    Err(Error::unsupported(
        "this would use the server's own terminal, and not a client's: serve the program with \
         `ttyflow serve -- PROGRAM` or `ttyflow_pane::run`, or draw with `ttyflow-ratatui`. \
         A console for the server itself must start in `main`, or before the first client",
    ))
}
