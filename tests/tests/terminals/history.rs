//! Lines that are printed through resizes, loans and a slow link are each seen once, and in order.

use std::time::Duration;

use ttyflow::Size;

use crate::hosts::{Alacritty, Library, Tmux, Transcript, Xterm};
use crate::scenes::seeds;
use crate::session::{Start, eventually};

const LINES: usize = 40;

/// Odd seeds run behind a slow link.
fn print_through_resizes<H: Transcript>(start: impl Start<H>) {
    print_through_resizes_over(["--local", "--slow"], start);
}

/// The seeds take the links in turn.
fn print_through_resizes_over<H: Transcript>(links: [&str; 2], start: impl Start<H>) {
    for seed in seeds() {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
        let story = format!("story={LINES}");
        let link = links[usize::from(seed % 2 == 1)];
        let command = [env!("CARGO_BIN_EXE_scribe"), link, &story, "wait"];
        let mut host = start(folder.path(), Size::new(24, 100), &command);
        let shows = |host: &mut H, text: &str| {
            let shown = host.transcript();
            if shown.contains(text) { Ok(shown) } else { Err(shown) }
        };
        eventually(|| shows(&mut host, "╭")).expect("the scribe starts");

        // Single resizes and drags, with and without time to settle.
        for _ in 0..8 {
            let (rows, cols) = (random.u16(8..30), random.u16(50..110));
            for step in 0..[1, 1, 5][random.usize(..3)] {
                host.resize(Size::new(rows, cols - 4 * step));
                std::thread::sleep(Duration::from_millis(40));
            }
            std::thread::sleep(Duration::from_millis([0, 100, 450, 900][random.usize(..4)]));
        }

        let shown = eventually(|| shows(&mut host, "<end>")).unwrap_or_else(|it| panic!("{it}"));
        // A line can start in the last columns of a stale piece of the box.
        let joined = shown.replace('\n', "");
        let numbers =
            joined.split('<').filter_map(|it| it.split_once('>')?.0.parse::<usize>().ok());
        assert!(numbers.eq(0..LINES), "seed {seed}:\n{}", shown.trim_end());
    }
}

#[test]
fn alacritty() {
    print_through_resizes(Alacritty::start);
}

#[test]
#[ignore = "needs tmux"]
fn tmux() {
    print_through_resizes(Tmux::start);
}

#[test]
#[ignore = "needs .ci/terminals"]
fn recent_tmux() {
    print_through_resizes(Tmux::start_recent);
}

#[test]
#[ignore = "needs .ci/terminals"]
fn xterm_js() {
    print_through_resizes(Library::xterm_js());
}

/// The slow link is left out because it shows a fault that is not fixed: a resize can land within
/// a frame, where autowrap is off, and Ghostty then clips printed lines. See docs/rendering.md.
#[test]
#[ignore = "needs .ci/terminals"]
fn ghostty_on_a_local_link() {
    print_through_resizes_over(["--local"; 2], Library::ghostty());
}

#[test]
#[ignore = "needs xterm and Xvfb"]
fn xterm() {
    print_through_resizes(Xterm::start);
}
