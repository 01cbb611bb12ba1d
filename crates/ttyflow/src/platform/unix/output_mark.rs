//! Tells whether anybody else has written to a tty, without asking the terminal.
//!
//! Linux sets a tty's time of modification on a write, unless that time is within a few seconds of
//! the present already. So after each of our own writes it is set back a little, and any later
//! write then changes it.

use std::os::fd::BorrowedFd;
use std::time::SystemTime;

use rustix::fs::{Dev, Timespec, Timestamps, UTIME_OMIT, fstat, futimens};

use super::line::device_number;

/// The kernel leaves the time alone within the same 8 seconds.
const SET_BACK_SECONDS: i64 = 16;

/// The number of `/dev/tty`, whose time every session on the machine shares.
const SHARED_ALIAS: Dev = 5 << 8;

#[derive(Clone, Copy)]
pub(super) enum OutputMark {
    Unset,
    /// No write has yet been seen to change the time. Not every sandbox that passes for Linux does.
    Unproven(i64),
    Set(i64),
    /// The system is another, or the tty is another user's.
    Unavailable,
}

impl OutputMark {
    pub(super) fn new(tty: BorrowedFd<'_>) -> Self {
        let is_own_file = device_number(tty).is_ok_and(|number| number != SHARED_ALIAS);
        if cfg!(target_os = "linux") && is_own_file { Self::Unset } else { Self::Unavailable }
    }

    /// Sets the mark again, after a write.
    pub(super) fn renew(&mut self, tty: BorrowedFd<'_>) {
        let renewed = match *self {
            Self::Unset => set_back(tty).map(Self::Unproven),
            Self::Unproven(mark) if modified(tty) == Some(mark) => None,
            Self::Unproven(_) | Self::Set(_) => set_back(tty).map(Self::Set),
            Self::Unavailable => None,
        };
        *self = renewed.unwrap_or(Self::Unavailable);
    }

    /// Whether there has been a write since the mark was set, if that can be told.
    pub(super) fn is_disturbed(self, tty: BorrowedFd<'_>) -> Option<bool> {
        match self {
            Self::Unset => Some(false),
            Self::Unproven(mark) | Self::Set(mark) => Some(modified(tty)? != mark),
            Self::Unavailable => None,
        }
    }
}

#[allow(clippy::useless_conversion, reason = "its type differs between platforms")]
fn modified(tty: BorrowedFd<'_>) -> Option<i64> {
    fstat(tty).ok()?.st_mtime.try_into().ok()
}

fn set_back(tty: BorrowedFd<'_>) -> Option<i64> {
    let now = i64::try_from(SystemTime::UNIX_EPOCH.elapsed().ok()?.as_secs()).ok()?;
    let last_modification = Timespec { tv_sec: now - SET_BACK_SECONDS, tv_nsec: 0 };
    let last_access = Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT };
    futimens(tty, &Timestamps { last_access, last_modification }).ok()?;
    Some(last_modification.tv_sec)
}
