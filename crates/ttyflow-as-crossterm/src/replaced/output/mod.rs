//! Shares the terminal between the application's own output and ttyflow's frames.
//!
//! ttyflow can only send the difference between frames if it knows every cell. So it starts to draw
//! on an alternate screen that is blank, and stops as soon as the application draws there itself.
//! Until the next clear, ratatui then writes exactly as it does with the real crossterm.

mod effect;
mod modes;
mod target;

use std::any::Any;
use std::cell::Cell;
use std::sync::Mutex;
use std::{io, mem, thread};

use crossterm::style::Colored;
use ttyflow::blocking::Terminal;
use ttyflow::passthrough::Control;
use ttyflow::{CursorVisibility, Position};

use self::effect::{
    ALTERNATE_SCREEN, AUTOWRAP, Effect, SYNCHRONIZED_UPDATE, VISIBLE_CURSOR, effects,
};
use self::modes::Modes;
pub use self::target::Target;
use super::lock;

const RESET_PEN: &str = "\x1b[m";

static OUTPUT: Mutex<Output> = Mutex::new(Output {
    terminal: None,
    can_draw: false,
    modes: Modes::new(),
    presumed_modes: Modes::new(),
    has_background: false,
    screen: Screen::Unknown,
});

/// What ttyflow draws on the screen.
pub trait Picture: Any + Send {
    /// A blank picture of the whole screen.
    fn new(terminal: &ttyflow::Terminal) -> Self
    where
        Self: Sized;

    /// Refreshes what has been drawn, and returns where the cursor belongs.
    fn show(&mut self) -> Position;
}

/// What is known of the terminal's output side.
pub(super) struct Output {
    /// Open while raw mode is on.
    terminal: Option<Terminal>,
    can_draw: bool,
    modes: Modes,
    /// The same, with those from writers that may not lead to the terminal. They nearly always do,
    /// and undoing a mode that was never set does less harm than leaving one on.
    presumed_modes: Modes,
    /// Whether a clear would fill the screen with a colour.
    has_background: bool,
    screen: Screen,
}

enum Screen {
    Unknown,
    Blank,
    /// ttyflow draws for the writers that lead to `target`.
    Drawn {
        picture: Box<dyn Picture>,
        target: Target,
    },
}

/// Runs `action` under the lock. It must not use a writer of the application's, since whoever holds
/// that writer's lock may be waiting for this one.
pub(super) fn with_output<T>(action: impl FnOnce(&mut Output) -> T) -> io::Result<T> {
    thread_local!(static IS_INSIDE: Cell<bool> = const { Cell::new(false) });
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            IS_INSIDE.set(false);
        }
    }

    // A panic hook that restores the terminal would otherwise wait for its own thread.
    if IS_INSIDE.replace(true) {
        return Err(io::Error::other("this thread is in the middle of writing a frame"));
    }
    let _leave = Leave;
    let mut output = lock(&OUTPUT);
    if let Some(terminal) = output.terminal().filter(|_| thread::panicking()) {
        // ttyflow diverts what a panic hook prints, but this hook looks after the terminal itself.
        Control::new(terminal).stop_capture();
    }
    Ok(action(&mut output))
}

/// Has `write` write `bytes` after the frames so far, and takes note of what they do.
///
/// # Errors
///
/// Those of `write`.
pub fn write_in_order(
    target: Target,
    bytes: &[u8],
    write: impl FnOnce(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    if target == Target::Elsewhere {
        return write(bytes);
    }
    match with_output(|output| output.prepare(target, bytes)).unwrap_or(Plan::Write) {
        Plan::Skip => Ok(()),
        Plan::Write => write(bytes),
        Plan::WriteAndRecord(target) => {
            write(bytes)?;
            with_output(|output| output.record(target, bytes))
        }
    }
}

/// Gives the screen to a writer that is about to draw on it.
pub fn prepare_direct_drawing(target: Target) {
    let _ = with_output(|output| {
        if !matches!(output.screen, Screen::Unknown) && target.checked() != Target::Elsewhere {
            output.stop_drawing();
            output.screen = Screen::Unknown;
        }
    });
}

/// Does [`with_picture`], after starting to draw if that is possible.
pub fn begin_frame<P: Picture, T>(target: Target, draw: impl FnOnce(&mut P) -> T) -> Option<T> {
    let drawn = with_output(|output| {
        output.start_drawing::<P>(target);
        output.picture(target).map(draw)
    });
    drawn.ok()?
}

/// Runs `action` if ttyflow is drawing for the writers that lead to `target`.
pub fn with_picture<P: Picture, T>(target: Target, action: impl FnOnce(&mut P) -> T) -> Option<T> {
    with_output(|output| output.picture(target).map(action)).ok()?
}

/// Shows or hides the cursor through ttyflow. Returns `false` if that cannot be done.
///
/// Between frames this often means that a child is about to get the terminal. So it then waits for
/// the last frame, and resets the pen as ratatui would have.
pub fn send_cursor_visibility(is_visible: bool, is_between_frames: bool) -> bool {
    let sent = with_output(|output| {
        output.modes.apply(Effect::Mode(VISIBLE_CURSOR, is_visible));
        output.presumed_modes.apply(Effect::Mode(VISIBLE_CURSOR, is_visible));
        output.publish_modes();
        let mut sequence = modes::switch(VISIBLE_CURSOR, is_visible);
        if is_between_frames {
            output.flush();
            sequence += RESET_PEN;
        }
        let terminal = output.terminal.as_ref()?;
        terminal.send(sequence.as_bytes()).ok()?;
        if is_between_frames {
            terminal.flush().ok()?;
        }
        Some(())
    });
    matches!(sent, Ok(Some(())))
}

/// What to do with some of the application's output.
enum Plan {
    Skip,
    Write,
    WriteAndRecord(Target),
}

impl Output {
    pub(super) fn terminal(&self) -> Option<&Terminal> {
        self.terminal.as_ref()
    }

    pub(super) fn attach(&mut self, terminal: Terminal, can_draw: bool) {
        self.terminal = Some(terminal);
        self.can_draw = can_draw;
        self.publish_modes();
    }

    /// Returns the terminal, which can then be closed without undoing the application's modes.
    pub(super) fn detach(&mut self) -> Option<Terminal> {
        self.stop_drawing();
        let terminal = self.terminal.take()?;
        Control::new(&terminal).set_application_modes(Vec::new(), Vec::new());
        Some(terminal)
    }

    /// Waits until what has been drawn is written.
    pub(super) fn flush(&mut self) {
        if let (Screen::Drawn { picture, .. }, Some(terminal)) = (&mut self.screen, &self.terminal)
        {
            picture.show();
            // If the terminal is gone, the application's own write will say so.
            let _ = terminal.flush();
        }
    }

    fn prepare(&mut self, target: Target, bytes: &[u8]) -> Plan {
        // Most output changes nothing that is kept here, and is spared the system calls.
        let is_plain = |effect| match effect {
            Effect::Draw | Effect::Move | Effect::Nothing | Effect::Pen(None) => true,
            Effect::Pen(Some(has_background)) => has_background == self.has_background,
            _ => false,
        };
        if matches!(self.screen, Screen::Unknown) && effects(bytes).all(is_plain) {
            return Plan::Write;
        }
        let target = target.checked();
        if target == Target::Elsewhere {
            return Plan::Write;
        }
        if matches!(self.screen, Screen::Drawn { .. }) {
            // ttyflow brackets its own frames, and waiting here would keep them from being merged.
            let is_bracket = |effect| matches!(effect, Effect::Mode(SYNCHRONIZED_UPDATE, _));
            let is_open = self.modes.is_on(SYNCHRONIZED_UPDATE);
            if target.is_standard() && !is_open && effects(bytes).all(is_bracket) {
                return Plan::Skip;
            }
            if effects(bytes).any(disturbs_drawing) {
                self.stop_drawing();
            } else {
                self.flush();
            }
        }
        Plan::WriteAndRecord(target)
    }

    fn record(&mut self, target: Target, bytes: &[u8]) {
        // Bytes that may have gone elsewhere are believed only where believing them is harmless.
        let is_certain = target.is_standard();
        for effect in effects(bytes) {
            if disturbs_drawing(effect) {
                // Another thread may have started a frame during the write.
                self.stop_drawing();
            }
            let is_blank = match effect {
                // Terminals differ on whether entering the screen a second time clears it.
                Effect::Mode(ALTERNATE_SCREEN, true) if self.modes.is_on(ALTERNATE_SCREEN) => None,
                Effect::Mode(ALTERNATE_SCREEN, true) | Effect::ClearScreen => {
                    Some(is_certain && !self.has_background)
                }
                Effect::Mode(ALTERNATE_SCREEN, false) | Effect::Draw => Some(false),
                _ => None,
            };
            if let Some(is_blank) = is_blank {
                self.screen = if is_blank { Screen::Blank } else { Screen::Unknown };
            }
            if let Effect::Pen(Some(has_background)) = effect {
                self.has_background = has_background;
            }
            if is_certain || Modes::is_undoing(effect) {
                self.modes.apply(effect);
            }
            self.presumed_modes.apply(effect);
        }
        self.publish_modes();
    }

    fn publish_modes(&self) {
        let Some(terminal) = &self.terminal else { return };
        let set = self.presumed_modes.set_sequence();
        let reset = self.presumed_modes.reset_sequence();
        Control::new(terminal).set_application_modes(set.into(), reset.into());
        terminal.set_cursor_visibility(match self.modes.is_on(VISIBLE_CURSOR) {
            true => CursorVisibility::Normal,
            false => CursorVisibility::Hidden,
        });
    }

    fn picture<P: Picture>(&mut self, wanted: Target) -> Option<&mut P> {
        match &mut self.screen {
            Screen::Drawn { picture, target } if *target == wanted => {
                (picture.as_mut() as &mut dyn Any).downcast_mut()
            }
            _ => None,
        }
    }

    fn start_drawing<P: Picture>(&mut self, target: Target) {
        let Some(terminal) = &self.terminal else { return };
        if terminal.close_cause().is_some() {
            // The application's own writer gets to report the hang-up.
            self.screen = Screen::Unknown;
        }
        let can_start = matches!(self.screen, Screen::Blank)
            && self.can_draw
            && self.modes.is_on(ALTERNATE_SCREEN)
            && self.modes.is_on(AUTOWRAP)
            && target.checked().is_standard()
            // Under `NO_COLOR`, crossterm has its own way of leaving colours out.
            && !Colored::ansi_color_disabled_memoized();
        if can_start {
            let mut picture = Box::new(P::new(terminal));
            // This wipes an earlier picture, which would otherwise be sent first.
            picture.show();
            Control::new(terminal).set_drawing(true);
            self.screen = Screen::Drawn { picture, target };
        }
    }

    /// Writes the last frame, and leaves the pen and the cursor as ratatui would have.
    fn stop_drawing(&mut self) {
        if !matches!(self.screen, Screen::Drawn { .. }) {
            return;
        }
        let screen = mem::replace(&mut self.screen, Screen::Unknown);
        if let (Screen::Drawn { mut picture, .. }, Some(terminal)) = (screen, &self.terminal) {
            let cursor = picture.show();
            let tidy = format!("{RESET_PEN}\x1b[{};{}H", cursor.row() + 1, cursor.col() + 1);
            // If the terminal is gone, the application's own write will say so.
            let _ = terminal.flush();
            Control::new(terminal).set_drawing(false);
            let _ = terminal.send(tidy.as_bytes());
            let _ = terminal.flush();
            terminal.block_on(Control::new(terminal).await_replies());
        }
    }
}

/// Whether the renderer would be wrong about the terminal afterwards.
fn disturbs_drawing(effect: Effect) -> bool {
    match effect {
        Effect::Mode(mode, on) => mode == ALTERNATE_SCREEN || mode == AUTOWRAP && !on,
        Effect::Pen(_) | Effect::Move | Effect::ClearScreen | Effect::Draw => true,
        Effect::PushKeyboard(_)
        | Effect::PopKeyboard(_)
        | Effect::CursorShape(_)
        | Effect::Nothing => false,
    }
}
