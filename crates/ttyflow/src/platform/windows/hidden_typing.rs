//! Turns the console's own echo off, for a password in plain mode.

use std::io;

use windows_sys::Win32::System::Console::ENABLE_ECHO_INPUT;

use super::sys::Handles;
use crate::platform::console::Modes;

/// The echo is back when this is dropped.
pub(crate) struct HiddenTyping {
    handles: Handles,
    found: Modes,
}

impl HiddenTyping {
    pub(crate) fn new() -> io::Result<Self> {
        let handles = Handles::open()?;
        let found = handles.modes()?;
        handles.set_modes(Modes { input: found.input & !ENABLE_ECHO_INPUT, ..found })?;
        Ok(Self { handles, found })
    }
}

impl Drop for HiddenTyping {
    fn drop(&mut self) {
        // If this fails, the console is gone.
        let _ = self.handles.set_modes(self.found);
    }
}
