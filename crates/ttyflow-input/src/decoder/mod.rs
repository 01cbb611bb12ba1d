//! Carries what is unfinished from one read to the next.

mod paste;
mod scanner;

use std::mem;

use memchr::memchr;

use self::paste::PasteReader;
use self::scanner::{InputState, Scanner};
use crate::syntax::{self, Context, ESC, Item, Overlong, Scan, long_reply, text, win32};
use crate::{Encoding, Event, Key, Keymap, Keystroke, MouseKind, Reply, Wait};

/// How many new bytes at a time are joined to an unfinished sequence.
const JOIN: usize = 32;

/// A longer sequence inside a paste is not taken for a reply.
const MAX_REPLY_IN_PASTE: usize = 256;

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

/// Takes the tokens of a [`Decoder`], for a program that also sends queries.
///
/// tmux answers a query by itself, even while it is passing on a paste. A reply that the sink
/// awaits is taken out of the pasted text.
pub trait Sink {
    /// Takes a token and the bytes that it came from.
    fn token(&mut self, token: Token, source: &[u8]);

    /// Whether any reply is due.
    fn awaits_replies(&self) -> bool {
        false
    }

    /// Whether `reply` is due.
    fn awaits(&self, reply: &Reply) -> bool {
        _ = reply;
        false
    }
}

/// Turns a terminal's bytes into [`Token`]s. It does no I/O, reads no clock and cannot fail.
///
/// The tokens are the same however the bytes are split between calls, unless it is told where
/// [reads end](Self::end_burst). It holds at most 64 KiB of a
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
///
/// # What is decoded
///
/// The keys of the terminfo entry come first, standard and extended, along with any from
/// `Keymap::define`. Where an entry files a modified key of xterm under `kf13` to `kf63`, the
/// modifier is reported: `shift+f1`. These forms are then understood on any terminal:
///
/// | Input | Forms |
/// |---|---|
/// | Text | UTF-8, or any other `Encoding`, such as EUC-JP, GBK or KOI8-R. Bytes that are not a character give U+FFFD |
/// | Function keys | Those of xterm and rxvt with their modifiers, the Linux console's, and the application keypad |
/// | Alt | ESC before a character or a function key, in the same read |
/// | modifyOtherKeys | Both of xterm's formats. In the `CSI u` format, Caps Lock is undone only for ASCII letters |
/// | win32-input-mode | Presses, repeats (16 at most in one record) and releases, with surrogate pairs, AltGr, dead keys and Alt with the keypad's digits. With Ctrl, a sign that gives no control character is named by its place on a US keyboard |
/// | kitty keyboard protocol | Modifiers, repeat and release, alternate keys and text. Caps Lock and Num Lock are not modifiers |
/// | Mouse | SGR, X10 and urxvt reports; buttons 1 to 11, wheels and motion |
/// | Other events | Bracketed paste, focus, and in-band resize (mode 2048) |
/// | Replies | Status, device attributes, version, cursor position, colours, theme, modes, kitty flags, sizes in pixels, graphics, the clipboard, capabilities (XTGETTCAP) and settings (DECRQSS). Any other whole control sequence with parameters, and any other OSC, DCS or APC reply, is `Reply::Other` with its bytes |
///
/// 8-bit controls are read where the entry's own keys use them, and the character set has room for
/// them. The UTF-8 mouse encoding (mode 1005) and an eighth bit that stands for Alt are not
/// decoded, since neither can be told from other input.
///
/// A position or a size beyond 65,535 is clamped.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    scanner: Scanner,
    state: State,
    /// The bytes that could not be settled yet.
    held: Vec<u8>,
    /// How many of those had come when a burst ended in ESC.
    before_gap: usize,
    /// How many of them have been discarded.
    discarded: usize,
    /// In a paste, the bytes after `held` that may turn out to be a reply.
    possible_reply: Vec<u8>,
    reply_limit: usize,
    gives_keystrokes: bool,
    win32: win32::History,
}

#[derive(Clone, Debug, Default)]
enum State {
    #[default]
    Keys,
    Pasting(PasteReader),
    /// In a long reply, of which these bytes have come.
    Collecting(Overlong, Vec<u8>),
    Skipping(Overlong),
}

impl Decoder {
    /// A decoder of UTF-8 that knows the keys of `keymap` as well as the common forms.
    pub fn new(keymap: Keymap) -> Self {
        Self {
            scanner: Scanner { keymap, context: Context::default(), encoding: Encoding::Utf8 },
            state: State::Keys,
            held: Vec::new(),
            before_gap: 0,
            discarded: 0,
            possible_reply: Vec::new(),
            reply_limit: 0,
            gives_keystrokes: false,
            win32: win32::History::default(),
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
        self.scanner.encoding = encoding;
    }

    /// How characters are read.
    pub fn encoding(&self) -> Encoding {
        self.scanner.encoding
    }

    /// Whether a key comes as an [`Event::Keystroke`] where the terminal said more about it than a
    /// [`Key`] holds. It starts off.
    pub fn set_keystrokes(&mut self, on: bool) {
        self.gives_keystrokes = on;
    }

    /// Each character of a token's source, with its length. Bytes that are none give U+FFFD.
    pub fn characters<'a>(
        &self,
        source: &'a [u8],
    ) -> impl Iterator<Item = (char, usize)> + use<'a> {
        text::characters(source, self.scanner.encoding)
    }

    /// Decodes `bytes`, and calls `sink` with each token and the bytes that it came from.
    ///
    /// A paste has no source bytes. Where one sequence gives several keys, the first has them all.
    #[inline]
    pub fn feed(&mut self, bytes: &[u8], mut sink: impl FnMut(Token, &[u8])) {
        self.feed_unless_typed(bytes, &mut sink);
    }

    /// Does [`feed`](Self::feed) for a [`Sink`], and returns whether the timer is to start again.
    ///
    /// A paste whose end was lost has to time out, so neither a reply inside it nor a key after a
    /// [pause](Self::note_pause) restarts the timer.
    #[inline]
    pub fn feed_to(&mut self, bytes: &[u8], sink: &mut impl Sink) -> bool {
        if sink.awaits_replies() || !self.possible_reply.is_empty() {
            self.feed_around_replies(bytes, sink)
        } else {
            self.feed_unless_typed(bytes, &mut |token, source| sink.token(token, source))
        }
    }

    /// Says that a read has ended. An ESC at its end can still begin a sequence, but is no longer Alt
    /// for the next key, since a terminal sends those two in one piece.
    #[inline]
    pub fn end_burst(&mut self) {
        if self.held.ends_with(&[ESC]) && self.before_gap == 0 && matches!(self.state, State::Keys)
        {
            self.before_gap = self.held.len();
        }
    }

    /// Says that the next bytes come after a silence of [`PASTE_PAUSE`](crate::EscapeDelay::PASTE_PAUSE).
    ///
    /// The end of a paste may have been lost. So if only a few bytes follow, and the paste then
    /// times out, they are keys.
    pub fn note_pause(&mut self) {
        if let State::Pasting(paste) = &mut self.state {
            paste.note_pause();
        }
    }

    /// Throws away the unfinished key or paste, and the rest of it when that comes. A reply or a
    /// resize is still delivered.
    #[doc(alias = "flushinp")]
    pub fn discard(&mut self) {
        self.end_burst();
        match &mut self.state {
            State::Keys => self.discarded = self.held.len(),
            State::Pasting(paste) => paste.discard(),
            State::Collecting(..) | State::Skipping(_) => {}
        }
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

    /// Whether the pending bytes start as a reply does.
    pub fn pending_may_be_reply(&self) -> bool {
        matches!(self.pending_bytes(), [ESC, b'[' | b']' | b'P' | b'_', ..])
    }

    /// Stops waiting: delivers the pending bytes as keys, or ends the paste.
    ///
    /// Call it when the timer runs out and when the input ends. Nothing is pending afterwards.
    pub fn expire(&mut self, mut sink: impl FnMut(Token, &[u8])) {
        let mut typed = self.take_typed();
        let rest = if typed.is_empty() { &mut self.held } else { &mut typed };
        rest.append(&mut self.possible_reply);
        self.settle_marked(&[], InputState::Ended, &mut sink);
        let held = mem::take(&mut self.held);
        self.decode(&held, InputState::Ended, &mut sink);
        self.decode(&typed, InputState::Ended, &mut sink);
    }

    fn feed_around_replies(&mut self, bytes: &[u8], sink: &mut impl Sink) -> bool {
        let mut joined = mem::take(&mut self.possible_reply);
        let mut rest = bytes;
        if !joined.is_empty() {
            joined.extend_from_slice(bytes);
            rest = &joined;
        }
        let mut restarts_timer = false;
        while !rest.is_empty() {
            // Up to the next ESC, since whether that is in a paste is known only once it is reached.
            let mut length = memchr(ESC, &rest[1..]).map_or(rest.len(), |at| at + 1);
            let may_be_reply = rest[0] == ESC && matches!(self.state, State::Pasting(_));
            let context = Context { cursor_reports_due: 1, ..Context::default() };
            let start = &rest[..rest.len().min(MAX_REPLY_IN_PASTE)];
            match if may_be_reply { syntax::sequence(start, context) } else { Scan::Nothing } {
                Scan::Partial if rest.len() < MAX_REPLY_IN_PASTE => {
                    self.possible_reply = rest.into();
                    break;
                }
                Scan::Whole(Item::Reply(reply) | Item::CursorReport(reply), whole)
                    if sink.awaits(&reply) =>
                {
                    length = whole;
                    sink.token(Token::Reply(reply), &rest[..length]);
                }
                _ => {
                    let mut sink = |token, source: &[u8]| sink.token(token, source);
                    restarts_timer |= self.feed_unless_typed(&rest[..length], &mut sink);
                }
            }
            rest = &rest[length..];
        }
        restarts_timer
    }

    /// Returns `false` if the bytes were held back as keys that may have been typed into a paste.
    #[inline]
    fn feed_unless_typed(&mut self, bytes: &[u8], sink: &mut impl FnMut(Token, &[u8])) -> bool {
        if let State::Pasting(paste) = &mut self.state {
            if paste.hold_if_typed(&self.held, bytes) {
                return false;
            }
            self.held.extend(paste.take_typed());
        }
        let has_marks = self.before_gap > 0 || self.discarded > 0;
        let mut bytes =
            if has_marks { self.settle_marked(bytes, InputState::Open, sink) } else { bytes };
        if self.before_gap > 0 || self.discarded > 0 {
            return true;
        }
        // Runs at least once, since `settle_marked` may have left whole keys in `held`.
        while !self.held.is_empty() {
            let mut held = mem::take(&mut self.held);
            let old = held.len();
            let new = bytes.len().min(JOIN);
            held.extend_from_slice(&bytes[..new]);
            let used = self.decode(&held, InputState::Open, sink);
            if let Some(used_of_new) = used.checked_sub(old) {
                bytes = &bytes[used_of_new..];
            } else {
                held.drain(..used);
                self.held = held;
                bytes = &bytes[new..];
                if bytes.is_empty() {
                    return true;
                }
            }
        }
        let used = self.decode(bytes, InputState::Open, sink);
        self.held.extend_from_slice(&bytes[used..]);
        true
    }

    fn take_typed(&mut self) -> Vec<u8> {
        if let State::Pasting(paste) = &mut self.state { paste.take_typed() } else { Vec::new() }
    }

    /// Settles the held bytes that came before a gap or have been discarded. It takes as few of
    /// `bytes` as that needs, and returns the others.
    #[cold]
    fn settle_marked<'a>(
        &mut self,
        mut bytes: &'a [u8],
        input: InputState,
        sink: &mut dyn FnMut(Token, &[u8]),
    ) -> &'a [u8] {
        while self.before_gap > 0 || self.discarded > 0 {
            let Some((item, length)) = self.scanner.scan(&self.held, input, self.before_gap == 1)
            else {
                let Some(&next) = bytes.split_off_first() else { break };
                self.held.push(next);
                continue;
            };
            let source: Vec<u8> = self.held.drain(..length).collect();
            let is_discarded = self.discarded > 0;
            self.before_gap = self.before_gap.saturating_sub(length);
            self.discarded = self.discarded.saturating_sub(length);
            self.deliver(item, &source, &mut |token, source| {
                if !is_discarded
                    || matches!(token, Token::Reply(_) | Token::Event(Event::Resize(_)))
                {
                    sink(token, source);
                }
            });
            if let (State::Pasting(paste), true) = (&mut self.state, is_discarded) {
                paste.discard();
            }
            if !matches!(self.state, State::Keys) {
                (self.before_gap, self.discarded) = (0, 0);
            }
        }
        bytes
    }

    /// Returns how many bytes it used, which is all of them once the input has ended.
    #[inline]
    fn decode(
        &mut self,
        bytes: &[u8],
        input: InputState,
        sink: &mut impl FnMut(Token, &[u8]),
    ) -> usize {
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
        input: InputState,
        sink: &mut dyn FnMut(Token, &[u8]),
    ) -> (usize, bool) {
        let (used, has_ended) = match &mut self.state {
            State::Keys => {
                let Some((item, length)) = self.scanner.scan(bytes, input, false) else {
                    return (0, false);
                };
                self.deliver(item, &bytes[..length], sink);
                return (length, true);
            }
            State::Pasting(paste) => {
                let mut deliver = |text| sink(Token::Event(Event::Paste(text)), &[]);
                paste.read(bytes, input, self.scanner.encoding, &mut deliver)
            }
            State::Collecting(sequence, source) => {
                let (used, has_ended) = sequence.rest(bytes);
                let has_ended = has_ended || input == InputState::Ended;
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
                (used, has_ended || input == InputState::Ended)
            }
        };
        if has_ended {
            self.state = State::Keys;
        }
        (used, has_ended)
    }

    fn deliver(&mut self, item: Item, mut source: &[u8], sink: &mut dyn FnMut(Token, &[u8])) {
        match item {
            Item::Key(stroke) => sink(self.keystroke_token(stroke), source),
            Item::Keys(strokes) => {
                for stroke in strokes {
                    sink(self.keystroke_token(stroke), mem::take(&mut source));
                }
            }
            Item::Win32(record) => {
                let item = match self.win32.keys(record) {
                    keys if keys.is_empty() => Item::Unknown,
                    keys if !self.scanner.keymap.is_enabled(keys[0]) => Item::Characters,
                    keys => Item::Keys(keys.into_iter().map(|key| record.keystroke(key)).collect()),
                };
                self.deliver(item, source, sink);
            }
            Item::Characters => {
                for (c, length) in self.characters(source) {
                    sink(key_token(Key::char(c)), &source[..length]);
                    source = &source[length..];
                }
            }
            Item::Event(event) => {
                if let Event::Mouse(mouse) = event
                    && let MouseKind::Press(button) = mouse.kind()
                {
                    self.scanner.context.last_pressed = button;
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
                let context = &mut self.scanner.context;
                context.cursor_reports_due = context.cursor_reports_due.saturating_sub(1);
                sink(Token::Reply(reply), source);
            }
            Item::PasteStart => self.state = State::Pasting(PasteReader::new(source)),
            Item::Overlong(sequence) if source.len() < self.reply_limit => {
                self.state = State::Collecting(sequence, source.into());
            }
            Item::Overlong(sequence) => {
                self.state = State::Skipping(sequence);
                sink(Token::Reply(long_reply(source)), source);
            }
        }
    }

    fn keystroke_token(&self, stroke: Keystroke) -> Token {
        if self.gives_keystrokes && stroke != stroke.key().into() {
            Token::Event(Event::Keystroke(stroke))
        } else {
            key_token(stroke.key())
        }
    }
}

#[inline]
fn key_token(key: Key) -> Token {
    Token::Event(Event::Key(key))
}
