//! What a session keeps for its viewers: other terminals that show the same.
//!
//! Each viewer asks for an [`Update`] when it is ready for one, and so sets its own pace. The picture
//! and the modes are state, of which it gets the newest. Printed lines cannot be merged like that,
//! so they wait in the [`Feed`] until every viewer has taken them.

use std::collections::{BTreeMap, VecDeque};
use std::mem;
use std::sync::Arc;

use ttyflow_input::Event;
use ttyflow_screen::{Canvas, Picture, Span, Text};

use crate::error::Result;
use crate::inbound::Inbound;
use crate::outbound::{OutputView, Scene};
use crate::settings::{BoundKeys, InputMode, ScreenMode, Settings};

/// The most that waits for the slowest viewer. Beyond it the oldest lines are dropped and counted.
const MAX_FEED_SIZE: usize = 16 * 1024 * 1024;
/// About the most that one update carries of printed lines.
const MAX_UPDATE_SIZE: usize = 64 * 1024;

/// One of a session's viewers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ViewerId(u64);

/// One call that has added to a terminal's history.
#[derive(Debug)]
pub(crate) enum Printed {
    Lines(Text),
    Streamed(Text),
    /// The rows of a canvas, and their plain text.
    Rows(Box<Canvas>, Text),
    Logged(Vec<u8>),
    Erased,
}

impl Printed {
    /// About the memory that it takes.
    fn size(&self) -> usize {
        /// A packed cell, and a share of what is interned.
        const CELL_SIZE: usize = 16;
        let of_text =
            |text: &Text| text.as_str().len() + text.spans().count() * size_of::<Span<'_>>();
        size_of::<Self>()
            + match self {
                Self::Lines(text) | Self::Streamed(text) => of_text(text),
                Self::Rows(rows, plain) => {
                    let cells = usize::from(rows.size().rows()) * usize::from(rows.size().cols());
                    cells * CELL_SIZE + of_text(plain)
                }
                Self::Logged(bytes) => bytes.len(),
                Self::Erased => 0,
            }
    }

    fn line_count(&self) -> usize {
        match self {
            Self::Lines(text) | Self::Rows(_, text) => text.as_str().lines().count().max(1),
            Self::Streamed(text) => text.as_str().matches('\n').count(),
            Self::Logged(bytes) => bytes.iter().filter(|&&byte| byte == b'\n').count(),
            Self::Erased => 0,
        }
    }
}

/// What has happened once, and some viewer has yet to take. It exists only while there are viewers.
#[derive(Debug, Default)]
pub(crate) struct Feed {
    /// Each with its size.
    printed: VecDeque<(Arc<Printed>, usize)>,
    /// The number of the first of them.
    first: u64,
    size: usize,
    places: BTreeMap<ViewerId, Place>,
}

/// How far one viewer has got.
#[derive(Debug, Default)]
struct Place {
    next: u64,
    /// The first that it does not want, once it is about to leave.
    end: Option<u64>,
    dropped_lines: usize,
    has_bell: bool,
}

impl Feed {
    pub(crate) fn push(&mut self, printed: Printed) {
        let size = printed.size();
        // The newest is always kept, so a viewer that keeps up gets a text of any length.
        while self.size + size > MAX_FEED_SIZE
            && let Some(oldest) = self.pop()
        {
            let lines = oldest.line_count();
            for place in self.places.values_mut().filter(|place| place.next < self.first) {
                place.next = self.first;
                place.dropped_lines += lines;
            }
        }
        self.size += size;
        self.printed.push_back((Arc::new(printed), size));
    }

    pub(crate) fn ring_bell(&mut self) {
        self.places.values_mut().for_each(|place| place.has_bell = true);
    }

    fn pop(&mut self) -> Option<Arc<Printed>> {
        let (oldest, size) = self.printed.pop_front()?;
        self.size -= size;
        self.first += 1;
        Some(oldest)
    }

    fn end(&self) -> u64 {
        self.first + self.printed.len() as u64
    }

    /// Takes about `limit` bytes of lines for one viewer.
    fn take(&mut self, viewer: ViewerId, limit: usize) -> Happenings {
        let (end, mut taken) = (self.end(), Happenings::default());
        let Some(place) = self.places.get_mut(&viewer) else { return taken };
        let (end, mut room) = (place.end.unwrap_or(end), limit);
        for (printed, size) in self.printed.range((place.next - self.first) as usize..) {
            if room == 0 || place.next >= end {
                break;
            }
            room = room.saturating_sub(*size);
            taken.printed.push(Arc::clone(printed));
            place.next += 1;
        }
        taken.has_bell = mem::take(&mut place.has_bell);
        taken.has_more = place.next < end;
        if !taken.printed.is_empty() {
            taken.dropped_lines = mem::take(&mut place.dropped_lines);
            self.drop_taken();
        }
        taken
    }

    fn drop_taken(&mut self) {
        let slowest = self.places.values().map(|place| place.next).min().unwrap_or(self.end());
        while self.first < slowest && self.pop().is_some() {}
    }
}

/// The part of an [`Update`] that happens once: printed lines and the bell.
#[derive(Debug, Default)]
pub struct Happenings {
    dropped_lines: usize,
    printed: Vec<Arc<Printed>>,
    has_bell: bool,
    has_more: bool,
}

impl Happenings {
    /// Whether more lines wait for the next update.
    pub fn has_more(&self) -> bool {
        self.has_more
    }

    /// Does the same on a viewer.
    ///
    /// # Errors
    ///
    /// The viewer is closed, or takes no more lines.
    pub fn replay(&self, viewer: &mut OutputView<'_>) -> Result<()> {
        if self.has_bell {
            viewer.alert(false);
        }
        if self.dropped_lines > 0 {
            let count = self.dropped_lines;
            viewer.print_above(&format!("[{count} earlier lines were dropped]").into())?;
        }
        self.printed.iter().try_for_each(|printed| match &**printed {
            Printed::Lines(text) => viewer.print_above(text),
            Printed::Streamed(text) => viewer.write_above(text),
            Printed::Rows(rows, plain) => viewer.print_rows_above(rows, plain),
            Printed::Logged(bytes) => Ok(_ = viewer.log(bytes)),
            Printed::Erased => viewer.replace_history(&Text::new()),
        })
    }
}

/// The title and the changed entries of the palette.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TitleAndPalette {
    pub(crate) title: Option<String>,
    pub(crate) palette: BTreeMap<u8, [u8; 3]>,
}

impl TitleAndPalette {
    /// The title alone, for a terminal whose colours are fixed.
    #[must_use]
    pub fn without_palette(self) -> Self {
        Self { palette: BTreeMap::new(), ..self }
    }
}

/// A terminal's modes, as far as its viewers follow them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SharedModes {
    /// The settings that are plain values.
    pub settings: Settings,
    /// The input mode.
    pub input_mode: InputMode,
    /// The control characters that arrive as keys.
    pub bound: BoundKeys,
    /// The title and the palette.
    pub title_and_palette: TitleAndPalette,
}

/// All that a viewer needs to catch up.
#[derive(Debug)]
pub struct Update {
    /// The [revision](ShareView::revision) that it brings the viewer to.
    pub revision: u64,
    /// The wanted screen.
    pub picture: Picture,
    /// Where on the terminal that is.
    pub screen_mode: ScreenMode,
    /// The other modes.
    pub modes: SharedModes,
    /// Printed lines and the bell.
    pub happenings: Happenings,
}

/// The session as its viewers see it, from [`Session::share`](crate::Session::share).
#[derive(Debug)]
pub struct ShareView<'a> {
    scene: &'a mut Scene,
    inbound: &'a mut Inbound,
    settings: &'a Settings,
}

impl<'a> ShareView<'a> {
    pub(crate) fn new(
        scene: &'a mut Scene,
        inbound: &'a mut Inbound,
        settings: &'a Settings,
    ) -> Self {
        Self { scene, inbound, settings }
    }

    /// Adds a viewer, which gets the lines that are printed from now on.
    pub fn add_viewer(&mut self) -> ViewerId {
        let feed = self.scene.feed_slot().get_or_insert_default();
        let id = ViewerId(feed.places.last_key_value().map_or(0, |(last, _)| last.0 + 1));
        feed.places.insert(id, Place { next: feed.end(), ..Place::default() });
        id
    }

    /// Gives a viewer no lines but those that wait for it already.
    pub fn end_lines(&mut self, viewer: ViewerId) {
        if let Some(feed) = self.scene.feed_slot() {
            let end = feed.end();
            feed.places.entry(viewer).and_modify(|place| _ = place.end.get_or_insert(end));
        }
    }

    /// Frees what waits for a viewer. Its id must not be used again.
    pub fn remove_viewer(&mut self, viewer: ViewerId) {
        self.scene.feed_slot().take_if(|feed| {
            feed.places.remove(&viewer);
            feed.drop_taken();
            feed.places.is_empty()
        });
    }

    /// Changes whenever an update may differ from the last. It is `None` while the application is
    /// in the middle of a change that must be seen whole.
    pub fn revision(&self) -> Option<u64> {
        self.scene.revision()
    }

    /// The modes that viewers follow.
    pub fn modes(&self) -> SharedModes {
        SharedModes {
            settings: *self.settings,
            input_mode: self.inbound.mode(),
            bound: self.inbound.line().bound,
            title_and_palette: self.scene.title_and_palette(),
        }
    }

    /// The newest state, if there is a [revision](Self::revision). With `takes_lines`, it also has
    /// the next 64 KiB or so of printed lines.
    pub fn take_update(&mut self, viewer: ViewerId, takes_lines: bool) -> Option<Update> {
        let revision = self.revision()?;
        let limit = if takes_lines { MAX_UPDATE_SIZE } else { 0 };
        Some(Update {
            revision,
            happenings: self.scene.feed_slot().as_mut()?.take(viewer, limit),
            picture: self.scene.picture(),
            screen_mode: self.scene.layout().mode(),
            modes: self.modes(),
        })
    }

    /// Whether viewers should hand over input now. They wait for the queue to be empty, so they can
    /// never fill it and keep the terminal itself from being read.
    pub fn wants_input(&self) -> bool {
        !self.inbound.is_waiting()
    }

    /// Queues what the user of a viewer has done.
    pub fn push_input(&mut self, event: Event, now: std::time::Instant) {
        self.inbound.push_decoded(event, now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_viewer_loses_only_its_own_oldest_lines_and_memory_is_bounded() {
        let mut feed = Feed::default();
        let [fast, slow] = [0, 1].map(ViewerId);
        for id in [fast, slow] {
            feed.places.insert(id, Place::default());
        }
        let line = Text::from("x".repeat(100_000));
        for _ in 0..500 {
            feed.push(Printed::Lines(line.clone()));
            let taken = feed.take(fast, MAX_UPDATE_SIZE);
            assert_eq!((taken.printed.len(), taken.dropped_lines, taken.has_more), (1, 0, false));
            assert!(feed.size <= MAX_FEED_SIZE);
        }
        let taken = feed.take(slow, usize::MAX);
        assert!(taken.dropped_lines > 300);
        assert_eq!(taken.dropped_lines + taken.printed.len(), 500);
        assert_eq!((feed.size, feed.printed.len()), (0, 0));
    }
}
