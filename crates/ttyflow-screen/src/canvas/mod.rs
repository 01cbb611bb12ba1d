//! The drawing model of curses.

mod add;
mod copy;
mod editor;
mod erase;
mod format;
#[cfg(feature = "images")]
mod image;
mod insert;
mod join;
mod lines;
mod plain;
mod put;
mod read;
mod rendition;
mod scroll;
mod shape;
mod styled;
#[cfg(test)]
mod tests;
mod touch;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ttyflow_geometry::{Position, Rect, Size};

pub use self::copy::Blend;
use self::editor::Editor;
pub use self::put::mark_wrap;
use self::shape::Family;
use self::touch::Handover;
use crate::storage::{CellBuffer, PackedCell};
use crate::style::Pen;
use crate::{Cell, DrawError, Link, Style};

/// A rectangle of cells with a cursor: all that a curses window does short of reaching a terminal.
///
/// The `add` methods write at the cursor, move it and wrap. The `put` methods write at a position
/// and clip. Where curses has an `mv` variant, call [`move_to`](Self::move_to) first.
///
/// ```
/// # use ttyflow_screen::{Canvas, Style};
/// let mut canvas = Canvas::new((3, 12))?;
/// writeln!(canvas, "{} files", 3)?;
/// canvas.move_to((1, 2))?.add_styled("done", Style::new().bold())?;
/// canvas.put_str((2, 6), "clipped at the edge", Style::new());
/// assert_eq!(canvas.to_string(), "3 files\n  done\n      clippe");
/// # Ok::<(), ttyflow_screen::DrawError>(())
/// ```
#[doc(alias = "WINDOW")]
pub struct Canvas {
    storage: Storage,
    state: State,
    family: Family,
    observer: Option<Observer>,
}

/// Called after each change to a canvas's cells. See [`observe`].
pub type Observer = Box<dyn FnMut(&mut Canvas) + Send + Sync>;

/// Has `observer` called after each change to the cells of `canvas`, in place of any other.
pub fn observe(canvas: &mut Canvas, observer: Option<Observer>) {
    canvas.observer = observer;
}

/// A canvas pays for a lock only once it has shared its cells with a subcanvas.
enum Storage {
    Owned(Box<CellBuffer>),
    Shared(Arc<Mutex<CellBuffer>>),
}

#[derive(Clone, Debug)]
struct State {
    /// The part of the cell buffer that is this canvas.
    area: Rect,
    row: usize,
    col: usize,
    arrival: Arrival,
    /// Whether the text that was added last ends so that even a letter may continue its cluster.
    ends_open: bool,
    style: Style,
    link: Option<Link>,
    background: Cell,
    /// The pen of the style over the background, unless text needs more than a pen for their sake.
    /// [`restyle`](Self::restyle) keeps it up to date.
    plain_pen: Option<Pen>,
    scrolls: bool,
    region: Range<usize>,
    handover: Handover,
}

/// How the cursor got where it is, which says what the next text may join.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Arrival {
    Moved,
    /// Past text on its own row.
    Advanced,
    /// Past text at the end of a row, unless that has scrolled away.
    Wrapped {
        from: Option<u16>,
    },
    /// On text that it could not move past.
    Stuck,
}

impl State {
    fn new(area: Rect) -> Self {
        Self {
            area,
            row: 0,
            col: 0,
            arrival: Arrival::Moved,
            ends_open: false,
            style: Style::new(),
            link: None,
            background: Cell::default(),
            plain_pen: Some(Pen::PLAIN),
            scrolls: false,
            region: 0..area.size().rows().into(),
            handover: Handover::default(),
        }
    }

    fn place_cursor(&mut self, row: usize, col: usize) {
        self.row = row;
        self.col = col;
        self.arrival = Arrival::Moved;
    }
}

impl Canvas {
    /// The most cells that a canvas can have. Each takes twelve bytes.
    pub const MAX_CELLS: usize = crate::limits::MAX_CELLS;

    /// A blank canvas. Either side may be zero.
    ///
    /// # Errors
    ///
    /// It would have more than [`MAX_CELLS`](Self::MAX_CELLS) cells.
    pub fn new(size: impl Into<Size>) -> Result<Self, DrawError> {
        let size = Self::check_size(size.into())?;
        Ok(Self::from_parts(Storage::Owned(CellBuffer::new(size).into()), State::new(size.into())))
    }

    /// The rows and columns.
    #[doc(alias = "getmaxyx", alias = "getmaxx", alias = "getmaxy")]
    pub fn size(&self) -> Size {
        self.state.area.size()
    }

    /// Where the next character goes.
    #[doc(alias = "getyx", alias = "getcurx", alias = "getcury")]
    pub fn cursor(&self) -> Position {
        Position::new(self.state.row as u16, self.state.col as u16)
    }

    /// Moves the cursor, and returns the canvas so that a call can follow.
    ///
    /// # Errors
    ///
    /// The position is outside. The cursor stays where it was.
    #[doc(alias = "move", alias = "wmove")]
    #[inline]
    pub fn move_to(&mut self, position: impl Into<Position>) -> Result<&mut Self, DrawError> {
        let (row, col) = self.check_position(position.into())?;
        self.state.place_cursor(row, col);
        Ok(self)
    }

    /// `cursor` must be on the cells, or at the origin.
    pub(crate) fn from_cells(cells: CellBuffer, cursor: Position) -> Self {
        let mut state = State::new(cells.root_size.into());
        state.place_cursor(cursor.row().into(), cursor.col().into());
        Self::from_parts(Storage::Owned(cells.into()), state)
    }

    fn from_parts(storage: Storage, state: State) -> Self {
        Self { storage, state, family: Family::default(), observer: None }
    }

    pub(crate) fn check_size(size: Size) -> Result<Size, DrawError> {
        let cells = usize::from(size.rows()) * usize::from(size.cols());
        if cells <= Self::MAX_CELLS { Ok(size) } else { Err(DrawError::TooLarge(size)) }
    }

    #[inline]
    fn check_position(&self, position: Position) -> Result<(usize, usize), DrawError> {
        if self.size().contains(position) {
            Ok((position.row().into(), position.col().into()))
        } else {
            Err(DrawError::Outside { position, size: self.size() })
        }
    }

    /// Lends the renderer a cell buffer with resolved colours, and the part of it that is this canvas.
    pub(crate) fn with_area<T>(&self, read: impl FnOnce(&CellBuffer, Rect) -> T) -> T {
        let area = self.state.area;
        self.with_cell_buffer(|cell_buffer| {
            let mut rows = (area.top()..area.bottom()).map(|row| cell_buffer.grid.row(row.into()));
            if !rows.any(PackedCell::have_terminal_colors) {
                return read(cell_buffer, area);
            }
            let mut resolved = cell_buffer.clone();
            resolved
                .grid
                .rows_mut(PackedCell::have_terminal_colors)
                .for_each(PackedCell::resolve_colors);
            read(&resolved, area)
        })
    }

    /// An area of this canvas in the rows and columns of the cell buffer.
    fn on_cell_buffer(&self, area: Rect) -> Rect {
        Rect::new(self.state.area.position().offset(area.position()), area.size())
    }

    fn with_cell_buffer<T>(&self, read: impl FnOnce(&CellBuffer) -> T) -> T {
        match &self.storage {
            Storage::Owned(cell_buffer) => read(cell_buffer),
            Storage::Shared(shared) => read(&lock(shared)),
        }
    }

    #[inline]
    fn with_cell_buffer_mut<T>(
        &mut self,
        change: impl FnOnce(&mut CellBuffer, &mut State) -> T,
    ) -> T {
        let mut guard;
        let cell_buffer = match &mut self.storage {
            Storage::Owned(cell_buffer) => &mut **cell_buffer,
            Storage::Shared(shared) => {
                guard = lock(shared);
                &mut *guard
            }
        };
        change(cell_buffer, &mut self.state)
    }

    /// Every change to cells goes through here. A canvas with no cells gives `None`.
    #[inline]
    fn edit<T>(&mut self, change: impl FnOnce(&mut Editor<'_>) -> T) -> Option<T> {
        if self.size().is_empty() {
            return None;
        }
        let result = self.with_cell_buffer_mut(|cell_buffer, state| {
            change(&mut Editor::new(cell_buffer, state))
        });
        self.notify();
        Some(result)
    }

    #[inline]
    fn notify(&mut self) {
        if self.observer.is_some() {
            self.call_observer();
        }
    }

    #[cold]
    fn call_observer(&mut self) {
        if let Some(mut observer) = self.observer.take() {
            observer(self);
            self.observer.get_or_insert(observer);
        }
    }
}

/// No code of the caller's runs under these locks, so none is left half-changed.
fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Default for Canvas {
    /// A canvas with no cells.
    fn default() -> Self {
        Self::from_parts(Storage::Owned(Box::default()), State::new(Rect::default()))
    }
}

impl fmt::Debug for Canvas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Canvas")
            .field("size", &self.size())
            .field("cursor", &self.cursor())
            .field("style", &self.state.style)
            .finish_non_exhaustive()
    }
}
