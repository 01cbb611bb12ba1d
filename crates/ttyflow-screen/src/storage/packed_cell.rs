use std::fmt;

use bytemuck::{Pod, Zeroable};

use crate::style::Pen;

/// One column of a grid, in twelve bytes that compare with `memcmp`. All zeros is a plain space.
///
/// A wide cell is a head followed by a tail with the same pen. No grid holds one without the other.
#[derive(Clone, Copy, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PackedCell {
    glyph: u32,
    /// In halves, to keep the alignment at four.
    pen: [u32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Glyph {
    /// A visible character, at the width that Unicode gives it.
    Char(char),
    /// An index into the [`Interner`](super::Interner) of the grid's owner.
    Interned(u32),
    /// The right half of a wide cell.
    Tail,
}

const WIDE: u32 = 1 << 31;
const TAIL: u32 = 1 << 30;
const EXTRA: u32 = 1 << 29;
const PAYLOAD: u32 = EXTRA - 1;
/// Characters are stored XORed with this, so that erasing is `memset`.
const SPACE: u32 = b' ' as u32;

impl PackedCell {
    pub(crate) const BLANK: Self = Self::space(Pen::PLAIN);

    /// Stands for a column whose contents nobody knows. No picture holds it.
    pub(crate) const UNKNOWN: Self = Self::new(PAYLOAD, Pen::PLAIN);

    const fn new(glyph: u32, pen: Pen) -> Self {
        Self { glyph, pen: [pen.0 as u32, (pen.0 >> 32) as u32] }
    }

    pub(crate) const fn space(pen: Pen) -> Self {
        Self::new(0, pen)
    }

    pub(crate) const fn char(c: char, is_wide: bool, pen: Pen) -> Self {
        Self::new(c as u32 ^ SPACE | if is_wide { WIDE } else { 0 }, pen)
    }

    pub(crate) const fn interned(index: u32, is_wide: bool, pen: Pen) -> Self {
        Self::new(EXTRA | index | if is_wide { WIDE } else { 0 }, pen)
    }

    pub(crate) const fn with_pen(self, pen: Pen) -> Self {
        Self::new(self.glyph, pen)
    }

    /// The cell that follows this one, if it is wide.
    pub(crate) const fn tail(self) -> Self {
        Self { glyph: TAIL, ..self }
    }

    pub(crate) fn glyph(self) -> Glyph {
        match self.interned_index() {
            Some(index) => Glyph::Interned(index),
            None if self.is_tail() => Glyph::Tail,
            None => Glyph::Char(char::from_u32(self.glyph & PAYLOAD ^ SPACE).unwrap_or(' ')),
        }
    }

    pub(crate) const fn interned_index(self) -> Option<u32> {
        if self.glyph & EXTRA == 0 { None } else { Some(self.glyph & PAYLOAD) }
    }

    pub(crate) const fn pen(self) -> Pen {
        Pen(self.pen[0] as u64 | (self.pen[1] as u64) << 32)
    }

    /// The character, if it is ASCII with no interned parts.
    pub(crate) const fn ascii(self) -> Option<u8> {
        if self.glyph < 0x80 { Some(self.byte()) } else { None }
    }

    /// The character of a cell that is known to be [ASCII](Self::ascii).
    pub(crate) const fn byte(self) -> u8 {
        (self.glyph ^ SPACE) as u8
    }

    pub(crate) const fn is_space(self) -> bool {
        self.glyph == 0
    }

    pub(crate) const fn has_glyph_of(self, other: Self) -> bool {
        self.glyph == other.glyph
    }

    pub(crate) const fn width(self) -> usize {
        1 + self.is_wide() as usize
    }

    pub(crate) const fn is_wide(self) -> bool {
        self.glyph & WIDE != 0
    }

    pub(crate) const fn is_tail(self) -> bool {
        self.glyph & TAIL != 0
    }

    /// Whether cutting just before this cell might split a wide cell.
    pub(crate) fn may_be_tail(self) -> bool {
        self.is_tail() || self == Self::UNKNOWN
    }

    /// What is left of half a wide cell: a space in its background colour.
    pub(crate) const fn blanked(self) -> Self {
        Self::space(self.pen().background_only())
    }

    /// Compares two blocks of cells in a few vector instructions and with no call.
    #[inline(always)]
    pub(crate) fn blocks_equal(a: &[Self; 4], b: &[Self; 4]) -> bool {
        let [a, b]: [&[u8; 48]; 2] = [bytemuck::cast_ref(a), bytemuck::cast_ref(b)];
        a.iter().zip(b).fold(true, |all, (a, b)| all & (a == b))
    }

    #[inline]
    pub(crate) fn all_equal(a: &[Self], b: &[Self]) -> bool {
        std::ptr::eq(a, b) || bytemuck::cast_slice::<_, u8>(a) == bytemuck::cast_slice::<_, u8>(b)
    }

    pub(crate) fn have_interner(cells: &[Self]) -> bool {
        cells.iter().any(|cell| cell.interned_index().is_some())
    }

    /// Whether any of `cells` insists on one of the terminal's own colours.
    #[inline]
    pub(crate) fn have_terminal_colors(cells: &[Self]) -> bool {
        // Four cells at a time, which the compiler turns into three vector instructions.
        let (blocks, rest) = cells.as_chunks::<4>();
        let mut union = [0; 12];
        for block in blocks {
            let words: &[u32; 12] = bytemuck::cast_ref(block);
            union.iter_mut().zip(words).for_each(|(all, word)| *all |= word);
        }
        let union: [Self; 4] = bytemuck::cast(union);
        union.iter().chain(rest).any(|cell| cell.pen().has_terminal_colors())
    }

    /// Gives each cell its [resolved](Pen::resolved) pen, so that cells that look alike are equal.
    #[inline]
    pub(crate) fn resolve_colors(cells: &mut [Self]) {
        if Self::have_terminal_colors(cells) {
            for cell in cells {
                *cell = Self::new(cell.glyph, cell.pen().resolved());
            }
        }
    }
}

/// A graphic cell stands for pixels that the terminal has. Only a renderer's own grids hold any.
/// Its [`glyph`](Self::glyph) is a space, but writing one in its place would lose the pixels.
#[cfg(feature = "images")]
impl PackedCell {
    const GRAPHIC: u32 = EXTRA >> 1;

    /// The cell at `offset` in a chunk of an image. The three have 13, 7 and 8 bits, which are not all set.
    pub(crate) fn graphic(chunk: u16, offset: crate::Position, pen: Pen) -> Self {
        let [chunk, row, col] = [chunk, offset.row(), offset.col()].map(u32::from);
        Self::new(Self::GRAPHIC | chunk << 15 | row << 8 | col, pen)
    }

    #[inline]
    pub(crate) fn is_graphic(self) -> bool {
        (Self::GRAPHIC..PAYLOAD).contains(&self.glyph)
    }

    /// The chunk, and the offset in it.
    #[inline]
    pub(crate) fn as_graphic(self) -> Option<(u16, crate::Position)> {
        let offset =
            crate::Position::new((self.glyph >> 8) as u16 & 0x7f, self.glyph as u16 & 0xff);
        self.is_graphic().then_some(((self.glyph >> 15) as u16 & 0x1fff, offset))
    }
}

impl PartialEq for PackedCell {
    /// With no branch, since which part differs cannot be predicted.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        u64::from(self.glyph ^ other.glyph) | self.pen().0 ^ other.pen().0 == 0
    }
}

impl fmt::Debug for PackedCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} in {:?}", self.glyph(), self.pen())
    }
}

const _: () = assert!(size_of::<PackedCell>() == 12);
