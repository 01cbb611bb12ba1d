//! A terminal for programs that are not async.
//!
//! The tasks that read and render run on a thread of their own, and the calls that would be
//! awaited block instead. Windows, options and events are the same types as in the async API.
//!
//! ```no_run
//! use ttyflow::blocking::Terminal;
//!
//! fn main() -> ttyflow::Result<()> {
//!     let terminal = Terminal::open()?;
//!     let mut screen = terminal.screen();
//!     screen.set_scrolling(true);
//!     for key in terminal.keys().take_while(|&key| key != 'q') {
//!         writeln!(screen, "{key}")?;
//!         screen.refresh();
//!     }
//!     terminal.close()
//! }
//! ```
//!
//! No runtime is needed. A call that is made inside one, of any kind, works too, though it holds up
//! that runtime's thread as any blocking call does.

mod bindings;
#[cfg(feature = "editor")]
mod editor;
mod iter;
#[cfg(any(unix, windows))]
mod open;
mod query;
mod runtime;
mod terminal;
mod thread;
mod wait;

pub use self::bindings::Actions;
pub use self::iter::{Events, Keys};
pub use self::terminal::Terminal;
pub use self::thread::run_on_thread;
