//! Progress bars below the prompt, each drawn by its own task, while finished work scrolls away.

use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::sleep;
use ttyflow::{Color, CursorVisibility, Options, Rect, ScreenMode, Style, Terminal};

/// Each cook has a row, and dishes that take so many milliseconds.
const COOKS: [&[(&str, u64)]; 3] = [
    &[("soup", 1500), ("risotto", 2900), ("tea", 600)],
    &[("bread", 3400), ("salad", 900), ("custard", 1300)],
    &[("pickles", 700), ("dumplings", 2000), ("plum tart", 2600)],
];
const BAR: usize = 40;

async fn cook(terminal: Terminal, row: u16, dishes: &[(&str, u64)]) -> ttyflow::Result<()> {
    let mut line = terminal.window(Rect::new((row, 0), (1, 60)))?;
    for &(dish, time) in dishes {
        for done in 0..BAR {
            line.erase();
            write!(line, "{dish:>10} ")?;
            line.add_styled(&"━".repeat(done), Style::new().fg(Color::GREEN))?;
            line.add_styled(&"─".repeat(BAR - done), Style::new().dim())?;
            write!(line, " {:2}%", done * 100 / BAR)?;
            line.refresh();
            sleep(Duration::from_millis(time) / BAR as u32).await;
        }
        terminal.print_above(&format!("{dish:>10} is ready"))?;
    }
    line.erase();
    line.refresh();
    Ok(())
}

fn options() -> Options {
    Options::new().inline(COOKS.len() as u16)
}

async fn app(terminal: Terminal) -> ttyflow::Result<()> {
    terminal.set_cursor_visibility(CursorVisibility::Hidden);
    let cooks = (0..).zip(COOKS).map(|(row, dishes)| cook(terminal.clone(), row, dishes));
    for result in JoinSet::from_iter(cooks).join_all().await {
        result?;
    }
    terminal.print_above("Dinner is served.")?;
    terminal.set_screen_mode(ScreenMode::Inline(0));
    terminal.close().await
}

#[tokio::main]
async fn main() -> ttyflow::Result<()> {
    app(options().open().await?).await
}

#[tokio::test(start_paused = true)]
async fn bars_advance_and_leave_only_the_log() -> ttyflow::Result<()> {
    let mut user = ttyflow_test::Setup::new().options(options()).start(app).await;
    let shown = user.wait_for("pickles is ready\n      soup ━━").await;
    assert!(shown.row(2).contains("bread ━━"));
    user.finish().await?;

    let left = user.snapshot();
    assert_eq!(left.text().lines().filter(|line| line.ends_with("is ready")).count(), 9);
    assert_eq!((left.row(9), left.cursor()), ("Dinner is served.", (10, 0).into()));
    Ok(())
}
