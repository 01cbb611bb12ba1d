//! How the terminal's rows are shared out.

use ttyflow_screen::{LayerId, Rect, Screen, Size};

use crate::cell_budget::CellClaim;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::settings::{Edge, ScreenMode};

const MAX_RESERVED_ROWS: usize = 64;

/// What a byte stream may claim by default. Its peer is not to be trusted with more memory.
const MAX_STREAM_SIZE: Size = Size::new(512, 1024);

/// The terminal's size, the part of it that is the screen, and the rows that are reserved.
#[derive(Debug)]
pub struct Layout {
    terminal: Size,
    limit: Size,
    is_narrowed: bool,
    claim: Option<CellClaim>,
    mode: ScreenMode,
    /// The outermost of each edge comes first.
    reserved: Vec<(Edge, LayerId)>,
    revision: u32,
}

/// The size that windows have to themselves, and a count of the changes to the layout.
///
/// It is one word, so that it can be shared with no lock and compared at each drawing call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry(u64);

impl Geometry {
    fn new(size: Size, revision: u32) -> Self {
        Self(u64::from(revision) << 32 | u64::from(size.rows()) << 16 | u64::from(size.cols()))
    }

    /// The size that windows have to themselves.
    #[inline]
    pub fn size(self) -> Size {
        Size::new((self.0 >> 16) as u16, self.0 as u16)
    }

    /// The word, for an atomic variable.
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The reverse of [`to_bits`](Self::to_bits).
    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        Self(bits)
    }
}

impl Layout {
    pub(super) fn new(config: &Config) -> Self {
        let usual_limit = if config.device.is_some() { Screen::MAX_SIZE } else { MAX_STREAM_SIZE };
        let (size, mode) = (config.size, config.screen_mode);
        let limit = config.max_size.unwrap_or(usual_limit).limited_to(Screen::MAX_SIZE);
        let claim = config.cell_budget.clone().map(CellClaim::new);
        let (is_narrowed, reserved) = (false, Vec::new());
        let mut layout =
            Self { terminal: size, limit, is_narrowed, claim, mode, reserved, revision: 0 };
        layout.terminal = layout.allow(size);
        layout
    }

    /// As much of `size` as the terminal may have.
    fn allow(&mut self, size: Size) -> Size {
        let limited = size.limited_to(self.limit);
        let allowed = self.claim.as_mut().map_or(limited, |claim| claim.grant(limited));
        self.is_narrowed = allowed.cols() < size.cols();
        allowed
    }

    /// Whether a limit keeps the screen from reaching the terminal's right edge.
    pub(super) fn is_narrowed(&self) -> bool {
        self.is_narrowed
    }

    /// Where on the terminal the screen is.
    pub fn mode(&self) -> ScreenMode {
        self.mode
    }

    /// The size of the whole terminal.
    pub fn terminal_size(&self) -> Size {
        self.terminal
    }

    /// The part of the screen that is not reserved.
    pub fn area(&self) -> Rect {
        let screen = self.screen_size();
        let top = self.rows_at(Edge::Top).count() as u16;
        let rows = screen.rows().saturating_sub(self.reserved.len() as u16);
        Rect::new((top, 0), (rows, screen.cols()))
    }

    /// How many rows are reserved.
    pub fn reserved_rows(&self) -> u16 {
        self.reserved.len() as u16
    }

    /// Changes whenever the layout does.
    #[inline]
    pub fn revision(&self) -> u32 {
        self.revision
    }

    /// What a window has to know to follow the layout.
    pub fn geometry(&self) -> Geometry {
        Geometry::new(self.area().size(), self.revision)
    }

    /// Where a reserved row is, unless the screen is too low for it.
    pub fn row_of(&self, layer: LayerId) -> Option<u16> {
        let index_at = |edge| self.rows_at(edge).position(|it| it == layer).map(|it| it as u16);
        let from_bottom = |index: u16| self.screen_size().rows().checked_sub(index + 1);
        index_at(Edge::Top).or_else(|| index_at(Edge::Bottom).and_then(from_bottom))
    }

    pub(super) fn screen_size(&self) -> Size {
        match self.mode {
            ScreenMode::Inline(rows) => self.terminal.limited_to(Size::new(rows, u16::MAX)),
            ScreenMode::Alternate | ScreenMode::Main => self.terminal,
        }
    }

    /// Returns whether that is a change.
    pub(super) fn resize(&mut self, size: Size) -> bool {
        let limited = self.allow(size);
        let is_changed = !size.is_empty() && limited != self.terminal;
        if is_changed {
            self.terminal = limited;
            self.revise();
        }
        is_changed
    }

    pub(super) fn set_mode(&mut self, mode: ScreenMode) {
        self.mode = mode;
        self.revise();
    }

    pub(super) fn check_reservable(&self) -> Result<()> {
        if self.reserved.len() == MAX_RESERVED_ROWS {
            return Err(Error::buffer_full("at most 64 rows can be reserved"));
        }
        Ok(())
    }

    pub(super) fn reserve(&mut self, edge: Edge, layer: LayerId) {
        self.reserved.push((edge, layer));
        self.revise();
    }

    /// Returns whether the layer was a reserved row.
    pub(super) fn unreserve(&mut self, layer: LayerId) -> bool {
        let Some(index) = self.reserved.iter().position(|(_, it)| *it == layer) else {
            return false;
        };
        self.reserved.remove(index);
        self.revise();
        true
    }

    /// Gives the screen its size, and the reserved rows their places.
    pub(super) fn fit(&self, screen: &mut Screen) {
        let size = self.screen_size();
        screen.resize(size);
        for &(_, layer) in &self.reserved {
            let row = self.row_of(layer).unwrap_or(size.rows());
            screen.place_layer(layer, Rect::new((row, 0), (1, size.cols())));
        }
    }

    fn rows_at(&self, edge: Edge) -> impl Iterator<Item = LayerId> {
        self.reserved.iter().filter(move |(it, _)| *it == edge).map(|(_, layer)| *layer)
    }

    fn revise(&mut self) {
        self.revision = self.revision.wrapping_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reserved_rows_come_out_of_the_live_rows_and_the_size_has_a_limit() {
        let mut layout = Layout::new(&Config {
            max_size: Some(Size::new(50, 100)),
            screen_mode: ScreenMode::Inline(5),
            ..Config::builtin("vt100")
        });
        let mut screen = Screen::new(Size::default());
        let [top, bottom] = [screen.add_layer(), screen.add_layer()];
        layout.reserve(Edge::Top, top);
        layout.reserve(Edge::Bottom, bottom);
        assert!(layout.resize(Size::new(999, 999)));
        assert!(!layout.resize(Size::new(60, 200)));
        assert_eq!(layout.area(), Rect::new((1, 0), (3, 100)));
        assert_eq!([top, bottom].map(|layer| layout.row_of(layer)), [Some(0), Some(4)]);
        assert_eq!(layout.geometry().size(), layout.area().size());
    }
}
