//! Waiting for a child, so that it is reaped however its pane ends.

use std::process::ExitStatus;
use std::time::Duration;
use std::{io, thread};

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::process::Child;
use tokio::time::timeout;

/// How long a child has to save its work after a hang-up.
const GRACE: Duration = Duration::from_secs(2);

/// The child is taken only when this is dropped.
pub(super) struct Process(Option<Child>);

impl Process {
    pub(super) fn new(child: Child) -> Self {
        Self(Some(child))
    }

    pub(super) fn id(&self) -> u32 {
        self.0.as_ref().and_then(Child::id).unwrap_or_default()
    }

    pub(super) async fn wait(&mut self) -> io::Result<ExitStatus> {
        self.0.as_mut().ok_or(io::ErrorKind::NotFound)?.wait().await
    }

    pub(super) async fn wait_after_hang_up(&mut self) -> io::Result<ExitStatus> {
        if let Ok(status) = timeout(GRACE, self.wait()).await {
            return status;
        }
        self.0.iter().for_each(kill_group);
        self.wait().await
    }
}

/// With the runtime gone, a thread does what the task would have done.
impl Drop for Process {
    fn drop(&mut self) {
        const STEP: Duration = Duration::from_millis(20);
        let Some(mut child) = self.0.take().filter(|child| child.id().is_some()) else { return };
        // A process that can start no thread leaves the child to the hang-up alone.
        let _ = thread::Builder::new().name("ttyflow-reaper".into()).spawn(move || {
            let mut waited = Duration::ZERO;
            while let Ok(None) = child.try_wait() {
                if waited == GRACE {
                    kill_group(&child);
                }
                thread::sleep(STEP);
                waited += STEP;
            }
        });
    }
}

/// A child has an id only until it is reaped, so this cannot reach a stranger.
fn kill_group(child: &Child) {
    if let Some(leader) = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)) {
        // It fails only for a child that has become another user's.
        let _ = kill_process_group(leader, Signal::KILL);
    }
}
