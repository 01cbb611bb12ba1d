//! Lays out text that is printed, and not drawn.

use ttyflow_screen::{Canvas, text_width};

use crate::error::{Error, Result};

const MAX_ROWS: usize = 65_535;

/// A canvas for each line of `text`, for a terminal that is `cols` wide.
///
/// # Errors
///
/// The text takes more than 65,535 rows, or the terminal is too narrow for a character.
pub fn lay_out_lines(text: &str, cols: u16) -> Result<Vec<Canvas>> {
    let too_long = || Error::out_of_range("at most 65,535 rows can be printed at once");
    let is_wide = |c: char| !c.is_control() && text_width(c.encode_utf8(&mut [0; 4])) > 1;
    let mut lines = Vec::new();
    let mut rows = 0;
    for line in text.lines().chain(text.is_empty().then_some("")) {
        if cols == 0 || cols == 1 && line.contains(is_wide) {
            return Err(Error::out_of_range("the terminal is too narrow for the text"));
        }
        rows += text_width(line).div_ceil(cols.into()).max(1);
        if rows > MAX_ROWS {
            return Err(too_long());
        }
        lines.push(lay_out_line(line).ok_or_else(too_long)?);
    }
    Ok(lines)
}

/// Writes one line on a canvas, which gives tabs and other controls their usual effect and form.
/// `None` if no canvas is large enough.
pub(super) fn lay_out_line(line: &str) -> Option<Canvas> {
    // The largest multiple of a tab's width, so that the stops go on from row to row.
    const LONGEST_ROW: usize = u16::MAX as usize / 8 * 8;
    // A carriage return or a backspace can move a tab to another stop. The cursor needs a cell too.
    let room = text_width(line) + 8 * line.matches(['\r', '\x08']).count() + 8;
    let rows = u16::try_from(room.div_ceil(LONGEST_ROW - 1)).ok()?;
    let mut canvas = Canvas::new((rows, room.min(LONGEST_ROW) as u16)).ok()?;
    canvas.add_str(line).ok()?;
    Some(canvas)
}
