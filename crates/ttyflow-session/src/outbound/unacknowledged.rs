//! Printed lines that were sent, and may not have arrived.
//!
//! A frame that a break swallows is simply drawn again, but a printed line is sent only once. So a
//! resumable terminal keeps its lines until the reply to a later query proves that they have
//! arrived, and the next connection is sent the rest again.
//!
//! A reply can be lost too, and then a line is seen twice. A client that can say how many bytes its
//! terminal got is spared that. Its live rows are also erased, rather than left in its history.

use std::collections::VecDeque;

use ttyflow_screen::Text;

use super::history::size_of_text;
use super::pacer::Mark;

/// The most that is kept, which is as much as may wait to be sent.
const LIMIT: usize = 1024 * 1024;
/// The same for a terminal that does not reply. All of it is repeated after every break.
const SILENT_LIMIT: usize = 16 * 1024;

/// Something that was sent to the terminal's history.
#[derive(Debug)]
pub(super) enum Sent {
    Lines(Text),
    /// So many lines, which are no longer kept.
    Forgotten(usize),
    Erasure,
}

#[derive(Debug)]
struct Record<T> {
    /// The client has it if it has so many bytes of the connection, and they end with a batch.
    offset: u64,
    /// The last query before it. The reply to any later one acknowledges it.
    after: Mark,
    content: T,
}

/// What the next connection has to make up for.
#[derive(Debug)]
pub(super) struct Lost {
    pub(super) sent: Vec<Sent>,
    /// How far the cursor is below the first of the rows that were drawn, if that is known.
    pub(super) rows_above_cursor: Option<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Unacknowledged {
    history: VecDeque<Record<Sent>>,
    size: usize,
    /// Each change of [`Lost::rows_above_cursor`], from the last that was acknowledged.
    cursor_rows: VecDeque<Record<Option<usize>>>,
    /// Up to where in the output those changes are known.
    followed: u64,
    /// How the connection stood when the batch was begun.
    written: u64,
    is_silent: bool,
    wants_ack: bool,
    /// What the client says it has of the connection.
    received: Option<u64>,
}

impl Unacknowledged {
    /// Notes how much has been written, ahead of more output.
    pub(super) fn on_written(&mut self, written: u64, is_silent: bool) {
        (self.written, self.is_silent) = (written, is_silent);
    }

    /// Notes where a batch that has been written whole has left the cursor.
    pub(super) fn on_batch_end(&mut self, rows_above_cursor: Option<usize>, last_query: Mark) {
        /// Only a terminal that does not reply gets this far.
        const MAX_CHANGES: usize = 256;
        let is_new = self.cursor_rows.back().map(|it| it.content) != Some(rows_above_cursor);
        if self.written > self.followed && is_new {
            let (offset, after) = (self.written, last_query);
            self.cursor_rows.push_back(Record { offset, after, content: rows_above_cursor });
            self.cursor_rows.drain(..self.cursor_rows.len().saturating_sub(MAX_CHANGES));
        }
        self.followed = self.written;
    }

    /// Keeps what has just been added to the batch.
    pub(super) fn push(&mut self, sent: Sent, last_query: Mark) {
        self.wants_ack = true;
        self.size += size_of_record(&sent);
        self.history.push_back(Record {
            offset: self.written + 1,
            after: last_query,
            content: sent,
        });

        let mut forgotten = None;
        while self.size > if self.is_silent { SILENT_LIMIT } else { LIMIT }
            && let Some(Record { offset, after, content }) = self.pop()
        {
            let earlier = forgotten.map_or(0, |it: Record<usize>| it.content);
            let count = match content {
                Sent::Lines(lines) => earlier + lines.as_str().lines().count(),
                Sent::Forgotten(count) => earlier + count,
                Sent::Erasure => 0,
            };
            forgotten = Some(Record { offset, after, content: count });
        }
        // What a silent terminal was sent long ago has most likely arrived.
        if let Some(Record { offset, after, content }) = forgotten.filter(|_| !self.is_silent) {
            let content = Sent::Forgotten(content);
            self.size += size_of_record(&content);
            self.history.push_front(Record { offset, after, content });
        }
    }

    /// Whether lines have been sent since the last call. Without a query behind them, they would be
    /// repeated after a break that comes hours later.
    pub(super) fn take_wants_ack(&mut self) -> bool {
        std::mem::take(&mut self.wants_ack) && !self.is_silent
    }

    pub(super) fn on_ack(&mut self, mark: Mark) {
        while self.history.front().is_some_and(|it| it.after < mark) {
            self.pop();
        }
        while self.cursor_rows.get(1).is_some_and(|it| it.after < mark) {
            self.cursor_rows.pop_front();
        }
    }

    pub(super) fn on_received(&mut self, bytes: u64) {
        self.received = Some(bytes);
    }

    /// Starts again for another connection, whose first bytes are to erase the rows that were drawn.
    pub(super) fn take_lost(&mut self) -> Lost {
        let Self { history, cursor_rows, followed, received, .. } = std::mem::take(self);
        let is_lost = |record: &Record<Sent>| record.offset > received.unwrap_or(0);
        let rows_above_cursor = received
            .filter(|&received| received <= followed)
            .and_then(|received| cursor_rows.iter().rfind(|it| it.offset <= received)?.content);
        // They stay where they are if nothing of that connection arrives either.
        let (offset, after) = (0, Mark::default());
        self.cursor_rows.push_back(Record { offset, after, content: rows_above_cursor });
        let sent = history.into_iter().filter(is_lost).map(|record| record.content).collect();
        Lost { sent, rows_above_cursor }
    }

    fn pop(&mut self) -> Option<Record<Sent>> {
        let record = self.history.pop_front()?;
        self.size -= size_of_record(&record.content);
        Some(record)
    }
}

fn size_of_record(sent: &Sent) -> usize {
    size_of::<Record<Sent>>() + if let Sent::Lines(lines) = sent { size_of_text(lines) } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_past_the_limit_are_counted() {
        let (mut kept, line) = (Unacknowledged::default(), "-".repeat(999) + "\n");
        (0..3000).for_each(|_| kept.push(Sent::Lines(line.repeat(2).into()), Mark::default()));
        let lost = kept.take_lost().sent;
        let [Sent::Forgotten(count), lines @ ..] = &lost[..] else { panic!("none is counted") };
        assert_eq!(count + 2 * lines.len(), 6000);
        assert!((LIMIT * 3 / 4..=LIMIT).contains(&(lines.len() * 2000)));
    }
}
