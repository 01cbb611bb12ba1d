use core::fmt;

use crate::Position;

/// A number of rows and columns. A `(rows, cols)` pair converts into one.
///
/// It displays the way people write terminal sizes, with the columns first.
///
/// ```
/// # use ttyflow_geometry::Size;
/// assert_eq!(Size::new(24, 80).to_string(), "80x24");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Size {
    rows: u16,
    cols: u16,
}

impl Size {
    /// `rows` rows of `cols` columns.
    #[inline]
    pub const fn new(rows: u16, cols: u16) -> Self {
        Self { rows, cols }
    }

    /// The height.
    #[inline]
    pub const fn rows(self) -> u16 {
        self.rows
    }

    /// The width.
    #[inline]
    pub const fn cols(self) -> u16 {
        self.cols
    }

    /// Whether there are no cells.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.rows == 0 || self.cols == 0
    }

    /// Whether an area of this size has a cell at `position`.
    #[inline]
    pub fn contains(self, position: impl Into<Position>) -> bool {
        let position = position.into();
        position.row() < self.rows && position.col() < self.cols
    }

    /// This size, cut down on each side to that of `limit`.
    #[must_use]
    #[inline]
    pub fn limited_to(self, limit: Self) -> Self {
        Self::new(self.rows.min(limit.rows), self.cols.min(limit.cols))
    }
}

impl From<(u16, u16)> for Size {
    #[inline]
    fn from((rows, cols): (u16, u16)) -> Self {
        Self::new(rows, cols)
    }
}

impl From<Size> for (u16, u16) {
    #[inline]
    fn from(size: Size) -> Self {
        (size.rows, size.cols)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.cols, self.rows)
    }
}
