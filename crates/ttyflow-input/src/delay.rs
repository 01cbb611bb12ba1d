use std::time::Duration;

/// Why a [`Decoder`](crate::Decoder) is waiting, and so which timer applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wait {
    /// The bytes could be a whole key, such as ESC alone.
    Short,
    /// The bytes are plainly unfinished: a sequence with parameters, or half a character.
    Long,
    /// A paste has begun and its end has not come.
    Paste,
}

/// How long a silence must be to end each kind of [`Wait`].
///
/// ```
/// # use std::time::Duration;
/// # use ttyflow_input::{EscapeDelay, Wait};
/// let delay = EscapeDelay::new(Duration::from_millis(100));
/// assert_eq!(delay.for_wait(Wait::Short), Duration::from_millis(100));
/// assert_eq!(delay.for_wait(Wait::Long), Duration::from_millis(500));
/// ```
#[doc(alias = "ESCDELAY")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EscapeDelay {
    short: Duration,
}

impl EscapeDelay {
    /// A paste arrives without a [pause](crate::Decoder::note_pause) of this length, unless the link
    /// stalls.
    pub const PASTE_PAUSE: Duration = Duration::from_millis(200);

    /// Waits `short` to tell the Escape key from the start of a sequence.
    pub const fn new(short: Duration) -> Self {
        Self { short }
    }

    /// The time for `wait`: the short delay, but at least 500 ms for an unfinished sequence and
    /// 3 s for a paste. It runs from the last byte received.
    pub fn for_wait(self, wait: Wait) -> Duration {
        self.short.max(match wait {
            Wait::Short => Duration::ZERO,
            Wait::Long => Duration::from_millis(500),
            Wait::Paste => Duration::from_secs(3),
        })
    }
}

/// A short delay of 25 ms, which suits a local terminal.
impl Default for EscapeDelay {
    fn default() -> Self {
        Self::new(Duration::from_millis(25))
    }
}
