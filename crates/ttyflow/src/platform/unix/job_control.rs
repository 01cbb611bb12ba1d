//! Stopping the job, and getting the terminal back from others.

use std::io;
use std::time::{Duration, Instant};

use libc::{SIGINT, SIGQUIT, SIGTSTP, SIGTTOU};
use parking_lot::Mutex;
use rustix::io::Errno;
use rustix::process::{getpgrp, getpid, test_kill_process_group};
use rustix::termios::tcsetpgrp;
use ttyflow_session::Signal;

use super::line::Line;
use super::sys::{self, Disposition, Message, Target};

/// How often a job in the background looks whether it has the terminal. `fg` sends no signal to a
/// job that is running. It is also the time that the SIGTERM of `kill %1` has to follow SIGCONT.
pub(super) const FOREGROUND_POLL: Duration = Duration::from_millis(50);

/// A signal that ends a child can be heard of here after the loan has ended.
const LOAN_GRACE: Duration = Duration::from_millis(500);

static LAST_LOAN_END: Mutex<Option<Instant>> = Mutex::new(None);

/// Whether the shell's own child is another program, such as git or make. A signal to the job then
/// stops or ends that at once, and the shell takes the terminal without waiting for us.
pub(super) fn has_wrapper_parent() -> bool {
    getpid() != getpgrp()
}

/// Whether Ctrl-Z has to be read as a byte, so that the terminal is restored before the job stops.
pub(super) fn must_intercept_suspend(line: &Line) -> bool {
    has_wrapper_parent() && is_suspended_by_us(line)
}

/// Whether `line` is the controlling terminal, and the application leaves SIGTSTP to us.
pub(super) fn is_suspended_by_us(line: &Line) -> bool {
    line.foreground().is_some() && sys::disposition(SIGTSTP) == Disposition::Ours
}

/// Does what typing the signal's character on `line` would.
pub(super) fn raise(line: &Line, signal: Signal) -> io::Result<()> {
    let signal = match signal {
        Signal::Interrupt => SIGINT,
        Signal::Quit => SIGQUIT,
        Signal::Suspend => SIGTSTP,
    };
    match line.foreground() {
        // The signal thread restores the terminal first, and only then signals the job.
        Some(_) if sys::disposition(signal) == Disposition::Ours => {
            sys::notify(Message::SignalJob(signal));
        }
        Some(_) => sys::send(signal, Target::Job),
        None if line.is_standard => sys::send(signal, Target::Process),
        None => return Err(Errno::NOTTY.into()),
    }
    Ok(())
}

/// Stops the job, as the kernel does with any that needs the terminal and does not have it.
pub(super) fn stop_in_background() {
    // A process that has been told to end must go on running, so that it can.
    if !sys::is_termination_pending() && sys::disposition(SIGTTOU) == Disposition::Default {
        sys::stop(SIGTTOU, Target::Job);
    }
}

pub(super) fn end_loan(line: &Line) {
    *LAST_LOAN_END.lock() = Some(Instant::now());
    // An interactive shell takes the terminal for a group of its own, and may end with it.
    let is_dead = |group| test_kill_process_group(group) == Err(Errno::SRCH);
    if line.foreground().is_some_and(is_dead) {
        // If this fails, the job waits for the foreground like any other.
        let _ = sys::without_job_control(|| tcsetpgrp(&line.input, getpgrp()));
    }
}

pub(super) fn has_loan_just_ended() -> bool {
    LAST_LOAN_END.lock().is_some_and(|end| end.elapsed() < LOAN_GRACE)
}
