//! The API of ratatui 0.30, on ttyflow. Rename the dependencies, and change no source:
//!
//! ```toml
//! ratatui = { package = "ttyflow-as-ratatui", version = "0.1" }
//! crossterm = { package = "ttyflow-as-crossterm", version = "0.1" }   # if it is named at all
//! ```
//!
//! `draw` then returns at once, and a thread sends the newest frame, with scrolls detected and at
//! the pace of the link.
//!
//! ```no_run
//! # use ttyflow_as_ratatui as ratatui;
//! # #[cfg(feature = "crossterm")]
//! ratatui::run(|terminal| {
//!     terminal.draw(|frame| frame.render_widget("Press any key", frame.area()))?;
//!     ratatui::crossterm::event::read()
//! })?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Every widget and type is ratatui's own, so third-party widgets still fit. Only
//! `CrosstermBackend`, the functions that start and end it, and `ratatui::crossterm` are replaced.
//! On Windows nothing is, unless the feature `windows-console` is on. With `trust-writer`, ttyflow also
//! draws for a writer such as `Box<dyn Write>`. The other features are those of ratatui.

#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

#[cfg(any(all(unix, feature = "crossterm"), all(windows, feature = "windows-console")))]
mod replaced;

#[doc(no_inline)]
pub use ratatui::*;

#[cfg(any(all(unix, feature = "crossterm"), all(windows, feature = "windows-console")))]
pub use {
    self::replaced::init::{
        self, DefaultTerminal, init, init_with_options, restore, run, try_init,
        try_init_with_options, try_restore,
    },
    ttyflow_as_crossterm as crossterm,
};

/// The backends, and the trait that they implement.
#[cfg(any(all(unix, feature = "crossterm"), all(windows, feature = "windows-console")))]
pub mod backend {
    #[doc(no_inline)]
    pub use ratatui::backend::*;

    pub use crate::replaced::backend::CrosstermBackend;
}

/// The names that most applications need.
#[cfg(any(all(unix, feature = "crossterm"), all(windows, feature = "windows-console")))]
pub mod prelude {
    #[doc(no_inline)]
    pub use ratatui::prelude::*;

    pub use crate::backend::{self, CrosstermBackend};
}
