//! Images that other widgets, such as those of `ratatui-image`, put in symbols as escape sequences.
//!
//! No byte of those reaches the terminal. They are decoded, and the pixels are drawn as any image.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use ratatui::buffer::Cell;
use ratatui::style::Color;
use ttyflow::{Canvas, Fit, Image, PixelSize, Position, Rect, Size, Style};
use ttyflow_image::kitty::{self, PLACEHOLDER, Placeholder};
use ttyflow_image::{iterm2, sixel};

use crate::style::style_of;
use crate::symbol::take_control;

/// Beyond either of these, the oldest image that came in kitty's protocol is forgotten.
const MAX_STORED: usize = 4096;
const MAX_STORED_BYTES: usize = 256 << 20;

/// What `ratatui-image` takes a cell to be when it cannot ask.
const USUAL_CELL: PixelSize = PixelSize::new(10, 20);

#[derive(Debug)]
struct Stored {
    id: u32,
    image: Image,
    size: Size,
}

#[derive(Debug, Default)]
pub(super) struct Foreign {
    reader: kitty::Reader,
    /// The oldest is first.
    stored: VecDeque<Stored>,
    /// By row and column. They are kept because one can take its meaning from its neighbour.
    placeholders: BTreeMap<(u16, u16), (Placeholder, Style)>,
    /// The rows whose placeholders may have changed their meaning.
    changed_rows: BTreeSet<u16>,
}

impl Foreign {
    /// Says that something else is drawn in so many columns from `at`.
    #[inline]
    pub(super) fn cover(&mut self, at: Position, cols: u16) {
        let covered = (at.row(), at.col())..(at.row(), at.col().saturating_add(cols));
        while !self.placeholders.is_empty()
            && let Some((&at, _)) = self.placeholders.range(covered.clone()).next()
        {
            self.placeholders.remove(&at);
        }
    }

    /// Says that the canvas's cells in `area` have been erased.
    pub(super) fn erase(&mut self, area: Rect) {
        self.placeholders.retain(|&at, _| !area.contains(at));
    }

    /// Takes `cell` if it holds an image, or a placeholder for one.
    pub(super) fn take(&mut self, canvas: &mut Canvas, at: Position, cell: &Cell) -> bool {
        if !cell.symbol().starts_with(['\x1b', PLACEHOLDER]) {
            return false;
        }
        let mut rest = cell.symbol();
        // The rows that were erased first are the image's area.
        let mut erased = Size::default();
        while rest.starts_with(char::is_control) {
            for control in take_control(&mut rest) {
                let image = match control.as_bytes() {
                    [b'P', text @ ..] => sixel::decode(text),
                    [b']', text @ ..] => iterm2::decode(text).map(|(image, _)| image),
                    [b'_', text @ ..] => {
                        self.store(text);
                        None
                    }
                    [b'[', .., b'X'] => {
                        let cols = control[1..control.len() - 1].parse().unwrap_or(1);
                        erased = Size::new(erased.rows().saturating_add(1), cols);
                        None
                    }
                    _ => None,
                };
                if let Some(image) = image {
                    let area = Rect::new(at, area_for(&image, erased));
                    self.erase(area);
                    return canvas.put_image(area, &image).is_ok();
                }
            }
        }
        let id = match cell.fg {
            Color::Rgb(red, green, blue) => u32::from_be_bytes([0, red, green, blue]),
            Color::Indexed(index) => index.into(),
            _ => 0,
        };
        let Some(placeholder) = Placeholder::parse(rest, id) else { return false };
        self.placeholders.insert((at.row(), at.col()), (placeholder, style_of(cell)));
        self.changed_rows.insert(at.row());
        true
    }

    /// Draws the placeholders that have been taken.
    pub(super) fn finish(&mut self, canvas: &mut Canvas) {
        while let Some(row) = self.changed_rows.pop_first() {
            // The last placeholder's id, column and tile.
            let mut last: Option<(u32, u16, Position)> = None;
            for (&(_, col), &(placeholder, style)) in
                self.placeholders.range((row, 0)..=(row, u16::MAX))
            {
                // Counting on across a gap keeps an image whole beside a popup.
                let left = last.filter(|&(id, ..)| id == placeholder.id);
                let left =
                    left.map(|(_, from, tile)| tile.offset(Position::new(0, col - from - 1)));
                let tile = placeholder.tile(left);
                last = Some((placeholder.id, col, tile));
                let stored = self.stored.iter().rfind(|it| it.id == placeholder.id);
                let cell = stored
                    .map(|it| ttyflow::Cell::from_image(&it.image, it.size, Fit::Contain, tile));
                canvas.put_cells((row, col), [cell.unwrap_or_default().with_style(style)]);
            }
        }
    }

    fn store(&mut self, chunk: &[u8]) {
        let Some(command) = self.reader.read(chunk) else { return };
        // A placeholder's colour has room for only so much of an id.
        let (id, size) = (command.number('i') & 0xff_ffff, command.cells());
        let Some(image) = command.into_image() else { return };
        self.stored.retain(|stored| stored.id != id);
        self.stored.push_back(Stored { id, size: area_for(&image, size), image });
        let bytes = |stored: &VecDeque<Stored>| {
            stored.iter().map(|it| it.image.byte_count()).sum::<usize>()
        };
        while self.stored.len() > MAX_STORED || bytes(&self.stored) > MAX_STORED_BYTES {
            self.stored.pop_front();
        }
        let users = self.placeholders.iter().filter(|(_, (placeholder, _))| placeholder.id == id);
        self.changed_rows.extend(users.map(|(&(row, _), _)| row));
    }
}

fn area_for(image: &Image, given: Size) -> Size {
    if !given.is_empty() {
        return given;
    }
    let cells = |pixels: u32, cell: u32| pixels.div_ceil(cell).try_into().unwrap_or(u16::MAX);
    let size = image.size();
    Size::new(cells(size.height(), USUAL_CELL.height()), cells(size.width(), USUAL_CELL.width()))
}
