//! The state machine inside a ttyflow terminal. It does no I/O, reads no clock and takes no lock.
//!
//! Applications use the `ttyflow` crate, which depends on one exact version of this one. No promise
//! is made of what is here, apart from the types that `ttyflow` exports again.
//!
//! A driver owns the I/O and the time. It tells a [`Session`] what has happened, through the
//! `handle_*` methods, and asks it what to do, through the `poll_*` methods:
//!
//! | Ask | And then |
//! |---|---|
//! | [`Session::poll_transmit`] | Draw or write what is in the [`Outbox`] |
//! | [`Session::poll_timeout`] | Call [`Session::handle_timeout`] at that time |
//! | [`Session::poll_action`] | Do the [`Action`] to the device, and report it done |
//! | [`Session::input_interest`] | Read the terminal, or leave it alone |
//!
//! Each answer follows from the state alone, so a driver can ask again after any call to find out
//! whom to wake.

#![forbid(unsafe_code)]

mod config;
mod connection;
mod desktop;
mod error;
mod input;
mod lifecycle;
mod outbox;
mod receiver;
mod scene;
mod session;
mod settings;

pub use self::config::Config;
pub use self::connection::{KeyboardProtocol, Query, QueryId, reply};
pub use self::desktop::{PointerShape, TaskProgress};
pub use self::error::{CloseCause, Error, stalled_output};
pub use self::input::{ReadOptions, UnreadInput};
pub use self::lifecycle::{Collect, Release};
pub use self::outbox::Outbox;
pub use self::scene::{Geometry, Layout, lay_out_lines};
pub use self::session::{Action, InputInterest, Progress, Session, Side, Transmit};
pub use self::settings::{
    CursorShape, CursorVisibility, Edge, InputMode, Keyboard, LineSettings, MouseTracking, Policy,
    ScreenMode, Settings, Signal, TypeaheadCheck,
};
