//! Lines that are for the user to read, but not part of the picture: logs and panic messages.

use std::collections::VecDeque;
use std::mem;

use ttyflow_screen::Printer;

use super::lines::lay_out_line;

/// Beyond this the oldest lines are dropped, and counted.
const MAX_KEPT: usize = 256 * 1024;
/// A line that goes on for longer is broken here.
const MAX_LINE: usize = 16 * 1024;

#[derive(Debug, Default)]
pub(super) struct Log {
    /// Whole lines, each with its newline, and then the start of the next.
    text: VecDeque<u8>,
    /// The length of that start.
    unfinished: usize,
    dropped_lines: u64,
}

impl Log {
    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    #[inline]
    pub(super) fn has_whole_line(&self) -> bool {
        self.text.len() > self.unfinished
    }

    pub(super) fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let continues_character = matches!(byte, 0x80..=0xbf);
            if self.unfinished >= MAX_LINE + usize::from(continues_character) * 3 && byte != b'\n' {
                self.end_line();
            }
            self.text.push_back(byte);
            self.unfinished = if byte == b'\n' { 0 } else { self.unfinished + 1 };
            while self.text.len() > MAX_KEPT {
                while self.text.pop_front().is_some_and(|oldest| oldest != b'\n') {}
                self.dropped_lines += 1;
            }
        }
    }

    /// Makes a line of what has no newline yet.
    pub(super) fn end_line(&mut self) {
        if mem::take(&mut self.unfinished) > 0 {
            self.text.push_back(b'\n');
        }
    }

    /// Takes the whole lines, encoded for the terminal.
    pub(super) fn print(&mut self, printer: &Printer<'_>) -> Vec<u8> {
        let mut bytes = Vec::new();
        for line in self.take_lines().lines().filter_map(lay_out_line) {
            printer.print_line(&line, &mut bytes);
        }
        bytes
    }

    fn take_lines(&mut self) -> String {
        let rest = self.text.split_off(self.text.len() - self.unfinished);
        let whole = Vec::from(mem::replace(&mut self.text, rest));
        let whole = String::from_utf8_lossy(&whole);
        let text: String = whole.lines().map(|line| without_escapes(line) + "\n").collect();
        match mem::take(&mut self.dropped_lines) {
            0 => text,
            count => format!("[{count} earlier lines were dropped]\n{text}"),
        }
    }
}

/// Leaves out the escape sequences with which loggers add colours and links. Other controls are
/// shown in a harmless form, as in a window.
fn without_escapes(line: &str) -> String {
    #[derive(Default)]
    struct Text {
        plain: String,
        is_sequence_over: bool,
    }
    impl vte::Perform for Text {
        fn print(&mut self, character: char) {
            self.plain.push(character);
            self.is_sequence_over = true;
        }
        fn execute(&mut self, control: u8) {
            self.plain.push(control.into());
        }
        fn csi_dispatch(&mut self, _: &vte::Params, _: &[u8], _: bool, _: char) {
            self.is_sequence_over = true;
        }
        fn esc_dispatch(&mut self, _: &[u8], _: bool, _: u8) {
            self.is_sequence_over = true;
        }
        fn osc_dispatch(&mut self, _: &[&[u8]], is_bell_terminated: bool) {
            self.is_sequence_over |= is_bell_terminated;
        }
    }

    let mut text = Text::default();
    let mut parser = vte::Parser::new();
    // A terminal would swallow all that follows a sequence with no end. Here that is kept as text.
    let mut unfinished = 0..0;
    let starts = line.match_indices('\x1b').map(|(start, _)| start);
    for end in starts.chain([line.len()]) {
        text.is_sequence_over = false;
        parser.advance(&mut text, &line.as_bytes()[unfinished.end..end]);
        let is_over = text.is_sequence_over || !line[unfinished.start..end].starts_with('\x1b');
        unfinished = if is_over { end..end } else { unfinished.start..end };
    }
    text.plain + &line[unfinished]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_lines_are_taken_and_colours_are_left_out() {
        let mut log = Log::default();
        log.write(b"\x1b[1;32mINFO\x1b[0m one\ntw");
        assert_eq!(log.take_lines(), "INFO one\n");
        assert!(!log.has_whole_line());
        log.write(b"o");
        log.end_line();
        assert_eq!(log.take_lines(), "two\n");
    }

    #[test]
    fn every_kind_of_escape_sequence_is_left_out_but_no_text() {
        for (line, plain) in [
            ("\x1b]8;;file:///a\x1b\\a.rs\x1b]8;;\x07:1", "a.rs:1"),
            ("\x1b[1mbold\x1b(B\x1b[m\x1b7.", "bold."),
            ("\x1b]no end", "\x1b]no end"),
            ("\x1b[界\x1b", "\x1b[界\x1b"),
        ] {
            assert_eq!(without_escapes(line), plain);
        }
    }

    #[test]
    fn the_oldest_lines_are_dropped_and_counted() {
        let mut log = Log::default();
        (0..100_000).for_each(|number| log.write(format!("{number:07}\n").as_bytes()));
        let kept = MAX_KEPT / 8;
        let text = log.take_lines();
        let first = 100_000 - kept;
        assert!(text.starts_with(&format!("[{first} earlier lines were dropped]\n{first:07}\n")));
        assert_eq!(text.lines().count(), 1 + kept);
    }

    #[test]
    fn an_endless_line_is_broken_between_characters() {
        let mut log = Log::default();
        log.write("界".repeat(200_000).as_bytes());
        assert!(log.text.len() <= MAX_KEPT);
        assert!(!log.take_lines().contains(char::REPLACEMENT_CHARACTER));
    }
}
