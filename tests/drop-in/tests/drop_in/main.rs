//! Runs one application on the real crates and on the drop-in ones, each on a pseudo-terminal.

// They look at the tty after its session has ended, when macOS and the BSDs have revoked it.
#![cfg(target_os = "linux")]

mod drawing;
mod events;
mod leaving;
mod random;
mod rig;
mod serving;
