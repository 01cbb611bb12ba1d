//! Turns the bytes that a terminal sends into keys, mouse events, pastes and replies.
//!
//! A [`Decoder`] does no I/O and reads no clock. Feed it bytes. While it is
//! [`pending`](Decoder::pending), run a timer for the time that [`EscapeDelay`] gives, and call
//! [`expire`](Decoder::expire) if that runs out first.
//!
//! ```
//! use ttyflow_input::{Decoder, Keymap, Token};
//!
//! let mut names = Vec::new();
//! let mut collect = |token: Token, _source: &[u8]| {
//!     if let Token::Event(event) = token {
//!         names.push(event.to_string());
//!     }
//! };
//! let mut decoder = Decoder::new(Keymap::default());
//! decoder.feed(b"a\x1b[1;5C\x1b", &mut collect);
//! decoder.expire(&mut collect);
//! assert_eq!(names, ["a", "ctrl+right", "esc"]);
//! ```
//!
//! An [`Encoder`] goes the other way. A [`LineDiscipline`] does the work of a tty for input that
//! comes from a socket. The module [`bindings`] turns keys into an application's actions.
//!
//! # Features
//!
//! - `tokio`: `EventReader`, which runs a decoder and its timers on any `AsyncRead`, and
//!   `bindings::Actions`, which runs key bindings on any stream.
//! - `crossterm`: `to_crossterm`, which gives an event as crossterm would.
//! - `serde`: [`Key`] is stored as its name, and [`bindings::Bindings`] load from config files.

#![forbid(unsafe_code)]

pub mod bindings;
#[cfg(feature = "crossterm")]
mod crossterm;
mod decoder;
mod delay;
mod encoder;
mod event;
mod key;
mod keymap;
mod line;
mod mouse;
#[cfg(feature = "tokio")]
mod reader;
mod reply;
mod syntax;
mod theme;

pub use decoder::{Decoder, Sink, Token};
pub use delay::{EscapeDelay, Wait};
pub use encoder::Encoder;
pub use event::{Event, Paste};
pub use key::{Key, KeyCode, KeyKind, Keystroke, Modifiers, ParseKeyError};
pub use keymap::{DefineKeyError, Keymap};
pub use line::{ControlChar, ControlChars, LineDiscipline, LineEvent, LineMode};
pub use mouse::{Mouse, MouseButton, MouseKind};
#[cfg(feature = "tokio")]
pub use reader::EventReader;
pub use reply::{Capability, ClipboardError, ModeState, Reply};
pub use theme::Theme;
pub use ttyflow_geometry::{PixelSize, Position, Size};
pub use ttyflow_terminfo::Encoding;

#[cfg(feature = "crossterm")]
pub use self::crossterm::to_crossterm;
