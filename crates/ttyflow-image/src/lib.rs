//! The images of ttyflow, their scaling and the terminals' encodings, with no I/O and no clock.
//!
//! This crate is internal to ttyflow, which depends on one exact version of it. Use [`Image`]
//! through the `ttyflow` crate and its `images` feature: only what that exports is stable.

#![forbid(unsafe_code)]

mod error;
mod fitted;
mod image;
pub mod iterm2;
pub mod kitty;
mod png_file;
mod scale;
pub mod sixel;

pub use self::error::ImageError;
pub use self::fitted::{Fit, Fitted, FittedId, Layout};
pub use self::image::{Image, WeakImage};
pub use self::png_file::{Effort, encode_png};
pub use self::scale::Bitmap;
