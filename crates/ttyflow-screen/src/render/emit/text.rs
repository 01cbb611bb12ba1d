//! Writes a line of any length as running text, which the terminal wraps by itself.

use super::Emitter;
use crate::storage::{Glyph, PackedCell};

impl Emitter<'_> {
    /// Writes the characters of `cells` in the present pen, from the start of a row, and goes to
    /// the start of the row after them. No motion breaks the line, so it can be copied whole.
    pub(in crate::render) fn put_line(&mut self, cells: impl Iterator<Item = PackedCell>) {
        let quirks = &self.can.quirks;
        let interner = self.interner;
        let mut buffer = [0; 4];
        let mut col = 0;
        for cell in cells {
            let text = match cell.glyph() {
                Glyph::Char(c) => &*c.encode_utf8(&mut buffer),
                Glyph::Interned(index) => interner.get(index).text.as_str(),
                Glyph::Tail => continue,
            };
            if col + cell.width() > self.cols {
                if !quirks.wraps {
                    self.out.extend_from_slice(b"\r\n");
                }
                col = 0;
            }
            col += cell.width();
            let first = text.chars().next().unwrap_or(' ');
            if self.settings.encoding.encode(first, &mut [0; 4]).is_some() {
                self.set_alternate(false);
                self.push_text(text);
            } else {
                self.put_stand_in(first, cell.width());
            }
        }
        self.end_row();
        let has_wrapped = quirks.wraps_at_once && col == self.cols;
        if !has_wrapped {
            self.out.extend_from_slice(b"\r\n");
        }
        self.state.row = Some(0);
        self.state.col = Some(0);
    }
}
