//! Reads the replies that the decoder gives only as bytes.

use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, Engine, GeneralPurpose, GeneralPurposeConfig};
use ttyflow_input::{Decoder, Reply, Token};

use crate::error::{Error, Result};

/// Some terminals leave the padding out.
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// The index and the colour in `OSC 4 ; index ; colour ST`.
pub fn palette_entry(source: &[u8]) -> Option<(u8, [u8; 3])> {
    let text = without_terminator(after_introducer(source, b']')?)?;
    let (index, color) = str::from_utf8(text.strip_prefix(b"4;")?).ok()?.split_once(';')?;
    // A colour is written as in the reply about the background, which the decoder reads.
    let mut rgb = None;
    Decoder::default().feed(format!("\x1b]11;{color}\x07").as_bytes(), |token, _| {
        if let Token::Reply(Reply::Background { red, green, blue, .. }) = token {
            rgb = Some([red, green, blue]);
        }
    });
    index.parse().ok().zip(rgb)
}

pub(super) fn is_clipboard(source: &[u8]) -> bool {
    after_introducer(source, b']').is_some_and(|text| text.starts_with(b"52;"))
}

/// The text in `OSC 52 ; selection ; base64 ST`. Bytes that are not UTF-8 become U+FFFD.
///
/// # Errors
///
/// The reply was cut short, or is not base64.
pub fn clipboard_text(source: &[u8]) -> Result<String> {
    let text = after_introducer(source, b']').and_then(without_terminator);
    let text =
        text.ok_or(Error::Full("the clipboard holds over 512 KiB, or its text broke off"))?;
    let encoded = text.splitn(3, |&byte| byte == b';').nth(2);
    let bytes = encoded.and_then(|encoded| BASE64.decode(encoded).ok());
    let bytes = bytes.ok_or(Error::Unsupported("the terminal's clipboard reply is not base64"))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The request for a terminfo capability (XTGETTCAP).
pub fn capability_request(name: &str) -> Vec<u8> {
    let digits: String = name.bytes().map(|byte| format!("{byte:02X}")).collect();
    format!("\x1bP+q{digits}\x1b\\").into_bytes()
}

/// The value in `DCS 1 + r name = value ST`. A flag has no value, and counts as empty.
pub fn capability_value(source: &[u8]) -> Option<Vec<u8>> {
    let text = without_terminator(after_introducer(source, b'P')?)?.strip_prefix(b"1+r")?;
    let digits = text.splitn(2, |&byte| byte == b'=').nth(1).unwrap_or_default();
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let byte = |pair: &[u8]| u8::try_from(digit(pair[0])? * 16 + digit(*pair.get(1)?)?).ok();
    digits.chunks(2).map(byte).collect()
}

/// What follows ESC and `kind`, or the 8-bit control that stands for them.
pub(super) fn after_introducer(source: &[u8], kind: u8) -> Option<&[u8]> {
    source.strip_prefix(&[0x1b, kind]).or_else(|| source.strip_prefix(&[kind + 0x40]))
}

pub(super) fn without_terminator(text: &[u8]) -> Option<&[u8]> {
    match text {
        [text @ .., 0x1b, b'\\'] | [text @ .., 0x07 | 0x9c] => Some(text),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_palette_entry_has_any_terminator_and_any_number_of_digits() {
        assert_eq!(palette_entry(b"\x1b]4;9;rgb:ffff/8080/0000\x1b\\"), Some((9, [255, 128, 0])));
        assert_eq!(palette_entry(b"\x9d4;255;rgb:f/8/0\x9c"), Some((255, [255, 136, 0])));
        assert_eq!(palette_entry(b"\x1b]4;256;rgb:f/8/0\x07"), None);
        assert_eq!(palette_entry(b"\x1b]4;1;red\x07"), None);
    }

    #[test]
    fn clipboard_text_is_whole_or_an_error() {
        assert_eq!(clipboard_text(b"\x1b]52;c;aMOp\x07").unwrap(), "hé");
        assert_eq!(clipboard_text(b"\x1b]52;;aGk\x1b\\").unwrap(), "hi");
        assert_eq!(clipboard_text(b"\x1b]52;c;\x07").unwrap(), "");
        assert!(matches!(clipboard_text(b"\x1b]52;c;aGVs"), Err(Error::Full(_))));
        assert!(matches!(clipboard_text(b"\x1b]52;c;!\x07"), Err(Error::Unsupported(_))));
    }

    #[test]
    fn a_capability_is_a_value_a_flag_or_unknown() {
        assert_eq!(capability_request("Co"), b"\x1bP+q436F\x1b\\");
        assert_eq!(capability_value(b"\x1bP1+r436F=323536\x1b\\").unwrap(), b"256");
        assert_eq!(capability_value(b"\x1bP1+r5463\x1b\\").unwrap(), b"");
        for unknown in ["\x1bP0+r436F\x1b\\", "\x1bP1+r436F=323\x1b\\", ""] {
            assert_eq!(capability_value(unknown.as_bytes()), None);
        }
    }
}
