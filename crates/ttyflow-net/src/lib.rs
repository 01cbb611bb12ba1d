//! Serves one [`ttyflow`] application to many terminals, over SSH, telnet and WebSocket.
//!
//! Every connection gets a [`Terminal`](ttyflow::Terminal) with its own type, size, modes and
//! timers. There is no pty, process or thread behind it, only a few tasks.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use futures::StreamExt;
//! use ttyflow::Terminal;
//! use ttyflow_net::{Authentication, HostKey, Server, Transport, Web};
//!
//! async fn app(terminal: Terminal) -> ttyflow::Result<()> {
//!     let mut screen = terminal.screen();
//!     screen.set_scrolling(true);
//!     let mut keys = terminal.keys();
//!     while let Some(key) = keys.next().await {
//!         writeln!(screen, "{key}")?;
//!         screen.refresh();
//!     }
//!     Ok(())
//! }
//!
//! # async fn run() -> Result<(), Box<dyn std::error::Error>> {
//! let host_key = HostKey::load_or_create("host_key")?;
//! let authentication = Authentication::authorized_keys("authorized_keys")?;
//!
//! let server = Server::new(app);
//! server.listen("127.0.0.1:2222", Transport::ssh(host_key, authentication)).await?;
//! server.listen("127.0.0.1:2323", Transport::telnet()).await?;
//! server.listen("127.0.0.1:8080", Transport::web(Web::new())).await?;
//!
//! tokio::signal::ctrl_c().await?;
//! server.shutdown(Duration::from_secs(10)).await;
//! # Ok(()) }
//! ```
//!
//! [`Peer`](ttyflow::Peer) tells a handler who its client is. [`ServerBuilder`] turns on arguments
//! and commands, and sets the [`Limits`].
//!
//! # Features
//!
//! `ssh`, `telnet` and `web` each add one transport. All three are on by default. `blocking` adds
//! `Server::new_blocking`, which gives each client a thread for a handler that is not async.
//!
//! # Logging
//!
//! Events go to `tracing`, inside a `connection` span that carries the client's address. The
//! handler runs in that span too. Logins, failed logins and refusals have the target
//! `ttyflow_net::access` and a fixed form, for tools such as fail2ban.

#![cfg_attr(
    not(all(feature = "ssh", feature = "telnet", feature = "web")),
    allow(dead_code, unused_imports, reason = "a transport uses only a part of what they share")
)]

mod access_log;
mod admission;
mod arguments;
#[cfg(feature = "blocking")]
mod blocking;
mod command;
mod connection;
mod end_reason;
mod error;
mod exit_status;
mod limits;
mod listener;
mod login;
mod memory;
mod proxy;
mod rate;
mod server;
mod socket;
#[cfg(feature = "ssh")]
mod ssh;
#[cfg(feature = "telnet")]
mod telnet;
mod terminal_types;
mod transport;
#[cfg(feature = "web")]
mod web;

pub use command::Command;
pub use error::Error;
pub use exit_status::IntoExitStatus;
pub use limits::Limits;
pub use login::{Grant, IntoGrant, Login};
pub use server::{Server, ServerBuilder};
#[cfg(feature = "ssh")]
pub use ssh::{Authentication, HostKey};
pub use transport::Transport;
#[cfg(feature = "web")]
pub use web::{Web, WebRequest, WebService};
