//! What programs show in a pane, beside what they show straight on a terminal.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use ttyflow::Size;
use ttyflow_pane::Pane;

use crate::hosts::{Host, InPane, Xterm};
use crate::scenes::seeds;
use crate::session::eventually;

const SIZE: Size = Size::new(24, 80);
/// Both runs get the same type, so that the program chooses the same colours and sequences.
const ENV: [&str; 3] = ["env", "TERM=xterm-256color", "COLORTERM=truecolor"];

enum Step {
    /// Keys by their names in X, with spaces between them.
    Press(&'static str),
    Resize(u16, u16),
}
use Step::{Press, Resize};

/// Runs `program` straight on one xterm and in a pane on another. After each step both must
/// show the same cells, among which is the step's text.
fn compare(program: &[&str], steps: &[(Step, &str)]) {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    folders.iter().for_each(|folder| write_files(folder.path()));
    let home = |index: usize| format!("HOME={}", folders[index].path().display());
    let mut straight =
        Xterm::start(folders[0].path(), SIZE, &[&ENV[..], &[&home(0)], program].concat());
    let host = [env!("CARGO_BIN_EXE_host")];
    let mut hosted =
        Xterm::start(folders[1].path(), SIZE, &[&host, &ENV[..], &[&home(1)], program].concat());

    let mut size = SIZE;
    for (number, (step, text)) in steps.iter().enumerate() {
        for host in [&mut straight, &mut hosted] {
            match *step {
                Press(keys) => keys.split_whitespace().for_each(|key| host.press(key)),
                Resize(rows, cols) => {
                    size = Size::new(rows, cols);
                    host.resize(size);
                }
            }
        }
        let outcome = eventually(|| {
            let wanted = straight.picture();
            if !wanted.text().contains(text) {
                return Err(format!("there is no {text:?} on\n{}", wanted.text()));
            }
            wanted.compare(&hosted.picture(), size, Some)
        });
        outcome.unwrap_or_else(|fault| panic!("step {number}: {fault}"));
    }
}

fn write_files(folder: &Path) {
    let (mut source, mut log) = (String::new(), String::new());
    for n in 1..=300 {
        let tail = "wide 界面 and cafe\u{301} ".repeat(n % 7);
        writeln!(source, "int\tline_{n} = {n}; /* {tail}*/ char *s = \"text\";").unwrap();
        let color = format!("\x1b[38;5;{}m\x1b[48;2;{};40;90m", n % 200 + 16, n % 256);
        writeln!(log, "entry {n}: {color}coloured\x1b[m _\x08u b\x08b \x1b[1;4m{tail}\x1b[m")
            .unwrap();
    }
    fs::write(folder.join("source.c"), source).unwrap();
    fs::write(folder.join("entries"), log).unwrap();
    // Only what stays the same: the host's name, and the id, user and command of one process.
    let settings = "htop_version=3.2.2\nconfig_reader_min_version=3\nfields=0 48 1\nsort_key=0\n\
                    header_layout=two_50_50\ncolumn_meters_0=Hostname\ncolumn_meter_modes_0=2\n\
                    column_meters_1=Blank\ncolumn_meter_modes_1=2\n";
    fs::write(folder.join("htoprc"), settings).unwrap();
}

#[test]
#[ignore = "needs xterm, Xvfb, xdotool and vim"]
fn vim() {
    let settings = "set number cursorline laststatus=2 background=dark termguicolors | syntax on";
    let program = ["vim", "--clean", "-n", "-c", settings, "-c", "colorscheme desert", "source.c"];
    let steps = [
        (Press(""), "line_1 "),
        (Press("Next Next Down Down"), "line_27 "),
        (Press("5 0 G d d O n e w Escape"), "50 new"),
        (Press("ctrl+w v ctrl+e ctrl+e ctrl+e v Down End"), "VISUAL"),
        (Resize(30, 100), "VISUAL"),
        (Press("Escape G"), "line_300"),
        (Resize(15, 61), "line_300"),
    ];
    compare(&program, &steps);
}

#[test]
#[ignore = "needs xterm, Xvfb, xdotool and less"]
fn less() {
    let steps = [
        (Press(""), "entry 1:"),
        (Press("Next Down Down"), "entry 30:"),
        (Press("slash 1 5 0 Return"), "entry 150:"),
        (Press("Up Up Up"), "entry 149:"),
        (Resize(30, 61), "entry 160:"),
        (Press("G"), "(END)"),
    ];
    compare(&["less", "-R", "entries"], &steps);
}

#[test]
#[ignore = "needs xterm, Xvfb, xdotool and htop"]
fn htop() {
    // It ends when its input is closed, as it is if this test panics.
    let mut watched = Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let id = watched.id().to_string();
    let steps = [
        (Press(""), "F10Quit"),
        (Press("F6"), "Sort by"),
        (Press("Escape"), "F10Quit"),
        (Press("F2 Down"), "Header layout"),
        (Resize(30, 100), "Header layout"),
        (Press("F10 F1"), "CPU usage bar"),
    ];
    compare(&["env", "HTOPRC=htoprc", "htop", "-p", &id], &steps);
    watched.wait().unwrap();
}

/// One step of random output for a screen of 8 rows and 20 columns. Counts go beyond those.
///
/// It has no wide characters, since xterm can leave half of one behind.
fn random_output(random: &mut Rng) -> String {
    let (row, other_row, col) = (random.u8(0..10), random.u8(0..10), random.u8(0..23));
    let count = if random.bool() { random.u8(0..4) } else { random.u8(..30) };
    let mut pick =
        |choices: &'static str| random.choice(choices.split('|').collect::<Vec<_>>()).unwrap();
    match pick("text|text|text|text|control|control|move|place|edit|erase|escape|color|mode|region")
    {
        "text" => pick("a|word |lqk|a line of some length|e\u{301}").into(),
        "control" => pick("\r|\n|\n|\r\n|\t|\x08").into(),
        // After a full row xterm would still wrap at the next character, unless CUB precedes CBT.
        "move" => format!("\x1b[{count}{}", pick("A|B|C|D|E|F|G|I|D\x1b[Z|d|`")),
        "place" => format!("\x1b[{row};{col}H"),
        "edit" => format!("\x1b[{count}{}", pick("@|P|X|L|M|S")),
        // After a full row, a pane keeps the last character where xterm erases it.
        "erase" => format!("\x1b[{col}G\x1b[{}", pick("K|K|1K|2K|J|1J|2J")),
        // xterm 379 goes back to the background from before `ESC 8` at the next SGR, unless that is 0.
        "escape" => format!("\x1b{}", pick("7|8r\x1b[m|D|E|M|H|[g|[T|[2T|(0|(B|(B|[mz\x1b[5b")),
        "color" => format!("\x1b[{}m", pick("|0|1|4|7|22|27|31|38;5;200|44|48;2;9;8;7|49")),
        "mode" => format!("\x1b[{}{}", pick("4|?6|?7"), pick("h|l")),
        _ => format!("\x1b[{row};{other_row}r"),
    }
}

#[test]
#[ignore = "needs xterm and Xvfb"]
fn random_output_gives_the_cells_of_xterm() {
    const START: &str = "\x1bc\x1b[2J";
    let (folder, size) = (tempfile::tempdir().unwrap(), Size::new(8, 20));
    let mut xterm = Xterm::start(folder.path(), size, &["sh", "-c", "stty raw; exec cat"]);
    for seed in seeds().flat_map(|seed| seed * 25..(seed + 1) * 25) {
        let mut random = Rng::with_seed(seed);
        let mut steps: Vec<_> = (0..60).map(|_| random_output(&mut random)).collect();
        let mut check = |steps: &[String]| {
            let output = format!("{START}{}#\x1b[?6l\x1b[r\x1b(B\x1b[m", steps.concat());
            let pane = Pane::new(size);
            pane.feed(output.as_bytes());
            xterm.send(&output);
            xterm.picture().compare(&InPane::picture_of(&pane), size, Some)
        };
        if check(&steps).is_err() {
            // Leave out each step that the failure does not need.
            for index in (0..steps.len()).rev() {
                let step = steps.remove(index);
                if check(&steps).is_ok() {
                    steps.insert(index, step);
                }
            }
            panic!("seed {seed}, {:?}: {}", steps.concat(), check(&steps).unwrap_err());
        }
    }
}
