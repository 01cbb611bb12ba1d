//! Breaks lines into rows at word boundaries.

use std::ops::Range;

use super::line_ranges;
use crate::text::{self, Segments, text_width};

/// The bytes of each row of `text`, when it is wrapped to `cols` columns.
pub(crate) fn rows(text: &str, cols: usize) -> impl Iterator<Item = Range<usize>> {
    line_ranges(text).flat_map(move |line| {
        let offset = line.start;
        let rows = break_line(&text[line], cols.max(1));
        rows.into_iter().map(move |row| offset + row.start..offset + row.end)
    })
}

/// Fills each row with as many words as fit. There is always at least one row.
fn break_line(line: &str, cols: usize) -> Vec<Range<usize>> {
    let mut rows = Vec::new();
    if text_width(line) <= cols {
        rows.push(0..line.len());
        return rows;
    }
    let after = |col, text| Segments(text).fold(col, |col, segment| col + segment.width(col));
    // `row` ends with its last word. `col` and `start` are past the spaces that follow that.
    let mut row = 0..0;
    let mut col = 0;
    let mut start = 0;
    for (end, _) in unicode_linebreak::linebreaks(line) {
        let word = line[start..end].trim_end_matches([' ', '\t', '\u{3000}']);
        let word_end = start + word.len();
        if !word.is_empty() {
            col = after(col, word);
            if col > cols {
                if !row.is_empty() {
                    rows.push(row.clone());
                    row.start = start;
                }
                let mut parts = text::wrap(&line[row.start..word_end], cols).peekable();
                while let Some(part) = parts.next() {
                    col = text_width(part);
                    if parts.peek().is_some() {
                        rows.push(row.start..row.start + part.len());
                        row.start += part.len();
                    }
                }
            }
            row.end = word_end;
        }
        col = after(col, &line[word_end..end]);
        start = end;
    }
    rows.push(row);
    rows
}
