use ratatui::Viewport;
use ratatui::backend::Backend;
use ratatui::buffer::Cell;
use ratatui::style::Stylize;
use ratatui::text::Text;
use ratatui::widgets::Widget;
use ttyflow::{Options, Style};
use ttyflow_test::{Setup, Snapshot, TestTerminal};

use super::show;
use crate::{Ui, settled, start};

async fn inline(live_rows: u16, viewport_rows: u16) -> (TestTerminal, Ui) {
    let setup = Setup::new().size((5, 20)).options(Options::new().inline(live_rows));
    start(setup, Viewport::Inline(viewport_rows)).await
}

fn insert(ui: &mut Ui, lines: &str) {
    let text = Text::raw(lines).bold();
    ui.insert_before(text.height() as u16, |buffer| text.render(buffer.area, buffer)).unwrap();
}

fn history(shown: &Snapshot) -> String {
    shown.scrollback().iter().map(|line| format!("{line}\n")).collect::<String>() + &shown.text()
}

#[tokio::test(start_paused = true)]
async fn inserted_lines_go_above_and_into_the_scrollback() {
    for (live_rows, viewport_rows) in [(2, 2), (4, 2), (5, 5), (9, 9), (2, 7)] {
        let (user, mut ui) = inline(live_rows, viewport_rows).await;
        show(&mut ui, "live\nrows");
        insert(&mut ui, "日本語");
        if live_rows > viewport_rows && cfg!(not(feature = "scrolling-regions")) {
            // The viewport has moved down, and ratatui leaves it blank until the next frame.
            assert_eq!(history(&settled(&user).await), "日本語");
            show(&mut ui, "live\nrows");
        }
        assert_eq!(history(&settled(&user).await), "日本語\nlive\nrows");
        assert_eq!(user.snapshot().scrollback().len(), usize::from(live_rows >= 5));

        insert(&mut ui, "1\n\n3\n4\n5\n6\n7界");
        show(&mut ui, "live\nstill");
        let wanted = "日本語\n1\n\n3\n4\n5\n6\n7界\nlive\nstill";
        assert_eq!(history(&settled(&user).await), wanted, "{live_rows}, {viewport_rows}");
    }
}

#[tokio::test(start_paused = true)]
async fn inserted_lines_keep_their_style() {
    let (user, mut ui) = inline(1, 1).await;
    insert(&mut ui, "done");
    show(&mut ui, "live");
    let shown = user.wait_for("done\nlive").await;
    assert_eq!(
        [shown.style_of("done"), shown.style_of("live")],
        [Style::new().bold(), Style::new()]
    );
}

#[tokio::test(start_paused = true)]
async fn a_resize_neither_loses_nor_repeats_rows() {
    let (user, mut ui) = inline(3, 3).await;
    let mut wanted = String::new();
    for size in [(5, 30), (5, 10), (8, 10), (4, 25)] {
        show(&mut ui, "a\nb\nc");
        settled(&user).await;
        user.resize(size);
        settled(&user).await;
        insert(&mut ui, "before");
        show(&mut ui, "a\nb\nc");
        insert(&mut ui, "after");
        wanted += "before\nafter\n";
        assert_eq!(history(&settled(&user).await), format!("{wanted}a\nb\nc"), "{size:?}");
    }
}

/// These are the calls of `insert_before`, with time in between as on a busy thread.
#[tokio::test(start_paused = true)]
async fn an_inserted_line_is_never_seen_in_the_live_rows() {
    let (user, mut ui) = inline(1, 1).await;
    show(&mut ui, "live");
    let cell = Cell::new("x");
    ui.backend_mut().draw((0..20).map(|x| (x, 0, &cell))).unwrap();
    ui.backend_mut().flush().unwrap();
    assert_eq!(settled(&user).await.text(), "live");

    show(&mut ui, &"y".repeat(20));
    assert_eq!(settled(&user).await.text(), "y".repeat(20));
}

#[tokio::test(start_paused = true)]
async fn clearing_before_the_end_leaves_only_the_inserted_lines() {
    let (mut user, mut ui) = inline(2, 2).await;
    show(&mut ui, "live\nrows");
    insert(&mut ui, "done");
    ui.clear().unwrap();
    drop(ui);
    user.finish().await;
    assert_eq!(user.snapshot().text(), "done");
}

#[tokio::test(start_paused = true)]
async fn an_inline_viewport_on_a_whole_screen_is_refused_with_advice() {
    let (_user, terminal) = Setup::new().attach().await;
    let options = ratatui::TerminalOptions { viewport: Viewport::Inline(2) };
    let backend = ttyflow_ratatui::TtyflowBackend::new(&terminal);
    let error = ratatui::Terminal::with_options(backend, options).unwrap_err();
    assert!(error.to_string().contains("Options::inline"));
}
