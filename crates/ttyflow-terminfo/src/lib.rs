//! Finds, checks and expands terminfo entries.
//!
//! An [`Entry`] says what a terminal can do. A [`Template`] is one of its strings, compiled once
//! and then expanded with [`Param`]s and [`Padding`] as often as needed. No file and no string
//! can make either panic or hang.
//!
//! ```
//! use ttyflow_terminfo::{Entry, Padding, Template};
//!
//! let entry = Entry::load("xterm-256color")?;
//! let cup = Template::compile(entry.string("cup").expect("xterm addresses the cursor"))?;
//! let mut out = Vec::new();
//! cup.expand(&[4.into(), 9.into()], Padding::NONE, &mut out);
//! assert_eq!(out, b"\x1b[5;10H");
//! # Ok::<(), ttyflow_terminfo::Error>(())
//! ```

#![forbid(unsafe_code)]

mod builtin;
mod compiled;
mod encoding;
mod entry;
mod error;
mod load;
mod padding;
mod param;
mod search;
mod template;
mod variables;

pub use encoding::{Charset, Decoded, Encoding};
pub use entry::Entry;
pub use error::Error;
pub use padding::Padding;
pub use param::Param;
pub use template::Template;
pub use variables::Variables;
