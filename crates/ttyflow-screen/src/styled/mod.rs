//! Text with styles and links.

mod ansi;
mod wrap;

use std::fmt;
use std::ops::Range;

pub use self::ansi::{AnsiParser, apply_sgr, link_of};
pub(crate) use self::wrap::rows;
use crate::{Link, Style, text_width};

/// Text with styles and links, of any number of lines.
///
/// A newline ends a line, with or without a carriage return before it. A tab reaches the next stop
/// of 8. Any other control character is shown as `^X`, so no text can act on the terminal. To keep
/// the colours in a program's output, use [`from_ansi`](Self::from_ansi).
///
/// ```
/// # use ttyflow_screen::{Color, Link, Style, Text};
/// let manual = Link::new("https://example.com/E1")?;
/// let text = Text::styled("error: ", Style::new().fg(Color::RED).bold())
///     .with("no such file, see ", Style::new())
///     .with_link("E1", Style::new().underline(), &manual);
/// assert_eq!(text.width(), 27);
/// assert_eq!(text.wrap(20).as_str(), "error: no such file,\nsee E1");
/// # Ok::<(), ttyflow_screen::DrawError>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Text {
    string: String,
    /// They cover the string in order. None is empty, and no two neighbours look the same.
    runs: Vec<Run>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Run {
    end: usize,
    style: Style,
    link: Option<Link>,
}

/// A part of a [`Text`] that has one style and at most one link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span<'a> {
    text: &'a str,
    style: Style,
    link: Option<&'a Link>,
}

impl<'a> Span<'a> {
    /// `text` in `style`, with no link.
    pub const fn new(text: &'a str, style: Style) -> Self {
        Self { text, style, link: None }
    }

    /// This span as a hyperlink.
    #[must_use]
    pub const fn with_link(self, link: &'a Link) -> Self {
        Self { link: Some(link), ..self }
    }

    /// The characters.
    pub const fn text(&self) -> &'a str {
        self.text
    }

    /// The colours and attributes.
    pub const fn style(&self) -> Style {
        self.style
    }

    /// The hyperlink that the span is part of.
    pub const fn link(&self) -> Option<&'a Link> {
        self.link
    }
}

impl Text {
    /// An empty text.
    pub const fn new() -> Self {
        Self { string: String::new(), runs: Vec::new() }
    }

    /// `text` in one style.
    pub fn styled(text: &str, style: Style) -> Self {
        Self::new().with(text, style)
    }

    /// What a program's output shows, with its colours and links. [`AnsiParser`] has the rules.
    ///
    /// ```
    /// # use ttyflow_screen::{Color, Style, Text};
    /// let text = Text::from_ansi("\x1b]0;a title\x07 50%\r\x1b[K\x1b[32mdone\x1b[m");
    /// assert_eq!(text, Text::styled("done", Style::new().fg(Color::GREEN)));
    /// ```
    pub fn from_ansi(output: impl AsRef<[u8]>) -> Self {
        let mut text = Self::new();
        let mut parser = AnsiParser::with_line_limit(usize::MAX);
        parser.feed(output.as_ref(), &mut text);
        parser.finish(&mut text);
        text
    }

    /// This text followed by `text` in `style`.
    #[must_use]
    pub fn with(mut self, text: &str, style: Style) -> Self {
        self.push(text, style);
        self
    }

    /// This text followed by `text` as a hyperlink.
    #[must_use]
    pub fn with_link(mut self, text: &str, style: Style, link: &Link) -> Self {
        self.push_span(Span::new(text, style).with_link(link));
        self
    }

    /// Appends `text` in `style`.
    #[inline]
    pub fn push(&mut self, text: &str, style: Style) {
        self.push_span(Span::new(text, style));
    }

    /// Appends a span, which may be a link.
    #[inline]
    pub fn push_span(&mut self, Span { text, style, link }: Span<'_>) {
        if text.is_empty() {
            return;
        }
        self.string.push_str(text);
        let end = self.string.len();
        match self.runs.last_mut() {
            Some(last) if last.style == style && last.link.as_ref() == link => last.end = end,
            _ => self.runs.push(Run { end, style, link: link.cloned() }),
        }
    }

    /// Appends another text.
    pub fn append(&mut self, other: &Self) {
        self.extend(other.spans());
    }

    /// Lays `style` [over](Style::over) that of the characters which start in a range of bytes.
    pub fn highlight(&mut self, bytes: Range<usize>, style: Style) {
        let Range { start, end } = self.align(bytes);
        // The runs that it touches are built again, with a neighbour on each side that they may join.
        let first = self.runs.partition_point(|run| run.end < start);
        let last = self.runs.len().min(self.runs.partition_point(|run| run.end <= end) + 1);
        let mut from = first.checked_sub(1).map_or(0, |before| self.runs[before].end);
        let mut runs: Vec<Run> = Vec::new();
        for run in &self.runs[first..last] {
            let over = style.over(run.style);
            for (end, style) in [(start, run.style), (end, over), (run.end, run.style)] {
                let end = end.min(run.end);
                match runs.last_mut() {
                    _ if end <= from => continue,
                    Some(last) if last.style == style && last.link == run.link => last.end = end,
                    _ => runs.push(Run { end, style, link: run.link.clone() }),
                }
                from = end;
            }
        }
        self.runs.splice(first..last, runs);
    }

    /// Removes all the text, and keeps the memory.
    pub fn clear(&mut self) {
        self.string.clear();
        self.runs.clear();
    }

    /// The characters without their styles.
    pub fn as_str(&self) -> &str {
        &self.string
    }

    /// Whether there are no characters.
    pub fn is_empty(&self) -> bool {
        self.string.is_empty()
    }

    /// The spans in order. Neighbours that look the same are joined.
    pub fn spans(&self) -> impl Iterator<Item = Span<'_>> {
        self.spans_in(0..self.string.len())
    }

    /// A copy of the characters which start in a range of bytes of [`as_str`](Self::as_str).
    #[must_use]
    pub fn slice(&self, bytes: Range<usize>) -> Self {
        self.spans_in(self.align(bytes)).collect()
    }

    /// The lines without their endings, as [`str::lines`] finds them.
    pub fn lines(&self) -> impl Iterator<Item = Self> {
        line_ranges(&self.string).map(|line| self.slice(line))
    }

    /// The columns of the widest line.
    pub fn width(&self) -> usize {
        self.string.lines().map(text_width).max().unwrap_or(0)
    }

    /// The rows that the text takes when it is [wrapped](Self::wrap) to `cols` columns.
    pub fn height(&self, cols: u16) -> usize {
        rows(&self.string, cols.into()).count()
    }

    /// This text with newlines put in, so that no line is wider than `cols`.
    ///
    /// Lines are broken where Unicode's Standard Annex 14 allows, and the spaces at a break are
    /// left out. A word that is wider than a row is broken between grapheme clusters. A cluster
    /// that is wider than a row has one to itself.
    ///
    /// A run of Thai, Lao or Khmer counts as one word, since only a dictionary could part it.
    #[must_use]
    pub fn wrap(&self, cols: u16) -> Self {
        let mut wrapped = Self::new();
        for (index, row) in rows(&self.string, cols.into()).enumerate() {
            if index > 0 {
                wrapped.push("\n", Style::new());
            }
            wrapped.extend(self.spans_in(row));
        }
        if self.string.ends_with('\n') {
            wrapped.push("\n", Style::new());
        }
        wrapped
    }

    /// The spans of a range that starts and ends between characters.
    #[inline]
    pub(crate) fn spans_in(&self, bytes: Range<usize>) -> impl Iterator<Item = Span<'_>> {
        let mut start = bytes.start;
        let first = self.runs.partition_point(|run| run.end <= start);
        self.runs[first..].iter().map_while(move |run| {
            let end = run.end.min(bytes.end);
            let text = &self.string[start..end];
            start = end;
            (!text.is_empty()).then_some(Span { text, style: run.style, link: run.link.as_ref() })
        })
    }

    /// Moves each end of a range forward to the start of a character, within the text.
    fn align(&self, bytes: Range<usize>) -> Range<usize> {
        let len = self.string.len();
        let ceil = |at| (at..len).find(|&at| self.string.is_char_boundary(at)).unwrap_or(len);
        ceil(bytes.start)..ceil(bytes.end.max(bytes.start))
    }
}

/// Where each of [`str::lines`] is.
pub(crate) fn line_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.lines().map(move |line| {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        start..start + line.len()
    })
}

impl From<String> for Text {
    fn from(string: String) -> Self {
        let run = Run { end: string.len(), style: Style::new(), link: None };
        Self { runs: Vec::from_iter((!string.is_empty()).then_some(run)), string }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Text {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&Text> for Text {
    fn from(text: &Text) -> Self {
        text.clone()
    }
}

impl From<Span<'_>> for Text {
    fn from(span: Span<'_>) -> Self {
        Self::from_iter([span])
    }
}

impl<'a> Extend<Span<'a>> for Text {
    fn extend<I: IntoIterator<Item = Span<'a>>>(&mut self, spans: I) {
        spans.into_iter().for_each(|span| self.push_span(span));
    }
}

impl<'a> FromIterator<Span<'a>> for Text {
    fn from_iter<I: IntoIterator<Item = Span<'a>>>(spans: I) -> Self {
        let mut text = Self::new();
        text.extend(spans);
        text
    }
}

/// Appends in the plain style.
impl fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text, Style::new());
        Ok(())
    }
}

/// The characters without their styles.
impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.string.fmt(f)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.spans()).finish()
    }
}
