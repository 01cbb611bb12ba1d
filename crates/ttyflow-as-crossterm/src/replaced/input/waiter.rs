//! The threads and tasks that are waiting for an event. All are woken, and one gets it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex};
use std::task::{Wake, Waker};

use crate::replaced::lock;

static WAITING: Mutex<Vec<(u64, Waker)>> = Mutex::new(Vec::new());

/// Wakes every waiter.
pub(super) static ALL: LazyLock<Waker> = LazyLock::new(|| Arc::new(WakeAll).into());

/// One thread or stream.
#[derive(Debug)]
pub(super) struct Waiter {
    id: u64,
    is_waiting: bool,
}

impl Waiter {
    pub(super) fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), is_waiting: false }
    }

    pub(super) fn begin(&mut self, waker: &Waker) {
        self.end();
        lock(&WAITING).push((self.id, waker.clone()));
        self.is_waiting = true;
    }

    /// Returns whether it was waiting.
    pub(super) fn end(&mut self) -> bool {
        if !std::mem::take(&mut self.is_waiting) {
            return false;
        }
        // The waker is dropped outside the lock, since it may own a task that owns a stream.
        let _removed: Vec<_> = lock(&WAITING).extract_if(.., |(id, _)| *id == self.id).collect();
        true
    }
}

pub(super) fn is_anyone_waiting() -> bool {
    !lock(&WAITING).is_empty()
}

struct WakeAll;

impl Wake for WakeAll {
    fn wake(self: Arc<Self>) {
        let waiting = lock(&WAITING).clone();
        waiting.into_iter().for_each(|(_, waker)| waker.wake());
    }
}
