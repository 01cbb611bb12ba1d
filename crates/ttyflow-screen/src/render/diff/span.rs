//! Finds where two rows differ.

use std::ops::Range;

use crate::render::palette::Palette;
use crate::storage::{Grid, PackedCell};

/// So many cells are compared at once, which the compiler does with vector instructions.
const BLOCK: usize = 4;

/// Does [`narrow`] for a row of two grids, without copying a shared row that needs no change.
#[inline]
pub(in crate::render) fn narrow_row(
    palette: &Palette,
    wanted: &Grid,
    shown: &mut Grid,
    row: usize,
    within: Range<usize>,
) -> Option<Range<usize>> {
    if shown.has_cells_of(row, wanted, row, within.clone()) {
        return None;
    }
    let end = within.end.min(wanted.extent(row).max(shown.extent(row)));
    let (new, old) = (wanted.row(row), shown.row(row));
    let span = unequal_part(new, old, within.start..end);
    if [span.start, span.end - 1].iter().any(|&col| palette.look_alike(new[col], old[col])) {
        return narrow(palette, new, shown.row_mut(row), span);
    }
    Some(in_whole_cells(new, span))
}

/// The part of `within` from the first visible difference to the last, in whole cells.
///
/// Differences that cannot be seen are copied to `shown`, so that they are not looked at again.
pub(in crate::render) fn narrow(
    palette: &Palette,
    wanted: &[PackedCell],
    shown: &mut [PackedCell],
    within: Range<usize>,
) -> Option<Range<usize>> {
    let Range { mut start, mut end } = unequal_part(wanted, shown, within);
    while start < end && palette.look_alike(wanted[start], shown[start]) {
        shown[start] = wanted[start];
        start += 1;
    }
    if start == end {
        return None;
    }
    while palette.look_alike(wanted[end - 1], shown[end - 1]) {
        end -= 1;
        shown[end] = wanted[end];
    }
    Some(in_whole_cells(wanted, start..end))
}

/// The part of `within` from the first difference to the last.
#[inline]
pub(super) fn unequal_part(
    a: &[PackedCell],
    b: &[PackedCell],
    within: Range<usize>,
) -> Range<usize> {
    let start = within.start + equal_prefix(&a[within.clone()], &b[within.clone()]);
    start..within.end - equal_suffix(&a[start..within.end], &b[start..within.end])
}

#[inline]
fn in_whole_cells(row: &[PackedCell], Range { start, end }: Range<usize>) -> Range<usize> {
    start - usize::from(row[start].is_tail())..end - 1 + row[end - 1].width()
}

/// How many cells are the same at the start of two runs.
#[inline]
pub(super) fn equal_prefix(a: &[PackedCell], b: &[PackedCell]) -> usize {
    let blocks = a.as_chunks::<BLOCK>().0.iter().zip(b.as_chunks::<BLOCK>().0);
    let whole = BLOCK * blocks.take_while(|(a, b)| PackedCell::blocks_equal(a, b)).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}

/// How many cells are the same at the end of two runs.
#[inline]
pub(super) fn equal_suffix(a: &[PackedCell], b: &[PackedCell]) -> usize {
    let blocks = a.as_rchunks::<BLOCK>().1.iter().rev().zip(b.as_rchunks::<BLOCK>().1.iter().rev());
    let whole = BLOCK * blocks.take_while(|(a, b)| PackedCell::blocks_equal(a, b)).count();
    let a = &a[..a.len() - whole];
    let b = &b[..b.len() - whole];
    whole + a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()
}
