//! Characters, in any encoding.

use std::iter;

use ttyflow_terminfo::{Decoded, Encoding};

/// Whether bytes beyond ASCII are read as UTF-8.
#[inline]
pub(crate) fn is_utf8(encoding: Encoding) -> bool {
    matches!(encoding, Encoding::Utf8 | Encoding::Ascii)
}

/// Each character of `bytes` with its length. Bytes that are no whole character give U+FFFD.
pub(crate) fn characters(
    mut bytes: &[u8],
    encoding: Encoding,
) -> impl Iterator<Item = (char, usize)> {
    iter::from_fn(move || {
        let (c, length) = match encoding.decode(bytes) {
            Decoded::Char(c, length) => (c, length),
            Decoded::Invalid(length) => (char::REPLACEMENT_CHARACTER, length),
            Decoded::Incomplete => (char::REPLACEMENT_CHARACTER, bytes.len()),
        };
        bytes = &bytes[length..];
        (length > 0).then_some((c, length))
    })
}

/// The length of `bytes` without an unfinished character at the end.
pub(crate) fn whole_length(bytes: &[u8], encoding: Encoding) -> usize {
    // UTF-8 can be read from any byte. In other sets a second byte may look like a first.
    let last_few = bytes.len().saturating_sub(Encoding::MAX_CHAR_LEN);
    let mut length = if encoding.is_double_byte() { 0 } else { last_few };
    while let Decoded::Char(_, more) | Decoded::Invalid(more) = encoding.decode(&bytes[length..]) {
        length += more;
    }
    length
}

/// Whether `byte`, which may be an 8-bit control elsewhere, is or begins a character here.
///
/// KOI8-R, GBK and Shift_JIS use such bytes for text. In UTF-8 they never begin a character.
pub(crate) fn hides_control(byte: u8, encoding: Encoding) -> bool {
    matches!(byte, 0x80..=0x9f)
        && match encoding.decode(&[byte]) {
            Decoded::Char(c, _) => !c.is_control() && encoding.encode(c, &mut [0; 4]).is_some(),
            Decoded::Incomplete => true,
            Decoded::Invalid(_) => false,
        }
}

/// The whole, valid UTF-8 character of two or more bytes that `bytes` start with.
#[inline]
pub(crate) fn multibyte(bytes: &[u8]) -> Option<(char, usize)> {
    let bits = |byte: u8, mask: u8, shift: u32| u32::from(byte & mask) << shift;
    let (value, least, length) = match *bytes {
        [a @ 0xc0..=0xdf, b @ 0x80..=0xbf, ..] => (bits(a, 0x1f, 6) | bits(b, 0x3f, 0), 0x80, 2),
        [a @ 0xe0..=0xef, b @ 0x80..=0xbf, c @ 0x80..=0xbf, ..] => {
            (bits(a, 0x0f, 12) | bits(b, 0x3f, 6) | bits(c, 0x3f, 0), 0x800, 3)
        }
        [a @ 0xf0..=0xf7, b @ 0x80..=0xbf, c @ 0x80..=0xbf, d @ 0x80..=0xbf, ..] => {
            let high = bits(a, 0x07, 18) | bits(b, 0x3f, 12);
            (high | bits(c, 0x3f, 6) | bits(d, 0x3f, 0), 0x1_0000, 4)
        }
        _ => return None,
    };
    Some((char::from_u32(value).filter(|_| value >= least)?, length))
}
