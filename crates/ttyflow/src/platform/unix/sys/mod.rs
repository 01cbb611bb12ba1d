//! The calls that have no safe wrapper. All of the crate's `unsafe` on Unix is in this module.

mod crash;
mod handlers;
mod locale;
mod message;
mod signal;

use std::io;
use std::os::fd::OwnedFd;
use std::sync::OnceLock;

use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

pub(super) use self::crash::finish_crash;
pub(super) use self::handlers::{
    Disposition, Handlers, await_keyboard_signals, disposition, finish_keyboard_signal,
    forget_termination, is_stop_pending, is_termination_pending, stop,
};
pub(super) use self::locale::codeset;
pub(super) use self::message::{Message, is_original_process, notify, send_messages_to};
pub(super) use self::signal::{Target, die, send, without_job_control};

pub(super) fn register(descriptor: OwnedFd, interest: Interest) -> io::Result<AsyncFd<OwnedFd>> {
    // SAFETY: The `AsyncFd` owns the descriptor, and no caller asks for it mutably, so it stays
    // open and the same for as long as it is registered.
    Ok(unsafe { AsyncFd::register_with_interest(descriptor, interest) }?)
}

/// Has `action` called by `exit`. Only the first call counts.
pub(super) fn at_exit(action: fn()) {
    static ACTION: OnceLock<fn()> = OnceLock::new();
    extern "C" fn run() {
        ACTION.get().inspect(|action| action());
    }
    if ACTION.set(action).is_ok() {
        // SAFETY: `run` lives as long as the process, and a panic in it aborts.
        unsafe { libc::atexit(run) };
    }
}

/// The device number of the controlling terminal.
#[cfg(target_os = "macos")]
pub(super) fn controlling_terminal() -> Option<u32> {
    let size = size_of::<libc::proc_bsdinfo>() as libc::c_int;
    // SAFETY: All zeros is a valid `proc_bsdinfo`, and the call writes at most `size` bytes of it.
    let (written, info) = unsafe {
        let mut info: libc::proc_bsdinfo = std::mem::zeroed();
        let buffer = (&raw mut info).cast();
        (libc::proc_pidinfo(libc::getpid(), libc::PROC_PIDTBSDINFO, 0, buffer, size), info)
    };
    // All ones is NODEV.
    (written == size && info.e_tdev != u32::MAX).then_some(info.e_tdev)
}

/// Whether this process is in a group that no shell runs as a job: the session leader's own, as in
/// bash's `<(command)`, or one whose parent has gone. The kernel does not stop such a group.
pub(super) fn is_orphaned() -> bool {
    // SAFETY: These only return numbers. rustix's would assume that none is zero, which they are for
    // a process outside our PID namespace.
    let (group, session, parents_session) =
        unsafe { (libc::getpgrp(), libc::getsid(0), libc::getsid(libc::getppid())) };
    group == session || parents_session != session
}

/// Adds a byte to the input of the controlling terminal, as if it had been typed. OpenBSD has no
/// such call, and Linux can be set to refuse it.
pub(super) fn push_input(tty: std::os::fd::BorrowedFd<'_>, byte: u8) -> std::io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
    {
        use std::os::fd::AsRawFd;
        // SAFETY: The call reads one byte through the pointer, and the descriptor is open.
        let status = unsafe { libc::ioctl(tty.as_raw_fd(), libc::TIOCSTI as _, &raw const byte) };
        if status == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    }
    #[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
    {
        let _ = (tty, byte);
        Err(std::io::ErrorKind::Unsupported.into())
    }
}
