use std::fmt;
use std::sync::Arc;

use ttyflow_session::Settings;

use super::Terminal;
use crate::driver::ModeChange;
use crate::shared::Shared;
use crate::{InputMode, ScreenMode, Size};

/// A terminal's [settings at one moment](Terminal::save_settings). Dropping it puts them back.
#[must_use = "the settings are put back as soon as this is dropped"]
pub struct SavedSettings {
    shared: Arc<Shared>,
    settings: Settings,
    input_mode: InputMode,
    screen_mode: ScreenMode,
    title: Option<String>,
    size: Size,
}

/// For code that uses a terminal which is somebody else's.
impl Terminal {
    /// Notes the input mode, the screen mode, the title, the cursor's look, the progress, and how
    /// keys, the mouse, pastes, focus and the theme are reported. Dropping the result puts them back.
    /// If the terminal was resized meanwhile, that also queues a resize, for whoever reads next.
    ///
    /// ```
    /// # use ttyflow::{MouseTracking, Terminal};
    /// async fn pick_a_cell(terminal: &Terminal) {
    ///     let _saved = terminal.save_settings();
    ///     terminal.set_mouse(MouseTracking::Motion);
    ///     // However this function ends, the mouse is as its caller had it.
    /// }
    /// ```
    pub fn save_settings(&self) -> SavedSettings {
        let mut session = self.shared().lock();
        SavedSettings {
            shared: Arc::clone(self.shared()),
            settings: *session.settings(),
            input_mode: session.input().mode(),
            screen_mode: session.layout().mode(),
            size: session.layout().terminal_size(),
            title: session.scene().title().map(Into::into),
        }
    }

    /// Whether it is a tty or a console of this machine, and not the far end of a byte stream.
    pub fn is_local(&self) -> bool {
        self.shared().device().is_some()
    }
}

impl Drop for SavedSettings {
    fn drop(&mut self) {
        let mut session = self.shared.lock();
        session.change_settings(|settings| *settings = self.settings);
        session.set_screen_mode(self.screen_mode);
        session.scene().restore_title(self.title.take());
        if session.layout().terminal_size() != self.size {
            session.input().unread_resize();
        }
        let has_other_mode = session.input().mode() != self.input_mode;
        drop(session);
        if has_other_mode {
            drop(ModeChange::new(&self.shared, self.input_mode));
        }
    }
}

impl fmt::Debug for SavedSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SavedSettings").finish_non_exhaustive()
    }
}
