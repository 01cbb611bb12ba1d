//! Splits text into what goes in cells.

mod cluster;
mod properties;
mod width;

use arrayvec::ArrayString;

pub use self::cluster::joins;
pub(crate) use self::cluster::{Cells, Cluster, classify, continue_cluster, split_last_cluster};
use self::properties::{Properties, Role};
pub(crate) use self::width::IDEOGRAPHS;
pub use self::width::{char_width, may_be_emoji, plain_width};

/// The most ASCII all at once, so that a caller who wants one row never reads a long line through.
const LONGEST_RUN: usize = 128;

/// The distance between tab stops.
const TAB: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Segment<'a> {
    /// A run of printable ASCII, a cell for each byte.
    Ascii(&'a [u8]),
    /// A character that is a cluster by itself, and whether it is wide.
    Char(char, bool),
    /// Several characters for one cell, and whether they are wide.
    Cluster(&'a str, bool),
    /// A cluster that is stored as several [`Cells`], and its columns.
    Split(&'a str, usize),
    /// Characters with no width, which belong to the cell before.
    Marks(&'a str),
    Control(char),
}

impl Segment<'_> {
    /// The columns that it takes if it starts at `col`.
    #[inline]
    pub(crate) fn width(self, col: usize) -> usize {
        match self {
            Self::Ascii(run) => run.len(),
            Self::Char(_, is_wide) | Self::Cluster(_, is_wide) => 1 + usize::from(is_wide),
            Self::Split(_, width) => width,
            Self::Marks(_) => 0,
            Self::Control('\t') => tab_padding(col).len(),
            Self::Control(_) => 2,
        }
    }
}

/// An iterator over the [`Segment`]s of a text. The field is what remains.
#[derive(Clone)]
pub(crate) struct Segments<'a>(pub(crate) &'a str);

impl<'a> Iterator for Segments<'a> {
    type Item = Segment<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Segment<'a>> {
        let mut chars = self.0.chars();
        let first = chars.next()?;
        if matches!(first, ' '..='~') {
            let mut run = printable_prefix(&self.0.as_bytes()[..self.0.len().min(LONGEST_RUN)]);
            run -= usize::from(!starts_afresh(&self.0[run..]));
            if run > 0 {
                let (ascii, rest) = self.0.split_at(run);
                self.0 = rest;
                return Some(Segment::Ascii(ascii.as_bytes()));
            }
        } else if let Some(is_wide) = plain_width(first)
            && starts_afresh(chars.as_str())
        {
            self.0 = chars.as_str();
            return Some(Segment::Char(first, is_wide));
        }
        self.segment(first)
    }
}

impl<'a> Segments<'a> {
    fn segment(&mut self, first: char) -> Option<Segment<'a>> {
        if first.is_control() {
            self.0 = &self.0[first.len_utf8()..];
            return Some(Segment::Control(first));
        }
        let cluster = cluster::first_cluster(self.0);
        self.0 = &self.0[cluster.len()..];
        Some(classify(cluster))
    }
}

/// The length of the printable ASCII that `bytes` start with.
#[inline]
pub(crate) fn printable_prefix(bytes: &[u8]) -> usize {
    let whole = 8 * bytes.as_chunks().0.iter().take_while(|block| are_printable(block)).count();
    whole + bytes[whole..].iter().take_while(|byte| matches!(byte, b' '..=b'~')).count()
}

/// Whether all are printable ASCII, tested as one word.
#[inline]
pub(crate) fn are_printable(bytes: &[u8; 8]) -> bool {
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    let word = u64::from_ne_bytes(*bytes);
    // The top bit of a byte is set if it is not ASCII, by a borrow if it is below a space, and by a
    // carry if it is DEL.
    (word | word.wrapping_sub(0x20 * EACH) | word.wrapping_add(EACH)) & (0x80 * EACH) == 0
}

/// For a visible character that is a cluster by itself between two others such, whether it is wide.
#[inline]
pub(crate) fn base_width(c: char) -> Option<bool> {
    plain_width(c).or_else(|| {
        let properties = Properties::of(c);
        (properties.role() == Role::Base && properties.width() > 0).then(|| properties.width() > 1)
    })
}

/// Whether it is plain without a look-up that `text` does not continue a cluster.
#[inline]
pub(crate) fn starts_afresh(text: &str) -> bool {
    text.chars().next().is_none_or(is_plain)
}

/// Whether it is plain without a look-up that `text` does not join text that [`starts_afresh`].
#[inline]
pub(crate) fn ends_plainly(text: &str) -> bool {
    text.chars().next_back().is_none_or(is_plain)
}

#[inline]
fn is_plain(c: char) -> bool {
    c.is_ascii() || plain_width(c).is_some()
}

/// The character of a text that has exactly one.
#[inline]
pub(crate) fn only_char(text: &str) -> Option<char> {
    text.chars().next().filter(|first| first.len_utf8() == text.len())
}

/// Appends as much of `text` as there is room for, and returns the rest.
pub(crate) fn append<'a, const N: usize>(buffer: &mut ArrayString<N>, text: &'a str) -> &'a str {
    let (fitting, rest) = text.split_at(floor_char_boundary(text, buffer.remaining_capacity()));
    buffer.push_str(fitting);
    rest
}

/// The last boundary between characters at or before `index`. `str` has this from Rust 1.91.
#[inline]
fn floor_char_boundary(text: &str, index: usize) -> usize {
    let mut index = index.min(text.len());
    while !text.is_char_boundary(index) {
        index -= 1;
    }
    index
}

/// The spaces from `col` to the next tab stop.
pub(crate) fn tab_padding(col: usize) -> &'static [u8] {
    &[b' '; TAB][col % TAB..]
}

/// How a control character is shown: `^A`, `^?`, and `~A` for those above 127.
pub(crate) fn visible_form(control: char) -> [u8; 2] {
    match control as u8 {
        code @ 0x80.. => [b'~', code & 0x1f | 0x40],
        code => [b'^', code ^ 0x40],
    }
}

/// The columns that `text` takes on one row of a window.
///
/// A tab reaches the next stop of 8, and any other control character takes two columns, as `^X`.
/// An emoji sequence takes two. Any other cluster takes the sum of its characters' widths, as it
/// does in most terminals, so an Indic syllable can take three or more.
///
/// ```
/// assert_eq!(ttyflow_screen::text_width("a界e\u{301}"), 4);
/// assert_eq!(ttyflow_screen::text_width("स्त्री"), 4);
/// ```
pub fn text_width(text: &str) -> usize {
    Segments(text).fold(0, |col, segment| col + segment.width(col))
}

/// The longest start of `text` that takes at most `cols` columns. No cluster is split.
///
/// To cut a text into rows, use [`wrap`].
///
/// This stands in for the length that the `n` variants of curses take.
///
/// ```
/// assert_eq!(ttyflow_screen::fit("ab界c", 3), "ab");
/// ```
#[doc(alias = "addnstr", alias = "waddnstr", alias = "mvaddnstr", alias = "mvwaddnstr")]
#[doc(alias = "addnwstr", alias = "waddnwstr", alias = "mvaddnwstr", alias = "mvwaddnwstr")]
#[doc(alias = "insnstr", alias = "winsnstr", alias = "mvinsnstr", alias = "mvwinsnstr")]
#[doc(alias = "ins_nwstr", alias = "wins_nwstr", alias = "mvins_nwstr", alias = "mvwins_nwstr")]
#[doc(alias = "innstr", alias = "winnstr", alias = "mvinnstr", alias = "mvwinnstr")]
#[doc(alias = "innwstr", alias = "winnwstr", alias = "mvinnwstr", alias = "mvwinnwstr")]
pub fn fit(text: &str, cols: usize) -> &str {
    let mut segments = Segments(text);
    let mut col = 0;
    let mut len = 0;
    while let Some(segment) = segments.next() {
        let width = segment.width(col);
        if width > cols - col {
            len += if matches!(segment, Segment::Ascii(_)) { cols - col } else { 0 };
            break;
        }
        col += width;
        len = text.len() - segments.0.len();
    }
    &text[..len]
}

/// Cuts `text` into rows of at most `cols` columns. No cluster is split, so one that is wider than
/// that gets a row to itself.
///
/// ```
/// let rows: Vec<_> = ttyflow_screen::wrap("ab界स्त्रीc", 3).collect();
/// assert_eq!(rows, ["ab", "界", "स्त्री", "c"]);
/// ```
pub fn wrap(mut text: &str, cols: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let len = match fit(text, cols).len() {
            0 if first.is_control() => first.len_utf8(),
            0 => cluster::first_cluster(text).len(),
            len => len,
        };
        let row;
        (row, text) = text.split_at(len);
        Some(row)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_printable_if_each_of_its_bytes_is() {
        for (byte, place) in (0..=u8::MAX).flat_map(|byte| (0..8).map(move |it| (byte, it))) {
            for mut word in [[b' '; 8], [b'~'; 8]] {
                word[place] = byte;
                assert_eq!(are_printable(&word), matches!(byte, b' '..=b'~'), "{word:?}");
            }
        }
    }

    #[test]
    fn no_segment_grows_with_the_text() {
        for unit in ["a", "\u{301}", "क्", "\u{1100}", "\u{600}", "👩\u{200d}"] {
            let text = unit.repeat(1000);
            let mut segments = Segments(&text);
            segments.next();
            assert!((1..=LONGEST_RUN).contains(&(text.len() - segments.0.len())), "{unit:?}");
        }
    }

    #[test]
    fn a_mark_stays_with_the_last_letter_of_a_long_run() {
        for len in LONGEST_RUN - 2..LONGEST_RUN + 3 {
            let text = "e".repeat(len) + "\u{301}";
            assert_eq!(Segments(&text).last(), Some(Segment::Cluster("e\u{301}", false)));
        }
    }

    #[test]
    fn no_segment_but_a_control_holds_a_control() {
        for control in ('\0'..='\u{9f}').filter(|c| c.is_control()) {
            let text = format!("\u{600}{control}\u{301}");
            assert_eq!(Segments(&text).nth(1), Some(Segment::Control(control)));
            assert!(visible_form(control).iter().all(u8::is_ascii_graphic));
        }
    }
}
