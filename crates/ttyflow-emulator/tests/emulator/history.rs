use ttyflow_screen::{Position, Size, Text};

use crate::{emulator, feed, history, shown};

#[test]
fn only_rows_that_leave_the_top_of_the_main_screen_are_kept() {
    for (output, wanted) in [
        ("a\r\nb\r\nc\r\nd\r\ne", "a|b"),
        ("a\r\nb\x1b[2S", "a|b"),
        ("a\r\nb\x1b[2J", "a|b"),
        ("a\r\nb\x1b[1;2r\x1b[2H\n", "a"),
        ("a\r\nb\x1b[2;3r\x1b[3H\n", ""),
        ("\x1b[?1049ha\n\n\n\n\x1b[2J\x1b[?1049l", ""),
        ("a\n\n\n\n\x1b[3J", ""),
    ] {
        assert_eq!(history(&emulator(3, 6, output)), wanted, "{output:?}");
    }
}

#[test]
fn a_row_comes_back_from_the_history_as_it_went_in() {
    let line = "\x1b[1;2;3;5;7;8;9;31ma\x1b[38;5;1mb\x1b[;4:3;58;2;1;2;3;48;5;200m界\u{301}\x1b[24m \
                \x1b]8;;https://example.com/a;b\x07e\u{301}\u{302}é😀\x1b]8;;\x07\x1b[38;2;4;5;6;48;2;7;8;9mz\x1b[m";
    let mut emulator = emulator(1, 20, line);
    let row = emulator.view().screen().next().unwrap().into_owned();
    feed(&mut emulator, "\r\n");
    assert_eq!(emulator.view().history().next(), Some(row));
    assert_eq!(emulator.view().transcript(), Text::from_ansi(line));
}

#[test]
fn a_scrolled_view_stays_on_its_text_until_that_is_dropped() {
    let mut emulator = emulator(2, 6, "a\r\nb\r\nc\r\nd");
    emulator.set_scroll_offset(1);
    assert_eq!((shown(&emulator), emulator.view().visible_cursor()), ("b|c".into(), None));
    feed(&mut emulator, "\r\ne\r\nf");
    assert_eq!(shown(&emulator), "b|c");
    feed(&mut emulator, &"\r\nx".repeat(200));
    assert_eq!((shown(&emulator), emulator.view().scroll_offset()), ("x|x".into(), 100));
}

#[test]
fn a_resize_rewraps_and_keeps_the_cursor_on_its_place_in_the_text() {
    let mut emulator = emulator(3, 8, "one two three\r\n界界界\r\n$ ");
    for (rows, cols, above, screen, cursor) in [
        (3, 5, "one t|wo th|ree", "界界|界|$", (2, 2)),
        (3, 20, "", "one two three|界界界|$", (2, 2)),
        (1, 20, "one two three|界界界", "$", (0, 2)),
        (5, 8, "", "one two|three|界界界|$|", (3, 2)),
    ] {
        emulator.resize(Size::new(rows, cols));
        assert_eq!((history(&emulator), shown(&emulator)), (above.into(), screen.into()));
        assert_eq!(emulator.cursor(), Position::from(cursor));
    }
}

#[test]
fn the_main_screen_is_rewrapped_behind_the_alternate_one() {
    let mut emulator = emulator(3, 8, "abcdefg\x1b[?1049h\x1b[H12345678");
    emulator.resize(Size::new(3, 4));
    assert_eq!(shown(&emulator), "1234||");
    feed(&mut emulator, "\x1b[?1049l!");
    assert_eq!(shown(&emulator), "abcd|efg!|");
}

#[test]
fn a_window_that_is_narrow_for_a_moment_loses_no_history() {
    let mut emulator = emulator(3, 40, &"a line of some length\r\n".repeat(100));
    let before = emulator.view().transcript();
    emulator.resize(Size::new(1, 2));
    emulator.resize(Size::new(3, 40));
    assert_eq!(emulator.view().transcript(), before);
}

#[test]
fn a_saved_cursor_stays_on_its_place_in_the_text() {
    for (output, (rows, cols), wanted) in [
        ("abcdefghij\x1b7", (4, 4), "abcd|efgh|ij!|"),
        ("abcdefghij\x1b7\r\nk", (4, 20), "abcdefghij!|k||"),
        ("abcdefgh\x1b7", (4, 20), "abcdefgh!|||"),
        ("界界界\x1b7x\r\ny", (4, 5), "界界|界!|y|"),
        ("a  \x1b7\r\nb", (4, 6), "a  !|b||"),
        ("a\r\nb\r\nc\x1b7\r\nd", (2, 8), "c!|d"),
        ("a\r\nb\r\nc\r\nd\r\ne\x1b[A\x1b7\x1b[B", (5, 8), "a|b|c|d!|e"),
        ("\x1b[3H\x1b7\x1b[Habcdef", (4, 4), "abcd|ef||!"),
        // With none saved, the cursor goes home.
        ("a\r\nb\r\nc\r\nd\r\ne", (5, 8), "!|b|c|d|e"),
    ] {
        let mut emulator = emulator(4, 8, output);
        emulator.resize(Size::new(rows, cols));
        feed(&mut emulator, "\x1b8!");
        assert_eq!(shown(&emulator), wanted, "{output:?}");
    }
}

#[test]
fn erasing_the_rest_of_a_wrapped_line_ends_it() {
    for (output, wanted) in [
        ("abcdef\r\x1b[Kx", "abcd\nx"),
        ("abcdef\x1b[2K\rx", "abcd\nx"),
        ("abcdef\x08\x1b[Kx", "abcdex"),
        ("abcd \r\x1b[Kx", "abcdx"),
    ] {
        assert_eq!(emulator(3, 4, output).view().transcript().as_str(), wanted, "{output:?}");
    }
}
