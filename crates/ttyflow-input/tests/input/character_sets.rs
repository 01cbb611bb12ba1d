//! Terminals that are not in UTF-8. The bytes are those that iconv gives.

use ttyflow_input::{Decoder, Encoding, Key, LineDiscipline, LineEvent, LineMode, Wait};

use crate::support::{check, expire, feed};

/// In the double-byte sets, each sample has a byte that is ASCII or an 8-bit control elsewhere.
const SAMPLES: [(&str, &[u8], char); 9] = [
    ("latin-9", b"\xbd", 'œ'),
    ("koi8-r", b"\xa3", 'ё'),
    ("cp866", b"\x9b", 'Ы'),
    ("euc-jp", b"\xc6\xfc", '日'),
    ("euc-jp", b"\x8f\xb0\xa1", '丂'),
    ("gbk", b"\x81q", '乹'),
    ("gbk", b"\x9bA", '汚'),
    ("shift-jis", b"\x95\x5c", '表'),
    ("gb18030", b"\x95\x32\x82\x36", '𠀀'),
];

/// It also knows keys with 8-bit controls.
fn decoder(name: &str) -> Decoder {
    let mut decoder = Decoder::default();
    decoder.keymap_mut().define(b"\x9bA", Key::UP).unwrap();
    decoder.set_encoding(Encoding::named(name).unwrap());
    decoder
}

#[test]
fn a_character_is_one_key_alone_with_alt_and_in_a_paste() {
    for (name, bytes, c) in SAMPLES {
        let input = [bytes, b"\x1b", bytes, b"\x1b[200~", bytes, bytes, b"\x1b[201~q"].concat();
        check(&decoder(name), &[(&input, &format!("{c} | alt+{c} | paste \"{c}{c}\" | q"))]);
    }
}

#[test]
fn half_a_character_waits_long_and_spares_a_sequence() {
    let mut decoder = decoder("gbk");
    check(&decoder, &[(b"\x81\x1b[B", "� | down"), (b"\x1b[200~\x81\x1b[201~", "paste \"�\"")]);
    assert_eq!(feed(&mut decoder, b"\x81"), "");
    assert_eq!(decoder.pending(), Some(Wait::Long));
    assert_eq!(expire(&mut decoder), "�");
}

#[test]
fn a_set_that_leaves_room_for_8_bit_controls_has_them() {
    for name in ["latin-9", "latin-5", "euc-jp"] {
        check(&decoder(name), &[(b"\x9bA", "up")]);
    }
}

#[test]
fn erasing_takes_whole_characters() {
    for (name, bytes, _) in SAMPLES {
        let mut line = Vec::new();
        let mut discipline = LineDiscipline::default();
        discipline.set_encoding(Encoding::named(name).unwrap());
        discipline.set_mode(LineMode::Cooked, |_| {});
        discipline.feed(
            &[bytes, bytes, b"\x7f a", bytes, b"b", bytes, b"\x17\r"].concat(),
            |event| {
                if let LineEvent::Data(data) = event {
                    line.extend_from_slice(data);
                }
            },
        );
        assert_eq!(line, [bytes, b" \n"].concat(), "{name}");
    }
}
