//! What holds for any input.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use ttyflow_input::{Decoder, Encoding, Event, Key, Token};

use crate::support::{decoder_for, seeded};

#[rustfmt::skip]
const FRAGMENTS: &[&[u8]] = &[
    b"\x1b", b"\x1b[", b"\x1bO", b"\x1b]11;", b"\x1bP1$r", b"\x1b_Gi=", b"\x1b\\", b"\x07", b"[",
    b"1", b"27", b";", b":", b"<", b"?", b"$", b"~", b"A", b"M", b"R", b"u", b"\x1b[1;2R", b"\x01",
    b"\x1b[200~", b"\x1b[201~", b"\x1b[M", b"\xe7", b"\x95", b"\x9b", b"\x1b[0;;97:98u",
];

/// Sequences that are whole whatever stands before and after them.
#[rustfmt::skip]
const WHOLE: &[&str] = &[
    "a", "[", "1", "\r", "界", "\x1bx", "\x1bOA", "\x1b\x1b[A", "\x1b[1;5C", "\x1b[3$", "\x1b[97;5u",
    "\x1b[<0;1;1M", "\x1b[M !!", "\x1b[I", "\x1b[0n", "\x1b[?1;2c", "\x1b]11;rgb:1/2/3\x1b\\",
];

fn noise() -> impl Strategy<Value = Vec<u8>> {
    let fragment = prop_oneof![
        60 => select(FRAGMENTS).prop_map(<[u8]>::to_vec),
        10 => vec(any::<u8>(), 1),
        1 => (1010..1030_usize).prop_map(|length| vec![b'1'; length]),
    ];
    vec(fragment, 0..30).prop_map(|fragments| fragments.concat())
}

fn decoders() -> impl Strategy<Value = Decoder> {
    let mut awkward = decoder_for("vt100");
    for sequence in [&b"\x01A1"[..], b"\x1b[1", b"\x1b\x1b\x1bA", b"\x9bA", b"\xe7;", b"\x1b[1;2R"]
    {
        awkward.keymap_mut().define(sequence, Key::HOME).unwrap();
    }
    awkward.keymap_mut().set_enabled(Key::UP, false);
    let decoders = vec![Decoder::default(), decoder_for("xterm"), decoder_for("linux"), awkward];
    (select(decoders), any::<bool>(), 0..3_usize).prop_map(|(mut decoder, latin1, due)| {
        decoder.set_encoding(if latin1 { Encoding::Latin1 } else { Encoding::Utf8 });
        decoder.set_cursor_reports_due(due);
        decoder
    })
}

fn decode(mut decoder: Decoder, mut bytes: &[u8], sizes: &[usize]) -> Vec<(Token, Vec<u8>)> {
    let mut tokens = Vec::new();
    let mut keep = |token, source: &[u8]| tokens.push((token, source.to_vec()));
    for &size in sizes.iter().cycle() {
        decoder.feed(bytes.split_off(..size.min(bytes.len())).unwrap(), &mut keep);
        assert!(decoder.pending_bytes().len() <= 1030);
        if bytes.is_empty() {
            break;
        }
    }
    decoder.expire(&mut keep);
    assert_eq!((decoder.pending(), decoder.pending_bytes()), (None, &[][..]));
    tokens
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn splitting_changes_nothing(
        decoder in decoders(),
        bytes in noise(),
        sizes in vec(prop_oneof![1..4_usize, 1..80_usize], 1..8),
    ) {
        let whole = decode(decoder.clone(), &bytes, &[usize::MAX]);
        prop_assert_eq!(decode(decoder, &bytes, &sizes), whole);
    }

    #[test]
    fn the_sources_add_up_to_the_input(decoder in decoders(), bytes in noise()) {
        let tokens = decode(decoder, &bytes, &[usize::MAX]);
        let is_complete = |(token, source): &&(Token, Vec<u8>)| {
            !matches!(token, Token::Event(Event::Paste(_))) && source.len() <= 1024
        };
        let complete: Vec<_> = tokens.iter().take_while(is_complete).map(|(_, s)| &s[..]).collect();
        prop_assert!(bytes.starts_with(&complete.concat()));
        prop_assert!(complete.len() < tokens.len() || bytes == complete.concat());
    }

    #[test]
    fn neighbours_do_not_disturb_each_other(sequences in vec(select(WHOLE), 0..20)) {
        let decode = |text: &str| decode(Decoder::default(), text.as_bytes(), &[usize::MAX]);
        let apart: Vec<_> = sequences.iter().flat_map(|sequence| decode(sequence)).collect();
        prop_assert_eq!(apart.len(), sequences.len());
        prop_assert_eq!(decode(&sequences.concat()), apart);
    }

    #[test]
    fn text_decodes_as_the_standard_library_has_it(
        bytes in vec(prop_oneof![Just(b'a'), 0x80..=0xff_u8, 0x80..=0xbf_u8], 0..20),
        size in 1..5_usize,
    ) {
        let text = String::from_utf8_lossy(&bytes);
        let tokens = |bytes: &[u8]| -> Vec<Token> {
            decode(Decoder::default(), bytes, &[size]).into_iter().map(|(token, _)| token).collect()
        };
        let keys: Vec<_> = text.chars().map(|c| Token::Event(Key::char(c).into())).collect();
        prop_assert_eq!(tokens(&bytes), keys);
        let pasted = tokens(&[b"\x1b[200~", &bytes[..]].concat());
        prop_assert_eq!(pasted, [Token::Event(Event::Paste((*text).into()))]);
    }
}
