//! The choices that a terminal's setters take.

use std::time::Duration;

use ttyflow_input::{ControlChar, EscapeDelay, LineMode};
use ttyflow_screen::Encoding;

use crate::error::{Error, Result};
use crate::outbound::{PointerShape, TaskProgress};

/// How much is done to input before the application sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InputMode {
    /// Nothing arrives before the end of a line, which erase and kill can edit until then.
    ///
    /// The end-of-file character on an empty line arrives as a key, usually `ctrl+d`.
    #[doc(alias = "nocbreak", alias = "noraw")]
    Cooked,
    /// Each key arrives at once. The interrupt, suspend and flow-control characters still act.
    #[default]
    Cbreak,
    /// Cbreak, and a window's `read_key` gives up after this long, which is
    /// from 0.1 to 25.5 seconds.
    #[doc(alias = "halfdelay")]
    HalfDelay(Duration),
    /// Every key arrives at once, Ctrl-C, Ctrl-Z and Ctrl-S among them.
    Raw,
}

impl InputMode {
    pub(crate) fn checked(self) -> Result<Self> {
        let range = Duration::from_millis(100)..=Duration::from_millis(25_500);
        match self {
            Self::HalfDelay(delay) if !range.contains(&delay) => {
                Err(Error::out_of_range("a half-delay must be from 0.1 to 25.5 seconds"))
            }
            _ => Ok(self),
        }
    }

    /// How much editing the line does in this mode.
    pub(crate) fn line_mode(self) -> LineMode {
        match self {
            Self::Cooked => LineMode::Cooked,
            Self::Cbreak | Self::HalfDelay(_) => LineMode::Cbreak,
            Self::Raw => LineMode::Raw,
        }
    }
}

/// How a terminal is asked to report keys. Every form is understood whichever was asked for.
///
/// In cooked mode it is always the legacy way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Keyboard {
    /// With the kitty protocol in raw mode, if the terminal confirms it. Otherwise the legacy way,
    /// in which the tty itself sees Ctrl-C, so that it works even if the application is stuck.
    #[default]
    Auto,
    /// The legacy way, where `ctrl+i` is `tab` and `esc` needs a timer.
    Legacy,
    /// With the kitty protocol if the terminal confirms it, or else xterm's modifyOtherKeys. The
    /// characters for signals still act outside raw mode, but Ctrl-S and Ctrl-Q become keys.
    Enhanced,
    /// Enhanced, and with the repeats and releases of [`KeyKind`](ttyflow_input::KeyKind) where the
    /// terminal has them.
    WithReleases,
}

/// What the mouse reports. Each includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MouseTracking {
    /// Nothing, so that the terminal uses the mouse to select text.
    #[default]
    Off,
    /// Presses, releases and the wheel.
    Buttons,
    /// Movement while a button is held.
    Drag,
    /// All movement.
    Motion,
}

/// How much the cursor stands out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CursorVisibility {
    /// It is not shown, so no bytes are spent on putting it in its place.
    Hidden,
    /// As usual.
    #[default]
    Normal,
    /// More than usual, often by blinking.
    Prominent,
}

/// The shape of the cursor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CursorShape {
    /// The user's own choice.
    #[default]
    Default,
    /// A blinking block.
    BlinkingBlock,
    /// A steady block.
    Block,
    /// A blinking line under the cell.
    BlinkingUnderline,
    /// A steady line under the cell.
    Underline,
    /// A blinking line before the cell.
    BlinkingBar,
    /// A steady line before the cell.
    Bar,
}

/// The edge of the screen from which a row is reserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edge {
    /// The top.
    Top,
    /// The bottom.
    Bottom,
}

/// Where on the terminal the picture is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ScreenMode {
    /// On the alternate screen, so that what was there before comes back afterwards. A terminal
    /// that has none uses its main screen.
    #[default]
    Alternate,
    /// On the whole main screen, where the last picture stays.
    Main,
    /// In so many live rows below the prompt, which stay.
    Inline(u16),
}

impl ScreenMode {
    /// Whether it is [`Inline`](Self::Inline), with any number of rows.
    pub fn is_inline(self) -> bool {
        matches!(self, Self::Inline(_))
    }
}

/// Who sets a terminal's modes, and decides when it is drawn on and read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// ttyflow does.
    #[default]
    Managed,
    /// The application does, by writing to the terminal itself. Whatever its keyboard mode reports
    /// is delivered, releases too.
    Passthrough,
}

/// Which waiting input postpones a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TypeaheadCheck {
    /// The terminal's own.
    #[default]
    Input,
    /// None.
    Off,
    /// Some other, which the driver looks at before each frame.
    Other {
        /// What it found.
        is_waiting: bool,
    },
}

/// The settings that are plain values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Whether a function key is one key, and not the characters that it sends.
    pub keypad: bool,
    /// Whether a begun sequence is given up after a time.
    pub escape_timer: bool,
    /// How long a begun sequence waits for its rest.
    pub escape_delay: EscapeDelay,
    /// Whether a window's reads show what is typed.
    pub echo: bool,
    /// Whether LF reads as Enter.
    pub translates_newlines: bool,
    /// Whether the interrupt character is an event.
    pub interrupt_as_event: bool,
    /// How keys are reported.
    pub keyboard: Keyboard,
    /// What the mouse reports.
    pub mouse: MouseTracking,
    /// Whether the mouse is asked to report pixels.
    pub pixel_mouse: bool,
    /// Whether a paste is bracketed.
    pub bracketed_paste: bool,
    /// Whether changes of focus are reported.
    pub focus_events: bool,
    /// How much the cursor stands out.
    pub cursor_visibility: CursorVisibility,
    /// The cursor's shape.
    pub cursor_shape: CursorShape,
    /// The cursor's colour, unless that is the terminal's own.
    pub cursor_color: Option<[u8; 3]>,
    /// The shape of the mouse pointer.
    pub pointer_shape: PointerShape,
    /// The progress in the tab or the task bar.
    pub progress: Option<TaskProgress>,
    /// Whether the theme and its changes are events.
    pub theme_events: bool,
    /// Which waiting input postpones a frame.
    pub typeahead: TypeaheadCheck,
    /// Whether nobody is at the terminal, so that only its viewers see it.
    pub is_unattended: bool,
    /// Whether the output is played later, in a window that may be larger.
    pub is_recording: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            keypad: true,
            escape_timer: true,
            escape_delay: EscapeDelay::default(),
            echo: false,
            translates_newlines: false,
            interrupt_as_event: false,
            keyboard: Keyboard::default(),
            mouse: MouseTracking::default(),
            pixel_mouse: false,
            bracketed_paste: false,
            focus_events: false,
            cursor_visibility: CursorVisibility::default(),
            cursor_shape: CursorShape::default(),
            cursor_color: None,
            pointer_shape: PointerShape::default(),
            progress: None,
            theme_events: false,
            typeahead: TypeaheadCheck::default(),
            is_unattended: false,
            is_recording: false,
        }
    }
}

/// What the line does to input. `None` leaves a setting as it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineSettings {
    /// How much editing it does.
    pub mode: LineMode,
    /// How many bytes erase takes for one character.
    pub encoding: Encoding,
    /// Whether a byte has eight bits, or seven.
    pub eight_bits: Option<bool>,
    /// Whether the signal characters discard waiting input.
    pub flush_on_signal: Option<bool>,
    /// Whether the stop and start characters control output, outside raw mode.
    pub flow_control: Option<bool>,
    /// The control characters that arrive as keys, whatever the other settings say.
    pub bound: BoundKeys,
}

impl LineSettings {
    /// These settings, with the editing that `mode` needs.
    #[must_use]
    pub fn for_mode(self, mode: InputMode) -> Self {
        Self { mode: mode.line_mode(), ..self }
    }

    /// Whether a tty can edit lines. Its erase takes one byte or one character of UTF-8, so in the
    /// sets of East Asia the session edits them, and the tty passes each byte on.
    pub fn can_tty_edit(self) -> bool {
        !self.encoding.is_double_byte()
    }
}

/// The control characters that an application has bound to actions of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BoundKeys {
    /// Usually Ctrl-C.
    pub interrupt: bool,
    /// Usually Ctrl-\\.
    pub quit: bool,
    /// Usually Ctrl-Z.
    pub suspend: bool,
    /// Usually Ctrl-S and Ctrl-Q. They go together, or output could be stopped for good.
    pub flow_control: bool,
}

impl BoundKeys {
    /// The roles that a line acts on outside raw mode.
    pub const ROLES: [ControlChar; 5] = {
        use ControlChar::{Interrupt, Quit, Start, Stop, Suspend};
        [Interrupt, Quit, Suspend, Stop, Start]
    };

    /// The roles for which `is_bound` holds.
    pub fn from_fn(is_bound: impl Fn(ControlChar) -> bool) -> Self {
        let [interrupt, quit, suspend, stop, start] = Self::ROLES.map(is_bound);
        Self { interrupt, quit, suspend, flow_control: stop || start }
    }

    /// Whether the character with this role arrives as a key.
    #[inline]
    pub fn contains(self, role: ControlChar) -> bool {
        match role {
            ControlChar::Interrupt => self.interrupt,
            ControlChar::Quit => self.quit,
            ControlChar::Suspend => self.suspend,
            ControlChar::Stop | ControlChar::Start => self.flow_control,
            _ => false,
        }
    }
}

/// What a character can ask of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Usually Ctrl-C.
    Interrupt,
    /// Usually Ctrl-\\.
    Quit,
    /// Usually Ctrl-Z.
    Suspend,
}

impl Signal {
    /// Each signal, with the role of the character that asks for it.
    pub const BY_ROLE: [(ControlChar, Self); 3] = [
        (ControlChar::Interrupt, Self::Interrupt),
        (ControlChar::Quit, Self::Quit),
        (ControlChar::Suspend, Self::Suspend),
    ];
}
