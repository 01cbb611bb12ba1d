use std::num::NonZeroU16;

use ratatui::buffer::{Buffer, CellDiffOption};
use ratatui::style::{Color, Style};
use ttyflow::{Link, Options};
use ttyflow_test::{Setup, Snapshot};

use super::{draw_frame, show};
use crate::{Ui, full_screen, settled, start};

fn draw(ui: &mut Ui, paint: impl FnOnce(&mut Buffer)) {
    draw_frame(ui, |frame| paint(frame.buffer_mut()));
}

/// Draws a symbol over earlier text, with a bar where ratatui expects it to end.
async fn forced(symbol: &str, cols: u16) -> Snapshot {
    let (user, mut ui) = full_screen((1, 12)).await;
    show(&mut ui, "xxxxxxxxxxxx");
    draw(&mut ui, |buffer| {
        let option = CellDiffOption::ForcedWidth(NonZeroU16::new(cols).unwrap());
        buffer[(0, 0)].set_symbol(symbol).set_diff_option(option);
        buffer[(cols, 0)].set_char('|');
    });
    settled(&user).await
}

#[tokio::test(start_paused = true)]
async fn a_forced_width_is_filled_exactly() {
    for (symbol, cols, row) in [
        ("ab", 5, "ab   |"),
        ("abcdef", 3, "abc|"),
        ("a", 2, "a |"),
        ("界", 3, "界 |"),
        ("", 2, "  |"),
    ] {
        assert_eq!(forced(symbol, cols).await.row(0), row);
    }
}

#[tokio::test(start_paused = true)]
async fn a_hyperlink_in_a_symbol_stays_one() {
    for end in ["\x07", "\x1b\\"] {
        let shown = forced(&format!("\x1b]8;id=1;file:///a;b{end}link\x1b]8;;{end}!"), 5).await;
        assert_eq!(shown.row(0), "link!|");
        let target = |col| shown.cell((0, col)).link().map(Link::target);
        assert_eq!([0, 3, 4].map(target), [Some("file:///a;b"), Some("file:///a;b"), None]);
    }
}

#[tokio::test(start_paused = true)]
async fn no_other_sequence_reaches_the_terminal() {
    let shown = forced("\x1b]2;title\x07a\x1b[2J\x07b\x1bPq#0\x1b\\\u{9b}c\x1b(0\x1b[", 3).await;
    assert_eq!((shown.row(0), shown.title(), shown.bells()), ("abc|", None, 0));
}

#[tokio::test(start_paused = true)]
async fn only_always_update_and_clear_mend_what_something_else_wrote() {
    let (user, mut ui) = full_screen((2, 4)).await;
    let frame = |ui: &mut Ui, option| {
        draw(ui, |buffer| {
            buffer[(0, 0)].set_char('a').set_diff_option(option);
            buffer[(0, 1)].set_char('b');
        });
    };
    frame(&mut ui, CellDiffOption::None);
    settled(&user).await;
    ui.backend().terminal().send(b"\x1b[HX\r\nY").unwrap();
    for (option, text) in [(CellDiffOption::None, "X\nY"), (CellDiffOption::AlwaysUpdate, "a\nY")] {
        frame(&mut ui, option);
        assert_eq!(settled(&user).await.text(), text);
    }
    ui.clear().unwrap();
    frame(&mut ui, CellDiffOption::None);
    assert_eq!(settled(&user).await.text(), "a\nb");
}

#[tokio::test(start_paused = true)]
async fn an_emoji_survives_the_blank_that_ratatui_sends_under_it() {
    let (user, mut ui) = full_screen((1, 6)).await;
    show(&mut ui, "abc");
    show(&mut ui, "❤\u{fe0f}|");
    let shown = settled(&user).await;
    assert_eq!((shown.cell((0, 0)).text(), shown.cell((0, 2)).text()), ("❤\u{fe0f}", "|"));
}

#[tokio::test(start_paused = true)]
async fn a_syllable_of_any_width_keeps_its_letters_and_the_row_its_place() {
    for word in ["स्त्री", "लक्ष्मी", "স্বাধীনতা", "মন্ত্রালয়", "ភាសាខ្មែរ", "ﾊﾟﾝﾀﾞ"]
    {
        let (user, mut ui) = full_screen((1, 12)).await;
        show(&mut ui, "xxxxxxxxxxxx");
        draw(&mut ui, |buffer| {
            buffer.set_string(0, 0, word, Style::new());
            buffer[(11, 0)].set_char('|');
        });
        let shown = settled(&user).await;
        assert_eq!(shown.row(0).replace(' ', ""), format!("{word}|"));
        assert_eq!(shown.cell((0, 11)).text(), "|");
    }
}

#[tokio::test(start_paused = true)]
async fn syllables_take_their_columns_from_the_blanks_before_the_next_border() {
    let (user, mut ui) = full_screen((1, 16)).await;
    for (row, wanted) in
        [("ខ្មែ a    │b", "ខ្មែ a   │b"), ("ខ្មែ c    │b", "ខ្មែ c   │b"), ("x c    │b", "x c    │b")]
    {
        show(&mut ui, row);
        assert_eq!(settled(&user).await.row(0), wanted);
    }
}

#[tokio::test(start_paused = true)]
async fn colours_and_modifiers_carry_over() {
    use ttyflow::{Color as Ours, Style as OurStyle};
    let options = Options::new().color_depth(ttyflow::ColorDepth::TrueColor);
    let (user, mut ui) = start(Setup::new().options(options), ratatui::Viewport::Fullscreen).await;
    let styles = [
        (
            Style::new().gray().on_dark_gray(),
            OurStyle::new().fg(Ours::Indexed(7)).bg(Ours::Indexed(8)),
        ),
        (
            Style::new().white().bold().italic(),
            OurStyle::new().fg(Ours::Indexed(15)).bold().italic(),
        ),
        (Style::new().fg(Color::Rgb(1, 2, 3)).dim(), OurStyle::new().fg(Ours::Rgb(1, 2, 3)).dim()),
        (Style::new().reversed().underlined(), OurStyle::new().reverse().underline()),
        (Style::new().crossed_out(), OurStyle::new().strikethrough()),
    ];
    draw(&mut ui, |buffer| {
        (0..).zip(styles).for_each(|(x, (style, _))| buffer.set_string(x, 0, "x", style));
    });
    let shown = settled(&user).await;
    for (col, (_, wanted)) in (0..).zip(styles) {
        assert_eq!(shown.cell((0, col)).style(), wanted);
    }
}

#[tokio::test(start_paused = true)]
async fn mixed_widths_styles_and_gaps_land_in_their_own_cells() {
    let (user, mut ui) = full_screen((2, 12)).await;
    show(&mut ui, "a界─é界b\n界界界界界界");
    draw(&mut ui, |buffer| {
        buffer.set_string(0, 0, "界a─e\u{301}界c", Style::new());
        buffer.set_string(1, 1, "端█", Style::new().bold());
        buffer.set_string(4, 1, "界x", Style::new());
    });
    let shown = settled(&user).await;
    assert_eq!(shown.text(), "界a─e\u{301}界c\n 端█界x");
    assert_eq!(shown.style_of("端█"), ttyflow::Style::new().bold());
    assert_eq!(shown.style_of("界x"), ttyflow::Style::new());
}
