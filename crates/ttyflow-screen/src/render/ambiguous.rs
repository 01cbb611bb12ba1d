//! Fits a picture to a terminal on which characters of ambiguous width take two columns.
//!
//! A window gives such a character one column. Here it gets a second, taken from the blanks further
//! along its row, so that the next border or column of text is in its place again. Lines and blocks
//! stay narrow, as does a character that finds no blank to take: the emitter sends stand-ins for them.

use unicode_width::UnicodeWidthChar;

use crate::Encoding;
use crate::storage::{Glyph, Interner, PackedCell};

/// Whether such a terminal can be sent `c`, and gives it a second column.
pub(super) fn is_widened(c: char, encoding: Encoding) -> bool {
    if encoding == Encoding::Utf8 {
        return is_ambiguous(c);
    }
    match encoding.encode(c, &mut [0; 4]).map(<[u8]>::len) {
        // In a double-byte set all of these are wide, but for the half-width kana of EUC-JP.
        Some(2 | 3) => c.width() == Some(1) && !matches!(c, '\u{ff61}'..='\u{ff9f}'),
        _ => false,
    }
}

/// Whether the East Asian width of `c` is ambiguous.
fn is_ambiguous(c: char) -> bool {
    // `width_cjk` leaves out the letters and modifiers, which terminals widen all the same.
    const LETTERS: &str = "¨ª´¸ºÆÐØÞßàáæèéêìíðòóøùúüþāđēěĦħīıĲĳĸĿŀŁłńňŉŊŋōŒœŦŧūǎǐǒǔǖǘǚǜɑɡ\
                           ˄ˇˉˊˋˍː˘˙˚˛˝˟Ёёⁿℓ\u{2126}\u{212b}";
    match c {
        '\0'..='\u{a0}' => false,
        'Α'..='Ω' | 'α'..='ρ' | 'σ'..='ω' | 'А'..='я' => true,
        _ => c.width() == Some(1) && (c.width_cjk() == Some(2) || LETTERS.contains(c)),
    }
}

/// Copies a row of the picture to `target`, widened. Returns where the column `cursor` has gone.
pub(super) fn widen_row(
    row: &[PackedCell],
    target: &mut [PackedCell],
    interner: &Interner,
    encoding: Encoding,
    cursor: usize,
) -> usize {
    let is_border =
        |cell: &PackedCell| matches!(first_char(*cell, interner), '\u{2500}'..='\u{259f}');
    let mut moved_cursor = cursor;
    let mut start = 0;
    for text in row.split(is_border) {
        let end = start + text.len();
        let in_text = widen_text(
            text,
            &mut target[start..end],
            interner,
            encoding,
            cursor.wrapping_sub(start),
        );
        if let Some(col) = in_text {
            moved_cursor = (start + col).min(row.len() - 1);
        }
        if let Some(&border) = row.get(end) {
            target[end] = border;
        }
        start = end + 1;
    }
    moved_cursor
}

/// Widens the cells between two borders. Returns where the cursor has gone, if it is among them.
fn widen_text(
    text: &[PackedCell],
    target: &mut [PackedCell],
    interner: &Interner,
    encoding: Encoding,
    cursor: usize,
) -> Option<usize> {
    // The last blank before a word is not spare, or words would run together.
    let is_spare =
        |col: usize| text[col].is_space() && text.get(col + 1).is_none_or(|it| it.is_space());
    let mut spare_ahead = (0..text.len()).filter(|&col| is_spare(col)).count();
    // How far the text has been pushed to the right.
    let mut shift = 0;
    let mut moved_cursor = None;
    for (col, &cell) in text.iter().enumerate() {
        if col == cursor {
            moved_cursor = Some(col + shift);
        }
        if is_spare(col) {
            spare_ahead -= 1;
            if shift > 0 {
                shift -= 1;
                continue;
            }
        }
        target[col + shift] = cell;
        if spare_ahead > shift
            && !cell.is_wide()
            && is_widened(first_char(cell, interner), encoding)
        {
            target[col + shift] = widened(cell);
            target[col + shift + 1] = cell.tail();
            shift += 1;
        }
    }
    moved_cursor
}

/// The plain letter for an accented one that is ambiguous and has no room to be wide.
pub(super) fn without_accent(c: char) -> char {
    match c {
        'à' | 'á' | 'ā' | 'ǎ' => 'a',
        'è' | 'é' | 'ê' | 'ē' | 'ě' => 'e',
        'ì' | 'í' | 'ī' | 'ı' | 'ǐ' => 'i',
        'ò' | 'ó' | 'ø' | 'ō' | 'ǒ' => 'o',
        'ù' | 'ú' | 'ü' | 'ū' | 'ǔ' => 'u',
        'ń' | 'ň' => 'n',
        'ł' => 'l',
        'đ' => 'd',
        other => other,
    }
}

fn widened(cell: PackedCell) -> PackedCell {
    match cell.glyph() {
        Glyph::Char(c) => PackedCell::char(c, true, cell.pen()),
        Glyph::Interned(index) => PackedCell::interned(index, true, cell.pen()),
        Glyph::Tail => cell,
    }
}

fn first_char(cell: PackedCell, interner: &Interner) -> char {
    match cell.glyph() {
        Glyph::Char(c) => c,
        Glyph::Interned(index) => interner.text(index, &mut [0; 4]).chars().next().unwrap_or(' '),
        Glyph::Tail => ' ',
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::style::Pen;

    /// The widened row, with `_` for the second column of a character, and the cursor's column.
    fn shown_as(text: &str, cursor: usize) -> (String, usize) {
        let row: Vec<PackedCell> =
            text.chars().map(|c| PackedCell::char(c, false, Pen::PLAIN)).collect();
        let mut target = vec![PackedCell::UNKNOWN; row.len()];
        let cursor = widen_row(&row, &mut target, &Interner::default(), Encoding::Utf8, cursor);
        let shown = |cell: &PackedCell| if let Glyph::Char(c) = cell.glyph() { c } else { '_' };
        (target.iter().map(shown).collect(), cursor)
    }

    #[test]
    fn borders_and_later_columns_stay_in_place() {
        assert_eq!(shown_as("│да ok   12│я │", 0).0, "│д_а_ ok 12│я_│");
    }

    #[test]
    fn a_character_with_no_blank_to_take_stays_narrow() {
        assert_eq!(shown_as("│αβγ │ x", 0).0, "│α_βγ│ x");
        assert_eq!(shown_as("é a b", 0).0, "é a b");
    }

    #[test]
    fn the_cursor_follows_its_cell() {
        let columns = [0, 1, 2, 3, 7].map(|cursor| shown_as("даx     ", cursor).1);
        assert_eq!(columns, [0, 2, 4, 5, 7]);
        assert_eq!(shown_as("я ", 1).1, 1);
    }
}
