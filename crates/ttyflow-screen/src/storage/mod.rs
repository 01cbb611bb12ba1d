//! How cells are kept in memory.

mod cell_buffer;
mod damage;
mod grid;
mod interner;
mod numbered;
mod packed_cell;
mod row;

pub(crate) use cell_buffer::CellBuffer;
pub(crate) use damage::Damage;
pub(crate) use grid::{Grid, paste};
pub(crate) use interner::Interner;
pub(crate) use packed_cell::{Glyph, PackedCell};
use row::Row;
