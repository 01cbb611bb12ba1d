//! What a pane tells its application, and how often.

use std::time::Duration;

use tokio::time::Instant;

/// Something that has happened in a pane, from [`Pane::next_event`](crate::Pane::next_event).
///
/// Events of one kind merge while they wait, so a child cannot pile them up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PaneEvent {
    /// The cells, the cursor or the modes may have changed, so the pane is to be drawn again.
    Changed,
    /// The child has set this title. It is empty if the child has taken its title away.
    Title(String),
    /// The bell has rung.
    Bell,
    /// The child wants this text on the clipboard. It comes only if that is
    /// [allowed](crate::PaneOptions::clipboard).
    Copy(String),
    /// The child wants to read the clipboard. It comes only if that is
    /// [allowed](crate::PaneOptions::clipboard), and is answered with
    /// [`Pane::send_clipboard`](crate::Pane::send_clipboard).
    PasteRequest,
    /// The child has ended, and all that it printed has been told.
    /// [`Pane::wait`](crate::Pane::wait) now returns at once.
    Exited,
}

/// Lets a few reports through at once, and after those about sixty a second.
///
/// A pty hands over a flood 4 KiB at a time. Drawing after each read would take several times as
/// long as emulating it, for frames that nobody sees.
#[derive(Debug, Default)]
pub(crate) struct Throttle {
    /// When the reports so far would have ended, had each taken a whole interval.
    busy_until: Option<Instant>,
}

impl Throttle {
    const INTERVAL: Duration = Duration::from_millis(16);
    /// Enough for a program that answers a key with a few writes.
    const BURST: u32 = 4;
    const CREDIT: Duration = Self::INTERVAL.saturating_mul(Self::BURST - 1);

    /// Counts a report, or says when the next is allowed.
    pub(crate) fn pass(&mut self, now: Instant) -> Result<(), Instant> {
        let busy_until = self.busy_until.map_or(now, |until| until.max(now));
        if busy_until > now + Self::CREDIT {
            return Err(busy_until - Self::CREDIT);
        }
        self.busy_until = Some(busy_until + Self::INTERVAL);
        Ok(())
    }

    /// Allows no report for as long again as a slow drawing took. On one thread, a flood would
    /// otherwise be emulated only for a moment between one drawing and the next.
    pub(crate) fn rest(&mut self, drawing: Duration, now: Instant) {
        if drawing > Self::INTERVAL {
            self.busy_until = self.busy_until.max(Some(now + drawing + Self::CREDIT));
        }
    }

    /// Allows a whole burst again, so that the answer to a key never waits.
    pub(crate) fn reset(&mut self) {
        self.busy_until = None;
    }
}

#[test]
fn a_slow_drawing_is_followed_by_as_long_a_rest_unless_a_key_comes() {
    let (mut throttle, now, slow) = (Throttle::default(), Instant::now(), Duration::from_secs(1));
    throttle.rest(Duration::from_millis(1), now);
    assert_eq!(throttle.pass(now), Ok(()));
    throttle.rest(slow, now);
    assert_eq!(throttle.pass(now), Err(now + slow));
    throttle.reset();
    assert_eq!(throttle.pass(now), Ok(()));
}
