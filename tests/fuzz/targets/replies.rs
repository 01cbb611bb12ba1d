//! No answer from a terminal makes a session panic or spin, or puts a control into its report.
//!
//! The first byte chooses the options. The terminal's bytes are read in pieces that end at NUL.

#![no_main]

#[allow(dead_code, reason = "another target uses the rest")]
#[path = "../../../crates/ttyflow-session/tests/random/driver.rs"]
mod driver;

use std::time::{Duration, Instant};

use libfuzzer_sys::fuzz_target;
use ttyflow_session::{Outbox, Query, ReadOptions, Session, Side, Transmit};

fn write_all(session: &mut Session, outbox: &mut Outbox, now: Instant) {
    for _ in 0..1000 {
        match session.poll_transmit(now, outbox) {
            Transmit::Idle => return,
            Transmit::Draw => outbox.draw(),
            Transmit::Write => outbox.clear(),
        }
        if session.poll_action().is_some() {
            return;
        }
    }
    panic!("the session never stops writing");
}

fuzz_target!(|data: &[u8]| {
    let [options, ref bytes @ ..] = *data else { return };
    let config = driver::config(&mut fastrand::Rng::with_seed(options.into()));
    let (mut session, mut outbox) = (Session::new(&config).unwrap(), Outbox::default());
    let mut now = Instant::now();
    session.handle_acquired();
    session.change_settings(|settings| settings.theme_events = true);
    let queries = [Query::Cursor, Query::Palette(1), Query::Clipboard, Query::Background];
    let mut ids = queries.map(|query| session.queries().ask(query).unwrap()).to_vec();
    ids.push(session.queries().ask_capability("Co").unwrap());
    ids.push(session.queries().ask_raw(b"\x1b[c").unwrap());

    for piece in bytes.split(|&byte| byte == 0) {
        write_all(&mut session, &mut outbox, now);
        session.handle_input(piece, now);
        now += Duration::from_millis(piece.len() as u64 % 8 * 100);
        session.handle_timeout(Side::Input, now);
        session.handle_timeout(Side::Output, now);
        let _ = session.input().poll_event(ReadOptions::default());
    }
    for id in ids {
        let _ = session.queries().poll_reply(id);
    }
    assert!(session.profile().to_string().chars().all(|c| c == '\n' || !c.is_control()));
});
