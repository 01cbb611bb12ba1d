//! What was typed for the next program, and was read here all the same.
//!
//! Under curses it would still be in the tty, so the driver puts it back. It goes back whole or not
//! at all: a command with a piece missing could do harm.

use ttyflow_input::{Encoder, Encoding, Event, Key, KeyKind, Token};

use super::queue::Queue;

/// No tty holds more bytes of input.
pub(super) const MAX_BYTES: usize = 4095;

/// The keys and pastes that are read along with a device's last replies.
#[derive(Debug, Default)]
pub(super) struct LateInput {
    /// Each with the bytes that it came from.
    events: Vec<(Event, Vec<u8>)>,
    length: usize,
}

impl LateInput {
    /// Once they are too many for a tty, they all go to `queue`.
    pub(super) fn push(&mut self, event: Event, source: &[u8], queue: &mut Queue) {
        self.length += match &event {
            Event::Paste(text) => text.len(),
            _ => source.len(),
        };
        self.events.push((event, source.into()));
        if self.length > MAX_BYTES {
            self.move_to(queue);
        }
    }

    /// The bytes that have come, with any that have gone to the queue.
    pub(super) fn length(&self) -> usize {
        self.length
    }

    /// `None` if some have gone to the queue.
    pub(super) fn events(&self) -> Option<impl Iterator<Item = (&Event, &[u8])>> {
        let events = self.events.iter().map(|(event, source)| (event, &source[..]));
        (self.length <= MAX_BYTES).then_some(events)
    }

    pub(super) fn move_to(&mut self, queue: &mut Queue) {
        for (event, source) in self.events.drain(..) {
            queue.push(Token::Event(event), &source);
            queue.end_burst();
        }
    }
}

/// The bytes that the terminal would have sent for `event` in none of our modes.
pub(super) fn as_typed(event: &Event, source: &[u8], encoding: Encoding) -> Vec<u8> {
    let mut encoder = Encoder::default();
    encoder.encoding = encoding;
    match (event, event.key()) {
        (Event::Paste(text), _) => {
            // The markers keep a shell from running its lines. A password prompt would take them for
            // text, so a paste that can run nothing goes without.
            encoder.bracketed_paste = text.contains(char::is_control);
            encoder.paste(text)
        }
        (_, Some(key)) if key.kind() == KeyKind::Release => Vec::new(),
        (_, Some(key)) if is_terminals_own(key, source) => source.into(),
        (_, Some(key)) => encoder.key(key.with_kind(KeyKind::Press)),
        (_, None) => Vec::new(),
    }
}

/// Whether `source` cannot be told from `key`, and owes nothing to a keyboard protocol: the form
/// that this type of terminal has for a function key, or bytes that are no character.
fn is_terminals_own(key: Key, source: &[u8]) -> bool {
    match source {
        [0x1b, _, _, ..] => {
            // In application mode the keypad sends its text and its Enter as sequences.
            let is_text = key.as_char().is_some() || key == Key::ENTER;
            !is_text && !source.iter().any(|byte| b";:u".contains(byte))
        }
        _ => !source.is_empty() && key == char::REPLACEMENT_CHARACTER,
    }
}
