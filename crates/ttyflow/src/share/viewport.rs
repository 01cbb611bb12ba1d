//! Which part of a picture is seen on a viewer that is too small for it.

use crate::{Position, Size};

#[derive(Debug, Default)]
pub(super) struct Viewport {
    /// The cell of the picture that is at the viewer's top left.
    corner: Position,
    /// The cursor and the room as they were last seen. While both stay, the user may look elsewhere.
    followed: (Option<Position>, Size),
}

impl Viewport {
    pub(super) fn corner(&self) -> Position {
        self.corner
    }

    /// Moves the view. It is kept on the picture by the next [`fit`](Self::fit).
    pub(super) fn pan(&mut self, rows: i16, cols: i16) {
        self.corner = Position::new(
            self.corner.row().saturating_add_signed(rows),
            self.corner.col().saturating_add_signed(cols),
        );
    }

    /// Brings a cursor that has moved into sight, and wastes no room.
    pub(super) fn fit(&mut self, picture: Size, room: Size, cursor: Option<Position>) {
        let is_news = self.followed != (cursor, room);
        self.followed = (cursor, room);
        let cursor = cursor.filter(|_| is_news);
        let (row, col) = (cursor.map(Position::row), cursor.map(Position::col));
        self.corner = Position::new(
            fit_side(self.corner.row(), picture.rows(), room.rows(), row),
            fit_side(self.corner.col(), picture.cols(), room.cols(), col),
        );
    }
}

fn fit_side(start: u16, length: u16, room: u16, cursor: Option<u16>) -> u16 {
    let start = match cursor {
        // Going back all the way shows the start of a line, and not just what follows a prompt.
        Some(cursor) if cursor < start && cursor < room => 0,
        Some(cursor) => start.clamp(cursor.saturating_sub(room.saturating_sub(1)), cursor),
        None => start,
    };
    start.min(length.saturating_sub(room))
}
