//! A server whose handler calls the drop-in crates, in each place where a handler's code can run.

use std::io::Write;

use ttyflow::{Peer, Protocol, Terminal};
use ttyflow_as_ratatui as ratatui;

fn draw(who: &str) {
    let outcome = ratatui::try_init().and_then(|mut ui| {
        ui.draw(|frame| frame.render_widget(who, frame.area()))?;
        ratatui::try_restore()
    });
    let path = std::env::var_os("REPORT").expect("a file to report to");
    let mut report = std::fs::File::options().create(true).append(true).open(path).unwrap();
    writeln!(report, "{who}: {}", outcome.map_or_else(|it| it.to_string(), |()| "drew".into()))
        .unwrap();
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let console = tokio::spawn(async {
        draw("console");
        let peer = Peer::default().with_protocol(Protocol::Ssh);
        let _client = Terminal::attach(tokio::io::empty(), tokio::io::sink(), peer).await.unwrap();
        tokio::spawn(async { draw("handler") }).await.unwrap();
        tokio::task::spawn_blocking(|| draw("handler")).await.unwrap();
        std::thread::spawn(|| draw("handler")).join().unwrap();
        draw("console");
    });
    console.await.unwrap();
    draw("main");
}
