//! Colours and attributes.

mod attributes;
mod color;
mod pen;

use std::fmt;

pub use attributes::{Attributes, Underline};
pub use color::Color;
pub(crate) use pen::Pen;

/// Colours and attributes together. A colour pair of curses is a plain value of this type.
///
/// ```
/// # use ttyflow_screen::{Attributes, Color, Style};
/// const WARNING: Style = Style::new().fg(Color::YELLOW).bg(Color::Rgb(40, 0, 0)).bold();
/// assert_eq!(WARNING.foreground(), Color::YELLOW);
/// assert_eq!(WARNING.attributes(), Attributes::BOLD);
/// ```
#[doc(alias = "init_pair", alias = "COLOR_PAIR", alias = "alloc_pair", alias = "pair_content")]
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Style {
    pub(crate) pen: Pen,
    pub(crate) underline_color: Color,
}

macro_rules! shorthands {
    ($($method:ident $attribute:ident,)*) => {$(
        #[doc = concat!("This style with [`Attributes::", stringify!($attribute), "`].")]
        pub const fn $method(self) -> Self {
            self.with(Attributes::$attribute)
        }
    )*};
}

impl Style {
    /// Default colours and no attributes.
    pub const fn new() -> Self {
        Self { pen: Pen::PLAIN, underline_color: Color::Default }
    }

    /// This style with a colour for its text.
    pub const fn fg(self, color: Color) -> Self {
        Self { pen: self.pen.with_foreground(color), ..self }
    }

    /// This style with a colour for its text that stays the same when the text is bold.
    ///
    /// Many terminals brighten the first eight colours of bold text, so that black becomes grey,
    /// and curses programs count on that. This asks for the colour by its place among the 256
    /// instead, as crossterm does, on a terminal that has so many.
    pub const fn exact_fg(self, color: Color) -> Self {
        Self { pen: self.pen.with_foreground(color).with_exact_foreground(), ..self }
    }

    /// This style with a colour behind its text.
    pub const fn bg(self, color: Color) -> Self {
        Self { pen: self.pen.with_background(color), ..self }
    }

    /// This style with the terminal's default colour for its text, whatever the window's is.
    ///
    /// See [`terminal_bg`](Self::terminal_bg) for an example.
    #[doc(alias = "use_default_colors")]
    pub const fn terminal_fg(self) -> Self {
        Self { pen: self.pen.with_terminal_foreground(), ..self }
    }

    /// This style with the terminal's default colour behind its text, whatever the window's is.
    ///
    /// This is the colour -1 of curses. [`Color::Default`] would let the window's colour through.
    ///
    /// ```
    /// # use ttyflow_screen::{Color, Style};
    /// let window = Style::new().fg(Color::WHITE).bg(Color::BLUE);
    /// let red = Style::new().fg(Color::RED);
    /// assert_eq!(red.over(window).background(), Color::BLUE);
    ///
    /// let shown = red.terminal_bg().over(window); // init_pair(1, COLOR_RED, -1)
    /// assert_eq!(shown.background(), Color::Default);
    /// assert!(shown.has_terminal_bg());
    /// ```
    #[doc(alias = "use_default_colors")]
    pub const fn terminal_bg(self) -> Self {
        Self { pen: self.pen.with_terminal_background(), ..self }
    }

    /// This style with `attributes` added.
    pub const fn with(self, attributes: Attributes) -> Self {
        Self {
            pen: self.pen.with_attributes(Attributes(self.attributes().0 | attributes.0)),
            ..self
        }
    }

    /// This style with `attributes` taken away.
    pub const fn without(self, attributes: Attributes) -> Self {
        let kept = Attributes(self.attributes().0 & !attributes.0);
        Self { pen: self.pen.with_attributes(kept), ..self }
    }

    shorthands! {
        bold BOLD,
        dim DIM,
        italic ITALIC,
        underline UNDERLINE,
        reverse REVERSE,
        strikethrough STRIKETHROUGH,
    }

    /// This style, underlined in `shape`.
    pub const fn with_underline_shape(self, shape: Underline) -> Self {
        Self { pen: self.pen.with_underline(shape), ..self }
    }

    /// This style with a colour for its underline, if it has one. The default is the text's.
    pub const fn with_underline_color(self, color: Color) -> Self {
        Self { underline_color: color, ..self }
    }

    /// The colour of the text.
    pub const fn foreground(self) -> Color {
        self.pen.foreground()
    }

    /// The colour behind the text.
    pub const fn background(self) -> Color {
        self.pen.background()
    }

    /// Whether the colour of the text was set by [`terminal_fg`](Self::terminal_fg).
    pub const fn has_terminal_fg(self) -> bool {
        self.pen.has_terminal_foreground()
    }

    /// Whether the colour behind the text was set by [`terminal_bg`](Self::terminal_bg).
    pub const fn has_terminal_bg(self) -> bool {
        self.pen.has_terminal_background()
    }

    /// The attributes.
    pub const fn attributes(self) -> Attributes {
        self.pen.attributes()
    }

    /// The shape of the underline, if there is one.
    pub const fn underline_shape(self) -> Option<Underline> {
        if self.attributes().contains(Attributes::UNDERLINE) {
            Some(self.pen.underline())
        } else {
            None
        }
    }

    /// The colour of the underline.
    pub const fn underline_color(self) -> Color {
        self.underline_color
    }

    /// This style's colours where it has them, else those of `under`, and the attributes of both.
    ///
    /// [`terminal_fg`](Self::terminal_fg) and [`terminal_bg`](Self::terminal_bg) count as colours.
    pub const fn over(self, under: Self) -> Self {
        Self {
            pen: self.pen.over(under.pen),
            underline_color: self.underline_color.or(under.underline_color),
        }
    }
}

impl From<Attributes> for Style {
    fn from(attributes: Attributes) -> Self {
        Self::new().with(attributes)
    }
}

impl fmt::Debug for Style {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Style({:?}", self.pen)?;
        if let Some(shape) = self.underline_shape() {
            write!(f, ", {shape:?} underline in {:?}", self.underline_color)?;
        }
        f.write_str(")")
    }
}
