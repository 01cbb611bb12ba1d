//! Alacritty without its window: its emulator, its pty and its event loop.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use alacritty_terminal::event::{Event, EventListener, WindowSize};
use alacritty_terminal::event_loop::{EventLoop, EventLoopSender, Msg};
use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Line;
use alacritty_terminal::sync::FairMutex;
use alacritty_terminal::term::cell::{Cell, Flags};
use alacritty_terminal::term::test::TermSize;
use alacritty_terminal::term::{Config, Term};
use alacritty_terminal::tty;
use alacritty_terminal::vte::ansi::Color;
use ttyflow::{Attributes, Size, Style};

use super::{Host, Transcript};
use crate::picture::Picture;

/// Passes the emulator's replies to the pty.
#[derive(Clone, Default)]
struct Replies(Arc<OnceLock<EventLoopSender>>);

impl Replies {
    fn send(&self, message: Msg) {
        // The loop ends with the program.
        let _ = self.0.wait().send(message);
    }
}

impl EventListener for Replies {
    fn send_event(&self, event: Event) {
        if let Event::PtyWrite(text) = event {
            self.send(Msg::Input(text.into_bytes().into()));
        }
    }
}

pub(crate) struct Alacritty {
    term: Arc<FairMutex<Term<Replies>>>,
    replies: Replies,
}

impl Alacritty {
    pub(crate) fn start(_: &Path, size: Size, program: &[&str]) -> Self {
        let replies = Replies::default();
        let term = Term::new(Config::default(), &term_size(size), replies.clone());
        let term = Arc::new(FairMutex::new(term));
        let env = ["-i", "PATH=/usr/bin:/bin", "TERM=alacritty"];
        let arguments = env.iter().chain(program).map(|&word| word.into()).collect();
        let shell = Some(tty::Shell::new("env".into(), arguments));
        let pty = tty::new(&tty::Options { shell, ..Default::default() }, window_size(size), 0);
        let events =
            EventLoop::new(term.clone(), replies.clone(), pty.unwrap(), false, false).unwrap();
        replies.0.get_or_init(|| events.channel());
        events.spawn();
        Self { term, replies }
    }
}

impl Host for Alacritty {
    fn seen(&self, style: Style) -> Option<Style> {
        Some(style.without(Attributes::BLINK))
    }

    fn resize(&mut self, size: Size) {
        self.term.lock().resize(term_size(size));
        self.replies.send(Msg::Resize(window_size(size)));
    }

    fn picture(&mut self) -> Picture {
        let term = self.term.lock();
        let row = |row| term.grid()[Line(row as i32)].into_iter().map(column).collect::<String>();
        Picture::parse_columns(&(0..term.screen_lines()).map(row).collect::<Vec<_>>().join("\n"))
    }
}

impl Transcript for Alacritty {
    fn transcript(&mut self) -> String {
        let term = self.term.lock();
        let row = |row| term.grid()[Line(row)].into_iter().map(|cell| cell.c).chain(['\n']);
        (term.topmost_line().0..=term.bottommost_line().0).flat_map(row).collect()
    }
}

impl Drop for Alacritty {
    fn drop(&mut self) {
        self.replies.send(Msg::Shutdown);
    }
}

/// A cell as an SGR sequence and its text.
fn column(cell: &Cell) -> String {
    const CODES: [(Flags, &str); 6] = [
        (Flags::BOLD, ";1"),
        (Flags::DIM, ";2"),
        (Flags::ITALIC, ";3"),
        (Flags::UNDERLINE, ";4"),
        (Flags::INVERSE, ";7"),
        (Flags::STRIKEOUT, ";9"),
    ];
    let color = |base: u8, color| match color {
        Color::Named(name) if name as usize > 15 => String::new(),
        Color::Named(name) => format!(";{base};5;{}", name as u8),
        Color::Indexed(index) => format!(";{base};5;{index}"),
        Color::Spec(rgb) => format!(";{base};2;{};{};{}", rgb.r, rgb.g, rgb.b),
    };
    let mut column = format!("\x1b[0{}{}", color(38, cell.fg), color(48, cell.bg));
    column.extend(CODES.iter().filter(|it| cell.flags.contains(it.0)).map(|it| it.1));
    column.push('m');
    if !cell.flags.contains(Flags::WIDE_CHAR_SPACER) {
        column.extend([cell.c].iter().chain(cell.zerowidth().unwrap_or_default()));
    }
    column
}

fn term_size(size: Size) -> TermSize {
    TermSize::new(size.cols().into(), size.rows().into())
}

fn window_size(size: Size) -> WindowSize {
    WindowSize { num_lines: size.rows(), num_cols: size.cols(), cell_width: 8, cell_height: 16 }
}
