//! The `ttyflow` command, as a process on loopback and on pseudo-terminals.

#![cfg(unix)]

mod run;
mod serve;
mod support;
mod usage;
