//! `ttyflow doctor`: draws a test picture, and then prints a report to put in a bug.

use std::io::Write;
use std::time::Duration;

use anyhow::Context;
use ttyflow::{Border, Color, Key, Link, Rect, Style, Terminal, Underline, Window};

const ANSWER_TIMEOUT: Duration = Duration::from_secs(1);

/// The variables that bear on a terminal. Others are left out, since they may hold secrets.
const VARIABLES: [&str; 8] = [
    "COLORTERM",
    "NO_COLOR",
    "LANG",
    "LC_ALL",
    "LC_CTYPE",
    "TERM_PROGRAM",
    "TERM_PROGRAM_VERSION",
    "TTYFLOW_PROFILE",
];

/// The column in which the samples start.
const SAMPLES: u16 = 14;

#[tokio::main(flavor = "current_thread")]
pub(crate) async fn execute() -> anyhow::Result<u8> {
    let report = doctor(Terminal::open().await?).await?;
    std::io::stdout().write_all(report.as_bytes()).context("cannot print the report")?;
    Ok(0)
}

async fn doctor(terminal: Terminal) -> ttyflow::Result<String> {
    let mut screen = terminal.screen();
    loop {
        draw_picture(&mut screen)?;
        if screen.read_key().await? != Some(Key::RESIZE) {
            break;
        }
    }
    // A terminal answers in order, and is asked in two rounds. So by the time that it has answered
    // twice more, the profile is complete. One that stays silent shows as such in the report.
    for _ in 0..2 {
        let _ = terminal.query_cursor(ANSWER_TIMEOUT).await;
    }
    let report = report(&terminal);
    terminal.close().await?;
    Ok(report)
}

fn report(terminal: &Terminal) -> String {
    let mut report = format!(
        "ttyflow: {}\nSystem: {}\nSize: {}\n",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS,
        terminal.size()
    );
    for name in VARIABLES {
        if let Some(value) = terminal.peer().env(name) {
            report += &format!("{name}: {}\n", value.escape_debug());
        }
    }
    report + &terminal.profile().to_string()
}

fn draw_picture(screen: &mut Window) -> ttyflow::Result<()> {
    let plain = Style::new();
    screen.erase();
    screen.put_str(
        (0, 0),
        "The box should have straight sides, and each word the look it names.",
        plain,
    );
    screen.put_str((1, 0), "Press a key for the report.", plain.bold());

    // What does not fit a small terminal is clipped.
    let mut picture = ttyflow::Canvas::new((15, 72))?;
    picture.draw_border(Border::ROUNDED);
    let texts = [
        ("repeats", "Pay 10000000 EUR (seven zeros) ========== (ten)"),
        ("ambiguous", "café 21°C ±1 → “quoted” αβγ привет"),
        ("wide", "日本語 한국어 中文"),
        ("scripts", "हिन्दी বাংলা தமிழ் ខ្មែរ ไทย"),
        ("emoji", "😀 ❤\u{fe0f} 👍🏽 🇫🇷 👩\u{200d}👩\u{200d}👧"),
    ];
    for (row, (label, text)) in (1..).zip(texts) {
        picture.put_str((row, 2), label, plain);
        picture.put_str((row, SAMPLES), text, plain);
    }

    let attributes = [
        ("bold", plain.bold()),
        ("dim", plain.dim()),
        ("italic", plain.italic()),
        ("reverse", plain.reverse()),
        ("struck", plain.strikethrough()),
    ];
    let underlines = [
        ("single", plain.underline()),
        ("double", plain.with_underline_shape(Underline::Double)),
        ("curly", plain.with_underline_shape(Underline::Curly)),
        ("red", plain.underline().with_underline_color(Color::RED)),
    ];
    for (row, label, words) in [(7, "attributes", &attributes[..]), (8, "underlines", &underlines)]
    {
        picture.put_str((row, 2), label, plain);
        picture.move_to((row, SAMPLES))?;
        for (word, style) in words {
            picture.add_styled(word, *style)?;
            picture.add_str(" ")?;
        }
    }
    picture.put_str((9, 2), "link", plain);
    picture.set_link(Some(Link::new("https://example.com/")?));
    picture.move_to((9, SAMPLES))?.add_str("example.com")?;
    picture.set_link(None);

    for (row, label) in (11..).zip(["16 colours", "256 colours", "24-bit"]) {
        picture.put_str((row, 2), label, plain);
    }
    for step in 0..48_u8 {
        let colors = [
            Color::Indexed(step / 3),
            Color::Indexed(232 + step / 2),
            Color::Rgb(step * 5, 80, 240 - step * 5),
        ];
        for (row, color) in (11..).zip(colors) {
            picture.put_str((row, SAMPLES + u16::from(step)), " ", plain.bg(color));
        }
    }
    screen.copy_from(&picture, Rect::from(picture.size()), (3, 0), ttyflow::Blend::Overwrite);
    Ok(())
}

#[tokio::test(start_paused = true)]
async fn the_report_follows_the_picture_and_names_an_override() {
    let peer = ttyflow::Peer::default().with_env("TTYFLOW_PROFILE", "colors=16,repaet=no");
    let mut user = ttyflow_test::Setup::new().peer(peer).start(doctor).await;
    let shown = user.wait_for("Pay 10000000 EUR").await;
    assert!((4..17).all(|row| shown.row(row).ends_with('│')), "{shown}");
    user.press("x");
    let report = user.finish().await.unwrap();
    let colors = report.lines().find(|line| line.starts_with("colors")).unwrap();
    assert_eq!(colors.split_whitespace().collect::<Vec<_>>(), ["colors", "16", "TTYFLOW_PROFILE"]);
    assert!(report.contains("\"repaet=no\": there is no setting of that name"), "{report}");
}
