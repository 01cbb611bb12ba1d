//! From what the application wants shown to the bytes that show it.
//!
//! This file holds the state, and decides whether to write. `batch.rs` makes what is written.

mod absence;
mod batch;
mod desktop;
mod directives;
mod flush;
mod history;
mod layout;
mod live_rows;
mod modes;
mod outbox;
mod pacer;
mod policy;
mod scene;
mod schedule;
mod terminal_state;
#[cfg(test)]
mod tests;
mod unacknowledged;
mod view;

use std::time::{Duration, Instant};

use ttyflow_screen::{Features, Graphics, ImageStatus, Renderer, Size};

use self::absence::Absence;
pub use self::desktop::{PointerShape, TaskProgress};
use self::directives::{Directive, Directives};
use self::flush::Flushes;
use self::history::History;
pub use self::layout::{Geometry, Layout};
use self::live_rows::LiveRows;
pub use self::modes::KeyboardProtocol;
use self::modes::Modes;
pub use self::outbox::{Outbox, Transmit};
pub(crate) use self::pacer::{Mark, Pacer, Wire};
pub use self::policy::ApplicationModes;
use self::policy::DrawPolicy;
pub use self::scene::Scene;
use self::schedule::{Hold, Schedule};
use self::terminal_state::TerminalState;
use self::unacknowledged::Unacknowledged;
pub use self::view::OutputView;
use crate::config::Config;
use crate::inbound::Inbound;
use crate::lifecycle::{Lifecycle, Phase, Release};
use crate::queries::{Followed, Queries, QueryId};
use crate::settings::{CursorShape, CursorVisibility, MouseTracking, ScreenMode, Settings};

/// The cursor is watched only on a terminal as near as this. Further away its replies would always
/// be in flight, and waiting for them on leaving would take keys that are typed for the shell.
const LONGEST_WATCHED_ROUND_TRIP: Duration = Duration::from_millis(20);

/// What Outbound reads of the rest of the session.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditions<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) lifecycle: &'a Lifecycle,
    pub(crate) inbound: &'a Inbound,
}

impl Conditions<'_> {
    /// Following either takes queries, whose replies would land in the user's line in cooked mode.
    #[inline]
    fn followed(self, queries: &Queries) -> Followed {
        let Settings { theme_events, pixel_mouse, mouse, .. } = *self.settings;
        let can_follow = || queries.is_possible() && !self.inbound.is_cooked();
        Followed {
            theme: theme_events && can_follow(),
            pixel_mouse: pixel_mouse && mouse != MouseTracking::Off && can_follow(),
        }
    }
}

/// How sure the driver is that somebody else has written to the terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ForeignOutput {
    /// The device cannot tell, and there has been time for it.
    Possible,
    /// The device has shown it.
    Certain,
}

/// The batch that is in the outbox.
#[derive(Clone, Copy, Debug, Default)]
struct Batch {
    /// Set until its frame has been drawn and the queries have been added.
    unfinished: Option<Unfinished>,
    /// The flush that ends once it is written.
    ticket: u64,
    has_frame: bool,
    /// Whether input may break its frame off.
    may_break: bool,
}

#[derive(Clone, Copy, Debug)]
struct Unfinished {
    /// A query is asked after what was refreshed before it, so later ones wait for the next batch.
    last_query: QueryId,
    is_echo: bool,
    is_retry: bool,
    /// Whether the terminal has been told to show nothing until the frame has ended.
    is_synchronized: bool,
}

#[derive(Debug)]
pub(crate) struct Outbound {
    // These outlive a connection.
    policy: DrawPolicy,
    scene: Scene,
    history: History,
    /// `None` unless the terminal is resumable.
    unacknowledged: Option<Box<Unacknowledged>>,
    flushes: Flushes,

    directives: Directives,
    terminal: TerminalState,
    /// `None` before the first batch, and while the outbox has it for a frame.
    renderer: Option<Box<Renderer>>,
    /// How the renderer was last told to send images.
    graphics: Graphics,
    live_rows: LiveRows,
    absence: Absence,
    /// Whether others can write to the terminal, and the device does not show it.
    is_device_blind: bool,
    pacer: Pacer,
    schedule: Schedule,
    batch: Option<Batch>,
}

/// Deciding whether to write.
impl Outbound {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            policy: DrawPolicy::new(config.policy),
            scene: Scene::new(Layout::new(config)),
            history: History::new(config.device.is_some(), config.is_resumable),
            unacknowledged: config.is_resumable.then(Box::default),
            flushes: Flushes::default(),
            directives: Directives::default(),
            terminal: TerminalState::new(config, config.screen_mode, config.is_curses),
            renderer: None,
            graphics: Graphics::default(),
            live_rows: LiveRows::default(),
            absence: Absence::default(),
            is_device_blind: false,
            pacer: Pacer::new(),
            schedule: Schedule::default(),
            batch: None,
        }
    }

    #[inline]
    pub(crate) fn can_transmit(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        let is_flushing = self.flushes.is_pending();
        match (cx.lifecycle.phase(), self.batch) {
            (Phase::Restoring(_), _) => true,
            (_, batch) if cx.lifecycle.has_output_failed() => batch.is_some(),
            (Phase::Active, _) if cx.inbound.stops_output() => false,
            (Phase::Active, Some(batch)) => batch.may_break && self.has_typeahead(cx, queries),
            (Phase::Active, None) if self.scene.is_updating() => false,
            (Phase::Active, None) => {
                !self.is_held(cx, queries) && (is_flushing || self.has_work(cx, queries))
            }
            (Phase::Released, None) => is_flushing || self.has_released_output(cx.lifecycle),
            (Phase::Detached, None) => {
                !self.directives.is_empty() || is_flushing && self.schedule.hold().is_none()
            }
            (Phase::Detached, Some(_)) => true,
            _ => false,
        }
    }

    /// What the driver has to do for the batch, if there is one.
    pub(crate) fn transmit(&self) -> Transmit {
        match self.batch {
            None => Transmit::Idle,
            Some(Batch { unfinished: Some(_), .. }) => Transmit::Draw,
            Some(_) => Transmit::Write,
        }
    }

    /// Whether anything has yet to be written before the terminal can close.
    pub(crate) fn has_output_left(&self, lifecycle: &Lifecycle) -> bool {
        self.batch.is_some() || !lifecycle.is_detached() && self.has_released_output(lifecycle)
    }

    /// Whether the terminal differs in any way from what is wanted, or is to be asked something.
    #[inline]
    fn has_work(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        self.needs_frame(cx, queries)
            || !self.directives.is_empty()
            || self.directives.has_notifications() && !self.awaits_identity(cx, queries)
            || queries.is_profile_new()
            || queries.has_unsent()
            || queries.are_due(cx.followed(queries)) && self.can_ask(cx, queries)
            || self.will_ask_cursor_style(cx, queries)
            || self.will_locate_live_rows(cx, queries)
            || self.terminal.sent_modes() != Some(&self.wanted_modes(cx, queries))
    }

    #[inline]
    fn needs_frame(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        let has_rows_or_images = |renderer: &Renderer| match renderer.image_status() {
            _ if renderer.is_behind() => true,
            ImageStatus::Absent => false,
            ImageStatus::Due => true,
            _ => queries.graphics(self.can_ask(cx, queries)) != self.graphics,
        };
        self.may_draw()
            && (self.scene.needs_frame()
                || self.has_history_due()
                || self.renderer.as_deref().is_some_and(has_rows_or_images))
    }

    /// Whether anything is to be printed above the live rows.
    #[inline]
    fn has_history_due(&self) -> bool {
        (self.history.has_lines() || self.history.have_open_lines_changed())
            && self.layout().mode().is_inline()
    }

    /// Whether a printer need not wait. Lines that cannot be sent until the application does
    /// something, such as ending a loan, hold it up only once no more would be taken.
    #[inline]
    pub(crate) fn has_room_above(&self, lifecycle: &Lifecycle) -> bool {
        let is_flowing = || lifecycle.is_active() && self.layout().mode().is_inline();
        self.history.has_room() || !self.history.is_full() && !is_flowing()
    }

    /// The mouse counts rows from the top of the terminal, so it takes the place of the live rows.
    #[inline]
    fn will_locate_live_rows(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        cx.settings.mouse != MouseTracking::Off
            && self.terminal.is_inline()
            && self.renderer.as_deref().is_some_and(|it| self.live_rows.have_moved(it))
            && self.can_ask_for_acks(cx, queries)
    }

    /// The cursor's column, if foreign output is to be noticed by asking where the cursor is.
    fn col_to_mark(&self, cx: Conditions<'_>, now: Instant) -> Option<u16> {
        let is_watched = self.is_device_blind
            && self.policy.owns_screen()
            && self.pacer.is_answering()
            && self.pacer.round_trip(now) <= LONGEST_WATCHED_ROUND_TRIP;
        let renderer = self.renderer.as_deref().filter(|it| is_watched && it.shows_rows())?;
        // A hidden cursor whose column is not known can go to any. A line's end leaves it in the first.
        let is_hidden = cx.settings.cursor_visibility == CursorVisibility::Hidden;
        renderer.cursor_col().or(is_hidden.then_some(1))
    }

    /// Whether somebody is waiting for what is next, so that it may go ahead of its turn.
    fn has_echo(&self, queries: &Queries) -> bool {
        self.scene.has_echo() || queries.has_unsent()
    }

    /// Whether somebody waits for the next frame to be written.
    #[inline]
    fn is_urgent(&self, queries: &Queries) -> bool {
        self.flushes.is_pending() || queries.has_unsent()
    }

    /// Whether a query is harmless, and its reply would be seen as it arrives.
    #[inline]
    fn can_ask(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        queries.is_possible() && self.policy.may_ask() && cx.inbound.hears_replies()
    }

    /// No acknowledgement is asked for during a paste. Its reply can land in the middle, and taking
    /// it out again is safe only if the paste does not hold the same bytes.
    fn can_ask_for_acks(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        self.can_ask(cx, queries) && !cx.inbound.is_in_paste()
    }

    fn awaits_identity(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        queries.awaits_identity() && self.can_ask(cx, queries)
    }

    #[inline]
    fn has_typeahead(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        !self.is_urgent(queries) && self.schedule.has_typeahead(cx)
    }

    #[inline]
    fn is_held(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        match self.schedule.hold() {
            None => false,
            Some(Hold::Resize | Hold::Detached) => true,
            Some(Hold::Typeahead) => self.has_typeahead(cx, queries),
            Some(Hold::Link { has_echo, can_ask }) => {
                has_echo == self.has_echo(queries) && can_ask == self.can_ask_for_acks(cx, queries)
            }
        }
    }

    /// Whether anything is to be written on a terminal that is as it was found.
    #[inline]
    fn has_released_output(&self, lifecycle: &Lifecycle) -> bool {
        if lifecycle.has_output_failed() {
            false
        } else if lifecycle.is_ending() {
            !self.directives.is_empty()
                || self.directives.has_notifications()
                || !self.history.is_empty()
                || self.owes_live_rows(lifecycle)
        } else {
            // A job in the background must not write.
            lifecycle.is_released_for(Release::Loan)
                && !lifecycle.is_released_for(Release::Suspension)
                && self.directives.has_bytes()
        }
    }

    /// Whether the live rows were taken away, and are to be back when the terminal is left for good.
    /// A job that ends while it is stopped or in the background leaves the screen to the shell.
    #[inline]
    fn owes_live_rows(&self, lifecycle: &Lifecycle) -> bool {
        self.live_rows.are_taken_away() && !lifecycle.is_released_for(Release::Suspension)
    }

    #[inline]
    fn wanted_modes(&self, cx: Conditions<'_>, queries: &Queries) -> Modes {
        if let Some(modes) = self.policy.modes(queries) {
            return modes;
        }
        let modes = Modes {
            alternate_screen: !self.picture_stays(),
            is_flashing: self.terminal.is_flashing(),
            decorations: self.scene.decorations().revision(),
            ..Modes::wanted(cx, queries)
        };
        if self.will_ask_cursor_style(cx, queries) { modes.with_found_cursor() } else { modes }
    }

    /// Whether the cursor's style is about to be changed for the first time, and has to be asked for
    /// first so that it can be put back.
    #[inline]
    fn will_ask_cursor_style(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        let Settings { cursor_shape, cursor_visibility, .. } = *cx.settings;
        (cursor_shape != CursorShape::Default || cursor_visibility == CursorVisibility::Prominent)
            && queries.may_ask_cursor_style()
            && self.can_ask(cx, queries)
            && self.terminal.sent_modes().is_none_or(|&sent| sent == sent.with_found_cursor())
    }

    /// Whether the picture is still there once the terminal is restored.
    #[inline]
    fn picture_stays(&self) -> bool {
        self.policy.keeps_picture() && self.terminal.is_on_main_screen()
    }
}

/// What the session routes here.
impl Outbound {
    #[inline]
    pub(crate) fn scene(&mut self) -> &mut Scene {
        &mut self.scene
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Layout {
        self.scene.layout()
    }

    #[inline]
    pub(crate) fn may_draw(&self) -> bool {
        self.policy.may_draw()
    }

    #[inline]
    pub(crate) fn last_flushed(&self) -> u64 {
        self.flushes.done()
    }

    /// Whether a picture that stays has images, and the terminal has yet to say how it takes them.
    pub(crate) fn awaits_graphics(&self, cx: Conditions<'_>, queries: &Queries) -> bool {
        self.picture_stays()
            && queries.graphics(self.can_ask(cx, queries)).is_provisional
            && !(cx.lifecycle.has_output_failed() || cx.inbound.stops_output())
            && self.scene.may_have_images()
            // Only a frame that has drawn an image has the terminal asked.
            && (self.batch.is_some() || self.scene.needs_frame() || queries.has_drawn_image())
    }

    /// Whether the terminal has lately answered queries.
    pub(crate) fn is_answering(&self) -> bool {
        self.pacer.is_answering()
    }

    /// Until when replies are worth waiting for, if the wait begins at `start`.
    pub(crate) fn reply_deadline(&self, start: Instant) -> Instant {
        self.pacer.reply_deadline(start, self.policy.first_reply_patience())
    }

    #[inline]
    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.schedule.deadline().into_iter().chain(self.terminal.flash_deadline()).min()
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant) {
        if self.schedule.handle_timeout(now) {
            self.scene.screen().repaint();
        }
        if self.terminal.flash_deadline().is_some_and(|end| now >= end) {
            self.terminal.end_flash();
        }
    }

    #[inline]
    pub(crate) fn should_reader_yield(
        &mut self,
        inbound: &Inbound,
        now: impl FnOnce() -> Instant,
    ) -> bool {
        self.scene.needs_frame()
            && inbound.is_waiting()
            && self.schedule.should_reader_yield(inbound, now())
    }

    #[inline]
    pub(crate) fn ignores_typeahead(&self, inbound: &Inbound) -> bool {
        self.schedule.ignores_typeahead(inbound)
    }

    /// Returns whether that is a change.
    pub(crate) fn resize(&mut self, size: Size, now: Instant) -> bool {
        let is_changed = self.scene.resize(size);
        if is_changed {
            self.schedule.on_resize(now);
            self.live_rows.on_resize(now);
            self.absence.on_resize(now);
        }
        is_changed
    }

    /// Returns whether windows have another size now.
    pub(crate) fn set_screen_mode(&mut self, mode: ScreenMode) -> bool {
        let before = self.layout().area().size();
        if mode != self.layout().mode() {
            self.scene.set_mode(mode);
            self.directives.push(Directive::Switch(mode));
        }
        self.layout().area().size() != before
    }

    /// Takes an acknowledgement. Returns whether it ends a silence, in which some may have been lost.
    pub(crate) fn on_ack(&mut self, mark: Mark, now: Instant) -> bool {
        // The link may have room now.
        self.schedule.end_hold_for_link();
        let ends_silence = self.pacer.on_ack(mark, now);
        let acknowledged = self.pacer.offsets().1;
        self.live_rows.on_ack(acknowledged, now);
        self.absence.on_ack(acknowledged, now);
        self.unacknowledged.iter_mut().for_each(|it| it.on_ack(mark));
        ends_silence
    }

    /// Notes how far the output has got, ahead of adding to it.
    #[inline]
    pub(crate) fn on_written(&mut self, outbox: &mut Outbox, queries: &Queries) {
        let Some(unacknowledged) = &mut self.unacknowledged else { return };
        let is_silent = !queries.is_possible() || self.pacer.has_given_up();
        unacknowledged.on_written(outbox.total_written(), is_silent);
        if let Some(renderer) = self.renderer.as_deref().filter(|_| outbox.bytes().is_empty()) {
            unacknowledged.on_batch_end(renderer.rows_above_cursor(), self.pacer.last_mark());
        }
    }

    pub(crate) fn on_compressed(&mut self, written: usize, carried: usize) {
        self.pacer.on_compressed(written, carried);
    }

    /// Takes the client's word for how much of the connection's output its terminal has had.
    pub(crate) fn on_received(&mut self, bytes: u64) {
        self.unacknowledged.iter_mut().for_each(|it| it.on_received(bytes));
    }

    pub(crate) fn on_keys(&mut self, now: Instant) {
        self.pacer.on_key(now);
        // The wait for that answer may now be a shorter one.
        if self.pacer.is_overdue() {
            self.schedule.end_hold_for_link();
        }
    }

    /// Stops waiting for what was sent to be acknowledged.
    pub(crate) fn write_off(&mut self) {
        self.pacer.write_off();
        self.schedule.end_hold_for_link();
    }

    /// Says that the tty has thrown away output that was on its way.
    pub(crate) fn on_output_lost(&mut self) {
        self.history.break_seam();
        self.pacer.write_off();
        self.schedule.end_hold();
        self.forget_cursor();
        self.scene.screen().repaint();
    }

    pub(crate) fn on_foreign_output(&mut self, certainty: ForeignOutput, now: Instant) {
        self.is_device_blind |= certainty == ForeignOutput::Possible;
        if let DrawPolicy::Passthrough(passthrough) = &mut self.policy {
            passthrough.has_foreign_output |= certainty == ForeignOutput::Certain;
        }
        let has_spoilt_cells = certainty == ForeignOutput::Certain && self.policy.owns_screen();
        match &mut self.renderer {
            // The text stays, and the live rows start again below it.
            Some(renderer) if has_spoilt_cells && self.terminal.is_inline() => {
                renderer.forget();
                self.history.break_seam();
                self.scene.screen().repaint();
            }
            // With no rows to find again, the next line can start after whatever there is.
            Some(renderer) if self.terminal.is_inline() && !renderer.shows_rows() => {
                renderer.forget();
            }
            _ => {
                self.forget_cursor();
                if has_spoilt_cells && self.schedule.may_repaint(now) {
                    self.scene.screen().repaint();
                }
            }
        }
    }

    pub(crate) fn on_acquired(&mut self) {
        self.directives.push(Directive::Control(self.policy.application_modes()));
    }

    /// Drops what was on its way out but for printed lines, which ends every flush so far.
    pub(crate) fn disconnect(&mut self) {
        self.directives = Directives::default();
        self.history.disconnect();
        self.flushes.end_all();
        self.schedule = Schedule::default();
        self.live_rows = LiveRows::default();
        self.absence = Absence::default();
        self.terminal.end_flash();
        // The outbox may hold anything, and only the writer can empty it.
        self.begin_plain_batch();
    }

    /// Starts again with another terminal, which has been sent nothing. Returns whether the screen
    /// has another size.
    pub(crate) fn connect(&mut self, config: &Config) -> bool {
        self.disconnect();
        self.batch = None;
        self.terminal = self.terminal.successor(config, self.layout().mode());
        self.renderer = None;
        self.pacer = Pacer::new();
        if let Some(lost) = self.unacknowledged.as_mut().map(|it| it.take_lost()) {
            self.history.repeat(lost.sent);
            let can_erase = self.layout().mode().is_inline() && config.profile.has(Features::ANSI);
            if let Some(rows) = lost.rows_above_cursor.filter(|_| can_erase) {
                // A count of zero would mean one.
                let up = if rows > 0 { format!("\x1b[{rows}A") } else { String::new() };
                self.directives.push(Directive::Raw(format!("\r{up}\x1b[J").into()));
            }
        }
        let is_resized = self.scene.resize(config.size);
        self.scene.screen().repaint();
        is_resized
    }

    /// Has the next frame rely on neither the cursor's place nor the pen.
    fn forget_cursor(&mut self) {
        match &mut self.renderer {
            Some(renderer) => renderer.forget_cursor(),
            None if self.batch.is_some() => self.directives.push(Directive::Raw(Vec::new())),
            None => {}
        }
    }
}
