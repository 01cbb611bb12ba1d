//! The text, its cursor, and the edits that can be undone.

use std::collections::VecDeque;
use std::ops::Range;

use unicode_segmentation::{GraphemeCursor, UnicodeSegmentation};

/// The oldest edits are forgotten once they hold more than this many bytes in all.
const MAX_UNDO: usize = 2 * 1024 * 1024;

/// At `start`, `old` was replaced by `new`.
#[derive(Clone)]
struct Edit {
    start: usize,
    old: String,
    new: String,
}

impl Edit {
    fn size(&self) -> usize {
        size_of::<Self>() + self.old.len() + self.new.len()
    }
}

/// The bytes that an edit took out, and how many it put in their place.
pub(super) struct Change {
    pub(super) removed: Range<usize>,
    pub(super) inserted: usize,
}

#[derive(Clone, Default)]
pub(super) struct Buffer {
    text: String,
    /// Always between grapheme clusters.
    cursor: usize,
    undo: VecDeque<Edit>,
    undo_size: usize,
    redo: Vec<Edit>,
}

impl Buffer {
    pub(super) fn new(text: &str) -> Self {
        Self { text: text.to_owned(), cursor: text.len(), ..Self::default() }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn cursor(&self) -> usize {
        self.cursor
    }

    pub(super) fn is_edited(&self) -> bool {
        !self.undo.is_empty()
    }

    /// Moves to `at`, or past the cluster that it is inside.
    pub(super) fn move_to(&mut self, at: usize) {
        let len = self.text.len();
        let at = (at..len).find(|&at| self.text.is_char_boundary(at)).unwrap_or(len);
        let is_boundary = GraphemeCursor::new(at, len, true).is_boundary(&self.text, 0);
        self.cursor = if is_boundary == Ok(false) { self.after(at) } else { at };
    }

    /// Leaves the cursor after `new`. With `continues`, one undo takes back the last edit too, if
    /// this one ends where that did.
    pub(super) fn replace(&mut self, range: Range<usize>, new: &str, continues: bool) -> Change {
        let old = self.text[range.clone()].to_owned();
        self.redo.clear();
        let touches =
            |last: &Edit| last.start <= range.start && last.start + last.new.len() == range.end;
        match self.undo.back_mut().filter(|last| continues && touches(last)) {
            Some(last) => {
                last.new.replace_range(range.start - last.start.., new);
                self.undo_size = self.undo_size + new.len() - old.len();
            }
            None => self.remember(Edit { start: range.start, old, new: new.to_owned() }),
        }
        self.splice(range, new)
    }

    pub(super) fn undo(&mut self) -> Option<Change> {
        let edit = self.undo.pop_back()?;
        self.undo_size -= edit.size();
        let change = self.splice(edit.start..edit.start + edit.new.len(), &edit.old);
        self.redo.push(edit);
        Some(change)
    }

    pub(super) fn redo(&mut self) -> Option<Change> {
        let edit = self.redo.pop()?;
        let change = self.splice(edit.start..edit.start + edit.old.len(), &edit.new);
        self.remember(edit);
        Some(change)
    }

    fn remember(&mut self, edit: Edit) {
        while self.undo_size > MAX_UNDO
            && let Some(oldest) = self.undo.pop_front()
        {
            self.undo_size -= oldest.size();
        }
        self.undo_size += edit.size();
        self.undo.push_back(edit);
    }

    fn splice(&mut self, removed: Range<usize>, new: &str) -> Change {
        self.text.replace_range(removed.clone(), new);
        self.move_to(removed.start + new.len());
        Change { removed, inserted: new.len() }
    }
}

/// Places in the text. Each stops at the text's ends, and reads no further than it has to.
impl Buffer {
    /// The start of the cluster before `at`.
    pub(super) fn before(&self, at: usize) -> usize {
        let mut cursor = GraphemeCursor::new(at, self.text.len(), true);
        cursor.prev_boundary(&self.text, 0).ok().flatten().unwrap_or(0)
    }

    /// The end of the cluster at `at`.
    pub(super) fn after(&self, at: usize) -> usize {
        let mut cursor = GraphemeCursor::new(at, self.text.len(), true);
        cursor.next_boundary(&self.text, 0).ok().flatten().unwrap_or(self.text.len())
    }

    pub(super) fn line_start(&self) -> usize {
        self.text[..self.cursor].rfind('\n').map_or(0, |newline| newline + 1)
    }

    pub(super) fn line_end(&self) -> usize {
        self.text[self.cursor..].find('\n').map_or(self.text.len(), |len| self.cursor + len)
    }

    /// The start of the word before `at`. As in readline, a word is letters and digits.
    pub(super) fn word_start(&self, at: usize) -> usize {
        self.back_over(at, char::is_alphanumeric)
    }

    /// The start of the run before `at` that has no spaces.
    pub(super) fn spaced_word_start(&self, at: usize) -> usize {
        self.back_over(at, |c| !c.is_whitespace())
    }

    /// The end of the word after `at`.
    pub(super) fn word_end(&self, at: usize) -> usize {
        at + word_len(self.text[at..].graphemes(true), char::is_alphanumeric)
    }

    fn back_over(&self, at: usize, is_word: fn(char) -> bool) -> usize {
        at - word_len(self.text[..at].graphemes(true).rev(), is_word)
    }
}

/// The bytes of the first word in `clusters`, with all that comes before it.
fn word_len<'a>(clusters: impl Iterator<Item = &'a str>, is_word: fn(char) -> bool) -> usize {
    let mut has_begun = false;
    let taken = clusters.take_while(|cluster| {
        let is_in_word = cluster.starts_with(is_word);
        has_begun |= is_in_word;
        is_in_word || !has_begun
    });
    taken.map(str::len).sum()
}
