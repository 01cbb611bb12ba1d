//! The life of a connection, the same on every transport.
//!
//! A transport does its handshake, then moves bytes and sizes between its socket and a [`ClientLink`].
//! The session at the link's other end runs a terminal or a command, and its handler. A session that
//! can be resumed goes from one link to the next.

mod activity;
mod admitted;
mod client;
mod command_session;
mod handler_task;
mod link;
mod pipe;
mod registry;
mod resumable_session;
mod serve;
mod server_state;
mod streams;
mod terminal_session;
mod time_limits;

pub(crate) use admitted::{Connection, Shared};
pub(crate) use client::{Client, LONGEST_TEXT};
pub(crate) use link::{ClientLink, Output};
pub(crate) use resumable_session::Claim;
pub(crate) use serve::{Request, serve};
pub(crate) use server_state::LINGER;
