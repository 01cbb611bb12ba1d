//! What happens between `fork` and `exec`. All of the crate's `unsafe` is in this module.

#![allow(unsafe_code)]

use pty_process::Command;

/// Linux has the most signals, and other systems refuse the numbers that they lack.
const LAST_SIGNAL: libc::c_int = 64;

/// Has the child start as it would from a login: with no descriptor but the standard three, and
/// no signal ignored.
///
/// Descriptors that we inherited, or that a C library opened, need not close on `exec`. And under
/// `nohup` or `&`, the child would otherwise ignore a hang-up or Ctrl-C.
pub(super) fn inherit_nothing(command: Command) -> Command {
    let clean = || {
        // Closing them now would also close the pipe on which a failed `exec` is reported.
        close_fds::set_fds_cloexec(3, &[]);
        for signal in 1..=LAST_SIGNAL {
            // SAFETY: The default action is no handler of ours, and `exec` follows.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        Ok(())
    };
    // SAFETY: `signal` is async-signal-safe, and `close_fds` promises the same of its functions.
    unsafe { command.pre_exec(clean) }
}
