//! The answers to a program's queries.
//!
//! No answer repeats text that the program chose, such as its title. A file that is shown with
//! `cat` could otherwise type a command into the shell.

use std::fmt::Write;

use arrayvec::ArrayVec;
use data_encoding::{HEXUPPER, HEXUPPER_PERMISSIVE};
use ttyflow_input::Theme;
use ttyflow_screen::{Attributes, Color, Style, Underline};

use super::{CURSOR_SHAPES, Interpreter};

/// What XTGETTCAP tells: what the emulator has beyond its entry, and what programs ask most.
const CAPABILITIES: [(&str, &str); 8] = [
    ("TN", "xterm-256color"),
    ("Co", "256"),
    ("colors", "256"),
    ("RGB", "8/8/8"),
    ("Tc", ""),
    ("Smulx", "\x1b[4:%p1%dm"),
    ("Setulc", "\x1b[58:2::%p1%{65536}%/%d:%p1%{256}%/%{255}%&%d:%p1%{255}%&%dm"),
    ("Sync", "\x1b[?2026%?%p1%{1}%-%tl%eh%;"),
];

/// A query that comes as a device control string.
#[derive(Debug)]
pub(super) struct Request {
    is_for_capabilities: bool,
    /// The start of its text.
    text: ArrayVec<u8, 256>,
}

impl Request {
    /// Begins DECRQSS or XTGETTCAP. Other strings are not read.
    pub(super) fn begin(intermediates: &[u8], action: char) -> Option<Self> {
        matches!((intermediates, action), (b"$" | b"+", 'q'))
            .then(|| Self { is_for_capabilities: intermediates == b"+", text: ArrayVec::new() })
    }

    pub(super) fn push(&mut self, byte: u8) {
        let _ = self.text.try_push(byte);
    }
}

impl Interpreter {
    /// Answers a control sequence, if it is a query.
    pub(super) fn answer(&mut self, markers: &[u8], action: char, param: u16) {
        let screen = &self.screen;
        let row = screen.cursor.row.saturating_sub(screen.addressable().start) + 1;
        let col = screen.cursor.col + 1;
        let state = |is_set: Option<bool>| is_set.map_or(0, |is_set| 2 - u8::from(is_set));
        let reply = match (markers, action, param) {
            // A VT220 with colour.
            (b"", 'c', 0) => "\x1b[?62;22c".into(),
            (b">", 'c' | 'q', _) if self.host.is_anonymous => return,
            (b">", 'c', 0) => "\x1b[>1;0;0c".into(),
            (b">", 'q', 0) => format!("\x1bP>|ttyflow({})\x1b\\", env!("CARGO_PKG_VERSION")),
            (b"", 'n', 5) => "\x1b[0n".into(),
            (b"", 'n', 6) => format!("\x1b[{row};{col}R"),
            (b"?", 'n', 6) => format!("\x1b[?{row};{col}R"),
            (b"?", 'n', 996) => match self.host.theme {
                Some(theme) => theme_report(theme).into(),
                None => return,
            },
            (b"", 't', 18) => format!("\x1b[8;{};{}t", screen.height(), screen.cols()),
            (b"$", 'p', mode) => format!("\x1b[{mode};{}$y", state(self.mode(mode).copied())),
            (b"?$", 'p', mode) => format!("\x1b[?{mode};{}$y", state(self.private_mode(mode))),
            (b"?", 'u', _) => format!("\x1b[?{}u", self.modes.kitty_flags),
            (b"?", 'm', 4) => format!("\x1b[>4;{}m", 2 * u8::from(self.modes.modify_other_keys)),
            _ => return,
        };
        self.reply(reply);
    }

    pub(super) fn answer_request(&mut self, request: &Request) {
        if !request.is_for_capabilities {
            let setting = self.setting(&request.text);
            let is_known = u8::from(setting.is_some());
            self.reply(format!("\x1bP{is_known}$r{}\x1b\\", setting.unwrap_or_default()));
        } else if !self.host.is_anonymous {
            for name in request.text.split(|&byte| byte == b';') {
                self.reply(capability_reply(name));
            }
        }
    }

    /// The sequence that would set what DECRQSS asks about to its present value.
    fn setting(&self, name: &[u8]) -> Option<String> {
        let region = self.screen.region();
        let shape = CURSOR_SHAPES.iter().position(|&shape| shape == self.modes.cursor_shape)?;
        match name {
            b"m" => Some(sgr_of(self.screen.cursor.style)),
            b"r" => Some(format!("{};{}r", region.start + 1, region.end)),
            b" q" => Some(format!("{shape} q")),
            _ => None,
        }
    }
}

pub(crate) fn theme_report(theme: Theme) -> &'static str {
    if theme == Theme::Light { "\x1b[?997;2n" } else { "\x1b[?997;1n" }
}

fn capability_reply(hex_name: &[u8]) -> String {
    let name = HEXUPPER_PERMISSIVE.decode(hex_name).unwrap_or_default();
    let hex = |text: &str| HEXUPPER.encode(text.as_bytes());
    match CAPABILITIES.iter().find(|(known, _)| known.as_bytes() == name) {
        Some((name, "")) => format!("\x1bP1+r{}\x1b\\", hex(name)),
        Some((name, value)) => format!("\x1bP1+r{}={}\x1b\\", hex(name), hex(value)),
        None => "\x1bP0+r\x1b\\".into(),
    }
}

fn sgr_of(style: Style) -> String {
    let attributes = [
        (Attributes::BOLD, ";1"),
        (Attributes::DIM, ";2"),
        (Attributes::ITALIC, ";3"),
        (Attributes::BLINK, ";5"),
        (Attributes::REVERSE, ";7"),
        (Attributes::HIDDEN, ";8"),
        (Attributes::STRIKETHROUGH, ";9"),
    ];
    let mut sgr = String::from("0");
    sgr.extend(attributes.iter().filter(|it| style.attributes().contains(it.0)).map(|it| it.1));
    sgr += match style.underline_shape() {
        None => "",
        Some(Underline::Double) => ";4:2",
        Some(Underline::Curly) => ";4:3",
        Some(Underline::Dotted) => ";4:4",
        Some(Underline::Dashed) => ";4:5",
        Some(_) => ";4",
    };
    let colors = [style.foreground(), style.background(), style.underline_color()];
    for (code, color) in [38, 48, 58].into_iter().zip(colors) {
        let _ = match color {
            Color::Indexed(index) => write!(sgr, ";{code}:5:{index}"),
            Color::Rgb(red, green, blue) => write!(sgr, ";{code}:2::{red}:{green}:{blue}"),
            _ => Ok(()),
        };
    }
    sgr + "m"
}
