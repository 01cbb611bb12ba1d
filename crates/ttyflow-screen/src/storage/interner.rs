use indexmap::IndexSet;

use super::{Glyph, PackedCell};
use crate::text::{Cluster, Segment, Segments};
use crate::tile::{ImageBytes, Tile};
use crate::{Attributes, Cell, Color, Link, Style};

/// What few cells have, and so is kept out of line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Interned {
    pub(crate) text: Cluster,
    pub(crate) underline_color: Color,
    pub(crate) link: Option<Link>,
    pub(crate) tile: Option<Tile>,
}

/// Holds each distinct [`Interned`] once, so that equal cells are equal when packed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner {
    table: IndexSet<Interned>,
    /// The entries that the last collection kept.
    live: usize,
    image_bytes: ImageBytes,
}

impl Interner {
    pub(crate) fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    #[cfg(test)]
    pub(crate) fn len(&self) -> usize {
        self.table.len()
    }

    pub(crate) fn get(&self, index: u32) -> &Interned {
        &self.table[index as usize]
    }

    /// The cell for a visible cluster.
    pub(crate) fn pack_text(
        &mut self,
        text: Cluster,
        is_wide: bool,
        style: Style,
        link: Option<&Link>,
    ) -> PackedCell {
        let is_underlined = style.attributes().contains(Attributes::UNDERLINE);
        let underline_color = if is_underlined { style.underline_color } else { Color::Default };
        if link.is_none() && underline_color == Color::Default {
            let mut segments = Segments(&text);
            match (segments.next(), segments.0.is_empty()) {
                (Some(Segment::Ascii(&[byte])), true) if !is_wide => {
                    return PackedCell::char(byte.into(), false, style.pen);
                }
                (Some(Segment::Char(c, wide)), true) if wide == is_wide => {
                    return PackedCell::char(c, is_wide, style.pen);
                }
                _ => {}
            }
        }
        let index =
            self.insert(Interned { text, underline_color, link: link.cloned(), tile: None });
        PackedCell::interned(index, is_wide, style.pen)
    }

    pub(crate) fn pack(&mut self, cell: &Cell) -> PackedCell {
        let tile = cell.tile.as_ref().filter(|_| !cell.is_wide);
        let Some((tile, pen)) = tile.map(|tile| tile.pack(cell.style.pen)) else {
            return self.pack_text(cell.text, cell.is_wide, cell.style, cell.link.as_ref());
        };
        let text = cell.text;
        let underline_color = Color::Default;
        let index = self.insert(Interned { text, underline_color, link: None, tile: Some(tile) });
        PackedCell::interned(index, false, pen)
    }

    fn insert(&mut self, interned: Interned) -> u32 {
        let (index, is_new) = self.table.insert_full(interned);
        if let Some(tile) = self.table[index].tile.as_ref().filter(|_| is_new) {
            self.image_bytes.add(tile);
        }
        index as u32
    }

    /// The cell that `packed` stands for. A tail gives a space.
    pub(crate) fn unpack(&self, packed: PackedCell) -> Cell {
        let mut cell = Cell {
            text: Cluster::new(),
            is_wide: packed.is_wide(),
            style: Style { pen: packed.pen(), underline_color: Color::Default },
            link: None,
            tile: None,
        };
        match packed.glyph() {
            Glyph::Char(c) => cell.text.push(c),
            Glyph::Tail => cell.text.push(' '),
            Glyph::Interned(index) => {
                let interned = self.get(index);
                cell.text = interned.text;
                cell.style.underline_color = interned.underline_color;
                cell.link = interned.link.clone();
                if let Some((tile, pen)) =
                    interned.tile.as_ref().map(|tile| tile.unpack(packed.pen()))
                {
                    cell.tile = Some(tile);
                    cell.style.pen = pen;
                }
            }
        }
        cell
    }

    /// A cell that refers to `other`, made to refer to this table.
    pub(crate) fn adopt(&mut self, cell: PackedCell, other: &Self) -> PackedCell {
        let Some(index) = cell.interned_index() else { return cell };
        let interned = other.get(index);
        let index = match self.table.get_index_of(interned) {
            Some(index) => index as u32,
            None => self.insert(interned.clone()),
        };
        PackedCell::interned(index, cell.is_wide(), cell.pen())
    }

    /// Whether enough has been added to pay for a pass over so many cells.
    ///
    /// Collecting then keeps the table within about twice the entries in use, plus a margin.
    #[inline]
    pub(crate) fn is_due_for_collection(&self, cells: usize) -> bool {
        self.table.len() > 2 * self.live + 256 + cells / 8
            || self.image_bytes.is_due_for_collection()
    }

    /// Drops the entries that none of `users` refers to, and renumbers the rest.
    pub(crate) fn collect<'a>(&mut self, users: impl IntoIterator<Item = &'a mut PackedCell>) {
        let old = std::mem::take(self);
        for cell in users.into_iter().filter(|cell| cell.interned_index().is_some()) {
            *cell = self.adopt(*cell, &old);
        }
        self.live = self.table.len();
        self.image_bytes.on_collection();
    }
}

#[cfg(feature = "images")]
impl Interner {
    /// The image that `cell` is part of.
    #[inline]
    pub(crate) fn fitted(
        &self,
        cell: PackedCell,
    ) -> Option<&std::sync::Arc<ttyflow_image::Fitted>> {
        Some(&self.get(cell.interned_index()?).tile.as_ref()?.fitted)
    }

    pub(crate) fn tiles(&self) -> impl Iterator<Item = &Tile> {
        self.table.iter().filter_map(|interned| interned.tile.as_ref())
    }

    pub(crate) fn image_bytes(&self) -> ImageBytes {
        self.image_bytes
    }
}
