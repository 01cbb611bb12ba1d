//! Grapheme clusters, and the cells that they are stored in.
//!
//! Most terminals add up the widths of a cluster's characters, so the Hindi syllable `स्त्री` takes
//! four columns. A cell has at most two, so such a cluster is stored in several cells, each filled
//! before the next is begun. An emoji sequence is one cell however many characters it has.

use std::ops::{Deref, DerefMut};

use arrayvec::ArrayString;
use unicode_segmentation::{GraphemeCursor, UnicodeSegmentation};
use unicode_width::UnicodeWidthStr;

use super::Segment;
use super::properties::{Properties, Role};
use super::width::{char_width, may_be_emoji};

/// The most bytes in a cluster. The longest emoji takes 35.
///
/// What follows in a longer one counts as a new cluster, so that no letter is lost.
const LIMIT: usize = 44;

/// The text of a [`Cell`](crate::Cell). Marks past the limit are dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cluster {
    text: ArrayString<LIMIT>,
    /// Whether it is to be stored in several cells. Never so for text that is stored already.
    pub(crate) needs_splitting: bool,
}

impl Cluster {
    pub(crate) fn new() -> Self {
        Self::default()
    }
}

impl Deref for Cluster {
    type Target = ArrayString<LIMIT>;

    fn deref(&self) -> &Self::Target {
        &self.text
    }
}

impl DerefMut for Cluster {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.text
    }
}

/// The cluster that `text` starts with. It looks no further than the limit.
pub(super) fn first_cluster(text: &str) -> &str {
    let text = &text[..super::floor_char_boundary(text, LIMIT)];
    // Most clusters are a base and its marks, before the next base.
    let mut roles = text.char_indices().map(|(at, c)| (at, Properties::of(c).role()));
    if let Some((_, Role::Base)) = roles.next() {
        match roles.find(|&(_, role)| role != Role::Mark) {
            None => return text,
            Some((end, Role::Base)) => return &text[..end],
            Some(_) => {}
        }
    }
    text.graphemes(true).next().unwrap_or_default()
}

/// How a cluster with no control character in it is stored.
pub(crate) fn classify(cluster: &str) -> Segment<'_> {
    let mut cells = Cells(cluster);
    match cells.next() {
        Some(only) if cells.0.is_empty() => only,
        _ => Segment::Split(cluster, Cells(cluster).map(|cell| cell.width(0)).sum()),
    }
}

/// An iterator over the cells of one cluster, after any marks that it starts with.
pub(crate) struct Cells<'a>(pub(crate) &'a str);

impl<'a> Iterator for Cells<'a> {
    type Item = Segment<'a>;

    fn next(&mut self) -> Option<Segment<'a>> {
        let first = self.0.chars().next()?;
        let (mut len, mut width) = first_glyph(self.0);
        if width == 1
            && let (second_len, 1) = first_glyph(&self.0[len..])
        {
            len += second_len;
            width = 2;
        }
        let (text, rest) = self.0.split_at(len);
        self.0 = rest;
        Some(match width {
            0 => Segment::Marks(text),
            _ if len == first.len_utf8() => Segment::Char(first, width > 1),
            _ => Segment::Cluster(text, width > 1),
        })
    }
}

/// The bytes and columns of the first character or emoji sequence in a cluster, with its marks.
fn first_glyph(cluster: &str) -> (usize, usize) {
    let Some(base) = cluster.chars().next() else { return (0, 0) };
    let width = char_width(base);
    let is_emoji = width > 0 && may_be_emoji(base);
    let starts_next = |c: char| char_width(c) > 0 && !(is_emoji && may_be_emoji(c));
    let after = &cluster[base.len_utf8()..];
    let marks = &after[..after.find(starts_next).unwrap_or(after.len())];
    let len = base.len_utf8() + marks.len();

    // A variation selector, a skin tone or the other half of a flag can change the width.
    let has_selector = marks.starts_with(|c| matches!(c, '\u{fe00}'..='\u{fe0f}'));
    if width > 0 && (has_selector || is_emoji && !marks.is_empty()) {
        (len, cluster[..len].width().clamp(1, 2))
    } else {
        (len, width)
    }
}

/// Adds to `cluster` the characters of `text` that continue it, and returns the rest.
pub(crate) fn continue_cluster<'a>(cluster: &mut Cluster, mut text: &'a str) -> &'a str {
    while let Some(next) = text.chars().next() {
        let mut longer = *cluster;
        let continues = longer.try_push(next).is_ok()
            && GraphemeCursor::new(cluster.len(), longer.len(), true).is_boundary(&longer, 0)
                == Ok(false);
        if !continues {
            break;
        }
        *cluster = longer;
        text = &text[next.len_utf8()..];
    }
    text
}

/// Whether the cell `right` continues the cluster in the cell `left`.
pub fn joins(left: &str, right: &str) -> bool {
    if super::ends_plainly(left) && super::starts_afresh(right) {
        return false;
    }
    let mut both = ArrayString::<{ 2 * LIMIT }>::new();
    both.try_push_str(left).is_ok()
        && both.try_push_str(right).is_ok()
        && GraphemeCursor::new(left.len(), both.len(), true).is_boundary(&both, 0) == Ok(false)
}

/// Splits off the last cluster, unless it is too long for a cell anyway.
pub(crate) fn split_last_cluster(text: &str) -> (&str, &str) {
    let last = text.graphemes(true).next_back().map_or(0, str::len);
    text.split_at(text.len() - if last <= LIMIT { last } else { 0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remembered_roles_find_the_clusters_that_the_tables_do() {
        let neighbours =
            ["a", "क", "क्", "👩", "👩\u{200d}", "가", "\u{1100}", "🇫", "\u{301}", "\u{600}"];
        let is_new =
            |&c: &char| super::super::plain_width(c).is_none() || u32::from(c).is_multiple_of(64);
        for (c, other) in ('\0'..'\u{20100}').filter(is_new).zip(neighbours.iter().cycle()) {
            let is_base = Properties::of(c).role() == Role::Base;
            for other in if is_base { std::slice::from_ref(other) } else { &neighbours } {
                for text in [format!("{other}{c}{other}"), format!("{c}{other}{c}")] {
                    assert_eq!(Some(first_cluster(&text)), text.graphemes(true).next(), "{text:?}");
                }
            }
        }
    }

    #[test]
    fn each_cell_is_filled_before_the_next() {
        let cells: Vec<_> = Cells("স্বা").collect();
        assert_eq!(cells, [Segment::Cluster("স্ব", true), Segment::Char('া', false)]);
        let cells: Vec<_> = Cells("a\u{302e}\u{301}").collect();
        assert_eq!(cells, [Segment::Char('a', false), Segment::Cluster("\u{302e}\u{301}", true)]);
    }

    #[test]
    fn marks_before_the_first_letter_get_no_cell() {
        let cells: Vec<_> = Cells("\u{902}\u{93e}").collect();
        assert_eq!(cells, [Segment::Marks("\u{902}"), Segment::Char('\u{93e}', false)]);
    }

    #[test]
    fn a_joiner_makes_one_cell_of_emoji_but_not_of_letters() {
        let flag = "🏳\u{fe0f}\u{200d}⚧\u{fe0f}";
        assert_eq!(classify(flag), Segment::Cluster(flag, true));
        let syllable = "क्\u{200d}षि";
        assert_eq!(classify(syllable), Segment::Split(syllable, 3));
    }
}
