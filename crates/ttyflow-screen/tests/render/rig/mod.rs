//! A renderer wired to an emulator. The fuzz target `draw` uses this too.

mod actions;
pub(crate) mod dice;
pub(crate) mod emulator;
pub(crate) mod entries;
mod margins;
pub(crate) mod session;
pub(crate) mod tokens;

use alacritty_terminal::term::cell::Flags;
use ttyflow_screen::{
    Attributes, Canvas, Capabilities, Cell, Color, ColorDepth, Encoding, Features, Overrides,
    Placement, Position, Printer, Renderer, Screen, Size, Style,
};
use ttyflow_terminfo::Entry;

use self::emulator::{Emulator, style_of, text_of};

/// Clusters on whose width terminals differ: a variation, a family, a flag and a recent emoji.
pub(crate) const DISPUTED: [&str; 4] = ["❤\u{fe0f}", "👩\u{200d}👩\u{200d}👧", "🇫🇷", "🫠"];

pub(crate) struct Rig {
    pub(crate) canvas: Canvas,
    pub(crate) screen: Screen,
    pub(crate) renderer: Renderer,
    pub(crate) emulator: Emulator,
    pub(crate) capabilities: Capabilities,
    /// The emulator's row on which the screen starts.
    pub(crate) top: u16,
    /// Whether the renderer has been told to send nothing but ASCII.
    pub(crate) is_ascii: bool,
    /// Whether the terminal is to show links.
    pub(crate) has_links: bool,
    entry: Entry,
    overrides: Overrides,
}

impl Rig {
    /// `terminal` is as for [`entries::entry`].
    pub(crate) fn new(terminal: &str, size: impl Into<Size>) -> Self {
        let (entry, size) = (entries::entry(terminal), size.into());
        let capabilities = Capabilities::new(&entry).unwrap();
        // As if the terminal had proved all that its entry says.
        let mut overrides = Overrides::default();
        overrides.set(Features::SHORTCUTS - Features::MARGINS, true);
        overrides.set(Features::ERASE_IN_COLOR, entry.flag("bce"));
        // Under xterm's name these are left out, so that the ways round them are tried too.
        let exact = Features::EXACT_SHIFTS | Features::WIDE_SHIFTS | Features::WIDE_OVERWRITES;
        overrides.set(exact, !entry.name().starts_with("xterm"));
        overrides.set(Features::REPEAT, entry.string("rep").is_some());
        overrides.set(Features::STYLED_UNDERLINES, entry.name().ends_with("256color"));
        let profile = capabilities.profile(entry.name(), |_| None, overrides.clone());
        Self {
            overrides,
            canvas: Canvas::new(size).unwrap(),
            screen: Screen::new(size),
            renderer: Renderer::new(capabilities.clone(), &profile),
            emulator: Emulator::new(&entry, size),
            has_links: profile.has(Features::XTERM_MODES),
            capabilities,
            top: 0,
            is_ascii: false,
            entry,
        }
    }

    pub(crate) fn set_feature(&mut self, features: Features, on: bool) {
        self.change_profile(|overrides| overrides.set(features, on));
    }

    pub(crate) fn set_color_depth(&mut self, depth: ColorDepth) {
        self.change_profile(|overrides| overrides.set_color_depth(depth));
    }

    pub(crate) fn set_encoding(&mut self, encoding: Encoding) {
        self.change_profile(|overrides| overrides.set_encoding(encoding));
    }

    /// The bytes that print `rows` above the live rows.
    pub(crate) fn print_above(&mut self, rows: &Canvas, out: &mut Vec<u8>) {
        self.renderer.start_blank_line(self.screen.size(), out);
        self.printer().print_rows(rows, out);
    }

    pub(crate) fn printer(&self) -> Printer<'_> {
        let profile =
            self.capabilities.profile(self.entry.name(), |_| None, self.overrides.clone());
        Printer::new(&self.capabilities, &profile, self.screen.size().cols())
    }

    fn change_profile(&mut self, change: impl FnOnce(&mut Overrides)) {
        change(&mut self.overrides);
        let profile =
            self.capabilities.profile(self.entry.name(), |_| None, self.overrides.clone());
        self.renderer.set_profile(&profile);
    }

    pub(crate) fn placement(&self) -> Placement {
        Placement::new(self.screen.size().into()).leave_cursor(true)
    }

    /// Paints the canvas and renders a frame, which the emulator is not shown.
    pub(crate) fn render(&mut self) -> Vec<u8> {
        let (placement, mut out) = (self.placement(), Vec::new());
        self.screen.paint(&mut self.canvas, placement);
        self.renderer.render(&mut self.screen, &mut out);
        out
    }

    /// The same, but the emulator is shown the frame and checked. Returns the frame.
    pub(crate) fn show(&mut self) -> Vec<u8> {
        let sent = self.render();
        self.emulator.feed(&sent);
        self.check(&sent);
        sent
    }

    /// Panics unless the emulator shows the screen. `sent` goes into the message.
    pub(crate) fn check(&self, sent: &[u8]) {
        let size = self.screen.size();
        let context = || format!("after {}\n{}", sent.escape_ascii(), self.emulator.text());
        for row in 0..size.rows() {
            let mut col = 0;
            while let Some(cell) = self.screen.cell_at(Position::new(row, col)) {
                if let Err(fault) = self.check_cell(row + self.top, col, &cell) {
                    panic!("{fault} at {row},{col} for {cell:?} {}", context());
                }
                col += cell.width();
            }
        }
        if let Some(at) = self.screen.cursor() {
            let at = Position::new(at.row() + self.top, at.col());
            assert_eq!(self.emulator.cursor(), at, "the cursor {}", context());
            assert!(!self.emulator.term.grid().cursor.input_needs_wrap, "a wrap {}", context());
        }
    }

    fn check_cell(&self, row: u16, col: u16, cell: &Cell) -> Result<(), String> {
        let shown = self.emulator.cell(row, col);
        // What a terminal makes of such a cluster is its own affair. The cells around it are not.
        if DISPUTED.contains(&cell.text()) && !self.is_ascii {
            return Ok(());
        }
        let is_whole = self.is_ascii || cell.width() == 1 || shown.flags.contains(Flags::WIDE_CHAR);
        if text_of(shown) != self.text_for(cell) || !is_whole {
            return Err(format!("text {:?}", text_of(shown)));
        }
        let link = shown.hyperlink().map(|link| link.uri().to_owned());
        let wanted = cell.link().filter(|_| self.has_links);
        if link.as_deref() != wanted.map(|link| link.target()) {
            return Err(format!("link {link:?}"));
        }
        let look = |style: Style| if cell.text() == " " { on_blank(style) } else { style };
        match look(style_of(shown)) {
            style if style == look(self.expected(cell.style())) => Ok(()),
            style => Err(format!("{style:?}")),
        }
    }

    fn text_for<'c>(&self, cell: &'c Cell) -> &'c str {
        let text = cell.text();
        match text {
            "e\u{301}" if self.is_ascii => "e",
            "─" | "│" | "┼" | "┌" | "┐" | "└" | "┘" if self.is_ascii => text,
            _ if self.is_ascii && !text.is_ascii() => "?",
            _ => text,
        }
    }

    /// What is left of a style on this terminal, whose depth is taken to suffice if it has colour.
    fn expected(&self, style: Style) -> Style {
        let (mut expected, mut attributes) = (Style::new(), style.attributes());
        if self.capabilities.color_depth() > ColorDepth::Monochrome {
            expected = expected.fg(style.foreground()).bg(style.background());
        }
        if attributes.contains(Attributes::STANDOUT) {
            attributes |= Attributes::REVERSE;
        }
        attributes = attributes - Attributes::STANDOUT - Attributes::BLINK;
        // The entries that have this all name underlining and dimming.
        if self.entry.number("ncv") == Some(18) && expected != Style::new() {
            attributes = attributes - Attributes::UNDERLINE - Attributes::DIM;
        }
        expected = expected.with(attributes & self.capabilities.attributes());
        match style.underline_shape() {
            Some(shape) if self.entry.name().ends_with("256color") => {
                expected.with_underline_shape(shape).with_underline_color(style.underline_color())
            }
            _ => expected,
        }
    }
}

fn on_blank(style: Style) -> Style {
    let visible = Attributes::UNDERLINE | Attributes::REVERSE | Attributes::STRIKETHROUGH;
    if (style.attributes() & visible).is_empty() {
        Style::new().fg(Color::Default).bg(style.background())
    } else {
        style
    }
}
