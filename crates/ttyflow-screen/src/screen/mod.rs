//! Gathers canvases into the picture that the terminal should show.

mod coverage;
mod echo;
mod layers;
mod paint;
mod picture;
mod placement;
mod sharing;
mod stack;
mod staging;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use ttyflow_geometry::{Position, Rect, Size};

use self::coverage::Level;
use self::echo::Echo;
pub(crate) use self::echo::EchoRow;
pub use self::picture::Picture;
pub use self::placement::Placement;
use self::stack::Stack;
pub use self::stack::{LayerContent, LayerId};
use self::staging::Staging;
use crate::Cell;
use crate::storage::{Damage, Grid, Interner, PackedCell};

/// The picture that a terminal should show.
///
/// Painting is cheap and does no I/O. However often it is done, the next frame is the difference
/// between the newest picture and what is shown.
///
/// ```
/// # use ttyflow_screen::{Canvas, Placement, Rect, Screen};
/// let mut canvas = Canvas::new((1, 5))?;
/// canvas.add_str("hi")?;
/// let mut screen = Screen::new((24, 80).into());
/// screen.paint(&mut canvas, Placement::new(Rect::new((3, 10), (1, 5))));
/// assert_eq!(screen.cell_at((3, 11).into()).unwrap().text(), "i");
/// # Ok::<(), ttyflow_screen::DrawError>(())
/// ```
#[doc(alias = "newscr")]
pub struct Screen {
    /// Shared, like the interned parts, with a frame that is being drawn.
    pub(crate) picture: Arc<Grid>,
    /// Serves the picture and every layer.
    pub(crate) interner: Arc<Interner>,
    /// Counts the times that the interned parts were renumbered, which invalidates copies of cells.
    pub(crate) interner_epoch: u64,
    /// Where the picture has changed since the last frame.
    pub(crate) damage: Damage,
    /// Where the terminal is not to be trusted to show what it was sent.
    pub(crate) invalid: Damage,
    pub(crate) requests: Requests,
    cursor: Option<Position>,
    /// The cursor of the canvas that was painted last, on the screen, whatever lies over it.
    painted_cursor: Option<Position>,
    /// A cursor that wins over all others.
    held_cursor: Option<Position>,
    is_cursor_hidden: bool,
    stack: Stack,
    /// The highest level that a layer has been given.
    last_level: Level,
    staging: Staging,
    echo: Echo,
    /// Room for a span of the picture, as it is worked out from the layers.
    composed: Vec<PackedCell>,
    /// Room for a span of a canvas, as it is made to refer to the screen's interned parts.
    adopted: Vec<PackedCell>,
}

/// What was asked of the next frame. The renderer resets it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Requests {
    pub(crate) clear: bool,
    /// Set by any painting, since even one that changes no cell may move the cursor.
    pub(crate) frame: bool,
    pub(crate) no_line_moves: bool,
    pub(crate) no_char_moves: bool,
}

impl Requests {
    pub(crate) fn merge(&mut self, other: Self) {
        self.clear |= other.clear;
        self.frame |= other.frame;
        self.no_line_moves |= other.no_line_moves;
        self.no_char_moves |= other.no_char_moves;
    }
}

impl Screen {
    /// The largest screen. A larger size is cut down to this.
    pub const MAX_SIZE: Size = Size::new(2048, 4096);

    /// A blank screen.
    pub fn new(size: Size) -> Self {
        let picture = Grid::new(size.limited_to(Self::MAX_SIZE));
        Self {
            interner: Arc::default(),
            echo: Echo::default(),
            interner_epoch: 0,
            damage: Damage::new(picture.rows()),
            invalid: Damage::new(picture.rows()),
            requests: Requests::default(),
            cursor: None,
            painted_cursor: None,
            held_cursor: None,
            is_cursor_hidden: false,
            stack: Stack::default(),
            last_level: 0,
            staging: Staging::default(),
            composed: Vec::new(),
            adopted: Vec::new(),
            picture: Arc::new(picture),
        }
    }

    /// The rows and columns.
    pub fn size(&self) -> Size {
        self.picture.size()
    }

    /// Keeps what fits, and has the next frame repaint it all.
    pub fn resize(&mut self, size: Size) {
        let size = size.limited_to(Self::MAX_SIZE);
        Arc::make_mut(&mut self.picture).resize(size, PackedCell::BLANK);
        self.damage = Damage::new(self.picture.rows());
        self.invalid = Damage::new(self.picture.rows());
        self.echo = Echo::default();
        self.stack.resize(size);
        self.recompose(size.into());
        self.repaint();
    }

    /// Has the next frame clear the terminal and draw everything.
    pub fn repaint(&mut self) {
        self.requests.clear = true;
        self.requests.frame = true;
    }

    /// Whether anything was painted or asked for since the last frame.
    pub fn needs_frame(&self) -> bool {
        self.requests.frame || !self.damage.is_empty() || !self.invalid.is_empty()
    }

    /// Where the terminal's cursor belongs, if it matters. The highest layer's cursor wins.
    pub fn cursor(&self) -> Option<Position> {
        self.wanted_cursor().filter(|_| !self.is_cursor_hidden)
    }

    fn wanted_cursor(&self) -> Option<Position> {
        let cursor = self.held_cursor.or_else(|| self.stack.cursor()).or(self.cursor);
        cursor.filter(|&at| self.size().contains(at))
    }

    /// Keeps the cursor where the canvas that was painted last has it, whatever is painted later.
    pub fn hold_cursor(&mut self) {
        self.held_cursor = self.painted_cursor;
    }

    /// Ends [`hold_cursor`](Self::hold_cursor).
    pub fn release_cursor(&mut self) {
        let held = self.cursor();
        self.held_cursor = None;
        self.requests.frame |= self.cursor() != held;
    }

    /// Says whether the terminal's cursor is hidden, in which case its place does not matter.
    pub fn set_cursor_hidden(&mut self, is_hidden: bool) {
        self.requests.frame |= self.is_cursor_hidden && !is_hidden;
        self.is_cursor_hidden = is_hidden;
    }

    /// Says where the terminal's cursor belongs, until a canvas is next painted.
    pub fn set_cursor(&mut self, cursor: Option<Position>) {
        self.cursor = cursor;
        self.staging.override_cursor(cursor);
        self.requests.frame = true;
    }

    /// The cell that covers `position`, or `None` outside the screen.
    pub fn cell_at(&self, position: Position) -> Option<Cell> {
        self.size().contains(position).then(|| {
            let row = self.picture.row(position.row().into());
            let col = usize::from(position.col());
            self.interner.unpack(row[col - usize::from(row[col].is_tail())])
        })
    }

    /// Whether the picture may hold an image. One that has just been painted over can still count.
    pub fn may_have_images(&self) -> bool {
        #[cfg(feature = "images")]
        return !self.interner.images().is_empty();
        #[cfg(not(feature = "images"))]
        false
    }

    /// Brings `area` of the picture up to date with the layers.
    fn recompose(&mut self, area: Rect) {
        self.requests.frame = true;
        let area = area.intersection(self.size().into());
        if self.stack.base.is_some() && !area.size().is_empty() {
            for row in area.top()..area.bottom() {
                self.recompose_span(row.into(), columns(area));
            }
        }
    }

    fn recompose_span(&mut self, row: usize, cols: Range<usize>) {
        let shown = self.picture.row(row);
        // A wide cell beside the span may have had its other half covered or uncovered.
        let mut cols = cols.start.saturating_sub(1)..shown.len().min(cols.end + 1);
        self.stack.compose(row, cols.clone(), &mut self.composed);
        if !PackedCell::all_equal(&shown[cols.clone()], &self.composed) {
            let shown = Arc::make_mut(&mut self.picture).row_mut(row);
            shown[cols.clone()].copy_from_slice(&self.composed);
            // Damage covers whole cells.
            cols.start -= usize::from(shown[cols.start].is_tail());
            cols.end += usize::from(shown[cols.end - 1].is_wide());
            self.damage.add(row, cols);
        }
    }
}

fn columns(area: Rect) -> Range<usize> {
    area.left().into()..area.right().into()
}

impl fmt::Debug for Screen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Screen")
            .field("size", &self.size())
            .field("cursor", &self.cursor())
            .field("layers", &self.stack.len())
            .finish_non_exhaustive()
    }
}
