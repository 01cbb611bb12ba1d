//! Guesses what repainting would cost, which decides whether moving text is worth it.

use std::ops::Range;

use super::span::{equal_prefix, unequal_part};
use crate::storage::PackedCell;
use crate::style::Pen;

/// Typical lengths in bytes.
pub(super) const MOTION: isize = 4;
const PEN_CHANGE: isize = 6;
const ERASURE: isize = 4;

/// About how many bytes it takes to paint `wanted` over `shown`.
pub(super) fn over(wanted: &[PackedCell], shown: &[PackedCell]) -> isize {
    let mut tally = Tally::default();
    let Range { start: mut col, end } = unequal_part(wanted, shown, 0..wanted.len());
    let wanted = &wanted[..end];
    let shown = &shown[..end];
    while col < end {
        let differs = tally.add(wanted[col], shown[col]);
        col += 1;
        if !differs && tally.gap >= MOTION {
            col += equal_prefix(&wanted[col..], &shown[col..]);
        }
    }
    tally.cost
}

/// About how many bytes it takes to paint `wanted` where there is nothing but `blank`.
pub(super) fn over_blank(wanted: &[PackedCell], blank: PackedCell) -> isize {
    let mut tally = Tally::default();
    let end = wanted.iter().rposition(|&cell| cell != blank).map_or(0, |last| last + 1);
    wanted[..end].iter().for_each(|&cell| _ = tally.add(cell, blank));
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
    if cell.ascii().is_some() { 1 } else { 3 * isize::from(!cell.is_tail()) }
}

struct Tally {
    cost: isize,
    /// The cells passed over since the last that differed, up to the cost of a motion.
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
    /// Returns whether the two differ.
    #[inline(always)]
    fn add(&mut self, wanted: PackedCell, shown: PackedCell) -> bool {
        let pen = wanted.pen();
        if wanted.has_glyph_of(shown)
            && (pen == shown.pen() || wanted.is_space() && pen.on_blank() == shown.pen().on_blank())
        {
            self.gap = MOTION.min(self.gap + 1);
            return false;
        }
        // Spaces that follow one another are erased together.
        self.blanks = if wanted.is_space() { self.blanks + 1 } else { 0 };
        if pen != self.pen {
            self.cost += PEN_CHANGE;
            self.blanks = 0;
            self.pen = pen;
        }
        if self.blanks <= ERASURE {
            self.cost += self.gap + text_cost(wanted);
        }
        self.gap = 0;
        true
    }
}
