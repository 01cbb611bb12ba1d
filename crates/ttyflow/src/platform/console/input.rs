//! Turns the console's records into the bytes that a tty would give.
//!
//! With VT input on, the console sends nearly everything as characters, one in each record. What
//! was typed before that is in records of keys, and an old console sends the mouse and the focus as
//! records too. In win32-input-mode it sends pasted text as keys, and old versions even send each
//! character of a reply or a mouse report so. All of that is undone here.

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use ttyflow_input::{ControlChar, ControlChars, LineDiscipline, LineEvent, LineMode};
use ttyflow_screen::Encoding;
use ttyflow_session::{Keyboard, Settings};

use super::keys::KeyEncoder;
use super::mouse::MouseEncoder;
use super::record::{KeyRecord, Record};
use super::text::Narrower;

const PASTE_START: [u8; 6] = *b"\x1b[200~";
const PASTE_END: [u8; 6] = *b"\x1b[201~";

/// A paste whose end is lost must not keep keys from being keys.
const LONGEST_PAUSE_IN_PASTE: Duration = Duration::from_secs(1);

/// `ESC [` and six numbers of five digits, with their separators.
const MAX_SEQUENCE: usize = 37;

/// The most keys that one record gives. The console merges a held key's records while nobody reads.
const MAX_REPEATS: u16 = 256;

/// The usual ones, less those for job control and flow control, which Windows lacks.
pub(crate) fn control_chars() -> ControlChars {
    let lacking = [ControlChar::Quit, ControlChar::Suspend, ControlChar::Stop, ControlChar::Start];
    lacking.into_iter().fold(ControlChars::default(), |chars, role| chars.with(role, None))
}

pub(crate) struct Input {
    keys: KeyEncoder,
    mouse: MouseEncoder,
    /// For the characters of records, and for those inside sequences of win32-input-mode.
    outer: Narrower,
    inner: Narrower,
    /// What may be the start of a sequence of win32-input-mode.
    sequence: String,
    /// The last bytes that were passed on, in which the markers of a paste are looked for.
    recent: [u8; 6],
    /// In a paste, when its last character came.
    pasted_at: Option<Instant>,
    encoding: Encoding,
    /// The console's own line editing echoes, and cannot be cancelled, so cooked mode is ours.
    discipline: LineDiscipline,
    ready: VecDeque<u8>,
}

impl Input {
    pub(crate) fn new() -> Self {
        Self {
            keys: KeyEncoder::default(),
            mouse: MouseEncoder::default(),
            outer: Narrower::default(),
            inner: Narrower::default(),
            sequence: String::new(),
            recent: [0; 6],
            pasted_at: None,
            encoding: Encoding::Utf8,
            // The console itself acts on Ctrl-C.
            discipline: LineDiscipline::new(control_chars().with(ControlChar::Interrupt, None)),
            ready: VecDeque::new(),
        }
    }

    /// Leaving cooked mode makes the unfinished line ready.
    pub(crate) fn set_mode(&mut self, mode: LineMode, encoding: Encoding) {
        self.encoding = encoding;
        self.discipline.set_encoding(encoding);
        self.discipline.set_mode(mode, |event| keep(event, &mut self.ready));
    }

    pub(crate) fn discard_line(&mut self) {
        self.discipline.discard();
    }

    /// The bytes for the decoder.
    pub(crate) fn ready(&mut self) -> &mut VecDeque<u8> {
        &mut self.ready
    }

    /// `wanted` says what the application has asked to be told of.
    pub(crate) fn push(&mut self, record: Record, wanted: &Settings, now: Instant) {
        self.pasted_at.take_if(|last| now.duration_since(*last) > LONGEST_PAUSE_IN_PASTE);
        let text = match record {
            Record::Key(key) if key.is_text() => {
                let units = key.typed().into_iter().cycle().take(repeats(key));
                for unit in units {
                    self.outer.push(unit).for_each(|c| self.scan(c, wanted, now));
                }
                return;
            }
            Record::Key(key) => self.keys.encode(key).repeat(repeats(key)),
            Record::Mouse(mouse) => self.mouse.encode(mouse, wanted.mouse),
            Record::Focus(true) if wanted.focus_events => "\x1b[I".into(),
            Record::Focus(false) if wanted.focus_events => "\x1b[O".into(),
            Record::Focus(_) | Record::Resize | Record::Other => return,
        };
        if !text.is_empty() {
            self.flush(now);
            self.pass_on(&text, now);
        }
    }

    /// Called when the console has no more records. It adds a sequence all at once, so what is
    /// unfinished then is something else, such as the Esc key.
    pub(crate) fn flush(&mut self, now: Instant) {
        let sequence = mem::take(&mut self.sequence);
        self.pass_on(&sequence, now);
    }

    fn scan(&mut self, c: char, wanted: &Settings, now: Instant) {
        match (self.sequence.len(), c) {
            (1, '[') | (2..MAX_SEQUENCE, '0'..='9' | ';') => self.sequence.push(c),
            (3.., '_') => self.finish_sequence(wanted, now),
            (_, '\x1b') => {
                self.flush(now);
                self.sequence.push(c);
            }
            _ => {
                self.flush(now);
                self.pass_on(c.encode_utf8(&mut [0; 4]), now);
            }
        }
    }

    fn finish_sequence(&mut self, wanted: &Settings, now: Instant) {
        let is_no_key = |key: &KeyRecord| {
            key.is_text()
                || self.pasted_at.is_some()
                || key.is_modifier() && wanted.keyboard != Keyboard::WithReleases
        };
        let Some(key) = KeyRecord::parse(&self.sequence[2..]).filter(is_no_key) else {
            self.sequence.push('_');
            return self.flush(now);
        };
        self.sequence.clear();
        for unit in key.typed().into_iter().cycle().take(repeats(key)) {
            self.inner.push(unit).for_each(|c| self.pass_on(c.encode_utf8(&mut [0; 4]), now));
        }
    }

    fn pass_on(&mut self, text: &str, now: Instant) {
        for c in text.chars() {
            self.recent.rotate_left(1);
            self.recent[5] = u8::try_from(c).unwrap_or(b'?');
            self.pasted_at = match self.recent {
                PASTE_START => Some(now),
                PASTE_END => None,
                _ => self.pasted_at.and(Some(now)),
            };
            let mut space = [0; 4];
            let bytes = match self.encoding {
                // The decoder reads this as UTF-8, so no character need be lost.
                Encoding::Ascii => c.encode_utf8(&mut space).as_bytes(),
                encoding => encoding.encode(c, &mut space).unwrap_or(b"?"),
            };
            self.discipline.feed(bytes, |event| keep(event, &mut self.ready));
        }
    }
}

fn repeats(key: KeyRecord) -> usize {
    key.repeats.clamp(1, MAX_REPEATS).into()
}

fn keep(event: LineEvent<'_>, ready: &mut VecDeque<u8>) {
    match event {
        LineEvent::Data(bytes) => ready.extend(bytes),
        LineEvent::EndOfFile => ready.extend(control_chars().get(ControlChar::EndOfFile)),
        _ => {}
    }
}
