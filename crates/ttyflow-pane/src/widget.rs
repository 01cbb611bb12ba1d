//! A pane as a ratatui widget.

use std::num::NonZeroU16;

use ratatui::buffer::{Buffer, CellDiffOption, CellWidth};
use ratatui::layout::Rect;
use ratatui::style::{self, Modifier};
use ratatui::widgets::Widget;
use ttyflow::{Attributes, Cell, Color};

use crate::Pane;

const MODIFIERS: [(Attributes, Modifier); 8] = [
    (Attributes::BOLD, Modifier::BOLD),
    (Attributes::DIM, Modifier::DIM),
    (Attributes::ITALIC, Modifier::ITALIC),
    (Attributes::UNDERLINE, Modifier::UNDERLINED),
    (Attributes::BLINK, Modifier::SLOW_BLINK),
    (Attributes::REVERSE, Modifier::REVERSED),
    (Attributes::HIDDEN, Modifier::HIDDEN),
    (Attributes::STRIKETHROUGH, Modifier::CROSSED_OUT),
];

/// Draws the pane from the corner of the area, and cuts off what does not fit. ratatui's cells have
/// no links and only one shape of underline.
///
/// ```
/// fn draw(frame: &mut ratatui::Frame, pane: &ttyflow_pane::Pane) {
///     let area = frame.area();
///     pane.resize((area.height, area.width));
///     frame.render_widget(pane, area);
///     if let Some(cursor) = pane.cursor() {
///         frame.set_cursor_position((area.x + cursor.col(), area.y + cursor.row()));
///     }
/// }
/// ```
impl Widget for &Pane {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let area = area.intersection(buffer.area);
        area.positions().for_each(|at| buffer[at].reset());
        let state = self.shared.lock();
        for (cells, y) in state.emulator.view().cells().zip(area.top()..area.bottom()) {
            let mut x = area.left();
            for cell in &cells {
                if cell.width() > area.right() - x {
                    break;
                }
                copy(cell, &mut buffer[(x, y)]);
                x += cell.width();
            }
        }
    }
}

fn copy(cell: &Cell, target: &mut ratatui::buffer::Cell) {
    let style = cell.style();
    target
        .set_symbol(cell.text())
        .set_fg(color(style.foreground()))
        .set_bg(color(style.background()));
    target.underline_color = color(style.underline_color());
    let held = MODIFIERS.iter().filter(|it| style.attributes().contains(it.0));
    target.modifier = held.map(|it| it.1).collect();
    // ratatui would skip the next cell after an emoji that the child took to be narrow.
    if let Some(width) = NonZeroU16::new(cell.width()).filter(|it| it.get() != target.cell_width())
    {
        target.set_diff_option(CellDiffOption::ForcedWidth(width));
    }
}

fn color(color: Color) -> style::Color {
    match color {
        Color::Indexed(index) => style::Color::Indexed(index),
        Color::Rgb(red, green, blue) => style::Color::Rgb(red, green, blue),
        _ => style::Color::Reset,
    }
}
