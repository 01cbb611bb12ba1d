//! Keeps track of whether the terminal is light or dark.

use std::mem;

use ttyflow_input::{Reply, Theme};

#[derive(Debug, Default)]
pub(crate) struct ThemeTracker {
    /// What the terminal has said itself.
    reported: Option<Theme>,
    /// What its background colour suggests.
    inferred: Option<Theme>,
    /// What the application has been told.
    announced: Option<Theme>,
    /// Whether it has been asked since it could last have changed unnoticed.
    is_asked: bool,
}

impl ThemeTracker {
    pub(crate) fn theme(&self) -> Option<Theme> {
        self.reported.or(self.inferred)
    }

    /// Takes in any reply that tells, whoever asked for it.
    pub(super) fn note(&mut self, reply: &Reply) {
        match *reply {
            Reply::Background { red, green, blue, .. } => {
                self.inferred = Some(Theme::of_background(red, green, blue));
            }
            Reply::Theme(theme) => self.reported = Some(theme),
            _ => {}
        }
    }

    /// The theme, if the application has yet to be told of it.
    pub(crate) fn take_news(&mut self) -> Option<Theme> {
        let theme = self.theme().filter(|_| self.is_asked)?;
        (self.announced.replace(theme) != Some(theme)).then_some(theme)
    }

    #[inline]
    pub(super) fn is_asked(&self) -> bool {
        self.is_asked
    }

    /// Returns whether it is to be asked now.
    pub(super) fn begin_asking(&mut self) -> bool {
        let is_due = !mem::replace(&mut self.is_asked, true);
        if is_due {
            self.reported = None;
            self.inferred = None;
        }
        is_due
    }

    /// Says that the theme may have changed without a report.
    pub(crate) fn invalidate(&mut self) {
        self.is_asked = false;
    }

    /// Has the theme asked for and announced, as if for the first time.
    pub(crate) fn restart(&mut self) {
        self.invalidate();
        self.announced = None;
    }
}
