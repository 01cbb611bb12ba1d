use std::fmt;

use crate::{Modifiers, Position};

/// A click, a movement or a turn of the wheel.
///
/// ```
/// # use ttyflow_input::{Modifiers, Mouse, MouseButton, MouseKind};
/// let click = Mouse::new(MouseKind::Press(MouseButton::Left), (4, 10), Modifiers::CTRL);
/// assert_eq!(click.position().col(), 10);
/// assert_eq!(click.to_string(), "ctrl+press left at row 4, column 10");
/// ```
#[doc(alias = "MEVENT", alias = "getmouse")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mouse {
    kind: MouseKind,
    position: Position,
    modifiers: Modifiers,
    pixel_position: Option<Position>,
}

/// What the mouse did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MouseKind {
    /// A button went down.
    #[doc(alias = "BUTTON1_PRESSED")]
    Press(MouseButton),
    /// A button came up. Where the terminal does not say which, it is the one last pressed.
    #[doc(alias = "BUTTON1_RELEASED")]
    Release(MouseButton),
    /// It moved with a button held.
    Drag(MouseButton),
    /// It moved with no button held.
    #[doc(alias = "REPORT_MOUSE_POSITION")]
    Move,
    /// The wheel turned away from the user.
    #[doc(alias = "BUTTON4_PRESSED")]
    ScrollUp,
    /// The wheel turned towards the user.
    #[doc(alias = "BUTTON5_PRESSED")]
    ScrollDown,
    /// The wheel tilted left.
    ScrollLeft,
    /// The wheel tilted right.
    ScrollRight,
}

/// A button of the mouse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MouseButton {
    /// The main button.
    Left,
    /// The middle button, or the wheel pressed.
    Middle,
    /// The second button.
    Right,
    /// The side button that goes back.
    Back,
    /// The side button that goes forward.
    Forward,
    /// The button that X numbers 10, which has no usual meaning.
    Tenth,
    /// The button that X numbers 11, the last that a terminal can report.
    Eleventh,
}

impl Mouse {
    /// The mouse did `kind` over the cell at `position`.
    pub fn new(kind: MouseKind, position: impl Into<Position>, modifiers: Modifiers) -> Self {
        Self { kind, position: position.into(), modifiers, pixel_position: None }
    }

    /// This event, over the given pixel.
    #[must_use]
    pub fn with_pixel_position(self, pixel: impl Into<Position>) -> Self {
        Self { pixel_position: Some(pixel.into()), ..self }
    }

    /// What it did.
    pub const fn kind(self) -> MouseKind {
        self.kind
    }

    /// The cell under the pointer, counted from zero at the top left of the terminal.
    pub const fn position(self) -> Position {
        self.position
    }

    /// The pixel under the pointer, if the terminal was asked for pixels and can report them.
    ///
    /// Its row and column count pixels from the top left. Terminals differ by one pixel.
    pub const fn pixel_position(self) -> Option<Position> {
        self.pixel_position
    }

    /// Which of ctrl, alt and shift were held.
    pub const fn modifiers(self) -> Modifiers {
        self.modifiers
    }
}

impl MouseButton {
    fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Middle => "middle",
            Self::Right => "right",
            Self::Back => "back",
            Self::Forward => "forward",
            Self::Tenth => "tenth",
            Self::Eleventh => "eleventh",
        }
    }
}

impl fmt::Display for Mouse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (verb, object) = match self.kind {
            MouseKind::Press(button) => ("press ", button.name()),
            MouseKind::Release(button) => ("release ", button.name()),
            MouseKind::Drag(button) => ("drag ", button.name()),
            MouseKind::Move => ("move", ""),
            MouseKind::ScrollUp => ("scroll ", "up"),
            MouseKind::ScrollDown => ("scroll ", "down"),
            MouseKind::ScrollLeft => ("scroll ", "left"),
            MouseKind::ScrollRight => ("scroll ", "right"),
        };
        self.modifiers.write_prefix(f)?;
        write!(f, "{verb}{object} at {}", self.position)
    }
}
