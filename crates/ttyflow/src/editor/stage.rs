//! The rows and the modes that a prompt borrows from the application.

use super::Editor;
use crate::{CursorVisibility, Keyboard, Layer, Rect, Result, ScreenMode, Size, Terminal};

/// A layer at the bottom of the screen, which inline has live rows of its own. Dropping this gives
/// everything back, so a prompt can be cancelled at any time.
pub(super) struct Stage<'a> {
    terminal: &'a Terminal,
    layer: Layer,
    /// The application's live rows, and the mode that was last set in their place.
    grown: Option<(u16, ScreenMode)>,
    size_at_start: Size,
    has_changed_keyboard: bool,
    has_shown_cursor: bool,
}

impl<'a> Stage<'a> {
    pub(super) fn new(terminal: &'a Terminal) -> Result<Self> {
        let layer = terminal.layer(Rect::default())?;
        // This stays on, so that a paste between two prompts does not submit either.
        terminal.set_bracketed_paste(true);
        // In the legacy encoding, Shift+Enter is the same as Enter.
        let has_changed_keyboard = terminal.shared().lock().settings().keyboard == Keyboard::Auto;
        if has_changed_keyboard {
            terminal.set_keyboard(Keyboard::Enhanced);
        }
        let has_shown_cursor = terminal.cursor_visibility() == CursorVisibility::Hidden;
        if has_shown_cursor {
            terminal.set_cursor_visibility(CursorVisibility::default());
        }
        let size_at_start = terminal.full_size();
        Ok(Self {
            terminal,
            layer,
            grown: None,
            size_at_start,
            has_changed_keyboard,
            has_shown_cursor,
        })
    }

    pub(super) fn show(&mut self, editor: &mut Editor) -> Result<()> {
        let terminal = self.terminal;
        let height = match self.own_rows() {
            Some(own) => {
                let full = terminal.full_size();
                let height = editor.height((full.rows().saturating_sub(own).max(1), full.cols()));
                let mode = ScreenMode::Inline(own.saturating_add(height));
                if mode != terminal.screen_mode() {
                    terminal.set_screen_mode(mode);
                }
                self.grown = Some((own, mode));
                height
            }
            None => editor.height(terminal.size()),
        };
        let screen = terminal.size();
        let size = Size::new(height.min(screen.rows()), screen.cols());
        if size != self.layer.size() {
            self.layer.resize(size)?;
        }
        self.layer.set_position((screen.rows() - size.rows(), 0))?;
        editor.draw(&mut self.layer, size);
        self.layer.refresh();
        Ok(())
    }

    /// The live rows that the application wants, which another task may have changed meanwhile.
    /// `None` if the terminal is not inline.
    fn own_rows(&self) -> Option<u16> {
        match (self.terminal.screen_mode(), self.grown) {
            (mode, Some((own, set))) if mode == set => Some(own),
            (ScreenMode::Inline(rows), _) => Some(rows),
            _ => None,
        }
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        let terminal = self.terminal;
        terminal.update(|| {
            self.layer.set_hidden(true);
            if let Some(own) = self.own_rows() {
                terminal.set_screen_mode(ScreenMode::Inline(own));
            }
        });
        if self.has_changed_keyboard {
            terminal.set_keyboard(Keyboard::Auto);
        }
        if self.has_shown_cursor {
            terminal.set_cursor_visibility(CursorVisibility::Hidden);
        }
        // The prompt has taken the event, and the application may need it too.
        if terminal.full_size() != self.size_at_start {
            terminal.shared().lock().input().unread_resize();
        }
    }
}
