//! The jobs, in the order of the table.

mod drawing;
mod programs;
mod text;
mod windows;

use ttyflow::{Canvas, Style, Terminal, Window};

use crate::job::{Job, Scale, Step, Work};

const PLAIN: Style = Style::new();

const TERMINAL: [Job; 3] = [
    Job::new("Reading keys", Work::Keys).counting(1000, "keys"),
    Job::new("Reading a paste", Work::Paste).counting(10_000, "bytes"),
    Job::new("Opening and closing", Work::Opening),
];

pub(crate) fn all() -> impl Iterator<Item = Job> {
    [text::JOBS, drawing::JOBS, windows::JOBS, programs::JOBS, &TERMINAL].concat().into_iter()
}

/// Lines of random words, which wrap around.
struct Lines(Vec<String>);

impl Lines {
    /// Each takes between a third and all of the screen's width.
    fn of(letters: &[&str], Scale { screen, .. }: Scale) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let mut line = || {
            let cols = usize::from(screen.cols());
            let mut text = String::new();
            for _ in 0..cols {
                text +=
                    if random.u8(..6) == 0 { " " } else { letters[random.usize(..letters.len())] };
            }
            ttyflow::fit(&text, random.usize(cols / 3..cols)).to_owned()
        };
        Self((0..211).map(|_| line()).collect())
    }

    fn ascii(scale: Scale) -> Self {
        Self::of(&["e", "t", "a", "o", "i", "n", "s", "h", "r", "d", "l", "u"], scale)
    }

    fn get(&self, number: usize) -> &str {
        &self.0[number % self.0.len()]
    }

    /// Each row of a screen, with the line that it shows when the first is `top`.
    fn page(&self, top: usize, rows: u16) -> impl Iterator<Item = (u16, &str)> {
        (0..rows).map(move |row| (row, self.get(top + usize::from(row))))
    }

    fn show(&self, canvas: &mut Canvas, top: usize) {
        canvas.erase();
        for (row, line) in self.page(top, canvas.size().rows()) {
            canvas.put_str((row, 0), line, PLAIN);
        }
    }
}

/// A step that changes a screen which starts out full of text.
fn on_screen(
    terminal: &Terminal,
    scale: Scale,
    mut change: impl FnMut(&mut Window, &Lines, usize) + Send + 'static,
) -> Step {
    let (mut screen, lines) = (terminal.screen(), Lines::ascii(scale));
    lines.show(&mut screen, 0);
    Box::new(move |number| {
        change(&mut screen, &lines, number);
        screen.refresh();
    })
}
