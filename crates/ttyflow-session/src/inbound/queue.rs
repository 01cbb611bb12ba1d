//! Decoded input that has not been delivered.
//!
//! Each key keeps the bytes that it came from, because the settings that say what those bytes mean
//! can still change. The steps that every key takes are always inlined, which saves a tenth of its
//! time.

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use ttyflow_input::{Decoder, Event, Key, Paste, Reply, Theme, Token};
use ttyflow_screen::Size;

use super::overflow::{Chunk, Overflow};

/// The decoded part is full at either of these. One read, or one part of a paste, can go beyond.
const MAX_ENTRIES: usize = 4096;
const MAX_BYTES: usize = 16 * 1024;

/// What a local terminal may hold behind that: 16 MiB of input, and the store's own overhead.
const MAX_OVERFLOW: usize = 17 * 1024 * 1024;

/// How long reading waits for the application to take half of a full queue, before it goes on into
/// that store. What is stored is decoded twice, which an application that keeps up is spared.
const CATCH_UP_TIME: Duration = Duration::from_millis(2);

/// Signals do not stop when reading does, so they have a limit of their own.
const MAX_INTERRUPTS: usize = 4096;

/// So many entries keep their memory when the queue empties.
const KEPT_ENTRIES: usize = 64;

#[derive(Debug)]
struct Entry {
    /// `None` for a sequence that is no key we know. It is input only with the keypad off.
    event: Option<Event>,
    source_length: u16,
    /// Whether its bytes must not join the next entry's, as after the escape timer ran out.
    ends_burst: bool,
    /// Whether the event is whole as it is, and owes nothing to any bytes in the queue.
    stands_alone: bool,
}

impl Entry {
    fn is_attachment_change(&self) -> bool {
        matches!(self.event, Some(Event::Detached | Event::Resumed))
    }
}

/// What is queued.
#[derive(Debug, Default)]
struct Contents {
    entries: VecDeque<Entry>,
    /// The sources of the entries, in order, from `source_start` on.
    source: Vec<u8>,
    source_start: usize,
    pasted_bytes: usize,
    /// How much of the paste at the front has been taken as keys.
    paste_start: usize,
    overflow: Overflow,
    has_resize: bool,
    /// The newest theme, while an entry for it waits.
    theme: Option<Theme>,
    interrupts: usize,
}

#[derive(Debug)]
pub(super) struct Queue {
    contents: Contents,
    /// For bytes that are decoded a second time. It is between sequences whenever it is not in use.
    decoder: Decoder,
    /// Applied to those bytes first.
    mask: u8,
    has_overflow: bool,
    flow: Flow,
    /// Whether the last piece of a paste that was taken has more to come.
    has_open_paste: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flow {
    Open,
    /// The decoded part has filled. Reading waits until half of it is taken, or until this time.
    CatchingUp(Instant),
    /// The time to catch up ran out, and the queue has not been empty since.
    ReadingAhead,
    /// There is no room left. Reading waits until half of the input is taken.
    Full,
}

impl Queue {
    /// With `has_overflow`, reading goes on into a compact store when the decoded part is full.
    pub(super) fn new(decoder: Decoder, has_overflow: bool) -> Self {
        let (contents, flow) = (Contents::default(), Flow::Open);
        Self { contents, decoder, mask: 0xff, has_overflow, flow, has_open_paste: false }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.contents.entries.is_empty() && self.contents.overflow.is_empty()
    }

    #[inline]
    pub(super) fn is_paused(&self) -> bool {
        matches!(self.flow, Flow::CatchingUp(_) | Flow::Full)
    }

    pub(super) fn is_full(&self) -> bool {
        self.flow == Flow::Full
    }

    /// When to stop waiting for the application, and [read ahead](Self::read_ahead).
    #[inline]
    pub(super) fn catch_up_deadline(&self) -> Option<Instant> {
        match self.flow {
            Flow::CatchingUp(deadline) => Some(deadline),
            _ => None,
        }
    }

    pub(super) fn read_ahead(&mut self) {
        self.flow = Flow::ReadingAhead;
    }

    /// Adds what the decoder has found. A key with no source came from the same sequence as the
    /// key before it.
    #[inline(always)]
    pub(super) fn push(&mut self, token: Token, source: &[u8]) {
        let contents = &mut self.contents;
        if self.has_overflow && (!contents.overflow.is_empty() || contents.is_twice_full()) {
            self.push_to_overflow(token, source);
        } else {
            contents.push(token, source);
        }
    }

    fn push_to_overflow(&mut self, token: Token, source: &[u8]) {
        let contents = &mut self.contents;
        match token {
            Token::Event(Event::Key(_) | Event::Keystroke(_))
                if source.is_empty() && contents.overflow.is_empty() =>
            {
                contents.push(token, source);
            }
            Token::Event(event @ Event::Paste(_)) => contents.overflow.push_event(event),
            // Decoded again, its pixels would be taken for cells.
            Token::Event(Event::Mouse(mouse)) if mouse.pixel_position().is_some() => {
                contents.overflow.push_event(mouse.into());
            }
            _ => contents.overflow.push_bytes(source),
        }
    }

    /// One entry stands for any number of resizes, and gets its size as it is delivered. Returns
    /// whether this is the first of them.
    pub(super) fn push_resize(&mut self) -> bool {
        let is_first = !mem::replace(&mut self.contents.has_resize, true);
        if is_first {
            self.contents.push_last(Event::Resize(Size::default()));
        }
        is_first
    }

    /// One entry stands for any number of changes of the theme.
    pub(super) fn push_theme(&mut self, theme: Theme) {
        if self.contents.theme.replace(theme).is_none() {
            self.contents.push_last(Event::Theme(theme));
        }
    }

    /// Adds an event that has no bytes, and so is never decoded again.
    pub(super) fn push_decoded(&mut self, event: Event) {
        self.end_burst();
        self.contents.push_last(event);
    }

    pub(super) fn push_interrupt(&mut self) {
        if self.contents.interrupts < MAX_INTERRUPTS {
            self.contents.interrupts += 1;
            self.contents.push_last(Event::Interrupt);
        }
    }

    /// Adds `Detached` or `Resumed`, which take turns. A fourth that would be waiting cancels the
    /// third, so they cannot pile up and the last one is still true.
    pub(super) fn push_attachment_change(&mut self, event: Event) {
        self.end_burst();
        let entries = &mut self.contents.entries;
        let mut waiting = (0..entries.len()).filter(|&index| entries[index].is_attachment_change());
        match waiting.nth(2) {
            Some(third) => _ = entries.remove(third),
            None => self.contents.push_last(event),
        }
    }

    /// Keeps the bytes so far from joining the next, because time or a reply came between them.
    pub(super) fn end_burst(&mut self) {
        self.contents.end_burst();
        self.contents.overflow.end_burst();
    }

    /// Called after each read. It frees the sources of delivered keys, and pauses if it is full.
    pub(super) fn end_read(&mut self, now: Instant) {
        let contents = &mut self.contents;
        contents.source.drain(..mem::take(&mut contents.source_start));
        let is_full = match self.has_overflow {
            true => contents.overflow.size() >= MAX_OVERFLOW,
            false => contents.is_full(),
        };
        if is_full {
            self.flow = Flow::Full;
        } else if self.flow == Flow::Open && contents.is_full() {
            self.flow = Flow::CatchingUp(now + CATCH_UP_TIME);
        }
    }

    /// Decodes what is waiting afresh, with another keymap or under another mask.
    pub(super) fn set_decoding(&mut self, decoder: Decoder, mask: u8) {
        self.decoder = decoder;
        self.mask = mask;
        let contents = &mut self.contents;
        let entries = mem::take(&mut contents.entries);
        let mut source = mem::take(&mut contents.source);
        source.iter_mut().for_each(|byte| *byte &= mask);
        let mut rest = &source[mem::take(&mut contents.source_start)..];
        contents.pasted_bytes = 0;
        for entry in entries {
            let (own, after) = rest.split_at(entry.source_length.into());
            rest = after;
            self.decoder.feed(own, |token, source| contents.push(token, source));
            if entry.ends_burst {
                self.decoder.expire(|token, source| contents.push(token, source));
                contents.end_burst();
            }
            if let Some(event) = entry.event.filter(|_| entry.stands_alone) {
                contents.push_event(event);
            }
        }
        self.decoder.expire(|token, source| contents.push(token, source));
    }

    /// Takes the next event. With the keypad off, a sequence comes as its characters.
    #[inline(always)]
    pub(super) fn pop(&mut self, keypad: bool) -> Option<Event> {
        self.prepare_front(keypad);
        if !keypad {
            self.contents.split_front(&self.decoder);
        }
        let event = self.contents.pop();
        if let Some(Event::Paste(piece)) = &event {
            self.has_open_paste = !piece.is_last();
        }
        self.update_flow(event.is_none());
        // Gives back the memory of a burst that is over.
        if event.is_none() && self.contents.entries.capacity() > KEPT_ENTRIES {
            self.contents = Contents::default();
        }
        event
    }

    /// Takes a plain key, if one is next, with the keypad on. A burst is nearly all such keys, and
    /// this spares them the work that other events need.
    #[inline(always)]
    pub(super) fn pop_key(&mut self) -> Option<Key> {
        let front = self.contents.entries.front()?;
        let Some(Event::Key(key)) = front.event else { return None };
        self.contents.source_start += usize::from(front.source_length);
        self.contents.entries.pop_front();
        self.update_flow(false);
        Some(key)
    }

    /// Lets reading go on, if taking an event has made room or has found none.
    #[inline(always)]
    fn update_flow(&mut self, was_empty: bool) {
        match self.flow {
            Flow::CatchingUp(_) | Flow::Full if self.is_half_empty() => self.flow = Flow::Open,
            Flow::ReadingAhead if was_empty => self.flow = Flow::Open,
            _ => {}
        }
    }

    /// Takes one character, if a paste is next.
    #[inline]
    pub(super) fn pop_pasted_char(&mut self, keypad: bool) -> Option<char> {
        self.prepare_front(keypad);
        let contents = &mut self.contents;
        let Some(Event::Paste(text)) = &contents.entries.front()?.event else { return None };
        let next = text[contents.paste_start..].chars().next()?;
        contents.paste_start += next.len_utf8();
        if contents.paste_start == text.len() {
            self.pop(true);
        }
        Some(next)
    }

    /// Throws away what was typed. Only news that is not typed, such as a resize, stays.
    pub(super) fn discard(&mut self) {
        let Contents { entries, has_resize, theme, interrupts, .. } = mem::take(&mut self.contents);
        self.contents.entries.extend(entries.into_iter().filter(Entry::is_attachment_change));
        self.flow = Flow::Open;
        self.has_open_paste = false;
        (0..interrupts).for_each(|_| self.push_interrupt());
        if has_resize {
            self.push_resize();
        }
        if let Some(theme) = theme {
            self.push_theme(theme);
        }
    }

    /// The bytes of the input that waits.
    pub(super) fn length(&self) -> usize {
        self.contents.bytes() + self.contents.overflow.size()
    }

    /// The events that wait, each with its source. `None` if some have overflowed, or if they go on
    /// with a paste that the application has begun to take.
    pub(super) fn events(&self) -> Option<impl Iterator<Item = (&Event, &[u8])>> {
        let Contents { entries, source, source_start, overflow, paste_start, .. } = &self.contents;
        let mut rest = &source[*source_start..];
        let events = entries.iter().filter_map(move |entry| {
            let own = rest.split_off(..entry.source_length.into())?;
            Some((entry.event.as_ref()?, own))
        });
        (overflow.is_empty() && *paste_start == 0 && !self.has_open_paste).then_some(events)
    }

    /// Takes all but the events that mean nothing to another terminal.
    pub(super) fn take_typed(&mut self) -> Self {
        let is_typed = |event: &Event| event.key().is_some() || matches!(event, Event::Paste(_));
        let mut contents = mem::take(&mut self.contents);
        contents.entries.retain(|entry| entry.event.as_ref().is_none_or(is_typed));
        let mut overflow = mem::take(&mut contents.overflow);
        while let Some(chunk) = overflow.pop() {
            match chunk {
                Chunk::Bytes(bytes) => contents.overflow.push_bytes(&bytes),
                Chunk::Event(event) if is_typed(&event) => contents.overflow.push_event(event),
                Chunk::Event(_) => {}
            }
            contents.overflow.end_burst();
        }
        contents.end_burst();
        contents.has_resize = false;
        contents.theme = None;
        contents.interrupts = 0;
        Self { contents, ..Self::new(self.decoder.clone(), self.has_overflow) }
    }

    /// Replaces its contents with those of `earlier`.
    pub(super) fn start_with(&mut self, earlier: Self) {
        self.contents = earlier.contents;
    }

    /// Brings the next entry that can be delivered to the front, if there is one.
    #[inline(always)]
    fn prepare_front(&mut self, keypad: bool) {
        if self.contents.entries.front().is_none_or(|front| front.event.is_none()) {
            self.advance_front(keypad);
        }
    }

    fn advance_front(&mut self, keypad: bool) {
        loop {
            match self.contents.entries.front() {
                Some(Entry { event: None, .. }) if keypad => _ = self.contents.pop(),
                None if !self.contents.overflow.is_empty() => self.refill(),
                _ => return,
            }
        }
    }

    fn refill(&mut self) {
        let contents = &mut self.contents;
        contents.source.clear();
        contents.source_start = 0;
        match contents.overflow.pop() {
            Some(Chunk::Event(event)) => contents.push_event(event),
            Some(Chunk::Bytes(mut bytes)) => {
                bytes.iter_mut().for_each(|byte| *byte &= self.mask);
                self.decoder.feed(&bytes, |token, source| contents.push(token, source));
                self.decoder.expire(|token, source| contents.push(token, source));
                contents.end_burst();
            }
            None => {}
        }
    }

    #[inline]
    fn is_half_empty(&self) -> bool {
        let contents = &self.contents;
        match self.has_overflow && self.flow == Flow::Full {
            true => contents.overflow.size() <= MAX_OVERFLOW / 2,
            false => contents.entries.len() <= MAX_ENTRIES / 2 && contents.bytes() <= MAX_BYTES / 2,
        }
    }
}

impl Contents {
    #[inline]
    fn is_full(&self) -> bool {
        self.entries.len() >= MAX_ENTRIES || self.bytes() >= MAX_BYTES
    }

    /// The read that fills it goes no further than this.
    #[inline]
    fn is_twice_full(&self) -> bool {
        self.entries.len() >= 2 * MAX_ENTRIES || self.bytes() >= 2 * MAX_BYTES
    }

    #[inline]
    fn bytes(&self) -> usize {
        self.source.len() - self.source_start + self.pasted_bytes
    }

    #[inline(always)]
    fn push(&mut self, token: Token, source: &[u8]) {
        let event = match token {
            Token::Event(event @ (Event::Key(_) | Event::Keystroke(_))) => Some(event),
            Token::Reply(Reply::Other(_)) => None,
            Token::Event(event) if !matches!(event, Event::Resize(_)) => {
                return self.push_event(event);
            }
            // Only bytes that are decoded a second time can turn into one of these.
            _ => return,
        };
        match *source {
            [byte] => self.source.push(byte),
            _ => self.source.extend_from_slice(source),
        }
        let source_length = source.len() as u16;
        self.entries.push_back(Entry {
            event,
            source_length,
            ends_burst: false,
            stands_alone: false,
        });
    }

    fn push_event(&mut self, event: Event) {
        if let Event::Paste(text) = &event {
            self.pasted_bytes += text.len();
        }
        self.entries.push_back(Entry {
            event: Some(event),
            source_length: 0,
            ends_burst: true,
            stands_alone: true,
        });
    }

    /// Adds an event behind everything, the overflow included.
    fn push_last(&mut self, event: Event) {
        if self.overflow.is_empty() {
            self.push_event(event);
        } else {
            self.overflow.push_event(event);
        }
    }

    fn end_burst(&mut self) {
        if let Some(last) = self.entries.back_mut() {
            last.ends_burst = true;
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Event> {
        let entry = self.entries.pop_front()?;
        self.source_start += usize::from(entry.source_length);
        let mut event = entry.event?;
        match &mut event {
            Event::Paste(text) => {
                self.pasted_bytes -= text.len();
                let taken = mem::take(&mut self.paste_start);
                if taken > 0 {
                    *text = Paste::new(&text[taken..], text.is_last());
                }
            }
            Event::Resize(_) => self.has_resize = false,
            Event::Theme(theme) => *theme = self.theme.take().unwrap_or(*theme),
            Event::Interrupt => self.interrupts -= 1,
            _ => {}
        }
        Some(event)
    }

    /// Replaces the sequence at the front with its characters.
    fn split_front(&mut self, decoder: &Decoder) {
        let Some(front) = self.entries.front().filter(|entry| entry.source_length > 0) else {
            return;
        };
        let source = &self.source[self.source_start..][..front.source_length.into()];
        let mut ends_burst = front.ends_burst;
        self.entries.pop_front();
        // The other keys that the same sequence gave.
        while let Some(Entry {
            event: Some(Event::Key(_) | Event::Keystroke(_)),
            source_length: 0,
            stands_alone: false,
            ..
        }) = self.entries.front()
        {
            self.entries.pop_front();
        }
        for (character, length) in Vec::from_iter(decoder.characters(source)).into_iter().rev() {
            self.entries.push_front(Entry {
                event: Some(Key::char(character).into()),
                source_length: length as u16,
                ends_burst: mem::take(&mut ends_burst),
                stands_alone: false,
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn feed(queue: &mut Queue, bytes: &[u8]) {
        let mut decoder = Decoder::default();
        decoder.feed(bytes, |token, source| queue.push(token, source));
        decoder.expire(|token, source| queue.push(token, source));
        queue.end_burst();
        queue.end_read(Instant::now());
    }

    fn drain(queue: &mut Queue, keypad: bool) -> Vec<String> {
        let events = std::iter::from_fn(|| queue.pop(keypad));
        events.map(|event| event.to_string()).collect()
    }

    #[test]
    fn what_overflows_comes_out_as_it_would_have() {
        let typed: [&[u8]; 5] =
            [b"\x1b", b"[A", b"\x1b[A\x1b[200~p\x1b[201~\x1b[I", b"\xe7\x95", "界".as_bytes()];
        let [plain, overflowing] = [false, true].map(|has_overflow| {
            let mut queue = Queue::new(Decoder::default(), has_overflow);
            typed.iter().cycle().take(10_000).for_each(|bytes| feed(&mut queue, bytes));
            queue.push_interrupt();
            assert_eq!(queue.contents.overflow.is_empty(), !has_overflow);
            drain(&mut queue, true)
        });
        assert!(plain == overflowing);
        assert_eq!(plain[..4], ["esc", "[", "A", "up"]);
    }

    #[test]
    fn sixteen_mebibytes_of_keys_take_little_more_memory_and_none_once_taken() {
        let mut queue = Queue::new(Decoder::default(), true);
        let sequence = b"\x1b[27;5;13~".repeat(100);
        let mut length = 0;
        queue.read_ahead();
        while !queue.is_paused() {
            // Pushed in blocks, since a test build takes long to decode so much.
            queue.push(Token::Event(Key::UP.into()), &sequence);
            queue.end_read(Instant::now());
            length += sequence.len();
        }
        assert!((16 << 20..18 << 20).contains(&length), "{length}");
        queue.discard();
        assert_eq!((queue.contents.overflow.size(), queue.is_paused()), (0, false));
    }

    #[test]
    fn reading_waits_a_moment_for_the_application_and_then_goes_ahead() {
        let mut queue = Queue::new(Decoder::default(), true);
        for _ in 0..3 {
            feed(&mut queue, &[b'a'; MAX_ENTRIES + 100]);
            assert!(queue.is_paused() && queue.catch_up_deadline().is_some());
            assert!(queue.contents.overflow.is_empty());
            while queue.is_paused() {
                queue.pop(true).unwrap();
            }
            assert_eq!(drain(&mut queue, true).len(), MAX_ENTRIES / 2);

            feed(&mut queue, &[b'a'; MAX_ENTRIES]);
            queue.read_ahead();
            feed(&mut queue, &[b'a'; 3 * MAX_ENTRIES]);
            assert!(!queue.is_paused() && !queue.contents.overflow.is_empty());
            assert_eq!(drain(&mut queue, true).len(), 4 * MAX_ENTRIES);
        }
    }

    #[test]
    fn an_unknown_sequence_is_input_only_with_the_keypad_off() {
        for (keypad, expected) in [(true, "a b"), (false, "a esc [ 9 9 ~ b")] {
            let mut queue = Queue::new(Decoder::default(), false);
            feed(&mut queue, b"a\x1b[99~b");
            assert_eq!(drain(&mut queue, keypad).join(" "), expected);
        }
    }
}
