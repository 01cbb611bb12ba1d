//! Works out what to send so that the shown cells become the wanted ones.

mod cluster;
mod estimate;
mod row;
mod run;
mod scroll;
mod slide;
mod span;
mod wide;

pub(super) use self::row::Row;
pub(super) use self::scroll::Scroller;
pub(super) use self::slide::Search;
pub(super) use self::span::{narrow, narrow_row};
