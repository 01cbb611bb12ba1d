use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::{io, mem};

use ratatui::backend::{Backend, ClearType, WindowSize};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout;
use ttyflow::{Blend, Canvas, CursorVisibility, Position, Rect, Size, Terminal, Window};

use crate::paint::Painter;
use crate::spread::{restore, spread};

/// A ratatui [`Backend`] that draws on a [`Terminal`]. No call blocks or asks the terminal anything.
///
/// Draw with [`draw`](crate::draw), which takes less time than ratatui's method of that name.
///
/// ratatui does not wake on a resize: draw again on [`Key::RESIZE`](ttyflow::Key::RESIZE) or
/// [`Event::Resize`](ttyflow::Event::Resize). A [`Layer`](ttyflow::Layer) lies above what it draws.
///
/// # Inline viewports
///
/// Open the terminal [inline](ttyflow::Options::inline), with as many rows as the viewport. ratatui
/// sees those rows as its whole screen, and what `insert_before` draws is printed above them. In a
/// flood, await [`Terminal::room_above`] between insertions.
/// [`set_viewport_height`](crate::set_viewport_height) makes the viewport grow or shrink.
///
/// ```
/// use ratatui::widgets::Widget;
/// use ratatui::{TerminalOptions, Viewport};
/// use ttyflow_ratatui::TtyflowBackend;
///
/// # async fn run() -> ttyflow::Result<()> {
/// let terminal = ttyflow::Options::new().inline(2).open().await?;
/// let options = TerminalOptions { viewport: Viewport::Inline(2) };
/// let mut ui = ratatui::Terminal::with_options(TtyflowBackend::new(&terminal), options)?;
/// ui.insert_before(1, |buffer| "Fetched the index".render(buffer.area, buffer))?;
/// ttyflow_ratatui::draw(&mut ui, |frame| frame.render_widget("Unpacking…", frame.area()))?;
/// # Ok(()) }
/// ```
///
/// # Cells
///
/// `AlwaysUpdate` sends the cell's row again, and `ForcedWidth` fills exactly so many columns. An
/// OSC 8 hyperlink within a symbol becomes a [`Link`](ttyflow::Link). Every other escape sequence
/// in a symbol is left out. With the `images` feature, a picture in sixel or in kitty's or iTerm2's
/// protocol is first decoded from it, and shown by whatever means the terminal has.
#[derive(Debug)]
pub struct TtyflowBackend {
    terminal: Terminal,
    /// It has the size that ratatui believes in, which lags behind the terminal's.
    window: Window,
    reported_size: Mutex<Size>,
    cursor: Position,
    visibility: Option<CursorVisibility>,
    has_inline_viewport: bool,
    /// `insert_before` passes its lines through the live rows, where they should not be seen.
    is_inserting: bool,
    /// Whether the cursor has been moved since ratatui last asked where it is.
    has_cursor_moved: bool,
    /// ratatui clears on a resize and then draws, and the blank in between should not be seen.
    is_resizing: bool,
    /// ratatui is ending a frame whose cells [`draw`](crate::draw) has yet to bring.
    awaits_buffer: bool,
    painter: Painter,
}

impl TtyflowBackend {
    /// A backend on the whole screen of `terminal`, of which it keeps a clone.
    pub fn new(terminal: &Terminal) -> Self {
        let size = terminal.size();
        Self {
            terminal: terminal.clone(),
            window: terminal.window(size.into()).expect("a screen is not too large for a window"),
            reported_size: Mutex::new(size),
            cursor: Position::ORIGIN,
            visibility: None,
            has_inline_viewport: false,
            is_inserting: false,
            has_cursor_moved: false,
            is_resizing: false,
            awaits_buffer: false,
            painter: Painter::default(),
        }
    }

    /// The terminal that it draws on.
    pub fn terminal(&self) -> &Terminal {
        &self.terminal
    }

    /// Has the frame that ratatui ends next wait for [`show_buffer`](Self::show_buffer).
    pub(crate) fn await_buffer(&mut self, on: bool) {
        self.awaits_buffer = on;
    }

    pub(crate) fn show_buffer(&mut self, buffer: &Buffer) {
        self.painter.paint_buffer(&mut self.window, buffer);
        self.painter.end_frame();
        self.refresh();
    }

    fn adopt_reported_size(&mut self) -> io::Result<()> {
        let size = *self.reported_size.get_mut().unwrap_or_else(PoisonError::into_inner);
        self.resize(size)
    }

    /// A fixed viewport can move to new cells without a resize of ratatui's screen.
    fn grow_with_terminal(&mut self) -> io::Result<()> {
        if self.has_inline_viewport {
            return Ok(());
        }
        let has = self.window.size();
        let needs = self.terminal.size();
        self.resize(Size::new(has.rows().max(needs.rows()), has.cols().max(needs.cols())))
    }

    fn resize(&mut self, size: Size) -> io::Result<()> {
        if size != self.window.size() {
            self.window.resize(size).map_err(io::Error::other)?;
            self.painter.forget(Rect::default());
            self.is_resizing = true;
            self.place_cursor(self.cursor);
        }
        Ok(())
    }

    fn place_cursor(&mut self, position: Position) {
        let size = self.window.size();
        let within = |wanted: u16, length: u16| wanted.min(length.saturating_sub(1));
        self.cursor =
            Position::new(within(position.row(), size.rows()), within(position.col(), size.cols()));
    }

    fn refresh(&mut self) {
        // Only a window with no cells has no place for its cursor.
        let _ = self.window.move_to(self.cursor);
        let originals = spread(&mut self.window, &mut self.painter.squeezed_rows);
        self.window.refresh();
        restore(&mut self.window, originals);
    }

    fn set_visibility(&mut self, visibility: CursorVisibility) {
        // Every frame of ratatui's says whether it has a cursor, and `insert_before` never does.
        self.is_inserting = false;
        if !self.awaits_buffer {
            self.painter.end_frame();
        }
        if self.visibility.replace(visibility) != Some(visibility) {
            self.terminal.set_cursor_visibility(visibility);
        }
    }

    fn erase(&mut self, row: u16, cols: Range<u16>) {
        self.painter.forget(Rect::new((row, cols.start), (1, cols.len() as u16)));
        self.window.put_str((row, cols.start), &" ".repeat(cols.len()), ttyflow::Style::new());
    }

    fn scroll(&mut self, region: Range<u16>, rows: i32) -> io::Result<()> {
        let region = region.start..region.end.min(self.window.size().rows());
        if region.is_empty() {
            return Ok(());
        }
        self.painter.forget(Rect::new((region.start, 0), (region.len() as u16, u16::MAX)));
        if !self.painter.squeezed_rows.is_empty() {
            self.painter.squeezed_rows.extend(region.clone());
        }
        self.window.set_scrolling(true);
        let scrolled =
            self.window.set_scroll_region(region).and_then(|()| self.window.scroll(rows));
        scrolled.map_err(io::Error::other)
    }

    fn print_top_rows_above(&self, rows: u16) -> ttyflow::Result<()> {
        if !self.terminal.screen_mode().is_inline() {
            // There is no history to keep them in.
            return Ok(());
        }
        let size = self.window.size().limited_to(Size::new(rows, u16::MAX));
        let mut lines = Canvas::new(size)?;
        lines.copy_from(&self.window, Rect::from(size), Position::ORIGIN, Blend::Overwrite);
        spread(&mut lines, &mut self.painter.squeezed_rows.clone());
        self.terminal.print_canvas_above(&lines)
    }
}

impl Backend for TtyflowBackend {
    type Error = io::Error;

    fn draw<'a, I>(&mut self, content: I) -> io::Result<()>
    where
        I: Iterator<Item = (u16, u16, &'a Cell)>,
    {
        self.grow_with_terminal()?;
        let mut count = 0;
        let content = content.inspect(|_| count += 1);
        if let Some(last) = self.painter.paint_changes(&mut self.window, content) {
            self.place_cursor(last);
        }
        // Whole rows may be inserted lines. If they are a frame, its cursor will show that.
        let cols = usize::from(self.window.size().cols());
        let is_whole_rows = count > 0 && count % cols.max(1) == 0;
        let is_in_live_rows = self.cursor.row() == 0 || cfg!(not(feature = "scrolling-regions"));
        self.is_inserting |= self.has_inline_viewport && is_whole_rows && is_in_live_rows;
        Ok(())
    }

    /// ratatui asks where the cursor is and then calls this, to make room for an inline viewport.
    /// The live rows exist already, so nothing scrolls then. `insert_before` moves the cursor to the
    /// last row and then calls this, to scroll rows into the history.
    fn append_lines(&mut self, rows: u16) -> io::Result<()> {
        if !self.terminal.screen_mode().is_inline() {
            let advice = "an inline viewport needs a terminal opened with `Options::inline`";
            return Err(io::Error::new(io::ErrorKind::Unsupported, advice));
        }
        let height = self.window.size().rows();
        if self.has_cursor_moved && self.cursor.row() + 1 == height {
            self.is_inserting = true;
            self.print_top_rows_above(rows)?;
            return self.scroll(0..height, rows.into());
        }
        self.has_inline_viewport = true;
        self.adopt_reported_size()?;
        self.place_cursor(self.cursor.offset(Position::new(rows, 0)));
        Ok(())
    }

    fn hide_cursor(&mut self) -> io::Result<()> {
        self.set_visibility(CursorVisibility::Hidden);
        Ok(())
    }

    fn show_cursor(&mut self) -> io::Result<()> {
        self.set_visibility(CursorVisibility::Normal);
        Ok(())
    }

    fn get_cursor_position(&mut self) -> io::Result<layout::Position> {
        self.has_cursor_moved = false;
        Ok(layout::Position { x: self.cursor.col(), y: self.cursor.row() })
    }

    fn set_cursor_position<P: Into<layout::Position>>(&mut self, position: P) -> io::Result<()> {
        let layout::Position { x, y } = position.into();
        self.grow_with_terminal()?;
        self.place_cursor(Position::new(y, x));
        self.has_cursor_moved = true;
        Ok(())
    }

    fn clear(&mut self) -> io::Result<()> {
        self.clear_region(ClearType::All)
    }

    fn clear_region(&mut self, part: ClearType) -> io::Result<()> {
        if part == ClearType::All {
            self.adopt_reported_size()?;
        }
        let size = self.window.size();
        let row = self.cursor.row();
        let col = self.cursor.col();
        let (whole_rows, cols) = match part {
            ClearType::All => (0..size.rows(), 0..0),
            ClearType::AfterCursor => (row + 1..size.rows(), col..size.cols()),
            ClearType::BeforeCursor => (0..row, 0..col + 1),
            ClearType::CurrentLine => (0..0, 0..size.cols()),
            ClearType::UntilNewLine => (0..0, col..size.cols()),
        };
        whole_rows.for_each(|row| self.erase(row, 0..size.cols()));
        self.erase(row, cols);
        // `insert_before` ends by clearing the viewport. If that is all the live rows, the last frame
        // stays on show until the next.
        let ends_insertion = mem::take(&mut self.is_inserting) && row == 0;
        if !self.is_resizing && !ends_insertion {
            // Applications clear to be rid of what something else has written.
            self.window.set_clear_on_refresh(part == ClearType::All);
            self.refresh();
        }
        Ok(())
    }

    fn size(&self) -> io::Result<layout::Size> {
        let size = self.terminal.size();
        *self.reported_size.lock().unwrap_or_else(PoisonError::into_inner) = size;
        Ok(layout::Size { width: size.cols(), height: size.rows() })
    }

    /// The size in pixels is zero if it is not [known](Terminal::pixel_size).
    fn window_size(&mut self) -> io::Result<WindowSize> {
        let pixels = self.terminal.pixel_size().unwrap_or_default();
        let [width, height] =
            [pixels.width(), pixels.height()].map(|it| it.try_into().unwrap_or(u16::MAX));
        Ok(WindowSize { columns_rows: self.size()?, pixels: layout::Size { width, height } })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.is_resizing = false;
        if !self.is_inserting && !self.awaits_buffer {
            self.refresh();
        }
        // With scrolling regions, `insert_before` ends in a flush.
        self.is_inserting &= cfg!(not(feature = "scrolling-regions"));
        Ok(())
    }

    #[cfg(feature = "scrolling-regions")]
    fn scroll_region_up(&mut self, region: Range<u16>, rows: u16) -> io::Result<()> {
        if region.start == 0 {
            self.print_top_rows_above(rows.min(region.end))?;
        }
        self.is_inserting = region == (0..1);
        self.scroll(region, rows.into())
    }

    #[cfg(feature = "scrolling-regions")]
    fn scroll_region_down(&mut self, region: Range<u16>, rows: u16) -> io::Result<()> {
        self.scroll(region, -i32::from(rows))
    }
}
