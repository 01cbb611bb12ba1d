//! A session that outlives its connection.

use std::task::Poll;
use std::time::{Duration, Instant};

use ttyflow_input::{ControlChar, Key, Keymap};
use ttyflow_screen::{Canvas, Capabilities, Overrides, Placement, Size};
use ttyflow_session::{
    Action, CloseCause, Config, Outbox, Query, ReadOptions, ScreenMode, Session, Side, Transmit,
};
use ttyflow_terminfo::Entry;

fn config(name: &str) -> Config {
    let entry = Entry::builtin(name).unwrap();
    let capabilities = Capabilities::new(&entry).unwrap();
    let profile = capabilities.profile(name, |_| None, Overrides::default());
    let config = Config::new(entry.clone(), capabilities, Keymap::from_entry(&entry), profile);
    Config { is_resumable: true, ..config }
}

struct Rig {
    session: Session,
    outbox: Outbox,
    now: Instant,
}

impl Rig {
    fn new(name: &str) -> Self {
        let (mut session, outbox) = (Session::new(&config(name)).unwrap(), Outbox::default());
        session.handle_acquired();
        Self { session, outbox, now: Instant::now() }
    }

    fn disconnect(&mut self) {
        self.session.disconnect(self.now).unwrap();
    }

    fn connect(&mut self, config: &Config) {
        self.session.connect(config, self.now, &mut self.outbox).unwrap();
        self.session.handle_acquired();
    }

    fn output(&mut self) -> String {
        let mut text = String::new();
        loop {
            match self.session.poll_transmit(self.now, &mut self.outbox) {
                Transmit::Idle => return text,
                Transmit::Draw => self.outbox.draw(),
                Transmit::Write => {
                    text += &String::from_utf8_lossy(self.outbox.unsent());
                    self.outbox.advance(self.outbox.unsent().len());
                    self.outbox.clear();
                }
            }
        }
    }

    /// All the output that there is, on a link that takes its time and answers nothing.
    fn output_in_time(&mut self) -> String {
        let mut text = self.output();
        for _ in 0..20 {
            self.now += Duration::from_secs(1);
            self.session.handle_timeout(Side::Output, self.now);
            text += &self.output();
        }
        text
    }

    fn inline() -> Self {
        let mut rig = Self::new("vt100");
        rig.session.set_screen_mode(ScreenMode::Inline(1));
        rig.events();
        rig
    }

    fn print(&mut self, text: &str) -> String {
        self.session.output().print_above(&text.into()).unwrap();
        let output = self.output_in_time();
        assert!(output.contains(text), "{text:?} is not in {output:?}");
        output
    }

    fn events(&mut self) -> String {
        let mut events = Vec::new();
        while let Poll::Ready(Some(event)) = self.session.input().poll_event(ReadOptions::default())
        {
            events.push(event.to_string());
        }
        events.join(", ")
    }
}

#[test]
fn the_next_terminal_gets_the_modes_and_the_picture_in_its_own_sequences() {
    let mut rig = Rig::new("vt100");
    let area = rig.session.layout().area();
    let mut canvas = Canvas::new(area.size()).unwrap();
    canvas.add_str("kept").unwrap();
    rig.session.scene().commit(|screen| screen.paint(&mut canvas, Placement::new(area)));
    assert!(!rig.output().contains("\x1b[?1049h"));
    rig.disconnect();
    rig.session.scene().set_title("away");
    rig.session.output().send(b"stale").unwrap();
    rig.connect(&Config { size: Size::new(30, 100), ..config("xterm-256color") });
    assert_eq!(rig.events(), "detached, resumed, resize 100x30");

    let output = rig.output();
    for part in ["\x1b[?1049h", "away", "kept", "\x1b[c"] {
        assert!(output.contains(part), "{part:?} is not in {output:?}");
    }
    assert!(!output.contains("stale"));
}

#[test]
fn unread_keys_and_half_a_paste_stay_and_half_a_sequence_goes() {
    let mut rig = Rig::new("xterm-256color");
    rig.session.handle_input(b"a\x1b[?6", rig.now);
    rig.connect(&config("xterm-256color"));
    assert_eq!(rig.events(), "a, detached, resumed");
    rig.session.handle_input(b"c\x1b[200~half", rig.now);
    rig.connect(&config("xterm-256color"));
    rig.session.handle_input(b"d", rig.now);
    assert_eq!(rig.events(), "c, paste \"half\", detached, resumed, d");
}

#[test]
fn news_of_the_connection_neither_piles_up_nor_is_discarded() {
    let mut rig = Rig::new("vt100");
    (0..10).for_each(|_| rig.connect(&config("vt100")));
    rig.disconnect();
    rig.session.input().discard();
    assert_eq!(rig.events(), "detached, resumed, detached");
}

#[test]
fn keys_follow_the_new_terminal_and_keep_the_applications_definitions() {
    let mut rig = Rig::new("xterm-256color");
    rig.session.input().change_keymap(|keymap| keymap.define(b"\x1b[99~", Key::HOME)).unwrap();
    let mut linux = config("linux");
    linux.control_chars = linux.control_chars.with(ControlChar::Interrupt, None);
    rig.connect(&linux);
    rig.session.handle_input(b"\x1b[99~\x1b[25~\x03", rig.now);
    let mut fresh = Rig::new("linux");
    fresh.session.handle_input(b"\x1b[25~", fresh.now);
    assert_eq!(rig.events(), format!("detached, resumed, home, {}, ctrl+c", fresh.events()));
}

#[test]
fn a_query_ends_with_its_connection_and_its_id_is_not_used_again() {
    let mut rig = Rig::new("xterm-256color");
    let old = rig.session.queries().ask(Query::Cursor).unwrap();
    rig.output();
    rig.disconnect();
    assert!(matches!(rig.session.queries().poll_reply(old), Poll::Ready(Err(_))));
    assert!(rig.session.queries().ask(Query::Cursor).unwrap_err().to_string().contains("detached"));
    rig.connect(&config("xterm-256color"));
    assert_ne!(rig.session.queries().ask(Query::Cursor).unwrap(), old);
}

#[test]
fn flushes_end_while_detached_but_cannot_spin() {
    let mut rig = Rig::new("vt100");
    rig.disconnect();
    let first = rig.session.output().request_flush().unwrap();
    assert_eq!(rig.output(), "");
    assert!(rig.session.output().is_flushed(first));

    let second = rig.session.output().request_flush().unwrap();
    assert!(!rig.session.can_transmit());
    rig.now += Duration::from_millis(50);
    assert_eq!(rig.session.poll_timeout(Side::Output), Some(rig.now));
    rig.session.handle_timeout(Side::Output, rig.now);
    rig.output();
    assert!(rig.session.output().is_flushed(second));
}

#[test]
fn lines_printed_while_detached_wait_for_the_next_terminal() {
    let mut rig = Rig::new("vt100");
    rig.disconnect();
    rig.session.set_screen_mode(ScreenMode::Inline(2));
    rig.session.output().print_above(&"one".into()).unwrap();
    assert!(rig.session.output().log(b"two\n"));
    assert_eq!(rig.output(), "");
    rig.connect(&config("xterm-256color"));
    rig.events();
    let output = rig.output();
    assert!(output.find("one").unwrap() < output.find("two").unwrap());
    assert!(!output.contains("\x1b[?1049h"));
}

#[test]
fn a_detached_session_closes_at_once_and_for_good() {
    let mut rig = Rig::new("vt100");
    rig.disconnect();
    rig.session.close(CloseCause::Closed, rig.now);
    assert_eq!(rig.output(), "");
    assert!(matches!(rig.session.poll_action(), Some(Action::Close { .. })));
    assert!(rig.session.connect(&config("vt100"), rig.now, &mut rig.outbox).is_err());
}

#[test]
fn lines_are_repeated_until_a_terminal_has_them_and_the_clients_count_decides() {
    let mut rig = Rig::inline();
    let received = rig.print("one").len();
    rig.print("two");
    rig.session.handle_received(received as u64);
    rig.connect(&config("vt100"));
    rig.events();
    let output = rig.print("three");
    assert!(!output.contains("one") && output.find("two").unwrap() < output.find("three").unwrap());

    rig.connect(&config("vt100"));
    rig.events();
    let output = rig.output();
    assert_eq!(["one", "two", "three"].map(|line| output.matches(line).count()), [0, 1, 1]);
}

#[test]
fn the_full_rows_of_a_streamed_line_are_repeated_too() {
    let mut rig = Rig::inline();
    let words: Vec<_> = (0..60).map(|number| format!("w{number:02} ")).collect();
    for some in words.chunks(25) {
        rig.session.output().write_above(&some.concat().into()).unwrap();
        assert!(rig.output_in_time().contains(some[0].trim()));
    }
    rig.connect(&config("vt100"));
    rig.events();
    let output = rig.output();
    assert!(words.iter().all(|word| output.matches(word.trim()).count() == 1), "{output:?}");
}

#[test]
fn a_lost_erasure_is_repeated_and_what_it_erased_is_not() {
    let mut rig = Rig::inline();
    rig.print("before");
    rig.session.output().replace_history(&"after".into()).unwrap();
    assert!(rig.output_in_time().contains("after"));
    rig.connect(&config("xterm-256color"));
    rig.events();
    let output = rig.output();
    assert!(output.find("\x1b[3J").unwrap() < output.find("after").unwrap());
    assert!(!output.contains("before"));
}

#[test]
fn little_is_kept_for_a_terminal_that_never_answers() {
    let mut rig = Rig::inline();
    for number in 0..200 {
        rig.print(&format!("line {number:03} {}", "-".repeat(1000)));
    }
    rig.connect(&config("vt100"));
    rig.events();
    let output = rig.output_in_time();
    assert!(output.contains("line 199") && !output.contains("line 150"));
}
