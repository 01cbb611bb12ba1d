//! Reads the application's output, to learn what it does to the terminal.

use ttyflow::Position;
use vte::{Params, Parser, Perform};

pub(super) const AUTOWRAP: u16 = 7;
pub(super) const VISIBLE_CURSOR: u16 = 25;
pub(super) const ALTERNATE_SCREEN: u16 = 1049;
pub(super) const SYNCHRONIZED_UPDATE: u16 = 2026;

/// The modes for the mouse, focus and pastes.
const REPORTS: [u16; 7] = [1000, 1002, 1003, 1004, 1006, 1015, 2004];
const BLINKING_CURSOR: u16 = 12;

/// What one sequence, or one character, does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// Turns a known private mode on or off.
    Mode(u16, bool),
    PushKeyboard(u16),
    PopKeyboard(u16),
    CursorShape(u16),
    /// Changes the pen, and says whether that leaves it a background colour, if it touches that.
    Pen(Option<bool>),
    MoveTo(Position),
    /// Moves the cursor in any other way.
    Move,
    ClearScreen,
    /// Touches neither the cells, the cursor nor the pen, as a title or the bell.
    Nothing,
    /// May change cells. All that is not understood counts as this.
    Draw,
}

/// Calls `visit` with the effect of each part of `bytes`. A sequence that is cut short may draw.
pub(super) fn for_each_effect(bytes: &[u8], visit: impl FnMut(Effect)) {
    let mut parser = Parser::new();
    let mut reader = EffectReader { visit, is_after_command: false };
    parser.advance(&mut reader, bytes);
    // vte does not tell its state, but it prints a blank only if nothing is unfinished.
    let mut is_between = false;
    let visit = |effect| is_between = effect == Effect::Draw;
    parser.advance(&mut EffectReader { visit, is_after_command: false }, b" ");
    if !is_between {
        (reader.visit)(Effect::Draw);
    }
}

/// Whether `holds` is true of every effect of `bytes`.
pub(super) fn all_effects(bytes: &[u8], mut holds: impl FnMut(Effect) -> bool) -> bool {
    let mut all = true;
    for_each_effect(bytes, |effect| all &= holds(effect));
    all
}

struct EffectReader<F> {
    visit: F,
    /// Whether the next `ESC \` ends an operating system command, and not a string such as an image.
    is_after_command: bool,
}

impl<F: FnMut(Effect)> Perform for EffectReader<F> {
    fn print(&mut self, _: char) {
        (self.visit)(Effect::Draw);
    }

    fn execute(&mut self, byte: u8) {
        (self.visit)(if byte == 0x07 { Effect::Nothing } else { Effect::Draw });
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], _: bool, last: u8) {
        let is_after_command = std::mem::take(&mut self.is_after_command);
        match (intermediates, last) {
            ([], b'\\') if is_after_command => {}
            ([], b'7' | b'8') => (self.visit)(Effect::Move),
            _ => (self.visit)(Effect::Draw),
        }
    }

    fn osc_dispatch(&mut self, params: &[&[u8]], ends_in_bell: bool) {
        // Titles, the directory, notifications, the default colours and the clipboard.
        const HARMLESS: [&[u8]; 9] = [b"0", b"1", b"2", b"7", b"9", b"10", b"11", b"12", b"52"];

        self.is_after_command = !ends_in_bell;
        let is_harmless = params.first().is_some_and(|number| HARMLESS.contains(number));
        (self.visit)(if is_harmless { Effect::Nothing } else { Effect::Draw });
    }

    fn csi_dispatch(&mut self, params: &Params, intermediates: &[u8], _: bool, last: char) {
        let mut numbers = params.iter().map(|param| param[0]);
        let first = numbers.next().unwrap_or(0);
        let effect = match (intermediates, last) {
            (b"?", 'h' | 'l') => {
                numbers.for_each(|mode| (self.visit)(private_mode(mode, last == 'h')));
                private_mode(first, last == 'h')
            }
            (b">", 'u') => Effect::PushKeyboard(first),
            (b"<", 'u') => Effect::PopKeyboard(first.max(1)),
            (b" ", 'q') => Effect::CursorShape(first),
            ([], 'm') => Effect::Pen(sets_background(params)),
            ([], 'H') => {
                let col = numbers.next().unwrap_or(0);
                Effect::MoveTo(Position::new(first.saturating_sub(1), col.saturating_sub(1)))
            }
            ([], 'A'..='G' | 'd') => Effect::Move,
            ([], 'J') if first == 2 => Effect::ClearScreen,
            ([], 'J') if first == 3 => Effect::Nothing,
            _ => Effect::Draw,
        };
        (self.visit)(effect);
    }
}

fn private_mode(mode: u16, on: bool) -> Effect {
    match mode {
        AUTOWRAP | VISIBLE_CURSOR | ALTERNATE_SCREEN | SYNCHRONIZED_UPDATE => {
            Effect::Mode(mode, on)
        }
        BLINKING_CURSOR => Effect::Nothing,
        _ if REPORTS.contains(&mode) => Effect::Mode(mode, on),
        _ => Effect::Draw,
    }
}

fn sets_background(params: &Params) -> Option<bool> {
    let mut params = params.iter();
    let mut has_background = None;
    while let Some(param) = params.next() {
        match param[0] {
            0 | 49 => has_background = Some(false),
            40..=48 | 100..=107 => has_background = Some(true),
            _ => {}
        }
        // The numbers of an extended colour are no attributes.
        if matches!(param, [38 | 48 | 58]) {
            let is_rgb = params.next() == Some(&[2]);
            params.nth(if is_rgb { 2 } else { 0 });
        }
    }
    has_background
}

#[cfg(test)]
mod tests {
    use super::Effect::*;
    use super::*;

    fn of(text: &str) -> Vec<Effect> {
        let mut effects = Vec::new();
        for_each_effect(text.as_bytes(), |effect| effects.push(effect));
        effects
    }

    #[test]
    fn each_sequence_has_its_effect() {
        let text = "\x1b[?1049h\x1b[>3u\x1b[2J\x1b[3;5Hé\x1b]0;title\x07\x1b[6 q\x1b[<1u";
        let mode = Mode(ALTERNATE_SCREEN, true);
        let expected = [
            mode,
            PushKeyboard(3),
            ClearScreen,
            MoveTo(Position::new(2, 4)),
            Draw,
            Nothing,
            CursorShape(6),
            PopKeyboard(1),
        ];
        assert_eq!(of(text), expected);
    }

    #[test]
    fn the_numbers_of_a_colour_are_not_taken_for_attributes() {
        assert_eq!(of("\x1b[38;2;41;0;49m"), [Pen(None)]);
        assert_eq!(of("\x1b[38;5;0;48;5;0m"), [Pen(Some(true))]);
        assert_eq!(of("\x1b[44;0m"), [Pen(Some(false))]);
    }

    #[test]
    fn what_is_unknown_or_cut_short_may_draw() {
        for text in
            ["\x1b", "\x1b[?10", "\x1b]0;tit", "\x1b[?47h", "\x1b]1337;File=\x07", "\x1b_G\x1b\\"]
        {
            assert_eq!(of(text), [Draw], "{text:?}");
        }
    }
}
