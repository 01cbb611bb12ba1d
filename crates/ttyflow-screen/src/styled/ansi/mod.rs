//! Reads what a program wrote for a terminal, and keeps only what it would have shown.

mod line;
mod sgr;

use std::{fmt, mem};

use self::line::{Line, Look};
pub use self::sgr::apply_sgr;
use super::Text;
use crate::{Link, Style};

const ESC: u8 = 0x1b;
/// Only this much of an escape sequence is kept. It is ample for the longest link.
const MAX_SEQUENCE: usize = 8 * 1024;
/// `vte` drops whatever follows this many parameters of an operating system command.
const MAX_OSC_PARAMS: usize = 16;

/// Turns a stream of a program's coloured output into [`Text`], a line at a time.
///
/// Colours, attributes and links are kept. A carriage return, a backspace, a move along the line
/// and an erase do what they would on a terminal, so a progress bar leaves only its last text.
/// Every other control is left out. A sequence that has not ended when its line does is kept as
/// harmless text, where a terminal would swallow all that follows.
///
/// Input is UTF-8, and may be cut anywhere. Bytes that are not valid become `�`.
///
/// A line is broken after 64 KiB, so that the parser's memory is bounded.
///
/// ```
/// # use ttyflow_screen::{AnsiParser, Text};
/// let mut parser = AnsiParser::new();
/// let mut lines = Text::new();
/// parser.feed(b"\x1b[1mone\x1b[m\nContinue? ", &mut lines);
/// assert_eq!(lines.as_str(), "one\n");
/// assert_eq!(parser.unfinished().as_str(), "Continue? ");
/// ```
pub struct AnsiParser {
    parser: vte::Parser,
    line: Line,
    look: Look,
    line_limit: usize,
    /// The bytes of an escape sequence that has begun and not ended.
    sequence: Vec<u8>,
}

impl AnsiParser {
    /// A line is broken after this many bytes of text, so that the parser's memory is bounded.
    pub const MAX_LINE: usize = 64 * 1024;

    /// A parser at the start of a line, in the plain style.
    pub fn new() -> Self {
        Self::with_line_limit(Self::MAX_LINE)
    }

    pub(super) fn with_line_limit(line_limit: usize) -> Self {
        let (parser, line, look, sequence) = Default::default();
        Self { parser, line, look, line_limit, sequence }
    }

    /// Reads more output, and appends to `lines` each line that it ends, with its newline.
    pub fn feed(&mut self, mut output: &[u8], lines: &mut Text) {
        while let [first, rest @ ..] = output {
            // `vte` does not tell its state, so it is given one sequence at a time, and watched for
            // the end of each. It can skip a character that arrives along with the last byte of
            // another, so such a byte goes alone.
            let rest = &rest[..rest.len().min(MAX_SEQUENCE)];
            let more = match first {
                b'\n' | 0x80..=0xbf => 0,
                _ => rest.iter().position(|&b| b == ESC || b == b'\n').unwrap_or(rest.len()),
            };
            let chunk;
            (chunk, output) = output.split_at(1 + more);
            match chunk {
                b"\n" => {
                    self.finish(lines);
                    lines.push("\n", Style::new());
                }
                _ => self.advance(chunk, lines),
            }
        }
    }

    /// The line that has not ended yet, as it looks now.
    pub fn unfinished(&self) -> Text {
        let mut text = Text::new();
        self.line.append_to(&mut text);
        text
    }

    /// Whether [`unfinished`](Self::unfinished) has any text.
    pub fn has_unfinished(&self) -> bool {
        !self.line.is_empty()
    }

    /// Appends the unfinished line to `lines`, with no newline, and starts another.
    pub fn finish(&mut self, lines: &mut Text) {
        // A byte that does nothing itself brings out a character that was cut short.
        self.perform(b"\0", lines);
        self.line.append_to(lines);
        self.line.clear();
        if !self.sequence.is_empty() {
            let sequence = mem::take(&mut self.sequence);
            lines.push(String::from_utf8_lossy(&sequence).trim_end_matches('\r'), Style::new());
            self.parser = vte::Parser::new();
        }
    }

    fn advance(&mut self, chunk: &[u8], lines: &mut Text) {
        if self.perform(chunk, lines) {
            self.sequence.clear();
        } else if chunk[0] == ESC || !self.sequence.is_empty() {
            self.sequence.extend_from_slice(chunk);
        }
        if self.sequence.len() > MAX_SEQUENCE {
            // `vte` would keep all of an endless command. This one means nothing, and ends alike.
            self.sequence = b"\x1b]?".to_vec();
            self.parser = vte::Parser::new();
            self.perform(b"\x1b]?", lines);
        }
    }

    /// Returns whether the parser was seen to be outside any sequence.
    fn perform(&mut self, chunk: &[u8], lines: &mut Text) -> bool {
        let Self { parser, line, look, line_limit, .. } = self;
        let mut performer = Performer { line, look, lines, limit: *line_limit, is_outside: false };
        parser.advance(&mut performer, chunk);
        performer.is_outside
    }
}

impl Default for AnsiParser {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for AnsiParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnsiParser").field("unfinished", &self.unfinished()).finish_non_exhaustive()
    }
}

struct Performer<'a> {
    line: &'a mut Line,
    look: &'a mut Look,
    lines: &'a mut Text,
    limit: usize,
    is_outside: bool,
}

impl Performer<'_> {
    #[inline]
    fn put(&mut self, c: char) {
        if self.line.len() >= self.limit {
            self.line.append_to(self.lines);
            self.line.clear();
            self.lines.push("\n", Style::new());
        }
        self.line.put(c, self.look);
    }
}

impl vte::Perform for Performer<'_> {
    #[inline]
    fn print(&mut self, c: char) {
        self.is_outside = true;
        if !c.is_control() {
            self.put(c);
        } else if !c.is_ascii() {
            self.put(char::REPLACEMENT_CHARACTER);
        }
    }

    fn execute(&mut self, control: u8) {
        match control {
            b'\t' => self.put('\t'),
            b'\r' => self.line.move_to(0),
            0x08 => self.line.move_to(self.line.cursor().saturating_sub(1)),
            // CAN and SUB cancel a sequence.
            0x18 | 0x1a => self.is_outside = true,
            // These are far more often text in another character set than 8-bit controls.
            0x80.. => self.put(char::REPLACEMENT_CHARACTER),
            _ => {}
        }
    }

    fn csi_dispatch(&mut self, params: &vte::Params, marks: &[u8], is_cut: bool, action: char) {
        self.is_outside = true;
        if is_cut || !marks.is_empty() {
            return;
        }
        let first = params.iter().next().map_or(0, |param| usize::from(param[0]));
        let (cursor, count) = (self.line.cursor(), first.max(1));
        match (action, first) {
            ('m', _) => self.look.style = apply_sgr(self.look.style, params),
            ('G' | '`', _) => self.line.move_to(count - 1),
            ('C' | 'a', _) => self.line.move_to(cursor + count),
            ('D', _) => self.line.move_to(cursor.saturating_sub(count)),
            ('X', _) => self.line.erase(cursor..cursor + count),
            ('K' | 'J', 0) => self.line.erase(cursor..usize::MAX),
            ('K', 1) => self.line.erase(0..cursor + 1),
            ('K', 2) => self.line.erase(0..usize::MAX),
            _ => {}
        }
    }

    fn esc_dispatch(&mut self, _: &[u8], _: bool, _: u8) {
        self.is_outside = true;
    }

    fn osc_dispatch(&mut self, params: &[&[u8]], is_bell_terminated: bool) {
        self.is_outside |= is_bell_terminated;
        if let [b"8", _, ..] = params {
            self.look.link = link_of(params);
        }
    }
}

/// The link that the command OSC 8 with these parameters opens, unless it only ends one.
pub fn link_of(params: &[&[u8]]) -> Option<Link> {
    let target = params.get(2..).filter(|_| params.len() < MAX_OSC_PARAMS)?.join(&b';');
    Link::new(str::from_utf8(&target).ok()?).ok()
}
