//! The other names that one press has on other terminals.
//!
//! A terminal without the kitty protocol or modifyOtherKeys, a *legacy* one, sends a single control
//! character for Ctrl and a key, so several keys share each of those characters.

use crate::KeyCode::{Backspace, Begin, Char, Enter, Esc, F, KeypadCenter, Menu, Tab};
use crate::encoder::control_character;
use crate::key::keystroke::{sign_without_shift, with_shift_in_us_layout};
use crate::{Key, KeyKind, Modifiers};

const CTRL: Modifiers = Modifiers::CTRL;
const SHIFT: Modifiers = Modifiers::SHIFT;

/// Calls `visit` with each name that a binding for this press may have, the best first.
pub(super) fn for_each(pressed: Key, mut visit: impl FnMut(Key)) {
    let mut visit = |key: Key| {
        visit(key.with_kind(pressed.kind()));
        // Most terminals report a key that is held down as more presses.
        if pressed.kind() == KeyKind::Repeat {
            visit(key);
        }
    };
    let key = pressed.with_kind(KeyKind::Press);
    visit(key);

    // `ctrl+shift+/` arrives as `ctrl+?`, since terminals send what Shift gives.
    if let Char(sign) = key.code()
        && let Some(plain) = sign_without_shift(sign)
        && !key.modifiers().contains(SHIFT)
    {
        visit(key.adding(SHIFT));
        visit(Key::new(Char(plain), key.modifiers() | SHIFT));
    }

    // Alt is sent apart from the key, and the rarer modifiers have no legacy form.
    let others = key.modifiers().difference(CTRL | SHIFT);
    let bare = Key::new(key.code(), key.modifiers().difference(others));
    let legacy = legacy_name(bare).unwrap_or(bare);
    for &name in [legacy].iter().chain(also_called(legacy)) {
        if name != bare {
            visit(name.adding(others));
        }
    }
}

/// What a legacy terminal's bytes for `key` are read as, if that may be another key. Of the
/// modifiers, `key` has at most Ctrl and Shift.
pub(super) fn legacy_name(key: Key) -> Option<Key> {
    let has_ctrl = key.modifiers().contains(CTRL);
    match key.code() {
        Char(c) if has_ctrl => control_character(c).map(Key::char),
        Backspace if has_ctrl => Some(Key::ctrl('h')),
        Tab => Some(Key::new(Tab, key.modifiers().difference(CTRL))),
        Char(' ') | Enter | Esc | Backspace => Some(key.code().into()),
        _ => None,
    }
}

/// The bindings that answer to a key of a legacy terminal, besides its own.
///
/// Not every key that shares its bytes is here. Esc must not choose the third tab because `ctrl+3`
/// is bound, nor Backspace ask for help because `ctrl+h` is, nor Enter pass for `shift+enter`.
fn also_called(legacy: Key) -> &'static [Key] {
    match (legacy.code(), legacy.modifiers()) {
        (Tab, Modifiers::NONE) => const { &[Key::ctrl('i')] },
        (Enter, Modifiers::NONE) => const { &[Key::ctrl('m')] },
        (Esc, Modifiers::NONE) => const { &[Key::ctrl('[')] },
        (Char('h'), CTRL) => const { &[Key::new(Backspace, CTRL), Key::BACKSPACE] },
        (Char(' '), CTRL) => const { &[Key::ctrl('@'), Key::ctrl('2')] },
        (Char('\\'), CTRL) => const { &[Key::ctrl('4')] },
        (Char(']'), CTRL) => const { &[Key::ctrl('5')] },
        (Char('^'), CTRL) => const { &[Key::ctrl('6')] },
        (Char('_'), CTRL) => const { &[Key::ctrl('/'), Key::ctrl('7')] },
        (F(16), Modifiers::NONE) => const { &[Key::plain(Menu)] },
        (Menu, Modifiers::NONE) => const { &[Key::plain(F(16))] },
        (Begin, Modifiers::NONE) => const { &[Key::plain(KeypadCenter)] },
        (KeypadCenter, Modifiers::NONE) => const { &[Key::plain(Begin)] },
        _ => &[],
    }
}

/// Turns Shift and a digit or sign into the sign that it gives on a US keyboard.
pub(super) fn shift_sign(key: Key) -> Key {
    let Char(c) = key.code() else { return key };
    match sign_without_shift(c).map_or(with_shift_in_us_layout(c), |_| Some(c)) {
        Some(sign) if key.modifiers().contains(SHIFT) => {
            Key::new(Char(sign), key.modifiers().difference(SHIFT)).with_kind(key.kind())
        }
        _ => key,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(pressed: &str) -> String {
        let mut names = Vec::new();
        for_each(pressed.parse().unwrap(), |key| names.push(key.to_string()));
        names.join(", ")
    }

    #[test]
    fn the_exact_name_comes_first_and_none_comes_twice() {
        assert_eq!(names("a"), "a");
        assert_eq!(names("ctrl+/"), "ctrl+/, ctrl+_, ctrl+7");
        assert_eq!(names("alt+tab"), "alt+tab, ctrl+alt+i");
        assert_eq!(names("repeat esc"), "repeat esc, esc, repeat ctrl+[, ctrl+[");
        assert_eq!(names("release ctrl+A"), "release ctrl+shift+a, release ctrl+a");
    }
}
