//! One line of a terminal, with a cursor that can go back and write over it.

use std::ops::Range;

use crate::styled::{Span, Text};
use crate::text::{self, char_width};
use crate::{Link, Style};

/// How far past the end of the text the cursor can be moved. Programs find the right edge with a
/// huge move, which must not become as many spaces.
const MAX_GAP: usize = 256;
/// The most bytes of combining marks on a column that has been written over.
const MAX_MARKS: usize = 40;

#[derive(Clone, Default)]
pub(super) struct Look {
    pub(super) style: Style,
    pub(super) link: Option<Link>,
}

impl Look {
    #[inline]
    fn span<'a>(&'a self, text: &'a str) -> Span<'a> {
        Span { text, style: self.style, link: self.link.as_ref() }
    }
}

#[derive(Clone, Default)]
enum Column {
    /// Erased, or never written.
    #[default]
    Blank,
    /// A character, and the marks that follow it.
    Glyph(char, String, Look),
    /// The second half of a wide character.
    Tail,
}

/// Nearly every line is written once from left to right, so it stays a [`Text`] until it is first
/// written over. From then on it is kept by columns, and `text` is empty.
#[derive(Default)]
pub(super) struct Line {
    text: Text,
    text_width: usize,
    columns: Vec<Column>,
    cursor: usize,
}

impl Line {
    pub(super) fn cursor(&self) -> usize {
        self.cursor
    }

    /// The bytes or the columns that are held.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.text.as_str().len() + self.columns.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.text_width = 0;
        self.columns = Vec::new();
        self.cursor = 0;
    }

    pub(super) fn move_to(&mut self, col: usize) {
        self.cursor = col.min(self.text_width + self.columns.len() + MAX_GAP);
    }

    /// Writes a printable character or a tab at the cursor.
    #[inline]
    pub(super) fn put(&mut self, c: char, look: &Look) {
        if self.columns.is_empty() && self.cursor == self.text_width {
            self.text.push_span(look.span(c.encode_utf8(&mut [0; 4])));
            self.cursor += width_at(self.cursor, c);
            self.text_width = self.cursor;
        } else {
            self.split_into_columns();
            self.overwrite(c, look);
        }
    }

    pub(super) fn erase(&mut self, cols: Range<usize>) {
        let width = self.text_width + self.columns.len();
        if cols.start == 0 && cols.end >= width {
            let cursor = self.cursor;
            self.clear();
            self.cursor = cursor;
        } else if cols.start < width {
            self.split_into_columns();
            self.blank(cols.start..cols.end.min(width));
            while let Some(Column::Blank) = self.columns.last() {
                self.columns.pop();
            }
        }
    }

    pub(super) fn append_to(&self, text: &mut Text) {
        text.append(&self.text);
        for column in &self.columns {
            match column {
                Column::Blank => text.push(" ", Style::new()),
                Column::Glyph(c, marks, look) => {
                    text.extend([look.span(c.encode_utf8(&mut [0; 4])), look.span(marks)]);
                }
                Column::Tail => {}
            }
        }
    }

    fn split_into_columns(&mut self) {
        let text = std::mem::take(&mut self.text);
        let cursor = std::mem::take(&mut self.cursor);
        self.text_width = 0;
        for span in text.spans() {
            let look = Look { style: span.style, link: span.link.cloned() };
            span.text.chars().for_each(|c| self.overwrite(c, &look));
        }
        self.cursor = cursor;
    }

    fn overwrite(&mut self, c: char, look: &Look) {
        let cols = self.cursor..self.cursor + width_at(self.cursor, c);
        self.cursor = cols.end;
        if self.columns.len() < cols.end {
            self.columns.resize(cols.end, Column::Blank);
        }
        if cols.is_empty() {
            let mut before = self.columns[..cols.start].iter_mut().rev();
            if let Some(Column::Glyph(_, marks, _)) = before.find(|c| !matches!(c, Column::Tail))
                && marks.len() < MAX_MARKS
            {
                marks.push(c);
            }
        } else if c != '\t' {
            self.blank(cols.clone());
            self.columns[cols.clone()].fill(Column::Tail);
            self.columns[cols.start] = Column::Glyph(c, String::new(), look.clone());
        }
    }

    /// Blanks some columns, and the other half of any wide character that they cut.
    fn blank(&mut self, cols: Range<usize>) {
        let is_tail = |col| usize::from(matches!(self.columns.get(col), Some(Column::Tail)));
        let cols = cols.start - is_tail(cols.start)..cols.end + is_tail(cols.end);
        self.columns[cols].fill(Column::Blank);
    }
}

#[inline]
fn width_at(col: usize, c: char) -> usize {
    match c {
        ' '..='~' => 1,
        '\t' => text::tab_padding(col).len(),
        _ => char_width(c),
    }
}
