//! Acts on signals. A handler only writes a message to a socket, and this thread does the rest, so
//! that it gets done even if every thread of the application is stuck.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::thread;

use libc::{SIGCONT, SIGINT, SIGQUIT, SIGTSTP, c_int};
use ttyflow_session::{Collect, Release, Signal};

use super::job_control::{self, FOREGROUND_POLL};
use super::registry::{Open, exclusively, open_terminals, release_all};
use super::sys::{self, Disposition, Message, Target};

pub(super) fn start() -> io::Result<()> {
    let (sender, receiver) = UnixStream::pair()?;
    sender.set_nonblocking(true)?;
    let serve = move || SignalThread::default().serve(receiver);
    thread::Builder::new().name("ttyflow-signals".into()).spawn(serve)?;
    sys::send_messages_to(sender.into());
    Ok(())
}

/// What is to be done once no message has come for a while.
#[derive(Default)]
struct SignalThread {
    /// The terminals are suspended, and wanted back as soon as the job is in the foreground.
    awaits_foreground: bool,
    /// They were restored for a crash, but some other handler has dealt with that.
    has_survived_crash: bool,
}

impl SignalThread {
    fn serve(mut self, mut messages: UnixStream) {
        loop {
            let is_waiting = self.awaits_foreground || self.has_survived_crash;
            let timeout = is_waiting.then_some(FOREGROUND_POLL);
            let mut byte = [0];
            match messages.set_read_timeout(timeout).and_then(|()| messages.read_exact(&mut byte)) {
                Ok(()) => self.handle(Message::from_byte(byte[0])),
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return,
                Err(_) => self.handle_quiet(),
            }
        }
    }

    fn handle(&mut self, message: Message) {
        match message {
            Message::Signal(SIGCONT) => self.handle_continue(),
            // It was typed before the process stopped, and the kernel would have merged the two.
            Message::Signal(SIGTSTP) if self.awaits_foreground && !sys::is_stop_pending() => {}
            Message::SignalJob(SIGTSTP) if self.awaits_foreground => {}
            Message::Signal(SIGTSTP) if is_ours(SIGTSTP) => {
                discard_typeahead();
                self.suspend(Target::Process);
            }
            Message::SignalJob(SIGTSTP) => self.suspend(Target::Job),
            Message::Signal(signal @ (SIGINT | SIGQUIT)) => handle_keyboard_signal(signal),
            Message::Signal(signal) if is_ours(signal) => die(signal, Target::Process),
            Message::Signal(_) => {}
            Message::SignalJob(signal) => die(signal, Target::Job),
            Message::AwaitForeground => self.awaits_foreground = true,
            Message::Crash => {
                self.has_survived_crash = false;
                release_all(Release::Exit, Collect::Everything);
                sys::finish_crash();
            }
            Message::CrashSurvived => self.has_survived_crash = true,
        }
    }

    fn handle_quiet(&mut self) {
        if std::mem::take(&mut self.has_survived_crash) {
            open_terminals().iter().for_each(|terminal| terminal.resume(Release::Exit));
        }
        if self.awaits_foreground && !self.resume_if_in_foreground() {
            // A progress display is no reason to stop the work that it shows.
            if terminals_in_background().any(|terminal| terminal.tty.reads_input()) {
                job_control::stop_in_background();
            }
        }
    }

    fn suspend(&mut self, target: Target) {
        sys::forget_termination();
        // An editor that stops the job restores the terminal by itself, and sets it again.
        for terminal in open_terminals().iter().filter(|terminal| !terminal.may_be_with_child()) {
            // A wrapper has stopped first, and the shell has said so.
            if terminal.tty.is_in_background() {
                terminal.note_foreign_output();
            }
            terminal.release(Release::Suspension, collect_before_signal(target));
        }
        // Under a wrapper, the user may have typed `fg` already.
        if target == Target::Job || sys::is_stop_pending() {
            exclusively(|| sys::stop(SIGTSTP, target));
        }
        // SIGCONT follows, unless there is no shell to send it and so nothing stopped.
        self.awaits_foreground = true;
    }

    fn handle_continue(&mut self) {
        for terminal in open_terminals().iter().filter(|terminal| !terminal.may_be_with_child()) {
            if terminal.tty.has_our_settings() && !terminal.tty.is_in_background() {
                // It was never stopped, or nobody took the terminal meanwhile.
                if let Some(mut session) = terminal.shared.lock_in_time() {
                    session.scene().screen().repaint();
                }
            } else {
                // After SIGSTOP, which gives no warning, the terminal may be in any state.
                terminal.note_foreign_output();
                terminal.release(Release::Suspension, Collect::Everything);
            }
        }
        self.awaits_foreground = true;
        self.resume_if_in_foreground();
    }

    fn resume_if_in_foreground(&mut self) -> bool {
        if terminals_in_background().next().is_some() {
            return false;
        }
        self.awaits_foreground = false;
        open_terminals().iter().for_each(|terminal| terminal.resume(Release::Suspension));
        true
    }
}

fn handle_keyboard_signal(signal: c_int) {
    let mut terminals = open_terminals();
    terminals.retain(|terminal| terminal.tty.is_own());
    // In this order, so that a loan which ends in between is seen by one of the two.
    let is_for_child = terminals.iter().any(|terminal| terminal.is_released_for(Release::Loan))
        || job_control::has_loan_just_ended();
    let mut is_handled = is_for_child || !is_ours(signal);
    for terminal in terminals.iter().filter(|_| !is_for_child) {
        if let Some(mut session) = terminal.shared.lock_in_time() {
            session.handle_signal(if signal == SIGINT { Signal::Interrupt } else { Signal::Quit });
            is_handled |= signal == SIGINT && session.settings().interrupt_as_event;
        }
    }
    sys::finish_keyboard_signal();
    if !is_handled {
        die(signal, Target::Process);
    }
}

/// The tty has done the same with what it still held, if it is set to.
fn discard_typeahead() {
    for terminal in open_terminals().iter().filter(|terminal| terminal.tty.is_own()) {
        if let Some(mut session) = terminal.shared.lock_in_time() {
            session.handle_signal(Signal::Suspend);
        }
    }
}

fn die(signal: c_int, target: Target) {
    release_all(Release::Exit, collect_before_signal(target));
    exclusively(|| sys::die(signal, target));
}

/// Whether the application has no handler of its own for the signal.
fn is_ours(signal: c_int) -> bool {
    matches!(sys::disposition(signal), Disposition::Ours | Disposition::Default)
}

fn collect_before_signal(target: Target) -> Collect {
    // A wrapper that has had the signal too lets the shell in, which would get any new reply.
    if target == Target::Process && job_control::has_wrapper_parent() {
        Collect::Replies
    } else {
        Collect::Everything
    }
}

/// Those that are wanted back, and belong to another job.
fn terminals_in_background() -> impl Iterator<Item = Open> {
    open_terminals().into_iter().filter(|terminal| {
        terminal.tty.is_in_background() && !terminal.is_released_for(Release::Loan)
    })
}
