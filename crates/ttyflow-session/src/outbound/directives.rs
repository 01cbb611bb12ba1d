//! Output that happens once, and so cannot be merged into the next frame.

use std::collections::VecDeque;
use std::mem;

use ttyflow_screen::Profile;

use super::desktop::Notification;
use super::terminal_state::TerminalState;
use crate::settings::ScreenMode;

/// No directive is taken while so many bytes of them wait.
const MAX_BYTES: usize = 1024 * 1024;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Directive {
    /// Bytes that leave the cursor and the pen alone, such as the bell.
    Control(Vec<u8>),
    /// The application's own bytes, after which neither the cursor nor the pen is known.
    Raw(Vec<u8>),
    /// The printed lines below this [number](super::history::History::seal), however many they are.
    Lines(u64),
    /// A change of screen.
    Switch(ScreenMode),
}

/// The directives that wait, in order.
#[derive(Debug, Default)]
pub(super) struct Directives {
    list: VecDeque<Directive>,
    bytes: usize,
    /// These wait for the terminal to say what it is.
    notifications: Vec<Notification>,
}

impl Directives {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes
            + self.list.len() * size_of::<Directive>()
            + self.notifications.len() * Notification::MAX_SIZE
            >= MAX_BYTES
    }

    /// Neighbours of one kind are joined. So switches cannot pile up, even once it is full.
    pub(super) fn push(&mut self, directive: Directive) {
        if let Directive::Control(bytes) | Directive::Raw(bytes) = &directive {
            self.bytes += bytes.len();
        }
        match (self.list.back_mut(), directive) {
            (_, Directive::Control(bytes)) if bytes.is_empty() => {}
            (Some(Directive::Control(last)), Directive::Control(bytes))
            | (Some(Directive::Raw(last)), Directive::Raw(bytes)) => last.extend(bytes),
            (Some(Directive::Switch(last)), Directive::Switch(mode)) => *last = mode,
            (_, directive) => self.list.push_back(directive),
        }
    }

    pub(super) fn take(&mut self) -> Vec<Directive> {
        self.bytes = 0;
        mem::take(&mut self.list).into()
    }

    pub(super) fn pop(&mut self) -> Option<Directive> {
        let directive = self.list.pop_front();
        match &directive {
            Some(Directive::Control(bytes) | Directive::Raw(bytes)) => self.bytes -= bytes.len(),
            Some(_) => {}
            // A burst of them should not keep its memory.
            None => self.list.shrink_to_fit(),
        }
        directive
    }

    /// Whether any directive is plain bytes, which need no picture.
    pub(super) fn has_bytes(&self) -> bool {
        self.list
            .iter()
            .any(|directive| matches!(directive, Directive::Control(_) | Directive::Raw(_)))
    }

    /// Moves the directives that are plain bytes to `out`.
    pub(super) fn take_bytes(&mut self, out: &mut Vec<u8>) {
        for directive in self.take() {
            match directive {
                Directive::Control(bytes) | Directive::Raw(bytes) => out.extend(bytes),
                directive => self.push(directive),
            }
        }
    }

    pub(super) fn defer(&mut self, notification: Notification) {
        self.notifications.push(notification);
    }

    #[inline]
    pub(super) fn has_notifications(&self) -> bool {
        !self.notifications.is_empty()
    }

    /// Makes directives of the notifications that have waited. The application was told that they
    /// succeeded, so a terminal that turns out to show none rings its bell for each.
    pub(super) fn release_notifications(&mut self, profile: &Profile, terminal: &TerminalState) {
        for notification in mem::take(&mut self.notifications) {
            self.push(Directive::Control(
                notification.encode(profile).unwrap_or_else(|| terminal.bell()),
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_joined_and_the_order_is_kept() {
        let mut directives = Directives::default();
        directives.push(Directive::Raw(b"a".into()));
        directives.push(Directive::Raw(b"b".into()));
        directives.push(Directive::Switch(ScreenMode::Main));
        directives.push(Directive::Switch(ScreenMode::Alternate));
        directives.push(Directive::Raw(vec![0; MAX_BYTES]));
        assert!(directives.is_full());
        let expected = [Directive::Raw(b"ab".into()), Directive::Switch(ScreenMode::Alternate)];
        assert_eq!(directives.take()[..2], expected);
        assert!(!directives.is_full());
    }
}
