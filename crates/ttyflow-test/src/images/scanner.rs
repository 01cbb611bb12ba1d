//! Cuts the output, which may arrive in any pieces, into text and whole sequences.
//!
//! `vte` finds where each sequence ends. Its bytes are kept here, since `vte` drops those of an APC
//! string, which is how kitty's images come.

use ttyflow_screen::emulation::SequenceEnd;
use vte::{Parser, Perform};

/// An unfinished string is given up at this length.
const LONGEST_STRING: usize = 64 << 20;

#[derive(Default)]
pub(super) struct Scanner {
    parser: Parser,
    unfinished: Vec<u8>,
}

impl Scanner {
    pub(super) fn scan(&mut self, mut bytes: &[u8], mut visit: impl FnMut(&[u8])) {
        while !bytes.is_empty() {
            let mut end = SequenceEnd::default();
            let (read, rest) =
                bytes.split_at(self.parser.advance_until_terminated(&mut end, bytes));
            bytes = rest;
            self.unfinished.extend_from_slice(read);
            let text = self.unfinished.iter().take_while(|&&byte| byte != 0x1b).count();
            visit(self.unfinished.drain(..text).as_slice());
            if end.terminated() || self.unfinished.len() > LONGEST_STRING {
                visit(self.unfinished.drain(..).as_slice());
            }
        }
    }
}
