//! The terminals that an operating system manages.

#[cfg(any(windows, test))]
mod console;
mod peer;
#[cfg(any(unix, windows))]
mod standard_input;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(any(unix, windows))]
pub(crate) use self::peer::local_peer;
#[cfg(any(unix, windows))]
pub(crate) use self::standard_input::read_standard_input;
#[cfg(unix)]
pub(crate) use self::unix::{has_input, open, restore_all};
#[cfg(all(windows, feature = "editor"))]
pub(crate) use self::windows::create_private;
#[cfg(windows)]
pub(crate) use self::windows::{HiddenTyping, open, restore_all};
