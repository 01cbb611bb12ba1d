use std::sync::Arc;

use ttyflow_geometry::{Position, Rect, Size};
use ttyflow_image::{Fit, Fitted, Image, ImageError};

use super::Canvas;
use super::editor::Editor;
use crate::storage::{Interner, PackedCell};
use crate::tile::Tile;
use crate::{Cell, Style};

/// Images. They need the `images` feature.
impl Canvas {
    /// The most bytes of pixels that [`put_image`](Self::put_image) lets a canvas hold.
    pub const MAX_IMAGE_BYTES: usize = 512 << 20;

    /// Fills `area` with an image, as large as fits with its proportions kept.
    ///
    /// The image becomes the cells of the area, so it is clipped, covered, scrolled and erased as
    /// text is. Its cells read back as spaces. The window's background colour shows beside it and
    /// through it. No pixel is read here, so this takes no longer than writing text.
    ///
    /// Each pixel of the screen is the mean of the part of the image that it covers. In sixel and
    /// half blocks, a translucent pixel is blended with its cell's background. The canvas lets go
    /// of an erased image once 8 MiB of others have been drawn.
    ///
    /// ```
    /// # use ttyflow_screen::{Canvas, Image, Rect};
    /// let image = Image::from_rgb(2, 1, [255, 0, 0, 0, 0, 255])?;
    /// let mut canvas = Canvas::new((24, 80))?;
    /// canvas.put_image(Rect::new((2, 4), (10, 20)), &image)?;
    /// assert_eq!(canvas.cell_at((2, 4))?.image(), Some(&image));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The canvas would hold more than [`MAX_IMAGE_BYTES`](Self::MAX_IMAGE_BYTES) of images. It is
    /// left as it was.
    pub fn put_image(&mut self, area: impl Into<Rect>, image: &Image) -> Result<(), ImageError> {
        self.put_image_with(area, image, Fit::Contain)
    }

    /// Like [`put_image`](Self::put_image), with a choice of how the image is scaled.
    ///
    /// An area of more than 4096 rows or columns is cut to that.
    ///
    /// # Errors
    ///
    /// As for [`put_image`](Self::put_image).
    pub fn put_image_with(
        &mut self,
        area: impl Into<Rect>,
        image: &Image,
        fit: Fit,
    ) -> Result<(), ImageError> {
        let area = area.into();
        let corner = Cell::from_image(image, area.size(), fit, Position::ORIGIN);
        let area = Rect::new(area.position(), area.size().limited_to(LARGEST_AREA));
        let area = area.intersection(self.size().into());
        if area.size().is_empty() {
            return Ok(());
        }
        self.edit(|editor| editor.put_image(area, image, &corner)).unwrap_or(Ok(()))
    }
}

const LARGEST_AREA: Size = Size::new(Tile::MAX_SIDE, Tile::MAX_SIDE);

impl Editor<'_> {
    fn put_image(&mut self, area: Rect, image: &Image, corner: &Cell) -> Result<(), ImageError> {
        if !self.has_room_for(image) {
            return Err(ImageError::WindowFull { limit: Canvas::MAX_IMAGE_BYTES });
        }
        let pen = self.state.style.over(self.state.background.style).pen;
        let index = self.cell_buffer.interner.pack(corner).interned_index().unwrap_or_default();
        let cols = usize::from(area.left())..usize::from(area.right());
        for row in 0..area.size().rows() {
            let cells = self.overwrite((area.top() + row).into(), cols.clone());
            for (cell, col) in cells.iter_mut().zip(0..) {
                *cell = PackedCell::interned(index, false, Tile::pen(Position::new(row, col), pen));
            }
        }
        Ok(())
    }

    fn has_room_for(&mut self, image: &Image) -> bool {
        let fits = |it: &Interner| it.images().bytes_with(image) <= Canvas::MAX_IMAGE_BYTES;
        if !fits(&self.cell_buffer.interner) {
            // That counted images that have been erased.
            self.cell_buffer.collect();
            self.tidy();
        }
        fits(&self.cell_buffer.interner)
    }
}

/// Images. They need the `images` feature.
impl Cell {
    /// The cell at `tile` of an image that is fitted to an area of `size`.
    ///
    /// This is for drawing only part of an image, with [`Canvas::put_cells`]. Of a style, only the
    /// background colour has any effect on such a cell. Outside the area it is a plain space.
    pub fn from_image(
        image: &Image,
        size: impl Into<Size>,
        fit: Fit,
        tile: impl Into<Position>,
    ) -> Self {
        let size = size.into().limited_to(LARGEST_AREA);
        let at = tile.into();
        let fitted = Arc::new(Fitted { image: image.clone(), size, fit });
        Self { tile: size.contains(at).then_some(Tile { fitted, at }), ..Style::new().into() }
    }

    /// The image that this cell is part of.
    pub fn image(&self) -> Option<&Image> {
        self.tile.as_ref().map(|tile| &tile.fitted.image)
    }
}
