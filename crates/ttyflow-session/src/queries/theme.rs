//! Keeps track of whether the terminal is light or dark.

use std::mem;

use ttyflow_input::{Reply, Theme};

#[derive(Debug, Default)]
pub(super) struct ThemeTracker {
    /// What the terminal has said itself.
    reported: Option<Theme>,
    /// The background colour that the terminal has reported.
    background: Option<[u8; 3]>,
    /// What the environment suggests. It can be stale, so it counts only if nothing is answered.
    hint: Option<Theme>,
    /// What the application has been told.
    announced: Option<Theme>,
    /// Whether the terminal has been asked since the theme could last have changed unnoticed.
    is_asked: bool,
}

impl ThemeTracker {
    pub(super) fn new(hint: Option<Theme>) -> Self {
        Self { hint, ..Self::default() }
    }

    pub(super) fn theme(&self) -> Option<Theme> {
        self.answered().or(self.hint)
    }

    /// The background colour, or black or white if only the theme is known.
    pub(super) fn background(&self) -> Option<[u8; 3]> {
        self.background.or_else(|| Some([if self.theme()? == Theme::Light { 255 } else { 0 }; 3]))
    }

    /// Takes in any reply, whoever asked for it. Returns whether it told of the theme.
    pub(super) fn note(&mut self, reply: &Reply) -> bool {
        match *reply {
            Reply::Background { red, green, blue, .. } => {
                self.background = Some([red, green, blue])
            }
            Reply::Theme(theme) => {
                // A change of theme has changed the background too.
                if self.reported.replace(theme).is_some_and(|old| old != theme) {
                    self.background = None;
                }
            }
            _ => return false,
        }
        true
    }

    /// The theme, if the application has yet to be told of it. `is_hint_final` says that no answer
    /// is to be expected any more.
    pub(super) fn take_news(&mut self, is_hint_final: bool) -> Option<Theme> {
        let answered = self.answered().filter(|_| self.is_asked);
        let theme = answered.or(self.hint.filter(|_| is_hint_final && self.announced.is_none()))?;
        (self.announced.replace(theme) != Some(theme)).then_some(theme)
    }

    #[inline]
    pub(super) fn is_asked(&self) -> bool {
        self.is_asked
    }

    /// Returns whether the terminal is to be asked now.
    pub(super) fn begin_asking(&mut self) -> bool {
        let is_due = !mem::replace(&mut self.is_asked, true);
        if is_due {
            self.reported = None;
            self.background = None;
        }
        is_due
    }

    /// Says that the theme may have changed without a report.
    pub(super) fn invalidate(&mut self) {
        self.is_asked = false;
    }

    /// Has the theme asked for and announced, as if for the first time.
    pub(super) fn restart(&mut self) {
        self.invalidate();
        self.announced = None;
    }

    fn answered(&self) -> Option<Theme> {
        let by_background = |[red, green, blue]: [u8; 3]| Theme::of_background(red, green, blue);
        self.reported.or(self.background.map(by_background))
    }
}
