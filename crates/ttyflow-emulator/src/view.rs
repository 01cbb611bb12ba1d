//! Reading what the emulator shows.

use std::borrow::Cow;
use std::collections::VecDeque;

use ttyflow_screen::emulation::mark_wrap;
use ttyflow_screen::{Attributes, Canvas, Cell, Position, Style, Text, text_width};

use crate::colors::Colors;
use crate::control::Interpreter;
use crate::history::History;
use crate::line::Line;
use crate::modes::Modes;
use crate::row::{Row, Slot};
use crate::screen::Screen;

/// A copy of the screen from before a synchronized update.
#[derive(Debug)]
pub(crate) struct Frame {
    rows: VecDeque<Line>,
    cursor: Position,
    is_alternate: bool,
    modes: Modes,
    /// How many rows had gone to the history.
    pushed: u64,
}

impl Frame {
    pub(crate) fn of(screen: &Screen, modes: Modes) -> Self {
        Self {
            rows: screen.rows().clone(),
            cursor: screen.cursor.position(),
            is_alternate: screen.is_alternate(),
            modes,
            pushed: screen.history.pushed(),
        }
    }
}

/// A screen and the history above it.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    rows: &'a VecDeque<Line>,
    cols: usize,
    history: &'a History,
    /// How many of the history's rows are above this screen.
    depth: usize,
    cursor: Position,
    modes: Modes,
    colors: &'a Colors,
}

impl<'a> View<'a> {
    /// What the user is to see.
    pub(crate) fn shown(state: &'a Interpreter) -> Self {
        let (main, screen) = (Self::main(state), &state.screen);
        let (view, is_alternate) = match &state.held {
            None => {
                let (rows, cursor) = (screen.rows(), screen.cursor.position());
                (Self { rows, cursor, ..main }, screen.is_alternate())
            }
            Some(Frame { rows, cursor, is_alternate, modes, pushed }) => {
                let since = usize::try_from(screen.history.pushed() - pushed).unwrap_or(usize::MAX);
                let depth = main.depth.saturating_sub(since);
                (Self { rows, depth, cursor: *cursor, modes: *modes, ..main }, *is_alternate)
            }
        };
        Self { depth: if is_alternate { 0 } else { view.depth }, ..view }
    }

    pub(crate) fn main(state: &'a Interpreter) -> Self {
        let screen = &state.screen;
        Self {
            rows: screen.main_rows(),
            cols: screen.cols(),
            history: &screen.history,
            depth: screen.history.len(),
            cursor: screen.main_cursor(),
            modes: state.modes,
            colors: &state.desktop.colors,
        }
    }

    /// The rows of the screen.
    pub fn screen(self) -> impl Iterator<Item = Cow<'a, Row>> {
        self.rows.iter().map(Line::row)
    }

    /// The rows of the history, oldest first.
    pub fn history(self) -> impl ExactSizeIterator<Item = Row> {
        (0..self.depth).map(|index| self.history.row(index))
    }

    /// By how many rows the user has scrolled back.
    pub fn scroll_offset(self) -> usize {
        self.history.offset().saturating_sub(self.history.len() - self.depth)
    }

    /// A screenful of rows, from where the user has scrolled to.
    pub fn visible(self) -> impl Iterator<Item = Cow<'a, Row>> {
        self.rows_from(self.depth - self.scroll_offset()).take(self.rows.len())
    }

    /// Where the cursor is on the screen, even if it is hidden.
    pub fn cursor(self) -> Position {
        self.cursor
    }

    /// Where the cursor is among the visible rows, if it can be seen.
    pub fn visible_cursor(self) -> Option<Position> {
        let row = usize::from(self.cursor.row()) + self.scroll_offset();
        let is_seen = !self.modes.cursor_hidden && row < self.rows.len();
        is_seen.then(|| Position::new(row as u16, self.cursor.col()))
    }

    /// The history and then the screen, as a user would copy them. Wrapped rows are one line, and
    /// the plain blanks that end a line or the screen are left out.
    pub fn transcript(self) -> Text {
        self.text_and_rows().0
    }

    pub(crate) fn printout(self) -> Text {
        let (mut text, used) = self.text_and_rows();
        let blank_lines = (self.depth + usize::from(self.cursor.row())).saturating_sub(used);
        text.push(&"\n".repeat(usize::from(used > 0) + blank_lines), Style::new());
        text
    }

    /// The transcript, and how many rows it takes.
    fn text_and_rows(self) -> (Text, usize) {
        let (mut text, mut newlines, mut used) = (Text::new(), 0, 0);
        for (count, row) in (1..).zip(self.rows_from(0)) {
            if !row.content().is_empty() {
                text.push(&"\n".repeat(std::mem::take(&mut newlines)), Style::new());
                row.append_to(&mut text);
                used = count;
            }
            newlines += usize::from(!row.is_wrapped);
        }
        (text, used)
    }

    /// The visible cells by row, in the colours that the program has changed. Each row is as wide
    /// as the screen, and has nothing for the second half of a wide cell.
    pub fn cells(self) -> impl Iterator<Item = Vec<Cell>> {
        self.visible().map(move |row| {
            let cells = (0..self.cols as u16).filter_map(|col| row.cell(col));
            cells.map(|cell| self.present(cell)).collect()
        })
    }

    /// Replaces all that `canvas` holds with the visible rows, and moves its cursor.
    pub fn draw(self, canvas: &mut Canvas) {
        canvas.erase();
        let mut text = String::new();
        let blank = self.look(Style::new());
        for (row, at) in self.visible().zip(0..canvas.size().rows()) {
            let mut col = 0;
            // Text is stored much faster than cells are, and only ASCII is sure to keep its widths.
            let is_text =
                |slot: &Slot| slot.base.is_ascii() && slot.width == 1 && slot.annotation.is_none();
            for run in row.slots.chunk_by(|a, b| is_text(a) && is_text(b) && a.style == b.style) {
                if is_text(&run[0]) {
                    text.clear();
                    text.extend(run.iter().map(|slot| slot.base));
                    canvas.put_str((at, col), &text, self.look(run[0].style));
                } else if run[0].width > 0 {
                    let cell = self.present(run[0].to_cell());
                    let style = cell.style().over(canvas.style()).over(canvas.background().style());
                    canvas.put_cells((at, col), [cell.with_style(style)]);
                }
                col += run.len() as u16;
            }
            if blank != Style::new() {
                canvas.put_str((at, col), &" ".repeat(self.cols - row.slots.len()), blank);
            }
            if let Some(last) = col.checked_sub(1).filter(|_| row.is_wrapped) {
                mark_wrap(canvas, Position::new(at, last), self.cols as u16);
            }
        }
        // A cursor that is outside a smaller canvas stays in the corner, where erasing put it.
        let _ = canvas.move_to(self.visible_cursor().unwrap_or(self.cursor));
    }

    fn rows_from(self, index: usize) -> impl Iterator<Item = Cow<'a, Row>> {
        let above = (index..self.depth).map(|index| Cow::Owned(self.history.row(index)));
        above.chain(self.screen())
    }

    fn present(self, cell: Cell) -> Cell {
        let style = self.look(cell.style());
        fit_emoji(cell).with_style(style)
    }

    fn look(self, style: Style) -> Style {
        let style = self.colors.apply(style);
        match (self.modes.reverse_video, style.attributes().contains(Attributes::REVERSE)) {
            (false, _) => style,
            (true, false) => style.reverse(),
            (true, true) => style.without(Attributes::REVERSE),
        }
    }
}

/// Gives the text form of an emoji, such as ⚠, that has only one column. A terminal that obeyed its
/// selector would take two, and blank both when the next cell was written.
fn fit_emoji(cell: Cell) -> Cell {
    const SELECTOR: char = '\u{fe0f}';
    if cell.width() > 1 || !cell.text().contains(SELECTOR) || text_width(cell.text()) < 2 {
        return cell;
    }
    let narrow = Cell::new(&cell.text().replace(SELECTOR, "")).with_width(1);
    match cell.link() {
        Some(link) => narrow.with_link(link.clone()),
        None => narrow,
    }
}
