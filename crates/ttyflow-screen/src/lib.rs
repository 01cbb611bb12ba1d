//! The cells, the drawing model and the renderer of ttyflow, with no I/O and no clock.
//!
//! This crate is internal to ttyflow, which depends on one exact version of it. Use its types
//! through the `ttyflow` crate: only what that exports is stable.

#![forbid(unsafe_code)]

mod border;
mod canvas;
mod cell;
mod color_depth;
pub mod emulation;
mod error;
mod limits;
mod link;
mod profile;
mod render;
mod screen;
mod storage;
mod style;
mod styled;
pub mod symbols;
mod text;
mod tile;

pub use ttyflow_geometry::{PixelSize, Position, Rect, Size};
#[cfg(feature = "images")]
pub use ttyflow_image::{Fit, Image, ImageError};
pub use ttyflow_terminfo::{Charset, Decoded, Encoding};

pub use self::border::Border;
pub use self::canvas::{Blend, Canvas, Observer, observe};
pub use self::cell::Cell;
pub use self::color_depth::ColorDepth;
pub use self::error::DrawError;
pub use self::link::Link;
pub use self::profile::{Answer, Features, Overrides, Profile};
pub use self::render::{
    Capabilities, Graphics, ImageJob, ImageProtocol, ImageStatus, MissingCapability, Printer,
    Renderer, Seam,
};
pub use self::screen::{LayerContent, LayerId, Picture, Placement, Screen};
pub use self::style::{Attributes, Color, Style, Underline};
pub use self::styled::{AnsiParser, Span, Text};
pub use self::text::{fit, text_width, wrap};
