//! Writes queries into a batch, and enters each in the ledger.

use std::mem;

use ttyflow_screen::{Encoding, Features};

use super::ledger::{InFlight, Unsent};
use super::query::{LAST_F3_COLUMN, PROBE_WIDTH};
use super::{
    CURSOR_BLINK, Followed, FoundCursor, IDENTITY_PATIENCE, Probe, Queries, Query, QueryId,
    REPORTED_MODES,
};
use crate::outbound::Wire;

/// The queries, and the batch that they are to be written into.
pub(crate) struct QueryWriter<'a, 'w> {
    pub(super) queries: &'a mut Queries,
    pub(super) wire: &'a mut Wire<'w>,
}

impl QueryWriter<'_, '_> {
    /// Asks what goes ahead of a frame. Nothing waits for the answers.
    pub(crate) fn write_before_frame(&mut self, followed: Followed, cols: u16) {
        if followed.pixel_mouse && self.queries.needs_cell_size() {
            self.queries.pixel_mouse.on_measured(self.queries.graphics.size());
            self.send_group([Query::CellSize, Query::WindowSize]);
        }
        if self.queries.probe == Probe::Unsent {
            self.write_probe(cols);
        }
    }

    fn write_probe(&mut self, cols: u16) {
        let is_on_screen = self.queries.will_probe_on_screen();
        self.queries.probe = Probe::Sent(self.wire.now() + IDENTITY_PATIENCE);
        let start = cols.checked_sub(PROBE_WIDTH).map(|room| room.clamp(1, LAST_F3_COLUMN));
        let is_utf8 = self.queries.profile.encoding() == Encoding::Utf8;
        self.send_known(start.map(Query::RepeatProbe));
        self.send_known(start.filter(|_| is_utf8).map(Query::WidthProbe));
        if self.queries.profile.has(Features::MODE_QUERIES) {
            // What a terminal prints of the next queries must not run over the edge.
            self.wire.bytes().push(b'\r');
        }
        self.send_known(REPORTED_MODES.map(|(mode, _)| Query::Mode(mode)));
        // DA2 is last, since some terminals answer it as they do the DA1 that follows.
        self.send_known([Query::Keyboard, Query::Status, Query::SecondaryAttributes]);
        if is_on_screen {
            self.wire.bytes().extend_from_slice(b"\r\x1b[K");
        }
        self.send(Query::Attributes, None);
    }

    /// Asks how the cursor looks, ahead of the first change to that.
    pub(crate) fn write_cursor_query(&mut self) {
        self.queries.found_cursor = Some(FoundCursor::default());
        let may_show = self.queries.may_show_cursor_query();
        self.wire.bytes().extend(may_show.then_some(b'\r'));
        self.send_group([Query::Mode(CURSOR_BLINK), Query::CursorShape]);
        if may_show {
            self.wire.bytes().extend_from_slice(b"\r\x1b[K");
        }
    }

    /// Asks where the live rows are, while the cursor is on `row` of them, and in `col` of `cols`.
    pub(crate) fn write_live_rows_query(&mut self, row: u16, col: Option<u16>, cols: u16) {
        self.send_known([Query::LiveRow { row, col: col.filter(|_| cols > LAST_F3_COLUMN) }]);
    }

    /// Begins a batch by asking whether the cursor is where the last one left it, if that one asked.
    pub(crate) fn write_cursor_check(&mut self, can_ask: bool) {
        if let Some(col) = self.queries.cursor_watch.take_mark().filter(|_| can_ask) {
            self.send(Query::CursorCheck(col), None);
        }
    }

    /// Ends a batch by asking where the cursor is, which is in column `col` of `cols`.
    pub(crate) fn write_cursor_mark(&mut self, col: u16, cols: u16) {
        // Both kinds of acknowledgement have been heard only from a terminal that answers in order.
        if self.queries.answers_status && self.queries.answers_attributes && cols > LAST_F3_COLUMN {
            self.queries.cursor_watch.on_mark_sent(col);
            self.send(Query::CursorMark(col), None);
        }
    }

    /// Sends the application's queries up to `last`, and those that earlier replies call for.
    pub(crate) fn write_requested(&mut self, last: QueryId) {
        let start = self.wire.bytes().len();
        if mem::take(&mut self.queries.wants_version) {
            self.send(Query::Version, None);
        }
        while let Some(Unsent { id, query, request }) = self.queries.ledger.next_unsent(last) {
            let is_raw = matches!(query, Query::Raw(_));
            // Barriers on both sides tell a raw query's replies from those to its neighbours.
            if is_raw && self.queries.ledger.are_in_flight() {
                self.write_barrier();
            }
            self.wire.bytes().extend(request);
            self.send(query, Some(id));
            if is_raw && self.queries.ledger.has_unsent() {
                self.write_barrier();
            }
        }
        // A cursor report is unlike both kinds of acknowledgement, so it settles all that were lost.
        if mem::take(&mut self.queries.wants_realignment) {
            if self.wire.bytes().len() > start {
                self.write_barrier();
            }
            self.send(Query::Cursor, None);
        }
        if self.wire.bytes().len() > start {
            self.write_barrier();
        }
    }

    /// Asks about images and the theme, which depends on who the terminal has said that it is.
    pub(crate) fn write_after_frame(&mut self, followed: Followed) {
        if self.queries.is_probing() {
            return;
        }
        self.queries.stop_identity_timer();
        if self.queries.graphics.has_queries() {
            let queries =
                self.queries.graphics.take_queries(&self.queries.profile, self.wire.now());
            self.send_group(queries);
        }
        if followed.theme && self.queries.theme.begin_asking() {
            self.send_group([Query::Theme, Query::Background]);
        }
    }

    /// Says whether the terminal has been sent the mode for a mouse that counts pixels.
    pub(crate) fn on_pixel_mouse(&mut self, is_on: bool, can_ask: bool) {
        if self.queries.pixel_mouse.on_mode_sent(is_on, can_ask) {
            self.send(Query::MouseUnits, None);
        }
    }

    /// Sends DSR if the terminal answers it, and otherwise DA1. The reply acknowledges all earlier
    /// output.
    pub(crate) fn write_ack(&mut self) {
        self.send(
            if self.queries.answers_status { Query::Status } else { Query::Attributes },
            None,
        );
    }

    /// Sends DA1 if the terminal answers it, and otherwise DSR. The reply acknowledges all earlier
    /// output, and being unlike the usual acknowledgement it also settles any that were lost.
    pub(crate) fn write_barrier(&mut self) {
        match self.queries.answers_attributes {
            true => self.send(Query::Attributes, None),
            false => self.write_ack(),
        }
    }

    /// Makes sure that the terminal's last reply can be told, before it is left.
    ///
    /// Reading up to that reply also takes what is typed for the next program. So nothing new is
    /// asked unless `is_needed`, or the last query in flight may go unanswered.
    pub(crate) fn write_last_barrier(&mut self, is_needed: bool) {
        let has_forgotten_acks = self.queries.ledger.has_forgotten_acks();
        if is_needed || has_forgotten_acks || !self.queries.ledger.ends_with_ack() {
            self.write_barrier();
        }
        // The reply to an acknowledgement that was given up on would be taken for the barrier's.
        if has_forgotten_acks {
            self.send(Query::Cursor, None);
        }
    }

    /// Sends those of `queries` that the terminal can take, and a barrier to settle them.
    fn send_group(&mut self, queries: impl IntoIterator<Item = Query>) {
        let start = self.wire.bytes().len();
        self.send_known(queries);
        if self.wire.bytes().len() > start {
            self.write_barrier();
        }
    }

    /// Sends those of `queries` that the terminal would not show as text.
    fn send_known(&mut self, queries: impl IntoIterator<Item = Query>) {
        for query in queries {
            if self.queries.profile.has(query.needs()) {
                self.send(query, None);
            }
        }
    }

    fn send(&mut self, query: Query, id: Option<QueryId>) {
        query.write(self.wire.bytes());
        self.queries.ledger.sent(InFlight { query, mark: self.wire.mark(), id });
    }
}
