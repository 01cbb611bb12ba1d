//! What a terminal shows outside its cells, of which Alacritty's emulator knows nothing.

use alacritty_terminal::vte::ansi::{NamedColor, Rgb};
use alacritty_terminal::vte::{Params, Parser, Perform};
use ttyflow::{PointerShape, TaskProgress, Theme};

/// What it has, for `TTYFLOW_PROFILE`.
pub(crate) const FEATURES: &str = "progress=yes,notifications=yes,pointer-shapes=yes";

const THEME_MODE: u16 = 2031;
const MAX_NOTIFICATIONS: usize = 1000;

const POINTER_SHAPES: [(&str, PointerShape); 10] = [
    ("default", PointerShape::Arrow),
    ("text", PointerShape::Text),
    ("pointer", PointerShape::Hand),
    ("crosshair", PointerShape::Crosshair),
    ("wait", PointerShape::Wait),
    ("help", PointerShape::Help),
    ("move", PointerShape::Move),
    ("not-allowed", PointerShape::NotAllowed),
    ("ew-resize", PointerShape::ResizeHorizontal),
    ("ns-resize", PointerShape::ResizeVertical),
];

/// A desktop notification that a [`Snapshot`](crate::Snapshot) has.
///
/// ```
/// # #[tokio::main(flavor = "current_thread", start_paused = true)]
/// # async fn main() -> ttyflow::Result<()> {
/// let (user, terminal) = ttyflow_test::Setup::new().attach().await;
/// terminal.notify("Build", "It passed")?;
///
/// let shown = user.wait_until(|shown| !shown.notifications().is_empty()).await;
/// assert_eq!(shown.notifications()[0].body(), "It passed");
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notification {
    title: String,
    body: String,
}

impl Notification {
    /// Its title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Its text.
    pub fn body(&self) -> &str {
        &self.body
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Desktop {
    pub(crate) theme: Theme,
    pub(crate) reports_theme: bool,
    pub(crate) modifies_other_keys: bool,
    pub(crate) progress: Option<TaskProgress>,
    pub(crate) pointer_shape: PointerShape,
    pub(crate) notifications: Vec<Notification>,
    /// Set from a query for the theme until it is answered.
    is_theme_asked: bool,
    /// Set from a change of the theme's mode until the emulator has caught up.
    has_mode_changed: bool,
}

impl Desktop {
    pub(crate) fn new(theme: Theme) -> Self {
        Self {
            theme,
            reports_theme: false,
            modifies_other_keys: false,
            progress: None,
            pointer_shape: PointerShape::Default,
            notifications: Vec::new(),
            is_theme_asked: false,
            has_mode_changed: false,
        }
    }

    /// Reads up to the first sequence that bears on an answer, so that answers keep their order.
    /// Returns how many bytes that was, and the answer to that sequence.
    pub(crate) fn feed(&mut self, parser: &mut Parser, bytes: &[u8]) -> (usize, &'static str) {
        let length = parser.advance_until_terminated(self, bytes);
        let answer = if self.is_theme_asked { self.theme_report() } else { "" };
        self.is_theme_asked = false;
        self.has_mode_changed = false;
        (length, answer)
    }

    pub(crate) fn theme_report(&self) -> &'static str {
        if self.theme == Theme::Light { "\x1b[?997;2n" } else { "\x1b[?997;1n" }
    }

    /// Corrects the emulator's answer that it does not know the theme's mode.
    pub(crate) fn correct(&self, answer: String) -> String {
        let report = |state: u8| format!("\x1b[?{THEME_MODE};{state}$y");
        if answer == report(0) { report(if self.reports_theme { 1 } else { 2 }) } else { answer }
    }

    /// A colour that the application has not changed, by Alacritty's index.
    pub(crate) fn usual_color(&self, index: usize) -> Rgb {
        let grey = |level| [level; 3];
        let is_light = self.theme == Theme::Light;
        let [r, g, b] = match u8::try_from(index) {
            // The sixteen colours of a VGA text screen, but for its brown.
            Ok(index @ ..16) => {
                [1, 2, 4].map(|bit| 170 * u8::from(index & bit != 0) + 85 * (index / 8))
            }
            Ok(index @ ..232) => [36, 6, 1].map(|step| match (index - 16) / step % 6 {
                0 => 0,
                level => 55 + 40 * level,
            }),
            Ok(index) => grey(8 + 10 * (index - 232)),
            Err(_) if (index == NamedColor::Background as usize) == is_light => grey(u8::MAX),
            Err(_) => grey(0),
        };
        Rgb { r, g, b }
    }
}

impl Perform for Desktop {
    fn csi_dispatch(&mut self, params: &Params, intermediates: &[u8], _: bool, action: char) {
        let has = |number: u16| params.iter().any(|param| param == [number]);
        match (intermediates, action) {
            (b"?", 'n') if has(996) => self.is_theme_asked = true,
            (b">", 'm') if has(4) => self.modifies_other_keys = has(2),
            (b"?", 'h' | 'l') if has(THEME_MODE) => {
                self.reports_theme = action == 'h';
                self.has_mode_changed = true;
            }
            _ => {}
        }
    }

    fn osc_dispatch(&mut self, params: &[&[u8]], _: bool) {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        match *params {
            [b"9", b"4", state, percent] => {
                let percent = text(percent).parse().unwrap_or(0);
                self.progress = match state {
                    b"1" => Some(TaskProgress::Percent(percent)),
                    b"2" => Some(TaskProgress::Failed(percent)),
                    b"3" => Some(TaskProgress::Indeterminate),
                    b"4" => Some(TaskProgress::Paused(percent)),
                    _ => None,
                };
            }
            [b"22", name] => {
                let known = POINTER_SHAPES.iter().find(|(known, _)| known.as_bytes() == name);
                self.pointer_shape = known.map_or(PointerShape::Default, |(_, shape)| *shape);
            }
            [b"777", b"notify", title, body] => {
                if self.notifications.len() == MAX_NOTIFICATIONS {
                    self.notifications.remove(0);
                }
                self.notifications.push(Notification { title: text(title), body: text(body) });
            }
            _ => {}
        }
    }

    fn terminated(&self) -> bool {
        self.is_theme_asked || self.has_mode_changed
    }
}
