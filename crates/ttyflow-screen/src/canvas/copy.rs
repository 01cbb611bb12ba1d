use ttyflow_geometry::{Position, Rect};

use super::editor::Editor;
use super::{Canvas, State, Storage};
use crate::Cell;
use crate::storage::{CellBuffer, PackedCell};

/// What [`Canvas::copy_from`] does with spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Blend {
    /// They are copied like any other cell.
    Overwrite,
    /// They are passed over, so that what was there shows through. The other cells are laid
    /// [over](crate::Style::over) the style of the target's background.
    Overlay,
}

/// Copying between canvases.
impl Canvas {
    /// Copies the cells in `area` of `source` to `position`. What is outside either is left out.
    ///
    /// Half a wide cell is copied as a space.
    #[doc(alias = "copywin")]
    pub fn copy_from(
        &mut self,
        source: &Canvas,
        area: Rect,
        position: impl Into<Position>,
        blend: Blend,
    ) {
        let position = position.into();
        let area = area.intersection(source.size().into());
        let size = Rect::new(position, area.size()).intersection(self.size().into()).size();
        // A copy in between, because the two may overlap and share a lock.
        let copy = source.extract(Rect::new(area.position(), size));
        self.edit(|editor| {
            let top = usize::from(position.row());
            let left = usize::from(position.col());
            for row in 0..copy.grid.rows() {
                for (col, &cell) in copy.grid.row(row).iter().enumerate() {
                    match blend {
                        _ if cell.is_tail() => {}
                        Blend::Overlay => {
                            editor.overlay(top + row, left + col, copy.interner.unpack(cell));
                        }
                        Blend::Overwrite => {
                            let cell = editor.cell_buffer.interner.adopt(cell, &copy.interner);
                            editor.store(top + row, left + col, cell);
                        }
                    }
                }
            }
        });
    }

    /// A cell buffer of the cells in `area`, which must be inside the canvas or empty.
    fn extract(&self, area: Rect) -> CellBuffer {
        let area = self.on_cell_buffer(area);
        let mut copy = CellBuffer::new(area.size());
        if area.size().is_empty() {
            return copy;
        }
        self.with_cell_buffer(|cell_buffer| {
            for (to, from) in (area.top()..area.bottom()).enumerate() {
                let cells =
                    &cell_buffer.grid.row(from.into())[area.left().into()..area.right().into()];
                for (col, (copied, &packed)) in
                    copy.grid.row_mut(to).iter_mut().zip(cells).enumerate()
                {
                    let is_cut =
                        packed.is_tail() && col == 0 || packed.is_wide() && col + 1 == cells.len();
                    *copied = match is_cut {
                        true => PackedCell::space(packed.pen()),
                        false => copy.interner.adopt(packed, &cell_buffer.interner),
                    };
                }
            }
        });
        copy
    }
}

impl Editor<'_> {
    fn overlay(&mut self, row: usize, col: usize, cell: Cell) {
        let is_blank = cell.text().starts_with(' ') && cell.tile.is_none();
        if is_blank || self.cell_buffer.interner.unpack(self.packed_at(row, col)) == cell {
            return;
        }
        let style = cell.style.over(self.state.background.style);
        let packed = self.cell_buffer.interner.pack(&cell.with_style(style));
        self.store(row, col, packed);
    }
}

/// A canvas with its own copy of the cells, even if this one is a subcanvas.
impl Clone for Canvas {
    fn clone(&self) -> Self {
        let area = self.size().into();
        let state = State { area, ..self.state.clone() };
        Self::from_parts(Storage::Owned(self.extract(area).into()), state)
    }
}
