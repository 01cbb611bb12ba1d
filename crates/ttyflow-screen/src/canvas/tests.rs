//! The limits of what the public API cannot show.

use super::*;
use crate::{Blend, Color};

const CLUSTERS: u32 = 20_000;

/// Several times what a small canvas should hold, and far less than [`CLUSTERS`].
const LIMIT: usize = 1_000;

/// Distinct clusters, each followed by `after`.
fn clusters(after: &str) -> impl Iterator<Item = String> {
    let mark = |n| char::from_u32(0x300 + n % 32).unwrap();
    (0..CLUSTERS).map(move |n| format!("e{}{}{}{after}", mark(n), mark(n / 32), mark(n / 1024)))
}

/// Runs `draw`, and checks how many interned parts are left. No call frees them on its way out.
fn assert_bounded(draw: impl FnOnce(&mut Canvas)) -> Canvas {
    let mut canvas = Canvas::new((3, 8)).unwrap();
    canvas.set_scrolling(true);
    draw(&mut canvas);
    let held = canvas.with_cell_buffer(|cell_buffer| cell_buffer.interner.len());
    assert!((1..LIMIT).contains(&held), "{held} interner");
    canvas
}

#[test]
fn interner_stay_bounded_within_one_call() {
    let last = clusters("").last().unwrap();
    for after in ["", "\r", "\x08", "\n", "\t", "界"] {
        let text: String = clusters(after).collect();
        let added = assert_bounded(|canvas| canvas.add_str(&text).unwrap());
        assert!(added.to_string().contains(&last), "{after:?}");
        assert_bounded(|canvas| canvas.insert_str(&text));
        assert_bounded(|canvas| _ = canvas.put_str((0, 0), &text, Style::new()));
    }
}

#[test]
fn interner_stay_bounded_over_many_calls() {
    let draws: [fn(&mut Canvas, Cell); 6] = [
        |canvas, cell| canvas.add_char(cell).unwrap(),
        |canvas, cell| canvas.insert_char(cell),
        |canvas, cell| _ = canvas.put_cells((0, 0), [cell]),
        |canvas, cell| canvas.draw_vertical_line(cell, 2),
        |canvas, cell| canvas.apply_background(cell),
        |canvas, cell| {
            let mut source = Canvas::new((1, 1)).unwrap();
            source.put_cells((0, 0), [cell]);
            canvas.copy_from(&source, source.size().into(), (0, 0), Blend::Overwrite);
        },
    ];
    let linked = |n| Cell::from('a').with_link(Link::new(&format!("file:///{n}")).unwrap());
    for draw in draws {
        assert_bounded(|canvas| (0..3_000).for_each(|n| draw(canvas, linked(n))));
    }
}

#[test]
fn cells_and_the_background_survive_the_freeing_of_interner() {
    let underlined = Style::new().underline().with_underline_color(Color::RED);
    let (kept, background) = (Cell::new("界\u{301}"), Cell::from('.').with_style(underlined));
    let canvas = assert_bounded(|canvas| {
        canvas.add_char(&kept).unwrap();
        canvas.set_background(&background);
        canvas.set_scroll_region(1..).unwrap();
        let text: String = clusters("界\u{302}").chain(["\n".into()]).collect();
        canvas.move_to((1, 0)).unwrap().add_str(&text).unwrap();
    });
    assert_eq!([(0, 0), (2, 0)].map(|at| canvas.cell_at(at).unwrap()), [kept, background]);
}
