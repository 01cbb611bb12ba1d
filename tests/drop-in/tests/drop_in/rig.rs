//! The application on a pseudo-terminal, with Alacritty's emulator at the far end. asciinema's
//! gets the same output, but answers nothing.

use std::fmt::Debug;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use alacritty_terminal::event::{Event, EventListener};
use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Line;
use alacritty_terminal::term::cell::Flags;
use alacritty_terminal::term::test::TermSize;
use alacritty_terminal::term::{Config, Term, TermMode};
use alacritty_terminal::vte::ansi::{Color, CursorStyle, Processor};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{grantpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcgetattr, tcsetwinsize};
use tempfile::TempDir;

pub(crate) const REAL: &str = env!("CARGO_BIN_EXE_real");
pub(crate) const RENAMED: &str = env!("CARGO_BIN_EXE_renamed");

/// The key that ends the application's loops.
pub(crate) const LAST: &str = "§";

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// Checks that `scenario` gives the same on both sets of crates, and returns that.
#[track_caller]
pub(crate) fn alike<T: Debug + PartialEq>(scenario: impl Fn(&'static str) -> T) -> T {
    let real = scenario(REAL);
    assert_eq!(scenario(RENAMED), real, "the drop-in crates are on the left");
    real
}

struct Replies(Sender<String>);

impl EventListener for Replies {
    fn send_event(&self, event: Event) {
        if let Event::PtyWrite(reply) = event {
            self.0.send(reply).unwrap();
        }
    }
}

pub(crate) struct App {
    child: Child,
    master: Option<File>,
    slave: File,
    found: String,
    folder: TempDir,
    term: Term<Replies>,
    parser: Processor,
    replies: Receiver<String>,
    pub(crate) answers_queries: bool,
    /// Whether replies wait, as on a slow link.
    pub(crate) delays_replies: bool,
    /// What is still to be typed or answered.
    unsent: Vec<u8>,
    /// All that the application has written.
    pub(crate) output: Vec<u8>,
}

impl App {
    /// Runs `program` with steps that are separated by commas.
    pub(crate) fn run(program: &str, steps: &str) -> Self {
        Self::login(program, &steps.split(',').collect::<Vec<_>>())
    }

    /// Runs a script with job control, in which `$0` is `program`.
    pub(crate) fn shell(program: &str, script: &str) -> Self {
        Self::login("sh", &["-c", &format!("set -m; {script}"), program])
    }

    fn login(program: &str, arguments: &[&str]) -> Self {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let master =
            rustix::fs::open("/dev/ptmx", flags | OFlags::NONBLOCK, Mode::empty()).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let path = ptsname(&master, Vec::new()).unwrap();
        let slave = File::from(rustix::fs::open(path, flags, Mode::empty()).unwrap());
        tcsetwinsize(&slave, window(24, 80)).unwrap();
        let found = format!("{:?}", tcgetattr(&slave).unwrap());

        let folder = TempDir::new().unwrap();
        let copy = || slave.try_clone().unwrap();
        let mut command = Command::new(REAL);
        command.arg(format!("login={program}")).args(arguments).current_dir(&folder);
        command.env_clear().env("TERM", "xterm-256color").env("PATH", "/usr/bin:/bin");
        command.env("TTYFLOW_EXPLAIN", "why");
        command.env("REPORT", "report").stdin(copy()).stdout(copy()).stderr(copy());

        let (sender, replies) = mpsc::channel();
        let config = Config { kitty_keyboard: true, ..Config::default() };
        Self {
            child: command.spawn().unwrap(),
            master: Some(master.into()),
            slave,
            found,
            folder,
            term: Term::new(config, &TermSize::new(80, 24), Replies(sender)),
            parser: Processor::new(),
            replies,
            answers_queries: true,
            delays_replies: false,
            unsent: Vec::new(),
            output: Vec::new(),
        }
    }

    pub(crate) fn send(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.unsent.extend(bytes.as_ref());
        self.until(|app| app.unsent.is_empty())
    }

    pub(crate) fn resize(&mut self, rows: u16, cols: u16) -> &mut Self {
        self.term.resize(TermSize::new(cols.into(), rows.into()));
        tcsetwinsize(&self.slave, window(rows, cols)).unwrap();
        self
    }

    pub(crate) fn signal(&mut self, signal: Signal) -> &mut Self {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
        self
    }

    pub(crate) fn hang_up(&mut self) {
        self.master = None;
    }

    /// Lets the application past its step `await=word`.
    pub(crate) fn release(&mut self, word: &str) -> &mut Self {
        let path = self.folder.path().join("report");
        let mut report = File::options().create(true).append(true).open(path).unwrap();
        report.write_all(format!("{word}\n").as_bytes()).unwrap();
        self
    }

    pub(crate) fn file(&self, name: &str) -> String {
        let bytes = fs::read(self.folder.path().join(name)).unwrap_or_default();
        String::from_utf8_lossy(&bytes).into()
    }

    pub(crate) fn report(&self) -> String {
        self.file("report")
    }

    pub(crate) fn text(&self) -> String {
        let row = |row| -> String {
            let cells = self.term.grid()[Line(row as i32)].into_iter();
            let shown = cells.filter(|cell| !cell.flags.contains(Flags::WIDE_CHAR_SPACER));
            shown.map(|cell| cell.c).collect::<String>().trim_end().into()
        };
        (0..self.term.screen_lines()).map(row).collect::<Vec<_>>().join("\n").trim_end().into()
    }

    /// The text, the colours of every cell, the modes, and the cursor if it shows.
    pub(crate) fn picture(&self) -> String {
        let mut picture = format!("{}\n{:?}\n", self.text(), self.term.mode());
        for cell in self.term.grid().display_iter() {
            // Some terminals brighten the eight named colours in bold text, but never a numbered one.
            let is_bold = cell.flags.contains(Flags::BOLD);
            let number = |color, named_from| match color {
                Color::Named(name) if (named_from..16).contains(&(name as usize)) => {
                    Color::Indexed(name as u8)
                }
                color => color,
            };
            let shows_foreground = cell.c != ' ' || cell.flags.contains(Flags::INVERSE);
            let flags = cell.flags & (Flags::BOLD | Flags::ITALIC | Flags::INVERSE);
            let fg =
                shows_foreground.then(|| (number(cell.fg, if is_bold { 8 } else { 0 }), flags));
            let look = format!("{fg:?} {:?}\n", number(cell.bg, 0));
            if look != "None Named(Background)\n" && !cell.flags.contains(Flags::WIDE_CHAR_SPACER) {
                picture += &format!("{},{} {look}", cell.point.line, cell.point.column);
            }
        }
        let cursor = self.has_mode(TermMode::SHOW_CURSOR).then_some(self.term.grid().cursor.point);
        picture + &format!("{cursor:?} {:?}", self.term.cursor_style())
    }

    /// The lines that have scrolled off the screen.
    pub(crate) fn history(&self) -> Vec<String> {
        let row = |row| self.term.grid()[Line(row)].into_iter().map(|cell| cell.c).collect();
        (self.term.topmost_line().0..0).map(row).collect()
    }

    /// The history and the screen as the second emulator has them, and the cursor if it shows.
    pub(crate) fn second_opinion(&self) -> String {
        let mut terminal = avt::Terminal::with_scrollback(80, 24, None).unwrap();
        terminal.feed(&*String::from_utf8_lossy(&self.output));
        let screen = terminal.screen();
        let rows: Vec<_> = screen.all_rows().map(|row| row.text().trim_end().to_owned()).collect();
        // A cursor that waits to wrap is shown in the last column.
        let cursor = terminal.cursor();
        format!(
            "{}\n{:?}",
            rows.join("\n"),
            cursor.visible.then_some((cursor.row, cursor.col.min(79)))
        )
    }

    pub(crate) fn has_read_all(&mut self) -> bool {
        // Input takes a moment to pass from one end of the pty to the other.
        (0..10).all(|_| {
            self.exchange();
            rustix::io::ioctl_fionread(&self.slave) == Ok(0)
        })
    }

    /// Whether the application has read all, and none of its threads is in the middle of anything.
    /// Only Linux tells the latter.
    pub(crate) fn is_asleep(&mut self) -> bool {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.child.id()));
        let state = |thread: std::fs::DirEntry| std::fs::read_to_string(thread.path().join("stat"));
        let mut states = threads.into_iter().flatten().flatten().flat_map(state);
        self.has_read_all() && states.all(|state| state.contains(") S "))
    }

    pub(crate) fn has_mode(&self, mode: TermMode) -> bool {
        self.term.mode().contains(mode)
    }

    pub(crate) fn count(&self, text: &str) -> usize {
        self.output.windows(text.len()).filter(|it| *it == text.as_bytes()).count()
    }

    pub(crate) fn was_drawn_by_ttyflow(&self) -> bool {
        self.file("why").contains("ttyflow draws")
    }

    #[track_caller]
    pub(crate) fn until(&mut self, mut holds: impl FnMut(&mut Self) -> bool) -> &mut Self {
        let start = Instant::now();
        while !holds(self) {
            let is_in_time = start.elapsed() < PATIENCE;
            assert!(
                is_in_time,
                "it shows:\n{}\nand reports:\n{:.2000}",
                self.text(),
                self.report()
            );
            self.exchange();
        }
        self
    }

    #[track_caller]
    pub(crate) fn shows(&mut self, text: &str) -> &mut Self {
        self.until(|app| app.text().contains(text))
    }

    #[track_caller]
    pub(crate) fn reports(&mut self, text: &str) -> &mut Self {
        self.until(|app| app.report().contains(text))
    }

    /// Waits for the application to end, and for all that it wrote.
    #[track_caller]
    pub(crate) fn finish(&mut self) -> ExitStatus {
        self.until(|app| app.child.try_wait().unwrap().is_some());
        if self.master.is_some() {
            self.drain();
        }
        self.child.wait().unwrap()
    }

    /// Waits until the emulator has seen all that was written so far.
    #[track_caller]
    pub(crate) fn drain(&mut self) -> &mut Self {
        const MARK: &str = "\0\0\0";
        self.slave.write_all(MARK.as_bytes()).unwrap();
        self.until(|app| app.count(MARK) > 0);
        self.output.retain(|byte| *byte != 0);
        self
    }

    #[track_caller]
    pub(crate) fn assert_restored(&mut self) {
        self.drain();
        assert_eq!(*self.term.mode(), TermMode::default());
        assert_eq!(self.term.cursor_style(), CursorStyle::default());
        assert_eq!(format!("{:?}", tcgetattr(&self.slave).unwrap()), self.found);
    }

    fn exchange(&mut self) {
        let Some(mut master) = self.master.as_ref() else {
            return std::thread::sleep(Duration::from_millis(3));
        };
        let pause = Timespec { tv_sec: 0, tv_nsec: 3_000_000 };
        let _ = poll(&mut [PollFd::new(master, PollFlags::IN)], Some(&pause));
        let mut buffer = [0; 16 * 1024];
        let count = master.read(&mut buffer).unwrap_or(0);
        self.output.extend(&buffer[..count]);
        self.parser.advance(&mut self.term, &buffer[..count]);
        if !self.delays_replies {
            let replies = self.replies.try_iter().filter(|_| self.answers_queries);
            self.unsent.extend(replies.flat_map(String::into_bytes));
        }
        // crossterm reads 1,024 bytes for each time that it is told of input.
        let sent = master.write(&self.unsent[..self.unsent.len().min(1000)]).unwrap_or(0);
        self.unsent.drain(..sent);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn window(rows: u16, cols: u16) -> Winsize {
    Winsize { ws_row: rows, ws_col: cols, ws_xpixel: 0, ws_ypixel: 0 }
}
