//! Pages of each kind of text, which are drawn afresh a line further on.

use ratatui::style as theirs;
use ttyflow::{Color, Link, Terminal, Text};

use super::{Lines, PLAIN, on_screen};
use crate::job::{Job, Render, Scale, Step};

const WIDE: &[&str] = &["端", "末", "の", "画", "面", "입", "력", "、"];
const SYMBOLS: &[&str] = &["─", "│", "█", "→", "•", "…", "✓", "⚠", "é", "я", "🦀"];
const EMOJI: &[&str] = &["e\u{301}", "🇫🇷", "👩\u{200d}💻", "❤\u{fe0f}", "a", "b", "c", "d"];
const INDIC: &[&str] = &["कि", "स्त्री", "म", "हा", "লা", "দে", "ন"];

pub(super) const JOBS: &[Job] = &[
    Job::frame("A page of text", |it, scale| page(it, Lines::ascii(scale)))
        .widgets(|scale| widget_page(Lines::ascii(scale))),
    Job::frame("Japanese and Korean", |it, scale| page(it, Lines::of(WIDE, scale)))
        .widgets(|scale| widget_page(Lines::of(WIDE, scale))),
    Job::frame("Symbols", |it, scale| page(it, Lines::of(SYMBOLS, scale)))
        .widgets(|scale| widget_page(Lines::of(SYMBOLS, scale))),
    Job::frame("Emoji sequences and accents", |it, scale| page(it, Lines::of(EMOJI, scale)))
        .widgets(|scale| widget_page(Lines::of(EMOJI, scale))),
    Job::frame("Hindi and Bengali", |it, scale| page(it, Lines::of(INDIC, scale)))
        .widgets(|scale| widget_page(Lines::of(INDIC, scale))),
    Job::frame("Coloured words", coloured_words).widgets(coloured_widgets),
    Job::frame("A link on each row", links),
    Job::frame("`put_text`, which wraps", wrapped),
    Job::frame("`Text::from_ansi` and `wrap`", parsed).counting(10_000, "bytes"),
];

fn page(terminal: &Terminal, lines: Lines) -> Step {
    let mut screen = terminal.screen();
    Box::new(move |top| {
        lines.show(&mut screen, top);
        screen.refresh();
    })
}

fn widget_page(lines: Lines) -> Render {
    Box::new(move |frame, top| {
        for (row, line) in lines.page(top, frame.area().height) {
            frame.buffer_mut().set_string(0, row, line, theirs::Style::new());
        }
    })
}

/// The column, the text and the shade of each word.
fn words(line: &str) -> impl Iterator<Item = (u16, &str, u8)> {
    line.split_inclusive(' ').scan(0, |col, word| {
        *col += word.len() as u16;
        Some((*col - word.len() as u16, word, word.as_bytes()[0]))
    })
}

fn coloured_words(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, lines, top| {
        screen.erase();
        for (row, line) in lines.page(top, screen.size().rows()) {
            screen.move_to((row, 0)).unwrap();
            for (_, word, shade) in words(line) {
                screen.add_styled(word, PLAIN.fg(Color::Rgb(shade, 200, 99))).unwrap();
            }
        }
    })
}

fn coloured_widgets(scale: Scale) -> Render {
    let lines = Lines::ascii(scale);
    Box::new(move |frame, top| {
        for (row, line) in lines.page(top, frame.area().height) {
            for (col, word, shade) in words(line) {
                frame.buffer_mut().set_string(col, row, word, theirs::Color::Rgb(shade, 200, 99));
            }
        }
    })
}

fn links(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, lines, top| {
        screen.erase();
        for (row, line) in lines.page(top, screen.size().rows()) {
            let target = format!("https://example.com/{}", top + usize::from(row));
            screen.set_link(Link::new(&target).ok());
            screen.put_str((row, 0), line, PLAIN);
        }
    })
}

fn wrapped(terminal: &Terminal, scale: Scale) -> Step {
    on_screen(terminal, scale, |screen, lines, top| {
        let mut text = Text::new();
        for (row, line) in lines.page(top, screen.size().rows()) {
            text.push(line, if (top + usize::from(row)) % 2 == 0 { PLAIN } else { PLAIN.bold() });
            text.push("\n", PLAIN);
        }
        let (rows, cols) = screen.size().into();
        screen.erase();
        screen.put_text(ttyflow::Size::new(rows, cols * 2 / 3), &text);
    })
}

fn parsed(_: &Terminal, scale: Scale) -> Step {
    let line = "\x1b[1;32m   Compiling\x1b[0m a crate of some length, with words to wrap at\n";
    let output = line.repeat(scale.count / line.len());
    Box::new(move |_| assert!(!Text::from_ansi(&output).wrap(40).is_empty()))
}
