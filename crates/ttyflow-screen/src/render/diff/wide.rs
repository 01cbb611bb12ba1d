//! Erases a wide character before its left half is written over.
//!
//! In a row that has just scrolled, xterm keeps the right half. It then takes that half for a part
//! of the new character to its left, and blanks both when the half is written over or erased.

use std::ops::Range;

use super::Row;
use crate::Encoding;
use crate::render::capabilities::NEVER;
use crate::storage::PackedCell;

impl Row<'_, '_> {
    /// Erases each wide character whose right half is in `cols`, unless another takes its place.
    pub(super) fn erase_cut_wide_chars(&mut self, mut cols: Range<usize>) {
        let can_erase = self.emitter.can.editing.erase.cost([2]) < NEVER;
        let encoding = self.emitter.settings.encoding;
        let has_wide_chars = encoding == Encoding::Utf8 || encoding.is_double_byte();
        if !can_erase || !has_wide_chars {
            return;
        }
        let palette = self.emitter.palette();
        // From right to left, so that the cursor ends where writing begins.
        while let Some(last) = cols.clone().rfind(|&col| self.is_cut_at(col)) {
            // The changed cells before it are about to be written anyway.
            let is_right = |&col: &usize| palette.look_alike(self.wanted[col], self.shown[col]);
            let start = (cols.start..last).rfind(is_right).map_or(cols.start, |col| col + 1);
            let look = self.emitter.erasable_look(self.wanted[start].blanked()).unwrap_or_default();
            // An unknown cell may be a left half too. Erasing that alone would strand the right one.
            let may_be_head = self.wanted[last].is_wide() && self.shown[last + 1].may_be_tail();
            let end = last + 1 + usize::from(may_be_head);
            self.emitter.move_to(self.index, start, &[]);
            self.emitter.erase(end - start, look);
            self.shown[start..end].fill(PackedCell::space(look));
            cols.end = start;
        }
    }

    fn is_cut_at(&self, col: usize) -> bool {
        self.shown[col].may_be_tail() && !self.wanted[col].is_tail()
    }
}
