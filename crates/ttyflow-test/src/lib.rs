//! A headless terminal for testing ttyflow applications.
//!
//! The application's output goes to the emulator of `ttyflow-pane`, which answers queries as a
//! desktop's terminal does, and input goes back as bytes. All waiting is on tokio's clock, so it can be paused.
//!
//! ```
//! use futures::StreamExt;
//! use ttyflow::Terminal;
//! use ttyflow_test::TestTerminal;
//!
//! async fn app(terminal: Terminal) -> ttyflow::Result<()> {
//!     let mut screen = terminal.screen();
//!     screen.set_scrolling(true);
//!     let mut keys = terminal.keys();
//!     while let Some(key) = keys.next().await.filter(|&key| key != 'q') {
//!         writeln!(screen, "You pressed {key}")?;
//!         screen.refresh();
//!     }
//!     terminal.close().await
//! }
//!
//! # #[tokio::main(flavor = "current_thread", start_paused = true)]
//! # async fn main() -> ttyflow::Result<()> {
//! let mut user = TestTerminal::start(app).await;
//! user.press("ctrl+up");
//! user.wait_for("You pressed ctrl+up").await;
//! user.press("q");
//! user.finish().await
//! # }
//! ```
//!
//! [`Setup`] chooses the size, the type of terminal, the options and the link. A [`Snapshot`] holds
//! what is shown. As befits a test, a mistake panics, and the message shows the screen.
//!
//! With the `images` feature, `Setup::images` gives the terminal a protocol for images, and
//! `Snapshot::images` tells where they are.

#![forbid(unsafe_code)]

mod blocking;
mod desktop;
mod emulator;
#[cfg(feature = "images")]
mod images;
mod input;
mod link;
mod setup;
mod snapshot;
mod terminal;

pub use self::desktop::Notification;
#[cfg(feature = "images")]
pub use self::images::ImageProtocol;
pub use self::setup::Setup;
pub use self::snapshot::{Modes, Snapshot};
pub use self::terminal::TestTerminal;
