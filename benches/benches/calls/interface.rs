//! Does a job through each interface, and times it.

use std::io::{self, BufWriter};
use std::time::{Duration, Instant};

use futures::StreamExt;

use rustix::time::{ClockId, clock_gettime};
use ttyflow::{InputMode, Options, Result};
use ttyflow_as_crossterm::{cursor, event, execute, style};
use ttyflow_ratatui::{EventStream, TtyflowBackend};

use crate::job::{Job, Render, Scale, Work};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interface {
    Async,
    Blocking,
    Backend,
    DropIn,
    /// The real ratatui on the real crossterm, to compare the last two with.
    Crossterm,
}

impl Interface {
    pub(crate) const ALL: [Self; 5] =
        [Self::Async, Self::Blocking, Self::Backend, Self::DropIn, Self::Crossterm];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Async => "Async",
            Self::Blocking => "Blocking",
            Self::Backend => "ratatui backend",
            Self::DropIn => "Drop-in",
            Self::Crossterm => "ratatui on crossterm",
        }
    }

    pub(crate) fn can_do(self, job: &Job) -> bool {
        match (self, job.work) {
            (Self::Async | Self::Blocking, _) => true,
            (_, Work::Frame(_) | Work::Inline(_)) => job.widgets.is_some(),
            // crossterm stops reading partway through a burst.
            _ => self != Self::Crossterm,
        }
    }
}

/// The processor time of one step, on all threads.
pub(crate) fn measure(interface: Interface, job: &Job, scale: Scale) -> io::Result<Duration> {
    let runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build();
    let mut steps = Steps::default();
    match interface {
        Interface::Async => runtime()?.block_on(with_async(job, scale, &mut steps))?,
        Interface::Blocking => with_blocking(job, scale, &mut steps)?,
        Interface::Backend => runtime()?.block_on(with_backend(job, scale, &mut steps))?,
        Interface::DropIn => with_drop_in(job, scale, &mut steps)?,
        Interface::Crossterm => with_crossterm(job, scale, &mut steps)?,
    }
    Ok(steps.mean)
}

/// Numbers the steps, and ends them once enough have been timed.
#[derive(Default)]
struct Steps {
    begun: u32,
    start: Option<(Instant, Duration)>,
    mean: Duration,
}

impl Iterator for Steps {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        /// These are not timed, since they include the first frame and the terminal's answers.
        const WARM_UP: u32 = 3;
        const FEWEST: u32 = 5;
        const LONGEST: Duration = Duration::from_millis(300);

        let used =
            || Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default();
        match self.start {
            None if self.begun == WARM_UP => self.start = Some((Instant::now(), used())),
            Some((start, before))
                if self.begun >= WARM_UP + FEWEST && start.elapsed() > LONGEST =>
            {
                self.mean = (used() - before) / (self.begun - WARM_UP);
                return None;
            }
            _ => {}
        }
        self.begun += 1;
        Some(self.begun as usize)
    }
}

fn options(job: &Job) -> Options {
    let options = Options::new().mode(InputMode::Raw).bracketed_paste(true);
    if matches!(job.work, Work::Inline(_)) { options.inline(2) } else { options }
}

async fn with_async(job: &Job, scale: Scale, steps: &mut Steps) -> Result<()> {
    let mut terminal = options(job).open().await?;
    match job.work {
        Work::Frame(set_up) | Work::Inline(set_up) => {
            let mut step = set_up(&terminal, scale);
            for number in steps {
                step(number);
                terminal.flush().await?;
            }
        }
        Work::Keys | Work::Paste => {
            let mut events = terminal.events();
            for _ in steps {
                terminal.beep();
                events.by_ref().take(job.events(scale)).count().await;
            }
        }
        Work::Opening => {
            for _ in steps {
                greet(&terminal)?;
                terminal.close().await?;
                terminal = options(job).open().await?;
            }
        }
    }
    terminal.close().await
}

fn with_blocking(job: &Job, scale: Scale, steps: &mut Steps) -> Result<()> {
    let mut terminal = options(job).open_blocking()?;
    match job.work {
        Work::Frame(set_up) | Work::Inline(set_up) => {
            let mut step = terminal.block_on(async { set_up(&terminal, scale) });
            for number in steps {
                step(number);
                terminal.flush()?;
            }
        }
        Work::Keys | Work::Paste => {
            for _ in steps {
                terminal.beep();
                terminal.events().take(job.events(scale)).count();
            }
        }
        Work::Opening => {
            for _ in steps {
                greet(&terminal)?;
                terminal.close()?;
                terminal = options(job).open_blocking()?;
            }
        }
    }
    terminal.close()
}

fn greet(terminal: &ttyflow::Terminal) -> Result<()> {
    let mut screen = terminal.screen();
    screen.add_str("Hello")?;
    screen.refresh();
    Ok(())
}

fn widgets(job: &Job, scale: Scale) -> Render {
    let greeting = |frame: &mut ratatui::Frame, _| frame.render_widget("Hello", frame.area());
    job.widgets.map_or(Box::new(greeting), |set_up| set_up(scale))
}

async fn with_backend(job: &Job, scale: Scale, steps: &mut Steps) -> Result<()> {
    let mut terminal = options(job).open().await?;
    let mut ui = ratatui::Terminal::new(TtyflowBackend::new(&terminal))?;
    let mut render = widgets(job, scale);
    for number in steps {
        if matches!(job.work, Work::Keys | Work::Paste) {
            terminal.beep();
            EventStream::new(&terminal).take(job.events(scale)).count().await;
            continue;
        }
        ttyflow_ratatui::draw(&mut ui, |frame| render(frame, number))?;
        terminal.flush().await?;
        if matches!(job.work, Work::Opening) {
            terminal.close().await?;
            terminal = options(job).open().await?;
            ui = ratatui::Terminal::new(TtyflowBackend::new(&terminal))?;
        }
    }
    terminal.close().await
}

fn with_drop_in(job: &Job, scale: Scale, steps: &mut Steps) -> io::Result<()> {
    let mut ui = ttyflow_as_ratatui::try_init()?;
    let mut render = widgets(job, scale);
    for number in steps {
        if matches!(job.work, Work::Keys | Work::Paste) {
            execute!(io::stdout(), style::Print('\x07'))?;
            (0..job.events(scale)).try_for_each(|_| event::read().map(drop))?;
            continue;
        }
        ui.draw(|frame| render(frame, number))?;
        // Frames would be merged, but a command waits for those before it.
        execute!(io::stdout(), cursor::SetCursorStyle::DefaultUserShape)?;
        if matches!(job.work, Work::Opening) {
            ttyflow_as_ratatui::try_restore()?;
            ui = ttyflow_as_ratatui::try_init()?;
        }
    }
    ttyflow_as_ratatui::try_restore()
}

fn with_crossterm(job: &Job, scale: Scale, steps: &mut Steps) -> io::Result<()> {
    let writer = BufWriter::with_capacity(1 << 16, io::stdout());
    let mut ui = ratatui::Terminal::new(ratatui::backend::CrosstermBackend::new(writer))?;
    ratatui::crossterm::terminal::enable_raw_mode()?;
    let mut render = widgets(job, scale);
    for number in steps {
        ui.draw(|frame| render(frame, number))?;
        // The same program as with the drop-in.
        let style = ratatui::crossterm::cursor::SetCursorStyle::DefaultUserShape;
        ratatui::crossterm::execute!(io::stdout(), style)?;
    }
    ratatui::crossterm::terminal::disable_raw_mode()
}
