//! The terminal emulator behind `ttyflow-pane` and `ttyflow-test`, with no I/O and no clock.
//!
//! `vte` parses what a program prints, and this crate keeps the screen that results. It does what
//! xterm does, and takes its styles and the widths of its characters from ttyflow's own cells, so
//! that a canvas shows exactly what it holds.
//!
//! This crate is internal to ttyflow. Its users depend on one exact version of it.

#![forbid(unsafe_code)]

mod colors;
mod control;
mod emulator;
mod history;
mod line;
mod modes;
mod packed;
mod reflow;
mod row;
mod screen;
mod view;

pub use self::colors::{Colors, Rgb};
pub use self::control::{Desktop, Host, Output};
pub use self::emulator::Emulator;
pub use self::modes::Modes;
pub use self::row::Row;
pub use self::view::View;
