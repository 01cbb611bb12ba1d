//! `ttyflow run`: a program in a pane that fills the terminal.

use std::io::{IsTerminal, stdin, stdout};

use anyhow::{Context, Result, ensure};
use ttyflow::{InputMode, Options};

use crate::program::{Program, run_until};
use crate::recording::Record;

pub(crate) const AFTER_HELP: &str = "\
Exit status:
  That of the program, or 128 and the number of the signal that ended it. It is 127 if there is no
  such program, 126 if it cannot be run, 125 if ttyflow fails, and 2 for a wrong option.

Examples:
  ssh -t host ttyflow run -- bash
  ttyflow run --record demo.cast -- vim notes";

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    record: Record,
    #[command(flatten)]
    program: Program,
}

#[tokio::main(flavor = "current_thread")]
pub(crate) async fn execute(Arguments { record, program }: Arguments) -> Result<u8> {
    program.check()?;
    // The program reads and writes only its pane, so a pipe or a file would get nothing.
    for (is_terminal, name) in
        [(stdin().is_terminal(), "input"), (stdout().is_terminal(), "output")]
    {
        ensure!(
            is_terminal,
            "standard {name} is not a terminal: run the program by itself, or use `ssh -t`"
        );
    }
    let terminal = Options::new().mode(InputMode::Raw).inline(0).open().await?;
    ensure!(
        !terminal.is_plain(),
        "this terminal cannot show a screen: set TERM to a name such as xterm"
    );
    let recording = record.create().await?.map(|file| terminal.share().record(file));
    let signal = crate::stop::signal().context("cannot listen for signals")?;
    let status = async {
        terminal.set_mouse(program.mouse_tracking(&terminal));
        let options = program.pane_options().inherit_env(true);
        let options = options.control_chars(terminal.peer().control_chars());
        let pane = options.spawn(program.command(), terminal.full_size());
        let pane = pane.map_err(|error| program.explain(error))?;
        anyhow::Ok(run_until(&pane, &terminal, async { 128 | signal.await }).await?)
    };
    let status = status.await;
    terminal.close().await?;
    record.finish(recording).await?;
    status
}
