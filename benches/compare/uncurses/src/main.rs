//! The probe program (see docs/performance.md) on uncurses, with the settings that suit it best.

use std::io;
use std::time::{Duration, Instant};

use uncurses::buffer::SurfaceMut;
use uncurses::color::{Color, Profile};
use uncurses::event::{Event, KeyCode};
use uncurses::screen::Optimizations;
use uncurses::style::Style;
use uncurses::terminal::{Stdin, Stdout};
use uncurses::text::TextSurface;

type Program = uncurses::program::Program<Stdin, Stdout>;

struct Run {
    row: u16,
    col: u16,
    style: Style,
    text: String,
}

fn load(path: &str) -> io::Result<Vec<Vec<Run>>> {
    let mut frames: Vec<Vec<Run>> = Vec::new();
    for line in std::fs::read_to_string(path)?.lines().skip(1) {
        if line == "frame" {
            frames.push(Vec::new());
            continue;
        }
        let fields: Vec<&str> = line.splitn(6, ' ').collect();
        let number = |i: usize| fields[i].parse::<i32>().expect("a number");
        // The first sixteen have shorter codes under their names.
        let colour = |i| u8::try_from(number(i)).ok().map(|it| Color::from_named(it).unwrap_or(Color::Indexed(it)));
        let mut style = Style::new().fg(colour(2)).bg(colour(3));
        for (bit, set) in [(1, Style::bold as fn(_) -> _), (2, Style::underline), (4, Style::reverse)] {
            if number(4) & bit != 0 {
                style = set(style);
            }
        }
        let run = Run { row: number(0) as u16, col: number(1) as u16, style, text: fields[5].into() };
        frames.last_mut().expect("a frame").push(run);
    }
    Ok(frames)
}

fn start() -> io::Result<Program> {
    let mut program = Program::stdio()?;
    program.init()?;
    program.enter_alt_screen()?;
    program.hide_cursor()?;
    program.autoresize()?;
    let screen = program.screen_mut();
    // It looks for scrolls only with mode 2026, and by `TERM` alone it would not repeat characters.
    screen.set_synchronized_output(true);
    screen.set_scroll_optimize(true);
    screen.set_optimizations(screen.optimizations() | Optimizations::modern());
    // With 256 colours it would swap a named colour for the nearest in the colour cube.
    screen.set_color_profile(Profile::TrueColor);
    Ok(program)
}

fn draw(program: &mut Program, runs: &[Run], label: &str) -> io::Result<()> {
    let screen = program.screen_mut();
    screen.clear();
    for run in runs {
        screen.set_str((run.col, run.row), &run.text, run.style.clone());
    }
    screen.set_str((0, 0), label, Style::new());
    screen.render()
}

/// Waits for a key; false for `q`.
fn go_on(program: &mut Program) -> io::Result<bool> {
    loop {
        if let Event::KeyPress(key) = program.read_event()? {
            return Ok(key.code != KeyCode::Char('q'));
        }
    }
}

fn animate(program: &mut Program, frames: &[Vec<Run>], rate: u32) -> io::Result<()> {
    let (mut index, mut keys, mut due) = (0, 0, Instant::now());
    loop {
        draw(program, &frames[index % frames.len()], &format!("keys={keys:<6}"))?;
        if !program.poll_event(Some(due.saturating_duration_since(Instant::now())))? {
            index += 1;
            due = Instant::now().max(due + Duration::from_secs(1) / rate);
        } else if go_on(program)? {
            keys += 1;
        } else {
            return Ok(());
        }
    }
}

fn main() -> io::Result<()> {
    let args: Vec<String> = std::env::args().collect();
    let frames = if args[1] == "count" { Vec::new() } else { load(&args[2])? };
    let n: usize = args[args.len() - 1].parse().unwrap_or(0);
    let mut program = start()?;
    match args[1].as_str() {
        "step" => {
            for frame in frames.iter().cycle() {
                draw(&mut program, frame, "")?;
                if !go_on(&mut program)? {
                    break;
                }
            }
        }
        "repeat" => {
            for frame in frames.iter().cycle().take(n * frames.len()) {
                draw(&mut program, frame, "")?;
            }
        }
        "animate" => animate(&mut program, &frames, n as u32)?,
        _ => {
            draw(&mut program, &[], "ready")?;
            let mut keys = 0;
            while go_on(&mut program)? {
                keys += 1;
            }
            draw(&mut program, &[], &format!("keys={keys}."))?;
            go_on(&mut program)?;
        }
    }
    program.finish()
}
