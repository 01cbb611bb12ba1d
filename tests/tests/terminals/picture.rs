//! What a screen looks like, in a form that every terminal can be read into.

use std::fmt::Write;

use ttyflow::{Attributes, Canvas, Color, Size, Style, text_width};

/// The attributes that scenes use, with the player's letter and the SGR parameters for on and off.
pub(crate) const ATTRIBUTES: [(Attributes, char, u8, u8); 7] = [
    (Attributes::BOLD, 'b', 1, 22),
    (Attributes::DIM, 'd', 2, 22),
    (Attributes::ITALIC, 'i', 3, 23),
    (Attributes::UNDERLINE, 'u', 4, 24),
    (Attributes::BLINK, 'k', 5, 25),
    (Attributes::REVERSE, 'r', 7, 27),
    (Attributes::STRIKETHROUGH, 's', 9, 29),
];

/// In no palette, so that it can be told from every colour that a scene uses.
pub(crate) const DEFAULT_BACKGROUND: Color = Color::Rgb(1, 2, 3);

/// One column: a character with its marks, or no text for the right half of a wide character.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    text: String,
    style: Style,
}

impl Column {
    pub(crate) fn blank(style: Style) -> Self {
        Self { text: " ".into(), style }
    }

    pub(crate) fn is_plain_space(&self) -> bool {
        self.text == " " && self.style == Style::new()
    }

    /// The text and the look of `style`, without what cannot be seen on a plain space.
    fn look(&self, style: Style) -> (&str, Color, Color, Attributes) {
        let inked = Attributes::UNDERLINE | Attributes::REVERSE | Attributes::STRIKETHROUGH;
        if self.text == " " && (style.attributes() & inked).is_empty() {
            (" ", Color::Default, rgb(style.background()), Attributes::NONE)
        } else {
            (&self.text, rgb(style.foreground()), rgb(style.background()), style.attributes())
        }
    }
}

/// Rows of columns. A row may stop short, and then the rest of it is blank.
#[derive(Debug)]
pub(crate) struct Picture(pub(crate) Vec<Vec<Column>>);

impl Picture {
    pub(crate) fn of(canvas: &Canvas) -> Self {
        let row = |row| {
            let mut columns = Vec::new();
            for cell in canvas.cells_at((row, 0)).unwrap() {
                push_text(&mut columns, cell.text(), cell.style());
            }
            columns
        };
        Self((0..canvas.size().rows()).map(row).collect())
    }

    /// Reads lines of text with SGR sequences in them.
    pub(crate) fn parse(dump: &str) -> Self {
        Self::parse_with(dump, push_text)
    }

    /// Reads lines in which each column is an SGR sequence and its text, whatever width we give that.
    pub(crate) fn parse_columns(dump: &str) -> Self {
        let mut picture = Self::parse_with(dump, |columns, text, style| {
            let head = columns.last().filter(|_| text.is_empty());
            columns.push(Column { text: text.into(), style: head.map_or(style, |it| it.style) });
        });
        // What comes before the first sequence is no column.
        picture.0.iter_mut().for_each(|columns| _ = columns.remove(0));
        picture
    }

    fn parse_with(dump: &str, push: impl Fn(&mut Vec<Column>, &str, Style)) -> Self {
        let mut style = Style::new();
        let row = |line: &str| {
            let mut columns = Vec::new();
            let mut parts = line.split("\x1b[");
            push(&mut columns, parts.next().unwrap(), style);
            for part in parts {
                let (parameters, text) = part.split_once('m').unwrap();
                style = apply_sgr(style, parameters);
                push(&mut columns, text, style);
            }
            columns
        };
        Self(dump.lines().map(row).collect())
    }

    /// Makes plain text fill a screen of `size`, and gives each column a background.
    pub(crate) fn paint(&mut self, size: Size, background: impl Fn(usize, usize) -> Color) {
        self.0.resize(size.rows().into(), Vec::new());
        for (row, columns) in self.0.iter_mut().enumerate() {
            columns.resize(size.cols().into(), Column::blank(Style::new()));
            for (col, column) in columns.iter_mut().enumerate() {
                column.style = Style::new().bg(background(row, col));
            }
        }
    }

    pub(crate) fn drop_marks(&mut self) {
        for column in self.0.iter_mut().flatten() {
            column.text.truncate(column.text.chars().next().map_or(0, char::len_utf8));
        }
    }

    /// The background of a column, as the value of its colour.
    pub(crate) fn background(&self, row: usize, col: usize) -> Color {
        self.column(row, col).map_or(Color::Default, |column| rgb(column.style.background()))
    }

    /// Describes the first column in which `shown` differs. `seen` is the part of a style that counts.
    pub(crate) fn compare(
        &self,
        shown: &Self,
        size: Size,
        seen: impl Fn(Style) -> Option<Style>,
    ) -> Result<(), String> {
        let blank = Column::blank(Style::new());
        for row in 0..size.rows().into() {
            // One column more, to catch a row that has come out too long.
            for col in 0..=size.cols().into() {
                let [wanted, got] = [self, shown].map(|it| it.column(row, col).unwrap_or(&blank));
                let shown_style = seen(got.style).unwrap_or(got.style);
                let wanted = wanted.look(seen(wanted.style).unwrap_or(shown_style));
                let got = got.look(shown_style);
                if wanted != got {
                    return Err(format!(
                        "row {row}, column {col} is {got:?}, not {wanted:?}\nwanted:\n{}shown:\n{}",
                        self.text_around(row),
                        shown.text_around(row),
                    ));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn text(&self) -> String {
        let line = |columns: &Vec<Column>| columns.iter().map(|it| &*it.text).collect::<String>();
        self.0.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    fn column(&self, row: usize, col: usize) -> Option<&Column> {
        self.0.get(row)?.get(col)
    }

    fn text_around(&self, row: usize) -> String {
        let mut text = String::new();
        for (number, columns) in self.0.iter().enumerate().take(row + 2).skip(row.saturating_sub(1))
        {
            let line: String = columns.iter().map(|column| &*column.text).collect();
            writeln!(text, "{number:3}|{line}|").unwrap();
        }
        text
    }
}

fn push_text(columns: &mut Vec<Column>, text: &str, style: Style) {
    for c in text.chars() {
        let text = c.to_string();
        let width = text_width(&text);
        match columns.iter_mut().rfind(|column| !column.text.is_empty()) {
            Some(base) if width == 0 => base.text.push(c),
            _ => columns.push(Column { text, style }),
        }
        if width == 2 {
            columns.push(Column { text: String::new(), style });
        }
    }
}

fn apply_sgr(mut style: Style, parameters: &str) -> Style {
    let parameters = parameters.replace("::", ":");
    let mut numbers = parameters.split([';', ':']).map(|it| it.parse::<u8>().unwrap_or(0));
    while let Some(number) = numbers.next() {
        let mut color = || {
            let mut next = || numbers.next().unwrap();
            if next() == 5 { Color::Indexed(next()) } else { Color::Rgb(next(), next(), next()) }
        };
        style = match number {
            0 => Style::new(),
            30..=37 => style.fg(Color::Indexed(number - 30)),
            40..=47 => style.bg(Color::Indexed(number - 40)),
            90..=97 => style.fg(Color::Indexed(number - 90 + 8)),
            100..=107 => style.bg(Color::Indexed(number - 100 + 8)),
            38 => style.fg(color()),
            48 => style.bg(color()),
            39 => style.fg(Color::Default),
            49 => style.bg(Color::Default),
            _ => {
                let (attribute, _, on, _) = ATTRIBUTES
                    .into_iter()
                    .find(|&(_, _, on, off)| number == on || number == off)
                    .unwrap_or_else(|| panic!("no scene has the rendition {number}"));
                match number {
                    22 => style.without(Attributes::BOLD | Attributes::DIM),
                    _ if number == on => style.with(attribute),
                    _ => style.without(attribute),
                }
            }
        };
    }
    style
}

/// The value of a colour in xterm's palette, since some terminals keep only that.
pub(crate) fn rgb(color: Color) -> Color {
    const NAMED: [u32; 16] = [
        0x000000, 0xcd0000, 0x00cd00, 0xcdcd00, 0x0000ee, 0xcd00cd, 0x00cdcd, 0xe5e5e5, 0x7f7f7f,
        0xff0000, 0x00ff00, 0xffff00, 0x5c5cff, 0xff00ff, 0x00ffff, 0xffffff,
    ];
    match color {
        Color::Indexed(index @ 0..16) => {
            let [_, red, green, blue] = NAMED[usize::from(index)].to_be_bytes();
            Color::Rgb(red, green, blue)
        }
        Color::Indexed(index @ 16..232) => {
            let level = |step| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / step % 6)];
            Color::Rgb(level(36), level(6), level(1))
        }
        Color::Indexed(index) => {
            let grey = 8 + 10 * (index - 232);
            Color::Rgb(grey, grey, grey)
        }
        other => other,
    }
}

#[test]
fn a_difference_in_text_colour_or_attribute_is_found() {
    let mut canvas = Canvas::new((1, 5)).unwrap();
    canvas.put_str((0, 0), "a界 ", Style::new().bold().bg(Color::BLUE));
    let compare = |dump| Picture::of(&canvas).compare(&Picture::parse(dump), canvas.size(), Some);
    assert_eq!(compare("\x1b[1;44ma界\x1b[22;31m "), Ok(()));
    for dump in
        ["\x1b[1;44mb界 ", "\x1b[44ma界 ", "\x1b[1;44ma界", "\x1b[1;44ma界  ", "\x1b[1;31;44ma界 "]
    {
        assert!(compare(dump).is_err(), "{dump:?}");
    }
}
