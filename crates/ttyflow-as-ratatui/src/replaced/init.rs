//! Starting and ending an application on standard output.

use std::io::{self, Stdout};
use std::panic;

use ratatui::{Terminal, TerminalOptions};
use ttyflow_as_crossterm::ExecutableCommand;
use ttyflow_as_crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};

use super::backend::CrosstermBackend;

/// A terminal that draws on standard output.
pub type DefaultTerminal = Terminal<CrosstermBackend<Stdout>>;

/// Runs `application` between [`init`] and [`restore`].
///
/// # Panics
///
/// As for [`init`].
pub fn run<F, R>(application: F) -> R
where
    F: FnOnce(&mut DefaultTerminal) -> R,
{
    // It is dropped only after `restore`, so the cursor comes back on the main screen.
    let mut terminal = init();
    let output = application(&mut terminal);
    restore();
    output
}

/// Does [`try_init`].
///
/// # Panics
///
/// The terminal could not be set up.
pub fn init() -> DefaultTerminal {
    try_init().expect("the terminal could not be set up")
}

/// Turns on raw mode, enters the alternate screen, and has a panic [`restore`] the terminal first.
///
/// # Errors
///
/// There is no terminal, or it cannot be written.
pub fn try_init() -> io::Result<DefaultTerminal> {
    let mut backend = raw_backend()?;
    backend.execute(EnterAlternateScreen)?;
    Terminal::new(backend)
}

/// Does [`try_init_with_options`].
///
/// # Panics
///
/// The terminal could not be set up.
pub fn init_with_options(options: TerminalOptions) -> DefaultTerminal {
    try_init_with_options(options).expect("the terminal could not be set up")
}

/// Does [`try_init`] with a choice of viewport, and stays on the main screen.
///
/// # Errors
///
/// There is no terminal, or it does not say where an inline viewport begins.
pub fn try_init_with_options(options: TerminalOptions) -> io::Result<DefaultTerminal> {
    Terminal::with_options(raw_backend()?, options)
}

/// Does [`try_restore`], and prints any error.
pub fn restore() {
    use io::Write;
    if let Err(error) = try_restore() {
        // After a hang-up this fails too, where `eprintln!` would panic.
        let _ = writeln!(io::stderr(), "the terminal could not be restored: {error}");
    }
}

/// Turns off raw mode, and leaves the alternate screen.
///
/// # Errors
///
/// The terminal cannot be set or written.
pub fn try_restore() -> io::Result<()> {
    disable_raw_mode()?;
    io::stdout().execute(LeaveAlternateScreen).map(drop)
}

fn raw_backend() -> io::Result<CrosstermBackend<Stdout>> {
    // A caller who is refused the terminal must leave no hook that writes to it.
    ttyflow::passthrough::check_not_in_handler()?;
    let earlier_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        restore();
        earlier_hook(panic);
    }));
    enable_raw_mode()?;
    Ok(CrosstermBackend::new(io::stdout()))
}
