//! Without the `images` feature no tile exists, and these take no memory.

use crate::style::Pen;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tile {}

impl Tile {
    pub(crate) fn pack(&self, _: Pen) -> (Self, Pen) {
        match *self {}
    }

    pub(crate) fn unpack(&self, _: Pen) -> (Self, Pen) {
        match *self {}
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct HeldImages {}

impl HeldImages {
    pub(crate) fn add(&mut self, _: &Tile) {}

    #[inline]
    pub(crate) fn is_due_for_collection(&self) -> bool {
        false
    }

    pub(crate) fn on_collection(&mut self) {}
}
