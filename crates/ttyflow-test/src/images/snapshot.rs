//! Where the images of a snapshot are.

use std::collections::BTreeMap;

use ttyflow::{Cell, Color, Position, Rect, Style};
use ttyflow_image::kitty::{PLACEHOLDER, Placeholder, diacritic_number};

use super::{ImageEmulator, PAINTED, positions};
use crate::snapshot::{ShownImages, Snapshot};

impl ImageEmulator {
    /// Takes the cells that stand for images out of the text of `snapshot`, and notes their colours.
    pub(crate) fn complete(&self, snapshot: &mut Snapshot) {
        let mut colors = BTreeMap::new();
        for (cells, row) in snapshot.cells.iter_mut().zip(0..) {
            let mut left = None;
            for (cell, col) in cells.iter_mut().zip(0..) {
                let Some(cell) = cell.as_mut().filter(|it| it.text().starts_with(is_image)) else {
                    left = None;
                    continue;
                };
                colors.extend(self.color_of(cell, &mut left).map(|color| ((row, col), color)));
                *cell = Style::new().bg(cell.style().background()).into();
            }
        }
        for (&(id, _), &(part, corner)) in &self.placements {
            for offset in positions(part.size()) {
                let color =
                    self.stored.get(&id).and_then(|it| it.color(part.position().offset(offset)));
                let at = corner.offset(offset);
                colors.extend(color.map(|color| ((at.row(), at.col()), color)));
            }
        }
        snapshot.rows.iter_mut().chain(&mut snapshot.scrollback).for_each(remove_images);
        snapshot.images = ShownImages { colors, stored: self.stored.len() };
    }

    fn color_of(&self, cell: &Cell, left: &mut Option<Position>) -> Option<Color> {
        let color @ Color::Rgb(red, green, blue) = cell.style().foreground() else { return None };
        let id = u32::from_be_bytes([0, red, green, blue]);
        let Some(placeholder) = Placeholder::parse(cell.text(), id) else { return Some(color) };
        self.stored.get(&id)?.color(*left.insert(placeholder.tile(*left)))
    }
}

fn is_image(character: char) -> bool {
    character == PAINTED || character == PLACEHOLDER
}

fn remove_images(row: &mut String) {
    let mut is_after_image = false;
    let mut text = String::new();
    for character in row.chars() {
        if !(is_after_image && diacritic_number(character).is_some()) {
            is_after_image = is_image(character);
            text.push(if is_after_image { ' ' } else { character });
        }
    }
    *row = text.trim_end_matches(' ').to_owned();
}

/// Images, on a terminal that has been given [a protocol](crate::Setup::images) for them.
impl Snapshot {
    /// The mean colour of the image in a cell, if one is shown there.
    pub fn image_color(&self, position: impl Into<Position>) -> Option<Color> {
        let position = position.into();
        self.images.colors.get(&(position.row(), position.col())).copied()
    }

    /// The smallest rectangle around each image, from the top. Images that touch count as one.
    pub fn images(&self) -> Vec<Rect> {
        let mut unseen = self.images.colors.clone();
        let mut areas = Vec::new();
        while let Some(((top, col), _)) = unseen.pop_first() {
            let mut bottom = top;
            let mut left = col;
            let mut right = col;
            let mut edge = vec![(top, col)];
            while let Some((row, col)) = edge.pop() {
                bottom = bottom.max(row);
                left = left.min(col);
                right = right.max(col);
                let above = row.wrapping_sub(1);
                let before = col.wrapping_sub(1);
                let beside = [(above, col), (row + 1, col), (row, before), (row, col + 1)];
                edge.extend(beside.into_iter().filter(|at| unseen.remove(at).is_some()));
            }
            areas.push(Rect::new((top, left), (bottom - top + 1, right - left + 1)));
        }
        areas
    }

    /// How many pieces of images the terminal keeps in memory for kitty's protocol, shown or not.
    pub fn stored_images(&self) -> usize {
        self.images.stored
    }
}
