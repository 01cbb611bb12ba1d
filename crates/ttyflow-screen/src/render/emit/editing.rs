//! Erases, inserts and deletes.

use super::Emitter;
use crate::Features;
use crate::render::capabilities::{NEVER, REPEAT};
use crate::storage::PackedCell;
use crate::style::Pen;

impl Emitter<'_> {
    /// The look of `cell`, if erasing can give it.
    #[inline]
    pub(in crate::render) fn erasable_look(&self, cell: PackedCell) -> Option<Pen> {
        let look = cell.is_space().then(|| self.palette().blank_look(cell.pen()))?;
        let is_colored =
            self.settings.has(Features::ERASE_IN_COLOR) && look == look.background_only();
        (look == Pen::PLAIN || is_colored).then_some(look)
    }

    /// The look nearest to that of `cell` that new blanks can be given. `in_color` is the feature
    /// that colours them: that for scrolling, or that for shifting characters.
    pub(in crate::render) fn fill_look(&self, cell: PackedCell, in_color: Features) -> Pen {
        let look = self.erasable_look(cell.blanked());
        look.filter(|_| self.settings.has(in_color)).unwrap_or_default()
    }

    /// The look of `cell`, if erasing many rows at once can give it.
    pub(in crate::render) fn clearable_look(&self, cell: PackedCell) -> Option<Pen> {
        let look = self.erasable_look(cell)?;
        (look == Pen::PLAIN || self.settings.has(Features::SCROLL_IN_COLOR)).then_some(look)
    }

    /// What it costs to write the last character so many times more.
    pub(in crate::render) fn repeat_cost(&self, count: usize) -> usize {
        if self.settings.has(Features::REPEAT) { REPEAT.cost([count]) } else { NEVER }
    }

    /// What it costs to open a gap of `count` columns at `col`.
    pub(in crate::render) fn insert_cost(&self, col: usize, count: usize) -> usize {
        let is_long = col + 2 * count > self.cols;
        if is_long && !self.settings.has(Features::LONG_INSERTS) {
            return NEVER;
        }
        self.can.editing.insert_cost(count)
    }

    /// Turns wrapping at the right edge on or off, if the terminal can. Returns how it was.
    pub(in crate::render) fn set_autowrap(&mut self, on: bool) -> bool {
        let was_on = !std::mem::replace(&mut self.state.is_autowrap_off, !on);
        if on != was_on {
            let editing = &self.can.editing;
            let sequence = if on { &editing.start_wrapping } else { &editing.stop_wrapping };
            sequence.emit(self.out);
        }
        was_on
    }

    /// Turns autowrap off for the live rows, since the terminal may be narrower by now than we have
    /// heard. Rows that wrapped would push the live ones down and leave copies behind. That is the
    /// lesser harm only where a resize in the middle of the frame could cut printed lines.
    pub(in crate::render) fn clip_live_rows(&mut self) {
        if self.settings.has(Features::REFLOW_WITHOUT_AUTOWRAP)
            || !self.settings.has(Features::REFLOW)
        {
            self.set_autowrap(false);
        }
    }

    /// Clears the screen to a look that erasing can give.
    pub(in crate::render) fn clear(&mut self, look: Pen) {
        self.set_blank_look(look);
        if self.can.editing.clear.exists() {
            self.can.editing.clear.emit(self.out);
            self.state.row = Some(0);
            self.state.col = Some(0);
        } else {
            self.move_to(0, 0, &[]);
            self.erase_below(look);
        }
    }

    pub(in crate::render) fn erase_below(&mut self, look: Pen) {
        self.set_blank_look(look);
        self.can.editing.erase_below.emit(self.out);
    }

    pub(in crate::render) fn erase_right(&mut self, look: Pen) {
        self.set_blank_look(look);
        self.can.editing.erase_right.emit(self.out);
    }

    /// Erases the row up to the cursor, and the cell there too.
    pub(in crate::render) fn erase_left(&mut self, look: Pen) {
        self.set_blank_look(look);
        self.can.editing.erase_left.emit(self.out);
    }

    pub(in crate::render) fn erase(&mut self, count: usize, look: Pen) {
        self.set_blank_look(look);
        self.can.editing.erase.emit([count], self.out);
    }

    /// Writes the last character so many times more, which takes the cursor to `end`.
    pub(in crate::render) fn repeat(&mut self, count: usize, end: usize) {
        REPEAT.emit([count], self.out);
        self.advance(end);
    }

    pub(in crate::render) fn delete(&mut self, count: usize, look: Pen) {
        self.set_blank_look(look);
        self.can.editing.delete.emit(count, self.out);
    }

    /// Opens a gap at the cursor, which may move.
    pub(in crate::render) fn insert_blanks(&mut self, count: usize, look: Pen) {
        let editing = &self.can.editing;
        self.set_blank_look(look);
        if editing.insert.exists() {
            editing.insert.emit(count, self.out);
        } else {
            editing.insert_mode[0].emit(self.out);
            self.out.resize(self.out.len() + count, b' ');
            editing.insert_mode[1].emit(self.out);
            self.state.col = self.state.col.map(|col| col + count);
        }
    }
}
