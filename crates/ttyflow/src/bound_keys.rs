//! Lets a key that the application has bound reach it, though the line would act on that key.

use std::sync::Arc;

use parking_lot::Mutex;
use ttyflow_session::{BoundKeys, Signal};

use crate::shared::{Shared, now};
use crate::{ControlChar, ControlChars, InputMode, Key, KeyKind, Modifiers, driver};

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
            let is_flow_control = matches!(role, ControlChar::Stop | ControlChar::Start);
            // The application can turn flow control on where the user has it off.
            let usual = ControlChars::default().get(role).filter(|_| is_flow_control);
            let Some(key) = chars.get(role).or(usual).map(|byte| Key::char(byte.into())) else {
                return false;
            };
            // Most terminals send the same byte with Shift or Alt, which must not freeze the screen.
            let variants = [Modifiers::SHIFT, Modifiers::ALT, Modifiers::SHIFT | Modifiers::ALT];
            let with = |more| Key::new(key.code(), key.modifiers() | more);
            is_bound(key) || is_flow_control && variants.into_iter().map(with).any(&is_bound)
        });
        (keys != BoundKeys::default()).then(|| {
            change_claims(shared, |claims| claims.push(keys));
            Self { shared: Arc::clone(shared), keys }
        })
    }

    /// Gives the signal that `key` would have given without this claim. Returns whether it has one.
    pub(crate) fn signal(&self, key: Key) -> bool {
        let chars = self.shared.peer().control_chars();
        let is_typed = |role| {
            let is_char = |byte: u8| key.with_kind(KeyKind::Press) == char::from(byte);
            self.keys.contains(role) && chars.get(role).is_some_and(is_char)
        };
        let Some((_, signal)) = Signal::BY_ROLE.into_iter().find(|&(role, _)| is_typed(role))
        else {
            return false;
        };
        let mut session = self.shared.lock();
        if key.kind() == KeyKind::Release || session.input().mode() == InputMode::Raw {
            return false;
        }
        session.handle_typed_signal(signal, now());
        let to_raise = session.input().take_signal();
        drop(session);
        driver::raise(&self.shared, to_raise);
        true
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
