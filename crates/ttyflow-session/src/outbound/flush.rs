//! Tells when all that was refreshed before a call of `flush` has been written.

/// Flushes are numbered, and end in order.
#[derive(Debug, Default)]
pub(super) struct Flushes {
    requested: u64,
    /// The last flush whose text has been written.
    text_done: u64,
    /// The last flush whose images have been written too.
    done: u64,
    /// A flush that waits for images, and the round of images in which its text was written.
    awaits_images: Option<(u64, u64)>,
    /// While frames are too short for the whole picture: the flush that ends once each row has had
    /// a turn, and how many rows have yet to. An animation could keep any frame from being whole.
    round: Option<(u64, usize)>,
}

impl Flushes {
    pub(super) fn request(&mut self) -> u64 {
        self.requested += 1;
        self.requested
    }

    pub(super) fn requested(&self) -> u64 {
        self.requested
    }

    #[inline]
    pub(super) fn done(&self) -> u64 {
        self.done
    }

    /// Whether a flush waits for text. One that waits for images needs no batch of its own.
    #[inline]
    pub(super) fn is_pending(&self) -> bool {
        self.text_done < self.requested
    }

    /// Says that a batch has been written, and with it the text of the flushes up to `ticket`.
    ///
    /// `image_round` is the renderer's count of rounds, if it has images left to send. An animation
    /// may never be finished, so a flush also ends once every cell has had a turn.
    pub(super) fn on_written(&mut self, ticket: u64, image_round: Option<u64>) {
        self.text_done = self.text_done.max(ticket);
        self.round = self.round.filter(|&(waiting, _)| waiting > self.text_done);
        let Some(round) = image_round else {
            self.done = self.text_done;
            self.awaits_images = None;
            return;
        };
        if let Some((done, _)) = self.awaits_images.take_if(|(_, since)| round >= *since + 2) {
            self.done = done;
        }
        if self.done < self.text_done {
            self.awaits_images.get_or_insert((self.text_done, round));
        }
    }

    pub(super) fn end_all(&mut self) {
        self.on_written(self.requested, None);
    }

    /// The flush that ends with a frame which went through `rows_done` of `rows` and left some.
    /// `ticket` is the last that was requested before the frame.
    pub(super) fn after_partial_frame(
        &mut self,
        ticket: u64,
        rows_done: usize,
        rows: usize,
    ) -> u64 {
        if ticket <= self.text_done {
            return 0;
        }
        let (ticket, rows_left) = self.round.take().unwrap_or((ticket, rows));
        if rows_done >= rows_left {
            return ticket;
        }
        self.round = Some((ticket, rows_left - rows_done));
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flush_ends_when_every_row_has_had_a_turn_since_it_was_requested() {
        let mut flushes = Flushes::default();
        let first = flushes.request();
        assert_eq!(flushes.after_partial_frame(first, 10, 24), 0);
        let second = flushes.request();
        assert_eq!(flushes.after_partial_frame(second, 14, 24), first);
        flushes.on_written(first, None);
        assert_eq!(flushes.after_partial_frame(second, 23, 24), 0);
        assert_eq!(flushes.after_partial_frame(second, 1, 24), second);
    }
}
