//! What stands in for crossterm's own terminal handling.
//!
//! A ttyflow terminal is open for as long as raw mode is on. It is a passthrough terminal: it reads
//! only when the application does, and the application's commands go through its own writer, byte
//! for byte. ttyflow draws only while it knows all that is on the screen; see [`output`].

pub(crate) mod command;
mod environment;
pub(crate) mod input;
pub(crate) mod output;
pub(crate) mod query;
pub(crate) mod raw_mode;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The terminal has to be restored even after a panic, so poison is ignored.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
