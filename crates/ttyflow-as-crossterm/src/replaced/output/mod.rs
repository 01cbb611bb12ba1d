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
use ttyflow::passthrough::{ApplicationModes, Control};
use ttyflow::{ColorDepth, CursorVisibility, Position};

use self::effect::{
    ALTERNATE_SCREEN, AUTOWRAP, Effect, SYNCHRONIZED_UPDATE, VISIBLE_CURSOR, all_effects,
    for_each_effect,
};
use self::modes::ModeTracker;
pub use self::target::Target;
use super::{environment, lock};

/// A command can wait in the writer's buffer until the next frame, and may be noticed a frame later.
/// Until then, output that is not ttyflow's is taken to be that command.
const FRAMES_TO_SEE_A_COMMAND: u8 = 2;

const RESET_PEN: &str = "\x1b[m";

static OUTPUT: Mutex<SharedScreen> = Mutex::new(SharedScreen {
    terminal: None,
    depth: None,
    modes: ModeTracker::new(),
    presumed_modes: ModeTracker::new(),
    has_background: false,
    screen: Screen::Unknown,
    has_moved: false,
    frames_since_command: 0,
    explained: None,
});

/// What ttyflow draws on the screen.
pub trait Picture: Any + Send {
    /// A blank picture of the whole screen.
    fn new(terminal: &ttyflow::Terminal) -> Self
    where
        Self: Sized;

    /// Puts the cursor here until the next frame moves it.
    fn move_cursor(&mut self, position: Position);

    /// Refreshes what has been drawn, and returns where the cursor belongs.
    fn show(&mut self) -> Position;
}

/// What is known of the terminal's output side.
pub(super) struct SharedScreen {
    /// Open while raw mode is on.
    terminal: Option<Terminal>,
    /// The colours that it was opened with, or `None` if ttyflow cannot draw on its type.
    depth: Option<ColorDepth>,
    modes: ModeTracker,
    /// `modes`, with those from writers that may not lead to the terminal. They nearly always do,
    /// and undoing a mode that was never set does less harm than leaving one on.
    presumed_modes: ModeTracker,
    /// Whether a clear would fill the screen with a colour.
    has_background: bool,
    screen: Screen,
    /// Whether a command has moved the cursor since the last frame.
    has_moved: bool,
    /// How many frames have begun since a command was passed on to the writer.
    frames_since_command: u8,
    /// What the user was last told of whether ttyflow draws.
    explained: Option<&'static str>,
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
pub(super) fn with_output<T>(action: impl FnOnce(&mut SharedScreen) -> T) -> io::Result<T> {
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

/// Whether the cursor was last shown, and not hidden.
pub fn is_cursor_visible() -> bool {
    with_output(|output| output.modes.is_on(VISIBLE_CURSOR)).unwrap_or(true)
}

/// Shows or hides the cursor through ttyflow. Returns `false` if that cannot be done.
///
/// Between frames this often means that a child is about to get the terminal. So it then waits for
/// the last frame.
pub fn send_cursor_visibility(is_visible: bool, is_between_frames: bool) -> bool {
    let sent = with_output(|output| output.send_visibility(is_visible, is_between_frames));
    matches!(sent, Ok(Some(())))
}

/// What to do with some of the application's output.
enum Plan {
    Skip,
    Write,
    WriteAndRecord(Target),
}

impl SharedScreen {
    pub(super) fn terminal(&self) -> Option<&Terminal> {
        self.terminal.as_ref()
    }

    pub(super) fn attach(&mut self, terminal: Terminal, depth: Option<ColorDepth>) {
        self.terminal = Some(terminal);
        self.depth = depth;
        self.publish_modes();
    }

    /// Returns the terminal, which can then be closed without undoing the application's modes.
    pub(super) fn detach(&mut self) -> Option<Terminal> {
        self.hold_keys();
        self.stop_drawing();
        let terminal = self.terminal.take()?;
        Control::new(&terminal).set_application_modes(ApplicationModes::default());
        Some(terminal)
    }

    /// Keys that are read from now on, along with the last replies, are for the next program.
    fn hold_keys(&self) {
        if let Some(terminal) = self.terminal() {
            Control::new(terminal).hold_keys();
        }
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
            Effect::Draw
            | Effect::Move
            | Effect::MoveTo(_)
            | Effect::Nothing
            | Effect::Pen(None) => true,
            Effect::Pen(Some(has_background)) => has_background == self.has_background,
            _ => false,
        };
        if matches!(self.screen, Screen::Unknown) && all_effects(bytes, is_plain) {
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
            if target.is_terminal() && !is_open && all_effects(bytes, is_bracket) {
                return Plan::Skip;
            }
            let mut place = None;
            let is_move =
                |effect| matches!(effect, Effect::MoveTo(to) if place.replace(to).is_none());
            if target.is_terminal()
                && all_effects(bytes, is_move)
                && let Some(place) = place
            {
                self.move_cursor(place, bytes);
                return Plan::Skip;
            }
            let mut visibility = None;
            let is_switch = |effect| matches!(effect, Effect::Mode(VISIBLE_CURSOR, on) if visibility.replace(on).is_none());
            // Sent by ttyflow, so that it is not taken for text that was printed after a move.
            if target.is_terminal()
                && all_effects(bytes, is_switch)
                && let Some(on) = visibility
                && self.send_visibility(on, true).is_some()
            {
                return Plan::Skip;
            }
            if all_effects(bytes, |effect| !disturbs_drawing(effect)) {
                self.flush();
            } else {
                if !all_effects(bytes, |it| !matches!(it, Effect::Mode(ALTERNATE_SCREEN, false))) {
                    self.hold_keys();
                }
                self.stop_drawing();
            }
        }
        Plan::WriteAndRecord(target)
    }

    fn record(&mut self, target: Target, bytes: &[u8]) {
        // Bytes that may have gone elsewhere are believed only where believing them is harmless.
        let is_certain = target.is_terminal();
        for_each_effect(bytes, |effect| {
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
            if is_certain || ModeTracker::is_undoing(effect) {
                self.modes.apply(effect);
            }
            self.presumed_modes.apply(effect);
        });
        self.frames_since_command = 0;
        self.publish_modes();
    }

    fn publish_modes(&self) {
        let Some(terminal) = &self.terminal else { return };
        Control::new(terminal).set_application_modes(ApplicationModes {
            set: self.presumed_modes.set_sequence().into(),
            reset: self.presumed_modes.reset_sequence().into(),
            reset_keeping_screen: self.presumed_modes.reset_keeping_screen().into(),
        });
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

    /// Sends `sequence` after the frames so far, and has the cursor stay at `place` in later ones.
    fn move_cursor(&mut self, place: Position, sequence: &[u8]) {
        if let Screen::Drawn { picture, .. } = &mut self.screen {
            picture.move_cursor(place);
        }
        self.flush();
        self.has_moved = true;
        if let Some(terminal) = &self.terminal {
            Control::new(terminal).take_foreign_output();
            // If the terminal is gone, the application's next write or read will say so.
            let _ = terminal.send(sequence).and_then(|()| terminal.flush());
        }
    }

    /// Whether the application may have written past us: where it moved the cursor, as is done for
    /// images, or by a stray `eprintln!`. Scrolling would then spread cells that we do not know of.
    fn may_have_printed(&mut self) -> bool {
        // Asked at every frame, since an exit depends on what was printed after the last one.
        let has_written = self.terminal().and_then(|it| Control::new(it).take_foreign_output());
        let is_explained = self.frames_since_command < FRAMES_TO_SEE_A_COMMAND;
        self.frames_since_command = self.frames_since_command.saturating_add(1);
        match mem::take(&mut self.has_moved) {
            // Where the system cannot tell, a cursor that is shown is taken to be for the user.
            true => has_written.unwrap_or(!self.modes.is_on(VISIBLE_CURSOR)),
            false => has_written == Some(true) && !is_explained,
        }
    }

    fn send_visibility(&mut self, is_visible: bool, is_between_frames: bool) -> Option<()> {
        self.modes.apply(Effect::Mode(VISIBLE_CURSOR, is_visible));
        self.presumed_modes.apply(Effect::Mode(VISIBLE_CURSOR, is_visible));
        self.publish_modes();
        if is_between_frames {
            self.flush();
        }
        let terminal = self.terminal.as_ref()?;
        terminal.send(modes::switch(VISIBLE_CURSOR, is_visible).as_bytes()).ok()?;
        if is_between_frames { terminal.flush().ok() } else { Some(()) }
    }

    fn start_drawing<P: Picture>(&mut self, target: Target) {
        if self.may_have_printed() {
            self.stop_drawing();
        }
        if self.terminal().is_some_and(|terminal| terminal.close_cause().is_some()) {
            // The application's own writer gets to report the hang-up.
            self.screen = Screen::Unknown;
        }
        if self.picture::<P>(target).is_some() {
            return;
        }
        let obstacle = self.obstacle(target);
        if let (None, Some(terminal)) = (obstacle, &self.terminal) {
            let mut picture = Box::new(P::new(terminal));
            // This wipes an earlier picture, which would otherwise be sent first.
            picture.show();
            Control::new(terminal).set_drawing(true);
            self.screen = Screen::Drawn { picture, target };
            self.has_moved = false;
        }
        let news = obstacle.unwrap_or("");
        if self.explained.replace(news) != Some(news) {
            environment::explain(&obstacle.map_or("ttyflow draws".into(), |reason| {
                format!("ttyflow does not draw, because {reason}")
            }));
        }
    }

    /// Why ttyflow cannot start to draw for `target`.
    fn obstacle(&self, target: Target) -> Option<&'static str> {
        Some(if self.terminal.is_none() {
            "raw mode is off"
        } else if !target.is_terminal() {
            "the writer's type does not show where it leads: see the feature `trust-writer`"
        } else if self.depth.is_none() {
            "TERM names no terminal with colours"
        } else if !self.modes.is_on(ALTERNATE_SCREEN) {
            "the application is not known to be on the alternate screen"
        } else if !self.modes.is_on(AUTOWRAP) {
            "line wrapping is off"
        } else if !matches!(self.screen, Screen::Blank) {
            "the screen has not been cleared since the application itself wrote to it"
        } else if self.depth != Some(color_depth()) {
            "colours were turned on or off after raw mode"
        } else if !target.checked().is_terminal() {
            "the writer does not lead to the terminal"
        } else {
            return None;
        })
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

/// crossterm sends colours as they are given, or none at all under `NO_COLOR`.
pub(super) fn color_depth() -> ColorDepth {
    if Colored::ansi_color_disabled_memoized() {
        ColorDepth::Monochrome
    } else {
        ColorDepth::TrueColor
    }
}

/// Whether the renderer would be wrong about the terminal afterwards.
fn disturbs_drawing(effect: Effect) -> bool {
    match effect {
        Effect::Mode(mode, on) => mode == ALTERNATE_SCREEN || mode == AUTOWRAP && !on,
        Effect::Pen(_) | Effect::Move | Effect::MoveTo(_) | Effect::ClearScreen | Effect::Draw => {
            true
        }
        Effect::PushKeyboard(_)
        | Effect::PopKeyboard(_)
        | Effect::CursorShape(_)
        | Effect::Nothing => false,
    }
}
