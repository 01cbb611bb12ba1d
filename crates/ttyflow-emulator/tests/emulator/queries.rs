use ttyflow_emulator::{Host, Output};
use ttyflow_input::Theme;

use crate::{emulator, feed};

#[test]
fn each_answer_tells_the_present_state() {
    let version = format!("\x1bP>|ttyflow({})\x1b\\", env!("CARGO_PKG_VERSION"));
    for (output, wanted) in [
        ("\x1b[5n\x1b[c", "\x1b[0n\x1b[?62;22c"),
        ("\x1b[>q", &version),
        ("\x1b[3;4H\x1b[6n", "\x1b[3;4R"),
        ("\x1b[3;9r\x1b[?6h\n\x1b[6n", "\x1b[2;1R"),
        ("\x1b[18t", "\x1b[8;10;20t"),
        ("\x1b[?2004$p\x1b[?2004h\x1b[?2004$p", "\x1b[?2004;2$y\x1b[?2004;1$y"),
        ("\x1b[?25$p\x1b[4$p", "\x1b[?25;1$y\x1b[4;2$y"),
        ("\x1b[?1002h\x1b[?1000$p\x1b[?1002$p", "\x1b[?1000;2$y\x1b[?1002;1$y"),
        ("\x1b[?69h\x1b[?69$p\x1b[?1016$p", "\x1b[?69;0$y\x1b[?1016;0$y"),
        ("\x1b[>4;2m\x1b[?4m\x1b[>4m\x1b[?4m", "\x1b[>4;2m\x1b[>4;0m"),
        ("\x1b[>1u\x1b[>5u\x1b[?u\x1b[<u\x1b[?u\x1b[<9u\x1b[?u", "\x1b[?5u\x1b[?1u\x1b[?0u"),
        ("\x1b[>1u\x1b[?1049h\x1b[?u\x1b[=8u\x1b[?1049l\x1b[?u", "\x1b[?0u\x1b[?1u"),
        ("\x1b[1;4:3;48;2;1;2;3m\x1bP$qm\x1b\\", "\x1bP1$r0;1;4:3;48:2::1:2:3m\x1b\\"),
        ("\x1b[5 q\x1bP$q q\x1b\\", "\x1bP1$r5 q\x1b\\"),
        ("\x1bP+q436f\x1b\\", "\x1bP1+r436F=323536\x1b\\"),
        ("\x1b]4;196;?\x07", "\x1b]4;196;rgb:ffff/0000/0000\x07"),
        ("\x1b]10;#123\x07\x1b]10;?\x1b\\", "\x1b]10;rgb:1010/2020/3030\x1b\\"),
    ] {
        assert_eq!(feed(&mut emulator(10, 20, ""), output), wanted, "{output:?}");
    }
}

#[test]
fn what_is_not_known_of_the_host_is_not_claimed() {
    let queries = "\x1b]11;?\x07\x1b]4;1;?\x07\x1b[?996n\x1b[?2031$p\x1b[=3u\x1b[?u\x1b[14t";
    let mut emulator = emulator(10, 20, "\x1b[?2031h");
    assert_eq!(feed(&mut emulator, queries), "\x1b[?2031;0$y\x1b[?1u");

    let mut host = Host { theme: Some(Theme::Light), has_key_releases: true, ..Host::default() };
    host.colors.background = Some([1, 2, 3]);
    assert_eq!(emulator.set_host(host), "\x1b[?997;2n");
    let wanted = "\x1b]11;rgb:0101/0202/0303\x07\x1b[?997;2n\x1b[?2031;1$y\x1b[?3u";
    assert_eq!(feed(&mut emulator, queries), wanted);
}

#[test]
fn no_answer_repeats_the_programs_text() {
    let output = "\x1b]2;reboot\x07\x1b[21t\x1b[20t\x05\x1bP$qreboot\x1b\\\x1bP+qreboot\x1b\\";
    assert_eq!(feed(&mut emulator(2, 9, ""), output), "\x1bP0$r\x1b\\\x1bP0+r\x1b\\");
}

#[test]
fn titles_are_stacked_and_hold_no_controls() {
    let mut emulator = emulator(2, 9, "\x1b]0;a;\u{9b}b\x07\x1b[22t\x1b]2;other\x07");
    assert_eq!(emulator.desktop().title.as_deref(), Some("other"));
    feed(&mut emulator, "\x1b[23t");
    assert_eq!(emulator.desktop().title.as_deref(), Some("a;b"));
}

#[test]
fn half_a_megabyte_can_be_copied_and_a_longer_command_is_skipped() {
    let copy = |thirds| format!("\x1b]52;c;{}\x07x", "YWJj".repeat(thirds));
    let mut emulator = emulator(2, 9, "");
    let outputs: Vec<_> = emulator.feed((copy(175_000) + &copy(400_000)).as_bytes()).collect();
    assert!(outputs == [Output::Copy("abc".repeat(175_000))]);
    assert_eq!(crate::shown(&emulator), "xx|");
}
