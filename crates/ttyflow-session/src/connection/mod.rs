//! The conversation with one attached terminal: its profile, modes, queries and pacing.

mod graphics;
mod modes;
mod pacer;
mod pixel_mouse;
mod queries;
mod query;
mod raw;
pub mod reply;
mod theme;

use std::mem;
use std::time::Instant;

use ttyflow_input::{ModeState, Reply};
use ttyflow_screen::{Answer, Capabilities, Encoding, Features, Printer, Profile, Renderer};

use self::graphics::GraphicsTracker;
pub(crate) use self::graphics::pixels_in_resize;
pub use self::modes::KeyboardProtocol;
use self::modes::{ModeWriter, REPORTED_MODES};
pub(crate) use self::modes::{Modes, SHORT_STRING};
pub(crate) use self::pacer::Admission;
use self::pacer::Pacer;
use self::pixel_mouse::PixelMouse;
pub use self::queries::QueryId;
use self::queries::{InFlight, MAX_REPLY, Queries, Unsent};
pub use self::query::Query;
use self::query::{LAST_F3_COLUMN, TRIAL_WIDTH};
use self::raw::Lookalikes;
use self::theme::ThemeTracker;
use crate::config::Config;
use crate::error::Result;
use crate::scene::Decorations;

#[derive(Debug)]
pub(crate) struct Connection {
    profile: Profile,
    capabilities: Capabilities,
    has_alternate_screen: bool,
    can_hide_cursor: bool,
    /// Whether the renderer has yet to hear of a change to the profile.
    is_profile_new: bool,
    /// The modes that were on already, and so are not ours to turn on and off.
    found_on: Features,
    modes: ModeWriter,

    allows_queries: bool,
    queries: Queries,
    has_probed: bool,
    wants_version: bool,
    /// Set when replies may have been lost, so that later ones would be matched with older queries.
    wants_realignment: bool,
    answers_status: bool,
    answers_attributes: bool,
    theme: ThemeTracker,
    graphics: GraphicsTracker,
    pixel_mouse: PixelMouse,
    pacer: Pacer,
    /// Where the last batch starts, in the pacer's count.
    batch_start: u64,
}

impl Connection {
    pub(crate) fn new(config: &Config) -> Self {
        let mut capabilities = config.capabilities.clone();
        if config.baud_rate > 0 {
            capabilities.set_baud_rate(config.baud_rate);
        }
        let mut graphics = GraphicsTracker::default();
        graphics.report(config.size, config.pixel_size);
        Self {
            profile: config.profile.clone(),
            capabilities,
            has_alternate_screen: config.entry.string("rmcup").is_some(),
            can_hide_cursor: config.entry.string("civis").is_some(),
            is_profile_new: false,
            found_on: Features::empty(),
            modes: ModeWriter::new(config.entry.clone(), config.baud_rate, config.is_curses),
            allows_queries: config.allows_queries && config.reads_input,
            queries: Queries::default(),
            has_probed: false,
            wants_version: false,
            wants_realignment: false,
            answers_status: false,
            answers_attributes: false,
            theme: ThemeTracker::default(),
            graphics,
            pixel_mouse: PixelMouse::default(),
            pacer: Pacer::new(),
            batch_start: 0,
        }
    }

    /// The connection that takes the place of this one. What the application chose stays.
    pub(crate) fn successor(&self, config: &Config, reads_input: bool) -> Self {
        let is_curses = self.modes.has_application_keypad();
        Self::new(&Config { is_curses, reads_input, ..config.clone() })
    }

    #[inline]
    pub(crate) fn profile(&self) -> &Profile {
        &self.profile
    }

    pub(crate) fn new_renderer(&self) -> Renderer {
        Renderer::new(self.capabilities.clone(), &self.profile)
    }

    pub(crate) fn printer(&self, cols: u16) -> Printer<'_> {
        Printer::new(&self.capabilities, &self.profile, cols)
    }

    #[inline]
    pub(crate) fn is_profile_new(&self) -> bool {
        self.is_profile_new
    }

    pub(crate) fn update_renderer(&mut self, renderer: &mut Renderer) {
        if mem::take(&mut self.is_profile_new) {
            renderer.set_profile(&self.profile);
        }
    }

    #[inline]
    pub(crate) fn has_alternate_screen(&self) -> bool {
        self.has_alternate_screen
    }

    pub(crate) fn can_hide_cursor(&self) -> bool {
        self.can_hide_cursor
    }

    /// Those of `features` that are modes which the terminal has, and which were off.
    #[inline]
    pub(crate) fn switchable(&self, features: Features) -> Features {
        features & (self.profile.features() - self.found_on)
    }

    #[inline]
    pub(crate) fn modes(&self) -> &ModeWriter {
        &self.modes
    }

    pub(crate) fn write_modes(&mut self, to: Modes, decorations: &Decorations, out: &mut Vec<u8>) {
        if self.modes.sent() != Some(&to) {
            self.modes.change(&self.profile, to, decorations, out);
        }
    }

    pub(crate) fn restore_modes(&mut self, out: &mut Vec<u8>) {
        self.modes.restore(&self.profile, out);
        self.theme.invalidate();
    }

    #[inline]
    pub(crate) fn allows_queries(&self) -> bool {
        self.allows_queries
    }

    #[inline]
    pub(crate) fn queries(&self) -> &Queries {
        &self.queries
    }

    pub(crate) fn queries_mut(&mut self) -> &mut Queries {
        &mut self.queries
    }

    #[inline]
    pub(crate) fn pacer(&self) -> &Pacer {
        &self.pacer
    }

    pub(crate) fn pacer_mut(&mut self) -> &mut Pacer {
        &mut self.pacer
    }

    /// Takes a query of the application's. One that the terminal would show is never sent.
    pub(crate) fn add_query(&mut self, query: Query) -> Result<QueryId> {
        self.queries.add(self.profile.has(query.needs()).then_some(query), &[])
    }

    /// The same for bytes of the application's own.
    pub(crate) fn add_raw_query(&mut self, request: &[u8]) -> Result<QueryId> {
        let query = Query::Raw(Lookalikes::in_request(request));
        self.queries.add(self.profile.has(query.needs()).then_some(query), request)
    }

    /// How much of a long reply the decoder is to keep.
    pub(crate) fn reply_limit(&self) -> usize {
        if self.queries.expects_long_reply() { MAX_REPLY } else { 0 }
    }

    /// Whether the profile may still gain from answers to our first queries.
    pub(crate) fn is_probing(&self) -> bool {
        !self.has_probed || self.wants_version || self.queries.await_identity()
    }

    #[inline]
    pub(crate) fn graphics(&self) -> &GraphicsTracker {
        &self.graphics
    }

    pub(crate) fn graphics_mut(&mut self) -> &mut GraphicsTracker {
        &mut self.graphics
    }

    /// Whether to ask about images, which depends on who the terminal has said that it is.
    #[inline]
    fn has_graphics_queries(&self) -> bool {
        self.graphics.has_queries() && !self.is_probing()
    }

    /// Asks about images, if that is due.
    pub(crate) fn ask_about_graphics(&mut self, now: Instant, out: &mut Vec<u8>) {
        if !self.has_graphics_queries() {
            return;
        }
        let queries = self.graphics.take_queries(&self.profile, now);
        queries.iter().for_each(|&query| self.send(query, None, now, out));
        if !queries.is_empty() {
            self.barrier(now, out);
        }
    }

    pub(crate) fn theme(&self) -> &ThemeTracker {
        &self.theme
    }

    pub(crate) fn theme_mut(&mut self) -> &mut ThemeTracker {
        &mut self.theme
    }

    /// Whether the theme has to be asked for, if it is to be followed.
    #[inline]
    pub(crate) fn is_theme_stale(&self) -> bool {
        !self.theme.is_asked() && !self.is_probing()
    }

    /// Asks for the theme if it is stale, in each way that the terminal may answer.
    pub(crate) fn refresh_theme(&mut self, now: Instant, out: &mut Vec<u8>) {
        if self.is_probing() || !self.theme.begin_asking() {
            return;
        }
        let start = out.len();
        for query in [Query::Theme, Query::Background] {
            if self.profile.has(query.needs()) {
                self.send(query, None, now, out);
            }
        }
        if out.len() > start {
            self.barrier(now, out);
        }
    }

    /// Whether there is anything to ask of our own accord.
    #[inline]
    pub(crate) fn has_own_queries(&self) -> bool {
        !self.has_probed
            || self.wants_version
            || self.wants_realignment
            || self.has_graphics_queries()
    }

    /// Whether the next [`probe`](Self::probe) writes on the cursor's line.
    pub(crate) fn will_write_trials(&self) -> bool {
        !self.has_probed && self.profile.has(Features::XTERM_MODES)
    }

    /// Asks, the first time, about all that no entry can vouch for. Nothing waits for the answers.
    pub(crate) fn probe(&mut self, cols: u16, now: Instant, out: &mut Vec<u8>) {
        let writes_trials = self.will_write_trials();
        if mem::replace(&mut self.has_probed, true) {
            return;
        }
        let start = cols.checked_sub(TRIAL_WIDTH).map(|room| room.clamp(1, LAST_F3_COLUMN));
        let is_utf8 = self.profile.encoding() == Encoding::Utf8;
        let trials =
            [start.map(Query::RepeatTrial), start.filter(|_| is_utf8).map(Query::WidthTrial)];
        let modes = REPORTED_MODES.map(|(mode, _)| Query::Mode(mode));
        // DA2 is last, since some terminals answer it as they do the DA1 that follows.
        let others = [Query::Keyboard, Query::Status, Query::SecondaryAttributes];
        for query in trials.into_iter().flatten().chain(modes).chain(others) {
            if self.profile.has(query.needs()) {
                if query == modes[0] {
                    // What a terminal prints of these must not run over the edge.
                    out.push(b'\r');
                }
                self.send(query, None, now, out);
            }
        }
        if writes_trials {
            out.extend_from_slice(b"\r\x1b[K");
        }
        self.send(Query::Attributes, None, now, out);
    }

    /// Sends the application's queries up to `last`, and those that earlier replies call for.
    pub(crate) fn send_queries(&mut self, last: QueryId, now: Instant, out: &mut Vec<u8>) {
        let start = out.len();
        if mem::take(&mut self.wants_version) {
            self.send(Query::Version, None, now, out);
        }
        while let Some(Unsent { id, query, request }) = self.queries.next_unsent(last) {
            let is_raw = matches!(query, Query::Raw(_));
            // Barriers on both sides tell its replies from those to its neighbours.
            if is_raw && self.queries.are_in_flight() {
                self.barrier(now, out);
            }
            out.extend(request);
            self.send(query, Some(id), now, out);
            if is_raw && self.queries.has_unsent() {
                self.barrier(now, out);
            }
        }
        // It is unlike both kinds of acknowledgement, so its reply settles all that were lost.
        if mem::take(&mut self.wants_realignment) {
            if out.len() > start {
                self.barrier(now, out);
            }
            self.send(Query::Cursor, None, now, out);
        }
        if out.len() > start {
            self.barrier(now, out);
        }
    }

    /// Asks for an acknowledgement of all output so far.
    pub(crate) fn request_ack(&mut self, now: Instant, out: &mut Vec<u8>) {
        let query = if self.answers_status { Query::Status } else { Query::Attributes };
        self.send(query, None, now, out);
    }

    /// Does the same with another query if it can, which also settles any that were lost.
    pub(crate) fn barrier(&mut self, now: Instant, out: &mut Vec<u8>) {
        if self.answers_attributes {
            self.send(Query::Attributes, None, now, out);
        } else {
            self.request_ack(now, out);
        }
    }

    /// Asks something whose reply is the last to come.
    pub(crate) fn final_barrier(&mut self, now: Instant, out: &mut Vec<u8>) {
        self.barrier(now, out);
        // The reply to an acknowledgement that was given up on would be taken for the barrier's.
        if self.queries.has_strays() {
            self.send(Query::Cursor, None, now, out);
        }
    }

    /// Counts a finished batch.
    pub(crate) fn end_batch(&mut self, length: usize, is_echo: bool, now: Instant) {
        let (start, end) = self.pacer.on_batch(length, is_echo, now);
        self.batch_start = start;
        self.queries.stamps_mut().for_each(|stamp| stamp.seal(start, end));
    }

    /// Says that the last batch has been made `count` bytes shorter.
    pub(crate) fn shorten_batch(&mut self, count: usize) {
        let end = self.pacer.retract(count);
        self.queries.stamps_mut().for_each(|stamp| stamp.seal(self.batch_start, end));
    }

    /// Returns whether the reply answered a query.
    pub(crate) fn handle_reply(&mut self, reply: &Reply, source: &[u8], now: Instant) -> bool {
        self.theme.note(reply);
        self.pixel_mouse.note(reply);
        if self.queries.collect(reply, source) {
            return true;
        }
        let awaited_version = self.queries.is_in_flight(Query::Version);
        let Some(InFlight { query, stamp, id }) = self.queries.answer(reply, source) else {
            return false;
        };
        if awaited_version && query != Query::Version && !self.queries.is_in_flight(Query::Version)
        {
            self.learn(Answer::NoVersion, reply);
        }
        self.wants_realignment |= self.pacer.on_ack(stamp, now);
        self.graphics.note(query, source);
        // That is the last of the queries about images.
        if !self.queries.is_in_flight(Query::WindowSize) {
            self.graphics.on_all_answered();
        }
        let is_news = match query {
            Query::Status => !mem::replace(&mut self.answers_status, true),
            Query::Attributes => !mem::replace(&mut self.answers_attributes, true),
            _ => id.is_none(),
        };
        if let Some(answer) = query.answer(reply, source).filter(|_| is_news) {
            self.learn(answer, reply);
        }
        true
    }

    /// Gives up on every query, because no reply will be heard.
    pub(crate) fn forget_queries(&mut self) {
        self.queries.forget();
        self.pacer.write_off();
    }

    /// Says that output and replies on their way may have been thrown away.
    pub(crate) fn forget_acks(&mut self) {
        self.queries.forget_acks();
        self.pacer.write_off();
    }

    /// Whether unfinished input is more likely the start of a reply than a key.
    pub(crate) fn may_be_reply(&self, pending: &[u8]) -> bool {
        match pending {
            [0x1b] => self.queries.is_application_waiting(),
            [0x1b, b'[' | b']' | b'P' | b'_', ..] => {
                self.queries.are_in_flight() && self.pacer.is_answering()
            }
            _ => false,
        }
    }

    fn learn(&mut self, answer: Answer<'_>, reply: &Reply) {
        if let (Answer::Reported(feature, _), Reply::Mode { state, .. }) = (answer, reply) {
            self.found_on.set(feature, matches!(state, ModeState::Set | ModeState::PermanentlySet));
        }
        self.profile.learn(answer);
        self.is_profile_new = true;
        if matches!(answer, Answer::SecondaryAttributes(_)) {
            self.wants_version = self.profile.may_query_version();
        }
    }

    fn send(&mut self, query: Query, id: Option<QueryId>, now: Instant, out: &mut Vec<u8>) {
        query.write(out);
        let stamp = self.pacer.stamp(out.len(), now);
        self.queries.sent(InFlight { query, stamp, id });
    }
}
