//! ratatui's widgets on ttyflow's own windows, and in an inline terminal's history.

use ratatui::buffer::Buffer;
use ratatui::widgets::Widget;
use ratatui::{TerminalOptions, Viewport, layout};
use ttyflow::{Blend, Canvas, Rect, Result, ScreenMode, Terminal};

use crate::TtyflowBackend;
use crate::paint::Painter;
use crate::spread::spread;

/// Draws ratatui's widgets on a [`Canvas`], and so on any window, layer or pad.
///
/// ```
/// use ratatui::widgets::{Block, Paragraph};
/// use ttyflow_ratatui::RenderWidget;
///
/// # fn show(terminal: &ttyflow::Terminal) -> ttyflow::Result<()> {
/// let mut popup = terminal.layer(ttyflow::Rect::new((2, 10), (3, 20)))?;
/// let area = popup.size();
/// popup.render_widget(Paragraph::new("Saved").block(Block::bordered()), area);
/// popup.refresh();
/// # Ok(()) }
/// ```
pub trait RenderWidget {
    /// Replaces the cells of `area` with a widget. What lies beyond the canvas is cut off first.
    fn render_widget(&mut self, widget: impl Widget, area: impl Into<Rect>) {
        self.render_with(area, |buffer| widget.render(buffer.area, buffer));
    }

    /// Replaces the cells of `area` with what `draw` puts in a blank buffer of that size, whose
    /// corner is at zero. This serves for a stateful widget, or for several on top of each other.
    fn render_with(&mut self, area: impl Into<Rect>, draw: impl FnOnce(&mut Buffer));
}

impl RenderWidget for Canvas {
    fn render_with(&mut self, area: impl Into<Rect>, draw: impl FnOnce(&mut Buffer)) {
        let area = area.into().intersection(self.size().into());
        // A part of one canvas is not too large for another.
        let Ok(mut cells) = Canvas::new(area.size()) else { return };
        draw_on(&mut cells, draw);
        self.copy_from(&cells, area.size().into(), area.position(), Blend::Overwrite);
    }
}

/// Prints a widget of so many rows [above the live rows](Terminal::print_canvas_above).
///
/// # Errors
///
/// Those of [`Terminal::print_canvas_above`], or the rows are too many for a [`Canvas`].
pub fn print_widget_above(terminal: &Terminal, widget: impl Widget, rows: u16) -> Result<()> {
    let mut cells = Canvas::new((rows, terminal.size().cols()))?;
    draw_on(&mut cells, |buffer| widget.render(buffer.area, buffer));
    terminal.print_canvas_above(&cells)
}

/// Gives an inline viewport another height, and the terminal as many live rows. ratatui has no call
/// for that. What the rows show stays until the next frame, and ratatui counts frames from zero again.
///
/// To show the new height only with that frame, do both in one [`Terminal::update`].
///
/// # Errors
///
/// ratatui could not set the viewport up.
pub fn set_viewport_height(ui: &mut ratatui::Terminal<TtyflowBackend>, rows: u16) -> Result<()> {
    let terminal = ui.backend().terminal().clone();
    let mode = ScreenMode::Inline(rows);
    if terminal.screen_mode() == mode && ui.get_frame().area().height == terminal.size().rows() {
        return Ok(());
    }
    terminal.set_screen_mode(mode);
    let options = TerminalOptions { viewport: Viewport::Inline(rows) };
    let new = ratatui::Terminal::with_options(TtyflowBackend::new(&terminal), options)?;
    // ratatui shows a hidden cursor when its terminal is dropped.
    let visibility = terminal.cursor_visibility();
    terminal.update(|| {
        *ui = new;
        terminal.set_cursor_visibility(visibility);
    });
    Ok(())
}

/// Fills a blank canvas with what `draw` puts in a buffer of its size.
fn draw_on(canvas: &mut Canvas, draw: impl FnOnce(&mut Buffer)) {
    let size = canvas.size();
    let mut buffer = Buffer::empty(layout::Rect::new(0, 0, size.cols(), size.rows()));
    draw(&mut buffer);
    let mut painter = Painter::default();
    painter.paint_buffer(canvas, &buffer);
    painter.end_frame();
    spread(canvas, &mut painter.squeezed_rows);
}
