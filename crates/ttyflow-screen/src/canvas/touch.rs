use std::mem;
use std::ops::{Range, RangeBounds};

use ttyflow_geometry::Rect;

use super::Canvas;
use super::scroll::resolve;
use crate::storage::CellBuffer;

/// What a canvas asks of the frame that shows it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Handover {
    pub(crate) clear: bool,
    pub(crate) redraw: Range<u16>,
}

/// What the next refresh takes. Rows outside the window are passed over.
impl Canvas {
    /// Marks rows as changed (`..` for all), so that a refresh puts them back over other windows.
    #[doc(alias = "touchwin", alias = "touchline", alias = "wtouchln")]
    pub fn touch(&mut self, rows: impl RangeBounds<u16>) {
        let (rows, cols) = self.cell_buffer_spans(&rows);
        self.with_cell_buffer_mut(|cell_buffer, _| cell_buffer.touched.add_block(rows, cols));
    }

    /// Marks rows as unchanged, so that a refresh leaves them out.
    #[doc(alias = "untouchwin")]
    pub fn untouch(&mut self, rows: impl RangeBounds<u16>) {
        let (rows, cols) = self.cell_buffer_spans(&rows);
        self.with_cell_buffer_mut(|cell_buffer, _| {
            rows.for_each(|row| cell_buffer.touched.remove(row, cols.clone()))
        });
    }

    /// Whether any of these rows has changed since the last refresh.
    #[doc(alias = "is_wintouched", alias = "is_linetouched")]
    pub fn is_touched(&self, rows: impl RangeBounds<u16>) -> bool {
        let (rows, cols) = self.cell_buffer_spans(&rows);
        self.with_cell_buffer(|cell_buffer| {
            let touched = cell_buffer.touched.rows();
            (rows.start.max(touched.start)..rows.end.min(touched.end))
                .any(|row| cell_buffer.touched.cols(row, cols.clone()).is_some())
        })
    }

    /// Has the next refresh send these rows again, because something else wrote on the terminal.
    #[doc(alias = "redrawwin", alias = "wredrawln")]
    pub fn redraw(&mut self, rows: impl RangeBounds<u16>) {
        let Range { start, end } = self.clamp(&rows);
        let rows = start as u16..end as u16;
        let earlier = &self.state.handover.redraw;
        self.state.handover.redraw = match (rows.is_empty(), earlier.is_empty()) {
            (true, _) => return,
            (false, true) => rows.clone(),
            (false, false) => earlier.start.min(rows.start)..earlier.end.max(rows.end),
        };
        self.touch(rows);
    }

    /// Whether the next refresh clears the terminal and repaints all of it.
    #[doc(alias = "clearok")]
    pub fn set_clear_on_refresh(&mut self, on: bool) {
        self.state.handover.clear = on;
    }

    /// Whether the next refresh [clears the terminal](Self::set_clear_on_refresh).
    #[doc(alias = "is_cleared")]
    pub fn clears_on_refresh(&self) -> bool {
        self.state.handover.clear
    }

    /// Lends `paint` the cell buffer, and the part of it that is this canvas.
    pub(crate) fn hand_over(&mut self, paint: impl FnOnce(&mut CellBuffer, Rect)) -> Handover {
        self.with_cell_buffer_mut(|cell_buffer, state| {
            paint(cell_buffer, state.area);
            mem::take(&mut state.handover)
        })
    }

    fn clamp(&self, rows: &impl RangeBounds<u16>) -> Range<usize> {
        let height = self.size().rows();
        let rows = resolve(rows, height);
        rows.start.min(height.into())..rows.end.min(height.into())
    }

    fn cell_buffer_spans(&self, rows: &impl RangeBounds<u16>) -> (Range<usize>, Range<usize>) {
        let rows = self.clamp(rows);
        let area = self.state.area;
        let top = usize::from(area.top());
        (top + rows.start..top + rows.end, area.left().into()..area.right().into())
    }
}
