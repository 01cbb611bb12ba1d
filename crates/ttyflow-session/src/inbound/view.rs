//! Hands queued input to the application, under the settings of the moment.

use std::task::Poll;
use std::time::{Duration, Instant};

use ttyflow_input::{Event, Key, KeyKind, Keymap, LineMode};

use super::queue::Queue;
use super::sorter::signal_byte;
use super::{Inbound, ReadPolicy, handover};
use crate::error::{Error, Result};
use crate::lifecycle::Lifecycle;
use crate::outbound::Scene;
use crate::settings::{InputMode, Keyboard, LineSettings, Settings, Signal};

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

    /// How long to wait for the rest of a paste before the terminal is left, if at all. The next
    /// program would take it for typing, and a shell would run each line.
    pub fn wait_for_end_of_paste(&self, now: Instant) -> Option<Duration> {
        /// After so long a pause, the rest is no longer waited for.
        const LONGEST_PAUSE: Duration = Duration::from_millis(500);

        let inbound = &*self.inbound;
        if inbound.queue.is_full() {
            return None;
        } else if inbound.is_in_paste() {
            return Some(LONGEST_PAUSE);
        }
        // More than a tty holds is a paste too, though the terminal has not said so.
        let ahead = if self.is_read_on_demand() { 0 } else { inbound.queue.length() };
        let is_flood = ahead + inbound.sorted.late.as_ref()?.length() > handover::MAX_BYTES;
        let time_left = (inbound.sorted.last_activity? + LONGEST_PAUSE).checked_duration_since(now);
        time_left.filter(|_| is_flood)
    }

    /// Keeps keys and pastes out of the queue from now on, because the device is being left. Reading
    /// its last replies also takes what was typed for the next program.
    pub fn hold_late_input(&mut self) {
        self.inbound.sorted.late.get_or_insert_default();
    }

    /// The bytes of the input that waits and then of the late input, as the next program expects them.
    /// `None` if a tty could not take them all: they are too many, or one is a signal to it.
    pub fn for_next_program(&self) -> Option<Vec<u8>> {
        let Inbound { pushed_back, queue, sorted, decoder, line, .. } = &*self.inbound;
        let as_typed = |(event, source)| handover::as_typed(event, source, decoder.encoding());
        let pushed_back: Vec<Event> = pushed_back.iter().rev().map(|&key| key.into()).collect();
        let mut bytes = Vec::new();
        // With crossterm, what it has read stays the application's.
        if !self.is_read_on_demand() {
            let pushed_back = pushed_back.iter().map(|event| (event, &[][..]));
            bytes.extend(pushed_back.chain(queue.events()?).flat_map(as_typed));
        }
        if let Some(late) = &sorted.late {
            bytes.extend(late.events()?.flat_map(as_typed));
        }
        let signals = Signal::BY_ROLE.map(|(role, _)| signal_byte(line, role));
        let has_signal = bytes.iter().any(|&byte| signals.contains(&Some(byte)));
        (bytes.len() <= handover::MAX_BYTES && !has_signal).then_some(bytes)
    }

    /// Says that the next program has been given [its input](Self::for_next_program).
    pub fn drop_handed_over(&mut self) {
        self.drop_late_input();
        if !self.is_read_on_demand() {
            self.inbound.pushed_back.clear();
            self.inbound.queue.discard();
        }
    }

    /// Ends [`hold_late_input`](Self::hold_late_input), and throws away what was held.
    pub fn drop_late_input(&mut self) {
        self.inbound.sorted.late = None;
    }

    /// Ends [`hold_late_input`](Self::hold_late_input), and queues what was held.
    pub fn reclaim_late_input(&mut self) {
        if let Some(mut late) = self.inbound.sorted.late.take() {
            late.move_to(&mut self.inbound.queue);
        }
    }

    /// Whether the terminal is read only while the application asks, as in passthrough.
    pub fn is_read_on_demand(&self) -> bool {
        matches!(self.inbound.policy, ReadPolicy::OnDemand { .. })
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
