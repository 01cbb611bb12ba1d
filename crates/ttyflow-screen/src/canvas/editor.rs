use std::ops::Range;

use super::State;
use crate::storage::{CellBuffer, PackedCell};
use crate::style::Pen;
use crate::text;
use crate::{Cell, Color, Link, Style};

/// A canvas that has at least one cell, with its cell buffer at hand. It counts from its own corner.
pub(super) struct Editor<'a> {
    pub(super) cell_buffer: &'a mut CellBuffer,
    pub(super) state: &'a mut State,
    pub(super) rows: usize,
    pub(super) cols: usize,
    /// The background, which erased cells get.
    pub(super) blank: PackedCell,
    top: usize,
    left: usize,
}

/// How the text of one call is stored.
pub(super) struct TextStyle {
    style: Style,
    link: Option<Link>,
    /// Set when a character needs nothing but a pen, which is nearly always.
    plain: Option<Pen>,
}

impl TextStyle {
    /// The look of `cell`, with nothing of the window's.
    pub(super) fn of(cell: &Cell) -> Self {
        Self { style: cell.style, link: cell.link.clone(), plain: None }
    }
}

impl<'a> Editor<'a> {
    #[inline]
    pub(super) fn new(cell_buffer: &'a mut CellBuffer, state: &'a mut State) -> Self {
        cell_buffer.tidy();
        let area = state.area;
        let background = &state.background;
        Self {
            blank: match state.has_plain_background() {
                true => PackedCell::space(background.style.pen),
                false => cell_buffer.interner.pack(background),
            },
            rows: area.size().rows().into(),
            cols: area.size().cols().into(),
            top: area.top().into(),
            left: area.left().into(),
            cell_buffer,
            state,
        }
    }

    /// Frees unused interned parts in the middle of a long operation. Cells held outside become invalid.
    pub(super) fn tidy(&mut self) {
        self.blank = Editor::new(self.cell_buffer, self.state).blank;
    }

    /// Text's own style and link, over the window's, over the background's.
    #[inline]
    pub(super) fn text_style(&self, own: Style, link: Option<&Link>) -> TextStyle {
        let state = &self.state;
        let style = own.over(state.style).over(state.background.style);
        let link = link.or(state.link.as_ref()).cloned();
        let is_plain = link.is_none()
            && style.underline_color == Color::Default
            && state.background.text() == " ";
        TextStyle { style, link, plain: is_plain.then_some(style.pen) }
    }

    #[inline]
    pub(super) fn pack_char(
        &mut self,
        c: char,
        is_wide: bool,
        text_style: &TextStyle,
    ) -> PackedCell {
        match text_style.plain {
            Some(pen) => PackedCell::char(c, is_wide, pen),
            None => self.pack_cluster(c.encode_utf8(&mut [0; 4]), is_wide, text_style),
        }
    }

    /// A space becomes the background character.
    pub(super) fn pack_cluster(
        &mut self,
        text: &str,
        is_wide: bool,
        text_style: &TextStyle,
    ) -> PackedCell {
        let mut cluster;
        let mut text = text;
        if let Some(marks) = text.strip_prefix(' ').filter(|_| !is_wide) {
            cluster = self.state.background.text;
            text::append(&mut cluster, marks);
            text = &cluster;
        }
        let TextStyle { style, link, .. } = text_style;
        self.cell_buffer.interner.pack_text(text, is_wide, *style, link.as_ref())
    }

    /// The columns `cols`, which the caller must fill with whole cells.
    #[inline]
    pub(super) fn overwrite(&mut self, row: usize, cols: Range<usize>) -> &mut [PackedCell] {
        self.cell_buffer.overwrite(
            self.top + row,
            self.left + cols.start..self.left + cols.end,
            self.blank,
        )
    }

    /// Blanks a wide cell that lies across the left edge of `col`.
    pub(super) fn cut(&mut self, row: usize, col: usize) {
        self.cell_buffer.cut(self.top + row, self.left + col, self.blank);
    }

    /// Stores a cell, which must fit. Returns its width.
    #[inline]
    pub(super) fn store(&mut self, row: usize, col: usize, cell: PackedCell) -> usize {
        if cell.is_wide() {
            self.overwrite(row, col..col + 2).copy_from_slice(&[cell, cell.tail()]);
            2
        } else {
            self.overwrite(row, col..col + 1)[0] = cell;
            1
        }
    }

    /// Stores printable ASCII, which must fit.
    #[inline]
    pub(super) fn store_ascii(
        &mut self,
        row: usize,
        col: usize,
        run: &[u8],
        text_style: &TextStyle,
    ) {
        if let Some(pen) = text_style.plain {
            for (cell, &byte) in self.overwrite(row, col..col + run.len()).iter_mut().zip(run) {
                *cell = PackedCell::char(byte.into(), false, pen);
            }
        } else {
            self.overwrite(row, col..col + run.len());
            for (col, &byte) in (self.left + col..).zip(run) {
                let cell = self.pack_char(byte.into(), false, text_style);
                self.cell_buffer.grid.row_mut_before(self.top + row, col + 1)[col] = cell;
            }
        }
    }

    pub(super) fn fill(&mut self, row: usize, cols: Range<usize>, cell: PackedCell) {
        if !cols.is_empty() {
            let cols = self.left + cols.start..self.left + cols.end;
            self.cell_buffer.fill(self.top + row, cols, cell, self.blank);
        }
    }

    pub(super) fn erase(&mut self, row: usize, cols: Range<usize>) {
        self.fill(row, cols, self.blank);
    }

    pub(super) fn erase_rows(&mut self, rows: Range<usize>) {
        if self.cols == self.cell_buffer.grid.cols() {
            self.cell_buffer.fill_rows(self.top + rows.start..self.top + rows.end, self.blank);
        } else {
            rows.for_each(|row| self.erase(row, 0..self.cols));
        }
    }

    /// Fills the row from `col` with the spaces that stand where a cluster had no room.
    pub(super) fn pad(&mut self, row: usize, col: usize, text_style: &TextStyle) {
        let space = self.pack_char(' ', false, text_style);
        self.fill(row, col..self.cols, space);
    }

    pub(super) fn copy_row(&mut self, from: usize, to: usize) {
        self.cut(from, 0);
        self.cut(from, self.cols);
        self.overwrite(to, 0..self.cols);
        self.cell_buffer.grid.copy_row(
            self.top + from,
            self.top + to,
            self.left..self.left + self.cols,
        );
    }

    pub(super) fn packed_at(&self, row: usize, col: usize) -> PackedCell {
        self.cell_buffer.grid.row(self.top + row)[self.left + col]
    }

    /// Changes the style of each cell that covers one of `cols`.
    pub(super) fn update_styles(
        &mut self,
        row: usize,
        cols: Range<usize>,
        change: impl Fn(Style) -> Style,
    ) {
        let mut col = cols.start;
        while col < cols.end {
            let first = self.packed_at(row, col);
            let style = change(Style { pen: first.pen(), underline_color: Color::Default });
            if first.is_tail()
                || first.interned_index().is_some()
                || style.underline_color != Color::Default
            {
                col = self.update(row, col, |cell| cell.style = change(cell.style));
                continue;
            }
            // Cells that have nothing but one pen change together.
            let (row, start) = (self.top + row, self.left + col);
            let cells = &self.cell_buffer.grid.row(row)[start..self.left + cols.end];
            let is_alike =
                |cell: &&PackedCell| cell.pen() == first.pen() && cell.interned_index().is_none();
            let mut count = cells.iter().take_while(is_alike).count();
            count += usize::from(cells[count - 1].is_wide());
            if style.pen != first.pen() {
                let cells = &mut self.cell_buffer.grid.row_mut_before(row, start + count)[start..];
                cells.iter_mut().for_each(|cell| *cell = cell.with_pen(style.pen));
            }
            self.cell_buffer.touched.add(row, start..start + count);
            col += count;
        }
    }

    /// Changes the cell that covers a column, but not its width. Returns the column after it.
    pub(super) fn update(
        &mut self,
        row: usize,
        col: usize,
        change: impl FnOnce(&mut Cell),
    ) -> usize {
        let start = self.left + col - usize::from(self.packed_at(row, col).is_tail());
        let cells = &mut self.cell_buffer.grid.row_mut(self.top + row)[start..];
        let mut cell = self.cell_buffer.interner.unpack(cells[0]);
        let width = usize::from(cell.width());
        change(&mut cell);
        let packed = self.cell_buffer.interner.pack(&cell.with_width(width as u16));
        cells[..width].copy_from_slice(&[packed, packed.tail()][..width]);
        self.cell_buffer.touched.add(self.top + row, start..start + width);
        start + width - self.left
    }
}
