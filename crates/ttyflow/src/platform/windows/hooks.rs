//! What is set up once for the process: the control handler, and the hooks for panics, crashes and `exit`.

use std::os::windows::io::AsHandle;
use std::panic::{self, PanicHookInfo};
use std::sync::Arc;
use std::task::Waker;
use std::time::Duration;
use std::{io, thread};

use parking_lot::Mutex;
use ttyflow_input::LineMode;
use ttyflow_session::{Collect, Release, Signal};

use super::capture;
use super::registry::{has_loan_just_ended, open_terminal};
use super::sys::{self, Control};
use crate::driver;
use crate::platform::console::KeyRecord;
use crate::shared::Shared;

/// How long a crash waits for the console to be restored.
const CRASH_PATIENCE: Duration = Duration::from_secs(8);

pub(super) fn install() -> io::Result<()> {
    static IS_INSTALLED: Mutex<bool> = Mutex::new(false);
    let mut is_installed = IS_INSTALLED.lock();
    if *is_installed {
        return Ok(());
    }
    sys::on_control(handle_control)?;
    sys::at_exit(handle_exit);
    sys::on_crash(handle_crash);
    // The hook cannot be changed during a panic.
    if !thread::panicking() {
        keep_panic_messages();
    }
    *is_installed = true;
    Ok(())
}

/// Restores the console, for a process that is about to end.
pub(crate) fn restore_all() {
    if let Some((shared, _)) = open_terminal() {
        release(&shared, Collect::Everything);
    }
}

fn release(shared: &Shared, collect: Collect) {
    // What is still in the pipe belongs in the log, which is about to be printed.
    capture::drain();
    if let Some(mut session) = shared.lock_in_time() {
        session.release(Release::Exit);
    }
    driver::run_actions(shared, collect);
}

fn handle_exit() {
    let Some((shared, console)) = open_terminal() else { return };
    // A task that was ended in the middle of its work never gives back its locks.
    if shared.is_locked() {
        return console.abandon(&capture::unlogged());
    }
    shared.forget_waiters();
    if shared.output_for_task(Waker::noop()).is_none()
        || shared.reader_for_task(Waker::noop()).is_none()
    {
        capture::drain();
        let log = shared.lock().output().take_log();
        console.abandon(&log);
    } else {
        release(&shared, Collect::Everything);
    }
}

/// The thread that crashed may hold any lock, and after an overflow it has hardly any stack.
fn handle_crash() {
    let restore = || {
        let Some((shared, console)) = open_terminal() else { return };
        if shared.is_locked() { console.abandon(&capture::unlogged()) } else { restore_all() }
    };
    if let Ok(thread) = thread::Builder::new().name("ttyflow-crash".into()).spawn(restore) {
        // The process must end even if that thread waits for a lock for ever.
        let _ = sys::wait_for_any([thread.as_handle()], Some(CRASH_PATIENCE));
    }
}

/// Returns whether the process is to go on as if nothing had happened.
fn handle_control(control: Control) -> bool {
    let Some((shared, console)) = open_terminal() else { return false };
    if control == Control::Close {
        release(&shared, Collect::Nothing);
        return false;
    }
    let Some(mut session) = shared.lock_in_time() else { return false };
    let is_lent = session.lifecycle().is_released_for(Release::Loan);
    let is_raw = session.input().line().mode == LineMode::Raw;
    let flushes = !is_raw && session.input().line().flush_on_signal != Some(false);
    let is_event = control == Control::Interrupt && session.settings().interrupt_as_event;
    drop(session);

    if is_lent || has_loan_just_ended() {
        // It is for the child.
        return true;
    }
    if control == Control::Break && is_raw && console.add_key(KeyRecord::BREAK) {
        return true;
    }
    if is_event {
        // Unlike a tty, the console has thrown nothing away.
        if flushes {
            driver::discard_input(&shared);
        }
        shared.lock().handle_signal(Signal::Interrupt);
        return true;
    }
    release(&shared, Collect::Everything);
    // If this fails, the console merely stays as it was found.
    let _ = resume_if_survived(shared);
    false
}

/// An older handler is called after ours, and may keep the process alive. Nothing tells of that
/// but the end of the thread on which they run.
fn resume_if_survived(shared: Arc<Shared>) -> io::Result<()> {
    let handlers = sys::current_thread()?;
    let resume = move || {
        if sys::wait_for_any([handlers.as_handle()], None).is_ok() {
            shared.lock().resume(Release::Exit);
            driver::run_actions(&shared, Collect::Everything);
        }
    };
    thread::Builder::new().name("ttyflow-control".into()).spawn(resume).map(drop)
}

/// A panic may well be survived, so it leaves the console alone. Only its message is diverted to
/// the log. If the process does end, that prints the log, whether by a drop or by `exit`.
fn keep_panic_messages() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if will_abort(panic) {
            restore_all();
        }
        capture::begin();
        previous(panic);
        capture::end();
    }));
}

/// Nothing is told of an abort on Windows, so the hook is the last chance. The standard library has
/// no stable way to ask whether a panic can unwind, but these are its messages for those that cannot.
fn will_abort(panic: &PanicHookInfo<'_>) -> bool {
    let starts =
        ["panic in a destructor", "panic in a function that cannot unwind", "unsafe precondition"];
    let message = panic.payload().downcast_ref::<&str>();
    cfg!(panic = "abort")
        || message.is_some_and(|it| starts.iter().any(|start| it.starts_with(start)))
}
