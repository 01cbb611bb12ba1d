use core::fmt;

use crate::{Position, Size};

/// A rectangle of cells. A [`Size`] converts into one at the origin.
///
/// ```
/// # use ttyflow_geometry::{Position, Rect, Size};
/// let popup = Rect::from(Size::new(24, 80)).centered((4, 20));
/// assert_eq!(popup, Rect::new((10, 30), (4, 20)));
/// assert!(popup.contains(Position::new(13, 49)));
/// assert!(!popup.contains(Position::new(14, 49)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    position: Position,
    size: Size,
}

impl Rect {
    /// The rectangle of `size` whose top left cell is `position`.
    ///
    /// The position comes first, unlike in `newwin` of curses.
    #[inline]
    pub fn new(position: impl Into<Position>, size: impl Into<Size>) -> Self {
        Self { position: position.into(), size: size.into() }
    }

    /// The top left cell.
    #[inline]
    pub const fn position(self) -> Position {
        self.position
    }

    /// The number of rows and columns.
    #[inline]
    pub const fn size(self) -> Size {
        self.size
    }

    /// The first row.
    #[inline]
    pub const fn top(self) -> u16 {
        self.position.row()
    }

    /// The first column.
    #[inline]
    pub const fn left(self) -> u16 {
        self.position.col()
    }

    /// The row after the last.
    #[inline]
    pub const fn bottom(self) -> u16 {
        self.top().saturating_add(self.size.rows())
    }

    /// The column after the last.
    #[inline]
    pub const fn right(self) -> u16 {
        self.left().saturating_add(self.size.cols())
    }

    /// Whether `position` lies inside.
    #[inline]
    pub fn contains(self, position: impl Into<Position>) -> bool {
        position.into().relative_to(self.position).is_some_and(|inner| self.size.contains(inner))
    }

    /// The cells that both rectangles cover. Its size is empty if there are none.
    ///
    /// ```
    /// # use ttyflow_geometry::Rect;
    /// let shared = Rect::new((0, 0), (4, 4)).intersection(Rect::new((3, 1), (9, 2)));
    /// assert_eq!(shared, Rect::new((3, 1), (1, 2)));
    /// ```
    #[must_use]
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        let top = self.top().max(other.top());
        let left = self.left().max(other.left());
        let rows = self.bottom().min(other.bottom()).saturating_sub(top);
        let cols = self.right().min(other.right()).saturating_sub(left);
        Self::new((top, left), (rows, cols))
    }

    /// A rectangle in the middle of this one, of `size` or as much of it as fits.
    #[must_use]
    #[inline]
    pub fn centered(self, size: impl Into<Size>) -> Self {
        let size = size.into().limited_to(self.size);
        let margin = Position::new(
            (self.size.rows() - size.rows()) / 2,
            (self.size.cols() - size.cols()) / 2,
        );
        Self::new(self.position.offset(margin), size)
    }

    /// This rectangle without `rows` rows at its top and at its bottom, and `cols` columns at each
    /// side. If that leaves nothing, the result is empty and lies in the middle.
    ///
    /// ```
    /// # use ttyflow_geometry::Rect;
    /// let frame = Rect::new((0, 0), (10, 40));
    /// assert_eq!(frame.inset(1, 2), Rect::new((1, 2), (8, 36)));
    /// assert!(frame.inset(7, 0).size().is_empty());
    /// ```
    #[must_use]
    #[inline]
    pub const fn inset(self, rows: u16, cols: u16) -> Self {
        let margin =
            Position::new(min(rows, self.size.rows() / 2), min(cols, self.size.cols() / 2));
        let size = Size::new(
            self.size.rows().saturating_sub(rows.saturating_mul(2)),
            self.size.cols().saturating_sub(cols.saturating_mul(2)),
        );
        Self { position: self.position.offset(margin), size }
    }

    /// The first `rows` rows, or as many as there are, and then the rest.
    ///
    /// Each of the four splits returns the part that was split off first.
    ///
    /// ```
    /// # use ttyflow_geometry::{Rect, Size};
    /// let (title, rest) = Rect::from(Size::new(24, 80)).split_top(1);
    /// let (status, rest) = rest.split_bottom(1);
    /// let (list, detail) = rest.split_left(30);
    /// assert_eq!(title, Rect::new((0, 0), (1, 80)));
    /// assert_eq!(status, Rect::new((23, 0), (1, 80)));
    /// assert_eq!(list, Rect::new((1, 0), (22, 30)));
    /// assert_eq!(detail, Rect::new((1, 30), (22, 50)));
    /// ```
    #[must_use]
    #[inline]
    pub const fn split_top(self, rows: u16) -> (Self, Self) {
        let rows = min(rows, self.size.rows());
        let top = Self { size: Size::new(rows, self.size.cols()), ..self };
        let rest = Self {
            position: self.position.offset(Position::new(rows, 0)),
            size: Size::new(self.size.rows() - rows, self.size.cols()),
        };
        (top, rest)
    }

    /// The last `rows` rows, or as many as there are, and then the rest.
    ///
    /// ```
    /// # use ttyflow_geometry::Rect;
    /// let (status, rest) = Rect::new((0, 0), (24, 80)).split_bottom(1);
    /// assert_eq!((status.top(), rest.bottom()), (23, 23));
    /// ```
    #[must_use]
    #[inline]
    pub const fn split_bottom(self, rows: u16) -> (Self, Self) {
        let (rest, bottom) = self.split_top(self.size.rows().saturating_sub(rows));
        (bottom, rest)
    }

    /// The first `cols` columns, or as many as there are, and then the rest.
    ///
    /// ```
    /// # use ttyflow_geometry::Rect;
    /// let (gutter, text) = Rect::new((0, 0), (24, 80)).split_left(4);
    /// assert_eq!((gutter.right(), text.left()), (4, 4));
    /// ```
    #[must_use]
    #[inline]
    pub const fn split_left(self, cols: u16) -> (Self, Self) {
        let cols = min(cols, self.size.cols());
        let left = Self { size: Size::new(self.size.rows(), cols), ..self };
        let rest = Self {
            position: self.position.offset(Position::new(0, cols)),
            size: Size::new(self.size.rows(), self.size.cols() - cols),
        };
        (left, rest)
    }

    /// The last `cols` columns, or as many as there are, and then the rest.
    ///
    /// ```
    /// # use ttyflow_geometry::Rect;
    /// let (scrollbar, text) = Rect::new((0, 0), (24, 80)).split_right(1);
    /// assert_eq!((scrollbar.left(), text.right()), (79, 79));
    /// ```
    #[must_use]
    #[inline]
    pub const fn split_right(self, cols: u16) -> (Self, Self) {
        let (rest, right) = self.split_left(self.size.cols().saturating_sub(cols));
        (right, rest)
    }
}

/// `Ord::min` cannot be called in a constant.
const fn min(a: u16, b: u16) -> u16 {
    if a < b { a } else { b }
}

impl From<Size> for Rect {
    #[inline]
    fn from(size: Size) -> Self {
        Self::new(Position::ORIGIN, size)
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.size, self.position)
    }
}
