//! The many meanings of ESC, and the timers that tell them apart.

use std::time::Duration;

use ttyflow_input::{Decoder, EscapeDelay, Wait};

use crate::support::{check_common, decoder_for, expire, feed};

#[test]
fn escape_before_a_key_is_alt() {
    check_common(&[
        (
            b"\x1bx\x1bX\x1b\r\x1b\x7f\x1b\x01",
            "alt+x | alt+shift+x | alt+enter | alt+backspace | ctrl+alt+a",
        ),
        ("\x1bé".as_bytes(), "alt+é"),
        (b"\x1b\x1b[A\x1b\x1bOP\x1b\x1b[3^", "alt+up | alt+f1 | ctrl+alt+delete"),
    ]);
}

#[test]
fn escape_before_anything_else_is_a_key() {
    check_common(&[
        (b"\x1b\x1b[0n", "esc | Status"),
        (b"\x1b\x1b]11;rgb:0/0/0\x07", "esc | Background { red: 0, green: 0, blue: 0 }"),
        (b"\x1b\x1b[I", "esc | focus in"),
        (b"\x1b\x1b[<35;1;1M", "esc | mouse move at row 0, column 0"),
        (b"\x1b\x1b[200~a\x1b[201~", r#"esc | paste "a""#),
        (b"\x1b\x1bx\x1b\x1b[1;3A", "esc | alt+x | esc | alt+up"),
        (b"\x1b\x1b\x1b[0n", "esc | esc | Status"),
    ]);
}

#[test]
fn alt_with_an_introducer_swallows_no_typing() {
    check_common(&[
        (b"\x1b]ab\x1b]1x", "alt+] | a | b | alt+] | 1 | x"),
        (b"\x1b]1;a\r", "alt+] | 1 | ; | a | enter"),
        (b"\x1bPab\x1bP1x", "alt+shift+p | a | b | alt+shift+p | 1 | x"),
        (b"\x1b_Go\x1b^a\x1bXa", "alt+_ | G | o | alt+^ | a | alt+shift+x | a"),
        (b"\x1b[x\x1b[ \x1b[\r", "alt+[ | x | alt+[ | space | alt+[ | enter"),
        (b"\x1bOh\x1bO\x1b[A", "alt+shift+o | h | alt+shift+o | up"),
        (b"\x1b]\x1b[0n\x1b[\x1b[0n", "alt+] | Status | alt+[ | Status"),
    ]);
}

#[test]
fn a_sequence_that_is_broken_off_spares_the_next() {
    check_common(&[
        (b"\x1b[1;\x1b[A", "alt+[ | 1 | ; | up"),
        (b"\x1b[1\x03", "alt+[ | 1 | ctrl+c"),
        (b"\x1b]11;r\x1b[A", "alt+] | 1 | 1 | ; | r | up"),
    ]);
}

#[test]
fn each_unfinished_input_has_its_timer_and_its_keys() {
    let cases: &[(&[u8], Wait, &str)] = &[
        (b"\x1b", Wait::Short, "esc"),
        (b"\x1b\x1b", Wait::Short, "alt+esc"),
        (b"\x1b[", Wait::Short, "alt+["),
        (b"\x1bO", Wait::Short, "alt+shift+o"),
        (b"\x1b]", Wait::Short, "alt+]"),
        (b"\x1bP", Wait::Short, "alt+shift+p"),
        (b"\x1b_", Wait::Short, "alt+_"),
        (b"\x1b\x1b[", Wait::Short, "esc | alt+["),
        (b"\x1b[1", Wait::Long, "alt+[ | 1"),
        (b"\x1b\x1b[1", Wait::Long, "esc | alt+[ | 1"),
        (b"\x1b[<3;", Wait::Long, "alt+[ | < | 3 | ;"),
        (b"\x1b[M ", Wait::Long, "alt+[ | M | space"),
        (b"\x1b]1;\x1b", Wait::Long, "alt+] | 1 | ; | esc"),
        (b"\xc3", Wait::Long, "�"),
        (b"\x1b\xe7\x95", Wait::Long, "esc | �"),
    ];
    for &(bytes, wait, keys) in cases {
        let mut decoder = decoder_for("xterm");
        assert_eq!(feed(&mut decoder, bytes), "");
        assert_eq!((decoder.pending(), decoder.pending_bytes()), (Some(wait), bytes));
        assert_eq!(expire(&mut decoder), keys);
        assert_eq!(feed(&mut decoder, b"[A"), "[ | A");
    }
}

#[test]
fn the_longer_timers_are_never_the_shorter() {
    let times = |delay: EscapeDelay| {
        [Wait::Short, Wait::Long, Wait::Paste].map(|wait| delay.for_wait(wait).as_millis())
    };
    assert_eq!(times(EscapeDelay::default()), [25, 500, 3000]);
    assert_eq!(times(EscapeDelay::new(Duration::ZERO)), [0, 500, 3000]);
    assert_eq!(times(EscapeDelay::new(Duration::from_secs(5))), [5000; 3]);
}

/// What `reads` give, with `between` called after the first and the timer running out at the end.
fn in_reads(reads: &[&str], between: fn(&mut Decoder)) -> String {
    let mut decoder = decoder_for("xterm");
    let mut shown = vec![feed(&mut decoder, reads[0].as_bytes())];
    between(&mut decoder);
    for read in &reads[1..] {
        shown.push(feed(&mut decoder, read.as_bytes()));
        decoder.end_burst();
    }
    shown.push(expire(&mut decoder));
    shown.retain(|it| !it.is_empty());
    shown.join(" | ")
}

#[test]
fn escape_at_the_end_of_a_read_is_a_key_unless_a_sequence_goes_on() {
    let cases: &[(&[&str], &str)] = &[
        (&["\x1b", "j"], "esc | j"),
        (&["a\x1b", "é\x1bx"], "a | esc | é | alt+x"),
        (&["\x1b", "\x1b"], "esc | esc"),
        (&["\x1b", "\x1b", "\x1b", "j"], "esc | esc | esc | j"),
        (&["\x1b\x1b", "j"], "esc | esc | j"),
        (&["\x1b", "\x1b[A"], "esc | up"),
        (&["\x1b", "O"], "esc | O"),
        (&["\x1b", "O", "h"], "esc | O | h"),
        (&["\x1b", "]1x"], "esc | ] | 1 | x"),
        (&["\x1b", "[A"], "up"),
        (&["\x1b", "[", "1;5", "Cx"], "ctrl+right | x"),
        (&["\x1b", "[0n"], "Status"),
        (&["\x1bP>|x\x1b", "\\"], "Version(\"x\")"),
    ];
    for (reads, expected) in cases {
        assert_eq!(in_reads(reads, Decoder::end_burst), *expected, "{reads:?}");
    }
}

#[test]
fn discarding_takes_half_a_key_and_never_the_next_one() {
    let cases: &[(&[&str], &str)] = &[
        (&["\x1b"], ""),
        (&["\x1b", "j"], "j"),
        (&["\x1b", "O"], "O"),
        (&["\x1b", "["], "["),
        (&["\x1b\x1b", "j"], "j"),
        (&["\x1b", "\x1b"], "esc"),
        (&["\x1b", "OAx"], "x"),
        (&["\x1b[1;", "5Cx"], "x"),
        (&["\x1b[1;", "\x03"], "ctrl+c"),
        (&["\x1b", "[0nx"], "Status | x"),
    ];
    for (reads, expected) in cases {
        assert_eq!(in_reads(reads, Decoder::discard), *expected, "{reads:?}");
    }
}
