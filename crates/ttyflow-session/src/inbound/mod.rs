//! From the terminal's bytes to the application's events.
//!
//! ```text
//! bytes ─► line ─► decoder ─► sorter ─► queue ─► InputView
//!                               └─► replies, resizes ─► Listener
//! ```

mod handover;
mod line;
mod overflow;
mod queue;
mod sorter;
#[cfg(test)]
mod tests;
mod view;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use ttyflow_input::{
    ControlChar, Decoder, EscapeDelay, Event, Key, Keymap, LineEvent, LineMode, Mouse, Reply, Wait,
};
use ttyflow_screen::{PixelSize, Size};

use self::line::Line;
use self::queue::Queue;
use self::sorter::{Sorted, Sorter};
pub use self::view::{InputView, LineKey, ReadOptions, UnreadInput};
use crate::config::Config;
use crate::error::Result;
use crate::lifecycle::{Lifecycle, Phase};
use crate::queries::{Expected, Queries};
use crate::settings::{InputMode, LineSettings, Policy, Settings, Signal};

/// A mouse that has been still for this long is unlikely to report within the next round trip.
const MOUSE_REST: Duration = Duration::from_secs(2);

/// What the driver is to do about reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputInterest {
    /// Read whatever comes.
    Read,
    /// Read what is there, and then report the end. Output has failed, so no more is to be expected.
    Drain,
    /// Leave the terminal alone for now.
    Pause,
    /// Leave the terminal alone for good.
    Stop,
}

/// Takes what arrives that is not for the application.
pub(crate) trait Listener {
    /// What has been asked, which tells some replies from keys and from pasted text.
    fn queries(&self) -> &Queries;

    /// Returns whether the reply was asked for.
    fn on_reply(&mut self, reply: &Reply, source: &[u8]) -> bool;

    /// Returns whether the screen has a new size.
    fn on_resize(&mut self, size: Size, pixels: PixelSize) -> bool;

    fn on_focus(&mut self);

    /// Called once for a read that held keys.
    fn on_keys(&mut self);

    /// Gives a report that counts pixels its cell.
    fn locate(&self, mouse: Mouse) -> Mouse;
}

/// When the terminal is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ReadPolicy {
    Always,
    /// In passthrough, a child may read the terminal at any time. So it is read only while the
    /// application waits for an event, or a reply is due.
    OnDemand {
        is_wanted: bool,
    },
    /// What is typed at a progress display is for the shell.
    Never,
}

#[derive(Debug)]
pub(crate) struct Inbound {
    policy: ReadPolicy,
    line: Line,
    decoder: Decoder,
    /// The decoder's keymap as it was before the application changed it.
    entry_keymap: Keymap,
    /// When the decoder was last given a byte.
    last_byte: Option<Instant>,
    sorted: Sorted,
    queue: Queue,
    /// Keys that the application pushed back, the next last.
    pushed_back: Vec<Key>,
    /// Events that a reader of keys has passed over, for a reader of events.
    passed_over: VecDeque<Event>,
    /// Counts the deliveries, which tells whether the application is reading.
    delivered: u64,
    /// The options of the last reader.
    options: ReadOptions,
    /// Whether only `set_screen_mode` is behind the resize that is queued.
    is_resize_own: bool,
    has_ended: bool,
    /// Whether a reader has been told that the terminal is closing.
    has_delivered_end: bool,
}

impl Inbound {
    pub(crate) fn new(config: &Config) -> Result<Self> {
        let decoder = new_decoder(config.keymap.clone(), config);
        Ok(Self {
            policy: match config.policy {
                _ if !config.reads_input => ReadPolicy::Never,
                Policy::Managed => ReadPolicy::Always,
                Policy::Passthrough => ReadPolicy::OnDemand { is_wanted: false },
            },
            line: Line::new(config)?,
            queue: Queue::new(decoder.clone(), config.device.is_some()),
            decoder,
            entry_keymap: config.keymap.clone(),
            last_byte: None,
            sorted: Sorted::default(),
            pushed_back: Vec::new(),
            passed_over: VecDeque::new(),
            delivered: 0,
            options: ReadOptions::default(),
            is_resize_own: false,
            has_ended: false,
            has_delivered_end: false,
        })
    }

    #[inline]
    pub(crate) fn interest(&self, lifecycle: &Lifecycle, is_reply_due: bool) -> InputInterest {
        let phase = lifecycle.phase();
        // While a device is being restored, whoever restores it reads it.
        let is_ours = phase == Phase::Active || !lifecycle.has_device() && phase != Phase::Detached;
        let is_readable = is_ours && self.reads();
        let has_failed = lifecycle.has_output_failed();
        let is_wanted = || match self.policy {
            ReadPolicy::OnDemand { is_wanted } => {
                is_wanted && !self.is_waiting() || is_reply_due || self.is_unfinished()
            }
            _ => true,
        };
        if phase == Phase::Closed || self.has_ended || has_failed && !is_readable {
            InputInterest::Stop
        } else if !is_readable || self.queue.is_paused() {
            InputInterest::Pause
        } else if has_failed {
            InputInterest::Drain
        } else if is_wanted() {
            InputInterest::Read
        } else {
            InputInterest::Pause
        }
    }

    pub(crate) fn feed(
        &mut self,
        bytes: &[u8],
        now: Instant,
        settings: &Settings,
        listener: &mut impl Listener,
    ) {
        let masked: Vec<u8>;
        let bytes = match self.line.byte_mask() {
            0xff => bytes,
            mask => {
                masked = bytes.iter().map(|byte| byte & mask).collect();
                &masked
            }
        };
        match self.line.take_discipline() {
            Some(mut discipline) => {
                discipline.feed(bytes, |event| self.on_line_event(event, now, settings, listener));
                self.line.put_discipline(discipline);
            }
            None => self.decode(bytes, now, settings, listener),
        }
        // The user is at work, though the queue has nothing to show for it yet.
        if self.line().mode == LineMode::Cooked || self.is_in_paste() {
            self.sorted.last_activity = Some(now);
        }
        // A terminal sends Alt and a key in one piece, so an ESC that ends a read is no Alt.
        if self.has_escape_timer(settings) {
            self.decoder.end_burst();
        }
    }

    /// Stops waiting for the rest of a sequence or a paste, and delivers what there is of it.
    pub(crate) fn expire(
        &mut self,
        now: Instant,
        settings: &Settings,
        listener: &mut impl Listener,
    ) {
        self.sort(now, settings, listener, |decoder, sorter| {
            decoder.expire(|token, source| ttyflow_input::Sink::token(sorter, token, source));
        });
        self.queue.end_burst();
    }

    /// When to [expire](Self::expire) what is unfinished.
    pub(crate) fn escape_deadline(
        &self,
        settings: &Settings,
        expected: Expected,
    ) -> Option<Instant> {
        let is_lone_escape = self.decoder.pending_bytes() == [0x1b];
        let wait = match self.decoder.pending()? {
            Wait::Paste => Wait::Paste,
            // With the keypad off, the bytes are held only in case they are a reply.
            _ if !self.has_escape_timer(settings) && self.uses_keypad(settings) => return None,
            // The rest of a long reply that was given up would arrive as keys.
            Wait::Long if expected.long_reply => Wait::Paste,
            _ if is_lone_escape && expected.application_reply => Wait::Long,
            _ if expected.any_reply && self.decoder.pending_may_be_reply() => Wait::Long,
            wait => wait,
        };
        self.last_byte?.checked_add(settings.escape_delay.for_wait(wait))
    }

    /// When to stop waiting for the application to take its input, and [read ahead](Self::read_ahead).
    #[inline]
    pub(crate) fn catch_up_deadline(&self) -> Option<Instant> {
        self.queue.catch_up_deadline()
    }

    pub(crate) fn read_ahead(&mut self) {
        self.queue.read_ahead();
    }

    pub(crate) fn request_mode(&mut self, mode: InputMode, now: Instant) -> Result<()> {
        self.line.request_mode(mode, now)
    }

    pub(crate) fn set_line(
        &mut self,
        line: LineSettings,
        now: Instant,
        settings: &Settings,
        listener: &mut impl Listener,
    ) {
        // Leaving cooked mode hands over the unfinished line, which the old settings still apply to.
        if let Some(mut discipline) = self.line.take_discipline() {
            discipline
                .set_mode(line.mode, |event| self.on_line_event(event, now, settings, listener));
            self.line.put_discipline(discipline);
        }
        let mask = self.line.byte_mask();
        self.line.set(line);
        if mask != self.line.byte_mask() {
            self.decode_queue_again();
        }
    }

    /// Keeps a byte stream's line discipline from holding back the last replies.
    pub(crate) fn let_replies_through(
        &mut self,
        now: Instant,
        settings: &Settings,
        listener: &mut impl Listener,
    ) {
        if !self.line.has_device() {
            self.set_line(
                LineSettings { mode: LineMode::Raw, ..self.line() },
                now,
                settings,
                listener,
            );
        }
    }

    /// Takes a signal that the device has sent. Returns whether it flushed its queues for that.
    pub(crate) fn on_signal(
        &mut self,
        signal: Signal,
        lifecycle: &Lifecycle,
        settings: &Settings,
    ) -> bool {
        // In raw mode it cannot have come from the keyboard.
        let has_flushed = lifecycle.is_active()
            && self.line().mode != LineMode::Raw
            && self.line.flushes_on_signal();
        if has_flushed {
            self.discard_typeahead(false, true);
        }
        if signal == Signal::Interrupt && settings.interrupt_as_event {
            self.queue.push_interrupt();
        }
        has_flushed
    }

    pub(crate) fn on_typed_signal(&mut self, signal: Signal, settings: &Settings) {
        self.sorted.on_typed_signal(signal, &mut self.queue, settings);
    }

    pub(crate) fn take_signal(&mut self) -> Option<Signal> {
        self.sorted.signal.take()
    }

    /// `is_own` says that the application changed the size itself.
    pub(crate) fn push_resize(&mut self, is_own: bool) {
        let is_first = self.queue.push_resize();
        self.is_resize_own = is_own && (is_first || self.is_resize_own);
    }

    /// Queues input that another terminal has decoded.
    pub(crate) fn push_decoded(&mut self, event: Event, now: Instant) {
        self.sorted.last_activity = Some(now);
        match event {
            Event::Interrupt => self.queue.push_interrupt(),
            event => self.queue.push_decoded(event),
        }
    }

    pub(crate) fn push_news(&mut self, event: Event) {
        match event {
            Event::Theme(theme) => self.queue.push_theme(theme),
            event => self.queue.push_attachment_change(event),
        }
    }

    /// Throws away what was typed and decoded. News of a resize or an interrupt stays.
    pub(crate) fn discard_queue(&mut self) {
        self.pushed_back = Vec::new();
        self.passed_over.retain(|event| !matches!(event, Event::Mouse(_)));
        self.queue.discard();
    }

    pub(crate) fn end(&mut self) {
        self.has_ended = true;
        self.line.set_output_stopped(false);
    }

    pub(crate) fn disconnect(
        &mut self,
        now: Instant,
        settings: &Settings,
        listener: &mut impl Listener,
    ) {
        // Half a paste is text that the user sent. Half a sequence would become wrong keys.
        if self.is_in_paste() {
            self.expire(now, settings, listener);
        }
        self.decoder.expire(|_, _| {});
        self.line.set_output_stopped(false);
        self.push_news(Event::Detached);
    }

    /// Reads another terminal from now on. The application's own key definitions stay.
    pub(crate) fn connect(&mut self, config: &Config) {
        let keymap = self.decoder.keymap().rebased(&self.entry_keymap, &config.keymap);
        self.entry_keymap = config.keymap.clone();
        self.decoder = new_decoder(keymap, config);
        self.line.connect(config);
        self.push_news(Event::Resumed);
    }

    fn on_line_event(
        &mut self,
        event: LineEvent<'_>,
        now: Instant,
        settings: &Settings,
        listener: &mut impl Listener,
    ) {
        if let LineEvent::Data(bytes) = event {
            return self.decode(bytes, now, settings, listener);
        }
        self.sorted.last_activity = Some(now);
        let signal = match event {
            LineEvent::EndOfFile => {
                let character = self.line.control_char(ControlChar::EndOfFile);
                return self.decode(character.as_slice(), now, settings, listener);
            }
            LineEvent::Stop => return self.line.set_output_stopped(true),
            LineEvent::Start => return self.line.set_output_stopped(false),
            LineEvent::Interrupt => Signal::Interrupt,
            LineEvent::Quit => Signal::Quit,
            LineEvent::Suspend => Signal::Suspend,
            _ => return,
        };
        if self.line.flushes_on_signal() {
            self.discard_typeahead(false, listener.queries().are_in_flight());
        }
        self.line.set_output_stopped(false);
        self.sorted.on_typed_signal(signal, &mut self.queue, settings);
    }

    fn decode(
        &mut self,
        bytes: &[u8],
        now: Instant,
        settings: &Settings,
        listener: &mut impl Listener,
    ) {
        let as_typed: Vec<u8>;
        let bytes = if self.line().mode == LineMode::Cooked {
            // The line has turned Return into LF, and it should still read as Enter.
            as_typed = bytes.iter().map(|&byte| if byte == b'\n' { b'\r' } else { byte }).collect();
            &as_typed
        } else {
            bytes
        };
        if self.last_byte.is_some_and(|last| now >= last + EscapeDelay::PASTE_PAUSE) {
            self.decoder.note_pause();
        }
        let mut rest = bytes;
        loop {
            // Presses of Esc that a slow link has run together are no Alt for the key after them.
            let end = self.has_escape_timer(settings).then(|| end_of_escapes(rest)).flatten();
            let (part, after) = rest.split_at(end.unwrap_or(rest.len()));
            if self.sort(now, settings, listener, |decoder, sorter| decoder.feed_to(part, sorter)) {
                self.last_byte = Some(now);
            }
            if after.is_empty() {
                return;
            }
            self.decoder.end_burst();
            rest = after;
        }
    }

    fn sort<L: Listener, T>(
        &mut self,
        now: Instant,
        settings: &Settings,
        listener: &mut L,
        decode: impl FnOnce(&mut Decoder, &mut Sorter<'_, L>) -> T,
    ) -> T {
        self.decoder.set_cursor_reports_due(listener.queries().cursor_reports_due());
        self.decoder.set_reply_limit(listener.queries().reply_limit());
        let Self { line, queue, sorted, decoder, .. } = self;
        let mut sorter = Sorter::new(line, queue, sorted, settings, listener, now);
        let result = decode(decoder, &mut sorter);
        let found = sorter.finish();
        if found.has_flushed {
            self.pushed_back.clear();
        }
        self.is_resize_own &= !found.has_resize;
        self.queue.end_read(now);
        result
    }

    /// Throws away all that was typed. With `awaits_rest`, the rest of an unfinished key goes too
    /// when it comes. Without, it is known to be lost, and only a reply may yet be finished.
    fn discard_typeahead(&mut self, awaits_rest: bool, is_reply_due: bool) {
        self.discard_queue();
        self.line.discard();
        let goes_on = awaits_rest
            || self.is_in_paste()
            || is_reply_due && self.decoder.pending_may_be_reply();
        self.decoder.discard();
        if !goes_on {
            self.decoder.expire(|_, _| {});
        }
    }

    fn decode_queue_again(&mut self) {
        let mut decoder = Decoder::new(self.decoder.keymap().clone());
        decoder.set_encoding(self.decoder.encoding());
        decoder.set_keystrokes(true);
        self.queue.set_decoding(decoder, self.line.byte_mask());
    }

    #[inline]
    fn has_escape_timer(&self, settings: &Settings) -> bool {
        self.options.escape_timer.unwrap_or(settings.escape_timer)
    }
}

/// What output depends on.
impl Inbound {
    /// Whether the terminal is ever read.
    #[inline]
    pub(crate) fn reads(&self) -> bool {
        self.policy != ReadPolicy::Never
    }

    #[inline]
    pub(crate) fn line(&self) -> LineSettings {
        self.line.settings()
    }

    #[inline]
    pub(crate) fn mode(&self) -> InputMode {
        self.line.mode()
    }

    /// Whether the line is in cooked mode or about to be, so that a reply would land in a line.
    #[inline]
    pub(crate) fn is_cooked(&self) -> bool {
        self.mode() == InputMode::Cooked || self.line().mode == LineMode::Cooked
    }

    /// Since when a change to cooked mode has been waiting for replies.
    #[inline]
    pub(crate) fn cooked_wanted_since(&self) -> Option<Instant> {
        self.line.cooked_wanted_since()
    }

    /// Whether a reply would be seen as it arrives.
    #[inline]
    pub(crate) fn hears_replies(&self) -> bool {
        !(self.is_cooked() || self.queue.is_paused() || self.has_ended)
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether the stop character holds output up. While the queue is full, the start character
    /// could not be read, and an application that flushes before it reads would wait for ever.
    #[inline]
    pub(crate) fn stops_output(&self) -> bool {
        self.line.is_output_stopped() && !self.queue.is_paused()
    }

    /// Whether input is waiting to be read.
    #[inline]
    pub(crate) fn is_waiting(&self) -> bool {
        !self.queue.is_empty() || !self.pushed_back.is_empty()
    }

    /// Whether a sequence or a paste has begun and not ended.
    #[inline]
    pub(crate) fn is_unfinished(&self) -> bool {
        self.decoder.pending().is_some()
    }

    pub(crate) fn is_in_paste(&self) -> bool {
        self.decoder.pending() == Some(Wait::Paste)
    }

    pub(crate) fn is_mouse_in_use(&self, now: Instant) -> bool {
        self.sorted.last_mouse.is_some_and(|last| now < last + MOUSE_REST)
    }

    #[inline]
    pub(crate) fn uses_keypad(&self, settings: &Settings) -> bool {
        self.options.keypad.unwrap_or(settings.keypad)
    }

    /// How many events the application has taken.
    #[inline]
    pub(crate) fn delivered(&self) -> u64 {
        self.delivered
    }

    #[inline]
    pub(crate) fn delivery_state(&self) -> impl PartialEq + use<> {
        (self.is_waiting(), self.queue.is_paused(), self.passed_over.is_empty(), self.options)
    }
}

/// Where the first run of two or more ESCs ends.
fn end_of_escapes(bytes: &[u8]) -> Option<usize> {
    let start = memchr::memmem::find(bytes, b"\x1b\x1b")?;
    Some(start + bytes[start..].iter().take_while(|&&byte| byte == 0x1b).count())
}

fn new_decoder(keymap: Keymap, config: &Config) -> Decoder {
    let mut decoder = Decoder::new(keymap);
    decoder.set_encoding(config.profile.encoding());
    decoder.set_keystrokes(true);
    decoder
}
