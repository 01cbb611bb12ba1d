//! What holds for any output. The fuzz target `pane` includes this file.

use ttyflow_emulator::{Emulator, Host};
use ttyflow_screen::{Canvas, Size, Text};

/// The first two bytes are the size, and the third says how the output is cut. In the rest, 0xff
/// and two more bytes are a resize, and 0xfe and one more scroll.
pub(crate) fn check(data: &[u8]) {
    let [rows, cols, step, output @ ..] = data else { return };
    let size = |rows: &u8, cols: &u8| Size::new((rows % 12).into(), (cols % 30).into());
    let new = || Emulator::new(size(rows, cols), 2000, Host::default());
    let (mut whole, mut cut) = (new(), new());

    let mut rest = output;
    while !rest.is_empty() {
        let (text, control) = rest.split_at(rest.iter().take_while(|&&byte| byte < 0xfe).count());
        let asked: Vec<_> = whole.feed(text).collect();
        let chunks = text.chunks(usize::from(*step % 8) + 1);
        let asked_in_chunks: Vec<_> =
            chunks.flat_map(|it| cut.feed(it).collect::<Vec<_>>()).collect();
        assert_eq!(asked, asked_in_chunks);
        assert_eq!(picture(&whole), picture(&cut));
        rest = match control {
            [0xff, rows, cols, rest @ ..] => {
                resize(&mut whole, size(rows, cols));
                cut.resize(size(rows, cols));
                rest
            }
            [0xfe, offset, rest @ ..] => {
                whole.set_scroll_offset((*offset).into());
                cut.set_scroll_offset((*offset).into());
                rest
            }
            _ => &[],
        };
    }
}

/// A resize loses nothing up to the cursor. Rows below it can fall off the bottom.
fn resize(emulator: &mut Emulator, size: Size) {
    let letters = |it: &Emulator| it.main_view().transcript().as_str().replace([' ', '\n'], "");
    let (view, before) = (emulator.main_view(), letters(emulator));
    let above = view.history().map(|row| row.text().replace(' ', "").len()).sum::<usize>();
    // A history that is nearly full may drop its oldest rows.
    let has_room = view.history().len() < 100;
    emulator.resize(size);
    let after = letters(emulator);
    assert!(
        !has_room || before.starts_with(&after) && after.len() >= above,
        "{before:?}, {after:?}"
    );
}

fn picture(emulator: &Emulator) -> (String, Text) {
    let (view, size) = (emulator.view(), emulator.size());
    assert!(size.contains(view.cursor()));
    let mut canvas = Canvas::new(size).unwrap();
    view.draw(&mut canvas);
    assert_eq!(view.cells().count(), usize::from(size.rows()));
    for cells in view.cells() {
        assert_eq!(cells.iter().map(|cell| cell.width()).sum::<u16>(), size.cols());
        assert!(!cells.iter().any(|cell| cell.text().contains(char::is_control)));
    }
    (canvas.to_string(), view.transcript())
}

#[test]
fn random_output_keeps_them() {
    const PARTS: &str = "\x1b[|\x1b[|\x1b[|\x1b[?|\x1b]|\x1b|\x1bP|;|1|2|3|4|6|7|47|1049|2026|2027|65535|\
        h|l|h|l|H|J|K|L|M|P|S|T|X|@|b|m|r|8|c|u|\x07|\r|\n|\n|\t|\x08|some text|界|\u{301}|\u{200d}|\u{fe0f}|\
        ❤|👩|🇫|\x1b[?2027h|\x1b[4h|\x1b[?7l";
    let parts: Vec<_> = PARTS.split('|').collect();
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut data = vec![random.u8(..), random.u8(..), random.u8(..)];
        for _ in 0..200 {
            match random.u8(..40) {
                0 => data.extend([random.u8(0xfe..), random.u8(..), random.u8(..)]),
                1 => data.push(random.u8(..)),
                _ => data.extend(random.choice(&parts).unwrap().bytes()),
            }
        }
        check(&data);
    }
}
