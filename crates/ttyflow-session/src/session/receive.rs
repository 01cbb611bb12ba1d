//! Takes bytes through the line discipline and the decoder, and sorts what comes out.

use std::io;
use std::time::Instant;

use ttyflow_input::{ControlChar, Event, Key, KeyKind, LineEvent, LineMode, Reply, Token};
use ttyflow_screen::Features;

use super::Session;
use crate::connection::{Connection, pixels_in_resize};
use crate::error::CloseCause;
use crate::input::Input;
use crate::lifecycle::Phase;
use crate::receiver::{Receiver, Sink};
use crate::scene::Scene;
use crate::settings::{Keyboard, Signal};

const SIGNALS: [(ControlChar, Signal); 3] = [
    (ControlChar::Interrupt, Signal::Interrupt),
    (ControlChar::Quit, Signal::Quit),
    (ControlChar::Suspend, Signal::Suspend),
];

/// What the driver is to do about reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputInterest {
    /// Read whatever comes.
    Read,
    /// Read what is there, and then report the end. Output has failed, so no more is to be expected.
    Drain,
    /// Leave the terminal alone for now.
    Pause,
    /// Leave it alone for good.
    Stop,
}

/// Sorts the decoder's tokens into input, replies, resizes and signals.
struct Dispatcher<'a> {
    input: &'a mut Input,
    connection: &'a mut Connection,
    scene: &'a mut Scene,
    now: Instant,
    keeps_releases: bool,
    interrupt_as_event: bool,
    flushes_on_signal: bool,
    theme_events: bool,
    /// Whether the focus is reported only so that the theme can be followed.
    hides_focus: bool,
    /// The keys that ask for a signal. An enhanced keyboard sends them past the line discipline.
    signal_keys: [Option<(Key, Signal)>; 3],
    /// The suspend character, if the device passes it on.
    suspend_byte: Option<u8>,
    found: Found,
}

/// What has to be acted on once the decoder is free again.
#[derive(Default)]
struct Found {
    signal: Option<Signal>,
    has_resize: bool,
    has_reply: bool,
    has_key: bool,
}

impl Sink for Dispatcher<'_> {
    #[inline]
    fn token(&mut self, token: Token, source: &[u8]) {
        match token {
            Token::Event(Event::Key(key)) => {
                self.found.has_key = true;
                match *source {
                    [byte] if Some(byte) != self.suspend_byte => {
                        self.input.queue().push(token, source)
                    }
                    _ => self.dispatch_sequence(key, source),
                }
            }
            Token::Event(Event::Resize(size)) => {
                self.input.queue().end_burst();
                self.connection.graphics_mut().report(size, pixels_in_resize(source));
                if self.scene.resize(size) {
                    self.input.queue().push_resize();
                    self.found.has_resize = true;
                }
            }
            Token::Event(Event::Mouse(mouse)) => {
                let mouse = self.connection.locate(mouse);
                self.input.queue().push(Token::Event(mouse.into()), source);
            }
            Token::Event(Event::FocusIn | Event::FocusOut) => self.dispatch_focus(token, source),
            Token::Reply(reply) => self.dispatch_reply(reply, source),
            token => self.input.queue().push(token, source),
        }
    }

    fn awaits_replies(&self) -> bool {
        self.connection.queries().are_in_flight()
    }

    fn awaits(&self, reply: &Reply, source: &[u8]) -> bool {
        self.connection.queries().is_awaited(reply, source)
    }
}

impl Dispatcher<'_> {
    fn dispatch_sequence(&mut self, key: Key, source: &[u8]) {
        let is_release = key.kind() == KeyKind::Release;
        let pressed = key.with_kind(KeyKind::Press);
        let signal = self.signal_keys.iter().flatten().find(|(known, _)| *known == pressed);
        match signal.filter(|_| !is_release) {
            None if !is_release || self.keeps_releases => {
                return self.input.queue().push(Token::Event(key.into()), source);
            }
            None => {}
            Some(&(_, signal)) => {
                if self.flushes_on_signal {
                    self.input.discard();
                }
                if signal == Signal::Interrupt && self.interrupt_as_event {
                    self.input.queue().push_interrupt();
                } else {
                    self.found.signal = Some(signal);
                }
            }
        }
        self.input.queue().end_burst();
    }

    fn dispatch_focus(&mut self, token: Token, source: &[u8]) {
        let reports_theme = self.connection.profile().has(Features::THEME_REPORTS);
        if token == Token::Event(Event::FocusIn) && !reports_theme {
            self.connection.theme_mut().invalidate();
        }
        if self.hides_focus {
            self.input.queue().end_burst();
        } else {
            self.input.queue().push(token, source);
        }
    }

    fn dispatch_reply(&mut self, reply: Reply, source: &[u8]) {
        let is_answer = self.connection.handle_reply(&reply, source, self.now);
        if self.theme_events
            && let Some(theme) = self.connection.theme_mut().take_news()
        {
            self.input.queue().push_theme(theme);
        }
        if is_answer {
            self.found.has_reply = true;
        } else if reply.may_be_key() {
            return self.input.queue().push(Token::Reply(reply), source);
        }
        self.input.queue().end_burst();
    }
}

impl Session {
    /// Whether the terminal is to be read.
    #[inline]
    pub fn input_interest(&self) -> InputInterest {
        let phase = self.lifecycle.phase();
        // While a device is being restored, whoever restores it reads it.
        let is_ours = phase == Phase::Active || !self.line.has_device && phase != Phase::Detached;
        let is_hopeless = self.has_output_failed && !(is_ours && self.line.reads_input);
        if phase == Phase::Closed || self.input.has_ended() || is_hopeless {
            InputInterest::Stop
        } else if !is_ours || !self.line.reads_input || self.input.is_paused() || !self.may_read() {
            InputInterest::Pause
        } else if self.has_output_failed {
            InputInterest::Drain
        } else {
            InputInterest::Read
        }
    }

    /// Takes bytes from the terminal.
    pub fn handle_input(&mut self, bytes: &[u8], now: Instant) {
        let masked: Vec<u8>;
        let bytes = match self.byte_mask() {
            0xff => bytes,
            mask => {
                masked = bytes.iter().map(|byte| byte & mask).collect();
                &masked
            }
        };
        match self.line.discipline.take() {
            Some(mut discipline) => {
                discipline.feed(bytes, |event| self.handle_line_event(event, now));
                self.line.discipline = Some(discipline);
            }
            None => self.handle_data(bytes, now),
        }
    }

    /// Says that no more input will come: the stream has ended, or reading it failed with `error`.
    pub fn handle_input_end(&mut self, error: Option<io::Error>, now: Instant) {
        self.expire_input(now);
        self.input.end();
        self.line.is_output_stopped = false;
        self.connection.forget_queries();
        self.cause.get_or_insert(error.map_or(CloseCause::HangUp, CloseCause::from_io));
    }

    #[inline]
    pub(super) fn is_reading(&self) -> bool {
        self.input_interest() == InputInterest::Read
    }

    /// Delivers what is unfinished as keys.
    pub(super) fn expire_input(&mut self, now: Instant) {
        self.decode(now, |receiver, dispatcher| receiver.expire(now, dispatcher));
        self.input.queue().end_burst();
    }

    /// Nobody will read it, and a full queue would hide the last replies. A device's input is kept
    /// for the next terminal on it.
    pub(super) fn drop_input_if_closing(&mut self) {
        if self.lifecycle.closing_since().is_some() && !self.line.has_device {
            self.input.discard();
        }
    }

    pub(super) fn handle_line_event(&mut self, event: LineEvent<'_>, now: Instant) {
        let signal = match event {
            LineEvent::Data(bytes) => return self.handle_data(bytes, now),
            LineEvent::EndOfFile => {
                let character = self.line.control_chars.get(ControlChar::EndOfFile);
                return self.handle_data(character.as_slice(), now);
            }
            LineEvent::Stop | LineEvent::Start => {
                return self.line.is_output_stopped = event == LineEvent::Stop;
            }
            LineEvent::Interrupt => Signal::Interrupt,
            LineEvent::Quit => Signal::Quit,
            LineEvent::Suspend => Signal::Suspend,
            _ => return,
        };
        if self.flushes_on_signal() {
            self.discard_typeahead(false);
        }
        self.handle_typed_signal(signal, now);
    }

    fn handle_data(&mut self, bytes: &[u8], now: Instant) {
        let as_typed: Vec<u8>;
        let bytes = if self.line.settings.mode == LineMode::Cooked {
            // The line has turned Return into LF, and it should still read as Enter.
            as_typed = bytes.iter().map(|&byte| if byte == b'\n' { b'\r' } else { byte }).collect();
            &as_typed
        } else {
            bytes
        };
        self.decode(now, |receiver, dispatcher| receiver.feed(bytes, now, dispatcher));
    }

    fn decode(&mut self, now: Instant, run: impl FnOnce(&mut Receiver, &mut Dispatcher<'_>)) {
        let has_signals = self.line.settings.mode != LineMode::Raw;
        let character =
            |role| self.line.control_chars.get(role).filter(|byte| has_signals && byte.is_ascii());
        self.receiver.set_cursor_reports_due(self.connection.queries().cursor_reports_due());
        self.receiver.set_reply_limit(self.connection.reply_limit());
        let mut dispatcher = Dispatcher {
            now,
            theme_events: self.settings.theme_events,
            hides_focus: self.settings.theme_events && !self.settings.focus_events,
            keeps_releases: self.settings.keyboard == Keyboard::WithReleases,
            interrupt_as_event: self.settings.interrupt_as_event,
            flushes_on_signal: self.flushes_on_signal(),
            signal_keys: SIGNALS
                .map(|(role, signal)| Some((Key::char(character(role)?.into()), signal))),
            suspend_byte: character(ControlChar::Suspend).filter(|_| self.line.intercepts_suspend),
            found: Found::default(),
            input: &mut self.input,
            connection: &mut self.connection,
            scene: &mut self.scene,
        };
        run(&mut self.receiver, &mut dispatcher);

        let found = dispatcher.found;
        if found.has_resize {
            self.hold_for_resize(now);
        }
        if found.has_reply {
            // The link may have room now.
            self.output.hold.take_if(|hold| hold.is_for_link());
        }
        if found.has_key {
            self.connection.pacer_mut().on_key(now);
        }
        if let Some(signal) = found.signal {
            self.handle_typed_signal(signal, now);
        }
        self.drop_input_if_closing();
        self.input.queue().end_read(now);
    }
}
