//! Alacritty's emulator, fed by hand, with the bytes and modes that a user's tests have no need of.

use std::sync::{Arc, Mutex};

use alacritty_terminal::event::{Event, EventListener};
use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line, Point};
use alacritty_terminal::term::cell::Flags;
use alacritty_terminal::term::test::TermSize;
use alacritty_terminal::term::{Config, Term, TermMode};
use alacritty_terminal::vte::ansi::{CursorStyle, Processor, Rgb};
use ttyflow::Size;

#[derive(Default)]
struct Heard {
    replies: Vec<u8>,
    title: Option<String>,
}

#[derive(Clone, Default)]
struct Listener(Arc<Mutex<Heard>>);

impl EventListener for Listener {
    fn send_event(&self, event: Event) {
        let mut heard = self.0.lock().unwrap();
        match event {
            Event::PtyWrite(reply) => heard.replies.extend(reply.bytes()),
            Event::ColorRequest(_, format) => {
                heard.replies.extend(format(Rgb { r: 0x12, g: 0x34, b: 0x56 }).bytes());
            }
            Event::Title(title) => heard.title = Some(title),
            Event::ResetTitle => heard.title = None,
            _ => {}
        }
    }
}

pub(crate) struct Emulator {
    term: Term<Listener>,
    parser: Processor,
    listener: Listener,
    /// All that it was fed.
    pub(crate) received: Vec<u8>,
}

impl Emulator {
    pub(crate) fn new(size: Size) -> Self {
        let (config, listener) =
            (Config { kitty_keyboard: true, ..Config::default() }, Listener::default());
        let term = Term::new(config, &dimensions(size), listener.clone());
        Self { term, parser: Processor::new(), listener, received: Vec::new() }
    }

    /// Returns the replies.
    pub(crate) fn feed(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.received.extend_from_slice(bytes);
        self.parser.advance(&mut self.term, bytes);
        std::mem::take(&mut self.listener.0.lock().unwrap().replies)
    }

    pub(crate) fn resize(&mut self, size: Size) {
        self.term.resize(dimensions(size));
    }

    /// The rows, with no trailing blanks.
    pub(crate) fn text(&self) -> String {
        let rows: Vec<_> = (0..self.term.screen_lines() as i32).map(|row| self.row(row)).collect();
        rows.join("\n").trim_end().into()
    }

    /// The lines of the history and the screen, with wrapped rows joined.
    #[allow(dead_code, reason = "not every test binary looks at it")]
    pub(crate) fn transcript(&self) -> String {
        let (top, bottom) = (self.term.topmost_line(), self.term.bottommost_line());
        let (start, end) =
            (Point::new(top, Column(0)), Point::new(bottom, self.term.last_column()));
        let text = self.term.bounds_to_string(start, end);
        text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n").trim_end().into()
    }

    pub(crate) fn row(&self, row: i32) -> String {
        let cells = &self.term.grid()[Line(row)][..Column(self.term.columns())];
        let shown = cells.iter().filter(|cell| !cell.flags.contains(Flags::WIDE_CHAR_SPACER));
        shown.map(|cell| cell.c).collect::<String>().trim_end().into()
    }

    #[allow(dead_code, reason = "not every test binary looks at it")]
    pub(crate) fn cursor(&self) -> (i32, usize) {
        let point = self.term.grid().cursor.point;
        (point.line.0, point.column.0)
    }

    pub(crate) fn has_mode(&self, mode: TermMode) -> bool {
        self.term.mode().contains(mode)
    }

    pub(crate) fn count(&self, bytes: &str) -> usize {
        self.received.windows(bytes.len()).filter(|it| *it == bytes.as_bytes()).count()
    }

    #[track_caller]
    pub(crate) fn assert_restored(&self) {
        assert_eq!(*self.term.mode(), TermMode::default());
        assert_eq!(self.term.cursor_style(), CursorStyle::default());
        assert_eq!(self.listener.0.lock().unwrap().title, None);
        assert_eq!(self.term.grid().cursor.template, Default::default());
        // It keeps a stack of keyboards for each screen, and has no modifyOtherKeys to look at.
        assert_eq!(self.count("\x1b[>5u") + self.count("\x1b[>31u"), self.count("\x1b[<u"));
        assert_eq!(self.count("\x1b[>4;2m"), self.count("\x1b[>4m"));
    }
}

fn dimensions(size: Size) -> TermSize {
    TermSize::new(size.cols().into(), size.rows().into())
}
