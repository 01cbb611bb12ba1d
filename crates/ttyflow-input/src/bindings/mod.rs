//! Key bindings: chords, modes and config files.
//!
//! [`Bindings`] is a table from [`Chord`]s to your own action type. A [`Matcher`] runs keys through
//! it, with no I/O and no clock. With the feature `tokio`, `Actions` does that for any stream of
//! keys or events, and runs the timer.
//!
//! ```
//! use ttyflow_input::Key;
//! use ttyflow_input::bindings::{Bindings, Matcher, Outcome};
//!
//! let mut bindings = Bindings::new();
//! bindings.bind("ctrl+x ctrl+f", "find a file")?;
//!
//! let mut matcher = Matcher::new(bindings);
//! matcher.feed(Key::ctrl('x'));
//! assert!(matches!(matcher.next_outcome(), Some(Outcome::Pending(_))));
//! matcher.feed(Key::ctrl('f'));
//! assert!(matches!(matcher.next_outcome(), Some(Outcome::Action("find a file", _))));
//! # Ok::<(), ttyflow_input::bindings::BindError>(())
//! ```

mod automaton;
mod check;
mod chord;
mod equivalents;
mod error;
#[cfg(feature = "serde")]
mod file;
mod limits;
mod matcher;
mod protocol;
mod split;
#[cfg(feature = "tokio")]
mod stream;
mod table;
mod trie;

pub use check::Problem;
pub use chord::Chord;
pub use error::BindError;
pub use matcher::{Matcher, Outcome, Waited};
pub use protocol::Protocol;
#[cfg(feature = "tokio")]
pub use stream::Actions;
pub use table::Bindings;
