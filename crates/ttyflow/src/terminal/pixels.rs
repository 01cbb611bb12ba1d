use std::time::Duration;

use ttyflow_screen::PixelSize;
use ttyflow_session::Query;

use super::Terminal;
use super::query::within;
use crate::{Error, Result};

/// Sizes in pixels.
impl Terminal {
    /// The size of one cell, if it is known without asking.
    ///
    /// Most ttys and SSH clients tell it, as does the web page. For the rest, see
    /// [`query_cell_size`](Self::query_cell_size). It changes with the font.
    ///
    /// ```
    /// # fn app(terminal: ttyflow::Terminal) {
    /// // A plot of 40 columns, with one sample for each pixel.
    /// let samples = 40 * terminal.cell_size().map_or(8, |cell| cell.width());
    /// # }
    /// ```
    pub fn cell_size(&self) -> Option<PixelSize> {
        self.shared().lock().queries().cell_size()
    }

    /// The size of all the cells that [`size`](Self::size) counts, if that of a cell is known.
    pub fn pixel_size(&self) -> Option<PixelSize> {
        let cell = self.cell_size()?;
        let size = self.size();
        let width = cell.width() * u32::from(size.cols());
        Some(PixelSize::new(width, cell.height() * u32::from(size.rows())))
    }

    /// The size of one cell. If it is not known, the terminal is asked (`CSI 16 t`, then `CSI 14 t`).
    ///
    /// # Errors
    ///
    /// As for [`query_cursor`](Self::query_cursor).
    pub async fn query_cell_size(&self, timeout: Duration) -> Result<PixelSize> {
        let ask = async {
            for query in [Query::CellSize, Query::WindowSize] {
                if self.cell_size().is_none() {
                    self.query(query, timeout).await?;
                }
            }
            self.cell_size()
                .ok_or_else(|| Error::unsupported("the terminal does not report pixels"))
        };
        within(timeout, ask).await
    }
}
