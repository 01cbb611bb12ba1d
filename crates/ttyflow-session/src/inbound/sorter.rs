//! Sorts the decoder's tokens into input, replies, resizes and signals.

use std::time::Instant;

use ttyflow_input::{ControlChar, Event, Key, KeyKind, LineMode, Reply, Sink, Token};

use super::Listener;
use super::handover::LateInput;
use super::line::Line;
use super::queue::Queue;
use crate::settings::{Keyboard, Settings, Signal};

/// What sorting leaves behind, apart from the queue.
#[derive(Debug, Default)]
pub(super) struct Sorted {
    /// A signal that was typed in a form which no tty has acted on.
    pub(super) signal: Option<Signal>,
    /// When the last key, mouse event or paste arrived.
    pub(super) last_activity: Option<Instant>,
    pub(super) last_mouse: Option<Instant>,
    /// Set while a device is being left.
    pub(super) late: Option<LateInput>,
}

impl Sorted {
    pub(super) fn on_typed_signal(
        &mut self,
        signal: Signal,
        queue: &mut Queue,
        settings: &Settings,
    ) {
        if signal == Signal::Interrupt && settings.interrupt_as_event {
            queue.push_interrupt();
        } else if signal != Signal::Suspend || self.signal.is_none() {
            self.signal = Some(signal);
        }
    }
}

/// What one read held.
#[derive(Default)]
pub(super) struct Found {
    has_key: bool,
    pub(super) has_resize: bool,
    /// Whether a signal's key has discarded the queue.
    pub(super) has_flushed: bool,
}

pub(super) struct Sorter<'a, L> {
    line: &'a Line,
    queue: &'a mut Queue,
    sorted: &'a mut Sorted,
    settings: &'a Settings,
    listener: &'a mut L,
    now: Instant,
    /// The suspend character, if the device passes it on.
    suspend_byte: Option<u8>,
    found: Found,
}

impl<'a, L: Listener> Sorter<'a, L> {
    pub(super) fn new(
        line: &'a Line,
        queue: &'a mut Queue,
        sorted: &'a mut Sorted,
        settings: &'a Settings,
        listener: &'a mut L,
        now: Instant,
    ) -> Self {
        let suspend_byte =
            signal_byte(line, ControlChar::Suspend).filter(|_| line.intercepts_suspend());
        Self { line, queue, sorted, settings, listener, now, suspend_byte, found: Found::default() }
    }

    pub(super) fn finish(self) -> Found {
        if self.found.has_key {
            self.sorted.last_activity = Some(self.now);
            self.listener.on_keys();
        }
        self.found
    }

    #[inline(never)]
    fn sort(&mut self, token: Token, source: &[u8]) {
        match token {
            Token::Event(event) => match event.key() {
                Some(key) => {
                    self.found.has_key = true;
                    self.sort_key(key, event, source);
                }
                None => self.sort_event(event, source),
            },
            Token::Reply(reply) => self.sort_reply(reply, source),
            _ => {}
        }
    }

    /// Takes a key that may ask for a signal. An enhanced keyboard sends those past the tty.
    fn sort_key(&mut self, key: Key, event: Event, source: &[u8]) {
        let is_release = key.kind() == KeyKind::Release;
        let pressed = key.with_kind(KeyKind::Press);
        let is_for =
            |role| signal_byte(self.line, role).is_some_and(|it| pressed == char::from(it));
        let may_signal = !is_release && (source.len() != 1 || Some(source[0]) == self.suspend_byte);
        let signal = Signal::BY_ROLE.into_iter().find(|&(role, _)| may_signal && is_for(role));
        match signal {
            Some((_, signal)) => {
                if self.line.flushes_on_signal() {
                    self.queue.discard();
                    self.found.has_flushed = true;
                }
                self.sorted.on_typed_signal(signal, self.queue, self.settings);
            }
            None if is_release && self.settings.keyboard != Keyboard::WithReleases => {}
            None => return self.push_typed(event, source),
        }
        self.queue.end_burst();
    }

    fn push_typed(&mut self, event: Event, source: &[u8]) {
        let is_release = event.key().is_some_and(|key| key.kind() == KeyKind::Release);
        match &mut self.sorted.late {
            Some(late) if !is_release => {
                self.queue.end_burst();
                late.push(event, source, self.queue);
            }
            _ => self.queue.push(Token::Event(event), source),
        }
    }

    fn sort_reply(&mut self, reply: Reply, source: &[u8]) {
        self.queue.end_burst();
        if let Reply::Resize { size, pixels, .. } = reply {
            if self.listener.on_resize(size, pixels) {
                self.queue.push_resize();
                self.found.has_resize = true;
            }
        } else if !self.listener.on_reply(&reply, source) && reply.may_be_key() {
            self.found.has_key = true;
            self.queue.push(Token::Reply(reply), source);
        }
    }

    fn sort_event(&mut self, mut event: Event, source: &[u8]) {
        match &mut event {
            // Its size came as a reply, just before.
            Event::Resize(_) => return,
            Event::Mouse(mouse) => {
                *mouse = self.listener.locate(*mouse);
                self.sorted.last_mouse = Some(self.now);
                self.sorted.last_activity = Some(self.now);
            }
            Event::FocusIn | Event::FocusOut => {
                if event == Event::FocusIn {
                    self.listener.on_focus();
                }
                // The focus may be reported only so that the theme can be followed.
                if self.settings.theme_events && !self.settings.focus_events {
                    return self.queue.end_burst();
                }
            }
            _ => {
                self.sorted.last_activity = Some(self.now);
                if matches!(event, Event::Paste(_)) {
                    return self.push_typed(event, source);
                }
            }
        }
        self.queue.push(Token::Event(event), source);
    }
}

impl<L: Listener> Sink for Sorter<'_, L> {
    #[inline(always)]
    fn token(&mut self, token: Token, source: &[u8]) {
        match (token, source) {
            // Nearly every key of a burst is one byte, or text, and needs no second look.
            (token @ Token::Event(Event::Key(_)), &[byte] | &[byte @ 0xc0..=0xff, ..])
                if Some(byte) != self.suspend_byte && self.sorted.late.is_none() =>
            {
                self.found.has_key = true;
                self.queue.push(token, source);
                // Decoded again, a lone ESC must not join the next key.
                if byte == 0x1b {
                    self.queue.end_burst();
                }
            }
            (token, _) => self.sort(token, source),
        }
    }

    fn awaits_replies(&self) -> bool {
        self.listener.queries().are_in_flight()
    }

    fn awaits(&self, reply: &Reply) -> bool {
        self.listener.queries().awaits(reply)
    }
}

#[inline]
pub(super) fn signal_byte(line: &Line, role: ControlChar) -> Option<u8> {
    line.control_char(role).filter(|byte| line.settings().mode != LineMode::Raw && byte.is_ascii())
}
