//! Gives its whole terminal to the program in its arguments, and ends with that one's exit code.

use std::process::{Command, ExitCode};

#[tokio::main(flavor = "current_thread")]
async fn main() -> ttyflow::Result<ExitCode> {
    let mut words = std::env::args_os().skip(1);
    let mut command = Command::new(words.next().expect("a program is given"));
    command.args(words);
    let terminal = ttyflow::Options::new().inline(0).open().await?;
    let status = ttyflow_pane::run(&terminal, command).await?;
    terminal.close().await?;
    Ok(status.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}
