use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};
use tokio::time::{Instant, Sleep, sleep_until};

use super::matcher::{Matcher, Outcome, Waited};
use super::table::Bindings;
use crate::{Event, Key};

/// A stream of the [`Outcome`]s of any stream of keys or events. Needs the feature `tokio`.
///
/// It runs a [`Matcher`] and its timer. When the source ends, the keys that were held back come out,
/// and then this stream ends.
///
/// ```
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), ttyflow_input::bindings::BindError> {
/// use futures::{StreamExt, stream};
/// use ttyflow_input::Key;
/// use ttyflow_input::bindings::{Actions, Bindings, Outcome};
///
/// let mut bindings = Bindings::with_modes();
/// bindings.bind("i", "insert")?;
/// bindings.set_fall_through("insert", false)?;
///
/// let mut actions = Actions::new(stream::iter("ihi".chars().map(Key::char)), bindings);
/// let mut text = String::new();
/// while let Some(outcome) = actions.next().await {
///     match outcome {
///         Outcome::Action("insert", _) => actions.matcher_mut().push_mode("insert"),
///         Outcome::Unbound(key) => text.extend(key.as_char()),
///         _ => {}
///     }
/// }
/// assert_eq!(text, "hi");
/// # Ok(())
/// # }
/// ```
///
/// Pasted text is safe from the bindings only as an [`Event::Paste`]. A stream of keys gives it as
/// keys, which cannot be told from typing.
///
/// # Cancel safety
///
/// Dropping the future of `next()` loses nothing, and does not restart the timer.
///
/// # Panics
///
/// Polling it panics if a timer is needed outside a tokio runtime that has time enabled.
#[derive(Debug)]
#[must_use = "streams do nothing unless polled"]
pub struct Actions<S, A, M = ()> {
    source: S,
    matcher: Matcher<A, M>,
    timer: Option<Pin<Box<Sleep>>>,
    source_has_ended: bool,
    has_ended: bool,
    fallback: fn(&S, Key) -> bool,
}

// Actions and modes are never pinned.
impl<S: Unpin, A, M> Unpin for Actions<S, A, M> {}

impl<S, A, M: PartialEq> Actions<S, A, M> {
    /// Matches the items of `source` against `bindings`. Pin a source that is not `Unpin` first.
    pub fn new(source: S, bindings: Bindings<A, M>) -> Self {
        Self {
            source,
            matcher: Matcher::new(bindings),
            timer: None,
            source_has_ended: false,
            has_ended: false,
            fallback: |_, _| false,
        }
    }

    /// Offers each key that is part of no binding to `fallback`, with the source. If that returns
    /// `true`, it has dealt with the key, which then does not come out as [`Outcome::Unbound`].
    pub fn with_fallback(self, fallback: fn(&S, Key) -> bool) -> Self {
        Self { fallback, ..self }
    }

    /// The matcher, to ask what is pending, what may follow, or which keys an action has.
    pub fn matcher(&self) -> &Matcher<A, M> {
        &self.matcher
    }

    /// The matcher, to change its modes or its table.
    pub fn matcher_mut(&mut self) -> &mut Matcher<A, M> {
        &mut self.matcher
    }

    /// The source of the events.
    pub fn get_ref(&self) -> &S {
        &self.source
    }

    /// The source of the events. What is read from it directly is not matched.
    pub fn get_mut(&mut self) -> &mut S {
        &mut self.source
    }

    /// Gives back the source, and the matcher with any keys that it holds.
    pub fn into_parts(self) -> (S, Matcher<A, M>) {
        (self.source, self.matcher)
    }
}

impl<S, A, M> Stream for Actions<S, A, M>
where
    S: Stream<Item: Into<Event>> + Unpin,
    A: Clone,
    M: PartialEq,
{
    type Item = Outcome<A>;

    #[inline]
    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Outcome<A>>> {
        let this = self.get_mut();
        let now = || Instant::now().into_std();
        let outcome = ready!(this.matcher.poll_outcome(now, |expiry| {
            // A key that is waiting beats a timer that has run out: the application was late, and
            // the user may not have been.
            if !this.source_has_ended {
                match Pin::new(&mut this.source).poll_next(cx) {
                    Poll::Ready(Some(event)) => return Poll::Ready(Waited::Event(event.into())),
                    Poll::Ready(None) => this.source_has_ended = true,
                    Poll::Pending => {}
                }
            }
            match expiry.map(Instant::from_std) {
                _ if this.source_has_ended => Poll::Ready(Waited::End),
                // The clock is not consulted instead: when the task's budget is spent, the source is
                // pending with keys still waiting, and the timer is then rightly pending too.
                Some(expiry) => {
                    this.timer.take_if(|timer| timer.deadline() != expiry);
                    let timer = this.timer.get_or_insert_with(|| Box::pin(sleep_until(expiry)));
                    timer.as_mut().poll(cx).map(|()| Waited::Timeout)
                }
                None => Poll::Pending,
            }
        }));
        if matches!(outcome, Some(Outcome::Unbound(key)) if (this.fallback)(&this.source, key)) {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        this.has_ended = outcome.is_none();
        Poll::Ready(outcome)
    }
}

impl<S, A, M> FusedStream for Actions<S, A, M>
where
    S: Stream<Item: Into<Event>> + Unpin,
    A: Clone,
    M: PartialEq,
{
    fn is_terminated(&self) -> bool {
        self.has_ended
    }
}
