//! ratatui on the backend, as an emulator shows it.

mod both_ways;
mod events;
mod widgets;

/// Makes a module of the tests that must pass however a frame is drawn.
macro_rules! drawn_by {
    ($name:ident, $draw:expr) => {
        #[path = "."]
        #[allow(clippy::duplicate_mod)]
        mod $name {
            mod cells;
            mod frames;
            mod images;
            mod inline;

            fn draw_frame(ui: &mut crate::Ui, render: impl FnOnce(&mut ratatui::Frame)) {
                $draw(ui, render).unwrap();
            }

            pub(crate) fn show(ui: &mut crate::Ui, text: &str) {
                let text = ratatui::text::Text::raw(text);
                draw_frame(ui, |frame| frame.render_widget(text, frame.area()));
            }
        }
    };
}

drawn_by!(by_ratatui, ratatui::Terminal::draw);
drawn_by!(by_ttyflow, ttyflow_ratatui::draw);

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
