//! Compiles the code in the manual as doctests.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/bindings.md")]
mod bindings {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/blocking.md")]
mod blocking {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/crossterm.md")]
mod crossterm {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/curses.md")]
mod curses {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/desktop.md")]
mod desktop {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/editor.md")]
mod editor {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/images.md")]
mod images {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/inline.md")]
mod inline {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/input.md")]
mod input {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/keys.md")]
mod keys {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/network.md")]
mod network {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/output.md")]
mod output {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/panes.md")]
mod panes {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/server.md")]
mod server {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/sharing.md")]
mod sharing {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/testing.md")]
mod testing {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/text.md")]
mod text {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/web.md")]
mod web {}
