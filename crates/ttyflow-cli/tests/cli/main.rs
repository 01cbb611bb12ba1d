//! The `ttyflow` command, as a process on loopback and on pseudo-terminals.

#![cfg(unix)]

mod programs;
mod run;
mod serve;
mod support;
mod usage;
