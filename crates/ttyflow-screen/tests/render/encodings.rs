//! Terminals that do not read UTF-8.

use ttyflow_screen::{Color, Encoding, Features};

use crate::rig::Rig;
use crate::{PLAIN, XTERM};

fn start(terminal: &str, encoding: Encoding) -> Rig {
    let mut rig = Rig::new(terminal, (1, 30));
    rig.set_encoding(encoding);
    rig.render();
    rig
}

fn sent(terminal: &str, encoding: Encoding, text: &str) -> Vec<u8> {
    let mut rig = start(terminal, encoding);
    rig.canvas.add_str(text).unwrap();
    rig.render()
}

#[test]
fn latin1_keeps_its_own_letters() {
    assert_eq!(sent(XTERM, Encoding::Latin1, "Grüße°ж界!"), b"Gr\xfc\xdfe\xb0???!");
}

#[test]
fn ascii_gets_look_alikes() {
    assert_eq!(sent(XTERM, Encoding::Ascii, "“e\u{301}”—ü😀!"), b"\"e\"-???!");
}

#[test]
fn lines_come_from_the_alternate_set_or_else_from_ascii() {
    assert_eq!(sent(XTERM, Encoding::Ascii, "╭─a═┐"), b"\x1b(0lq\x1b(Ba\x1b(0qk\x1b(B");
    assert_eq!(sent("vt100", Encoding::Latin1, "└│"), b"\x0emx\x0f");
    assert_eq!(sent("acsc@", Encoding::Ascii, "┌─│"), b"+-|");
}

#[test]
fn lines_are_drawn_again_in_ascii_when_the_alternate_set_proves_useless() {
    let changes = [
        (Encoding::Ascii, Features::LINE_DRAWING, false),
        (Encoding::Utf8, Features::WIDE_AMBIGUOUS, true),
    ];
    for (encoding, feature, on) in changes {
        let mut rig = start(XTERM, encoding);
        rig.canvas.add_str("┌─│").unwrap();
        rig.render();
        rig.set_feature(feature, on);
        let sent = rig.render();
        assert!(sent.ends_with(b"+-|"), "{feature:?}: {}", sent.escape_ascii());
    }
}

#[test]
fn a_set_that_is_a_font_is_chosen_again_after_a_reset() {
    let mut rig = start("smacs=\x1b[11m rmacs=\x1b[10m acsc=qD", Encoding::Ascii);
    rig.canvas.add_styled("─", PLAIN.fg(Color::RED)).unwrap();
    rig.canvas.add_str("─").unwrap();
    assert_eq!(rig.render(), b"\x1b[31m\x1b[11mD\x1b[10m\x1b[m\x1b[11mD\x1b[10m");
}

fn named(name: &str) -> Encoding {
    Encoding::named(name).unwrap()
}

#[test]
fn another_character_set_gets_its_own_bytes_in_the_columns_of_the_window() {
    let samples: [(&str, &str, &[u8]); 5] = [
        ("KOI8-R", "мир界─", b"\xcd\xc9\xd2??\x80"),
        ("latin-9", "5€ ©\u{fe0f}¤", b"5\xa4 \xa9 ?"),
        ("TIS-620", "ที่", b"\xb7\xd5\xe8"),
        ("EUC-JP", "日ｱ한〜", b"\xc6\xfc\x8e\xb1??\xa1\xc1"),
        ("GBK", "乹q", b"\x81qq"),
    ];
    for (name, text, bytes) in samples {
        assert_eq!(sent(XTERM, named(name), text), bytes, "{name}");
    }
}

#[test]
fn a_narrow_character_of_two_bytes_takes_its_second_column_from_the_blanks() {
    let sent = sent(XTERM, named("EUC-JP"), "│я  │");
    assert_eq!(sent, b"|  \x08\x08\xa7\xf1\x1b[5G|");
}

#[test]
fn a_double_byte_terminal_can_be_said_to_keep_such_characters_narrow() {
    let mut rig = start(XTERM, named("EUC-JP"));
    rig.set_feature(Features::WIDE_AMBIGUOUS, false);
    rig.render();
    rig.canvas.add_str("яé|").unwrap();
    assert_eq!(rig.render(), b"\xa7\xf1\x8f\xab\xb1|");
}
