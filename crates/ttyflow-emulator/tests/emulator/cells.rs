use ttyflow_screen::{Attributes, Canvas, Color, Position, Style};

use crate::{emulator, feed, shown};

#[test]
fn each_sequence_does_what_it_does_on_xterm() {
    for (output, wanted) in [
        ("abcdefgh", "abcdef|gh|"),
        ("abcdef\r\nx", "abcdef|x|"),
        ("\x1b[?7labcdefgh", "abcdeh||"),
        ("abcdef\tx", "abcdef|x|"),
        ("abcdef\x08x", "abcdxf||"),
        ("abcd\r\x1b[4hx界", "x界abc||"),
        ("abcdef\x1b[3G\x1b[99P", "ab||"),
        ("abcdef\x1b[3G\x1b[2@", "ab  cd||"),
        ("abcdef\x1b[2G\x1b[2X", "a  def||"),
        ("a\r\nbcd\r\ne\x1b[2;2H\x1b[1J", "|  d|e"),
        ("a\r\nbcd\r\ne\x1b[2;2H\x1b[J", "a|b|"),
        ("a\r\nb\r\nc\x1b[2;2H\x1b[Lx", "a|x|b"),
        ("a\r\nb\r\nc\x1b[H\x1b[M", "b|c|"),
        ("a\r\nb\r\nc\x1b[2;3r\x1b[3H\nx", "a|c|x"),
        ("a\r\nb\r\nc\x1b[1;2r\x1bMx", "x|a|c"),
        ("\x1b[2;3r\x1b[3H\x1b[9Ax", "|x|"),
        ("\x1b[2;3r\x1b[?6hx\x1b[3Gy\x1b[9Hz", "|x y|z"),
        ("\x1b[2;3r\x1b[?6h\x1b[!p\x1b[Hx", "x||"),
        ("\x1b[3g\x1b[3G\x1bH\r\tx\x1b[Zy", "  y||"),
        ("\x1b(0lqk\x1b(Bq\x1b)0\x0ex\x0fx", "┌─┐q│x||"),
        ("a\x1b[3b", "aaaa||"),
        ("\x1b[2;2H\x1b7\x1b[Ha\x1b8b", "a| b|"),
        ("main\x1b[?1049halt", "    al|t|"),
        ("main\x1b[?1049h\r\nalt\x1b[?1049l!", "main!||"),
        ("\x1b[?47hkept\x1b[?47l\x1b[?47h", "kept||"),
        ("\x1b[20ha\nb", "a|b|"),
        ("\x1b#8", "EEEEEE|EEEEEE|EEEEEE"),
        ("text\x1b[?1049h\x1bcx", "x||"),
        ("a\x1bPq#0~\x1b\\\x1b_Gx\x1b\\\x1b]1337;x\x07\u{9b}b", "ab||"),
    ] {
        assert_eq!(shown(&emulator(3, 6, output)), wanted, "{output:?}");
    }
}

#[test]
fn erasing_after_a_full_row_keeps_its_last_character() {
    assert_eq!(shown(&emulator(2, 6, "abcdef\x1b[m\x1b[Kgh")), "abcdef|gh");
}

#[test]
fn no_half_of_a_wide_character_is_left() {
    for (output, wanted) in [
        ("abcde界", "abcde|界"),
        ("界界\x1b[2Gx", " x界|"),
        ("界界\x1b[3Gx", "界x|"),
        ("界界\x1b[2G面", " 面|"),
        ("界界界\r\x1b[@", " 界界|"),
        ("界界\r\x1b[P", " 界|"),
        ("界界\x1b[4G\x1b[K", "界|"),
    ] {
        assert_eq!(shown(&emulator(2, 6, output)), wanted, "{output:?}");
    }
}

#[test]
fn emoji_sequences_take_the_sum_of_their_widths_until_the_program_asks_for_clusters() {
    for (text, sum, cluster) in [
        ("e\u{301}", 1, 1),
        ("🇫🇷", 2, 2),
        ("❤\u{fe0f}", 1, 2),
        ("👩\u{200d}💻", 4, 2),
        ("👍🏽", 4, 2),
        ("स्त्री", 4, 4),
    ] {
        for (mode, cols) in [("", sum), ("\x1b[?2027h", cluster)] {
            let emulator = emulator(1, 10, &format!("{mode}{text}x"));
            assert_eq!(shown(&emulator), format!("{text}x"));
            let mut canvas = Canvas::new((1, 10)).unwrap();
            emulator.view().draw(&mut canvas);
            assert_eq!(canvas.cell_at((0, cols)).unwrap().text(), "x", "{mode:?}{text}");
            assert_eq!(canvas.cursor(), Position::new(0, cols + 1));
        }
    }
}

#[test]
fn an_emoji_with_one_column_is_drawn_in_its_text_form() {
    let warning = "\x1b]8;;https://example.com\x07\x1b[1m⚠\u{fe0f}x";
    for (mode, wanted) in [("", "⚠"), ("\x1b[?2027h", "⚠\u{fe0f}")] {
        let emulator = emulator(1, 10, &format!("{mode}{warning}"));
        let mut canvas = Canvas::new((1, 10)).unwrap();
        emulator.view().draw(&mut canvas);
        let listed = emulator.view().cells().next().unwrap().remove(0);
        for cell in [canvas.cell_at((0, 0)).unwrap(), listed] {
            assert_eq!((cell.text(), cell.style()), (wanted, Style::new().bold()));
            assert!(cell.link().is_some());
        }
        assert_eq!(emulator.view().transcript().as_str(), "⚠\u{fe0f}x");
    }
}

#[test]
fn changed_colours_and_reverse_video_are_drawn_into_the_cells() {
    let mut emulator = emulator(1, 4, "\x1b[31ma\x1b]4;1;#102030\x07\x1b]11;rgb:f/0/8080\x07");
    let mut canvas = Canvas::new((1, 4)).unwrap();
    let mut styles = |output| {
        feed(&mut emulator, output);
        emulator.view().draw(&mut canvas);
        [0, 3].map(|col| canvas.cell_at((0, col)).unwrap().style())
    };
    let (behind, red) = (Style::new().bg(Color::Rgb(255, 0, 128)), Style::new().fg(Color::RED));
    assert_eq!(styles(""), [behind.fg(Color::Rgb(16, 32, 48)), behind]);
    assert_eq!(styles("\x1b]104\x07\x1b]111\x07"), [red, Style::new()]);
    assert_eq!(styles("\x1b[?5h"), [red.reverse(), Attributes::REVERSE.into()]);
}

#[test]
fn a_synchronized_update_shows_all_at_once() {
    let mut emulator = emulator(2, 6, "old\x1b[?2026h\r\n1\r\n2\r\n3");
    assert_eq!((shown(&emulator), emulator.view().history().len()), ("old|".into(), 0));
    feed(&mut emulator, "\x1b[?2026l\x1b[?2026h\x1b[2J");
    assert_eq!(shown(&emulator), "2|3");
}
