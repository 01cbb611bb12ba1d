/// A colour. One that the terminal lacks is shown as the nearest that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Color {
    /// No colour of its own: the window's if it has one, or else the terminal's.
    ///
    /// For the terminal's colour in any window, see [`Style::terminal_fg`](crate::Style::terminal_fg)
    /// and [`Style::terminal_bg`](crate::Style::terminal_bg).
    #[default]
    #[doc(alias = "assume_default_colors")]
    Default,
    /// An entry of the terminal's palette. The first sixteen have names, such as [`Color::RED`].
    Indexed(u8),
    /// Red, green and blue.
    Rgb(u8, u8, u8),
}

macro_rules! named_colors {
    ($($index:literal $name:ident $($alias:literal)?,)*) => {$(
        #[doc = concat!("Palette entry ", $index, ".")]
        $(#[doc(alias = $alias)])?
        pub const $name: Self = Self::Indexed($index);
    )*};
}

impl Color {
    named_colors! {
        0 BLACK "COLOR_BLACK",
        1 RED "COLOR_RED",
        2 GREEN "COLOR_GREEN",
        3 YELLOW "COLOR_YELLOW",
        4 BLUE "COLOR_BLUE",
        5 MAGENTA "COLOR_MAGENTA",
        6 CYAN "COLOR_CYAN",
        7 WHITE "COLOR_WHITE",
        8 BRIGHT_BLACK,
        9 BRIGHT_RED,
        10 BRIGHT_GREEN,
        11 BRIGHT_YELLOW,
        12 BRIGHT_BLUE,
        13 BRIGHT_MAGENTA,
        14 BRIGHT_CYAN,
        15 BRIGHT_WHITE,
    }

    /// How many bits a packed colour takes.
    pub(crate) const BITS: u32 = 25;
    pub(super) const INDEXED: u32 = 1 << 8;
    pub(super) const RGB: u32 = 1 << 24;

    /// Zero is the default colour.
    pub(crate) const fn pack(self) -> u32 {
        match self {
            Self::Default => 0,
            Self::Indexed(index) => Self::INDEXED | index as u32,
            Self::Rgb(red, green, blue) => Self::RGB | u32::from_be_bytes([0, red, green, blue]),
        }
    }

    pub(crate) const fn unpack(bits: u32) -> Self {
        match bits.to_be_bytes() {
            [0, 0, 0, 0] => Self::Default,
            [0, _, _, index] => Self::Indexed(index),
            [_, red, green, blue] => Self::Rgb(red, green, blue),
        }
    }

    pub(crate) const fn or(self, fallback: Self) -> Self {
        match self {
            Self::Default => fallback,
            own => own,
        }
    }
}
