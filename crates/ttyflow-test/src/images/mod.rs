//! Adds to the emulator the protocols for images, which it lacks.
//!
//! Only the mean colour of each cell is kept. Sixel and iTerm2's images are stamped into the
//! emulator's cells, so that they scroll and are erased as on a terminal.

mod scanner;
mod snapshot;

use std::collections::{BTreeMap, HashMap};

use ttyflow::{Color, Fit, Image, PixelSize, Position, Rect, Size};
use ttyflow_image::{Fitted, iterm2, kitty, sixel};

use self::scanner::Scanner;

/// The size of a cell on a terminal that has a protocol for images.
const CELL: PixelSize = PixelSize::new(10, 20);

/// Stands in a cell that has been painted. Its foreground is the colour there.
pub(crate) const PAINTED: char = '\u{10eeed}';

/// A way in which a terminal can be sent images. See [`Setup::images`](crate::Setup::images).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageProtocol {
    /// kitty's protocol with placeholder characters, as in kitty and Ghostty.
    KittyPlaceholders,
    /// kitty's protocol with no placeholders, as in Konsole.
    KittyPlacements,
    /// Sixel, as in foot and xterm.
    Sixel,
    /// iTerm2's inline images.
    Iterm2,
}

/// What the emulator does for this module.
pub(crate) trait Host {
    /// Returns the answers to any queries among `bytes`.
    fn pass(&mut self, bytes: &[u8]) -> String;
    fn cursor(&self) -> Position;
    /// Puts [`PAINTED`] in a cell, if there is one.
    fn paint(&mut self, at: Position, color: Color);
}

/// The colour of each cell of an image, unless it is transparent.
struct Mosaic {
    size: Size,
    colors: Vec<Option<Color>>,
}

impl Mosaic {
    /// `size` is by default what the image covers, unscaled.
    fn new(image: Image, size: Option<Size>) -> Self {
        let rows = image.size().height().div_ceil(CELL.height());
        let cols = image.size().width().div_ceil(CELL.width());
        let size =
            size.filter(|size| !size.is_empty()).unwrap_or(Size::new(rows as u16, cols as u16));
        let size = Size::new(size.rows().clamp(1, 1024), size.cols().clamp(1, 1024));
        let bitmap =
            Fitted { image, size, fit: Fit::Stretch }.scale(PixelSize::new(1, 1), size.into());
        let color = |&[red, green, blue, alpha]: &[u8; 4]| {
            (alpha > 0).then_some(Color::Rgb(red, green, blue))
        };
        Self { size, colors: bitmap.pixels.iter().map(color).collect() }
    }

    fn color(&self, at: Position) -> Option<Color> {
        let index = usize::from(at.row()) * usize::from(self.size.cols()) + usize::from(at.col());
        self.size.contains(at).then(|| self.colors[index])?
    }
}

fn positions(size: Size) -> impl Iterator<Item = Position> {
    (0..size.rows()).flat_map(move |row| (0..size.cols()).map(move |col| Position::new(row, col)))
}

pub(crate) struct ImageEmulator {
    protocol: ImageProtocol,
    scanner: Scanner,
    reader: kitty::Reader,
    stored: HashMap<u32, Mosaic>,
    /// By the ids of the image and of the placement: which cells of it, and where they are.
    placements: BTreeMap<(u32, u32), (Rect, Position)>,
}

impl ImageEmulator {
    pub(crate) fn new(protocol: ImageProtocol) -> Self {
        Self {
            protocol,
            scanner: Scanner::default(),
            reader: kitty::Reader::default(),
            stored: HashMap::new(),
            placements: BTreeMap::new(),
        }
    }

    /// Returns the answers to any queries among `bytes`.
    pub(crate) fn feed(&mut self, bytes: &[u8], host: &mut impl Host) -> String {
        let mut answers = String::new();
        let mut scanner = std::mem::take(&mut self.scanner);
        scanner.scan(bytes, |sequence| match self.take(sequence, host) {
            Some(answer) => answers += answer,
            None => answers += &host.pass(sequence),
        });
        self.scanner = scanner;
        answers
    }

    /// The answer to a sequence that is for this module, which may be empty.
    fn take(&mut self, sequence: &[u8], host: &mut impl Host) -> Option<&'static str> {
        use ImageProtocol::{Iterm2, KittyPlaceholders, KittyPlacements, Sixel};
        Some(match (self.protocol, sequence) {
            (Sixel, b"\x1b[c") => "\x1b[?62;4c",
            (_, b"\x1b[>c") => "\x1b[>1;4000;0c",
            (KittyPlaceholders, b"\x1b[>q") => "\x1bP>|kitty(0.28.0)\x1b\\",
            (Iterm2, b"\x1b[>q") => "\x1bP>|WezTerm 20240203\x1b\\",
            (_, b"\x1b[>q") => "\x1bP>|ttyflow-test\x1b\\",
            (_, b"\x1b[16t") => "\x1b[6;20;10t",
            // The images here would run ahead of cells that are held back.
            (_, b"\x1b[?2026h") => "",
            (_, b"\x1b[2J") => {
                self.placements.clear();
                return None;
            }
            (Sixel, [0x1b, b'P', text @ .., 0x1b, b'\\']) => {
                paint(&Mosaic::new(sixel::decode(text)?, None), host)
            }
            (Iterm2, [0x1b, b']', text @ .., 0x07] | [0x1b, b']', text @ .., 0x1b, b'\\']) => {
                let (image, size) = iterm2::decode(text)?;
                paint(&Mosaic::new(image, size), host)
            }
            (KittyPlaceholders | KittyPlacements, [0x1b, b'_', text @ .., 0x1b, b'\\']) => {
                self.reader.read(text).map_or("", |command| self.obey(command, host.cursor()))
            }
            _ => return None,
        })
    }

    fn obey(&mut self, command: kitty::GraphicsCommand, cursor: Position) -> &'static str {
        let (id, placement, cells) = (command.number('i'), command.number('p'), command.cells());
        match (command.text('a'), command.text('d')) {
            (Some("q"), _) if id == 31 => return "\x1b_Gi=31;OK\x1b\\",
            (Some("t" | "T"), _) => {
                self.stored
                    .extend(command.into_image().map(|it| (id, Mosaic::new(it, Some(cells)))));
            }
            (Some("p"), _) => {
                let row = command.number('y') / CELL.height();
                let col = command.number('x') / CELL.width();
                let part = Rect::new((row as u16, col as u16), cells);
                self.placements.insert((id, placement), (part, cursor));
            }
            (Some("d"), Some("i")) => _ = self.placements.remove(&(id, placement)),
            (Some("d"), Some("I")) => {
                self.stored.remove(&id);
                self.placements.retain(|&(image, _), _| image != id);
            }
            _ => {}
        }
        ""
    }
}

/// The cursor ends on the row below, as on the terminals that go furthest, which may scroll.
fn paint(mosaic: &Mosaic, host: &mut impl Host) -> &'static str {
    for row in 0..mosaic.size.rows() {
        for col in 0..mosaic.size.cols() {
            if let Some(color) = mosaic.color(Position::new(row, col)) {
                host.paint(host.cursor().offset(Position::new(0, col)), color);
            }
        }
        host.pass(b"\x1bD");
    }
    ""
}
