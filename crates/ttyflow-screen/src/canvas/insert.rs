use super::editor::{Editor, TextStyle};
use super::{Arrival, Canvas};
use crate::text::{Segment, Segments};
use crate::{Cell, Style};

/// Inserting and deleting within the cursor's row. The cursor stays where it is.
impl Canvas {
    /// Inserts text in the window's style. What it pushes past the right edge is lost.
    ///
    /// Control characters act as in [`add_str`](Self::add_str), but nothing wraps.
    #[doc(alias = "insstr", alias = "winsstr", alias = "mvinsstr", alias = "mvwinsstr")]
    #[doc(alias = "ins_wstr", alias = "wins_wstr", alias = "mvins_wstr", alias = "mvwins_wstr")]
    pub fn insert_str(&mut self, text: &str) {
        self.edit(|editor| editor.insert(Segments(text), &editor.text_style(Style::new(), None)));
    }

    /// Like [`insert_str`](Self::insert_str), for a `char` or a [`Cell`].
    #[doc(alias = "insch", alias = "winsch", alias = "mvinsch", alias = "mvwinsch")]
    #[doc(alias = "ins_wch", alias = "wins_wch", alias = "mvins_wch", alias = "mvwins_wch")]
    pub fn insert_char(&mut self, cell: impl Into<Cell>) {
        let cell = cell.into();
        self.edit(|editor| {
            editor.insert([cell.segment()].into_iter(), &editor.text_style(cell.style, cell.link()))
        });
    }

    /// Deletes the character at the cursor, both halves if it is wide, and pulls the row left.
    #[doc(alias = "delch", alias = "wdelch", alias = "mvdelch", alias = "mvwdelch")]
    pub fn delete_char(&mut self) {
        self.edit(|editor| {
            let row = editor.state.row;
            let cols = editor.cols;
            let blank = editor.blank;
            if editor.state.col == 0 {
                editor.cut(row, 0);
            }
            editor.cut(row, cols);
            let col =
                editor.state.col - usize::from(editor.packed_at(row, editor.state.col).is_tail());
            let width = 1 + usize::from(editor.packed_at(row, col).is_wide());
            let cells = editor.overwrite(row, col..cols);
            cells.copy_within(width.., 0);
            cells[cols - col - width..].fill(blank);
        });
    }
}

impl Editor<'_> {
    fn insert<'t>(
        &mut self,
        mut segments: impl Iterator<Item = Segment<'t>> + Clone,
        text_style: &TextStyle,
    ) {
        let is_motion =
            |segment: &Segment<'_>| matches!(segment, Segment::Control('\r' | '\x08' | '\n'));
        let mut row = self.state.row;
        let mut col = self.state.col;
        loop {
            let text = segments.clone().take_while(|segment| !is_motion(segment));
            col = self.insert_in_row(row, col, text, text_style);
            let Some(Segment::Control(motion)) = segments.find(is_motion) else { return };
            (row, col) = self.follow_motion(motion, row, col);
            self.tidy();
        }
    }

    /// Where inserting goes on after a carriage return, backspace or newline.
    fn follow_motion(&mut self, motion: char, row: usize, col: usize) -> (usize, usize) {
        if motion == '\n' && !self.is_stuck_in_corner() {
            self.erase(row, col..self.cols);
        }
        let next = match motion {
            '\r' => Some((row, 0)),
            '\x08' => col.checked_sub(1).map(|col| (row, col)),
            _ => self.row_after(row).ok().map(|row| (row, 0)),
        };
        next.inspect(|_| self.state.arrival = Arrival::Moved).unwrap_or((row, col))
    }

    /// Inserts text that has no motion in it. Returns the column after it.
    fn insert_in_row<'t>(
        &mut self,
        row: usize,
        start: usize,
        mut segments: impl Iterator<Item = Segment<'t>> + Clone,
        text_style: &TextStyle,
    ) -> usize {
        // Measuring first lets the rest of the row move once, instead of once for each character.
        let end =
            segments.clone().fold(start, |col, segment| col + segment.width(col)).min(self.cols);
        if end > start {
            self.open_gap(row, start, end - start);
        }
        let mut col = start;
        segments.all(|segment| self.put_segment(row, &mut col, segment, text_style));
        end
    }

    /// Pushes the row right from `col`. The gap must fit.
    fn open_gap(&mut self, row: usize, col: usize, width: usize) {
        let cols = self.cols;
        let blank = self.blank;
        self.cut(row, cols - width);
        let cells = self.overwrite(row, col..cols);
        cells.copy_within(..cols - col - width, width);
        cells[..width].fill(blank);
    }
}
