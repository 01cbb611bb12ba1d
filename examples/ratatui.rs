//! A ratatui list that the arrow keys move. `q` quits.
//!
//! With `--ssh [PORT]` the same function serves everyone who connects from this machine.

use std::error::Error;
use std::net::Ipv4Addr;
use std::time::Duration;

use futures::StreamExt;
use ratatui::prelude::*;
use ratatui::widgets::{Block, List, ListState, Padding, Paragraph, Wrap};
use ttyflow::Key;
use ttyflow_net::{Authentication, HostKey, Server, Transport};
use ttyflow_ratatui::TtyflowBackend;

const PLANETS: [(&str, &str); 8] = [
    ("Mercury", "From one sunrise to the next takes two of its years."),
    ("Venus", "It turns backwards, and is hotter than Mercury."),
    ("Earth", "The only one known to have terminals."),
    ("Mars", "Its sunsets are blue."),
    ("Jupiter", "It outweighs all the others together, twice over."),
    ("Saturn", "It is less dense than water."),
    ("Uranus", "It rolls round the Sun on its side."),
    ("Neptune", "It was calculated before it was recognised."),
];

async fn app(terminal: ttyflow::Terminal) -> ttyflow::Result<()> {
    let mut ui = Terminal::new(TtyflowBackend::new(&terminal))?;
    let (mut keys, mut selected) = (terminal.keys(), 0);
    loop {
        ttyflow_ratatui::draw(&mut ui, |frame| render(frame, selected))?;
        match keys.next().await {
            Some(Key::UP) => selected = selected.saturating_sub(1),
            Some(Key::DOWN) => selected = (selected + 1).min(PLANETS.len() - 1),
            Some(key) if key != 'q' => {}
            _ => return terminal.close().await,
        }
    }
}

fn render(frame: &mut Frame, selected: usize) {
    let [left, right] =
        Layout::horizontal([Constraint::Length(24), Constraint::Fill(1)]).areas(frame.area());
    let list = List::new(PLANETS.map(|(name, _)| name))
        .block(Block::bordered().title(" Planets ").title_bottom(" ↑↓ move, q quits "))
        .highlight_symbol("> ")
        .highlight_style(Style::new().cyan().bold());
    let mut state = ListState::default().with_selected(Some(selected));
    frame.render_stateful_widget(list, left, &mut state);

    let (name, fact) = PLANETS[selected];
    let block = Block::bordered().title(format!(" {name} ")).padding(Padding::uniform(1));
    frame.render_widget(Paragraph::new(fact).wrap(Wrap { trim: true }).block(block), right);
}

async fn serve(port: u16) -> Result<(), Box<dyn Error>> {
    let server = Server::new(app);
    let ssh = Transport::ssh(HostKey::temporary()?, Authentication::anyone());
    let port = server.listen((Ipv4Addr::LOCALHOST, port), ssh).await?.port();
    println!("ssh -p {port} -o NoHostAuthenticationForLocalhost=yes 127.0.0.1");
    tokio::signal::ctrl_c().await?;
    server.shutdown(Duration::ZERO).await;
    Ok(())
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [] => Ok(app(ttyflow::Terminal::open().await?).await?),
        [flag] if flag == "--ssh" => serve(2222).await,
        [flag, port] if flag == "--ssh" => serve(port.parse().or(Err("PORT is no port"))?).await,
        _ => Err("usage: ratatui [--ssh [PORT]]".into()),
    }
}

#[tokio::test(start_paused = true)]
async fn the_arrows_move_the_selection() -> ttyflow::Result<()> {
    let mut user = ttyflow_test::TestTerminal::start(app).await;
    user.wait_for("> Mercury").await;
    user.press("up down down down down up");
    assert!(user.wait_for("> Mars").await.contains("sunsets are blue"));
    user.resize((5, 60));
    user.wait_until(|shown| shown.row(4).contains("q quits")).await;
    user.press("q");
    user.finish().await
}
