use std::fmt::Write;

use ttyflow_emulator::{Emulator, Host};
use ttyflow_screen::Size;

/// The kilobytes that an emulator of 24 by 80 with 2,000 rows of history holds after `output`.
fn held(output: &str) -> i64 {
    let mut kept = None;
    let measured = allocation_counter::measure(|| {
        let emulator = kept.insert(Emulator::new(Size::new(24, 80), 2000, Host::default()));
        output.as_bytes().chunks(4096).for_each(|chunk| emulator.feed(chunk).for_each(drop));
    });
    measured.bytes_current / 1000
}

fn repeat(times: usize, part: impl Fn(usize) -> String) -> String {
    (0..times).map(part).collect()
}

#[test]
fn a_full_history_takes_little_more_than_its_text() {
    let rainbow = repeat(80, |n| format!("\x1b[38;2;{n};1;2mx"));
    let picture = repeat(70, |n| format!("\x1b[38;2;{n};1;2;48;2;{n};3;4m▀")) + "\x1b[m\r\n";
    let words = repeat(13, |n| format!("\x1b[38;5;{}mwords\x1b[m ", n + 16)) + "\r\n";
    for (row, limit) in [
        ("x".repeat(80), 350),
        ("界".repeat(40), 500),
        (words, 450),
        (rainbow, 1000),
        (picture, 1800),
    ] {
        let taken = held(&row.repeat(2100));
        assert!(taken < limit, "{taken} kB for {row:?}");
    }
}

#[test]
fn nothing_grows_without_limit() {
    let title = format!("\x1b]2;{}\x07\x1b[22t", "t".repeat(2000));
    let mut links = String::new();
    (0..8000).for_each(|n| write!(links, "\x1b]8;;{n:02000}\x07x").unwrap());
    for (name, output, limit) in [
        ("a command", format!("\x1b]2;{}", "x".repeat(3_000_000)), 1200),
        ("a device string", format!("\x1bP+q{}", "x".repeat(500_000)), 100),
        ("marks", format!("e{}", "\u{301}".repeat(200_000)), 100),
        ("titles", title.repeat(500), 100),
        ("keyboard modes", "\x1b[>1u".repeat(200_000), 100),
        ("links", links, 18_000),
    ] {
        let taken = held(&output);
        assert!(taken < limit, "{taken} kB for {name}");
    }
}
