//! What the application asks to be shown, and how the terminal's rows are shared out.

use std::mem;
use std::time::Instant;

use ttyflow_screen::{LayerId, PixelSize, Screen, Size};

use super::Session;
use crate::error::Result;
use crate::scene::{Command, Layout};
use crate::settings::{Edge, ScreenMode};

impl Session {
    /// How the terminal's rows are shared out.
    #[inline]
    pub fn layout(&self) -> &Layout {
        self.scene.layout()
    }

    /// The wanted screen, for changes that show nothing which is staged.
    #[inline]
    pub fn screen(&mut self) -> &mut Screen {
        self.scene.screen()
    }

    /// Shows what is staged, and then whatever `paint` adds.
    pub fn refresh(&mut self, paint: impl FnOnce(&mut Screen)) {
        if mem::take(&mut self.settings.clears_on_refresh) {
            self.scene.screen().repaint();
        }
        self.scene.refresh(paint);
    }

    /// Keeps the next frame from being broken off or sent in pieces.
    pub fn keep_frame_together(&mut self) {
        self.scene.keep_together();
    }

    /// Takes note that the terminal has a new size, and tells the application.
    pub fn handle_resize(&mut self, size: Size, pixels: PixelSize, now: Instant) {
        self.connection.graphics_mut().report(size, pixels);
        if self.scene.resize(size) {
            self.hold_for_resize(now);
            self.announce_resize();
        }
    }

    /// Puts news of a resize in the input queue.
    pub fn announce_resize(&mut self) {
        self.input.queue().push_resize();
    }

    /// Moves the picture to another screen, or changes the number of live rows.
    pub fn set_screen_mode(&mut self, mode: ScreenMode) {
        if mode != self.layout().mode() {
            self.scene.set_mode(mode);
            self.commands.push(Command::Switch(mode));
            self.print_log_if_inline();
        }
    }

    /// Takes a row from the screen, and returns the layer for it.
    ///
    /// # Errors
    ///
    /// 64 rows are reserved already.
    pub fn reserve_row(&mut self, edge: Edge) -> Result<LayerId> {
        self.scene.reserve_row(edge)
    }

    /// Removes a layer. A reserved row goes back to the windows.
    pub fn remove_layer(&mut self, layer: LayerId) {
        self.scene.remove_layer(layer);
    }

    /// Sets the title of the terminal's window.
    pub fn set_title(&mut self, title: &str) {
        self.scene.decorations_mut().set_title(title);
    }

    /// Changes an entry of the palette.
    pub fn set_palette_color(&mut self, index: u8, rgb: [u8; 3]) {
        self.scene.decorations_mut().set_palette_color(index, rgb);
    }

    pub(super) fn hold_for_resize(&mut self, now: Instant) {
        let first = self.output.resizes.map_or(now, |(first, _)| first);
        self.output.resizes = Some((first, now));
    }
}
