use std::time::Duration;

use ttyflow_screen::{Canvas, Placement};

use super::*;
use crate::Policy;
use crate::lifecycle::Step;

const CLEAR: &str = "\x1b[H\x1b[2J";

struct Rig {
    outbound: Outbound,
    outbox: Outbox,
    queries: Queries,
    inbound: Inbound,
    lifecycle: Lifecycle,
    settings: Settings,
    now: Instant,
}

impl Rig {
    fn new(policy: Policy) -> Self {
        let config = Config { policy, ..Config::builtin("xterm-256color") };
        let mut lifecycle = Lifecycle::new(true);
        lifecycle.advance(Step::Acquired);
        Self {
            outbound: Outbound::new(&config),
            outbox: Outbox::default(),
            queries: Queries::new(&config),
            inbound: Inbound::new(&config).unwrap(),
            lifecycle,
            settings: config.settings,
            now: Instant::now(),
        }
    }

    fn view(&mut self) -> OutputView<'_> {
        let Self { outbound, queries, inbound, lifecycle, settings, .. } = self;
        OutputView::new(outbound, queries, Conditions { settings, lifecycle, inbound })
    }

    fn draw(&mut self, text: &str) {
        let area = self.outbound.layout().area();
        let mut canvas = Canvas::new(area.size()).unwrap();
        canvas.add_str(text).unwrap();
        self.outbound.scene().commit(|screen| screen.paint(&mut canvas, Placement::new(area)));
    }

    /// All that is sent once so much time has passed.
    fn output_after(&mut self, milliseconds: u64) -> String {
        self.now += Duration::from_millis(milliseconds);
        let Self { outbound, outbox, queries, inbound, lifecycle, settings, now } = self;
        let cx = Conditions { settings, lifecycle, inbound };
        outbound.handle_timeout(*now);
        queries.handle_timeout(*now);
        let mut text = String::new();
        while outbound.can_transmit(cx, queries) {
            outbound.compose(*now, outbox, cx, queries);
            outbox.draw();
            outbound.finish_batch(*now, outbox, cx, queries);
            text += &String::from_utf8_lossy(outbox.unsent());
            outbox.clear();
            outbound.retire_batch(outbox, lifecycle);
        }
        text
    }
}

#[test]
fn a_frame_waits_for_resizes_to_stop() {
    let mut rig = Rig::new(Policy::Managed);
    rig.output_after(0);
    rig.outbound.resize(Size::new(10, 40), rig.now);
    rig.draw("fitted");
    assert_eq!(rig.output_after(24), "");
    assert!(rig.output_after(1).contains("fitted"));
    assert_eq!(rig.outbound.deadline(), None);
}

#[test]
fn foreign_output_has_the_screen_repainted_but_not_without_pause() {
    let mut rig = Rig::new(Policy::Managed);
    rig.draw("picture");
    rig.output_after(0);
    rig.outbound.on_foreign_output(ForeignOutput::Certain, rig.now);
    assert!(rig.output_after(0).contains("picture"));
    rig.outbound.on_foreign_output(ForeignOutput::Certain, rig.now);
    assert_eq!(rig.output_after(249), "");
    assert!(rig.output_after(1).contains("picture"));
    assert_eq!(rig.outbound.deadline(), None);
}

#[test]
fn where_foreign_output_cannot_be_told_the_next_frame_starts_from_an_absolute_position() {
    let mut rig = Rig::new(Policy::Managed);
    rig.draw("\n\ncount ");
    rig.output_after(0);
    rig.outbound.on_foreign_output(ForeignOutput::Possible, rig.now);
    rig.draw("\n\ncount 5");
    let output = rig.output_after(0);
    assert!(output.starts_with("\x1b[3;7H") && !output.contains(CLEAR), "{output:?}");
}

#[test]
fn a_notification_waits_for_the_terminal_and_rings_if_that_has_none() {
    let mut rig = Rig::new(Policy::Managed);
    rig.view().notify(1, "Build", "done").unwrap();
    assert!(!rig.output_after(0).contains('\x07'));
    assert_eq!(rig.output_after(2000), "\x07");
    assert!(rig.view().notify(2, "Build", "done").is_err());
}

#[test]
fn a_passthrough_terminal_is_sent_nothing_at_first_and_asked_nothing_until_output_is_heavy() {
    let mut rig = Rig::new(Policy::Passthrough);
    rig.draw("early");
    assert_eq!(rig.output_after(0), "");
    rig.view().set_drawing(true);
    let mut random = fastrand::Rng::with_seed(1);
    let asks = [(); 5].map(|()| {
        rig.draw(&String::from_iter((0..1500).map(|_| random.alphabetic())));
        rig.output_after(10).contains("\x1b[c")
    });
    assert_eq!(asks, [false, false, false, true, true]);
}
