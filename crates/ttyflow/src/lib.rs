//! An async terminal runtime on tokio, with the behaviour of curses.
//!
//! ```no_run
//! use futures::StreamExt;
//! use ttyflow::Terminal;
//!
//! #[tokio::main]
//! async fn main() -> ttyflow::Result<()> {
//!     let terminal = Terminal::open().await?;
//!     let mut screen = terminal.screen();
//!     screen.set_scrolling(true);
//!     let mut keys = terminal.keys();
//!     while let Some(key) = keys.next().await {
//!         if key == 'q' {
//!             break;
//!         }
//!         writeln!(screen, "{key}")?;
//!         screen.refresh();
//!     }
//!     terminal.close().await
//! }
//! ```
//!
//! # Where to look
//!
//! | To | Use |
//! |---|---|
//! | Take over the user's terminal, or run on any byte stream | [`Terminal`], [`Options`] |
//! | Read input | [`Keys`], [`Events`], [`Window::read_key`], [`Window::read_line`] |
//! | Bind keys and chords to actions, from code or a config file | [`bindings`] |
//! | Draw | [`Window`], which is a [`Canvas`]; [`Style`] |
//! | Show a popup, or part of something large | [`Layer`], [`Pad`] |
//! | Carry a terminal over a connection of your own | [`transport`] |
//! | Share a terminal with code that writes to it by itself | [`passthrough`] |
//! | Find a curses function | Search these docs for its name |
//!
//! Coordinates are always the row and then the column, from zero.
//!
//! # Features
//!
//! - `blocking`: the `blocking` module, for programs that are not async.
//! - `editor`: the `editor` module, a line editor with history.
//! - `images`: `Image`, and `put_image` on every window.
//! - `serde`: [`Key`] is stored as its name, and [`bindings`] load from config files.
//! - `share`: the `share` module, which shows a terminal on others and records it.

// Elsewhere there are only byte streams, which have no use for devices.
#![cfg_attr(not(any(unix, windows)), allow(dead_code, unused_imports))]

pub mod bindings;
#[cfg(feature = "blocking")]
pub mod blocking;
mod bound_keys;
mod device;
mod driver;
#[cfg(feature = "editor")]
pub mod editor;
mod identity;
mod open;
mod options;
pub mod passthrough;
mod peer;
mod plain;
mod platform;
mod profile;
mod redirect;
mod serving;
#[cfg(feature = "share")]
pub mod share;
mod shared;
mod stream;
mod terminal;
mod terminal_type;
pub mod transport;
mod typeahead;
mod window;

pub use ttyflow_input::{
    ControlChar, ControlChars, Event, Key, KeyCode, KeyKind, Keystroke, ModeState, Modifiers,
    Mouse, MouseButton, MouseKind, ParseKeyError, Paste, Theme,
};
pub use ttyflow_screen::{
    AnsiParser, Attributes, Blend, Border, Canvas, Cell, Charset, Color, ColorDepth, Decoded,
    DrawError, Encoding, Link, PixelSize, Position, Rect, Size, Span, Style, Text, Underline, fit,
    symbols, text_width, wrap,
};
#[cfg(feature = "images")]
pub use ttyflow_screen::{Fit, Image, ImageError};
pub use ttyflow_session::{
    CloseCause, CursorShape, CursorVisibility, Edge, Error, InputMode, Keyboard, MouseTracking,
    PointerShape, Result, ScreenMode, TaskProgress,
};

pub use self::identity::Identity;
pub use self::open::restore;
pub use self::options::Options;
pub use self::peer::{LoginMethod, Peer, Protocol, ShutdownNotice};
pub use self::profile::Profile;
pub use self::stream::{Events, Keys};
pub use self::terminal::{Loan, LogWriter, SavedSettings, Terminal};
pub use self::terminal_type::TerminalType;
pub use self::typeahead::Typeahead;
pub use self::window::{Alignment, LabelGroups, Layer, Pad, SoftLabels, Window};

/// Decoding keys with no [`Terminal`], from bytes or from any `AsyncRead`, and encoding them.
pub mod decode {
    pub use ttyflow_input::{
        Capability, ClipboardError, Decoder, DefineKeyError, Encoder, EscapeDelay, EventReader,
        Keymap, Reply, Sink, Token, Wait,
    };
}

/// Terminal descriptions and their parameterized strings.
pub mod terminfo {
    pub use ttyflow_terminfo::{Entry, Error, Padding, Param, Template, Variables};
}
