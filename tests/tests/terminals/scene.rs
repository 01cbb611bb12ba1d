//! Seeded random scenes, made of the changes for which the renderer has a short cut.

use fastrand::Rng;
use ttyflow::{Canvas, Cell, Color, Rect, Size, Style, text_width};

use crate::picture::{ATTRIBUTES, rgb};

const WORDS: [&str; 12] = [
    "10000000",
    "────",
    "│",
    "naïve",
    "q\u{301}",
    "Ωμέγα",
    "世界",
    "日本語",
    "한글",
    "ａ",
    "<&>",
    "   ",
];

pub(crate) struct Scene {
    canvas: Canvas,
    random: Rng,
}

impl Scene {
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let size = match seed % 3 {
            0 => Size::new(24, 80),
            1 => Size::new(random.u16(4..12), random.u16(16..50)),
            _ => Size::new(random.u16(12..30), random.u16(50..130)),
        };
        let mut scene = Self { canvas: Canvas::new(size).unwrap(), random };
        scene.write_page();
        scene
    }

    pub(crate) fn size(&self) -> Size {
        self.canvas.size()
    }

    /// Grows or shrinks the screen a little, and keeps its text.
    pub(crate) fn resize(&mut self) {
        let mut near = |length: u16, least: u16, most: u16| {
            self.random
                .u16(length.saturating_sub(length / 4 + 1).max(least)..=(length + 6).min(most))
        };
        let size = self.canvas.size();
        let size = Size::new(near(size.rows(), 4, 30), near(size.cols(), 16, 130));
        self.canvas.resize(size).unwrap();
    }

    pub(crate) fn next_frame(&mut self) -> &Canvas {
        for _ in 0..self.random.u8(1..=3) {
            match self.random.u8(..32) {
                0..2 => self.write_page(),
                2..5 => self.write_words(),
                5..8 => self.write_run(),
                8..11 => self.write_blanks(),
                11..16 => self.scroll(0, self.size().cols()),
                16..20 => self.scroll_pane(),
                20..27 => self.slide(),
                27..29 => self.write_at_right_edge(),
                29..31 => self.restyle(),
                _ => self.erase_to_bottom(),
            }
        }
        let cursor = (self.row(), self.span().0);
        self.canvas.move_to(cursor).unwrap()
    }

    fn write_page(&mut self) {
        let style = self.paper();
        for row in 0..self.size().rows() {
            let line = self.line(self.size().cols());
            self.canvas.put_str((row, 0), &line, style);
        }
    }

    fn write_words(&mut self) {
        let row = self.row();
        let (mut col, len) = self.span();
        for word in self.line(len).trim_end().split_inclusive(' ') {
            let style = self.style();
            col += self.canvas.put_str((row, col), word, style);
        }
    }

    fn write_run(&mut self) {
        let c = self.random.choice(['0', '-', '=', 'x', '─', '界', ' ']).unwrap();
        let style = self.style();
        self.repeat(c, style);
    }

    fn write_blanks(&mut self) {
        let style = self.paper();
        self.repeat(' ', style);
    }

    fn repeat(&mut self, c: char, style: Style) {
        let row = self.row();
        let (col, len) = self.span();
        self.canvas.put_str((row, col), &c.to_string().repeat(len.into()), style);
    }

    fn scroll_pane(&mut self) {
        let (left, cols) = self.span();
        self.scroll(left, cols);
    }

    /// Scrolls some rows or all of them, and writes in a few of those that come in.
    fn scroll(&mut self, left: u16, cols: u16) {
        let (top, rows) = self.part_of(self.size().rows());
        let count = if self.random.bool() { 1 } else { self.random.u16(1..=rows.div_ceil(2)) };
        let is_up = self.random.bool();
        let mut pane = self.canvas.subcanvas(Rect::new((top, left), (rows, cols))).unwrap();
        pane.set_background(self.paper());
        pane.set_scrolling(true);
        pane.scroll(if is_up { count.into() } else { -i32::from(count) }).unwrap();
        for row in if is_up { rows - count..rows } else { 0..count } {
            if self.random.u8(..4) > 0 {
                pane.put_str((row, 0), &self.line(cols), Style::new());
            }
        }
    }

    /// Moves part of a row sideways, by little or by far.
    fn slide(&mut self) {
        let row = self.row();
        let (left, cols) = self.span();
        let count =
            if self.random.bool() { self.random.u16(1..4) } else { self.random.u16(1..=cols) };
        let mut field = self.canvas.subcanvas(Rect::new((row, left), (1, cols))).unwrap();
        field.set_background(self.paper());
        match self.random.u8(..4) {
            0 => field.insert_str(&" ".repeat(count.into())),
            1 => field.insert_str(&self.line(count)),
            _ => (0..count).for_each(|_| field.delete_char()),
        }
    }

    fn write_at_right_edge(&mut self) {
        let row = if self.random.bool() { self.size().rows() - 1 } else { self.row() };
        let text = self.random.choice(["#", "界", "q\u{301}", "┘", " ", "ab"]).unwrap();
        let col = self.size().cols() - text_width(text) as u16;
        let style = self.style();
        self.canvas.put_str((row, col), text, style);
    }

    fn restyle(&mut self) {
        let row = self.row();
        let (col, len) = self.span();
        let style = self.style();
        self.canvas.move_to((row, col)).unwrap().restyle(len, style);
    }

    fn erase_to_bottom(&mut self) {
        let start = (self.row(), self.span().0);
        let paper = self.paper();
        self.canvas.set_background(paper);
        self.canvas.move_to(start).unwrap().erase_to_bottom();
        self.canvas.set_background(Cell::default());
    }

    /// Words, and often then spaces, that take at least `cols` columns.
    fn line(&mut self, cols: u16) -> String {
        let filled = if self.random.bool() { cols } else { self.random.u16(cols / 2..=cols) };
        let mut line = String::new();
        while text_width(&line) < usize::from(filled) {
            if self.random.u8(..6) == 0 {
                line += self.random.choice(WORDS).unwrap();
            } else {
                line.extend((0..self.random.u8(1..9)).map(|_| self.random.alphanumeric()));
            }
            line.push(' ');
        }
        line + &" ".repeat((cols - filled).into())
    }

    fn row(&mut self) -> u16 {
        self.random.u16(..self.size().rows())
    }

    fn span(&mut self) -> (u16, u16) {
        self.part_of(self.size().cols())
    }

    /// The start and length of a part of `0..len`, which often touches one end or both.
    fn part_of(&mut self, len: u16) -> (u16, u16) {
        let start = if self.random.bool() { 0 } else { self.random.u16(..len) };
        let end = if self.random.bool() { len } else { self.random.u16(start + 1..=len) };
        (start, end - start)
    }

    /// A style for blanks: plain, or with a background.
    fn paper(&mut self) -> Style {
        Style::new().bg(self.color())
    }

    fn style(&mut self) -> Style {
        let mut style = self.paper().fg(self.color());
        for (attribute, ..) in ATTRIBUTES {
            if self.random.u8(..6) == 0 {
                style = style.with(attribute);
            }
        }
        style
    }

    fn color(&mut self) -> Color {
        match self.random.u8(..8) {
            0..4 => Color::Default,
            4..6 => Color::Indexed(self.random.u8(..16)),
            6 => Color::Indexed(self.random.u8(16..)),
            // One that the palette has, so that it looks the same with 256 colours.
            _ => rgb(Color::Indexed(self.random.u8(16..))),
        }
    }
}
