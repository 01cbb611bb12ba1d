//! Lines that are printed through resizes, loans, the alternate screen and a slow link are each
//! seen once, whole and in order.

use std::time::Duration;

use ttyflow::Size;

use crate::hosts::{
    Alacritty, Host, InPane, Library, Multiplexer, Tmux, Transcript, Windowed, Xterm,
};
use crate::scenes::seeds;
use crate::session::{Start, eventually};

const LINES: usize = 40;

/// Whether the program visits the alternate screen. xterm and tmux 3.3 drop lines of the main screen
/// by themselves if they are resized meanwhile, whatever program runs.
#[derive(Clone, Copy)]
enum Screens {
    Main,
    Both,
}

/// Odd seeds run behind a slow link.
fn print_through_resizes<H: Transcript>(screens: Screens, start: impl Start<H>) {
    stream_a_line(&start);
    narrow_past_the_cursor(&start);
    for seed in seeds() {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
        let story = match screens {
            Screens::Main => format!("story={LINES}"),
            Screens::Both => format!("story-on-both-screens={LINES}"),
        };
        let link = if seed % 2 == 1 { "--slow" } else { "--local" };
        let command = [env!("CARGO_BIN_EXE_scribe"), link, &story, "wait"];
        let mut host = start(folder.path(), Size::new(24, 100), &command);
        shows(&mut host, "╭");

        // Single resizes and drags, with and without time to settle.
        for _ in 0..8 {
            let (rows, cols) = (random.u16(8..30), random.u16(50..110));
            for step in 0..[1, 1, 5][random.usize(..3)] {
                host.resize(Size::new(rows, cols - 4 * step));
                std::thread::sleep(Duration::from_millis(40));
            }
            std::thread::sleep(Duration::from_millis([0, 100, 450, 900][random.usize(..4)]));
        }

        let shown = shows(&mut host, "<end>");
        // A line can start in the last columns of a stale piece of the box.
        let joined = shown.replace('\n', "");
        let numbers =
            joined.split('<').filter_map(|it| it.split_once('>')?.0.parse::<usize>().ok());
        assert!(numbers.eq(0..LINES), "seed {seed}:\n{}", shown.trim_end());
        if H::REFLOWS {
            let letters = joined.replace(' ', "");
            for number in 0..LINES {
                let line = format!("<{number}>{}.", "text".repeat(number * 7 % 12));
                assert!(letters.contains(&line), "seed {seed}, {line}:\n{}", shown.trim_end());
            }
        }
    }
}

/// A line that is streamed over several rows is still one line: it reflows as such.
fn stream_a_line<H: Transcript>(start: &impl Start<H>) {
    let folder = tempfile::tempdir().unwrap();
    let command = [env!("CARGO_BIN_EXE_scribe"), "stream=40", "wait"];
    let mut host = start(folder.path(), Size::new(24, 50), &command);
    let line = String::from_iter((0..40).map(|number| format!("w{number}-")));
    let shown = shows(&mut host, "<end>");
    assert!(shown.replace(['\r', '\n'], "").starts_with(&line), "{shown}");
    if H::REFLOWS {
        host.resize(Size::new(24, 160));
        shows(&mut host, &line);
    }
}

/// Terminals differ on where the cursor goes when its own row is rewrapped.
fn narrow_past_the_cursor<H: Host>(start: &impl Start<H>) {
    let folder = tempfile::tempdir().unwrap();
    // Rewrapping pushes the first rows out of sight.
    let command = [env!("CARGO_BIN_EXE_scribe"), "print=1\n2\n3\n4\n5\n6\nkept", "wide-row"];
    let mut host = start(folder.path(), Size::new(24, 56), &command);
    for cols in [56, 36, 60, 40] {
        host.resize(Size::new(24, cols));
        let shown = eventually(|| {
            let shown = host.picture().text();
            if shown.contains(&format!("|{cols}|")) { Ok(shown) } else { Err(shown) }
        });
        let shown = shown.unwrap_or_else(|shown| panic!("not drawn for {cols} columns:\n{shown}"));
        assert!(shown.lines().any(|row| row.trim_end() == "kept"), "at {cols} columns:\n{shown}");
        // Only rows that have been there for a while are taken to have been rewrapped.
        std::thread::sleep(Duration::from_millis(450));
    }
}

/// Waits until the transcript has `text`, and returns it.
fn shows(host: &mut impl Transcript, text: &str) -> String {
    let shown = eventually(|| {
        let shown = host.transcript();
        if shown.contains(text) { Ok(shown) } else { Err(shown) }
    });
    shown.unwrap_or_else(|shown| panic!("no `{text}` in:\n{shown}"))
}

#[test]
fn pane() {
    print_through_resizes(Screens::Both, InPane::start);
}

#[test]
fn alacritty() {
    print_through_resizes(Screens::Both, Alacritty::start);
}

#[test]
#[ignore = "needs tmux"]
fn tmux() {
    print_through_resizes(Screens::Main, Tmux::start);
}

#[test]
#[ignore = "needs .ci/terminals"]
fn recent_tmux() {
    print_through_resizes(Screens::Both, Tmux::start_recent);
}

#[test]
#[ignore = "needs .ci/terminals"]
fn xterm_js() {
    print_through_resizes(Screens::Both, Library::xterm_js());
}

#[test]
#[ignore = "needs .ci/terminals"]
fn ghostty() {
    print_through_resizes(Screens::Both, Library::ghostty());
}

#[test]
#[ignore = "needs xterm and Xvfb"]
fn xterm() {
    print_through_resizes(Screens::Main, Xterm::start);
}

#[test]
#[ignore = "needs .ci/terminals"]
fn zellij() {
    stream_a_line(&Multiplexer::zellij);
    narrow_past_the_cursor(&Multiplexer::zellij);
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn konsole() {
    narrow_past_the_cursor(&Windowed::recent("konsole"));
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn vte() {
    narrow_past_the_cursor(&Windowed::recent("vte"));
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn foot() {
    narrow_past_the_cursor(&Windowed::recent("foot"));
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn kitty() {
    narrow_past_the_cursor(&Windowed::recent("kitty"));
}
