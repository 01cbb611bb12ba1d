//! The session, which routes between its four parts and has no logic of its own.

use std::io;
use std::time::Instant;

use ttyflow_input::{Event, Mouse, Reply};
use ttyflow_screen::{PixelSize, Profile, Size};

use crate::config::Config;
use crate::error::{CloseCause, Result, stalled_output};
use crate::inbound::{Inbound, InputInterest, InputView, Listener};
use crate::lifecycle::{Action, Collect, Lifecycle, Phase, Release, Step};
use crate::outbound::{
    Conditions, ForeignOutput, KeyboardProtocol, Layout, Outbound, Outbox, OutputView, Scene,
    Transmit,
};
use crate::queries::{Outcome, Queries, QueryView};
use crate::settings::{InputMode, LineSettings, ScreenMode, Settings, Signal};
use crate::share::ShareView;

/// All that is known and wanted of one terminal.
#[derive(Debug)]
pub struct Session {
    inbound: Inbound,
    outbound: Outbound,
    queries: Queries,
    lifecycle: Lifecycle,
    /// The application's choices, which the parts only read.
    settings: Settings,
}

/// Which of the driver's two tasks runs a timer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The task that reads. Bytes that are already waiting must beat these timers.
    Input,
    /// The task that writes.
    Output,
}

/// Changes whenever something happens that the application may be waiting for, other than input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    flushes: u64,
    answers: u64,
    size: Size,
    phase: Phase,
    has_cause: bool,
    is_writable: bool,
    must_collect: bool,
    has_room_above: bool,
    /// While there are viewers: the revision, whether input waits, and whether closing has begun.
    for_viewers: Option<(Option<u64>, bool, bool)>,
}

/// What the application calls.
impl Session {
    /// A session whose terminal has yet to be [acquired](Action::Acquire).
    ///
    /// # Errors
    ///
    /// The input mode's half-delay is out of range.
    pub fn new(config: &Config) -> Result<Self> {
        Ok(Self {
            inbound: Inbound::new(config)?,
            outbound: Outbound::new(config),
            queries: Queries::new(config),
            lifecycle: Lifecycle::new(config.device.is_some()),
            settings: config.settings,
        })
    }

    /// The input that waits to be read.
    #[inline]
    pub fn input(&mut self) -> InputView<'_> {
        let Self { inbound, outbound, lifecycle, settings, .. } = self;
        InputView::new(inbound, outbound.scene(), lifecycle, settings)
    }

    /// What the terminal is to show.
    #[inline]
    pub fn scene(&mut self) -> &mut Scene {
        self.outbound.scene()
    }

    /// Output that is no part of the picture, and flushes.
    pub fn output(&mut self) -> OutputView<'_> {
        let (outbound, queries, cx) = self.split();
        OutputView::new(outbound, queries, cx)
    }

    /// The application's queries.
    pub fn queries(&mut self) -> QueryView<'_> {
        QueryView::new(&mut self.queries, &self.lifecycle, self.inbound.is_cooked())
    }

    /// What other terminals need to show this one, and to type on it.
    pub fn share(&mut self) -> ShareView<'_> {
        ShareView::new(self.outbound.scene(), &mut self.inbound, &self.settings)
    }

    /// Whether the terminal is ours, and why it closed.
    #[inline]
    pub fn lifecycle(&self) -> &Lifecycle {
        &self.lifecycle
    }

    /// How the terminal's rows are shared out.
    #[inline]
    pub fn layout(&self) -> &Layout {
        self.outbound.layout()
    }

    /// The row of the terminal on which the screen starts. Inline, that is known only once the
    /// terminal has answered, and is asked only while the mouse is on.
    pub fn top_row(&self) -> Option<u16> {
        let may_be_lower = self.layout().mode().is_inline() && !self.settings.is_unattended;
        if may_be_lower { self.queries.first_live_row() } else { Some(0) }
    }

    /// What is known of the terminal.
    pub fn profile(&self) -> &Profile {
        self.queries.profile()
    }

    /// The settings that are plain values.
    #[inline]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes settings. What follows from them is worked out when the session is next polled.
    pub fn change_settings(&mut self, change: impl FnOnce(&mut Settings)) {
        let had_theme_events = self.settings.theme_events;
        change(&mut self.settings);
        self.scene().note_change();
        if self.settings.theme_events && !had_theme_events {
            self.queries.restart_theme();
            self.announce_theme();
        }
    }

    /// The protocol in which the terminal is asked to report keys, unless that is the legacy way.
    pub fn keyboard_protocol(&self) -> Option<KeyboardProtocol> {
        KeyboardProtocol::wanted(self.conditions(), self.profile())
    }

    /// Moves the picture to another screen, or changes the number of live rows.
    pub fn set_screen_mode(&mut self, mode: ScreenMode) {
        if self.outbound.set_screen_mode(mode) {
            self.inbound.push_resize(true);
        }
    }

    /// Asks for an input mode. The driver gives the line that mode with
    /// [`set_line`](Self::set_line), once [`must_collect`](Self::must_collect) is over.
    ///
    /// # Errors
    ///
    /// The half-delay is out of range.
    pub fn request_input_mode(&mut self, mode: InputMode, now: Instant) -> Result<()> {
        self.inbound.request_mode(mode, now)?;
        self.scene().note_change();
        if mode == InputMode::Cooked {
            self.queries.drop_unsent();
        }
        Ok(())
    }

    /// Changes what the line does to input. If there is a device, it has these settings already.
    pub fn set_line(&mut self, line: LineSettings, now: Instant) {
        self.scene().note_change();
        self.receive(now, |inbound, settings, router| {
            inbound.set_line(line, now, settings, router)
        });
    }

    /// Adds a reason to leave the terminal to others.
    pub fn release(&mut self, reason: Release) {
        self.lifecycle.release(reason);
    }

    /// Ends a reason to leave the terminal to others. It is taken back once there is none.
    pub fn resume(&mut self, reason: Release) {
        self.lifecycle.resume(reason);
    }

    /// Begins to close, which ends the streams.
    pub fn close(&mut self, cause: CloseCause, now: Instant) {
        self.lifecycle.close(cause, now);
        self.drop_input_if_closing();
    }
}

/// What the driver asks.
impl Session {
    /// Whether the terminal is to be read.
    #[inline]
    pub fn input_interest(&self) -> InputInterest {
        self.inbound.interest(&self.lifecycle, self.queries.are_in_flight())
    }

    /// What has to be done to the device before anything else. A byte stream has no device, so its
    /// driver only reports each step done.
    #[inline]
    pub fn poll_action(&self) -> Option<Action> {
        if !self.lifecycle.has_device() && self.awaits_graphics() {
            return None;
        }
        let has_output = || self.outbound.has_output_left(&self.lifecycle);
        self.lifecycle.action(self.inbound.line(), self.queries.are_in_flight(), has_output)
    }

    /// Whether closing should wait for the terminal to say how it takes images. The last frame would
    /// otherwise leave them in half blocks. The driver of a device waits before it begins to restore.
    #[inline]
    pub fn awaits_graphics(&self) -> bool {
        self.lifecycle.may_delay_closing()
            && self.outbound.awaits_graphics(self.conditions(), &self.queries)
    }

    /// Whether [`poll_transmit`](Self::poll_transmit) has anything new to do. While a batch is
    /// being written, that is to cut it short.
    #[inline]
    pub fn can_transmit(&self) -> bool {
        self.outbound.can_transmit(self.conditions(), &self.queries)
    }

    /// Ends the batch that has been written, and makes or changes the next.
    pub fn poll_transmit(&mut self, now: Instant, outbox: &mut Outbox) -> Transmit {
        let (outbound, queries, cx) = self.split();
        outbound.on_written(outbox, queries);
        outbound.finish_batch(now, outbox, cx, queries);
        self.retire_batch(now, outbox);
        let (outbound, queries, cx) = self.split();
        match cx.lifecycle.phase() {
            Phase::Active if cx.inbound.stops_output() => return Transmit::Idle,
            Phase::Active if cx.lifecycle.has_output_failed() => {}
            Phase::Active => outbound.compose(now, outbox, cx, queries),
            Phase::Restoring(collect) => {
                outbound.restore(collect, now, outbox, cx, queries);
                self.lifecycle.advance(Step::RestoreQueued);
                if collect != Collect::Nothing && self.queries.are_in_flight() {
                    self.receive(now, |inbound, settings, router| {
                        inbound.let_replies_through(now, settings, router)
                    });
                }
            }
            Phase::Released => outbound.compose_released(outbox, cx, queries),
            Phase::Detached => outbound.drop_output(now, outbox),
            _ => {}
        }
        self.announce_theme();
        if self.outbound.transmit() != Transmit::Draw {
            self.retire_batch(now, outbox);
        }
        self.outbound.transmit()
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due. Every deadline is worked out from
    /// the state, so none can go stale, and an idle session has none.
    #[inline]
    pub fn poll_timeout(&self, side: Side) -> Option<Instant> {
        let deadlines = match side {
            Side::Input => {
                [self.escape_deadline(), self.reply_deadline(), self.inbound.catch_up_deadline()]
            }
            Side::Output => {
                [self.outbound.deadline(), self.queries.deadline(), self.lifecycle.deadline()]
            }
        };
        deadlines.into_iter().flatten().min()
    }

    /// Whether replies have to come in before the next step: a change to cooked mode, where they
    /// would land in the user's line, or handing a passthrough terminal back to the application.
    #[inline]
    pub fn must_collect(&self) -> bool {
        self.queries.are_in_flight()
            && (self.inbound.cooked_wanted_since().is_some() || !self.outbound.may_draw())
    }

    /// Until when the last replies are awaited, if they are.
    #[inline]
    pub fn reply_deadline(&self) -> Option<Instant> {
        let since = match self.lifecycle.phase() {
            Phase::Collecting { since } => since,
            _ => self.inbound.cooked_wanted_since()?,
        };
        self.queries.are_in_flight().then(|| self.outbound.reply_deadline(since))
    }

    /// Whether a reader should let the render task run first. A reader that always finds input
    /// would otherwise keep it from running on that thread. `now` is called only if need be.
    #[inline]
    pub fn should_reader_yield(&mut self, now: impl FnOnce() -> Instant) -> bool {
        self.outbound.should_reader_yield(&self.inbound, now)
    }

    /// All that taking an event can change for those who wait on the session. It stays the same
    /// for most keys of a burst.
    #[inline]
    pub fn delivery_state(&self) -> impl PartialEq + use<> {
        (self.inbound.delivery_state(), self.outbound.ignores_typeahead(&self.inbound))
    }

    /// A summary to compare with an earlier one.
    #[inline]
    pub fn progress(&mut self) -> Progress {
        let scene = self.outbound.scene();
        let revision = scene.has_viewers().then(|| scene.revision());
        Progress {
            flushes: self.outbound.last_flushed(),
            answers: self.queries.settled(),
            size: self.layout().terminal_size(),
            phase: self.lifecycle.phase(),
            has_cause: self.lifecycle.cause().is_some(),
            is_writable: self.lifecycle.is_writable(),
            must_collect: self.must_collect(),
            has_room_above: self.outbound.has_room_above(&self.lifecycle),
            for_viewers: revision
                .map(|it| (it, self.inbound.is_waiting(), self.lifecycle.is_closing())),
        }
    }
}

/// What the driver reports.
impl Session {
    /// Takes bytes from the terminal.
    pub fn handle_input(&mut self, bytes: &[u8], now: Instant) {
        self.receive(now, |inbound, settings, router| inbound.feed(bytes, now, settings, router));
    }

    /// Says that no more input will come: the stream has ended, or reading it failed with `error`.
    pub fn handle_input_end(&mut self, error: Option<io::Error>, now: Instant) {
        self.expire_input(now);
        self.inbound.end();
        self.give_up_replies();
        self.lifecycle.note_cause(error.map_or(CloseCause::HangUp, CloseCause::from_io));
    }

    /// Gives up on output. Input that has arrived is still delivered.
    pub fn handle_write_error(&mut self, error: io::Error) {
        self.lifecycle.fail_output(error);
        self.give_up_replies();
    }

    /// Takes the terminal's size, and tells the application if that is new. `pixels` may be zero.
    pub fn handle_resize(&mut self, size: Size, pixels: PixelSize, now: Instant) {
        let Self { queries, outbound, .. } = self;
        if (Router { queries, outbound, now }).on_resize(size, pixels) {
            self.inbound.push_resize(false);
        }
    }

    /// Acts on a signal that the device sent to the process.
    pub fn handle_signal(&mut self, signal: Signal) {
        let has_flushed = self.inbound.on_signal(signal, &self.lifecycle, &self.settings);
        // The tty threw output and replies away too. After a suspension all is sent again anyway.
        if has_flushed && signal != Signal::Suspend {
            self.queries.forget_acks();
            self.outbound.on_output_lost();
        }
    }

    /// Acts on a signal whose character was delivered as a key, and matched no binding after all.
    pub fn handle_typed_signal(&mut self, signal: Signal, now: Instant) {
        self.receive(now, |inbound, settings, _| inbound.on_typed_signal(signal, settings));
    }

    /// Says that somebody else has written to the terminal since the last batch, or may have.
    pub fn handle_foreign_output(&mut self, certainty: ForeignOutput, now: Instant) {
        if self.lifecycle.is_active() {
            self.outbound.on_foreign_output(certainty, now);
        }
    }

    /// Acts on the timers of one side that have run out.
    pub fn handle_timeout(&mut self, side: Side, now: Instant) {
        let is_due = |deadline: Option<Instant>| deadline.is_some_and(|it| now >= it);
        if side == Side::Input {
            if is_due(self.escape_deadline()) {
                self.expire_input(now);
            }
            if is_due(self.reply_deadline()) {
                self.give_up_replies();
            }
            if is_due(self.inbound.catch_up_deadline()) {
                self.inbound.read_ahead();
            }
            return;
        }
        self.outbound.handle_timeout(now);
        self.queries.handle_timeout(now);
        if self.lifecycle.handle_timeout(now) {
            self.give_up_replies();
            if self.outbound.transmit() != Transmit::Idle {
                self.handle_write_error(stalled_output());
            }
        }
        self.announce_theme();
    }

    /// Stops waiting for the replies that are still on their way.
    pub fn give_up_replies(&mut self) {
        self.queries.forget();
        self.outbound.write_off();
    }

    /// Reports [`Action::Acquire`] done.
    pub fn handle_acquired(&mut self) {
        self.lifecycle.advance(Step::Acquired);
        self.outbound.on_acquired();
    }

    /// Reports [`Action::BeginRestore`] done, and says what can be read after the restore sequence.
    pub fn begin_restore(&mut self, collect: Collect) {
        self.lifecycle.begin_restore(collect);
    }

    /// Reports [`Action::FinishRestore`] done.
    pub fn handle_restored(&mut self, outcome: io::Result<()>) {
        self.lifecycle.finish_restore(outcome);
        if self.lifecycle.has_device() {
            self.give_up_replies();
        }
    }

    /// Reports [`Action::Close`] done.
    pub fn handle_closed(&mut self) {
        self.lifecycle.advance(Step::Closed);
        self.lifecycle.note_cause(CloseCause::Closed);
        self.give_up_replies();
        self.inbound.discard_queue();
    }

    /// Says that a byte stream has broken. The driver then lets go of its reader and its writer.
    ///
    /// The scene, the settings and unread input stay. All that was known of the old terminal goes,
    /// and so does output that was encoded for it. Printed lines that it never acknowledged are
    /// kept for the next, if the session [is resumable](Config::is_resumable).
    ///
    /// # Errors
    ///
    /// The terminal is a device, or its input has ended, as it has once closing begins.
    pub fn disconnect(&mut self, now: Instant) -> Result<()> {
        self.lifecycle.check_detachable()?;
        if !self.lifecycle.is_detached() {
            self.receive(now, |inbound, settings, router| {
                inbound.disconnect(now, settings, router)
            });
            self.give_up_replies();
            self.outbound.disconnect();
            self.lifecycle.advance(Step::Disconnected);
        }
        Ok(())
    }

    /// Says that the transport has compressed `written` bytes of output into `carried`.
    pub fn handle_compressed(&mut self, written: usize, carried: usize) {
        self.outbound.on_compressed(written, carried);
    }

    /// Says that the next terminal is the present or last one again, and has had just so many bytes
    /// of its connection, which end with a batch. [`connect`](Self::connect) then repeats no
    /// printed line that it has.
    pub fn handle_received(&mut self, bytes: u64) {
        self.outbound.on_received(bytes);
    }

    /// Adds to the outbox what restores a byte stream that is still attached, and is about to be
    /// replaced. Returns whether there is one.
    pub fn abandon(&mut self, now: Instant, outbox: &mut Outbox) -> bool {
        let (outbound, queries, cx) = self.split();
        let is_attached = cx.lifecycle.check_detachable().is_ok() && !cx.lifecycle.is_detached();
        if is_attached {
            outbound.on_written(outbox, queries);
            outbound.restore(Collect::Nothing, now, outbox, cx, queries);
        }
        is_attached
    }

    /// Goes on with the terminal that `config` describes, in place of any that is still attached.
    /// It has yet to be [acquired](Action::Acquire), and `outbox` is emptied.
    ///
    /// The modes and settings in `config` are not used, since the application has its own by now.
    ///
    /// # Errors
    ///
    /// As for [`disconnect`](Self::disconnect).
    pub fn connect(&mut self, config: &Config, now: Instant, outbox: &mut Outbox) -> Result<()> {
        self.disconnect(now)?;
        self.lifecycle.advance(Step::Connected);
        self.inbound.connect(config);
        self.queries.connect(config, self.inbound.reads());
        *outbox = Outbox::default();
        if self.outbound.connect(config) {
            self.inbound.push_resize(false);
        }
        Ok(())
    }
}

/// Routing.
impl Session {
    #[inline]
    fn conditions(&self) -> Conditions<'_> {
        Conditions { settings: &self.settings, lifecycle: &self.lifecycle, inbound: &self.inbound }
    }

    #[inline]
    fn split(&mut self) -> (&mut Outbound, &mut Queries, Conditions<'_>) {
        let Self { inbound, outbound, queries, lifecycle, settings } = self;
        (outbound, queries, Conditions { settings, lifecycle, inbound })
    }

    /// Lets `decode` pass input through Inbound, and acts on what that found.
    fn receive(&mut self, now: Instant, decode: impl FnOnce(&mut Inbound, &Settings, &mut Router)) {
        let Self { inbound, outbound, queries, settings, .. } = self;
        decode(inbound, settings, &mut Router { queries, outbound, now });
        self.announce_theme();
        // On a byte stream there is no process to signal, and no shell to suspend to.
        if !self.lifecycle.has_device()
            && let Some(Signal::Interrupt | Signal::Quit) = self.inbound.take_signal()
        {
            self.lifecycle.close(CloseCause::Interrupted, now);
        }
        self.drop_input_if_closing();
    }

    fn expire_input(&mut self, now: Instant) {
        self.receive(now, |inbound, settings, router| inbound.expire(now, settings, router));
    }

    /// Nobody will read it, and a full queue would hide the last replies. A device's input is kept
    /// for the next terminal on it.
    fn drop_input_if_closing(&mut self) {
        if self.lifecycle.is_closing() && !self.lifecycle.has_device() {
            self.inbound.discard_queue();
        }
    }

    #[inline]
    fn announce_theme(&mut self) {
        if self.settings.theme_events
            && let Some(theme) = self.queries.take_theme_news()
        {
            self.inbound.push_news(Event::Theme(theme));
        }
    }

    fn retire_batch(&mut self, now: Instant, outbox: &mut Outbox) {
        if self.outbound.retire_batch(outbox, &self.lifecycle) {
            if self.lifecycle.has_output_failed() {
                self.give_up_replies();
            }
            self.lifecycle.advance(Step::RestoreWritten(now));
        }
    }

    #[inline]
    fn escape_deadline(&self) -> Option<Instant> {
        // While the terminal is not read, the rest of the sequence may be waiting in it.
        if !self.inbound.is_unfinished() || self.input_interest() != InputInterest::Read {
            return None;
        }
        let expected = self.queries.expected(self.outbound.is_answering());
        self.inbound.escape_deadline(&self.settings, expected)
    }
}

/// Takes what Inbound finds that is not for the application to the part that it is for.
struct Router<'a> {
    queries: &'a mut Queries,
    outbound: &'a mut Outbound,
    now: Instant,
}

impl Listener for Router<'_> {
    fn queries(&self) -> &Queries {
        self.queries
    }

    fn on_reply(&mut self, reply: &Reply, source: &[u8]) -> bool {
        let outcome = self.queries.on_reply(reply, source);
        if let Outcome::Acknowledges { mark, shows_foreign_output } = outcome {
            if self.outbound.on_ack(mark, self.now) {
                self.queries.realign();
            }
            if shows_foreign_output {
                self.outbound.on_foreign_output(ForeignOutput::Certain, self.now);
            }
        }
        outcome != Outcome::Unasked
    }

    fn on_resize(&mut self, size: Size, pixels: PixelSize) -> bool {
        self.queries.on_resize(size, pixels);
        self.outbound.resize(size, self.now)
    }

    fn on_focus(&mut self) {
        self.queries.on_focus();
    }

    fn on_keys(&mut self) {
        self.outbound.on_keys(self.now);
    }

    fn locate(&self, mouse: Mouse) -> Mouse {
        self.queries.locate(mouse)
    }
}
