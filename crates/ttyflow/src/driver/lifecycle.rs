//! Takes the session's actions: acquiring a terminal, restoring it and closing it.
//!
//! The render task takes those of a byte stream. Those of a device are taken right here, with
//! blocking calls, because that must also work from the signal thread, a panic hook or `drop`.

use std::io;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::{Handle, RuntimeFlavor};
use ttyflow_session::{Action, CloseCause, Collect, LineSettings, Release, Session, Side};

use super::handover::hand_over_input;
use super::read::{LONGEST_COLLECTION, collect_replies, receive};
use super::write::{send_all, send_without_waiting};
use crate::device::Device;
use crate::shared::{Shared, WriteHalf, now};

/// How long a drop holds up other tasks for the last replies. A local terminal needs far less.
const LONGEST_WAIT_IN_DROP: Duration = Duration::from_millis(20);

/// How long a drop waits for its thread to lock standard input, which is usually free.
const LONGEST_WAIT_FOR_STDIN: Duration = Duration::from_millis(200);

/// Acquires, restores or closes the device, as the session now wants. It may block.
///
/// `collect` is the most that is read from the terminal while it is restored.
pub(crate) fn run_actions(shared: &Shared, collect: Collect) {
    try_run_actions(shared, collect, None);
}

/// Closes the device of a terminal that has been dropped. Where waiting would hold up other tasks,
/// replies that are slow to come are left to a thread. The hook for `exit` waits for that.
pub(crate) fn close_dropped(shared: &Arc<Shared>) {
    let holds_up_tasks = Handle::try_current().is_ok_and(|runtime| {
        runtime.runtime_flavor() == RuntimeFlavor::CurrentThread || tokio::task::try_id().is_some()
    });
    let patience = (holds_up_tasks && !thread::panicking()).then_some(LONGEST_WAIT_IN_DROP);
    if try_run_actions(shared, Collect::Everything, patience) {
        return;
    }
    let (report, has_stdin) = mpsc::channel();
    let its_shared = Arc::clone(shared);
    let finish = move || {
        // Code that reads standard input next would get the replies, so it has to wait for this.
        let _stdin = its_shared.device().is_some_and(Device::is_own).then(|| io::stdin().lock());
        if report.send(()).is_ok() {
            run_actions(&its_shared, Collect::Everything);
        }
    };
    // If there is no thread, or somebody else has standard input, the wait has to be here.
    let _ = thread::Builder::new().name("ttyflow-close".into()).spawn(finish);
    if has_stdin.recv_timeout(LONGEST_WAIT_FOR_STDIN).is_err() {
        run_actions(shared, Collect::Everything);
    }
}

/// Returns `false` if it stopped because the last replies took longer than `patience`.
fn try_run_actions(shared: &Shared, collect: Collect, patience: Option<Duration>) -> bool {
    let Some(device) = shared.device() else { return true };
    let is_done = shared.with_output(|output| {
        shared.with_reader(|reader| {
            drop(shared.lock_in_time()?);
            while let Some(action) = next_action(shared, device, output) {
                match action {
                    Action::Acquire(line) => acquire(shared, device, line),
                    Action::BeginRestore(line) => restore(shared, device, output, line, collect),
                    Action::FinishRestore => {
                        let time_left =
                            |session: &mut Session| Some(session.reply_deadline()? - now());
                        collect_replies(shared, device, patience, time_left);
                        if patience.is_some() && has_more_to_read(&mut shared.lock()) {
                            device.release_output();
                            return Some(false);
                        }
                        finish_restore(shared, device, Ok(()));
                    }
                    Action::Close { .. } => {
                        *reader = None;
                        output.writer = None;
                        let unread = shared.lock().input().take_unread();
                        device.close(unread);
                        shared.lock().handle_closed();
                    }
                }
            }
            Some(true)
        })?
    });
    is_done.flatten().unwrap_or_else(|| {
        // A lock's holder has crashed. Nothing else is safe, but the shell gets its settings back.
        let _ = device.finish_restore();
        true
    })
}

/// Does [`run_actions`] without holding up the runtime.
pub(crate) async fn run_actions_async(shared: &Arc<Shared>) {
    if shared.device().is_none() {
        return;
    }
    let its_shared = Arc::clone(shared);
    let job =
        shared.runtime().spawn_blocking(move || run_actions(&its_shared, Collect::Everything));
    // It fails if the runtime is shutting down.
    if job.await.is_err() {
        run_actions(shared, Collect::Everything);
    }
}

/// Closes the terminal as well as can be done with no task to do it.
pub(crate) fn close_now(shared: &Shared) {
    match shared.lock_in_time() {
        Some(session) if session.lifecycle().is_closed() => return,
        Some(mut session) => session.close(CloseCause::Closed, now()),
        None => {}
    }
    if shared.device().is_some() {
        return run_actions(shared, Collect::Everything);
    }
    shared.lock().release(Release::Exit);
    shared.with_output(|output| {
        // The first round sends the restore sequence, and the second what is left to print.
        for _ in 0..2 {
            advance_stream(&mut shared.lock(), Collect::Nothing);
            let _ = send_all(shared, output, |output| {
                if let Err(error) = send_without_waiting(output) {
                    shared.lock().handle_write_error(error);
                }
                Ok(())
            });
            shared.lock().give_up_replies();
        }
        output.writer = None;
        shared.lock().handle_closed();
    });
    shared.with_reader(|reader| *reader = None);
}

/// Tells the session the size of its device.
pub(crate) fn follow_size(shared: &Shared) {
    let Some(device) = shared.device() else { return };
    if let Some(size) = device.size() {
        let size = shared.peer().complete_size(size);
        let pixels = device.pixel_size();
        shared.lock().handle_resize(size, pixels, now());
    }
}

/// Reports each action of a byte stream done, since there is nothing to do. Returns the one that
/// closes it, if that is next.
pub(super) fn advance_stream(session: &mut Session, collect: Collect) -> Option<Action> {
    loop {
        match session.poll_action()? {
            Action::Acquire(_) => session.handle_acquired(),
            Action::BeginRestore(_) => session.begin_restore(collect),
            Action::FinishRestore => session.handle_restored(Ok(())),
            close @ Action::Close { .. } => return Some(close),
        }
    }
}

fn next_action(shared: &Shared, device: &dyn Device, output: &mut WriteHalf) -> Option<Action> {
    if !shared.lock().lifecycle().is_active() {
        // These are the last lines of the log. If they cannot be written, nobody is there to tell.
        let _ = send_all(shared, output, |output| device.write_all(output.outbox.unsent()));
    }
    // Nobody else reads a device that is being restored, so its last replies are ours to wait for.
    let session = shared.lock();
    session.poll_action().or(session.lifecycle().is_collecting().then_some(Action::FinishRestore))
}

fn has_more_to_read(session: &mut Session) -> bool {
    session.reply_deadline().is_some() || session.input().wait_for_end_of_paste(now()).is_some()
}

fn acquire(shared: &Shared, device: &dyn Device, line: LineSettings) {
    if device.is_in_background() {
        shared.lock().release(Release::Suspension);
        return device.await_foreground();
    }
    match device.configure(line) {
        Ok(typed_ahead) => {
            follow_size(shared);
            shared.lock().handle_acquired();
            receive(shared, &typed_ahead);
        }
        Err(error) => shared.lock().handle_write_error(error),
    }
}

fn restore(
    shared: &Shared,
    device: &dyn Device,
    output: &mut WriteHalf,
    line: LineSettings,
    collect: Collect,
) {
    device.begin_restore(line);
    shared.lock().input().hold_late_input();
    // If the application was busy, replies are waiting here, and the terminal is not silent.
    let no_wait =
        |session: &mut Session| session.queries().are_in_flight().then_some(Duration::ZERO);
    collect_replies(shared, device, None, no_wait);

    let collect = if device.is_in_background() { Collect::Nothing } else { collect };
    let asked = ask_about_graphics(shared, device, output);
    shared.lock().begin_restore(collect);
    let written = send_all(shared, output, |output| match &asked {
        Ok(()) => device.write_all(output.outbox.unsent()),
        Err(_) => Ok(()),
    });
    let written = asked.and(written);
    if written.is_err() {
        finish_restore(shared, device, written);
    }
}

/// Does the work of both tasks until the terminal has said how it takes the images of a picture
/// that stays, or the session has stopped waiting for that.
fn ask_about_graphics(
    shared: &Shared,
    device: &dyn Device,
    output: &mut WriteHalf,
) -> io::Result<()> {
    let start = Instant::now();
    while shared.lock().awaits_graphics() && start.elapsed() < LONGEST_COLLECTION {
        send_all(shared, output, |output| device.write_all(output.outbox.unsent()))?;
        let session = shared.lock();
        let deadline = session.poll_timeout(Side::Output).filter(|_| session.awaits_graphics());
        drop(session);
        let Some(deadline) = deadline else { break };
        match device.read_byte(deadline - now()) {
            Some(byte) => receive(shared, &[byte]),
            None if now() < deadline => break,
            None => shared.lock().handle_timeout(Side::Output, now()),
        }
    }
    Ok(())
}

fn finish_restore(shared: &Shared, device: &dyn Device, written: io::Result<()>) {
    // Before echo is back on, since the keys may be a password.
    hand_over_input(shared, device);
    let restored = device.finish_restore();
    shared.lock().handle_restored(written.and(restored));
}
