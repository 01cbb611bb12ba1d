//! win32-input-mode. The first cases are the examples of Microsoft's specification, "Improved
//! keyboard handling in Conpty".

use ttyflow_input::{Event, KeyKind, Token};

use crate::support::decoder_for;

/// The keys of some records, which are given without `CSI` and `_`. A release is marked with `^`,
/// and a repeat with `*`.
#[track_caller]
fn check(records: &str, expected: &str) {
    let bytes: String = records.split(' ').map(|record| format!("\x1b[{record}_")).collect();
    for size in [usize::MAX, 1] {
        let mut decoder = decoder_for("xterm-256color");
        let mut names = Vec::new();
        let mut sources = Vec::new();
        for piece in bytes.as_bytes().chunks(size) {
            decoder.feed(piece, |token, source| {
                sources.extend_from_slice(source);
                let Token::Event(Event::Key(key)) = token else { return };
                let mark = match key.kind() {
                    KeyKind::Release => "^",
                    KeyKind::Repeat => "*",
                    _ => "",
                };
                names.push(format!("{mark}{}", key.with_kind(KeyKind::Press)));
            });
        }
        assert_eq!(names.join(" "), expected, "for {records}");
        assert_eq!(sources, bytes.as_bytes());
    }
}

#[test]
fn the_examples_of_the_specification_in_full_and_with_defaults_left_out() {
    let ctrl_f1 = "ctrl+leftctrl ctrl+f1 ^ctrl+f1 ^leftctrl";
    check("17;29;0;1;8;1 112;59;0;1;8;1 112;59;0;0;8;1 17;29;0;0;0;1", ctrl_f1);
    check("17;29;;1;8 112;59;;1;8 112;59;;;8 17;29", ctrl_f1);

    let ctrl_alt_a =
        "ctrl+leftctrl ctrl+alt+leftalt ctrl+alt+a ^ctrl+alt+a ^ctrl+leftalt ^leftctrl";
    let full = "17;29;0;1;8;1 18;56;0;1;10;1 65;30;0;1;10;1 65;30;0;0;10;1 18;56;0;0;8;1 \
                17;29;0;0;0;1";
    check(full, ctrl_alt_a);
    check("17;29;;1;8 18;56;;1;10 65;30;;1;10 65;30;;;10 18;56;;;8 17;29;;", ctrl_alt_a);

    let capital = "shift+leftshift A ^leftshift ^a";
    check("16;42;0;1;16;1 65;30;65;1;16;1 16;42;0;0;0;1 65;30;97;0;0;1", capital);
    check("16;42;;1;16 65;30;65;1;16 16;42 65;30;97", capital);
    check("65;30;97;1 65;30;97", "a ^a");
}

#[test]
fn the_keys_that_the_specification_was_written_for() {
    check("32;57;32;1;8", "ctrl+space");
    check("13;28;13;1;16", "shift+enter");
    check("3;70;0;1;264", "ctrl+break");
    check("191;53;0;1;26", "ctrl+alt+shift+/");
    check("16;54;0;1;16 17;29;0;1;260", "shift+rightshift ctrl+rightctrl");
}

#[test]
fn a_shortcut_is_told_from_the_key_with_the_same_control_character() {
    check("73;23;9;1;8 9;15;9;1 77;50;13;1;8 13;28;10;1;8", "ctrl+i tab ctrl+m ctrl+enter");
    check("72;35;8;1;8 8;14;8;1 8;14;127;1;8", "ctrl+h backspace *ctrl+backspace");
    check("219;26;27;1;8 27;1;27;1", "ctrl+[ esc");
    // On a German keyboard, the key of `+` gives the control character of `]`.
    check("187;27;29;1;8", "ctrl+]");
}

#[test]
fn a_shortcut_ignores_caps_lock_and_a_layout_that_is_not_latin() {
    check("88;45;88;1;130", "alt+x");
    check("88;45;120;1;146", "alt+shift+x");
    check("65;30;1092;1;2", "alt+a");
    check("65;30;1092;1;0", "ф");
    check("222;40;228;1;2", "alt+ä");
}

#[test]
fn altgr_types_text() {
    check("81;16;64;1;9", "@");
    // Windows takes Ctrl and the left Alt for AltGr too.
    check("69;18;8364;1;10", "€");
    check("81;16;64;1;13", "ctrl+@");
}

#[test]
fn a_dead_key_gives_nothing_until_its_letter_comes() {
    check("221;13;0;1 221;13;180;0 69;18;233;1 69;18;101;0", "é ^e");
    // With AltGr, as the tilde of a French keyboard.
    check("50;3;0;1;9 50;3;126;0;9 78;49;241;1", "ñ");
    check("221;13;0;1 221;13;180;0 32;57;180;1", "´");
}

#[test]
fn the_halves_of_a_surrogate_pair_are_joined_in_either_order_of_releases() {
    check("0;0;55357;1 0;0;55357;0 0;0;56832;1 0;0;56832;0", "😀 ^😀");
    check("231;0;55357;1 231;0;56832;1 231;0;55357;0 231;0;56832;0", "😀 ^😀");
    check("65;30;55357;1 65;30;56832;1", "😀");
    check("0;0;56832;1 0;0;55357;1 0;0;97;1", "\u{fffd} a");
}

#[test]
fn a_character_that_is_spelled_out_on_the_keypad_comes_once() {
    let records =
        "18;56;0;1;34 98;80;0;1;34 98;80;0;0;34 101;76;0;1;34 101;76;0;0;34 18;56;233;0;32";
    check(records, "alt+leftalt é ^leftalt");
}

#[test]
fn a_key_that_is_held_repeats_unless_it_is_a_modifier() {
    check("65;30;97;1 65;30;97;1;0;2 65;30;97 65;30;97;1", "a *a *a ^a a");
    check("16;42;0;1;16 16;42;0;1;16 16;42", "shift+leftshift ^leftshift");
    check("0;0;108;1 0;0;108;1", "l l");
    check("65;30;97;1;0;65535", &format!("a{}", " *a".repeat(15)));
}

#[test]
fn what_is_no_record_gives_no_key() {
    check("65;30;65633;1 65;30;97;1;0;1;1 255;0;0;1", "");
}
