//! The columns that a character takes.

use std::ops::RangeInclusive;

use unicode_width::UnicodeWidthChar;

use super::properties::Properties;

/// The main block of Chinese characters.
pub(crate) const IDEOGRAPHS: RangeInclusive<u32> = 0x4e00..=0x9fff;

/// The common characters that never continue a cluster, and whether they are wide. Terminals agree on
/// the width of all of these. The gaps among the symbols are emoji, which a joiner takes in.
const PLAIN: [(RangeInclusive<u32>, bool); 29] = [
    (0x20..=0x7e, false),
    // Latin, Greek and Cyrillic.
    (0xa0..=0xa8, false),
    (0xaf..=0x2ff, false),
    (0x384..=0x38a, false),
    (0x38c..=0x38c, false),
    (0x38e..=0x3a1, false),
    (0x3a3..=0x482, false),
    (0x48a..=0x52f, false),
    (0x1e00..=0x1eff, false),
    // Punctuation, arrows and mathematics.
    (0x2010..=0x2027, false),
    (0x2030..=0x203b, false),
    (0x2190..=0x2193, false),
    (0x21ab..=0x22ff, false),
    // Lines, blocks, shapes, ticks and Braille.
    (0x2500..=0x25a9, false),
    (0x25ac..=0x25b5, false),
    (0x25b7..=0x25bf, false),
    (0x25c1..=0x25fa, false),
    (0x2713..=0x2713, false),
    (0x2717..=0x271c, false),
    (0x2768..=0x2794, false),
    (0x2800..=0x28ff, false),
    // East Asian punctuation, kana, ideographs and Hangul.
    (0x3000..=0x3029, true),
    (0x3041..=0x3096, true),
    (0x30a1..=0x30fe, true),
    (IDEOGRAPHS, true),
    (0xac00..=0xd7a3, true),
    (0xff01..=0xff60, true),
    (0xffe0..=0xffe6, true),
    // The private use area, where fonts keep their icons.
    (0xe000..=0xf8ff, false),
];

/// Two bits for each character of the first plane: its width if it is [`PLAIN`], and else zero.
static PLAIN_WIDTHS: [u8; 0x4000] = {
    let mut table = [0; 0x4000];
    let mut index = 0;
    while index < PLAIN.len() {
        let (codes, is_wide) = &PLAIN[index];
        let mut code = *codes.start();
        while code <= *codes.end() {
            table[code as usize / 4] |= (1 + *is_wide as u8) << (code % 4 * 2);
            code += 1;
        }
        index += 1;
    }
    table
};

/// For a common character that never continues a cluster, and on whose width terminals agree,
/// whether it is wide.
#[inline]
pub fn plain_width(c: char) -> Option<bool> {
    let code = c as usize;
    let width = PLAIN_WIDTHS.get(code / 4)? >> (code % 4 * 2) & 3;
    (width > 0).then_some(width > 1)
}

/// The columns that `c` takes: 0, 1 or 2.
///
/// Some terminals go by `unicode-width`, while tmux, xterm and mosh go by `wcwidth`. Where the two
/// differ this is the larger, because a spare column only leaves a gap, and a missing one loses a
/// letter. The exception is the soft hyphen, which is not meant to be seen.
#[inline]
pub fn char_width(c: char) -> usize {
    Properties::of(c).width()
}

pub(super) fn look_up_width(c: char) -> usize {
    match c.width() {
        Some(0) => spacing_width(c),
        // Circled numbers on black squares, which `wcwidth` takes to be wide.
        Some(1) if matches!(c, '\u{3248}'..='\u{324f}') => 2,
        Some(width) => width.min(2),
        None => 1,
    }
}

/// What `wcwidth` gives a character to which `unicode-width` gives no column.
fn spacing_width(c: char) -> usize {
    match u32::from(c) {
        // Spacing marks (category Mc) that have the property Grapheme_Extend: first those of
        // Bengali, Oriya, Tamil, Kannada, Malayalam and Sinhala, then those of rarer scripts.
        0x9be | 0x9d7 | 0xb3e | 0xb57 | 0xbbe | 0xbd7 => 1,
        0xcc0 | 0xcc2 | 0xcc7 | 0xcc8 | 0xcca | 0xccb | 0xcd5 | 0xcd6 => 1,
        0xd3e | 0xd57 | 0xdcf | 0xddf => 1,
        0x1715 | 0x1734 | 0x1b35 | 0x1b3b | 0x1b3d | 0x1b43 | 0x1b44 | 0x1baa => 1,
        0x1bf2 | 0x1bf3 | 0xa953 | 0xa9c0 | 0x111c0 | 0x11235 | 0x1133e | 0x1134d | 0x11357 => 1,
        0x113b8 | 0x113c2 | 0x113c5 | 0x113c7..=0x113c9 | 0x113cf => 1,
        0x114b0 | 0x114bd | 0x115af | 0x116b6 | 0x11930 | 0x1193d | 0x11f41 => 1,
        0x1d165 | 0x1d166 | 0x1d16d..=0x1d172 => 1,
        0x302e | 0x302f | 0x16ff0 | 0x16ff1 => 2,
        // Signs and letters that are written before the rest of their cluster.
        0x605 | 0x70f | 0x890 | 0x891 | 0x8e2 | 0xd4e | 0x111c2 | 0x111c3 | 0x113d1 => 1,
        0x1193f | 0x11941 | 0x11a84..=0x11a89 | 0x11d46 | 0x11f02 => 1,
        // The Devanagari caret and the Hangul fillers.
        0xa8fa | 0xffa0 => 1,
        0x3164 => 2,
        _ => 0,
    }
}

/// Whether `c` is in the blocks that hold emoji, skin tones and the halves of flags.
pub fn may_be_emoji(c: char) -> bool {
    matches!(c, '©' | '®' | '\u{203c}'..='\u{2b55}' | '\u{1f000}'..='\u{1fffd}')
        || matches!(c, '\u{3030}' | '\u{303d}' | '\u{3297}' | '\u{3299}')
}

#[cfg(test)]
mod tests {
    use unicode_segmentation::UnicodeSegmentation;

    use super::*;

    #[test]
    fn the_shortcut_agrees_with_the_unicode_tables() {
        for (c, is_wide) in ('\0'..=char::MAX).filter_map(|c| Some((c, plain_width(c)?))) {
            assert_eq!(char_width(c), 1 + usize::from(is_wide), "{c:?}");
            for before in ["a", "界", "👩\u{200d}", "🇫"] {
                assert_eq!(format!("{before}{c}").graphemes(true).count(), 2, "{c:?}");
            }
        }
    }

    #[test]
    fn whatever_is_written_before_its_cluster_has_a_column() {
        for c in ('\u{80}'..'\u{20000}').filter(|&c| char_width(c) == 0) {
            assert_eq!(format!("{c}a").graphemes(true).count(), 2, "{c:?}");
        }
    }
}
