//! Drives a session with random input, signals, resizes, loans, broken connections and timeouts.

use std::collections::{BTreeMap, VecDeque};
use std::task::Poll;
use std::time::{Duration, Instant};

use fastrand::Rng;
use ttyflow_input::{Event, Key, Keymap};
use ttyflow_screen::{Canvas, Capabilities, Overrides, Placement, Rect, Size, Style};
use ttyflow_session::{
    Action, CloseCause, Collect, Config, DeviceConfig, InputInterest, InputMode, Keyboard,
    MouseTracking, Outbox, Query, ReadOptions, Release, ScreenMode, Session, Settings, Side,
    Signal, Transmit,
};
use ttyflow_terminfo::Entry;

const KEYS: [(&str, &str); 6] = [
    ("a", "a"),
    ("界", "界"),
    ("\r", "enter"),
    ("\x1bOA", "up"),
    ("\x1b[1;5C", "ctrl+right"),
    ("\x1b[15~", "f5"),
];

/// Follows the modes, and answers the queries that every terminal does.
#[derive(Default)]
struct Terminal {
    /// Each private mode that has been set or reset, as it stands now.
    modes: BTreeMap<u16, bool>,
    keyboard_pushes: i32,
    /// What it has sent, and the session has yet to read.
    sent: VecDeque<u8>,
    is_mute: bool,
}

impl Terminal {
    fn feed(&mut self, bytes: &[u8]) {
        for sequence in String::from_utf8_lossy(bytes).split("\x1b[").skip(1) {
            let end = sequence.find(|c| ('@'..='~').contains(&c)).expect("a whole sequence");
            let reply = match (&sequence[..end], sequence.as_bytes()[end]) {
                (modes, last @ (b'h' | b'l')) if modes.starts_with('?') => {
                    let numbers = modes[1..].split(';').map(|mode| mode.parse::<u16>().unwrap());
                    self.modes.extend(numbers.map(|mode| (mode, last == b'h')));
                    ""
                }
                ("?", b'u') => "\x1b[?0u",
                (change, b'u') if !change.starts_with('=') => {
                    self.keyboard_pushes += if change.starts_with('>') { 1 } else { -1 };
                    ""
                }
                ("?2031$", b'p') => "\x1b[?2031;2$y",
                ("?996", b'n') => "\x1b[?997;1n",
                ("5", b'n') => "\x1b[0n",
                ("", b'c') => "\x1b[?62c",
                _ => "",
            };
            self.sent.extend(reply.bytes().filter(|_| !self.is_mute));
        }
    }

    fn assert_restored(&self) {
        // Only wrapping and the cursor are on by default.
        let is_changed = |(mode, is_on): &(&u16, &bool)| **is_on != [7, 25].contains(mode);
        assert_eq!(self.modes.iter().find(is_changed), None);
        assert_eq!(self.keyboard_pushes, 0);
    }
}

struct Driver {
    config: Config,
    session: Session,
    outbox: Outbox,
    terminal: Terminal,
    now: Instant,
    has_device: bool,
    typed: Vec<Key>,
    read: Vec<Key>,
    /// What the events that were read say.
    seems_detached: bool,
}

impl Driver {
    fn new(random: &mut Rng) -> Self {
        let config = config(random);
        let has_device = config.device.is_some();
        let (session, outbox) = (Session::new(&config).unwrap(), Outbox::default());
        let terminal = Terminal { is_mute: random.u8(..5) == 0, ..Terminal::default() };
        let now = Instant::now();
        Self {
            config,
            session,
            outbox,
            terminal,
            now,
            has_device,
            typed: Vec::new(),
            read: Vec::new(),
            seems_detached: false,
        }
    }

    /// Does all that the session asks for, apart from reading and waiting.
    fn work(&mut self) {
        for _ in 0..1000 {
            if let Some(action) = self.session.poll_action() {
                match action {
                    Action::Acquire(_) => self.session.handle_acquired(),
                    Action::BeginRestore(_) => self.session.begin_restore(Collect::Everything),
                    Action::FinishRestore => {
                        self.terminal.assert_restored();
                        self.session.handle_restored(Ok(()));
                    }
                    Action::Close { .. } => self.session.handle_closed(),
                }
                continue;
            }
            match self.session.poll_transmit(self.now, &mut self.outbox) {
                Transmit::Draw => self.outbox.draw(),
                Transmit::Write => {
                    self.terminal.feed(self.outbox.unsent());
                    self.outbox.clear();
                }
                Transmit::Idle if self.session.poll_action().is_some() => {}
                Transmit::Idle => return assert!(!self.session.can_transmit(), "it would spin"),
            }
        }
        panic!("the session never stops asking for work");
    }

    /// Passes on what the terminal has sent, in pieces of any length.
    fn receive(&mut self, random: &mut Rng) {
        let is_collecting = self.has_device && self.session.reply_deadline().is_some();
        if self.session.input_interest() != InputInterest::Read && !is_collecting {
            return;
        }
        while !self.terminal.sent.is_empty() {
            let count = random.usize(1..=self.terminal.sent.len());
            let piece: Vec<u8> = self.terminal.sent.drain(..count).collect();
            self.session.handle_input(&piece, self.now);
        }
    }

    fn wait(&mut self, time: Duration) {
        self.now += time;
        self.session.handle_timeout(Side::Input, self.now);
        self.session.handle_timeout(Side::Output, self.now);
    }

    fn read_keys(&mut self, limit: usize) {
        for _ in 0..limit {
            match self.session.input().poll_event(ReadOptions::default()) {
                Poll::Ready(Some(Event::Key(key))) => self.read.push(key),
                Poll::Ready(Some(event @ (Event::Detached | Event::Resumed))) => {
                    assert_eq!(self.seems_detached, event == Event::Resumed, "they take turns");
                    self.seems_detached = !self.seems_detached;
                }
                Poll::Ready(event) => assert!(event.is_some(), "input has ended"),
                Poll::Pending => {
                    return assert!(!self.session.input().has_events_or_end(), "it would spin");
                }
            }
        }
    }

    /// Runs until `is_done`. Whenever there is nothing to do, there has to be a timer.
    fn run_until(&mut self, random: &mut Rng, is_done: impl Fn(&mut Session) -> bool) {
        for _ in 0..10_000 {
            self.work();
            let unread = self.terminal.sent.len();
            self.receive(random);
            if is_done(&mut self.session) {
                return;
            } else if self.terminal.sent.len() == unread {
                let timers = [Side::Input, Side::Output].map(|it| self.session.poll_timeout(it));
                let next = timers.into_iter().flatten().min().expect("it waits with no timer");
                self.wait(next.saturating_duration_since(self.now));
            }
        }
        panic!("it never ends");
    }

    /// Breaks the connection in the middle of a batch, a reply and a key.
    fn disconnect(&mut self, random: &mut Rng) {
        if self.has_device {
            return assert!(self.session.disconnect(self.now).is_err());
        } else if self.session.lifecycle().is_detached() {
            return;
        }
        self.receive(random);
        self.session.handle_input(&b"\x1b[?6"[..random.usize(..5)], self.now);
        if self.session.poll_transmit(self.now, &mut self.outbox) == Transmit::Draw {
            self.outbox.draw();
        }
        let ticket = self.session.output().request_flush().unwrap();
        self.session.disconnect(self.now).unwrap();
        assert!(
            self.session.output().is_flushed(ticket) && !self.session.queries().are_in_flight()
        );
        self.terminal = Terminal { is_mute: random.u8(..5) == 0, ..Terminal::default() };
    }

    fn connect(&mut self, random: &mut Rng) {
        if self.session.lifecycle().is_detached() {
            assert!(self.terminal.modes.is_empty(), "it wrote while it was detached");
            self.config.size = Size::new(random.u16(1..50), random.u16(1..150));
            self.session.connect(&self.config, self.now, &mut self.outbox).unwrap();
        }
    }

    /// Starts a query, and at times gives it up. No reply may become a key either way.
    fn ask(&mut self, random: &mut Rng) {
        let asked = match random.u8(..4) {
            0 => self.session.queries().ask_raw(b"\x1b[c\x1b[5n"),
            1 => self.session.queries().ask_raw(b"\x1b[?9999n"),
            2 => self.session.queries().ask(Query::Clipboard),
            _ => self.session.queries().ask(Query::Theme),
        };
        if let Some(id) = asked.ok().filter(|_| random.bool()) {
            self.work();
            self.session.queries().end(id);
        }
    }

    fn act(&mut self, random: &mut Rng) {
        let session = &mut self.session;
        let reason = if random.bool() { Release::Loan } else { Release::Suspension };
        match random.u8(..21) {
            0..=2 => {
                let (bytes, name) = KEYS[random.usize(..KEYS.len())];
                self.terminal.sent.extend(bytes.bytes());
                self.typed.push(name.parse().unwrap());
            }
            3 | 4 => draw(session, random),
            5 => session.handle_resize(
                Size::new(random.u16(1..50), random.u16(1..150)),
                Default::default(),
                self.now,
            ),
            // A byte stream has no signals, and would discard its keys for one.
            6 if self.has_device => session.handle_signal(Signal::Interrupt),
            7 => session.release(reason),
            8 | 9 => session.resume(reason),
            10 => {
                session.change_settings(|settings| {
                    settings.mouse =
                        *random.choice(&[MouseTracking::Off, MouseTracking::Drag]).unwrap();
                    settings.keyboard =
                        *random.choice(&[Keyboard::Auto, Keyboard::Enhanced]).unwrap();
                    settings.bracketed_paste = random.bool();
                    settings.focus_events = random.bool();
                    settings.theme_events = random.bool();
                });
            }
            11 => session.set_screen_mode(screen_mode(random)),
            12 => session.output().alert(true),
            13 => self.wait(Duration::from_millis(1 << random.u8(..12))),
            14 => self.read_keys(random.usize(..4)),
            15 => self.disconnect(random),
            16 | 17 => self.connect(random),
            18 if session.lifecycle().is_detached() => {
                let ticket = session.output().request_flush().unwrap();
                self.run_until(random, |session| session.output().is_flushed(ticket));
            }
            19 => self.ask(random),
            _ => self.receive(random),
        }
    }
}

pub(crate) fn config(random: &mut Rng) -> Config {
    let entry = Entry::builtin("xterm-256color").unwrap();
    let capabilities = Capabilities::new(&entry).unwrap();
    let profile = capabilities.profile("xterm-256color", |_| None, Overrides::default());
    let device = DeviceConfig { flushes_on_signal: false, ..DeviceConfig::default() };
    Config {
        screen_mode: screen_mode(random),
        input_mode: if random.bool() { InputMode::Raw } else { InputMode::Cbreak },
        settings: Settings { interrupt_as_event: true, ..Settings::default() },
        is_curses: random.bool(),
        device: random.bool().then_some(device),
        ..Config::new(entry.clone(), capabilities, Keymap::from_entry(&entry), profile)
    }
}

fn screen_mode(random: &mut Rng) -> ScreenMode {
    random.choice([ScreenMode::Alternate, ScreenMode::Main, ScreenMode::Inline(3)]).unwrap()
}

fn draw(session: &mut Session, random: &mut Rng) {
    let area: Rect = session.layout().area();
    let mut canvas = Canvas::new(area.size()).unwrap();
    for row in 0..area.size().rows() {
        let text: String = (0..random.u8(..60)).map(|_| random.alphanumeric()).collect();
        canvas.put_str((row, 0), &text, Style::new());
    }
    session.scene().commit(|screen| screen.paint(&mut canvas, Placement::new(area)));
}

/// Takes one step for each seed, and checks that no key is lost, that every way out restores the
/// modes, and that every wait has a timer.
pub(crate) fn play(seeds: &[u64]) {
    let random = &mut Rng::with_seed(seeds.first().copied().unwrap_or(0));
    let mut driver = Driver::new(random);
    for &seed in seeds {
        random.seed(seed);
        driver.act(random);
        if random.bool() {
            driver.work();
        }
    }

    while !driver.session.lifecycle().is_wanted() {
        driver.session.resume(Release::Loan);
        driver.session.resume(Release::Suspension);
    }
    driver.connect(random);
    driver.run_until(random, |session| session.lifecycle().is_active());
    let ticket = driver.session.output().request_flush().unwrap();
    driver.run_until(random, |session| session.output().is_flushed(ticket));
    driver.read_keys(usize::MAX);
    assert_eq!(driver.read, driver.typed);
    assert!(!driver.seems_detached);
    let has_paste = driver.terminal.modes.get(&2004) == Some(&true);
    assert_eq!(has_paste, driver.session.settings().bracketed_paste);

    draw(&mut driver.session, random);
    match random.u8(..3) {
        0 => driver.session.handle_input_end(None, driver.now),
        1 => driver.disconnect(random),
        _ => {}
    }
    driver.session.close(CloseCause::Closed, driver.now);
    driver.run_until(random, |session| session.lifecycle().is_closed());
    driver.terminal.assert_restored();
    assert_eq!(driver.session.poll_timeout(Side::Input), None);
    assert_eq!(driver.session.poll_timeout(Side::Output), None);
}
