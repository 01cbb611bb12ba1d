//! ratatui on the backend, as an emulator shows it.

mod cells;
mod events;
mod frames;
mod images;
mod inline;
mod widgets;

use std::time::Duration;

use ratatui::{TerminalOptions, Viewport};
use ttyflow_ratatui::TtyflowBackend;
use ttyflow_test::{Setup, Snapshot, TestTerminal};

type Ui = ratatui::Terminal<TtyflowBackend>;

async fn start(setup: Setup, viewport: Viewport) -> (TestTerminal, Ui) {
    let (user, terminal) = setup.attach().await;
    let ui = Ui::with_options(TtyflowBackend::new(&terminal), TerminalOptions { viewport });
    settled(&user).await;
    (user, ui.unwrap())
}

async fn full_screen(size: (u16, u16)) -> (TestTerminal, Ui) {
    start(Setup::new().size(size), Viewport::Fullscreen).await
}

async fn settled(user: &TestTerminal) -> Snapshot {
    tokio::time::sleep(Duration::from_secs(1)).await;
    user.snapshot()
}

fn show(ui: &mut Ui, text: &str) {
    ui.draw(|frame| frame.render_widget(ratatui::text::Text::raw(text), frame.area())).unwrap();
}
