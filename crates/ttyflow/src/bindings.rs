//! Key bindings: chords, modes and config files.
//!
//! [`Bindings`] is a table from [`Chord`]s to your own action type, and [`Actions`] is the stream
//! of what the user's keys amount to.
//!
//! ```
//! use futures::StreamExt;
//! use ttyflow::Terminal;
//! use ttyflow::bindings::{Bindings, Outcome};
//!
//! #[derive(Clone)]
//! enum Action { Save, Quit }
//!
//! async fn app(terminal: Terminal) -> Result<(), Box<dyn std::error::Error>> {
//!     let mut bindings = Bindings::new();
//!     bindings.bind("ctrl+x s", Action::Save)?;
//!     bindings.bind("Z Z", Action::Quit)?;
//!
//!     let mut actions = terminal.actions(bindings);
//!     while let Some(outcome) = actions.next().await {
//!         match outcome {
//!             Outcome::Action(Action::Save, _) => terminal.set_title("saved"),
//!             Outcome::Action(Action::Quit, _) => break,
//!             Outcome::Unbound(_) => terminal.beep(),
//!             _ => {}
//!         }
//!     }
//!     Ok(terminal.close().await?)
//! }
//! ```

pub use ttyflow_input::bindings::{
    Actions, BindError, Bindings, Chord, Matcher, Outcome, Problem, Protocol, Waited,
};
