//! Guesses what repainting would cost, which decides whether moving text is worth it.

use super::span::{equal_prefix, equal_suffix};
use crate::storage::PackedCell;
use crate::style::Pen;

/// Typical lengths in bytes.
pub(super) const MOTION: isize = 4;
const PEN_CHANGE: isize = 6;
const ERASURE: isize = 4;

/// About how many bytes it takes to paint `wanted` over `shown`.
pub(super) fn over(wanted: &[PackedCell], shown: &[PackedCell]) -> isize {
    if PackedCell::all_equal(wanted, shown) {
        return 0;
    }
    let mut tally = Tally::default();
    let mut col = equal_prefix(wanted, shown);
    let end = wanted.len() - equal_suffix(&wanted[col..], &shown[col..]);
    let wanted = &wanted[..end];
    let shown = &shown[..end];
    while col < end {
        tally.add(wanted[col], shown[col]);
        col += 1;
        if tally.gap >= MOTION {
            col += equal_prefix(&wanted[col..], &shown[col..]);
        }
    }
    tally.cost
}

/// About how many bytes it takes to paint `wanted` where there is nothing but `blank`.
pub(super) fn over_blank(wanted: &[PackedCell], blank: PackedCell) -> isize {
    let mut tally = Tally::default();
    let end = wanted.iter().rposition(|&cell| cell != blank).map_or(0, |last| last + 1);
    wanted[..end].iter().for_each(|&cell| tally.add(cell, blank));
    tally.cost
}

/// Estimates [`over`] from a few samples, if those show that the two have little in common.
pub(super) fn over_unrelated(wanted: &[PackedCell], shown: &[PackedCell]) -> Option<isize> {
    const SAMPLES: usize = 8;
    if wanted.len() < 3 * SAMPLES {
        return None;
    }
    let mut differing = 0;
    let mut bytes = 0;
    for sample in 0..SAMPLES {
        let col = (2 * sample + 1) * wanted.len() / (2 * SAMPLES);
        let differs = !wanted[col].has_glyph_of(shown[col]);
        differing += usize::from(differs);
        bytes += isize::from(differs & !wanted[col].is_space()) * text_cost(wanted[col]);
    }
    (2 * differing >= SAMPLES).then(|| MOTION + ERASURE + bytes * (wanted.len() / SAMPLES) as isize)
}

fn text_cost(cell: PackedCell) -> isize {
    1 + 2 * isize::from(cell.ascii().is_none()) - 3 * isize::from(cell.is_tail())
}

struct Tally {
    cost: isize,
    /// The cells passed over since the last that differed.
    gap: isize,
    blanks: isize,
    pen: Pen,
}

impl Default for Tally {
    fn default() -> Self {
        Self { cost: 0, gap: MOTION, blanks: 0, pen: Pen::PLAIN }
    }
}

impl Tally {
    #[inline(always)]
    fn add(&mut self, wanted: PackedCell, shown: PackedCell) {
        let pen = wanted.pen();
        if wanted.has_glyph_of(shown)
            && (pen == shown.pen() || wanted.is_space() && pen.on_blank() == shown.pen().on_blank())
        {
            self.gap += 1;
            return;
        }
        // Spaces that follow one another are erased together.
        self.blanks = (self.blanks + 1) * isize::from(wanted.is_space() & (pen == self.pen));
        let text = self.gap.min(MOTION) + text_cost(wanted);
        self.cost += isize::from(self.blanks <= ERASURE) * text;
        self.cost += isize::from(pen != self.pen) * PEN_CHANGE;
        self.gap = 0;
        self.pen = pen;
    }
}
