//! Lines on their way into the terminal's history: those printed above the live rows, and the log.
//!
//! They wait as text and are encoded as they are sent, a few at a time. So they can wait out the
//! alternate screen, a loan or a broken connection, and a frame never queues behind all of them.

use std::collections::VecDeque;
use std::mem;

use ttyflow_screen::{AnsiParser, Printer, Seam, Span, Style, Text};

use super::unacknowledged::Sent;

/// A printer that asks for room waits while more than this is queued.
const ROOM: usize = 64 * 1024;
/// What a byte stream may queue, since its peer decides how fast that goes.
const STREAM_LIMITS: Limits = Limits { printed: 1024 * 1024, logged: 256 * 1024 };
/// A local terminal refuses no line. Its log is limited only against a program that logs for weeks
/// on the alternate screen.
const LOCAL_LIMITS: Limits = Limits { printed: usize::MAX, logged: 256 * 1024 * 1024 };
/// Lines are added to a chunk until it is this large.
const CHUNK: usize = 16 * 1024;
/// About what a span takes besides its characters.
const SPAN_SIZE: usize = size_of::<Span<'_>>();

#[derive(Clone, Copy, Debug)]
struct Limits {
    printed: usize,
    logged: usize,
}

#[derive(Debug)]
enum Source {
    Printed,
    Logged,
    /// The rows of a canvas, as bytes for the present terminal. Another gets the chunk's text.
    Drawn(Vec<u8>),
}

/// Whole lines from one source.
#[derive(Debug)]
struct Chunk {
    number: u64,
    /// The last flush that was requested before these lines, and so does not wait for them.
    flush: u64,
    source: Source,
    text: Text,
    /// The bytes of `text` that have been sent.
    sent: usize,
    size: usize,
}

#[derive(Debug)]
pub(super) struct History {
    limits: Limits,
    chunks: VecDeque<Chunk>,
    next_number: u64,
    /// Whether later lines must start a chunk of their own.
    is_sealed: bool,
    printed_size: usize,
    logged_size: usize,
    dropped_lines: usize,
    /// Counts the bytes of text that have been sent.
    sent: u64,
    /// The line that is being streamed, less most of what has been sent of it.
    open_line: Text,
    /// Set while the last that was sent is the full rows of a streamed line. The rest of that line
    /// starts the first chunk, or is the open line if there are no chunks.
    seam: Option<Seam>,
    open_size: usize,
    /// Made when it is first needed, since most sessions of a server log nothing.
    log: Option<Box<AnsiParser>>,
    have_open_lines_changed: bool,
    wants_erasing: bool,
    /// Whether the lines in sight are to be cleared away, without the terminal's history.
    wants_clearing: bool,
    /// Copies of what has been sent since they were last taken, if a break can lose it.
    copies: Option<Vec<Sent>>,
}

/// Adding lines. `flush` is the last that has been requested.
impl History {
    pub(super) fn new(is_local: bool, keeps_copies: bool) -> Self {
        Self {
            limits: if is_local { LOCAL_LIMITS } else { STREAM_LIMITS },
            chunks: VecDeque::new(),
            next_number: 0,
            is_sealed: false,
            printed_size: 0,
            logged_size: 0,
            dropped_lines: 0,
            sent: 0,
            open_line: Text::new(),
            seam: None,
            open_size: 0,
            log: None,
            have_open_lines_changed: false,
            wants_erasing: false,
            wants_clearing: false,
            copies: keeps_copies.then(Vec::new),
        }
    }

    /// Adds whole lines. The last needs no newline.
    pub(super) fn print(&mut self, text: &Text, flush: u64) {
        self.push(Source::Printed, text, flush);
    }

    /// Adds the rows of a canvas, both encoded and as plain text.
    pub(super) fn print_rows(&mut self, bytes: Vec<u8>, plain: &Text, flush: u64) {
        self.push(Source::Drawn(bytes), plain, flush);
    }

    /// Adds to the open line, which each newline ends.
    pub(super) fn write(&mut self, text: &Text, flush: u64) {
        self.have_open_lines_changed |= !text.is_empty();
        let Some(newline) = text.as_str().rfind('\n') else {
            self.open_size += size_of_text(text);
            return self.open_line.append(text);
        };
        let rest = text.slice(newline + 1..text.as_str().len());
        self.open_size = size_of_text(&rest);
        let mut lines = mem::replace(&mut self.open_line, rest);
        lines.append(&text.slice(0..newline + 1));
        // The seam goes with the line into its chunk.
        let seam = self.seam.take();
        self.print(&lines, flush);
        self.seam = seam;
    }

    /// Adds what a program or a logger has printed.
    pub(super) fn log(&mut self, output: &[u8], flush: u64) {
        let parser = self.log.get_or_insert_default();
        let mut lines = Text::new();
        // A piece at a time, so that the limit drops no more than it must.
        let mut chunks = Vec::new();
        self.have_open_lines_changed |= parser.has_unfinished();
        for piece in output.chunks(CHUNK) {
            parser.feed(piece, &mut lines);
            chunks.extend((!lines.is_empty()).then(|| mem::take(&mut lines)));
        }
        self.have_open_lines_changed |= parser.has_unfinished();
        for lines in chunks {
            self.push(Source::Logged, &lines, flush);
            self.limit_log();
        }
    }

    /// Makes lines of what has no newline yet.
    pub(super) fn end_open_lines(&mut self, flush: u64) {
        if !self.open_line.is_empty() {
            self.write(&"\n".into(), flush);
        }
        if let Some(parser) = self.log.as_mut().filter(|parser| parser.has_unfinished()) {
            let mut line = Text::new();
            parser.finish(&mut line);
            self.push(Source::Logged, &line, flush);
            self.have_open_lines_changed = true;
        }
    }

    /// Drops all that was printed, and has the terminal's history erased ahead of later lines.
    pub(super) fn erase(&mut self) {
        self.chunks.clear();
        self.seam = None;
        self.open_line = Text::new();
        (self.printed_size, self.logged_size, self.open_size, self.dropped_lines) = (0, 0, 0, 0);
        self.have_open_lines_changed = true;
        self.wants_erasing = true;
    }

    /// Returns a number that the chunks so far are below, and that later lines are not.
    pub(super) fn seal(&mut self) -> u64 {
        self.is_sealed = true;
        self.next_number
    }

    fn push(&mut self, source: Source, text: &Text, flush: u64) {
        if self.chunks.is_empty() {
            self.break_seam();
        }
        let is_logged = matches!(source, Source::Logged);
        let mut size = size_of_text(text) + 1;
        let is_sealed = mem::take(&mut self.is_sealed);
        let joins = |last: &Chunk| {
            matches!(
                (&last.source, &source),
                (Source::Printed, Source::Printed) | (Source::Logged, Source::Logged)
            ) && last.flush == flush
                && last.size < CHUNK
        };
        if is_sealed || !self.chunks.back().is_some_and(joins) {
            size += size_of::<Chunk>() + if let Source::Drawn(it) = &source { it.len() } else { 0 };
            let (number, text) = (self.next_number, Text::new());
            self.chunks.push_back(Chunk { number, flush, source, text, sent: 0, size: 0 });
            self.next_number += 1;
        }
        let Some(chunk) = self.chunks.back_mut() else { return };
        // Lines in one style are one span.
        let joins_span =
            !chunk.text.is_empty() && text.spans().all(|it| it.style() == Style::new());
        size -= if joins_span && !text.is_empty() { SPAN_SIZE } else { 0 };
        chunk.text.append(text);
        if !text.as_str().ends_with('\n') {
            chunk.text.push("\n", Style::new());
        }
        chunk.size += size;
        *if is_logged { &mut self.logged_size } else { &mut self.printed_size } += size;
    }

    /// A logger has no use for an error, so its oldest lines are dropped and counted.
    fn limit_log(&mut self) {
        while self.logged_size > self.limits.logged {
            let oldest = self.chunks.iter().position(|it| matches!(it.source, Source::Logged));
            let Some(chunk) = oldest.and_then(|index| self.chunks.remove(index)) else { return };
            self.logged_size -= chunk.size;
            self.dropped_lines += chunk.text.as_str()[chunk.sent..].lines().count();
        }
    }
}

/// Sending them.
impl History {
    /// Whether there are no lines, ended or not.
    pub(super) fn is_empty(&self) -> bool {
        !self.has_lines() && !self.has_open_lines()
    }

    /// Whether whole lines wait, or an erasure does.
    #[inline]
    pub(super) fn has_lines(&self) -> bool {
        !self.chunks.is_empty()
            || self.wants_erasing
            || self.wants_clearing
            || self.dropped_lines > 0
    }

    pub(super) fn has_open_lines(&self) -> bool {
        !self.open_line.is_empty() || self.log.as_ref().is_some_and(|log| log.has_unfinished())
    }

    #[inline]
    pub(super) fn have_open_lines_changed(&self) -> bool {
        self.have_open_lines_changed
    }

    /// The lines that have not ended. The log's is last, since it may be a question.
    pub(super) fn take_open_lines(&mut self) -> Text {
        self.have_open_lines_changed = false;
        let start = self.seam.filter(|_| self.chunks.is_empty()).map_or(0, Seam::end);
        let mut lines = self.open_line.slice(start..self.open_line.as_str().len());
        if let Some(log) = self.log.as_ref().filter(|log| log.has_unfinished()) {
            if !lines.is_empty() {
                lines.push("\n", Style::new());
            }
            lines.append(&log.unfinished());
        }
        lines
    }

    pub(super) fn seam(&self) -> Option<Seam> {
        self.seam
    }

    /// Where the open line's full rows end, if some are unsent and no line is ahead of them.
    pub(super) fn next_seam(&self, printer: &Printer<'_>) -> Option<Seam> {
        if self.has_lines() { None } else { printer.find_seam(&self.open_line, self.seam) }
    }

    /// Encodes the open line up to what [`next_seam`](Self::next_seam) has returned.
    pub(super) fn send_full_rows(&mut self, to: Seam, printer: &Printer<'_>, out: &mut Vec<u8>) {
        printer.print_part(&self.open_line, self.seam, Some(to), out);
        let start = self.seam.map_or(0, Seam::restart);
        if let Some(copies) = self.copies.as_mut().filter(|_| start < to.restart()) {
            copies.push(Sent::Lines(self.open_line.slice(start..to.restart())));
        }
        self.seam = Some(to.trim(&mut self.open_line));
        self.open_size = size_of_text(&self.open_line);
    }

    /// Has the rest of a streamed line start a line of its own, because its full rows may no longer
    /// be just above the live rows, or no longer full.
    pub(super) fn break_seam(&mut self) {
        let Some(seam) = self.seam.take() else { return };
        if let Some(chunk) = self.chunks.front_mut() {
            chunk.sent = seam.restart();
        } else {
            self.open_line = self.open_line.slice(seam.restart()..self.open_line.as_str().len());
            self.open_size = size_of_text(&self.open_line);
            self.have_open_lines_changed = true;
        }
    }

    pub(super) fn clear_screen(&mut self) {
        self.wants_clearing = true;
    }

    pub(super) fn take_clearing(&mut self) -> bool {
        mem::take(&mut self.wants_clearing)
    }

    pub(super) fn take_erasure(&mut self) -> bool {
        if let Some(copies) = self.copies.as_mut().filter(|_| self.wants_erasing) {
            copies.push(Sent::Erasure);
        }
        mem::take(&mut self.wants_erasing)
    }

    pub(super) fn take_copies(&mut self) -> Vec<Sent> {
        self.copies.as_mut().map(mem::take).unwrap_or_default()
    }

    /// About the memory that the whole lines take.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.printed_size + self.logged_size
    }

    pub(super) fn sent(&self) -> u64 {
        self.sent
    }

    #[inline]
    pub(super) fn has_room(&self) -> bool {
        self.size() < ROOM
    }

    /// Whether printing is refused.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.printed_size + self.open_size >= self.limits.printed
    }

    /// The last flush that does not wait for any line, if one waits.
    pub(super) fn last_free_flush(&self) -> Option<u64> {
        self.chunks.front().map(|chunk| chunk.flush)
    }

    /// Encodes the oldest lines until they take `limit` bytes, or chunk `end` is next.
    pub(super) fn send(
        &mut self,
        end: u64,
        limit: usize,
        printer: &Printer<'_>,
        out: &mut Vec<u8>,
    ) {
        /// Styles and links seldom make a line longer than so many times its text.
        const EXPANSION: usize = 4;
        let stop = out.len().saturating_add(limit);
        if self.dropped_lines > 0 {
            let count = mem::take(&mut self.dropped_lines);
            self.break_seam();
            printer.print_text(&format!("[{count} earlier lines were dropped]").into(), out);
            self.copies.iter_mut().for_each(|copies| copies.push(Sent::Forgotten(count)));
        }
        while out.len() < stop
            && let Some(chunk) = self.chunks.front_mut().filter(|chunk| chunk.number < end)
        {
            let rest = &chunk.text.as_str().as_bytes()[chunk.sent..];
            let seam = self.seam.take();
            // The line that is joined to its full rows goes by itself.
            let wanted =
                if seam.is_some() { 0 } else { rest.len().min((stop - out.len()) / EXPANSION) };
            let line_end = rest[wanted..].iter().position(|&byte| byte == b'\n');
            let mut length = line_end.map_or(rest.len(), |at| wanted + at + 1);
            match &chunk.source {
                Source::Drawn(bytes) => {
                    out.extend_from_slice(bytes);
                    length = rest.len();
                }
                _ if seam.is_some() => {
                    let line = chunk.text.lines().next().unwrap_or_default();
                    printer.print_part(&line, seam, None, out);
                }
                _ if length == chunk.text.as_str().len() => printer.print_text(&chunk.text, out),
                _ => printer.print_text(&chunk.text.slice(chunk.sent..chunk.sent + length), out),
            }
            if let Some(copies) = &mut self.copies {
                let start = seam.map_or(chunk.sent, Seam::restart);
                copies.push(Sent::Lines(chunk.text.slice(start..chunk.sent + length)));
            }
            chunk.sent += length;
            self.sent += length as u64;
            if length == rest.len() {
                let is_logged = matches!(chunk.source, Source::Logged);
                *if is_logged { &mut self.logged_size } else { &mut self.printed_size } -=
                    chunk.size;
                self.chunks.pop_front();
            }
        }
    }

    /// Readies the lines for a terminal that may be of another type, and has been sent nothing.
    pub(super) fn disconnect(&mut self) {
        self.break_seam();
        for chunk in self.chunks.iter_mut().filter(|it| matches!(it.source, Source::Drawn(_))) {
            chunk.source = Source::Printed;
        }
        self.have_open_lines_changed = self.has_open_lines();
    }

    /// Puts what a break has lost ahead of the lines that wait.
    pub(super) fn repeat(&mut self, lost: Vec<Sent>) {
        for sent in lost.into_iter().rev() {
            match sent {
                // All that came earlier would only be erased.
                _ if self.wants_erasing => return,
                Sent::Erasure => self.wants_erasing = true,
                Sent::Forgotten(count) => self.dropped_lines += count,
                Sent::Lines(mut text) => {
                    if !text.as_str().ends_with('\n') {
                        text.push("\n", Style::new());
                    }
                    let (source, size) =
                        (Source::Printed, size_of::<Chunk>() + size_of_text(&text));
                    self.printed_size += size;
                    self.chunks.push_front(Chunk {
                        number: 0,
                        flush: 0,
                        source,
                        text,
                        sent: 0,
                        size,
                    });
                }
            }
        }
    }
}

pub(super) fn size_of_text(text: &Text) -> usize {
    text.as_str().len() + text.spans().count() * SPAN_SIZE
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;

    fn take(history: &mut History, limit: usize) -> String {
        let (config, mut out) = (Config::builtin("vt100"), Vec::new());
        let printer = Printer::new(&config.capabilities, &config.profile, 80);
        history.send(u64::MAX, limit, &printer, &mut out);
        String::from_utf8(out).unwrap().replace('\r', "")
    }

    #[test]
    fn whole_lines_pass_the_open_ones_and_are_sent_a_few_at_a_time() {
        let mut history = History::new(false, false);
        history.write(&"one\ntw".into(), 0);
        history.log(b"three\nfou", 0);
        history.print(&"five".into(), 1);
        assert_eq!(history.take_open_lines().as_str(), "tw\nfou");
        assert_eq!(take(&mut history, 6), "one\nthree\n");
        assert_eq!(history.last_free_flush(), Some(1));
        history.end_open_lines(1);
        assert_eq!(take(&mut history, usize::MAX), "five\ntw\nfou\n");
        assert!(history.is_empty() && history.size() == 0);
    }

    #[test]
    fn a_stream_drops_its_oldest_log_lines_and_a_local_terminal_keeps_them() {
        for is_local in [false, true] {
            let mut history = History::new(is_local, false);
            history.print(&"printed".into(), 0);
            (0..100_000).for_each(|number| history.log(format!("{number:07}\n").as_bytes(), 0));
            assert_eq!(history.logged_size > STREAM_LIMITS.logged, is_local);
            let text = take(&mut history, usize::MAX);
            let (notice, kept) = text.split_once("printed\n").unwrap();
            let first = 100_000 - kept.lines().count();
            assert!(kept.lines().eq((first..100_000).map(|number| format!("{number:07}"))));
            let dropped = format!("[{first} earlier lines were dropped]\n");
            assert_eq!(notice, if is_local { "" } else { &dropped });
        }
    }
}
