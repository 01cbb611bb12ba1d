//! An application that does what its arguments say, in order, for the tests on real terminals.
//!
//! It writes a line on the screen for each thing that it has to report.

use std::fs::File;
use std::io::Write;
use std::thread;
use std::time::Duration;

use futures::StreamExt;
use ttyflow::bindings::{Bindings, Outcome};
use ttyflow::{
    CursorShape, CursorVisibility, Event, InputMode, Keyboard, MouseTracking, Options, Result,
    Terminal, Window,
};

const SHELL: [&str; 2] = if cfg!(windows) { ["cmd", "/c"] } else { ["sh", "-c"] };

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let has = |option: &str| words.iter().any(|word| word == option);
    let mut options = Options::new().interrupt_as_event(has("--interrupt-as-event"));
    options = options.capture_output(has("--capture")).output_only(has("--output-only"));
    if has("--inline") {
        options = options.inline(3);
    }
    let mut own_handler = None;
    if has("--own-handler-first") {
        own_handler = Some(handle_signal()?);
    }
    // A runtime drops its tasks in an order that depends on how many it has spawned.
    words.iter().filter(|word| *word == "--spawn").for_each(|_| _ = tokio::spawn(async {}));
    let mut terminal = options.open().await?;
    if has("--own-handler-later") {
        own_handler = Some(handle_signal()?);
    }
    let mut screen = scrolling_screen(&terminal);

    for step in words.iter().filter(|word| !word.starts_with("--")) {
        match step.split_once('=').unwrap_or((step, "")) {
            ("raw", _) => terminal.set_mode(InputMode::Raw).await?,
            ("cooked", _) => terminal.set_mode(InputMode::Cooked).await?,
            ("every-mode", _) => set_every_mode(&terminal),
            ("releases", _) => terminal.set_keyboard(Keyboard::WithReleases),
            ("say", text) => say(&mut screen, text),
            ("flush", _) => terminal.flush().await?,
            ("key", _) => _ = terminal.keys().next().await,
            ("show-events", _) => show_events(&terminal, &mut screen).await,
            ("log-events", path) => log_events(&terminal, path).await?,
            ("log-pixel", path) => log_pixel(&terminal, path).await?,
            ("log-answers", path) => log_answers(&terminal, path).await?,
            ("animate", _) => animate(&terminal, &mut screen).await?,
            ("lend", script) => {
                let _loan = terminal.lend().await?;
                tokio::process::Command::new(SHELL[0]).args([SHELL[1], script]).status().await?;
            }
            ("run", script) => {
                _ = std::process::Command::new(SHELL[0]).args([SHELL[1], script]).status()?
            }
            ("lend-to-puppet", steps) => {
                let _loan = terminal.lend().await?;
                let mut child = tokio::process::Command::new(std::env::current_exe()?);
                child.args(steps.split(' ')).status().await?;
            }
            ("suspend", _) => terminal.suspend()?,
            ("await-own-handler", _) => _ = own_handler.as_mut().expect("a handler").recv().await,
            ("write-cause", path) => std::fs::write(path, terminal.closed().await.to_string())?,
            ("open-again", _) => say(&mut screen, &format!("{:?}", options.open().await.err())),
            ("reopen", _) => {
                terminal.close().await?;
                terminal = options.open().await?;
                screen = scrolling_screen(&terminal);
            }
            ("close", _) => terminal.close().await?,
            ("print", text) => println!("{text}"),
            ("block", time) => thread::sleep(Duration::from_millis(time.parse().unwrap_or(60_000))),
            ("hold-in-task", _) => {
                let terminal = terminal.clone();
                tokio::spawn(async move { terminal.closed().await });
            }
            ("panic", _) => panic!("first line\nsecond line"),
            ("panic-in-task", _) => _ = tokio::spawn(async { panic!("in a task") }).await,
            ("panic-twice", _) => {
                let _guard = PanicOnDrop;
                panic!("first panic");
            }
            ("abort", _) => std::process::abort(),
            ("overflow", _) => _ = overflow_stack(u64::MAX),
            ("fault", _) => fault(),
            ("restore", _) => ttyflow::restore(),
            ("drop-and-read", _) => {
                drop(terminal);
                println!("name?");
                let mut line = String::new();
                std::io::stdin().read_line(&mut line)?;
                println!("read {line:?}");
                return Ok(());
            }
            ("stray", text) => eprintln!("{text}"),
            ("bind", key) => await_binding(&terminal, &mut screen, key).await,
            ("cursor-style", path) => log_cursor_style(&terminal, path).await?,
            ("restyle-cursor", _) => restyle_cursor(&terminal).await?,
            ("log", text) => writeln!(terminal.log_writer(), "{text}")?,
            ("discard", _) => terminal.discard_input(),
            #[cfg(unix)]
            ("await-input", _) => block_until_input(),
            ("exit", _) => std::process::exit(7),
            ("exit-soon", _) => _ = thread::spawn(exit_soon),
            ("await-resize", _) => await_resize(&terminal).await,
            ("leak", _) => std::mem::forget(terminal.clone()),
            _ => panic!("unknown step `{step}`"),
        }
    }
    Ok(())
}

#[cfg(unix)]
fn handle_signal() -> std::io::Result<tokio::signal::unix::Signal> {
    tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())
}

#[cfg(windows)]
fn handle_signal() -> std::io::Result<tokio::signal::windows::CtrlC> {
    tokio::signal::windows::ctrl_c()
}

struct PanicOnDrop;

impl Drop for PanicOnDrop {
    fn drop(&mut self) {
        panic!("second panic");
    }
}

fn exit_soon() {
    thread::sleep(Duration::from_millis(200));
    std::process::exit(7);
}

/// For a terminal that has no events.
async fn await_resize(terminal: &Terminal) {
    let first = terminal.size();
    while terminal.size() == first {
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}

/// Wine leaves no stack for any handler after an overflow, so its tests crash in this way.
#[allow(unsafe_code, reason = "safe code cannot fault")]
fn fault() {
    // SAFETY: No allocation is in the first page, so the write traps and ends the process.
    unsafe { std::ptr::dangling_mut::<u8>().write_volatile(0) };
}

fn overflow_stack(depth: u64) -> u64 {
    let frame = std::hint::black_box([depth; 64]);
    if depth == 0 { 0 } else { overflow_stack(depth - 1) ^ frame[1] }
}

/// Holds up the runtime, so that the input stays in the tty.
#[cfg(unix)]
fn block_until_input() {
    while rustix::io::ioctl_fionread(std::io::stdin()) == Ok(0) {
        thread::sleep(Duration::from_millis(1));
    }
}

fn scrolling_screen(terminal: &Terminal) -> Window {
    let mut screen = terminal.screen();
    screen.set_scrolling(true);
    screen
}

fn say(screen: &mut Window, text: &str) {
    writeln!(screen, "{text}").expect("the window scrolls");
    screen.refresh();
}

fn set_every_mode(terminal: &Terminal) {
    terminal.set_mouse(MouseTracking::Motion);
    terminal.set_bracketed_paste(true);
    terminal.set_focus_events(true);
    terminal.set_keyboard(Keyboard::Enhanced);
    terminal.set_cursor_visibility(CursorVisibility::Hidden);
    terminal.set_cursor_shape(CursorShape::Bar);
    terminal.set_title("puppet");
}

async fn show_events(terminal: &Terminal, screen: &mut Window) {
    let mut events = terminal.events();
    while let Some(event) = events.next().await.filter(|it| *it != Event::Key('q'.into())) {
        say(screen, &format!("<{event}>"));
    }
}

/// For a terminal whose screen a test cannot read. The first line is where it says its cursor is.
async fn log_events(terminal: &Terminal, path: &str) -> Result<()> {
    let cursor = terminal.query_cursor(Duration::from_secs(30)).await?;
    let (mut file, mut events) = (File::create(path)?, terminal.events());
    writeln!(file, "row {}", cursor.row())?;
    while let Some(event) = events.next().await.filter(|it| *it != Event::Key('q'.into())) {
        writeln!(file, "{event}")?;
    }
    Ok(())
}

/// Logs `ready` once the mouse reports pixels, and then where it is pressed.
async fn log_pixel(terminal: &Terminal, path: &str) -> Result<()> {
    terminal.set_mouse(MouseTracking::Buttons);
    terminal.set_mouse_pixels(true);
    let timeout = Duration::from_secs(30);
    while terminal.query_private_mode(1016, timeout).await? != ttyflow::ModeState::Set {}
    std::fs::write(path, "ready")?;
    let mut events = terminal.events();
    while let Some(event) = events.next().await {
        if let (Event::Mouse(mouse), Some(cell)) = (event, terminal.cell_size()) {
            let pixel = mouse.pixel_position().unwrap_or_default();
            let is_in_cell =
                u32::from(pixel.col()) / cell.width() == u32::from(mouse.position().col());
            // Terminals differ in their margins, by a few pixels.
            let near = [pixel.row(), pixel.col()].map(|pixels| (pixels + 10) / 20 * 20);
            return Ok(std::fs::write(path, format!("pressed {near:?} {is_in_cell}"))?);
        }
    }
    Ok(())
}

/// Says `bound`, and then `fired` once the key has reached its binding.
async fn await_binding(terminal: &Terminal, screen: &mut Window, key: &str) {
    let mut bindings = Bindings::new();
    bindings.bind(key, ()).expect("a key");
    let mut actions = terminal.actions(bindings);
    say(screen, "bound");
    while actions.next().await.is_some_and(|outcome| !matches!(outcome, Outcome::Action(..))) {}
    drop(actions);
    say(screen, "fired");
}

/// Adds a line with the cursor's shape, and whether it blinks.
async fn log_cursor_style(terminal: &Terminal, path: &str) -> Result<()> {
    let style = terminal.query_raw(b"\x1bP$q q\x1b\\\x1b[?12$p", Duration::from_secs(30)).await?;
    let mut file = File::options().create(true).append(true).open(path)?;
    Ok(writeln!(file, "style {}", style.escape_ascii())?)
}

async fn restyle_cursor(terminal: &Terminal) -> Result<()> {
    terminal.set_cursor_shape(CursorShape::Bar);
    for visibility in [CursorVisibility::Prominent, CursorVisibility::Hidden] {
        terminal.set_cursor_visibility(visibility);
        terminal.query_cursor(Duration::from_secs(30)).await?;
    }
    Ok(())
}

/// Asks all that can be asked. The last line is `done`.
async fn log_answers(terminal: &Terminal, path: &str) -> Result<()> {
    let timeout = Duration::from_secs(30);
    let text = |bytes: Vec<u8>| bytes.escape_ascii().to_string();
    let copied = "é".repeat(3000);
    terminal.set_clipboard(&copied)?;
    let lines = [
        terminal.query_identity(timeout).await?.name().to_owned(),
        terminal.query_theme(timeout).await?.to_string(),
        format!("{:?}", terminal.query_foreground(timeout).await?),
        format!("{:?}", terminal.query_palette_color(208, timeout).await?),
        format!("{:?}", terminal.query_capability("Co", timeout).await?.map(text)),
        format!("{:?}", terminal.query_capability("no-such", timeout).await?.map(text)),
        text(terminal.query_raw(b"\x1b[5n", timeout).await?),
        format!("clipboard {}", terminal.query_clipboard(timeout).await? == copied),
        "done".into(),
    ];
    Ok(std::fs::write(path, lines.join("\n"))?)
}

/// Writes enough, fast enough, that replies are always on their way. A key ends it.
async fn animate(terminal: &Terminal, screen: &mut Window) -> Result<()> {
    let (mut keys, mut noise) = (terminal.keys(), 1_u64);
    loop {
        for _ in 0..20 {
            noise = noise.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            say(screen, &format!("frame {noise:064b}"));
        }
        tokio::select! {
            _ = keys.next() => return Ok(()),
            written = terminal.flush() => written?,
        }
    }
}
