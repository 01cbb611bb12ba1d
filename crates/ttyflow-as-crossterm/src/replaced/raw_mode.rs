//! Raw mode, which opens and closes the ttyflow terminal.

use std::io;

use crossterm::terminal as real;
use ttyflow::{Encoding, InputMode, Options};

use super::output::{color_depth, with_output};
use super::{environment, input};

/// Turns on raw mode, if it is off.
///
/// Until it is turned off, a fatal signal restores the terminal, and undoes the modes that commands
/// have set. So does a suspension, after which they are set again. An exit does too, but keeps
/// the alternate screen if an error may just have been printed there.
///
/// # Errors
///
/// The process has no terminal, or the caller is a handler of a `ttyflow-net` server. crossterm has
/// only the process's own terminal, so the handler's client would see nothing.
pub fn enable_raw_mode() -> io::Result<()> {
    if environment::is_off() {
        return real::enable_raw_mode();
    }
    ttyflow::passthrough::check_not_in_handler()?;
    with_output(|output| {
        if output.terminal().is_some() {
            return Ok(());
        }
        // crossterm sends text as it is given, so nothing is converted here either.
        let options = Options::new()
            .policy(ttyflow::passthrough::Policy::Passthrough)
            .mode(InputMode::Raw)
            .encoding(Encoding::Utf8)
            .color_depth(color_depth());
        let (options, can_draw) = with_terminal_type(options);
        let terminal = input::attach(|| options.open_blocking())?;
        output.attach(terminal, can_draw.then(color_depth));
        // Tells the libraries that are on the real crate. It finds the tty raw, so it changes nothing.
        if cfg!(unix) { real::enable_raw_mode() } else { Ok(()) }
    })?
}

/// Also says whether ttyflow can draw on that type.
#[cfg(unix)]
fn with_terminal_type(options: Options) -> (Options, bool) {
    // crossterm works whatever `TERM` says. Without a good entry, ratatui draws by itself.
    let named = std::env::var("TERM").ok().and_then(|name| ttyflow::TerminalType::load(&name).ok());
    let usable = named.filter(|it| it.entry().number("colors") >= Some(8));
    let can_draw = usable.is_some();
    (options.terminal_type(usable.unwrap_or_default()), can_draw)
}

/// The console's type is built in.
#[cfg(windows)]
fn with_terminal_type(options: Options) -> (Options, bool) {
    // crossterm turns VT on only once, so that must not be undone with raw mode.
    (options, crossterm::ansi_support::supports_ansi())
}

/// Waits for the last frame to be written, and turns off raw mode, if it is on.
///
/// As with crossterm, the screen and the other modes stay as they are.
///
/// # Errors
///
/// The terminal is still there, but its settings could not be put back.
pub fn disable_raw_mode() -> io::Result<()> {
    if environment::is_off() {
        return real::disable_raw_mode();
    }
    with_output(|output| match output.detach() {
        Some(terminal) => {
            // This only clears the real crate's flag. Closing reports a tty that cannot be set.
            let _ = cfg!(unix).then(real::disable_raw_mode);
            Ok(input::detach(|| terminal.close())?)
        }
        None => Ok(()),
    })?
}

/// Whether raw mode is on.
///
/// # Errors
///
/// It was called from a panic hook, for a panic in the middle of writing a frame.
pub fn is_raw_mode_enabled() -> io::Result<bool> {
    if environment::is_off() {
        return real::is_raw_mode_enabled();
    }
    with_output(|output| output.terminal().is_some())
}
