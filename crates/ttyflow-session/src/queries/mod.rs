//! What the terminal has been asked, and what its answers have proved.

mod cursor_watch;
mod graphics;
mod ledger;
mod pixel_mouse;
mod query;
mod raw;
#[cfg(test)]
mod tests;
mod theme;
mod view;
mod writer;

use std::mem;
use std::time::{Duration, Instant};

use ttyflow_input::{ModeState, Mouse, Reply, Theme};
use ttyflow_screen::{Answer, Features, Graphics, PixelSize, Profile, Size};

use self::cursor_watch::CursorWatch;
use self::graphics::GraphicsTracker;
pub use self::ledger::QueryId;
use self::ledger::{InFlight, Ledger, MAX_REPLY};
use self::pixel_mouse::PixelMouse;
pub use self::query::Query;
pub(crate) use self::query::{CURSOR_BLINK, PIXEL_MOUSE, REPORTED_MODES};
use self::theme::ThemeTracker;
pub use self::view::QueryView;
use self::writer::QueryWriter;
use crate::config::Config;
use crate::outbound::{Mark, Wire};

/// How long a notification or the theme waits for the terminal to say what it is.
const IDENTITY_PATIENCE: Duration = Duration::from_secs(2);

/// What a reply was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Unasked,
    /// It belongs to a query that is answered out of turn, or by several replies.
    Collected,
    /// It answers a query, and so proves that the output up to that query has arrived.
    Acknowledges {
        mark: Mark,
        /// Whether it found the cursor where somebody else has left it.
        shows_foreign_output: bool,
    },
}

/// Which replies are due, so that unfinished input is more likely the start of one than a key.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Expected {
    pub(crate) any_reply: bool,
    pub(crate) application_reply: bool,
    /// One that can be of any length.
    pub(crate) long_reply: bool,
}

/// What is being followed for the application, and so has to be asked whenever it is stale.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Followed {
    pub(crate) theme: bool,
    pub(crate) pixel_mouse: bool,
}

/// The cursor before we changed it, as far as the terminal has told.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FoundCursor {
    /// The parameter of DECSCUSR.
    pub(crate) shape: Option<u8>,
    pub(crate) blinks: Option<bool>,
}

/// The first queries, which ask about all that no terminfo entry can vouch for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Probe {
    Unsent,
    /// Their answers are awaited until then.
    Sent(Instant),
    Overdue,
}

#[derive(Debug)]
pub(crate) struct Queries {
    is_allowed: bool,
    ledger: Ledger,
    probe: Probe,
    wants_version: bool,
    /// Set when replies may have been lost, so that later ones would be matched with older queries.
    wants_realignment: bool,
    answers_status: bool,
    answers_attributes: bool,

    profile: Profile,
    is_profile_new: bool,
    /// The modes that were on already, and so are not ours to turn on and off.
    found_on: Features,
    /// `None` until it has been asked for.
    found_cursor: Option<FoundCursor>,
    /// The row of the terminal on which the live rows started, when it last said.
    first_live_row: Option<u16>,
    cursor_watch: CursorWatch,
    theme: ThemeTracker,
    graphics: GraphicsTracker,
    pixel_mouse: PixelMouse,
}

impl Queries {
    pub(crate) fn new(config: &Config) -> Self {
        let mut queries = Self {
            is_allowed: config.allows_queries && config.reads_input,
            ledger: Ledger::default(),
            probe: Probe::Unsent,
            wants_version: false,
            wants_realignment: false,
            answers_status: false,
            answers_attributes: false,
            profile: config.profile.clone(),
            is_profile_new: false,
            found_on: Features::empty(),
            found_cursor: None,
            first_live_row: None,
            cursor_watch: CursorWatch::default(),
            theme: ThemeTracker::new(config.theme_hint),
            graphics: GraphicsTracker::default(),
            pixel_mouse: PixelMouse::default(),
        };
        queries.on_resize(config.size, config.pixel_size);
        queries.learn_background();
        queries
    }

    /// Starts again with another terminal. The ledger stays, since the application may still hold
    /// the ids of queries that have ended.
    pub(crate) fn connect(&mut self, config: &Config, reads_input: bool) {
        let ledger = mem::take(&mut self.ledger);
        let is_allowed = config.allows_queries && reads_input;
        *self = Self { is_allowed, ledger, ..Self::new(config) };
    }

    /// Takes a reply, whose bytes are `source`.
    pub(crate) fn on_reply(&mut self, reply: &Reply, source: &[u8]) -> Outcome {
        if self.theme.note(reply) {
            self.learn_background();
        }
        self.pixel_mouse.note(reply);
        if self.ledger.collect(reply, source) {
            return Outcome::Collected;
        }
        let awaited_version = self.ledger.is_in_flight(Query::Version);
        let Some(InFlight { query, mark, id }) = self.ledger.answer(reply) else {
            return Outcome::Unasked;
        };
        if awaited_version && query != Query::Version && !self.ledger.is_in_flight(Query::Version) {
            self.learn(Answer::NoVersion);
        }
        let mut shows_foreign_output = false;
        if let Reply::CursorPosition(cursor) = *reply {
            match query {
                Query::LiveRow { row, .. } => self.first_live_row = cursor.row().checked_sub(row),
                Query::CursorMark(_) => self.cursor_watch.on_mark(cursor),
                Query::CursorCheck(_) => shows_foreign_output = self.cursor_watch.has_moved(cursor),
                _ => {}
            }
        }
        self.graphics.note(reply);
        // That is the last of the queries about images.
        if !self.ledger.is_in_flight(Query::WindowSize) {
            self.graphics.on_all_answered();
        }
        let is_news = match query {
            Query::Status => !mem::replace(&mut self.answers_status, true),
            Query::Attributes => !mem::replace(&mut self.answers_attributes, true),
            _ => id.is_none(),
        };
        if is_news {
            self.learn_from(query, reply);
        }
        Outcome::Acknowledges { mark, shows_foreign_output }
    }

    pub(crate) fn on_resize(&mut self, size: Size, pixels: PixelSize) {
        self.graphics.report(size, pixels);
        // A resize moves the cursor too.
        self.cursor_watch = CursorWatch::default();
    }

    /// A terminal that reports no change of theme is asked whenever the user comes back to it.
    pub(crate) fn on_focus(&mut self) {
        if !self.profile.has(Features::THEME_REPORTS) {
            self.theme.invalidate();
        }
    }

    /// Says that the terminal is being left to others, who may change its theme.
    pub(crate) fn on_release(&mut self) {
        self.theme.invalidate();
        self.cursor_watch = CursorWatch::default();
        self.ledger.drop_unsent();
    }

    /// Says that there is an image on the screen.
    pub(crate) fn on_image(&mut self, now: Instant) {
        self.graphics.want(now);
    }

    #[inline]
    pub(crate) fn deadline(&self) -> Option<Instant> {
        let identity = match self.probe {
            Probe::Sent(deadline) => Some(deadline),
            _ => None,
        };
        identity.into_iter().chain(self.graphics.deadline()).min()
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant) {
        if matches!(self.probe, Probe::Sent(deadline) if now >= deadline) {
            self.probe = Probe::Overdue;
        }
        if self.graphics.deadline().is_some_and(|deadline| now >= deadline) {
            self.graphics.stop_waiting();
        }
    }

    /// Has a query sent that settles all whose replies were lost in a silence.
    pub(crate) fn realign(&mut self) {
        self.wants_realignment = true;
    }

    pub(crate) fn drop_unsent(&mut self) {
        self.ledger.drop_unsent();
    }

    /// Gives up on every query, because no reply will be heard.
    pub(crate) fn forget(&mut self) {
        self.ledger.forget();
        self.stop_identity_timer();
    }

    /// Says that output and replies on their way may have been thrown away.
    pub(crate) fn forget_acks(&mut self) {
        self.ledger.forget_acks();
    }

    /// Has the theme asked for and announced, as if for the first time.
    pub(crate) fn restart_theme(&mut self) {
        self.theme.restart();
    }

    /// The theme, if the application has yet to be told of it.
    pub(crate) fn take_theme_news(&mut self) -> Option<Theme> {
        let is_mute = !self.is_possible() || self.probe == Probe::Overdue && self.is_probing();
        let has_passed_over = self.theme.is_asked() && !self.ledger.is_in_flight(Query::Background);
        self.theme.take_news(is_mute || has_passed_over)
    }

    /// The profile, if it has changed since the last call.
    pub(crate) fn take_new_profile(&mut self) -> Option<&Profile> {
        mem::take(&mut self.is_profile_new).then_some(&self.profile)
    }

    fn learn_from(&mut self, query: Query, reply: &Reply) {
        // The profile takes attributes as the terminal wrote them.
        let text = |numbers: &[u32]| Vec::from_iter(numbers.iter().map(u32::to_string)).join(";");
        match reply {
            Reply::DeviceAttributes(numbers) => {
                self.learn(Answer::PrimaryAttributes(text(numbers).as_bytes()));
            }
            Reply::SecondaryAttributes(numbers) => {
                self.learn(Answer::SecondaryAttributes(text(numbers).as_bytes()));
                self.wants_version = self.profile.may_query_version();
            }
            Reply::Setting(Some(setting)) => {
                self.found_cursor.get_or_insert_default().shape =
                    setting.strip_suffix(" q").and_then(|it| it.parse().ok());
            }
            Reply::Mode { mode: CURSOR_BLINK, state, .. } => {
                let is_switch = matches!(state, ModeState::Set | ModeState::Reset);
                self.found_cursor.get_or_insert_default().blinks =
                    is_switch.then_some(*state == ModeState::Set);
            }
            _ => {
                let Some(answer) = query.answer(reply) else { return };
                if let (Answer::Reported(feature, _), Reply::Mode { state, .. }) = (answer, reply) {
                    let is_on = matches!(state, ModeState::Set | ModeState::PermanentlySet);
                    self.found_on.set(feature, is_on);
                }
                self.learn(answer);
            }
        }
    }

    fn learn(&mut self, answer: Answer<'_>) {
        self.profile.learn(answer);
        self.is_profile_new = true;
    }

    fn learn_background(&mut self) {
        if let Some(color) = self.theme.background() {
            self.learn(Answer::Background(color));
        }
    }

    fn stop_identity_timer(&mut self) {
        if self.probe != Probe::Unsent {
            self.probe = Probe::Overdue;
        }
    }
}

/// What is due to be asked.
impl Queries {
    /// Returns what writes queries on `wire`.
    #[inline]
    pub(crate) fn writer<'a, 'w>(&'a mut self, wire: &'a mut Wire<'w>) -> QueryWriter<'a, 'w> {
        QueryWriter { queries: self, wire }
    }

    /// Whether there is anything to ask of our own accord.
    #[inline]
    pub(crate) fn are_due(&self, followed: Followed) -> bool {
        self.probe == Probe::Unsent
            || self.wants_version
            || self.wants_realignment
            || followed.pixel_mouse && self.needs_cell_size()
            || (self.graphics.has_queries() || followed.theme && !self.theme.is_asked())
                && !self.is_probing()
    }

    /// Whether the first queries have yet to be sent, and will write on the cursor's line.
    pub(crate) fn will_probe_on_screen(&self) -> bool {
        self.probe == Probe::Unsent && self.profile.has(Features::XTERM_MODES)
    }

    /// Whether the cursor's shape and blinking can be asked for, and have not been.
    #[inline]
    pub(crate) fn may_ask_cursor_style(&self) -> bool {
        self.found_cursor.is_none()
            && self.profile.has(Features::MODE_QUERIES)
            && (self.profile.version().is_some() || self.awaits_identity())
    }

    /// Whether that query may show as text, so that it needs a line which is wiped afterwards.
    /// Some terminals print a device control string, but none that has sent its version in one.
    pub(crate) fn may_show_cursor_query(&self) -> bool {
        self.profile.version().is_none()
    }
}

/// What the other parts depend on.
impl Queries {
    pub(crate) fn first_live_row(&self) -> Option<u16> {
        self.first_live_row
    }

    #[inline]
    pub(crate) fn profile(&self) -> &Profile {
        &self.profile
    }

    #[inline]
    pub(crate) fn is_profile_new(&self) -> bool {
        self.is_profile_new
    }

    /// Whether queries are allowed, and the terminal would not show them as text.
    #[inline]
    pub(crate) fn is_possible(&self) -> bool {
        self.is_allowed && self.profile.has(Features::ANSI)
    }

    /// Whether the profile may still gain from answers to the first queries.
    pub(crate) fn is_probing(&self) -> bool {
        self.probe == Probe::Unsent
            || self.wants_version
            || self.ledger.is_in_flight(Query::SecondaryAttributes)
            || self.ledger.is_in_flight(Query::Version)
    }

    /// Whether it is still worth waiting for the terminal to say what it is.
    pub(crate) fn awaits_identity(&self) -> bool {
        self.probe != Probe::Overdue && self.is_probing()
    }

    /// Those of `features` that are modes which the terminal has, and which were off.
    #[inline]
    pub(crate) fn switchable(&self, features: Features) -> Features {
        features & (self.profile.features() - self.found_on)
    }

    pub(crate) fn found_cursor(&self) -> FoundCursor {
        self.found_cursor.unwrap_or_default()
    }

    pub(crate) fn cell_size(&self) -> Option<PixelSize> {
        self.graphics.cell()
    }

    /// How images are to be sent. `can_ask` says whether waiting could bring any answer.
    pub(crate) fn graphics(&self, can_ask: bool) -> Graphics {
        self.graphics.graphics(&self.profile, can_ask)
    }

    pub(crate) fn has_drawn_image(&self) -> bool {
        self.graphics.is_wanted()
    }

    pub(crate) fn locate(&self, mouse: Mouse) -> Mouse {
        self.pixel_mouse.locate(mouse, self.cell_size(), self.graphics.size())
    }

    #[inline]
    pub(crate) fn are_in_flight(&self) -> bool {
        self.ledger.are_in_flight()
    }

    /// Whether queries of the application's wait to be sent.
    #[inline]
    pub(crate) fn has_unsent(&self) -> bool {
        self.ledger.has_unsent()
    }

    pub(crate) fn will_ask_for_cursor(&self) -> bool {
        self.ledger.will_send(Query::Cursor)
    }

    pub(crate) fn last_id(&self) -> QueryId {
        self.ledger.last_id()
    }

    /// Counts the application's queries that have ended.
    #[inline]
    pub(crate) fn settled(&self) -> u64 {
        self.ledger.settled()
    }

    pub(crate) fn awaits(&self, reply: &Reply) -> bool {
        self.ledger.is_awaited(reply)
    }

    pub(crate) fn cursor_reports_due(&self) -> usize {
        self.ledger.cursor_reports_due()
    }

    /// How much of a long reply the decoder is to keep.
    pub(crate) fn reply_limit(&self) -> usize {
        if self.ledger.expects_long_reply() { MAX_REPLY } else { 0 }
    }

    /// `is_answering` says whether the terminal has lately answered at all.
    pub(crate) fn expected(&self, is_answering: bool) -> Expected {
        Expected {
            any_reply: is_answering && self.are_in_flight(),
            application_reply: self.ledger.is_application_waiting(),
            long_reply: self.ledger.expects_long_reply(),
        }
    }

    #[inline]
    fn needs_cell_size(&self) -> bool {
        self.profile.has(Features::PIXEL_MOUSE)
            && !self.pixel_mouse.is_measured(self.graphics.size())
    }
}
