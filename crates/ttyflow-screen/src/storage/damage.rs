use std::ops::Range;

/// The columns of each row that may have changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Damage {
    spans: Vec<(u16, u16)>,
    /// No row outside these is damaged.
    rows: Range<usize>,
    /// A block that is known to be damaged all over, so that damaging it again is free. Without
    /// this, each scroll or resize of a tall canvas would visit every row.
    solid: Block,
}

#[derive(Clone, Debug, Default)]
struct Block {
    rows: Range<usize>,
    cols: Range<usize>,
}

impl Block {
    fn cells(&self) -> usize {
        self.rows.len() * self.cols.len()
    }

    /// Gives up `row`, and the smaller of the parts above and below it.
    #[inline]
    fn exclude(&mut self, row: usize) {
        if !self.rows.contains(&row) {
            return;
        }
        if row - self.rows.start < self.rows.end - row {
            self.rows.start = row + 1;
        } else {
            self.rows.end = row;
        }
    }
}

const CLEAN: (u16, u16) = (u16::MAX, 0);

impl Damage {
    pub(crate) fn new(rows: usize) -> Self {
        Self { spans: vec![CLEAN; rows], ..Self::default() }
    }

    pub(crate) fn everywhere(rows: usize, cols: usize) -> Self {
        let mut damage = Self::new(rows);
        damage.add_block(0..rows, 0..cols);
        damage
    }

    /// Changes the number of rows. New ones are clean.
    pub(crate) fn set_rows(&mut self, rows: usize) {
        self.spans.resize(rows, CLEAN);
        self.rows.end = self.rows.end.min(rows);
        self.solid.rows.end = self.solid.rows.end.min(rows);
        self.trim();
        if self.rows.is_empty() {
            self.rows = 0..0;
        }
    }

    /// Damages `cols` of each of `rows`.
    pub(crate) fn add_block(&mut self, rows: Range<usize>, cols: Range<usize>) {
        let solid = &self.solid;
        let mut known = solid.rows.start.max(rows.start)..solid.rows.end.min(rows.end);
        if known.is_empty() || cols.start < solid.cols.start || cols.end > solid.cols.end {
            known = rows.start..rows.start;
        }
        if rows.is_empty() || cols.is_empty() {
            return;
        }
        for unknown in [rows.start..known.start, known.end..rows.end] {
            for span in &mut self.spans[unknown] {
                *span = (span.0.min(cols.start as u16), span.1.max(cols.end as u16));
            }
        }
        self.include(rows.clone());
        let block = Block { rows, cols };
        if block.cells() > self.solid.cells() {
            self.solid = block;
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, row: usize, cols: Range<usize>) {
        if cols.is_empty() {
            return;
        }
        let span = &mut self.spans[row];
        let was_clean = span.1 == CLEAN.1;
        *span = (span.0.min(cols.start as u16), span.1.max(cols.end as u16));
        if was_clean {
            self.include(row..row + 1);
        }
    }

    #[inline]
    fn include(&mut self, rows: Range<usize>) {
        self.rows = match self.rows.is_empty() {
            true => rows,
            false => self.rows.start.min(rows.start)..self.rows.end.max(rows.end),
        };
    }

    /// Adds all of `other`, which has no more rows than this.
    pub(crate) fn merge(&mut self, other: &Self) {
        if !other.is_empty() {
            for (ours, theirs) in
                self.spans[other.rows()].iter_mut().zip(&other.spans[other.rows()])
            {
                *ours = (ours.0.min(theirs.0), ours.1.max(theirs.1));
            }
            self.include(other.rows());
        }
    }

    /// A range that holds every damaged row, and starts and ends with one.
    pub(crate) fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The damaged columns of `row` that lie `within` a range.
    pub(crate) fn cols(&self, row: usize, within: Range<usize>) -> Option<Range<usize>> {
        let (start, end) = self.spans[row];
        let cols = within.start.max(start.into())..within.end.min(end.into());
        (!cols.is_empty()).then_some(cols)
    }

    pub(crate) fn has(&self, row: usize) -> bool {
        self.spans[row] != CLEAN
    }

    /// Makes `cols` all the damage to `row`.
    pub(crate) fn replace(&mut self, row: usize, cols: Option<Range<usize>>) {
        self.spans[row] = CLEAN;
        self.solid.exclude(row);
        match cols {
            Some(cols) => self.add(row, cols),
            None => self.trim(),
        }
    }

    /// Forgets the damage to `cols`, unless there is more on both sides of them.
    pub(crate) fn remove(&mut self, row: usize, cols: Range<usize>) {
        self.solid.exclude(row);
        let span = &mut self.spans[row];
        match (cols.start <= span.0.into(), cols.end >= span.1.into()) {
            (true, true) => *span = CLEAN,
            (true, false) => span.0 = span.0.max(cols.end as u16),
            (false, true) => span.1 = span.1.min(cols.start as u16),
            (false, false) => {}
        }
        self.trim();
    }

    fn trim(&mut self) {
        while !self.rows.is_empty() && self.spans[self.rows.start] == CLEAN {
            self.rows.start += 1;
        }
        while !self.rows.is_empty() && self.spans[self.rows.end - 1] == CLEAN {
            self.rows.end -= 1;
        }
    }

    pub(crate) fn clear(&mut self) {
        self.spans[self.rows.clone()].fill(CLEAN);
        self.rows = 0..0;
        self.solid = Block::default();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_damages_what_its_rows_would_one_by_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut rows = 8;
        let mut blockwise = Damage::new(rows);
        let mut rowwise = Damage::new(rows);
        for _ in 0..20_000 {
            let row = random.usize(..rows);
            let cols = random.usize(..3)..random.usize(2..6);
            match random.u8(..12) {
                0..5 => {
                    let block = row..random.usize(row..=rows);
                    block.clone().for_each(|row| rowwise.add(row, cols.clone()));
                    blockwise.add_block(block, cols);
                }
                change => {
                    if change == 5 {
                        rows = random.usize(1..12);
                    }
                    for damage in [&mut blockwise, &mut rowwise] {
                        match change {
                            5 => damage.set_rows(rows),
                            6 => damage.clear(),
                            7 => damage.replace(row, None),
                            _ => damage.remove(row, cols.clone()),
                        }
                    }
                }
            }
            assert_eq!(blockwise.spans, rowwise.spans);
        }
    }
}
