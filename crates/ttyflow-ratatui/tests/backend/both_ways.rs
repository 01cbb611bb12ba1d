//! `ttyflow_ratatui::draw` beside ratatui's own method.

use std::panic::{AssertUnwindSafe, catch_unwind};

use ratatui::Frame;
use ratatui::buffer::CellDiffOption;
use ratatui::style::{Color, Style};
use ttyflow_ratatui::draw;

use crate::{full_screen, settled};

/// A few words at random places, of which many stay where the last seed put them.
fn render(frame: &mut Frame, seed: u64) {
    const WORDS: [&str; 7] = ["a", "word", "界界", "e\u{301}", "❤\u{fe0f}", "👩\u{200d}🔬x", "  "];
    for row in 0..frame.area().height {
        let mut dice = fastrand::Rng::with_seed(seed / u64::from(1 + row));
        let mut col = dice.u16(..3);
        while col < frame.area().width && dice.u8(..6) > 0 {
            let style = Style::new().bg(dice.choice([Color::Reset, Color::Blue]).unwrap());
            let word = dice.choice(WORDS).unwrap();
            col = frame.buffer_mut().set_stringn(col, row, word, usize::MAX, style).0;
        }
    }
    frame.set_cursor_position((frame.count() as u16 % 12, 1));
}

#[tokio::test(start_paused = true)]
async fn any_mixture_of_the_two_shows_what_ratatui_alone_does() {
    let mut dice = fastrand::Rng::with_seed(1);
    let (user, mut ui) = full_screen((5, 12)).await;
    let (control_user, mut control) = full_screen((5, 12)).await;
    for seed in 0..400 {
        control.draw(|frame| render(frame, seed)).unwrap();
        match dice.u8(..10) {
            0..3 => ui.draw(|frame| render(frame, seed)).map(drop).unwrap(),
            choice => {
                if choice == 3 {
                    ui.clear().unwrap();
                }
                draw(&mut ui, |frame| render(frame, seed)).unwrap();
            }
        }
        let (shown, wanted) = (settled(&user).await, control_user.snapshot());
        assert_eq!(shown.cursor(), wanted.cursor());
        for at in (0..5).flat_map(|row| (0..12).map(move |col| (row, col))) {
            assert_eq!(shown.cell(at), wanted.cell(at), "{at:?} in frame {seed}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_skipped_cell_keeps_what_it_showed() {
    let (user, mut ui) = full_screen((1, 4)).await;
    draw(&mut ui, |frame| frame.render_widget("abcd", frame.area())).unwrap();
    let skip = |frame: &mut Frame| {
        frame.render_widget("xy", frame.area());
        [1, 3].map(|col| frame.buffer_mut()[(col, 0)].set_diff_option(CellDiffOption::Skip).bg)
    };
    assert_eq!(draw(&mut ui, skip).unwrap(), [Color::Reset; 2]);
    assert_eq!(settled(&user).await.text(), "xb d");
}

#[tokio::test(start_paused = true)]
async fn a_panic_in_rendering_leaves_the_terminal_usable() {
    let (user, mut ui) = full_screen((1, 4)).await;
    assert!(catch_unwind(AssertUnwindSafe(|| draw::<()>(&mut ui, |_| panic!("a bug")))).is_err());
    ui.draw(|frame| frame.render_widget("on", frame.area())).unwrap();
    assert_eq!(settled(&user).await.text(), "on");
}

#[tokio::test(start_paused = true)]
async fn an_unchanged_cell_that_is_dear_to_draw_is_not_drawn_again() {
    let (_user, mut ui) = full_screen((20, 40)).await;
    let mut link = ratatui::buffer::Cell::new("\x1b]8;;a\x07b\x1b]8;;\x07");
    link.set_diff_option(CellDiffOption::ForcedWidth(1.try_into().unwrap()));
    let mut show = || draw(&mut ui, |frame| frame.buffer_mut().content.fill(link.clone())).unwrap();
    show();
    // Drawing such a cell allocates, and there are 800.
    let allocations = allocation_counter::measure(show).count_total;
    assert!(allocations < 100, "{allocations}");
}
