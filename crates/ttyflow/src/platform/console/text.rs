//! Converts to and from UTF-16, in pieces that may end in the middle of a character.
//!
//! The console is read and written in UTF-16, so its code pages never matter.

use std::mem;

use crate::{Decoded, Encoding};

/// Makes UTF-16 of what the renderer writes.
#[derive(Default)]
pub(crate) struct Widener {
    /// The start of a character: three bytes at most.
    unfinished: Vec<u8>,
}

impl Widener {
    pub(crate) fn push(&mut self, bytes: &[u8], encoding: Encoding, units: &mut Vec<u16>) {
        let bytes = [&mem::take(&mut self.unfinished), bytes].concat();
        let mut rest = &bytes[..];
        loop {
            let (c, length) = match encoding.decode(rest) {
                Decoded::Char(c, length) => (c, length),
                Decoded::Invalid(length) => (char::REPLACEMENT_CHARACTER, length),
                Decoded::Incomplete => return self.unfinished = rest.into(),
            };
            units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
            rest = &rest[length..];
        }
    }
}

/// Makes characters of the units that records carry.
#[derive(Default)]
pub(super) struct Narrower {
    high_surrogate: Option<u16>,
}

impl Narrower {
    /// Half a pair by itself gives U+FFFD.
    pub(super) fn push(&mut self, unit: u16) -> impl Iterator<Item = char> + use<> {
        let is_high = (0xd800..0xdc00).contains(&unit);
        let before = mem::replace(&mut self.high_surrogate, is_high.then_some(unit));
        let units = before.into_iter().chain((!is_high).then_some(unit));
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
    }
}
