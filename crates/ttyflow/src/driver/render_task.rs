//! The render task: writes one batch at a time, each made from the newest state.

use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Instant;

use ttyflow_session::{Action, Collect, Outbox, Side, Transmit, TypeaheadCheck};

use super::detach::handle_write_error;
use super::foreign_output::Watch;
use super::lifecycle::{advance_stream, close_now};
use super::timer::{RETRY_DELAY, Timer, poll_deadline, poll_yield};
use crate::shared::{Shared, WriteHalf, now};

/// An application that never stops drawing gets so many steps before other tasks have a turn.
const STEPS_IN_A_TURN: usize = 4;

pub(super) fn run(shared: Arc<Shared>) -> impl Future<Output = ()> {
    // Made out here, so that it is dropped even if the task never runs.
    let mut task = Task { shared, watch: Watch::default() };
    async move {
        let mut timer = pin!(None);
        poll_fn(|cx| task.poll(timer.as_mut(), cx)).await;
    }
}

struct Task {
    shared: Arc<Shared>,
    watch: Watch,
}

/// What to do next. A deadline says when to think again even if nothing has happened.
enum Step {
    Write,
    Wait(Option<Instant>),
    DropWriter(Option<Instant>),
    ShutDown(Option<Instant>),
    End,
}

impl Task {
    fn poll(&mut self, mut timer: Timer<'_>, cx: &mut Context<'_>) -> Poll<()> {
        let Some(mut output) = self.shared.output_for_task(cx.waker()) else {
            return Poll::Pending;
        };
        self.watch.check(&self.shared);
        for _ in 0..STEPS_IN_A_TURN {
            let deadline = match self.next_step(&mut output.outbox) {
                Step::Wait(deadline) => deadline,
                Step::DropWriter(deadline) => {
                    output.writer = None;
                    deadline
                }
                Step::Write => match self.watch.poll_send(&self.shared, &mut output, cx) {
                    Poll::Pending => self.shared.lock().park_render_task(),
                    Poll::Ready(Ok(())) => continue,
                    Poll::Ready(Err(error)) => match error.kind() {
                        io::ErrorKind::Interrupted => continue,
                        io::ErrorKind::WouldBlock => Some(now() + RETRY_DELAY),
                        _ => {
                            handle_write_error(&self.shared, error);
                            continue;
                        }
                    },
                },
                Step::ShutDown(deadline) if poll_shutdown(&mut output, cx).is_pending() => deadline,
                Step::ShutDown(_) | Step::End => {
                    output.writer = None;
                    self.shared.lock().handle_closed();
                    return Poll::Ready(());
                }
            };
            ready!(poll_deadline(timer.as_mut(), deadline, cx));
        }
        poll_yield(cx)
    }

    fn next_step(&self, outbox: &mut Outbox) -> Step {
        let is_stream = self.shared.device().is_none();
        let other_typeahead = self.shared.has_other_typeahead();
        let now = now();
        let mut session = self.shared.lock();
        session.unpark(Side::Output);
        if let Some(is_waiting) = other_typeahead {
            session.change_settings(|settings| {
                if let TypeaheadCheck::Other { .. } = settings.typeahead {
                    settings.typeahead = TypeaheadCheck::Other { is_waiting };
                }
            });
        }
        session.handle_timeout(Side::Output, now);
        loop {
            if session.lifecycle().is_closed() {
                return Step::End;
            }
            if is_stream {
                match advance_stream(&mut session, Collect::Everything) {
                    Some(Action::Close { is_overdue: true }) => return Step::End,
                    Some(_) => return Step::ShutDown(session.poll_timeout(Side::Output)),
                    None => {}
                }
            }
            match session.poll_transmit(now, outbox) {
                Transmit::Write => return Step::Write,
                Transmit::Draw => {
                    // Drawing takes time, and a refresh must not wait for it.
                    drop(session);
                    outbox.draw();
                    self.start_image_job(outbox);
                    session = self.shared.lock();
                }
                Transmit::Idle if is_stream && session.poll_action().is_some() => {}
                Transmit::Idle if session.lifecycle().is_detached() => {
                    return Step::DropWriter(session.park_render_task());
                }
                Transmit::Idle => return Step::Wait(session.park_render_task()),
            }
        }
    }

    /// Scaling and encoding take milliseconds, which would hold up every task on this thread.
    fn start_image_job(&self, outbox: &mut Outbox) {
        let Some(job) = outbox.take_image_job() else { return };
        let shared = Arc::clone(&self.shared);
        let encode = move || {
            job.run();
            // Unlocking finds that the images can go on, and wakes the render task.
            drop(shared.lock());
        };
        let runtime = self.shared.runtime();
        match self.shared.peer().budget() {
            Some(budget) => runtime.spawn(budget.clone().encode_in_turn(encode)),
            None => runtime.spawn_blocking(encode),
        };
    }
}

fn poll_shutdown(output: &mut WriteHalf, cx: &mut Context<'_>) -> Poll<()> {
    let Some(writer) = &mut output.writer else { return Poll::Ready(()) };
    // All has been flushed, so an error here loses nothing.
    writer.as_mut().poll_shutdown(cx).map(drop)
}

impl Drop for Task {
    fn drop(&mut self) {
        close_now(&self.shared);
    }
}
