//! The emulator, by what it shows and answers. `tests/tests/terminals/panes.rs` compares it with xterm.

mod cells;
mod history;
mod invariants;
mod limits;
mod queries;

use ttyflow_emulator::{Emulator, Host, Output, Row};
use ttyflow_screen::Size;

fn emulator(rows: u16, cols: u16, output: &str) -> Emulator {
    let mut emulator = Emulator::new(Size::new(rows, cols), 100, Host::default());
    feed(&mut emulator, output);
    emulator
}

/// Returns the answers.
fn feed(emulator: &mut Emulator, output: &str) -> String {
    let reply = |output| if let Output::Reply(reply) = output { reply } else { String::new() };
    emulator.feed(output.as_bytes()).map(reply).collect()
}

/// The visible rows, with `|` between them.
fn shown(emulator: &Emulator) -> String {
    emulator.view().visible().map(|row| row.text()).collect::<Vec<_>>().join("|")
}

fn history(emulator: &Emulator) -> String {
    emulator.view().history().map(|row: Row| row.text()).collect::<Vec<_>>().join("|")
}
