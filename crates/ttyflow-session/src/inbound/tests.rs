use std::task::Poll;

use super::*;
use crate::outbound::Outbound;
use crate::{BoundKeys, DeviceConfig};

/// Asks nothing, and takes every size for a new one.
struct Nobody(Queries);

impl Listener for Nobody {
    fn queries(&self) -> &Queries {
        &self.0
    }

    fn on_reply(&mut self, _: &Reply, _: &[u8]) -> bool {
        false
    }

    fn on_resize(&mut self, _: Size, _: PixelSize) -> bool {
        true
    }

    fn on_focus(&mut self) {}

    fn on_keys(&mut self) {}

    fn locate(&self, mouse: Mouse) -> Mouse {
        mouse
    }
}

struct Rig {
    inbound: Inbound,
    config: Config,
    now: Instant,
}

impl Rig {
    fn new(device: Option<DeviceConfig>) -> Self {
        let config = Config { device, ..Config::builtin("xterm") };
        Self { inbound: Inbound::new(&config).unwrap(), config, now: Instant::now() }
    }

    fn feed(&mut self, milliseconds_later: u64, bytes: &[u8]) {
        self.now += Duration::from_millis(milliseconds_later);
        let listener = &mut Nobody(Queries::new(&self.config));
        self.inbound.feed(bytes, self.now, &self.config.settings, listener);
    }

    fn deadline(&self, expected: Expected) -> Option<u128> {
        let deadline = self.inbound.escape_deadline(&self.config.settings, expected)?;
        Some((deadline - self.now).as_millis())
    }

    fn view<T>(&mut self, look: impl FnOnce(&mut InputView<'_>) -> T) -> T {
        let (mut outbound, lifecycle) = (Outbound::new(&self.config), Lifecycle::new(false));
        look(&mut InputView::new(
            &mut self.inbound,
            outbound.scene(),
            &lifecycle,
            &self.config.settings,
        ))
    }

    fn events(&mut self) -> String {
        let mut events = Vec::new();
        while let Poll::Ready(Some(event)) = self.view(|it| it.poll_event(ReadOptions::default())) {
            events.push(event.to_string());
        }
        events.join(", ")
    }
}

#[test]
fn an_escape_waits_longer_while_it_may_begin_a_reply() {
    let mut rig = Rig::new(None);
    rig.feed(0, b"\x1b");
    assert_eq!(rig.deadline(Expected::default()), Some(25));
    assert_eq!(rig.deadline(Expected { any_reply: true, ..Expected::default() }), Some(25));
    assert_eq!(
        rig.deadline(Expected { application_reply: true, ..Expected::default() }),
        Some(500)
    );
    rig.feed(10, b"[");
    assert_eq!(rig.deadline(Expected { any_reply: true, ..Expected::default() }), Some(500));
}

#[test]
fn an_escape_that_ends_a_read_is_alt_only_without_the_timer() {
    for (escape_timer, expected) in [(true, "esc, j, up"), (false, "alt+j, up")] {
        let mut rig = Rig::new(None);
        rig.config.settings.escape_timer = escape_timer;
        [&b"\x1b"[..], b"j\x1b", b"[A"].into_iter().for_each(|bytes| rig.feed(10, bytes));
        // A new definition decodes the queue again, which must not join them either.
        rig.view(|it| it.change_keymap(|_| {}));
        assert_eq!(rig.events(), expected);
    }
}

#[test]
fn discarding_a_lone_escape_spares_the_next_key() {
    for next in ["j", "O"] {
        let mut rig = Rig::new(None);
        rig.feed(0, b"typed\x1b");
        rig.view(|it| it.discard());
        rig.feed(5, next.as_bytes());
        let listener = &mut Nobody(Queries::new(&rig.config));
        rig.inbound.expire(rig.now, &rig.config.settings, listener);
        assert_eq!(rig.events(), next);
    }
}

#[test]
fn keys_typed_into_a_paste_that_never_ends_neither_join_nor_prolong_it() {
    let mut rig = Rig::new(Some(DeviceConfig::default()));
    rig.feed(0, b"\x1b[200~text");
    rig.feed(1000, b"x");
    assert_eq!(rig.deadline(Expected::default()), Some(2000));
    rig.inbound.expire(rig.now, &rig.config.settings, &mut Nobody(Queries::new(&rig.config)));
    assert_eq!(rig.events(), "paste \"text\", x");
}

#[test]
fn a_reader_of_keys_leaves_other_events_only_if_somebody_wants_them() {
    for (keeps_others, expected) in [(true, "focus in"), (false, "")] {
        let mut rig = Rig::new(None);
        rig.feed(0, b"\x1b[Ia");
        let key = rig.view(|it| it.poll_key(ReadOptions::default(), keeps_others));
        assert_eq!(key, Poll::Ready(Some(Key::char('a'))));
        assert!(!rig.view(|it| it.has_keys_or_end()));
        assert_eq!(rig.events(), expected);
    }
}

#[test]
fn a_bound_character_is_a_key_in_either_form() {
    let mut rig = Rig::new(None);
    let bound = BoundKeys { interrupt: true, flow_control: true, ..BoundKeys::default() };
    let (line, listener) = (rig.inbound.line(), &mut Nobody(Queries::new(&rig.config)));
    rig.inbound.set_line(LineSettings { bound, ..line }, rig.now, &rig.config.settings, listener);
    rig.feed(0, b"\x13\x03\x1b[99;5u");
    assert_eq!(rig.events(), "ctrl+s, ctrl+c, ctrl+c");
    assert_eq!((rig.inbound.take_signal(), rig.inbound.stops_output()), (None, false));
    rig.feed(0, b"\x1c");
    assert_eq!(rig.inbound.take_signal(), Some(Signal::Quit));
}

#[test]
fn keys_that_come_while_a_device_is_left_are_not_the_applications() {
    let mut rig = Rig::new(Some(DeviceConfig::default()));
    rig.feed(0, b"a");
    rig.view(|it| it.hold_late_input());
    rig.feed(0, b"l\x1b[0n\x1b[115;1:3u\x1b[115u\r");
    assert_eq!(rig.view(|it| it.for_next_program()).unwrap(), b"als\r");
    assert_eq!(rig.events(), "a");
}

#[test]
fn late_input_that_no_tty_could_hold_stays_here_whole_and_in_order() {
    let mut rig = Rig::new(Some(DeviceConfig::default()));
    rig.feed(0, b"a");
    rig.view(|it| it.hold_late_input());
    rig.feed(0, &b"bc".repeat(3000));
    assert_eq!(rig.view(|it| it.for_next_program()), None);
    rig.view(|it| it.reclaim_late_input());
    assert!(rig.events() == format!("a{}", ", b, c".repeat(3000)));
}

#[test]
fn only_the_user_counts_as_activity() {
    let mut rig = Rig::new(None);
    rig.feed(1, b"\x1b[0n\x1b[I\x1b[48;24;80;0;0t");
    assert_eq!(rig.view(|it| it.last_activity()), None);
    let typed: [&[u8]; 5] = [b"\x1b[1;2R", b"\x1b[97;1:3u", b"\x1b[99~", b"\x13", b"\x1b[200~half"];
    for bytes in typed {
        rig.feed(1, bytes);
        assert_eq!(rig.view(|it| it.last_activity()), Some(rig.now), "{bytes:?}");
    }
}
