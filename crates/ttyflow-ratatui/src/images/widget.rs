//! The widget, and how its cells lead the backend back to the image.
//!
//! A ratatui cell can hold only text and colours. So the widget leaves the image in a table of the
//! thread's, and writes in each cell the key to it and which part it shows. ratatui then clips,
//! covers and compares those cells like any others.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};
use ratatui::widgets::Widget;
use ttyflow::{Canvas, Fit, Image, Size};

/// A blank that is not a space. Variation selectors, which take no room, follow it as the key.
const MARKER: char = '\u{2800}';
const FIRST_SELECTOR: u32 = 0xe0100;
const SELECTORS: u64 = 240;
/// With so many, the symbol still fits in a cell with no allocation.
const KEY_LENGTH: u32 = 5;

/// Rows and columns each have half of a colour's bits.
const MAX_SIDE: u16 = 1 << 12;

/// The table is emptied at this size, or at as many bytes as a canvas can hold, in case no backend
/// of ours ever reads it.
const MAX_IMAGES: usize = 16 * 1024;

thread_local! {
    static RENDERED: RefCell<Rendered> = RefCell::default();
}

/// What has been rendered for the frame that this thread is drawing.
#[derive(Default)]
struct Rendered {
    by_symbol: HashMap<String, (Image, Size, Fit)>,
    bytes: usize,
}

impl Rendered {
    fn insert(&mut self, symbol: String, entry: (Image, Size, Fit)) {
        if self.by_symbol.len() == MAX_IMAGES || self.bytes > Canvas::MAX_IMAGE_BYTES {
            self.clear();
        }
        let bytes = entry.0.byte_count();
        if self.by_symbol.insert(symbol, entry).is_none() {
            self.bytes += bytes;
        }
    }

    fn clear(&mut self) {
        self.by_symbol.clear();
        self.bytes = 0;
    }
}

/// A widget that shows an [`Image`] on a [`TtyflowBackend`](crate::TtyflowBackend).
///
/// Other widgets can be drawn over it. On any other backend its area is blank.
///
/// ```
/// use ttyflow::{Fit, Image};
/// use ttyflow_ratatui::ImageWidget;
///
/// fn draw(frame: &mut ratatui::Frame, photo: &Image) {
///     frame.render_widget(ImageWidget::new(photo).fit(Fit::Cover), frame.area());
/// }
/// ```
///
/// # `ratatui-image`
///
/// The backend also decodes the escape sequences that `ratatui-image` puts in cells, inside `draw`,
/// and draws the pixels as any other image. Call its `Picker::from_query_stdio` before opening the
/// terminal, since that reads standard input itself. For a remote terminal, take
/// `Picker::halfblocks` and set its protocol to kitty, which is the cheapest to decode. Its shared
/// memory option is not supported. Its own limits stay: with sixel or iTerm2 a popup leaves a hole
/// until the picture is next drawn, and with kitty a change of the cells' colour removes the
/// picture.
#[derive(Clone, Debug)]
#[must_use]
pub struct ImageWidget {
    image: Image,
    fit: Fit,
}

impl ImageWidget {
    /// A widget that shows `image` as large as fits, with its proportions kept.
    pub fn new(image: &Image) -> Self {
        Self { image: image.clone(), fit: Fit::default() }
    }

    /// Sets how the image is scaled to the area.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }
}

impl Widget for ImageWidget {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        (&self).render(area, buffer);
    }
}

impl Widget for &ImageWidget {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let area =
            Rect { width: area.width.min(MAX_SIDE), height: area.height.min(MAX_SIDE), ..area };
        let entry = (self.image.clone(), Size::new(area.height, area.width), self.fit);
        let symbol = symbol_for(&entry);
        for at in area.intersection(buffer.area).positions() {
            let tile = u32::from(at.y - area.y) << 12 | u32::from(at.x - area.x);
            let cell = &mut buffer[at];
            cell.set_symbol(&symbol);
            cell.modifier = Modifier::empty();
            // With no underline this colour is not seen, even on text that is drawn here later.
            cell.underline_color = Color::from_u32(tile);
        }
        RENDERED.with_borrow_mut(|rendered| rendered.insert(symbol, entry));
    }
}

/// It is the same on every thread, and text cannot guess it.
fn symbol_for(entry: &(Image, Size, Fit)) -> String {
    static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    let key = HASHER.hash_one(entry);
    let digit =
        |place| char::from_u32(FIRST_SELECTOR + (key / SELECTORS.pow(place) % SELECTORS) as u32);
    [MARKER].into_iter().chain((0..KEY_LENGTH).filter_map(digit)).collect()
}

pub(super) fn may_be_key(symbol: &str) -> bool {
    symbol.strip_prefix(MARKER).is_some_and(|key| !key.is_empty())
}

/// The part of an image that the widget put in `cell`.
pub(super) fn tile_in(cell: &Cell) -> Option<ttyflow::Cell> {
    let Color::Rgb(red, green, blue) = cell.underline_color else { return None };
    let tile = u32::from_be_bytes([0, red, green, blue]);
    let tile = ((tile >> 12) as u16, tile as u16 % MAX_SIDE);
    RENDERED.with_borrow(|rendered| {
        let (image, size, fit) = rendered.by_symbol.get(cell.symbol())?;
        Some(ttyflow::Cell::from_image(image, *size, *fit, tile))
    })
}

/// Lets go of the images of a frame that has been drawn.
pub(super) fn end_frame() {
    RENDERED.with_borrow_mut(Rendered::clear);
}
