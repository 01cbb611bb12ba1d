//! Prints 100,000 coloured lines above a live row with ttyflow, ratatui and indicatif, and reports
//! the processor time of each: user and system, of all its threads.
//!
//! Each runs in a child on a pty of 24 by 80. The far end reads as fast as it can, answers status
//! queries, and checks that every line has arrived.

use std::error::Error;
use std::fs::File;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};
use rustix::time::{ClockId, clock_gettime};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const LINES: usize = 100_000;
const RUNS: usize = 3;
/// Every line has it once, and nothing else has it at all.
const MARK: char = '@';
const LABEL: &str = "   Compiling";
/// ratatui has no limit of its own on frames. It is given that of a typical loop.
const FRAME_TIME: Duration = Duration::from_millis(16);

fn main() -> Result {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [library, report] = &arguments[..] else { return compare() };
    rustix::process::setsid()?;
    rustix::process::ioctl_tiocsctty(io::stdin())?;
    match library.as_str() {
        "ttyflow" => with_ttyflow()?,
        "ratatui" => with_ratatui()?,
        _ => with_indicatif(),
    }
    let time = Duration::try_from(clock_gettime(ClockId::ProcessCPUTime))?;
    Ok(std::fs::write(report, time.as_secs_f64().to_string())?)
}

fn subject(number: usize) -> String {
    format!(" package-{number}{MARK}1.0.{} (registry/sources/package-{number})", number % 97)
}

#[tokio::main(flavor = "current_thread")]
async fn with_ttyflow() -> Result {
    use ttyflow::{Color, Options, Style, Text};

    let terminal = Options::new().inline(1).open().await?;
    let mut live = terminal.screen();
    for number in 0..LINES {
        terminal.room_above().await?;
        let label = Text::styled(LABEL, Style::new().fg(Color::GREEN).bold());
        terminal.print_text_above(&label.with(&subject(number), Style::new()))?;
        live.put_str((0, 0), &format!("{number} of {LINES}"), Style::new());
        live.refresh();
    }
    Ok(terminal.close().await?)
}

fn with_ratatui() -> Result {
    use ratatui::style::Stylize;
    use ratatui::text::Line;
    use ratatui::widgets::Widget;
    use ratatui::{TerminalOptions, Viewport};

    // Buffered, so that each call is one write.
    let backend = ratatui::backend::CrosstermBackend::new(io::BufWriter::new(io::stdout()));
    ratatui::crossterm::terminal::enable_raw_mode()?;
    let options = TerminalOptions { viewport: Viewport::Inline(1) };
    let mut ui = ratatui::Terminal::with_options(backend, options)?;
    let mut drawn = Instant::now();
    for number in 0..LINES {
        let line = Line::from(vec![LABEL.green().bold(), subject(number).into()]);
        ui.insert_before(1, |buffer| line.render(buffer.area, buffer))?;
        if drawn.elapsed() >= FRAME_TIME {
            drawn = Instant::now();
            ui.draw(|frame| frame.render_widget(format!("{number} of {LINES}"), frame.area()))?;
        }
    }
    Ok(ratatui::crossterm::terminal::disable_raw_mode()?)
}

fn with_indicatif() {
    let style = indicatif::ProgressStyle::with_template("{pos} of {len}").expect("it is valid");
    let bar = indicatif::ProgressBar::new(LINES as u64).with_style(style);
    for number in 0..LINES {
        bar.println(format!("\x1b[1;32m{LABEL}\x1b[0m{}", subject(number)));
        bar.inc(1);
    }
    bar.finish();
}

fn compare() -> Result {
    println!("| Library | Processor time, least of {RUNS} | Bytes |\n|---|--:|--:|");
    for library in ["ttyflow", "ratatui", "indicatif"] {
        let runs = (0..RUNS).map(|_| measure(library)).collect::<Result<Vec<_>>>()?;
        let (time, bytes) = runs.into_iter().min().ok_or("there was no run")?;
        println!("| {library} | {:.3} s | {bytes} |", time.as_secs_f64());
    }
    Ok(())
}

/// Returns the child's processor time, and how much it wrote.
fn measure(library: &str) -> Result<(Duration, usize)> {
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
    grantpt(&master).and_then(|()| unlockpt(&master))?;
    tcsetwinsize(&master, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 })?;
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
    let slave = rustix::fs::open(ptsname(&master, Vec::new())?, flags, rustix::fs::Mode::empty())?;
    let report = std::env::temp_dir().join(format!("printing-{}", std::process::id()));
    let mut child = Command::new(std::env::current_exe()?)
        .arg(library)
        .arg(&report)
        .env_clear()
        .env("TERM", "xterm-256color")
        .stdin(slave.try_clone()?)
        .stdout(slave.try_clone()?)
        .stderr(Stdio::from(slave))
        .spawn()?;

    let output = play_terminal(&mut File::from(master))?;
    let arrived = output.iter().filter(|&&byte| byte == MARK as u8).count();
    if !child.wait()?.success() || arrived != LINES {
        let end = String::from_utf8_lossy(&output[output.len().saturating_sub(300)..]);
        return Err(format!("{library} printed {arrived} lines, and ended with {end:?}").into());
    }
    let time = Duration::from_secs_f64(std::fs::read_to_string(&report)?.parse()?);
    std::fs::remove_file(report)?;
    Ok((time, output.len()))
}

/// Reads until the child has gone.
fn play_terminal(master: &mut File) -> Result<Vec<u8>> {
    const ANSWERS: [(&[u8], &[u8]); 3] =
        [(b"\x1b[5n", b"\x1b[0n"), (b"\x1b[6n", b"\x1b[24;1R"), (b"\x1b[c", b"\x1b[?62c")];
    let (mut output, mut buffer) = (Vec::new(), [0; 65536]);
    while let Ok(count @ 1..) = master.read(&mut buffer) {
        for &byte in &buffer[..count] {
            output.push(byte);
            if let Some((_, answer)) = ANSWERS.iter().find(|(query, _)| output.ends_with(query)) {
                master.write_all(answer)?;
            }
        }
    }
    Ok(output)
}
