//! Carries what is unfinished from one read to the next.

mod paste;
mod scanner;

use std::mem;

use self::paste::Paste;
use self::scanner::{Input, Scanner};
use crate::syntax::{Item, Overlong, long_reply, win32};
use crate::{Encoding, Event, Key, Keymap, MouseKind, Reply, Wait};

/// How many new bytes at a time are joined to an unfinished sequence.
const JOIN: usize = 32;

/// One thing that a terminal sent, as a [`Decoder`] gives it.
///
/// ```
/// # use ttyflow_input::{Decoder, Key, Reply, Token};
/// let mut tokens = Vec::new();
/// Decoder::default().feed(b"q\x1b[0n", |token, _| tokens.push(token));
/// assert_eq!(tokens, [Token::Event(Key::char('q').into()), Token::Reply(Reply::Status)]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Token {
    /// Something that the user did.
    Event(Event),
    /// An answer to a query.
    Reply(Reply),
}

/// Turns a terminal's bytes into [`Token`]s. It does no I/O, reads no clock and cannot fail.
///
/// The tokens are the same however the bytes are split between calls. It holds at most 64 KiB of a
/// paste and about 1 KiB of a sequence; a longer sequence is one [`Reply::Other`].
///
/// ```
/// # use ttyflow_input::{Decoder, Event, Key, Keymap, Token, Wait};
/// let mut decoder = Decoder::new(Keymap::default());
/// let mut tokens = Vec::new();
/// decoder.feed(b"\x1b", |token, _| tokens.push(token));
/// assert_eq!(decoder.pending(), Some(Wait::Short));
/// decoder.feed(b"[A", |token, _| tokens.push(token));
/// assert_eq!(tokens, [Token::Event(Event::Key(Key::UP))]);
/// assert_eq!(decoder.pending(), None);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    scanner: Scanner,
    state: State,
    /// The bytes that could not be settled yet.
    held: Vec<u8>,
    reply_limit: usize,
    win32: win32::History,
}

#[derive(Clone, Debug, Default)]
enum State {
    #[default]
    Keys,
    Pasting(Paste),
    /// In a long reply, of which these bytes have come.
    Collecting(Overlong, Vec<u8>),
    Skipping(Overlong),
}

impl Decoder {
    /// A decoder of UTF-8 that knows the keys of `keymap` as well as the common forms.
    pub fn new(keymap: Keymap) -> Self {
        let scanner = Scanner { keymap, context: Default::default(), latin1: false };
        Self {
            scanner,
            state: State::Keys,
            held: Vec::new(),
            reply_limit: 0,
            win32: Default::default(),
        }
    }

    /// The keys that it knows.
    pub fn keymap(&self) -> &Keymap {
        &self.scanner.keymap
    }

    /// The keys that it knows, to change. A change applies to pending bytes from the next call on.
    pub fn keymap_mut(&mut self) -> &mut Keymap {
        &mut self.scanner.keymap
    }

    /// Says how many answers to `CSI 6 n` are on their way. Each that comes counts this down.
    ///
    /// `CSI 1 ; 2 R` is a cursor report while one is due, and `shift+f3` otherwise.
    pub fn set_cursor_reports_due(&mut self, count: usize) {
        self.scanner.context.cursor_reports_due = count;
    }

    /// Keeps up to so many bytes of a long reply, such as the contents of the clipboard.
    ///
    /// By default about 1 KiB is kept. The source of a longer reply is cut short, so that it lacks
    /// its terminator. A reply that has begun keeps the larger limit.
    pub fn set_reply_limit(&mut self, bytes: usize) {
        if !matches!(self.state, State::Collecting(..)) {
            self.reply_limit = bytes;
        }
    }

    /// Sets how characters are read. The default is UTF-8, of which ASCII is read as a part.
    pub fn set_encoding(&mut self, encoding: Encoding) {
        self.scanner.latin1 = encoding == Encoding::Latin1;
    }

    /// Decodes `bytes`, and calls `sink` with each token and the bytes that it came from.
    ///
    /// A paste has no source bytes. Where one sequence gives several keys, the first has them all.
    #[inline]
    pub fn feed(&mut self, mut bytes: &[u8], mut sink: impl FnMut(Token, &[u8])) {
        while !self.held.is_empty() && !bytes.is_empty() {
            let mut held = mem::take(&mut self.held);
            let old = held.len();
            let new = bytes.len().min(JOIN);
            held.extend_from_slice(&bytes[..new]);
            let used = self.decode(&held, Input::Open, &mut sink);
            if let Some(used_of_new) = used.checked_sub(old) {
                bytes = &bytes[used_of_new..];
            } else {
                held.drain(..used);
                self.held = held;
                bytes = &bytes[new..];
            }
        }
        let used = self.decode(bytes, Input::Open, &mut sink);
        self.held.extend_from_slice(&bytes[used..]);
    }

    /// Which timer should run, if the bytes so far end in the middle of something.
    pub fn pending(&self) -> Option<Wait> {
        match self.state {
            State::Keys => (!self.held.is_empty()).then(|| self.scanner.wait(&self.held)),
            State::Pasting(_) => Some(Wait::Paste),
            State::Collecting(..) | State::Skipping(_) => Some(Wait::Long),
        }
    }

    /// The bytes of the unfinished key or sequence. There are none during a paste.
    pub fn pending_bytes(&self) -> &[u8] {
        if matches!(self.state, State::Pasting(_)) { &[] } else { &self.held }
    }

    /// Stops waiting: delivers the pending bytes as keys, or ends the paste.
    ///
    /// Call it when the timer runs out and when the input ends. Nothing is pending afterwards.
    pub fn expire(&mut self, mut sink: impl FnMut(Token, &[u8])) {
        let held = mem::take(&mut self.held);
        self.decode(&held, Input::Ended, &mut sink);
    }

    /// Returns how many bytes it used, which is all of them once the input has ended.
    #[inline]
    fn decode(&mut self, bytes: &[u8], input: Input, sink: &mut impl FnMut(Token, &[u8])) -> usize {
        let mut rest = bytes;
        loop {
            if matches!(self.state, State::Keys) {
                while let Some((key, length)) = self.scanner.quick_key(rest) {
                    let (source, after) = rest.split_at(length);
                    sink(key_token(key), source);
                    rest = after;
                }
                if rest.is_empty() {
                    return bytes.len();
                }
            }
            let (used, goes_on) = self.step(rest, input, sink);
            rest = &rest[used..];
            if !goes_on {
                return bytes.len() - rest.len();
            }
        }
    }

    /// Returns how many bytes it used, and whether anything more can be made of the rest.
    fn step(
        &mut self,
        bytes: &[u8],
        input: Input,
        sink: &mut dyn FnMut(Token, &[u8]),
    ) -> (usize, bool) {
        let (used, has_ended) = match &mut self.state {
            State::Keys => {
                let Some((item, length)) = self.scanner.scan(bytes, input) else {
                    return (0, false);
                };
                self.deliver(item, &bytes[..length], sink);
                return (length, true);
            }
            State::Pasting(paste) => {
                let mut deliver = |text| sink(Token::Event(Event::Paste(text)), &[]);
                paste.read(bytes, input, self.scanner.latin1, &mut deliver)
            }
            State::Collecting(sequence, source) => {
                let (used, has_ended) = sequence.rest(bytes);
                let has_ended = has_ended || input == Input::Ended;
                let room = self.reply_limit - source.len();
                source.extend_from_slice(&bytes[..used.min(room)]);
                if has_ended || used > room {
                    sink(Token::Reply(long_reply(source)), source);
                    self.state = State::Skipping(*sequence);
                }
                (used, has_ended)
            }
            State::Skipping(sequence) => {
                let (used, has_ended) = sequence.rest(bytes);
                (used, has_ended || input == Input::Ended)
            }
        };
        if has_ended {
            self.state = State::Keys;
        }
        (used, has_ended)
    }

    fn deliver(&mut self, item: Item, mut source: &[u8], sink: &mut dyn FnMut(Token, &[u8])) {
        let context = &mut self.scanner.context;
        match item {
            Item::Key(key) => sink(key_token(key), source),
            Item::Keys(keys) => {
                keys.into_iter().for_each(|key| sink(key_token(key), mem::take(&mut source)));
            }
            Item::Win32(record) => {
                let item = match self.win32.keys(record) {
                    keys if keys.is_empty() => Item::Unknown,
                    keys if !self.scanner.keymap.is_enabled(keys[0]) => Item::Characters,
                    keys => Item::Keys(keys),
                };
                self.deliver(item, source, sink);
            }
            Item::Characters => {
                while let Some((key, length)) = self.scanner.character(source, Input::Ended) {
                    sink(key_token(key), &source[..length]);
                    source = &source[length..];
                }
            }
            Item::Event(event) => {
                if let Event::Mouse(mouse) = event
                    && let MouseKind::Press(button) = mouse.kind()
                {
                    context.last_pressed = button;
                }
                sink(Token::Event(event), source);
            }
            Item::Reply(reply) => sink(Token::Reply(reply), source),
            Item::Unknown => sink(Token::Reply(Reply::Other(source.into())), source),
            Item::Resize(size, pixels) => {
                sink(Token::Reply(Reply::Resize { size, pixels }), &[]);
                sink(Token::Event(Event::Resize(size)), source);
            }
            Item::CursorReport(reply) => {
                context.cursor_reports_due = context.cursor_reports_due.saturating_sub(1);
                sink(Token::Reply(reply), source);
            }
            Item::PasteStart => self.state = State::Pasting(Paste::new(source)),
            Item::Overlong(sequence) if source.len() < self.reply_limit => {
                self.state = State::Collecting(sequence, source.into());
            }
            Item::Overlong(sequence) => {
                self.state = State::Skipping(sequence);
                sink(Token::Reply(long_reply(source)), source);
            }
        }
    }
}

#[inline]
fn key_token(key: Key) -> Token {
    Token::Event(Event::Key(key))
}
