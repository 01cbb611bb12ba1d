//! What holds the next batch back, and for how long at most.

use std::time::{Duration, Instant};

use super::Conditions;
use crate::inbound::Inbound;
use crate::settings::TypeaheadCheck;

/// A frame waits until resizes have stopped for the first of these, or gone on for the second.
const RESIZE_QUIET: Duration = Duration::from_millis(25);
const LONGEST_RESIZE_HOLD: Duration = Duration::from_millis(250);

/// Waiting input postpones a frame for no longer than this.
const LONGEST_POSTPONEMENT: Duration = Duration::from_millis(50);

/// While detached, flushes end no more often than this. An animation that is paced only by
/// flushing would otherwise take a whole core, with nobody watching.
const DETACHED_FLUSH_INTERVAL: Duration = Duration::from_millis(50);

/// Somebody who keeps writing over the screen has it repainted no more often than this.
const REPAINT_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hold {
    Resize,
    Typeahead,
    /// A flush has just ended while the terminal is detached.
    Detached,
    /// The pacer's verdict, with how things stood then. A change to either calls for a new one.
    Link {
        has_echo: bool,
        can_ask: bool,
    },
}

#[derive(Debug, Default)]
pub(super) struct Schedule {
    hold: Option<(Hold, Instant)>,
    /// The first and the last of a run of resizes.
    resizes: Option<(Instant, Instant)>,
    /// Since when input has kept the screen from being up to date, and the deliveries until then.
    stale_since: Option<(Instant, u64)>,
    /// Since when readers have gone on taking input while a frame was waiting for its turn.
    busy_since: Option<Instant>,
    /// The deliveries at which the application was found not to be reading.
    ignored_at: Option<u64>,
    /// When foreign output may next have the screen repainted, and whether it is waiting to.
    next_repaint: Option<(Instant, bool)>,
}

impl Schedule {
    #[inline]
    pub(super) fn hold(&self) -> Option<Hold> {
        self.hold.map(|(hold, _)| hold)
    }

    pub(super) fn set_hold(&mut self, hold: Hold, until: Instant) {
        self.hold = Some((hold, until));
    }

    pub(super) fn hold_while_detached(&mut self, now: Instant) {
        self.set_hold(Hold::Detached, now + DETACHED_FLUSH_INTERVAL);
    }

    pub(super) fn end_hold(&mut self) {
        self.hold = None;
    }

    pub(super) fn end_hold_for_link(&mut self) {
        self.hold.take_if(|(hold, _)| matches!(hold, Hold::Link { .. }));
    }

    #[inline]
    pub(super) fn deadline(&self) -> Option<Instant> {
        let repaint = self.next_repaint.and_then(|(time, is_wanted)| is_wanted.then_some(time));
        self.hold.map(|(_, until)| until).into_iter().chain(repaint).min()
    }

    /// Returns whether a repaint that was put off is due.
    pub(super) fn handle_timeout(&mut self, now: Instant) -> bool {
        self.hold.take_if(|(_, until)| now >= *until);
        matches!(self.next_repaint, Some((_, true))) && self.may_repaint(now)
    }

    /// Whether foreign output may have the screen repainted now. If not, that is put off.
    pub(super) fn may_repaint(&mut self, now: Instant) -> bool {
        let put_off = self.next_repaint.filter(|&(time, _)| now < time);
        self.next_repaint =
            Some(put_off.map_or((now + REPAINT_INTERVAL, false), |it| (it.0, true)));
        put_off.is_none()
    }

    pub(super) fn on_resize(&mut self, now: Instant) {
        self.resizes = Some((self.resizes.map_or(now, |(first, _)| first), now));
    }

    /// Holds a frame back for resizes or for waiting input, and returns whether it did.
    pub(super) fn holds_frame(
        &mut self,
        has_typeahead: bool,
        inbound: &Inbound,
        now: Instant,
    ) -> bool {
        if let Some((first, last)) = self.resizes {
            let end = (last + RESIZE_QUIET).min(first + LONGEST_RESIZE_HOLD);
            if now < end {
                self.set_hold(Hold::Resize, end);
                return true;
            }
            self.resizes = None;
        }
        if has_typeahead && let Some(until) = self.postponement(inbound, now) {
            self.set_hold(Hold::Typeahead, until);
        }
        self.hold.is_some()
    }

    /// Whether there is waiting input that counts.
    #[inline]
    pub(super) fn has_typeahead(&self, cx: Conditions<'_>) -> bool {
        match cx.settings.typeahead {
            TypeaheadCheck::Input => cx.inbound.is_waiting() && !self.ignores_typeahead(cx.inbound),
            TypeaheadCheck::Off => false,
            TypeaheadCheck::Other { is_waiting } => is_waiting,
        }
    }

    /// Whether the application has taken nothing since it was found not to be reading.
    #[inline]
    pub(super) fn ignores_typeahead(&self, inbound: &Inbound) -> bool {
        self.ignored_at == Some(inbound.delivered())
    }

    /// Until when the input that is waiting postpones the frame, if it still does.
    pub(super) fn postponement(&mut self, inbound: &Inbound, now: Instant) -> Option<Instant> {
        let delivered = inbound.delivered();
        let (since, delivered_before) = *self.stale_since.get_or_insert((now, delivered));
        if !self.is_overdue(now) {
            return Some(since + LONGEST_POSTPONEMENT);
        }
        if delivered == delivered_before {
            self.ignored_at = Some(delivered);
        }
        None
    }

    /// Whether input has postponed the frame for as long as it may.
    pub(super) fn is_overdue(&self, now: Instant) -> bool {
        self.stale_since.is_some_and(|(since, _)| now >= since + LONGEST_POSTPONEMENT)
    }

    /// Called while a frame is waiting and input is too.
    pub(super) fn should_reader_yield(&mut self, inbound: &Inbound, now: Instant) -> bool {
        self.stale_since.get_or_insert((now, inbound.delivered()));
        let is_due = now >= *self.busy_since.get_or_insert(now) + LONGEST_POSTPONEMENT;
        if is_due {
            self.busy_since = Some(now);
            // The render task's timer may not have had a turn either.
            self.hold = None;
        }
        is_due
    }

    pub(super) fn on_frame_begun(&mut self) {
        self.busy_since = None;
    }

    /// Says that a frame has been written, and was not broken off.
    pub(super) fn on_frame_written(&mut self) {
        self.stale_since = None;
    }
}
