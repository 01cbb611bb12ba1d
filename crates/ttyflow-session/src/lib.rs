//! The state machine inside a ttyflow terminal. It does no I/O, reads no clock and takes no lock.
//!
//! This crate is internal. Applications use `ttyflow`, which depends on one exact version of it.
//! Only the types that `ttyflow` exports again are stable.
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
//! whom to wake. The application's calls go to a view of one part: [`InputView`], [`Scene`],
//! [`OutputView`] or [`QueryView`]. Those of its viewers go to [`ShareView`].

#![forbid(unsafe_code)]

mod cell_budget;
mod config;
mod error;
mod inbound;
mod lifecycle;
mod outbound;
mod queries;
mod session;
mod settings;
mod share;

pub use self::cell_budget::CellBudget;
pub use self::config::{Config, DeviceConfig};
pub use self::error::{CloseCause, Error, Result, stalled_output};
pub use self::inbound::{InputInterest, InputView, LineKey, ReadOptions, UnreadInput};
pub use self::lifecycle::{Action, Collect, Lifecycle, Release};
pub use self::outbound::{
    ApplicationModes, ForeignOutput, Geometry, KeyboardProtocol, Layout, Outbox, OutputView,
    PointerShape, Scene, TaskProgress, Transmit,
};
pub use self::queries::{Query, QueryId, QueryView};
pub use self::session::{Progress, Session, Side};
pub use self::settings::{
    BoundKeys, CursorShape, CursorVisibility, Edge, InputMode, Keyboard, LineSettings,
    MouseTracking, Policy, ScreenMode, Settings, Signal, TypeaheadCheck,
};
pub use self::share::{Happenings, ShareView, SharedModes, TitleAndPalette, Update, ViewerId};
