//! Keys that come from an entry, or from the application.

use ttyflow_input::{Decoder, Key, KeyCode, Keymap, Wait};

use crate::support::{check, decoder_for, expire, feed};

const HELP: Key = Key::new(KeyCode::Help, ttyflow_input::Modifiers::NONE);

fn defining(sequences: &[(&[u8], Key)]) -> Decoder {
    let mut keymap = Keymap::default();
    sequences.iter().for_each(|&(sequence, key)| keymap.define(sequence, key).unwrap());
    Decoder::new(keymap)
}

#[test]
fn the_entry_comes_before_the_common_forms() {
    check(&decoder_for("linux"), &[(b"\x1b[[A\x1b[[E\x1b\t", "f1 | f5 | shift+tab")]);
    check(&decoder_for("rxvt-unicode-256color"), &[(b"\x1bOa\x1b[7~", "ctrl+up | home")]);
    check(&decoder_for("vt100"), &[(b"\x08\x1bOt\x1b\x08", "backspace | f5 | alt+backspace")]);
    check(&decoder_for("vt220"), &[(b"\x1b[1~\x1b[28~\x1b[1;5A", "find | help | ctrl+up")]);
}

#[test]
fn a_sequence_need_not_start_with_escape() {
    let mut decoder = defining(&[(b"\x01@\r", HELP), (b"\x0b", Key::UP)]);
    check(&decoder, &[(b"\x01@\r\x0b\x01@a", "help | up | ctrl+a | @ | a")]);
    feed(&mut decoder, b"\x01");
    assert_eq!(decoder.pending(), Some(Wait::Short));
    assert_eq!(expire(&mut decoder), "ctrl+a");
}

#[test]
fn the_longest_sequence_wins() {
    let mut decoder = defining(&[(b"\x1bxyz", Key::UP), (b"\x1bxyz12", Key::DOWN)]);
    check(&decoder, &[(b"\x1bxyz12\x1bxyz13\x1bxy!", "down | up | 1 | 3 | alt+x | y | !")]);
    feed(&mut decoder, b"\x1bxyz");
    assert_eq!(decoder.pending(), Some(Wait::Short));
    assert_eq!(expire(&mut decoder), "up");
}

#[test]
fn a_terminal_with_8_bit_keys_replies_in_8_bits() {
    let decoder = defining(&[(b"\x9bA", Key::UP)]);
    check(&decoder, &[(b"\x9bA\x9b0n\xc3\x9bA", "up | Status | Û | A")]);
    check(&decoder, &[(b"\x8fP\x901$r0m\x9c\x85a", "f1 | Setting(Some(\"0m\")) | � | a")]);
    check(&decoder, &[(b"\x9d11;rgb:0/0/f\x9c", "Background { red: 0, green: 0, blue: 255 }")]);
    check(
        &decoder,
        &[(&[b"\x9d52;", &[b'A'; 2000][..], b"\x9ca"].concat(), "Clipboard(Err(CutShort)) | a")],
    );
    check(&Decoder::default(), &[(b"\x8fP\x9d1;\x9c", "� | P | � | 1 | ; | �")]);
}

#[test]
fn a_paste_ends_in_the_controls_that_began_it() {
    check(
        &defining(&[(b"\x9bA", Key::UP)]),
        &[
            (b"\x9b200~\xc3\x9b2\xe7\x9b\xae\x9b201~a", r#"paste "Û2目" | a"#),
            (b"\x1b[200~\xc3\x9b201~\x1b[201~", r#"paste "Û201~""#),
        ],
    );
}

#[test]
fn a_sequence_has_1_to_64_bytes() {
    let mut keymap = Keymap::default();
    assert!(keymap.define(b"", HELP).is_err());
    let error = keymap.define(&[1; 65], HELP).unwrap_err();
    assert_eq!(error.to_string(), "a key's sequence must have 1 to 64 bytes, and this one has 65");
    assert!(!keymap.contains(HELP));
    check(&defining(&[(&[1; 64], HELP)]), &[(&[1; 64], "help")]);
}

#[test]
fn an_undefined_sequence_arrives_as_characters() {
    let mut decoder = decoder_for("vt100");
    for sequence in [&b"\x1bOA"[..], b"\x1b[B", b"\x08", b"", b"\x1b[", b"\x1b[0n"] {
        decoder.keymap_mut().undefine(sequence);
    }
    assert!(!decoder.keymap().contains(Key::UP));
    check(&decoder, &[(b"\x1bOA\x1b[B\x08", "esc | O | A | esc | [ | B | ctrl+h")]);
    check(&decoder, &[(b"\x1b[A\x1b[0n", "up | Status")]);
}

#[test]
fn a_disabled_key_arrives_as_characters_until_it_is_enabled() {
    let mut decoder = decoder_for("vt100");
    decoder.keymap_mut().set_enabled(Key::UP, false);
    decoder.keymap_mut().set_enabled(Key::BACKSPACE, false);
    assert!(!decoder.keymap().contains(Key::UP));
    check(&decoder, &[(b"\x1bOA\x1b[A\x08\x1bOB", "esc | O | A | esc | [ | A | ctrl+h | down")]);
    decoder.keymap_mut().set_enabled(Key::UP, true);
    assert!(decoder.keymap().contains(Key::UP));
    check(&decoder, &[(b"\x1bOA\x1b[A", "up | up")]);
}

#[test]
fn a_change_leaves_clones_alone() {
    let original = decoder_for("xterm");
    let mut changed = original.clone();
    changed.keymap_mut().define(b"\x1bOA", HELP).unwrap();
    check(&changed, &[(b"\x1bOA", "help")]);
    check(&original, &[(b"\x1bOA", "up")]);
}

#[test]
fn a_change_in_the_middle_of_a_sequence_loses_nothing() {
    let mut decoder = defining(&[(b"abc", HELP)]);
    assert_eq!(feed(&mut decoder, b"ab"), "");
    decoder.keymap_mut().undefine(b"abc");
    assert_eq!(feed(&mut decoder, b"c"), "a | b | c");
}
