//! Candidates for the word at the cursor, and the menu that lists them.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use crate::{Canvas, Rect, Style, fit, text_width};

/// The most rows that a menu takes. A longer one is shown a page at a time.
const MAX_ROWS: usize = 8;
/// The columns between candidates.
const GAP: usize = 2;

/// What the text before the cursor could be.
///
/// ```
/// # use ttyflow::editor::Completions;
/// let found = Completions::of_word("git che", ["checkout ", "cherry-pick ", "clone "]);
/// assert_eq!(found, Completions::new(4, ["checkout ", "cherry-pick "]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    pub(super) start: usize,
    pub(super) candidates: Vec<String>,
}

impl Completions {
    /// Each of `candidates` can replace the text from the byte `start` to the cursor.
    pub fn new(start: usize, candidates: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { start, candidates: candidates.into_iter().map(Into::into).collect() }
    }

    /// Those of `words` that start with what follows the last space of `before_cursor`.
    pub fn of_word(before_cursor: &str, words: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let start = before_cursor.trim_end_matches(|c: char| !c.is_whitespace()).len();
        let words = words.into_iter().filter(|it| it.as_ref().starts_with(&before_cursor[start..]));
        Self::new(start, words.map(|word| word.as_ref().to_owned()))
    }

    /// The clusters that all the candidates start with.
    pub(super) fn common_prefix(&self) -> &str {
        let common = self.candidates.iter().map(String::as_str).reduce(|common, candidate| {
            let pairs = common.graphemes(true).zip(candidate.graphemes(true));
            &common[..pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len()).sum()]
        });
        common.unwrap_or_default()
    }
}

#[derive(Clone)]
pub(super) struct Menu {
    candidates: Vec<String>,
    widest: usize,
    selected: Option<usize>,
    /// Where the word is in the text, and what it was with no candidate selected.
    pub(super) word: Range<usize>,
    pub(super) typed: String,
}

impl Menu {
    pub(super) fn new(candidates: Vec<String>, word: Range<usize>, typed: String) -> Self {
        let widest = candidates.iter().map(|it| text_width(it)).max().unwrap_or(0);
        Self { candidates, widest, selected: None, word, typed }
    }

    /// Selects the next candidate or the previous one, going round, and returns it.
    pub(super) fn step(&mut self, is_forward: bool) -> &str {
        let count = self.candidates.len();
        let selected = match (self.selected, is_forward) {
            (None, true) => 0,
            (Some(selected), true) => (selected + 1) % count,
            (selected, false) => (selected.unwrap_or(0) + count - 1) % count,
        };
        self.selected = Some(selected);
        &self.candidates[selected]
    }

    pub(super) fn height(&self, cols: u16) -> usize {
        self.candidates.len().div_ceil(self.per_row(cols)).min(MAX_ROWS)
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (rows, cols) = (usize::from(area.size().rows()), area.size().cols());
        let per_row = self.per_row(cols);
        // If there are several pages, the last row says which this is.
        let has_pages = self.candidates.len() > per_row * rows && rows > 1;
        let per_page = per_row * (rows - usize::from(has_pages));
        let Some(page) = self.selected.unwrap_or(0).checked_div(per_page) else { return };
        let mut put = |row: usize, col: usize, text: &str, style| {
            let position = area.position().offset((row as u16, col as u16).into());
            canvas.put_str(position, fit(text, usize::from(cols) - col), style);
        };
        let first = page * per_page;
        for (place, candidate) in self.candidates[first..].iter().take(per_page).enumerate() {
            let is_selected = self.selected == Some(first + place);
            let style = if is_selected { Style::new().reverse() } else { Style::new() };
            put(place / per_row, place % per_row * (self.widest + GAP), candidate, style);
        }
        if has_pages {
            let count = self.candidates.len();
            let last = count.min(first + per_page);
            put(rows - 1, 0, &format!("{} to {last} of {count}", first + 1), Style::new().dim());
        }
    }

    fn per_row(&self, cols: u16) -> usize {
        ((usize::from(cols) + GAP) / (self.widest + GAP)).max(1)
    }
}
