//! The player on a terminal, and the check that the terminal shows what it was told to draw.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::time::{Duration, Instant};

use tempfile::TempDir;
use ttyflow::{Attributes, Canvas, Color, Position, Size};

use crate::hosts::Host;
use crate::picture::{ATTRIBUTES, Picture};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// Tries until `check` succeeds, and gives its last error if that takes too long.
pub(crate) fn eventually<T, E>(mut check: impl FnMut() -> Result<T, E>) -> Result<T, E> {
    let start = Instant::now();
    loop {
        match check() {
            Err(_) if start.elapsed() < PATIENCE => std::thread::sleep(Duration::from_millis(5)),
            result => return result,
        }
    }
}

/// Starts a terminal of some size, which runs a command and keeps its files in a folder.
pub(crate) trait Start<H>: Fn(&Path, Size, &[&str]) -> H {}

impl<H, F: Fn(&Path, Size, &[&str]) -> H> Start<H> for F {}

pub(crate) struct Session<H> {
    /// First, because closing it ends the player, and with that whatever it runs in.
    player: BufReader<UnixStream>,
    pub(crate) host: H,
    _folder: TempDir,
}

impl<H: Host> Session<H> {
    pub(crate) fn start(start: impl Start<H>, size: Size) -> Self {
        Self::start_with(start, size, "")
    }

    /// `profile` is the player's `TTYFLOW_PROFILE`.
    pub(crate) fn start_with(start: impl Start<H>, size: Size, profile: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let socket = folder.path().join("player");
        let listener = UnixListener::bind(&socket).unwrap();
        listener.set_nonblocking(true).unwrap();
        let profile = format!("TTYFLOW_PROFILE={profile}");
        let command = ["env", &profile, env!("CARGO_BIN_EXE_player"), socket.to_str().unwrap()];
        let host = start(folder.path(), size, &command);
        let (player, _) = eventually(|| listener.accept()).expect("the player starts");
        player.set_nonblocking(false).unwrap();
        player.set_read_timeout(Some(2 * PATIENCE)).unwrap();
        let mut session = Self { player: BufReader::new(player), host, _folder: folder };
        // zellij starts its program first, and sizes it afterwards.
        session.await_size(size);
        session
    }

    /// Has the player draw `canvas`, and compares the terminal's cells and cursor with it.
    pub(crate) fn show(&mut self, canvas: &Canvas) -> Result<(), String> {
        self.show_as(canvas, canvas)
    }

    /// Has the player draw `canvas`, on a terminal that should show `expected` in its place.
    pub(crate) fn show_as(&mut self, canvas: &Canvas, expected: &Canvas) -> Result<(), String> {
        let mut wanted = Picture::of(expected);
        if !self.host.keeps_marks() {
            wanted.drop_marks();
        }
        self.draw(canvas, |shown, host| wanted.compare(shown, canvas.size(), |it| host.seen(it)))
    }

    /// Resizes the terminal, and waits until the player has heard of it.
    pub(crate) fn resize(&mut self, size: Size) {
        self.host.resize(size);
        self.await_size(size);
    }

    fn await_size(&mut self, size: Size) {
        let is_heard =
            || (self.ask("size\n").trim_end() == size.to_string()).then_some(()).ok_or(());
        eventually(is_heard).expect("the player hears of its size");
    }

    /// The report of the player's profile.
    pub(crate) fn profile(&mut self) -> String {
        self.ask("profile\n").replace('\t', "\n")
    }

    fn ask(&mut self, commands: &str) -> String {
        self.player.get_mut().write_all(commands.as_bytes()).unwrap();
        let mut reply = String::new();
        self.player.read_line(&mut reply).unwrap();
        reply
    }

    /// Has the player draw `canvas`, and checks the terminal's picture and its cursor.
    pub(crate) fn draw(
        &mut self,
        canvas: &Canvas,
        check: impl Fn(&Picture, &H) -> Result<(), String>,
    ) -> Result<(), String> {
        let reply = self.ask(&commands(canvas));
        let (row, col) = reply
            .trim_end()
            .strip_prefix("cursor ")
            .and_then(|place| place.split_once(' '))
            .ok_or_else(|| format!("the player has ended: {reply}"))?;
        let cursor = Position::new(row.parse().unwrap(), col.parse().unwrap());

        let mut compare = || check(&self.host.picture(), &self.host);
        if H::LAGS {
            eventually(compare)?
        } else {
            compare()?
        }
        if cursor != canvas.cursor() {
            return Err(format!("the cursor is at {cursor}, not {}", canvas.cursor()));
        }
        Ok(())
    }
}

fn commands(canvas: &Canvas) -> String {
    let mut commands = String::new();
    for row in 0..canvas.size().rows() {
        let mut col = 0;
        for run in canvas.cells_at((row, 0)).unwrap().chunk_by(|a, b| a.style() == b.style()) {
            let style = run[0].style();
            let [foreground, background] = [style.foreground(), style.background()].map(color_name);
            let attributes = ATTRIBUTES.iter().filter(|it| style.attributes().contains(it.0));
            let hidden = style.attributes().contains(Attributes::HIDDEN).then_some('h');
            let letters: String = attributes.map(|it| it.1).chain(hidden).collect();
            let text: String = run.iter().map(|cell| cell.text()).collect();
            writeln!(commands, "put {row} {col} {foreground} {background} {letters} {text}")
                .unwrap();
            col += run.iter().map(|cell| cell.width()).sum::<u16>();
        }
    }
    writeln!(commands, "show {} {}", canvas.cursor().row(), canvas.cursor().col()).unwrap();
    commands
}

fn color_name(color: Color) -> String {
    match color {
        Color::Indexed(index) => index.to_string(),
        Color::Rgb(red, green, blue) => format!("{red},{green},{blue}"),
        _ => "-".into(),
    }
}
