//! Windows, layers and pads.

use ttyflow::{Border, Link, Rect, Terminal, Window};

use super::{Lines, PLAIN};
use crate::job::{Job, Scale, Step};

pub(super) const JOBS: &[Job] = &[
    Job::frame("`refresh_together`", windows).counting(20, "windows"),
    Job::frame("Subwindows", subwindows).counting(20, "windows"),
    Job::frame("A layer that moves over a page", moving_layer),
    Job::frame("Raising a layer", layers).counting(20, "layers"),
    Job::frame("Scrolling through a pad", pad).counting(5000, "rows"),
    Job::frame("A linked line added to a pad", growing_pad).counting(5000, "rows"),
];

/// There is room for 200.
fn tile(number: usize) -> Rect {
    Rect::new((number as u16 / 10 * 2, number as u16 % 10 * 12), (2, 12))
}

fn count_in(terminal: &Terminal, mut windows: Vec<Window>) -> Step {
    let terminal = terminal.clone();
    Box::new(move |number| {
        windows.iter_mut().for_each(|it| write!(it.move_to((0, 0)).unwrap(), "{number}").unwrap());
        terminal.refresh_together(&mut windows.iter_mut().collect::<Vec<_>>());
    })
}

fn windows(terminal: &Terminal, scale: Scale) -> Step {
    count_in(terminal, (0..scale.count).map(|it| terminal.window(tile(it)).unwrap()).collect())
}

fn subwindows(terminal: &Terminal, scale: Scale) -> Step {
    let mut screen = terminal.screen();
    count_in(terminal, (0..scale.count).map(|it| screen.subwindow(tile(it)).unwrap()).collect())
}

fn moving_layer(terminal: &Terminal, scale: Scale) -> Step {
    let (mut screen, lines) = (terminal.screen(), Lines::ascii(scale));
    let mut popup = terminal.layer(Rect::new((5, 5), (10, 40))).unwrap();
    popup.draw_border(Border::PLAIN);
    Box::new(move |number| {
        lines.show(&mut screen, number);
        screen.stage();
        popup.set_position((5, number as u16 % 60)).unwrap();
        popup.refresh();
    })
}

fn layers(terminal: &Terminal, scale: Scale) -> Step {
    let new_layer = |number: u16| {
        let mut layer = terminal.layer(Rect::new((number % 29, number % 79), (10, 40))).unwrap();
        layer.draw_border(Border::PLAIN);
        layer.refresh();
        layer
    };
    let mut layers: Vec<_> = (0..scale.count as u16).map(new_layer).collect();
    Box::new(move |number| {
        let layer = &mut layers[number * 7 % scale.count];
        layer.raise();
        layer.refresh();
    })
}

fn pad(terminal: &Terminal, scale: Scale) -> Step {
    let mut pad = terminal.pad((scale.count as u16, scale.screen.cols())).unwrap();
    Lines::ascii(scale).show(&mut pad, 0);
    Box::new(move |number| {
        pad.set_view(((number % (scale.count - 40)) as u16, 0), scale.screen.into());
        pad.refresh();
    })
}

fn growing_pad(terminal: &Terminal, scale: Scale) -> Step {
    let (rows, lines) = (scale.count as u16, Lines::ascii(scale));
    let mut pad = terminal.pad((rows, scale.screen.cols())).unwrap();
    pad.set_scrolling(true);
    pad.set_view((rows - scale.screen.rows(), 0), scale.screen.into());
    let add = move |pad: &mut Window, number: usize| {
        pad.set_link(Link::new(&format!("https://example.com/{number}")).ok());
        pad.add_styled(lines.get(number), PLAIN).and_then(|()| pad.add_str("\n")).unwrap();
    };
    (0..scale.count).for_each(|number| add(&mut pad, number));
    Box::new(move |number| {
        add(&mut pad, scale.count + number);
        pad.refresh();
    })
}
