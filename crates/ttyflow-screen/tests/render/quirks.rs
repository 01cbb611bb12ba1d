//! What an entry says of its terminal's oddities is respected.

use ttyflow_screen::{Attributes, Capabilities, Color, Features, Position};

use crate::rig::Rig;
use crate::rig::entries::entry;
use crate::rig::tokens::has_command;
use crate::{PLAIN, XTERM, line, redraw, started, text};

fn fill(terminal: &str) -> Rig {
    let mut rig = Rig::new(terminal, (2, 6));
    redraw(&mut rig, ["abcdef", "ghij界"]);
    rig
}

#[test]
fn the_last_cell_is_written_without_scrolling() {
    // Late wrapping, no margin at all, wrapping turned off, an inserted blank, and insert mode.
    for terminal in ["xenl", "am@", "xenl@", "xenl@ rmam@", "xenl@ rmam@ ich@"] {
        let mut rig = fill(terminal);
        rig.show();
        assert_eq!(rig.emulator.text(), "abcdef\nghij界", "{terminal}");
    }
}

#[test]
fn the_last_cell_is_left_out_where_writing_it_would_scroll() {
    let mut rig = fill("xenl@ rmam@ ich@ smir@");
    let sent = rig.render();
    rig.emulator.feed(&sent);
    assert_eq!(rig.emulator.text(), "abcdef\nghij");
    assert_eq!(rig.render(), b"");
}

#[test]
fn colour_is_erased_into_place_only_with_bce() {
    for (terminal, erases) in [("bce", true), ("bce@", false)] {
        let mut rig = started(terminal, (2, 30));
        rig.canvas.put_str((0, 0), &" ".repeat(30), PLAIN.bg(Color::BLUE));
        assert_eq!(has_command(&rig.show(), "KX"), erases);
    }
}

#[test]
fn attributes_are_ended_before_moving_without_msgr() {
    for (terminal, sent) in
        [("msgr", "\x1b[7ma\x1b[19Cb"), ("msgr@", "\x1b[7ma\x1b[m\x1b[19C\x1b[7mb")]
    {
        let mut rig = started(terminal, (2, 30));
        rig.canvas.put_str((0, 0), "a", PLAIN.reverse());
        rig.canvas.put_str((0, 20), "b", PLAIN.reverse());
        assert_eq!(text(rig.show()), sent);
    }
}

#[test]
fn colour_wins_over_the_attributes_that_ncv_names() {
    let red = PLAIN.fg(Color::RED);
    for (terminal, style, sent) in [
        ("ncv#2", red.underline().bold(), "\x1b[1;31mx"),
        ("ncv#2", PLAIN.underline(), "\x1b[4mx"),
        ("ncv#4", red.bg(Color::BLUE).reverse(), "\x1b[34;41mx"),
    ] {
        let mut rig = started(terminal, (1, 9));
        rig.canvas.add_styled("x", style).unwrap();
        assert_eq!(text(rig.render()), sent);
    }
}

#[test]
fn attributes_that_take_a_cell_or_stick_to_it_are_left_out() {
    for terminal in ["xmc#1", "xhp"] {
        assert_eq!(Capabilities::new(&entry(terminal)).unwrap().attributes(), Attributes::NONE);
        let mut rig = started(terminal, (1, 9));
        rig.canvas.add_styled("x", PLAIN.reverse()).unwrap();
        assert_eq!(rig.show(), b"x");
    }
}

#[test]
fn lines_that_come_back_from_below_the_screen_are_erased() {
    for (terminal, erases) in [("db", true), ("db@", false)] {
        let mut rig = Rig::new(terminal, (6, 50));
        redraw(&mut rig, (0..6).map(line));
        rig.show();
        redraw(&mut rig, (1..6).map(line));
        let sent = rig.show();
        assert!(sent.len() < 12 && has_command(&sent, "K") == erases, "{}", sent.escape_ascii());
    }
}

#[test]
fn delays_are_padded_for_the_speed_of_the_line() {
    let padding = |terminal: &str, baud| {
        let mut rig = Rig::new(&format!("{terminal} clear=\x1b[H\x1b[J$<50>"), (2, 9));
        rig.renderer.set_baud_rate(baud);
        let sent = rig.show();
        assert!(!sent.contains(&b'$'));
        sent.iter().filter(|&&byte| byte == 0).count()
    };
    assert!((48..=54).contains(&padding("xon@", 9600)));
    assert_eq!([padding("xon@", 0), padding("xon", 9600)], [0, 0]);
}

#[test]
fn a_terminal_that_is_not_ansi_gets_its_own_strings() {
    let mut rig = Rig::new(
        "cup=\x1bY%p1%{32}%+%c%p2%{32}%+%c hpa@ cuf@ cud@ cuf1=\x1bC sgr0=\x1bq rev=\x1bp \
         setaf@ setab@ setf=\x1bf%p1%d setb=\x1bb%p1%d op=\x1bo",
        (24, 80),
    );
    rig.render();
    rig.canvas.put_str(Position::new(10, 40), "x", PLAIN.reverse().fg(Color::RED));
    assert_eq!(text(rig.render()), "\x1bY*H\x1bq\x1bp\x1bf4x");
}

#[test]
fn a_terminal_that_cannot_show_a_screen_is_refused_with_the_reason() {
    for (terminal, reason) in [
        ("dumb", "`dumb` cannot move its cursor"),
        ("clear@ ed@", "cannot clear"),
        ("hc", "prints on paper"),
        ("gn", "stands for any terminal"),
        ("hz", "tilde"),
    ] {
        let message = Capabilities::new(&entry(terminal)).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn a_wide_character_that_slides_in_from_the_edge_is_erased_whole() {
    let mut rig = started(XTERM, (1, 16));
    rig.set_feature(Features::WIDE_SHIFTS, true);
    redraw(&mut rig, ["  abcdefgh日本語"]);
    rig.show();
    redraw(&mut rig, [" abcdefgh日本語w"]);
    let sent = rig.show();
    assert!(has_command(&sent, "P"), "{}", sent.escape_ascii());
    assert_eq!(rig.emulator.text().trim_start(), "abcdefgh日本語w");
}

#[test]
fn insert_mode_pushes_no_wide_character_off_the_row() {
    let mut rig = started("ich@", (1, 40));
    redraw(&mut rig, ["3c7the quick brown fox jumps over it日本"]);
    rig.show();
    redraw(&mut rig, ["3c7XYthe quick brown fox jumps over it日"]);
    let sent = text(rig.show());
    assert!(sent.contains("\x1b[4h"), "{sent:?}");
    assert_eq!(rig.emulator.text(), "3c7XYthe quick brown fox jumps over it日");
}

#[test]
fn a_letter_with_marks_is_pushed_into_the_last_column() {
    let mut rig = started(XTERM, (1, 4));
    redraw(&mut rig, ["abcq\u{301}"]);
    assert_eq!(text(rig.show()), "abc\x08\x1b[Kq\u{301}\x08\x1b[@c");
}
