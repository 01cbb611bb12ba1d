use core::fmt;

/// The place of a cell. A `(row, col)` pair converts into one.
///
/// ```
/// # use ttyflow_geometry::Position;
/// assert_eq!(Position::from((2, 10)).col(), 10);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    row: u16,
    col: u16,
}

impl Position {
    /// The top left cell.
    pub const ORIGIN: Self = Self::new(0, 0);

    /// The cell `row` rows down and `col` columns across.
    #[inline]
    pub const fn new(row: u16, col: u16) -> Self {
        Self { row, col }
    }

    /// Rows from the top.
    #[inline]
    pub const fn row(self) -> u16 {
        self.row
    }

    /// Columns from the left.
    #[inline]
    pub const fn col(self) -> u16 {
        self.col
    }

    /// This position moved down and right by `by`, stopping at `u16::MAX`.
    #[must_use]
    #[inline]
    pub const fn offset(self, by: Self) -> Self {
        Self::new(self.row.saturating_add(by.row), self.col.saturating_add(by.col))
    }

    /// This position as seen from `origin`, or `None` if it lies above or left of it.
    #[inline]
    pub fn relative_to(self, origin: Self) -> Option<Self> {
        Some(Self::new(self.row.checked_sub(origin.row)?, self.col.checked_sub(origin.col)?))
    }
}

impl From<(u16, u16)> for Position {
    #[inline]
    fn from((row, col): (u16, u16)) -> Self {
        Self::new(row, col)
    }
}

impl From<Position> for (u16, u16) {
    #[inline]
    fn from(position: Position) -> Self {
        (position.row, position.col)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "row {}, column {}", self.row, self.col)
    }
}
