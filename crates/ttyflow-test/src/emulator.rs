//! Alacritty's emulator, seen through ttyflow's types.

use std::sync::mpsc;

use alacritty_terminal::event::{Event, EventListener};
use alacritty_terminal::grid::{Dimensions, Row};
use alacritty_terminal::index::Line;
use alacritty_terminal::term::cell::{self, Flags};
use alacritty_terminal::term::test::TermSize;
use alacritty_terminal::term::{ClipboardType, Config, Osc52, Term, TermMode};
use alacritty_terminal::vte::Parser;
use alacritty_terminal::vte::ansi::{self, NamedColor, Processor};
use ttyflow::decode::Encoder;
use ttyflow::{
    Attributes, Cell, Color, Link, MouseTracking, Position, Size, Span, Style, Text, Theme,
    Underline,
};

use crate::desktop::Desktop;
#[cfg(feature = "images")]
use crate::images::{Host, ImageEmulator, PAINTED};
use crate::{Modes, Snapshot};

const SCROLLBACK_ROWS: usize = 10_000;

struct Listener(mpsc::Sender<Event>);

impl EventListener for Listener {
    fn send_event(&self, event: Event) {
        let _ = self.0.send(event);
    }
}

pub(crate) struct Emulator {
    term: Term<Listener>,
    parser: Processor,
    events: mpsc::Receiver<Event>,
    title: Option<String>,
    pub(crate) clipboard: Option<String>,
    pub(crate) desktop: Desktop,
    desktop_parser: Parser,
    bells: usize,
    pub(crate) bytes_received: u64,
    #[cfg(feature = "images")]
    pub(crate) images: Option<ImageEmulator>,
}

impl Emulator {
    pub(crate) fn new(size: Size, theme: Theme) -> Self {
        let (listener, events) = mpsc::channel();
        let config = Config {
            kitty_keyboard: true,
            osc52: Osc52::CopyPaste,
            scrolling_history: SCROLLBACK_ROWS,
            ..Config::default()
        };
        Self {
            term: Term::new(config, &dimensions(size), Listener(listener)),
            parser: Processor::new(),
            events,
            title: None,
            clipboard: None,
            desktop: Desktop::new(theme),
            desktop_parser: Parser::new(),
            bells: 0,
            bytes_received: 0,
            #[cfg(feature = "images")]
            images: None,
        }
    }

    pub(crate) fn resize(&mut self, size: Size) {
        self.term.resize(dimensions(size));
    }

    /// Returns the answers to any queries among `bytes`.
    pub(crate) fn feed(&mut self, mut bytes: &[u8]) -> String {
        self.bytes_received += bytes.len() as u64;
        let mut answers = String::new();
        while !bytes.is_empty() {
            let (length, answer) = self.desktop.feed(&mut self.desktop_parser, bytes);
            answers += &self.feed_cells(&bytes[..length]);
            answers += answer;
            bytes = &bytes[length..];
        }
        answers
    }

    fn feed_cells(&mut self, bytes: &[u8]) -> String {
        #[cfg(feature = "images")]
        if let Some(mut images) = self.images.take() {
            let answers = images.feed(bytes, self);
            self.images = Some(images);
            return answers;
        }
        self.interpret(bytes)
    }

    fn interpret(&mut self, bytes: &[u8]) -> String {
        self.parser.advance(&mut self.term, bytes);
        let mut answers = String::new();
        for event in self.events.try_iter() {
            match event {
                // Naming itself would raise the colours above those of the type that a test chose.
                Event::PtyWrite(answer) if answer.starts_with("\x1b[>") => {}
                Event::PtyWrite(answer) => answers += &self.desktop.correct(answer),
                Event::ColorRequest(index, answer) => {
                    let usual = self.desktop.usual_color(index);
                    answers += &answer(self.term.colors()[index].unwrap_or(usual));
                }
                Event::Title(title) => self.title = Some(title),
                Event::ResetTitle => self.title = None,
                Event::ClipboardStore(ClipboardType::Clipboard, text) => {
                    self.clipboard = Some(text);
                }
                Event::ClipboardLoad(_, answer) => {
                    answers += &answer(self.clipboard.as_deref().unwrap_or_default());
                }
                Event::Bell => self.bells += 1,
                _ => {}
            }
        }
        answers
    }

    pub(crate) fn modes(&self) -> Modes {
        let is_on = |mode| self.term.mode().intersects(mode);
        let trackings = [
            (TermMode::MOUSE_MOTION, MouseTracking::Motion),
            (TermMode::MOUSE_DRAG, MouseTracking::Drag),
            (TermMode::MOUSE_REPORT_CLICK, MouseTracking::Buttons),
        ];
        Modes {
            alternate_screen: is_on(TermMode::ALT_SCREEN),
            keypad: is_on(TermMode::APP_CURSOR | TermMode::APP_KEYPAD),
            cursor_hidden: !is_on(TermMode::SHOW_CURSOR),
            mouse: trackings.iter().find(|it| is_on(it.0)).map_or(MouseTracking::Off, |it| it.1),
            bracketed_paste: is_on(TermMode::BRACKETED_PASTE),
            focus_events: is_on(TermMode::FOCUS_IN_OUT),
            theme_reports: self.desktop.reports_theme,
            enhanced_keyboard: is_on(TermMode::KITTY_KEYBOARD_PROTOCOL),
        }
    }

    /// Gives `encoder` the modes that the application has set.
    pub(crate) fn configure(&self, encoder: &mut Encoder) {
        let mode = self.term.mode();
        encoder.application_cursor_keys = mode.contains(TermMode::APP_CURSOR);
        encoder.application_keypad = mode.contains(TermMode::APP_KEYPAD);
        encoder.bracketed_paste = mode.contains(TermMode::BRACKETED_PASTE);
        encoder.modify_other_keys = self.desktop.modifies_other_keys;
        // Alacritty keeps the five flags side by side, in the protocol's order.
        let flags = (*mode & TermMode::KITTY_KEYBOARD_PROTOCOL).bits();
        encoder.kitty_flags = (flags / TermMode::DISAMBIGUATE_ESC_CODES.bits()) as u8;
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        #[cfg(feature = "images")]
        if let Some(images) = &self.images {
            let mut snapshot = self.snapshot_of_text();
            images.complete(&mut snapshot);
            return snapshot;
        }
        self.snapshot_of_text()
    }

    fn transcript(&self) -> Text {
        let grid = self.term.grid();
        let (mut text, mut newlines, mut buffer) = (Text::new(), 0, [0; 4]);
        for line in grid.topmost_line().0..=grid.bottommost_line().0 {
            let cells = &grid[Line(line)][..];
            let is_wrapped = cells.last().is_some_and(|it| it.flags.contains(Flags::WRAPLINE));
            let is_seen = |cell: &cell::Cell| cell.c != ' ' || style_of(cell) != Style::new();
            let seen = cells.iter().rposition(is_seen).map_or(0, |last| last + 1);
            let spacers = Flags::WIDE_CHAR_SPACER | Flags::LEADING_WIDE_CHAR_SPACER;
            let cells = &cells[..if is_wrapped { cells.len() } else { seen }];
            for cell in cells.iter().filter(|cell| !cell.flags.intersects(spacers)) {
                text.push(&"\n".repeat(std::mem::take(&mut newlines)), Style::new());
                let link = cell.hyperlink().and_then(|link| Link::new(link.uri()).ok());
                for character in chars_of(cell) {
                    let span = Span::new(character.encode_utf8(&mut buffer), style_of(cell));
                    text.push_span(link.as_ref().map_or(span, |link| span.with_link(link)));
                }
            }
            newlines += usize::from(!is_wrapped);
        }
        text
    }

    fn snapshot_of_text(&self) -> Snapshot {
        let grid = self.term.grid();
        let cursor = grid.cursor.point;
        let cells = |line| {
            let cells = grid[Line(line)][..].iter();
            cells.map(|cell| (!is_second_half(cell)).then(|| cell_of(cell))).collect()
        };
        let text = |line| text_of_row(&grid[Line(line)]);
        Snapshot {
            size: Size::new(grid.screen_lines() as u16, grid.columns() as u16),
            cells: (0..=grid.bottommost_line().0).map(cells).collect(),
            rows: (0..=grid.bottommost_line().0).map(text).collect(),
            scrollback: (grid.topmost_line().0..0).map(text).collect(),
            transcript: self.transcript(),
            cursor: Position::new(cursor.line.0 as u16, cursor.column.0 as u16),
            modes: self.modes(),
            title: self.title.clone(),
            clipboard: self.clipboard.clone(),
            bells: self.bells,
            cursor_color: self.term.colors()[NamedColor::Cursor]
                .map_or(Color::Default, |rgb| color_of(ansi::Color::Spec(rgb))),
            desktop: self.desktop.clone(),
            #[cfg(feature = "images")]
            images: Default::default(),
        }
    }
}

#[cfg(feature = "images")]
impl Host for Emulator {
    fn pass(&mut self, bytes: &[u8]) -> String {
        self.interpret(bytes)
    }

    fn cursor(&self) -> Position {
        let cursor = self.term.grid().cursor.point;
        Position::new(cursor.line.0 as u16, cursor.column.0 as u16)
    }

    fn paint(&mut self, at: Position, color: Color) {
        let row = &mut self.term.grid_mut()[Line(at.row().into())][..];
        if let (Some(cell), Color::Rgb(r, g, b)) = (row.get_mut(usize::from(at.col())), color) {
            let fg = ansi::Color::Spec(ansi::Rgb { r, g, b });
            *cell = cell::Cell { c: PAINTED, fg, bg: cell.bg, ..cell::Cell::default() };
        }
    }
}

/// Alacritty needs room for a wide character.
fn dimensions(size: Size) -> TermSize {
    TermSize::new(size.cols().max(2).into(), size.rows().max(1).into())
}

fn is_second_half(cell: &cell::Cell) -> bool {
    cell.flags.contains(Flags::WIDE_CHAR_SPACER)
}

fn chars_of(cell: &cell::Cell) -> impl Iterator<Item = char> {
    // Alacritty marks the blank at which a tab began.
    let first = if cell.c == '\t' { ' ' } else { cell.c };
    [first].into_iter().chain(cell.zerowidth().unwrap_or_default().iter().copied())
}

fn text_of_row(row: &Row<cell::Cell>) -> String {
    let mut text: String =
        row[..].iter().filter(|cell| !is_second_half(cell)).flat_map(chars_of).collect();
    text.truncate(text.trim_end_matches(' ').len());
    text
}

fn cell_of(source: &cell::Cell) -> Cell {
    let cell = Cell::new(&chars_of(source).collect::<String>())
        .with_width(1 + u16::from(source.flags.contains(Flags::WIDE_CHAR)))
        .with_style(style_of(source));
    match source.hyperlink().and_then(|link| Link::new(link.uri()).ok()) {
        Some(link) => cell.with_link(link),
        None => cell,
    }
}

fn style_of(cell: &cell::Cell) -> Style {
    let mut style = Style::new().fg(color_of(cell.fg)).bg(color_of(cell.bg));
    for (flag, attribute) in [
        (Flags::BOLD, Attributes::BOLD),
        (Flags::DIM, Attributes::DIM),
        (Flags::ITALIC, Attributes::ITALIC),
        (Flags::INVERSE, Attributes::REVERSE),
        (Flags::HIDDEN, Attributes::HIDDEN),
        (Flags::STRIKEOUT, Attributes::STRIKETHROUGH),
    ] {
        if cell.flags.contains(flag) {
            style = style.with(attribute);
        }
    }
    for (flag, shape) in [
        (Flags::UNDERLINE, Underline::Single),
        (Flags::DOUBLE_UNDERLINE, Underline::Double),
        (Flags::UNDERCURL, Underline::Curly),
        (Flags::DOTTED_UNDERLINE, Underline::Dotted),
        (Flags::DASHED_UNDERLINE, Underline::Dashed),
    ] {
        if cell.flags.contains(flag) {
            let color = cell.underline_color().map_or(Color::Default, color_of);
            style = style.with_underline_shape(shape).with_underline_color(color);
        }
    }
    style
}

fn color_of(color: ansi::Color) -> Color {
    match color {
        ansi::Color::Named(name) if (name as usize) < 16 => Color::Indexed(name as u8),
        ansi::Color::Named(_) => Color::Default,
        ansi::Color::Indexed(index) => Color::Indexed(index),
        ansi::Color::Spec(rgb) => Color::Rgb(rgb.r, rgb.g, rgb.b),
    }
}
