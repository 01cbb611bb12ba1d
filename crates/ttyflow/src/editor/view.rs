//! Draws the prompt, the text and the candidates, and scrolls to the cursor.

use std::ops::Range;

use super::buffer::Change;
use super::completion::Menu;
use super::layout::{Layout, Room};
use crate::{Canvas, Rect, Style, Text, text_width};

const HINT: Style = Style::new().dim();

/// What there is to show.
pub(super) struct Content<'a> {
    pub(super) prompt: &'a Text,
    pub(super) text: &'a str,
    pub(super) cursor: usize,
    /// What a search has found.
    pub(super) found: Option<Range<usize>>,
    pub(super) menu: Option<&'a Menu>,
}

/// What is kept from one drawing to the next.
#[derive(Clone, Default)]
pub(super) struct View {
    pub(super) layout: Layout,
    pub(super) highlights: Vec<(Range<usize>, Style)>,
    pub(super) hint: String,
    /// The first row that is shown, counted from the prompt's first.
    top: usize,
}

impl View {
    /// Moves the highlights with the text, so that they do not flicker until new ones come.
    pub(super) fn follow(&mut self, Change { removed, inserted }: &Change) {
        self.layout.invalidate(removed.start);
        self.hint.clear();
        let shift = |at: usize| match at.checked_sub(removed.end) {
            Some(distance) => distance.saturating_add(removed.start + inserted),
            None => at.min(removed.start),
        };
        for (range, _) in &mut self.highlights {
            *range = shift(range.start)..shift(range.end);
        }
    }

    /// Forgets all that belonged to another text.
    pub(super) fn reset(&mut self) {
        self.layout.invalidate(0);
        self.highlights.clear();
        self.hint.clear();
        self.top = 0;
    }

    pub(super) fn height(&mut self, content: &Content<'_>, cols: u16, most: u16) -> u16 {
        let header = self.arrange(content.prompt, cols).len() - 1;
        let rows = self.layout.count(content.text, most.into());
        let menu = content.menu.map_or(0, |menu| menu.height(cols));
        (header + rows + menu).min(most.into()) as u16
    }

    pub(super) fn draw(&mut self, content: &Content<'_>, canvas: &mut Canvas, area: Rect) {
        let (rows, cols) = (usize::from(area.size().rows()), area.size().cols());
        if area.size().is_empty() {
            return;
        }
        let blanks = " ".repeat(cols.into());
        for row in area.top()..area.bottom() {
            canvas.put_str((row, area.left()), &blanks, Style::new());
        }
        let prompt = self.arrange(content.prompt, cols);
        let header = prompt.len() - 1;
        let first_indent = prompt[header].width();

        // The candidates take the rows that the text leaves, and up to half of them if they must.
        let spare = rows.saturating_sub(header + self.layout.count(content.text, rows));
        let menu_rows = content.menu.map_or(0, |menu| menu.height(cols)).min(spare.max(rows / 2));
        let (cursor_row, cursor_col) = self.layout.locate(content.text, content.cursor);
        let shown = self.scroll(content.text, header, header + cursor_row, rows - menu_rows);

        let rest_of_row = |row: usize, col: usize| {
            let corner = area.position().offset(((row - shown.start) as u16, col as u16).into());
            Rect::new(corner, (1, cols - col as u16))
        };
        let indent = |row| if row == 0 { first_indent } else { hanging_indent(first_indent, cols) };
        for row in shown.clone() {
            if let Some(part) = prompt.get(row) {
                canvas.put_text(rest_of_row(row, 0), part);
            }
            if let Some(index) = row.checked_sub(header) {
                let room = rest_of_row(row, indent(index));
                canvas.put_text(room, &self.styled_row(content, index, room.size().cols()));
            }
        }
        if let Some(menu) = content.menu {
            let corner = rest_of_row(shown.end, 0).position();
            menu.draw(canvas, Rect::new(corner, (menu_rows as u16, cols)));
        }
        let col = (indent(cursor_row) + cursor_col).min(usize::from(cols) - 1);
        // The area may reach beyond the canvas.
        let _ = canvas.move_to(rest_of_row(header + cursor_row, col).position());
    }

    /// Cuts the prompt into rows, and gives the text the room that is left. The last row, which is
    /// never full, is the one on which the text starts.
    fn arrange(&mut self, prompt: &Text, cols: u16) -> Vec<Text> {
        let width = usize::from(cols.max(1));
        let mut layout = Layout::default();
        layout.set_room(Room { first: width, others: width });
        let rows = (0..).map_while(|index| layout.row(prompt.as_str(), index));
        let rows: Vec<_> = rows.map(|row| prompt.slice(row)).collect();
        let indent = rows.last().map_or(0, Text::width);
        let others = width - hanging_indent(indent, cols);
        self.layout.set_room(Room { first: width - indent, others });
        rows
    }

    /// Scrolls as little as shows the cursor's row and leaves none empty. Returns the rows shown.
    fn scroll(&mut self, text: &str, header: usize, cursor: usize, height: usize) -> Range<usize> {
        let top = self.top.clamp((cursor + 1).saturating_sub(height), cursor);
        // With the cursor on the first row of the text, show as much of the prompt as fits.
        let top = if cursor == header { (cursor + 1).saturating_sub(height) } else { top };
        let end = (header + self.layout.count(text, top + height)).min(top + height);
        self.top = end.saturating_sub(height);
        self.top..end
    }

    fn styled_row(&mut self, content: &Content<'_>, index: usize, cols: u16) -> Text {
        let Some(bytes) = self.layout.row(content.text, index) else { return Text::new() };
        let mut row = Text::from(&content.text[bytes.clone()]);
        let found = content.found.clone().map(|found| (found, Style::new().reverse()));
        for (range, style) in self.highlights.iter().chain(&found) {
            if range.start < bytes.end && bytes.start < range.end {
                let start = range.start.saturating_sub(bytes.start);
                row.highlight(start..range.end - bytes.start, *style);
            }
        }
        if content.cursor == content.text.len()
            && self.layout.row(content.text, index + 1).is_none()
        {
            let room = usize::from(cols).saturating_sub(text_width(row.as_str()));
            let hint =
                self.hint.split_once('\n').map(|(first, _)| format!("{}…", first.trim_end()));
            row.push(crate::fit(hint.as_ref().unwrap_or(&self.hint), room), HINT);
        }
        row
    }
}

/// Later rows line up with the first after a short prompt. A long one would waste too much of them.
pub(super) fn hanging_indent(prompt_width: usize, cols: u16) -> usize {
    if prompt_width <= usize::from(cols) / 4 { prompt_width } else { 0 }
}
