//! An application that takes each of its arguments as a step. It reports to the file `$REPORT`.

use std::fs::File;
use std::io::{self, BufWriter, Write, stderr, stdout};
#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;
use std::{env, panic, thread};

use futures::StreamExt;
#[cfg(unix)]
use rustix::process::{Signal, getpid, ioctl_tiocsctty, kill_process, setsid};

use crate::crossterm::event::{self, Event, KeyCode, KeyboardEnhancementFlags};
use crate::crossterm::style::{Print, Stylize};
use crate::crossterm::{ExecutableCommand, cursor, execute, queue, terminal};
use crate::ratatui::prelude::{
    Backend, Color, CrosstermBackend, Line, Modifier, Rect, Span, Style, Terminal, Widget,
};
use crate::ratatui::widgets::{Block, Paragraph};
use crate::ratatui::{self, TerminalOptions, Viewport};

type Steps = std::vec::IntoIter<String>;

pub(crate) fn main() {
    let mut steps: Steps = env::args().skip(1).collect::<Vec<_>>().into_iter();
    if let Err(error) = run(&mut steps, &mut None::<ratatui::DefaultTerminal>) {
        report(format_args!("error: {error}"));
        std::process::exit(3);
    }
}

fn report(line: impl std::fmt::Display) {
    let path = env::var_os("REPORT").expect("a file to report to");
    let mut file = File::options().create(true).append(true).open(path).unwrap();
    file.write_all(format!("{line}\n").as_bytes()).unwrap();
}

/// The steps that choose a writer go on with the rest under another type.
fn run<W: Write>(
    steps: &mut Steps,
    ui: &mut Option<Terminal<CrosstermBackend<W>>>,
) -> io::Result<()> {
    while let Some(step) = steps.next() {
        let (name, text) = step.split_once('=').unwrap_or((&step, ""));
        match (name, &mut *ui) {
            #[cfg(unix)]
            ("login", _) => {
                // A job in the background inherits ignored signals. `exec` makes a handler the default.
                use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
                for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP] {
                    signal_hook::flag::register(signal, std::sync::Arc::default())?;
                }
                setsid()?;
                ioctl_tiocsctty(io::stdin())?;
                return Err(Command::new(text).args(steps).exec());
            }
            ("init", _) => run(steps, &mut Some(ratatui::init()))?,
            ("inline", _) => {
                let options = TerminalOptions { viewport: Viewport::Inline(3) };
                run(steps, &mut Some(ratatui::init_with_options(options)))?;
            }
            ("on-stdout", _) => run_on(stdout(), steps)?,
            ("on-stderr", _) => run_on(BufWriter::new(stderr()), steps)?,
            ("on-dyn", _) => run_on(Box::new(stdout()) as Box<dyn Write>, steps)?,
            ("enter", Some(ui)) => execute!(ui.backend_mut(), terminal::EnterAlternateScreen)?,
            ("leave", Some(ui)) => execute!(ui.backend_mut(), terminal::LeaveAlternateScreen)?,
            ("draw", Some(ui)) => draw(ui, text, 0)?,
            ("scroll", Some(ui)) => {
                for top in 1..=200 {
                    execute!(stdout(), terminal::BeginSynchronizedUpdate)?;
                    draw(ui, text, top)?;
                    execute!(stdout(), terminal::EndSynchronizedUpdate)?;
                }
            }
            ("page", Some(ui)) => draw(ui, "page", text.parse().unwrap())?,
            ("styled", Some(ui)) => draw_styled(ui, text.parse().unwrap())?,
            ("parking", Some(ui)) => {
                for top in 1..=50 {
                    draw(ui, "parking", top)?;
                    execute!(stdout(), cursor::MoveTo(3, 2))?;
                    plain_step("cursor", text)?;
                }
            }
            ("prompt", Some(ui)) => {
                ui.draw(|frame| {
                    frame.render_widget(text, frame.area());
                    frame.set_cursor_position((7, 2));
                })?;
            }
            ("image", Some(ui)) => {
                ui.draw(|frame| {
                    frame.render_widget(text, frame.area());
                    frame.buffer_mut()[(3, 1)].set_symbol("\x1b_Gi=1;AAAA\x1b\\");
                })?;
            }
            ("insert", Some(ui)) => ui.insert_before(1, |rows| text.render(rows.area, rows))?,
            ("show", Some(ui)) => ui.show_cursor()?,
            ("clear", Some(ui)) => ui.clear()?,
            ("follow", Some(ui)) => loop {
                draw(ui, &format!("{:?}", terminal::size()?), 0)?;
                if is_last(&event::read()?) {
                    break;
                }
            },
            _ => plain_step(name, text)?,
        }
    }
    Ok(())
}

fn run_on(writer: impl Write, steps: &mut Steps) -> io::Result<()> {
    run(steps, &mut Some(Terminal::new(CrosstermBackend::new(writer))?))
}

fn draw<B: Backend>(ui: &mut Terminal<B>, title: &str, top: usize) -> Result<(), B::Error> {
    let line = |n: usize| format!("{n} {}\n", format!("é界{} ", n * 7919).repeat(n % 5 + 1));
    let text: String = (top..top + 40).map(line).collect();
    let block = Block::bordered().title(title).border_style(Style::new().fg(Color::Rgb(1, 2, 3)));
    let paragraph = Paragraph::new(text).block(block);
    ui.draw(|frame| frame.render_widget(paragraph, frame.area())).map(drop)
}

/// Words in colours and attributes that depend on `seed`.
fn draw_styled<B: Backend>(ui: &mut Terminal<B>, seed: usize) -> Result<(), B::Error> {
    use Color::*;
    let colors = [Reset, Black, Red, Cyan, Gray, LightBlue, Indexed(200), Rgb(9, 90, 190)];
    let modifiers = [Modifier::empty(), Modifier::BOLD, Modifier::ITALIC, Modifier::REVERSED];
    let word = |n: usize| {
        let style = Style::new().fg(colors[n % 8]).bg(colors[n / 3 % 8]);
        Span::styled(format!("w{} ", n * n), style.add_modifier(modifiers[n / 5 % 4]))
    };
    let line =
        |row: usize| Line::from_iter((0..(seed + row) % 11).map(|n| word(seed + row + n * 7)));
    let paragraph = Paragraph::new((0..24).map(line).collect::<Vec<_>>());
    ui.draw(|frame| frame.render_widget(paragraph, frame.area())).map(drop)
}

fn plain_step(name: &str, text: &str) -> io::Result<()> {
    match name {
        "raw" => terminal::enable_raw_mode()?,
        "cooked" => terminal::disable_raw_mode()?,
        "restore" => ratatui::restore(),
        "modes" => execute!(
            stdout(),
            event::EnableMouseCapture,
            event::EnableBracketedPaste,
            event::EnableFocusChange,
            event::PushKeyboardEnhancementFlags(KeyboardEnhancementFlags::all()),
            cursor::SetCursorStyle::SteadyBar,
            terminal::SetTitle("a title"),
        )?,
        "leave-dyn" => {
            (&mut stdout() as &mut dyn Write).execute(terminal::LeaveAlternateScreen)?;
        }
        "put" => {
            let mut out = stdout().lock();
            queue!(out, cursor::MoveTo(30, 5), Print(text.red().on_blue()))?;
            out.flush()?;
        }
        "move" => execute!(stdout(), cursor::MoveTo(text.parse().unwrap(), 7))?,
        "print" => execute!(stdout(), Print(text.bold()))?,
        "bare" => stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush())?,
        "cursor" if text == "show" => execute!(stdout(), cursor::Show)?,
        "cursor" => execute!(stdout(), cursor::Hide)?,
        "title" => execute!(stdout(), terminal::SetTitle(text))?,
        "wipe" => execute!(stdout(), terminal::Clear(terminal::ClearType::All))?,
        "fail" => {
            eprintln!("{text}");
            std::process::exit(2);
        }
        "exit" => std::process::exit(0),
        "really-raw" => report(::crossterm::terminal::is_raw_mode_enabled()?),
        "println" => println!("{text}"),
        "say" => report(text),
        "position" => report(format_args!("{:?}", cursor::position()?)),
        "kitty" => report(terminal::supports_keyboard_enhancement()?),
        "key" => while !matches!(event::read()?, Event::Key(_)) {},
        "read" => while report_event(event::read()?) {},
        "poll" => while !event::poll(Duration::ZERO)? || report_event(event::read()?) {},
        "stream" => tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
            let mut events = event::EventStream::new();
            while let Some(event) = events.next().await {
                if !event.map_or_else(|error| report_error(&error), report_event) {
                    break;
                }
            }
        }),
        "reader" => drop(thread::spawn(|| while event::read().is_ok_and(report_event) {})),
        "stdin" => {
            let mut bytes = [0; 3];
            io::Read::read_exact(&mut io::stdin(), &mut bytes)?;
            report(bytes.escape_ascii());
        }
        "await" => {
            let path = env::var_os("REPORT").expect("a file to report to");
            while !std::fs::read_to_string(&path).is_ok_and(|all| all.contains(text)) {
                thread::sleep(Duration::from_millis(5));
            }
        }
        "sh" => drop(Command::new("sh").args(["-c", text]).status()?),
        #[cfg(unix)]
        "suspend" => kill_process(getpid(), Signal::TSTP)?,
        "hook" => {
            let earlier = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                execute!(stdout(), terminal::LeaveAlternateScreen).unwrap();
                terminal::disable_raw_mode().unwrap();
                println!("from the hook");
                earlier(panic);
            }));
        }
        "panic" => panic!("{text}"),
        "memory" => {
            let mut bytes = Vec::new();
            execute!(bytes, terminal::LeaveAlternateScreen, cursor::Hide, Print("x".bold()))?;
            draw_fixed(&mut bytes)?;
            report(bytes.escape_ascii());
        }
        "file" => {
            let mut file = File::create(text)?;
            execute!(file, terminal::EnterAlternateScreen, terminal::BeginSynchronizedUpdate)?;
            draw_fixed(&mut file)?;
        }
        _ => panic!("there is no step {name}"),
    }
    Ok(())
}

fn draw_fixed(writer: impl Write) -> io::Result<()> {
    let options = TerminalOptions { viewport: Viewport::Fixed(Rect::new(0, 0, 12, 3)) };
    draw(&mut Terminal::with_options(CrosstermBackend::new(writer), options)?, "fixed", 0)
}

fn is_last(event: &Event) -> bool {
    matches!(event, Event::Key(key) if key.code == KeyCode::Char('§'))
}

/// Returns whether to go on.
fn report_event(event: Event) -> bool {
    report(format_args!("{event:?}"));
    !is_last(&event)
}

fn report_error(error: &io::Error) -> bool {
    report(format_args!("error: {error}"));
    true
}
