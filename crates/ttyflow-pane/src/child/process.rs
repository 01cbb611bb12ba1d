//! Waiting for a child, so that it is reaped however its pane ends.

use std::convert::Infallible;
use std::future::pending;
use std::process::ExitStatus;
use std::time::Duration;
use std::{io, thread};

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::process::Child;
use tokio::signal::unix::{SignalKind, signal};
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
        let child = self.0.as_mut().ok_or(io::ErrorKind::NotFound)?;
        let leader = pid_of(child);
        tokio::select! {
            status = child.wait() => status,
            never = keep_running(leader) => match never {},
        }
    }

    pub(super) async fn wait_after_hang_up(&mut self) -> io::Result<ExitStatus> {
        if let Ok(status) = timeout(GRACE, self.wait()).await {
            return status;
        }
        if let Some(child) = &self.0 {
            kill_group(child);
        }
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

/// Continues a child whenever it stops, as bash does at `suspend`. There is no shell above it in
/// which to type `fg`, so its user would be left with a dead screen.
async fn keep_running(leader: Option<Pid>) -> Infallible {
    if let (Some(leader), Ok(mut changes)) = (leader, signal(SignalKind::child())) {
        loop {
            if has_stopped(leader) {
                // It fails only for a child that has become another user's.
                let _ = kill_process_group(leader, Signal::CONT);
            }
            if changes.recv().await.is_none() {
                break;
            }
        }
    }
    pending().await
}

/// Unlike `waitpid`, this can ask without reaping a child that has ended.
#[cfg(not(target_os = "openbsd"))]
fn has_stopped(child: Pid) -> bool {
    use rustix::process::{WaitId, WaitIdOptions, waitid};
    let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG;
    matches!(waitid(WaitId::Pid(child), options), Ok(Some(_)))
}

/// rustix has no `waitid` here.
#[cfg(target_os = "openbsd")]
fn has_stopped(_: Pid) -> bool {
    false
}

/// A child has an id only until it is reaped, so a signal cannot reach a stranger.
fn pid_of(child: &Child) -> Option<Pid> {
    Pid::from_raw(child.id()?.try_into().ok()?)
}

fn kill_group(child: &Child) {
    if let Some(leader) = pid_of(child) {
        // It fails only for a child that has become another user's.
        let _ = kill_process_group(leader, Signal::KILL);
    }
}
