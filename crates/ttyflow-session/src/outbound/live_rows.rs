//! What is known of where the live rows are, which resizes and printed lines change.
//!
//! The notice of a resize comes late: by a round trip, and in tmux by up to 250 ms more. So the last
//! frames before it may have met a terminal that was narrower already, and the terminal may have
//! changed again since. The renderer is told which frames are beyond that doubt.

use std::time::{Duration, Instant};

use ttyflow_screen::Renderer;

/// How long a terminal may keep a resize to itself.
pub(super) const NOTICE_DELAY: Duration = Duration::from_millis(300);
/// Rows that may have been rewrapped are left alone until a drag has ended, or gone on this long.
const LONGEST_HOLD: Duration = Duration::from_secs(2);
/// A terminal that widens again within a round trip of an erasure joins its rows before that
/// arrives. On a link slower than this the risk is too great, and stale copies are left instead.
const LONGEST_ROUND_TRIP: Duration = Duration::from_millis(50);

#[derive(Debug, Default)]
pub(super) struct LiveRows {
    /// The first and the last notice since the last frame.
    notices: Option<(Instant, Instant)>,
    /// By when a resize ahead of a frame would have been heard of: for the renderer's earlier
    /// generation of frames, and for the last frame. `None` once that time is past.
    earlier_frames: Option<Instant>,
    last_frame: Option<Instant>,
    /// Where in the output the rows were last drawn afresh, until that is acknowledged. A busy
    /// terminal can get to a frame long after it has arrived.
    unacknowledged_redraw: Option<u64>,
    /// The renderer's count of fresh starts at that redraw.
    redraws: u64,
    /// The renderer's count of fresh starts when the terminal was last asked where the rows are.
    located_at: Option<u64>,
    /// Set from when the rows are erased for a loan or a suspension until they are drawn again.
    are_taken_away: bool,
    /// The revision of the layout for which the open lines were laid out.
    open_lines_revision: u32,
}

impl LiveRows {
    pub(super) fn on_resize(&mut self, now: Instant) {
        self.notices = Some((self.notices.map_or(now, |(first, _)| first), now));
    }

    /// Until when a frame for a width of `cols` should wait, because it could not be sure of
    /// erasing just the live rows.
    pub(super) fn hold(&self, renderer: &Renderer, cols: u16, now: Instant) -> Option<Instant> {
        let (first, last) = self.notices?;
        let end = (last + NOTICE_DELAY).min(first + LONGEST_HOLD);
        (now < end && renderer.may_be_rewrapped(cols)).then_some(end)
    }

    /// Readies the renderer for a frame, which the terminal will have seen after `round_trip`.
    pub(super) fn begin_frame(
        &mut self,
        renderer: &mut Renderer,
        round_trip: Duration,
        now: Instant,
    ) {
        self.are_taken_away = false;
        let notices = self.notices.take();
        renderer.set_resizing(
            notices.is_some_and(|(_, last)| now < last + NOTICE_DELAY)
                || round_trip > LONGEST_ROUND_TRIP,
        );
        let quiet_until = notices.map_or(now, |(first, _)| first);
        let is_seen = self.unacknowledged_redraw.is_none();
        let is_past =
            |time: Option<Instant>| is_seen && time.is_none_or(|time| time <= quiet_until);
        if is_past(self.earlier_frames) {
            renderer.confirm_earlier_frames();
            self.earlier_frames = self.last_frame;
        }
        if is_past(self.last_frame) {
            renderer.confirm_earlier_frames();
            self.earlier_frames = None;
        }
        self.last_frame = Some(now + round_trip + NOTICE_DELAY);
    }

    /// Returns whether the last frame drew afresh rows that a resize could rewrap, and so should be
    /// acknowledged.
    pub(super) fn take_redraw(&mut self, renderer: &Renderer) -> bool {
        let count = renderer.fresh_starts();
        std::mem::replace(&mut self.redraws, count) != count && renderer.may_be_rewrapped(1)
    }

    /// Says that the request for that ends at this place in the output.
    pub(super) fn await_ack(&mut self, offset: u64) {
        self.unacknowledged_redraw = Some(offset);
    }

    pub(super) fn on_ack(&mut self, acknowledged: u64, now: Instant) {
        if self.unacknowledged_redraw.take_if(|offset| *offset <= acknowledged).is_some() {
            self.last_frame = self.last_frame.max(Some(now + NOTICE_DELAY));
            self.earlier_frames = self.last_frame;
        }
    }

    pub(super) fn are_taken_away(&self) -> bool {
        self.are_taken_away
    }

    pub(super) fn set_taken_away(&mut self, are_taken_away: bool) {
        self.are_taken_away = are_taken_away;
    }

    /// Whether the rows have moved since the terminal was last asked where they are.
    pub(super) fn have_moved(&self, renderer: &Renderer) -> bool {
        renderer.cursor_row().is_some() && self.located_at != Some(renderer.fresh_starts())
    }

    pub(super) fn on_located(&mut self, renderer: &Renderer) {
        self.located_at = Some(renderer.fresh_starts());
    }

    /// Returns whether the open lines were laid out for another layout than this.
    pub(super) fn follow_layout(&mut self, revision: u32) -> bool {
        std::mem::replace(&mut self.open_lines_revision, revision) != revision
    }
}
