//! Setting modes, and reading them back.

use std::mem;

use ttyflow_session::MouseTracking;

use super::Interpreter;
use crate::modes::KITTY_EVENT_TYPES;
use crate::view::Frame;

/// The flags that the kitty keyboard protocol has.
const KITTY_FLAGS: u8 = 0b1_1111;

impl Interpreter {
    /// Where an ANSI mode is kept, if it is known.
    pub(super) fn mode(&mut self, mode: u16) -> Option<&mut bool> {
        match mode {
            4 => Some(&mut self.screen.inserts),
            20 => Some(&mut self.modes.newline),
            _ => None,
        }
    }

    pub(super) fn set_mode(&mut self, mode: u16, on: bool) {
        if let Some(flag) = self.mode(mode) {
            *flag = on;
        }
    }

    /// Where a private mode that is only a flag is kept, and the flag's value when the mode is set.
    fn private_flag(&mut self, mode: u16) -> Option<(&mut bool, bool)> {
        let modes = &mut self.modes;
        Some(match mode {
            1 => (&mut modes.application_cursor_keys, true),
            5 => (&mut modes.reverse_video, true),
            7 => (&mut self.screen.wraps, true),
            25 => (&mut modes.cursor_hidden, false),
            66 => (&mut modes.application_keypad, true),
            1004 => (&mut modes.focus_events, true),
            1006 => (&mut modes.sgr_mouse, true),
            1007 => (&mut modes.no_wheel_arrows, false),
            2004 => (&mut modes.bracketed_paste, true),
            2027 => (&mut self.screen.joins_clusters, true),
            2031 => (&mut modes.theme_reports, true),
            _ => return None,
        })
    }

    /// Whether a private mode is set, if it is known.
    pub(super) fn private_mode(&mut self, mode: u16) -> Option<bool> {
        match mode {
            6 => Some(self.screen.cursor.is_relative),
            47 | 1047 | 1049 => Some(self.screen.is_alternate()),
            1000 | 1002 | 1003 => Some(self.modes.mouse == tracking(mode)),
            2026 => Some(self.held.is_some()),
            2031 if self.host.theme.is_none() => None,
            _ => self.private_flag(mode).map(|(flag, when_set)| *flag == when_set),
        }
    }

    pub(super) fn set_private_mode(&mut self, mode: u16, on: bool) {
        let screen = &mut self.screen;
        match (mode, on) {
            (6, _) => {
                screen.cursor.is_relative = on;
                screen.go_home();
            }
            (47, _) | (1047, true) => self.set_alternate(on),
            (1047, false) if screen.is_alternate() => {
                screen.erase_all();
                self.set_alternate(false);
            }
            (1048, true) => screen.save_cursor(),
            (1048, false) => screen.restore_cursor(),
            (1049, true) if !screen.is_alternate() => {
                screen.save_cursor();
                self.set_alternate(true);
                self.screen.erase_all();
            }
            (1049, false) if screen.is_alternate() => {
                self.set_alternate(false);
                self.screen.restore_cursor();
            }
            (1000 | 1002 | 1003, true) => self.modes.mouse = tracking(mode),
            (1000 | 1002 | 1003, false) => self.modes.mouse = MouseTracking::Off,
            (2026, true) if self.held.is_none() => {
                self.held = Some(Frame::of(screen, self.modes));
                self.updates += 1;
            }
            (2026, false) => self.held = None,
            _ => {
                if let Some((flag, when_set)) = self.private_flag(mode) {
                    *flag = on == when_set;
                }
            }
        }
    }

    fn set_alternate(&mut self, on: bool) {
        if self.screen.is_alternate() != on {
            self.screen.set_alternate(on);
            mem::swap(&mut self.modes.kitty_flags, &mut self.hidden_kitty_flags.0);
            mem::swap(&mut self.kitty_flags, &mut self.hidden_kitty_flags.1);
        }
    }

    /// Pushes (`>`), pops (`<`) or changes (`=`) the flags of the kitty keyboard protocol.
    pub(super) fn change_kitty_flags(&mut self, marker: u8, value: u16, how: u16) {
        // A program learns that no releases will come when it reads the flags back.
        let lacking = if self.host.has_key_releases { 0 } else { KITTY_EVENT_TYPES };
        let (given, flags) = (value as u8 & KITTY_FLAGS & !lacking, &mut self.modes.kitty_flags);
        match (marker, how) {
            (b'>', _) => self.kitty_flags.push(mem::replace(flags, given)),
            (b'<', _) => {
                let popped =
                    std::iter::from_fn(|| self.kitty_flags.pop()).nth(value.max(1) as usize - 1);
                *flags = popped.unwrap_or(0);
            }
            (_, 2) => *flags |= given,
            (_, 3) => *flags &= !given,
            _ => *flags = given,
        }
    }
}

fn tracking(mode: u16) -> MouseTracking {
    match mode {
        1000 => MouseTracking::Buttons,
        1002 => MouseTracking::Drag,
        _ => MouseTracking::Motion,
    }
}
