//! kitty's graphics protocol, in which the terminal stores an image and is then told where it goes.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
use ttyflow_geometry::{PixelSize, Position, Rect, Size};

use crate::Image;
use crate::png_file::decode_png;

/// The character that shows one cell of the image whose id is its foreground colour.
pub const PLACEHOLDER: char = '\u{10eeee}';

/// The bytes of one chunk, which the protocol limits to 4096 once they are in base64.
const CHUNK: usize = 3072;

/// A longer transmission is dropped. It allows the largest image, with no compression.
const LONGEST_TRANSMISSION: usize = 4 * Image::MAX_PIXELS;

/// The marks that number a placeholder's row and column, as runs: the first, and how many.
#[rustfmt::skip]
const DIACRITICS: [(u32, u8); 86] = [
    (0x0305, 1), (0x030d, 2), (0x0310, 1), (0x0312, 1), (0x033d, 3), (0x0346, 1), (0x034a, 3),
    (0x0350, 3), (0x0357, 1), (0x035b, 1), (0x0363, 13), (0x0483, 5), (0x0592, 4), (0x0597, 3),
    (0x059c, 6), (0x05a8, 2), (0x05ab, 2), (0x05af, 1), (0x05c4, 1), (0x0610, 8), (0x0657, 5),
    (0x065d, 2), (0x06d6, 7), (0x06df, 4), (0x06e4, 1), (0x06e7, 2), (0x06eb, 2), (0x0730, 1),
    (0x0732, 2), (0x0735, 2), (0x073a, 1), (0x073d, 1), (0x073f, 3), (0x0743, 1), (0x0745, 1),
    (0x0747, 1), (0x0749, 2), (0x07eb, 7), (0x07f3, 1), (0x0816, 4), (0x081b, 9), (0x0825, 3),
    (0x0829, 5), (0x0951, 1), (0x0953, 2), (0x0f82, 2), (0x0f86, 2), (0x135d, 3), (0x17dd, 1),
    (0x193a, 1), (0x1a17, 1), (0x1a75, 8), (0x1b6b, 1), (0x1b6d, 7), (0x1cd0, 3), (0x1cda, 2),
    (0x1ce0, 1), (0x1dc0, 2), (0x1dc3, 7), (0x1dcb, 2), (0x1dd1, 22), (0x1dfe, 1), (0x20d0, 2),
    (0x20d4, 4), (0x20db, 2), (0x20e1, 1), (0x20e7, 1), (0x20e9, 1), (0x20f0, 1), (0x2cef, 3),
    (0x2de0, 32), (0xa66f, 1), (0xa67c, 2), (0xa6f0, 2), (0xa8e0, 18), (0xaab0, 1), (0xaab2, 2),
    (0xaab7, 2), (0xaabe, 2), (0xaac1, 1), (0xfe20, 7), (0x10a0f, 1), (0x10a38, 1), (0x1d185, 5),
    (0x1d1aa, 4), (0x1d242, 3),
];

/// The mark for a row or column. There are 297.
pub fn diacritic(number: u16) -> Option<char> {
    let mut rest = u32::from(number);
    for (first, count) in DIACRITICS {
        match rest.checked_sub(count.into()) {
            Some(beyond) => rest = beyond,
            None => return char::from_u32(first + rest),
        }
    }
    None
}

/// The number that a mark stands for.
pub fn diacritic_number(mark: char) -> Option<u16> {
    let marks = DIACRITICS.iter().flat_map(|&(first, count)| first..first + u32::from(count));
    marks.zip(0..).find(|&(code, _)| code == u32::from(mark)).map(|(_, number)| number)
}

/// Writes commands. None of them asks for a reply.
#[derive(Debug)]
pub struct Writer<'a> {
    /// Where they go.
    pub out: &'a mut Vec<u8>,
    /// Whether tmux is asked to pass each on to the terminal outside it.
    pub is_through_tmux: bool,
}

impl Writer<'_> {
    /// Stores a PNG file. With `cells`, placeholders show it stretched over so many.
    pub fn transmit(&mut self, id: u32, png: &[u8], cells: Option<Size>) {
        let mut keys = match cells {
            Some(cells) => format!("a=T,U=1,c={},r={},f=100,i={id},", cells.cols(), cells.rows()),
            None => format!("a=t,f=100,i={id},"),
        };
        let mut chunks = png.chunks(CHUNK).peekable();
        while let Some(chunk) = chunks.next() {
            let more = u8::from(chunks.peek().is_some());
            self.command(format_args!("{keys}m={more};{}", BASE64_STANDARD.encode(chunk)));
            keys.clear();
        }
    }

    /// Shows the cells `part` of a stored image at the cursor, which stays where it is.
    pub fn place(&mut self, id: u32, placement: u32, part: Rect, cell: PixelSize) {
        let rows = part.size().rows();
        let cols = part.size().cols();
        let [x, width] = [part.left(), cols].map(|cols| u32::from(cols) * cell.width());
        let [y, height] = [part.top(), rows].map(|rows| u32::from(rows) * cell.height());
        self.command(format_args!(
            "a=p,i={id},p={placement},x={x},y={y},w={width},h={height},c={cols},r={rows},C=1"
        ));
    }

    /// Takes a placement away, and keeps the image.
    pub fn remove(&mut self, id: u32, placement: u32) {
        self.command(format_args!("a=d,d=i,i={id},p={placement}"));
    }

    /// Takes an image away, and frees its memory.
    pub fn delete(&mut self, id: u32) {
        self.command(format_args!("a=d,d=I,i={id}"));
    }

    fn command(&mut self, text: std::fmt::Arguments<'_>) {
        // Writing to a vector cannot fail.
        let _ = if self.is_through_tmux {
            write!(self.out, "\x1bPtmux;\x1b\x1b_Gq=2,{text}\x1b\x1b\\\x1b\\")
        } else {
            write!(self.out, "\x1b_Gq=2,{text}\x1b\\")
        };
    }
}

/// A command, with all its chunks.
#[derive(Debug, Default)]
pub struct GraphicsCommand {
    keys: String,
    data: Vec<u8>,
}

impl GraphicsCommand {
    /// The value of a key.
    pub fn text(&self, key: char) -> Option<&str> {
        self.keys.split(',').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
    }

    /// The value of a key that is a number, which is zero by default.
    pub fn number(&self, key: char) -> u32 {
        self.text(key).and_then(|text| text.parse().ok()).unwrap_or(0)
    }

    /// The rows and columns that it is shown in.
    pub fn cells(&self) -> Size {
        let [rows, cols] = ['r', 'c'].map(|key| self.number(key).try_into().unwrap_or(u16::MAX));
        Size::new(rows, cols)
    }

    /// The image that it carries. One that names a file or shared memory is never opened.
    pub fn into_image(mut self) -> Option<Image> {
        if self.text('t').is_some_and(|medium| medium != "d") {
            return None;
        }
        if self.text('o') == Some("z") {
            self.data = decompress_to_vec_zlib_with_limit(&self.data, LONGEST_TRANSMISSION).ok()?;
        }
        let size = PixelSize::new(self.number('s'), self.number('v'));
        match self.number('f') {
            100 => decode_png(&self.data),
            24 => Image::new(size, 3, self.data).ok(),
            _ => Image::new(size, 4, self.data).ok(),
        }
    }
}

/// Joins the chunks of commands.
#[derive(Debug, Default)]
pub struct Reader {
    unfinished: Option<GraphicsCommand>,
}

impl Reader {
    /// Takes the text of an APC, and returns a command if that was its last chunk.
    pub fn read(&mut self, text: &[u8]) -> Option<GraphicsCommand> {
        let text = str::from_utf8(text).ok()?.strip_prefix('G')?;
        let (keys, data) = text.split_once(';').unwrap_or((text, ""));
        let first = || GraphicsCommand { keys: keys.into(), data: Vec::new() };
        let mut command = self.unfinished.take().unwrap_or_else(first);
        BASE64_STANDARD.decode_vec(data, &mut command.data).ok()?;
        if !keys.split(',').any(|pair| pair == "m=1") {
            return Some(command);
        }
        self.unfinished = Some(command).filter(|it| it.data.len() <= LONGEST_TRANSMISSION);
        None
    }
}

/// What one placeholder says of the cell that it shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placeholder {
    /// The low 24 bits of the image's id.
    pub id: u32,
    row: Option<u16>,
    col: Option<u16>,
}

impl Placeholder {
    /// Reads the text of a cell whose foreground colour stands for `id`.
    pub fn parse(text: &str, id: u32) -> Option<Self> {
        let mut numbers = text.strip_prefix(PLACEHOLDER)?.chars().map_while(diacritic_number);
        Some(Self { id, row: numbers.next(), col: numbers.next() })
    }

    /// The cell of the image. What is left out follows from the cell to the left, if that shows
    /// the same image.
    pub fn tile(self, left: Option<Position>) -> Position {
        let left = left.filter(|left| self.row.is_none_or(|row| row == left.row()));
        let implied = left.map_or(Position::ORIGIN, |left| left.offset(Position::new(0, 1)));
        Position::new(self.row.unwrap_or(implied.row()), self.col.unwrap_or(implied.col()))
    }
}
