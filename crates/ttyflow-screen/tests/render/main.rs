//! The renderer, watched through terminal emulators.

mod colors;
mod cost;
mod economy;
mod encodings;
mod frames;
#[cfg(feature = "images")]
mod image_cost;
mod inline;
mod installed;
mod printing;
mod quirks;
mod random;
mod real;
mod rig;
mod safety;
mod syllables;
mod wraps;

use ttyflow_screen::Style;

use self::rig::Rig;

const XTERM: &str = "xterm-256color";
const PLAIN: Style = Style::new();

/// Up to 40 columns of text that has little in common with that for another number.
fn line(number: usize) -> String {
    let mut random = fastrand::Rng::with_seed(number as u64);
    (0..random.usize(30..=40)).map(|_| random.alphabetic()).collect()
}

/// Erases the canvas and fills its rows from the top, as a program that redraws everything does.
fn redraw(rig: &mut Rig, rows: impl IntoIterator<Item = impl AsRef<str>>) {
    rig.canvas.erase();
    for (row, text) in (0..).zip(rows) {
        rig.canvas.put_str((row, 0), text.as_ref(), PLAIN);
    }
}

/// A rig that has cleared its terminal.
fn started(terminal: &str, size: (u16, u16)) -> Rig {
    let mut rig = Rig::new(terminal, size);
    rig.show();
    rig
}

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}
