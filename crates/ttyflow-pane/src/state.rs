//! What a pane and its child's task share.

use std::collections::VecDeque;
use std::process::ExitStatus;
use std::time::Duration;
use std::{io, mem};

use parking_lot::{Mutex, MutexGuard};
use tokio::sync::Notify;
use tokio::time::Instant;
use ttyflow::decode::Encoder;
use ttyflow::{
    ControlChar, ControlChars, Event, Key, KeyKind, Keystroke, Mouse, MouseKind, MouseTracking,
    Result,
};
use ttyflow_emulator::{Emulator, Output};

use crate::event::Throttle;
use crate::input::InputQueue;
use crate::typeahead::Typeahead;
use crate::{ClipboardAccess, PaneEvent};

/// A synchronized update that takes longer is shown as it is, since its child may have died in it.
const UPDATE_TIMEOUT: Duration = Duration::from_secs(1);
/// How many rows one step of the wheel scrolls.
const WHEEL_ROWS: usize = 3;

#[derive(Debug)]
pub(crate) struct Shared {
    state: Mutex<State>,
    /// Wakes the application after any change.
    pub(crate) for_application: Notify,
    /// Wakes the child's task when it may have something to do.
    pub(crate) for_child: Notify,
}

impl Shared {
    pub(crate) fn new(state: State) -> Self {
        Self { state: state.into(), for_application: Notify::new(), for_child: Notify::new() }
    }

    /// For changes that nobody waits for.
    pub(crate) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock()
    }

    /// Makes a change for the application, and wakes whoever waits.
    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut self.lock());
        self.for_child.notify_waiters();
        self.for_application.notify_waiters();
        result
    }

    pub(crate) fn feed(&self, output: &[u8]) {
        let has_replied = self.lock().feed(output);
        if has_replied {
            self.for_child.notify_waiters();
        }
        self.for_application.notify_waiters();
    }

    /// Waits until `check` gives something. It is tried again whenever `waker` is notified.
    pub(crate) async fn wait_for<T>(
        &self,
        waker: &Notify,
        check: impl Fn(&State) -> Option<T>,
    ) -> T {
        loop {
            let woken = waker.notified();
            if let Some(found) = check(&self.lock()) {
                return found;
            }
            woken.await;
        }
    }
}

/// When to look for an event again.
pub(crate) enum Retry {
    /// At this time and no sooner.
    At(Instant),
    /// After the next change, or at this time.
    OnChange(Option<Instant>),
}

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) emulator: Emulator,
    pub(crate) input: InputQueue,
    pub(crate) typeahead: Typeahead,
    clipboard: ClipboardAccess,
    /// Those that the child's pty starts with.
    pub(crate) control_chars: ControlChars,
    /// Whether the child's output is left unread for now.
    pub(crate) is_paused: bool,
    pub(crate) is_hung_up: bool,
    pub(crate) exit: Option<io::Result<ExitStatus>>,
    /// What has happened since the last report. Each kind of event is here at most once.
    unreported: Vec<PaneEvent>,
    /// What is left of the last report.
    report: VecDeque<PaneEvent>,
    reported_title: String,
    pub(crate) throttle: Throttle,
    /// The synchronized update that is open, and when it is given up.
    update: Option<(u64, Instant)>,
}

impl State {
    pub(crate) fn new(
        emulator: Emulator,
        clipboard: ClipboardAccess,
        control_chars: ControlChars,
    ) -> Self {
        Self {
            emulator,
            input: InputQueue::default(),
            typeahead: Typeahead::default(),
            clipboard,
            control_chars,
            is_paused: false,
            is_hung_up: false,
            exit: None,
            unreported: Vec::new(),
            report: VecDeque::new(),
            reported_title: String::new(),
            throttle: Throttle::default(),
            update: None,
        }
    }

    /// Returns whether the output had a query.
    fn feed(&mut self, output: &[u8]) -> bool {
        let mut has_replied = false;
        for request in self.emulator.feed(output) {
            let event = match (request, self.clipboard) {
                (Output::Reply(reply), _) => {
                    self.input.push_reply(&reply);
                    has_replied = true;
                    continue;
                }
                (Output::Bell, _) => PaneEvent::Bell,
                (Output::Copy(text), ClipboardAccess::Copy | ClipboardAccess::CopyAndPaste) => {
                    PaneEvent::Copy(text)
                }
                (Output::PasteRequest, ClipboardAccess::CopyAndPaste) => PaneEvent::PasteRequest,
                _ => continue,
            };
            merge(&mut self.unreported, event);
        }
        self.update = self.emulator.open_update().map(|number| {
            let same = self.update.filter(|update| update.0 == number);
            same.unwrap_or_else(|| (number, Instant::now() + UPDATE_TIMEOUT))
        });
        self.mark_changed();
        has_replied
    }

    pub(crate) fn mark_changed(&mut self) {
        merge(&mut self.unreported, PaneEvent::Changed);
    }

    /// `unread` is the input that the child has left in its pty.
    pub(crate) fn end(&mut self, exit: io::Result<ExitStatus>, mut unread: Vec<u8>) {
        self.exit = Some(exit);
        unread.extend(self.input.take());
        let mut typeahead = mem::take(&mut self.typeahead);
        typeahead.keep_unread(&unread, |key| self.encode(key.into()));
        self.typeahead = typeahead;
        self.end_update();
        self.throttle.reset();
        self.unreported.push(PaneEvent::Exited);
    }

    pub(crate) fn has_told_exit(&self) -> bool {
        let mut waiting = self.unreported.iter().chain(&self.report);
        self.exit.is_some() && waiting.all(|event| *event != PaneEvent::Exited)
    }

    fn end_update(&mut self) {
        if self.update.take().is_some() {
            self.emulator.end_update();
            self.mark_changed();
        }
    }

    pub(crate) fn poll_event(&mut self, now: Instant) -> Result<PaneEvent, Retry> {
        if self.update.is_some_and(|(_, deadline)| deadline <= now) {
            self.end_update();
        }
        if self.report.is_empty() && !self.unreported.is_empty() {
            self.throttle.pass(now).map_err(Retry::At)?;
            let title = self.emulator.desktop().title.as_deref().unwrap_or_default();
            if title != self.reported_title {
                self.reported_title = title.into();
                self.report.push_back(PaneEvent::Title(title.into()));
            }
            self.report.extend(self.unreported.drain(..));
        }
        self.report.pop_front().ok_or(Retry::OnChange(self.update.map(|(_, deadline)| deadline)))
    }

    pub(crate) fn send(&mut self, event: &Event) -> Result<()> {
        let modes = self.emulator.modes();
        match event {
            Event::Key(key) => self.send_key((*key).into()),
            Event::Keystroke(stroke) => self.send_key(*stroke),
            Event::Interrupt => match self.control_chars.get(ControlChar::Interrupt) {
                Some(byte) => self.send_key(Key::from(char::from(byte)).into()),
                None => Ok(()),
            },
            Event::Paste(chunk) => {
                self.scroll_to(0);
                self.throttle.reset();
                let encoder = self.encoder();
                if self.exit.is_some() { Ok(()) } else { self.input.push_paste(chunk, encoder) }
            }
            Event::Mouse(mouse) => self.send_mouse(*mouse),
            Event::FocusIn => self.write(modes.focus_report(true).as_bytes()),
            Event::FocusOut => self.write(modes.focus_report(false).as_bytes()),
            _ => Ok(()),
        }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() || self.exit.is_some() {
            return Ok(());
        }
        self.throttle.reset();
        self.input.push(bytes)?;
        if bytes == self.control_chars.get(ControlChar::Interrupt).as_slice() {
            self.input.mark_interrupt();
        }
        Ok(())
    }

    fn encoder(&self) -> Encoder {
        self.emulator.modes().configure(Encoder::default())
    }

    fn encode(&self, stroke: Keystroke) -> Vec<u8> {
        let bytes = self.encoder().key(stroke);
        match *bytes {
            [b'\r'] if self.emulator.modes().newline => b"\r\n".into(),
            // The user's Backspace key sends this, unless a keyboard protocol is on.
            [0x7f] if self.control_chars.get(ControlChar::Erase) == Some(0x08) => vec![0x08],
            _ => bytes,
        }
    }

    fn send_key(&mut self, stroke: Keystroke) -> Result<()> {
        let (key, bytes) = (stroke.key(), self.encode(stroke));
        if key.kind() != KeyKind::Release && !bytes.is_empty() {
            self.scroll_to(0);
        }
        self.write(&bytes)?;
        self.typeahead.push(key);
        Ok(())
    }

    fn send_mouse(&mut self, mouse: Mouse) -> Result<()> {
        let (modes, size, at) = (self.emulator.modes(), self.emulator.size(), mouse.position());
        if modes.reports(mouse) {
            // A drag can leave the pane.
            let at = (at.row().min(size.rows() - 1), at.col().min(size.cols() - 1));
            let inside = Mouse::new(mouse.kind(), at, mouse.modifiers());
            return self.write(&self.encoder().mouse(inside));
        }
        let (arrow, rows) = match mouse.kind() {
            MouseKind::ScrollUp => (Key::UP, WHEEL_ROWS as isize),
            MouseKind::ScrollDown => (Key::DOWN, -(WHEEL_ROWS as isize)),
            _ => return Ok(()),
        };
        if self.emulator.is_alternate() && !modes.no_wheel_arrows {
            return self.write(&self.encoder().key(arrow).repeat(WHEEL_ROWS));
        }
        self.scroll(rows);
        Ok(())
    }

    /// What the terminal must report for the child, or for the wheel to scroll the history.
    pub(crate) fn mouse_tracking(&self) -> MouseTracking {
        match self.emulator.modes().mouse {
            // Even with no history, or the terminal would send arrows, and a shell would recall commands.
            MouseTracking::Off if !self.emulator.is_alternate() => MouseTracking::Buttons,
            tracking => tracking,
        }
    }

    pub(crate) fn scroll(&mut self, rows: isize) {
        self.scroll_to(self.emulator.view().scroll_offset().saturating_add_signed(rows));
    }

    fn scroll_to(&mut self, offset: usize) {
        if offset != self.emulator.view().scroll_offset() {
            self.emulator.set_scroll_offset(offset);
            self.throttle.reset();
            self.mark_changed();
        }
    }
}

/// Adds `event` in place of any other of its kind.
fn merge(events: &mut Vec<PaneEvent>, event: PaneEvent) {
    match events.iter_mut().find(|it| mem::discriminant(*it) == mem::discriminant(&event)) {
        Some(earlier) => *earlier = event,
        None => events.push(event),
    }
}
