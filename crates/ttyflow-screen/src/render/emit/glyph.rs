//! Writes cells at the cursor.

use super::{Emitter, unicode};
use crate::render::ambiguous;
use crate::storage::{Glyph, PackedCell};
use crate::{Color, Encoding, Features};

impl<'a> Emitter<'a> {
    /// Writes a cell at the cursor, which is at `col`.
    ///
    /// Returns the columns that the terminal may have used, which can be more than the cell's.
    #[inline]
    pub(in crate::render) fn put(&mut self, cell: PackedCell, col: usize) -> usize {
        match cell.ascii() {
            Some(byte) => {
                self.prepare_for(cell);
                self.out.push(byte);
                self.advance(col + 1);
                1
            }
            None => self.put_unusual(cell, col),
        }
    }

    /// Writes cells of ASCII that share a pen, from the cursor, which is at `col`.
    #[inline]
    pub(in crate::render) fn put_ascii(&mut self, cells: &[PackedCell], col: usize) {
        // A pen that will do for a space may not do for text.
        self.prepare_for(*cells.iter().find(|cell| !cell.is_space()).unwrap_or(&cells[0]));
        self.out.extend(cells.iter().map(|cell| cell.byte()));
        self.advance(col + cells.len());
    }

    /// Sets the pen for a cell that has no interned parts.
    #[inline]
    pub(in crate::render) fn prepare_for(&mut self, cell: PackedCell) {
        if !self.is_ready_for(cell) {
            self.set_plain_pen(self.palette().reduce(cell.pen()));
            self.ready = Some(cell.pen());
        }
    }

    /// Sets the pen for the space that starts `cells`: that of the text after it, if it will do.
    #[inline]
    pub(in crate::render) fn prepare_for_space(&mut self, cells: &[PackedCell]) {
        if !self.is_ready_for(cells[0]) {
            let look = |cell: &PackedCell| self.palette().blank_look(cell.pen());
            let text = cells.iter().take(8).find(|cell| !cell.is_space());
            self.prepare_for(
                *text.filter(|text| look(text) == look(&cells[0])).unwrap_or(&cells[0]),
            );
        }
    }

    /// Whether a cell that has no interned parts would look right in the present pen.
    #[inline]
    pub(in crate::render) fn is_ready_for(&self, cell: PackedCell) -> bool {
        self.ready == Some(cell.pen())
            || self.plain_pen().is_some_and(|pen| {
                let wanted = self.palette().reduce(cell.pen());
                wanted == pen || cell.is_space() && wanted.on_blank() == pen.on_blank()
            })
    }

    /// Notes that writing has taken the cursor to `col`.
    #[inline]
    pub(in crate::render) fn advance(&mut self, col: usize) {
        self.state.col = (col < self.cols).then_some(col);
        // In the last column a wrap is pending, and only the heirs of the VT100 agree on that.
        if col >= self.cols
            && !self.settings.inline
            && (self.can.quirks.wraps_at_once || !self.settings.has(Features::ANSI))
        {
            self.state.row = None;
        }
    }

    /// The text of a cell. That of a tail is a space.
    pub(super) fn text_of<'b>(&self, cell: PackedCell, buffer: &'b mut [u8; 4]) -> &'b str
    where
        'a: 'b,
    {
        match cell.glyph() {
            Glyph::Char(c) => c.encode_utf8(buffer),
            Glyph::Interned(index) => self.interner.text(index, buffer),
            Glyph::Tail => " ",
        }
    }

    /// Sets the pen, the underline colour and the link of a cell.
    pub(super) fn set_look(&mut self, cell: PackedCell) {
        let annotation = cell.interned_index().map(|index| self.interner.annotation(index));
        let underline_color = annotation.map_or(Color::Default, |it| it.underline_color);
        let palette = self.palette();
        self.set_pen(palette.reduce(cell.pen()), palette.underline_color(underline_color));
        self.set_link(annotation.and_then(|it| it.link.as_ref()));
    }

    pub(super) fn reach(&self, cluster: &str, width: usize) -> Option<usize> {
        match self.settings.encoding {
            Encoding::Utf8 if self.settings.has(Features::MATCHING_WIDTHS) => {
                unicode::disputed_reach(cluster, width).map(|reach| reach.min(2))
            }
            Encoding::Utf8 => unicode::disputed_reach(cluster, width),
            _ => None,
        }
    }

    /// Whether `c` is sent as it is, and is sure to take the columns that a window gives it.
    #[inline]
    pub(super) fn is_plain_text(&self, c: char) -> bool {
        self.settings.encoding == Encoding::Utf8 && unicode::is_undisputed(c) && !self.is_widened(c)
    }

    #[inline]
    pub(super) fn is_widened(&self, c: char) -> bool {
        self.settings.widens_ambiguous() && ambiguous::is_widened(c, self.settings.encoding)
    }

    fn put_unusual(&mut self, cell: PackedCell, col: usize) -> usize {
        #[cfg(feature = "images")]
        if let Some((_, offset)) = cell.as_graphic() {
            self.put_graphic(cell, offset, col);
            return 1;
        }
        let width = cell.width();
        let is_utf8 = self.settings.encoding == Encoding::Utf8;
        let mut buffer = [0; 4];
        if let Glyph::Char(c) = cell.glyph()
            && self.is_plain_text(c)
        {
            self.prepare_for(cell);
            self.out.extend_from_slice(c.encode_utf8(&mut buffer).as_bytes());
            self.advance(col + width);
            return width;
        }
        let text = self.text_of(cell, &mut buffer);
        self.state.has_sent_clusters |= is_utf8 && !text.is_ascii();
        self.set_look(cell);
        let first = text.chars().next().unwrap_or(' ');
        if self.is_widened(first) {
            if width == 1 {
                self.put_stand_in(ambiguous::without_accent(first), width);
                self.advance(col + width);
                return width;
            }
            self.set_alternate(false);
            // Terminals differ in which of these they widen.
            let text = if is_utf8 { text } else { &text[..first.len_utf8()] };
            let reach = self.reach(text, 1).map_or(width, |reach| reach + 1);
            return self.put_disputed(text, col, width, reach);
        }
        if !is_utf8 {
            self.put_legacy(text, width);
            self.advance(col + width);
            return width;
        }
        self.set_alternate(false);
        // Marks would follow the cursor to the next row.
        let loses_marks = self.can.quirks.wraps_at_once
            && col + width == self.cols
            && text.chars().nth(1).is_some();
        if let Some(reach) = self.reach(text, width).or(loses_marks.then_some(width)) {
            return self.put_disputed(text, col, width, reach);
        }
        self.write_cell(text, col, width);
        self.advance(col + width);
        width
    }

    /// The terminal may give the cluster fewer columns than `width`, or as many as `reach`.
    fn put_disputed(&mut self, cluster: &str, col: usize, width: usize, reach: usize) -> usize {
        // Without mode 2027 the parts of an emoji may stand side by side, and GNU Screen wraps a wide
        // one at the edge even with autowrap off.
        let is_kept_whole = self.settings.has(Features::GRAPHEME_WIDTHS)
            || self.settings.has(Features::MATCHING_WIDTHS);
        let cluster = match is_kept_whole {
            true => cluster,
            false => unicode::cut_to_fit(cluster, self.cols - col),
        };
        let editing = &self.can.editing;
        let may_wrap = col + reach + usize::from(self.can.quirks.wraps_at_once) > self.cols;
        if may_wrap && !editing.stop_wrapping.exists() {
            let first = cluster.chars().next().filter(|_| col + 2 <= self.cols && width == 2);
            match first.filter(|_| !self.can.quirks.wraps_at_once) {
                Some(first) if first.len_utf8() < cluster.len() => {
                    return self.put_disputed(&cluster[..first.len_utf8()], col, width, 2);
                }
                _ => self.put_stand_in('?', width),
            }
            self.advance(col + width);
            return width;
        }
        let was_wrapping = may_wrap && self.set_autowrap(false);
        self.out.extend_from_slice(&b"  "[..width]);
        self.state.col = (col + width < self.cols).then_some(col + width);
        self.step_back_to(col);
        self.write_cell(cluster, col, width);
        if was_wrapping {
            self.set_autowrap(true);
        }
        self.advance(self.cols);
        reach.min(self.cols - col)
    }
}
