//! What a batch takes on a link that is compressed.
//!
//! Counted as they were written, frames that compress well would make the link seem many times
//! faster than it is, and the first few that do not would fill it for a second.

/// The transport compresses a batch only after it has been paced, so the latest stand in for it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Compression {
    /// Sums of bytes, in which each report halves the weight of those before it.
    written: u64,
    carried: u64,
}

impl Compression {
    pub(super) fn note(&mut self, written: usize, carried: usize) {
        self.written = (self.written / 2).saturating_add(written as u64);
        self.carried = (self.carried / 2).saturating_add(carried.max(1) as u64);
    }

    /// About how many bytes the link carries for `length` that are written.
    pub(super) fn carried(self, length: usize) -> u64 {
        if self.carried >= self.written {
            return length as u64;
        }
        (length as u64).saturating_mul(self.carried).div_ceil(self.written)
    }
}
