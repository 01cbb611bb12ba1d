//! Questions to the terminal. They work while another thread waits for events.

use std::io::{self, Write};
use std::time::Duration;

use ttyflow::Error;
use ttyflow::blocking::Terminal;
use ttyflow::passthrough::Control;

use super::environment;
use super::output::with_output;
use super::raw_mode::{disable_raw_mode, enable_raw_mode};

/// As long as crossterm waits.
const TIMEOUT: Duration = Duration::from_secs(2);

/// Asks for the cursor's column and row, counted from zero.
///
/// # Errors
///
/// There is no terminal, or it gave no answer within two seconds.
pub fn position() -> io::Result<(u16, u16)> {
    if environment::is_off() {
        return crossterm::cursor::position();
    }
    match in_raw_mode(|terminal| terminal.query_cursor(TIMEOUT))? {
        Ok(position) => Ok((position.col(), position.row())),
        // ttyflow was told not to ask, but the application cannot do without the answer.
        Err(Error::Unsupported { .. }) => crossterm::cursor::position(),
        Err(error) => Err(error.into()),
    }
}

/// Asks whether the terminal has the kitty keyboard protocol.
///
/// # Errors
///
/// There is no terminal, or it gave no answer within two seconds.
pub fn supports_keyboard_enhancement() -> io::Result<bool> {
    if environment::is_off() {
        return crossterm::terminal::supports_keyboard_enhancement();
    }
    match in_raw_mode(|terminal| {
        terminal.block_on(Control::new(terminal).query_kitty_keyboard(TIMEOUT))
    })? {
        Err(Error::Unsupported { .. }) => Ok(false),
        answer => Ok(answer?),
    }
}

fn in_raw_mode<T>(ask: impl FnOnce(&Terminal) -> T) -> io::Result<T> {
    // The answer depends on what was printed before. A closed pipe there is no reason not to ask.
    let _ = io::stdout().flush();
    let current = || {
        with_output(|output| {
            output.flush();
            output.terminal().cloned()
        })
    };
    if let Some(terminal) = current()? {
        return Ok(ask(&terminal));
    }
    enable_raw_mode()?;
    let answer = current()?.map(|terminal| ask(&terminal));
    disable_raw_mode()?;
    answer.ok_or_else(|| io::Error::other("another thread turned off raw mode during a query"))
}
