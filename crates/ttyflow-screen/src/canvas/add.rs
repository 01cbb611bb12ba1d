use super::editor::{Editor, TextStyle};
use super::{Arrival, Canvas};
use crate::storage::PackedCell;
use crate::text::{self, Cells, Segment, Segments};
use crate::{Cell, DrawError, Style};

type Added = Result<(), DrawError>;

/// Adding text at the cursor.
impl Canvas {
    /// Adds text in the window's style, wrapping at the right edge.
    ///
    /// Backspace moves left, carriage return goes to column 0, tab pads to the next stop of 8,
    /// and newline erases the rest of the row and goes to the next. Other control characters are
    /// stored as `^X`. A space is stored as the background's character. Combining marks join the
    /// cell before them, and a cluster may arrive over several calls. A cluster that does not fit
    /// in the rest of the row goes whole to the next.
    ///
    /// # Errors
    ///
    /// [`DrawError::Full`] if the text reaches the end of the scrolling region while
    /// [scrolling](Self::set_scrolling) is off. A character in the last cell is stored first.
    #[doc(alias = "addstr", alias = "waddstr", alias = "mvaddstr", alias = "mvwaddstr")]
    #[doc(alias = "addwstr", alias = "waddwstr", alias = "mvaddwstr", alias = "mvwaddwstr")]
    pub fn add_str(&mut self, text: &str) -> Result<(), DrawError> {
        self.add_styled(text, Style::new())
    }

    /// Like [`add_str`](Self::add_str), with `style` laid [over](Style::over) the window's.
    ///
    /// # Errors
    ///
    /// As for `add_str`.
    pub fn add_styled(&mut self, text: &str, style: Style) -> Result<(), DrawError> {
        if text.is_empty() {
            return Ok(());
        }
        let rest = self.add_plain(text, style);
        if rest.is_empty() {
            self.notify();
            return Ok(());
        }
        self.edit(|editor| editor.add_text(rest, &editor.text_style(style, None)))
            .unwrap_or(Err(DrawError::Full))
    }

    /// Like [`add_str`](Self::add_str), for a `char` or a [`Cell`].
    ///
    /// # Errors
    ///
    /// As for `add_str`.
    #[doc(alias = "addch", alias = "waddch", alias = "mvaddch", alias = "mvwaddch")]
    #[doc(alias = "add_wch", alias = "wadd_wch", alias = "mvadd_wch", alias = "mvwadd_wch")]
    pub fn add_char(&mut self, cell: impl Into<Cell>) -> Result<(), DrawError> {
        let cell = cell.into();
        let has_forced_width = cell.has_forced_width();
        if !has_forced_width && cell.link.is_none() {
            return self.add_styled(cell.text(), cell.style);
        }
        let added = self.edit(|editor| {
            let text_style = editor.text_style(cell.style, cell.link());
            // A cell whose width was forced joins nothing.
            if has_forced_width {
                editor.add_segment(cell.segment(), &text_style)
            } else {
                editor.add_text(cell.text(), &text_style)
            }
        });
        added.unwrap_or(Err(DrawError::Full))
    }
}

impl Editor<'_> {
    #[inline(never)]
    fn add_text(&mut self, text: &str, text_style: &TextStyle) -> Added {
        let may_join = self.state.arrival != Arrival::Moved
            && (self.state.ends_open || !text::starts_afresh(text));
        self.state.ends_open = !text::ends_plainly(text);
        let rest = if may_join { self.continue_cluster(text)? } else { text };
        Segments(rest).try_for_each(|segment| self.add_segment(segment, text_style))
    }

    #[inline(always)]
    pub(super) fn add_segment(&mut self, segment: Segment<'_>, text_style: &TextStyle) -> Added {
        let cell = match segment {
            Segment::Ascii(run) => return self.add_ascii(run, text_style),
            Segment::Control(control) => return self.add_control(control, text_style),
            Segment::Split(cluster, width) => return self.add_split(cluster, width, text_style),
            Segment::Marks(marks) => {
                self.add_marks(marks);
                return Ok(());
            }
            Segment::Char(c, is_wide) => self.pack_char(c, is_wide, text_style),
            Segment::Cluster(cluster, is_wide) => self.pack_cluster(cluster, is_wide, text_style),
        };
        self.add_packed(cell)
    }

    /// Adds the cells of one cluster, on one row unless it is wider than the window.
    #[inline(never)]
    fn add_split(&mut self, cluster: &str, width: usize, text_style: &TextStyle) -> Added {
        if self.state.col > 0 && self.state.col + width > self.cols {
            self.wrap_early()?;
        }
        Cells(cluster).try_for_each(|cell| self.add_segment(cell, text_style))
    }

    fn add_ascii(&mut self, mut run: &[u8], text_style: &TextStyle) -> Added {
        while !run.is_empty() {
            let (fitting, rest) = run.split_at(run.len().min(self.cols - self.state.col));
            self.store_ascii(self.state.row, self.state.col, fitting, text_style);
            self.advance(fitting.len())?;
            run = rest;
        }
        Ok(())
    }

    #[inline(always)]
    fn add_packed(&mut self, cell: PackedCell) -> Added {
        if cell.is_wide() && self.state.col + 2 > self.cols {
            return self.wrap_wide(cell);
        }
        let width = self.store(self.state.row, self.state.col, cell);
        self.advance(width)
    }

    fn wrap_wide(&mut self, packed: PackedCell) -> Added {
        if self.cols < 2 {
            if !self.state.scrolls {
                return Err(DrawError::Full);
            }
            // Text for a window that scrolls must not fail because the terminal became narrow.
            let style = self.cell_buffer.interner.unpack(packed).style;
            let stand_in = self.cell_buffer.interner.pack(&Cell::from('?').with_style(style));
            return self.add_packed(stand_in);
        }
        // Wrapping may renumber the interned parts.
        let cell = self.cell_buffer.interner.unpack(packed);
        self.wrap_early()?;
        let packed = self.cell_buffer.interner.pack(&cell);
        self.store(self.state.row, 0, packed);
        self.advance(2)
    }

    /// Pads the rest of the row and goes to the next.
    fn wrap_early(&mut self) -> Added {
        self.pad(self.state.row, self.state.col, &self.text_style(Style::new(), None));
        self.wrap()
    }

    #[inline]
    fn advance(&mut self, cols: usize) -> Added {
        self.state.col += cols;
        self.state.arrival = Arrival::Advanced;
        if self.state.col < self.cols { Ok(()) } else { self.wrap() }
    }

    fn wrap(&mut self) -> Added {
        self.tidy();
        let row = self.state.row;
        let region = self.state.region.clone();
        self.state.col = self.cols - 1;
        self.state.arrival = Arrival::Stuck;
        self.state.row = self.row_after(row)?;
        let has_scrolled = row + 1 == region.end;
        let from = if has_scrolled { (region.len() > 1).then(|| row - 1) } else { Some(row) };
        self.state.col = 0;
        self.state.arrival = Arrival::Wrapped { from: from.map(|row| row as u16) };
        Ok(())
    }

    /// Where text goes on after `row`. At the end of the region that means scrolling.
    pub(super) fn row_after(&mut self, row: usize) -> Result<usize, DrawError> {
        if row + 1 != self.state.region.end {
            Ok((row + 1).min(self.rows - 1))
        } else if self.state.scrolls {
            self.scroll(self.state.region.clone(), 1);
            Ok(row)
        } else {
            Err(DrawError::Full)
        }
    }

    fn add_control(&mut self, control: char, text_style: &TextStyle) -> Added {
        // Text that goes back over itself never wraps.
        self.tidy();
        let row = self.state.row;
        let col = self.state.col;
        let padding = text::tab_padding(col);
        let cannot_wrap = !self.state.scrolls && row + 1 == self.state.region.end;
        let (row, col) = match control {
            '\r' => (row, 0),
            '\x08' => (row, col.saturating_sub(1)),
            '\t' if cannot_wrap || col + padding.len() < self.cols => {
                self.add_ascii(padding, text_style)?;
                (self.state.row, self.state.col)
            }
            '\n' | '\t' => {
                self.erase_to_end_of_row();
                (self.row_after(row)?, 0)
            }
            _ => {
                self.add_ascii(&text::visible_form(control), text_style)?;
                (self.state.row, self.state.col)
            }
        };
        self.state.place_cursor(row, col);
        Ok(())
    }
}
