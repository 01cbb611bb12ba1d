//! Copies ratatui's cells on to a canvas.

use std::collections::BTreeSet;
use std::{iter, mem};

use ratatui::buffer::{Buffer, Cell, CellDiffOption, CellWidth};
use ratatui::style::Color;
use ttyflow::{Canvas, Position, Rect, Style, fit, text_width};

use crate::images::ImageCells;
use crate::simple::{SimpleSymbols, is_ordinary};
use crate::style::{look_alike, style_of};
use crate::symbol::runs;

/// Paints on one canvas, frame after frame.
#[derive(Debug, Default)]
pub(crate) struct Painter {
    /// No other row has a symbol that needs more columns than ratatui gave it.
    pub(crate) squeezed_rows: BTreeSet<u16>,
    symbols: SimpleSymbols,
    images: ImageCells,
    /// Adjacent simple symbols in one style, which are drawn in one call.
    run: String,
    /// The cells of the last whole buffer that were not simple, in its order, while the canvas still
    /// has them. Comparing one is far cheaper than drawing it again, above all if it holds an image.
    complex: Vec<Painted>,
}

#[derive(Debug)]
struct Painted {
    at: (u16, u16),
    cell: Cell,
    width: u16,
}

impl Painter {
    /// Says that the cells in `area` have been erased or moved.
    pub(crate) fn forget(&mut self, area: Rect) {
        self.complex.clear();
        self.images.erase(area);
    }

    /// Called once ratatui has no more use for the frame's buffer.
    pub(crate) fn end_frame(&mut self) {
        self.images.end_frame();
    }

    /// Paints the cells that ratatui has found to differ. Returns the position after the last, where
    /// a terminal's cursor would be.
    pub(crate) fn paint_changes<'a>(
        &mut self,
        canvas: &mut Canvas,
        mut cells: impl Iterator<Item = (u16, u16, &'a Cell)>,
    ) -> Option<Position> {
        let mut next = Some(cells.next()?);
        self.complex.clear();
        let mut cursor = Position::ORIGIN;
        while let Some((start, row, first)) = next {
            let at = Position::new(row, start);
            // ratatui may go on to send the blanks that lie under a wide symbol.
            let mut after = |col, end| cells.find(|&(x, y, _)| !(y == row && col < x && x < end));
            let mut end;
            if let Some(width) = self.push(first) {
                end = start.saturating_add(width);
                next = after(start, end);
                while let Some((col, _, cell)) = next.filter(|it| (it.0, it.1) == (end, row))
                    && look_alike(first, cell)
                    && let Some(width) = self.push(cell)
                {
                    end = col.saturating_add(width);
                    next = after(col, end);
                }
                self.draw_run(canvas, at, style_of(first));
            } else {
                end = start.saturating_add(self.draw_complex(canvas, at, first));
                next = after(start, end);
            }
            cursor = Position::new(row, end);
        }
        self.images.finish(canvas);
        Some(cursor)
    }

    /// Paints all of `buffer`, but for the cells that ask to be skipped.
    pub(crate) fn paint_buffer(&mut self, canvas: &mut Canvas, buffer: &Buffer) {
        let area = buffer.area;
        let reaches_edge = area.right() >= canvas.size().cols();
        let mut before = mem::take(&mut self.complex).into_iter().peekable();
        for (row, cells) in
            area.rows().map(|it| it.y).zip(buffer.content.chunks(area.width.max(1).into()))
        {
            let blanks = cells.iter().rev().take_while(|cell| reaches_edge && is_blank(cell));
            let text = &cells[..cells.len() - blanks.count()];
            let place = |index: usize| Position::new(row, area.x.saturating_add(index as u16));
            let mut index = 0;
            while let Some(cell) = text.get(index) {
                let at = place(index);
                index += if let Some(width) = self.push_run(&text[index..]) {
                    self.draw_run(canvas, at, style_of(cell));
                    width
                } else if is_skipped(cell) {
                    1
                } else {
                    while before.next_if(|it| it.at < at.into()).is_some() {}
                    let unchanged = before.next_if(|it| it.at == at.into() && it.cell == *cell);
                    self.keep_or_draw(canvas, at, cell, unchanged).into()
                };
            }
            if index < cells.len()
                && let Ok(canvas) = canvas.move_to(place(index))
            {
                canvas.erase_to_end_of_row();
                self.images.cover(place(index), u16::MAX);
            }
        }
        self.images.finish(canvas);
    }

    /// Adds the symbol of `cell` to the run if it is simple, and returns its width.
    #[inline(always)]
    fn push(&mut self, cell: &Cell) -> Option<u16> {
        if let Some(character) = ascii(cell) {
            self.run.push(character);
            return Some(1);
        }
        let symbol = Some(cell.symbol()).filter(|_| is_ordinary(cell))?;
        let width = self.symbols.width(symbol)?;
        self.run.push_str(symbol);
        Some(width)
    }

    /// Adds the simple cells in one style that `cells` start with, and returns their width.
    #[inline]
    fn push_run(&mut self, cells: &[Cell]) -> Option<usize> {
        let first = &cells[0];
        let mut end = usize::from(self.push(first)?);
        loop {
            // ASCII has a loop of its own, which can keep all that it needs in registers.
            let mut run = mem::take(&mut self.run);
            let before = run.len();
            for cell in cells.get(end..).unwrap_or_default() {
                match ascii(cell).filter(|_| look_alike(first, cell)) {
                    Some(character) => run.push(character),
                    None => break,
                }
            }
            end += run.len() - before;
            self.run = run;
            let next = cells.get(end).filter(|cell| look_alike(first, cell));
            match next.and_then(|cell| self.push(cell)) {
                Some(width) => end += usize::from(width),
                None => return Some(end),
            }
        }
    }

    #[inline]
    fn draw_run(&mut self, canvas: &mut Canvas, at: Position, style: Style) {
        let width = canvas.put_str(at, &self.run, style);
        self.images.cover(at, width);
        self.run.clear();
    }

    /// Draws a cell that is not simple, unless it is `unchanged`, and returns its width.
    fn keep_or_draw(
        &mut self,
        canvas: &mut Canvas,
        at: Position,
        cell: &Cell,
        unchanged: Option<Painted>,
    ) -> u16 {
        let painted = unchanged.unwrap_or_else(|| Painted {
            at: at.into(),
            cell: cell.clone(),
            width: self.draw_complex(canvas, at, cell),
        });
        let width = painted.width;
        // A mark by itself joins the cell before it, which every frame draws afresh.
        let is_mark = || cell.symbol().chars().next().is_some_and(is_zero_width);
        if cell.diff_option != CellDiffOption::AlwaysUpdate && !is_mark() {
            self.complex.push(painted);
        }
        width
    }

    /// Draws a cell that is not simple, and returns its width.
    fn draw_complex(&mut self, canvas: &mut Canvas, at: Position, cell: &Cell) -> u16 {
        self.images.cover(at, 1);
        if cell.diff_option == CellDiffOption::AlwaysUpdate {
            canvas.redraw(at.row()..=at.row());
        }
        if self.images.draw(canvas, at, cell) {
            return 1;
        }
        let width = put_symbol(canvas, at, cell);
        if text_width(cell.symbol()) > width.into() {
            self.squeezed_rows.insert(at.row());
        }
        self.images.cover(at, width);
        width
    }
}

/// The character of a simple cell that is ASCII.
#[inline(always)]
fn ascii(cell: &Cell) -> Option<char> {
    match cell.symbol().as_bytes() {
        &[byte @ b' '..=b'~'] if is_ordinary(cell) => Some(byte.into()),
        _ => None,
    }
}

fn is_zero_width(character: char) -> bool {
    text_width(character.encode_utf8(&mut [0; 4])) == 0
}

/// Whether `cell` is as erasing leaves it.
#[inline]
fn is_blank(cell: &Cell) -> bool {
    matches!((cell.fg, cell.bg), (Color::Reset, Color::Reset))
        && cell.modifier.is_empty()
        && is_ordinary(cell)
        && matches!(cell.symbol().as_bytes(), b" ")
}

#[allow(deprecated, reason = "ratatui still honours `skip`")]
fn is_skipped(cell: &Cell) -> bool {
    cell.diff_option == CellDiffOption::Skip
        || cell.skip && cell.diff_option == CellDiffOption::None
}

/// Fills the columns that ratatui counts for a cell, and returns how many they are.
fn put_symbol(canvas: &mut Canvas, start: Position, cell: &Cell) -> u16 {
    let symbol = cell.symbol();
    let style = style_of(cell);
    let forced = match cell.diff_option {
        CellDiffOption::ForcedWidth(cols) => Some(cols.get()),
        _ => None,
    };
    if !symbol.contains(char::is_control) {
        let cols = forced.unwrap_or_else(|| symbol.cell_width().max(1));
        if put_cluster(canvas, start, symbol, cols, style) {
            return cols;
        }
    }

    let runs = runs(symbol);
    let natural = || runs.iter().fold(0, |sum, it| it.0.cell_width().saturating_add(sum));
    let cols = forced.unwrap_or_else(|| natural().max(1));
    let blank = ttyflow::Cell::from(style);
    canvas.put_cells(start, iter::repeat_n(&blank, cols.into()));
    let mut taken = 0;
    for (text, link) in runs {
        let fitting = fit(text, cols.saturating_sub(taken).into());
        canvas.set_link(link);
        taken += canvas.put_str(start.offset(Position::new(0, taken)), fitting, style);
    }
    canvas.set_link(None);
    cols
}

/// Draws `symbol` in exactly `cols` columns if it is one visible cluster. Returns whether it did.
fn put_cluster(
    canvas: &mut Canvas,
    start: Position,
    symbol: &str,
    cols: u16,
    style: Style,
) -> bool {
    let width = text_width(symbol);
    if width == 0 || ttyflow::Cell::new(symbol).text() != symbol || width.max(2) < cols.into() {
        return false;
    }
    // ratatui counts no column for some vowel signs that terminals give one. What has no room is
    // squeezed into the last cell, so that a terminal which agrees with ratatui shows it all.
    let mut cells = Vec::new();
    let mut rest = symbol;
    let mut room = cols;
    while room > 2 {
        let (first, after) = split_first_cell(rest);
        let cell = ttyflow::Cell::new(first).with_style(style);
        room -= cell.width();
        cells.push(cell);
        rest = after;
    }
    let last = ttyflow::Cell::new(rest).with_width(room).with_style(style);
    canvas.put_cells(start, cells.iter().chain([&last])) == cols
}

/// Splits a cluster after as much of it as takes at most two columns.
fn split_first_cell(cluster: &str) -> (&str, &str) {
    let too_wide =
        cluster.char_indices().find(|&(at, c)| text_width(&cluster[..at + c.len_utf8()]) > 2);
    cluster.split_at(too_wide.map_or(cluster.len(), |(at, _)| at))
}
