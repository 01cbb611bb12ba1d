//! Draws a frame without ratatui's diff.
//!
//! A backend is given only the cells that ratatui has found to differ, and ttyflow must then compare
//! them again to find what has scrolled. So the finished cells are taken out of ratatui's buffer,
//! which leaves it nothing to compare, and are put back afterwards. ratatui still ends the frame,
//! since only it knows where the frame wants its cursor.

use std::{io, mem};

use ratatui::Frame;
use ratatui::buffer::Buffer;

use crate::TtyflowBackend;

type Ui = ratatui::Terminal<TtyflowBackend>;

/// Draws a frame as [`ratatui::Terminal::draw`] does, in less time. Returns what `render` returns.
///
/// The backend gets the finished buffer whole, so the cells are compared once, by ttyflow. The two
/// ways of drawing can be mixed: use ratatui's for a frame whose buffer you want to read afterwards.
///
/// ```
/// # fn show(terminal: &ttyflow::Terminal) -> std::io::Result<()> {
/// let mut ui = ratatui::Terminal::new(ttyflow_ratatui::TtyflowBackend::new(terminal))?;
/// ttyflow_ratatui::draw(&mut ui, |frame| frame.render_widget("Hello", frame.area()))?;
/// # Ok(()) }
/// ```
///
/// # Errors
///
/// Those of [`ratatui::Terminal::draw`].
pub fn draw<T>(ui: &mut Ui, render: impl FnOnce(&mut Frame<'_>) -> T) -> io::Result<T> {
    let mut rendered = None;
    let take_cells = |frame: &mut Frame<'_>| {
        let output = render(frame);
        let Buffer { area, content } = frame.buffer_mut();
        rendered = Some((output, Buffer { area: *area, content: mem::take(content) }));
    };
    if let Err(error) = WholeFrame::new(ui).end(take_cells) {
        // ratatui has not swapped its buffers.
        if let Some((_, buffer)) = rendered {
            *ui.current_buffer_mut() = buffer;
        }
        return Err(error);
    }
    let (output, buffer) = rendered.expect("ratatui renders every frame that it ends");
    ui.backend_mut().show_buffer(&buffer);
    put_back_as_previous(ui, buffer);
    Ok(output)
}

/// Leaves `ui` as its own `draw` would have. The only way to its previous buffer is to swap, which
/// resets the buffer that becomes current, so each is empty at that moment.
fn put_back_as_previous(ui: &mut Ui, finished: Buffer) {
    let blank = mem::take(ui.current_buffer_mut());
    for buffer in [finished, blank] {
        ui.swap_buffers();
        *ui.current_buffer_mut() = buffer;
    }
}

/// While it lasts, the backend waits for the cells of a frame. It ends even if rendering panics.
struct WholeFrame<'a>(&'a mut Ui);

impl<'a> WholeFrame<'a> {
    fn new(ui: &'a mut Ui) -> Self {
        ui.backend_mut().await_buffer(true);
        Self(ui)
    }

    fn end(self, render: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.0.draw(render).map(drop)
    }
}

impl Drop for WholeFrame<'_> {
    fn drop(&mut self) {
        self.0.backend_mut().await_buffer(false);
    }
}
