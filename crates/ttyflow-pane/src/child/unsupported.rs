//! Where there are no ptys.

use std::sync::Arc;

use tokio::process::Command;
use ttyflow::{Error, Result};

use crate::state::Shared;

pub(crate) fn spawn(_: Command, _: Arc<Shared>) -> Result<u32> {
    Err(Error::unsupported(
        "a pane can start a child only on Unix: here, feed it a program's output, or lend the \
         terminal to the child",
    ))
}
