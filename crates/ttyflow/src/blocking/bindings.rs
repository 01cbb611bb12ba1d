//! Key bindings for programs that are not async.

use std::iter::FusedIterator;
use std::task::Poll;
use std::time::{Duration, Instant};

use futures::StreamExt;

use super::Terminal;
use super::wait::wait;
use crate::bindings::{Bindings, Matcher, Outcome, Problem, Waited};
use crate::transport::WeakTerminal;
use crate::{Error, Events, Result};

/// What a terminal's keys amount to under some [`Bindings`], from [`Terminal::actions`].
///
/// Each step blocks until there is an outcome. It gives what [the stream](crate::bindings::Actions)
/// does, and ends when the terminal closes or hangs up.
///
/// ```
/// use ttyflow::bindings::{Bindings, Outcome};
/// use ttyflow::blocking::Terminal;
///
/// fn app(terminal: Terminal) -> Result<(), Box<dyn std::error::Error>> {
///     let mut bindings = Bindings::with_modes();
///     bindings.bind("Z Z", "quit")?;
///     bindings.bind_in("confirm", "y", "yes")?;
///
///     let mut actions = terminal.actions(bindings);
///     while let Some(outcome) = actions.next() {
///         match outcome {
///             Outcome::Action("quit", _) => actions.matcher_mut().push_mode("confirm"),
///             Outcome::Action("yes", _) => break,
///             _ => {}
///         }
///     }
///     Ok(terminal.close()?)
/// }
/// ```
#[derive(Debug)]
#[must_use = "iterators do nothing unless consumed"]
pub struct Actions<A, M = ()> {
    terminal: WeakTerminal,
    events: Events,
    matcher: Matcher<A, M>,
}

impl Terminal {
    /// An iterator of what the user's keys amount to under `bindings`.
    /// It turns bracketed paste on, so that pasted text triggers none of them.
    pub fn actions<A, M: PartialEq>(&self, bindings: Bindings<A, M>) -> Actions<A, M> {
        Actions {
            terminal: WeakTerminal::new(self),
            events: self.as_async().events_for(&bindings),
            matcher: Matcher::new(bindings),
        }
    }

    /// The bindings that [will not fire on this terminal](crate::Terminal::check_bindings).
    pub fn check_bindings<A, M>(&self, bindings: &Bindings<A, M>) -> Vec<Problem<M>>
    where
        A: PartialEq,
        M: Clone + PartialEq,
    {
        let (protocol, keymap) = self.block_on(self.as_async().deliverable_keys());
        bindings.check(protocol, &keymap)
    }
}

impl<A, M> Actions<A, M> {
    /// The matcher, to ask what is pending, what may follow, or which keys an action has.
    pub fn matcher(&self) -> &Matcher<A, M> {
        &self.matcher
    }

    /// The matcher, to change its modes or its table.
    pub fn matcher_mut(&mut self) -> &mut Matcher<A, M> {
        &mut self.matcher
    }
}

impl<A: Clone, M: PartialEq> Actions<A, M> {
    /// Waits for the next outcome, or gives `None` after `timeout`. With zero it does not wait.
    ///
    /// A pending chord stays pending when the time runs out, and its own timer runs on.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # fn app(mut actions: ttyflow::blocking::Actions<&str>) -> ttyflow::Result<()> {
    /// let mut frames = 0;
    /// while actions.read_timeout(Duration::from_millis(16))?.is_none() {
    ///     frames += 1;
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// Input has ended, because the terminal closed or hung up.
    pub fn read_timeout(&mut self, timeout: Duration) -> Result<Option<Outcome<A>>> {
        match self.next_before(Instant::now().checked_add(timeout)) {
            Poll::Ready(None) => {
                let cause = self.terminal.upgrade().and_then(|terminal| terminal.close_cause());
                Err(Error::closed(cause))
            }
            Poll::Ready(outcome) => Ok(outcome),
            Poll::Pending => Ok(None),
        }
    }

    fn next_before(&mut self, deadline: Option<Instant>) -> Poll<Option<Outcome<A>>> {
        loop {
            match self.match_before(deadline) {
                Poll::Ready(Some(Outcome::Unbound(key))) if self.events.signal_unbound(key) => {}
                outcome => return outcome,
            }
        }
    }

    fn match_before(&mut self, deadline: Option<Instant>) -> Poll<Option<Outcome<A>>> {
        self.matcher.poll_outcome(Instant::now, |expiry| {
            let earlier = expiry.into_iter().chain(deadline).min();
            let time_left = earlier.map(|it| it.saturating_duration_since(Instant::now()));
            // Even with no time left, a key that is waiting is taken before the chord expires.
            Poll::Ready(match wait(self.events.next(), None, time_left) {
                Some(event) => event.map_or(Waited::End, Waited::Event),
                None if earlier == expiry => Waited::Timeout,
                None => return Poll::Pending,
            })
        })
    }
}

impl<A: Clone, M: PartialEq> Iterator for Actions<A, M> {
    type Item = Outcome<A>;

    fn next(&mut self) -> Option<Outcome<A>> {
        if let Poll::Ready(outcome) = self.next_before(None) { outcome } else { None }
    }
}

impl<A: Clone, M: PartialEq> FusedIterator for Actions<A, M> {}
