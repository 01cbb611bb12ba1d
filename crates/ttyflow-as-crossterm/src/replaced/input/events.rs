//! Holds crossterm's events until they are read.

use std::collections::VecDeque;
use std::mem;

use crossterm::event::Event;
use ttyflow::Size;
use ttyflow_input::to_crossterm;

/// A longer paste arrives as several events.
const MAX_PASTE: usize = 16 * 1024 * 1024;

#[derive(Debug)]
pub(super) struct ReadyEvents {
    ready: VecDeque<Event>,
    /// The chunks so far of a paste that goes on.
    paste: String,
    /// The last size that the application can have heard of.
    size: Option<Size>,
}

impl ReadyEvents {
    pub(super) const fn new() -> Self {
        Self { ready: VecDeque::new(), paste: String::new(), size: None }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.ready.is_empty()
    }

    pub(super) fn pop(&mut self) -> Option<Event> {
        self.ready.pop_front()
    }

    pub(super) fn push(&mut self, event: ttyflow::Event) {
        match &event {
            ttyflow::Event::Resize(size) => self.size = Some(*size),
            ttyflow::Event::Paste(chunk) => {
                self.paste.push_str(chunk);
                if chunk.is_last() || self.paste.len() >= MAX_PASTE {
                    self.deliver_paste();
                }
            }
            _ => {}
        }
        self.ready.extend(to_crossterm(&event));
    }

    /// Reports a resize that no event has told of: raw mode was off, or an editor had the terminal.
    pub(super) fn catch_up_with(&mut self, size: Size) {
        if self.size.replace(size).is_some_and(|old| old != size) {
            self.push(ttyflow::Event::Resize(size));
        }
    }

    #[cfg(windows)]
    pub(super) fn push_decoded(&mut self, event: Event) {
        self.ready.push_back(event);
    }

    /// Delivers what has come of a paste whose last chunk will not.
    pub(super) fn end_paste(&mut self) {
        if !self.paste.is_empty() {
            self.deliver_paste();
        }
    }

    fn deliver_paste(&mut self) {
        let text = mem::take(&mut self.paste);
        #[cfg(feature = "bracketed-paste")]
        self.ready.push_back(Event::Paste(text));
        #[cfg(not(feature = "bracketed-paste"))]
        text.chars().for_each(|c| self.push(ttyflow::Key::char(c).into()));
    }
}
