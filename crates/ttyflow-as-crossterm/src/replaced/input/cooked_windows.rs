//! Reads the console while raw mode is off, and so while no ttyflow terminal is open.
//!
//! Without VT input there are only records, which the real crossterm knows how to read.

use std::time::Duration;
use std::{io, thread};

use crossterm::event::{self, Event, KeyEventKind};

use super::events::ReadyEvents;

/// How often a waiting reader looks. Waiting in the real `poll` would take records, even once raw
/// mode is on again.
const TICK: Duration = Duration::from_millis(15);

#[derive(Debug)]
pub(super) struct Cooked;

#[derive(Clone, Debug)]
pub(super) struct Device;

impl Cooked {
    pub(super) fn open() -> io::Result<Self> {
        Ok(Self)
    }

    pub(super) fn device(&self) -> Device {
        Device
    }

    /// Adds an event if one is waiting. Windows does not say whether a child is reading too.
    pub(super) fn read(
        &mut self,
        events: &mut ReadyEvents,
        _yields_to_child: bool,
    ) -> io::Result<()> {
        while events.is_empty() && event::poll(Duration::ZERO)? {
            match event::read()? {
                // One press is one event, as it is in raw mode.
                Event::Key(key) if key.kind == KeyEventKind::Release => {}
                event => events.push_decoded(event),
            }
        }
        Ok(())
    }
}

impl Device {
    /// Waits until it is worth reading again. Whether there is input then is not known.
    pub(super) fn wait(&self) -> bool {
        thread::sleep(TICK);
        false
    }
}
