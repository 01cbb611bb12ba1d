//! What the application wants the terminal to show. It lives as long as the terminal.

use std::collections::BTreeMap;
use std::mem;

use ttyflow_screen::{LayerId, Picture, Screen, Size};

use super::layout::Layout;
use crate::error::Result;
use crate::settings::{Edge, ScreenMode};
use crate::share::{Feed, Printed, TitleAndPalette};

/// The wanted screen, its layout and its title, from [`Session::scene`](crate::Session::scene).
#[derive(Debug)]
pub struct Scene {
    screen: Screen,
    layout: Layout,
    /// Whether the screen has the layout's size. It is resized only when it is used, so that a
    /// storm of resizes costs next to nothing.
    is_fitted: bool,
    /// Whether the next frame holds windows that must be seen together.
    is_atomic: bool,
    /// How many updates are under way. No frame starts during one.
    updates: usize,
    stamps: u64,
    /// Whether the next commit repaints the screen.
    repaints_on_commit: bool,
    decorations: Decorations,
    /// Counts the times that something may have changed which viewers follow.
    changes: u64,
    feed: Option<Box<Feed>>,
}

/// The wanted modes that are too large to compare on every poll.
#[derive(Debug, Default)]
pub(super) struct Decorations {
    title: Option<String>,
    palette: BTreeMap<u8, [u8; 3]>,
    /// Counts the changes. Zero is the terminal as it was found.
    revision: u32,
}

impl Scene {
    pub(super) fn new(layout: Layout) -> Self {
        let mut screen = Screen::new(layout.screen_size());
        screen.repaint();
        let decorations = Decorations::default();
        Self {
            screen,
            layout,
            is_fitted: true,
            is_atomic: false,
            updates: 0,
            stamps: 0,
            repaints_on_commit: false,
            decorations,
            changes: 0,
            feed: None,
        }
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The wanted screen, at its present size, for changes that show nothing which is staged.
    #[inline]
    pub fn screen(&mut self) -> &mut Screen {
        self.note_change();
        self.fitted_screen()
    }

    /// What the wanted screen shows.
    pub fn picture(&mut self) -> Picture {
        self.fitted_screen().to_picture()
    }

    #[inline]
    fn fitted_screen(&mut self) -> &mut Screen {
        if !mem::replace(&mut self.is_fitted, true) {
            self.layout.fit(&mut self.screen);
        }
        &mut self.screen
    }

    #[inline]
    pub(super) fn needs_frame(&self) -> bool {
        !self.is_fitted || self.screen.needs_frame()
    }

    #[inline]
    pub(crate) fn expect_echo(&mut self) {
        self.screen.expect_echo();
    }

    pub(super) fn may_have_images(&self) -> bool {
        self.screen.may_have_images()
    }

    pub(super) fn has_echo(&self) -> bool {
        self.screen.has_echo()
    }

    pub(super) fn set_cursor_hidden(&mut self, is_hidden: bool) {
        self.screen.set_cursor_hidden(is_hidden);
    }

    /// Shows what is staged, and then whatever `paint` adds.
    pub fn commit(&mut self, paint: impl FnOnce(&mut Screen)) {
        if mem::take(&mut self.repaints_on_commit) {
            self.screen().repaint();
        }
        let mut has_staged = false;
        self.screen().refresh(|screen| {
            has_staged = screen.commit();
            paint(screen);
        });
        self.is_atomic |= has_staged;
    }

    /// A number above zero and above all that came before, to tell which window was painted last.
    #[inline]
    pub fn next_stamp(&mut self) -> u64 {
        self.stamps += 1;
        self.stamps
    }

    /// Keeps any frame from starting until [`end_update`](Self::end_update). The calls nest.
    pub fn begin_update(&mut self) {
        self.updates += 1;
    }

    /// Lets what has changed since [`begin_update`](Self::begin_update) go, in one frame.
    pub fn end_update(&mut self) {
        self.updates = self.updates.saturating_sub(1);
        self.keep_together();
    }

    #[inline]
    pub(super) fn is_updating(&self) -> bool {
        self.updates > 0
    }

    /// Whether the next [`commit`](Self::commit) repaints the screen.
    pub fn set_repaint_on_commit(&mut self, on: bool) {
        self.repaints_on_commit = on;
    }

    /// Keeps the next frame from being broken off or sent in parts.
    pub fn keep_together(&mut self) {
        self.is_atomic = true;
    }

    pub(super) fn take_atomic(&mut self) -> bool {
        mem::take(&mut self.is_atomic)
    }

    /// Returns whether that is a change.
    pub(super) fn resize(&mut self, size: Size) -> bool {
        let is_changed = self.layout.resize(size);
        self.is_fitted &= !is_changed;
        is_changed
    }

    pub(super) fn set_mode(&mut self, mode: ScreenMode) {
        self.layout.set_mode(mode);
        self.is_fitted = false;
    }

    /// Takes a row from the screen, and returns the layer for it.
    ///
    /// # Errors
    ///
    /// 64 rows are reserved already.
    pub fn reserve_row(&mut self, edge: Edge) -> Result<LayerId> {
        self.layout.check_reservable()?;
        let layer = self.screen.add_layer();
        self.screen.lower_layer(layer);
        self.layout.reserve(edge, layer);
        self.is_fitted = false;
        Ok(layer)
    }

    /// Removes a layer. A reserved row goes back to the windows.
    pub fn remove_layer(&mut self, layer: LayerId) {
        self.screen().remove_layer(layer);
        if self.layout.unreserve(layer) {
            self.is_fitted = false;
        }
    }

    #[inline]
    pub(super) fn decorations(&self) -> &Decorations {
        &self.decorations
    }

    /// Sets the title of the terminal's window. Controls are left out, since one could end the
    /// title and begin a command.
    pub fn set_title(&mut self, title: &str) {
        let kept = title.chars().filter(|c| !c.is_control()).take(Decorations::MAX_TITLE);
        self.decorations.title = Some(kept.collect());
        self.decorations.revise();
    }

    /// The title that has been set.
    pub fn title(&self) -> Option<&str> {
        self.decorations.title()
    }

    /// Goes back to an earlier [`title`](Self::title), or with `None` to the terminal's own.
    pub fn restore_title(&mut self, title: Option<String>) {
        if self.decorations.title != title {
            self.decorations.title = title;
            self.decorations.revise();
        }
    }

    /// Changes an entry of the palette.
    pub fn set_palette_color(&mut self, index: u8, rgb: [u8; 3]) {
        self.decorations.palette.insert(index, rgb);
        self.decorations.revise();
    }
}

/// Viewers.
impl Scene {
    #[inline]
    pub(crate) fn note_change(&mut self) {
        self.changes += 1;
    }

    /// See [`ShareView::revision`](crate::ShareView::revision).
    #[inline]
    pub(crate) fn revision(&self) -> Option<u64> {
        let others = u64::from(self.layout.revision()) + u64::from(self.decorations.revision);
        (!self.is_updating()).then_some(self.changes + others)
    }

    #[inline]
    pub(crate) fn has_viewers(&self) -> bool {
        self.feed.is_some()
    }

    pub(crate) fn feed_slot(&mut self) -> &mut Option<Box<Feed>> {
        &mut self.feed
    }

    /// Keeps a copy of what has been printed, if there are viewers.
    #[inline]
    pub(super) fn share_printed(&mut self, printed: impl FnOnce() -> Printed) {
        if let Some(feed) = &mut self.feed {
            feed.push(printed());
            self.note_change();
        }
    }

    pub(super) fn share_bell(&mut self) {
        self.feed.iter_mut().for_each(|feed| feed.ring_bell());
        self.note_change();
    }

    pub(crate) fn title_and_palette(&self) -> TitleAndPalette {
        let Decorations { title, palette, .. } = &self.decorations;
        TitleAndPalette { title: title.clone(), palette: palette.clone() }
    }

    /// Replaces the title and every change to the palette.
    pub fn set_title_and_palette(&mut self, new: TitleAndPalette) {
        let Decorations { title, palette, .. } = &mut self.decorations;
        if (&new.title, &new.palette) != (title, palette) {
            (*title, *palette) = (new.title, new.palette);
            self.decorations.revise();
        }
    }
}

impl Decorations {
    /// No terminal is sent more bytes of a title than this many characters take.
    const MAX_TITLE: usize = 256;

    pub(super) fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    pub(super) fn palette(&self) -> &BTreeMap<u8, [u8; 3]> {
        &self.palette
    }

    #[inline]
    pub(super) fn revision(&self) -> u32 {
        self.revision
    }

    fn revise(&mut self) {
        self.revision = self.revision.checked_add(1).unwrap_or(1);
    }
}
