//! One row of cells, in which a wide character is never left in half.

use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayString;
use ttyflow_screen::{Cell, Link, Span, Style, Text};

/// The most bytes that follow a cell's first character. With that, they fit ttyflow's cells.
const MAX_MARKS: usize = 40;

/// What few cells have, kept apart so that the others stay small.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Annotation {
    /// The rest of the cluster.
    pub(crate) marks: ArrayString<MAX_MARKS>,
    pub(crate) link: Option<Link>,
}

impl Annotation {
    pub(crate) fn for_link(link: Option<Link>) -> Option<Arc<Self>> {
        link.map(|link| Arc::new(Self { marks: ArrayString::new(), link: Some(link) }))
    }
}

/// What one column of a row holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    pub(crate) base: char,
    /// The columns that it takes. The second half of a wide character has none.
    pub(crate) width: u8,
    pub(crate) style: Style,
    pub(crate) annotation: Option<Arc<Annotation>>,
}

impl Slot {
    pub(crate) const EMPTY: Self = Self::blank(Style::new());

    pub(crate) const fn blank(style: Style) -> Self {
        Self { base: ' ', width: 1, style, annotation: None }
    }

    pub(crate) fn marks(&self) -> &str {
        self.annotation.as_ref().map_or("", |annotation| &annotation.marks)
    }

    pub(crate) fn link(&self) -> Option<&Link> {
        self.annotation.as_ref()?.link.as_ref()
    }

    /// Adds a character to the cluster, if there is room.
    pub(crate) fn push_mark(&mut self, mark: char) {
        let _ = Arc::make_mut(self.annotation.get_or_insert_default()).marks.try_push(mark);
    }

    pub(crate) fn cluster(&self) -> ArrayString<{ MAX_MARKS + 4 }> {
        let mut text = ArrayString::new();
        text.push(self.base);
        text.push_str(self.marks());
        text
    }

    pub(crate) fn to_cell(&self) -> Cell {
        let cell = Cell::new(&self.cluster()).with_width(self.width.into()).with_style(self.style);
        match self.link() {
            Some(link) => cell.with_link(link.clone()),
            None => cell,
        }
    }
}

/// A row of the screen or of the history.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// The columns beyond these are empty, so clearing a row or keeping a short one costs little.
    pub(crate) slots: Vec<Slot>,
    /// Whether its line goes on in the next row.
    pub(crate) is_wrapped: bool,
}

impl Row {
    /// The cell in a column. The second half of a wide one is `None`.
    pub fn cell(&self, col: u16) -> Option<Cell> {
        match self.slots.get(usize::from(col)) {
            Some(slot) => (slot.width > 0).then(|| slot.to_cell()),
            None => Some(Cell::default()),
        }
    }

    /// Its text, without the blanks that end it.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for slot in self.slots.iter().filter(|slot| slot.width > 0) {
            text.push(slot.base);
            text.push_str(slot.marks());
        }
        text.truncate(text.trim_end_matches(' ').len());
        text
    }

    /// The slots that belong to its line: all of a wrapped row, and otherwise up to the last that shows.
    pub(crate) fn content(&self) -> &[Slot] {
        if self.is_wrapped {
            return &self.slots;
        }
        let last = self.slots.iter().rposition(|slot| *slot != Slot::EMPTY);
        &self.slots[..last.map_or(0, |last| last + 1)]
    }

    pub(crate) fn append_to(&self, text: &mut Text) {
        for slot in self.content().iter().filter(|slot| slot.width > 0) {
            let cluster = slot.cluster();
            let span = Span::new(&cluster, slot.style);
            text.push_span(slot.link().map_or(span, |link| span.with_link(link)));
        }
    }

    /// Adds a character at the end.
    #[inline]
    pub(crate) fn push(&mut self, slot: Slot) {
        let tail = (slot.width == 2).then_some(Slot { width: 0, ..Slot::blank(slot.style) });
        self.slots.push(slot);
        if let Some(tail) = tail {
            self.slots.push(tail);
        }
    }

    /// Writes a character over whatever is in its columns.
    pub(crate) fn put(&mut self, col: usize, slot: Slot) {
        let end = col + usize::from(slot.width);
        self.cut(col, slot.style);
        self.cut(end, slot.style);
        self.pad(end);
        if slot.width == 2 {
            self.slots[col + 1] = Slot { width: 0, ..Slot::blank(slot.style) };
        }
        self.slots[col] = slot;
    }

    /// Fills some of the row's `cols` columns with blanks in `style`.
    pub(crate) fn erase(&mut self, range: Range<usize>, style: Style, cols: usize) {
        let range = range.start..range.end.min(cols);
        self.is_wrapped &= range.end < cols;
        self.cut(range.start, style);
        self.cut(range.end, style);
        if style == Style::new() && range.end >= self.slots.len() && !self.is_wrapped {
            self.slots.truncate(range.start);
        } else {
            self.pad(range.end);
            self.slots[range].fill(Slot::blank(style));
        }
    }

    /// Pushes what is from `col` on to the right, and off the edge.
    pub(crate) fn insert(&mut self, col: usize, count: usize, style: Style, cols: usize) {
        let count = count.min(cols - col);
        self.cut(col, style);
        self.cut(cols - count, style);
        self.slots.truncate(cols - count);
        self.pad(col);
        self.slots.splice(col..col, std::iter::repeat_n(Slot::blank(style), count));
    }

    /// Takes columns away, and brings blanks in at the right edge.
    pub(crate) fn delete(&mut self, col: usize, count: usize, style: Style, cols: usize) {
        let count = count.min(cols - col);
        self.cut(col, style);
        self.cut(col + count, style);
        let len = self.slots.len();
        self.slots.drain(col.min(len)..(col + count).min(len));
        self.erase(cols - count..cols, style, cols);
    }

    pub(crate) fn truncate(&mut self, cols: usize) {
        self.cut(cols, Style::new());
        self.slots.truncate(cols);
    }

    pub(crate) fn pad(&mut self, len: usize) {
        if self.slots.len() < len {
            self.slots.resize(len, Slot::EMPTY);
        }
    }

    /// Blanks a wide character that lies across the left edge of `col`, in the background of `style`.
    fn cut(&mut self, col: usize, style: Style) {
        if self.slots.get(col).is_some_and(|slot| slot.width == 0) {
            self.slots[col - 1..=col].fill(Slot::blank(Style::new().bg(style.background())));
        }
    }
}
