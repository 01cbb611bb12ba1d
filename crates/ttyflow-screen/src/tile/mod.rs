//! The part of an image that one cell shows.
//!
//! An image is ordinary cells, so clipping, layers, scrolling and erasing need not know of it. All
//! of its cells share one interned entry, and each keeps its own row and column as its foreground colour.

#[cfg_attr(not(feature = "images"), path = "disabled.rs")]
mod enabled;

pub(crate) use self::enabled::{HeldImages, Tile};
