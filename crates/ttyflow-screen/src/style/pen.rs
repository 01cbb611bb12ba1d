use std::fmt;

use super::{Attributes, Color, Underline};

/// The common part of a style, packed so that comparing two is one instruction.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pen(pub(crate) u64);

const COLOR: u64 = (1 << Color::BITS) - 1;
const BACKGROUND_SHIFT: u32 = Color::BITS;
const ATTRIBUTES_SHIFT: u32 = 2 * Color::BITS;
const SHAPE_SHIFT: u32 = ATTRIBUTES_SHIFT + Attributes::BITS;

/// These say that a default colour is meant as such, and is not to be taken from beneath. Each is
/// part of its colour's field, which it keeps from being zero.
const TERMINAL_FOREGROUND: u64 = 1 << 62;
const TERMINAL_BACKGROUND: u64 = 1 << 63;

/// In an indexed foreground, which leaves this bit free: bold must not brighten the colour.
const EXACT_FOREGROUND: u64 = 1 << 9;

const FOREGROUND: u64 = COLOR | TERMINAL_FOREGROUND;
const BACKGROUND: u64 = COLOR << BACKGROUND_SHIFT | TERMINAL_BACKGROUND;
const ATTRIBUTES: u64 = ((1 << Attributes::BITS) - 1) << ATTRIBUTES_SHIFT;
const SHAPE: u64 = 0b111 << SHAPE_SHIFT;

const _: () = assert!(SHAPE < TERMINAL_FOREGROUND);

impl Pen {
    pub(crate) const PLAIN: Self = Self(0);

    pub(crate) const fn foreground(self) -> Color {
        Color::unpack((self.0 & COLOR) as u32)
    }

    pub(crate) const fn background(self) -> Color {
        Color::unpack((self.0 >> BACKGROUND_SHIFT & COLOR) as u32)
    }

    pub(crate) const fn attributes(self) -> Attributes {
        Attributes(((self.0 & ATTRIBUTES) >> ATTRIBUTES_SHIFT) as u16)
    }

    pub(crate) const fn underline(self) -> Underline {
        Underline::unpack(((self.0 & SHAPE) >> SHAPE_SHIFT) as u8)
    }

    pub(crate) const fn with_foreground(self, color: Color) -> Self {
        Self(self.0 & !FOREGROUND | color.pack() as u64)
    }

    pub(crate) const fn with_background(self, color: Color) -> Self {
        Self(self.0 & !BACKGROUND | (color.pack() as u64) << BACKGROUND_SHIFT)
    }

    /// Marks the foreground as exact, if it is one of the eight that bold can brighten.
    pub(crate) const fn with_exact_foreground(self) -> Self {
        match self.foreground() {
            Color::Indexed(0..8) => Self(self.0 | EXACT_FOREGROUND),
            _ => self,
        }
    }

    pub(crate) const fn has_exact_foreground(self) -> bool {
        let exact = Color::INDEXED as u64 | EXACT_FOREGROUND;
        self.0 & (exact | Color::RGB as u64) == exact
    }

    pub(crate) const fn with_terminal_foreground(self) -> Self {
        Self(self.0 & !FOREGROUND | TERMINAL_FOREGROUND)
    }

    pub(crate) const fn with_terminal_background(self) -> Self {
        Self(self.0 & !BACKGROUND | TERMINAL_BACKGROUND)
    }

    pub(crate) const fn has_terminal_foreground(self) -> bool {
        self.0 & TERMINAL_FOREGROUND != 0
    }

    pub(crate) const fn has_terminal_background(self) -> bool {
        self.0 & TERMINAL_BACKGROUND != 0
    }

    pub(crate) const fn has_terminal_colors(self) -> bool {
        self.0 & (TERMINAL_FOREGROUND | TERMINAL_BACKGROUND) != 0
    }

    pub(crate) const fn has_foreground_of(self, other: Self) -> bool {
        (self.0 ^ other.0) & COLOR == 0
    }

    pub(crate) const fn has_background_of(self, other: Self) -> bool {
        (self.0 ^ other.0) >> BACKGROUND_SHIFT & COLOR == 0
    }

    /// Whether the attributes and the shape of the underline are the same.
    pub(crate) const fn has_attributes_of(self, other: Self) -> bool {
        (self.0 ^ other.0) & (ATTRIBUTES | SHAPE) == 0
    }

    /// This pen on a screen, where nothing lies beneath and every default colour is the terminal's.
    pub(crate) const fn resolved(self) -> Self {
        Self(self.0 & !(TERMINAL_FOREGROUND | TERMINAL_BACKGROUND))
    }

    /// This pen without whichever colours `other` sets.
    pub(crate) fn without_colors_of(mut self, other: Self) -> Self {
        for field in [FOREGROUND, BACKGROUND] {
            if other.0 & field != 0 {
                self.0 &= !field;
            }
        }
        self
    }

    /// This pen without the colours that it has in common with `other`.
    pub(crate) fn without_colors_shared_with(mut self, other: Self) -> Self {
        for field in [FOREGROUND, BACKGROUND] {
            if self.0 & field == other.0 & field {
                self.0 &= !field;
            }
        }
        self
    }

    /// The two colours alone.
    pub(crate) const fn colors(self) -> Self {
        Self(self.0 & (FOREGROUND | BACKGROUND))
    }

    /// Losing the underline loses its shape, so that pens that look alike are equal.
    pub(crate) const fn with_attributes(self, attributes: Attributes) -> Self {
        let cleared = if attributes.contains(Attributes::UNDERLINE) {
            ATTRIBUTES
        } else {
            ATTRIBUTES | SHAPE
        };
        Self(self.0 & !cleared | (attributes.0 as u64) << ATTRIBUTES_SHIFT)
    }

    pub(crate) const fn with_underline(self, shape: Underline) -> Self {
        let underline = (Attributes::UNDERLINE.0 as u64) << ATTRIBUTES_SHIFT;
        Self(self.0 & !SHAPE | underline | (shape as u64) << SHAPE_SHIFT)
    }

    /// The background colour alone.
    pub(crate) const fn background_only(self) -> Self {
        Self(self.0 & BACKGROUND)
    }

    /// What can be seen of this pen on a space.
    pub(crate) const fn on_blank(self) -> Self {
        const VISIBLE: u16 = Attributes::UNDERLINE.0
            | Attributes::REVERSE.0
            | Attributes::STANDOUT.0
            | Attributes::STRIKETHROUGH.0;
        if self.attributes().0 & VISIBLE == 0 { self.background_only() } else { self }
    }

    /// This pen's colours and shape where it has them, else those of `under`, and both's attributes.
    pub(crate) const fn over(self, under: Self) -> Self {
        const fn inherited(own: Pen, field: u64) -> u64 {
            if own.0 & field == 0 { field } else { 0 }
        }
        let fields =
            inherited(self, FOREGROUND) | inherited(self, BACKGROUND) | inherited(self, SHAPE);
        Self(self.0 | under.0 & (fields | ATTRIBUTES))
    }
}

impl fmt::Debug for Pen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let color = |f: &mut fmt::Formatter<'_>, color: Color, is_terminal| match is_terminal {
            true => f.write_str("Terminal"),
            false => write!(f, "{color:?}"),
        };
        color(f, self.foreground(), self.has_terminal_foreground())?;
        f.write_str(" on ")?;
        color(f, self.background(), self.has_terminal_background())?;
        write!(f, ", {:?}", self.attributes())
    }
}
