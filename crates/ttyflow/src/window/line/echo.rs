//! Shows the line that `read_line` is reading.
//!
//! The line is laid out afresh each time, since a resize or a lack of room can move all of it.

use unicode_segmentation::UnicodeSegmentation;

use crate::{Canvas, Position, Size, Style, text_width};

const TAB: u16 = 8;

/// Where a line is on a canvas.
#[derive(Debug)]
pub(super) struct Echo {
    start: Position,
    /// The cursor after the line, and the size of the canvas then.
    end: Position,
    size: Size,
}

impl Echo {
    pub(super) fn at_cursor(canvas: &Canvas) -> Self {
        Self { start: canvas.cursor(), end: canvas.cursor(), size: canvas.size() }
    }

    pub(super) fn ends_at_cursor(&self, canvas: &Canvas) -> bool {
        canvas.cursor() == self.end || canvas.size() != self.size
    }

    /// Replaces what was shown with `line`, or with as much of its end as there is room for.
    pub(super) fn draw(&mut self, canvas: &mut Canvas, line: &str) {
        let size = canvas.size();
        if size.is_empty() {
            return;
        }
        self.erase(canvas);
        self.size = size;
        if !size.contains(self.start) {
            self.start = Position::new(self.start.row().saturating_add(1).min(size.rows() - 1), 0);
        }
        let region = canvas.scroll_region();
        let is_in_region = region.contains(&self.start.row());
        let bottom = if is_in_region { region.end } else { size.rows() };

        // Each cluster takes a cell at least, so no more than these can be seen.
        let most = usize::from(size.rows()) * usize::from(size.cols());
        let mut clusters: Vec<_> = line.graphemes(true).rev().take(most).collect();
        clusters.reverse();
        if canvas.is_scrolling() && is_in_region {
            let lacking = self.place_after(&clusters).row().saturating_sub(bottom - 1);
            let rows = lacking.min(self.start.row() - region.start);
            if rows > 0 && canvas.scroll(rows.into()).is_ok() {
                self.start = Position::new(self.start.row() - rows, self.start.col());
            }
        }
        let skips = Vec::from_iter(0..clusters.len());
        let skipped = skips.partition_point(|&n| self.place_after(&clusters[n..]).row() >= bottom);

        self.end = self.start;
        for cluster in &clusters[skipped..] {
            let place;
            (place, self.end) = self.step(self.end, cluster);
            canvas.put_str(place, cluster, Style::new());
        }
        // The search above has left the end inside.
        let _ = canvas.move_to(self.end);
    }

    fn erase(&self, canvas: &mut Canvas) {
        let background = canvas.background().clone();
        for row in self.start.row()..=self.end.row() {
            let left = if row == self.start.row() { self.start.col() } else { 0 };
            let right = if row == self.end.row() { self.end.col() } else { self.size.cols() };
            canvas.put_cells((row, left), (left..right).map(|_| &background));
        }
    }

    fn place_after(&self, clusters: &[&str]) -> Position {
        clusters.iter().fold(self.start, |at, cluster| self.step(at, cluster).1)
    }

    /// Where a cluster goes if the cursor is `at`, and where the cursor is afterwards.
    fn step(&self, at: Position, cluster: &str) -> (Position, Position) {
        let cols = self.size.cols();
        let next_row = |from: Position| Position::new(from.row().saturating_add(1), 0);
        let room = cols - at.col();
        let width = match cluster {
            "\t" => (TAB - at.col() % TAB).min(room),
            _ => text_width(cluster).min(cols.into()) as u16,
        };
        let place = if width > room { next_row(at) } else { at };
        let col = place.col() + width;
        (place, if col == cols { next_row(place) } else { Position::new(place.row(), col) })
    }
}
