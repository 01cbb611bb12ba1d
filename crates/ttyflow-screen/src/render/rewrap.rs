//! How far the first live row is above the cursor, once the terminal has become narrower.
//!
//! Most terminals rewrap the rows that were there at the resize, so those take more lines. But the
//! notice of a resize comes late, and rows that are drawn meanwhile are clipped. Moving up too far
//! erases printed lines, while too little only leaves a stale copy. So this counts only the lines
//! that are there whichever of the recent frames was the last before the resize.

use super::settings::Settings;
use crate::Features;
use crate::storage::PackedCell;

/// The lengths of the drawn rows above the cursor, and of the cursor's row up to and with its cell
/// if the terminal is sure to move the cursor along with that text.
pub(super) struct Footprint<I> {
    pub(super) above: I,
    pub(super) through_cursor: u16,
}

impl<I: Iterator<Item = u16> + Clone> Footprint<I> {
    /// A wide character at a break takes a column more, so this may be too few but never too many.
    pub(super) fn extra_lines(self, cols: usize, settings: &Settings) -> usize {
        if !settings.has(Features::REFLOW) {
            return 0;
        }
        let extra = |length: u16| usize::from(length.saturating_sub(1)) / cols.max(1);
        self.above.chain([self.through_cursor]).map(extra).sum()
    }
}

/// The columns of a row that every terminal counts as text. Blanks may have been erased, not written.
pub(super) fn text_length(row: &[PackedCell]) -> u16 {
    let is_text = |cell: &PackedCell| !cell.is_space() && !cell.has_glyph_of(PackedCell::UNKNOWN);
    row.iter().rposition(is_text).map_or(0, |last| last as u16 + 1)
}

/// What a run of frames has in common.
#[derive(Debug, Default)]
struct Overlap {
    above: Vec<u16>,
    through_cursor: u16,
    /// Whether one of them erased the rows and drew them again.
    is_redrawn: bool,
}

impl Overlap {
    fn narrow(&mut self, footprint: Footprint<impl Iterator<Item = u16> + Clone>) {
        let rows = footprint.above.clone().count();
        let is_same_row = rows == self.above.len();
        self.through_cursor =
            if is_same_row { self.through_cursor.min(footprint.through_cursor) } else { 0 };
        self.above.truncate(rows);
        self.above.iter_mut().zip(footprint.above).for_each(|(ours, new)| *ours = new.min(*ours));
    }

    fn footprint(&self) -> Footprint<impl Iterator<Item = u16> + Clone + '_> {
        Footprint { above: self.above.iter().copied(), through_cursor: self.through_cursor }
    }
}

/// The frames that may have crossed a resize, in two generations so that old ones can be let go.
#[derive(Debug, Default)]
pub(super) struct Rewrap {
    earlier: Overlap,
    later: Overlap,
    is_resizing: bool,
}

impl Rewrap {
    pub(super) fn on_frame(
        &mut self,
        footprint: Footprint<impl Iterator<Item = u16> + Clone>,
        is_redrawn: bool,
    ) {
        self.later.narrow(footprint);
        self.later.is_redrawn |= is_redrawn;
    }

    pub(super) fn confirm_earlier(&mut self, present: Footprint<impl Iterator<Item = u16>>) {
        std::mem::swap(&mut self.earlier, &mut self.later);
        self.later.above.clear();
        self.later.above.extend(present.above);
        self.later.through_cursor = present.through_cursor;
        self.later.is_redrawn = false;
    }

    pub(super) fn set_resizing(&mut self, is_resizing: bool) {
        self.is_resizing = is_resizing;
    }

    /// The fewest lines that can be above the cursor on a terminal of `cols`, which the caller
    /// then erases.
    pub(super) fn lines_above_cursor(
        &mut self,
        present: Footprint<impl Iterator<Item = u16> + Clone>,
        cols: usize,
        settings: &Settings,
    ) -> usize {
        let rows = present.above.clone().count();
        let was_redrawn = std::mem::replace(&mut self.later.is_redrawn, true);
        if self.is_resizing || was_redrawn || self.earlier.is_redrawn {
            return rows;
        }
        self.later.narrow(present);
        self.later.narrow(self.earlier.footprint());
        rows + self.later.footprint().extra_lines(cols, settings)
    }
}
