//! What an inline program has printed, as a test sees it.

use std::io::Write;

use ttyflow::{Color, Link, Options, Style, Text};
use ttyflow_test::Setup;

#[tokio::test(start_paused = true)]
async fn the_transcript_has_the_styles_and_links_of_lines_that_have_scrolled_away() {
    let (user, terminal) =
        Setup::new().size((3, 11)).options(Options::new().inline(1)).attach().await;
    let link = Link::new("https://example.com/a/long/path").unwrap();
    let printed = Text::styled("error", Style::new().fg(Color::RED).bold())
        .with(": 日本語 ", Style::new())
        .with_link("https://example.com/a/long/path", Style::new(), &link)
        .with("\n\n", Style::new());
    terminal.print_text_above(&printed).unwrap();
    let logged = "\x1b[32mINFO\x1b[m \x1b]8;;https://example.com/a/long/path\x07here\x1b]8;;\x07\n";
    terminal.log_writer().write_all(logged.as_bytes()).unwrap();
    terminal.print_above("1\n2\nlast").unwrap();

    let shown = user.wait_for("last").await;
    let wanted = printed
        .with("INFO", Style::new().fg(Color::GREEN))
        .with(" ", Style::new())
        .with_link("here", Style::new(), &link)
        .with("\n1\n2\nlast", Style::new());
    assert_eq!(*shown.transcript(), wanted);
    assert!(!shown.contains("here"));
}
