//! A row of the screen, which stays packed for as long as text is only added at its end.
//!
//! That holds for nearly every row of a flood. Such a row is never spread into cells, and goes to
//! the history as one copy of its bytes.

use std::borrow::Cow;

use crate::packed::{Packer, unpack};
use crate::row::Row;

#[derive(Clone, Debug)]
pub(crate) enum Line {
    Packed(Packer),
    Cells(Row),
}

impl Default for Line {
    fn default() -> Self {
        Self::Packed(Packer::default())
    }
}

impl Line {
    pub(crate) fn row(&self) -> Cow<'_, Row> {
        match self {
            Self::Packed(packer) => Cow::Owned(unpack(packer.bytes(), packer.is_wrapped)),
            Self::Cells(row) => Cow::Borrowed(row),
        }
    }

    #[inline]
    pub(crate) fn row_mut(&mut self) -> &mut Row {
        match self {
            Self::Cells(row) => row,
            Self::Packed(_) => self.spread(),
        }
    }

    #[cold]
    fn spread(&mut self) -> &mut Row {
        *self = Self::Cells(self.row().into_owned());
        self.row_mut()
    }

    /// The packer, filled up to `col`, if what is written from there on can be added to it.
    #[inline]
    pub(crate) fn packer_at(&mut self, col: usize) -> Option<&mut Packer> {
        let Self::Packed(packer) = self else { return None };
        packer.fill_to(col).then_some(packer)
    }

    pub(crate) fn is_wrapped(&self) -> bool {
        match self {
            Self::Packed(packer) => packer.is_wrapped,
            Self::Cells(row) => row.is_wrapped,
        }
    }

    /// Whether it is packed, and has nothing from `col` on.
    pub(crate) fn ends_before(&self, col: usize) -> bool {
        matches!(self, Self::Packed(packer) if packer.cols() <= col && !packer.is_wrapped)
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        match self {
            Self::Packed(packer) => packer.clear(),
            Self::Cells(_) => *self = Self::default(),
        }
    }
}
