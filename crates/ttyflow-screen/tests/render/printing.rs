//! Styled lines as running text, which the terminal wraps.

use ttyflow_screen::{Color, Encoding, Link, Style, Text};

use crate::rig::Rig;
use crate::rig::emulator::style_of;
use crate::rig::session::TERMINALS;
use crate::{PLAIN, XTERM, text};

const RED: Style = Style::new().fg(Color::RED);

fn print(rig: &mut Rig, lines: &Text) -> Vec<u8> {
    let mut sent = Vec::new();
    rig.printer().print_text(lines, &mut sent);
    rig.emulator.feed(&sent);
    sent
}

#[test]
fn a_line_is_sent_unbroken_and_ends_in_a_plain_pen() {
    let link = Link::new("https://example.com").unwrap();
    let lines = Text::styled("red\n", RED).with_link("a long link", PLAIN, &link);
    let sent = print(&mut Rig::new(XTERM, (5, 4)), &lines.with("\t\x1b[2J  ", PLAIN));
    let linked = "\x1b]8;id=1;https://example.com\x1b\\a long link\x1b]8;;\x1b\\";
    assert_eq!(text(sent), format!("\x1b[31mred\x1b[m\r\n{linked}     ^[[2J\r\n"));
}

#[test]
fn every_terminal_shows_the_same_rows() {
    for terminal in TERMINALS {
        let mut rig = Rig::new(terminal, (3, 5));
        print(&mut rig, &Text::styled("12345\n\n1234界x\r\n1234567890", RED.bold()));
        print(&mut rig, &"end".into());
        assert_eq!(rig.emulator.text(), "12345\n\n1234\n界x\n12345\n67890\nend", "{terminal}");
    }
}

#[test]
fn a_background_does_not_spread_along_a_row_that_scrolls_in() {
    let mut rig = Rig::new(XTERM, (2, 5));
    print(&mut rig, &Text::from("\n").with("1234567", PLAIN.bg(Color::BLUE)));
    let background = |col| style_of(rig.emulator.cell(0, col)).background();
    assert_eq!([background(1), background(2)], [Color::BLUE, Color::Default]);
}

#[test]
fn what_the_character_set_lacks_gets_a_stand_in() {
    let mut rig = Rig::new(XTERM, (3, 5));
    rig.set_encoding(Encoding::Ascii);
    print(&mut rig, &"“ab”界".into());
    assert_eq!(rig.emulator.text(), "\"ab\"\n??");
}
