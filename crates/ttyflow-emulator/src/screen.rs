//! The two screens, the cursor and the history, and all that changes them.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use ttyflow_screen::emulation::{char_width, joins, may_be_emoji, plain_width};
use ttyflow_screen::{Position, Style, text_width};

use crate::history::History;
use crate::line::Line;
use crate::packed::Packer;
use crate::reflow::reflow;
use crate::row::{Annotation, Row, Slot};

/// The distance between the tab stops that a screen starts with.
const TAB: usize = 8;

/// What DEC's line drawing set has in place of `_` to `~`.
const LINE_DRAWING: [char; 32] = [
    ' ', '◆', '▒', '␉', '␌', '␍', '␊', '°', '±', '␤', '␋', '┘', '┐', '┌', '└', '┼', '⎺', '⎻', '─',
    '⎼', '⎽', '├', '┤', '┴', '┬', '│', '≤', '≥', 'π', '≠', '£', '·',
];

/// The cursor, with all that is saved along with it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cursor {
    pub(crate) row: usize,
    pub(crate) col: usize,
    /// Whether a character has just filled the last column, so that the next one wraps.
    is_past_edge: bool,
    pub(crate) style: Style,
    /// Whether rows count from the top of the scrolling region (DECOM).
    pub(crate) is_relative: bool,
    /// Whether each of the character sets G0 to G3 is the line drawing set.
    pub(crate) draws_lines: [bool; 4],
    /// Which of those sets is in use.
    pub(crate) charset: u8,
}

impl Cursor {
    pub(crate) fn position(&self) -> Position {
        Position::new(self.row as u16, self.col as u16)
    }

    /// The column after the last character, which can be past the edge.
    pub(crate) fn next_col(&self) -> usize {
        self.col + usize::from(self.is_past_edge)
    }

    #[inline]
    pub(crate) fn advance_to(&mut self, col: usize, cols: usize) {
        self.is_past_edge = col >= cols;
        self.col = col.min(cols - 1);
    }
}

/// The main screen or the alternate one.
#[derive(Debug)]
struct Page {
    rows: VecDeque<Line>,
    saved: Option<Cursor>,
}

impl Page {
    fn new(height: usize) -> Self {
        Self { rows: vec![Line::default(); height].into(), saved: None }
    }
}

#[derive(Debug)]
pub(crate) struct Screen {
    shown: Page,
    hidden: Page,
    is_alternate: bool,
    cols: usize,
    region: Range<usize>,
    tab_stops: Vec<bool>,
    pub(crate) history: History,
    pub(crate) cursor: Cursor,
    /// What new cells get for the open link.
    pub(crate) link: Option<Arc<Annotation>>,
    /// DECAWM.
    pub(crate) wraps: bool,
    /// IRM.
    pub(crate) inserts: bool,
    /// Mode 2027: whether an emoji sequence is one cell, and not as wide as its characters together.
    pub(crate) joins_clusters: bool,
}

impl Screen {
    pub(crate) fn new((height, cols): (usize, usize), history: History) -> Self {
        Self {
            shown: Page::new(height),
            hidden: Page::new(height),
            is_alternate: false,
            cols,
            region: 0..height,
            tab_stops: (0..cols).map(|col| col % TAB == 0).collect(),
            history,
            cursor: Cursor::default(),
            link: None,
            wraps: true,
            inserts: false,
            joins_clusters: false,
        }
    }

    pub(crate) fn height(&self) -> usize {
        self.shown.rows.len()
    }

    pub(crate) fn cols(&self) -> usize {
        self.cols
    }

    pub(crate) fn rows(&self) -> &VecDeque<Line> {
        &self.shown.rows
    }

    pub(crate) fn main_rows(&self) -> &VecDeque<Line> {
        if self.is_alternate { &self.hidden.rows } else { &self.shown.rows }
    }

    /// While the main screen is hidden, its cursor is the one that was saved there.
    pub(crate) fn main_cursor(&self) -> Position {
        match self.is_alternate {
            true => self.hidden.saved.as_ref().map(Cursor::position).unwrap_or_default(),
            false => self.cursor.position(),
        }
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> Option<&mut Row> {
        self.shown.rows.get_mut(row).map(Line::row_mut)
    }

    pub(crate) fn is_alternate(&self) -> bool {
        self.is_alternate
    }

    pub(crate) fn region(&self) -> Range<usize> {
        self.region.clone()
    }

    pub(crate) fn resize(&mut self, (height, cols): (usize, usize)) {
        let (main, alternate) = match self.is_alternate {
            true => (&mut self.hidden, &mut self.shown),
            false => (&mut self.shown, &mut self.hidden),
        };
        let (cursor, saved) = match self.is_alternate {
            true => (main.saved.get_or_insert_default(), None),
            false => (&mut self.cursor, main.saved.as_mut()),
        };
        cursor.row = cursor.row.min(main.rows.len() - 1);
        cursor.col = cursor.col.min(self.cols - 1);
        let mut rows = main.rows.iter().map(|line| line.row().into_owned()).collect();
        reflow(&mut rows, cursor, saved, &mut self.history, self.cols, (height, cols));
        main.rows = rows.into_iter().map(Line::Cells).collect();

        // A program on the alternate screen draws it again, so that one is only clipped.
        if self.is_alternate {
            let above = (self.cursor.row + 1).saturating_sub(height);
            alternate.rows.drain(..above);
            self.cursor.row -= above;
            self.cursor.advance_to(self.cursor.next_col().min(cols - 1), cols);
        }
        alternate.rows.resize_with(height, Line::default);
        alternate.rows.iter_mut().for_each(|line| line.row_mut().truncate(cols));

        self.tab_stops.truncate(cols);
        self.tab_stops.extend((self.cols..cols).map(|col| col % TAB == 0));
        self.cols = cols;
        self.region = 0..height;
    }

    pub(crate) fn set_alternate(&mut self, on: bool) {
        if self.is_alternate != on {
            self.is_alternate = on;
            mem::swap(&mut self.shown, &mut self.hidden);
            self.history.set_offset(0);
        }
    }

    /// DECSTR. The cells and the cursor's place stay.
    pub(crate) fn reset_softly(&mut self) {
        self.cursor = Cursor { row: self.cursor.row, col: self.cursor.col, ..Cursor::default() };
        self.shown.saved = None;
        self.region = 0..self.height();
        (self.wraps, self.inserts, self.link) = (true, false, None);
    }
}

/// Text.
impl Screen {
    /// Prints printable ASCII.
    pub(crate) fn print_ascii(&mut self, mut text: &[u8]) {
        while let [first, ..] = text {
            let mut len = text.len().min(self.cols - self.cursor.next_col());
            if len > 0
                && !self.draws_lines()
                && let Some(packer) = self.packer()
            {
                packer.push_ascii(&text[..len]);
                self.cursor.advance_to(self.cursor.col + len, self.cols);
            } else {
                self.print((*first).into());
                len = 1;
            }
            text = &text[len..];
        }
    }

    pub(crate) fn print(&mut self, c: char) {
        let c = match c {
            '_'..='~' if self.draws_lines() => LINE_DRAWING[c as usize - '_' as usize],
            _ if c.is_control() => return,
            _ => c,
        };
        let width = plain_width(c).map_or_else(|| char_width(c), |wide| 1 + usize::from(wide));
        // A cell has two columns at most, so a wide emoji joins only by giving up its own.
        let may_join = width == 0 || (width == 1 || self.joins_clusters) && may_be_emoji(c);
        let is_joined = may_join && self.join(c, width);
        if is_joined || width == 0 || !self.make_room(width) {
            return;
        }
        if let Some(packer) = self.packer() {
            packer.push(c, width);
            self.cursor.advance_to(self.cursor.col + width, self.cols);
        } else {
            let (style, annotation) = (self.cursor.style, self.link.clone());
            self.write(Slot { base: c, width: width as u8, style, annotation });
        }
    }

    #[inline]
    fn draws_lines(&self) -> bool {
        self.cursor.draws_lines[usize::from(self.cursor.charset)]
    }

    /// The packer of the cursor's row, ready for the next character, if that can go there.
    #[inline]
    fn packer(&mut self) -> Option<&mut Packer> {
        let packer = self.shown.rows[self.cursor.row].packer_at(self.cursor.col)?;
        packer.set_look(self.cursor.style, self.link.as_ref().and_then(|it| it.link.as_ref()));
        Some(packer).filter(|packer| !packer.is_wrapped)
    }

    /// Wraps if a character of `width` would cross the right edge. Returns whether it fits now.
    #[inline]
    fn make_room(&mut self, width: usize) -> bool {
        if self.wraps && self.cursor.next_col() + width > self.cols {
            self.wrap();
        }
        self.cursor.is_past_edge = false;
        self.cursor.col + width <= self.cols
    }

    fn write(&mut self, slot: Slot) {
        let (width, cols, col) = (usize::from(slot.width), self.cols, self.cursor.col);
        let line = self.shown.rows[self.cursor.row].row_mut();
        if self.inserts {
            line.insert(col, width, Style::new().bg(slot.style.background()), cols);
        }
        line.put(col, slot);
        line.is_wrapped &= col + width < cols;
        self.cursor.advance_to(col + width, cols);
    }

    fn wrap(&mut self) {
        let (end, line) = (self.cursor.next_col(), &mut self.shown.rows[self.cursor.row]);
        if let Some(packer) = line.packer_at(end) {
            packer.is_wrapped = true;
        } else {
            let row = line.row_mut();
            // An empty column that a wide character could not use is no part of the line.
            if row.slots.get(end) == Some(&Slot::EMPTY) {
                row.truncate(end);
            }
            row.pad(end);
            row.is_wrapped = true;
        }
        self.line_feed();
        self.cursor.col = 0;
    }

    /// Adds `c` to the cell before the cursor, if it belongs to that.
    fn join(&mut self, c: char, width: usize) -> bool {
        let (end, line) = (self.cursor.next_col(), &mut self.shown.rows[self.cursor.row]);
        let is_mark = width == 0 && !(self.joins_clusters && c == '\u{fe0f}');
        if is_mark && let Some(packer) = line.packer_at(end).filter(|it| it.takes_mark()) {
            packer.push_mark(c);
            return true;
        }
        let line = line.row_mut();
        line.pad(end);
        let Some(start) = line.slots[..end].iter().rposition(|slot| slot.width > 0) else {
            return false;
        };
        let slot = &mut line.slots[start];
        if is_mark {
            slot.push_mark(c);
            return true;
        }
        if !joins(&slot.cluster(), c.encode_utf8(&mut [0; 4])) {
            return false;
        }
        let mut joined = slot.clone();
        joined.push_mark(c);
        let joined_width = text_width(&joined.cluster());
        // A program that adds up widths still finds its cursor after a flag, whose halves make two.
        let is_expected = self.joins_clusters || joined_width == usize::from(slot.width) + width;
        if !is_expected || !matches!(joined_width, 1 | 2) || joined == *slot {
            return false;
        }
        if joined_width == usize::from(slot.width) {
            *slot = joined;
        } else {
            self.cursor.advance_to(start, self.cols);
            if self.inserts {
                self.delete_chars(end - start);
            }
            if self.make_room(joined_width) {
                self.write(Slot { width: joined_width as u8, ..joined });
            }
        }
        true
    }

    /// Prints `c` so many times, or fewer with the same result on the screen.
    pub(crate) fn repeat(&mut self, c: char, count: usize) {
        let per_row = self.cols / char_width(c).max(1);
        let enough = per_row * (self.height() + 1) + count % per_row;
        (0..count.min(enough)).for_each(|_| self.print(c));
    }

    /// DECALN.
    pub(crate) fn fill_with_e(&mut self) {
        let slots = vec![Slot { base: 'E', ..Slot::EMPTY }; self.cols];
        let line = Line::Cells(Row { slots, is_wrapped: false });
        self.shown.rows.iter_mut().for_each(|it| *it = line.clone());
        self.set_region(0..self.height());
    }
}

/// The cursor.
impl Screen {
    /// The rows that the program can address.
    pub(crate) fn addressable(&self) -> Range<usize> {
        if self.cursor.is_relative { self.region() } else { 0..self.height() }
    }

    pub(crate) fn go_to_row(&mut self, row: usize) {
        let rows = self.addressable();
        self.set_row((rows.start + row).min(rows.end - 1));
    }

    #[inline]
    pub(crate) fn go_to_col(&mut self, col: usize) {
        self.cursor.advance_to(col.min(self.cols - 1), self.cols);
    }

    pub(crate) fn go_home(&mut self) {
        self.go_to_row(0);
        self.go_to_col(0);
    }

    /// The cursor does not leave the scrolling region.
    pub(crate) fn go_up(&mut self, count: usize) {
        let top = if self.cursor.row >= self.region.start { self.region.start } else { 0 };
        self.set_row(self.cursor.row.saturating_sub(count).max(top));
    }

    pub(crate) fn go_down(&mut self, count: usize) {
        let end = if self.cursor.row < self.region.end { self.region.end } else { self.height() };
        self.set_row((self.cursor.row + count).min(end - 1));
    }

    fn set_row(&mut self, row: usize) {
        self.cursor.row = row;
        self.cursor.is_past_edge = false;
    }

    pub(crate) fn line_feed(&mut self) {
        if self.cursor.row + 1 == self.region.end {
            self.scroll_up(1);
        }
        self.go_down(1);
    }

    pub(crate) fn reverse_line_feed(&mut self) {
        if self.cursor.row == self.region.start {
            self.scroll_down(1);
        }
        self.go_up(1);
    }

    pub(crate) fn tab(&mut self, count: usize) {
        let mut stops = (self.cursor.col + 1..self.cols).filter(|&col| self.tab_stops[col]);
        self.cursor.col = stops.nth(count - 1).unwrap_or(self.cols - 1);
    }

    pub(crate) fn back_tab(&mut self, count: usize) {
        let mut stops = (0..self.cursor.col).filter(|&col| self.tab_stops[col]);
        let col = stops.nth_back(count - 1).unwrap_or(0);
        self.go_to_col(col);
    }

    pub(crate) fn set_tab_stop(&mut self, on: bool) {
        self.tab_stops[self.cursor.col] = on;
    }

    pub(crate) fn clear_tab_stops(&mut self) {
        self.tab_stops.fill(false);
    }

    pub(crate) fn save_cursor(&mut self) {
        self.shown.saved = Some(self.cursor.clone());
    }

    pub(crate) fn restore_cursor(&mut self) {
        self.cursor = self.shown.saved.clone().unwrap_or_default();
        // The screen may have been resized since.
        self.cursor.row = self.cursor.row.min(self.height() - 1);
        self.cursor.advance_to(self.cursor.next_col(), self.cols);
    }

    /// A region of less than two rows is ignored.
    pub(crate) fn set_region(&mut self, rows: Range<usize>) {
        let rows = rows.start..rows.end.min(self.height());
        if rows.len() >= 2 {
            self.region = rows;
            self.go_home();
        }
    }
}

/// Erasing and scrolling. Blanks take the background colour.
impl Screen {
    fn blank(&self) -> Style {
        Style::new().bg(self.cursor.style.background())
    }

    pub(crate) fn erase_in_row(&mut self, range: Range<usize>) {
        let (blank, cols) = (self.blank(), self.cols);
        if range == (0..cols) {
            self.end_line_above();
        }
        erase(&mut self.shown.rows[self.cursor.row], range, blank, cols);
        self.cursor.is_past_edge = false;
    }

    /// What replaces the cursor's row is no part of the line above, as in tmux and xterm.js. A row of
    /// blanks is an exception, since zsh wraps a command by writing a space and erasing that.
    fn end_line_above(&mut self) {
        let (rows, row) = (&mut self.shown.rows, self.cursor.row);
        if row > 0 && rows[row - 1].is_wrapped() && !rows[row].row().text().is_empty() {
            rows[row - 1].row_mut().is_wrapped = false;
        }
    }

    /// A character that has just filled the last column stays, so `grep --color` loses none.
    pub(crate) fn erase_to_end_of_row(&mut self) {
        if !self.cursor.is_past_edge {
            self.erase_in_row(self.cursor.col..self.cols);
        }
    }

    pub(crate) fn erase_rows(&mut self, rows: Range<usize>) {
        let (blank, cols) = (self.blank(), self.cols);
        self.shown.rows.range_mut(rows).for_each(|line| erase(line, 0..cols, blank, cols));
    }

    /// What was on the main screen goes to the history.
    pub(crate) fn erase_all(&mut self) {
        if !self.is_alternate {
            let rows = &self.shown.rows;
            let used = rows.iter().rposition(|row| !row.row().content().is_empty());
            rows.range(..used.map_or(0, |last| last + 1)).for_each(|row| self.history.push(row));
        }
        self.erase_rows(0..self.height());
    }

    pub(crate) fn insert_chars(&mut self, count: usize) {
        let (blank, cols, Cursor { row, col, .. }) = (self.blank(), self.cols, &self.cursor);
        self.shown.rows[*row].row_mut().insert(*col, count, blank, cols);
        self.cursor.is_past_edge = false;
    }

    pub(crate) fn delete_chars(&mut self, count: usize) {
        let (blank, cols, Cursor { row, col, .. }) = (self.blank(), self.cols, &self.cursor);
        self.shown.rows[*row].row_mut().delete(*col, count, blank, cols);
        self.cursor.is_past_edge = false;
    }

    pub(crate) fn insert_rows(&mut self, count: usize) {
        if self.region.contains(&self.cursor.row) {
            self.shift(self.region.end - 1, self.cursor.row, count);
            self.go_to_col(0);
        }
    }

    pub(crate) fn delete_rows(&mut self, count: usize) {
        if self.region.contains(&self.cursor.row) {
            self.shift(self.cursor.row, self.region.end - 1, count);
            self.go_to_col(0);
        }
    }

    pub(crate) fn scroll_up(&mut self, count: usize) {
        if self.region.start == 0 && !self.is_alternate {
            let leaving = self.shown.rows.range(..count.min(self.region.end));
            leaving.for_each(|row| self.history.push(row));
        }
        self.shift(self.region.start, self.region.end - 1, count);
    }

    pub(crate) fn scroll_down(&mut self, count: usize) {
        self.shift(self.region.end - 1, self.region.start, count);
    }

    /// Takes a row out at `from` and puts a blank one in at `to`, so many times.
    fn shift(&mut self, from: usize, to: usize, count: usize) {
        let (blank, cols) = (self.blank(), self.cols);
        for _ in 0..count.min(from.abs_diff(to) + 1) {
            let mut row = self.shown.rows.remove(from).unwrap_or_default();
            erase(&mut row, 0..cols, blank, cols);
            self.shown.rows.insert(to, row);
        }
    }
}

/// A line stays packed if it is cleared, or has nothing to erase.
#[inline]
fn erase(line: &mut Line, range: Range<usize>, blank: Style, cols: usize) {
    let is_plain = blank == Style::new();
    if is_plain && range == (0..cols) {
        line.clear();
    } else if !(is_plain && line.ends_before(range.start)) {
        line.row_mut().erase(range, blank, cols);
    }
}
