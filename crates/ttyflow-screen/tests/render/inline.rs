//! A few live rows below a prompt, with lines printed above them.

use ttyflow_screen::{Canvas, Position, Size};

use crate::rig::Rig;
use crate::rig::session::TERMINALS;
use crate::{PLAIN, XTERM, line, redraw};

/// Live rows on a terminal of 6 by 50, after so many lines of a shell's.
fn below_prompt(terminal: &str, earlier: usize, live: &[&str]) -> Rig {
    let mut rig = Rig::new(terminal, (live.len() as u16, 50));
    rig.emulator.resize(Size::new(6, 50));
    rig.emulator.feed("$ run\r\n".repeat(earlier).as_bytes());
    rig.renderer.set_inline(true);
    redraw(&mut rig, live);
    update(&mut rig);
    rig
}

fn update(rig: &mut Rig) {
    let sent = rig.render();
    rig.emulator.feed(&sent);
}

fn print(rig: &mut Rig, text: &str) {
    let (mut lines, mut sent) = (Canvas::new((1, 80)).unwrap(), Vec::new());
    lines.put_str((0, 0), text, PLAIN.bold());
    rig.print_above(&lines, &mut sent);
    rig.emulator.feed(&sent);
}

fn resize(rig: &mut Rig, rows: u16, cols: u16) {
    (0..2).for_each(|_| rig.renderer.confirm_earlier_frames());
    rig.emulator.resize(Size::new(rows, cols));
    rig.screen.resize(Size::new(rig.screen.size().rows(), cols));
    update(rig);
}

#[test]
fn printed_lines_go_into_the_scrollback_and_live_rows_do_not() {
    for (terminal, earlier) in TERMINALS.iter().flat_map(|it| [0, 1, 9].map(|count| (it, count))) {
        let mut rig = below_prompt(terminal, earlier, &["working", "", "0%"]);
        let mut expected = "$ run\n".repeat(earlier);
        for number in 0..12 {
            let text = if number == 4 { "x".repeat(50) } else { line(number) };
            print(&mut rig, &text);
            expected += &format!("{text}\n");
            // Some lines follow one another with no frame between them.
            if number % 3 != 0 {
                redraw(&mut rig, ["working", "", &format!("{number}%")]);
                update(&mut rig);
                let live = format!("working\n\n{number}%");
                assert_eq!(rig.emulator.text(), expected.clone() + &live, "{terminal}");
            }
        }
    }
}

/// Rewrapping must not push the live rows themselves into the scrollback, out of anyone's reach.
#[test]
fn a_resize_does_not_duplicate_the_live_rows() {
    let live = [&line(1)[..], &"界".repeat(25), "short"];
    for cursor in [None, Some((0, 25)), Some((1, 30)), Some((2, 3))] {
        for (earlier, rows, cols) in [(1, 6, 70), (3, 9, 21), (9, 12, 21), (9, 6, 49), (2, 4, 50)] {
            let (mut rig, mut sent) = (below_prompt(XTERM, earlier, &live), Vec::new());
            rig.screen.set_cursor(cursor.map(Position::from));
            rig.renderer.render(&mut rig.screen, &mut sent);
            rig.emulator.feed(&sent);
            resize(&mut rig, rows, cols);
            let clipped = live.map(|row| ttyflow_screen::fit(row, cols.into())).join("\n");
            let expected = "$ run\n".repeat(earlier) + &clipped;
            assert_eq!(rig.emulator.text(), expected, "{cursor:?} at {rows}x{cols}");
        }
    }
}

#[test]
fn the_live_rows_can_grow_and_shrink() {
    let mut rig = below_prompt(XTERM, 4, &["one", "two"]);
    for live in [&["a", "b", "c", "d", "e"][..], &["only"], &[], &["back", "again"]] {
        let size = Size::new(live.len() as u16, 50);
        rig.screen.resize(size);
        rig.canvas.resize(size).unwrap();
        redraw(&mut rig, live);
        update(&mut rig);
        assert_eq!(rig.emulator.text(), ("$ run\n".repeat(4) + &live.join("\n")).trim_end());
    }
}

#[test]
fn leaving_puts_the_prompt_below_the_live_rows() {
    for earlier in [1, 9] {
        let (mut rig, mut sent) = (below_prompt(XTERM, earlier, &["one", "two"]), Vec::new());
        rig.renderer.leave(&mut sent);
        rig.emulator.feed(&[&sent[..], b"$ fg\r\n"].concat());
        rig.renderer.forget();
        update(&mut rig);
        assert_eq!(rig.emulator.text(), "$ run\n".repeat(earlier) + "one\ntwo\n$ fg\none\ntwo");
    }
}
