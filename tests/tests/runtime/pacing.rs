//! On a slow link frames are dropped before they are written, so the user sees the present.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use futures::StreamExt;
use tokio::time::{Instant, interval, sleep};
use ttyflow::{InputMode, Options, Peer, Rect, Style};

use crate::rig::{Link, Rig, draw_noise, ms, settle};

/// An application at 50 frames a second, whose first row is its frame number and count of keys.
struct Animation {
    rig: Rig,
    frame: Arc<AtomicU64>,
    typed: u64,
}

impl Animation {
    async fn start(link: Link, options: Options, noisy_rows: u16, reads: bool) -> Self {
        let (rig, frame) =
            (Rig::over(link, options, Peer::default()).await, Arc::<AtomicU64>::default());
        let mut status = rig.terminal.window(Rect::new((0, 0), (1, 80))).unwrap();
        let mut noise = rig.terminal.window(Rect::new((1, 0), (noisy_rows, 80))).unwrap();
        let (mut keys, frames) = (rig.terminal.keys(), Arc::clone(&frame));
        tokio::spawn(async move {
            let (mut clock, mut count) = (interval(ms(20)), 0);
            loop {
                tokio::select! {
                    biased;
                    key = keys.next(), if reads => if key.is_some() { count += 1 } else { return },
                    _ = clock.tick() => draw_noise(&mut noise, frames.fetch_add(1, Ordering::Relaxed)),
                }
                let text = format!("{} {count} ", frames.load(Ordering::Relaxed));
                status.put_str((0, 0), &text, Style::new());
                status.refresh();
                noise.refresh();
            }
        });
        Self { rig, frame, typed: 0 }
    }

    async fn noisy(link: Link) -> Self {
        Self::start(link, Options::new(), 23, true).await
    }

    /// The frame number and the count of keys that the user sees.
    fn shown(&self) -> (u64, u64) {
        let row = self.rig.far.emulator().row(0);
        let mut numbers = row.split(' ').map(|word| word.parse().unwrap_or(0));
        (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0))
    }

    fn frames_behind(&self) -> u64 {
        self.frame.load(Ordering::Relaxed).saturating_sub(self.shown().0)
    }

    async fn worst_echo(&mut self) -> Duration {
        let mut worst = Duration::ZERO;
        for _ in 0..5 {
            sleep(ms(233)).await;
            let start = Instant::now();
            self.rig.far.send("k");
            self.typed += 1;
            while self.shown().1 != self.typed {
                assert!(start.elapsed() < ms(20_000), "key {}: {:?}", self.typed, self.shown());
                settle().await;
            }
            worst = worst.max(start.elapsed());
        }
        worst
    }

    /// How many different frames are seen in a second.
    async fn frame_rate(&self) -> usize {
        let mut seen = std::collections::HashSet::new();
        for _ in 0..500 {
            sleep(ms(2)).await;
            seen.insert(self.shown().0);
        }
        seen.len()
    }
}

fn link(rate: u32, round_trip: u64) -> Link {
    Link { rate: Some(rate), round_trip: ms(round_trip), ..Link::default() }
}

#[tokio::test(start_paused = true)]
async fn keys_echo_promptly_and_a_slow_link_stays_busy() {
    for (rate, round_trip) in [(60_000, 50), (20_000, 10), (20_000, 300), (4_000, 100)] {
        let mut animation = Animation::noisy(link(rate, round_trip)).await;
        sleep(ms(3000) + Duration::from_secs(20_000) / rate).await;
        let (start, received) = (Instant::now(), animation.rig.far.received());
        let one_frame = Duration::from_secs(1900) / rate;
        let echo = animation.worst_echo().await;
        assert!(echo <= ms(round_trip + 100) + 2 * one_frame, "{echo:?} at {rate} B/s");
        let used = (animation.rig.far.received() - received) as f64 / start.elapsed().as_secs_f64();
        assert!(used > 0.7 * f64::from(rate), "{used} of {rate} B/s");
    }
}

#[tokio::test(start_paused = true)]
async fn a_long_fast_link_keeps_its_frame_rate() {
    for noisy_rows in [1, 23] {
        let link = link(10_000_000, 200);
        let mut animation = Animation::start(link, Options::new(), noisy_rows, true).await;
        sleep(ms(1000)).await;
        assert!(animation.frame_rate().await >= 50);
        assert!(animation.worst_echo().await <= ms(205));
    }
}

#[tokio::test(start_paused = true)]
async fn the_budget_follows_a_link_that_changes() {
    let mut animation = Animation::noisy(link(10_000_000, 20)).await;
    sleep(ms(1000)).await;
    animation.rig.far.change_link(|it| *it = link(20_000, 20));
    sleep(ms(3000)).await;
    assert!(animation.worst_echo().await <= ms(320));
    animation.rig.far.change_link(|it| *it = link(10_000_000, 250));
    sleep(ms(5000)).await;
    assert!(animation.frame_rate().await >= 50);
}

#[tokio::test(start_paused = true)]
async fn a_terminal_that_never_answers_gets_every_frame_and_few_questions() {
    let animation = Animation::noisy(Link { answers: false, ..Link::default() }).await;
    // At first it may be a slow link that is far away, so the frame rate only grows.
    sleep(ms(5100)).await;
    assert!(animation.frame_rate().await >= 50);
    let asked = animation.rig.far.emulator().count("\x1b[c");
    sleep(ms(10_000)).await;
    assert!(animation.rig.far.emulator().count("\x1b[c") - asked < 5);
    let start = Instant::now();
    animation.rig.terminal.close().await.unwrap();
    assert_eq!(start.elapsed(), ms(0));
}

#[tokio::test(start_paused = true)]
async fn a_terminal_that_stops_answering_is_given_up_on_and_paced_again_if_it_returns() {
    let mut animation = Animation::noisy(Link::default()).await;
    sleep(ms(500)).await;
    animation.rig.far.change_link(|link| link.answers = false);
    // Keys that still get through show that it is no outage, and are echoed all along.
    for _ in 0..5 {
        assert!(animation.worst_echo().await <= ms(100));
    }
    assert!(animation.frame_rate().await >= 50);

    animation.rig.far.change_link(|link| link.answers = true);
    sleep(ms(4000)).await;
    animation.rig.far.change_link(|it| *it = link(20_000, 20));
    sleep(ms(5000)).await;
    let echo = animation.worst_echo().await;
    assert!(echo <= ms(320), "{echo:?}");
}

#[tokio::test(start_paused = true)]
async fn one_key_is_enough_to_show_that_a_silence_is_no_outage() {
    let animation = Animation::noisy(Link::default()).await;
    sleep(ms(500)).await;
    animation.rig.far.change_link(|link| link.answers = false);
    sleep(ms(40_000)).await;
    assert!(animation.frame_rate().await <= 1);
    animation.rig.send("k").await;
    sleep(ms(3500)).await;
    assert!(animation.frame_rate().await >= 50);
}

#[tokio::test(start_paused = true)]
async fn cooked_mode_asks_nothing_and_holds_nothing_back() {
    let options = Options::new().mode(InputMode::Cooked);
    let animation = Animation::start(Link::default(), options, 23, true).await;
    assert!(animation.frame_rate().await >= 50);
    let emulator = animation.rig.far.emulator();
    assert_eq!(emulator.count("\x1b[c") + emulator.count("\x1b[5n") + emulator.count("$p"), 0);
}

#[tokio::test(start_paused = true)]
async fn a_full_input_queue_that_hides_the_answers_freezes_nothing() {
    let animation = Animation::start(Link::default(), Options::new(), 23, false).await;
    animation.rig.send("k".repeat(20_000)).await;
    for _ in 0..50 {
        sleep(ms(30)).await;
        assert!(animation.frames_behind() <= 4);
    }
}

#[tokio::test(start_paused = true)]
async fn closing_waits_for_every_reply_but_not_for_ever() {
    let animation = Animation::noisy(link(60_000, 200)).await;
    sleep(ms(2000)).await;
    animation.rig.terminal.close().await.unwrap();
    animation.rig.far.emulator().assert_restored();
    assert!(!animation.rig.far.is_sending());

    let animation = Animation::noisy(link(60_000, 200)).await;
    sleep(ms(2000)).await;
    animation.rig.far.change_link(|link| link.answers = false);
    let start = Instant::now();
    animation.rig.terminal.close().await.unwrap();
    assert!(start.elapsed() <= ms(3000));
}

#[tokio::test(start_paused = true)]
async fn echo_stays_near_the_round_trip_on_any_link() {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..6 {
        // From 19.2 kbit/s to 20 Mbit/s, and from 5 ms to 1.3 s, evenly on a scale of powers.
        let rate = (2400.0 * (10.0 * random.f64()).exp2()) as u32;
        let round_trip = (5.0 * (8.0 * random.f64()).exp2()) as u64;
        let mut animation = Animation::noisy(link(rate, round_trip)).await;
        sleep(ms(3000 + 2 * round_trip)).await;
        let echo = animation.worst_echo().await;
        assert!(echo <= ms(round_trip + 400), "{echo:?} at {rate} B/s and {round_trip} ms");
    }
}

#[tokio::test(start_paused = true)]
async fn an_outage_leaves_little_ahead_of_the_next_echo() {
    let mut animation = Animation::noisy(link(60_000, 50)).await;
    sleep(ms(2000)).await;
    animation.rig.far.change_link(|link| link.is_stalled = true);
    sleep(ms(20_000)).await;
    animation.rig.far.change_link(|link| link.is_stalled = false);
    let echo = animation.worst_echo().await;
    assert!(echo <= ms(500), "{echo:?}");
}
