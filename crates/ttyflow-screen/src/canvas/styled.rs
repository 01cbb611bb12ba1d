use ttyflow_geometry::Rect;

use super::Canvas;
use crate::text::{self, Segment, Segments};
use crate::{Text, styled};

impl Canvas {
    /// Draws `text` in `area`, [wrapped](Text::wrap) to its width. Returns the rows that it took.
    ///
    /// Its styles are laid [over](crate::Style::over) the window's. What falls outside the area or
    /// the canvas is clipped. The cursor, and cells that get no text, are left alone.
    ///
    /// ```
    /// # use ttyflow_screen::{Canvas, Rect, Text};
    /// let mut canvas = Canvas::new((2, 12))?;
    /// let rows = canvas.put_text(Rect::new((0, 2), (2, 9)), &Text::from("one two three"));
    /// assert_eq!((rows, canvas.to_string().as_str()), (2, "  one two\n  three"));
    /// # Ok::<(), ttyflow_screen::DrawError>(())
    /// ```
    pub fn put_text(&mut self, area: impl Into<Rect>, text: &Text) -> u16 {
        let area = area.into();
        let Ok((top, left)) = self.check_position(area.position()) else { return 0 };
        let cols = usize::from(area.size().cols());
        let taken = self.edit(|editor| {
            let bottom = editor.rows.min(top + usize::from(area.size().rows()));
            let mut taken = 0;
            for (row, bytes) in (top..bottom).zip(styled::rows(text.as_str(), cols)) {
                let mut col = left;
                text.spans_in(bytes).all(|span| {
                    let text_style = editor.text_style(span.style(), span.link());
                    Segments(span.text()).all(|segment| {
                        // Tab stops count from the edge of the area.
                        let segment = match segment {
                            Segment::Control('\t') => Segment::Ascii(text::tab_padding(col - left)),
                            other => other,
                        };
                        col - left + segment.width(0) <= cols
                            && editor.put_segment(row, &mut col, segment, &text_style)
                    })
                });
                taken += 1;
            }
            taken
        });
        taken.unwrap_or(0)
    }
}
