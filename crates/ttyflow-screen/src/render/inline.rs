//! A few live rows at the end of the terminal's text, found by relative motion alone.

use super::emit::Emitter;
use super::images::write_over_pixels;
use super::rewrap::{Footprint, Rewrap, text_length};
use super::settings::Settings;
use super::{Printer, Renderer};
use crate::storage::{Grid, Interner, PackedCell};
use crate::style::Pen;
use crate::{Canvas, Features, Rect, Screen, Size, Text};

/// What the renderer knows of the rows that it has drawn inline, besides their cells.
#[derive(Debug, Default)]
pub(super) struct Inline {
    /// The rows of open lines that are not in the history yet. They lie just above the live rows,
    /// and are erased with them.
    open_rows: Vec<OpenRow>,
    shown_open_rows: Vec<OpenRow>,
    rewrap: Rewrap,
    /// Whether the cursor may be among printed lines.
    starts_at_bottom: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct OpenRow {
    /// They go from the start of this row to the start of the next.
    bytes: Vec<u8>,
    length: u16,
}

impl Inline {
    /// Puts the cursor at the start of a line with nothing on it or below it: in place of the rows
    /// that were drawn, or if there are none, after whatever others have written.
    pub(super) fn start_line(&mut self, emitter: &mut Emitter<'_>, live: Option<&Grid>) {
        if live.is_none() && emitter.state.row.is_none() {
            if std::mem::take(&mut self.starts_at_bottom) && emitter.settings.has(Features::ANSI) {
                emitter.out.extend_from_slice(b"\x1b[9999B\r\n");
            } else {
                leave_unfinished_line(emitter);
            }
        }
        let open_rows = self.shown_open_rows.len();
        let footprint =
            footprint(&self.shown_open_rows, live, emitter.state.place(), emitter.settings);
        let above = self.rewrap.lines_above_cursor(footprint, emitter.cols, emitter.settings);
        self.shown_open_rows.clear();

        emitter.neutralize();
        emitter.state.row = Some(above);
        emitter.state.col = None;
        // Erasing below removes sixel from xterm's later rows, but not from the one that it starts in.
        if let Some(live) = live.filter(|live| live.rows() > 0 && open_rows == 0) {
            write_over_pixels(emitter, 0, &mut live.row(0).to_vec(), |_| PackedCell::BLANK);
        }
        let is_resized = live.is_some_and(|live| live.cols() != emitter.cols);
        if is_resized && emitter.settings.has(Features::KEEPS_ERASED_WRAPS) {
            emitter.move_to(0, 0, &[]);
            emitter.can.scrolling.delete.emit(Screen::MAX_SIZE.rows().into(), emitter.out);
        }
        if emitter.can.editing.erase_below.exists() {
            wipe_row(emitter, 0);
            // Told to erase from the very first cell, tmux would copy the screen into its history.
            emitter.move_to(0, usize::from(emitter.cols > 1), &[]);
            emitter.erase_below(Pen::PLAIN);
        } else {
            (0..open_rows + live.map_or(1, Grid::rows)).for_each(|row| wipe_row(emitter, row));
        }
        emitter.move_to(0, 0, &[]);
    }

    /// Writes the open rows from the start of a blank line. The live rows then start at the cursor.
    pub(super) fn write_open_rows(&mut self, emitter: &mut Emitter<'_>) {
        write_clipped(emitter, &self.open_rows);
        self.shown_open_rows.clone_from(&self.open_rows);
    }

    /// Brings the last open row up to date, which is all that most words of a stream change.
    pub(super) fn update_last_open_row(&mut self, emitter: &mut Emitter<'_>) {
        let Some(last) = self.open_rows.last() else { return };
        if self.shown_open_rows.last() != Some(last) {
            emitter.state.row = emitter.state.row.map(|row| row + 1);
            emitter.set_plain_pen(Pen::PLAIN);
            wipe_row(emitter, 0);
            emitter.move_to(0, 0, &[]);
            write_clipped(emitter, std::slice::from_ref(last));
            self.shown_open_rows.pop();
            self.shown_open_rows.push(last.clone());
        }
    }

    pub(super) fn has_open_rows(&self) -> bool {
        !self.open_rows.is_empty()
    }

    pub(super) fn shows_open_rows(&self) -> bool {
        !self.shown_open_rows.is_empty()
    }

    /// Notes what a frame has left above the cursor.
    pub(super) fn on_frame(&mut self, live: &Grid, emitter: &Emitter<'_>, is_redrawn: bool) {
        let footprint =
            footprint(&self.shown_open_rows, Some(live), emitter.state.place(), emitter.settings);
        self.rewrap.on_frame(footprint, is_redrawn);
    }

    /// Leaves the rows that were drawn where they are, for good.
    pub(super) fn forget(&mut self) {
        self.shown_open_rows.clear();
    }
}

/// Inline.
impl Renderer {
    /// Has the next frame show the lines of `text`, which may still grow, above the live rows.
    ///
    /// They are broken where the terminal would break them. Only the last rows that fit in `room`
    /// are shown, since one that scrolled off the top could not be erased again.
    pub fn set_open_lines(&mut self, text: &Text, room: Size, printer: &Printer<'_>) {
        let rows = lay_out(text, room, printer).unwrap_or_default();
        let shown = &self.inline.shown_open_rows;
        let above_last = rows.len().saturating_sub(1);
        self.changes.requests.clear |=
            rows.len() != shown.len() || rows[..above_last] != shown[..above_last];
        self.inline.open_rows = rows;
    }

    /// Says that the frames which were drawn before the last call reached the terminal ahead of
    /// any resize that has not been drawn for. Two calls in a row say that of all frames.
    pub fn confirm_earlier_frames(&mut self) {
        let live = self.is_started.then_some(&self.shown);
        let Inline { shown_open_rows, rewrap, .. } = &mut self.inline;
        rewrap.confirm_earlier(footprint(
            shown_open_rows,
            live,
            self.state.place(),
            &self.settings,
        ));
    }

    /// After [`forget`](Self::forget), has the live rows start below the last row of the terminal.
    /// That can leave a gap, but erases nothing wherever the cursor is. It does nothing on a
    /// terminal whose saved cursor is known to be right.
    pub fn start_at_bottom(&mut self) {
        self.inline.starts_at_bottom =
            self.settings.inline && !self.settings.has(Features::SAVED_CURSOR_FOLLOWS);
    }

    /// How many of the rows that were drawn, open or live, lie above the cursor, if any are shown.
    pub fn rows_above_cursor(&self) -> Option<usize> {
        let row = self.cursor_row().filter(|_| self.settings.inline)?;
        Some(self.inline.shown_open_rows.len() + usize::from(row))
    }

    /// Says whether the terminal may be resized again, unheard, before the next frame reaches it.
    pub fn set_resizing(&mut self, is_resizing: bool) {
        self.inline.rewrap.set_resizing(is_resizing);
    }

    /// Whether a terminal of this width may have rewrapped rows that were drawn above the cursor.
    pub fn may_be_rewrapped(&self, cols: u16) -> bool {
        let live = self.is_started.then_some(&self.shown);
        let footprint =
            footprint(&self.inline.shown_open_rows, live, self.state.place(), &self.settings);
        self.settings.inline && footprint.extra_lines(cols.into(), &self.settings) > 0
    }

    /// Appends the bytes that erase the screen. Inline, the live rows then start again at the top.
    pub fn erase_screen(&mut self, size: Size, out: &mut Vec<u8>) {
        self.start_blank_line(size, out);
        let interner = Interner::default();
        let can = &self.capabilities.sequences;
        let mut emitter =
            Emitter::new(can, &self.settings, &mut self.state, (size, &interner), out);
        if can.editing.clear.exists() {
            emitter.clear(Pen::PLAIN);
        }
    }

    /// Does [`erase_screen`](Self::erase_screen), and erases the terminal's history too.
    pub fn erase_history(&mut self, size: Size, out: &mut Vec<u8>) {
        self.erase_screen(size, out);
        // This comes second, since many terminals save the screen in the history when it is cleared.
        if self.settings.has(Features::XTERM_MODES) {
            out.extend_from_slice(b"\x1b[3J");
        }
    }
}

fn footprint<'a>(
    open_rows: &'a [OpenRow],
    live: Option<&'a Grid>,
    (row, col): (usize, usize),
    settings: &Settings,
) -> Footprint<impl Iterator<Item = u16> + Clone + use<'a>> {
    let live = live.filter(|live| row < live.rows());
    let above = live.into_iter().flat_map(move |live| (0..row).map(|it| text_length(live.row(it))));
    let (length, end) = (live.map_or(0, |live| text_length(live.row(row))), col as u16 + 1);
    let may_stay = settings.has(Features::CLIPS_CURSOR_LINE)
        || settings.has(Features::LEAVES_CURSOR_BEHIND) && length > end;
    Footprint {
        above: open_rows.iter().map(|row| row.length).chain(above),
        through_cursor: if may_stay { 0 } else { length.min(end) },
    }
}

/// `None` if there is nothing to show, or no room.
fn lay_out(text: &Text, room: Size, printer: &Printer<'_>) -> Option<Vec<OpenRow>> {
    /// Few cells take more, so text that lies further from the end is out of sight.
    const BYTES_A_CELL: usize = 8;
    let (rows, cols) = (room.rows(), room.cols());
    let length = text.as_str().len();
    let visible = length.min(usize::from(rows) * usize::from(cols) * BYTES_A_CELL);
    if visible == 0 {
        return None;
    }
    // After a full row the cursor needs another.
    let mut canvas = Canvas::new((rows + 1, cols)).ok()?;
    canvas.set_scrolling(true);
    for span in text.slice(length - visible..length).spans() {
        canvas.set_link(span.link().cloned());
        canvas.add_styled(span.text(), span.style()).ok()?;
    }
    let end = canvas.cursor().row() + u16::from(canvas.cursor().col() > 0);
    let encode = |row| {
        let row = canvas.subcanvas(Rect::new((row, 0), (1, cols))).ok()?;
        let mut bytes = Vec::new();
        printer.print_rows(&row, &mut bytes);
        let length = row.with_area(|cells, area| text_length(cells.grid.row(area.top().into())));
        Some(OpenRow { bytes, length })
    };
    (end.saturating_sub(rows)..end).map(encode).collect()
}

fn write_clipped(emitter: &mut Emitter<'_>, rows: &[OpenRow]) {
    if !rows.is_empty() {
        emitter.set_plain_pen(Pen::PLAIN);
        emitter.clip_live_rows();
        rows.iter().for_each(|row| emitter.out.extend_from_slice(&row.bytes));
        emitter.set_autowrap(true);
    }
}

/// Goes to the next line, unless the cursor is at the start of one.
///
/// Asking where the cursor is would hold up the first frame. A row's worth of spaces does the same
/// without asking: it wraps exactly if it did not begin in the first column.
fn leave_unfinished_line(emitter: &mut Emitter<'_>) {
    emitter.neutralize();
    let quirks = &emitter.can.quirks;
    if quirks.wraps {
        let count = emitter.cols - usize::from(quirks.wraps_at_once);
        emitter.out.resize(emitter.out.len() + count, b' ');
    } else {
        emitter.out.push(b'\n');
    }
}

fn wipe_row(emitter: &mut Emitter<'_>, row: usize) {
    emitter.move_to(row, 0, &[]);
    if emitter.can.editing.erase_right.exists() {
        emitter.erase_right(Pen::PLAIN);
    } else {
        let end = emitter.cols - usize::from(emitter.has_dangerous_corner(row));
        (0..end).for_each(|col| _ = emitter.put(PackedCell::BLANK, col));
    }
}

/// Scrolls the terminal as far as it takes for all the live rows to exist.
pub(super) fn make_room(emitter: &mut Emitter<'_>) {
    (1..emitter.rows).for_each(|_| emitter.out.push(b'\n'));
    emitter.state.row = Some(emitter.rows - 1);
}

/// Takes the cursor to the start of a new line below the one it is on.
pub(super) fn next_line(emitter: &mut Emitter<'_>) {
    emitter.set_plain_pen(Pen::PLAIN);
    emitter.out.extend_from_slice(b"\r\n");
    emitter.state.row = Some(0);
    emitter.state.col = Some(0);
}
