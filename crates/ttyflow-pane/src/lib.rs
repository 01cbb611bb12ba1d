//! Child programs in a ttyflow window, or on a whole terminal.
//!
//! A child runs on a pty, and what it prints goes to an emulator. Only the resulting cells reach
//! the user, so any program is paced to the link, survives a broken connection, and can do nothing
//! to the user's terminal.
//!
//! [`run`] gives a whole terminal to a child until it ends. That terminal can be local, served or
//! headless.
//!
//! ```no_run
//! use std::process::Command;
//!
//! #[tokio::main]
//! async fn main() -> ttyflow::Result<()> {
//!     let terminal = ttyflow::Terminal::open().await?;
//!     let status = ttyflow_pane::run(&terminal, Command::new("vi")).await?;
//!     terminal.close().await?;
//!     println!("vi ended with {status}");
//!     Ok(())
//! }
//! ```
//!
//! A [`Pane`] is for a part of the screen, and [`PaneOptions`] sets either up.
//!
//! # Features
//!
//! - `ratatui`: `&Pane` is a widget.

// Elsewhere no task serves a child, and what only that would use is left over.
#![cfg_attr(not(unix), allow(dead_code))]

#[cfg_attr(not(unix), path = "child/unsupported.rs")]
mod child;
mod environment;
mod event;
mod host;
mod input;
mod options;
mod pane;
mod state;
mod takeover;
mod typeahead;
#[cfg(feature = "ratatui")]
mod widget;

pub use self::event::PaneEvent;
pub use self::host::HostInfo;
pub use self::options::{ClipboardAccess, PaneOptions};
pub use self::pane::Pane;
pub use self::takeover::run;
