//! The two streams over a terminal's one input queue.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, ready};

use futures::stream::{FusedStream, Stream};
use tokio::sync::futures::OwnedNotified;
use tokio::task::{coop, yield_now};
use ttyflow_session::{InputView, LineKey, ReadOptions};

use crate::bound_keys::KeyClaim;
use crate::shared::{Shared, now};
use crate::{Event, Key};

/// The keys of a terminal, from [`Terminal::keys`](crate::Terminal::keys).
///
/// A paste arrives as its characters, a change of size as [`Key::RESIZE`] and an
/// [interrupt](crate::Options::interrupt_as_event) as `ctrl+c`. Mouse and focus events are left
/// for a stream of [`Events`] if there is one, and are otherwise dropped. The stream ends when the terminal [closes](crate::Terminal::close_cause).
///
/// ```
/// # use futures::StreamExt;
/// # use ttyflow::{Key, Terminal};
/// # async fn app(terminal: Terminal) {
/// const QUIT: Key = Key::char('q');
/// let mut keys = terminal.keys();
/// while let Some(key) = keys.next().await {
///     match key {
///         Key::ESC | QUIT => break,
///         _ => terminal.beep(),
///     }
/// }
/// # }
/// ```
///
/// # Cancel safety
///
/// A key leaves the queue only as it is returned, so `next()` can lose a `select!` at no cost.
#[must_use = "streams do nothing unless polled"]
pub struct Keys(Receiver);

/// All that happens at a terminal, from [`Terminal::events`](crate::Terminal::events).
///
/// The stream ends when the terminal [closes](crate::Terminal::close_cause).
///
/// ```
/// # use futures::StreamExt;
/// # use ttyflow::{Event, Terminal};
/// # async fn app(terminal: Terminal) {
/// terminal.set_bracketed_paste(true);
/// let mut events = terminal.events();
/// while let Some(event) = events.next().await {
///     if let Event::Paste(text) = event {
///         terminal.set_title(&text);
///     }
/// }
/// # }
/// ```
///
/// # Cancel safety
///
/// An event leaves the queue only as it is returned, so `next()` can lose a `select!` at no cost.
#[must_use = "streams do nothing unless polled"]
pub struct Events(Receiver, Option<KeyClaim>);

/// The same keys as [`Keys`], each marked as typed or pasted.
pub(crate) struct LineKeys(Receiver);

/// How many events a served terminal's application takes in a row before other tasks get a turn.
/// tokio's own budget is much larger: an application that redraws a large screen for each key of
/// a flood would keep other clients waiting for a tenth of a second at a time.
const EVENTS_PER_TURN: u8 = 8;

struct Receiver {
    shared: Arc<Shared>,
    read_options: ReadOptions,
    arrival: Pin<Box<Option<OwnedNotified>>>,
    /// The `yield_now` that ends a turn, while it is under way.
    yielding: Option<Pin<Box<dyn Future<Output = ()> + Send + Sync>>>,
    has_ended: bool,
}

impl Receiver {
    fn new(shared: &Arc<Shared>, read_options: ReadOptions) -> Self {
        let (shared, arrival) = (Arc::clone(shared), Box::pin(None));
        Self { shared, read_options, arrival, yielding: None, has_ended: false }
    }

    #[inline]
    fn poll<T>(
        &mut self,
        cx: &mut Context<'_>,
        takes_only_keys: bool,
        take: impl Fn(&mut InputView<'_>, ReadOptions, &Shared) -> Poll<Option<T>>,
    ) -> Poll<Option<T>> {
        if self.has_ended {
            return Poll::Ready(None);
        }
        let taken = self.shared.events_in_turn();
        if let Some(taken) = taken {
            if taken.load(Relaxed) >= EVENTS_PER_TURN {
                taken.store(0, Relaxed);
                // Unlike a task that wakes itself, `yield_now` lets the runtime poll for I/O first.
                self.yielding = Some(Box::pin(yield_now()));
            }
            if let Some(yielding) = &mut self.yielding {
                ready!(yielding.as_mut().poll(cx));
                self.yielding = None;
            }
        }
        let turn = ready!(coop::poll_proceed(cx));
        loop {
            let mut session = self.shared.lock();
            if session.should_reader_yield(now) {
                drop(session);
                cx.waker().wake_by_ref();
                return Poll::Pending;
            }
            let before = session.delivery_state();
            if let Poll::Ready(item) = take(&mut session.input(), self.read_options, &self.shared) {
                // The usual unlock would take a third of the time of each key in a burst.
                if session.delivery_state() == before {
                    session.unlock_unchanged();
                } else {
                    drop(session);
                }
                turn.made_progress();
                if let Some(taken) = taken {
                    taken.fetch_add(1, Relaxed);
                }
                if self.arrival.is_some() {
                    self.arrival.set(None);
                }
                self.has_ended = item.is_none();
                return Poll::Ready(item);
            }
            // Made under the lock, so that it hears of all that arrives after the look above.
            self.arrival.set(Some(session.park_reader(takes_only_keys)));
            drop(session);
            if let Some(taken) = taken {
                taken.store(0, Relaxed);
            }
            if let Some(arrival) = self.arrival.as_mut().as_pin_mut() {
                ready!(arrival.poll(cx));
            }
        }
    }
}

impl Keys {
    pub(crate) fn new(shared: &Arc<Shared>, read_options: ReadOptions) -> Self {
        Self(Receiver::new(shared, read_options))
    }
}

impl LineKeys {
    pub(crate) fn new(shared: &Arc<Shared>, read_options: ReadOptions) -> Self {
        Self(Receiver::new(shared, read_options))
    }
}

impl Events {
    pub(crate) fn new(shared: &Arc<Shared>) -> Self {
        shared.event_streams.fetch_add(1, Relaxed);
        Self(Receiver::new(shared, ReadOptions::default()), None)
    }

    /// Gives [`Event::Keystroke`] in place of [`Event::Key`] wherever the terminal said more about
    /// a key, such as its place on the keyboard.
    pub fn with_keystrokes(mut self) -> Self {
        self.0.read_options.keystrokes = true;
        self
    }

    /// While the stream lives, each control character for which `is_bound` holds arrives as a key,
    /// and no longer signals or stops output.
    pub(crate) fn claiming(mut self, is_bound: impl Fn(Key) -> bool) -> Self {
        self.1 = KeyClaim::new(&self.0.shared, is_bound);
        self
    }

    /// Has a claimed key that matched no binding after all do what the line would have done with
    /// it. Returns whether it was such a key.
    pub(crate) fn signal_unbound(&self, key: Key) -> bool {
        self.1.as_ref().is_some_and(|claim| claim.signal(key))
    }
}

impl Drop for Events {
    fn drop(&mut self) {
        self.0.shared.event_streams.fetch_sub(1, Relaxed);
    }
}

impl Stream for Keys {
    type Item = Key;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Key>> {
        self.0.poll(cx, true, |input, options, shared| {
            input.poll_key(options, shared.event_streams.load(Relaxed) > 0)
        })
    }
}

impl Stream for LineKeys {
    type Item = LineKey;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<LineKey>> {
        self.0.poll(cx, true, |input, options, shared| {
            input.poll_line_key(options, shared.event_streams.load(Relaxed) > 0)
        })
    }
}

impl Stream for Events {
    type Item = Event;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Event>> {
        self.0.poll(cx, false, |input, options, _| input.poll_event(options))
    }
}

impl FusedStream for Keys {
    fn is_terminated(&self) -> bool {
        self.0.has_ended
    }
}

impl FusedStream for Events {
    fn is_terminated(&self) -> bool {
        self.0.has_ended
    }
}

impl fmt::Debug for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keys").field("has_ended", &self.0.has_ended).finish_non_exhaustive()
    }
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events").field("has_ended", &self.0.has_ended).finish_non_exhaustive()
    }
}
