//! Reads a screen back.

use std::sync::Arc;

use ttyflow_geometry::{Position, Size};

use super::Screen;
use crate::Canvas;
use crate::storage::{CellBuffer, Grid, Interner};

/// What a [`Screen`] showed at one moment. It shares the screen's cells, so taking one costs the
/// same at any size.
#[derive(Clone, Debug)]
pub struct Picture {
    grid: Arc<Grid>,
    interner: Arc<Interner>,
    cursor: Option<Position>,
}

impl Screen {
    /// All that has been painted, with the layers over it.
    pub fn to_picture(&self) -> Picture {
        let cursor = self.wanted_cursor();
        Picture { grid: Arc::clone(&self.picture), interner: Arc::clone(&self.interner), cursor }
    }
}

impl Picture {
    /// The rows and columns.
    pub fn size(&self) -> Size {
        self.grid.size()
    }

    /// Where the cursor belongs, if that matters. It may be hidden.
    pub fn cursor(&self) -> Option<Position> {
        self.cursor
    }

    /// A canvas with these cells and this cursor.
    pub fn into_canvas(self) -> Canvas {
        let mut cells = CellBuffer::new(self.grid.size());
        cells.grid = Arc::unwrap_or_clone(self.grid);
        cells.interner = Arc::unwrap_or_clone(self.interner);
        Canvas::from_cells(cells, self.cursor.unwrap_or_default())
    }
}
