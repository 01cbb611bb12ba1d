//! Runs one viewer: keeps its picture up to date, and deals with what its user does.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use futures::StreamExt;
use ttyflow_session::{Settings, SharedModes};

use super::Ending;
use super::mirror::{Mirror, copy_output_settings, takes_lines};
use crate::driver::{self, ModeChange};
use crate::shared::{Shared, now};
use crate::{
    Error, Event, Events, InputMode, Key, MouseTracking, Paste, PixelSize, Result, Size, Terminal,
};

/// The viewer is not read while so many of its events wait for the source to take them.
const MAX_PENDING: usize = 256;

/// How far one press of an arrow key moves a watcher's view.
const PAN_ROWS: i16 = 2;
const PAN_COLS: i16 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Watch,
    Type,
}

pub(super) async fn run(source: &Arc<Shared>, viewer: &Terminal, access: Access) -> Result<Ending> {
    if Arc::ptr_eq(source, viewer.shared()) {
        return Err(Error::unsupported("a terminal cannot be a viewer of itself"));
    }
    Viewer::new(source, viewer, access).run().await
}

struct Viewer<'a> {
    terminal: &'a Terminal,
    mirror: Mirror,
    access: Access,
    events: Events,
    /// The terminal's own modes, to be put back.
    found: SharedModes,
    /// Whether the source has nobody at it, and so takes its size and its focus from this viewer.
    leads: bool,
    pending: Vec<Event>,
    /// Whether the source has been given a paste, but for its end.
    is_in_paste: bool,
    has_left: bool,
}

impl<'a> Viewer<'a> {
    fn new(source: &Arc<Shared>, terminal: &'a Terminal, access: Access) -> Self {
        let mut session = terminal.shared().lock();
        let found = session.share().modes();
        // Ctrl-C is to end the view, and not the process, which may be the source's too.
        session.change_settings(|settings| settings.interrupt_as_event = true);
        drop(session);
        let is_unattended = source.lock().settings().is_unattended;
        Self {
            terminal,
            mirror: Mirror::new(source),
            access,
            events: terminal.events().with_keystrokes(),
            found,
            leads: access == Access::Type && is_unattended,
            pending: Vec::new(),
            is_in_paste: false,
            has_left: false,
        }
    }

    async fn run(mut self) -> Result<Ending> {
        let shared = self.terminal.shared();
        let mut size = Size::default();
        loop {
            if size != self.terminal.full_size() {
                size = self.terminal.full_size();
                self.mirror.invalidate();
                self.lend_size();
            }
            if let Some(taken) = self.mirror.take(shared) {
                if self.access == Access::Type {
                    self.follow_input_modes(&taken.update.modes).await?;
                }
                self.mirror.show(taken.update, shared)?;
                if taken.is_last {
                    return Ok(Ending::Closed);
                }
            }
            self.hand_over_input();
            if self.has_left && self.pending.is_empty() || shared.lock().lifecycle().is_closing() {
                return Ok(Ending::Left);
            }
            match self.wait(size).await {
                Some(event) => self.on_event(event),
                // A source that never stops changing would otherwise keep the thread.
                None => tokio::task::coop::consume_budget().await,
            }
        }
    }

    /// Waits until there is something to do. `size` is the viewer's when it was last drawn on.
    async fn wait(&mut self, size: Size) -> Option<Event> {
        let Self { terminal, mirror, events, pending, has_left, .. } = self;
        let mut source = pin!(mirror.source().wait_for(|source| {
            let can_hand_over = !pending.is_empty() && source.share().wants_input();
            (can_hand_over || mirror.has_news(source)).then_some(())
        }));
        let mut viewer = pin!(terminal.shared().wait_for(|viewer| {
            let can_print = mirror.has_more_lines() && takes_lines(viewer);
            let is_resized = viewer.layout().terminal_size() != size;
            (can_print || is_resized || viewer.lifecycle().is_closing()).then_some(())
        }));
        let is_full =
            pending.len() >= MAX_PENDING || matches!(pending.last(), Some(Event::Paste(_)));
        poll_fn(|cx| {
            if !(is_full || *has_left)
                && let Poll::Ready(event) = events.poll_next_unpin(cx)
            {
                *has_left = event.is_none();
                return Poll::Ready(event);
            }
            match source.as_mut().poll(cx) {
                Poll::Pending => viewer.as_mut().poll(cx).map(|()| None),
                Poll::Ready(()) => Poll::Ready(None),
            }
        })
        .await
    }

    fn on_event(&mut self, event: Event) {
        match (event, self.access) {
            (Event::Resize(_), _) => self.mirror.invalidate(),
            (event, Access::Watch) => self.on_watchers_event(&event),
            (Event::Interrupt, Access::Type) => self.on_interrupt(),
            (Event::Mouse(mouse), Access::Type) => {
                let translated = self.mirror.translate(mouse, self.terminal.shared());
                self.pending.extend(translated.map(Event::Mouse));
            }
            (event @ (Event::Key(_) | Event::Keystroke(_) | Event::Paste(_)), Access::Type) => {
                self.lend_size();
                self.pending.push(event);
            }
            (event @ (Event::FocusIn | Event::FocusOut), Access::Type) if self.leads => {
                self.pending.push(event);
            }
            _ => {}
        }
    }

    fn on_watchers_event(&mut self, event: &Event) {
        match event.key() {
            Some(Key::UP) => self.mirror.pan(-PAN_ROWS, 0),
            Some(Key::DOWN) => self.mirror.pan(PAN_ROWS, 0),
            Some(Key::LEFT) => self.mirror.pan(0, -PAN_COLS),
            Some(Key::RIGHT) => self.mirror.pan(0, PAN_COLS),
            key => self.has_left = key == Some(Key::ctrl('c')) || *event == Event::Interrupt,
        }
    }

    fn on_interrupt(&mut self) {
        let modes = self.mirror.source().lock().share().modes();
        // It may have been typed before this viewer had followed the source into raw mode.
        if modes.input_mode == InputMode::Raw || modes.bound.interrupt {
            self.pending.push(Key::ctrl('c').into());
        } else if modes.settings.interrupt_as_event {
            self.pending.push(Event::Interrupt);
        } else {
            // As on a tty, the interrupt discards what was typed ahead.
            self.pending.clear();
            self.has_left = true;
        }
    }

    fn hand_over_input(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let mut source = self.mirror.source().lock();
        if source.share().wants_input() {
            for event in self.pending.drain(..) {
                if let Event::Paste(chunk) = &event {
                    self.is_in_paste = !chunk.is_last();
                }
                source.share().push_input(event, now());
            }
        }
    }

    /// Gives an unattended source the size that fills this viewer.
    fn lend_size(&self) {
        if self.leads {
            let viewer = self.terminal.shared().lock();
            let (size, reserved) =
                (viewer.layout().terminal_size(), viewer.layout().reserved_rows());
            drop(viewer);
            let size = Size::new(size.rows().saturating_sub(reserved), size.cols());
            self.mirror.source().lock().handle_resize(size, PixelSize::default(), now());
        }
    }

    /// Has the viewer report and edit input as the source does, so that its events mean the same.
    async fn follow_input_modes(&self, source: &SharedModes) -> Result<()> {
        let shared = self.terminal.shared();
        let (mode, bound) = {
            let mut session = shared.lock();
            session.change_settings(|own| {
                copy_input_settings(&source.settings, own);
                own.focus_events &= self.leads;
                if own.mouse == MouseTracking::Off {
                    own.mouse = self.found.settings.mouse;
                }
            });
            (session.input().mode(), session.input().line().bound)
        };
        if bound != source.bound {
            driver::set_line(shared, |line| line.bound = source.bound)?;
        }
        if mode != source.input_mode {
            driver::set_mode(shared, source.input_mode).await?;
        }
        Ok(())
    }
}

impl Drop for Viewer<'_> {
    fn drop(&mut self) {
        // The application would take the others' keys for the rest of the paste.
        if self.is_in_paste {
            let end = Event::Paste(Paste::new("", true));
            self.mirror.source().lock().share().push_input(end, now());
        }
        let (shared, found) = (self.terminal.shared(), &self.found);
        let mut session = shared.lock();
        if session.lifecycle().is_closing() {
            return;
        }
        session.scene().set_title_and_palette(found.title_and_palette.clone());
        session.change_settings(|own| {
            copy_output_settings(&found.settings, own);
            copy_input_settings(&found.settings, own);
            own.interrupt_as_event = found.settings.interrupt_as_event;
        });
        drop(session);
        if self.access == Access::Type {
            // A device that refuses is gone, which its streams report.
            let _ = driver::set_line(shared, |line| line.bound = found.bound);
            drop(ModeChange::new(shared, found.input_mode));
        }
    }
}

fn copy_input_settings(from: &Settings, to: &mut Settings) {
    to.keypad = from.keypad;
    to.keyboard = from.keyboard;
    to.mouse = from.mouse;
    to.pointer_shape = from.pointer_shape;
    to.bracketed_paste = from.bracketed_paste;
    to.focus_events = from.focus_events;
}
