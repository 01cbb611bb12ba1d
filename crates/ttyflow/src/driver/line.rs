//! Changes to what the line does with input.

use std::io;

use ttyflow_session::{InputMode, LineSettings};

use super::read::receive;
use crate::Result;
use crate::shared::{Shared, now};

/// If the device refuses, nothing is changed.
pub(crate) fn set_line(shared: &Shared, change: impl FnOnce(&mut LineSettings)) -> io::Result<()> {
    let Some(device) = shared.device() else {
        let mut session = shared.lock();
        let mut line = session.input().line();
        change(&mut line);
        session.set_line(line, now());
        return Ok(());
    };
    // Holding the reader keeps the device from being read or restored between the two halves.
    let outcome = shared.with_reader(|_| {
        let mut session = shared.lock();
        let mut line = session.input().line();
        let is_active = session.lifecycle().is_active();
        drop(session);
        change(&mut line);
        let typed_ahead = if is_active { device.configure(line)? } else { Vec::new() };
        shared.lock().set_line(line, now());
        receive(shared, &typed_ahead);
        Ok(())
    });
    outcome.unwrap_or_else(|| Err(io::ErrorKind::TimedOut.into()))
}

pub(crate) async fn set_mode(shared: &Shared, mode: InputMode) -> Result<()> {
    let previous = shared.lock().input().mode();
    // From here on nothing new is asked, if the mode is cooked.
    shared.lock().request_input_mode(mode, now())?;
    let change = ModeChange::new(shared, mode);
    if mode == InputMode::Cooked {
        shared.wait_for(|session| (!session.must_collect()).then_some(())).await;
    }
    change.finish().inspect_err(|_| {
        // It was accepted before.
        let _ = shared.lock().request_input_mode(previous, now());
    })
}

/// Sets the input mode when it is dropped, so that a cancelled call leaves none half set.
pub(crate) struct ModeChange<'a> {
    shared: &'a Shared,
    mode: Option<InputMode>,
}

impl<'a> ModeChange<'a> {
    pub(crate) fn new(shared: &'a Shared, mode: InputMode) -> Self {
        Self { shared, mode: Some(mode) }
    }

    fn finish(mut self) -> Result<()> {
        self.apply()
    }

    fn apply(&mut self) -> Result<()> {
        let Some(mode) = self.mode.take() else { return Ok(()) };
        self.shared.lock().request_input_mode(mode, now())?;
        Ok(set_line(self.shared, |line| *line = line.for_mode(mode))?)
    }
}

impl Drop for ModeChange<'_> {
    fn drop(&mut self) {
        // Nobody is left to tell, and a device that refuses is gone, which the streams report.
        let _ = self.apply();
    }
}
