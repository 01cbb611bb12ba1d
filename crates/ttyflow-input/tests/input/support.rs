use proptest::test_runner::{Config, RngSeed};
use ttyflow_input::{Decoder, Keymap, Reply, Token};
use ttyflow_terminfo::Entry;

pub(crate) fn decoder_for(term: &str) -> Decoder {
    Decoder::new(Keymap::from_entry(&Entry::builtin(term).unwrap()))
}

pub(crate) fn show(token: &Token) -> String {
    match token {
        Token::Event(event) => event.to_string(),
        Token::Reply(Reply::Other(_)) => "Other".into(),
        Token::Reply(reply) => format!("{reply:?}"),
        other => panic!("{other:?} has no text form here"),
    }
}

/// What `bytes` give with no timer running out, joined by ` | `.
pub(crate) fn feed(decoder: &mut Decoder, bytes: &[u8]) -> String {
    let mut shown = Vec::new();
    decoder.feed(bytes, |token, _| shown.push(show(&token)));
    shown.join(" | ")
}

pub(crate) fn expire(decoder: &mut Decoder) -> String {
    let mut shown = Vec::new();
    decoder.expire(|token, _| shown.push(show(&token)));
    assert_eq!(decoder.pending(), None);
    shown.join(" | ")
}

/// Each case gives what is expected with no wait, whether it comes whole or a byte at a time.
#[track_caller]
pub(crate) fn check(decoder: &Decoder, cases: &[(&[u8], &str)]) {
    for &(bytes, expected) in cases {
        for piece in [usize::MAX, 1] {
            let (mut decoder, mut shown) = (decoder.clone(), Vec::new());
            for piece in bytes.chunks(piece) {
                decoder.feed(piece, |token, _| shown.push(show(&token)));
            }
            assert_eq!(shown.join(" | "), expected, "for {}", bytes.escape_ascii());
            assert_eq!(decoder.pending(), None, "after {}", bytes.escape_ascii());
        }
    }
}

/// The cases hold both with no entry and with that of xterm.
#[track_caller]
pub(crate) fn check_common(cases: &[(&[u8], &str)]) {
    check(&Decoder::default(), cases);
    check(&decoder_for("xterm-256color"), cases);
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
