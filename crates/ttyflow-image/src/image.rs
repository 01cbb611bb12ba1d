use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use ttyflow_geometry::PixelSize;

use crate::ImageError;

/// A rectangle of pixels, which never changes. Clones share the pixels.
///
/// An image is equal only to its clones. Keep it from frame to frame, and it is sent only once.
///
/// ```
/// # use ttyflow_image::Image;
/// let red_and_blue = Image::from_rgb(2, 1, [255, 0, 0, 0, 0, 255])?;
/// assert_eq!(red_and_blue.pixel(1, 0), Some([0, 0, 255, 255]));
/// # Ok::<(), ttyflow_image::ImageError>(())
/// ```
#[derive(Clone)]
pub struct Image(Arc<Inner>);

struct Inner {
    /// Unlike an address, it is never used again for another image.
    id: u64,
    size: PixelSize,
    channels: usize,
    bytes: Vec<u8>,
}

/// Tells whether any clone of an image is left, without keeping its pixels.
#[derive(Clone, Debug)]
pub struct WeakImage(Weak<Inner>);

impl WeakImage {
    /// Watches `image`.
    pub fn new(image: &Image) -> Self {
        Self(Arc::downgrade(&image.0))
    }

    /// Whether the image can still be drawn.
    pub fn is_alive(&self) -> bool {
        self.0.strong_count() > 0
    }
}

impl Image {
    /// The most pixels that an image can have, which is a little more than an 8K screen.
    pub const MAX_PIXELS: usize = 1 << 25;

    /// An image from three bytes for each pixel: red, green and blue, row by row from the top left.
    ///
    /// A `Vec` is taken as it is, with no copy.
    ///
    /// # Errors
    ///
    /// A side is zero, there are more than [`MAX_PIXELS`](Self::MAX_PIXELS), or the number of bytes
    /// does not match the size.
    pub fn from_rgb(
        width: u32,
        height: u32,
        bytes: impl Into<Vec<u8>>,
    ) -> Result<Self, ImageError> {
        Self::new(PixelSize::new(width, height), 3, bytes.into())
    }

    /// An image with red, green, blue and alpha, from 0 for transparent to 255 for opaque. The
    /// colours are not premultiplied.
    ///
    /// # Errors
    ///
    /// As for [`from_rgb`](Self::from_rgb).
    pub fn from_rgba(
        width: u32,
        height: u32,
        bytes: impl Into<Vec<u8>>,
    ) -> Result<Self, ImageError> {
        Self::new(PixelSize::new(width, height), 4, bytes.into())
    }

    /// The width and height.
    pub fn size(&self) -> PixelSize {
        self.0.size
    }

    /// The red, green, blue and alpha of one pixel, or `None` outside the image.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        let is_inside = x < self.size().width() && y < self.size().height();
        is_inside.then(|| self.pixel_at(x as usize, y as usize))
    }

    /// The memory that its pixels take, in bytes.
    pub fn byte_count(&self) -> usize {
        self.0.bytes.len()
    }

    /// The number of pixels in `size`, if an image can have that many.
    pub(crate) fn check_size(size: PixelSize) -> Result<usize, ImageError> {
        match u64::from(size.width()) * u64::from(size.height()) {
            0 => Err(ImageError::Empty),
            pixels if pixels <= Self::MAX_PIXELS as u64 => Ok(pixels as usize),
            _ => Err(ImageError::TooLarge { size, limit: Self::MAX_PIXELS }),
        }
    }

    pub(crate) fn new(
        size: PixelSize,
        channels: usize,
        bytes: Vec<u8>,
    ) -> Result<Self, ImageError> {
        static LAST_ID: AtomicU64 = AtomicU64::new(0);

        let expected = Self::check_size(size)? * channels;
        if bytes.len() != expected {
            return Err(ImageError::WrongLength { size, expected, found: bytes.len() });
        }
        let id = LAST_ID.fetch_add(1, Ordering::Relaxed);
        Ok(Self(Arc::new(Inner { id, size, channels, bytes })))
    }

    pub(crate) fn id(&self) -> u64 {
        self.0.id
    }

    pub(crate) fn has_alpha(&self) -> bool {
        self.0.channels == 4
    }

    #[inline]
    pub(crate) fn row(&self, y: usize) -> &[u8] {
        let stride = self.size().width() as usize * self.0.channels;
        &self.0.bytes[y * stride..][..stride]
    }

    #[inline]
    pub(crate) fn pixel_at(&self, x: usize, y: usize) -> [u8; 4] {
        let bytes = &self.row(y)[x * self.0.channels..];
        [bytes[0], bytes[1], bytes[2], if self.has_alpha() { bytes[3] } else { u8::MAX }]
    }
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Image {}

impl Hash for Image {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id().hash(state);
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Image").field("size", &self.size()).finish_non_exhaustive()
    }
}
