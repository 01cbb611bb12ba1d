use std::borrow::Cow;

use ttyflow_geometry::{Position, Rect};

use super::editor::Editor;
use super::{Canvas, State, Storage};
use crate::storage::{CellBuffer, Interner, PackedCell};
use crate::{Cell, Color};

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
                let cells = copy.grid.row(row);
                match blend {
                    Blend::Overwrite => editor.paste(top + row, left, cells, &copy.interner),
                    Blend::Overlay => editor.overlay(top + row, left, cells, &copy.interner),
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
                let copied = copy.grid.row_mut(to);
                copied.copy_from_slice(cells);
                let last = cells.len() - 1;
                for (col, is_cut) in [(0, cells[0].is_tail()), (last, cells[last].is_wide())] {
                    if is_cut {
                        copied[col] = PackedCell::space(cells[col].pen());
                    }
                }
                copy.interner.adopt_all(copied, &cell_buffer.interner);
            }
        });
        copy
    }
}

/// Each takes whole cells that fit, whose interned parts are those of `source`.
impl Editor<'_> {
    fn paste(&mut self, row: usize, left: usize, cells: &[PackedCell], source: &Interner) {
        if !cells.is_empty() {
            let mut cells = Cow::from(cells);
            if !source.is_empty() {
                self.cell_buffer.interner.adopt_all(cells.to_mut(), source);
            }
            self.overwrite(row, left..left + cells.len()).copy_from_slice(&cells);
        }
    }

    fn overlay(&mut self, row: usize, left: usize, cells: &[PackedCell], source: &Interner) {
        let under = self.state.background.style;
        for (col, &cell) in (left..).zip(cells).filter(|it| !it.1.is_space() && !it.1.is_tail()) {
            let old = self.packed_at(row, col);
            if cell.interned_index().is_some() || under.underline_color != Color::Default {
                self.overlay_cell(row, col, source.unpack(cell));
            } else if old != cell {
                self.store(row, col, cell.with_pen(cell.pen().over(under.pen)));
            }
        }
    }

    fn overlay_cell(&mut self, row: usize, col: usize, cell: Cell) {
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
