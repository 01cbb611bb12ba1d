use std::fmt;

use ttyflow::{
    Cell, Color, MouseTracking, PointerShape, Position, Size, Style, TaskProgress, Text, Theme,
    text_width,
};
use ttyflow_emulator::Desktop;

use crate::desktop::Notification;

/// What a terminal showed at one moment.
///
/// `Display` gives its [text](Self::text), ready for a snapshot test. `Debug` frames the screen.
///
/// ```
/// # use ttyflow::Style;
/// # #[tokio::main(flavor = "current_thread", start_paused = true)]
/// # async fn main() {
/// let (user, terminal) = ttyflow_test::Setup::new().attach().await;
/// let mut screen = terminal.screen();
/// screen.put_str((1, 2), "saved", Style::new().bold());
/// screen.refresh();
///
/// let shown = user.wait_for("saved").await;
/// assert_eq!(shown.text(), "\n  saved");
/// assert_eq!(shown.style_of("saved"), Style::new().bold());
/// # }
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Snapshot {
    pub(crate) size: Size,
    /// The second half of a wide cell is `None`.
    pub(crate) cells: Vec<Vec<Option<Cell>>>,
    pub(crate) rows: Vec<String>,
    pub(crate) scrollback: Vec<String>,
    pub(crate) transcript: Text,
    pub(crate) cursor: Position,
    pub(crate) modes: Modes,
    pub(crate) clipboard: Option<String>,
    pub(crate) bells: usize,
    pub(crate) theme: Theme,
    pub(crate) notifications: Vec<Notification>,
    pub(crate) desktop: Desktop,
    #[cfg(feature = "images")]
    pub(crate) images: ShownImages,
}

#[cfg(feature = "images")]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ShownImages {
    /// By row and column.
    pub(crate) colors: std::collections::BTreeMap<(u16, u16), ttyflow::Color>,
    pub(crate) stored: usize,
}

/// The modes that an application has turned on. The default is a terminal as a shell wants it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Modes {
    /// The alternate screen is shown.
    pub alternate_screen: bool,
    /// The cursor keys or the keypad send their application sequences.
    pub keypad: bool,
    /// The cursor is hidden.
    pub cursor_hidden: bool,
    /// What the mouse reports.
    pub mouse: MouseTracking,
    /// Pastes are marked.
    pub bracketed_paste: bool,
    /// Changes of focus are reported.
    pub focus_events: bool,
    /// Changes of the theme are reported.
    pub theme_reports: bool,
    /// The kitty keyboard protocol is on.
    pub enhanced_keyboard: bool,
}

impl Snapshot {
    /// The rows and columns.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether the terminal is light or dark.
    pub fn theme(&self) -> Theme {
        self.theme
    }

    /// The progress in the terminal's tab.
    pub fn progress(&self) -> Option<TaskProgress> {
        self.desktop.progress
    }

    /// The last thousand desktop notifications, oldest first.
    pub fn notifications(&self) -> &[Notification] {
        &self.notifications
    }

    /// The shape of the mouse pointer.
    pub fn pointer_shape(&self) -> PointerShape {
        self.desktop.pointer_shape
    }

    /// The colour of the cursor.
    pub fn cursor_color(&self) -> Color {
        self.desktop.colors.cursor.map_or(Color::Default, |[r, g, b]| Color::Rgb(r, g, b))
    }

    /// The rows, joined by newlines, without the blanks that end a row or the screen.
    pub fn text(&self) -> String {
        self.rows.join("\n").trim_end_matches('\n').to_owned()
    }

    /// The text of one row, without the blanks that end it.
    ///
    /// # Panics
    ///
    /// There is no such row.
    #[track_caller]
    pub fn row(&self, row: u16) -> &str {
        let Some(text) = self.rows.get(usize::from(row)) else {
            panic!("there is no row {row} on\n{self:?}");
        };
        text
    }

    /// Whether `text` is on the screen. A newline in it stands between two [rows](Self::row).
    pub fn contains(&self, text: &str) -> bool {
        self.rows.join("\n").contains(text) || self.find(text).is_some()
    }

    /// Where `text` first begins, within one row.
    pub fn find(&self, text: &str) -> Option<Position> {
        self.cells.iter().zip(0..).find_map(|(cells, row)| {
            let texts = || cells.iter().map(|cell| cell.as_ref().map_or("", Cell::text));
            let start = texts().collect::<String>().find(text)?;
            let mut end = 0;
            let col = texts().position(|text| {
                end += text.len();
                end > start
            })?;
            Some(Position::new(row, col as u16))
        })
    }

    /// The cell at a position, with its style and link. Both halves of a wide cell give that cell.
    ///
    /// # Panics
    ///
    /// The position is outside the screen.
    #[track_caller]
    pub fn cell(&self, position: impl Into<Position>) -> &Cell {
        let position = position.into();
        let row = self.cells.get(usize::from(position.row()));
        let so_far = row.and_then(|row| row.get(..=usize::from(position.col())));
        let Some(cell) = so_far.and_then(|cells| cells.iter().flatten().next_back()) else {
            panic!("there is no cell at {position} on\n{self:?}");
        };
        cell
    }

    /// The style in which `text` [first](Self::find) begins.
    ///
    /// # Panics
    ///
    /// It is not on the screen.
    #[track_caller]
    pub fn style_of(&self, text: &str) -> Style {
        let Some(position) = self.find(text) else { panic!("there is no {text:?} on\n{self:?}") };
        self.cell(position).style()
    }

    /// The last 10,000 rows that left the top of the screen, oldest first. The alternate screen
    /// has none.
    pub fn scrollback(&self) -> &[String] {
        &self.scrollback
    }

    /// The scrollback and then the screen, with their styles and links, as a user would copy them.
    ///
    /// Rows that the terminal wrapped are one line. The plain blanks that end a line or the screen
    /// are left out.
    pub fn transcript(&self) -> &Text {
        &self.transcript
    }

    /// Where the cursor is, even if it is hidden.
    pub fn cursor(&self) -> Position {
        self.cursor
    }

    /// The modes that are on.
    pub fn modes(&self) -> Modes {
        self.modes
    }

    /// The window's title, if one is set.
    pub fn title(&self) -> Option<&str> {
        self.desktop.title.as_deref()
    }

    /// What was last put on the clipboard.
    pub fn clipboard(&self) -> Option<&str> {
        self.clipboard.as_deref()
    }

    /// How often the bell has rung.
    pub fn bells(&self) -> usize {
        self.bells
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cols = usize::from(self.size.cols());
        let edge = "─".repeat(cols);
        writeln!(f, "┌{edge}┐")?;
        for row in &self.rows {
            writeln!(f, "│{row}{}│", " ".repeat(cols.saturating_sub(text_width(row))))?;
        }
        write!(f, "└{edge}┘\nwith the cursor at {}", self.cursor)
    }
}
