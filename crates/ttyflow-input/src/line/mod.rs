//! What a tty does to input, for input that passes through none.

mod chars;

use std::mem;

pub use self::chars::{ControlChar, ControlChars};
use crate::Encoding;
use crate::syntax::text;

/// The most bytes in a line, apart from the one that ends it. It is the limit of Linux.
const MAX_LINE: usize = 4095;

/// The characters that act in every mode but raw. Of two with one byte, the earlier wins.
const IMMEDIATE: [(ControlChar, LineEvent<'static>); 5] = [
    (ControlChar::Start, LineEvent::Start),
    (ControlChar::Stop, LineEvent::Stop),
    (ControlChar::Interrupt, LineEvent::Interrupt),
    (ControlChar::Quit, LineEvent::Quit),
    (ControlChar::Suspend, LineEvent::Suspend),
];

/// How many of those, at the start, are for flow control.
const FLOW_CONTROLS: usize = 2;

/// How much a [`LineDiscipline`] does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LineMode {
    /// Input comes a line at a time, after editing. CR becomes LF.
    #[doc(alias = "nocbreak", alias = "ICANON")]
    Cooked,
    /// Input comes at once. The characters for signals and flow control still act.
    #[default]
    Cbreak,
    /// Every byte comes at once, as it is.
    #[doc(alias = "cfmakeraw")]
    Raw,
}

/// What comes out of a [`LineDiscipline`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LineEvent<'a> {
    /// Bytes for the application. There is at least one.
    Data(&'a [u8]),
    /// The end-of-file character on an empty line.
    EndOfFile,
    /// The interrupt character.
    Interrupt,
    /// The quit character.
    Quit,
    /// The suspend character.
    Suspend,
    /// Output is to stop. A tty lets it go on at [`Start`](Self::Start), at a signal character
    /// and on entering raw mode.
    Stop,
    /// Output is to go on.
    Start,
}

/// Line editing, signal characters and flow control for a byte stream.
///
/// It does what the Linux tty does with `ECHO` off, and `ICRNL` on in cooked mode
/// only. A line holds 4,095 bytes and its end; further bytes are dropped until it ends.
///
/// ```
/// # use ttyflow_input::{ControlChars, LineDiscipline, LineEvent, LineMode};
/// let mut read = Vec::new();
/// let mut sink = |event: LineEvent<'_>| {
///     if let LineEvent::Data(bytes) = event {
///         read.extend_from_slice(bytes);
///     }
/// };
/// let mut discipline = LineDiscipline::new(ControlChars::default());
/// discipline.set_mode(LineMode::Cooked, &mut sink);
/// discipline.feed("ab界\x7fc\r".as_bytes(), &mut sink);
/// assert_eq!(read, b"abc\n");
/// ```
#[derive(Clone, Debug)]
pub struct LineDiscipline {
    chars: ControlChars,
    /// One bit for each byte that is among [`IMMEDIATE`].
    immediate: [u64; 4],
    mode: LineMode,
    flush_on_signal: bool,
    flow_control: bool,
    encoding: Encoding,
    line: Vec<u8>,
    next_is_literal: bool,
}

impl LineDiscipline {
    /// A discipline in cbreak mode.
    pub fn new(chars: ControlChars) -> Self {
        Self {
            chars,
            immediate: immediate_bytes(chars, &IMMEDIATE),
            flow_control: true,
            mode: LineMode::Cbreak,
            flush_on_signal: true,
            encoding: Encoding::Utf8,
            line: Vec::new(),
            next_is_literal: false,
        }
    }

    /// Changes the mode. Leaving cooked mode hands the unfinished line to `sink`.
    pub fn set_mode(&mut self, mode: LineMode, mut sink: impl FnMut(LineEvent<'_>)) {
        if mode != self.mode {
            self.hand_over(&mut sink);
            self.discard();
            self.mode = mode;
        }
    }

    /// Whether interrupt, quit and suspend discard the unfinished line. They do at first.
    #[doc(alias = "NOFLSH", alias = "qiflush", alias = "noqiflush")]
    pub fn set_flush_on_signal(&mut self, flush: bool) {
        self.flush_on_signal = flush;
    }

    /// Whether the stop and start characters act, as they do at first, or are data.
    #[doc(alias = "IXON")]
    pub fn set_flow_control(&mut self, on: bool) {
        self.flow_control = on;
        self.immediate = immediate_bytes(self.chars, self.immediate_roles());
    }

    /// Changes the characters for erase, interrupt and the like. The unfinished line stays.
    pub fn set_control_chars(&mut self, chars: ControlChars) {
        self.chars = chars;
        self.immediate = immediate_bytes(self.chars, self.immediate_roles());
    }

    /// Says how many bytes erase takes for one character. The default is UTF-8.
    #[doc(alias = "IUTF8")]
    pub fn set_encoding(&mut self, encoding: Encoding) {
        self.encoding = encoding;
    }

    /// Takes bytes from the terminal. Outside cooked mode, the data are slices of `bytes`.
    pub fn feed(&mut self, bytes: &[u8], mut sink: impl FnMut(LineEvent<'_>)) {
        match self.mode {
            LineMode::Cooked => bytes.iter().for_each(|&byte| self.cook(byte, &mut sink)),
            LineMode::Cbreak => self.pass(bytes, &mut sink),
            LineMode::Raw if bytes.is_empty() => {}
            LineMode::Raw => sink(LineEvent::Data(bytes)),
        }
    }

    /// Throws away the unfinished line.
    pub fn discard(&mut self) {
        self.line = Vec::new();
        self.next_is_literal = false;
    }

    fn pass(&self, mut bytes: &[u8], sink: &mut impl FnMut(LineEvent<'_>)) {
        while let Some(&first) = bytes.first() {
            if let Some(event) = self.immediate_event(first) {
                sink(event);
                bytes = &bytes[1..];
            } else {
                let end = bytes.iter().position(|&byte| self.is_immediate(byte));
                let (data, rest) = bytes.split_at(end.unwrap_or(bytes.len()));
                sink(LineEvent::Data(data));
                bytes = rest;
            }
        }
    }

    #[inline]
    fn is_immediate(&self, byte: u8) -> bool {
        self.immediate[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    fn immediate_roles(&self) -> &'static [(ControlChar, LineEvent<'static>)] {
        if self.flow_control { &IMMEDIATE } else { &IMMEDIATE[FLOW_CONTROLS..] }
    }

    fn immediate_event(&self, byte: u8) -> Option<LineEvent<'static>> {
        let found =
            self.immediate_roles().iter().find(|&&(role, _)| self.chars.get(role) == Some(byte));
        found.map(|&(_, event)| event)
    }

    fn cook(&mut self, byte: u8, sink: &mut impl FnMut(LineEvent<'_>)) {
        if mem::take(&mut self.next_is_literal) {
            return self.push(byte);
        }
        if let Some(event) = self.immediate_event(byte) {
            if self.flush_on_signal && !matches!(event, LineEvent::Start | LineEvent::Stop) {
                self.discard();
            }
            return sink(event);
        }
        let byte = if byte == b'\r' { b'\n' } else { byte };
        let is = |role| self.chars.get(role) == Some(byte);
        if is(ControlChar::Erase) {
            self.line.truncate(self.last_character().unwrap_or(self.line.len()));
        } else if is(ControlChar::WordErase) {
            self.erase_word();
        } else if is(ControlChar::Kill) {
            self.line.clear();
        } else if is(ControlChar::LiteralNext) {
            self.next_is_literal = true;
        } else if byte != b'\n' && is(ControlChar::EndOfFile) {
            if self.line.is_empty() {
                sink(LineEvent::EndOfFile);
            }
            self.hand_over(sink);
        } else if byte == b'\n' || is(ControlChar::EndOfLine) || is(ControlChar::SecondEndOfLine) {
            self.line.push(byte);
            self.hand_over(sink);
        } else {
            self.push(byte);
        }
    }

    fn push(&mut self, byte: u8) {
        if self.line.len() < MAX_LINE {
            self.line.push(byte);
        }
    }

    fn hand_over(&mut self, sink: &mut impl FnMut(LineEvent<'_>)) {
        if !self.line.is_empty() {
            sink(LineEvent::Data(&mem::take(&mut self.line)));
        }
    }

    /// Where the last character of the line starts.
    fn last_character(&self) -> Option<usize> {
        match self.encoding {
            // A second byte may look like a first, so the line has to be read from its start.
            encoding if encoding.is_double_byte() => {
                let (_, length) = text::characters(&self.line, encoding).last()?;
                Some(self.line.len() - length)
            }
            encoding if text::is_utf8(encoding) => {
                self.line.iter().rposition(|byte| !matches!(byte, 0x80..=0xbf))
            }
            _ => self.line.len().checked_sub(1),
        }
    }

    fn erase_word(&mut self) {
        let mut has_seen_word = false;
        while let Some(start) = self.last_character() {
            let c = match text::characters(&self.line[start..], self.encoding).next() {
                Some((c, _)) if !text::is_utf8(self.encoding) => c,
                // Linux judges a character of UTF-8 by its first byte, read as Latin-1.
                _ => char::from(self.line[start]),
            };
            let is_in_word = c.is_alphanumeric() || c == '_';
            if has_seen_word && !is_in_word {
                break;
            }
            has_seen_word = is_in_word;
            self.line.truncate(start);
        }
    }
}

/// One bit for the byte of each role.
fn immediate_bytes(chars: ControlChars, roles: &[(ControlChar, LineEvent<'_>)]) -> [u64; 4] {
    let mut bits = [0; 4];
    for byte in roles.iter().filter_map(|&(role, _)| chars.get(role)) {
        bits[usize::from(byte / 64)] |= 1 << (byte % 64);
    }
    bits
}

impl Default for LineDiscipline {
    fn default() -> Self {
        Self::new(ControlChars::default())
    }
}
