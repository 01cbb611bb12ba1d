//! Moving through the history and searching it, without losing what was typed.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;

use super::History;
use super::buffer::Buffer;

/// Edits to so many entries are kept while the user looks at others. The new line always is.
const MAX_EDITED: usize = 16;

/// Which entry is being edited. An entry's age is 1 for the newest, and the new line's is 0.
#[derive(Clone, Default)]
pub(super) struct Recall {
    age: usize,
    edited: BTreeMap<usize, Buffer>,
}

impl Recall {
    pub(super) fn age(&self) -> usize {
        self.age
    }

    /// Swaps `buffer` for that of another entry. Returns whether there is such another.
    pub(super) fn go_to(&mut self, age: usize, buffer: &mut Buffer, history: &History) -> bool {
        if age == self.age || age > history.len() {
            return false;
        }
        let fresh = || Buffer::new(history.by_age(age).unwrap_or_default());
        let left = mem::replace(buffer, self.edited.remove(&age).unwrap_or_else(fresh));
        if self.age == 0 || left.is_edited() && self.edited.len() < MAX_EDITED {
            self.edited.insert(self.age, left);
        }
        buffer.move_to(usize::MAX);
        self.age = age;
        true
    }

    fn text<'a>(&'a self, age: usize, history: &'a History) -> Option<&'a str> {
        self.edited.get(&age).map(Buffer::text).or_else(|| history.by_age(age))
    }
}

/// An incremental search, as readline does it. The cursor is at the start of the match.
#[derive(Clone)]
pub(super) struct Search {
    pub(super) query: String,
    pub(super) is_backward: bool,
    pub(super) has_failed: bool,
    /// The age of the entry and the cursor from before the search.
    pub(super) origin: (usize, usize),
}

impl Search {
    pub(super) const MAX_QUERY: usize = 1024;

    /// The age of the entry and the place of the nearest match. With `moves_on`, one at the cursor
    /// does not count. An entry that reads the same as the present one is passed over.
    pub(super) fn find(
        &self,
        (recall, buffer, history): (&Recall, &Buffer, &History),
        moves_on: bool,
    ) -> Option<(usize, usize)> {
        let (text, cursor, query) = (buffer.text(), buffer.cursor(), &*self.query);
        if !moves_on && text[cursor..].starts_with(query) {
            return Some((recall.age, cursor));
        }
        let other = |age| Some((age, recall.text(age, history).filter(|&other| other != text)?));
        if self.is_backward {
            // A match that starts before the cursor may end after it.
            let reach = (cursor + query.len()).saturating_sub(1).min(text.len());
            let reach = (0..=reach).rfind(|&at| text.is_char_boundary(at))?;
            let mut older = (recall.age + 1..=history.len()).filter_map(other);
            let here = text[..reach].rfind(query).map(|at| (recall.age, at));
            here.or_else(|| older.find_map(|(age, text)| Some((age, text.rfind(query)?))))
        } else {
            let from = buffer.after(cursor);
            let mut newer = (0..recall.age).rev().filter_map(other);
            let here = text[from..].find(query).map(|at| (recall.age, from + at));
            here.or_else(|| newer.find_map(|(age, text)| Some((age, text.find(query)?))))
        }
    }

    pub(super) fn found(&self, cursor: usize) -> Option<Range<usize>> {
        (!self.has_failed).then(|| cursor..cursor + self.query.len())
    }

    pub(super) fn prompt(&self) -> String {
        let failed = if self.has_failed { "failed " } else { "" };
        let direction = if self.is_backward { "reverse-" } else { "" };
        format!("({failed}{direction}i-search)`{}': ", self.query)
    }
}
