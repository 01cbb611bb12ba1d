use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use ttyflow::{Color, Size, Style, text_width};

use super::{Host, Transcript};
use crate::picture::{Column, DEFAULT_BACKGROUND, Picture};
use crate::session::eventually;
use crate::xvfb::Xvfb;

const RESOURCES: [&str; 8] = [
    "*allowWindowOps: true",
    "*background: #010203",
    "*printAttributes: 2",
    "*printerCommand: cat > part && mv part printed",
    "*VT100.translations: #override <Key>F12: print-everything()",
    // These two make it store what it is sent, rather than something that looks the same.
    "*boldColors: false",
    "*precompose: false",
    // By default it keeps two marks on a letter, and a Tibetan stack has more.
    "*combiningChars: 5",
];

/// Names the tty, prints a sample of bold text, and runs the program.
const STARTUP: &str =
    r#"ln -s "$(tty)" tty && printf '\033[1mab\033[m\033[i\r\033[K' && exec "$@""#;

/// An xterm in an X server of its own.
pub(crate) struct Xterm {
    folder: PathBuf,
    server: Xvfb,
    /// Patch 379 prints a rendition before each cell that has one, and never ends it.
    repeats_renditions: bool,
}

impl Xterm {
    pub(crate) fn start(folder: &Path, size: Size, program: &[&str]) -> Self {
        Self::start_with(&[], folder, size, program)
    }

    /// With two columns for each character of ambiguous width.
    pub(crate) fn start_cjk(folder: &Path, size: Size, program: &[&str]) -> Self {
        Self::start_with(&["-cjk_width"], folder, size, program)
    }

    fn start_with(options: &[&str], folder: &Path, size: Size, program: &[&str]) -> Self {
        let mut server = Xvfb::start();
        let mut xterm = server.command("xterm");
        xterm
            .current_dir(folder)
            .args(["-u8", "-tn", "xterm-256color", "-l", "-lf", "log"])
            .args(options)
            .args(["-geometry", &format!("{}x{}", size.cols(), size.rows())])
            .args(RESOURCES.iter().flat_map(|resource| ["-xrm", resource]))
            .args(["-e", "sh", "-c", STARTUP, "xterm"])
            .args(program);
        server.spawn(&mut xterm);
        let mut host = Self { folder: folder.into(), server, repeats_renditions: false };
        host.repeats_renditions = !host.await_print().contains("ab");
        host
    }

    /// Presses a key by its name in X, such as `Next` or `ctrl+w`.
    pub(crate) fn press(&self, key: &str) {
        self.server.xdotool(&format!("mousemove 30 30 key {key}"));
    }

    pub(crate) fn send(&self, sequence: &str) {
        let mut tty = File::options().write(true).open(self.folder.join("tty")).unwrap();
        tty.write_all(sequence.as_bytes()).unwrap();
    }

    fn await_print(&self) -> String {
        eventually(|| self.take("printed").ok_or("xterm printed nothing")).unwrap()
    }

    /// Reads and removes the file whose name ends so.
    fn take(&self, ending: &str) -> Option<String> {
        let mut paths = fs::read_dir(&self.folder).unwrap().map(|entry| entry.unwrap().path());
        let path = paths.find(|path| path.to_string_lossy().ends_with(ending))?;
        let text = fs::read_to_string(&path).unwrap();
        fs::remove_file(path).unwrap();
        Some(text)
    }
}

impl Host for Xterm {
    fn log(&self) -> Vec<u8> {
        fs::read(self.folder.join("log")).unwrap()
    }

    fn resize(&mut self, size: Size) {
        self.send(&format!("\x1b[8;{};{}t", size.rows(), size.cols()));
    }

    /// A print has every attribute, but leaves out erased cells at the end of a row, and the colour
    /// of the blanks in an inserted line. Those colours come from an HTML dump.
    fn picture(&mut self) -> Picture {
        self.send("\x1b[10i\x1b[i");
        let print = self.await_print();
        let html = self.take(".xhtml").expect("xterm dumps before it prints");

        // A row starts with its line size, and the right half of a wide cell is U+FFFF.
        let mut print = print.replace("\x1b#5", "").replace('\r', "");
        if self.repeats_renditions {
            print = end_each_rendition(&print);
        }
        let mut picture = Picture::parse(&print.replace('\u{ffff}', ""));
        let (_, rows) = html.split_once("<pre>").unwrap();
        for (columns, html) in picture.0.iter_mut().zip(rows.lines()) {
            for (col, color) in backgrounds(html).into_iter().enumerate() {
                let blank = Column::blank(Style::new().bg(color));
                match columns.get_mut(col) {
                    None => columns.push(blank),
                    Some(column) if column.is_plain_space() => *column = blank,
                    Some(_) => {}
                }
            }
        }
        picture
    }
}

impl Transcript for Xterm {
    const REFLOWS: bool = false;

    /// It asks by a key, since the program would take a sequence on its tty for stray output.
    fn transcript(&mut self) -> String {
        self.press("F12");
        let print = self.await_print().replace("\x1b#5", "");
        print.split("\x1b[").map(|part| part.split_once('m').map_or(part, |it| it.1)).collect()
    }
}

/// Puts a reset after the character that follows each SGR sequence.
fn end_each_rendition(print: &str) -> String {
    let mut parts = print.split("\x1b[");
    let mut ended = parts.next().unwrap().to_owned();
    for part in parts {
        let (styled, plain) = part.split_at(part.ceil_char_boundary(part.find('m').unwrap() + 2));
        ended.extend(["\x1b[", styled, "\x1b[0m", plain]);
    }
    ended
}

/// The background of each column in a row of spans, such as
/// `<span style='background: rgb(0.00%, 0.00%, 93.33%)'>text</span>`.
fn backgrounds(row: &str) -> Vec<Color> {
    let mut colors = Vec::new();
    for span in row.split("background: rgb(").skip(1) {
        let (levels, rest) = span.split_once("%)'>").unwrap();
        let (text, _) = rest.split_once("</span>").unwrap();
        let mut levels = levels.split("%, ").map(|it| (it.parse::<f64>().unwrap() * 2.55).round());
        let mut next = || levels.next().unwrap() as u8;
        let color = Some(Color::Rgb(next(), next(), next())).filter(|&it| it != DEFAULT_BACKGROUND);
        let text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
        colors.extend(std::iter::repeat_n(color.unwrap_or_default(), text_width(&text)));
    }
    colors
}
