//! The life of a connection, the same on every transport.
//!
//! A transport does its handshake, in which it describes the client as a `Peer`. It then calls
//! [`serve`], and moves bytes and sizes between its socket and a [`ClientLink`]. The session at the
//! link's other end runs a terminal or a command, and its handler. A session that can be resumed
//! goes from one link to the next.

mod admitted;
mod handler_task;
mod key_count;
mod link;
mod login_check;
mod pipe;
mod registry;
mod resumable_session;
mod serve;
mod server_state;
mod streams;
mod terminal_session;
mod time_limits;

pub(crate) use admitted::Connection;
pub(crate) use link::{ClientLink, Outgoing, OutputPosition};
pub(crate) use login_check::check_login;
pub(crate) use serve::{SessionRequest, serve};
pub(crate) use server_state::{LINGER, ServerState};
pub(crate) use terminal_session::{ResumeBy, TerminalRequest};
