//! Finds the cells that can be drawn as part of a string, which is far cheaper than one by one.

use std::sync::atomic::{AtomicU8, Ordering};

use ratatui::buffer::{Cell, CellDiffOption, CellWidth};
use ttyflow::text_width;

const UNKNOWN: u8 = 0;
const NOT_SIMPLE: u8 = u8::MAX;

/// The width of each character of Unicode's first two planes, once it has been seen. Those hold
/// the living scripts and the emoji. Only the pages that are touched take memory.
static WIDTHS: [AtomicU8; 0x2_0000] = [const { AtomicU8::new(UNKNOWN) }; 0x2_0000];

/// The character of `cell` and its width, if the cell is simple: it is one visible character that
/// joins no other simple one, and ratatui and ttyflow agree on its width.
#[inline(always)]
#[allow(deprecated, reason = "ratatui still honours `skip`")]
pub(crate) fn simple_char(cell: &Cell) -> Option<(char, u16)> {
    if !matches!(cell.diff_option, CellDiffOption::None) || cell.skip {
        return None;
    }
    let symbol = cell.symbol();
    if let &[byte @ b' '..=b'~'] = symbol.as_bytes() {
        return Some((byte.into(), 1));
    }
    look_up(symbol)
}

#[inline]
fn look_up(symbol: &str) -> Option<(char, u16)> {
    let character = symbol.chars().next().filter(|first| first.len_utf8() == symbol.len())?;
    let known = WIDTHS.get(character as usize)?;
    let mut width = known.load(Ordering::Relaxed);
    if width == UNKNOWN {
        width = measure(symbol);
        known.store(width, Ordering::Relaxed);
    }
    (width != NOT_SIMPLE).then_some((character, width.into()))
}

/// Takes a single character.
#[cold]
fn measure(symbol: &str) -> u8 {
    // Whatever can join a neighbour, such as a mark, a jamo or half a flag, also joins itself.
    let stands_alone = || ttyflow::Cell::new(&symbol.repeat(2)).text() == symbol;
    if symbol.contains(char::is_control) || !stands_alone() {
        return NOT_SIMPLE;
    }
    match (symbol.cell_width(), text_width(symbol)) {
        (1, 1) => 1,
        (2, 2) => 2,
        _ => NOT_SIMPLE,
    }
}

#[cfg(test)]
mod tests {
    use ttyflow::{Canvas, Style};

    use super::*;

    fn width_of(character: char) -> Option<u16> {
        simple_char(&Cell::from(character)).map(|(_, width)| width)
    }

    #[test]
    fn letters_lines_and_ideographs_are_simple() {
        let widths = ['a', 'é', '█', '⣿', '界', '한', '🦀'].map(width_of);
        assert_eq!(widths, [1, 1, 1, 1, 2, 2, 2].map(Some));
    }

    #[test]
    fn controls_and_what_can_join_are_not() {
        for character in ['\t', '\u{9b}', '\u{301}', '\u{200d}', 'ᄒ', '🇫', '🏽', 'ﾞ', '\u{600}']
        {
            assert_eq!(width_of(character), None, "{character:?}");
        }
        assert_eq!(simple_char(&Cell::new("e\u{301}")), None);
    }

    #[test]
    fn every_simple_character_keeps_a_cell_of_its_own_in_a_string() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut all: Vec<_> =
            ('\0'..'\u{20000}').filter_map(|it| Some((it, width_of(it)?))).collect();
        // In order, each has neighbours of its own script. Shuffled, it has others.
        for _ in 0..2 {
            for characters in all.chunks(100) {
                let mut canvas = Canvas::new((1, 200)).unwrap();
                let text: String = characters.iter().map(|&(character, _)| character).collect();
                canvas.put_str((0, 0), &text, Style::new());
                let mut col = 0;
                for &(character, width) in characters {
                    let cell = canvas.cell_at((0, col)).unwrap();
                    assert_eq!(cell.text(), character.to_string());
                    assert_eq!(cell.width(), width, "{character:?}");
                    col += width;
                }
            }
            random.shuffle(&mut all);
        }
    }
}
