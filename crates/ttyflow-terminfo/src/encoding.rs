//! The character sets of terminals, and conversion one character at a time.

use std::collections::HashMap;
use std::fmt;
use std::sync::LazyLock;

use encoding_rs::{self as codec, DecoderResult, EncoderResult};

/// How a terminal's bytes stand for characters.
///
/// A character that the set lacks is shown from the terminal's line-drawing set, or replaced.
///
/// ```
/// # use ttyflow_terminfo::{Decoded, Encoding};
/// let koi8 = Encoding::named("KOI8-R").unwrap();
/// assert_eq!(koi8.encode('я', &mut [0; 4]), Some(&b"\xd1"[..]));
/// assert_eq!(koi8.decode(b"\xd1!"), Decoded::Char('я', 1));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// All of Unicode.
    #[default]
    Utf8,
    /// ISO 8859-1.
    Latin1,
    /// Seven bits. A byte beyond them is read as part of UTF-8, which is the likeliest.
    Ascii,
    /// Another set, such as EUC-JP or KOI8-R, from [`Encoding::named`].
    Other(Charset),
}

/// A character set that has no variant of its own in [`Encoding`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Charset(u8);

/// The character at the start of some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decoded {
    /// The character, and how many bytes it takes.
    Char(char, usize),
    /// More bytes are needed to tell.
    Incomplete,
    /// So many bytes stand for no character.
    Invalid(usize),
}

/// The bytes that a set uses for characters beyond ASCII.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bytes {
    /// Only 0xA0 and up, as in ISO 2022, where those below are controls. The codec may be for a
    /// superset that has characters there, which such a terminal must not be sent.
    High,
    Any,
}

struct Definition {
    /// The first is the usual one.
    names: &'static [&'static str],
    codec: &'static codec::Encoding,
    bytes: Bytes,
    /// Where the codec, which follows the web, differs from Unix: Unix's character, then the codec's.
    variants: &'static [(char, char)],
    /// The characters that the codec only decodes.
    supplement: Option<&'static Supplement>,
}

type Supplement = LazyLock<HashMap<char, Vec<u8>>>;

const fn define(
    names: &'static [&'static str],
    codec: &'static codec::Encoding,
    bytes: Bytes,
) -> Definition {
    Definition { names, codec, bytes, variants: &[], supplement: None }
}

const JIS: &[(char, char)] =
    &[('〜', '～'), ('‖', '∥'), ('−', '－'), ('¢', '￠'), ('£', '￡'), ('¬', '￢')];

static JIS_X_0212: Supplement = LazyLock::new(|| decode_all(codec::EUC_JP, &[0x8f]));
static HKSCS: Supplement = LazyLock::new(|| decode_all(codec::BIG5, &[]));

/// The code of each character that is `prefix` and two more bytes.
fn decode_all(codec: &'static codec::Encoding, prefix: &[u8]) -> HashMap<char, Vec<u8>> {
    let codes = (0x8140..=0xfefe_u16).map(|code| [prefix, &code.to_be_bytes()].concat());
    let entry = |code: Vec<u8>| match decode_with(codec, &code) {
        Decoded::Char(c, len) if len == code.len() => Some((c, code)),
        _ => None,
    };
    // In reverse, so that the first of two codes for a character is kept.
    codes.rev().filter_map(entry).collect()
}

static CHARSETS: &[Definition] = &[
    define(&["iso-8859-2", "latin-2"], codec::ISO_8859_2, Bytes::High),
    define(&["iso-8859-3", "latin-3"], codec::ISO_8859_3, Bytes::High),
    define(&["iso-8859-4", "latin-4"], codec::ISO_8859_4, Bytes::High),
    define(&["iso-8859-5"], codec::ISO_8859_5, Bytes::High),
    define(&["iso-8859-6"], codec::ISO_8859_6, Bytes::High),
    define(&["iso-8859-7"], codec::ISO_8859_7, Bytes::High),
    define(&["iso-8859-8"], codec::ISO_8859_8, Bytes::High),
    define(&["iso-8859-9", "latin-5"], codec::WINDOWS_1254, Bytes::High),
    define(&["iso-8859-10", "latin-6"], codec::ISO_8859_10, Bytes::High),
    define(&["iso-8859-13", "latin-7"], codec::ISO_8859_13, Bytes::High),
    define(&["iso-8859-14", "latin-8"], codec::ISO_8859_14, Bytes::High),
    define(&["iso-8859-15", "latin-9"], codec::ISO_8859_15, Bytes::High),
    define(&["iso-8859-16", "latin-10"], codec::ISO_8859_16, Bytes::High),
    define(&["tis-620", "iso-8859-11"], codec::WINDOWS_874, Bytes::High),
    define(&["koi8-r"], codec::KOI8_R, Bytes::Any),
    Definition {
        variants: &[('╝', 'ў'), ('╬', 'Ў')],
        ..define(&["koi8-u"], codec::KOI8_U, Bytes::Any)
    },
    define(&["cp866", "ibm866"], codec::IBM866, Bytes::Any),
    define(&["cp1250", "windows-1250"], codec::WINDOWS_1250, Bytes::Any),
    define(&["cp1251", "windows-1251"], codec::WINDOWS_1251, Bytes::Any),
    define(&["cp1252", "windows-1252"], codec::WINDOWS_1252, Bytes::Any),
    define(&["cp1255", "windows-1255"], codec::WINDOWS_1255, Bytes::Any),
    Definition {
        variants: JIS,
        supplement: Some(&JIS_X_0212),
        ..define(&["euc-jp", "ujis"], codec::EUC_JP, Bytes::High)
    },
    Definition { variants: JIS, ..define(&["shift-jis", "sjis"], codec::SHIFT_JIS, Bytes::Any) },
    define(&["cp932", "windows-31j"], codec::SHIFT_JIS, Bytes::Any),
    define(&["euc-kr"], codec::EUC_KR, Bytes::High),
    define(&["cp949", "uhc"], codec::EUC_KR, Bytes::Any),
    Definition {
        variants: &[('・', '·'), ('―', '—')],
        ..define(&["gb2312", "euc-cn"], codec::GBK, Bytes::High)
    },
    define(&["gbk", "cp936"], codec::GBK, Bytes::Any),
    define(&["gb18030"], codec::GB18030, Bytes::Any),
    define(&["big5", "cp950"], codec::BIG5, Bytes::Any),
    Definition { supplement: Some(&HKSCS), ..define(&["big5-hkscs"], codec::BIG5, Bytes::Any) },
];

/// Begins a half-width kana in EUC-JP.
const SINGLE_SHIFT_2: u8 = 0x8e;

impl Encoding {
    /// The most bytes that a character takes in any encoding.
    pub const MAX_CHAR_LEN: usize = 4;

    /// The encoding with this name, as in a locale. Case and punctuation do not matter.
    pub fn named(name: &str) -> Option<Self> {
        fn letters(name: &str) -> impl Iterator<Item = u8> {
            name.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase())
        }
        Self::all().find(|it| it.names().iter().any(|known| letters(known).eq(letters(name))))
    }

    /// Every encoding that is supported.
    pub fn all() -> impl Iterator<Item = Self> {
        let others = (0..).zip(CHARSETS).map(|(index, _)| Self::Other(Charset(index)));
        [Self::Utf8, Self::Latin1, Self::Ascii].into_iter().chain(others)
    }

    /// Its usual name, in lower case.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Utf8 => &["utf-8"],
            Self::Latin1 => &["latin-1", "iso-8859-1"],
            Self::Ascii => &["ascii", "us-ascii", "ansi_x3.4-1968"],
            Self::Other(charset) => charset.definition().names,
        }
    }

    /// Whether it is one of East Asia's, other than UTF-8, in which a character can take several bytes.
    pub fn is_double_byte(self) -> bool {
        matches!(self, Self::Other(charset) if !charset.definition().codec.is_single_byte())
    }

    /// The bytes of `c`, unless the set lacks it.
    pub fn encode(self, c: char, buffer: &mut [u8; Self::MAX_CHAR_LEN]) -> Option<&[u8]> {
        let len = match self {
            _ if c.is_ascii() => c.encode_utf8(buffer).len(),
            Self::Utf8 => c.encode_utf8(buffer).len(),
            Self::Latin1 => {
                buffer[0] = u8::try_from(c).ok()?;
                1
            }
            Self::Ascii => return None,
            Self::Other(charset) => charset.encode(c, buffer)?,
        };
        Some(&buffer[..len])
    }

    /// Reads the character that `bytes` start with. An invalid one never swallows an ASCII byte
    /// that follows it, which may begin a key.
    pub fn decode(self, bytes: &[u8]) -> Decoded {
        let Some(&first) = bytes.first() else { return Decoded::Incomplete };
        let bytes = &bytes[..bytes.len().min(Self::MAX_CHAR_LEN)];
        match self {
            _ if first.is_ascii() => Decoded::Char(first.into(), 1),
            Self::Latin1 => Decoded::Char(first.into(), 1),
            Self::Utf8 | Self::Ascii => decode_utf8(bytes),
            Self::Other(charset) => charset.decode(bytes),
        }
    }
}

fn decode_utf8(bytes: &[u8]) -> Decoded {
    match bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
        Some(c) => Decoded::Char(c, c.len_utf8()),
        None => {
            let invalid = str::from_utf8(bytes).err().and_then(|error| error.error_len());
            invalid.map_or(Decoded::Incomplete, Decoded::Invalid)
        }
    }
}

impl Charset {
    fn definition(self) -> &'static Definition {
        &CHARSETS[usize::from(self.0)]
    }

    /// Returns the length.
    fn encode(self, c: char, buffer: &mut [u8]) -> Option<usize> {
        let Definition { codec, bytes, variants, supplement, .. } = self.definition();
        let c = match variants.iter().find(|&&(unix, web)| c == unix || c == web) {
            // In the double-byte sets the two look alike, so either is sent.
            Some(&(_, web)) if c == web && codec.is_single_byte() => return None,
            Some(&(_, web)) => web,
            None => c,
        };
        let mut utf8 = [0; 4];
        let (result, _, len) = codec.new_encoder().encode_from_utf8_without_replacement(
            c.encode_utf8(&mut utf8),
            buffer,
            true,
        );
        let is_in_set = match (&buffer[..len], bytes) {
            // The Japanese codecs give the yen sign the byte of a backslash.
            ([] | [..0x80], _) => false,
            ([SINGLE_SHIFT_2, _], _) if *codec == codec::EUC_JP => true,
            (encoded, Bytes::High) => encoded.iter().all(|&byte| byte >= 0xa0),
            (_, Bytes::Any) => true,
        };
        if result == EncoderResult::InputEmpty {
            return is_in_set.then_some(len);
        }
        let code = supplement.as_ref()?.get(&c)?;
        buffer[..code.len()].copy_from_slice(code);
        Some(code.len())
    }

    fn decode(self, bytes: &[u8]) -> Decoded {
        let Definition { codec, variants, .. } = self.definition();
        match decode_with(codec, bytes) {
            Decoded::Char(c, len) => {
                let variant = variants.iter().find(|&&(_, web)| web == c);
                Decoded::Char(variant.map_or(c, |&(unix, _)| unix), len)
            }
            other => other,
        }
    }
}

fn decode_with(codec: &'static codec::Encoding, bytes: &[u8]) -> Decoded {
    let mut decoder = codec.new_decoder_without_bom_handling();
    let mut utf8 = [0; 16];
    for (len, byte) in (1..).zip(bytes.chunks(1)) {
        let (result, _, written) =
            decoder.decode_to_utf8_without_replacement(byte, &mut utf8, false);
        if let DecoderResult::Malformed(invalid, _) = result {
            return Decoded::Invalid(invalid.into());
        }
        // Four codes of Big5 stand for a letter and a mark. Such a key is its letter.
        if let Decoded::Char(c, _) = decode_utf8(&utf8[..written]) {
            return Decoded::Char(c, len);
        }
    }
    Decoded::Incomplete
}

impl fmt::Debug for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.definition().names[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(name: &str) -> Encoding {
        Encoding::named(name).unwrap()
    }

    #[test]
    fn a_character_has_the_bytes_that_iconv_gives_it() {
        let samples: [(&str, char, &[u8]); 16] = [
            ("UTF8", '日', b"\xe6\x97\xa5"),
            ("ISO8859-1", 'é', b"\xe9"),
            ("iso885915", '€', b"\xa4"),
            ("koi8r", 'м', b"\xcd"),
            ("eucJP", '日', b"\xc6\xfc"),
            ("eucJP", 'ｱ', b"\x8e\xb1"),
            ("eucJP", '〜', b"\xa1\xc1"),
            ("eucJP", '丂', b"\x8f\xb0\xa1"),
            ("cp932", '～', b"\x81\x60"),
            ("KOI8-U", '╝', b"\xae"),
            ("GB2312", '・', b"\xa1\xa4"),
            ("BIG5-HKSCS", '哋', b"\x92\x5d"),
            ("SJIS", '表', b"\x95\x5c"),
            ("GBK", '乹', b"\x81q"),
            ("GB18030", '😀', b"\x94\x39\xfc\x36"),
            ("EUC-KR", '한', b"\xc7\xd1"),
        ];
        for (name, c, bytes) in samples {
            let encoding = named(name);
            assert_eq!(encoding.encode(c, &mut [0; 4]), Some(bytes), "{name}");
            assert_eq!(encoding.decode(&[bytes, b"x"].concat()), Decoded::Char(c, bytes.len()));
            assert_eq!(encoding.decode(&bytes[..bytes.len() - 1]), Decoded::Incomplete, "{name}");
        }
    }

    #[test]
    fn a_superset_adds_no_control_and_nothing_becomes_ascii() {
        for (name, c) in [("latin-5", '›'), ("euc-kr", '똠'), ("gb2312", '乹'), ("euc-jp", '¥')]
        {
            assert_eq!(named(name).encode(c, &mut [0; 4]), None, "{name}");
        }
    }

    #[test]
    fn half_a_character_does_not_swallow_an_escape() {
        for encoding in Encoding::all() {
            for first in 0x80..=0xff {
                let decoded = encoding.decode(&[first, 0x1b, b'[', b'A']);
                assert!(
                    matches!(decoded, Decoded::Char(_, 1) | Decoded::Invalid(1)),
                    "{decoded:?}"
                );
            }
        }
    }
}
