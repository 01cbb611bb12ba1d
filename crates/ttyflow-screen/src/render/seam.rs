//! Where the full rows of a line that is still growing end, and its rest begins.

use crate::Text;

/// The end of the rows of a line that have been printed, from
/// [`Printer::find_seam`](super::Printer::find_seam). Its offsets are bytes of that line.
///
/// Those rows are never erased, since a resize that has yet to be heard of would change how many
/// they are. They end in a newline, so that a terminal does not rewrap them together with what is
/// drawn below. To go on, their last cell is written again, and the terminal wraps from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seam {
    /// The width of the terminal.
    pub(super) cols: usize,
    /// Where the last cell starts. If a wide character left that cell empty, this is `end`.
    pub(super) last_cell: usize,
    /// The column at which it starts.
    pub(super) col: usize,
    /// The columns of the line before it, from which tab stops are counted.
    pub(super) width: usize,
    pub(super) end: usize,
    pub(super) restart: usize,
}

impl Seam {
    /// Where the text that has not been printed starts.
    pub fn end(self) -> usize {
        self.end
    }

    /// Where the line should start again if it cannot be joined to its rows: at the start of the
    /// word that the last of them cut, so that the word is seen whole.
    pub fn restart(self) -> usize {
        self.restart
    }

    /// Whether it was found for a terminal of this width.
    pub fn fits(self, cols: u16) -> bool {
        self.cols == usize::from(cols)
    }

    /// Drops the start of `line` that is no longer needed, and returns the seam in what is left.
    #[must_use]
    pub fn trim(self, line: &mut Text) -> Self {
        let start = self.last_cell.min(self.restart);
        *line = line.slice(start..line.as_str().len());
        let [last_cell, end, restart] =
            [self.last_cell, self.end, self.restart].map(|it| it - start);
        Self { last_cell, end, restart, ..self }
    }
}

/// The start of the word that `end` cuts, or `end` if it cuts none that is short enough to repeat.
pub(super) fn word_start(line: &str, end: usize) -> usize {
    const LONGEST_REPEAT: usize = 32;
    let start = line[..end].rfind(' ').map(|space| space + 1);
    start
        .filter(|start| end - start <= LONGEST_REPEAT && !line[end..].starts_with(' '))
        .unwrap_or(end)
}
