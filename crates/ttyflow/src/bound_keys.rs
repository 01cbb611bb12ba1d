//! Lets a key that the application has bound reach it, though the line would act on that key.

use std::sync::Arc;

use parking_lot::Mutex;
use ttyflow_session::BoundKeys;

use crate::shared::Shared;
use crate::{Key, driver};

/// What each live [`KeyClaim`] of a terminal has asked for.
#[derive(Default)]
pub(crate) struct Claims(Mutex<Vec<BoundKeys>>);

/// While this lives, some control characters arrive as keys.
pub(crate) struct KeyClaim {
    shared: Arc<Shared>,
    keys: BoundKeys,
}

impl KeyClaim {
    /// `None` if `is_bound` holds for none of the terminal's control characters.
    pub(crate) fn new(shared: &Arc<Shared>, is_bound: impl Fn(Key) -> bool) -> Option<Self> {
        let chars = shared.peer().control_chars();
        let keys = BoundKeys::from_fn(|role| {
            chars.get(role).is_some_and(|it| is_bound(Key::char(it.into())))
        });
        (keys != BoundKeys::default()).then(|| {
            change_claims(shared, |claims| claims.push(keys));
            Self { shared: Arc::clone(shared), keys }
        })
    }
}

impl Drop for KeyClaim {
    fn drop(&mut self) {
        // Closing puts the line back anyway, and may hold it for as long as its last replies take.
        if self.shared.lock().lifecycle().is_closing() {
            return;
        }
        change_claims(&self.shared, |claims| {
            if let Some(index) = claims.iter().position(|&keys| keys == self.keys) {
                claims.swap_remove(index);
            }
        });
    }
}

fn change_claims(shared: &Shared, change: impl FnOnce(&mut Vec<BoundKeys>)) {
    let mut claims = shared.bound_keys.0.lock();
    change(&mut claims);
    let bound = BoundKeys::from_fn(|role| claims.iter().any(|keys| keys.contains(role)));
    // A device that refuses is gone, which the streams report.
    let _ = driver::set_line(shared, |line| line.bound = bound);
}
