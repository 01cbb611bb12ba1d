//! One supply of cells for many terminals, whose peers choose their own sizes.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ttyflow_screen::Size;

/// No terminal is cut to less than this, which programs take for granted.
const STANDARD: Size = Size::new(24, 80);

/// Each terminal is sure of its share, so those that came first cannot starve it. What it wants
/// beyond that comes out of the spare cells, for as long as there are any.
#[derive(Debug)]
pub struct CellBudget {
    share: usize,
    spare: AtomicUsize,
}

impl CellBudget {
    /// A `share` of less than 80x24 is raised to that.
    pub fn new(share: usize, spare: usize) -> Self {
        Self { share: share.max(cells(STANDARD)), spare: spare.into() }
    }
}

/// The spare cells that one terminal has taken. It keeps them when it shrinks, since a window that
/// the application is not drawing in keeps its cells too.
#[derive(Debug)]
pub(crate) struct CellClaim {
    budget: Arc<CellBudget>,
    taken: usize,
}

impl CellClaim {
    pub(crate) fn new(budget: Arc<CellBudget>) -> Self {
        Self { budget, taken: 0 }
    }

    /// Takes the cells for `wanted`, and returns as much of that size as there were cells for.
    pub(crate) fn grant(&mut self, wanted: Size) -> Size {
        let CellBudget { share, spare } = &*self.budget;
        let missing = cells(wanted).saturating_sub(share.saturating_add(self.taken));
        let take = |left: usize| Some(left.saturating_sub(missing));
        let (Ok(left) | Err(left)) = spare.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take);
        self.taken += missing.min(left);
        cut(wanted, share.saturating_add(self.taken))
    }
}

impl Drop for CellClaim {
    fn drop(&mut self) {
        self.budget.spare.fetch_add(self.taken, Ordering::Relaxed);
    }
}

fn cells(size: Size) -> usize {
    usize::from(size.rows()) * usize::from(size.cols())
}

/// Shrinks both sides alike until `size` has at most `most` cells, which [`STANDARD`] has.
fn cut(size: Size, most: usize) -> Size {
    if cells(size) <= most {
        return size;
    }
    let least = size.limited_to(STANDARD);
    let (all_rows, all_cols) = (usize::from(size.rows()), usize::from(size.cols()));
    let rows = (most as u64 * all_rows as u64 / all_cols as u64).isqrt() as usize;
    let rows = rows.clamp(least.rows().into(), all_rows.min(most / usize::from(least.cols())));
    Size::new(rows as u16, all_cols.min(most / rows) as u16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_size_fits_and_keeps_the_standard_sides() {
        let sides = [1, 2, 23, 24, 25, 79, 80, 81, 200, 500, 2048, 4096];
        for size in sides.iter().flat_map(|&rows| sides.map(|cols| Size::new(rows, cols))) {
            for most in [1920, 1921, 4000, 99_999] {
                let cut = cut(size, most);
                assert!(cells(cut) <= most, "{cut} of {size}");
                assert_eq!(cut.limited_to(size), cut);
                assert_eq!(cut.limited_to(STANDARD), size.limited_to(STANDARD));
            }
        }
    }

    #[test]
    fn spare_cells_come_back_only_when_their_terminal_has_gone() {
        let large = Size::new(100, 200);
        let budget = Arc::new(CellBudget::new(5000, 15_000));
        let [mut first, mut second] = [(); 2].map(|()| CellClaim::new(budget.clone()));
        assert_eq!(first.grant(large), large);
        assert_eq!(first.grant(STANDARD), STANDARD);
        assert_eq!(second.grant(large), Size::new(50, 100));
        assert_eq!(first.grant(large), large);
        drop(first);
        assert_eq!(second.grant(large), large);
    }
}
