//! Printing, the editor, bindings, panes and viewers.

use ttyflow::bindings::{Bindings, Matcher};
use ttyflow::editor::Editor;
use ttyflow::{Key, Options, Peer, Terminal, Text};
use ttyflow_pane::Pane;

use super::{Lines, PLAIN, on_screen};
use crate::job::{Job, Scale, Step, Work};

pub(super) const JOBS: &[Job] = &[
    Job::new("`print_above`", Work::Inline(printing)).counting(10, "lines"),
    Job::new("`write_above`, a word at a time", Work::Inline(streaming))
        .counting(200, "words a line"),
    Job::frame("A key in the editor", editing).counting(1000, "bytes"),
    Job::frame("A hundred keys through bindings", matching).counting(200, "bindings"),
    Job::frame("`completions` after a new mode", completing).counting(200, "bindings"),
    Job::frame("A line in a pane", |terminal, scale| pane(terminal, scale, 1)),
    Job::frame("A flood in a pane", |it, scale| pane(it, scale, scale.count))
        .counting(100, "lines"),
    Job::frame("A page with viewers", viewers).counting(5, "viewers"),
];

fn printing(terminal: &Terminal, scale: Scale) -> Step {
    let (terminal, mut live, lines) = (terminal.clone(), terminal.screen(), Lines::ascii(scale));
    Box::new(move |number| {
        (0..scale.count).for_each(|it| terminal.print_above(lines.get(number + it)).unwrap());
        live.put_str((0, 0), &number.to_string(), PLAIN);
        live.refresh();
    })
}

fn streaming(terminal: &Terminal, scale: Scale) -> Step {
    let (terminal, words) = (terminal.clone(), ["word ", "end\n"].map(Text::from));
    Box::new(move |it| terminal.write_above(&words[usize::from(it % scale.count == 0)]).unwrap())
}

fn editing(terminal: &Terminal, scale: Scale) -> Step {
    let mut editor = Editor::new("> ");
    editor.set_text(&"some words ".repeat(scale.count / 11));
    editor.set_cursor(scale.count / 2);
    on_screen(terminal, scale, move |screen, _, number| {
        editor.handle([Key::char('x'), Key::BACKSPACE][number % 2]);
        editor.draw(screen, scale.screen);
    })
}

fn chord(number: usize) -> [Key; 3] {
    [number / 400, number / 20 % 20, number % 20].map(|it| Key::char((b'a' + it as u8).into()))
}

/// The bindings are spread over ten modes, which are all in force.
fn matcher(scale: Scale) -> Matcher<usize, usize> {
    let mut bindings = Bindings::with_modes();
    (0..scale.count).for_each(|it| bindings.bind_in(it % 10, &chord(it)[..], it).unwrap());
    let mut matcher = Matcher::new(bindings);
    (0..10).for_each(|mode| matcher.push_mode(mode));
    matcher
}

fn matching(_: &Terminal, scale: Scale) -> Step {
    let mut matcher = matcher(scale);
    Box::new(move |number| {
        for key in (0..).flat_map(|it| chord((number + it * 7) % scale.count)).take(102) {
            matcher.feed(key);
            while matcher.next_outcome().is_some() {}
        }
    })
}

fn completing(_: &Terminal, scale: Scale) -> Step {
    let mut matcher = matcher(scale);
    Box::new(move |_| {
        let top = matcher.pop_mode().unwrap();
        matcher.push_mode(top);
        assert_eq!(matcher.completions().count(), scale.count);
    })
}

fn pane(terminal: &Terminal, scale: Scale, lines_a_step: usize) -> Step {
    let pane = Pane::new(scale.screen);
    on_screen(terminal, scale, move |screen, lines, number| {
        let lines = (0..lines_a_step).map(|it| lines.get(number * lines_a_step + it));
        pane.feed(lines.flat_map(|it| [it, "\r\n"]).collect::<String>().as_bytes());
        pane.draw(screen);
    })
}

fn viewers(terminal: &Terminal, scale: Scale) -> Step {
    for share in std::iter::repeat_n(terminal.share(), scale.count) {
        tokio::spawn(async move {
            let (_keyboard, input) = tokio::io::duplex(1);
            let peer = Peer::default().with_size(scale.screen);
            let viewer =
                Options::new().queries(false).attach(input, tokio::io::sink(), peer).await?;
            share.watch(&viewer).await
        });
    }
    on_screen(terminal, scale, |screen, lines, top| lines.show(screen, top))
}
