//! Makes the output, one batch at a time, each from the newest state:
//!
//! ```text
//! modes, directives │ first queries, lines │ a frame │ other queries │ a request for an ack
//! └────────────── compose ───────────────┘ └ draw ─┘ └─────────── finish_batch ───────────┘
//! ```
//!
//! Drawing takes the longest, so it happens in the [`Outbox`], outside the session's lock.

use std::time::Instant;

use ttyflow_screen::{Features, ImageStatus, Renderer, Size, Text};

use super::directives::{Directive, Directives};
use super::modes::Modes;
use super::pacer::Admission;
use super::schedule::Hold;
use super::{Batch, Conditions, Outbound, Outbox, Unfinished};
use crate::lifecycle::{Collect, Lifecycle, Release};
use crate::queries::Queries;
use crate::settings::CursorVisibility;

/// The most that a batch carries of printed lines, so that the session is never locked for long.
const MAX_LINES_IN_BATCH: usize = 64 * 1024;

const START_SYNCHRONIZED: &[u8] = b"\x1b[?2026h";
const END_SYNCHRONIZED: &[u8] = b"\x1b[?2026l";

impl Outbound {
    /// Begins a batch, or notes what holds it back. While one is being written, cuts that short if
    /// input is waiting.
    pub(crate) fn compose(
        &mut self,
        now: Instant,
        outbox: &mut Outbox,
        cx: Conditions<'_>,
        queries: &mut Queries,
    ) {
        if self.batch.is_some() {
            return self.break_off_for_typeahead(now, outbox, cx, queries);
        }
        if self.scene.is_updating() {
            return;
        }
        self.schedule.end_hold();
        self.renderer = Some(self.take_renderer(outbox, cx, queries));
        if !self.has_work(cx, queries) {
            return self.begin_plain_batch();
        }
        if self.needs_frame(cx, queries) {
            let cols = self.layout().screen_size().cols();
            let renderer = self.renderer.as_deref();
            if let Some(end) = renderer.and_then(|it| self.live_rows.hold(it, cols, now)) {
                return self.schedule.set_hold(Hold::Resize, end);
            }
            let has_typeahead = self.has_typeahead(cx, queries);
            if self.schedule.holds_frame(has_typeahead, cx.inbound, now) {
                return;
            }
        }
        let (has_echo, can_ask) = (self.has_echo(queries), self.can_ask_for_acks(cx, queries));
        if let Some(until) = self.absence.hold(now) {
            return self.schedule.set_hold(Hold::Link { has_echo, can_ask }, until);
        }
        if can_ask && !has_echo && self.pacer.wants_base_probe(now) {
            self.send_lone_ack(now, outbox, queries);
            return self.pacer.on_base_probe();
        }
        match self.pacer.admit(now, has_echo, can_ask) {
            Admission::Send(limit) => self.begin_batch(limit, false, now, outbox, cx, queries),
            Admission::Retry(limit) => self.begin_batch(limit, true, now, outbox, cx, queries),
            Admission::Wait(_) if can_ask && self.pacer.lacks_request(now) => {
                self.send_lone_ack(now, outbox, queries);
            }
            Admission::Wait(until) => {
                self.schedule.set_hold(Hold::Link { has_echo, can_ask }, until)
            }
        }
    }

    fn begin_batch(
        &mut self,
        limit: usize,
        is_retry: bool,
        now: Instant,
        outbox: &mut Outbox,
        cx: Conditions<'_>,
        queries: &mut Queries,
    ) {
        let is_echo = self.has_echo(queries);
        let had_frame = self.needs_frame(cx, queries);
        let mut renderer = self.take_renderer(outbox, cx, queries);
        let out = outbox.begin();
        let can_ask = self.can_ask_for_acks(cx, queries);
        queries.writer(&mut self.pacer.wire(out, now)).write_cursor_check(can_ask);
        if !self.awaits_identity(cx, queries) {
            self.directives.release_notifications(queries.profile(), &self.terminal);
        }
        let is_inline = self.terminal.is_inline() || self.layout().mode().is_inline();
        if is_inline && self.write_return(now, &mut renderer, out, cx, queries) {
            self.renderer = Some(renderer);
            self.send_lone_ack(now, outbox, queries);
            return self.absence.await_ack(self.pacer.offsets().0, self.pacer.round_trip(now), now);
        }
        if is_inline && had_frame {
            self.live_rows.begin_frame(&mut renderer, self.pacer.round_trip(now), now);
        }
        // The live rows are erased for lines to be printed, which must not be seen as a flicker.
        let prints = self.has_history_due();
        let is_synchronized = prints && queries.profile().has(Features::SYNCHRONIZED_OUTPUT);
        if is_synchronized {
            out.extend_from_slice(START_SYNCHRONIZED);
        }
        let line_limit = self.line_limit(limit, is_echo);
        self.write_directives(line_limit, now, &mut renderer, out, cx, queries);
        // Behind lines, the first replies would give the pacer far too long a round trip.
        self.write_first_queries(now, &mut renderer, out, cx, queries);
        self.write_history(u64::MAX, line_limit, &mut renderer, out, queries);

        // Windows that belong together, and what a query asks about, have to arrive whole. So do
        // live rows that were erased for lines.
        let is_whole = self.scene.take_atomic() || queries.has_unsent() || prints;
        let has_frame =
            had_frame || self.may_draw() && (self.scene.needs_frame() || renderer.is_behind());
        if has_frame {
            renderer.take_changes(self.scene.screen());
            let room = limit.saturating_sub(out.len());
            // An echo goes ahead of its turn, and must take no image along.
            if !is_echo && !is_retry {
                renderer.allow_images(room);
            }
            outbox.plan_frame(renderer, if is_whole { usize::MAX } else { room });
        } else {
            self.renderer = Some(renderer);
        }
        let may_break = !(is_whole || self.is_urgent(queries) || self.schedule.is_overdue(now));
        self.schedule.on_frame_begun();
        let last_query = queries.last_id();
        let waiting = self.history.last_free_flush().filter(|_| self.terminal.is_inline());
        self.batch = Some(Batch {
            unfinished: Some(Unfinished { last_query, is_echo, is_retry, is_synchronized }),
            ticket: waiting.unwrap_or(self.flushes.requested()),
            has_frame,
            may_break: has_frame && may_break,
        });
    }

    /// If the cursor is about to come back from an [absence](super::absence), and the terminal can
    /// be asked about that, writes the directives that bring it back and returns true.
    fn write_return(
        &mut self,
        now: Instant,
        renderer: &mut Renderer,
        out: &mut Vec<u8>,
        cx: Conditions<'_>,
        queries: &Queries,
    ) -> bool {
        let can_ask = self.can_ask_for_acks(cx, queries) && self.pacer.is_answering();
        if !(self.absence.lacks_query() && can_ask) {
            return false;
        }
        while !self.terminal.is_inline()
            && let Some(directive) = self.directives.pop()
        {
            self.write_directive(directive, 0, renderer, out, cx, queries);
        }
        self.write_modes(out, cx, queries);
        self.terminal.start_flash(now);
        true
    }

    /// Notes that the cursor is away, or if it is back, whether it can be trusted.
    fn follow_absence(&mut self, now: Instant, renderer: &mut Renderer) {
        if !self.terminal.is_on_main_screen() {
            self.absence.begin(now);
        } else if self.absence.end() {
            renderer.start_at_bottom();
        }
    }

    /// How many bytes of printed lines go in a batch for which the link has `room`.
    fn line_limit(&self, room: usize, is_echo: bool) -> usize {
        let size = self.layout().screen_size();
        // Every batch of lines has the live rows drawn again, which should not take most of the link.
        let limit = room.max(usize::from(size.rows()) * usize::from(size.cols()));
        // An echo goes ahead of its turn. It takes along the few lines that a key may have printed,
        // but no part of a backlog.
        if is_echo && self.history.size() > limit.max(1024) {
            0
        } else {
            limit.min(MAX_LINES_IN_BATCH)
        }
    }

    /// Inline, writes about `limit` bytes of the lines before chunk `end` in place of the live rows,
    /// and gives the renderer the lines that have not ended.
    fn write_history(
        &mut self,
        end: u64,
        limit: usize,
        renderer: &mut Renderer,
        out: &mut Vec<u8>,
        queries: &Queries,
    ) {
        if !self.terminal.is_inline() {
            return;
        }
        let layout = self.scene.layout();
        let size = layout.screen_size();
        let printer = || self.terminal.printer(queries.profile(), layout);
        // With no live rows, the cursor still takes one.
        let room = layout.terminal_size().rows().saturating_sub(size.rows().max(1));
        // To be joined to, a streamed line's last full row must stay in sight above its open row.
        let can_join = room >= 2;
        let clears = self.history.take_clearing();
        if self.history.seam().is_some_and(|seam| clears || !(can_join && seam.fits(size.cols()))) {
            self.history.break_seam();
        }
        if self.history.take_erasure() {
            renderer.erase_history(size, out);
        } else if clears {
            renderer.erase_screen(size, out);
        }
        if self.history.has_lines() && limit > 0 {
            renderer.start_blank_line(size, out);
            self.history.send(end, limit, &printer(), out);
        }
        let is_misfit = self.live_rows.follow_layout(layout.revision());
        if self.history.have_open_lines_changed() || is_misfit && self.history.has_open_lines() {
            let printer = printer();
            if can_join && let Some(seam) = self.history.next_seam(&printer) {
                renderer.start_blank_line(size, out);
                self.history.send_full_rows(seam, &printer, out);
            }
            let room = room - u16::from(self.history.seam().is_some());
            let lines = self.history.take_open_lines();
            renderer.set_open_lines(&lines, Size::new(room, size.cols()), &printer);
        }
        if let Some(unacknowledged) = &mut self.unacknowledged {
            for sent in self.history.take_copies() {
                unacknowledged.push(sent, self.pacer.last_mark());
            }
        }
    }

    /// Writes the queries that go ahead of a frame, because they may leave text on the screen.
    fn write_first_queries(
        &mut self,
        now: Instant,
        renderer: &mut Renderer,
        out: &mut Vec<u8>,
        cx: Conditions<'_>,
        queries: &mut Queries,
    ) {
        let (can_ask, asks_cursor) =
            (self.can_ask(cx, queries), self.will_ask_cursor_style(cx, queries));
        let size = self.scene.layout().screen_size();
        if can_ask && queries.will_probe_on_screen()
            || asks_cursor && queries.may_show_cursor_query()
        {
            renderer.start_blank_line(size, out);
        }
        let has_pixel_mouse = self.terminal.sent_modes().is_some_and(|sent| sent.has_pixel_mouse());
        let wire = &mut self.pacer.wire(out, now);
        queries.writer(wire).on_pixel_mouse(has_pixel_mouse, can_ask);
        if can_ask {
            let followed = cx.followed(queries);
            queries.writer(wire).write_before_frame(followed, size.cols());
        }
        if asks_cursor {
            queries.writer(wire).write_cursor_query();
            self.write_modes(out, cx, queries);
        }
    }

    /// Takes the renderer back once the frame has been drawn, and adds the queries that follow it.
    pub(crate) fn finish_batch(
        &mut self,
        now: Instant,
        outbox: &mut Outbox,
        cx: Conditions<'_>,
        queries: &mut Queries,
    ) {
        let drawn = outbox.take_renderer();
        let rows_done = drawn.as_ref().map_or(0, |&(_, rows_done)| rows_done);
        self.renderer = drawn.map(|(renderer, _)| renderer).or(self.renderer.take());
        let (Some(batch), Some(renderer)) = (&mut self.batch, &mut self.renderer) else { return };
        let Some(unfinished) = batch.unfinished.take() else { return };
        let Unfinished { last_query, is_echo, is_retry, is_synchronized } = unfinished;
        if is_synchronized {
            outbox.bytes().extend_from_slice(END_SYNCHRONIZED);
        }
        if batch.has_frame && !self.policy.owns_screen() {
            renderer.reset_pen(outbox.bytes());
        }
        if renderer.image_status() != ImageStatus::Absent {
            queries.on_image(now);
        }
        if renderer.is_behind() {
            let rows = self.scene.layout().screen_size().rows().into();
            batch.ticket = self.flushes.after_partial_frame(batch.ticket, rows_done, rows);
        }

        let (can_ask, can_ack) = (self.can_ask(cx, queries), self.can_ask_for_acks(cx, queries));
        let locates = self.will_locate_live_rows(cx, queries);
        let is_redraw = self.renderer.as_deref().is_some_and(|it| self.live_rows.take_redraw(it));
        let confirms_redraw = is_redraw && can_ack && self.pacer.is_answering();
        let marked_col = self.col_to_mark(cx, now).filter(|_| can_ack);
        let confirms_lines =
            can_ack && self.unacknowledged.as_mut().is_some_and(|it| it.take_wants_ack());
        let (cols, followed) = (self.scene.layout().screen_size().cols(), cx.followed(queries));
        let wire = &mut self.pacer.wire(outbox.bytes(), now);
        if let Some(col) = marked_col {
            queries.writer(wire).write_cursor_mark(col, cols);
        }
        if let Some(renderer) = self.renderer.as_deref().filter(|_| locates) {
            let row = renderer.cursor_row().unwrap_or(0);
            queries.writer(wire).write_live_rows_query(row, renderer.cursor_col(), cols);
            self.live_rows.on_located(renderer);
        }
        // The application's queries go even behind a full queue, which it may be about to read.
        if can_ask || queries.has_unsent() {
            queries.writer(wire).write_requested(last_query);
        }
        if can_ask {
            queries.writer(wire).write_after_frame(followed);
        }
        if can_ack && is_retry {
            queries.writer(wire).write_barrier();
        } else if can_ack && wire.wants_ack() || confirms_redraw || confirms_lines {
            queries.writer(wire).write_ack();
        }
        if confirms_redraw {
            self.live_rows.await_ack(self.pacer.offsets().0);
        }
        let length = outbox.bytes().len();
        if length > 0 {
            self.pacer.on_batch(length, is_echo, now);
            self.policy.on_batch(length);
        }
    }

    /// Ends the batch if nothing of it is left to write. Returns whether there was such a batch.
    pub(crate) fn retire_batch(&mut self, outbox: &mut Outbox, lifecycle: &Lifecycle) -> bool {
        if lifecycle.has_output_failed() {
            outbox.clear();
        }
        let Some(batch) = self.batch.take_if(|_| outbox.bytes().is_empty()) else { return false };
        if batch.has_frame {
            self.schedule.on_frame_written();
            self.policy.on_frame_written();
        }
        if !lifecycle.has_output_failed() {
            let has_images_to_send = |renderer: &&Renderer| {
                matches!(renderer.image_status(), ImageStatus::Due | ImageStatus::Waiting)
            };
            let renderer = self.renderer.as_deref().filter(|_| lifecycle.is_active());
            let image_round = renderer.filter(has_images_to_send).map(Renderer::image_rounds);
            self.flushes.on_written(batch.ticket, image_round);
        }
        true
    }

    /// Adds to the outbox what leaves the terminal as it was found.
    pub(crate) fn restore(
        &mut self,
        collect: Collect,
        now: Instant,
        outbox: &mut Outbox,
        cx: Conditions<'_>,
        queries: &mut Queries,
    ) {
        self.terminal.end_flash();
        let mut renderer = self.take_renderer(outbox, cx, queries);
        if !self.picture_stays() {
            // What is left of a frame would only be wiped.
            outbox.break_off(&mut renderer);
        }
        let out = outbox.bytes();
        if cx.lifecycle.is_ending() {
            self.history.end_open_lines(self.flushes.requested());
        }
        self.live_rows.begin_frame(&mut renderer, self.pacer.round_trip(now), now);
        if self.picture_stays() || !self.directives.is_empty() {
            self.write_directives(usize::MAX, now, &mut renderer, out, cx, queries);
        }
        self.write_history(u64::MAX, usize::MAX, &mut renderer, out, queries);
        // The live rows come back after a loan or a suspension, below what others have printed.
        let takes_rows_away =
            self.terminal.is_inline() && self.picture_stays() && !cx.lifecycle.is_ending();
        self.live_rows.set_taken_away(takes_rows_away);
        self.history.break_seam();
        if takes_rows_away {
            renderer.start_blank_line(self.layout().screen_size(), out);
            if cx.lifecycle.is_released_for(Release::Loan) {
                self.absence.begin(now);
            }
        } else if self.picture_stays() {
            renderer.render(self.scene.screen(), out);
        }
        renderer.leave_images(self.picture_stays(), out);
        let sent = self.terminal.sent_modes().copied();
        if sent.is_some() {
            if self.may_draw() {
                renderer.leave(out);
            }
            self.terminal.restore_modes(queries, out);
        }
        self.policy.reset_application_modes(out);
        renderer.forget();
        self.renderer = Some(renderer);
        self.scene.screen().repaint();
        self.schedule.end_hold();
        self.schedule.on_frame_written();
        self.begin_plain_batch();

        queries.on_release();
        if collect == Collect::Nothing {
        } else if cx.inbound.has_ended() || self.reply_deadline(now) <= now {
            queries.forget();
            self.pacer.write_off();
        } else {
            // A shell would show the reports that are on their way as rubbish.
            let may_report = collect == Collect::Everything
                && (cx.inbound.is_mouse_in_use(now) || sent.is_some_and(Modes::reports_often));
            let may_have_lost_replies = queries.are_in_flight() && self.pacer.is_overdue();
            let is_needed = may_report && self.is_answering() || may_have_lost_replies;
            queries.writer(&mut self.pacer.wire(out, now)).write_last_barrier(is_needed);
        }
    }

    /// Begins a batch for a terminal that is as it was found. During a loan, bytes that need no
    /// picture are sent. When it is left for good, so are the log and lines that were printed.
    pub(crate) fn compose_released(
        &mut self,
        outbox: &mut Outbox,
        cx: Conditions<'_>,
        queries: &mut Queries,
    ) {
        if self.batch.is_some() {
            return;
        }
        if !self.has_released_output(cx.lifecycle) {
        } else if cx.lifecycle.is_ending() {
            let mut renderer = self.take_renderer(outbox, cx, queries);
            self.directives.release_notifications(queries.profile(), &self.terminal);
            let out = outbox.bytes();
            // The cursor was left on the last row of a picture that stays.
            let is_on_picture = self.picture_stays() && !self.terminal.is_inline();
            self.terminal.write_last(self.directives.take(), &mut renderer, out);
            if self.absence.end() {
                renderer.start_at_bottom();
            }
            if !self.history.is_empty() {
                if is_on_picture {
                    out.extend_from_slice(b"\r\n");
                }
                renderer.start_blank_line(self.layout().screen_size(), out);
                out.extend(self.take_history(queries));
            }
            // Closing came before the rows were back, and they are to stay.
            if self.owes_live_rows(cx.lifecycle) && self.terminal.is_inline() {
                let printer = self.terminal.printer(queries.profile(), self.scene.layout());
                renderer.set_open_lines(&Text::new(), Size::default(), &printer);
                renderer.render(self.scene.screen(), out);
                renderer.leave(out);
                renderer.forget();
            }
            self.live_rows.set_taken_away(false);
            self.renderer = Some(renderer);
        } else {
            self.directives.take_bytes(outbox.bytes());
        }
        self.begin_plain_batch();
    }

    /// Stands in for writing while there is nobody to write to.
    pub(crate) fn drop_output(&mut self, now: Instant, outbox: &mut Outbox) {
        outbox.clear();
        self.directives = Directives::default();
        if self.flushes.is_pending() && self.schedule.hold().is_none() {
            self.flushes.end_all();
            self.schedule.hold_while_detached(now);
        }
    }

    /// Makes a batch of what is in the outbox, which ends every flush so far.
    pub(super) fn begin_plain_batch(&mut self) {
        self.batch = Some(Batch { ticket: self.flushes.requested(), ..Batch::default() });
    }

    fn send_lone_ack(&mut self, now: Instant, outbox: &mut Outbox, queries: &mut Queries) {
        queries.writer(&mut self.pacer.wire(outbox.begin(), now)).write_ack();
        self.pacer.on_batch(outbox.bytes().len(), false, now);
        self.batch = Some(Batch::default());
    }

    fn break_off_for_typeahead(
        &mut self,
        now: Instant,
        outbox: &mut Outbox,
        cx: Conditions<'_>,
        queries: &Queries,
    ) {
        let has_typeahead = self.has_typeahead(cx, queries);
        let (Some(batch), Some(renderer)) = (&mut self.batch, &mut self.renderer) else { return };
        if has_typeahead
            && std::mem::take(&mut batch.may_break)
            && self.schedule.postponement(cx.inbound, now).is_some()
        {
            let saved = outbox.break_off(renderer);
            self.pacer.retract(saved);
            batch.has_frame = saved == 0;
        }
    }

    /// Takes the renderer from wherever it is, and tells it what follows from the present state.
    fn take_renderer(
        &mut self,
        outbox: &mut Outbox,
        cx: Conditions<'_>,
        queries: &mut Queries,
    ) -> Box<Renderer> {
        let existing = self.renderer.take().or_else(|| Some(outbox.take_renderer()?.0));
        let mut renderer =
            existing.unwrap_or_else(|| self.terminal.new_renderer(queries.profile()));
        if let Some(profile) = queries.take_new_profile() {
            renderer.set_profile(profile);
        }
        self.graphics = queries.graphics(self.can_ask(cx, queries));
        renderer.set_graphics(self.graphics);
        let has_bare_newlines = !(cx.settings.translates_newlines || self.terminal.adds_returns());
        renderer.set_newline_moves(has_bare_newlines);
        renderer.set_soft_wraps(!(self.layout().is_narrowed() || cx.settings.is_recording));
        let is_hidden = cx.settings.cursor_visibility == CursorVisibility::Hidden;
        renderer.set_cursor_visible(!is_hidden);
        // A hidden cursor is left wherever drawing ends, unless its place is about to be asked.
        let may_leave =
            is_hidden && self.terminal.can_hide_cursor() && !queries.will_ask_for_cursor();
        self.scene.set_cursor_hidden(may_leave);
        renderer
    }

    /// Writes the directives in order, each under the modes that were wanted by then. Ahead of
    /// leaving the live rows, about `line_limit` bytes of printed lines go too.
    fn write_directives(
        &mut self,
        line_limit: usize,
        now: Instant,
        renderer: &mut Renderer,
        out: &mut Vec<u8>,
        cx: Conditions<'_>,
        queries: &Queries,
    ) {
        self.follow_absence(now, renderer);
        while let Some(directive) = self.directives.pop() {
            self.write_directive(directive, line_limit, renderer, out, cx, queries);
            self.follow_absence(now, renderer);
        }
        self.write_modes(out, cx, queries);
        self.terminal.start_flash(now);
    }

    fn write_directive(
        &mut self,
        directive: Directive,
        line_limit: usize,
        renderer: &mut Renderer,
        out: &mut Vec<u8>,
        cx: Conditions<'_>,
        queries: &Queries,
    ) {
        if !matches!(directive, Directive::Switch(_)) {
            self.write_modes(out, cx, queries);
        }
        match directive {
            Directive::Lines(end) => self.write_history(end, usize::MAX, renderer, out, queries),
            Directive::Switch(to) if !to.is_inline() => {
                self.write_history(u64::MAX, line_limit, renderer, out, queries);
                self.history.break_seam();
            }
            _ => {}
        }
        self.terminal.write(directive, &mut self.scene, renderer, out);
    }

    fn write_modes(&mut self, out: &mut Vec<u8>, cx: Conditions<'_>, queries: &Queries) {
        let wanted = self.wanted_modes(cx, queries);
        self.terminal.write_modes(wanted, self.scene.decorations(), queries, out);
    }

    /// Encodes all the lines that are left, for a terminal that is as it was found.
    pub(super) fn take_history(&mut self, queries: &Queries) -> Vec<u8> {
        let mut bytes = Vec::new();
        let printer = self.terminal.printer(queries.profile(), self.scene.layout());
        // What is on the terminal by now is no longer ours to erase.
        self.history.take_erasure();
        self.history.break_seam();
        self.history.end_open_lines(self.flushes.requested());
        self.history.send(u64::MAX, usize::MAX, &printer, &mut bytes);
        // No connection follows this one.
        self.history.take_copies();
        bytes
    }
}
