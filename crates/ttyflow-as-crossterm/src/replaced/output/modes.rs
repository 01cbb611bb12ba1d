//! The modes that the application has set, kept so that a signal can undo them.

use super::effect::{ALTERNATE_SCREEN, AUTOWRAP, Effect, SYNCHRONIZED_UPDATE, VISIBLE_CURSOR};

/// A terminal's own stack is limited too, and forgets its oldest entry.
const MAX_KEYBOARDS: usize = 16;

#[derive(Debug)]
pub(super) struct ModeTracker {
    /// The private modes that differ from their defaults, in the order in which they were changed.
    changed: Vec<u16>,
    /// The stacks of kitty keyboard flags, for the main screen and the alternate one.
    keyboards: [Vec<u16>; 2],
    cursor_shape: u16,
}

impl ModeTracker {
    pub(super) const fn new() -> Self {
        Self { changed: Vec::new(), keyboards: [Vec::new(), Vec::new()], cursor_shape: 0 }
    }

    pub(super) fn is_on(&self, mode: u16) -> bool {
        self.changed.contains(&mode) != is_on_by_default(mode)
    }

    /// Whether `effect` takes the terminal back towards how it was found.
    pub(super) fn is_undoing(effect: Effect) -> bool {
        match effect {
            Effect::Mode(mode, on) => on == is_on_by_default(mode),
            Effect::PopKeyboard(_) | Effect::CursorShape(0) => true,
            _ => false,
        }
    }

    pub(super) fn apply(&mut self, effect: Effect) {
        let screen = usize::from(self.is_on(ALTERNATE_SCREEN));
        let keyboards = &mut self.keyboards[screen];
        match effect {
            Effect::Mode(mode, on) => {
                self.changed.retain(|other| *other != mode);
                if on != is_on_by_default(mode) {
                    self.changed.push(mode);
                }
            }
            Effect::PushKeyboard(flags) => {
                if keyboards.len() == MAX_KEYBOARDS {
                    keyboards.remove(0);
                }
                keyboards.push(flags);
            }
            Effect::PopKeyboard(count) => {
                keyboards.truncate(keyboards.len().saturating_sub(count.into()));
            }
            Effect::CursorShape(shape) => self.cursor_shape = shape,
            _ => {}
        }
    }

    /// What takes a terminal from its defaults to these modes.
    pub(super) fn set_sequence(&self) -> String {
        let push =
            |stack: &[u16]| stack.iter().map(|it| format!("\x1b[>{it}u")).collect::<String>();
        let mut sequence = push(&self.keyboards[0]);
        // An update that was broken off is not begun again.
        for &mode in self.changed.iter().filter(|mode| **mode != SYNCHRONIZED_UPDATE) {
            sequence += &switch(mode, !is_on_by_default(mode));
            if mode == ALTERNATE_SCREEN {
                sequence += &push(&self.keyboards[1]);
            }
        }
        if self.cursor_shape != 0 {
            sequence += &format!("\x1b[{} q", self.cursor_shape);
        }
        sequence
    }

    /// What takes a terminal back to its defaults.
    pub(super) fn reset_sequence(&self) -> String {
        self.reset(false)
    }

    /// What takes it back but for the alternate screen, where it starts a new line for the shell.
    pub(super) fn reset_keeping_screen(&self) -> String {
        self.reset(self.is_on(ALTERNATE_SCREEN))
    }

    fn reset(&self, keeps_screen: bool) -> String {
        let pop = |stack: &[u16]| "\x1b[<1u".repeat(stack.len());
        let mut sequence = String::from(if self.cursor_shape == 0 { "" } else { "\x1b[0 q" });
        for &mode in self.changed.iter().rev() {
            if mode == ALTERNATE_SCREEN {
                sequence += &pop(&self.keyboards[1]);
                if keeps_screen {
                    continue;
                }
            }
            sequence += &switch(mode, is_on_by_default(mode));
        }
        sequence + &if keeps_screen { "\r\n".into() } else { pop(&self.keyboards[0]) }
    }
}

fn is_on_by_default(mode: u16) -> bool {
    matches!(mode, AUTOWRAP | VISIBLE_CURSOR)
}

pub(super) fn switch(mode: u16, on: bool) -> String {
    format!("\x1b[?{mode}{}", if on { 'h' } else { 'l' })
}

#[cfg(test)]
mod tests {
    use super::super::effect::for_each_effect;
    use super::*;

    fn after(output: &str) -> ModeTracker {
        let mut modes = ModeTracker::new();
        for_each_effect(output.as_bytes(), |effect| modes.apply(effect));
        modes
    }

    #[test]
    fn each_keyboard_is_popped_on_its_own_screen() {
        let output = "\x1b[>1u\x1b[?1049h\x1b[>3u\x1b[?25l\x1b[6 q";
        assert_eq!(after(output).set_sequence(), output);
        assert_eq!(after(output).reset_sequence(), "\x1b[0 q\x1b[?25h\x1b[<1u\x1b[?1049l\x1b[<1u");
    }

    #[test]
    fn what_the_application_undid_is_not_undone_again() {
        let modes = after("\x1b[?1000h\x1b[?1000h\x1b[>1u\x1b[?7l\x1b[?1000l\x1b[<9u\x1b[?7h");
        assert_eq!(modes.reset_sequence(), "");
    }
}
