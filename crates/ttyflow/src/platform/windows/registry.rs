//! The terminal that has the process's console, which control events, panics and `exit` concern.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use ttyflow_session::UnreadInput;

use crate::platform::console::KeyRecord;
use crate::shared::Shared;
use crate::{Error, Result};

/// A Ctrl-C that ends a child can be heard of here after the loan has ended.
const LOAN_GRACE: Duration = Duration::from_millis(500);

static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
    holder: None,
    claims_made: 0,
    terminal: None,
    unread: None,
    last_loan_end: None,
});

struct Registry {
    holder: Option<u64>,
    claims_made: u64,
    terminal: Option<(Weak<Shared>, Weak<dyn Registered>)>,
    /// What was typed, and not read before the last terminal closed.
    unread: Option<UnreadInput>,
    last_loan_end: Option<Instant>,
}

/// What the hooks ask of a console.
pub(super) trait Registered: Send + Sync {
    /// Has a key read as if the console had given its record. Returns `false` if it takes none.
    fn add_key(&self, key: KeyRecord) -> bool;

    /// Undoes what it can without the session, and prints `log`.
    fn abandon(&self, log: &[u8]);
}

pub(super) fn open_terminal() -> Option<(Arc<Shared>, Arc<dyn Registered>)> {
    let (shared, console) = REGISTRY.lock().terminal.clone()?;
    shared.upgrade().zip(console.upgrade())
}

pub(super) fn note_loan_end() {
    REGISTRY.lock().last_loan_end = Some(Instant::now());
}

pub(super) fn has_loan_just_ended() -> bool {
    REGISTRY.lock().last_loan_end.is_some_and(|end| end.elapsed() < LOAN_GRACE)
}

/// The sole right to the console.
pub(super) struct Claim(u64);

impl Claim {
    pub(super) fn new() -> Result<Self> {
        let mut registry = REGISTRY.lock();
        if registry.holder.is_some() {
            return Err(Error::AlreadyOpen);
        }
        registry.claims_made += 1;
        registry.holder = Some(registry.claims_made);
        Ok(Self(registry.claims_made))
    }

    pub(super) fn register(&self, shared: &Arc<Shared>, console: Arc<dyn Registered>) {
        REGISTRY.lock().terminal = Some((Arc::downgrade(shared), Arc::downgrade(&console)));
    }

    pub(super) fn take_unread_input(&self) -> Option<UnreadInput> {
        REGISTRY.lock().unread.take()
    }

    pub(super) fn release(&self, unread: Option<UnreadInput>) {
        let mut registry = REGISTRY.lock();
        if registry.holder.take_if(|holder| *holder == self.0).is_some() {
            registry.terminal = None;
            registry.unread = unread.or(registry.unread.take());
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.release(None);
    }
}
