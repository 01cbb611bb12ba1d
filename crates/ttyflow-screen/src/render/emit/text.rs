//! Writes a line of any length as running text, which the terminal wraps by itself.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::Emitter;
use crate::render::ambiguous;
use crate::render::seam::{Seam, word_start};
use crate::style::Pen;
use crate::text::{self, Cells, Segment, Segments};
use crate::{Color, Encoding, Span, Text};

/// How far a line has got.
#[derive(Clone, Copy, Default)]
struct LineCursor {
    row: usize,
    /// The column after the last character. In a full row that is the terminal's width.
    col: usize,
    /// The columns so far as if there were no wrapping, from which tab stops are counted.
    width: usize,
    /// Whether the terminal may have filled the present row with a background colour.
    is_row_tinted: bool,
}

impl LineCursor {
    /// The cursor at the last cell before `seam`, and the byte at which that cell starts.
    fn resume(seam: Option<Seam>) -> (Self, usize) {
        seam.map_or_else(Default::default, |Seam { col, width, last_cell, .. }| {
            (Self { col, width, ..Self::default() }, last_cell)
        })
    }
}

impl Emitter<'_> {
    /// Writes a line of `text` from the start of a row, and goes to the start of the row after it
    /// in a plain pen. No motion breaks the line, so it reflows and can be copied whole.
    pub(in crate::render) fn put_line(&mut self, text: &Text, line: Range<usize>) {
        let end = self.visible_end(text, line.clone());
        self.put_to_line_end(text, line.start..end, LineCursor::default());
    }

    /// Writes a line from one seam, or its start, to another, or its end. The cursor begins and
    /// ends at the start of the row below what has been written of it.
    pub(in crate::render) fn put_part(
        &mut self,
        line: &Text,
        from: Option<Seam>,
        to: Option<Seam>,
    ) {
        let (cursor, start) = LineCursor::resume(from);
        if from.is_some() {
            // The column is counted from the right edge. If the terminal has rewrapped the rows by
            // now, that can leave a gap, but is never in the middle of their text.
            // zellij stops the first move beyond the last column, and old terminals lack the second.
            self.out.extend_from_slice(b"\x1b[A\x1b[9999C\x1b[9999G");
            (cursor.col + 1..self.cols).for_each(|_| self.out.push(b'\x08'));
        }
        let end = to.map_or_else(|| self.visible_end(line, start..line.as_str().len()), Seam::end);
        self.put_to_line_end(line, start..end, cursor);
    }

    /// Finds the last place after `from` where the terminal wraps `line` between two characters.
    /// What this writes is of no use.
    pub(in crate::render) fn find_seam(&mut self, line: &Text, from: Option<Seam>) -> Option<Seam> {
        let (mut cursor, start) = LineCursor::resume(from);
        let (mut found, mut last_cell) = (None, None);
        let mut end = start;
        for grapheme in
            line.spans_in(start..line.as_str().len()).flat_map(|it| it.text().graphemes(true))
        {
            let before = cursor;
            Segments(grapheme).for_each(|segment| self.put_running(segment, &mut cursor));
            self.out.clear();
            let width = cursor.width - before.width;
            if cursor.row > before.row && cursor.col == width {
                let cell = if before.col == self.cols {
                    last_cell
                } else {
                    Some((end, before.width, before.col))
                };
                found = cell.map(|cell| (cell, end)).or(found);
            }
            // A tab or a cluster of several cells is too much to write again.
            last_cell = ((1..=2).contains(&width) && width <= cursor.col)
                .then(|| (end, before.width, cursor.col - width));
            end += grapheme.len();
        }
        let ((last_cell, width, col), end) =
            found.filter(|&(_, end)| end > from.map_or(0, Seam::end))?;
        let restart = word_start(line.as_str(), end);
        Some(Seam { cols: self.cols, last_cell, col, width, end, restart })
    }

    fn put_to_line_end(&mut self, text: &Text, bytes: Range<usize>, mut cursor: LineCursor) {
        text.spans_in(bytes).for_each(|span| self.put_span(span, &mut cursor));
        self.set_plain_pen(Pen::PLAIN);
        let is_full = cursor.col == self.cols;
        let has_wrapped = is_full && self.can.quirks.wraps_at_once;
        // While a wrap is pending, an erase would take the last character.
        if cursor.is_row_tinted && (!is_full || has_wrapped) {
            self.can.editing.erase_right.emit(self.out);
        }
        if !has_wrapped {
            self.out.extend_from_slice(b"\r\n");
        }
    }

    fn put_span(&mut self, span: Span<'_>, cursor: &mut LineCursor) {
        let (style, palette) = (span.style(), self.palette());
        let pen = palette.reduce(style.pen.resolved());
        self.set_pen(pen, palette.underline_color(style.underline_color));
        self.set_link(span.link());
        let row = cursor.row;
        Segments(span.text()).for_each(|segment| self.put_running(segment, cursor));
        // A row that scrolls in takes the background of the pen, on most terminals.
        let has_wrapped = cursor.row > row || cursor.col == self.cols;
        cursor.is_row_tinted |= has_wrapped && pen.background() != Color::Default;
    }

    /// Where a line ends, without spaces that nobody would see but which could wrap.
    fn visible_end(&self, text: &Text, line: Range<usize>) -> usize {
        let end = line.start + text.as_str()[line.clone()].trim_end_matches(' ').len();
        let is_unseen = |span: Span<'_>| self.palette().blank_look(span.style().pen) == Pen::PLAIN;
        if end == line.end || text.spans_in(end..line.end).all(is_unseen) { end } else { line.end }
    }

    #[inline]
    fn put_running(&mut self, segment: Segment<'_>, cursor: &mut LineCursor) {
        match segment {
            Segment::Ascii(run) => self.put_running_ascii(run, cursor),
            Segment::Control('\t') => {
                self.put_running_ascii(text::tab_padding(cursor.width), cursor);
            }
            Segment::Control(c) => self.put_running_ascii(&text::visible_form(c), cursor),
            Segment::Char(c, _) => {
                self.put_running_cell(c.encode_utf8(&mut [0; 4]), segment.width(0), cursor);
            }
            Segment::Cluster(text, _) => self.put_running_cell(text, segment.width(0), cursor),
            Segment::Split(cluster, _) => {
                Cells(cluster).for_each(|cell| self.put_running(cell, cursor));
            }
            Segment::Marks(marks) if cursor.width > 0 => self.push_text(marks),
            Segment::Marks(_) => {}
        }
    }

    #[inline]
    fn put_running_ascii(&mut self, mut run: &[u8], cursor: &mut LineCursor) {
        self.set_alternate(false);
        while !run.is_empty() {
            self.wrap_for(1, cursor);
            let fitting;
            (fitting, run) = run.split_at(run.len().min(self.cols - cursor.col));
            self.out.extend_from_slice(fitting);
            cursor.col += fitting.len();
            cursor.width += fitting.len();
        }
    }

    fn put_running_cell(&mut self, cell: &str, width: usize, cursor: &mut LineCursor) {
        let encoding = self.settings.encoding;
        let first = cell.chars().next().unwrap_or(' ');
        let is_sent = encoding == Encoding::Utf8 || encoding.encode(first, &mut [0; 4]).is_some();
        let is_widened =
            is_sent && self.settings.widens_ambiguous() && ambiguous::is_widened(first, encoding);
        let width = if is_widened { 2 } else { width };
        if width > self.cols {
            return self.put_running_ascii(b"?", cursor);
        }
        // A stand-in is two narrow characters, which the terminal would not wrap together.
        if !is_sent && width == 2 && cursor.col + 1 == self.cols {
            self.put_running_ascii(b" ", cursor);
        }
        self.wrap_for(width, cursor);
        if is_sent {
            self.set_alternate(false);
            self.push_text(cell);
        } else {
            self.put_stand_in(first, width);
        }
        cursor.col += width;
        cursor.width += width;
    }

    /// Follows the terminal to the next row, if `width` more columns do not fit on this one.
    #[inline]
    fn wrap_for(&mut self, width: usize, cursor: &mut LineCursor) {
        if cursor.col + width > self.cols {
            if !self.can.quirks.wraps {
                self.out.extend_from_slice(b"\r\n");
            }
            cursor.row += 1;
            cursor.col = 0;
        }
    }
}
