//! Random scenes on each terminal.

use std::ops::Range;

use ttyflow::Canvas;

use crate::hosts::{
    Alacritty, GnuScreen, Host, InPane, Library, Mosh, Multiplexer, Tmux, Windowed, Xterm,
};
use crate::scene::Scene;
use crate::session::{Session, Start};

const FRAMES: usize = 50;
const FRAMES_BETWEEN_RESIZES: usize = 15;

pub(crate) fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("TERMINAL_SEEDS") else { return 0..8 };
    let (start, end) = range.split_once("..").expect("TERMINAL_SEEDS is a range, such as 0..100");
    start.parse().unwrap()..end.parse().unwrap()
}

/// Plays each scene in a new terminal, and returns what those have logged.
///
/// The terminal must be recognised as `product` and get its shortcuts. Every fourth scene is played
/// without any, since all terminals must agree on the safe set.
fn play<H: Host>(product: Option<&str>, start: impl Start<H>) -> Vec<u8> {
    let chosen = std::env::var("TTYFLOW_PROFILE").unwrap_or_default();
    let mut logs = Vec::new();
    for seed in seeds() {
        let is_safe_set = seed % 4 == 3;
        let mut scene = Scene::new(seed);
        let profile = if is_safe_set { "shortcuts=no" } else { &chosen };
        let mut session = Session::start_with(&start, scene.size(), profile);
        for frame in 1..=FRAMES {
            if frame % FRAMES_BETWEEN_RESIZES == 0 {
                if !H::CAN_CUT_WIDE_CHARS {
                    session.show(&Canvas::new(scene.size()).unwrap()).unwrap();
                }
                scene.resize();
                session.resize(scene.size());
            }
            if let Err(fault) = session.show(scene.next_frame()) {
                let log = session.host.log();
                let sent = String::from_utf8_lossy(&log[log.len().saturating_sub(1000)..]);
                panic!("seed {seed}, frame {frame}, on {}: {fault}\nafter {sent:?}", scene.size());
            }
        }
        let report = session.profile();
        let tested = report.lines().find_map(|line| Some(line.split_once("tested on ")?.1));
        assert_eq!(tested, product.filter(|_| !is_safe_set), "{report}");
        logs.extend(session.host.log());
    }
    logs
}

/// Checks that the scenes are still doing their job: `log` has a CSI sequence with each ending.
fn assert_provoked(log: &[u8], endings: &str) {
    let ending = |sequence: &str| {
        sequence.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').chars().next()
    };
    let sent: String = String::from_utf8_lossy(log).split("\x1b[").filter_map(ending).collect();
    let missing: String = endings.chars().filter(|&it| !sent.contains(it)).collect();
    assert_eq!(missing, "", "no scene made the renderer send these");
}

#[test]
fn alacritty() {
    play(Some("Alacritty"), Alacritty::start);
}

#[test]
fn pane() {
    play(Some("ttyflow"), InPane::start);
}

#[test]
#[ignore = "needs tmux and .ci/terminals"]
fn tmux() {
    play(Some("tmux"), Multiplexer::tmux);
}

#[test]
#[ignore = "needs .ci/terminals"]
fn recent_tmux() {
    assert_provoked(&play(Some("tmux"), Tmux::start_recent), "@PLMSrJK");
}

#[test]
#[ignore = "needs xterm and Xvfb"]
fn xterm() {
    assert_provoked(&play(Some("xterm"), Xterm::start), "@PLMSTrJKXbs");
}

#[test]
#[ignore = "needs mosh and .ci/terminals"]
fn mosh() {
    play(Some("mosh"), Mosh::start);
}

#[test]
#[ignore = "needs screen, ncurses-term and .ci/terminals"]
fn gnu_screen() {
    play(Some("GNU Screen"), GnuScreen::start);
    play(Some("GNU Screen"), GnuScreen::start_as_256color);
}

#[test]
#[ignore = "needs .ci/terminals"]
fn zellij() {
    play(Some("zellij"), Multiplexer::zellij);
}

#[test]
#[ignore = "needs python3-pyte and .ci/terminals"]
fn pyte() {
    play(None, Library::pyte());
}

#[test]
#[ignore = "needs libvterm and .ci/terminals"]
fn libvterm() {
    assert_provoked(&play(Some("libvterm"), Library::libvterm()), "@PLMSTrJKXbs");
}

#[test]
#[ignore = "needs .ci/terminals"]
fn ghostty() {
    assert_provoked(&play(Some("Ghostty"), Library::ghostty()), "@PLMSTrJKXbs");
}

#[test]
#[ignore = "needs .ci/terminals"]
fn xterm_js() {
    assert_provoked(&play(Some("xterm.js"), Library::xterm_js()), "@PrJKXb");
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn konsole() {
    play(Some("Konsole"), Windowed::recent("konsole"));
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn vte() {
    play(Some("VTE"), Windowed::recent("vte"));
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn foot() {
    play(Some("foot"), Windowed::recent("foot"));
}

#[test]
#[ignore = "needs Xvfb, bwrap and .ci/terminals"]
fn recent_kitty() {
    play(Some("kitty"), Windowed::recent("kitty"));
}

#[test]
#[ignore = "needs Xvfb, bwrap and kitty"]
fn kitty() {
    play(Some("kitty"), Windowed::system_kitty);
}
