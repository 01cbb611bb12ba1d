//! Pictures drawn through the public API on real terminals, and compared cell by cell.
//!
//! `.ci/terminals` installs those that Debian 12 lacks. `TERMINAL_SEEDS=0..100` plays other scenes
//! than the default, and `TTYFLOW_PROFILE=margins=no` tells whether a shortcut is to blame for a failure.

#![cfg(target_os = "linux")]

mod clusters;
mod history;
mod hosts;
mod panes;
mod picture;
mod scene;
mod scenes;
#[path = "../support/screenshot.rs"]
#[allow(dead_code, reason = "other suites use the rest")]
mod screenshot;
mod scripts;
mod session;
mod wide;
#[path = "../support/xvfb.rs"]
#[allow(dead_code, reason = "other suites use the rest")]
mod xvfb;
