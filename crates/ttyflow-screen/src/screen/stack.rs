//! The layers of a screen in their order, and how they look from above.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use ttyflow_geometry::{Position, Rect, Size};

use super::coverage::{BASE, Coverage, Level};
use crate::Canvas;
use crate::storage::{Grid, PackedCell};

/// Names a layer of one [`Screen`](super::Screen).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LayerId(pub(super) Level);

/// Draws all of a layer on a blank canvas of its size. See
/// [`Screen::set_layer_content`](super::Screen::set_layer_content).
pub type LayerContent = Arc<dyn Fn(&mut Canvas) + Send + Sync>;

#[derive(Default)]
pub(super) struct Layer {
    pub(super) level: Level,
    pub(super) origin: Position,
    pub(super) grid: Grid,
    pub(super) is_hidden: bool,
    /// Relative to the layer.
    cursor: Option<Position>,
    /// Draws the layer again when its size changes.
    pub(super) content: Option<LayerContent>,
}

impl Layer {
    pub(super) fn area(&self) -> Rect {
        Rect::new(self.origin, self.grid.size())
    }
}

/// The layers of a screen, and what lies beneath them.
#[derive(Default)]
pub(super) struct Stack {
    /// Kept only while there are layers. With none, canvases are painted straight on the picture.
    pub(super) base: Option<Grid>,
    layers: BTreeMap<Level, Layer>,
    levels: HashMap<LayerId, Level>,
    coverage: Coverage,
    /// The visible layers that have a cursor.
    with_cursor: BTreeSet<Level>,
    /// The cells of all layers together.
    cells: usize,
}

impl Stack {
    /// A stack with no layers yet, over `base`.
    pub(super) fn over(base: Grid) -> Self {
        Self { coverage: Coverage::new(base.size()), base: Some(base), ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.layers.len()
    }

    pub(super) fn cells(&self) -> usize {
        self.cells
    }

    pub(super) fn get(&self, id: LayerId) -> Option<&Layer> {
        self.layers.get(self.levels.get(&id)?)
    }

    /// For changing a layer's cells. To change its place, [remove](Self::remove) it first.
    pub(super) fn get_mut(&mut self, id: LayerId) -> Option<&mut Layer> {
        self.layers.get_mut(self.levels.get(&id)?)
    }

    pub(super) fn insert(&mut self, id: LayerId, layer: Layer) {
        if !layer.is_hidden {
            self.coverage.insert(layer.level, layer.area());
            self.with_cursor.extend(layer.cursor.map(|_| layer.level));
        }
        self.cells += layer.grid.cells();
        self.levels.insert(id, layer.level);
        self.layers.insert(layer.level, layer);
    }

    pub(super) fn remove(&mut self, id: LayerId) -> Option<Layer> {
        let layer = self.layers.remove(&self.levels.remove(&id)?)?;
        self.coverage.remove(layer.level, layer.area());
        self.with_cursor.remove(&layer.level);
        self.cells -= layer.grid.cells();
        Some(layer)
    }

    /// Follows the screen's size.
    pub(super) fn resize(&mut self, size: Size) {
        let Some(base) = &mut self.base else { return };
        base.resize(size, PackedCell::BLANK);
        self.coverage = Coverage::new(size);
        for layer in self.layers.values().filter(|layer| !layer.is_hidden) {
            self.coverage.insert(layer.level, layer.area());
        }
    }

    pub(super) fn grids_mut(&mut self) -> impl Iterator<Item = &mut Grid> {
        self.layers.values_mut().map(|layer| &mut layer.grid).chain(&mut self.base)
    }

    /// The cursor of the highest visible layer that has one.
    pub(super) fn cursor(&self) -> Option<Position> {
        let layer = &self.layers[self.with_cursor.last()?];
        Some(layer.origin.offset(layer.cursor?))
    }

    /// Where on the screen a layer has its cursor, unless it is hidden.
    pub(super) fn shown_cursor_of(&self, id: LayerId) -> Option<Position> {
        let layer = self.get(id).filter(|layer| !layer.is_hidden)?;
        Some(layer.origin.offset(layer.cursor?))
    }

    pub(super) fn set_cursor(&mut self, id: LayerId, cursor: Option<Position>) {
        let Some(layer) = self.get_mut(id) else { return };
        layer.cursor = cursor;
        let level = layer.level;
        if cursor.is_some() && !layer.is_hidden {
            self.with_cursor.insert(level);
        } else {
            self.with_cursor.remove(&level);
        }
    }

    /// Whether a layer is on top at a place on the screen, or with `None`, whether no layer is.
    pub(super) fn is_on_top(&self, layer: Option<LayerId>, at: Position) -> bool {
        let level = layer.map_or(Some(BASE), |id| self.levels.get(&id).copied());
        let col = usize::from(at.col());
        level.is_some_and(|it| {
            self.base.is_none() || self.is_seen(it, at.row().into(), col..col + 1)
        })
    }

    /// Whether `level` is on top anywhere in these columns of the screen.
    pub(super) fn is_seen(&self, level: Level, row: usize, cols: Range<usize>) -> bool {
        self.coverage.top(row)[cols].contains(&level)
    }

    /// Fills `out` with these columns of the screen, as they look from above.
    pub(super) fn compose(&self, row: usize, cols: Range<usize>, out: &mut Vec<PackedCell>) {
        out.clear();
        let Some(base) = &self.base else { return };
        let top = self.coverage.top(row);
        let mut start = cols.start;
        for run in top[cols].chunk_by(|a, b| a == b) {
            let level = run[0];
            let (grid, origin) = match level {
                BASE => (base, Position::ORIGIN),
                _ => (&self.layers[&level].grid, self.layers[&level].origin),
            };
            let cells = grid.row(row - usize::from(origin.row()));
            let first = out.len();
            out.extend_from_slice(&cells[start - usize::from(origin.col())..][..run.len()]);

            // A wide cell is blanked if its other half is covered, or is beyond the screen.
            let last = out.len() - 1;
            let end = start + run.len();
            if out[first].is_tail() && top[start - 1] != level {
                out[first] = out[first].blanked();
            }
            if out[last].is_wide() && top.get(end) != Some(&level) {
                out[last] = out[last].blanked();
            }
            start = end;
        }
    }
}
