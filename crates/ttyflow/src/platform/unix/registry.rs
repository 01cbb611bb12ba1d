//! The ttys that the process has open. Signals, panics and `exit` concern them all.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustix::fs::Dev;
use rustix::process::{WaitId, WaitIdOptions, waitid};
use ttyflow_session::{Collect, ForeignOutput, Release, UnreadInput};

use super::capture::Capture;
use super::line::Line;
use super::sys::{self, Handlers};
use crate::driver;
use crate::shared::{Shared, now};
use crate::{Error, Result};

static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
    entries: Vec::new(),
    claims_made: 0,
    handlers: Handlers::new(),
    unread: None,
});

struct Registry {
    entries: Vec<Entry>,
    claims_made: u64,
    handlers: Handlers,
    /// What was typed on the process's own terminal, and not read before it closed.
    unread: Option<(Dev, UnreadInput)>,
}

struct Entry {
    claim: u64,
    device: Dev,
    terminal: Option<(Weak<Shared>, Arc<dyn Registered>)>,
}

/// What the signal thread and the panic hook ask of a tty.
pub(super) trait Registered: Send + Sync {
    /// Whether the keyboard's signals to this process come from here.
    fn is_own(&self) -> bool;

    fn is_in_background(&self) -> bool;

    fn reads_input(&self) -> bool;

    /// Whether nobody has changed its modes since they were set here.
    fn has_our_settings(&self) -> bool;

    fn capture(&self) -> &Capture;
}

/// A terminal that is open.
pub(super) struct Open {
    pub(super) shared: Arc<Shared>,
    pub(super) tty: Arc<dyn Registered>,
}

impl Open {
    /// Restores it, which may block.
    pub(super) fn release(&self, reason: Release, collect: Collect) {
        // What is still in the pipe belongs in the log, which is about to be printed.
        self.tty.capture().drain();
        if let Some(mut session) = self.shared.lock_in_time() {
            session.release(reason);
        }
        driver::run_actions(&self.shared, collect);
    }

    /// Says that others have written to it, so that erasing the live rows would erase their text.
    pub(super) fn note_foreign_output(&self) {
        if let Some(mut session) = self.shared.lock_in_time() {
            session.handle_foreign_output(ForeignOutput::Certain, now());
        }
    }

    pub(super) fn resume(&self, reason: Release) {
        if let Some(mut session) = self.shared.lock_in_time() {
            session.resume(reason);
        }
        driver::run_actions(&self.shared, Collect::Everything);
    }

    /// Whether a child may be using it. A passthrough application does not say when it lends it.
    pub(super) fn may_be_with_child(&self) -> bool {
        let only_look = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        self.shared.lock_in_time().is_some_and(|mut session| session.output().is_passthrough())
            && waitid(WaitId::All, only_look).is_ok()
    }

    pub(super) fn is_released_for(&self, reason: Release) -> bool {
        self.shared
            .lock_in_time()
            .is_some_and(|session| session.lifecycle().is_released_for(reason))
    }
}

pub(super) fn open_terminals() -> Vec<Open> {
    // A forked child has a copy of the sessions, but the terminals are still its parent's.
    if !sys::is_original_process() {
        return Vec::new();
    }
    let registry = REGISTRY.lock();
    let terminals = registry.entries.iter().filter_map(|entry| entry.terminal.as_ref());
    terminals
        .filter_map(|(shared, tty)| Some(Open { shared: shared.upgrade()?, tty: Arc::clone(tty) }))
        .collect()
}

pub(super) fn release_all(reason: Release, collect: Collect) {
    open_terminals().iter().for_each(|terminal| terminal.release(reason, collect));
}

/// Runs `action` while no terminal can open or close, and so change a signal's handler.
pub(super) fn exclusively<T>(action: impl FnOnce() -> T) -> T {
    let _registry = REGISTRY.lock();
    action()
}

/// The sole right to a tty. The signals are watched while there is any.
pub(super) struct Claim {
    id: u64,
    device: Dev,
}

impl Claim {
    pub(super) fn new(line: &Line) -> Result<Self> {
        let device = line.device_number()?;
        let mut registry = REGISTRY.lock();
        if registry.entries.iter().any(|entry| entry.device == device) {
            return Err(Error::AlreadyOpen);
        }
        registry.handlers.install()?;
        registry.claims_made += 1;
        let id = registry.claims_made;
        registry.entries.push(Entry { claim: id, device, terminal: None });
        Ok(Self { id, device })
    }

    pub(super) fn register(&self, shared: &Arc<Shared>, tty: Arc<dyn Registered>) {
        let mut registry = REGISTRY.lock();
        if let Some(entry) = registry.entries.iter_mut().find(|entry| entry.claim == self.id) {
            entry.terminal = Some((Arc::downgrade(shared), tty));
        }
    }

    /// What the last terminal on this device left unread.
    pub(super) fn take_unread_input(&self) -> Option<UnreadInput> {
        let unread = REGISTRY.lock().unread.take_if(|(device, _)| *device == self.device);
        unread.map(|(_, unread)| unread)
    }

    pub(super) fn release(&self, unread: Option<UnreadInput>) {
        let mut registry = REGISTRY.lock();
        if let Some(unread) = unread {
            registry.unread = Some((self.device, unread));
        }
        registry.entries.retain(|entry| entry.claim != self.id);
        if registry.entries.is_empty() {
            registry.handlers.remove();
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.release(None);
    }
}
