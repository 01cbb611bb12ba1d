//! What other readers of a program's output share with this crate, so that all of them agree.

use vte::{Params, Perform};

pub use crate::canvas::mark_wrap;
pub use crate::styled::{apply_sgr, link_of};
pub use crate::text::{char_width, joins, may_be_emoji, plain_width};

/// Stops `vte`'s parser after a sequence, for code that needs the sequence's own bytes: `vte` drops
/// those of an APC string. The `ESC \` that ends a string counts as a sequence.
#[derive(Debug, Default)]
pub struct SequenceEnd(bool);

impl Perform for SequenceEnd {
    fn csi_dispatch(&mut self, _: &Params, _: &[u8], _: bool, _: char) {
        self.0 = true;
    }

    fn esc_dispatch(&mut self, _: &[u8], _: bool, _: u8) {
        self.0 = true;
    }

    fn osc_dispatch(&mut self, _: &[&[u8]], ends_in_bell: bool) {
        self.0 = ends_in_bell;
    }

    fn terminated(&self) -> bool {
        self.0
    }
}
