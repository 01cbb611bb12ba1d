//! Does the I/O and keeps the time for a session: its two tasks, and the calls that block.

mod detach;
mod foreign_output;
mod handover;
mod input_task;
mod lifecycle;
mod line;
mod read;
mod render_task;
mod timer;
mod write;

use std::sync::Arc;

use ttyflow_session::Collect;

pub(crate) use self::detach::reattach;
pub(crate) use self::lifecycle::{
    close_dropped, close_now, follow_size, run_actions, run_actions_async,
};
pub(crate) use self::line::{ModeChange, set_line, set_mode};
pub(crate) use self::read::{discard_input, raise, read_available};
pub(crate) use self::write::flush;
use crate::Result;
use crate::shared::Shared;

/// Spawns the input task and the render task.
pub(crate) fn start(shared: &Arc<Shared>) {
    shared.runtime().spawn(input_task::run(Arc::clone(shared)));
    let render_task = render_task::run(Arc::clone(shared));
    match shared.peer().budget() {
        Some(budget) => shared.runtime().spawn(budget.run_fairly(Box::pin(render_task))),
        None => shared.runtime().spawn(render_task),
    };
}

/// Spawns the two tasks, and acquires the device. If that fails, the terminal is closed again.
pub(crate) fn start_device(shared: &Arc<Shared>) -> Result<()> {
    start(shared);
    run_actions(shared, Collect::Everything);
    let is_usable = shared.lock().lifecycle().check_writable();
    is_usable.inspect_err(|_| close_now(shared))
}
