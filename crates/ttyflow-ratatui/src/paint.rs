//! Copies ratatui's cells on to a canvas.

use std::iter;

use ratatui::buffer::{Cell, CellDiffOption, CellWidth};
use ttyflow::{Canvas, Position, Style, fit, text_width};

use crate::images::ImageCells;
use crate::simple::simple_char;
use crate::style::{look_alike, style_of};
use crate::symbol::runs;

/// Room for a row of most terminals, so that a frame allocates once.
const RUN_CAPACITY: usize = 512;

/// Returns the position after the last of `cells`, where a terminal's cursor would be.
/// Sets `has_squeezed` if one had too few columns.
pub(crate) fn paint<'a>(
    canvas: &mut Canvas,
    cells: impl Iterator<Item = (u16, u16, &'a Cell)>,
    has_squeezed: &mut bool,
    images: &mut ImageCells,
) -> Option<Position> {
    let mut run = Run::new();
    let mut last: Option<Position> = None;
    // The column after the last symbol.
    let mut end = 0;
    for (col, row, cell) in cells {
        let position = Position::new(row, col);
        let is_in_row = last.is_some_and(|last| last.row() == row && last.col() < col);
        // ratatui may go on to send the blanks that lie under a wide symbol.
        if is_in_row && col < end {
            continue;
        }
        images.cover(position);
        let width = if let Some((character, width)) = simple_char(cell) {
            run.push(canvas, position, is_in_row && col == end, cell, character);
            width
        } else {
            run.draw(canvas);
            if cell.diff_option == CellDiffOption::AlwaysUpdate {
                canvas.redraw(row..=row);
            }
            if images.draw(canvas, position, cell) {
                1
            } else {
                let width = put_symbol(canvas, position, cell);
                *has_squeezed |= text_width(cell.symbol()) > width.into();
                width
            }
        };
        last = Some(position);
        end = col.saturating_add(width);
        (col..end).skip(1).for_each(|col| images.cover(Position::new(row, col)));
    }
    run.draw(canvas);
    images.finish(canvas);
    last.map(|last| Position::new(last.row(), end))
}

/// Adjacent characters in one style, which are drawn in one call.
struct Run<'a> {
    text: String,
    start: Position,
    /// A cell that has the style. It outlasts the text, since the next run often looks the same.
    sample: Option<&'a Cell>,
    style: Style,
}

impl<'a> Run<'a> {
    fn new() -> Self {
        let text = String::with_capacity(RUN_CAPACITY);
        Self { text, start: Position::ORIGIN, sample: None, style: Style::new() }
    }

    /// Adds the character of `cell`, after drawing what is here if that cannot go on with it.
    #[inline(always)]
    fn push(
        &mut self,
        canvas: &mut Canvas,
        position: Position,
        is_adjacent: bool,
        cell: &'a Cell,
        character: char,
    ) {
        if !self.sample.is_some_and(|sample| look_alike(sample, cell)) {
            self.draw(canvas);
            self.sample = Some(cell);
            self.style = style_of(cell);
        } else if !is_adjacent {
            self.draw(canvas);
        }
        if self.text.is_empty() {
            self.start = position;
        }
        self.text.push(character);
    }

    #[inline]
    fn draw(&mut self, canvas: &mut Canvas) {
        if !self.text.is_empty() {
            canvas.put_str(self.start, &self.text, self.style);
            self.text.clear();
        }
    }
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
