//! An inline application that does what its arguments say, in order, for the tests of printed lines.
//!
//! With `--slow` it reaches its terminal as sshd would, through a link of 100 kbit/s with a round
//! trip of 80 ms.

use std::io::Write;
use std::time::Duration;

use futures::StreamExt;
use tokio::time::{sleep, timeout};
use ttyflow::{Border, Color, Options, Result, ScreenMode, Style, Terminal, Text, Window};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let has = |option: &str| words.iter().any(|word| word == option);
    let options = Options::new()
        .inline(3)
        .plain(has("--plain"))
        .capture_output(has("--capture"))
        .output_only(has("--output-only"));
    let terminal = match has("--slow") {
        #[cfg(unix)]
        true => slow_link::attach(options).await?,
        _ => options.open().await?,
    };
    let mut live = terminal.screen();
    live.add_str("LIVE")?;
    live.refresh();

    for step in words.iter().filter(|word| !word.starts_with("--")) {
        match step.split_once('=').unwrap_or((step, "")) {
            ("print", text) => {
                terminal.print_text_above(&Text::styled(text, Style::new().fg(Color::GREEN)))?;
            }
            ("write", text) => terminal.write_above(&text.into())?,
            ("log", text) => writeln!(terminal.log_writer(), "\x1b[1m{text}\x1b[m")?,
            ("data", text) => println!("{text}"),
            ("is-plain", _) => terminal.print_above(&format!("plain: {}", terminal.is_plain()))?,
            ("keys", count) => {
                let keys = terminal.keys().take(count.parse().expect("a count"));
                let names: Vec<_> = keys.map(|key| key.to_string()).collect().await;
                terminal.print_above(&format!("keys: {}", names.join(" ")))?;
            }
            ("line", prompt) => {
                terminal.set_echo(prompt != "Password:");
                live.erase();
                live.add_str(prompt)?;
                // Reads that are given up, as when they lose a `select!`, must lose nothing.
                let patience = Duration::from_millis(if prompt == "Piped:" { 5 } else { 60_000 });
                let line = loop {
                    if let Ok(line) = timeout(patience, live.read_line(99)).await {
                        break line?;
                    }
                };
                terminal.print_above(&format!("{} long", line.unwrap_or_default().len()))?;
            }
            ("print-many", count) => {
                numbers(count)
                    .try_for_each(|it| terminal.print_above(&format!("<{it}>{:80}.", "")))?;
            }
            // With 16 bytes a line no read of the pipe cuts one, which would show its start early.
            ("println-many", count) => numbers(count).for_each(|it| println!("<{it:013}>")),
            ("stream", count) => {
                for number in numbers(count) {
                    terminal.write_above(&format!("w{number}-").as_str().into())?;
                    terminal.flush().await?;
                }
                terminal.write_above(&"\n<end>\n".into())?;
            }
            ("story", count) => tell_story(&terminal, &mut live, count, false).await?,
            ("story-on-both-screens", count) => {
                tell_story(&terminal, &mut live, count, true).await?
            }
            ("wide-row", _) => draw_wide_row(&terminal, &mut live).await,
            ("flush", _) => terminal.flush().await?,
            ("suspend", _) => terminal.suspend()?,
            ("wait", _) => _ = terminal.closed().await,
            _ => panic!("unknown step `{step}`"),
        }
    }
    terminal.close().await
}

/// Keeps a long text in the live rows with the cursor after it, as a prompt would. It ends in the width.
async fn draw_wide_row(terminal: &Terminal, live: &mut Window) {
    loop {
        live.erase();
        let _ = live.add_str(&format!("{}|{}|", "abc ".repeat(11), terminal.size().cols()));
        live.refresh();
        if terminal.events().next().await.is_none() {
            return;
        }
    }
}

fn numbers(count: &str) -> std::ops::Range<usize> {
    0..count.parse().expect("a count")
}

/// Prints numbered lines above a box with the cursor in it, in every way, and now and then lends
/// the terminal, changes screens or changes the height of the box.
async fn tell_story(
    terminal: &Terminal,
    live: &mut Window,
    count: &str,
    changes_screens: bool,
) -> Result<()> {
    for number in numbers(count) {
        let line = format!("<{number}> {}.", "text ".repeat(number * 7 % 12));
        match number % 3 {
            0 => terminal.print_above(&line)?,
            1 => writeln!(terminal.log_writer(), "{line}")?,
            _ => terminal.print_text_above(&Text::styled(&line, Style::new().fg(Color::GREEN)))?,
        }
        match number % 20 {
            5 => drop(terminal.lend().await?),
            10 if changes_screens => {
                let _loan = terminal.lend().await?;
                terminal.send(b"\x1b[?1049han editor")?;
                sleep(Duration::from_millis(200)).await;
                terminal.send(b"\x1b[?1049l")?;
                terminal.flush().await?;
            }
            14 if changes_screens => {
                terminal.set_screen_mode(ScreenMode::Alternate);
                sleep(Duration::from_millis(200)).await;
            }
            15 => terminal.set_screen_mode(ScreenMode::Inline(4)),
            12 => terminal.set_screen_mode(ScreenMode::Inline(5)),
            17 => terminal.set_screen_mode(ScreenMode::Inline(3)),
            _ => {}
        }
        // The pauses let frames become old enough to be taken for rewrapped.
        for _ in 0..if number % 8 == 7 { 30 } else { 1 } {
            live.erase();
            live.draw_border(Border::ROUNDED);
            let cursor = (1, live.size().cols().saturating_sub(3));
            live.move_to(cursor)?.refresh();
            sleep(Duration::from_millis(25)).await;
        }
    }
    terminal.print_above("<end>")
}

#[cfg(unix)]
mod slow_link {
    use std::io::{self, Read, Write};
    use std::time::Duration;

    use rustix::termios::{OptionalActions, tcgetattr, tcgetwinsize, tcsetattr};
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    use tokio::signal::unix::{SignalKind, signal};
    use tokio::sync::mpsc;
    use tokio::time::{Instant, sleep, sleep_until};
    use ttyflow::transport::WeakTerminal;
    use ttyflow::{Options, Peer, Result, Size, Terminal, TerminalType};

    const DELAY: Duration = Duration::from_millis(40);
    const BYTE_TIME: Duration = Duration::from_micros(80);

    fn size() -> io::Result<Size> {
        let size = tcgetwinsize(io::stdin())?;
        Ok(Size::new(size.ws_row, size.ws_col))
    }

    /// Leaves the tty in raw mode for good.
    pub(super) async fn attach(options: Options) -> Result<Terminal> {
        let mut raw = tcgetattr(io::stdin()).map_err(io::Error::from)?;
        raw.make_raw();
        tcsetattr(io::stdin(), OptionalActions::Now, &raw).map_err(io::Error::from)?;
        let mut resizes = signal(SignalKind::window_change())?;
        let (near, far) = tokio::io::duplex(1 << 16);
        let (mut from_application, mut to_application) = tokio::io::split(far);

        let (typed, mut arriving) = mpsc::unbounded_channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 1024];
            while let Ok(count @ 1..) = io::stdin().read(&mut buffer) {
                let _ = typed.send((Instant::now() + DELAY, buffer[..count].to_vec()));
            }
        });
        tokio::spawn(async move {
            while let Some((due, bytes)) = arriving.recv().await {
                sleep_until(due).await;
                let _ = to_application.write_all(&bytes).await;
            }
            // Or the program would outlive its terminal where SIGHUP is ignored.
            let _ = to_application.shutdown().await;
        });

        let (sent, mut leaving) = mpsc::unbounded_channel();
        tokio::spawn(async move {
            let (mut buffer, mut busy_until) = ([0; 256], Instant::now());
            while let Ok(count @ 1..) = from_application.read(&mut buffer).await {
                busy_until = busy_until.max(Instant::now()) + BYTE_TIME * count as u32;
                let _ = sent.send((busy_until + DELAY, buffer[..count].to_vec()));
            }
        });
        tokio::spawn(async move {
            while let Some((due, bytes)) = leaving.recv().await {
                sleep_until(due).await;
                let _ = io::stdout().write_all(&bytes).and(io::stdout().flush());
            }
        });

        let peer = Peer::new(TerminalType::load(&std::env::var("TERM").unwrap_or_default())?);
        let (reader, writer) = tokio::io::split(near);
        let terminal = options.attach(reader, writer, peer.with_size(size()?)).await?;
        let weak = WeakTerminal::new(&terminal);
        tokio::spawn(async move {
            while let (Some(()), Ok(size)) = (resizes.recv().await, size()) {
                sleep(DELAY).await;
                weak.report_size(size, None);
            }
        });
        Ok(terminal)
    }
}
