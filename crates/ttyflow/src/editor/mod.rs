//! A line editor with the keys of readline, for every kind of terminal. Needs the feature `editor`.
//!
//! ```
//! use ttyflow::editor::{Answer, Editor};
//!
//! // The terminal was opened with `Options::new().inline(0)`.
//! async fn shout(terminal: ttyflow::Terminal) -> ttyflow::Result<()> {
//!     let mut editor = Editor::new("> ");
//!     loop {
//!         match terminal.prompt(&mut editor).await? {
//!             Answer::Line(line) => terminal.print_above(&line.to_uppercase())?,
//!             Answer::EndOfInput => return terminal.close().await,
//!             _ => {}
//!         }
//!     }
//! }
//! ```

mod action;
mod buffer;
mod completion;
mod history;
mod hooks;
mod kill_ring;
mod layout;
mod line;
mod machine;
mod prompt;
mod recall;
mod stage;
mod view;

pub use self::action::{Action, default_bindings};
pub use self::completion::Completions;
pub use self::history::History;
pub use self::hooks::Hooks;
pub use self::machine::{Answer, Editor, Request};
