//! What few cells have, and so is kept out of line.
//!
//! Such a cell holds the number of an entry, which pairs a text with an annotation. Those are kept
//! once each, so a link costs its own size once, and eight bytes for each letter that it is on.

use super::numbered::Numbered;
use super::{Glyph, Grid, PackedCell};
use crate::text::{self, Cluster};
use crate::tile::{HeldImages, Tile};
use crate::{Attributes, Cell, Color, Link, Style};

/// What a cell may have besides its text and its pen.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Annotation {
    pub(crate) underline_color: Color,
    pub(crate) link: Option<Link>,
    tile: Option<Tile>,
    /// Set on the last cell of a row whose line goes on in the next: the width at which it wrapped.
    pub(crate) wraps_at: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Entry {
    /// A character, or [`FIRST_CLUSTER`] plus the number of a cluster.
    text: u32,
    annotation: u32,
}

const FIRST_CLUSTER: u32 = char::MAX as u32 + 1;

/// Holds each distinct entry once, so that equal cells are equal when packed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner {
    entries: Numbered<Entry>,
    /// The texts of more than one character.
    clusters: Numbered<Cluster>,
    annotations: Numbered<Annotation>,
    /// The annotation that was asked for last, which is nearly always that of the next cell too.
    recent: u32,
    /// The entries that the last collection kept.
    live: usize,
    images: HeldImages,
    has_wraps: bool,
}

impl Interner {
    pub(crate) fn is_empty(&self) -> bool {
        self.entries.len() == 0
    }

    #[cfg(test)]
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The text of an entry.
    pub(crate) fn text<'a>(&'a self, index: u32, buffer: &'a mut [u8; 4]) -> &'a str {
        let text = self.entries[index].text;
        match char::from_u32(text) {
            Some(c) => c.encode_utf8(buffer),
            None => &self.clusters[text - FIRST_CLUSTER],
        }
    }

    pub(crate) fn annotation(&self, index: u32) -> &Annotation {
        &self.annotations[self.entries[index].annotation]
    }

    /// The cell for a visible cluster.
    #[inline]
    pub(crate) fn pack_text(
        &mut self,
        text: &str,
        is_wide: bool,
        style: Style,
        link: Option<&Link>,
    ) -> PackedCell {
        let is_underlined = style.attributes().contains(Attributes::UNDERLINE);
        let underline_color = if is_underlined { style.underline_color } else { Color::Default };
        let has_own_width =
            |&c: &char| !c.is_control() && text::char_width(c) == 1 + usize::from(is_wide);
        if link.is_none()
            && underline_color == Color::Default
            && let Some(c) = text::only_char(text).filter(has_own_width)
        {
            return PackedCell::char(c, is_wide, style.pen);
        }
        let text = self.intern_text(text);
        let annotation = self.intern_annotation(underline_color, link, None);
        PackedCell::interned(self.intern(Entry { text, annotation }), is_wide, style.pen)
    }

    pub(crate) fn pack(&mut self, cell: &Cell) -> PackedCell {
        let tile = cell.tile.as_ref().filter(|_| !cell.is_wide);
        let Some((tile, pen)) = tile.map(|tile| tile.pack(cell.style.pen)) else {
            return self.pack_text(&cell.text, cell.is_wide, cell.style, cell.link.as_ref());
        };
        let text = self.intern_text(&cell.text);
        let annotation = self.intern_annotation(Color::Default, None, Some(&tile));
        PackedCell::interned(self.intern(Entry { text, annotation }), false, pen)
    }

    /// Whether any cell may be [marked](Self::mark_wrap) as the last before a wrap.
    #[inline]
    pub(crate) fn has_wraps(&self) -> bool {
        self.has_wraps
    }

    /// `cell` as the last of a row whose line wrapped at a width of `cols`.
    pub(crate) fn mark_wrap(&mut self, cell: PackedCell, cols: u16) -> PackedCell {
        let Cell { text, style, link, tile, .. } = self.unpack(cell);
        if tile.is_some() {
            return cell;
        }
        let underline_color = style.underline_color;
        let annotation = Annotation { underline_color, link, tile, wraps_at: Some(cols) };
        let entry =
            Entry { text: self.intern_text(&text), annotation: self.intern_wrap(annotation) };
        PackedCell::interned(self.intern(entry), cell.is_wide(), cell.pen())
    }

    fn intern_wrap(&mut self, annotation: Annotation) -> u32 {
        self.has_wraps = true;
        self.annotations.insert(annotation)
    }

    fn intern(&mut self, entry: Entry) -> u32 {
        self.entries.insert(entry)
    }

    #[inline]
    fn intern_text(&mut self, text: &str) -> u32 {
        text::only_char(text).map_or_else(|| self.intern_cluster(text), u32::from)
    }

    fn intern_cluster(&mut self, text: &str) -> u32 {
        let mut cluster = Cluster::new();
        text::append(&mut cluster, text);
        FIRST_CLUSTER + self.clusters.insert(cluster)
    }

    #[inline]
    fn intern_annotation(
        &mut self,
        underline_color: Color,
        link: Option<&Link>,
        tile: Option<&Tile>,
    ) -> u32 {
        let is_recent = self.annotations.get(self.recent).is_some_and(|it| {
            (it.underline_color, it.link.as_ref(), it.tile.as_ref(), it.wraps_at)
                == (underline_color, link, tile, None)
        });
        if !is_recent {
            self.recent = self.annotations.insert(Annotation {
                underline_color,
                link: link.cloned(),
                tile: tile.cloned(),
                wraps_at: None,
            });
            tile.into_iter().for_each(|tile| self.images.add(tile));
        }
        self.recent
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
                text::append(&mut cell.text, self.text(index, &mut [0; 4]));
                let Annotation { underline_color, link, tile, .. } = self.annotation(index);
                cell.style.underline_color = *underline_color;
                cell.link = link.clone();
                if let Some((tile, pen)) = tile.as_ref().map(|tile| tile.unpack(packed.pen())) {
                    cell.tile = Some(tile);
                    cell.style.pen = pen;
                }
            }
        }
        cell
    }

    /// Makes cells that refer to `other` refer to this table.
    pub(crate) fn adopt_all(&mut self, cells: &mut [PackedCell], other: &Self) {
        if other.is_empty() {
            return;
        }
        // All the cells of an image have one entry.
        let mut last = None;
        for cell in cells {
            let Some(theirs) = cell.interned_index() else { continue };
            let known = last.filter(|&(index, _)| index == theirs).map(|(_, ours)| ours);
            let ours = known.unwrap_or_else(|| self.adopt_entry(theirs, other));
            last = Some((theirs, ours));
            *cell = PackedCell::interned(ours, cell.is_wide(), cell.pen());
        }
    }

    fn adopt_entry(&mut self, index: u32, other: &Self) -> u32 {
        let mut text = other.entries[index].text;
        if let Some(cluster) = text.checked_sub(FIRST_CLUSTER) {
            text = FIRST_CLUSTER + self.clusters.insert(other.clusters[cluster]);
        }
        let annotation = match other.annotation(index) {
            Annotation { underline_color, link, tile, wraps_at: None } => {
                self.intern_annotation(*underline_color, link.as_ref(), tile.as_ref())
            }
            wrap => self.intern_wrap(wrap.clone()),
        };
        self.intern(Entry { text, annotation })
    }

    /// Whether enough has been added to pay for a pass over so many cells.
    ///
    /// Collecting then keeps the table within about twice the entries in use, plus a margin.
    #[inline]
    pub(crate) fn is_due_for_collection(&self, cells: usize) -> bool {
        self.entries.len() > 2 * self.live + 256 + cells / 8 || self.images.is_due_for_collection()
    }

    /// Drops the entries that no cell of `grids` refers to. Returns whether there were any, in which
    /// case the rest have been renumbered.
    pub(crate) fn collect(&mut self, grids: &mut [&mut Grid]) -> bool {
        let mut is_used = vec![false; self.entries.len()];
        for grid in grids.iter() {
            let cells = (0..grid.rows()).flat_map(|row| grid.row(row));
            cells
                .filter_map(|cell| cell.interned_index())
                .for_each(|it| is_used[it as usize] = true);
        }
        let has_unused = is_used.contains(&false);
        if has_unused {
            let old = std::mem::take(self);
            let renumber =
                |(index, is_used)| if is_used { self.adopt_entry(index, &old) } else { 0 };
            let new_numbers: Vec<u32> = (0..).zip(is_used).map(renumber).collect();
            for cell in grids.iter_mut().flat_map(|grid| grid.interned_cells()) {
                if let Some(index) = cell.interned_index() {
                    let index = new_numbers[index as usize];
                    *cell = PackedCell::interned(index, cell.is_wide(), cell.pen());
                }
            }
        }
        self.live = self.entries.len();
        self.images.on_collection();
        has_unused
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
        Some(&self.annotation(cell.interned_index()?).tile.as_ref()?.fitted)
    }

    pub(crate) fn images(&self) -> &HeldImages {
        &self.images
    }
}
