//! The input task: reads the terminal, and runs the escape timer.

use std::future::poll_fn;
use std::mem;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Instant;

use tokio::task::coop::has_budget_remaining;
use ttyflow_session::{InputInterest, Side};

use super::lifecycle::close_now;
use super::read::{Read, poll_read, raise};
use super::timer::{RETRY_DELAY, Timer, poll_deadline, poll_yield};
use crate::shared::{Shared, now};

/// A flood of input gets so many reads before the other tasks have a turn.
const READS_IN_A_TURN: usize = 4;

pub(super) fn run(shared: Arc<Shared>) -> impl Future<Output = ()> {
    // Made out here, so that it is dropped even if the task never runs.
    let mut task = Task { shared, is_timer_out: false, is_done: false };
    async move {
        let mut timer = pin!(None);
        poll_fn(|cx| task.poll(timer.as_mut(), cx).map(|()| task.is_done = true)).await;
    }
}

struct Task {
    shared: Arc<Shared>,
    /// Whether a timer was found run out on the last turn.
    is_timer_out: bool,
    /// Not set if the runtime shuts down first, or the reader panics.
    is_done: bool,
}

impl Task {
    fn poll(&mut self, mut timer: Timer<'_>, cx: &mut Context<'_>) -> Poll<()> {
        let shared = Arc::clone(&self.shared);
        let Some(mut slot) = shared.reader_for_task(cx.waker()) else { return Poll::Pending };
        for _ in 0..READS_IN_A_TURN {
            let mut session = shared.lock();
            session.unpark(Side::Input);
            let interest = session.input_interest();
            if interest == InputInterest::Stop {
                session.handle_input_end(None, now());
                drop(session);
                *slot = None;
                return Poll::Ready(());
            }
            let is_detached = session.lifecycle().is_detached();
            drop(session);
            if is_detached {
                *slot = None;
            }

            let mut retry_at = None;
            if interest != InputInterest::Pause {
                // It is taken out meanwhile, so that a reader which panics is never called again.
                let Some(mut reader) = slot.take() else { return Poll::Ready(()) };
                let read = poll_read(&shared, &mut reader, cx);
                *slot = Some(reader);
                match read {
                    Poll::Ready(Read::Done) => {
                        self.is_timer_out = false;
                        continue;
                    }
                    Poll::Ready(Read::WouldBlock) => retry_at = Some(now() + RETRY_DELAY),
                    // There may be input after all.
                    Poll::Pending if !has_budget_remaining() => return poll_yield(cx),
                    Poll::Pending => {}
                }
            }
            ready!(self.poll_silence(interest, retry_at, timer.as_mut(), cx));
        }
        poll_yield(cx)
    }

    /// Called when there is nothing to read. Ready if it is worth looking again.
    fn poll_silence(
        &mut self,
        interest: InputInterest,
        retry_at: Option<Instant>,
        timer: Timer<'_>,
        cx: &mut Context<'_>,
    ) -> Poll<()> {
        let mut session = self.shared.lock();
        if session.input_interest() != interest {
            return Poll::Ready(());
        } else if interest == InputInterest::Drain {
            session.handle_input_end(None, now());
            return Poll::Ready(());
        }
        let was_timer_out = mem::take(&mut self.is_timer_out);
        if session.poll_timeout(Side::Input).is_some_and(|deadline| now() >= deadline) {
            // Bytes beat an expired timer, and the runtime may not have noticed them yet.
            if !was_timer_out {
                self.is_timer_out = true;
                drop(session);
                return poll_yield(cx);
            }
            session.handle_timeout(Side::Input, now());
            // Keys that were typed into an unfinished paste come out only now.
            let signal = session.input().take_signal();
            drop(session);
            raise(&self.shared, signal);
            return Poll::Ready(());
        }
        let deadline = session.park_input_task();
        drop(session);
        poll_deadline(timer, deadline.into_iter().chain(retry_at).min(), cx)
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        if !self.is_done {
            close_now(&self.shared);
        }
    }
}
