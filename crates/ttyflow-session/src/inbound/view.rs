//! Hands queued input to the application, under the settings of the moment.

use std::task::Poll;
use std::time::Instant;

use ttyflow_input::{Encoder, Event, Key, KeyKind, Keymap, LineMode};

use super::queue::Queue;
use super::sorter::signal_byte;
use super::{Inbound, ReadPolicy};
use crate::error::{Error, Result};
use crate::lifecycle::Lifecycle;
use crate::outbound::Scene;
use crate::settings::{InputMode, Keyboard, LineSettings, Settings, Signal};

/// A tty holds 4,095 bytes on Linux, and the keys that come late must fit too.
const MAX_TYPED_AHEAD: usize = 3000;

const MAX_PUSHED_BACK: usize = 256;

/// Beyond this, a stream of events that is never read loses the oldest that were kept for it.
const MAX_PASSED_OVER: usize = 4096;

/// How one reader takes input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    /// Whether a function key is one key, in place of the terminal's setting.
    pub keypad: Option<bool>,
    /// Whether a begun sequence is given up after a time, in place of the terminal's setting.
    pub escape_timer: Option<bool>,
    /// Whether a key comes as [`Event::Keystroke`] where the terminal said more about it.
    pub keystrokes: bool,
    /// Whether a reader of keys passes over a resize that a change of the screen mode caused.
    pub skips_own_resize: bool,
}

/// A key, and how it came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKey {
    /// It was pressed, or pasted where the terminal did not say so.
    Typed(Key),
    /// It is a character of a bracketed paste.
    Pasted(Key),
}

/// What was typed on a terminal that closed before reading it, for the next one on that device.
#[derive(Debug)]
pub struct UnreadInput(Queue);

/// The input that waits to be read, from [`Session::input`](crate::Session::input).
#[derive(Debug)]
pub struct InputView<'a> {
    inbound: &'a mut Inbound,
    /// What is drawn just after a key is taken counts as its echo.
    scene: &'a mut Scene,
    lifecycle: &'a Lifecycle,
    settings: &'a Settings,
}

impl<'a> InputView<'a> {
    #[inline]
    pub(crate) fn new(
        inbound: &'a mut Inbound,
        scene: &'a mut Scene,
        lifecycle: &'a Lifecycle,
        settings: &'a Settings,
    ) -> Self {
        Self { inbound, scene, lifecycle, settings }
    }

    /// Takes the next event. `None` is the end of input.
    #[inline]
    pub fn poll_event(&mut self, options: ReadOptions) -> Poll<Option<Event>> {
        self.deliver(options, |this| {
            match this.inbound.passed_over.pop_front().or_else(|| this.take_event())? {
                Event::Resize(_) => Some(Event::Resize(this.scene.layout().area().size())),
                event => Some(event),
            }
        })
    }

    /// Takes the next key, with a paste spelled out. Other events are passed over, and with
    /// `keeps_others` they wait for [`poll_event`](Self::poll_event).
    #[inline]
    pub fn poll_key(&mut self, options: ReadOptions, keeps_others: bool) -> Poll<Option<Key>> {
        self.deliver(options, |this| this.take_key(keeps_others, |key| key, |key| key))
    }

    /// Does [`poll_key`](Self::poll_key), and tells a paste from typing.
    pub fn poll_line_key(
        &mut self,
        options: ReadOptions,
        keeps_others: bool,
    ) -> Poll<Option<LineKey>> {
        self.deliver(options, |this| this.take_key(keeps_others, LineKey::Typed, LineKey::Pasted))
    }

    /// Whether a reader of keys that found nothing should look again.
    #[inline]
    pub fn has_keys_or_end(&self) -> bool {
        self.inbound.is_waiting() || self.inbound.has_ended || self.lifecycle.is_closing()
    }

    /// Whether a reader of events that found nothing should look again.
    #[inline]
    pub fn has_events_or_end(&self) -> bool {
        self.has_keys_or_end() || !self.inbound.passed_over.is_empty()
    }

    /// Pushes a key on to the head of the queue.
    ///
    /// # Errors
    ///
    /// 256 keys have been pushed back already.
    pub fn unread(&mut self, key: Key) -> Result<()> {
        if self.inbound.pushed_back.len() == MAX_PUSHED_BACK {
            return Err(Error::buffer_full("at most 256 keys can be pushed back"));
        }
        self.inbound.pushed_back.push(key);
        Ok(())
    }

    /// Queues news of a resize, for a reader that took it and had no use for it.
    pub fn unread_resize(&mut self) {
        self.inbound.push_resize(false);
    }

    /// Throws away what was typed. The driver first hands over all that can be read.
    pub fn discard(&mut self) {
        // With no timer, half a sequence could be hours old, and would swallow the next key.
        self.inbound.discard_typeahead(self.inbound.has_escape_timer(self.settings), false);
    }

    /// The input mode that was last asked for.
    pub fn mode(&self) -> InputMode {
        self.inbound.mode()
    }

    /// What the line does to input.
    pub fn line(&self) -> LineSettings {
        self.inbound.line()
    }

    /// The keys that the decoder knows.
    pub fn keymap(&self) -> &Keymap {
        self.inbound.decoder.keymap()
    }

    /// Changes the keymap, also for input that is waiting.
    pub fn change_keymap<T>(&mut self, change: impl FnOnce(&mut Keymap) -> T) -> T {
        let result = change(self.inbound.decoder.keymap_mut());
        self.inbound.decode_queue_again();
        result
    }

    /// Says whether anybody is waiting for the input of a passthrough terminal.
    pub fn set_wanted(&mut self, on: bool) {
        if let ReadPolicy::OnDemand { is_wanted } = &mut self.inbound.policy {
            *is_wanted = on;
        }
    }

    /// When the user last pressed a key, used the mouse or pasted.
    pub fn last_activity(&self) -> Option<Instant> {
        self.inbound.sorted.last_activity
    }

    /// Takes a signal that was typed in a form which the device does not know. The driver raises it.
    pub fn take_signal(&mut self) -> Option<Signal> {
        self.inbound.take_signal()
    }

    /// Whether the rest of a paste has to be read before the terminal is left. The next program
    /// would take it for typing, and a shell would run each line.
    pub fn awaits_end_of_paste(&self) -> bool {
        self.inbound.is_in_paste() && !self.inbound.queue.is_full()
    }

    /// Keeps keys out of the queue from now on, because the device is being left. Reading its last
    /// replies also takes the keys that were typed for the next program.
    pub fn hold_late_keys(&mut self) {
        self.inbound.sorted.late_keys.get_or_insert_default();
    }

    /// The keys that wait to be read, if a tty could pass them on to another program. It cannot
    /// take very many, or one that is a signal to it. Nor is a paste passed on, which a shell would run.
    pub fn typed_ahead(&self) -> Vec<Key> {
        let signals = Signal::BY_ROLE.map(|(role, _)| signal_byte(&self.inbound.line, role));
        let is_signal = |key: &Key| {
            Encoder::default().key(*key).into_iter().any(|byte| signals.contains(&Some(byte)))
        };
        let pushed_back = self.inbound.pushed_back.iter().rev().copied();
        let queued = self.inbound.queue.keys(MAX_TYPED_AHEAD);
        let keys = queued.map(|queued| pushed_back.chain(queued).collect::<Vec<_>>());
        keys.filter(|keys| !keys.iter().any(is_signal)).unwrap_or_default()
    }

    /// Says that those keys have been given to another program.
    pub fn drop_typed_ahead(&mut self) {
        self.inbound.pushed_back.clear();
        self.inbound.queue.discard();
    }

    /// Whether the terminal is read only while the application asks, as in passthrough.
    pub fn is_read_on_demand(&self) -> bool {
        matches!(self.inbound.policy, ReadPolicy::OnDemand { .. })
    }

    /// Whether any keys have been held.
    pub fn has_late_keys(&self) -> bool {
        self.inbound.sorted.late_keys.as_ref().is_some_and(|keys| !keys.is_empty())
    }

    /// Ends [`hold_late_keys`](Self::hold_late_keys), and returns the keys that were held.
    pub fn take_late_keys(&mut self) -> Vec<Key> {
        self.inbound.sorted.late_keys.take().unwrap_or_default()
    }

    /// Takes what was typed and never read, when the terminal closes.
    pub fn take_unread(&mut self) -> Option<UnreadInput> {
        let typed = self.inbound.queue.take_typed();
        (!typed.is_empty()).then_some(UnreadInput(typed))
    }

    /// Says that the application has been told that the terminal is closing.
    pub fn note_end_delivered(&mut self) {
        self.inbound.has_delivered_end = true;
    }

    /// Whether the application has been told that the terminal is closing.
    pub fn has_delivered_end(&self) -> bool {
        self.inbound.has_delivered_end
    }

    /// Starts the queue with what an earlier terminal on the same device left.
    pub fn put_unread(&mut self, unread: UnreadInput) {
        self.inbound.queue.start_with(unread.0);
        self.inbound.decode_queue_again();
    }

    #[inline]
    fn deliver<T>(
        &mut self,
        options: ReadOptions,
        take: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Poll<Option<T>> {
        if self.lifecycle.is_closing() {
            self.note_end_delivered();
            return Poll::Ready(None);
        }
        self.inbound.options = options;
        match take(self) {
            Some(item) => {
                self.scene.expect_echo();
                Poll::Ready(Some(item))
            }
            None if self.inbound.has_ended => Poll::Ready(None),
            None => Poll::Pending,
        }
    }

    #[inline(always)]
    fn take_event(&mut self) -> Option<Event> {
        let keypad = self.inbound.uses_keypad(self.settings);
        let event = match self.inbound.pushed_back.pop() {
            Some(key) => key.into(),
            None => match self.inbound.queue.pop(keypad)? {
                Event::Key(key) => self.adjust(key).into(),
                Event::Keystroke(stroke) => match self.adjust(stroke.key()) {
                    key if self.inbound.options.keystrokes && key == stroke.key() => {
                        Event::Keystroke(stroke)
                    }
                    key => key.into(),
                },
                event => event,
            },
        };
        self.inbound.delivered += 1;
        Some(event)
    }

    #[inline]
    fn take_key<T>(
        &mut self,
        keeps_others: bool,
        typed: impl Fn(Key) -> T,
        pasted: impl Fn(Key) -> T,
    ) -> Option<T> {
        let keypad = self.inbound.uses_keypad(self.settings);
        if keypad
            && self.inbound.pushed_back.is_empty()
            && let Some(key) = self.inbound.queue.pop_key()
        {
            self.inbound.delivered += 1;
            return Some(typed(self.adjust(key)));
        }
        loop {
            if self.inbound.pushed_back.is_empty()
                && let Some(character) = self.inbound.queue.pop_pasted_char(keypad)
            {
                self.inbound.delivered += 1;
                return Some(pasted(self.adjust(Key::char(character))));
            }
            let skips_resize = self.inbound.is_resize_own && self.inbound.options.skips_own_resize;
            match self.take_event()? {
                Event::Key(key) => return Some(typed(key)),
                Event::Resize(_) if !skips_resize => return Some(typed(Key::RESIZE)),
                Event::Interrupt => return Some(typed(Key::ctrl('c'))),
                // The last piece of a paste may be empty.
                Event::Paste(_) => {}
                event if keeps_others => {
                    let passed_over = &mut self.inbound.passed_over;
                    if passed_over.len() == MAX_PASSED_OVER {
                        passed_over.pop_front();
                    }
                    passed_over.push_back(event);
                }
                _ => {}
            }
        }
    }

    /// What the settings make of a key at the moment that it is taken.
    #[inline]
    fn adjust(&self, key: Key) -> Key {
        let Settings { translates_newlines, keyboard, .. } = *self.settings;
        if translates_newlines && key == Key::char('\n') && self.line().mode != LineMode::Raw {
            Key::ENTER
        } else if key.kind() == KeyKind::Repeat && keyboard != Keyboard::WithReleases {
            key.with_kind(KeyKind::Press)
        } else {
            key
        }
    }
}
