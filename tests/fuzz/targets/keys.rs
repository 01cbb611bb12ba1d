//! The decoder gives the same tokens however its input is split, within its limits.
//!
//! The first byte chooses the keymap and the options, and the second the size of the pieces.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use ttyflow_input::{Decoder, Encoding, Event, Key, Keymap, Token};
use ttyflow_terminfo::Entry;

static KEYMAPS: LazyLock<[Keymap; 4]> = LazyLock::new(|| {
    let builtin = |name| Keymap::from_entry(&Entry::builtin(name).unwrap());
    let mut awkward = builtin("vt100");
    for sequence in ["\x01@\r", "\x1b[1", "\x1b\x1b\x1bx", "jk", "é!"] {
        awkward.define(sequence.as_bytes(), Key::HOME).unwrap();
    }
    awkward.define(b"\x9bA", Key::UP).unwrap();
    awkward.define(b"\x1b[1;2R", Key::END).unwrap();
    awkward.undefine(b"\x1b[B");
    awkward.set_enabled(Key::LEFT, false);
    [Keymap::default(), builtin("xterm"), builtin("linux"), awkward]
});

fn decode(options: u8, bytes: &[u8], piece: usize) -> Vec<(Token, Vec<u8>)> {
    let mut decoder = Decoder::new(KEYMAPS[usize::from(options & 3)].clone());
    decoder.set_encoding(
        Encoding::named(match options & 0b10_0100 {
            0 => "utf-8",
            0b100 => "latin-1",
            0b10_0000 => "euc-jp",
            _ => "gb18030",
        })
        .unwrap(),
    );
    decoder.set_cursor_reports_due((options >> 3 & 3).into());
    decoder.set_reply_limit(usize::from(options >> 6) * 600);
    let mut tokens = Vec::new();
    let mut keep = |token, source: &[u8]| tokens.push((token, source.to_vec()));
    for piece in bytes.chunks(piece) {
        decoder.feed(piece, &mut keep);
        assert!(decoder.pending_bytes().len() <= 1030);
        assert!(decoder.pending_bytes().is_empty() || decoder.pending().is_some());
    }
    decoder.expire(&mut keep);
    assert_eq!((decoder.pending(), decoder.pending_bytes()), (None, &[][..]));
    tokens
}

fuzz_target!(|data: &[u8]| {
    let [options, piece, ref bytes @ ..] = *data else { return };
    let whole = decode(options, bytes, usize::MAX);
    assert_eq!(whole, decode(options, bytes, usize::from(piece) + 1));

    let mut may_omit_bytes = false;
    for (token, source) in &whole {
        may_omit_bytes |= matches!(token, Token::Event(Event::Paste(_))) || source.len() > 1024;
        if let Token::Event(Event::Key(key)) = token {
            assert_eq!(key.to_string().parse(), Ok(*key));
        }
    }
    let sources = whole.iter().flat_map(|(_, source)| source);
    assert!(may_omit_bytes || sources.eq(bytes));
});
