use ratatui::Viewport;
use ratatui::backend::{Backend, ClearType};
use ratatui::buffer::{Buffer, CellWidth};
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::widgets::Widget;
use ttyflow::Position;
use ttyflow_test::{Setup, Snapshot};
use tui_big_text::{BigText, PixelSize};

use super::{draw_frame, show};
use crate::{full_screen, settled, start};

#[track_caller]
fn assert_shows(shown: &Snapshot, wanted: &Buffer) {
    for y in 0..wanted.area.height {
        let mut x = 0;
        while x < wanted.area.width {
            let (wanted, cell) = (&wanted[(x, y)], shown.cell((y, x)));
            let background = match wanted.bg {
                Color::Indexed(index) => ttyflow::Color::Indexed(index),
                _ => ttyflow::Color::Default,
            };
            let found = (cell.text(), cell.style().background());
            assert_eq!(found, (wanted.symbol(), background), "row {y}, column {x} of\n{shown:?}");
            x += wanted.cell_width();
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_terminal_shows_the_buffer_through_any_frames_and_resizes() {
    const WORDS: [&str; 7] = ["a", "word", "界", "日本語", "e\u{301}", "🦀x", "  "];
    let mut dice = fastrand::Rng::with_seed(1);
    let (user, mut ui) = full_screen((5, 12)).await;
    for _ in 0..600 {
        for _ in 0..dice.u8(..20).saturating_sub(17) {
            user.resize((dice.u16(3..6), dice.u16(10..13)));
            settled(&user).await;
        }
        let mut wanted = Buffer::default();
        draw_frame(&mut ui, |frame| {
            let area = frame.area();
            for y in 0..area.height {
                let mut x = dice.u16(..4);
                while x < area.width && dice.u8(..5) > 0 {
                    let colors =
                        [Color::Reset, Color::Reset, Color::Indexed(1), Color::Indexed(99)];
                    let style = Style::new().bg(dice.choice(colors).unwrap());
                    let word = dice.choice(WORDS).unwrap();
                    x = frame.buffer_mut().set_stringn(x, y, word, usize::MAX, style).0;
                }
            }
            wanted = frame.buffer_mut().clone();
        });
        assert_shows(&settled(&user).await, &wanted);
    }
}

#[tokio::test(start_paused = true)]
async fn a_widget_from_another_crate_runs_unchanged() {
    let banner = BigText::builder().pixel_size(PixelSize::Quadrant).lines(["flow".into()]).build();
    let mut wanted = Buffer::empty(Rect::new(0, 0, 20, 4));
    banner.clone().render(wanted.area, &mut wanted);

    let (user, mut ui) = full_screen((4, 20)).await;
    draw_frame(&mut ui, |frame| frame.render_widget(banner, frame.area()));
    assert_shows(&user.wait_for("█").await, &wanted);
}

#[tokio::test(start_paused = true)]
async fn scrolling_costs_one_line_and_frames_merge() {
    let line = |n: usize| format!("{n} {}\n", (n * 7919).to_string().repeat(10));
    let page = |top| (top..top + 24).map(line).collect::<String>();
    let (user, mut ui) = full_screen((24, 80)).await;
    show(&mut ui, &page(10));
    settled(&user).await;
    let before = user.bytes_received();
    for top in (11..500).rev() {
        show(&mut ui, &page(top));
    }
    assert_eq!(settled(&user).await.text(), page(11).trim_end());
    let cost = user.bytes_received() - before;
    assert!(cost < line(34).len() as u64 + 30, "{cost} bytes");
}

#[tokio::test(start_paused = true)]
async fn the_cursor_shows_where_a_frame_puts_it() {
    let (user, mut ui) = full_screen((5, 10)).await;
    draw_frame(&mut ui, |frame| frame.set_cursor_position((7, 2)));
    let shown = settled(&user).await;
    assert_eq!((shown.cursor(), shown.modes().cursor_hidden), (Position::new(2, 7), false));

    let before = user.bytes_received();
    assert_eq!(ui.get_cursor_position().unwrap(), (7, 2).into());
    assert_eq!(ui.size().unwrap(), (10, 5).into());
    settled(&user).await;
    assert_eq!(user.bytes_received(), before);

    show(&mut ui, "text");
    assert!(settled(&user).await.modes().cursor_hidden);
}

#[tokio::test(start_paused = true)]
async fn each_kind_of_clearing_takes_its_part() {
    for (part, left) in [
        (ClearType::All, ""),
        (ClearType::AfterCursor, "abc\nd"),
        (ClearType::BeforeCursor, "\n  f\nghi"),
        (ClearType::CurrentLine, "abc\n\nghi"),
        (ClearType::UntilNewLine, "abc\nd\nghi"),
    ] {
        let (user, mut ui) = full_screen((3, 3)).await;
        show(&mut ui, "abc\ndef\nghi");
        ui.set_cursor_position((1, 1)).unwrap();
        ui.backend_mut().clear_region(part).unwrap();
        assert_eq!(settled(&user).await.text(), left, "{part}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_fixed_viewport_can_move_into_a_terminal_that_has_grown() {
    let (user, mut ui) =
        start(Setup::new().size((2, 6)), Viewport::Fixed(Rect::new(1, 1, 3, 1))).await;
    show(&mut ui, "first");
    assert_eq!(settled(&user).await.text(), "\n fir");
    user.resize((4, 12));
    settled(&user).await;
    ui.resize(Rect::new(0, 3, 12, 1)).unwrap();
    show(&mut ui, "much further");
    assert_eq!(settled(&user).await.text(), "\n fir\n\nmuch further");
}

#[tokio::test(start_paused = true)]
async fn a_terminal_with_no_rows_takes_every_call() {
    let setup = Setup::new().options(ttyflow::Options::new().inline(0));
    let (user, mut ui) = start(setup, Viewport::Fullscreen).await;
    show(&mut ui, "unseen");
    ui.set_cursor_position((9, 9)).unwrap();
    ui.clear().unwrap();
    #[cfg(feature = "scrolling-regions")]
    ui.backend_mut().scroll_region_up(0..5, 9).unwrap();
    #[cfg(feature = "scrolling-regions")]
    ui.backend_mut().scroll_region_down(3..9, 9).unwrap();
    assert_eq!(settled(&user).await.text(), "");
}
