//! A [ratatui] backend on [ttyflow].
//!
//! Drawing patches a window and returns at once. So unchanged widgets gain scroll detection, merged
//! frames and pacing, and run wherever a [`ttyflow::Terminal`] does.
//!
//! ```no_run
//! use futures::StreamExt;
//! use ttyflow_ratatui::TtyflowBackend;
//!
//! #[tokio::main]
//! async fn main() -> ttyflow::Result<()> {
//!     let terminal = ttyflow::Terminal::open().await?;
//!     let mut ui = ratatui::Terminal::new(TtyflowBackend::new(&terminal))?;
//!     let mut keys = terminal.keys();
//!     loop {
//!         ttyflow_ratatui::draw(&mut ui, |frame| frame.render_widget("Press q", frame.area()))?;
//!         if keys.next().await.is_none_or(|key| key == 'q') {
//!             return terminal.close().await;
//!         }
//!     }
//! }
//! ```
//!
//! Widgets need no backend: [`RenderWidget`] draws them on any window, and [`print_widget_above`]
//! into an inline terminal's history.
//!
//! # Features
//!
//! - `crossterm`: `EventStream` and `to_crossterm` give crossterm's events, for existing key
//!   handling and input widgets.
//! - `images`: `ImageWidget` shows an image, and the widgets of `ratatui-image` keep theirs.
//! - `scrolling-regions` and `underline-color` turn on ratatui's features of those names. The first
//!   is needed wherever ratatui has it on, as for any backend. The second is on by default.

#![forbid(unsafe_code)]

mod backend;
#[cfg(feature = "crossterm")]
mod crossterm;
mod draw;
#[cfg_attr(not(feature = "images"), path = "no_images.rs")]
mod images;
mod paint;
mod simple;
mod spread;
mod style;
mod symbol;
mod widgets;

pub use self::backend::TtyflowBackend;
#[cfg(feature = "crossterm")]
pub use self::crossterm::{EventStream, to_crossterm};
pub use self::draw::draw;
#[cfg(feature = "images")]
pub use self::images::ImageWidget;
pub use self::widgets::{RenderWidget, print_widget_above, set_viewport_height};
