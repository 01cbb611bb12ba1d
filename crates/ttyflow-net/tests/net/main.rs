//! The servers as their clients see them.
//!
//! Most tests connect in memory, so that time can be paused. Those in `programs` use real clients.

mod authentication;
mod blocking;
mod commands;
mod defaults;
mod flow;
mod identity;
mod input;
mod key_files;
mod lifecycle;
mod limits;
mod log;
mod page_protocol;
#[cfg(unix)]
mod programs;
mod proxy;
mod resuming;
mod ssh;
mod support;
mod telnet;
mod web;
