//! The Win32 calls. All of the crate's `unsafe` on Windows is in this module.

mod console;
#[cfg(feature = "editor")]
mod private_file;
mod process;
mod wait;

use std::io;

use windows_sys::core::BOOL;

pub(super) use self::console::{CodePages, Handles, Title, is_console};
#[cfg(feature = "editor")]
pub(crate) use self::private_file::create_private;
pub(super) use self::process::{
    Control, Stream, at_exit, current_thread, is_exiting, on_control, on_crash, send_interrupt,
};
pub(super) use self::wait::{Event, peek, wait_for_any};

fn check(succeeded: BOOL) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
