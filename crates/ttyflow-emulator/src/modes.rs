//! The modes that a program sets, and the input that they ask for.

use ttyflow_input::{Encoder, Mouse, MouseKind};
use ttyflow_session::{CursorShape, Keyboard, MouseTracking};

/// The flag of the kitty keyboard protocol that asks for repeats and releases.
pub(crate) const KITTY_EVENT_TYPES: u8 = 0b10;

/// The modes that bear on input, and on how the screen is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modes {
    /// The arrows, Home and End send their application sequences (DECCKM).
    pub application_cursor_keys: bool,
    /// The keypad sends its application sequences (DECKPAM).
    pub application_keypad: bool,
    /// xterm's modifyOtherKeys is at level 2.
    pub modify_other_keys: bool,
    /// The flags of the kitty keyboard protocol.
    pub kitty_flags: u8,
    /// A line feed also returns the carriage, and Enter sends both (LNM).
    pub newline: bool,
    /// What the mouse reports.
    pub mouse: MouseTracking,
    /// The mouse reports in SGR form (mode 1006).
    pub sgr_mouse: bool,
    /// The wheel does not send arrows on the alternate screen (mode 1007 is off).
    pub no_wheel_arrows: bool,
    /// Pastes are marked.
    pub bracketed_paste: bool,
    /// Changes of focus are reported.
    pub focus_events: bool,
    /// Changes of the theme are reported.
    pub theme_reports: bool,
    /// The cursor is hidden.
    pub cursor_hidden: bool,
    /// The cursor's shape.
    pub cursor_shape: CursorShape,
    /// The whole screen is in reverse video (DECSCNM).
    pub reverse_video: bool,
}

impl Modes {
    /// `encoder` in these modes.
    pub fn configure(&self, mut encoder: Encoder) -> Encoder {
        encoder.application_cursor_keys = self.application_cursor_keys;
        encoder.application_keypad = self.application_keypad;
        encoder.modify_other_keys = self.modify_other_keys;
        encoder.kitty_flags = self.kitty_flags;
        encoder.bracketed_paste = self.bracketed_paste;
        encoder.x10_mouse = !self.sgr_mouse;
        encoder
    }

    /// How a terminal must report keys for the program to get all that it has asked for.
    pub fn keyboard(&self) -> Keyboard {
        match self.kitty_flags {
            flags if flags & KITTY_EVENT_TYPES != 0 => Keyboard::WithReleases,
            0 if !self.modify_other_keys => Keyboard::Auto,
            _ => Keyboard::Enhanced,
        }
    }

    /// Whether the program has asked to hear of this mouse event.
    pub fn reports(&self, mouse: Mouse) -> bool {
        !matches!(
            (self.mouse, mouse.kind()),
            (MouseTracking::Off, _)
                | (MouseTracking::Buttons, MouseKind::Drag(_) | MouseKind::Move)
                | (MouseTracking::Drag, MouseKind::Move)
        )
    }

    /// What is sent when the focus comes or goes, which may be nothing.
    pub fn focus_report(&self, has_focus: bool) -> &'static str {
        match (self.focus_events, has_focus) {
            (false, _) => "",
            (true, true) => "\x1b[I",
            (true, false) => "\x1b[O",
        }
    }
}

/// The values that a program has saved. When it is full, the oldest is dropped.
#[derive(Debug, Default)]
pub(crate) struct Stack<T>(Vec<T>);

impl<T> Stack<T> {
    const DEPTH: usize = 16;

    pub(crate) fn push(&mut self, value: T) {
        if self.0.len() == Self::DEPTH {
            self.0.remove(0);
        }
        self.0.push(value);
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }
}
