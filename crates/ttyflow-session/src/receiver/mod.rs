//! Turns one attached terminal's bytes into tokens, and knows when what is unfinished began.

mod paste;

use std::mem;
use std::time::Instant;

use ttyflow_input::{Decoder, Event, Keymap, Reply, Token, Wait};
use ttyflow_screen::Encoding;

use self::paste::{Start, Trickle};

const ESC: u8 = 0x1b;

/// Takes what a [`Receiver`] finds.
pub(crate) trait Sink {
    fn token(&mut self, token: Token, source: &[u8]);

    /// Whether any reply is due.
    fn awaits_replies(&self) -> bool;

    /// Whether this reply is.
    fn awaits(&self, reply: &Reply, source: &[u8]) -> bool;
}

#[derive(Debug)]
pub(crate) struct Receiver {
    decoder: Decoder,
    encoding: Encoding,
    /// When the decoder was last given a byte.
    last_byte: Option<Instant>,
    /// In a paste, the bytes that may turn out to be a reply.
    possible_reply: Vec<u8>,
    trickle: Trickle,
    /// Whether the paste that is under way was typed before input was discarded.
    drops_paste: bool,
    /// How many of the decoder's pending bytes came before input was discarded.
    stale_bytes: usize,
}

impl Receiver {
    pub(crate) fn new(keymap: Keymap, encoding: Encoding) -> Self {
        Self {
            decoder: decoder_for(keymap, encoding),
            encoding,
            last_byte: None,
            possible_reply: Vec::new(),
            trickle: Trickle::default(),
            drops_paste: false,
            stale_bytes: 0,
        }
    }

    pub(crate) fn keymap(&self) -> &Keymap {
        self.decoder.keymap()
    }

    pub(crate) fn keymap_mut(&mut self) -> &mut Keymap {
        self.decoder.keymap_mut()
    }

    /// Another decoder that reads bytes as this one does.
    pub(crate) fn spare_decoder(&self) -> Decoder {
        decoder_for(self.keymap().clone(), self.encoding)
    }

    /// Which timer runs, from when, and the bytes that are unfinished.
    #[inline]
    pub(crate) fn pending(&self) -> Option<(Wait, Instant, &[u8])> {
        Some((self.decoder.pending()?, self.last_byte?, self.decoder.pending_bytes()))
    }

    pub(crate) fn is_in_paste(&self) -> bool {
        self.decoder.pending() == Some(Wait::Paste)
    }

    pub(crate) fn set_cursor_reports_due(&mut self, count: usize) {
        self.decoder.set_cursor_reports_due(count);
    }

    pub(crate) fn set_reply_limit(&mut self, bytes: usize) {
        self.decoder.set_reply_limit(bytes);
    }

    pub(crate) fn feed(&mut self, bytes: &[u8], now: Instant, sink: &mut impl Sink) {
        if !sink.awaits_replies() && self.possible_reply.is_empty() {
            return self.feed_text(bytes, now, sink);
        }
        // Fed in pieces, since whether an ESC is in a paste is known only once it is reached.
        let joined = [&mem::take(&mut self.possible_reply), bytes];
        let copy = (!joined[0].is_empty()).then(|| joined.concat());
        let mut rest = copy.as_deref().unwrap_or(bytes);
        while !rest.is_empty() {
            let is_suspect = rest[0] == ESC && self.is_in_paste();
            let length = match if is_suspect { paste::classify(rest) } else { Start::Text } {
                Start::Unfinished => return self.possible_reply = rest.into(),
                Start::Reply(reply, length) if sink.awaits(&reply, &rest[..length]) => {
                    sink.token(Token::Reply(reply), &rest[..length]);
                    length
                }
                _ => {
                    let length = self.piece_length(rest);
                    self.feed_text(&rest[..length], now, sink);
                    length
                }
            };
            rest = &rest[length..];
        }
    }

    /// Stops waiting: delivers the pending bytes as keys, or ends the paste.
    pub(crate) fn expire(&mut self, now: Instant, sink: &mut impl Sink) {
        let mut typed = self.trickle.take();
        let possible_reply = mem::take(&mut self.possible_reply);
        if typed.is_empty() {
            self.decode(&possible_reply, now, sink);
        } else {
            typed.extend(possible_reply);
        }
        self.end_pending(sink);
        self.decode(&typed, now, sink);
        self.end_pending(sink);
    }

    /// Throws away the unfinished key or paste. With `awaits_rest`, half a sequence is kept until
    /// its end has come, or that would arrive as stray keys. If it turns out a reply, it counts.
    pub(crate) fn discard(&mut self, awaits_rest: bool) {
        if self.is_in_paste() {
            self.drops_paste = true;
        } else if awaits_rest {
            self.stale_bytes = self.decoder.pending_bytes().len();
        } else {
            self.decoder.expire(|_, _| {});
            self.stale_bytes = 0;
        }
    }

    /// Feeds the rest of a sequence that was discarded, and returns the bytes after it.
    fn finish_stale<'a>(&mut self, mut bytes: &'a [u8], sink: &mut impl Sink) -> &'a [u8] {
        while self.stale_bytes > 0
            && let Some((&byte, rest)) = bytes.split_first()
        {
            // The discarded ESC was a key by itself, and must not take the next one with it.
            let goes_on = matches!(byte, b'[' | b'O') || sink.awaits_replies();
            if self.decoder.pending_bytes() == [ESC] && !goes_on {
                self.discard(false);
                break;
            }
            self.decoder.feed(&[byte], unless_stale(&mut self.stale_bytes, sink));
            self.stale_bytes = self.stale_bytes.min(self.decoder.pending_bytes().len());
            self.drops_paste = self.is_in_paste();
            bytes = rest;
        }
        bytes
    }

    /// In a paste, up to the next ESC. Otherwise up to where a paste may start, with `CSI 200 ~`.
    fn piece_length(&self, bytes: &[u8]) -> usize {
        if self.is_in_paste() {
            return 1 + bytes[1..].iter().take_while(|&&byte| byte != ESC).count();
        }
        let ends_start = |&at: &usize| bytes[at] == b'~' && (at == 0 || bytes[at - 1] == b'0');
        (0..bytes.len()).find(ends_start).map_or(bytes.len(), |at| at + 1)
    }

    fn feed_text(&mut self, bytes: &[u8], now: Instant, sink: &mut impl Sink) {
        if self.is_in_paste() {
            if self.trickle.holds(bytes, self.last_byte.unwrap_or(now), now) {
                return;
            }
            let held = self.trickle.take();
            self.decode(&held, now, sink);
        }
        self.decode(bytes, now, sink);
    }

    fn decode(&mut self, mut bytes: &[u8], now: Instant, sink: &mut impl Sink) {
        self.last_byte = Some(now);
        self.trickle.note_pasted(bytes);
        bytes = self.finish_stale(bytes, sink);
        // Fed up to each possible end of the paste, so that a paste behind it is not dropped too.
        while self.drops_paste && !bytes.is_empty() {
            let length =
                bytes.iter().position(|&byte| byte == b'~').map_or(bytes.len(), |at| at + 1);
            self.decoder
                .feed(&bytes[..length], |token, source| pass_unless_paste(token, source, sink));
            self.drops_paste = self.is_in_paste();
            bytes = &bytes[length..];
        }
        self.decoder.feed(bytes, |token, source| sink.token(token, source));
    }

    fn end_pending(&mut self, sink: &mut impl Sink) {
        if mem::take(&mut self.drops_paste) {
            self.decoder.expire(|token, source| pass_unless_paste(token, source, sink));
        } else {
            self.decoder.expire(unless_stale(&mut mem::take(&mut self.stale_bytes), sink));
        }
    }
}

/// Passes tokens on, but for the input that starts within the next `stale_bytes`.
fn unless_stale(stale_bytes: &mut usize, sink: &mut impl Sink) -> impl FnMut(Token, &[u8]) {
    let mut is_stale = false;
    move |token, source| {
        // A key with no source came from the same sequence as the one before.
        if !source.is_empty() {
            is_stale = *stale_bytes > 0;
            *stale_bytes = stale_bytes.saturating_sub(source.len());
        }
        if !is_stale || matches!(token, Token::Reply(_) | Token::Event(Event::Resize(_))) {
            sink.token(token, source);
        }
    }
}

fn pass_unless_paste(token: Token, source: &[u8], sink: &mut impl Sink) {
    if !matches!(token, Token::Event(Event::Paste(_))) {
        sink.token(token, source);
    }
}

fn decoder_for(keymap: Keymap, encoding: Encoding) -> Decoder {
    let mut decoder = Decoder::new(keymap);
    decoder.set_encoding(encoding);
    decoder
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Waits for so many status reports, and notes all that it gets.
    struct Notes(usize, Vec<String>);

    impl Sink for Notes {
        fn token(&mut self, token: Token, _: &[u8]) {
            match token {
                Token::Event(event) => self.1.push(event.to_string()),
                _ => {
                    self.0 -= 1;
                    self.1.push("reply".into());
                }
            }
        }

        fn awaits_replies(&self) -> bool {
            self.0 > 0
        }

        fn awaits(&self, reply: &Reply, _: &[u8]) -> bool {
            self.0 > 0 && *reply == Reply::Status
        }
    }

    fn receiver() -> Receiver {
        Receiver::new(Keymap::default(), Encoding::Utf8)
    }

    #[test]
    fn a_reply_that_is_due_is_taken_out_of_a_paste_however_it_is_split() {
        let bytes = b"a\x1b[200~one\x1b[31m\x1b[0ntwo\x1b[0n\x1b[201~b";
        for size in 1..=bytes.len() {
            let mut receiver = receiver();
            let mut notes = Notes(1, Vec::new());
            bytes.chunks(size).for_each(|piece| receiver.feed(piece, Instant::now(), &mut notes));
            let paste = r#"paste "one\u{1b}[31mtwo\u{1b}[0n""#;
            assert_eq!(notes.1, ["a", "reply", paste, "b"], "in pieces of {size}");
        }
    }

    #[test]
    fn keys_typed_into_a_paste_that_never_ends_neither_join_nor_prolong_it() {
        let start = Instant::now();
        let mut receiver = receiver();
        let mut notes = Notes(0, Vec::new());
        receiver.feed(b"\x1b[200~text", start, &mut notes);
        receiver.feed(b"x", start + Duration::from_secs(1), &mut notes);
        receiver.feed(b"\x03", start + Duration::from_secs(2), &mut notes);
        assert_eq!(receiver.pending(), Some((Wait::Paste, start, &[][..])));
        receiver.expire(start + Duration::from_secs(3), &mut notes);
        assert_eq!(notes.1, ["paste \"text\"", "x", "ctrl+c"]);
    }

    #[test]
    fn a_paste_that_goes_on_after_a_stall_is_whole() {
        let start = Instant::now();
        let mut receiver = receiver();
        let mut notes = Notes(0, Vec::new());
        for (second, piece) in (0..).zip(["\x1b[200~a", "b", &"c".repeat(70), "d", "\x1b[201~"]) {
            receiver.feed(piece.as_bytes(), start + Duration::from_secs(second), &mut notes);
        }
        assert_eq!(notes.1, [format!("paste \"ab{}d\"", "c".repeat(70))]);
    }

    #[test]
    fn discarding_takes_the_rest_of_a_paste_but_not_the_next() {
        let mut receiver = receiver();
        let mut notes = Notes(0, Vec::new());
        receiver.feed(b"\x1b[200~y", Instant::now(), &mut notes);
        receiver.discard(false);
        receiver.feed(b"es\x1b[201~\x1b[200~no\x1b[201~", Instant::now(), &mut notes);
        assert_eq!(notes.1, ["paste \"no\""]);
    }
}
