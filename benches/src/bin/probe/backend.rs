//! The commands that draw, through ratatui on ttyflow's backend.

use std::io;
use std::time::Duration;

use ratatui::style::{Color, Modifier, Style};
use tokio::time::{MissedTickBehavior, interval};
use ttyflow::{Attributes, Result, Terminal};
use ttyflow_ratatui::TtyflowBackend;

use crate::play::{go_on, prepare};
use crate::scene::Scene;

type Ui = ratatui::Terminal<TtyflowBackend>;

/// A run in ratatui's terms, so that no frame pays for converting it.
struct Run<'a> {
    x: u16,
    y: u16,
    style: Style,
    text: &'a str,
}

fn convert(scene: &Scene) -> Vec<Vec<Run<'_>>> {
    let frames = scene.frames.iter().map(|frame| {
        let runs = frame.runs.iter().map(|run| {
            let (x, y) = (run.position.col(), run.position.row());
            Run { x, y, style: convert_style(run.style), text: &run.text }
        });
        runs.collect()
    });
    frames.collect()
}

fn convert_style(style: ttyflow::Style) -> Style {
    let color = |color| match color {
        ttyflow::Color::Indexed(index) => Color::Indexed(index),
        _ => Color::Reset,
    };
    let pairs = [
        (Attributes::BOLD, Modifier::BOLD),
        (Attributes::UNDERLINE, Modifier::UNDERLINED),
        (Attributes::REVERSE, Modifier::REVERSED),
    ];
    let held = pairs.into_iter().filter(|pair| style.attributes().contains(pair.0));
    let colors = Style::new().fg(color(style.foreground())).bg(color(style.background()));
    colors.add_modifier(held.map(|pair| pair.1).collect())
}

async fn start(terminal: &Terminal) -> Result<Ui> {
    prepare(terminal).await?;
    Ok(Ui::new(TtyflowBackend::new(terminal))?)
}

fn draw(ui: &mut Ui, runs: &[Run<'_>], label: &str) -> io::Result<()> {
    let label = Run { x: 0, y: 0, style: Style::reset(), text: label };
    ttyflow_ratatui::draw(ui, |frame| {
        let (area, buffer) = (frame.area(), frame.buffer_mut());
        // A terminal may be smaller than the scene.
        for run in runs.iter().chain([&label]).filter(|run| area.contains((run.x, run.y).into())) {
            buffer.set_string(run.x, run.y, run.text, run.style);
        }
    })
}

pub(crate) async fn step(terminal: Terminal, scene: &Scene) -> Result<()> {
    let (mut ui, mut keys) = (start(&terminal).await?, terminal.keys());
    for frame in convert(scene).iter().cycle() {
        draw(&mut ui, frame, "")?;
        if !go_on(&mut keys).await {
            break;
        }
    }
    terminal.close().await
}

pub(crate) async fn repeat(terminal: Terminal, scene: &Scene, times: u32) -> Result<()> {
    let (mut ui, frames) = (start(&terminal).await?, convert(scene));
    for frame in (0..times).flat_map(|_| &frames) {
        draw(&mut ui, frame, "")?;
        terminal.flush().await?;
    }
    terminal.close().await
}

pub(crate) async fn animate(terminal: Terminal, scene: &Scene, rate: u32) -> Result<()> {
    let (mut ui, mut keys, frames) = (start(&terminal).await?, terminal.keys(), convert(scene));
    let mut clock = interval(Duration::from_secs(1) / rate.clamp(1, 1000));
    clock.set_missed_tick_behavior(MissedTickBehavior::Skip);
    clock.tick().await;
    let (mut index, mut count) = (0, 0_u64);
    loop {
        draw(&mut ui, &frames[index], &format!("keys={count:<6}"))?;
        tokio::select! {
            biased;
            more = go_on(&mut keys) => if more { count += 1 } else { break },
            _ = clock.tick() => index = (index + 1) % frames.len(),
        }
    }
    terminal.close().await
}

pub(crate) async fn count(terminal: Terminal) -> Result<()> {
    let (mut ui, mut keys) = (start(&terminal).await?, terminal.keys());
    draw(&mut ui, &[], "ready")?;
    let mut count = 0_u64;
    while go_on(&mut keys).await {
        count += 1;
    }
    draw(&mut ui, &[], &format!("keys={count}."))?;
    go_on(&mut keys).await;
    terminal.close().await
}
