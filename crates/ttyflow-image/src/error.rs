use ttyflow_geometry::PixelSize;

/// Why an image could not be made or drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// The width or the height is zero.
    #[error("an image needs at least one pixel")]
    Empty,
    /// There are more pixels than [`Image::MAX_PIXELS`](crate::Image::MAX_PIXELS).
    #[error("an image of {size} is over the limit of {limit} pixels; scale it down first")]
    #[non_exhaustive]
    TooLarge {
        /// The size that was asked for.
        size: PixelSize,
        /// The most pixels that an image can have.
        limit: usize,
    },
    /// The number of bytes does not match the size.
    #[error("an image of {size} needs {expected} bytes, but {found} were given")]
    #[non_exhaustive]
    WrongLength {
        /// The size that was asked for.
        size: PixelSize,
        /// The bytes that it needs.
        expected: usize,
        /// The bytes that were given.
        found: usize,
    },
    /// The window holds too many bytes of images already.
    #[error("a window can hold {} MiB of images; erase some or scale them down", limit >> 20)]
    WindowFull {
        /// The most bytes that it can hold.
        limit: usize,
    },
}

impl From<ImageError> for std::io::Error {
    fn from(error: ImageError) -> Self {
        Self::other(error)
    }
}
