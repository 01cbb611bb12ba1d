//! A backend that draws through ttyflow when it can, and through the real one otherwise.

use std::io::{self, Write};
use std::mem;

use ratatui::backend::{Backend, ClearType, CrosstermBackend as RealBackend, WindowSize};
use ratatui::buffer::Cell;
use ratatui::layout::{Position, Size};
use ttyflow_as_crossterm::cursor;
use ttyflow_as_crossterm::frames::{
    Target, begin_frame, is_cursor_visible, prepare_direct_drawing, send_cursor_visibility,
    with_picture, write_in_order,
};

use super::picture::Screen;

/// Stands in for ratatui's backend of the same name.
///
/// ttyflow draws for it on the alternate screen in raw mode, if the writer is standard output or
/// standard error, with or without a lock or a buffer, or if the feature `trust-writer` is on. In
/// every other case the writer gets what the real backend would write.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CrosstermBackend<W: Write> {
    writer: W,
}

impl<W: Write> CrosstermBackend<W> {
    /// A backend that draws where `writer` leads.
    pub const fn new(writer: W) -> Self {
        Self { writer }
    }

    /// The writer.
    pub const fn writer(&self) -> &W {
        &self.writer
    }

    /// The writer, to write to. ttyflow cannot see what that does, so it stops drawing until the
    /// screen is next cleared.
    pub fn writer_mut(&mut self) -> &mut W {
        prepare_direct_drawing(Target::of::<W>());
        &mut self.writer
    }

    /// Runs `action` if ttyflow is drawing for this backend.
    fn with_screen<T>(&self, action: impl FnOnce(&mut Screen) -> T) -> Option<T> {
        with_picture(Target::of::<W>(), action)
    }

    /// The real backend, for output that may change any cell.
    fn direct(&mut self) -> RealBackend<&mut W> {
        RealBackend::new(self.writer_mut())
    }

    /// Writes and flushes what the real backend writes for `command`, keeping track of its effect.
    fn execute(
        &mut self,
        command: impl FnOnce(&mut RealBackend<&mut Vec<u8>>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut bytes = Vec::new();
        command(&mut RealBackend::new(&mut bytes))?;
        self.write_all(&bytes)?;
        self.writer.flush()
    }

    fn set_cursor_visible(&mut self, is_visible: bool) -> io::Result<()> {
        let change = |screen: &mut Screen| {
            (mem::replace(&mut screen.knows_visibility, true), screen.is_in_frame)
        };
        match self.with_screen(change) {
            Some((true, _)) if is_cursor_visible() == is_visible => Ok(()),
            Some((_, is_in_frame)) if send_cursor_visibility(is_visible, !is_in_frame) => Ok(()),
            _ if is_visible => self.execute(|real| real.show_cursor()),
            _ => self.execute(|real| real.hide_cursor()),
        }
    }
}

impl<W: Write> Write for CrosstermBackend<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let target = Target::of::<W>();
        if target == Target::Elsewhere {
            return self.writer.write(bytes);
        }
        // All at once, so that what is recorded is what was written.
        write_in_order(target, bytes, |bytes| self.writer.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl<W: Write> Backend for CrosstermBackend<W> {
    type Error = io::Error;

    fn draw<'a, I>(&mut self, mut content: I) -> io::Result<()>
    where
        I: Iterator<Item = (u16, u16, &'a Cell)>,
    {
        let target = Target::of::<W>();
        // The first cell that only the terminal can interpret, such as a piece of an image.
        let mut foreign = None;
        if target.is_terminal() {
            // Commands that were queued before this frame go out before it.
            self.writer.flush()?;
        }
        if target != Target::Elsewhere {
            let plain = content.by_ref().take_while(|&(col, row, cell)| {
                if is_foreign(cell) {
                    foreign = Some((col, row, cell));
                }
                foreign.is_none()
            });
            let drawn = begin_frame(target, |screen: &mut Screen| {
                screen.is_in_frame = true;
                screen.backend.draw(plain)
            });
            if let Some(outcome) = drawn.filter(|_| foreign.is_none()) {
                return outcome;
            }
        }
        self.direct().draw(foreign.into_iter().chain(content))
    }

    fn hide_cursor(&mut self) -> io::Result<()> {
        self.set_cursor_visible(false)
    }

    fn show_cursor(&mut self) -> io::Result<()> {
        self.set_cursor_visible(true)
    }

    fn get_cursor_position(&mut self) -> io::Result<Position> {
        self.with_screen(|screen| screen.backend.get_cursor_position())
            .unwrap_or_else(|| cursor::position().map(Position::from))
    }

    fn set_cursor_position<P: Into<Position>>(&mut self, position: P) -> io::Result<()> {
        let position = position.into();
        // Outside a frame no flush follows, so the move has to be shown here.
        let move_and_show = |screen: &mut Screen| {
            screen.backend.set_cursor_position(position)?;
            screen.backend.flush()
        };
        self.with_screen(move_and_show)
            .unwrap_or_else(|| self.execute(|real| real.set_cursor_position(position)))
    }

    fn clear(&mut self) -> io::Result<()> {
        self.clear_region(ClearType::All)
    }

    fn clear_region(&mut self, part: ClearType) -> io::Result<()> {
        let clear = |screen: &mut Screen| {
            screen.knows_visibility = false;
            screen.backend.clear_region(part)
        };
        self.with_screen(clear).unwrap_or_else(|| self.execute(|real| real.clear_region(part)))
    }

    fn append_lines(&mut self, count: u16) -> io::Result<()> {
        self.direct().append_lines(count)
    }

    fn size(&self) -> io::Result<Size> {
        self.with_screen(|screen| screen.backend.size())
            .unwrap_or_else(|| RealBackend::new(io::sink()).size())
    }

    fn window_size(&mut self) -> io::Result<WindowSize> {
        RealBackend::new(io::sink()).window_size()
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()?;
        let end_frame = |screen: &mut Screen| {
            screen.is_in_frame = false;
            screen.backend.flush()
        };
        self.with_screen(end_frame).unwrap_or(Ok(()))
    }

    #[cfg(feature = "scrolling-regions")]
    fn scroll_region_up(&mut self, region: std::ops::Range<u16>, count: u16) -> io::Result<()> {
        self.direct().scroll_region_up(region, count)
    }

    #[cfg(feature = "scrolling-regions")]
    fn scroll_region_down(&mut self, region: std::ops::Range<u16>, count: u16) -> io::Result<()> {
        self.direct().scroll_region_down(region, count)
    }
}

/// Whether `cell` has an escape sequence, or the placeholder for an image that one has sent.
#[inline]
fn is_foreign(cell: &Cell) -> bool {
    let symbol = cell.symbol().as_bytes();
    symbol.len() > 1 && (symbol.contains(&0x1b) || cell.symbol().starts_with('\u{10eeee}'))
}
