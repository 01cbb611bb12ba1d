//! Spells the record of a key as the console would have, had VT input been on when it was typed.

use ttyflow_input::{Decoder, Encoder, Event, Key, KeyCode, Modifiers, Token};

use super::record::KeyRecord;

#[derive(Default)]
pub(super) struct KeyEncoder {
    /// It knows what records mean, with their dead keys, AltGr and surrogate pairs.
    decoder: Decoder,
}

impl KeyEncoder {
    /// One press, whatever its repeat count. A release and a modifier by itself give nothing.
    pub(super) fn encode(&mut self, record: KeyRecord) -> String {
        let mut text = String::new();
        let sequence = KeyRecord { repeats: 1, ..record }.to_string();
        self.decoder.feed(sequence.as_bytes(), |token, _| {
            if let Token::Event(Event::Key(key)) = token {
                text += &spell(key);
            }
        });
        text
    }
}

fn spell(key: Key) -> String {
    match key.code() {
        // It has no other form.
        KeyCode::Break => KeyRecord::BREAK.to_string(),
        // The console differs from xterm in sending LF.
        KeyCode::Enter if key.modifiers().contains(Modifiers::CTRL) => {
            spell(Key::new(KeyCode::Char('j'), key.modifiers()))
        }
        _ => String::from_utf8_lossy(&Encoder::default().key(key)).into_owned(),
    }
}
