//! The screen model of ttyflow, with no I/O and no clock.
//!
//! Programs draw on a [`Canvas`], and most use these types through the `ttyflow` crate. The
//! renderer is here too, but is internal to ttyflow: what these docs do not show may change.

#![forbid(unsafe_code)]

mod border;
mod canvas;
mod cell;
mod color_depth;
mod error;
mod limits;
mod link;
mod profile;
mod render;
mod screen;
mod storage;
mod style;
pub mod symbols;
mod text;
mod tile;

pub use border::Border;
pub use canvas::{Blend, Canvas};
pub use cell::Cell;
pub use color_depth::ColorDepth;
pub use error::DrawError;
pub use link::Link;
pub use style::{Attributes, Color, Style, Underline};
pub use text::{fit, text_width};
pub use ttyflow_geometry::{PixelSize, Position, Rect, Size};
#[cfg(feature = "images")]
pub use ttyflow_image::{Fit, Image, ImageError};
pub use ttyflow_terminfo::{Charset, Decoded, Encoding};

// For the other crates of ttyflow, which need one exact version of this crate. No promise is made of these.
#[doc(hidden)]
pub use self::{
    canvas::{Observer, observe},
    profile::{Answer, Features, Overrides, Profile},
    render::{
        Capabilities, Graphics, ImageJob, ImageProtocol, ImageStatus, MissingCapability, Printer,
        Renderer,
    },
    screen::{LayerContent, LayerId, Placement, Screen},
    text::split_control,
};
