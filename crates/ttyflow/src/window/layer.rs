use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use ttyflow_screen::{LayerId, Screen};

use super::{Anchor, Surface, Window};
use crate::shared::Shared;
use crate::{Canvas, Rect, Result};

/// A [`Window`] that lies above the others, so that their refreshes do not paint over it.
///
/// Moving, hiding or dropping it uncovers what is beneath. A new layer lies above the older ones.
/// It first appears, whole, when it or any of its subwindows is refreshed.
/// The highest one has the cursor, unless it is [told to leave it](Window::set_leave_cursor).
///
/// ```
/// # use ttyflow::{Rect, Style, Terminal};
/// # async fn confirm(terminal: &Terminal) -> ttyflow::Result<bool> {
/// let mut popup = terminal.layer(Rect::from(terminal.size()).centered((3, 20)))?;
/// popup.put_str((1, 2), "Quit? (y/n)", Style::new().bold());
/// Ok(popup.read_key().await? == Some('y'.into()))
/// # }
/// ```
#[doc(alias = "PANEL", alias = "del_panel")]
#[derive(Debug)]
pub struct Layer {
    window: Window,
    id: LayerId,
}

impl Layer {
    pub(crate) fn new(shared: &Arc<Shared>, area: Rect) -> Result<Self> {
        let canvas = Canvas::new(area.size())?;
        let id = shared.lock().scene().screen().add_layer();
        let surface = Surface::new(shared, Anchor::layer(id, area.position()));
        Ok(Self { window: Window::new(canvas, surface), id })
    }

    /// Hides it, or shows it again, at once.
    #[doc(alias = "hide_panel", alias = "show_panel")]
    pub fn set_hidden(&mut self, is_hidden: bool) {
        self.restack(|screen, id| screen.set_layer_hidden(id, is_hidden));
    }

    /// Puts it above all other layers, at once.
    #[doc(alias = "top_panel")]
    pub fn raise(&mut self) {
        self.restack(Screen::raise_layer);
    }

    /// Puts it below all other layers, at once. It stays above ordinary windows.
    #[doc(alias = "bottom_panel")]
    pub fn lower(&mut self) {
        self.restack(Screen::lower_layer);
    }

    fn restack(&self, change: impl FnOnce(&mut Screen, LayerId)) {
        change(self.window.surface.shared.lock().scene().screen(), self.id);
    }
}

impl Deref for Layer {
    type Target = Window;

    fn deref(&self) -> &Window {
        &self.window
    }
}

impl DerefMut for Layer {
    fn deref_mut(&mut self) -> &mut Window {
        &mut self.window
    }
}
