//! A row in about as many bytes as its text takes.
//!
//! Its characters are in UTF-8. Between them stand tags, which are bytes that UTF-8 never uses,
//! for whatever differs from the cell before.

use ttyflow_screen::{Attributes, Color, Link, Style, Underline};

use crate::row::{Annotation, Row, Slot};

/// The next character is wide.
const WIDE: u8 = 0xf5;
/// The next character belongs to the cell before.
const MARK: u8 = 0xf6;
/// Two bytes of length and a link's target follow. An empty one ends the link.
const LINK: u8 = 0xf7;
/// The style is the default one.
const PLAIN: u8 = 0xf8;
/// A byte of [`ATTRIBUTES`] and an index into [`UNDERLINES`] follow.
const EMPHASIS: u8 = 0xf9;
// After each of these comes a colour: the number of its bytes, and those.
const FOREGROUND: u8 = 0xfa;
const EXACT_FOREGROUND: u8 = 0xfb;
const BACKGROUND: u8 = 0xfc;
const UNDERLINE_COLOR: u8 = 0xfd;
// A picture in half blocks changes both colours in every cell, so these two save the number.
const RGB_FOREGROUND: u8 = 0xfe;
const RGB_BACKGROUND: u8 = 0xff;

const ATTRIBUTES: [Attributes; 7] = [
    Attributes::BOLD,
    Attributes::DIM,
    Attributes::ITALIC,
    Attributes::BLINK,
    Attributes::REVERSE,
    Attributes::HIDDEN,
    Attributes::STRIKETHROUGH,
];
const UNDERLINES: [Option<Underline>; 6] = {
    use Underline::*;
    [None, Some(Single), Some(Double), Some(Curly), Some(Dotted), Some(Dashed)]
};

/// A row that is packed from left to right.
#[derive(Clone, Debug, Default)]
pub(crate) struct Packer {
    bytes: Vec<u8>,
    cols: usize,
    /// The style and the link of the last cell.
    style: Style,
    link: Option<Link>,
    /// How many marks the last cell has.
    marks: u8,
    pub(crate) is_wrapped: bool,
}

impl Packer {
    /// Any cell has room for so many marks.
    const SURE_MARKS: u8 = 10;

    pub(crate) fn of(row: &Row) -> Self {
        let bytes = Vec::with_capacity(2 * row.slots.len());
        let mut packer = Self { bytes, is_wrapped: row.is_wrapped, ..Self::default() };
        for slot in row.content().iter().filter(|slot| slot.width > 0) {
            packer.set_look(slot.style, slot.link());
            packer.push(slot.base, slot.width.into());
            slot.marks().chars().for_each(|mark| packer.push_mark(mark));
        }
        packer
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline]
    pub(crate) fn cols(&self) -> usize {
        self.cols
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        (self.cols, self.style, self.link, self.is_wrapped) = (0, Style::new(), None, false);
    }

    /// Adds empty cells up to `col`. Returns whether the row now ends there.
    #[inline]
    pub(crate) fn fill_to(&mut self, col: usize) -> bool {
        if self.cols < col {
            self.set_look(Style::new(), None);
            self.bytes.resize(self.bytes.len() + col - self.cols, b' ');
            (self.cols, self.marks) = (col, 0);
        }
        self.cols == col
    }

    /// Sets the style and the link of the next cells.
    #[inline]
    pub(crate) fn set_look(&mut self, style: Style, link: Option<&Link>) {
        if style != self.style {
            pack_style(self.style, style, &mut self.bytes);
            self.style = style;
        }
        if link != self.link.as_ref() {
            self.set_link(link);
        }
    }

    fn set_link(&mut self, link: Option<&Link>) {
        let target = link.map_or("", Link::target);
        self.bytes.push(LINK);
        self.bytes.extend((target.len() as u16).to_le_bytes());
        self.bytes.extend(target.bytes());
        self.link = link.cloned();
    }

    #[inline]
    pub(crate) fn push_ascii(&mut self, text: &[u8]) {
        self.bytes.extend_from_slice(text);
        (self.cols, self.marks) = (self.cols + text.len(), 0);
    }

    #[inline]
    pub(crate) fn push(&mut self, c: char, width: usize) {
        if width == 2 {
            self.bytes.push(WIDE);
        }
        pack_char(c, &mut self.bytes);
        (self.cols, self.marks) = (self.cols + width, 0);
    }

    /// Whether there is a last cell, and it is sure to have room for a mark.
    pub(crate) fn takes_mark(&self) -> bool {
        self.cols > 0 && self.marks < Self::SURE_MARKS
    }

    pub(crate) fn push_mark(&mut self, mark: char) {
        self.bytes.push(MARK);
        pack_char(mark, &mut self.bytes);
        self.marks += 1;
    }
}

pub(crate) fn unpack(bytes: &[u8], is_wrapped: bool) -> Row {
    let mut reader = Reader(bytes);
    let mut row = Row { slots: Vec::with_capacity(bytes.len().min(256)), is_wrapped };
    let mut pen = Slot::EMPTY;
    while let Some(&next) = reader.0.first() {
        if next < WIDE {
            row.push(Slot { base: reader.char(), ..pen.clone() });
            continue;
        }
        match reader.byte() {
            WIDE => row.push(Slot { base: reader.char(), width: 2, ..pen.clone() }),
            MARK => {
                let mark = reader.char();
                if let Some(last) = row.slots.iter_mut().rfind(|slot| slot.width > 0) {
                    last.push_mark(mark);
                }
            }
            LINK => pen.annotation = Annotation::for_link(reader.link()),
            PLAIN => pen.style = Style::new(),
            EMPHASIS => pen.style = reader.emphasis(pen.style),
            FOREGROUND => pen.style = pen.style.fg(reader.color()),
            EXACT_FOREGROUND => pen.style = pen.style.exact_fg(reader.color()),
            BACKGROUND => pen.style = pen.style.bg(reader.color()),
            RGB_FOREGROUND => pen.style = pen.style.fg(reader.rgb()),
            RGB_BACKGROUND => pen.style = pen.style.bg(reader.rgb()),
            _ => pen.style = pen.style.with_underline_color(reader.color()),
        }
    }
    row
}

#[inline]
fn pack_char(c: char, out: &mut Vec<u8>) {
    if c.is_ascii() {
        out.push(c as u8);
    } else {
        out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
    }
}

fn pack_style(old: Style, new: Style, out: &mut Vec<u8>) {
    if new == Style::new() {
        return out.push(PLAIN);
    }
    let is_exact = |style: Style| style != style.fg(style.foreground());
    if (new.foreground(), is_exact(new)) != (old.foreground(), is_exact(old)) {
        pack_color(
            if is_exact(new) { EXACT_FOREGROUND } else { FOREGROUND },
            new.foreground(),
            out,
        );
    }
    if new.background() != old.background() {
        pack_color(BACKGROUND, new.background(), out);
    }
    if new.underline_color() != old.underline_color() {
        pack_color(UNDERLINE_COLOR, new.underline_color(), out);
    }
    if (new.attributes(), new.underline_shape()) != (old.attributes(), old.underline_shape()) {
        let has = |attribute| u8::from(new.attributes().contains(attribute));
        let bits = ATTRIBUTES.into_iter().rfold(0, |bits, attribute| bits << 1 | has(attribute));
        let shape = UNDERLINES.iter().position(|&shape| shape == new.underline_shape());
        out.extend([EMPHASIS, bits, shape.unwrap_or(1) as u8]);
    }
}

fn pack_color(tag: u8, color: Color, out: &mut Vec<u8>) {
    match (tag, color) {
        (FOREGROUND, Color::Rgb(red, green, blue)) => {
            out.extend([RGB_FOREGROUND, red, green, blue])
        }
        (BACKGROUND, Color::Rgb(red, green, blue)) => {
            out.extend([RGB_BACKGROUND, red, green, blue])
        }
        (_, Color::Rgb(red, green, blue)) => out.extend([tag, 3, red, green, blue]),
        (_, Color::Indexed(index)) => out.extend([tag, 1, index]),
        _ => out.extend([tag, 0]),
    }
}

/// What is left of bytes that a [`Packer`] wrote.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, len: usize) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(len);
        taken
    }

    fn byte(&mut self) -> u8 {
        self.take(1)[0]
    }

    fn text(&mut self, len: usize) -> &'a str {
        str::from_utf8(self.take(len)).unwrap_or_default()
    }

    fn char(&mut self) -> char {
        match self.0[0].leading_ones() {
            0 => self.byte().into(),
            len => self.text(len as usize).chars().next().unwrap_or(' '),
        }
    }

    fn link(&mut self) -> Option<Link> {
        let len = u16::from_le_bytes([self.byte(), self.byte()]);
        Link::new(self.text(len.into())).ok()
    }

    fn color(&mut self) -> Color {
        match self.byte() {
            0 => Color::Default,
            1 => Color::Indexed(self.byte()),
            _ => self.rgb(),
        }
    }

    fn rgb(&mut self) -> Color {
        Color::Rgb(self.byte(), self.byte(), self.byte())
    }

    fn emphasis(&mut self, style: Style) -> Style {
        let (bits, shape) = (self.byte(), UNDERLINES[usize::from(self.byte())]);
        let held = (0..).zip(ATTRIBUTES).filter(|(bit, _)| bits >> bit & 1 == 1);
        let style = held.fold(style.without(style.attributes()), |style, (_, it)| style.with(it));
        shape.map_or(style, |shape| style.with_underline_shape(shape))
    }
}
