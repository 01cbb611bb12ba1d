//! Whether the session owns the screen, or shares it with an application that writes by itself.

use std::time::Duration;

use ttyflow_screen::Features;

use super::modes::Modes;
use super::pacer::REPLY_PATIENCE;
use crate::queries::Queries;
use crate::settings::Policy;

/// A passthrough terminal is asked nothing until so many bytes have followed its first frame. Up to
/// then neither pacing nor shorter sequences gain much, and a query can delay quitting.
const WORTH_ASKING: usize = 4096;

/// How long a passthrough terminal that has never answered is waited for. The program that it
/// stands in for would not wait at all.
const PASSTHROUGH_PATIENCE: Duration = Duration::from_millis(400);

/// The sequences for the modes that a passthrough application has set by itself.
#[derive(Clone, Debug, Default)]
pub struct ApplicationModes {
    /// Sets them again, after a suspension.
    pub set: Vec<u8>,
    /// Undoes them.
    pub reset: Vec<u8>,
    /// Undoes all but the alternate screen, for a process that exits after printing there.
    pub reset_keeping_screen: Vec<u8>,
}

#[derive(Debug)]
pub(super) enum DrawPolicy {
    Managed,
    Passthrough(Passthrough),
}

#[derive(Debug, Default)]
pub(super) struct Passthrough {
    pub(super) is_drawing: bool,
    pub(super) modes: ApplicationModes,
    /// Whether somebody else has been seen to write since the application last asked.
    pub(super) has_foreign_output: bool,
    /// Whether a frame has been written since the application last asked.
    pub(super) has_written_frame: bool,
    /// The bytes that have followed the first frame.
    drawn: Option<usize>,
}

impl DrawPolicy {
    pub(super) fn new(policy: Policy) -> Self {
        match policy {
            Policy::Managed => Self::Managed,
            Policy::Passthrough => Self::Passthrough(Passthrough::default()),
        }
    }

    #[inline]
    fn passthrough(&self) -> Option<&Passthrough> {
        if let Self::Passthrough(passthrough) = self { Some(passthrough) } else { None }
    }

    /// Whether output from anybody else is an accident.
    pub(super) fn owns_screen(&self) -> bool {
        self.passthrough().is_none()
    }

    /// A passthrough terminal is drawn on only while the application has the alternate screen.
    #[inline]
    pub(super) fn keeps_picture(&self) -> bool {
        self.owns_screen()
    }

    #[inline]
    pub(super) fn may_draw(&self) -> bool {
        self.passthrough().is_none_or(|it| it.is_drawing)
    }

    /// Whether the session may ask anything of its own accord.
    #[inline]
    pub(super) fn may_ask(&self) -> bool {
        self.passthrough().is_none_or(|it| it.is_drawing && it.drawn >= Some(WORTH_ASKING))
    }

    pub(super) fn first_reply_patience(&self) -> Duration {
        self.passthrough().map_or(REPLY_PATIENCE, |_| PASSTHROUGH_PATIENCE)
    }

    pub(super) fn on_batch(&mut self, length: usize) {
        if let Self::Passthrough(Passthrough { is_drawing: true, drawn, .. }) = self {
            *drawn = Some(drawn.map_or(0, |drawn| drawn.saturating_add(length)));
        }
    }

    pub(super) fn on_frame_written(&mut self) {
        if let Self::Passthrough(passthrough) = self {
            passthrough.has_written_frame = true;
        }
    }

    /// In passthrough, the only modes that the session sets: those that the renderer counts on.
    #[inline]
    pub(super) fn modes(&self, queries: &Queries) -> Option<Modes> {
        let mut wanted = Features::empty();
        wanted.set(Features::GRAPHEME_WIDTHS, self.passthrough()?.is_drawing);
        Some(Modes { switched_on: queries.switchable(wanted), ..Modes::default() })
    }

    pub(super) fn application_modes(&self) -> Vec<u8> {
        self.passthrough().map(|it| it.modes.set.clone()).unwrap_or_default()
    }

    pub(super) fn reset_application_modes(&self, out: &mut Vec<u8>) {
        out.extend(self.passthrough().into_iter().flat_map(|it| &it.modes.reset));
    }
}
