//! Makes a cluster that takes several cells change as a whole.
//!
//! A terminal may have gathered its letters in fewer columns than we gave it. Then writing over
//! only some of those columns would leave a letter behind, or lose one.

use std::ops::Range;

use super::Row;
use crate::storage::PackedCell;

impl Row<'_, '_> {
    /// Forgets the shown cells of each such cluster that changes, and grows `span` to hold them.
    /// Returns whether the row has any such cluster, changed or not.
    pub(super) fn invalidate_changed_clusters(&mut self, span: &mut Range<usize>) -> bool {
        let mut has_any = false;
        let cols = self.wanted.len();
        let palette = self.emitter.palette();
        let mut start = 0;
        while start < cols {
            // The columns from `start` to `end` are tied together, in one picture or the other.
            let mut end = start + 1;
            let mut has_cluster = false;
            while end < cols {
                let lines = [self.wanted, &*self.shown];
                if lines.iter().any(|line| self.emitter.continues_cluster(line, end)) {
                    has_cluster = true;
                } else if !lines.iter().any(|line| line[end].is_tail()) {
                    break;
                }
                end += 1;
            }
            if has_cluster {
                has_any = true;
                if (start..end).any(|col| !palette.look_alike(self.wanted[col], self.shown[col])) {
                    self.shown[start..end].fill(PackedCell::UNKNOWN);
                    *span = span.start.min(start)..span.end.max(end);
                }
            }
            start = end;
        }
        has_any
    }
}
