//! Terminals that give their text but not their cells. Each cell's background is read from the
//! pixels of their window.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use ttyflow::{Attributes, Color, Size, Style};

use super::script::{self, Script};
use super::{Host, installed};
use crate::picture::{DEFAULT_BACKGROUND, Picture, rgb};
use crate::screenshot::Screenshot;
use crate::session::{Start, eventually};
use crate::xvfb::Xvfb;

/// In no palette, like the background.
const DEFAULT_FOREGROUND: Color = Color::Rgb(254, 253, 252);

/// Hides the cursor, paints the first cell magenta and names the tty. Runs the program once
/// the test has found that cell and has sized the window.
const STARTUP: &str = r#"
printf '\033[?25l\033[48;2;255;0;255m \033[m\r\n'
ln -s "$(tty)" tty
until [ -e ready ]; do sleep 0.02; done
exec "$@"
"#;

pub(crate) struct Windowed {
    script: Script,
    server: Xvfb,
    size: Size,
    /// Where the first cell is and its size, each across and down in pixels.
    origin: [usize; 2],
    cell: [usize; 2],
}

impl Windowed {
    /// `konsole`, `vte`, `foot` or `kitty`, from Debian 13.
    pub(crate) fn recent(name: &'static str) -> impl Start<Self> {
        move |_: &Path, size: Size, program: &[&str]| {
            Self::start(name, &installed("debian_13"), size, program)
        }
    }

    /// This system's own kitty, which in Debian 12 is the oldest that gets shortcuts.
    pub(crate) fn system_kitty(_: &Path, size: Size, program: &[&str]) -> Self {
        Self::start("kitty", Path::new("/"), size, program)
    }

    fn start(name: &str, system: &Path, size: Size, program: &[&str]) -> Self {
        let server = Xvfb::start();
        let hex = |color| match rgb(color) {
            Color::Rgb(red, green, blue) => format!("{red:02x}{green:02x}{blue:02x} "),
            _ => unreachable!(),
        };
        let colors =
            [DEFAULT_BACKGROUND, DEFAULT_FOREGROUND].into_iter().chain((0..16).map(Color::Indexed));

        // With processes of its own, all that the terminal starts ends with it.
        let mut sandbox = server.command("bwrap");
        sandbox.args("--dev-bind / / --unshare-pid --proc /proc --die-with-parent".split(' '));
        for folder in ["usr", "etc"] {
            sandbox.arg("--ro-bind").arg(system.join(folder)).arg(format!("/{folder}"));
        }
        sandbox.args(["python3", &script::path("windowed.py"), name]);
        sandbox.args(["sh", "-c", STARTUP, "sh"]).args(program);
        sandbox.env("COLORS", colors.map(hex).collect::<String>());
        sandbox.env("XDG_RUNTIME_DIR", server.folder()).env("NO_AT_BRIDGE", "1");
        let errors = server.folder().join("errors");
        let script = Script::start(sandbox.stderr(File::create(&errors).unwrap()));

        // A window that is being painted can show a part of the cell.
        let mut last = None;
        let find = || {
            std::thread::sleep(Duration::from_millis(100));
            let found = find_first_cell(&server);
            found.filter(|_| std::mem::replace(&mut last, found) == found).ok_or(())
        };
        let (origin, cell) = eventually(find)
            .unwrap_or_else(|()| panic!("no window: {}", fs::read_to_string(errors).unwrap()));
        // The window under the pointer has the keyboard.
        server.xdotool(&format!("mousemove {} {}", origin[0], origin[1]));
        let mut host = Self { script, server, size, origin, cell };
        host.resize(size);
        File::create(host.server.folder().join("ready")).unwrap();
        host
    }

    /// The colour that most of a cell's pixels have.
    fn background(&self, screenshot: &Screenshot, row: usize, col: usize) -> Color {
        let [left, top] =
            [self.origin[0] + col * self.cell[0], self.origin[1] + row * self.cell[1]];
        let lines = screenshot.pixels.chunks(screenshot.width).skip(top).take(self.cell[1]);
        let mut pixels =
            lines.map(|line| &line[left..][..self.cell[0]]).collect::<Vec<_>>().concat();
        // In most cells the first pixel has a majority, which saves sorting.
        if pixels.iter().filter(|pixel| **pixel == pixels[0]).count() * 2 <= pixels.len() {
            pixels.sort_unstable();
            pixels = pixels.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap().to_vec();
        }
        let [red, green, blue] = pixels[0];
        Some(Color::Rgb(red, green, blue))
            .filter(|&it| it != DEFAULT_BACKGROUND)
            .unwrap_or_default()
    }
}

impl Host for Windowed {
    const LAGS: bool = true;

    fn seen(&self, style: Style) -> Option<Style> {
        let has = |attribute| style.attributes().contains(attribute);
        let background = match style.foreground() {
            _ if !has(Attributes::REVERSE) => style.background(),
            // Each terminal has its own way to change a colour for these.
            _ if has(Attributes::DIM) || has(Attributes::BOLD) => return None,
            Color::Default => DEFAULT_FOREGROUND,
            foreground => foreground,
        };
        Some(Style::new().bg(background))
    }

    fn resize(&mut self, size: Size) {
        // Half a cell more is room for a border.
        let [width, height] = [(0, size.cols()), (1, size.rows())].map(|(axis, count)| {
            self.origin[axis] + usize::from(count) * self.cell[axis] + self.cell[axis] / 2
        });
        self.server.xdotool(&format!(
            "search --onlyvisible --maxdepth 1 --name ^ windowsize %@ {width} {height}"
        ));
        let has_size = || {
            let tty = File::open(self.server.folder().join("tty")).map_err(|_| None)?;
            let now = rustix::termios::tcgetwinsize(tty).unwrap();
            let now = Size::new(now.ws_row, now.ws_col);
            if now == size { Ok(()) } else { Err(Some(now)) }
        };
        eventually(has_size).unwrap_or_else(|now| panic!("the size is {now:?}, and not {size}"));
        self.size = size;
    }

    fn picture(&mut self) -> Picture {
        let mut picture = Picture::parse(&self.script.ask(""));
        let screenshot = Screenshot::of(&self.server);
        picture.paint(self.size, |row, col| self.background(&screenshot, row, col));
        picture
    }
}

impl Drop for Windowed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            Screenshot::of(&self.server).save(std::thread::current().name().unwrap_or("failure"));
        }
    }
}

/// The corner and the size of the magenta cell.
fn find_first_cell(server: &Xvfb) -> Option<([usize; 2], [usize; 2])> {
    let Screenshot { width, pixels } = Screenshot::of(server);
    let is_magenta = |pixel: &[u8; 3]| *pixel == [255, 0, 255];
    let [first, last] = [pixels.iter().position(is_magenta)?, pixels.iter().rposition(is_magenta)?]
        .map(|index| [index % width, index / width]);
    Some((first, [0, 1].map(|axis| last[axis] + 1 - first[axis])))
}
