//! The drawing model, seen through the public API.

mod any_calls;
mod characters;
mod clusters;
mod editing;
mod growth;
mod lines;
mod rendition;
mod scrolling;
mod stacking;
mod styled;
mod syllables;
mod terminal_colors;
mod touching;
mod windows;

use ttyflow_screen::{Canvas, Style};

const PLAIN: Style = Style::new();
const BOLD: Style = Style::new().bold();

fn blank(rows: u16, cols: u16) -> Canvas {
    Canvas::new((rows, cols)).unwrap()
}

/// A canvas that shows `picture`, whose rows are between bars and equally wide.
fn showing(picture: &str) -> Canvas {
    let rows: Vec<_> = picture.split('|').collect();
    let mut canvas = blank(rows.len() as u16, ttyflow_screen::text_width(rows[0]) as u16);
    for (row, text) in (0..).zip(rows) {
        canvas.put_str((row, 0), text, PLAIN);
    }
    canvas
}

/// The rows between bars.
fn picture(canvas: &Canvas) -> String {
    let rows = (0..canvas.size().rows()).map(|row| canvas.text_at((row, 0)).unwrap());
    rows.collect::<Vec<_>>().join("|")
}

fn cursor(canvas: &Canvas) -> (u16, u16) {
    canvas.cursor().into()
}

fn style_at(canvas: &Canvas, row: u16, col: u16) -> Style {
    canvas.cell_at((row, col)).unwrap().style()
}

/// Moves the cursor.
fn at(canvas: &mut Canvas, row: u16, col: u16) -> &mut Canvas {
    canvas.move_to((row, col)).unwrap()
}
