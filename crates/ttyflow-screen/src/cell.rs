use crate::text::{self, Cluster, Segment, Segments};
use crate::tile::Tile;
use crate::{Link, Style};

/// One grapheme cluster with its style. A wide one takes two columns.
///
/// A cluster that needs more than two, such as the Hindi syllable `स्त्री`, becomes several cells
/// when it is drawn, and is read back as those. [`text_width`](crate::text_width) gives its columns.
///
/// ```
/// # use ttyflow_screen::{Cell, Style};
/// let cell = Cell::new("e\u{301}tc").with_style(Style::new().bold());
/// assert_eq!((cell.text(), cell.width()), ("e\u{301}", 1));
/// assert_eq!(Cell::from('界').width(), 2);
/// ```
#[doc(alias = "chtype", alias = "cchar_t", alias = "setcchar", alias = "getcchar")]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub(crate) text: Cluster,
    pub(crate) is_wide: bool,
    pub(crate) style: Style,
    pub(crate) link: Option<Link>,
    pub(crate) tile: Option<Tile>,
}

impl Cell {
    /// The first cluster of `text`, up to 44 bytes of it, or a space if there is none.
    pub fn new(text: &str) -> Self {
        let mut segments = Segments(text);
        let segment = segments.next();
        let (first, is_wide) = match segment {
            None => (" ", false),
            Some(Segment::Ascii(_)) => (&text[..1], false),
            Some(Segment::Control(control)) => (&text[..control.len_utf8()], false),
            Some(segment) => (&text[..text.len() - segments.0.len()], segment.width(0) > 1),
        };
        let mut cluster = Cluster::new();
        text::append(&mut cluster, first);
        cluster.needs_splitting = matches!(segment, Some(Segment::Split(..)));
        Self { text: cluster, is_wide, style: Style::new(), link: None, tile: None }
    }

    /// This cell in `style`.
    #[must_use]
    pub fn with_style(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// This cell as part of a hyperlink.
    #[must_use]
    pub fn with_link(self, link: Link) -> Self {
        Self { link: Some(link), ..self }
    }

    /// This cell taking `cols` columns, 1 or 2, whatever Unicode says. Others give the nearest.
    ///
    /// It stays one cell, so a terminal that needs more columns for it shows only a part.
    #[must_use]
    pub fn with_width(mut self, cols: u16) -> Self {
        self.text.needs_splitting = false;
        Self { is_wide: cols > 1, ..self }
    }

    /// The cluster.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The columns that the cell takes: 1 or 2. A cluster that becomes several cells gives 2.
    pub fn width(&self) -> u16 {
        1 + u16::from(self.is_wide)
    }

    /// The colours and attributes.
    pub fn style(&self) -> Style {
        self.style
    }

    /// The hyperlink that the cell is part of.
    pub fn link(&self) -> Option<&Link> {
        self.link.as_ref()
    }

    /// What the cell adds to a window.
    #[inline]
    pub(crate) fn segment(&self) -> Segment<'_> {
        let is_visible = |first: char| !first.is_control() && text::char_width(first) > 0;
        if !self.text.needs_splitting && self.text.starts_with(is_visible) {
            return Segment::Cluster(&self.text, self.is_wide);
        }
        match Segments(&self.text).next() {
            Some(segment @ (Segment::Control(_) | Segment::Marks(_))) => segment,
            Some(segment) if self.text.needs_splitting => segment,
            _ => Segment::Cluster(&self.text, self.is_wide),
        }
    }

    /// Whether [`with_width`](Self::with_width) gave it other columns than its text would take.
    #[inline]
    pub(crate) fn has_forced_width(&self) -> bool {
        if let Some(is_wide) = text::only_char(&self.text).and_then(text::base_width) {
            return is_wide != self.is_wide;
        }
        match Segments(&self.text).next() {
            Some(Segment::Control(_) | Segment::Marks(_)) | None => self.is_wide,
            Some(segment) => !self.text.needs_splitting && segment.width(0) != self.width().into(),
        }
    }

    /// This cell if it is one visible column, or else `fallback` with its style and link.
    pub(crate) fn narrow_or(self, fallback: char) -> Self {
        match self.segment() {
            Segment::Cluster(_, false) => self,
            _ => Self { style: self.style, link: self.link, ..fallback.into() },
        }
    }
}

impl Default for Cell {
    /// A plain space.
    fn default() -> Self {
        Self::from(' ')
    }
}

impl From<char> for Cell {
    #[inline]
    fn from(c: char) -> Self {
        let Some(is_wide) = text::base_width(c) else {
            return Self::new(c.encode_utf8(&mut [0; 4]));
        };
        let mut text = Cluster::new();
        text.push(c);
        Self { text, is_wide, style: Style::new(), link: None, tile: None }
    }
}

/// A space in that style.
impl From<Style> for Cell {
    fn from(style: Style) -> Self {
        Self::default().with_style(style)
    }
}

impl From<&Cell> for Cell {
    fn from(cell: &Cell) -> Self {
        cell.clone()
    }
}
