use std::sync::{Arc, Mutex};

use ttyflow_geometry::{Rect, Size};

use super::editor::Editor;
use super::{Canvas, State, Storage, lock};
use crate::DrawError;

/// How a subcanvas learns the present area of its parent, which it may not outgrow.
#[derive(Default)]
pub(super) struct Family {
    parent_area: Option<Arc<Mutex<Rect>>>,
    /// A copy of the canvas's own area, once it has had a subcanvas.
    own_area: Option<Arc<Mutex<Rect>>>,
}

/// Parts and sizes.
impl Canvas {
    /// A canvas on part of this one's cells, so that a change to either shows in both.
    ///
    /// It has its own cursor and options, and starts with this one's style and background.
    /// It keeps its size and its cells if this one shrinks or is dropped.
    ///
    /// # Errors
    ///
    /// The area reaches outside.
    pub fn subcanvas(&mut self, area: Rect) -> Result<Self, DrawError> {
        check_fit(area, self.size())?;
        let shared = match &mut self.storage {
            Storage::Shared(shared) => Arc::clone(shared),
            Storage::Owned(cell_buffer) => Arc::new(Mutex::new(std::mem::take(&mut **cell_buffer))),
        };
        self.storage = Storage::Shared(Arc::clone(&shared));
        let mut state = State::new(self.on_cell_buffer(area));
        state.restyle(|state| {
            state.style = self.state.style;
            state.background = self.state.background.clone();
        });
        let mut part = Self::from_parts(Storage::Shared(shared), state);
        let own_area =
            self.family.own_area.get_or_insert_with(|| Mutex::new(self.state.area).into());
        part.family.parent_area = Some(Arc::clone(own_area));
        part.touch(..);
        Ok(part)
    }

    /// Changes the size, keeping what fits. New cells get the background.
    ///
    /// A subcanvas instead covers more or fewer of its parent's cells.
    ///
    /// # Errors
    ///
    /// The size is [too large](Self::MAX_CELLS), or a subcanvas would reach outside its parent.
    #[doc(alias = "wresize")]
    pub fn resize(&mut self, size: impl Into<Size>) -> Result<(), DrawError> {
        let old = self.size();
        let size = Self::check_size(size.into())?;
        if size == old {
            return Ok(());
        }
        let area = Rect::new(self.state.area.position(), size);
        match self.family.parent_area.as_deref().map(|parent| *lock(parent)) {
            Some(parent) => {
                let corner = area.position().relative_to(parent.position()).unwrap_or_default();
                check_fit(Rect::new(corner, size), parent.size())?;
            }
            None => self.resize_cell_buffer(size)?,
        }
        self.state.area = area;
        self.state.fit_cursor_and_region(old);
        if let Some(own_area) = &self.family.own_area {
            *lock(own_area) = area;
        }
        self.touch(..);
        Ok(())
    }

    fn resize_cell_buffer(&mut self, size: Size) -> Result<(), DrawError> {
        let is_shared = matches!(&self.storage, Storage::Shared(s) if Arc::strong_count(s) > 1);
        self.with_cell_buffer_mut(|cell_buffer, state| {
            // The cell buffer never shrinks under a subcanvas.
            let least = if is_shared { cell_buffer.grid.size() } else { Size::default() };
            let both = Size::new(least.rows().max(size.rows()), least.cols().max(size.cols()));
            let blank = Editor::new(cell_buffer, state).blank;
            cell_buffer.resize(Self::check_size(both)?, blank);
            cell_buffer.root_size = size;
            let old = std::mem::replace(&mut state.area, size.into());
            Editor::new(cell_buffer, state).erase_outside(old.size());
            Ok(())
        })
    }
}

impl Editor<'_> {
    /// Erases what a larger cell buffer still holds beyond the `kept` part.
    fn erase_outside(&mut self, kept: Size) {
        // The kept rows are passed over unless the width has changed.
        let first = if self.cols == kept.cols().into() { kept.rows().into() } else { 0 };
        for row in first..self.rows {
            let start = if row < kept.rows().into() { kept.cols().into() } else { 0 };
            self.erase(row, start..self.cols);
            self.cut(row, self.cols);
        }
    }
}

impl State {
    fn fit_cursor_and_region(&mut self, old: Size) {
        let (rows, cols): (usize, usize) =
            (self.area.size().rows().into(), self.area.size().cols().into());
        self.place_cursor(
            self.row.min(rows.saturating_sub(1)),
            self.col.min(cols.saturating_sub(1)),
        );
        let reached_bottom = self.region.end == old.rows().into();
        let end = if reached_bottom { rows } else { self.region.end.min(rows) };
        self.region = self.region.start.min(end.saturating_sub(1))..end;
    }
}

fn check_fit(area: Rect, size: Size) -> Result<(), DrawError> {
    let fits = |start: u16, len, limit| start.checked_add(len).is_some_and(|end| end <= limit);
    let (rows, cols) = area.size().into();
    if fits(area.top(), rows, size.rows()) && fits(area.left(), cols, size.cols()) {
        Ok(())
    } else {
        Err(DrawError::DoesNotFit { area, size })
    }
}
