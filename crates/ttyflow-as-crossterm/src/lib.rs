//! The API of crossterm 0.29, on ttyflow. Rename the dependency, and change no source:
//!
//! ```toml
//! crossterm = { package = "ttyflow-as-crossterm", version = "0.1" }
//! ```
//!
//! Every type is crossterm's own, so widgets that depend on the real crate still fit. Only what
//! touches the terminal is replaced: raw mode, reading events, queries, and the ways to run a
//! command. On Windows nothing is, unless the feature `windows-console` is on.
//!
//! ```no_run
//! # use ttyflow_as_crossterm as crossterm;
//! use crossterm::{cursor, event, execute, terminal};
//!
//! terminal::enable_raw_mode()?;
//! execute!(std::io::stdout(), cursor::Hide)?;
//! // If the process is killed here, raw mode ends and the cursor comes back.
//! let event = event::read()?;
//! execute!(std::io::stdout(), cursor::Show)?;
//! terminal::disable_raw_mode()?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! An application that uses ratatui renames that too, to `ttyflow-as-ratatui`. With the
//! feature `trust-writer`, a writer such as `Box<dyn Write>` is taken to lead to the terminal. The
//! other features are those of crossterm.
//!
//! | Environment variable | Effect |
//! |---|---|
//! | `TTYFLOW_DROP_IN=off` | Everything is left to the real crates |
//! | `TTYFLOW_DROP_IN=trust-writer` | As the feature of that name |
//! | `TTYFLOW_EXPLAIN=FILE` | Appends to the file whether ttyflow draws, and why not |

#![forbid(unsafe_code)]

#[cfg(any(unix, all(windows, feature = "windows-console")))]
mod replaced;

#[doc(no_inline)]
pub use crossterm::*;

#[cfg(any(unix, all(windows, feature = "windows-console")))]
pub use self::replaced::command::{ExecutableCommand, QueueableCommand, SynchronizedUpdate};

/// Moving the cursor, and asking where it is.
#[cfg(any(unix, all(windows, feature = "windows-console")))]
pub mod cursor {
    #[doc(no_inline)]
    pub use crossterm::cursor::*;

    pub use crate::replaced::query::position;
}

/// Keys, the mouse, pastes, focus and resizes.
#[cfg(any(unix, all(windows, feature = "windows-console")))]
pub mod event {
    #[doc(no_inline)]
    pub use crossterm::event::*;

    pub use crate::replaced::input::{EventStream, poll, read};
}

/// Raw mode, the screens, and the terminal's size.
#[cfg(any(unix, all(windows, feature = "windows-console")))]
pub mod terminal {
    #[doc(no_inline)]
    pub use crossterm::terminal::*;

    pub use crate::replaced::query::supports_keyboard_enhancement;
    pub use crate::replaced::raw_mode::{disable_raw_mode, enable_raw_mode, is_raw_mode_enabled};
}

/// Lets a library that draws whole frames, as `ttyflow-as-ratatui` does, have ttyflow send them.
///
/// The library's cells go into a [`Picture`](frames::Picture) while ttyflow knows all that is on the
/// screen. At other times the calls here say so, and the library writes as it would with crossterm.
#[cfg(any(unix, all(windows, feature = "windows-console")))]
pub mod frames {
    pub use crate::replaced::output::{
        Picture, Target, begin_frame, is_cursor_visible, prepare_direct_drawing,
        send_cursor_visibility, with_picture, write_in_order,
    };
}
