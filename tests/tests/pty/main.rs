//! The runtime on real pseudo-terminals.

#![cfg(unix)]

#[path = "../support/emulator.rs"]
mod emulator;
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only some tests run there"))]
mod rig;
#[cfg(target_os = "linux")]
#[path = "../support/xvfb.rs"]
#[allow(dead_code, reason = "other suites use the rest")]
mod xvfb;

mod input_options;
mod next_program;
mod portable;
mod volume;

// These look at the tty after its session has ended, when macOS and the BSDs have revoked it.
#[cfg(target_os = "linux")]
mod descriptors;
#[cfg(target_os = "linux")]
mod ending;
#[cfg(target_os = "linux")]
mod job_control;
#[cfg(target_os = "linux")]
mod printing;
#[cfg(target_os = "linux")]
mod readline;
#[cfg(target_os = "linux")]
mod sharing;
#[cfg(target_os = "linux")]
mod shells;
#[cfg(target_os = "linux")]
mod tmux;
#[cfg(target_os = "linux")]
mod x11;
