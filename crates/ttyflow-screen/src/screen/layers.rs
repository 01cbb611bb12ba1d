//! Adding, moving and removing layers.

use ttyflow_geometry::{Position, Rect};

use super::coverage::Level;
use super::paint::Timing;
use super::stack::{Layer, LayerContent, LayerId, Stack};
use super::{Placement, Screen};
use crate::Canvas;
use crate::storage::Grid;
use crate::storage::PackedCell;

/// Layers lie above everything else that is painted. A removed layer's name is ignored.
impl Screen {
    /// Adds a layer above all others. It covers nothing until it is [placed](Self::place_layer).
    pub fn add_layer(&mut self) -> LayerId {
        if self.stack.base.is_none() {
            self.stack = Stack::over(Grid::clone(&self.picture));
        }
        let mut layer = Layer::default();
        layer.level = self.next_level();
        let id = LayerId(layer.level);
        self.stack.insert(id, layer);
        id
    }

    /// Moves or resizes a layer, which keeps what fits.
    pub fn place_layer(&mut self, id: LayerId, area: Rect) {
        let Some(old) = self.stack.get(id).map(Layer::area) else { return };
        if old == area || Canvas::check_size(area.size()).is_err() {
            return;
        }
        self.rearrange(id, |layer| {
            layer.origin = area.position();
            layer.grid.resize(area.size(), PackedCell::BLANK);
        });
        if old.size() != area.size() {
            self.draw_content(id);
        }
    }

    /// Has `content` draw a layer, now and whenever the layer's size changes.
    pub fn set_layer_content(&mut self, id: LayerId, content: LayerContent) {
        if let Some(layer) = self.stack.get_mut(id) {
            layer.content = Some(content);
            self.draw_content(id);
            self.tidy();
        }
    }

    /// Hides a layer, uncovering what is beneath, or shows it again.
    pub fn set_layer_hidden(&mut self, id: LayerId, is_hidden: bool) {
        self.rearrange(id, |layer| layer.is_hidden = is_hidden);
    }

    /// Whether a layer is there, and not hidden.
    pub fn is_layer_shown(&self, id: LayerId) -> bool {
        self.stack.get(id).is_some_and(|layer| !layer.is_hidden)
    }

    /// Puts a layer above all others.
    pub fn raise_layer(&mut self, id: LayerId) {
        let level = self.next_level();
        self.rearrange(id, |layer| layer.level = level);
    }

    /// Puts a layer below all other layers.
    pub fn lower_layer(&mut self, id: LayerId) {
        let level = -self.next_level();
        self.rearrange(id, |layer| layer.level = level);
    }

    /// Removes a layer, uncovering what is beneath. What was staged on it is forgotten.
    pub fn remove_layer(&mut self, id: LayerId) {
        let Some(layer) = self.stack.remove(id) else { return };
        self.staging.forget(id);
        self.recompose(layer.area());
        if self.stack.len() == 0 {
            self.stack = Stack::default();
        }
    }

    /// Whether a layer is what is seen at `position`, or with `None`, whether no layer is there.
    pub fn is_on_top(&self, layer: Option<LayerId>, position: Position) -> bool {
        self.size().contains(position) && self.stack.is_on_top(layer, position)
    }

    /// A level above every one that has been used. Its negative is below them all.
    fn next_level(&mut self) -> Level {
        self.last_level += 1;
        self.last_level
    }

    fn rearrange(&mut self, id: LayerId, change: impl FnOnce(&mut Layer)) {
        let Some(mut layer) = self.stack.remove(id) else { return };
        let old = layer.area();
        change(&mut layer);
        let new = layer.area();
        self.stack.insert(id, layer);
        self.recompose(old);
        if new != old {
            self.recompose(new);
        }
    }

    fn draw_content(&mut self, id: LayerId) {
        if let Some(Layer { content: Some(content), grid, .. }) = self.stack.get(id)
            && let Ok(mut canvas) = Canvas::new(grid.size())
        {
            content(&mut canvas);
            let placement = Placement::new(grid.size().into()).on_layer(id).leave_cursor(true);
            self.transfer(&mut canvas, placement, Timing::Now);
        }
    }
}
