//! The `ttyflow` command.

#![forbid(unsafe_code)]

mod doctor;
mod program;
mod recording;
mod run;
mod serve;
mod stop;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::program::CannotRun;

/// The status for a failure of our own. As with `env` and `timeout`, few programs end with it.
const FAILED: u8 = 125;

/// Runs, serves, shares and records terminal programs
#[derive(Debug, Parser)]
#[command(name = "ttyflow", version, max_term_width = 100, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  ttyflow run -- bash                     A shell that stays quick on a slow link
  ttyflow run --record demo.cast -- htop  A recording that asciinema plays
  ttyflow serve -- bash                   A shell for each client, in a browser or over SSH
  ttyflow serve --shared -- vim notes     One editor for all, which others can watch";

#[derive(Debug, Subcommand)]
enum Command {
    /// Runs a program on this terminal, at the pace of the link
    ///
    /// The program's output goes to an emulator, and only its newest screen is sent. So Ctrl-C stops
    /// a flood at once, however slow the link. Shift+PageUp scrolls the history. When the program
    /// ends, its history and its main screen are printed.
    #[command(after_long_help = run::AFTER_HELP)]
    Run(run::Arguments),

    /// Serves a program over the web and SSH
    ///
    /// Each client gets a process of its own, unless you pass --shared. A session whose connection
    /// breaks can be resumed. Nothing that a client sends becomes an argument or a variable.
    ///
    /// With no options it listens on free ports of this machine only, and prints addresses with a
    /// secret that is new for each start. SIGTERM and Ctrl-C end every session and its program.
    #[command(after_long_help = serve::AFTER_HELP)]
    Serve(Box<serve::Arguments>),

    /// Draws a test picture, and reports what is known of this terminal
    ///
    /// The report lists each capability of the terminal, and what decided it. To try another value,
    /// run it again with, say, TTYFLOW_PROFILE=wide-ambiguous=yes,colors=256.
    Doctor,
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::execute(arguments),
        Command::Serve(arguments) => serve::execute(*arguments),
        Command::Doctor => doctor::execute(),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| {
        // After a hang-up this fails, where `eprintln!` would panic.
        let _ = writeln!(io::stderr(), "ttyflow: {error:#}");
        error.downcast_ref().map_or(FAILED, CannotRun::status)
    }))
}

#[test]
fn the_arguments_are_well_formed() {
    <Arguments as clap::CommandFactory>::command().debug_assert();
}
