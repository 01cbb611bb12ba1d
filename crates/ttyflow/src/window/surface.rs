//! Where a window's cells go on the screen.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use ttyflow_screen::{LayerId, Placement};
use ttyflow_session::{Geometry, Session};

use crate::shared::Shared;
use crate::{Canvas, Position, Rect, Size};

/// What decides a window's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    Own,
    Screen,
    Row,
}

impl Extent {
    pub(super) fn size_in(self, geometry: Geometry) -> Option<Size> {
        match self {
            Self::Own => None,
            Self::Screen => Some(geometry.size()),
            Self::Row => Some(Size::new(1, geometry.size().cols())),
        }
    }
}

/// What a family of windows is painted on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Target {
    Screen,
    Layer(LayerId),
    /// A layer that the layout places.
    Reserved(LayerId),
    /// The screen, through the part of a pad that was last shown.
    Pad(Option<View>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct View {
    corner: Position,
    area: Rect,
}

#[derive(Clone, Debug)]
pub(super) struct Anchor {
    target: Target,
    family: Arc<Family>,
    /// A subwindow's distance from the family's first window.
    offset: Option<Position>,
}

/// What a window shares with its subwindows.
#[derive(Debug)]
struct Family {
    position: AtomicU32,
    /// Rises with each refresh on the terminal. It is zero until one of the family has been shown.
    shown_at: AtomicU64,
}

impl Anchor {
    fn new(target: Target, position: Position) -> Self {
        let family = Arc::new(Family { position: pack(position).into(), shown_at: 0.into() });
        Self { target, family, offset: None }
    }

    pub(super) fn root(position: Position) -> Self {
        Self::new(Target::Screen, position)
    }

    pub(super) fn layer(layer: LayerId, position: Position) -> Self {
        Self::new(Target::Layer(layer), position)
    }

    pub(super) fn reserved(layer: LayerId) -> Self {
        Self::new(Target::Reserved(layer), Position::ORIGIN)
    }

    pub(super) fn pad() -> Self {
        Self::new(Target::Pad(None), Position::ORIGIN)
    }

    pub(super) fn is_pad(&self) -> bool {
        matches!(self.target, Target::Pad(_))
    }

    pub(super) fn set_view(&mut self, corner: Position, area: Rect) {
        self.target = Target::Pad(Some(View { corner, area }));
    }

    /// The layer that goes when this window does.
    pub(super) fn own_layer(&self) -> Option<LayerId> {
        match self.target {
            Target::Layer(layer) | Target::Reserved(layer) if self.offset.is_none() => Some(layer),
            _ => None,
        }
    }

    pub(super) fn position(&self) -> Position {
        self.root_position().offset(self.offset.unwrap_or_default())
    }

    fn root_position(&self) -> Position {
        let bits = self.family.position.load(Ordering::Relaxed);
        Position::new((bits >> 16) as u16, bits as u16)
    }

    /// Returns whether it has a place of its own to change.
    pub(super) fn move_to(&self, position: Position) -> bool {
        let is_free =
            self.offset.is_none() && matches!(self.target, Target::Screen | Target::Layer(_));
        if is_free {
            self.family.position.store(pack(position), Ordering::Relaxed);
        }
        is_free
    }
}

fn pack(position: Position) -> u32 {
    u32::from(position.row()) << 16 | u32::from(position.col())
}

/// All that a refresh needs apart from the canvas.
#[derive(Clone)]
pub(super) struct Surface {
    pub(super) shared: Arc<Shared>,
    pub(super) anchor: Anchor,
    pub(super) moves_lines: bool,
    pub(super) moves_chars: bool,
    pub(super) leaves_cursor: bool,
}

impl Surface {
    pub(super) fn new(shared: &Arc<Shared>, anchor: Anchor) -> Self {
        let moves_lines = shared.moves_lines();
        // Its cursor would win over that of every window.
        let leaves_cursor = matches!(anchor.target, Target::Reserved(_));
        Self { shared: Arc::clone(shared), anchor, moves_lines, moves_chars: true, leaves_cursor }
    }

    pub(super) fn part(&self, corner: Position) -> Self {
        let target = if self.anchor.is_pad() { Target::Pad(None) } else { self.anchor.target };
        let offset = Some(self.anchor.offset.unwrap_or_default().offset(corner));
        Self::new(&self.shared, Anchor { target, offset, family: Arc::clone(&self.anchor.family) })
    }

    pub(super) fn duplicate(&self) -> Self {
        let target = if self.anchor.is_pad() { self.anchor.target } else { Target::Screen };
        Self { anchor: Anchor::new(target, self.anchor.position()), ..self.clone() }
    }

    /// The cell that would be at this place on the terminal, were the window large enough.
    pub(super) fn locate(&self, place: Position) -> Option<Position> {
        let mut session = self.shared.lock();
        let place = place.relative_to(Position::new(session.top_row()?, 0))?;
        let room = session.layout().area();
        let on_screen = place.relative_to(room.position());
        match self.anchor.target {
            Target::Reserved(layer) => {
                let corner = Position::new(session.layout().row_of(layer)?, 0);
                place.relative_to(corner.offset(self.anchor.position()))
            }
            Target::Layer(layer) if !session.scene().screen().is_layer_shown(layer) => None,
            Target::Layer(_) => on_screen?.relative_to(self.anchor.position()),
            _ if !room.contains(place) => None,
            Target::Screen => on_screen?.relative_to(self.anchor.position()),
            Target::Pad(view) => {
                let (View { corner, area }, on_screen) = (view?, on_screen?);
                let in_view = on_screen.relative_to(area.position());
                in_view.filter(|_| area.contains(on_screen)).map(|it| corner.offset(it))
            }
        }
    }

    /// When it was last shown, unless it never was or a layer covers this place on the terminal.
    pub(super) fn shown_at(&self, place: Position) -> Option<u64> {
        let mut session = self.shared.lock();
        let place = place.relative_to(Position::new(session.top_row()?, 0))?;
        let layer = match self.anchor.target {
            Target::Layer(layer) | Target::Reserved(layer) => Some(layer),
            Target::Screen | Target::Pad(_) => None,
        };
        let shown_at = self.anchor.family.shown_at.load(Ordering::Relaxed);
        (shown_at > 0 && session.scene().screen().is_on_top(layer, place)).then_some(shown_at)
    }

    /// Shows what has changed on `canvas`, after whatever is staged.
    pub(super) fn paint(&self, session: &mut Session, canvas: &mut Canvas) {
        let placement = self.placement(session.layout().area(), canvas.size());
        session.scene().commit(|screen| {
            if let Some(placement) = placement {
                screen.paint(canvas, placement);
            }
        });
        self.anchor.family.shown_at.store(session.scene().next_stamp(), Ordering::Relaxed);
    }

    pub(super) fn stage(&self, canvas: &mut Canvas) {
        let mut session = self.shared.lock();
        if let Some(placement) = self.placement(session.layout().area(), canvas.size()) {
            session.scene().screen().stage(canvas, placement);
            self.anchor.family.shown_at.store(session.scene().next_stamp(), Ordering::Relaxed);
        }
    }

    /// Where a canvas of `size` goes when windows have `room`. A pad with no view goes nowhere.
    fn placement(&self, room: Rect, size: Size) -> Option<Placement> {
        let on_screen = |area: Rect| {
            Rect::new(room.position().offset(area.position()), area.size()).intersection(room)
        };
        let in_layer = Placement::new(Rect::new(self.anchor.offset.unwrap_or_default(), size));
        let placement = match self.anchor.target {
            Target::Pad(view) => Placement::new(on_screen(view?.area)).view_from(view?.corner),
            Target::Screen => Placement::new(on_screen(Rect::new(self.anchor.position(), size))),
            // A subwindow places its layer too, or its cells would have nowhere to go.
            Target::Layer(layer) => {
                let corner = room.position().offset(self.anchor.root_position());
                in_layer.on_layer(layer).layer_at(corner)
            }
            Target::Reserved(layer) => in_layer.on_layer(layer),
        };
        let placement = placement.move_lines(self.moves_lines).move_chars(self.moves_chars);
        Some(placement.leave_cursor(self.leaves_cursor))
    }
}
