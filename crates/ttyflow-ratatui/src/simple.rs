//! Finds the cells that can be drawn as part of a string, which is far cheaper than one by one.

use foldhash::HashMap;
use ratatui::buffer::{Cell, CellDiffOption, CellWidth};
use ttyflow::text_width;

use crate::images::may_be_image;

/// With more symbols than this, all are forgotten.
const MAX_SYMBOLS: usize = 8192;

/// No longer symbol is one cluster.
const LONGEST_SYMBOL: usize = 64;

/// Knows which symbols are simple: one visible cluster that joins no other simple one, and on whose
/// width ratatui and ttyflow agree.
#[derive(Debug, Default)]
pub(crate) struct SimpleSymbols {
    /// Each symbol beyond ASCII that has been seen, with its width if it is simple.
    widths: HashMap<Box<str>, Option<u16>>,
    /// The last of three bytes, since borders and bars repeat one such character.
    recent: ([u8; 3], Option<u16>),
}

impl SimpleSymbols {
    /// The width of `symbol`, if it is simple.
    #[inline]
    pub(crate) fn width(&mut self, symbol: &str) -> Option<u16> {
        let Ok(bytes) = <[u8; 3]>::try_from(symbol.as_bytes()) else { return self.look_up(symbol) };
        if self.recent.0 != bytes {
            self.recent = (bytes, self.look_up(symbol));
        }
        self.recent.1
    }

    fn look_up(&mut self, symbol: &str) -> Option<u16> {
        if symbol.len() > LONGEST_SYMBOL {
            return None;
        }
        if let Some(&known) = self.widths.get(symbol) {
            return known;
        }
        if self.widths.len() == MAX_SYMBOLS {
            self.widths.clear();
        }
        *self.widths.entry(symbol.into()).or_insert(measure(symbol))
    }
}

/// Whether `cell` asks for nothing special of the diff, as a simple cell must not.
#[inline(always)]
#[allow(deprecated, reason = "ratatui still honours `skip`")]
pub(crate) fn is_ordinary(cell: &Cell) -> bool {
    matches!(cell.diff_option, CellDiffOption::None) && !cell.skip
}

#[cold]
fn measure(symbol: &str) -> Option<u16> {
    // Whatever can join a neighbour, such as a mark, a jamo or half a flag, also joins itself.
    let stands_alone = || ttyflow::Cell::new(&symbol.repeat(2)).text() == symbol;
    if symbol.contains(char::is_control) || may_be_image(symbol) || !stands_alone() {
        return None;
    }
    Some(symbol.cell_width()).filter(|&width| width > 0 && usize::from(width) == text_width(symbol))
}

#[cfg(test)]
mod tests {
    use ttyflow::{Canvas, Style};

    use super::*;

    fn width_of(character: char) -> Option<u16> {
        measure(&character.to_string())
    }

    #[test]
    fn letters_lines_and_ideographs_are_simple() {
        let widths = ['a', 'é', '█', '⣿', '界', '한', '🦀'].map(width_of);
        assert_eq!(widths, [1, 1, 1, 1, 2, 2, 2].map(Some));
        assert_eq!(["e\u{301}", "🇫🇷", "👩\u{200d}🔬"].map(measure), [1, 2, 2].map(Some));
    }

    #[test]
    fn controls_and_what_can_join_are_not() {
        for character in ['\t', '\u{9b}', '\u{301}', '\u{200d}', 'ᄒ', '🇫', '🏽', 'ﾞ', '\u{600}']
        {
            assert_eq!(width_of(character), None, "{character:?}");
        }
        for symbol in ["", "ab", "क्", "👩\u{200d}", "লা"] {
            assert_eq!(measure(symbol), None, "{symbol:?}");
        }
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
