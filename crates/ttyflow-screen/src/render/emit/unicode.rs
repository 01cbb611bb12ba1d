//! The characters whose width terminals dispute.

use unicode_width::UnicodeWidthChar;

use crate::text;

/// Whether every terminal gives `c` the width that we do.
#[inline]
pub(super) fn is_undisputed(c: char) -> bool {
    text::plain_width(c).is_some()
        || match c {
            '\u{a9}'..='\u{ac}' | '\u{ae}' => true,
            '\u{203c}'..='\u{205e}' | '\u{2070}' => true,
            '\u{2074}'..='\u{208e}' | '\u{20a0}'..='\u{20bf}' => true,
            // Some terminals give no column to a code that is unassigned, or was until lately.
            '\u{1f00}'..='\u{1fff}' | '\u{2071}'..='\u{209f}' => c.is_alphabetic(),
            '\u{218c}'..='\u{218f}' | '\u{2427}'..='\u{245f}' => false,
            '\u{3400}'..='\u{4db5}' | '\u{ff61}'..='\u{ff9d}' => true,
            '\u{30a0}' | '\u{30ff}' => true,
            // The letters and digits of Armenian, Hebrew, Arabic, Devanagari, Thai and Georgian.
            '\u{531}'..='\u{556}' | '\u{561}'..='\u{587}' | '\u{5d0}'..='\u{5ea}' => true,
            '\u{621}'..='\u{64a}' | '\u{660}'..='\u{669}' | '\u{671}'..='\u{6d3}' => true,
            '\u{904}'..='\u{939}' | '\u{964}'..='\u{96f}' | '\u{10d0}'..='\u{10fa}' => true,
            '\u{e01}'..='\u{e30}' | '\u{e32}' | '\u{e3f}'..='\u{e46}' | '\u{e4f}'..='\u{e5b}' => {
                true
            }
            // Unicode 16 made these trigrams and monograms wide, and terminals are divided.
            '\u{2630}'..='\u{2637}' | '\u{268a}'..='\u{268f}' => false,
            '\u{2100}'..='\u{2b73}' => c.width().is_some_and(|width| width > 0),
            // Emoji that have been wide since Unicode 9, which leaves out the skin tones.
            '\u{1f300}'..='\u{1f3fa}' | '\u{1f400}'..='\u{1f64f}' | '\u{1f680}'..='\u{1f6d2}' => {
                c.width() == Some(2)
            }
            '\u{fffd}' => true,
            _ => false,
        }
}

/// The most columns that a terminal may give a cluster, unless all agree that it takes `width`.
///
/// Mode 2027 makes no difference: the terminals that have it disagree among themselves.
pub(super) fn disputed_reach(cluster: &str, width: usize) -> Option<usize> {
    let mut chars = cluster.chars();
    let first = chars.next()?;
    if is_undisputed(first) && first.width() == Some(width) && chars.all(is_accent) {
        return None;
    }
    Some(cluster.chars().map(char_reach).sum::<usize>().max(width))
}

/// `cluster`, or only its first character if the widths of all of them add up to more than `cols`.
pub(super) fn cut_to_fit(cluster: &str, cols: usize) -> &str {
    match cluster.chars().next() {
        Some(first) if cluster.chars().map(text::char_width).sum::<usize>() > cols => {
            &cluster[..first.len_utf8()]
        }
        _ => cluster,
    }
}

/// Splits a cell that ends in marks into what is before its last letter, that letter, and the marks.
///
/// `None` unless that letter is sure to fit in the cell's last columns.
pub(super) fn split_last_letter(cell: &str, width: usize) -> Option<[&str; 3]> {
    let (start, letter) = cell.char_indices().rfind(|&(_, c)| text::char_width(c) > 0)?;
    let end = start + letter.len_utf8();
    let fits = char_reach(letter) == text::char_width(letter)
        && cell.chars().map(text::char_width).sum::<usize>() == width;
    (fits && end < cell.len()).then(|| [&cell[..start], &cell[start..end], &cell[end..]])
}

/// The most columns that a terminal may give `c`.
fn char_reach(c: char) -> usize {
    match text::char_width(c) {
        _ if is_accent(c) || matches!(c, '\u{200c}' | '\u{200d}') => 0,
        // A terminal gives a column to a mark that it does not know.
        0 => 1,
        width if is_undisputed(c) => width,
        // The alphabets from Hebrew to Khmer and beyond, and halfwidth kana, are wide nowhere.
        1 if matches!(c, '\u{590}'..='\u{1dff}' | '\u{a800}'..='\u{abff}') => 1,
        1 if matches!(c, '\u{ff9e}'..='\u{ffdc}' | '\u{10000}'..='\u{11fff}') => 1,
        _ => 2,
    }
}

/// Whether every terminal puts `c` in the cell before it.
///
/// These are the marks of living scripts that the oldest table in use has, which is GNU Screen 4's.
pub(super) fn is_accent(c: char) -> bool {
    match u32::from(c) {
        0x300..=0x36f | 0x483..=0x486 => true,
        // Hebrew, Arabic, Syriac and Thaana.
        0x591..=0x5bd | 0x5bf | 0x5c1 | 0x5c2 | 0x64b..=0x65e | 0x670 => true,
        0x730..=0x74a | 0x7a6..=0x7b0 => true,
        // Devanagari, Bengali, Gurmukhi, Gujarati and Oriya.
        0x901 | 0x902 | 0x93c | 0x941..=0x948 | 0x94d | 0x951..=0x954 | 0x962 | 0x963 => true,
        0x981 | 0x9bc | 0x9c1..=0x9c4 | 0x9cd => true,
        0xa01 | 0xa02 | 0xa3c | 0xa41 | 0xa42 | 0xa47 | 0xa48 | 0xa4b..=0xa4d => true,
        0xa70 | 0xa71 | 0xa81 | 0xa82 | 0xabc | 0xac1..=0xac5 | 0xac7 | 0xac8 | 0xacd => true,
        0xb01 | 0xb3c | 0xb3f | 0xb41..=0xb43 | 0xb4d | 0xb56 => true,
        // Tamil, Telugu, Kannada, Malayalam and Sinhala.
        0xb82 | 0xbc0 | 0xbcd | 0xc3e..=0xc40 | 0xc46..=0xc48 | 0xc4a..=0xc4d => true,
        0xc55 | 0xc56 | 0xcbc | 0xcbf | 0xcc6 | 0xccc | 0xccd | 0xd41..=0xd43 | 0xd4d => true,
        0xdca | 0xdd2..=0xdd4 | 0xdd6 => true,
        // Thai, Lao and Tibetan.
        0xe31 | 0xe34..=0xe3a | 0xe47..=0xe4e => true,
        0xeb1 | 0xeb4..=0xeb9 | 0xebb | 0xebc | 0xec8..=0xecd => true,
        0xf71..=0xf7e | 0xf80..=0xf84 | 0xf90..=0xf97 | 0xf99..=0xfbc => true,
        // Myanmar and Khmer.
        0x102d..=0x1030 | 0x1032 | 0x1036 | 0x1037 | 0x1039 => true,
        0x17b7..=0x17bd | 0x17c6 | 0x17c9..=0x17d3 => true,
        // The vowels and final consonants of Hangul, and the voicing marks of kana.
        0x1160..=0x11ff | 0x3099 | 0x309a => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_accent_takes_no_column_of_ours() {
        for c in ('\0'..='\u{ffff}').filter(|&c| is_accent(c)) {
            assert_eq!(text::char_width(c), 0, "{c:?}");
        }
    }

    #[test]
    fn a_syllable_reaches_past_its_cells_only_by_its_recent_marks() {
        assert_eq!(disputed_reach("क्षु", 2), Some(2));
        assert_eq!(disputed_reach("লা", 2), Some(2));
        assert_eq!(disputed_reach("\u{1000}\u{103a}", 1), Some(2));
    }
}
