//! Whatever width a terminal gives an emoji or a cluster, the rest of its row stays in place.

use ttyflow::{Attributes, Canvas, Color, Size, Style};

use crate::hosts::{GnuScreen, Host, Library, Windowed};
use crate::picture::{Picture, rgb};
use crate::session::{Session, Start};

const SAMPLES: &str = "\
    ❤\u{fe0f} ⚠\u{fe0f} ✔\u{fe0f} ☰ ⌚\u{fe0e} 1\u{fe0f}\u{20e3} a\u{fe0f} ☝🏽 👍🏽 🏽 🇫 🇫🇷 🫠 🫨 \
    👩\u{200d}💻 👩\u{200d}👩\u{200d}👧 🏳\u{fe0f}\u{200d}🌈 ❤\u{fe0f}\u{200d}🔥 \
    🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f} स्त्री বাংলা น้ำ ﾊﾟ \u{ad} \u{378}";

const STRIPES: [Color; 3] = [Color::RED, Color::GREEN, Color::BLUE];

/// Draws each sample before stripes, and then each over another. Only the stripes are checked.
fn check_stripes<H: Host>(start: impl Start<H>) {
    let samples: Vec<&str> = SAMPLES.split(' ').collect();
    let size = Size::new(samples.len() as u16, 24);
    let mut session = Session::start(start, size);
    let mut canvas = Canvas::new(size).unwrap();
    // The first frames are drawn before the terminal has answered, and the last after.
    for shift in 0..4 {
        let mut stripes = Vec::new();
        canvas.erase();
        for (row, sample) in (0..size.rows()).zip(samples.iter().cycle().skip(shift)) {
            // Hidden, since a font's box for a missing glyph can cover the next cells.
            let hidden = Style::new().with(Attributes::HIDDEN);
            for col in canvas.put_str((row, 0), sample, hidden)..size.cols() {
                let color = STRIPES[usize::from(row + col) % STRIPES.len()];
                canvas.put_str((row, col), ".", Style::new().bg(color));
                stripes.push((sample, row, col, rgb(color)));
            }
        }
        let check = |shown: &Picture, _: &H| {
            let mut all = stripes.iter();
            let wrong = all.find(|(_, row, col, color)| {
                shown.background((*row).into(), (*col).into()) != *color
            });
            wrong
                .map_or(Ok(()), |(sample, _, col, _)| Err(format!("column {col} after {sample:?}")))
        };
        canvas.move_to((0, size.cols() - 1)).unwrap();
        session.draw(&canvas, check).unwrap_or_else(|fault| panic!("{fault}, in frame {shift}"));
    }
}

#[test]
#[ignore = "needs libvterm and .ci/terminals"]
fn libraries() {
    check_stripes(Library::ghostty());
    check_stripes(Library::xterm_js());
    check_stripes(Library::libvterm());
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn windows() {
    for name in ["foot", "kitty", "konsole", "vte"] {
        println!("in {name}");
        check_stripes(Windowed::recent(name));
    }
}

#[test]
#[ignore = "needs .ci/terminals"]
fn marks_stay_on_a_letter_in_the_last_column() {
    let size = Size::new(2, 20);
    let mut canvas = Canvas::new(size).unwrap();
    for row in 0..size.rows() {
        canvas.put_str((row, 18), "ที่นี่", Style::new());
    }
    Session::start(Library::xterm_js(), size).show(&canvas).unwrap();
    Session::start(Library::ghostty(), size).show(&canvas).unwrap();
}

#[test]
#[ignore = "needs screen, ncurses-term and .ci/terminals"]
fn an_emoji_of_several_parts_at_the_right_edge_wraps_no_row_in_gnu_screen() {
    let size = Size::new(3, 20);
    let [sent, shown] = [["👍🏽", "👩\u{200d}👩\u{200d}👧"], ["👍", "👩"]].map(|emoji| {
        let mut canvas = Canvas::new(size).unwrap();
        for row in 0..size.rows() {
            canvas.put_str((row, 0), &format!("row {row}"), Style::new());
            canvas.put_str((row, 18), emoji[usize::from(row % 2)], Style::new());
        }
        canvas
    });
    Session::start(GnuScreen::start, size).show_as(&sent, &shown).unwrap();
}
