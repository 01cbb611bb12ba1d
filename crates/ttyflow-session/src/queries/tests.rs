use ttyflow_input::{Decoder, Token};

use super::*;
use crate::outbound::Pacer;

const THEME: Followed = Followed { theme: true, pixel_mouse: false };

struct Rig {
    queries: Queries,
    now: Instant,
}

impl Rig {
    fn new(theme_hint: Option<Theme>) -> Self {
        let config = Config { theme_hint, ..Config::builtin("xterm-256color") };
        Self { queries: Queries::new(&config), now: Instant::now() }
    }

    fn write(&mut self, write: impl FnOnce(&mut QueryWriter<'_, '_>)) -> String {
        let mut bytes = Vec::new();
        write(&mut self.queries.writer(&mut Pacer::new().wire(&mut bytes, self.now)));
        String::from_utf8(bytes).unwrap()
    }

    /// All that would be asked with the next frame.
    fn batch(&mut self) -> String {
        self.write(|writer| {
            writer.write_before_frame(THEME, 80);
            writer.write_requested(writer.queries.last_id());
            writer.write_after_frame(THEME);
        })
    }

    fn answer(&mut self, bytes: &str) {
        Decoder::default().feed(bytes.as_bytes(), |token, source| match token {
            Token::Reply(reply) => {
                assert_ne!(self.queries.on_reply(&reply, source), Outcome::Unasked)
            }
            token => panic!("{token:?} is no reply"),
        });
    }
}

#[test]
fn the_version_is_asked_only_once_the_terminal_has_shown_that_it_can_take_that() {
    let mut rig = Rig::new(None);
    assert!(!rig.batch().contains("\x1b[>q"));
    rig.answer("\x1b[>41;379;0c\x1b[?62c");
    assert!(rig.queries.awaits_identity());
    assert_eq!(rig.batch(), "\x1b[>q\x1b[c");
    rig.answer("\x1bP>|XTerm(379)\x1b\\\x1b[?62c");
    assert_eq!(rig.queries.profile().version(), Some("XTerm(379)"));
    assert!(!rig.queries.is_probing());
    rig.batch();
    assert_eq!(rig.queries.deadline(), None);
}

#[test]
fn the_cursor_is_remembered_as_it_was_found() {
    let mut rig = Rig::new(None);
    assert!(!rig.batch().contains("\x1bP"));
    rig.write(|writer| writer.write_cursor_query());
    rig.answer("\x1b[?12;1$y\x1bP1$r3 q\x1b\\");
    let FoundCursor { shape, blinks } = rig.queries.found_cursor();
    assert_eq!((shape, blinks), (Some(3), Some(true)));
}

#[test]
fn the_environment_gives_the_theme_only_once_the_terminal_has_failed_to() {
    for (background, expected) in [("", Theme::Light), ("\x1b]11;rgb:00/00/00\x07", Theme::Dark)] {
        let mut rig = Rig::new(Some(Theme::Light));
        rig.batch();
        rig.answer("\x1b[?62c");
        assert!(rig.batch().contains("\x1b]11;?"));
        assert_eq!(rig.queries.take_theme_news(), None);
        rig.answer(&format!("{background}\x1b[?62c"));
        assert_eq!([(); 2].map(|()| rig.queries.take_theme_news()), [Some(expected), None]);
    }
}

#[test]
fn a_silent_terminal_is_not_waited_for_beyond_the_deadline() {
    let mut rig = Rig::new(Some(Theme::Light));
    rig.batch();
    assert_eq!(rig.queries.deadline(), Some(rig.now + IDENTITY_PATIENCE));
    assert_eq!(rig.queries.take_theme_news(), None);
    rig.queries.handle_timeout(rig.now + IDENTITY_PATIENCE);
    assert!(!rig.queries.awaits_identity() && rig.queries.deadline().is_none());
    assert_eq!(rig.queries.take_theme_news(), Some(Theme::Light));
}

#[test]
fn leaving_asks_nothing_new_unless_a_reply_may_have_been_lost() {
    let mut rig = Rig::new(None);
    rig.batch();
    assert_eq!(rig.write(|writer| writer.write_last_barrier(false)), "");
    rig.queries.forget_acks();
    assert_eq!(rig.write(|writer| writer.write_last_barrier(false)), "\x1b[c\x1b[6n");
}

#[test]
fn asking_where_the_live_rows_are_leaves_a_modified_f3_a_key() {
    let mut rig = Rig::new(None);
    let asked = rig.write(|writer| writer.write_live_rows_query(1, Some(3), 80));
    assert_eq!(asked, "\x1b[16C\x1b[6n\r\x1b[3C");
    assert_eq!(rig.queries.cursor_reports_due(), 0);
    rig.answer("\x1b[7;20R");
    assert_eq!(rig.queries.first_live_row(), Some(5));

    // A narrow terminal has no column from which a report differs from that key.
    assert_eq!(rig.write(|writer| writer.write_live_rows_query(0, Some(3), 16)), "\x1b[6n");
    assert_eq!(rig.queries.cursor_reports_due(), 1);
}
