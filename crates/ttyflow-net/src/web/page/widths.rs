//! Tells the page how wide ttyflow takes each character to be, so that the two never disagree.

use ttyflow::text_width;

/// The variation selectors that can change the width of the character before them.
const SELECTORS: [char; 5] = ['\u{fe00}', '\u{fe01}', '\u{fe02}', '\u{fe0e}', '\u{fe0f}'];

/// The JavaScript value that `globals.d.ts` declares as `WIDTHS`.
pub(super) fn table() -> String {
    let (mut starts, mut widths) = (vec![0], vec![1]);
    // Each plane in between, and after, is unassigned or private. Its first character stands for it.
    let characters = ('\u{a0}'..='\u{40000}').chain('\u{e0000}'..='\u{f0000}');
    for character in characters {
        let width = width_of(&[character]);
        if widths.last() != Some(&width) {
            starts.push(u32::from(character));
            widths.push(width);
        }
    }
    let mut variants = Vec::new();
    // Emoji and quotation marks, and the digits of keycaps.
    for base in (' '..='~').chain('\u{a0}'..='\u{32ff}').chain('\u{1f000}'..='\u{1fbff}') {
        let alone = width_of(&[base]);
        let changes = |&selector: &char| width_of(&[base, selector]) != alone;
        variants.extend(SELECTORS.into_iter().filter(changes).map(|it| format!("{base}{it}")));
    }
    let variants = variants.join(" ");
    format!("{{ starts: {starts:?}, widths: {widths:?}, variants: \"{variants}\" }}")
}

fn width_of(characters: &[char]) -> usize {
    text_width(&String::from_iter(characters))
}
