use std::borrow::Borrow;

use ttyflow_geometry::Position;

use super::Canvas;
use super::editor::{Editor, TextStyle};
use crate::text::{self, Cells, Segment, Segments};
use crate::{Cell, Style};

/// Writing on one row at a position. These clip, leave the cursor alone and cannot fail.
impl Canvas {
    /// Writes text with `style` laid [over](Style::over) the window's. Returns the columns taken.
    ///
    /// A tab pads to the next stop of 8. Every other control character is stored as `^X`.
    /// A cluster that would cross the right edge is replaced by spaces.
    pub fn put_str(&mut self, position: impl Into<Position>, text: &str, style: Style) -> u16 {
        let Ok((row, start)) = self.check_position(position.into()) else { return 0 };
        let room = usize::from(self.size().cols()) - start;
        let (plain, rest) = self.store_plain((row, start), room, text, style);
        if rest.is_empty() {
            self.notify();
            return plain as u16;
        }
        let taken = self.edit(|editor| {
            let text_style = editor.text_style(style, None);
            let mut col = start + plain;
            if !Segments(rest)
                .all(|segment| editor.put_segment(row, &mut col, segment, &text_style))
            {
                editor.pad(row, col, &text_style);
                col = editor.cols;
            }
            col - start
        });
        taken.unwrap_or(0) as u16
    }

    /// Copies cells as they are, without the window's style. Returns the columns taken.
    ///
    /// It stops at the first cell that does not fit. A control character is stored as `^X`.
    #[doc(alias = "addchstr", alias = "waddchstr", alias = "mvaddchstr", alias = "mvwaddchstr")]
    #[doc(alias = "addchnstr", alias = "waddchnstr", alias = "mvaddchnstr", alias = "mvwaddchnstr")]
    #[doc(alias = "add_wchstr", alias = "wadd_wchstr")]
    #[doc(alias = "mvadd_wchstr", alias = "mvwadd_wchstr")]
    #[doc(alias = "add_wchnstr", alias = "wadd_wchnstr")]
    #[doc(alias = "mvadd_wchnstr", alias = "mvwadd_wchnstr")]
    pub fn put_cells<C: Borrow<Cell>>(
        &mut self,
        position: impl Into<Position>,
        cells: impl IntoIterator<Item = C>,
    ) -> u16 {
        let Ok((row, start)) = self.check_position(position.into()) else { return 0 };
        let mut col = start;
        // The iterator is the caller's code, and may read a canvas that shares this one's lock.
        cells.into_iter().all(|cell| {
            let cell = cell.borrow();
            self.with_cell_buffer_mut(|cell_buffer, state| {
                Editor::new(cell_buffer, state).put_cell(row, &mut col, cell)
            })
        });
        self.notify();
        (col - start) as u16
    }
}

/// Notes that the cell which covers `last` ends a row of a line that wrapped at a width of `cols`.
///
/// If that cell comes to be at the right edge of a terminal of the same width, the terminal is made
/// to wrap there too. The note stays with the cell until that is changed.
pub fn mark_wrap(canvas: &mut Canvas, last: Position, cols: u16) {
    let Ok((row, col)) = canvas.check_position(last) else { return };
    canvas.edit(|editor| {
        let Some(col) = col.checked_sub(editor.packed_at(row, col).is_tail().into()) else {
            return;
        };
        let cell = editor.packed_at(row, col);
        if col + cell.width() <= editor.cols {
            let marked = editor.cell_buffer.interner.mark_wrap(cell, cols);
            editor.store(row, col, marked);
        }
    });
}

impl Editor<'_> {
    /// Returns whether it all fitted.
    #[inline(always)]
    pub(super) fn put_segment(
        &mut self,
        row: usize,
        col: &mut usize,
        segment: Segment<'_>,
        text_style: &TextStyle,
    ) -> bool {
        let packed = match segment {
            Segment::Ascii(run) => return self.put_ascii(row, col, run, text_style),
            Segment::Control('\t') => {
                return self.put_ascii(row, col, text::tab_padding(*col), text_style);
            }
            Segment::Control(control) => {
                return self.put_ascii(row, col, &text::visible_form(control), text_style);
            }
            Segment::Split(cluster, width) => {
                return self.put_split(row, col, cluster, width, text_style);
            }
            Segment::Marks(marks) => {
                self.add_marks_before(row, *col, marks);
                return true;
            }
            Segment::Char(c, is_wide) => self.pack_char(c, is_wide, text_style),
            Segment::Cluster(cluster, is_wide) => self.pack_cluster(cluster, is_wide, text_style),
        };
        if *col + usize::from(packed.is_wide()) >= self.cols {
            return false;
        }
        *col += self.store(row, *col, packed);
        true
    }

    /// Stores all the cells of a cluster, or none. Returns whether they fitted.
    #[inline(never)]
    fn put_split(
        &mut self,
        row: usize,
        col: &mut usize,
        cluster: &str,
        width: usize,
        text_style: &TextStyle,
    ) -> bool {
        *col + width <= self.cols
            && Cells(cluster).all(|cell| self.put_segment(row, col, cell, text_style))
    }

    #[inline]
    fn put_ascii(
        &mut self,
        row: usize,
        col: &mut usize,
        run: &[u8],
        text_style: &TextStyle,
    ) -> bool {
        let fitting = &run[..run.len().min(self.cols - *col)];
        if !fitting.is_empty() {
            self.store_ascii(row, *col, fitting, text_style);
        }
        *col += fitting.len();
        fitting.len() == run.len()
    }

    /// Returns whether it fitted.
    fn put_cell(&mut self, row: usize, col: &mut usize, cell: &Cell) -> bool {
        match cell.segment() {
            Segment::Marks(marks) => self.add_marks_before(row, *col, marks),
            Segment::Control(control) => {
                return text::visible_form(control).into_iter().all(|byte| {
                    let Cell { style, link, .. } = cell.clone();
                    self.put_cell(row, col, &Cell { style, link, ..char::from(byte).into() })
                });
            }
            Segment::Split(cluster, width) => {
                return self.put_split(row, col, cluster, width, &TextStyle::of(cell));
            }
            _ if *col + usize::from(cell.width()) > self.cols => return false,
            _ => {
                let packed = self.cell_buffer.interner.pack(cell);
                *col += self.store(row, *col, packed);
            }
        }
        true
    }
}
